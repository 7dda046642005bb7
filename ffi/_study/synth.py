"""Synthetic records, as SAC files."""

import math
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from ffi._config.build import build_band, build_source, earth_model
from ffi._config.coerce import as_config
from ffi._config.schema import Config
from ffi._config.study import SyntheticTable
from ffi._data.band import Band
from ffi._data.traces import Trace, Waveforms
from ffi._earth.geodesy import distance_azimuth, to_local
from ffi._earth.rays import find_ray
from ffi._errors import InputError
from ffi._files import atomic_file, atomic_folder, check_output_folder, safe_name
from ffi._formats.open import load_model
from ffi._greens.forward import synthetic_traces
from ffi._progress import log
from ffi._records.prepare import prepare_waveforms
from ffi._records.selection import UNLISTED_PHASE, planned_traces
from ffi._source.model import SlipModel
from ffi._source.timing import end_time_s
from ffi._study.setup import build_medium
from ffi._study.truth import true_config, true_model
from ffi._types import Floats, PathLike

_QUIET_S = 120.0  # before the window, and after the rupture's end
_HEADING = "# Inverts the synthetic records in this folder. `ffi synth` rewrites it.\n\n"
_READ_BACK = {"data.responses": None, "data.units": "m/s", "data.header_picks": False}


def _stations(config: Config, model: SlipModel) -> list[Trace]:
    """The config's stations, as seen from the model's own hypocentre."""
    if config.data.stations:
        traces = tuple(t for t in planned_traces(config) if t.reason != UNLISTED_PHASE)
    elif config.data.waveforms:
        traces = prepare_waveforms(config).used
    else:
        raise InputError("Synthetic records need stations. Give data.stations or data.waveforms.")
    event, placed = model.event, []
    for trace in traces:
        if math.isnan(trace.latitude):
            raise InputError(f"Station {trace.label} needs a latitude and longitude in the table.")
        arc, azimuth = map(
            float,
            distance_azimuth(event.latitude, event.longitude, trace.latitude, trace.longitude),
        )
        if ray := find_ray(earth_model(config), trace.path.phase, event.depth_km, arc):
            path = replace(trace.path, distance_deg=arc, azimuth_deg=azimuth)
            # The table's picks will window these records too.
            arrival_s = trace.arrival_s if trace.picked and config.data.stations else ray.time_s
            placed.append(replace(trace, path=path, arrival_s=arrival_s))
    if not placed:
        raise InputError("No station lies at a teleseismic distance from the model. Check both.")
    return placed


def _filtered(velocity: Floats, dt_s: float, band: Band) -> Floats:
    length = 2 * velocity.size + round(10 * band.ring_s / dt_s)
    frequency = np.fft.rfftfreq(length, dt_s)
    spectrum = np.fft.rfft(velocity, length) * band.response(frequency)
    if band.quantity == "displacement":
        spectrum[1:] /= 2j * np.pi * frequency[1:]
    return np.fft.irfft(spectrum, length)[: velocity.size]


def _records(config: Config, model: SlipModel) -> tuple[list[Trace], list[Floats], float]:
    """Traces, their unfiltered ground velocity with noise, and its sampling interval."""
    if not config.data.phases:
        raise InputError("Synthetic records need a phase. Add [data.P] or [data.SH].")
    table, band = config.synthetic or SyntheticTable(), build_band(config)
    truth = true_config(config)
    source, dt_s = build_source(truth), band.dt_s / 2
    traces = _stations(config, model)
    quiet_s = _QUIET_S + (4 * band.ring_s if band.zero_phase else 0)
    longest_s = max(end_time_s(model), *(t.window_s for t in config.data.phases.values()))
    paths = [
        replace(
            t.path,
            lead_s=t.path.lead_s + quiet_s,
            samples=round((t.path.lead_s + longest_s + 2 * quiet_s) / dt_s),
        )
        for t in traces
    ]
    unfiltered = Band(0.0, math.inf, dt_s, "velocity")
    records = synthetic_traces(model, source.crust, build_medium(truth, source), unfiltered, paths)
    random = np.random.default_rng(table.seed)
    for trace, record in zip(traces, records, strict=True):
        if table.noise:
            noise = random.standard_normal(record.size)
            window = _filtered(record, dt_s, band)[round(quiet_s / dt_s) :][
                : 2 * trace.path.samples
            ]
            record += (
                noise * table.noise * np.abs(window).max() / _filtered(noise, dt_s, band).std()
            )
    return [replace(t, path=path) for t, path in zip(traces, paths, strict=True)], records, dt_s


def _write_records(config: Config, model: SlipModel, folder: Path) -> list[str]:
    from obspy import UTCDateTime
    from obspy.io.sac import SACTrace

    traces, records, dt_s = _records(config, model)
    event, names = model.event, []
    # SAC's reference time stops at milliseconds.
    spare = config.event.time.microsecond % 1000
    reference = UTCDateTime(config.event.time - timedelta(microseconds=spare))
    for trace, record in zip(traces, records, strict=True):
        if len(trace.station) > 8 or not trace.station.isascii():
            raise InputError(f"Station {trace.station}: SAC holds 8 ASCII characters. Rename it.")
        shear = trace.path.phase == "SH"
        _, back = distance_azimuth(trace.latitude, trace.longitude, event.latitude, event.longitude)
        sac = SACTrace(
            data=record.astype(np.float32),
            delta=dt_s,
            kevnm="SYNTHETIC",
            kstnm=trace.station,
            knetwk=trace.network or "-12345",
            kcmpnm="BHT" if shear else "BHZ",
            stla=trace.latitude,
            stlo=trace.longitude,
            evla=event.latitude,
            evlo=event.longitude,
            evdp=event.depth_km,
            cmpaz=float(back + 270) % 360 if shear else 0.0,
            cmpinc=90.0 if shear else 0.0,
            kuser0="m/s",
        )
        sac.reftime = reference
        sac.o, sac.b = spare / 1e6, spare / 1e6 + trace.arrival_s - trace.path.lead_s
        parts = filter(None, (trace.network, trace.station, sac.kcmpnm))
        names.append(".".join(map(safe_name, parts)) + ".sac")
        sac.write(str(folder / names[-1]))
    return names


def synthetic_waveforms(config: Config, model: SlipModel) -> Waveforms:
    """A model's records, prepared by the very route that real ones take."""
    with tempfile.TemporaryDirectory() as folder:
        _write_records(config, model, Path(folder))
        waveforms = prepare_waveforms(config.with_changes({"data.waveforms": folder, **_READ_BACK}))
    return replace(waveforms, checksums={})


def _note_other_hypocenter(config: Config, model: SlipModel) -> None:
    ours, theirs = config.event, model.event
    offset = to_local(ours.latitude, ours.longitude, theirs.latitude, theirs.longitude)
    if (apart_km := math.hypot(*offset, ours.depth_km - theirs.depth_km)) > 1:
        log.warning(
            "warning: The records are of the model's hypocentre, %.0f km from the config's. "
            "Change [event] before you invert them.",
            apart_km,
        )


def _config_path(folder: Path, given: Config) -> Path:
    """Where the records' config goes: never over a config that the user wrote, or is using."""
    in_use = folder.resolve() == given.folder.resolve()
    for path in (folder / "config.toml", folder / "synthetic.toml"):
        if not path.exists():
            return path
        ours = path.read_bytes().startswith(_HEADING.strip().encode())
        if ours and not (in_use and path.name == "config.toml"):
            return path
    raise InputError(f"{path} would be replaced. Choose another folder.")


def synthesize(
    config: Config | PathLike,
    folder: PathLike,
    *,
    model: SlipModel | PathLike | None = None,
    noise: float | None = None,
    seed: int | None = None,
) -> list[Path]:
    """Write synthetic ground velocity in m/s at a config's stations, and return the SAC files.

    `model`, `noise` and `seed` replace those of ``[synthetic]``. Noise is the root mean square
    in the band, as a share of each trace's peak. The folder also gets the true model and a
    config that inverts the records.
    """
    from ffi._formats.store import write_model

    config, target = as_config(config), Path(folder).absolute()
    check_output_folder(target)
    given = {"synthetic.noise": noise, "synthetic.seed": seed}
    config = config.with_changes({key: value for key, value in given.items() if value is not None})
    if not isinstance(model, SlipModel):
        model = true_model(config) if model is None else load_model(model)
    copy = config.with_changes(
        {**_READ_BACK, "synthetic": None, "data.gnss": None, "data.insar": None}
    )
    own = {"data.waveforms": ["*.sac"], "synthetic.model": "true_model.nc"}
    _note_other_hypocenter(config, model)
    config_path = _config_path(target, config)
    with atomic_folder(target, ".ffi-records", overwrite=False) as scratch:
        names = _write_records(config, model, scratch)
        write_model(model, scratch / "true_model.nc")
    with atomic_file(config_path) as scratch:
        scratch.write_text(_HEADING + copy.to_toml(own), encoding="utf-8")
    return [Path(folder, name) for name in names]
