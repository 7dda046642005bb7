"""Body waves as a term of the misfit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ffi._data.band import Band
from ffi._data.traces import OVERSAMPLING, Trace
from ffi._greens.body_waves import BodyWaveGreens, Radiator
from ffi._greens.propagation import Medium
from ffi._kernels.shifted import ShiftedMatrix
from ffi._kernels.sliding import Records
from ffi._source.source import Source
from ffi._types import Floats


class WaveData:
    """The traces in use, with their weights W. It does not depend on the source."""

    def __init__(self, traces: Sequence[Trace], band: Band, weights: Floats) -> None:
        self.traces, self.band, self.weights = tuple(traces), band, weights
        self.greens = BodyWaveGreens([trace.path for trace in traces], band)
        self.starts = np.cumsum(self.greens.samples) - self.greens.samples
        self.stations = tuple(trace.label for trace in traces)
        self.fine_step_s = band.dt_s / OVERSAMPLING
        self.max_shift_s = np.array([trace.max_shift_s for trace in traces])

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.traces, self.band, self.weights)

    @cached_property
    def records(self) -> Records:
        """The records, laid out for sliding."""
        records = [trace.record for trace in self.traces if trace.record is not None]
        length = max(record.size for record in records) // OVERSAMPLING + 2
        table = np.zeros((len(records), length * OVERSAMPLING))
        for row, record in zip(table, records, strict=True):
            row[OVERSAMPLING : OVERSAMPLING + record.size] = record
        margins = np.array([trace.margin + OVERSAMPLING for trace in self.traces], dtype=np.int64)
        phases = table.reshape(len(records), length, OVERSAMPLING).swapaxes(1, 2)
        return Records(np.ascontiguousarray(phases), margins, self.greens.samples)

    def per_trace(self, values: Floats) -> Floats:
        """The sum over each trace of values given for every sample."""
        return np.add.reduceat(values, self.starts)

    def split(self, values: Floats) -> list[Floats]:
        """Values given for every sample, trace by trace."""
        return np.split(values, self.starts[1:])

    def term(self, source: Source, medium: Medium) -> "WaveTerm":
        """The traces with their subfault matrix."""
        return WaveTerm(self, self.greens.matrix(Radiator.from_source(source), medium))


class WaveTerm:
    """Traces and their matrix. Alignment slides the records, so the matrix never changes."""

    def __init__(self, data: WaveData, matrix: ShiftedMatrix) -> None:
        self.data, self.matrix = data, matrix
        self.samples, self.stations = matrix.shape[0], data.stations
        self._sign = 1.0
        self.shift(np.zeros(len(data.traces)))

    def shift(self, shifts_s: Floats) -> None:
        """Move each window this much later in its record."""
        self.shifts_s = shifts_s
        self.observed = self._sign * self.data.records.windows(shifts_s / self.data.fine_step_s)

    def reverse(self) -> None:
        """Change the sign of every record."""
        self._sign = -self._sign
        self.shift(self.shifts_s)

    def best_shifts(self, synthetics: Floats) -> tuple[Floats, Floats]:
        """The bounded shifts in s that match synthetics best, and their correlations."""
        step = self.data.fine_step_s
        shifts, match = self.data.records.best_shifts(
            self._sign * synthetics, self.data.max_shift_s / step
        )
        return shifts * step, match

    def normal(self, counts: Floats, onto: Floats | None) -> Floats:
        out = np.empty((self.matrix.shape[1],) * 2)
        self.matrix.normal(counts * self.data.weights**2, out)
        return out if onto is None else np.add(onto, out, out=onto)

    def rhs(self, counts: Floats) -> Floats:
        return self.matrix.project(self.observed, counts * self.data.weights**2)

    def predict(self, unknowns: Floats) -> Floats:
        return self.matrix.multiply(unknowns)

    def scramble(self, residual: Floats, random: np.random.Generator) -> Floats:
        parts = []
        for part in self.data.split(residual):
            spectrum = np.fft.rfft(part)
            spectrum[1:] *= np.exp(2j * np.pi * random.random(spectrum.size - 1))
            parts.append(np.fft.irfft(spectrum, part.size) * random.choice([-1, 1]))
        return np.concatenate(parts)

    def energies(self) -> Floats:
        return self.data.per_trace(self.observed**2) * self.data.weights**2

    def misfits(self, unknowns: Floats) -> Floats:
        return self.misfits_of(self.predict(unknowns))

    def misfits_of(self, synthetics: Floats) -> Floats:
        """The weighted misfit of each trace to given synthetics."""
        return self.data.per_trace((synthetics - self.observed) ** 2) * self.data.weights**2

    def variance_reductions(self, unknowns: Floats) -> Floats:
        """1 − Σr²/Σd² of each trace."""
        return 1 - self.misfits(unknowns) / np.maximum(self.energies(), 1e-300)

    @property
    def independent_samples(self) -> float:
        """Twice the bandwidth times the duration, however finely the records are sampled."""
        band = self.data.band
        return self.samples * band.dt_s * 2 * (band.high_hz - band.low_hz)
