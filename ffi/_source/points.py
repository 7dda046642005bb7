"""The point sources that cover each subfault."""

from dataclasses import dataclass

import numpy as np

from ffi._earth.crust import Crust
from ffi._kernels import points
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


def _strips(cells: Subfaults, crust: Crust, count: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Subfault, layer, place down dip (−½ to ½) and rigidity × share of each horizontal strip.

    A strip that an interface crosses is split there, or the sum would converge slowly and
    jump as a sweep moves a point from one rock to another.
    """
    subfault, layer, middle, share = points.strips(
        cells.center_km, cells.height_km, crust.tops_km, int(crust.water_depth_km > 0), count
    )
    return subfault, layer, middle, share * crust.layer_rigidity_pa[layer]


def mean_rigidity_pa(cells: Subfaults, crust: Crust) -> Floats:
    """Rigidity averaged over the area of each subfault."""
    subfault, _, _, rigidity = _strips(cells, crust, 1)
    return np.bincount(subfault, rigidity).astype(np.float64)


def cover(cells: Subfaults, front: Front, crust: Crust, per_side: int) -> PointRows:
    """Cover each subfault evenly with `per_side` × `per_side` points."""
    if per_side > 1:
        subfault, layer, middle, rigidity = _strips(cells, crust, per_side)
    else:
        subfault, layer = np.arange(len(cells)), crust.layer_at(cells.depth_km)
        middle, rigidity = np.zeros(len(cells)), mean_rigidity_pa(cells, crust)
    position = points.spread(
        cells.center_km, *cells.axes, cells.length_km, cells.width_km, subfault, middle, per_side
    )
    return PointRows(
        subfault=subfault,
        layer=layer,
        moment_nm=rigidity * cells.area_m2[subfault] / per_side,
        position_km=position,
        time_s=front.at(position, subfault, cells.center_km),
    )
