"""When each point of the fault may slip."""

from dataclasses import dataclass

import numpy as np

from ffi._kernels import points
from ffi._types import Floats, Ints
from ffi._views.text import Brief


@dataclass(frozen=True)
class Windows:
    """Triangles of slip rate with a base of `triangle_s`, each `step_s` after the last."""

    count: int
    triangle_s: float
    step_s: float

    @property
    def duration_s(self) -> float:
        """How long a point may slip."""
        return (self.count - 1) * self.step_s + self.triangle_s


@dataclass(frozen=True, eq=False, repr=False)
class Front(Brief):
    """A rupture front: within each subfault, a circle that spreads from that subfault's origin."""

    time_s: Floats  # at each subfault's centre, after the origin time
    origin_km: Floats  # (subfaults, 3): east, north, depth
    velocity_km_s: float

    def at(self, points_km: Floats, subfault: Ints, center_km: Floats) -> Floats:
        """Arrival times at points of shape (rows, points, 3), each row within one subfault."""
        places, center, time, origin = (
            np.asarray(a, dtype=float) for a in (points_km, center_km, self.time_s, self.origin_km)
        )
        owner = np.asarray(subfault, dtype=np.int64)
        return points.onsets(places, owner, center, time, origin, 1 / self.velocity_km_s)
