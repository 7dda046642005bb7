"""What each kind of data offers the solver."""

from typing import Protocol

import numpy as np

from ffi._types import Floats


class Term(Protocol):
    """One data set's part of ‖W(Ax − b)‖², for one source.

    Its rows come in units, such as traces, that resampling takes or leaves whole. `counts`
    says how many times each unit is taken.
    """

    observed: Floats  # a recovery test replaces it

    @property
    def samples(self) -> int:
        """The number of rows."""

    @property
    def stations(self) -> tuple[str, ...]:
        """The station of each unit. Units of one station are resampled together."""

    def normal(self, counts: Floats, onto: Floats | None) -> Floats:
        """AᵀW²A, added to `onto` if that is given."""

    def rhs(self, counts: Floats) -> Floats:
        """AᵀW²b."""

    def predict(self, unknowns: Floats) -> Floats:
        """What `observed` would be for these unknowns."""

    def scramble(self, residual: Floats, random: np.random.Generator) -> Floats:
        """Fresh noise with the size and correlation of a residual."""

    def energies(self) -> Floats:
        """‖Wb‖² of each unit."""

    def misfits(self, unknowns: Floats) -> Floats:
        """‖W(Ax − b)‖² of each unit."""

    @property
    def independent_samples(self) -> float:
        """How many independent values the rows amount to."""
