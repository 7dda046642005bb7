"""The point sources that cover each subfault."""

from dataclasses import dataclass

import numpy as np

from ffi._earth.crust import Crust
from ffi._source.rupture import Front
from ffi._source.subfaults import Subfaults
from ffi._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class PointRows:
    """Horizontal rows of points, ordered by subfault and then by depth."""

    subfault: Ints
    layer: Ints
    moment_nm: Floats  # of each point in the row, for 1 m of slip
    position_km: Floats  # (rows, points, 3): east, north, depth
    time_s: Floats  # (rows, points): when the front arrives


def _strips(cells: Subfaults, crust: Crust, count: int) -> tuple[Ints, Floats, Floats, Floats]:
    """Subfault, offset down dip (km), share of the width and depth of each horizontal strip.

    A strip that an interface crosses is split there, or the sum would converge slowly and
    jump as a sweep moves a point from one rock to another.
    """
    height = np.maximum(cells.width_km * cells.axes[1][:, 2], 1e-12)
    crossing = (crust.tops_km[1:] - cells.depth_km[:, None]) / height[:, None]
    even = np.broadcast_to(np.linspace(-0.5, 0.5, count + 1), (len(cells), count + 1))
    edges = np.sort(np.hstack([even, np.clip(crossing, -0.5, 0.5)]), axis=1)
    share = np.diff(edges, axis=1)
    subfault, strip = np.nonzero(share > 1e-9)
    share = share[subfault, strip]
    middle = edges[subfault, strip] + share / 2
    depth = cells.depth_km[subfault] + middle * height[subfault]
    return subfault, middle * cells.width_km[subfault], share, depth


def mean_rigidity_pa(cells: Subfaults, crust: Crust) -> Floats:
    """Rigidity averaged over the area of each subfault."""
    subfault, _, share, depth = _strips(cells, crust, 1)
    return np.bincount(subfault, share * crust.rigidity_pa(depth)).astype(np.float64)


def cover(cells: Subfaults, front: Front, crust: Crust, per_side: int) -> PointRows:
    """Cover each subfault evenly with `per_side` × `per_side` points."""
    if per_side > 1:
        subfault, down_km, share, depth = _strips(cells, crust, per_side)
        rigidity = crust.rigidity_pa(depth) * share
    else:
        subfault, down_km, depth = np.arange(len(cells)), np.zeros(len(cells)), cells.depth_km
        rigidity = mean_rigidity_pa(cells, crust)
    along, down = cells.axes
    middle = cells.center_km[subfault] + down_km[:, None] * down[subfault]
    steps = (np.arange(per_side) + 0.5) / per_side - 0.5
    position = middle[:, None] + steps[:, None] * (along * cells.length_km[:, None])[subfault, None]
    return PointRows(
        subfault=subfault,
        layer=crust.layer_at(depth),
        moment_nm=rigidity * cells.area_m2[subfault] / per_side,
        position_km=position,
        time_s=front.at(position, subfault, cells.center_km),
    )
