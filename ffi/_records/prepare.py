"""From a config to every candidate trace."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from ffi._config.build import build_band
from ffi._config.schema import Config
from ffi._data.stations import StationRow
from ffi._data.traces import Trace, Waveforms
from ffi._errors import InputError
from ffi._progress import progress
from ffi._records.channels import Recording
from ffi._records.folders import Folders, some_of
from ffi._records.metadata import Metadata
from ffi._records.response import Unit, parse_unit
from ffi._records.selection import (
    SAME_PLACE_DEG,
    Plan,
    Position,
    Table,
    misprints,
    plan_trace,
    separation_deg,
    table_position,
    table_traces,
    table_warnings,
)
from ffi._records.sensor import Sensor, sensors
from ffi._records.window import Attempt, attempt_trace

_ORIGIN_SLACK_S = 10.0


@dataclass
class _Station:
    name: tuple[str, str]  # network and code
    recordings: list[Recording] = field(default_factory=list)
    position: Position | None = None  # by its own metadata
    rows: list[StationRow] | None = None

    @property
    def label(self) -> str:
        return ".".join(filter(None, self.name))


def prepare_waveforms(config: Config) -> Waveforms:
    """Read, correct, window and judge the records: one trace per station and phase.

    Traces that cannot be used carry the reason. Only one station's samples are held at a time.
    """
    unit, table, folders = _stated_unit(config), Table(config), Folders(config)
    table_traces(config, table.rows)  # refuses a station with no ray before any record is read
    recordings = folders.recordings()
    calibration = unit or Metadata(folders.epochs(), config.event.time)
    if table.path:
        folders.remember(table.path)
    stations = _stations(recordings, calibration, table)
    attempts: list[Attempt] = []
    with progress("Preparing stations", len(stations)) as advance:
        for station in stations:
            attempts += _prepare_station(config, station, calibration)
            advance()
    recorded = {id(row) for station in stations for row in station.rows or ()}
    absent = [row for row in table.rows if id(row) not in recorded]
    traces = _without_twins([attempt.judged() for attempt in attempts])
    traces += [_unrecorded(trace) for trace in table_traces(config, absent)]
    warnings = [
        *folders.notes,
        *(warning for station in stations for warning in _position_warnings(config, station)),
        *table_warnings(config, absent),
        *_origin_warnings(recordings),
        *_doubt_warnings(attempts, traces),
    ]
    synthetic = any(recording.synthetic for recording in recordings)
    return Waveforms(
        build_band(config), tuple(traces), tuple(warnings), folders.checksums, synthetic
    )


def _stated_unit(config: Config) -> Unit | None:
    data = config.data
    if not data.waveforms:
        raise InputError(
            "data.waveforms is not set. Give the records' folder; `ffi fetch` can download them."
        )
    if data.responses:
        return None
    if not data.units:
        raise InputError(
            "Give data.responses for raw records (`ffi fetch` downloads them), "
            'or data.units, such as "m/s", for corrected ones.'
        )
    unit = parse_unit(data.units)
    if unit is None:
        raise InputError(
            f"data.units = '{data.units}' is not ground motion. Give m, cm, mm, um or nm, alone "
            "or followed by /s or /s2; for records in counts, give data.responses instead."
        )
    return unit


def _stations(
    recordings: list[Recording], calibration: Metadata | Unit, table: Table
) -> list[_Station]:
    by_name: dict[tuple[str, str], _Station] = {}
    for recording in recordings:
        name = recording.code.network, recording.code.station
        by_name.setdefault(name, _Station(name)).recordings.append(recording)
    namesakes = defaultdict(list)
    for name, station in by_name.items():
        known = [calibration.position(*name)] if isinstance(calibration, Metadata) else []
        known += [recording.placement.position for recording in station.recordings]
        station.position = next(filter(None, known), None)
        station.rows = table.rows_for(*name)
        namesakes[name[1]].append(station)
    for group in namesakes.values():
        if len(group) > 1:
            _share_out_rows(group)
    return [by_name[name] for name in sorted(by_name)]


def _share_out_rows(namesakes: list[_Station]) -> None:
    """A row with no network belongs to those of several namesakes that stand where it says."""

    def stands_at(station: _Station, row: StationRow) -> bool:
        listed = table_position([row])
        if listed is None or station.position is None:
            return True
        return separation_deg(listed, station.position) < SAME_PLACE_DEG

    for station in namesakes:
        if station.rows:
            station.rows = [
                row
                for row in station.rows
                if row.network
                or stands_at(station, row)
                or not any(stands_at(other, row) for other in namesakes)
            ]


def _prepare_station(
    config: Config, station: _Station, calibration: Metadata | Unit
) -> list[Attempt]:
    """Both phases from the first sensor that gives both; failing that, the best for each."""
    position = table_position(station.rows or ()) or station.position
    plans = [
        plan_trace(config, station.name, phase, station.rows, position)
        for phase in config.data.phases
    ]
    wanted = [i for i, plan in enumerate(plans) if not plan.trace.reason]
    best: dict[int, Attempt] = {}
    candidates = sensors(station.recordings, calibration) if wanted else []
    while candidates:
        sensor = candidates.pop(0)  # so that its samples are freed
        tried = {
            i: attempt_trace(config, plans[i], sensor) for i in wanted if _fits(plans[i], sensor)
        }
        if len(tried) == len(wanted) and not any(any(a.rank) for a in tried.values()):
            best = tried
            break
        best |= {i: a for i, a in tried.items() if i not in best or a.rank < best[i].rank}
    return [best.get(i) or _without_sensor(plan) for i, plan in enumerate(plans)]


def _fits(plan: Plan, sensor: Sensor) -> bool:
    return plan.location is None or plan.location.upper() == sensor.location


def _without_sensor(plan: Plan) -> Attempt:
    reason = "no channel records ground motion"
    if plan.location is not None:
        reason = f"no record has the station table's location code, '{plan.location or '--'}'"
    return Attempt(replace(plan.trace, reason=plan.trace.reason or reason))


def _unrecorded(trace: Trace) -> Trace:
    excluded = "station table" in trace.reason and not trace.reason.startswith("no coordinates")
    return trace if excluded else replace(trace, reason="no record of this station was found")


def _without_twins(traces: list[Trace]) -> list[Trace]:
    """Count a station once, although two networks share it."""
    earlier: dict[tuple[str, str], list[Trace]] = defaultdict(list)
    for i, trace in enumerate(traces):
        if trace.reason:
            continue
        namesakes = earlier[trace.station, trace.path.phase]
        for other in namesakes:
            places = (trace.latitude, trace.longitude), (other.latitude, other.longitude)
            if separation_deg(*places) < SAME_PLACE_DEG:
                traces[i] = replace(trace, reason=f"the same station as {other.label}")
                break
        else:
            namesakes.append(trace)
    return traces


def _position_warnings(config: Config, station: _Station) -> list[str]:
    rows = station.rows or []
    listed = table_position(rows)
    warnings = misprints(config, station.label, rows, listed or station.position)
    headers = dict.fromkeys(r.placement.position for r in station.recordings)
    used, *others = [place for place in (listed, station.position, *headers) if place] or [None]
    for other in others:
        if used and other and separation_deg(used, other) > SAME_PLACE_DEG:
            source = "the station table's" if listed else "the metadata's"
            return [
                *warnings,
                f"{station.label}: {source} coordinates ({used[0]:g}, {used[1]:g}) are used, but "
                f"its {'metadata' if listed else 'headers'} say {other[0]:g}, {other[1]:g}.",
            ]
    return warnings


def _origin_warnings(recordings: list[Recording]) -> list[str]:
    odd = [r for r in recordings if abs(r.origin_s or 0.0) > _ORIGIN_SLACK_S]
    if not odd:
        return []
    return [
        f"The origin in the headers of {some_of([r.path.name for r in odd])} is "
        f"{odd[0].origin_s:+.0f} s from event.time, which is used. Check that it is right, in UTC."
    ]


def _doubt_warnings(attempts: list[Attempt], traces: list[Trace]) -> list[str]:
    """One warning for each kind of doubt about the traces that are used."""
    names = defaultdict(list)
    for attempt, trace in zip(attempts, traces, strict=False):
        for doubt in dict.fromkeys(() if trace.reason else attempt.doubts):
            names[doubt].append(f"{trace.label} {trace.path.phase}")
    return [f"{some_of(labels)}: {doubt}." for doubt, labels in names.items()]
