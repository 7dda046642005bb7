"""From a record's samples to filtered ground motion on a new time grid."""

import math
from dataclasses import dataclass

import numpy as np

from ffi._data.band import Band
from ffi._records.channels import Series, Unusable
from ffi._records.response import Response
from ffi._types import Complexes, Floats

_MEMORY_RINGS = 10  # the filter forgets by a factor of e per ring
_PADDING_RINGS = 14
_SHORT_QUIET_S = 30.0  # too few microseisms to average out
_EDGE_STEPS = 40  # the anti-alias roll-off rings for this many dt_s


@dataclass(frozen=True, eq=False)
class Motion:
    """Ground motion as a sum of sinusoids, which has a value at any time."""

    start_s: float
    step_hz: float
    amplitudes: Complexes  # at step_hz, 2 × step_hz and so on

    def sampled(self, band: Band, start_s: float, step_s: float, count: int) -> Floats:
        """The motion through a band's filter, at evenly spaced times."""
        frequency_hz = _harmonics(self.step_hz, self.amplitudes.size)
        shift = np.exp(2j * np.pi * frequency_hz * (start_s - self.start_s))
        terms = np.append(0, self.amplitudes * band.response(frequency_hz) * shift)
        return _chirp_sum(terms, self.step_hz * step_s, count).real


def _harmonics(step_hz: float, count: int) -> Floats:
    return np.linspace(step_hz, count * step_hz, count)


def _fast_length(least: int) -> int:
    return min(odd * 2 ** max(math.ceil(math.log2(least / odd)), 0) for odd in (1, 3, 5, 9, 15))


def _chirp_sum(terms: Complexes, cycles: float, count: int) -> Complexes:
    """Σₖ termsₖ exp(2πi × cycles × k × n) for each n below `count`, by Bluestein's convolution.

    It is `scipy.signal.czt`, whose import alone takes longer than a whole inversion.
    """
    chirp = np.exp(1j * np.pi * cycles * np.arange(max(terms.size, count)) ** 2.0)
    kernel = np.append(chirp[terms.size - 1 : 0 : -1], chirp[:count]).conj()
    size = _fast_length(kernel.size)
    product = np.fft.fft(terms * chirp[: terms.size], size) * np.fft.fft(kernel, size)
    return np.fft.ifft(product)[terms.size - 1 :][:count] * chirp[:count]


def reach_s(band: Band, needed_s: tuple[float, float], quiet_s: float) -> tuple[float, float]:
    """The stretch of record that bears on the needed times, given how long it is quiet at first."""
    edge_s = _EDGE_STEPS * band.dt_s
    memory_s = _MEMORY_RINGS * band.ring_s + edge_s
    looks_ahead = band.zero_phase or quiet_s < 2 * _SHORT_QUIET_S
    return needed_s[0] - memory_s, needed_s[1] + (memory_s if looks_ahead else 2 * edge_s)


def _bell(count: int) -> Floats:
    """Weights that keep oscillations out of a mean."""
    weight = (count**2 / 4 - (np.arange(count) - (count - 1) / 2) ** 2) ** 2
    return weight / weight.sum()


def _rise(count: int) -> Floats:
    share = (np.arange(count) + 0.5) / max(count, 1)
    return share * share * (3 - 2 * share)


def is_long(series: Series, band: Band) -> bool:
    """Whether the band's longest waves average out over a record."""
    return (series.end_s - series.start_s) * band.low_hz > 3


def _baseline(series: Series, quiet: int, band: Band, raw: bool) -> Floats | float:
    """The record's value at rest, from its first `quiet` samples if they can tell."""
    values, quiet_s = series.values, quiet * series.step_s
    if raw and quiet_s < _SHORT_QUIET_S and is_long(series, band):
        # A seismometer has no response at 0 Hz, so waves add nothing to a long record's mean.
        return float(_bell(values.size) @ values)
    weight = _bell(quiet)
    level = float(weight @ values[:quiet])
    if quiet_s * band.low_hz < 2:
        return level
    time = np.arange(values.size) - (quiet - 1) / 2
    weight *= time[:quiet]
    return level + time * (weight @ values[:quiet] / (weight @ time[:quiet]))


def _levelled(series: Series, quiet_until_s: float, band: Band, raw: bool) -> Floats:
    """Samples that start and end at zero, with no taper on the signal."""
    quiet = series.index(quiet_until_s) + 1
    values = series.values - _baseline(series, quiet, band, raw)
    values[: quiet // 3] *= _rise(quiet // 3)
    fade = _rise(math.ceil(_EDGE_STEPS / 4 * band.dt_s / series.step_s))[::-1]
    return np.append(values, values[-1] * fade)


def _require_band(series: Series, band: Band) -> None:
    # Digitisers pass 80% of their Nyquist frequency; the band is down to 1/4 at 1.4 × its corner.
    if series.step_s > 1.01 * band.dt_s and 0.4 / series.step_s < 1.4 * band.high_hz:
        raise Unusable(
            f"is sampled at {1 / series.step_s:.3g} Hz, too slowly for a band that reaches "
            f"{band.high_hz:g} Hz"
        )


def _period_s(series: Series, band: Band, needed_s: tuple[float, float]) -> float:
    """A period so long that no ringing wraps round into the times that are needed."""
    span_s = max(series.end_s, needed_s[1]) - needed_s[0]
    if band.zero_phase:
        span_s = max(span_s, needed_s[1] - series.start_s)
    period_s = max(span_s + _PADDING_RINGS * band.ring_s, series.end_s - series.start_s)
    return period_s + 4 * _EDGE_STEPS * band.dt_s


def ground_motion(
    series: Series,
    response: Response,
    band: Band,
    needed_s: tuple[float, float],
    quiet_until_s: float,
) -> Motion:
    """The band's quantity in SI units, to be filtered and sampled between two times.

    No signal may precede `quiet_until_s`.
    """
    _require_band(series, band)
    values = _levelled(series, quiet_until_s, band, response.blind_to_rest)
    size = _fast_length(math.ceil(_period_s(series, band, needed_s) / series.step_s))
    step_hz = 1 / (size * series.step_s)
    count = min(int(0.5 / band.dt_s / step_hz), (size - 1) // 2)
    frequency_hz = _harmonics(step_hz, count)
    with np.errstate(all="ignore"):
        amplitudes = np.fft.rfft(values, size)[1 : count + 1] / response.at(frequency_hz)
    if not np.isfinite(amplitudes).all():
        raise Unusable("has a response that is zero or undefined within the band")
    if band.quantity == "velocity":
        amplitudes *= 2j * np.pi * frequency_hz
    return Motion(series.start_s, step_hz, amplitudes * 2 / size)
