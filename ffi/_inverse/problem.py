"""The inverse problem of one source: data terms, smoothing, the moment term and alignment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ffi._inverse.equations import AnySolver, Equations
from ffi._inverse.moment import MomentTerm
from ffi._inverse.tensor import TensorPull
from ffi._inverse.terms import Term
from ffi._source.source import Source
from ffi._types import Floats

_ALIGNMENT_ROUNDS = 12
_SETTLED_SAMPLES = 0.02
_SETTLED_GAIN = 0.005  # of the misfit


@dataclass(frozen=True)
class Constraints:
    """The weights of all that is not data. None has a unit; docs/method.md defines them."""

    smoothing: float
    time_smoothing: float = 0.0
    moment_nm: float | None = None
    moment_weight: float = 0.0
    moment_measure: str = "subfaults"  # or "tensor"

    @cached_property
    def free(self) -> "Constraints":
        """The same with no moment term."""
        return Constraints(self.smoothing, self.time_smoothing)


class Problem:
    """Equations that can be solved again for other constraints, shifts or data.

    `counts` takes each term's units some number of times; by default, once. `equations` are
    theirs, if already known.
    """

    def __init__(
        self,
        source: Source,
        terms: Sequence[Term],
        counts: Sequence[Floats] | None = None,
        equations: Equations | None = None,
    ) -> None:
        self.source, self.terms = source, tuple(terms)
        self.counts = list(counts or (np.ones(len(term.stations)) for term in terms))
        self.equations = equations or Equations(source, terms, self.counts)
        self._pairs = list(zip(self.terms, self.counts, strict=True))
        self._solver: tuple[Constraints, AnySolver] | None = None

    def penalty(self, constraints: Constraints) -> sparse.csr_array:
        """The smoothing terms as a matrix P, so that they add xᵀPx."""
        return self.equations.penalty(constraints.smoothing, constraints.time_smoothing)

    def misfit(self, unknowns: Floats) -> float:
        """‖W(Ax − b)‖²."""
        return float(sum(term.misfits(unknowns) @ count for term, count in self._pairs))

    def objective(self, constraints: Constraints, unknowns: Floats) -> float:
        """The misfit plus the smoothing terms."""
        return self.misfit(unknowns) + float(unknowns @ (self.penalty(constraints) @ unknowns))

    def right_side(self) -> tuple[Floats, float]:
        """AᵀW²b and ‖Wb‖, at the present shifts."""
        (rhs, energy), *others = [term.right_side(count) for term, count in self._pairs]
        for more_rhs, more_energy in others:
            rhs, energy = rhs + more_rhs, energy + more_energy
        return rhs, math.sqrt(energy)

    def release(self) -> None:
        """Free the memory of the factor that later solutions would reuse."""
        self._solver = None

    def solver(self, constraints: Constraints, start: Floats | None) -> AnySolver:
        """The solver of a smoothing. It is kept, and `start` only guides a new one."""
        free, equations = constraints.free, self.equations
        if self._solver is None or self._solver[0] != free:
            self.release()
            if start is None or start.size != equations.unknowns:
                for smoother in equations.lead_in(free.smoothing):
                    solver = equations.solver(smoother, free.time_smoothing, start)
                    start = solver.solve(*self.right_side(), rough=True)
                    del solver
            self._solver = free, equations.solver(free.smoothing, free.time_smoothing, start)
        return self._solver[1]

    def solve(
        self, constraints: Constraints, start: Floats | None = None, rough: bool = False
    ) -> Floats:
        """The best unknowns at the present shifts. `start` is a guess, which only saves time.

        A `rough` solution of a large problem is close, but not checked to be optimal.
        """
        solver, (rhs, data_norm) = self.solver(constraints, start), self.right_side()
        target, weight = constraints.moment_nm or 0.0, constraints.moment_weight
        unknowns = solver.solve(rhs, data_norm, rough=rough or weight > 0)
        if weight == 0 or not unknowns.any():
            return unknowns
        if constraints.moment_measure == "tensor":
            pull = TensorPull(self.source, solver, rhs, data_norm, unknowns)
            return pull.solve(target, weight, rough)

        def solver_with(extra: sparse.csr_array | None, guess: Floats) -> AnySolver:
            weights = constraints.smoothing, constraints.time_smoothing
            return solver if extra is None else self.equations.solver(*weights, guess, extra)

        free = solver.solve(rhs, data_norm)
        return MomentTerm(self.source, solver_with, rhs, data_norm, free, target, weight).solve()

    def align(self, constraints: Constraints, start: Floats | None = None) -> Floats:
        """Alternate between solving and sliding each record to match, from no shift.

        It returns a rough solution with no moment term.
        """
        sliding = [(term, count) for term, count in self._pairs if term.slides]
        for term, _ in sliding:
            term.shift(np.zeros(len(term.stations)))
        free = constraints.free
        unknowns = self.solve(free, start, rough=True)
        for _ in range(_ALIGNMENT_ROUNDS if sliding else 0):
            slides = [term.align(unknowns, count) for term, count in sliding]
            unknowns = self.solve(free, rough=True)
            if all(s.samples < _SETTLED_SAMPLES or abs(s.gain) < _SETTLED_GAIN for s in slides):
                break
        return unknowns

    def solve_aligned(self, constraints: Constraints, start: Floats | None = None) -> Floats:
        """Align the records, and solve."""
        unknowns = self.align(constraints, start)
        exact = self.equations.small and not constraints.moment_weight
        return unknowns if exact else self.solve(constraints)
