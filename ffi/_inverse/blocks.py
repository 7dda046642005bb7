"""A term's part of the normal matrix, in pieces whose time windows may repeat one another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ffi._types import Floats


class Block(NamedTuple):
    """factor² CCᵀ, where C has a row for each unknown and `samples` columns.

    C stacks the stretches of `stored` that begin at each of `starts`. Rows past the last unknown
    are spare. `stored` holds one or more whole time windows.
    """

    factor: float
    stored: Floats
    starts: Sequence[int]
    samples: int

    def windows(self, count: int, cells: int) -> list[tuple[int, slice]]:
        """For each time window of `cells` unknowns, which stored one it is, and its stretch."""
        own = len(self.stored) // cells
        starts = (self.starts[window // own] for window in range(count))
        return [(w % own, slice(start, start + self.samples)) for w, start in enumerate(starts)]

    def energy(self, count: int, cells: int) -> float:
        """The trace of this part."""
        stored = self.stored.reshape(-1, cells, self.stored.shape[1])
        sums = np.einsum("wcs,wcs->ws", stored, stored)
        return float(self.factor**2 * sum(sums[own].sum() for own in self.windows(count, cells)))
