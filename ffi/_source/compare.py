"""Comparing slip models that have different subfaults."""

import math
from collections.abc import Iterator

import numpy as np

from ffi._earth.geodesy import to_geographic, to_local
from ffi._source.model import SlipModel
from ffi._source.subfaults import Subfaults
from ffi._types import Flags, Floats, Ints

_SAMPLES = 12  # per side: exact for grids that are 2, 3, 4 or 6 times finer
_MOST_SAMPLES = 60
_REACH = 0.25  # how far apart two planes may lie, as a share of the square root of a fault's area
_LEAST_REACH_KM = 5.0
_SEAM = 0.1  # the gap between neighbours that is bridged, as a share of a subfault's side


def _corners_in_frame(onto: SlipModel, frame: SlipModel) -> Floats:
    """One model's subfault corners, measured from the other's epicentre."""
    east, north, depth = np.moveaxis(onto.subfaults.corners_km, -1, 0)
    place = to_geographic(onto.event.latitude, onto.event.longitude, east, north)
    return np.stack([*to_local(frame.event.latitude, frame.event.longitude, *place), depth], -1)


def _owners(cells: Subfaults, rectangles: Floats, per_side: int) -> Iterator[Ints]:
    """For a grid of points on each rectangle, the subfault that faces each; −1 where none does."""
    steps = (np.arange(per_side) + 0.5) / per_side
    shares = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    axes = np.stack([*cells.axes, np.cross(*cells.axes)])
    origin = np.einsum("ask,sk->as", axes, cells.center_km)
    half = np.stack([cells.length_km, cells.width_km, np.zeros(len(cells))]) / 2
    # Only a seam is bridged: past the fault's own rim there is no slip.
    limits = half * np.ones((2, 1, 1))
    limits[:, :2] *= np.where(_rims(cells), 1, 1 + 2 * _SEAM)
    limits[:, 2] = max(_REACH * math.sqrt(cells.area_m2.sum()) / 1e3, _LEAST_REACH_KM)
    flat_axes = axes.reshape(-1, 3).T.copy()
    for corners in rectangles:
        span = (corners @ flat_axes).reshape(4, 3, -1) - origin
        near = np.flatnonzero(((span.max(0) >= -limits[0]) & (span.min(0) <= limits[1])).all(0))
        if not near.size:
            yield np.array([-1])
            continue
        points = corners[0] + shares @ (corners[[1, 3]] - corners[0])
        offset = axes[:, near] @ points.T - origin[:, near, None]
        before, after = limits[:, :, near, None]
        faces = ((-before <= offset) & (offset <= after)).all(axis=0)
        beyond = np.maximum(np.abs(offset) - half[:, near, None], 0)
        distance = np.where(faces, np.square(beyond).sum(axis=0), np.inf)
        yield np.where(faces.any(axis=0), near[distance.argmin(axis=0)], -1)


def _rims(cells: Subfaults) -> Flags:
    """Which subfaults are first, and which last, along strike and down dip: (2, 2, subfaults)."""
    place = np.column_stack([cells.along_strike, cells.down_dip])
    last = np.zeros((cells.segment.max() + 1, 2), dtype=np.int64)
    np.maximum.at(last, cells.segment, place)
    return np.stack([place.T == 0, place.T == last[cells.segment].T])


def slip_on(model: SlipModel, onto: SlipModel) -> Floats:
    """The slip of `model` in metres, averaged over each subfault of `onto`.

    Each place takes the slip of the nearest subfault that it faces, across the gap between the two
    planes. Past that fault's edges, or far from its plane, slip is zero. Rakes are not compared.
    """
    cells = model.subfaults
    finer = math.sqrt(onto.subfaults.area_m2.max() / np.median(cells.area_m2))
    per_side = min(_SAMPLES * math.ceil(finer / 6.01), _MOST_SAMPLES)
    slip = np.append(model.slip_m, 0.0)
    rectangles = _corners_in_frame(onto, model)
    return np.array([slip[owners].mean() for owners in _owners(cells, rectangles, per_side)])


def slip_correlation(model: SlipModel, other: SlipModel) -> float:
    """Pearson's correlation of slip over the subfaults of `model`, weighted by their area.

    It is NaN if either has the same slip everywhere on them.
    """
    slips = np.array([model.slip_m, slip_on(other, model)])
    if (np.ptp(slips, axis=1) <= 1e-9 * slips.max(axis=1)).any():
        return math.nan
    covariance = np.cov(slips, aweights=model.subfaults.area_m2, ddof=0)
    return float(np.clip(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]), -1, 1))
