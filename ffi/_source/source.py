"""What the unknowns of an inversion stand for."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ffi._earth.crust import Crust
from ffi._source.event import Event
from ffi._source.fault import Fault
from ffi._source.model import SlipModel
from ffi._source.points import mean_rigidity_pa
from ffi._source.rupture import Front, Windows
from ffi._types import Floats


@dataclass(frozen=True)
class Source:
    """A fault in a crust, with its timing.

    The unknowns are metres of slip, ordered as an array of `shape`.
    """

    event: Event
    crust: Crust
    fault: Fault
    velocity_km_s: float  # infinite where only final slip is sought
    windows: Windows
    points_per_side: int | None = None  # None: enough for the band

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """Windows, subfaults and rake directions."""
        segments = self.fault.segments
        subfaults = sum(segment.shape[0] * segment.shape[1] for segment in segments)
        return self.windows.count, subfaults, max(len(segment.rakes) for segment in segments)

    @cached_property
    def front(self) -> Front:
        """The rupture front."""
        return self.fault.front(self.velocity_km_s)

    @cached_property
    def rigidity_pa(self) -> Floats:
        """The mean rigidity of each subfault."""
        return mean_rigidity_pa(self.fault.subfaults, self.crust)

    def slip_model(self, unknowns: Floats, synthetic: bool = False) -> SlipModel:
        """The model that a vector of unknowns describes."""
        return SlipModel(
            event=self.event,
            subfaults=self.fault.subfaults,
            window_slip_m=np.einsum(
                "wsd,sdk->wsk", unknowns.reshape(self.shape), self.fault.directions
            ),
            rigidity_pa=self.rigidity_pa,
            triangle_s=np.full(self.shape[1], self.windows.triangle_s),
            window_step_s=self.windows.step_s,
            front=self.front if math.isfinite(self.velocity_km_s) else None,
            crust=self.crust,
            synthetic=synthetic,
        )
