"""Non-negative least squares that never forms the normal matrix.

A model of the problem, the sparse penalty plus the leading part BBᵀ of the normal matrix, is
cheap to factor on any free set. Pivoting solves the model, with the part that it lacks moved to
the right-hand side. Conjugate gradients on the true products then finish the answer, which is
checked against the true optimality conditions.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from ffi._errors import SolverError
from ffi._inverse.banded import BandedPenalty, band_solve
from ffi._inverse.solver import OPTIMAL, require_finite
from ffi._kernels import banded
from ffi._progress import heartbeat
from ffi._types import Flags, Floats, Ints

_STOP = 1e-10  # as `_violation` measures it
_ROUGH = 1e-3  # of the penalty's norm of the solution: the change that a rough one may yet have
_ROUNDS, _PIVOTS, _PATIENCE = 60, 60, 5
_CONJUGATE_STEPS, _INTERIOR_STEPS = 500, 80


def _violation(x: Floats, gradient: Floats, scale: Floats) -> float:
    """How far from optimal x is: the worst gradient that should not be, over its `scale`."""
    wrong = np.where(x > 0, np.abs(gradient), -gradient) / np.where(scale > 0, scale, np.inf)
    return float(wrong.max()) if x.min() >= 0 else np.inf


class _Factor:
    """The model P + BBᵀ on some unknowns, inverted by Woodbury's formula."""

    def __init__(
        self, penalty: BandedPenalty, columns: Floats, chosen: Ints, extra: Floats | float = 0.0
    ) -> None:
        self.chosen, self.columns, self.band = chosen, columns, penalty.factor(chosen, extra)
        core = banded.gram(self.band, columns, chosen)
        core[np.diag_indices_from(core)] += 1
        self.core = linalg.cho_factor(core, overwrite_a=True, check_finite=False)

    def unsmoothed(self, values: Floats) -> Floats:
        """P⁻¹ times values, with zero in the rows that were not chosen."""
        out = np.zeros_like(values)
        out[self.chosen] = band_solve(self.band, values[self.chosen])
        return out

    def solve(self, values: Floats) -> Floats:
        """x, the model's inverse times values, over BBᵀx, which comes on the way."""
        seen = banded.combine(self.columns, self.unsmoothed(values))
        if seen.size:
            seen = linalg.cho_solve(self.core, seen, check_finite=False)
        heard = self.columns @ seen
        return np.array([self.unsmoothed(values - heard), heard])

    def solver(self, row: Floats) -> Callable[[Floats], Floats]:
        """The same with ccᵀ added, by Sherman and Morrison's formula."""
        if not row.any():
            return self.solve
        pulled = self.solve(row)

        def solve(values: Floats) -> Floats:
            plain = self.solve(values)
            return plain - pulled * (row @ plain[0]) / (1 + row @ pulled[0])

        return solve


def unbounded_response(penalty: sparse.csr_array, columns: Floats) -> Callable[[Floats], Floats]:
    """What a linear inversion makes of the data of some models, each a column."""
    band = BandedPenalty(penalty)
    factor = _Factor(band, columns, band.order)
    spread = factor.unsmoothed(columns)
    return lambda models: spread @ linalg.cho_solve(factor.core, columns.T @ models)


class LowRankSolver:
    """Minimises ½ xᵀ(N + P + ccᵀ)x − gᵀx over x ≥ 0, as `Solver` does, from products with N.

    The model is `stand_in` + BBᵀ, with B the `columns`. `stand_in` is P, or more where B falls
    short of N by more than P.
    """

    def __init__(
        self,
        product: Callable[[Floats], Floats],
        penalty: sparse.csr_array,
        stand_in: sparse.csr_array,
        columns: Floats,
        start: Floats | None,
    ) -> None:
        self._product, self._penalty, self._columns = product, penalty, columns
        self._band = BandedPenalty(stand_in)
        self._diagonal = self._band.diagonal + np.einsum("ij,ij->i", columns, columns)
        size = len(columns)
        self._x = start if start is not None and start.size == size else np.zeros(size)
        self._free: Flags = self._x > 0 if self._x.any() else self._diagonal > 0
        self._lack = self._true(self._x) - self._model(self._x) if self._x.any() else self._x
        self._factor: _Factor | None = None
        self._trusted = stand_in is penalty  # so rounds of the model alone converge quickly
        self._beat = heartbeat("Solving")
        self.factorizations = 0

    def _true(self, x: Floats) -> Floats:
        return self._product(x) + self._penalty @ x

    def _model(self, x: Floats) -> Floats:
        return self._columns @ banded.combine(self._columns, x) + self._band.matrix @ x

    def _factored(self, chosen: Ints, extra: Floats | float = 0.0) -> _Factor:
        self._factor = None
        self.factorizations += 1
        self._beat()
        return _Factor(self._band, self._columns, chosen, extra)

    def _inverse(self, row: Floats) -> Callable[[Floats], Floats]:
        order = self._band.order
        chosen = order[self._free[order]]
        if self._factor is None or not np.array_equal(self._factor.chosen, chosen):
            self._factor = self._factored(chosen)
        return self._factor.solver(row)

    def _pivot(self, rhs: Floats, row: Floats, slack: Floats, rough: bool) -> Floats | None:
        """The model's minimum by block principal pivoting; None if that goes round in circles."""
        fewest, tries = rhs.size + 1, _PATIENCE
        for _ in range(_PIVOTS):
            x, heard = self._inverse(row)(rhs)
            gradient = heard + self._band.matrix @ x + row * (row @ x) - rhs
            wrong = np.where(self._free, x < 0, gradient < -slack)
            if not (count := int(np.count_nonzero(wrong))):
                return x
            if rough and self._is_near(x, gradient, row, wrong):
                return np.maximum(x, 0)
            self._free = self._free ^ wrong
            fewest, tries = (count, _PATIENCE) if count < fewest else (fewest, tries - 1)
            if not tries:
                break
        return None

    def _is_near(self, x: Floats, gradient: Floats, row: Floats, wrong: Flags) -> bool:
        """Whether cutting off what is negative would leave the objective near its least."""
        cut, missed = np.minimum(x, 0), wrong & ~self._free
        loss = (gradient[missed] ** 2 / self._band.diagonal[missed]).sum()
        allowed = _ROUGH * (x @ (self._band.matrix @ x))
        if not loss < allowed:
            return False
        seen = banded.combine(self._columns, cut)
        loss += seen @ seen + cut @ (self._band.matrix @ cut) + (row @ cut) ** 2
        return bool(loss < allowed)

    def _from_within(self, rhs: Floats, row: Floats) -> Floats:
        """The model's minimum by a primal-dual interior method: slower, but it cannot cycle."""
        seen = self._diagonal > 0
        chosen = self._band.order[seen[self._band.order]]
        unit = np.abs(rhs).sum() / (self._model(1.0 * seen) + row * (row @ seen)).sum()
        x, z = np.full(rhs.size, abs(unit)), np.full(rhs.size, np.abs(rhs).mean())
        first_gap = x @ z
        for _ in range(_INTERIOR_STEPS):
            solve = self._factored(chosen, (z / x)[chosen]).solver(row)
            gradient, target = self._model(x * seen) + row * (row @ x) - rhs, np.zeros_like(x)
            for corrector in (False, True):
                dx = solve(target / x - gradient)[0]
                dz = (target - z * dx) / x - z
                step = 1 / max((-dx / x).max(), (-dz / z).max(), 1.0)
                if not corrector:
                    share = (x + step * dx) @ (z + step * dz) / (x @ z)
                    target = share**3 * (x @ z) / x.size - dx * dz
            del solve
            x, z = x + 0.99 * step * dx, z + 0.99 * step * dz
            if x @ z < 1e-15 * first_gap:
                break
        self._free = seen & (x * self._band.diagonal > z)
        return np.asarray(x * self._free)

    def _solve_model(self, rhs: Floats, row: Floats, slack: Floats, rough: bool) -> Floats:
        x = self._pivot(rhs, row, slack, rough)
        if x is None:
            inner, free = self._from_within(rhs, row), self._free
            if (x := self._pivot(rhs, row, slack, rough)) is None:
                self._free, x = free, inner
        return x

    def _finish(self, x: Floats, gradient: Floats, row: Floats, slack: Floats) -> None:
        """Zero the true gradient of the free unknowns by conjugate gradients, in place."""
        inverse, direction, before = self._inverse(row), np.zeros_like(x), 1.0
        for _ in range(_CONJUGATE_STEPS):
            if (np.abs(gradient) <= slack)[self._free].all():
                return
            guess = inverse(-gradient)[0]
            size = -float(gradient @ guess)
            direction, before = guess + size / before * direction, size
            change = self._true(direction) + row * (row @ direction)
            step = size / (direction @ change)
            x += step * direction
            gradient += step * change
            self._beat()

    def solve(
        self, rhs: Floats, data_norm: float, row: Floats | None = None, rough: bool = False
    ) -> Floats:
        """The minimum for g = `rhs` and c = `row`. A `rough` one serves to align or to compare."""
        row = np.zeros_like(rhs) if row is None else row
        scale = np.sqrt(self._diagonal + row**2) * data_norm
        require_finite(bool(np.isfinite(scale + rhs).all()))
        slack, least, x = _STOP * scale, np.inf, None
        for _ in range(_ROUNDS):
            if self._trusted or x is None:
                x = self._solve_model(rhs - self._lack, row, slack, rough and self._trusted)
            true = self._true(x)
            lack = true - self._model(x)
            change, self._lack, self._x = lack - self._lack, lack, x
            if self._trusted:
                if change @ self._inverse(row)(change)[0] > _ROUGH * (x @ (self._penalty @ x)):
                    continue
                if rough:
                    return x
            gradient, x = true + row * (row @ x) - rhs, x.copy()
            self._finish(x, gradient, row, slack)
            self._lack = gradient + rhs - row * (row @ x) - self._model(x)
            missed = _violation(x, gradient, scale)
            if missed <= 2 * _STOP or (missed <= OPTIMAL and (rough or missed >= least)):
                self._x = x
                return x
            least = min(least, missed)
            if not self._trusted:
                # A model that lacks much cannot choose the free set, so pivot on the problem.
                self._free = np.where(self._free, x > 0, gradient < -slack)
                x = x * self._free
        raise SolverError(
            f"The solution misses the optimality conditions by {least:.1e}. Raise "
            "inversion.smoothing, or use fewer subfaults or windows."
        )
