"""Non-negative least squares on the normal equations, with every answer checked."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ffi._errors import SolverError
from ffi._kernels.nnls import Quadratic
from ffi._types import Floats

# Gradients are compared after scaling every column, and the data, to unit norm.
_STOP = 1e-11
OPTIMAL = 1e-6
_UNKNOWNS_PER_SWEEP = 300


def require_finite(finite: bool) -> None:
    """Refuse equations that hold NaN or infinity."""
    if not finite:
        raise SolverError("The equations hold NaN or infinity, so they have no solution.")


class Solver:
    """Minimises ½ xᵀ(N + P + ccᵀ)x − gᵀx over x ≥ 0, for one N and P and any g and c.

    N is dense and P sparse, both symmetric. Each solution starts from the last one's free set.
    """

    def __init__(
        self, normal: Floats, penalty: sparse.csr_array | None = None, start: Floats | None = None
    ) -> None:
        size = len(normal)
        penalty = sparse.csr_array((size, size)) if penalty is None else penalty
        starts, columns = (np.asarray(a, dtype=np.intc) for a in (penalty.indptr, penalty.indices))
        self._quadratic = Quadratic(normal, starts, columns, penalty.data)
        self._start = start.copy() if start is not None and start.size == size else np.zeros(size)
        self._no_row = np.zeros(size)
        self._free: NDArray[np.uint8] | None = None

    def _first_free_set(self, rhs: Floats) -> NDArray[np.uint8]:
        """A sweep costs n² and a factorisation n³, so large problems earn more sweeps."""
        if sweeps := min(rhs.size // _UNKNOWNS_PER_SWEEP, 60):
            # Neighbouring unknowns are alike, and would undo one another if taken in order.
            order = np.random.default_rng(0).permutation(rhs.size).astype(np.intc)
            self._quadratic.relax(rhs, self._start, order, sweeps)
        return (self._start > 0).astype(np.uint8)

    def solve(
        self, rhs: Floats, data_norm: float, row: Floats | None = None, rough: bool = False
    ) -> Floats:
        """The minimum for g = `rhs` and c = `row`. `data_norm` is ‖b‖ of the least squares.

        It is exact even if a `rough` one would do.
        """
        quadratic = self._quadratic
        row = self._no_row if row is None else row
        require_finite(quadratic.is_finite(rhs, row, data_norm))
        if self._free is None:
            self._free = self._first_free_set(rhs)
        x = quadratic.pivot(rhs, row, self._free, _STOP * data_norm)
        if x is None or quadratic.violation(x, rhs, row, data_norm) > 100 * _STOP:
            x = quadratic.lawson_hanson(rhs, row, _STOP * data_norm / 100)
            if (missed := quadratic.violation(x, rhs, row, data_norm)) > OPTIMAL:
                raise SolverError(
                    f"The solution misses the optimality conditions by {missed:.1e}. "
                    "Raise inversion.smoothing, or use fewer subfaults or windows."
                )
            self._free[:] = x > 0
        return x
