"""The normal equations of some terms, and the choice of how to solve them."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from ffi._inverse.banded import BandedPenalty
from ffi._inverse.laplacian import roughness
from ffi._inverse.low_rank import LowRankSolver, unbounded_response
from ffi._inverse.memory import DENSE_RANK, dense_fits, is_small
from ffi._inverse.solver import Solver
from ffi._inverse.spectrum import Spectrum, decompose
from ffi._inverse.terms import Term
from ffi._source.source import Source
from ffi._types import Floats

AnySolver = Solver | LowRankSolver

# Eigenvalues of the spectrum, as shares of the smoothing squared: the least that a solver takes,
# and the most that it may lack.
_KEPT, _TOLERATED = 0.15, 0.4
_CHEAP_RANK = 300


class Equations:
    """AᵀW²A of terms whose units are each taken `counts` times. Shifts do not change it."""

    def __init__(
        self,
        source: Source,
        terms: Sequence[Term],
        counts: Sequence[Floats],
        normal: Floats | None = None,
    ) -> None:
        self.pairs = list(zip(terms, counts, strict=True))
        self.roughness, self.unknowns = roughness(source), math.prod(source.shape)
        self._normal = normal
        self._spectrum: Spectrum | None = None
        self.small = normal is not None or is_small(self.unknowns)

    @property
    def normal(self) -> Floats:
        """The whole matrix, formed when first asked for."""
        if self._normal is None:
            for term, count in self.pairs:
                self._normal = term.normal(count, self._normal)
        assert self._normal is not None
        return self._normal

    def _blocks(self) -> Iterator[tuple[float, Floats]]:
        return (block for term, count in self.pairs for block in term.blocks(count))

    @cached_property
    def size(self) -> float:
        """‖WA‖²_F."""
        if self.small:
            return float(self.normal.trace())
        return float(sum(factor**2 * np.vdot(block, block) for factor, block in self._blocks()))

    def product(self, x: Floats) -> Floats:
        """The matrix times x, without forming it."""
        parts = [term.product(x, count) for term, count in self.pairs]
        return np.asarray(np.sum(parts, axis=0))

    def penalty(self, smoothing: float, time_smoothing: float = 0.0) -> sparse.csr_array:
        """The smoothing terms as a matrix P, so that they add xᵀPx."""
        return self.roughness.penalty(self.size * smoothing**2, self.size * time_smoothing**2)

    def spectrum(self, smoothing: float) -> Spectrum:
        """The spectrum against unit smoothing, deep enough for a given one."""
        known = self._spectrum
        if known is None or (known.complete and known.floor > _TOLERATED * smoothing**2):
            # A search that has once gone lower is likely to go on.
            floor = _KEPT * smoothing**2 / (1 if known is None else 6)
            self._spectrum = known = None
            known = self._spectrum = decompose(
                self._blocks(), BandedPenalty(self.penalty(1.0)), floor
            )
        return known

    def _is_dense(self, smoothing: float) -> bool:
        if self.small or not dense_fits(self.unknowns):
            return self.small
        if self._normal is not None and self._spectrum is None:
            return True
        if not smoothing > 0:
            return True
        return self.spectrum(smoothing).rank(_KEPT * smoothing**2) > DENSE_RANK * self.unknowns

    def solver(
        self,
        smoothing: float,
        time_smoothing: float,
        start: Floats | None,
        extra: sparse.csr_array | None = None,
    ) -> AnySolver:
        """A solver for these weights and any `extra` penalty, from a guess if there is one."""
        penalty = self.penalty(smoothing, time_smoothing)
        penalty = penalty if extra is None else penalty + extra
        # An extra penalty ties the windows together, and so widens the band.
        if (extra is not None and dense_fits(self.unknowns)) or self._is_dense(smoothing):
            return Solver(self.normal, penalty, start)
        spectrum, stand_in = self.spectrum(smoothing), penalty
        if spectrum.floor > _TOLERATED * smoothing**2 or not smoothing:
            least = max(spectrum.floor, 1e-14 * spectrum.values.max(initial=1.0))
            stand_in = penalty + self.penalty(math.sqrt(least))
        columns = spectrum.columns[:, : spectrum.rank(_KEPT * smoothing**2)]
        return LowRankSolver(self.product, penalty, stand_in, columns, start)

    def lead_in(self, smoothing: float) -> list[float]:
        """Larger smoothings, falling, whose cheap solutions lead to this one's free set."""
        if self._is_dense(smoothing):
            return []
        spectrum, steps = self.spectrum(smoothing), []
        smoothing = max(smoothing, math.sqrt(spectrum.values.min(initial=np.inf)))
        while spectrum.rank(_KEPT * smoothing**2) > _CHEAP_RANK:
            smoothing *= 4
            steps.append(smoothing)
        return steps[::-1]

    def response(self, smoothing: float, time_smoothing: float) -> Callable[[Floats], Floats]:
        """The linear resolution matrix, (N + P)⁻¹N, as a function of columns."""
        ridge = 1e-9 * self.size / self.unknowns * sparse.eye_array(self.unknowns)
        penalty = sparse.csr_array(self.penalty(smoothing, time_smoothing) + ridge)
        if not (self.small or dense_fits(self.unknowns)):
            return unbounded_response(penalty, self.spectrum(smoothing / 3).columns)
        system, entries = self.normal.copy(), penalty.tocoo()
        system[entries.row, entries.col] += entries.data
        factor = linalg.cho_factor(system.T, overwrite_a=True, check_finite=False)
        return lambda models: linalg.cho_solve(factor, self.normal @ models)
