"""Roughness of slip in space and in time."""

import math
from copy import copy
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from ffi._source.fault import Segment
from ffi._source.source import Source

_TOUCHING_KM = 1e-6
_SURFACE_KM = 0.1  # a top edge any deeper is buried
_USUAL_SUBFAULTS, _FINE_SUBFAULTS = 200, 600


@dataclass(frozen=True)
class _Grid:
    """What smoothing needs of a segment. Trials that only turn or move the fault share it."""

    sheet: str
    offset_km: tuple[float, float]
    size_km: tuple[float, float]
    shape: tuple[int, int]
    rakes: tuple[float, ...]  # relative to the first segment's first
    at_surface: bool


@dataclass(frozen=True, eq=False)
class Roughness:
    """LᵀL in space and in time, each with unit trace, on one shared sparsity pattern."""

    pattern: sparse.csr_array
    in_space: np.ndarray
    in_time: np.ndarray

    def penalty(self, space_weight: float, time_weight: float) -> sparse.csr_array:
        """The weighted sum of the two."""
        matrix = copy(self.pattern)
        matrix.data = space_weight * self.in_space + time_weight * self.in_time
        return matrix


def _reaches_surface(segment: Segment, surface_km: float) -> bool:
    return segment.corner_km[2] - surface_km <= _SURFACE_KM


def _spatial(grids: tuple[_Grid, ...]) -> sparse.csr_array:
    """The finite-volume Laplacian over subfaults, with joined segments laid flat.

    Slip is zero on a buried edge, and free at the surface.
    """
    owner = np.concatenate([np.full(math.prod(g.shape), i) for i, g in enumerate(grids)])
    place = np.concatenate([np.indices(g.shape[::-1])[::-1].reshape(2, -1).T for g in grids])
    size = np.array([np.divide(g.size_km, g.shape) for g in grids])[owner]
    low = np.array([g.offset_km for g in grids])[owner] + place * size
    high, count = low + size, len(owner)
    sheet = np.unique([g.sheet for g in grids], return_inverse=True)[1][owner]
    free_top = np.array([g.at_surface for g in grids])[owner] & (place[:, 1] == 0)
    matrix = sparse.csr_array((count, count))
    for axis, other in ((0, 1), (1, 0)):
        apart = sheet * 1e5
        before, after = _touching(high[:, axis] + apart, low[:, axis] + apart)
        shared = np.minimum(high[before, other], high[after, other])
        shared -= np.maximum(low[before, other], low[after, other])
        before, after, shared = (a[shared > _TOUCHING_KM] for a in (before, after, shared))
        coupling = 2 * shared / (size[before, axis] + size[after, axis])
        links = sparse.csr_array((coupling, (before, after)), shape=(count, count))
        links = links + links.T
        open_low = size[:, other] - np.bincount(after, shared, count)
        open_high = size[:, other] - np.bincount(before, shared, count)
        buried = 2 * (open_low * ~(free_top & (axis == 1)) + open_high) / size[:, axis]
        matrix = matrix + links - sparse.diags_array(links.sum(axis=1) + buried)
    # Rows scale as the root of area, so that ‖Lx‖² is an integral over the fault.
    return sparse.csr_array(sparse.diags_array(size.prod(axis=1) ** -0.5) @ matrix)


def _touching(ends: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair (i, j) for which ends[i] is starts[j]."""
    order = np.argsort(starts)
    first, last = np.searchsorted(starts[order], [ends - _TOUCHING_KM, ends + _TOUCHING_KM])
    partners = np.concatenate([order[a:b] for a, b in zip(first, last, strict=True)])
    return np.repeat(np.arange(ends.size), last - first), partners


def _over_rakes(spatial: sparse.csr_array, grids: tuple[_Grid, ...]) -> sparse.csr_array:
    """The Laplacian of each rake direction, where a neighbour's may be other ones.

    A neighbour's slip is written in this subfault's directions before the two are compared.
    """
    count = max(len(grid.rakes) for grid in grids)
    basis = np.zeros((len(grids), 2, count))
    for index, grid in enumerate(grids):
        angles = np.radians(grid.rakes)
        basis[index, :, : angles.size] = np.cos(angles), np.sin(angles)
    convert = np.round(np.linalg.pinv(basis)[:, None] @ basis[None], 12)
    owner = np.concatenate([np.full(math.prod(g.shape), i) for i, g in enumerate(grids)])
    entries = spatial.tocoo()
    blocks = entries.data[:, None, None] * convert[owner[entries.row], owner[entries.col]]
    matrix = sparse.bsr_array((blocks, spatial.indices, spatial.indptr)).tocsr()
    matrix.eliminate_zeros()
    return matrix


@lru_cache(maxsize=4)
def _roughness(grids: tuple[_Grid, ...], windows: int) -> Roughness:
    space = _over_rakes(_spatial(grids), grids)
    steps = sparse.csr_array(np.diff(np.eye(windows), axis=0))
    in_space = sparse.kron(sparse.eye_array(windows), space.T @ space, format="csr")
    in_time = sparse.kron(steps.T @ steps, sparse.eye_array(space.shape[0]), format="csr")
    # One complex sum gives both parts on the union of their patterns.
    both = sparse.csr_array(in_space / in_space.trace() + 1j * in_time / (in_time.trace() or 1))
    both.eliminate_zeros()
    return Roughness(both.real, both.data.real.copy(), both.data.imag.copy())


def roughness(source: Source) -> Roughness:
    """The smoothing operators of a source's unknowns."""
    segments = source.fault.segments
    grids = tuple(
        _Grid(
            s.sheet,
            s.sheet_offset_km,
            (s.length_km, s.width_km),
            s.shape,
            tuple(rake - segments[0].rakes[0] for rake in s.rakes),
            _reaches_surface(s, source.crust.water_depth_km),
        )
        for s in segments
    )
    return _roughness(grids, source.windows.count)


def fineness(source: Source) -> float:
    """How many times more smoothing a finely cut fault needs to be as smooth as a usual one.

    With norms as the objective has them, that goes as the cube of the subfaults per side.
    """
    subfaults = source.shape[1]
    return (subfaults / _USUAL_SUBFAULTS) ** 1.5 if subfaults > _FINE_SUBFAULTS else 1.0


def buried_edges(source: Source) -> dict[str, np.ndarray]:
    """The subfaults along each edge that is neither at the surface nor joined to a segment."""
    segments, edges = source.fault.segments, {}
    for index, segment in enumerate(segments):
        grid = source.fault.subfaults.grid(index)
        low = np.array(segment.sheet_offset_km)
        high = low + np.array([segment.length_km, segment.width_km])
        joined = [s for s in segments if s.sheet == segment.sheet and s is not segment]
        for axis, first, last in ((0, "start", "end"), (1, "top", "bottom")):
            places = np.linspace(low[1 - axis], high[1 - axis], 2 * grid.shape[axis] + 1)[1::2]
            for name, side, beyond in ((first, 0, low[axis] - 1e-3), (last, -1, high[axis] + 1e-3)):
                points = np.insert(places[:, None], axis, beyond, axis=1)
                covered = np.full(
                    places.size,
                    name == "top" and _reaches_surface(segment, source.crust.water_depth_km),
                )
                for other in joined:
                    inside = points - other.sheet_offset_km
                    covered |= ((inside >= 0) & (inside <= (other.length_km, other.width_km))).all(
                        axis=1
                    )
                if not covered.all():
                    label = name if len(segments) == 1 else f"{name} of {segment.name}"
                    edges[label] = (grid[:, side] if axis == 0 else grid[side])[~covered]
    return edges
