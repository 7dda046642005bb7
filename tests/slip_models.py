"""Small synthetic slip models, built with no config."""

from datetime import UTC, datetime

import numpy as np

from ffi._earth.crust import Crust
from ffi._source.event import Event
from ffi._source.fault import Fault, Segment
from ffi._source.rupture import Windows
from ffi._source.source import Source

ORIGIN_TIME = datetime(2003, 5, 1, 0, 27, 4, 250000, tzinfo=UTC)


def plane_model(strike=30, dip=50, shape=(6, 4), *, bend=None, place=(39.0, 40.5), **options):
    """Seeded random slip on a 24 × 12 km plane, with a second plane at strike `bend` if given."""
    rakes, top_km = options.get("rakes", (60, 120)), options.get("top_km", 1.0)
    first = Segment("fault", strike, dip, rakes, 24.0, 12.0, shape, front_origin_km=(9.0, 7.5))
    depth_km = top_km + 7.5 * np.sin(np.radians(dip))
    segments = [first.anchored(9.0, 7.5, np.array([0, 0, depth_km]))]
    if bend is not None:
        second = Segment("bend", bend, 70, (150, 210), 15.0, 10.0, (3, 5))
        segments.append(second.joined(segments[0], "end"))
    event = Event(*place, depth_km, ORIGIN_TIME, options.get("name", "Test"))
    crust = options.get("crust") or Crust.from_name("east-anatolia")
    windows = options.get("windows", Windows(3, 2.0, 1.0))
    source = Source(event, crust, Fault(tuple(segments)), 2.7, windows)
    unknowns = np.random.default_rng(1).uniform(0, 0.5, source.shape)
    return source.slip_model(unknowns, options.get("synthetic", False))
