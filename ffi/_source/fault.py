"""Fault planes, how they join, and how the front crosses them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from ffi._source.rupture import Front
from ffi._source.subfaults import Subfaults, plane_axes
from ffi._types import Floats

Edge = Literal["start", "end", "top", "bottom"]

_axes = lru_cache(maxsize=64)(plane_axes)


@dataclass(frozen=True)
class Segment:
    """One plane. Places on it are km along strike and down dip from its top start corner."""

    name: str
    strike: float
    dip: float
    rakes: tuple[float, ...]  # one fixed rake, or the two ends of a range
    length_km: float
    width_km: float
    shape: tuple[int, int]  # subfaults along strike and down dip
    corner_km: tuple[float, ...] = (0.0, 0.0, 0.0)  # east, north, depth
    front_origin_km: tuple[float, float] = (0.0, 0.0)  # off the plane if the front crosses a join
    front_delay_s: float = 0.0
    sheet: str = ""  # shared by joined segments
    sheet_offset_km: tuple[float, float] = (0.0, 0.0)  # of the corner, with the sheet laid flat

    def point(self, along_km: float | Floats, down_km: float | Floats) -> Floats:
        """East, north and depth of places on the plane."""
        along, down = _axes(self.strike, self.dip)
        offset = np.multiply.outer(along_km, along) + np.multiply.outer(down_km, down)
        return np.asarray(self.corner_km + offset)

    def anchored(self, along_km: float, down_km: float, target_km: Floats) -> "Segment":
        """The plane moved so that a place on it lies at `target_km`."""
        corner = self.corner_km + target_km - self.point(along_km, down_km)
        return replace(self, corner_km=tuple(corner.tolist()))

    def joined(self, neighbor: "Segment", edge: Edge) -> "Segment":
        """The plane attached to a neighbour's edge, with the front running on across it."""
        theirs, ours = {
            "end": ((neighbor.length_km, 0.0), (0.0, 0.0)),
            "start": ((0.0, 0.0), (self.length_km, 0.0)),
            "bottom": ((0.0, neighbor.width_km), (0.0, 0.0)),
            "top": ((0.0, 0.0), (0.0, self.width_km)),
        }[edge]
        along, down = theirs[0] - ours[0], theirs[1] - ours[1]
        origin, offset = neighbor.front_origin_km, neighbor.sheet_offset_km
        return replace(
            self.anchored(*ours, neighbor.point(*theirs)),
            front_origin_km=(origin[0] - along, origin[1] - down),
            front_delay_s=neighbor.front_delay_s,
            sheet=neighbor.sheet,
            sheet_offset_km=(offset[0] + along, offset[1] + down),
        )

    def nearest(self, target_km: Floats) -> tuple[float, float]:
        """The place on the plane that is nearest to a point."""
        along, down = (
            axis @ (target_km - self.corner_km) for axis in plane_axes(self.strike, self.dip)
        )
        return float(np.clip(along, 0, self.length_km)), float(np.clip(down, 0, self.width_km))

    def cut(self, index: int) -> Subfaults:
        """The subfaults, along strike first, from the top row down."""
        count = self.shape[0] * self.shape[1]
        row, column = np.divmod(np.arange(count), self.shape[0])
        length, width = self.length_km / self.shape[0], self.width_km / self.shape[1]
        center = self.point((column + 0.5) * length, (row + 0.5) * width)
        constants = np.array([[self.strike], [self.dip], [length], [width]], float).repeat(count, 1)
        return Subfaults(np.full(count, index), column, row, center, *constants)


@dataclass(frozen=True)
class Fault:
    """Segments, the first of which holds the hypocentre."""

    segments: tuple[Segment, ...]

    @cached_property
    def subfaults(self) -> Subfaults:
        """Every subfault, segment by segment."""
        return Subfaults.concatenate([s.cut(index) for index, s in enumerate(self.segments)])

    @cached_property
    def directions(self) -> Floats:
        """Basis slip as (subfaults, directions, 2): its parts at rakes 0 and 90.

        Beside a segment with a range of rakes, a fixed rake has a zero second direction.
        """
        basis = np.zeros((len(self.segments), max(len(s.rakes) for s in self.segments), 2))
        for index, segment in enumerate(self.segments):
            for direction, rake in enumerate(map(math.radians, segment.rakes)):
                basis[index, direction] = math.cos(rake), math.sin(rake)
        return basis[self.subfaults.segment]

    @property
    def middle_direction(self) -> Floats:
        """Unit slip in the middle of each subfault's range of rakes: (subfaults, 2)."""
        total = self.directions.sum(axis=1)
        return np.asarray(total / np.linalg.norm(total, axis=1, keepdims=True))

    def front(self, velocity_km_s: float) -> Front:
        """The rupture front at a constant velocity."""
        owner = self.subfaults.segment
        origin = np.array([s.point(*s.front_origin_km) for s in self.segments])[owner]
        delay = np.array([s.front_delay_s for s in self.segments])[owner]
        distance = np.linalg.norm(self.subfaults.center_km - origin, axis=1)
        return Front(delay + distance / velocity_km_s, origin, velocity_km_s)

    def refined(self, factor: int) -> "Fault":
        """The same planes with each subfault cut into factor × factor."""
        return Fault(
            tuple(
                replace(s, shape=(s.shape[0] * factor, s.shape[1] * factor)) for s in self.segments
            )
        )
