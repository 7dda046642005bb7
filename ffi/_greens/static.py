"""Static displacement of the surface of a Poisson half-space."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ffi._errors import InputError
from ffi._greens.dislocation import Rectangle, rectangle_displacement
from ffi._greens.sites import distinct_sites, local_sites
from ffi._progress import progress
from ffi._source.event import Event
from ffi._source.model import SlipModel
from ffi._source.subfaults import Subfaults
from ffi._types import Floats, Ints

_BATCH = 4096  # sites at a time, so that the working arrays stay small
_SLACK_KM = 1e-3


def _responses(
    event: Event, cells: Subfaults, wanted: Ints, sites: Floats, surface_km: float
) -> Iterator[tuple[int, Floats]]:
    """Each wanted subfault, with east, north and up at the sites for both rakes: (sites, 3, 2)."""
    top = cells.corners_km[:, :2].mean(axis=1) - [0, 0, surface_km]
    if top[:, 2].min() < -_SLACK_KM:
        raise InputError(
            f"The fault rises {-top[:, 2].min():.3g} km above the surface, which is at a depth of "
            f"{surface_km:g} km. Lower the fault."
        )
    local = local_sites(event, sites)
    east, north, cos_turn, sin_turn = local[:, 0], local[:, 1], local[:, 2:3], local[:, 3:]
    with progress("Static displacements", len(wanted)) as advance:
        for index in wanted:
            sin, cos, _ = cells.axes[0][index]
            de, dn = east - top[index, 0], north - top[index, 1]
            x, y = de * sin + dn * cos, dn * sin - de * cos
            size = cells.length_km[index], cells.width_km[index]
            plane = Rectangle(*size, max(top[index, 2], 0.0), cells.dip[index])
            motion = np.empty((len(sites), 3, 2))
            for start in range(0, len(sites), _BATCH):
                batch = slice(start, start + _BATCH)
                motion[batch] = rectangle_displacement(plane, x[batch], y[batch])
            sin, cos = sin * cos_turn + cos * sin_turn, cos * cos_turn - sin * sin_turn
            along, left = motion[:, 0], motion[:, 1]
            motion[:, 0], motion[:, 1] = along * sin - left * cos, along * cos + left * sin
            yield int(index), motion
            advance()


def static_matrix(
    event: Event,
    subfaults: Subfaults,
    latitude: ArrayLike,
    longitude: ArrayLike,
    direction: ArrayLike,
    surface_km: float = 0.0,
) -> Floats:
    """Metres of displacement per metre of slip at rakes 0 and 90, as (entries, subfaults, 2).

    An entry is displacement along `direction` (east, north and up at the site). The sites lie on
    the free surface, at a depth of `surface_km`. One on a fault's trace gets the two sides' mean.
    """
    sites, site = distinct_sites(np.atleast_1d(latitude), longitude)
    vectors = np.broadcast_to(np.asarray(direction, dtype=float), (len(site), 3))
    matrix = np.empty((len(site), len(subfaults), 2))
    every = np.arange(len(subfaults))
    for index, motion in _responses(event, subfaults, every, sites, surface_km):
        matrix[:, index] = np.einsum("ec,ecr->er", vectors, motion[site])
    return matrix


def free_surface_km(model: SlipModel) -> float:
    """The depth of the ground or sea floor; or of the fault's top, if a model puts that higher."""
    floor = model.crust.water_depth_km if model.crust else 0.0
    return min(floor, float(model.subfaults.corners_km[..., 2].min()))


def surface_displacement(
    model: SlipModel, latitude: ArrayLike, longitude: ArrayLike, *, layered: bool = False
) -> Floats:
    """Final displacement of the ground or sea floor.

    The Earth is flat. It is a uniform half-space with a Poisson's ratio of 0.25 (Okada, 1985),
    or else the model's own elastic layers (Zhu and Rivera, 2002).

    Parameters
    ----------
    model : SlipModel
        The slip. Its timing does not matter.
    latitude, longitude : array_like
        The sites, in degrees. The two broadcast against each other.
    layered : bool
        Use the layers of ``model.crust``, as ``earth.statics = "layered"`` does.

    Returns
    -------
    numpy.ndarray
        East, north and up in metres, along a last axis of length 3.

    Example
    -------
    >>> model = ffi.invert(ffi.copy_example("bingol2003-synthetic", "study")).model
    >>> uniform = ffi.surface_displacement(model, [39.0, 39.1], 40.5)
    >>> uniform.shape
    (2, 3)
    >>> layers = ffi.surface_displacement(model, [39.0, 39.1], 40.5, layered=True)
    >>> bool(0.5 < np.linalg.norm(layers) / np.linalg.norm(uniform) < 2)
    True
    """
    if layered:
        if model.crust is None:
            raise InputError("This model has no crust, so it has no layers. Use layered=False.")
        from ffi._greens.near_field.offsets import layered_displacement

        return layered_displacement(model, model.crust, latitude, longitude)
    sites, site = distinct_sites(latitude, longitude)
    total = np.zeros((len(sites), 3))
    slipped, surface = np.flatnonzero(model.slip_m), free_surface_km(model)
    for index, motion in _responses(model.event, model.subfaults, slipped, sites, surface):
        total += np.einsum("ncr,r->nc", motion, model.slip_vector_m[index])
    return total[site]
