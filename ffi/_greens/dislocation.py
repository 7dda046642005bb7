"""Surface displacement from one rectangular dislocation in a Poisson half-space.

The frame has x along strike, y to its left (the footwall's side) and z up. Its origin is on the
surface, above the middle of the top edge.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ffi._types import Floats

POISSON_RATIO = 0.25

# The exact solution costs as much as 200 point sources, so farther sites get Gauss quadrature,
# good to 3 parts in 10,000. Rows: distance in longest sides from, to; points per side.
_QUADRATURE = ((2.0, 10.0, 3), (10.0, math.inf, 2))
_GAUSS = {count: np.polynomial.legendre.leggauss(count) for *_, count in _QUADRATURE}
_TRACE_KM = 1e-4
# Angular dislocations lose all their digits just short of vertical, and their strike when flat.
_VERTICAL_DIP = 89.99
_FLAT_DIP = 1e-4


class Rectangle(NamedTuple):
    """A dislocation's size, the depth of its top edge, and its dip in degrees."""

    length_km: float
    width_km: float
    top_km: float
    dip: float

    @property
    def radians(self) -> float:
        """The dip, never quite flat."""
        return math.radians(max(self.dip, _FLAT_DIP))


@cache
def _cutde() -> tuple[Any, Any]:
    """cutde's half-space module on the CPU, and the control of its threads."""
    from threadpoolctl import ThreadpoolController

    chosen = os.environ.get("CUTDE_USE_BACKEND")
    os.environ["CUTDE_USE_BACKEND"] = "cpp"
    try:
        from cutde import halfspace
    finally:
        del os.environ["CUTDE_USE_BACKEND"]
        if chosen is not None:
            os.environ["CUTDE_USE_BACKEND"] = chosen
    return halfspace, ThreadpoolController()


@contextmanager
def _halfspace() -> Iterator[Any]:
    halfspace, threads = _cutde()
    # A process that has started OpenMP threads hangs when it is forked.
    with threads.limit(limits=1, user_api="openmp"):
        yield halfspace


def _triangles(plane: Rectangle, x: Floats, y: Floats) -> Floats:
    """The exact solution, from two triangular dislocations (Nikkhoo and Walter, 2015)."""
    dip = plane.radians
    vertical = abs(90 - plane.dip) < 90 - _VERTICAL_DIP
    across = 0.0 if vertical else -plane.width_km * math.cos(dip)
    top, bottom = -plane.top_km, -plane.top_km - plane.width_km * math.sin(dip)
    end = plane.length_km / 2
    corners = np.array(
        [[-end, 0, top], [-end, across, bottom], [end, across, bottom], [end, 0, top]]
    )
    triangles = corners[np.array([[0, 1, 2], [0, 2, 3]])]
    sites = np.column_stack([x, y, np.zeros_like(x)])
    with _halfspace() as halfspace:
        parts = [
            halfspace.disp_free(sites, triangles, np.tile(slip, (2, 1)), POISSON_RATIO)
            for slip in np.eye(3)[:2]
        ]
    return np.stack(parts, axis=-1)


def _exact(plane: Rectangle, x: Floats, y: Floats) -> Floats:
    """The exact solution. On a surface trace, where it jumps, the mean of the two sides."""
    on_trace = np.hypot(y, plane.top_km) < _TRACE_KM
    motion = _triangles(plane, x, np.where(on_trace, _TRACE_KM, y))
    if on_trace.any():
        other_side = _triangles(plane, x[on_trace], np.full(on_trace.sum(), -_TRACE_KM))
        motion[on_trace] = (motion[on_trace] + other_side) / 2
    return motion


def _point_source(x: Floats, y: Floats, depth: Floats, sin: float, cos: float) -> Floats:
    """Okada's (1985) point source, less its factor of −potency / 2π, as (3, 2, ...)."""
    xx, yy = x * x, y * y
    squared = xx + yy + depth * depth
    r = np.sqrt(squared)
    over_r3, over_sum = 1 / (r * squared), 1 / (r + depth)
    elastic = 1 - 2 * POISSON_RATIO
    base = elastic * over_sum / r
    cubic = elastic * (3 * r + depth) * over_r3 * over_sum * over_sum * over_sum
    square = elastic * (2 * r + depth) * over_r3 * over_sum * over_sum
    i1 = y * (base * over_sum - xx * cubic)
    i2 = x * (base * over_sum - yy * cubic)
    i3 = elastic * x * over_r3 - i2
    i4, i5 = -x * y * square, base - xx * square
    common = 3 * (y * sin - depth * cos) * over_r3 / squared
    lateral, reverse = common * x, common * (y * cos + depth * sin)
    motion = [
        [lateral * x + i1 * sin, reverse * x - i3 * (sin * cos)],
        [lateral * y + i2 * sin, reverse * y - i1 * (sin * cos)],
        [lateral * depth + i4 * sin, reverse * depth - i5 * (sin * cos)],
    ]
    return np.array(motion)


def _quadrature(plane: Rectangle, x: Floats, y: Floats, per_side: int) -> Floats:
    nodes, weights = _GAUSS[per_side]
    sin, cos = math.sin(plane.radians), math.cos(plane.radians)
    along = np.repeat(nodes, per_side)[:, None] * plane.length_km / 2
    down = np.tile(nodes + 1, per_side)[:, None] * plane.width_km / 2
    points = _point_source(x - along, y + down * cos, plane.top_km + down * sin, sin, cos)
    area = np.outer(weights, weights).ravel() * plane.length_km * plane.width_km / 4
    return np.einsum("p,cspn->ncs", -area / (2 * np.pi), points)


def rectangle_displacement(plane: Rectangle, x_km: Floats, y_km: Floats) -> Floats:
    """Displacement per unit slip as (sites, 3, 2): x, y and z, for rakes 0 and 90."""
    dip, half = plane.radians, plane.width_km / 2
    across, depth = y_km + half * math.cos(dip), plane.top_km + half * math.sin(dip)
    sides = np.sqrt(x_km**2 + across**2 + depth**2) / max(plane.length_km, plane.width_km)
    motion = np.full((len(x_km), 3, 2), np.nan)
    if (near := sides < _QUADRATURE[0][0]).any():
        motion[near] = _exact(plane, x_km[near], y_km[near])
    for start, end, per_side in _QUADRATURE:
        if (ring := (start <= sides) & (sides < end)).any():
            motion[ring] = _quadrature(plane, x_km[ring], y_km[ring], per_side)
    return motion
