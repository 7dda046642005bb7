"""The subfault matrices of waveforms."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ffi._types import Floats, Ints


class TraceMatrix(Protocol):
    """A, with a block of rows for each trace. `weights` has a factor for each trace."""

    @property
    def shape(self) -> tuple[int, int]:
        """Samples and unknowns."""

    def block(self, trace: int) -> Floats:
        """One trace's rows, transposed: (unknowns, samples). It may be a view."""

    def stored(self, trace: int) -> tuple[Floats, Sequence[int]]:
        """The same as a `Block` takes it: an array with contiguous rows, and its `starts`."""

    def multiply(self, x: Floats) -> Floats:
        """Ax."""

    def project(self, values: Floats, weights: Floats) -> Floats:
        """Aᵀ diag(weights) values."""

    def product(self, x: Floats, weights: Floats) -> Floats:
        """Aᵀ diag(weights) Ax."""

    def normal(self, weights: Floats, out: Floats) -> None:
        """Write Aᵀ diag(weights) A into `out`."""


class InterleavedMatrix:
    """Matrices that each hold some of the traces, as one. `owner` is each trace's matrix."""

    def __init__(self, parts: Sequence[TraceMatrix], owner: Ints, samples: Ints) -> None:
        self.shape = int(samples.sum()), parts[0].shape[1]
        self.owner, rows = owner, np.repeat(owner, samples)
        self.parts = [(part, owner == index, rows == index) for index, part in enumerate(parts)]

    def block(self, trace: int) -> Floats:
        part, traces, _ = self.parts[self.owner[trace]]
        return part.block(int(traces[:trace].sum()))

    def stored(self, trace: int) -> tuple[Floats, Sequence[int]]:
        part, traces, _ = self.parts[self.owner[trace]]
        return part.stored(int(traces[:trace].sum()))

    def multiply(self, x: Floats) -> Floats:
        values = np.empty(self.shape[0])
        for part, _, rows in self.parts:
            values[rows] = part.multiply(x)
        return values

    def project(self, values: Floats, weights: Floats) -> Floats:
        parts = [part.project(values[rows], weights[traces]) for part, traces, rows in self.parts]
        return np.asarray(np.sum(parts, axis=0))

    def product(self, x: Floats, weights: Floats) -> Floats:
        parts = [part.product(x, weights[traces]) for part, traces, _ in self.parts]
        return np.asarray(np.sum(parts, axis=0))

    def normal(self, weights: Floats, out: Floats) -> None:
        (first, traces, _), *others = self.parts
        first.normal(weights[traces], out)
        addend = np.empty_like(out)
        for part, traces, _ in others:
            part.normal(weights[traces], addend)
            out += addend
