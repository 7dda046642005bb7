"""The subfault matrix by a second route: vectorised NumPy, summing points in frequency.

It shares no code with the kernels: its crust is solved with propagator matrices and
`numpy.linalg`. The benchmarks time it too, so it takes the obvious savings. A crust is solved
once for each trace, rows of points share their depth, silent frequencies are left out, and
time windows are phase shifts.
"""

import numpy as np

from ffi._earth.rays import find_ray
from ffi._source.points import cover

RADIUS_KM = 6371.0


def eigenvectors(layer, p, shear):
    """Columns of displacement and traction for each wave, up before down, and their slownesses."""
    _, alpha, beta, rho = layer
    a, b, mu = np.sqrt(abs(alpha**-2 - p**2)), np.sqrt(beta**-2 - p**2), rho * beta**2
    if shear:
        return np.array([[1, 1], [-mu * b, mu * b]]), np.array([-b, b])
    c = rho - 2 * mu * p**2
    columns = [alpha * np.array([p, q, 2 * mu * p * q, c]) for q in (-a, a)]
    columns += [beta * np.array([q, -p, c, -2 * mu * p * q]) for q in (-b, b)]
    return np.column_stack(columns), np.array([-a, a, -b, b])


def layered_waves(crust, p, shear, omega):
    """Amplitudes (layers, frequencies, waves) at the layers' tops, for a unit wave from below."""
    half = 1 if shear else 2
    state = np.tile(np.eye(2 * half, half), (omega.size, 1, 1))
    fields = []
    for layer in crust.layers:
        vectors, q = eigenvectors(layer, p, shear)
        fields.append(np.linalg.inv(vectors) @ state)
        state = vectors @ (np.exp(-1j * np.outer(omega, q) * layer[0])[..., None] * fields[-1])
    mix = np.linalg.inv(fields[-1][:, ::2])[..., :1]
    return (np.array(fields) @ mix)[..., 0]


def ray_waves(crust, p, shear, omega):
    """The same with only the direct wave and its surface reflections."""
    vectors, q = zip(*(eigenvectors(layer, p, shear) for layer in crust.layers), strict=True)
    count, last = len(q[0]), len(q) - 1
    out = np.zeros((last + 1, omega.size, count), dtype=complex)

    def scattered(upper, incident):
        leaving = np.hstack([vectors[upper][:, ::2], -vectors[upper + 1][:, 1::2]])
        return np.linalg.solve(leaving, incident)

    out[last, :, 0] = 1
    for k in range(last - 1, -1, -1):
        crossing = np.exp(-1j * omega * q[k][1] * crust.layers[k][0])
        out[k, :, 0] = out[k + 1, :, 0] * scattered(k, vectors[k + 1][:, 0])[0] * crossing
    traction = vectors[0][count // 2 :]
    out[0, :, 1::2] = out[0, :, :1] * np.linalg.solve(traction[:, 1::2], -traction[:, 0])
    for k in range(last):
        for wave in range(1, count, 2):
            through = scattered(k, -vectors[k][:, wave])[count // 2 + wave // 2]
            crossing = np.exp(-1j * omega * q[k][wave] * crust.layers[k][0])
            out[k + 1, :, wave] = out[k, :, wave] * through * crossing
    return out


def moment_tensors(strike, dip, rakes):
    """Aki and Richards' box 4.4, in north, east and down: (subfaults, rakes, 3, 3)."""
    f, d, r = np.radians(strike)[:, None], np.radians(dip)[:, None], rakes
    sin, cos = np.sin, np.cos
    xx = -(sin(d) * cos(r) * sin(2 * f) + sin(2 * d) * sin(r) * sin(f) ** 2)
    xy = sin(d) * cos(r) * cos(2 * f) + sin(2 * d) * sin(r) * sin(2 * f) / 2
    xz = -(cos(d) * cos(r) * cos(f) + cos(2 * d) * sin(r) * sin(f))
    yy = sin(d) * cos(r) * sin(2 * f) - sin(2 * d) * sin(r) * cos(f) ** 2
    yz = -(cos(d) * cos(r) * sin(f) - cos(2 * d) * sin(r) * cos(f))
    return np.moveaxis([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]], (0, 1), (2, 3))


def common_spectrum(source, medium, path, band, ray, frequency):
    """Triangle, filter and attenuation; and spreading and receiver, given the first."""
    turn = frequency * source.windows.triangle_s / 2
    pulse = band.response(frequency) * np.sinc(turn) ** 2 * np.exp(-2j * np.pi * turn)
    pulse *= np.exp(frequency * path.t_star_s * (2j * np.log(frequency + 1e-300) - np.pi))
    pulse *= 2j * np.pi * frequency if band.quantity == "velocity" else 1
    pulse = pulse[: np.flatnonzero(np.abs(pulse) > 1e-5 * np.abs(pulse).max())[-1] + 1]
    omega, shear = 2 * np.pi * frequency[: pulse.size], path.phase == "SH"
    crust, p0 = medium.receiver_crust, ray.parameter_s_rad / RADIUS_KM
    surface = eigenvectors(crust.layers[0], p0, shear)[0]
    receiver = layered_waves(crust, p0, shear, omega)[0] @ (surface[0] if shear else -surface[1])
    transit = sum(layer[0] * eigenvectors(layer, p0, shear)[1][1] for layer in crust.layers)
    (v, rho), (v0, rho0) = (c.table[-1, [1 + shear, 3]] for c in (source.crust, crust))
    radius = RADIUS_KM - source.event.depth_km
    i, i0 = np.arcsin([v * ray.parameter_s_rad / radius, v0 * p0])
    g2 = rho * v * np.tan(i) * v * ray.curvature_s_rad2 / radius
    g2 /= rho0 * v0 * np.sin(np.radians(path.distance_deg)) * np.cos(i0)
    size = np.sqrt(g2) / RADIUS_KM / (4 * np.pi * rho * v**2) * 1e-15
    return size * pulse * receiver * np.exp(1j * omega * (transit - path.lead_s)), omega


def trace_matrix(source, medium, path, band, rows, frame):
    """One trace's rows of the matrix: (samples, unknowns)."""
    cells, crust, depth = source.fault.subfaults, source.crust, source.event.depth_km
    ray = find_ray(medium.earth_model, path.phase, depth, path.distance_deg)
    p, shear = ray.parameter_s_rad / (RADIUS_KM - depth), path.phase == "SH"
    common, omega = common_spectrum(
        source, medium, path, band, ray, np.fft.rfftfreq(frame, band.dt_s)
    )
    waves = (layered_waves if medium.method == "layered" else ray_waves)(crust, p, shear, omega)
    vectors, q = map(np.array, zip(*(eigenvectors(r, p, shear) for r in crust.layers), strict=True))
    home = crust.layer_at(depth)
    rise = (crust.table[home:, 0] @ q[home:, 1]) - (depth - crust.tops_km[home]) * q[home, 1]

    azimuth = np.radians(path.azimuth_deg)
    back = -np.array([np.cos(azimuth), np.sin(azimuth), 0])
    side, down = np.array([-back[1], back[0], 0]), np.array([0, 0, 1])
    slowness = p * back + q[..., None] * down
    motion = (
        side + 0 * slowness
        if shear
        else vectors[:, 0, :, None] * back + vectors[:, 1, :, None] * down
    )
    directions = source.fault.directions
    tensors = moment_tensors(
        cells.strike, cells.dip, np.arctan2(directions[..., 1], directions[..., 0])
    )
    pattern = np.einsum("lwi,sdij,lwj->sldw", motion, tensors, slowness)[rows.subfault, rows.layer]

    depths, first, which = np.unique(rows.position_km[:, 0, 2].round(9), True, True)
    layer = rows.layer[first]
    below = q[layer] * (depths - crust.tops_km[layer])[:, None]
    at_depth = waves[layer].swapaxes(1, 2) * np.exp(-1j * below[..., None] * omega)
    delay = (
        rows.time_s
        - rise
        + p * (rows.position_km[..., 0] * back[1] + rows.position_km[..., 1] * back[0])
    )
    along = np.zeros((len(delay), omega.size), dtype=complex)
    for column in delay.T:
        # Powers of one phasor are several times cheaper than an exponential at each frequency.
        phasor = np.repeat(np.exp(-1j * omega[1] * column)[:, None], omega.size, axis=1)
        phasor[:, 0] = rows.moment_nm
        along += np.cumprod(phasor, axis=1, out=phasor)
    spectra = (pattern @ at_depth[which]) * along[:, None]
    spectra = (
        np.add.reduceat(spectra, np.searchsorted(rows.subfault, np.arange(len(cells)))) * common
    )
    windows, step = source.windows, source.windows.step_s / band.dt_s
    if step == round(step):
        series = np.fft.irfft(spectra, frame)
        parts = [
            series[..., np.arange(path.samples) - k * round(step)] for k in range(windows.count)
        ]
    else:
        shifts = np.exp(-1j * np.outer(np.arange(windows.count) * windows.step_s, omega))
        parts = [np.fft.irfft(spectra * shift, frame)[..., : path.samples] for shift in shifts]
    return np.reshape(parts, (-1, path.samples)).T / band.dt_s


def reference_matrix(source, medium, paths, band, per_side, frame):
    """The whole matrix, for a land crust. `frame` is the FFT's length in samples."""
    rows = cover(source.fault.subfaults, source.front, source.crust, per_side)
    return np.vstack([trace_matrix(source, medium, path, band, rows, frame) for path in paths])
