"""The wavelets that all points of a fault share.

A point's record is a sum of a few wavelets, one for each plane wave in its layer. They hold all
that is slow to compute, and do not depend on the point's place, timing or mechanism.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ffi._data.band import Band
from ffi._errors import InputError
from ffi._greens.propagation import Arrival, attenuation
from ffi._kernels import assembly, layers
from ffi._types import Complexes, Floats

_SILENT = 1e-6  # of the peak: frequencies and times beyond this level are left out
_RUNG_OUT = 2e-5  # of a wavelet's peak: what may remain at the ends of its frame
_SPLINE_ERROR = 3e-4  # of a spectrum's peak
_PRECURSOR_SAMPLES = 64  # of the anti-alias roll-off
_LONGEST_FRAME = 2**19


@dataclass(frozen=True, eq=False)
class RayWavelets:
    """One ray's wavelets, as the kernel takes them."""

    kernel: assembly.Wavelets
    frequency_hz: float  # the fourth-power mean, which sets how dense points must be
    vertical_slowness: float  # the largest, in s/km
    horizontal_slowness: float
    bytes: int


@dataclass(frozen=True, eq=False)
class _Pulse:
    spectrum: Complexes  # up to the highest frequency that matters
    phases: int  # fine samples to each dt_s
    frequency_hz: float


@lru_cache(maxsize=16)
def _filtered_triangle(band: Band, triangle_s: float, frame: int) -> Complexes:
    frequency = np.fft.rfftfreq(frame, band.dt_s)
    turn = frequency * triangle_s / 2
    spectrum = band.response(frequency) * np.sinc(turn) ** 2 * np.exp(-2j * np.pi * turn)
    return spectrum * (2j * np.pi * frequency if band.quantity == "velocity" else 1)


@lru_cache(maxsize=16)
def _pulse(band: Band, triangle_s: float, t_star_s: float, frame: int) -> _Pulse:
    """The filtered triangle of moment rate, sharpened to undo the spline's smoothing."""
    spectrum = _filtered_triangle(band, triangle_s, frame)
    step_hz = 1 / (frame * band.dt_s)
    size = np.abs(spectrum * attenuation(t_star_s, step_hz, spectrum.size))
    size = size[: np.flatnonzero(size > _SILENT * size.max())[-1] + 1] / size.max()
    cycles = np.arange(size.size) / frame
    phases = 1
    while (size * (cycles / (phases - cycles)) ** 4).max() > _SPLINE_ERROR:
        phases += 1
    mean_hz = float(size**2 @ cycles**4 / (size @ size)) ** 0.25 / band.dt_s
    sharpened = spectrum[: size.size] / np.sinc(cycles / phases) ** 4
    return _Pulse(sharpened * (phases / band.dt_s), phases, mean_hz)


def _smooth_length(least: float) -> int:
    """A length with small factors, from a short list so that rays share their pulses."""
    power = 2 ** math.ceil(math.log2(least))
    return next(n for n in (power * 5 // 8, power * 3 // 4, power) if n >= least)


def _precursor_samples(arrival: Arrival, band: Band) -> int:
    return _PRECURSOR_SAMPLES + round(3 * arrival.t_star_s / band.dt_s)


def _is_two_sided(arrival: Arrival, band: Band) -> bool:
    return band.zero_phase or arrival.ray.name == "PP"


def is_heard(arrival: Arrival, band: Band) -> bool:
    """Whether any of a ray can reach its path's window. No front outruns the wave itself."""
    end_s = (arrival.path.samples + _precursor_samples(arrival, band)) * band.dt_s
    return not arrival.delay_s > end_s or _is_two_sided(arrival, band)


def _time_series(
    arrival: Arrival, band: Band, triangle_s: float, span: tuple[int, int], padding: int
) -> tuple[Floats, float, _Pulse]:
    """Spline coefficients (wavelets, fine samples), and the time of the first.

    The frame grows until every wavelet has rung out at both its ends, so nothing wraps around.
    """
    two_sided = _is_two_sided(arrival, band)
    echo_s = arrival.source.echo_s + arrival.receiver.echo_s
    precursor = _precursor_samples(arrival, band)
    length_s = 2 * echo_s + triangle_s + 8 * band.ring_s * (1 + two_sided)
    frame = _smooth_length(length_s / band.dt_s + 4 * precursor) * padding
    while frame <= _LONGEST_FRAME:
        pulse = _pulse(band, triangle_s, arrival.t_star_s, frame)
        step_hz, count = 1 / (frame * band.dt_s), pulse.spectrum.size
        lead = frame // 2 if two_sided else precursor + frame // 32
        common = pulse.spectrum * arrival.spectrum(step_hz, count)
        layers.delay_spectrum(common, step_hz, lead * band.dt_s)
        spectra = common[None]
        if arrival.medium.method == "layered":
            spectra = arrival.source.spectra(*span, step_hz, count).reshape(-1, count)
            spectra *= common
        series = np.fft.irfft(spectra, frame * pulse.phases)
        end = frame // 32 * pulse.phases
        size = np.abs(series).max(axis=0)
        if max(size[:end].max(), size[-2 * end :].max()) <= _RUNG_OUT * size.max():
            first, last = np.flatnonzero(size > _SILENT * size.max())[[0, -1]] // pulse.phases
            kept = series[:, first * pulse.phases : (last + 1) * pulse.phases]
            return kept, (first - lead) * band.dt_s, pulse
        frame *= 2
    raise InputError(
        f"Synthetics ring for more than {_LONGEST_FRAME} samples. Raise the low corner of "
        "data.band_hz or data.dt_s, or stiffen the crust's softest layer."
    )


def ray_wavelets(
    arrival: Arrival, band: Band, triangle_s: float, span: tuple[int, int], padding: int = 1
) -> RayWavelets:
    """The wavelets of source layers span[0] to span[1]. `padding` lengthens their frame."""
    waves = arrival.source
    series, start_s, pulse = _time_series(arrival, band, triangle_s, span, padding)
    table = np.zeros(
        (len(series), pulse.phases, series.shape[1] // pulse.phases + 2 * assembly.PADDING)
    )
    table[..., assembly.PADDING : -assembly.PADDING] = series.reshape(
        len(series), -1, pulse.phases
    ).swapaxes(1, 2)
    radiation = waves.radiation(arrival.path.azimuth_deg)
    index = np.full(waves.vertical.shape, -1, dtype=np.int64)
    if arrival.medium.method == "layered":
        index[span[0] : span[1] + 1] = np.arange(len(series)).reshape(-1, waves.vertical.shape[1])
        index[-1, 2:3] = -1  # no SV comes up from the half-space
        delay = np.zeros(index.shape)
    else:
        amplitude, delay = waves.rays()
        index[amplitude != 0] = 0
        radiation *= amplitude[..., None]
    delay += start_s + arrival.delay_s - waves.rise_time_s(arrival.depth_km)
    azimuth = math.radians(arrival.path.azimuth_deg)
    east, north = waves.slowness * math.sin(azimuth), waves.slowness * math.cos(azimuth)
    return RayWavelets(
        assembly.Wavelets(table, index, delay, waves.vertical, radiation, east, north, band.dt_s),
        pulse.frequency_hz,
        float(waves.vertical[span[0] : span[1] + 1].max()),
        waves.slowness,
        table.nbytes,
    )
