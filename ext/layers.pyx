"""Plane waves in flat layers, for a unit wave that arrives from below.

By reciprocity, the strain of this field at a source is the source's radiation along that ray.

x is the direction of travel and z is down; time enters as exp(+iwt). A layer holds the waves
P up, P down, SV up and SV down, or SH up and SH down. P moves along its ray. The state of a
wave is (ux, uz, txz, tzz) or (uy, 0, tyz, 0), where t is stress over -iw.
"""

import numpy as np

from libc.math cimport M_PI, cos, sin, sqrt

ctypedef double complex cplx

# A phase that is stepped from frequency to frequency is renewed this often, to stop drift.
cdef enum:
    RENEW = 512


cdef inline cplx lag(double angle) noexcept nogil:
    return cos(angle) - 1j * sin(angle)


cdef inline cplx scaled(double factor, cplx value) noexcept nogil:
    cdef cplx out
    out.real = factor * value.real
    out.imag = factor * value.imag
    return out


cdef inline double flux(const double* a, const double* b) noexcept nogil:
    """The energy-flux form, in which the waves of one layer are orthogonal."""
    return a[0] * b[2] + a[2] * b[0] + a[1] * b[3] + a[3] * b[1]


cdef inline double share(const double* wave, const double* state) noexcept nogil:
    """The amplitude of one wave in a state."""
    return flux(wave, state) / flux(wave, wave)


def plane_waves(const double[:, ::1] layers, double slowness, bint shear):
    """The state (layers, waves, 4) and vertical slowness (layers, waves) of each unit wave."""
    cdef Py_ssize_t count = 2 if shear else 4, layer, wave
    states = np.zeros((layers.shape[0], count, 4))
    verticals = np.zeros((layers.shape[0], count))
    cdef double[:, :, ::1] state = states
    cdef double[:, ::1] vertical = verticals
    cdef double p = slowness, speed, q, mu, lame, ux, uz
    with nogil:
        for layer in range(layers.shape[0]):
            mu = layers[layer, 3] * layers[layer, 2] ** 2
            lame = layers[layer, 3] * layers[layer, 1] ** 2 - 2 * mu
            for wave in range(count):
                speed = layers[layer, 2 if shear or wave > 1 else 1]
                if speed == 0:
                    continue
                q = sqrt(1 / (speed * speed) - p * p) * (1 if wave % 2 else -1)
                vertical[layer, wave] = q
                if shear:
                    state[layer, wave, 0] = 1
                    state[layer, wave, 2] = mu * q
                    continue
                ux = speed * (p if wave < 2 else q)
                uz = speed * (q if wave < 2 else -p)
                state[layer, wave, 0] = ux
                state[layer, wave, 1] = uz
                state[layer, wave, 2] = mu * (ux * q + uz * p)
                state[layer, wave, 3] = lame * (ux * p + uz * q) + 2 * mu * uz * q
    return states, verticals


cdef double transmission(
    const double[:, :, ::1] state, Py_ssize_t start, Py_ssize_t end, Py_ssize_t wave
) noexcept nogil:
    """The coefficient of a wave that crosses from layer `start` into `end`, unconverted."""
    cdef double same = share(&state[start, wave, 0], &state[end, wave, 0])
    if state.shape[1] == 2:
        return 1 / same
    cdef Py_ssize_t other = (wave + 2) % 4
    return 1 / (
        same
        - share(&state[start, wave, 0], &state[end, other, 0])
        * share(&state[start, other, 0], &state[end, wave, 0])
        / share(&state[start, other, 0], &state[end, other, 0])
    )


def generalized_rays(
    const double[::1] thickness,
    const double[:, :, ::1] state,
    const double[:, ::1] vertical,
    Py_ssize_t top,
):
    """Amplitude and delay, at each layer's top, of the direct wave and its surface reflections.

    Both are (layers, waves). Delays count from the top of the half-space.
    """
    cdef Py_ssize_t last = state.shape[0] - 1, count = state.shape[1], layer, wave
    amplitudes, delays = np.zeros((last + 1, count)), np.zeros((last + 1, count))
    cdef double[:, ::1] amplitude = amplitudes, delay = delays
    cdef const double* up
    cdef const double* p_down
    cdef const double* s_down
    cdef double scale
    with nogil:
        amplitude[last, 0] = 1
        for layer in range(last - 1, top - 1, -1):
            amplitude[layer, 0] = amplitude[layer + 1, 0] * transmission(state, layer + 1, layer, 0)
            delay[layer, 0] = delay[layer + 1, 0] + thickness[layer] * vertical[layer, 1]
        if count == 2:
            amplitude[top, 1] = amplitude[top, 0]
        else:
            up, p_down, s_down = &state[top, 0, 0], &state[top, 1, 0], &state[top, 3, 0]
            scale = amplitude[top, 0] / (p_down[2] * s_down[3] - p_down[3] * s_down[2])
            amplitude[top, 1] = scale * (up[3] * s_down[2] - up[2] * s_down[3])
            amplitude[top, 3] = scale * (up[2] * p_down[3] - up[3] * p_down[2])
        for wave in range(1, count, 2):
            delay[top, wave] = delay[top, 0]
            for layer in range(top, last):
                amplitude[layer + 1, wave] = (
                    amplitude[layer, wave] * transmission(state, layer, layer + 1, wave)
                )
                delay[layer + 1, wave] = (
                    delay[layer, wave] + thickness[layer] * vertical[layer, wave]
                )
    return amplitudes, delays


cdef inline void free_solutions(
    const double[:, :, ::1] state, Py_ssize_t top, cplx water, cplx* field
) noexcept nogil:
    """Amplitudes (2, 4) of the two P-SV fields that meet the top boundary's conditions.

    One moves horizontally. The other moves vertically, loaded by the water's standing wave.
    """
    cdef Py_ssize_t wave
    cdef const double* unit
    cdef double load = state[0, 1, 3] / state[0, 1, 1] if top else 0
    cdef double norm
    for wave in range(4):
        unit = &state[top, wave, 0]
        norm = 1 / flux(unit, unit)
        field[wave] = unit[2] * norm
        field[4 + wave].real = unit[3] * norm * water.real
        field[4 + wave].imag = unit[1] * norm * load * water.imag


def layered_response(
    const double[::1] thickness,
    const double[:, :, ::1] state,
    const double[:, ::1] vertical,
    Py_ssize_t top,
    Py_ssize_t first,
    double step_hz,
    cplx[:, :, ::1] out,
):
    """Fill `out` (layers from `first`, waves, frequencies) with amplitudes at each layer's top.

    This is the whole response, with every conversion and reverberation. `top` is the first
    solid layer. Phases count from the top of the half-space.
    """
    cdef Py_ssize_t layers = state.shape[0], count = state.shape[1], half = count // 2
    cdef double[:, :, ::1] across = np.empty((layers, 4, 4))
    cdef cplx[:, :, ::1] field = np.zeros((layers, 2, 4), dtype=complex)
    cdef cplx[:, :, ::1] phase = np.ones((2, layers, 2), dtype=complex)
    cdef cplx moved[4]
    cdef cplx total, first_part, second_part = 0
    cdef cplx* bottom = &field[layers - 1, 0, 0]
    cdef Py_ssize_t f, layer, i, j, k
    cdef double angle
    with nogil:
        for layer in range(top, layers - 1):
            for i in range(count):
                for j in range(count):
                    across[layer, i, j] = share(&state[layer + 1, i, 0], &state[layer, j, 0])
        for f in range(out.shape[2]):
            for layer in range(layers - 1):
                for k in range(half):
                    if f % RENEW:
                        phase[0, layer, k] = phase[0, layer, k] * phase[1, layer, k]
                    else:
                        angle = 2 * M_PI * step_hz * thickness[layer] * vertical[layer, 2 * k + 1]
                        phase[0, layer, k] = lag(angle * f)
                        phase[1, layer, k] = lag(angle)
            if count == 2:
                field[top, 0, 0] = field[top, 0, 1] = 1
            elif top or f == 0:
                free_solutions(state, top, phase[0, 0, 0] if top else 1, &field[top, 0, 0])
            for layer in range(top, layers - 1):
                for k in range(half):
                    for j in range(half):
                        moved[2 * j] = field[layer, k, 2 * j] * phase[0, layer, j].conjugate()
                        moved[2 * j + 1] = field[layer, k, 2 * j + 1] * phase[0, layer, j]
                    for i in range(count):
                        total = 0
                        for j in range(count):
                            total = total + scaled(across[layer, i, j], moved[j])
                        field[layer + 1, k, i] = total
            # Mix the fields so that only the unit wave comes up from the half-space.
            total = bottom[0] if count == 2 else bottom[0] * bottom[6] - bottom[4] * bottom[2]
            first_part = scaled(1 / (total.real ** 2 + total.imag ** 2), total.conjugate())
            if count == 4:
                second_part = -bottom[2] * first_part
                first_part = bottom[6] * first_part
            for layer in range(out.shape[0]):
                for i in range(count):
                    out[layer, i, f] = (
                        first_part * field[first + layer, 0, i]
                        + second_part * field[first + layer, 1, i]
                    )


def delay_spectrum(cplx[::1] spectrum, double step_hz, double delay_s):
    """Delay a spectrum in place."""
    cdef double angle = 2 * M_PI * step_hz * delay_s
    cdef cplx phase = 1, turn = lag(angle)
    cdef Py_ssize_t f
    with nogil:
        for f in range(spectrum.shape[0]):
            phase = phase * turn if f % RENEW else lag(angle * f)
            spectrum[f] = spectrum[f] * phase
