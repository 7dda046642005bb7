"""Taking stations more or less than once, for cross-validation and the bootstrap."""

from collections.abc import Sequence

import numpy as np

from ffi._types import Floats, Ints


class Stations:
    """The distinct stations of some terms: seismometers, GNSS sites and InSAR tiles."""

    def __init__(self, units: Sequence[Sequence[str]]) -> None:
        """`units` gives, for each term, the station of each of its units."""
        numbers: dict[tuple[int, str], int] = {}
        self.of_unit: list[Ints] = [
            np.array([numbers.setdefault((index, name), len(numbers)) for name in names])
            for index, names in enumerate(units)
        ]
        self.names = tuple(name for _, name in numbers)
        self.term = np.array([index for index, _ in numbers])

    def __len__(self) -> int:
        return len(self.names)

    def unit_counts(self, counts: Floats) -> list[Floats]:
        """How often each term's units are taken, given how often each station is."""
        return [counts[stations].astype(float) for stations in self.of_unit]

    def total(self, values: Sequence[Floats]) -> Floats:
        """Values of each term's units, summed for each station."""
        return np.bincount(np.concatenate(self.of_unit), np.concatenate(values)).astype(float)

    def draw(self, random: np.random.Generator, samples: int = 1) -> Floats:
        """Counts (samples, stations), drawn within each term so that none goes missing."""
        sizes = np.bincount(self.term)
        return np.hstack(
            [random.multinomial(n, np.full(n, 1 / n), samples) for n in sizes], dtype=float
        )
