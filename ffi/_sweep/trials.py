"""One trial of a sweep."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from ffi._config.build import build_crust
from ffi._config.schema import Config
from ffi._config.setup import Setup, build_setup
from ffi._config.sweep import SweepPlan
from ffi._earth.crust import NAMED_CRUSTS
from ffi._errors import InputError, SolverError
from ffi._inverse.problem import Problem
from ffi._run.invert import degrees_of_freedom
from ffi._run.observations import Observations
from ffi._run.solve import Solved, require_slip
from ffi._source.fault import Fault
from ffi._types import Floats

_CRUST_KEYS = ("earth.crust", "earth.receiver_crust")
_KEPT_TABLES, _KEPT_FAULTS = 1000, 50


def crust_files(config: Config, plan: SweepPlan | None = None) -> dict[str, Any]:
    """The layers in each crust file that a config or a plan names, since workers may lack it."""
    layers = {}
    for key in _CRUST_KEYS:
        names = [config.get(key)]
        if plan:
            names += [*plan.axes.get(key, []), *(changes.get(key) for _, changes in plan.named)]
        for name in names:
            if (
                isinstance(name, str)
                and name.lower() not in NAMED_CRUSTS
                and config.locate(name).exists()
            ):
                layers[name] = build_crust(config.with_changes({"earth.crust": name})).layers
    return layers


@dataclass(frozen=True, eq=False)
class Trials:
    """All that the trials share. Called with a trial's number, it gives that trial's row."""

    config: Config
    plan: SweepPlan
    observations: Observations
    smoothing: float  # the base's, which stands in for "auto"
    start: Floats  # the base's solution: the same guess for all keeps them reproducible
    scales: list[float]  # the base's, by which every misfit is measured
    crusts: dict[str, Any]
    # In a grid, many trials share each validated table, and each fault.
    _tables: dict[str, Any] = field(default_factory=dict, init=False)
    _faults: dict[Fault, Fault] = field(default_factory=dict, init=False)

    @cached_property
    def _lean_config(self) -> Config:
        """The config without the tables that no trial reads, which are slow to validate."""
        return self.config.with_changes({"sweep": None, "synthetic": None})

    def _lean_trial(self, changes: dict[str, Any]) -> Config:
        """The lean config with some changes, validating only the tables not met before."""
        by_table: dict[str, list[tuple[str, Any]]] = {}
        for change in changes.items():
            by_table.setdefault(change[0].partition(".")[0], []).append(change)
        keys = {name: repr(own) for name, own in by_table.items()}
        known = {name: self._tables.get(key) for name, key in keys.items()}
        if all(table is not None for table in known.values()):
            return self._lean_config.model_copy(update=known)
        config = self._lean_config.with_changes(changes)
        if len(self._tables) > _KEPT_TABLES:
            self._tables.clear()
        self._tables.update({key: getattr(config, name) for name, key in keys.items()})
        return config

    def _with_known_fault(self, setup: Setup) -> Setup:
        """The setup with an equal fault that is cut into subfaults already, if there is one."""
        if len(self._faults) > _KEPT_FAULTS:
            self._faults.clear()
        fault = self._faults.setdefault(setup.source.fault, setup.source.fault)
        return replace(setup, source=replace(setup.source, fault=fault))

    def solve(self, number: int, lean: bool = False) -> Solved:
        """Invert one trial. Unless `lean`, its config is complete enough to repeat it."""
        changes = self.plan.trial(number)[1]
        asked = changes.get("inversion.smoothing", self.config.inversion.smoothing)
        if asked == "auto":
            if self.config.inversion.smoothing != "auto":
                raise InputError(
                    'Smoothing is chosen once, so only the base config may say "auto".'
                )
            changes["inversion.smoothing"] = self.smoothing
        if "event.depth_km" in changes and self.config.data.arrival_depth_km is None:
            changes["data.arrival_depth_km"] = self.config.event.depth_km
        for key in _CRUST_KEYS:
            name = changes.get(key, getattr(self.config.earth, key.partition(".")[2]))
            if isinstance(name, str) and name in self.crusts:
                changes[key] = self.crusts[name]
        config = self._lean_trial(changes) if lean else self.config.with_changes(changes)
        setup = self._with_known_fault(build_setup(config))
        problem = Problem(setup.source, self.observations.terms(setup))
        unknowns = problem.solve_aligned(setup.constraints, self.start)
        require_slip(unknowns)
        return Solved(setup, self.observations, problem, unknowns)

    def __call__(self, number: int) -> dict[str, Any]:
        try:
            solved = self.solve(number, lean=True)
        except (InputError, SolverError) as error:
            return {"reason": " ".join(str(error).split())}
        problem, unknowns = solved.problem, solved.unknowns
        misfits: list[Floats] = []
        fits: dict[str, list[float]] = {}
        reductions: dict[bool, list[float]] = {True: [], False: []}
        for (data, term), scale in zip(solved.parts, self.scales, strict=True):
            predicted = term.predict(unknowns)
            misfits.append(term.misfits_of(predicted, scale))
            reductions[bool(data.candidates)] += term.reductions_of(predicted).tolist()
            for name, scores in data.scores(term, unknowns).items():
                fits.setdefault(name, []).extend(scores)
        overall = reductions[True] or reductions[False]  # as `Result.variance_reduction`
        stations = self.observations.stations.total(misfits)
        freedom = degrees_of_freedom(problem, unknowns)
        model, misfit = solved.setup.source.slip_model(unknowns), float(stations.sum())
        return {
            "residual_norm": math.sqrt(misfit),
            "variance": misfit / freedom,
            "variance_reduction": fmean(overall),
            "moment_nm": model.moment_nm,
            "peak_slip_m": model.peak_slip_m,
            "fits": {kind: fmean(values) for kind, values in fits.items()},
            "stations": (stations / freedom).tolist(),
        }
