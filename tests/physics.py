"""Small sources and their traces, for the tests of the physics."""

import numpy as np

from ffi._data.band import Band
from ffi._data.traces import Path
from ffi._earth.crust import Crust
from ffi._greens.body_waves import BodyWaveGreens, Radiator
from ffi._greens.propagation import Medium
from ffi._source.event import Event
from ffi._source.fault import Fault, Segment
from ffi._source.rupture import Windows
from ffi._source.source import Source

HALF_SPACE = Crust.from_layers([[0, 6.2, 3.5, 2.8]])
LAND = Crust.from_name("ak135")
OCEAN = Crust.from_layers(
    [
        [3, 1.45, 0, 1.02],
        [0.3, 1.65, 1, 2],
        [6.7, 5.8, 3.2, 2.6],
        [8, 6.8, 3.9, 2.92],
        [0, 8.04, 4.48, 3.61],
    ]
)
BAND = Band(0.02, 0.5, 0.1)


def plane_source(crust, depth_km, mechanism, size_km, shape, windows, points=None, velocity=2.8):
    """A plane centred on its hypocentre. `mechanism` is strike, dip and one or two rakes."""
    strike, dip, *rakes = mechanism
    middle = size_km[0] / 2, size_km[1] / 2
    plane = Segment("fault", strike, dip, tuple(rakes), *size_km, shape, front_origin_km=middle)
    fault = Fault((plane.anchored(*middle, np.array([0, 0, depth_km])),))
    return Source(Event(0, 0, depth_km), crust, fault, velocity, windows, points)


def subfault_matrix(source, medium, paths, band, padding=1):
    return BodyWaveGreens(paths, band, padding).matrix(Radiator.from_source(source), medium)


def dense(matrix):
    return np.column_stack([matrix.multiply(unit) for unit in np.eye(matrix.shape[1])])


def point_trace(crust, depth_km, mechanism, path, band=BAND, triangle_s=1.0, padding=1, **medium):
    """The record of a point source of 1e18 N m."""
    source = plane_source(
        crust, depth_km, mechanism, (1e-3, 1e-3), (1, 1), Windows(1, triangle_s, 0), 1
    )
    medium = Medium(**{"receiver_crust": LAND} | medium)
    slip = 1e18 / (source.rigidity_pa * source.fault.subfaults.area_m2)
    return subfault_matrix(source, medium, [path], band, padding).multiply(slip)


def path_to(phase, distance_deg=55.0, azimuth_deg=70.0, seconds=40.0, dt_s=0.1, lead_s=5.0):
    t_star_s = 1.0 if phase == "P" else 4.0
    return Path(phase, distance_deg, azimuth_deg, t_star_s, lead_s, round(seconds / dt_s))


def difference(trace, reference):
    """The largest difference, as a share of the reference's peak."""
    return np.abs(trace - reference).max() / np.abs(reference).max()
