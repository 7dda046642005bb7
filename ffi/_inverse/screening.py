"""Finding faulty units of data, such as traces with a wrong gain.

A suspect is judged against synthetics from a model that was fitted without it, since a model
bends toward any trace that it is given.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ffi._inverse.problem import Constraints, Problem
from ffi._inverse.terms import Term
from ffi._source.source import Source
from ffi._types import Flags, Floats


@dataclass
class Verdicts:
    """Reasons to reject and lesser doubts, by the unit's index."""

    reasons: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class Screener(Protocol):
    """Judges the units of one term."""

    suspect: Flags  # odd before any model is known

    def doubtful(self, unknowns: Floats) -> Flags:
        """The units that a first model, fitted without the suspects, casts doubt on."""

    def judge(self, unknowns: Floats) -> Verdicts:
        """The verdicts, given a model fitted without the suspect and the doubtful."""


class Screening(NamedTuple):
    """Verdicts by the term's index, and a solution that later ones may start from."""

    verdicts: dict[int, Verdicts]
    unknowns: Floats | None = None
    problem: Problem | None = None  # with every unit
    constraints: Constraints | None = None  # if `unknowns` roughly solves it, aligned, for these


def few(flags: Flags) -> Flags:
    """The flags, unless they would leave too few units to judge by."""
    return flags if 2 * flags.sum() <= flags.size else np.zeros_like(flags)


def screen(
    source: Source,
    terms: Sequence[Term],
    screeners: Mapping[int, Screener],
    constraints: Constraints,
    smoothing: float,
) -> Screening:
    """Judge the terms that have a screener, under their index, with at most two inversions.

    `smoothing` is the one that the run will go on with.
    """

    def without(flags: Mapping[int, Flags]) -> Problem:
        counts = [np.ones(len(term.stations)) - flags.get(i, 0) for i, term in enumerate(terms)]
        return Problem(source, terms, counts)

    suspect = {index: screener.suspect for index, screener in screeners.items()}
    problem = without(suspect)
    problem.equations.foreseen = smoothing
    unknowns = problem.align(constraints)
    odd = {index: suspect[index] | s.doubtful(unknowns) for index, s in screeners.items()}
    if not any(flags.any() for flags in odd.values()):
        return Screening({}, unknowns, problem, constraints)
    if some_left_out := any(flags.any() for flags in suspect.values()):
        problem = Problem(source, terms, equations=problem.equations.completed())
    more = {i: flags for i, flags in odd.items() if (few(flags) & ~suspect[i]).any()}
    judged_by = without(suspect | more).align(constraints, unknowns) if more else unknowns
    verdicts = {i: screeners[i].judge(judged_by) for i, flags in odd.items() if flags.any()}
    return Screening(verdicts, unknowns, problem, None if more or some_left_out else constraints)
