"""Time, slowness and spreading of teleseismic phases."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ffi._earth.mantle import load_mantle
from ffi._types import Floats

NEAREST_DEG = 25.0
LATER_PHASES = {"P": ("PcP", "PP"), "SH": ("ScS",)}
_SHEAR = ("SH", "ScS")
_GRID_DEG = np.arange(0.0, 110.01, 0.25)
_SMOOTHING_DEG = 4.0
_CRUST_KM = 20.0


@dataclass(frozen=True)
class Ray:
    """One phase at one distance."""

    name: str
    distance_deg: float
    time_s: float
    parameter_s_rad: float
    curvature_s_rad2: float  # |dp/dΔ|, smoothed in distance
    loss: float  # proportional to t*, among phases of one wave type


def _leg_count(name: str) -> int:
    return 4 if name == "PP" else 2


@lru_cache(maxsize=32)
def _legs(model: str, name: str) -> tuple[Floats, Floats]:
    """Ray parameters of a phase, falling, and its integrals for a source at the surface."""
    mantle = load_mantle(model)
    turning = mantle.horizontal_slowness(name in _SHEAR)
    grazing = turning.min()
    if name in ("PcP", "ScS"):
        rays = grazing * np.sin(np.linspace(np.pi / 2, 0, 120))
    else:
        # Rays that turn in the crust never arrive first this far away.
        faces = np.minimum.accumulate(turning.ravel())[mantle.depth_km.ravel() >= _CRUST_KM]
        faces = np.unique(faces)[::-1]
        rays = np.interp(np.arange(0.01, faces.size - 1, 0.25), np.arange(faces.size), faces)
    return rays, _leg_count(name) * mantle.descend(name in _SHEAR, rays)


def _first_arrivals(rays: Floats, arc: Floats, time: Floats, loss: Floats) -> Floats:
    """Rows of time, ray parameter and loss on the distance grid; NaN where no ray arrives."""
    grid = np.radians(_GRID_DEG)
    span = np.diff(arc)
    # Across the shadow of a slow layer, time jumps by more than the slowness explains.
    joined = np.abs(np.diff(time) - span * (rays[:-1] + rays[1:]) / 2) < 0.2
    step, cell = np.nonzero(
        joined[:, None] & ((grid - arc[:-1, None]) * (grid - arc[1:, None]) <= 0)
    )
    share = (grid[cell] - arc[step]) / np.where(span == 0, 1, span)[step]
    ray = rays[step] + share * np.diff(rays)[step]
    arrival = time[step] + (grid[cell] - arc[step]) * (rays[step] + ray) / 2
    order = np.lexsort((arrival, cell))
    first = order[np.unique(cell[order], return_index=True)[1]]
    table = np.full((3, grid.size), np.nan)
    table[:, cell[first]] = arrival[first], ray[first], loss[step[first]]
    return table


def _smooth_slope(values: Floats) -> Floats:
    """The slope per radian of a line fitted around each grid point, skipping NaN."""
    offsets = np.arange(-64, 65) * _GRID_DEG[1]
    weight = np.exp(-0.5 * (offsets / _SMOOTHING_DEG) ** 2)
    known = np.isfinite(values)
    n, x, xx, y, xy = (
        np.correlate(series, weight * offsets**power, mode="same")
        for series, powers in ((known * 1.0, (0, 1, 2)), (np.nan_to_num(values), (0, 1)))
        for power in powers
    )
    slope = np.divide(n * xy - x * y, n * xx - x * x, out=np.full(n.size, np.nan), where=known)
    return np.degrees(slope)


@lru_cache(maxsize=256)
def _table(model: str, name: str, depth_km: float) -> Floats:
    mantle = load_mantle(model)
    rays, whole = _legs(model, name)
    limit = mantle.horizontal_slowness(name in _SHEAR)[mantle.depth_km[:, 0] <= depth_km].min()
    below = rays < limit
    if not below[0] and name not in ("PcP", "ScS"):
        # Distance changes fastest among the rays that leave almost level.
        level = limit - (limit - rays[below][0]) * np.array([1e-6, 0.06, 0.25, 0.56])
        rays = np.r_[level, rays[below]]
        whole = np.hstack(
            [_leg_count(name) * mantle.descend(name in _SHEAR, level), whole[:, below]]
        )
    else:
        rays, whole = rays[below], whole[:, below]
    table = _first_arrivals(rays, *(whole - mantle.descend(name in _SHEAR, rays, depth_km)))
    table[:, _GRID_DEG < NEAREST_DEG] = np.nan
    return np.vstack([table[0], table[1], np.abs(_smooth_slope(table[1])), table[2]]).T.copy()


def find_ray(model: str, name: str, depth_km: float, distance_deg: float) -> Ray | None:
    """The first arrival of "P", "SH", "PcP", "PP" or "ScS" in a TauP model.

    None where the phase does not arrive, as in the core shadow, or nearer than `NEAREST_DEG`.
    """
    cell, share = divmod(distance_deg / _GRID_DEG[1], 1.0)
    if not 0 <= cell < _GRID_DEG.size - 1:
        return None
    near, far = _table(model, name, float(depth_km))[int(cell) : int(cell) + 2]
    values = (near + share * (far - near)).tolist()
    return None if math.isnan(sum(values)) else Ray(name, distance_deg, *values)


def no_ray_reason(name: str, distance_deg: float) -> str:
    """Why `find_ray` has no direct wave at a distance."""
    if distance_deg < 2 * NEAREST_DEG:
        return f"{distance_deg:.1f}° is too near for teleseismic rays ({NEAREST_DEG:g}° at least)"
    return f"{distance_deg:.1f}° is in the core shadow for {name}"
