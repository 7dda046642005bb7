"""What a run would use and cost."""

import math
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ffi._config.coerce import as_config
from ffi._config.schema import Config
from ffi._config.setup import Setup, build_setup
from ffi._config.sweep import sweep_plan
from ffi._inverse.memory import likely_rank, solver_s, splitting_s
from ffi._inverse.screening import Screening
from ffi._run.observations import Observations, read_observations
from ffi._run.solve import screened, screening_smoothing
from ffi._run.warnings import data_warnings, in_order
from ffi._types import PathLike
from ffi._views.text import Brief

_START_S = 1.0  # imports, and writing the result
_SOLUTIONS = {"fixed": 1.5, "auto": 2.0}  # a whole run, in aligned solutions


class TraceVerdict(NamedTuple):
    """A candidate trace. It is used if `reason` is empty."""

    station: str
    phase: str
    distance_deg: float
    azimuth_deg: float
    snr: float
    reason: str
    note: str
    dataset: str = ""  # the name of its set, where a kind has several


@dataclass(frozen=True, repr=False)
class Checkup(Brief):
    """The verdict on each trace, and the size of the problem."""

    traces: tuple[TraceVerdict, ...]
    offsets: dict[str, int]  # the entries of each static file
    samples: int
    unknowns: int
    memory_bytes: float  # the predicted peak of a run without its report
    trials: int
    synthetic: bool
    warnings: tuple[str, ...]
    time_s: float = field(default=math.nan, compare=False)  # of such a run, roughly


def _run_s(setup: Setup, observations: Observations, screening: Screening, spent_s: float) -> float:
    """The time from reading the data to the result, given what screening them took here."""
    source, smoothing = setup.source, setup.constraints.smoothing
    solutions = _SOLUTIONS["auto" if setup.config.inversion.smoothing == "auto" else "fixed"]
    if screening.unknowns is None:  # nothing was solved, though matrices may have been made
        return spent_s + solutions * solver_s(source, smoothing, observations.samples)
    harder = likely_rank(source, smoothing) / likely_rank(source, screening_smoothing(setup))
    return solutions * spent_s * max(harder, 1)


def _pull_s(setup: Setup, screening: Screening) -> float:
    """The time of a pull on the subfaults' moment, unless that is known to be upward."""
    source, pull = setup.source, setup.constraints
    if not pull.moment_weight or pull.moment_measure == "tensor":
        return 0.0
    free = (
        math.inf if screening.unknowns is None else source.slip_model(screening.unknowns).moment_nm
    )
    return splitting_s(source) if free > (pull.moment_nm or 0) else 0.0


def check(config: Config | PathLike, *, waveforms: Any = None, responses: Any = None) -> Checkup:
    """Validate a config, and judge its data as a run would.

    Judging gains and polarities takes one inversion; ``data.screen = false`` skips it.

    Parameters
    ----------
    config : Config or path
        The study.
    waveforms, responses : obspy.Stream and obspy.Inventory, optional
        In place of ``data.waveforms`` and ``data.responses``; they stay as they are. A dictionary
        gives them by the name of a near-field set, with "data" for the teleseismic ones.

    Returns
    -------
    Checkup
        Each trace's verdict, the sizes, the warnings, and a run's predicted `memory_bytes` and
        `time_s` without its report.

    Example
    -------
    >>> path = ffi.copy_example("bingol2003-synthetic", "study")
    >>> checkup = ffi.check(path)
    >>> len(checkup.traces), checkup.unknowns
    (34, 240)
    """
    config = as_config(config, waveforms, responses)
    setup = build_setup(config)
    trials = len(sweep_plan(config)) if config.sweep else 0
    start_s = time.perf_counter()
    observations = read_observations(config, setup)
    read_s = time.perf_counter() - start_s
    observations, screening = screened(setup, observations)
    run_s = _run_s(setup, observations, screening, time.perf_counter() - start_s - read_s)
    datasets = observations.datasets
    return Checkup(
        traces=tuple(
            TraceVerdict(
                t.label,
                t.path.phase,
                t.path.distance_deg,
                t.path.azimuth_deg,
                t.snr,
                t.reason,
                t.note,
                data.name,
            )
            for data in datasets
            for t in data.candidates
        ),
        offsets={name: count for data in datasets for name, count in data.entries.items()},
        samples=observations.samples,
        unknowns=math.prod(setup.source.shape),
        memory_bytes=observations.process_bytes(setup),
        trials=trials,
        synthetic=observations.synthetic,
        warnings=in_order(*data_warnings(setup, observations)),
        time_s=_START_S + read_s + run_s + _pull_s(setup, screening),
    )
