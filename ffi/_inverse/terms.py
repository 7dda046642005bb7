"""What each kind of data offers the solver."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ffi._inverse.blocks import Block
from ffi._types import Floats, Ints


class Slide(NamedTuple):
    """What one round of alignment did."""

    samples: float  # the largest move
    gain: float  # the share by which the misfit fell


class Term(ABC):
    """One dataset's part of ‖W(Ax − b)‖², for one source.

    Its rows come in units, such as traces, that resampling takes or leaves whole. A unit has
    `sizes` rows and one weight, `scale` × `unit_weights`. `counts` says how many times each unit
    is taken, and units of one station are taken together.
    """

    observed: Floats  # b; a recovery test replaces it
    azimuths_deg: Floats | None = None  # of each unit, if neighbours in azimuth share errors
    slides: bool = False  # whether alignment may move it

    def __init__(
        self, stations: tuple[str, ...], sizes: Ints, unit_weights: Floats, scale: float
    ) -> None:
        self.stations, self.sizes, self.scale = stations, sizes, scale
        self.unit_weights, self.weights = unit_weights, scale * unit_weights
        self.squared_weights = self.weights**2
        self.samples, self._starts = int(sizes.sum()), np.cumsum(sizes) - sizes
        self.shifts_s: Floats = np.zeros(len(stations))

    @abstractmethod
    def predict(self, unknowns: Floats) -> Floats:
        """Ax: what `observed` would be for these unknowns."""

    @abstractmethod
    def project(self, values: Floats, factors: Floats) -> Floats:
        """Aᵀ times values for every row, each unit's multiplied by its factor."""

    @abstractmethod
    def normal(self, counts: Floats, onto: Floats | None) -> Floats:
        """AᵀW²A, added to `onto` if that is given."""

    def blocks(self, counts: Floats) -> Iterator[Block]:
        """Blocks whose sum is AᵀW²A.

        This takes one product for each row, so a large term has a quicker way of its own.
        """
        factors = np.repeat(np.sqrt(counts) * self.weights, self.sizes)
        rows, ones = np.flatnonzero(factors), np.ones(len(self.stations))
        for some in np.array_split(rows, rows.size // 256 + 1) if rows.size else ():
            picks = (factors[row] * (np.arange(self.samples) == row) for row in some)
            yield Block(
                1.0, np.column_stack([self.project(p, ones) for p in picks]), [0], some.size
            )

    @property
    def independent_samples(self) -> float:
        """How many independent values the rows amount to."""
        return self.samples

    def scramble(self, residual: Floats, random: np.random.Generator) -> Floats:
        """Fresh noise with the size and correlation of a residual."""
        names, station = np.unique(self.stations, return_inverse=True)
        return residual * np.repeat(random.choice([-1, 1], names.size)[station], self.sizes)

    def per_unit(self, values: Floats) -> Floats:
        """The sum over each unit of values given for every row."""
        return np.add.reduceat(values, self._starts)

    def right_side(self, counts: Floats) -> tuple[Floats, float]:
        """AᵀW²b and ‖Wb‖²."""
        rhs = self.project(self.observed, counts * self.squared_weights)
        return rhs, float(self.energies() @ counts)

    def product(self, unknowns: Floats, counts: Floats) -> Floats:
        """AᵀW²Ax."""
        return self.project(self.predict(unknowns), counts * self.squared_weights)

    def energies(self) -> Floats:
        """‖Wb‖² of each unit."""
        return self.per_unit(self.observed**2) * self.squared_weights

    def misfits(self, unknowns: Floats) -> Floats:
        """‖W(Ax − b)‖² of each unit."""
        return self.misfits_of(self.predict(unknowns))

    def misfits_of(self, predicted: Floats, scale: float | None = None) -> Floats:
        """The weighted misfit of each unit to a prediction, at its own scale or another."""
        weights = self.weights if scale is None else scale * self.unit_weights
        return self.per_unit((predicted - self.observed) ** 2) * weights**2

    def variance_reduction(self, unknowns: Floats) -> float:
        """1 − Σr²/Σd² over all its rows, with their weights."""
        return self._reduction_of(self.predict(unknowns))

    def _reduction_of(self, predicted: Floats) -> float:
        misfit = self.misfits_of(predicted, 1.0).sum()
        return float(1 - misfit / self.misfits_of(np.zeros(self.samples), 1.0).sum())

    def variance_reductions(self, unknowns: Floats) -> Floats:
        """The fits that a result's mean is taken over."""
        return self.reductions_of(self.predict(unknowns))

    def reductions_of(self, predicted: Floats) -> Floats:
        """The same for a prediction."""
        return np.array([self._reduction_of(predicted)])

    def gains(self, unknowns: Floats) -> Floats:
        """The factor by which each unit exceeds its prediction, where that biases the moment."""
        return np.ones(len(self.stations))

    def reverse(self) -> None:
        """Change the sign of the data."""
        self.observed = -self.observed

    def shift(self, shifts_s: Floats) -> None:
        """Take each unit this much later in its record."""
        self.shifts_s = shifts_s

    def align(self, unknowns: Floats, counts: Floats) -> Slide:
        """Shift each unit, within its bound, to match these unknowns best."""
        return Slide(0.0, 0.0)
