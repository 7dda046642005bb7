"""The subfault matrix of surface waves, held as one spectrum for each subfault and trace."""

import numpy as np
from scipy.linalg.blas import dsyrk

from ffi._greens.modes.points import Points
from ffi._greens.modes.tables import Tables
from ffi._source.rupture import Windows
from ffi._types import Complexes, Floats

_WINDOW_ERROR = 1e-3
_BATCH_VALUES = 2**22


def triangle_spectra(
    frequency_hz: Floats, triangle_s: Floats | float, start_s: Floats
) -> Complexes:
    """The spectra (frequencies, ...) of triangles of unit area."""
    frequency = frequency_hz.reshape(-1, *[1] * start_s.ndim)
    delay = np.exp(-2j * np.pi * frequency * (start_s + triangle_s / 2))
    return np.asarray(delay * np.sinc(frequency * triangle_s / 2) ** 2)


def sampling(tables: Tables) -> Complexes:
    """(samples, harmonics): the real part of its product with a spectrum is the window."""
    time_s = tables.band.dt_s * np.arange(max(window.samples for window in tables.windows))
    return np.exp(2j * np.pi * np.outer(time_s, tables.frequency_hz))


class ModeMatrix:
    """A `TraceMatrix`. Its columns are (time window, subfault, direction).

    Time windows lie so close together, beside these periods, that a few blends of them stand for
    all. The normal matrix is formed for the blends and then spread over the windows.
    """

    def __init__(self, tables: Tables, points: Points, windows: Windows) -> None:
        self._spectra, self._sampling = tables.spectra(points), sampling(tables)
        self._samples = np.array([window.samples for window in tables.windows])
        self._inside = np.arange(self._samples.max()) < self._samples[:, None]
        starts_s = windows.step_s * np.arange(windows.count, dtype=float)
        pulses = triangle_spectra(tables.frequency_hz, windows.triangle_s, starts_s)
        heard = pulses * abs(tables.band.response(tables.frequency_hz))[:, None]
        _, sizes, blends = np.linalg.svd(np.vstack([heard.real, heard.imag]), full_matrices=False)
        self._blends = blends[sizes > _WINDOW_ERROR * sizes[0]]  # (blends, windows)
        self._pulses = pulses @ self._blends.T
        self.shape = int(self._samples.sum()), windows.count * self._spectra.shape[2]

    def multiply(self, x: Floats) -> Floats:
        """Ax."""
        slip = self._pulses @ (self._blends @ x.reshape(self._blends.shape[1], -1))
        spectra = (self._spectra @ slip[..., None])[..., 0]
        return np.asarray((self._sampling @ spectra).real.T[self._inside])

    def project(self, values: Floats, weights: Floats) -> Floats:
        """Aᵀ diag(weights) values."""
        padded = np.zeros(self._inside.shape)
        padded[self._inside] = values
        spectra = self._sampling.T @ (padded.T * weights)
        slip = (np.ascontiguousarray(spectra)[:, None] @ self._spectra)[:, 0]
        return np.asarray(self._blends.T @ (self._pulses.T @ slip).real).ravel()

    def _rows(self, trace: int) -> Floats:
        """A trace's rows, with the blends in place of the time windows."""
        waves = self._sampling[: self._samples[trace], None] * self._pulses.T
        rows = waves.reshape(-1, waves.shape[-1]) @ self._spectra[:, trace]
        return np.asarray(rows.real.reshape(len(waves), -1))

    def block(self, trace: int) -> Floats:
        """A trace's rows, transposed: (unknowns, samples)."""
        rows = self._rows(trace).reshape(self._samples[trace], len(self._blends), -1)
        return np.asarray((self._blends.T @ rows).reshape(len(rows), -1).T)

    def stored(self, trace: int) -> tuple[Floats, list[int]]:
        """The same with contiguous rows, and the one place at which they start."""
        return np.ascontiguousarray(self.block(trace)), [0]

    def product(self, x: Floats, weights: Floats) -> Floats:
        """Aᵀ diag(weights) Ax."""
        return self.project(self.multiply(x), weights)

    def _blended_normal(self, weights: Floats) -> Floats:
        size, used = len(self._blends) * self._spectra.shape[2], np.flatnonzero(weights)
        normal = np.zeros((size, size), order="F")
        batch = max(_BATCH_VALUES // (size * int(self._samples.max())), 1)
        for start in range(0, used.size, batch):
            rows = [self._rows(i) * np.sqrt(weights[i]) for i in used[start : start + batch]]
            normal = dsyrk(1.0, np.vstack(rows).T, 1.0, normal, overwrite_c=True)
        normal += np.triu(normal, 1).T
        return normal.T

    def add_normal(self, weights: Floats, onto: Floats) -> None:
        """Add Aᵀ diag(weights) A to a matrix."""
        (blends, windows), size = self._blends.shape, self._spectra.shape[2]
        normal = self._blended_normal(weights).reshape(blends, -1)
        for window, shares in enumerate(self._blends.T):
            rows = self._blends.T @ (shares @ normal).reshape(size, blends, size)
            onto[window * size : (window + 1) * size] += rows.reshape(size, windows * size)

    def normal(self, weights: Floats, out: Floats) -> None:
        """Write Aᵀ diag(weights) A into `out`."""
        out[:] = 0
        self.add_normal(weights, out)
