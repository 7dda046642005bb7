"""One trial of a sweep."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ffi._config.build import build_crust
from ffi._config.schema import Config
from ffi._config.sweep import SweepPlan
from ffi._earth.crust import NAMED_CRUSTS
from ffi._errors import InputError, SolverError
from ffi._inverse.problem import Problem
from ffi._inverse.statics import StaticTerm
from ffi._study.observations import Observations
from ffi._study.prepare import Solved, require_slip
from ffi._study.run import degrees_of_freedom
from ffi._study.setup import build_setup
from ffi._types import Floats

_CRUST_KEYS = ("earth.crust", "earth.receiver_crust")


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
    static_scales: list[float]  # the base's, by which every misfit is measured
    crusts: dict[str, Any]

    @cached_property
    def _lean_config(self) -> Config:
        """The config without the tables that no trial reads, which are slow to validate."""
        return self.config.with_changes({"sweep": None, "synthetic": None})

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
        config = (self._lean_config if lean else self.config).with_changes(changes)
        setup = build_setup(config)
        setup = replace(
            setup, medium=replace(setup.medium, t_star_scale=self._t_star_scale(config))
        )
        problem = Problem(setup.source, self.observations.terms(setup))
        unknowns = problem.solve_aligned(setup.constraints, self.start)
        require_slip(unknowns)
        return Solved(config, setup, self.observations, problem, unknowns)

    def _t_star_scale(self, config: Config) -> tuple[float, float]:
        pairs = (self.config.data.P, config.data.P), (self.config.data.SH, config.data.SH)
        p, sh = (
            new.attenuation_s / old.attenuation_s if old and new and old.attenuation_s else 1.0
            for old, new in pairs
        )
        return p, sh

    def __call__(self, number: int) -> dict[str, Any]:
        try:
            solved = self.solve(number, lean=True)
        except (InputError, SolverError) as error:
            return {"reason": " ".join(str(error).split())}
        problem, unknowns = solved.problem, solved.unknowns
        misfits: list[Floats] = []
        fits: dict[str, list[float]] = {}
        if problem.waves:
            misfits.append(problem.waves.misfits(unknowns))
            fits["waves"] = (1 - misfits[0] / problem.waves.energies()).tolist()
        static = [term for term in problem.terms if isinstance(term, StaticTerm)]
        for term, scale in zip(static, self.static_scales, strict=True):
            misfits.append((scale * term.residual(unknowns)) ** 2)
            fits.setdefault(term.data.offsets.kind, []).append(term.variance_reduction(unknowns))
        overall = fits.pop("waves", None) or [fit for kind in fits.values() for fit in kind]
        stations = self.observations.stations.total(misfits)
        freedom = degrees_of_freedom(problem, unknowns)
        model = solved.setup.source.slip_model(unknowns)
        return {
            "residual_norm": math.sqrt(stations.sum()),
            "variance": float(stations.sum() / freedom),
            "variance_reduction": float(np.mean(overall)),
            "moment_nm": model.moment_nm,
            "peak_slip_m": model.peak_slip_m,
            "fits": {kind: float(np.mean(values)) for kind, values in fits.items()},
            "stations": (stations / freedom).tolist(),
        }
