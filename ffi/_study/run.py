"""One inversion, from a config to a result."""

import math
import platform
import sys
from dataclasses import replace

import numpy as np

from ffi import __version__
from ffi._config.coerce import as_config
from ffi._config.schema import Config
from ffi._data.traces import Trace
from ffi._data.weights import relative_weights
from ffi._earth.geodesy import EARTH_RADIUS_KM
from ffi._earth.rays import find_ray
from ffi._files import checksum
from ffi._inverse.problem import Problem
from ffi._inverse.statics import StaticTerm
from ffi._result import Result, StaticFit, TraceFit
from ffi._study.prepare import Solved, solve_config
from ffi._study.warnings import data_warnings, fit_warnings, model_warnings
from ffi._types import Floats, PathLike


def invert(config: Config | PathLike) -> Result:
    """Find the slip model of a config, or of the config file at a path."""
    return make_result(solve_config(as_config(config)))


def degrees_of_freedom(problem: Problem, unknowns: Floats) -> int:
    """Samples less non-zero unknowns, and at least one."""
    return max(sum(term.samples for term in problem.terms) - int(np.count_nonzero(unknowns)), 1)


def make_result(solved: Solved) -> Result:
    """Gather a solution's model, fits, warnings and provenance."""
    problem, observations, unknowns = solved.problem, solved.observations, solved.unknowns
    misfit = problem.misfit(unknowns)
    result = Result(
        model=solved.setup.source.slip_model(unknowns, observations.synthetic),
        traces=_trace_fits(solved),
        static=tuple(_static_fit(t, unknowns) for t in problem.terms if isinstance(t, StaticTerm)),
        quantity=solved.config.data.quantity,
        smoothing=solved.setup.constraints.smoothing,
        residual_norm=math.sqrt(misfit),
        variance=misfit / degrees_of_freedom(problem, unknowns),
        config_toml=solved.config.to_toml(),
        versions=versions(),
        checksums=input_checksums(solved),
        true_model=observations.true_model,
        smoothing_curve=solved.curve,
    )
    warnings = data_warnings(solved.setup, observations)
    warnings += fit_warnings(solved, result) + model_warnings(solved.setup, result.model, unknowns)
    return replace(result, warnings=tuple(warnings))


def versions() -> dict[str, str]:
    """Of ffi, and of the libraries that shape its numbers."""
    loaded = [sys.modules.get(name) for name in ("numpy", "scipy", "obspy")]
    versions = {module.__name__: module.__version__ for module in loaded if module}
    return {"ffi": __version__, "python": platform.python_version(), **versions}


def input_checksums(solved: Solved) -> dict[str, str]:
    """The SHA-256 of every file that was read."""
    config = solved.config
    observations, data = solved.observations, config.data
    sums = dict(observations.waveforms.checksums) if observations.waveforms else {}
    for table, static in zip((*data.gnss, *data.insar), observations.static, strict=True):
        (sums[table.file],) = static.offsets.checksums.values()
    earth = config.earth
    for name in (config.data.stations, earth.crust, earth.receiver_crust, earth.travel_times):
        if isinstance(name, str) and config.locate(name).is_file():
            sums[name] = checksum(config.locate(name))
    return sums


def _takeoff_deg(solved: Solved, trace: Trace) -> float:
    source, path = solved.setup.source, trace.path
    depth = source.event.depth_km
    if math.isnan(path.distance_deg):
        return math.nan
    ray = find_ray(solved.setup.medium.earth_model, path.phase, depth, path.distance_deg)
    if ray is None:
        return math.nan
    speed = source.crust.table[source.crust.layer_at(depth), 2 if path.phase == "SH" else 1]
    return math.degrees(math.asin(min(speed * ray.parameter_s_rad / (EARTH_RADIUS_KM - depth), 1)))


def _candidate(solved: Solved, trace: Trace, dt_s: float) -> TraceFit:
    return TraceFit(
        network=trace.network,
        station=trace.station,
        channel=trace.channel,
        phase=trace.path.phase,
        latitude=trace.latitude,
        longitude=trace.longitude,
        distance_deg=trace.path.distance_deg,
        azimuth_deg=trace.path.azimuth_deg,
        takeoff_deg=_takeoff_deg(solved, trace),
        used=not trace.reason,
        reason=trace.reason,
        note=trace.note,
        snr=trace.snr,
        picked=trace.picked,
        weight=0.0,
        shift_s=math.nan,
        shift_at_bound=False,
        variance_reduction=math.nan,
        amplitude_ratio=math.nan,
        start_s=-trace.path.lead_s,
        dt_s=dt_s,
        observed=np.empty(0),
        synthetic=np.empty(0),
    )


def _trace_fits(solved: Solved) -> tuple[TraceFit, ...]:
    waves, waveforms = solved.problem.waves, solved.observations.waveforms
    if waves is None or waveforms is None:
        return ()
    fits = {trace: _candidate(solved, trace, waveforms.band.dt_s) for trace in waveforms.traces}
    data = waves.data
    records, synthetics = map(data.split, (waves.observed, waves.matrix.multiply(solved.unknowns)))
    weights = relative_weights(data.traces, solved.config.data.array_radius_deg)
    reductions = waves.variance_reductions(solved.unknowns)
    for index, trace in enumerate(waveforms.used):
        shift = float(waves.shifts_s[index])
        fits[trace] = replace(
            fits[trace],
            weight=float(weights[index]),
            shift_s=shift,
            shift_at_bound=0 < 0.99 * trace.max_shift_s <= abs(shift),
            variance_reduction=float(reductions[index]),
            amplitude_ratio=float(abs(synthetics[index]).max() / abs(records[index]).max()),
            observed=records[index],
            synthetic=synthetics[index],
        )
    return tuple(fits.values())


def _static_fit(term: StaticTerm, unknowns: Floats) -> StaticFit:
    offsets = term.data.offsets
    predicted = offsets.observed_m + term.residual(unknowns) / term.data.precision
    ramp = predicted - term.predicted_m(unknowns)
    return StaticFit(
        kind=offsets.kind,
        name=offsets.name,
        sites=offsets.sites,
        latitude=offsets.latitude,
        longitude=offsets.longitude,
        direction=offsets.direction,
        observed_m=offsets.observed_m,
        sigma_m=offsets.sigma_m,
        predicted_m=predicted,
        ramp_m=ramp if offsets.ramp != "none" else np.zeros_like(ramp),
        variance_reduction=term.variance_reduction(unknowns),
    )
