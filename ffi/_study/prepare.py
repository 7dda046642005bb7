"""From a config to screened data, a smoothing and a first solution: what every job starts with."""

from dataclasses import dataclass, replace

import numpy as np

from ffi._config.schema import Config
from ffi._errors import InputError
from ffi._inverse.problem import Constraints, Problem
from ffi._inverse.screening import Verdicts, screen
from ffi._inverse.smoothing import choose_smoothing
from ffi._inverse.waves import WaveTerm
from ffi._progress import log
from ffi._result import SmoothingCurve
from ffi._study.observations import Observations, read_observations
from ffi._study.setup import Setup, build_setup
from ffi._types import Floats


@dataclass(frozen=True, eq=False)
class Solved:
    """A config's inversion, before it is turned into a result."""

    config: Config
    setup: Setup  # with the smoothing that was used
    observations: Observations
    problem: Problem
    unknowns: Floats
    curve: SmoothingCurve | None = None


def screened(
    config: Config, setup: Setup, observations: Observations
) -> tuple[Observations, Verdicts]:
    """The observations, less the traces that the synthetics show to be faulty."""
    if not (observations.waves and observations.waveforms and config.data.screen):
        return observations, Verdicts()
    terms = observations.terms(setup)
    waves = terms[0]
    assert isinstance(waves, WaveTerm)
    others = [np.ones(len(term.stations)) for term in terms[1:]]
    # An extreme smoothing would make sound traces look wrong.
    constraints = Constraints(min(max(setup.constraints.smoothing, 0.1), 1.0))
    verdicts = screen(lambda n: Problem(setup.source, terms, [n, *others]), waves, constraints)
    if not (verdicts.reasons or verdicts.notes or verdicts.warnings):
        return observations, verdicts
    judged = {}
    for index, trace in enumerate(waves.data.traces):
        reason, note = verdicts.reasons.get(index, ""), verdicts.notes.get(index, "")
        if trace.forced and reason:
            reason, note = "", f"{reason}; kept by the station table"
        judged[trace] = replace(
            trace, reason=reason, note="; ".join(filter(None, [trace.note, note]))
        )
    waveforms = observations.waveforms
    warned = replace(waveforms, warnings=(*waveforms.warnings, *verdicts.warnings))
    traces = [judged.get(trace, trace) for trace in waveforms.traces]
    return replace(observations, waveforms=warned).with_traces(config, traces), verdicts


def require_slip(unknowns: Floats) -> None:
    """Refuse a model of all zeros."""
    if not unknowns.any():
        raise InputError(
            "No slip at the allowed rakes fits better than none. The rake is probably 180° off, "
            "the data's sign is reversed, or inversion.moment_weight is far too high."
        )


def solve_config(config: Config, observations: Observations | None = None) -> Solved:
    """Read and screen the data, choose the smoothing if asked to, and solve."""
    setup = build_setup(config)
    observations = observations or read_observations(config, setup)
    traces, entries = observations.size
    log.info(
        "Inverting %s for %d unknowns",
        " and ".join(f"{n} {what}" for n, what in ((traces, "traces"), (entries, "offsets")) if n),
        np.prod(setup.source.shape),
    )
    observations, verdicts = screened(config, setup, observations)
    problem, start = verdicts.solved or (
        Problem(setup.source, observations.terms(setup)),
        verdicts.start,
    )
    if verdicts.solved and verdicts.constraints == setup.constraints:
        unknowns = verdicts.solved[1]
    else:
        unknowns = problem.solve_aligned(setup.constraints, start)
    require_slip(unknowns)
    curve = None
    if config.inversion.smoothing == "auto":
        method = config.inversion.smoothing_method
        curve = choose_smoothing(problem, setup.constraints, method, unknowns)
        setup = setup.smoothed(curve.chosen)
        unknowns = problem.solve_aligned(setup.constraints, unknowns)
    problem.release()
    return Solved(config, setup, observations, problem, unknowns, curve)
