"""Finding traces with a wrong gain or a reversed polarity.

A suspect is judged against synthetics from a model that was fitted without it, since a model
bends toward any trace that it is given.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ffi._data.weights import phase_median
from ffi._inverse.problem import Constraints, Problem
from ffi._inverse.waves import WaveTerm
from ffi._types import Flags, Floats

_UNUSUAL = 3.5  # size against the phase's median, either way, that makes a suspect
_WRONG_GAIN = 5.0  # size against the synthetic, either way
_DEAD = 30.0  # so small against the synthetic that not even a node explains it
_NODAL = 0.4  # of the phase's median synthetic
_REVERSED_MATCH, _REVERSED_LEAD = 0.6, 0.2
_MOST_REVERSED = 0.15  # of the stations; with more, the mechanism is the likelier fault


@dataclass
class Verdicts:
    """Reasons to reject and lesser doubts, by the trace's index."""

    reasons: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    solved: tuple[Problem, Floats] | None = None  # with every trace, if that was the only solve
    start: Floats | None = None
    constraints: Constraints | None = None  # of those solutions


def _sizes(waves: WaveTerm, samples: Floats) -> Floats:
    return np.sqrt(waves.data.per_trace(samples**2))


def _matches(waves: WaveTerm, synthetics: Floats) -> tuple[Floats, Floats]:
    """Each trace's best correlation with its synthetic, as it is and reversed."""
    return waves.best_shifts(synthetics)[1], waves.best_shifts(-synthetics)[1]


def screen(
    problem_of: Callable[[Floats], Problem], waves: WaveTerm, constraints: Constraints
) -> Verdicts:
    """Judge every trace. `problem_of` makes the problem that takes each trace 0 or 1 times."""
    traces = waves.data.traces
    size = _sizes(waves, waves.observed)
    relative = size / np.maximum(phase_median(traces, size), 1e-300)
    suspect = _few((relative > _UNUSUAL) | (relative < 1 / _UNUSUAL))
    problem = problem_of(np.where(suspect, 0.0, 1.0))
    unknowns = problem.solve_aligned(constraints)
    straight, reversed_ = _matches(waves, waves.matrix.multiply(unknowns))
    # The model may have bent enough to hide a reversal, but not enough to match it well.
    doubtful = (reversed_ > straight) | (straight < 0.6 * np.median(straight))
    verdicts = Verdicts(start=unknowns, constraints=constraints)
    if not (suspect | doubtful).any():
        verdicts.solved = problem, unknowns
        return verdicts
    if (doubtful & ~suspect).any() and _few(suspect | doubtful).any():
        del problem
        unknowns = problem_of(np.where(suspect | doubtful, 0.0, 1.0)).solve_aligned(
            constraints, unknowns
        )
    synthetics = waves.matrix.multiply(unknowns)
    predicted = _sizes(waves, synthetics)
    if predicted.any():
        nodal = predicted < _NODAL * phase_median(traces, predicted)
        _judge_gain(verdicts, suspect, relative, size / np.maximum(predicted, 1e-300), nodal)
        straight, reversed_ = _matches(waves, synthetics)
        clear = (reversed_ > _REVERSED_MATCH) & (reversed_ > straight + _REVERSED_LEAD)
        _judge_polarity(verdicts, waves, clear, nodal)
    return verdicts


def _few(flags: Flags) -> Flags:
    """The flags, unless they would leave too few traces to judge by."""
    return flags if 2 * flags.sum() <= flags.size else np.zeros_like(flags)


def _judge_gain(
    verdicts: Verdicts, suspect: Flags, relative: Floats, gain: Floats, nodal: Flags
) -> None:
    for index in map(int, np.flatnonzero(suspect)):
        too_large = relative[index] > 1 and gain[index] > _WRONG_GAIN
        too_small = relative[index] < 1 and gain[index] < 1 / (
            _DEAD if nodal[index] else _WRONG_GAIN
        )
        if too_large or too_small:
            verdicts.reasons[index] = (
                f"amplitude is {gain[index]:.2g} times its synthetic and {relative[index]:.2g} "
                "times the median: check the gain"
            )
        elif relative[index] < 1:
            verdicts.notes[index] = "near a nodal plane: kept, with a bounded weight"


def _judge_polarity(verdicts: Verdicts, waves: WaveTerm, clear: Flags, nodal: Flags) -> None:
    found = [int(i) for i in np.flatnonzero(clear) if i not in verdicts.reasons]
    stations = sorted({waves.stations[i] for i in found if not nodal[i]})
    many = len(stations) > max(1, _MOST_REVERSED * len(set(waves.stations)))
    if many:
        verdicts.warnings.append(
            f"{len(stations)} stations fit better reversed ({', '.join(stations[:12])}). That is "
            "too many for wiring faults, so all were kept: check the strike, dip and rake."
        )
    for index in found:
        if many or nodal[index]:
            verdicts.notes[index] = "fits better reversed, but the mechanism may be the cause"
        else:
            verdicts.reasons[index] = "polarity is reversed against the synthetics"
