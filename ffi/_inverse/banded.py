"""The smoothing penalty as a band matrix."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ffi._errors import SolverError
from ffi._kernels import banded
from ffi._types import Floats, Ints


class BandedPenalty:
    """A sparse positive matrix, with an `order` of the unknowns that makes it a narrow band."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix = sparse.csr_array(matrix, copy=True)
        matrix.eliminate_zeros()
        self.order: Ints = reverse_cuthill_mckee(matrix, symmetric_mode=True).astype(np.int64)
        self._layout = [np.asarray(a, dtype=np.intc) for a in (matrix.indptr, matrix.indices)]
        self.diagonal = matrix.diagonal()
        # The second direction of a fixed rake is seen by nothing, and stays at zero.
        self._unseen = np.where(self.diagonal == 0, self.diagonal.max(), 0.0)

    def factor(self, chosen: Ints, extra: Floats | float = 0.0) -> Floats:
        """The band of the Cholesky factor L of some unknowns, with `extra` on their diagonal."""
        starts, columns = self._layout
        band = banded.factorize(
            starts, columns, self.matrix.data, chosen, self._unseen[chosen] + extra
        )
        if band is None:
            raise SolverError("The smoothing is singular. Raise inversion.smoothing.")
        return band


def band_solve(band: Floats, values: Floats) -> Floats:
    """(LLᵀ)⁻¹ times a vector, or a few columns."""
    return np.asarray(lapack.dpbtrs(band.T, values)[0]) if values.size else values
