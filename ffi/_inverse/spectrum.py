"""The few directions in which the data outweigh the smoothing.

Write the normal matrix as N and the unit smoothing as P = LLᵀ. The eigenvalues of L⁻¹NL⁻ᵀ fall
steeply, about as the fifth power of their rank, since records are filtered and smoothing forbids
fine detail. At a smoothing s, only those near s² or above matter: a few hundred, however finely
the fault is cut. They give N ≈ BBᵀ, and the determinant at every smoothing.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from ffi._inverse.banded import BandedPenalty
from ffi._inverse.blocks import Block
from ffi._kernels import banded
from ffi._progress import heartbeat
from ffi._types import Floats, Ints

_BLOCK_FLOOR = 0.1  # of the floor: what one block may drop, since the blocks' losses add up
_PIVOT_FLOOR = 0.02
LEAST_MERGE = 1400  # columns
_BUFFER_BYTES, _LEAST_BUFFER = 1.4e9, 3400  # bytes, and columns
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Eigenvalues, falling, with their columns of B. Those that were dropped are under `floor`."""

    values: Floats
    columns: Floats  # (unknowns, values)
    dropped: Floats
    floor: float
    complete: bool  # False if memory, and not the floor that was asked for, set the floor

    def rank(self, level: float) -> int:
        """How many eigenvalues exceed a level."""
        return int(np.count_nonzero(self.values > level))

    def log_determinant(self, smoothing: float) -> float:
        """ln det(N + s²P) − ln det(s²P)."""
        return float(sum(np.log1p(v / smoothing**2).sum() for v in (self.values, self.dropped)))


def most_columns(unknowns: int) -> int:
    """How many columns are ever held at once."""
    return int(min(max(_BUFFER_BYTES / 8 / unknowns, _LEAST_BUFFER), 2 * unknowns + LEAST_MERGE))


def _leading(gram: Floats, floor: float) -> tuple[Floats, Floats, Floats]:
    """A Gram matrix's eigenvalues above a floor, their vectors, and the other eigenvalues.

    A pivoted Cholesky factor first cuts the eigenproblem down to about the rank that is wanted.
    """
    total = np.trace(gram)
    tolerance = max(_PIVOT_FLOOR * floor, 1e-15 * gram.diagonal().max())
    if not gram.diagonal().max() > tolerance:
        return np.empty(0), np.empty((len(gram), 0)), gram.diagonal().copy()
    factor, pivots, rank, _ = lapack.dpstrf(gram.T, tolerance, lower=True, overwrite_a=True)
    root = np.empty((len(gram), rank))
    root[pivots - 1] = np.tril(factor[:, :rank])
    values, vectors = linalg.eigh(root.T @ root, check_finite=False, driver="evd")
    values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
    count = np.count_nonzero(values > max(floor, 1e-15 * values[0]))
    rest = np.full(len(gram), max(total - values.sum(), 0) / len(gram))
    kept = root @ (vectors[:, :count] / np.sqrt(values[:count]))
    return values[:count], kept, np.r_[values[count:], rest]


class _Merger:
    """Columns as they come, compressed whenever they fill the buffer."""

    def __init__(self, unknowns: int, floor: float) -> None:
        self.most = most_columns(unknowns)
        self.buffer = np.empty((unknowns, min(LEAST_MERGE, self.most)))
        self.floor, self.filled, self.values = floor, 0, np.empty(0)
        self.dropped: list[Floats] = []

    def add(self, columns: Floats) -> None:
        step = min(LEAST_MERGE, self.most) // 4
        for start in range(0, columns.shape[1], step):
            some = columns[:, start : start + step]
            if self.filled + some.shape[1] > self.buffer.shape[1]:
                self.merge()
                self._make_room()
            self.buffer[:, self.filled : self.filled + some.shape[1]] = some
            self.filled += some.shape[1]

    def _make_room(self) -> None:
        room = min(2 * self.filled, self.most)
        if 3 * self.filled > 2 * self.buffer.shape[1] and room > self.buffer.shape[1]:
            held, self.buffer = self.buffer[:, : self.filled], np.empty((len(self.buffer), room))
            self.buffer[:, : self.filled] = held

    def merge(self) -> None:
        held, known = self.buffer[:, : self.filled], self.values.size
        if self.filled == known:
            return
        gram, new = np.zeros((self.filled,) * 2), held[:, known:]
        gram[np.diag_indices(known)] = self.values
        gram[known:, known:] = new.T @ new
        gram[:known, known:] = held[:, :known].T @ new
        gram[known:, :known] = gram[:known, known:].T
        values, vectors, dropped = _leading(gram, self.floor)
        count = min(values.size, 3 * self.most // 4)
        if count < values.size:
            self.floor = float(values[count])
        self.values, self.filled = values[:count], count
        self.dropped += [dropped, values[count:]]
        vectors = np.ascontiguousarray(vectors[:, :count])
        for start in range(0, len(held), _ROWS_AT_ONCE):
            rows = held[start : start + _ROWS_AT_ONCE]
            rows[:, :count] = rows @ vectors


def _whitened(
    block: Block, band: Floats, order: Ints, windows: int, floor: float
) -> tuple[Floats, Floats]:
    """A block's leading columns of L⁻¹C, and the eigenvalues that they leave out.

    Every time window has the same L, so windows that repeat one another share this work.
    """
    own = np.split(block.stored, len(block.stored) // order.size)[:windows]
    stored = [banded.divided(band, window, order) for window in own]
    places, grams = block.windows(windows, order.size), [each.T @ each for each in stored]
    gram = block.factor**2 * np.sum([grams[k][span, span] for k, span in places], axis=0)
    _, vectors, dropped = _leading(gram, floor)
    vectors *= block.factor
    columns = np.empty((windows, order.size, vectors.shape[1]))
    for out, (k, span) in zip(columns, places, strict=True):
        np.matmul(stored[k][:, span], vectors, out=out)
    return columns.reshape(windows * order.size, vectors.shape[1]), dropped


def decompose(
    blocks: Iterable[Block], penalty: BandedPenalty, windows: int, floor: float
) -> Spectrum:
    """The spectrum of some blocks' sum, down to a floor, against one time window's penalty."""
    order = penalty.order
    band, merger = penalty.factor(order), _Merger(windows * order.size, floor)
    beat = heartbeat("Compressing the data")
    for block in blocks:
        beat()
        columns, dropped = _whitened(block, band, order, windows, _BLOCK_FLOOR * merger.floor)
        merger.add(columns)
        merger.dropped.append(dropped)
    merger.merge()
    columns = np.empty((windows * order.size, merger.filled))
    for out, held in zip(np.split(columns, windows), np.split(merger.buffer, windows), strict=True):
        banded.multiply(band, held[:, : merger.filled])
        out[order] = held[:, : merger.filled]
    dropped = np.concatenate([[], *merger.dropped])
    return Spectrum(merger.values, columns, dropped, merger.floor, merger.floor == floor)
