"""From a config to screened data, a smoothing and a first solution: what every job starts with."""

from dataclasses import dataclass, replace

import numpy as np

from ffi._config.schema import Config
from ffi._config.setup import Setup, build_setup
from ffi._errors import InputError
from ffi._inverse.laplacian import fineness
from ffi._inverse.problem import Constraints, Problem
from ffi._inverse.screening import Screening, screen
from ffi._inverse.smoothing import choose_smoothing
from ffi._inverse.terms import Term
from ffi._kinds.protocol import Dataset
from ffi._progress import log
from ffi._result import SmoothingCurve
from ffi._run.observations import Observations, read_observations
from ffi._types import Floats


@dataclass(frozen=True, eq=False)
class Solved:
    """A config's inversion, before it is turned into a result."""

    setup: Setup  # with the smoothing that was used
    observations: Observations
    problem: Problem
    unknowns: Floats
    curve: SmoothingCurve | None = None
    free: Floats | None = None  # roughly the solution with no moment term, if that is known

    @property
    def config(self) -> Config:
        """The config that was solved."""
        return self.setup.config

    @property
    def parts(self) -> list[tuple[Dataset, Term]]:
        """Each dataset with its term."""
        return list(zip(self.observations.datasets, self.problem.terms, strict=True))


def screening_smoothing(setup: Setup) -> float:
    """The config's, within bounds: an extreme smoothing would make sound traces look wrong."""
    unit = fineness(setup.source)
    return min(max(setup.constraints.smoothing, 0.1 * unit), unit)


def screened(setup: Setup, observations: Observations) -> tuple[Observations, Screening]:
    """The observations, less what the synthetics show to be faulty."""
    datasets = list(observations.datasets)
    if not setup.config.data.screen:
        return observations, Screening({})
    terms = observations.terms(setup)
    offered = (
        data.screener(setup.config, term) for data, term in zip(datasets, terms, strict=True)
    )
    screeners = {index: screener for index, screener in enumerate(offered) if screener}
    if not screeners:
        return observations, Screening({})
    constraints = Constraints(screening_smoothing(setup))
    screening = screen(setup.source, terms, screeners, constraints, setup.constraints.smoothing)
    for index, verdicts in screening.verdicts.items():
        if verdicts.reasons or verdicts.notes or verdicts.warnings:
            datasets[index] = datasets[index].judged(verdicts)
    if any(
        new.samples != old.samples for new, old in zip(datasets, observations.datasets, strict=True)
    ):
        screening = Screening(screening.verdicts, screening.unknowns)
    return replace(observations, datasets=tuple(datasets)), screening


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
    sizes = {
        "traces": sum(not t.reason for data in observations.datasets for t in data.candidates),
        "offsets": sum(sum(data.entries.values()) for data in observations.datasets),
    }
    what = " and ".join(f"{count} {name}" for name, count in sizes.items() if count)
    log.info("Inverting %s for %d unknowns", what or "the data", np.prod(setup.source.shape))
    observations, screening = screened(setup, observations)
    problem = screening.problem or Problem(setup.source, observations.terms(setup))
    free = screening.unknowns
    if free is None or screening.constraints != setup.constraints.free:
        free = problem.align(setup.constraints, free)
    require_slip(free)
    curve = None
    if config.inversion.smoothing == "auto":
        method = config.inversion.smoothing_method
        curve, free = choose_smoothing(problem, setup.constraints, method, free)
        setup = setup.smoothed(curve.chosen)
        free = problem.align(setup.constraints, free)
    unknowns = problem.solve(setup.constraints, free)
    problem.release()
    require_slip(unknowns)
    return Solved(setup, observations, problem, unknowns, curve, free)
