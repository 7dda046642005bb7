"""The normal equations of some terms, and the choice of how to solve them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np
from scipy import linalg, sparse

from ffi._inverse.banded import BandedPenalty
from ffi._inverse.blocks import Block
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
_FORESIGHT = 10  # a spectrum for this much less smoothing costs less than a second one


class Equations:
    """AᵀW²A of terms whose units are each taken `counts` times. Shifts do not change it."""

    def __init__(
        self,
        source: Source,
        terms: Sequence[Term],
        counts: Sequence[Floats],
        normal: Floats | None = None,
    ) -> None:
        self._source, self.pairs = source, list(zip(terms, counts, strict=True))
        self.roughness, self.unknowns = roughness(source), math.prod(source.shape)
        self._windows, self._cells = source.shape[0], math.prod(source.shape[1:])
        self._normal, self.foreseen = normal, math.inf  # a smoothing that will be asked for later
        self._spectrum: Spectrum | None = None
        # The spectrum and size of some of the units, and the counts of the rest.
        self._part: tuple[Spectrum, float, list[Floats]] | None = None
        self.small = normal is not None or is_small(self.unknowns)

    @property
    def normal(self) -> Floats:
        """The whole matrix, formed when first asked for."""
        if self._normal is None:
            for term, count in self.pairs:
                self._normal = term.normal(count, self._normal)
        assert self._normal is not None
        return self._normal

    def _blocks(self, counts: Sequence[Floats] | None = None) -> Iterator[Block]:
        for index, (term, count) in enumerate(self.pairs):
            yield from term.blocks(count if counts is None else counts[index])

    def completed(self) -> "Equations":
        """The equations of every unit, if these leave some out. They build on this spectrum."""
        terms, ones = [term for term, _ in self.pairs], [np.ones_like(c) for _, c in self.pairs]
        whole = Equations(self._source, terms, ones)
        if self._spectrum and self._spectrum.complete:
            whole._part = self._spectrum, self.size, [1 - count for _, count in self.pairs]
        return whole

    @cached_property
    def size(self) -> float:
        """‖WA‖²_F."""
        if self.small:
            return float(self.normal.trace())
        return sum(block.energy(self._windows, self._cells) for block in self._blocks())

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
            if smoothing / _FORESIGHT < self.foreseen < smoothing:
                floor = min(floor, _KEPT * self.foreseen**2)
            self._spectrum = known = None
            known = self._spectrum = self._decomposed(floor)
        return known

    def _decomposed(self, floor: float) -> Spectrum:
        window = BandedPenalty(self.penalty(1.0)[: self._cells, : self._cells])
        part, self._part = self._part, None
        if part is None or part[0].floor > floor or not part[0].values.size:
            return decompose(self._blocks(), window, self._windows, floor)
        known, size, rest = part
        blocks = chain([Block(1.0, known.columns, [0], known.values.size)], self._blocks(rest))
        whole = decompose(blocks, window, self._windows, floor)
        return replace(whole, dropped=np.r_[whole.dropped, known.dropped * size / self.size])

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
