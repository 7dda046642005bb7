"""Many trials on the same data."""

import hashlib
import json
import tempfile
from array import array
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from ffi._config.coerce import as_config
from ffi._config.keys import assign, plain
from ffi._config.schema import Config, with_tables
from ffi._config.sweep import SweepPlan, sweep_plan
from ffi._engines.engine import Engine
from ffi._errors import InputError
from ffi._progress import log, progress
from ffi._result import SweepResult
from ffi._run.invert import input_checksums, make_result, versions
from ffi._run.save import check_result_folder, save_result
from ffi._run.solve import Solved, solve_config
from ffi._sweep.journal import Journal
from ffi._sweep.ranking import rank, ranking_warnings
from ffi._sweep.trials import Trials, crust_files
from ffi._threads import thread_limit
from ffi._types import PathLike


def _fingerprint(base: Solved) -> str:
    """A digest of all that a trial's row depends on, but for the trial's own changes."""
    tables = base.config.to_dict() | {"sweep": None, "uncertainty": None}
    inputs = tables, sorted(input_checksums(base).values())
    digest = hashlib.sha256(json.dumps([inputs, versions()["ffi"]], default=str).encode())
    if base.observations.true_model:
        digest.update(base.observations.true_model.window_slip_m.astype("f4").tobytes())
    return digest.hexdigest()[:24]


def _spelled_alike(value: Any, crusts: Mapping[str, Any]) -> Any:
    """A value in which 30 is 30.0, a tuple is a list, and a crust's file is its layers."""
    if isinstance(value, Mapping):
        return {key: _spelled_alike(item, crusts) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelled_alike(item, crusts) for item in value]
    if isinstance(value, str):
        return _spelled_alike(crusts[value], {}) if value in crusts else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _trial_keys(trials: Trials) -> Sequence[int]:
    """A digest of the tables that each trial ends up with, however the sweep came by them."""
    base = _spelled_alike(trials.config.to_dict() | {"sweep": {}}, trials.crusts)
    keys = array("Q")
    for number in range(len(trials.plan)):
        tables = dict(base)
        changes = _spelled_alike(trials.plan.trial(number)[1], trials.crusts)
        try:
            for key, value in changes.items():
                assign(tables, key, value)
        except InputError:  # the trial's row will say why
            tables = {"impossible": changes}
        changed = {name: table for name, table in tables.items() if table != base.get(name)}
        text = json.dumps(changed, sort_keys=True, default=str)
        keys.append(int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]))
    return keys


def run_sweep(config: Config, plan: SweepPlan, folder: Path, engine: Engine) -> SweepResult:
    """Run the trials that a folder's journals lack, and rank all. Nothing else is written."""
    base = solve_config(config)
    observations, setup, curve = base.observations, base.setup, base.curve
    scales = observations.scales(config)
    smoothing, crusts = setup.constraints.smoothing, crust_files(config, plan)
    trials = Trials(config, plan, observations, smoothing, base.unknowns, scales, crusts)
    journal = Journal(folder, _fingerprint(base), _trial_keys(trials))
    del base
    count, numbers = journal.missing()
    if count < len(plan):
        log.info("Resuming: %d of %d trials are saved already", len(plan) - count, len(plan))
    else:
        log.info("Running %d trials at smoothing %g", count, smoothing)
    task_bytes = observations.process_bytes(setup)
    with (
        closing(engine.run(trials, numbers, task_bytes)) as rows,
        progress("Trials", count) as advance,
    ):
        for number, row in rows:
            journal.add(number, row)
            advance()
    number, ranked = rank(journal, plan, observations.stations)
    with thread_limit(1):
        solved = trials.solve(number)
    if curve and curve.chosen == solved.setup.constraints.smoothing:
        solved = replace(solved, curve=curve)
    warnings = tuple(ranking_warnings(config, plan, ranked))
    return SweepResult(
        plan.mode, plan.keys, plan.base, ranked, make_result(solved), config.to_toml(), warnings
    )


def sweep(
    config: Config | PathLike,
    folder: PathLike | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    report: bool = True,
    overwrite: bool = False,
    waveforms: Any = None,
    responses: Any = None,
) -> SweepResult:
    """Run a config's ``[sweep]``, or `parameters` in its place, and rank the trials.

    Parameters
    ----------
    config
        The study, or the path of its file.
    folder
        Where each trial is saved as it finishes, and the results are written. A later sweep of
        the same study there runs only the trials that are missing, whatever its ranges.
    parameters
        Dotted keys and their values, as in ``[sweep]``.
    workers
        How many local cores to use; by default, all.
    scheduler, client
        The address of a Dask scheduler, or a Dask client, to run on in place of local cores.
    report
        Whether to draw the figures and ``report.html``.
    overwrite
        Whether to replace files in `folder` that ffi did not write. Inputs never are.
    waveforms, responses
        An ObsPy `Stream` and `Inventory`, in place of the config's files.

    Returns
    -------
    SweepResult
        The trials by rising variance, and the whole result of the best.

    Example
    -------
    >>> config = ffi.copy_example("bingol2003-synthetic", "study")
    >>> ranked = ffi.sweep(config, parameters={"fault.dip": [60, 89]}, workers=1)
    >>> ranked.trials[0].values
    {'fault.dip': 89}
    """
    study, engine = as_config(config, waveforms, responses), Engine(workers, scheduler, client)
    if parameters is not None:
        study = with_tables(study, {"sweep": plain(parameters)})
    plan = sweep_plan(study)
    if folder is None:
        with tempfile.TemporaryDirectory() as scratch:
            return run_sweep(study, plan, Path(scratch), engine)
    check_result_folder(study, folder, config, report=report, overwrite=overwrite, sweep=True)
    result = run_sweep(study, plan, Path(folder), engine)
    save_result(result, folder, report=report, overwrite=overwrite)
    return result
