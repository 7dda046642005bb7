"""Waveforms of any kind as a term of the misfit."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ffi._data.traces import OVERSAMPLING, Trace
from ffi._inverse.blocks import Block
from ffi._inverse.matrices import TraceMatrix
from ffi._inverse.terms import Slide, Term
from ffi._kernels.shifted import ShiftedMatrix
from ffi._kernels.sliding import Records
from ffi._types import Flags, Floats, Ints

_ONSET_SHARE = 0.3
_CLEAR_ONSET = 0.7  # a correlation; a nodal onset has less, and cannot pick a cycle
_NEAR_CYCLES = 0.25  # a shift no larger cannot reach the wrong cycle


class WaveData:
    """The traces in use, with their weights W. It does not depend on the source."""

    def __init__(self, traces: Sequence[Trace], weights: Floats) -> None:
        self.traces, self.weights = tuple(traces), weights
        self.samples = np.array([trace.path.samples for trace in traces], dtype=np.int64)
        self.stations = tuple(trace.label for trace in traces)
        self.dt_s = np.array([trace.band.dt_s for trace in traces])
        self.max_shift_s = np.array([trace.max_shift_s for trace in traces], dtype=float)
        self.slides = bool(self.max_shift_s.any())
        self.azimuths_deg = np.array([trace.path.azimuth_deg for trace in traces])

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.traces, self.weights)

    @cached_property
    def records(self) -> Records:
        """The records, laid out for sliding."""
        records = [trace.record for trace in self.traces if trace.record is not None]
        length = max(record.size for record in records) // OVERSAMPLING + 2
        table = np.zeros((len(records), length * OVERSAMPLING))
        for row, record in zip(table, records, strict=True):
            row[OVERSAMPLING : OVERSAMPLING + record.size] = record
        margins = np.array([trace.margin + OVERSAMPLING for trace in self.traces], dtype=np.int64)
        return Records(
            table,
            OVERSAMPLING,
            margins,
            self.samples,
            self.dt_s / OVERSAMPLING,
            self.max_shift_s,
            self.onset_samples,
            _NEAR_CYCLES * self.cycle_s,
            _CLEAR_ONSET,
        )

    @cached_property
    def unshifted(self) -> Floats:
        """Every window with no shift. All terms share it, so it cannot be changed."""
        windows = self.records.windows(np.zeros(len(self.traces)), 1.0)
        windows.flags.writeable = False
        return windows

    @cached_property
    def onset_samples(self) -> Ints:
        """The early part of each window, which holds the direct wave and little coda."""
        leads = np.array([trace.path.lead_s for trace in self.traces]) / self.dt_s
        return np.ceil(leads + _ONSET_SHARE * (self.samples - leads)).astype(np.int64)

    @cached_property
    def cycle_s(self) -> Floats:
        """The period of the pulses in each window's onset, from its first two differences."""
        periods = []
        for trace, count in zip(self.traces, self.onset_samples, strict=True):
            slope = np.diff(trace.window[: max(count, 4)])
            turn = np.linalg.norm(np.diff(slope)) / max(float(np.linalg.norm(slope)), 1e-300)
            periods.append(2 * np.pi * trace.band.dt_s / max(turn, 1e-3))
        return np.array(periods)

    def split(self, values: Floats) -> list[Floats]:
        """Values given for every sample, trace by trace."""
        return np.split(values, np.cumsum(self.samples)[:-1])


class WaveTerm(Term):
    """Traces and their matrix. Alignment slides the records, so the matrix never changes."""

    def __init__(self, data: WaveData, matrix: TraceMatrix, scale: float = 1.0) -> None:
        super().__init__(data.stations, data.samples, data.weights, scale)
        self.data, self.matrix = data, matrix
        self.azimuths_deg, self.slides = data.azimuths_deg, data.slides
        # The windows that open with a pulse, and go on into coda.
        self.coda_follows: Flags = np.zeros(len(data.traces), dtype=bool)
        self._sign, self.observed = 1.0, data.unshifted
        self._projected: tuple[Floats | None, ...] = None, None, None  # b, counts and AᵀW²b
        self._rounds = 0  # of alignment, since the shifts were set

    def shift(self, shifts_s: Floats) -> None:
        self.shifts_s, self._rounds = shifts_s, 0
        if self._sign > 0 and not shifts_s.any():
            self.observed = self.data.unshifted
        else:
            self.observed = self.data.records.windows(shifts_s, self._sign)

    def reverse(self) -> None:
        self._sign = -self._sign
        self.shift(self.shifts_s)

    def best_shifts(self, synthetics: Floats) -> tuple[Floats, Floats]:
        """The bounded shifts in s that match synthetics best, and their correlations.

        Where the bound would let a record reach the wrong cycle, a clear onset picks the cycle, and
        the whole window only the place within it: coda is loud, and ill modelled.
        """
        return self.data.records.best_shifts(synthetics, self._sign, self.coda_follows)

    def align(self, unknowns: Floats, counts: Floats) -> Slide:
        shifted = self.matrix if isinstance(self.matrix, ShiftedMatrix) else None
        self._rounds += 1
        self.shifts_s, self.observed, moved, before, after, rhs = self.data.records.align(
            shifted,
            unknowns if shifted else self.predict(unknowns),
            self._sign,
            self.coda_follows,
            self.shifts_s,
            self.observed,
            counts * self.squared_weights,
            self._rounds % 2 == 1,
        )
        self._projected = self.observed, counts, rhs
        return Slide(moved, 1 - after / max(before, 1e-300))

    def right_side(self, counts: Floats) -> tuple[Floats, float]:
        factors, (observed, known_counts, rhs) = counts * self.squared_weights, self._projected
        if rhs is None or observed is not self.observed or known_counts is not counts:
            rhs = self.project(self.observed, factors)
            self._projected = self.observed, counts, rhs
        return rhs, self.data.records.energy(self.observed, factors)

    def product(self, unknowns: Floats, counts: Floats) -> Floats:
        return self.matrix.product(unknowns, counts * self.squared_weights)

    def normal(self, counts: Floats, onto: Floats | None) -> Floats:
        out = np.empty((self.matrix.shape[1],) * 2)
        self.matrix.normal(counts * self.squared_weights, out)
        return out if onto is None else np.add(onto, out, out=onto)

    def blocks(self, counts: Floats) -> Iterator[Block]:
        factors = np.sqrt(counts) * self.weights
        for trace in np.flatnonzero(factors).tolist():
            yield Block(factors[trace], *self.matrix.stored(trace), int(self.sizes[trace]))

    def project(self, values: Floats, factors: Floats) -> Floats:
        return self.matrix.project(values, factors)

    def predict(self, unknowns: Floats) -> Floats:
        return self.matrix.multiply(unknowns)

    def scramble(self, residual: Floats, random: np.random.Generator) -> Floats:
        parts = []
        for part in self.data.split(residual):
            spectrum = np.fft.rfft(part)
            spectrum[1:] *= np.exp(2j * np.pi * random.random(spectrum.size - 1))
            parts.append(np.fft.irfft(spectrum, part.size) * random.choice([-1, 1]))
        return np.concatenate(parts)

    def reductions_of(self, predicted: Floats) -> Floats:
        """1 − Σr²/Σd² of each trace."""
        misfits = self.per_unit((predicted - self.observed) ** 2)
        return 1 - misfits / np.maximum(self.per_unit(self.observed**2), 1e-300)

    def gains(self, unknowns: Floats) -> Floats:
        synthetics = self.predict(unknowns)
        power = np.maximum(self.per_unit(synthetics**2), 1e-300)
        return np.clip(self.per_unit(synthetics * self.observed) / power, 1 / 3, 3)

    @property
    def independent_samples(self) -> float:
        """Twice the bandwidth times the duration, however finely the records are sampled."""
        widths_hz = [trace.band.high_hz - trace.band.low_hz for trace in self.data.traces]
        return float(2 * (self.sizes * self.data.dt_s) @ widths_hz)
