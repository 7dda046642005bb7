"""The doubts that a careful seismologist would raise."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from ffi._data.traces import Trace
from ffi._earth.geodesy import azimuthal_gap
from ffi._earth.mantle import load_mantle
from ffi._earth.rays import LATER_PHASES, find_ray
from ffi._greens.propagation import direct_ray, later_ray
from ffi._inverse.laplacian import buried_edges
from ffi._inverse.problem import Problem
from ffi._inverse.smoothing import CANDIDATES
from ffi._inverse.statics import StaticTerm
from ffi._inverse.terms import Term
from ffi._inverse.waves import WaveTerm
from ffi._result import Result
from ffi._source.model import SlipModel
from ffi._study.observations import Observations
from ffi._study.prepare import Solved
from ffi._study.setup import Setup
from ffi._types import Floats

_WIDE_GAP_DEG = 120.0
_FEW_STATIONS = 6
_POOR_FIT = 0.4
_EDGE_SHARE = 0.5  # of the peak slip
_USUAL_STRAIN = (3e-7, 3e-3)  # peak slip over the fault's size


def listing(names: Sequence[str], most: int = 8) -> str:
    """Names with commas between them, cut short if there are many."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def data_warnings(setup: Setup, observations: Observations) -> list[str]:
    """What can be said before solving."""
    warnings = [text for source in observations.sources for text in source.warnings]
    if not observations.waveforms:
        return warnings
    used = observations.waveforms.used
    rejected = [f"{t.label} {t.path.phase}" for t in observations.waveforms.traces if t.reason]
    if rejected:
        warnings.append(
            f"{len(rejected)} of {len(observations.waveforms.traces)} traces were rejected: "
            f"{listing(rejected)}. The trace table gives each reason."
        )
    stations = len({trace.label for trace in used})
    if stations < _FEW_STATIONS:
        warnings.append(f"Stations in use: only {stations}. They cannot resolve where slip lies.")
    if (gap := azimuthal_gap([trace.path.azimuth_deg for trace in used])) > _WIDE_GAP_DEG:
        warnings.append(
            f"The stations leave an azimuthal gap of {gap:.0f}°, so the place of slip trades off "
            "with its time."
        )
    return (
        warnings
        + _later_phase_warnings(setup, used, observations.waveforms.band.dt_s)
        + _crust_warnings(setup)
    )


def _later_phase_warnings(setup: Setup, traces: Sequence[Trace], dt_s: float) -> list[str]:
    source, medium = setup.source, setup.medium
    depth = source.event.depth_km
    missed: dict[str, list[str]] = {}
    for trace in traces:
        path = trace.path
        end_s = direct_ray(medium, depth, path).time_s + path.samples * dt_s - path.lead_s
        for name in LATER_PHASES[path.phase]:
            ray = find_ray(medium.earth_model, name, depth, path.distance_deg)
            modelled = name in medium.later_phases and later_ray(
                medium, source.crust, depth, name, path
            )
            if ray and ray.time_s < end_s and not modelled:
                missed.setdefault(name, []).append(trace.label)
    return [
        f"{name} arrives within the window at {listing(stations, 5)} and is not modelled. "
        + (
            "It runs too flat there for this crust: shorten the window or drop the station."
            if name in medium.later_phases
            else "Add it to earth.later_phases."
        )
        for name, stations in missed.items()
    ]


def _crust_warnings(setup: Setup) -> list[str]:
    source = setup.source
    depth = source.event.depth_km
    ours = source.crust.table[source.crust.layer_at(depth), 1]
    theirs = load_mantle(setup.medium.earth_model).rock_at(depth)[0]
    if depth < 80 or abs(ours / theirs - 1) < 0.06:
        return []
    return [
        f"At the hypocentre the crust has vp {ours:g} km/s but the Earth model has {theirs:.2f}. "
        "Moment and depth phases will be biased: add mantle layers to earth.crust."
    ]


def fit_warnings(solved: Solved, result: Result) -> list[str]:
    """What the fit shows."""
    warnings = []
    if result.variance_reduction < _POOR_FIT:
        warnings.append(
            f"The fit is poor (variance reduction {result.variance_reduction:.2f}), so do not "
            "trust this model. Check the mechanism, the origin time and max_shift_s."
        )
    if bound := [f"{t.station} {t.phase}" for t in result.traces if t.shift_at_bound]:
        warnings.append(
            f"Shifts reached their bound at {listing(bound)}. Raise max_shift_s or give picks."
        )
    if solved.curve and not CANDIDATES[0] * 1.01 < solved.curve.chosen < CANDIDATES[-1] * 0.99:
        warnings.append(
            f"The automatic smoothing, {solved.curve.chosen:g}, is at the end of its range: the "
            "data do not fix it. Compare models at fixed values."
        )
    if result.smoothing < CANDIDATES[0]:
        warnings.append("With next to no smoothing, the slip pattern follows the noise.")
    target = solved.setup.constraints.moment_nm
    if (
        target
        and solved.setup.constraints.moment_weight
        and abs(result.model.moment_nm / target - 1) > 0.25
    ):
        warnings.append(
            f"The moment, {result.model.moment_nm:.2e} N m, is far from inversion.moment_nm. "
            "Check that value and the records' units."
        )
    return warnings + _window_warnings(solved, result.model) + _sign_warnings(solved)


def _window_warnings(solved: Solved, model: SlipModel) -> list[str]:
    if not solved.config.data.phases:
        return []
    longest = max(table.window_s for table in solved.config.data.phases.values())
    late = model.subfault_moment_nm[model.rupture_time_s > longest].sum() / model.moment_nm
    if late < 0.05:
        return []
    return [
        f"{late:.0%} of the moment starts after the data windows end, so no record constrains it. "
        "Lengthen window_s or shorten the fault."
    ]


def _fit(term: Term, unknowns: Floats) -> float:
    if isinstance(term, StaticTerm):
        return term.variance_reduction(unknowns)
    return float(1 - term.misfits(unknowns).sum() / term.energies().sum())


def _sign_warnings(solved: Solved) -> list[str]:
    """Solve again with each data set reversed, unless it fits too well to be wrong."""
    problem, warnings = solved.problem, []
    constraints = replace(solved.setup.constraints, moment_weight=0.0)
    for index, term in enumerate(problem.terms):
        fit = _fit(term, solved.unknowns)
        if fit > (0.9 if isinstance(term, StaticTerm) else 0.75):
            continue
        terms = list(problem.terms)
        terms[index] = copy(term)
        flipped = terms[index]
        if isinstance(flipped, WaveTerm):
            flipped.reverse()
        else:
            flipped.observed = -flipped.observed
        again = Problem(problem.source, terms, normal=problem.normal)
        reversed_fit = _fit(flipped, again.solve_aligned(constraints, solved.unknowns))
        if reversed_fit <= fit:
            continue
        name, advice = "The set of waveforms", "fault.rake, which may be 180° off"
        if isinstance(term, StaticTerm):
            name = term.data.offsets.name
            advice = "its `positive` key" if term.data.offsets.kind == "insar" else "its columns"
        warnings.append(
            f"{name} fits better with its sign reversed (variance reduction {reversed_fit:.2f} "
            f"against {fit:.2f}). Check {advice}."
        )
    return warnings


def model_warnings(setup: Setup, model: SlipModel, unknowns: Floats) -> list[str]:
    """What the slip shows."""
    source, warnings = setup.source, []
    edges = [
        name
        for name, members in buried_edges(source).items()
        if model.slip_m[members].max() > _EDGE_SHARE * model.peak_slip_m
    ]
    if edges and len(model.slip_m) > 1:
        warnings.append(
            f"Slip of over half the peak lies against the fault's edge ({listing(edges)}). "
            "Extend the fault there and see whether it follows."
        )
    parts = unknowns.reshape(source.shape)
    if len(parts) > 2 and (share := parts[-1].sum() / parts.sum()) > 2 / len(parts):
        warnings.append(
            f"The last time window holds {share:.0%} of the slip. Add windows, or lower "
            "rupture.velocity_km_s."
        )
    ranged = source.fault.directions[:, -1].any(axis=1)
    totals = parts[:, ranged].sum(axis=(0, 1))
    if totals.size == 2 and totals.min() < 0.1 * totals.sum():
        warnings.append("Nearly all slip is at one end of the range of rakes. Move or widen it.")
    strain = model.peak_slip_m / math.sqrt(np.sum(model.subfaults.area_m2))
    if not _USUAL_STRAIN[0] < strain < _USUAL_STRAIN[1]:
        warnings.append(
            f"A peak slip of {model.peak_slip_m:.2g} m is not plausible on a fault of this size. "
            "Check the data's units and responses."
        )
    return warnings
