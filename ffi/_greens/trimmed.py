"""A matrix that was built with spare time windows, so that they repeat in whole groups."""

from collections.abc import Sequence

import numpy as np

from ffi._kernels.shifted import ShiftedMatrix
from ffi._types import Floats


class TrimmedMatrix:
    """The first `unknowns` columns of a matrix."""

    def __init__(self, whole: ShiftedMatrix, unknowns: int) -> None:
        self.whole, self.shape = whole, (whole.shape[0], unknowns)

    def block(self, trace: int) -> Floats:
        return self.whole.block(trace)[: self.shape[1]]

    def stored(self, trace: int) -> tuple[Floats, Sequence[int]]:
        return self.whole.stored(trace)

    def _padded(self, x: Floats) -> Floats:
        return np.concatenate([x, np.zeros(self.whole.shape[1] - x.size)])

    def multiply(self, x: Floats) -> Floats:
        return self.whole.multiply(self._padded(x))

    def product(self, x: Floats, weights: Floats) -> Floats:
        return self.whole.product(self._padded(x), weights)[: self.shape[1]]

    def project(self, values: Floats, weights: Floats) -> Floats:
        return self.whole.project(values, weights)[: self.shape[1]]

    def normal(self, weights: Floats, out: Floats) -> None:
        whole = np.empty((self.whole.shape[1],) * 2)
        self.whole.normal(weights, whole)
        out[:] = whole[: len(out), : len(out)]
