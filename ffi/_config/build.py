"""Domain objects from a config, with impossible geometry refused."""

import math
from dataclasses import replace

import numpy as np

from ffi._config.model import CrustSpec, FaultTable, SegmentTable
from ffi._config.schema import Config, is_timed
from ffi._earth.crust import NAMED_CRUSTS, Crust
from ffi._earth.geodesy import to_local
from ffi._errors import InputError, suggestion
from ffi._source.event import Event
from ffi._source.fault import Fault, Segment
from ffi._source.rupture import Windows
from ffi._source.source import Source

_SLACK_KM = 1e-6
_DEEPEST_KM = 800.0
_FARTHEST_KM = 3000.0


def build_event(config: Config) -> Event:
    """The hypocentre."""
    table = config.event
    return Event(table.latitude, table.longitude, table.depth_km, table.time, table.name)


def earth_model(config: Config) -> str:
    """The TauP model's name, or the path of its file."""
    name = config.earth.travel_times
    return str(path) if (path := config.locate(name)).is_file() else name


def build_crust(config: Config, key: str = "crust") -> Crust:
    """The crust under ``earth.crust`` or ``earth.receiver_crust``."""
    spec: CrustSpec = getattr(config.earth, key)
    try:
        if not isinstance(spec, str):
            crust = Crust.from_layers(spec)
            crust.require_usual_order()
            return crust
        if spec.lower() in NAMED_CRUSTS:
            return Crust.from_name(spec)
        if not config.locate(spec).exists():
            raise InputError(
                f"'{spec}' is neither a named crust nor a file in {config.folder}. "
                + suggestion(spec, NAMED_CRUSTS)
            )
        from ffi._readers.crust import read_crust

        return read_crust(config.locate(spec))
    except InputError as error:
        raise InputError(f"earth.{key}: {error}") from None


def build_source(config: Config) -> Source:
    """The fault, its crust and its timing. Static data alone get one window and no timing."""
    crust = build_crust(config)
    rupture = config.rupture
    if rupture and is_timed(config):
        step = rupture.window_step_s or rupture.triangle_s / 2
        velocity, windows = (
            rupture.velocity_km_s,
            Windows(rupture.windows, rupture.triangle_s, step),
        )
    else:
        velocity, windows = math.inf, Windows(1, math.nan, 0.0)
    placed = {"fault": _first_segment(config)}
    for name, table in config.segments.items():
        if name == "fault":
            raise InputError("segments.fault: that name means the first plane. Choose another.")
        placed[name] = _further_segment(config, name, table, placed, velocity)
    for segment in placed.values():
        _check_depths(segment, crust)
    fault = Fault(tuple(placed.values()))
    return Source(
        build_event(config), crust, fault, velocity, windows, config.fault.points_per_side
    )


def _plane(name: str, table: FaultTable | SegmentTable) -> Segment:
    rakes = table.rake if isinstance(table.rake, tuple) else (table.rake,)
    if (rakes[-1] - rakes[0]) % 360 == 0:
        rakes = rakes[:1]
    size = table.length_km, table.width_km
    return Segment(name, table.strike % 360, table.dip, rakes, *size, table.subfaults, sheet=name)


def _require_within(key: str, value: float, extent_km: float, what: str) -> None:
    if not -_SLACK_KM <= value <= extent_km + _SLACK_KM:
        raise InputError(
            f"{key} = {value:g} puts the {what} off the fault. Give 0 to {extent_km:g}."
        )


def _first_segment(config: Config) -> Segment:
    table, depth = config.fault, config.event.depth_km
    along, down = table.hypocenter_along_strike_km, table.hypocenter_down_dip_km
    _require_within("fault.hypocenter_along_strike_km", along, table.length_km, "hypocentre")
    if down is None:
        assert table.top_depth_km is not None
        sine = math.sin(math.radians(table.dip))
        down = (depth - table.top_depth_km) / sine
        if not -_SLACK_KM <= down <= table.width_km + _SLACK_KM:
            bottom = table.top_depth_km + table.width_km * sine
            raise InputError(
                f"event.depth_km = {depth:g} puts the hypocentre off the fault, which lies "
                f"{table.top_depth_km:g} to {bottom:.4g} km deep. "
                "Change it, fault.top_depth_km or fault.width_km."
            )
    _require_within("fault.hypocenter_down_dip_km", down, table.width_km, "hypocentre")
    plane = _plane("fault", table).anchored(along, down, np.array([0.0, 0.0, depth]))
    return replace(plane, front_origin_km=(along, down))


def _further_segment(
    config: Config, name: str, table: SegmentTable, placed: dict[str, Segment], velocity: float
) -> Segment:
    plane, event = _plane(name, table), config.event
    if table.join_to is not None and table.join_edge is not None:
        if table.join_to not in placed:
            raise InputError(
                f"segments.{name}.join_to: no earlier plane is named '{table.join_to}'. "
                + suggestion(table.join_to, placed)
            )
        plane = plane.joined(placed[table.join_to], table.join_edge)
        if table.start_delay_s is None and table.start_along_strike_km is None:
            return plane
    else:
        assert table.latitude is not None and table.longitude is not None
        east, north = to_local(event.latitude, event.longitude, table.latitude, table.longitude)
        if np.hypot(east, north) > _FARTHEST_KM:
            raise InputError(
                f"segments.{name} lies {np.hypot(east, north):.0f} km from the epicentre. "
                "Check its latitude and longitude."
            )
        plane = plane.anchored(table.length_km / 2, 0, np.array([east, north, table.top_depth_km]))
    hypocenter = np.array([0.0, 0.0, event.depth_km])
    start = plane.nearest(hypocenter)
    if table.start_along_strike_km is not None and table.start_down_dip_km is not None:
        start = table.start_along_strike_km, table.start_down_dip_km
        _require_within(
            f"segments.{name}.start_along_strike_km", start[0], table.length_km, "start"
        )
        _require_within(f"segments.{name}.start_down_dip_km", start[1], table.width_km, "start")
    delay = table.start_delay_s
    if delay is None:
        delay = float(np.linalg.norm(plane.point(*start) - hypocenter)) / velocity
    return replace(plane, front_origin_km=start, front_delay_s=delay)


def _check_depths(segment: Segment, crust: Crust) -> None:
    key = "fault" if segment.name == "fault" else f"segments.{segment.name}"
    top = segment.corner_km[2]
    bottom = top + segment.width_km * math.sin(math.radians(segment.dip))
    if top < crust.water_depth_km - _SLACK_KM:
        where = "above ground"
        if crust.water_depth_km:
            where = f"in the water: the sea floor is at {crust.water_depth_km:g} km"
        raise InputError(
            f"{key}: its top edge, at a depth of {top:.4g} km, is {where}. "
            f"Lower it by {crust.water_depth_km - top:.4g} km or more."
        )
    if bottom > _DEEPEST_KM:
        raise InputError(
            f"{key} reaches a depth of {bottom:.0f} km. Keep it above {_DEEPEST_KM:g}."
        )
