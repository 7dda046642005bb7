"""``[sweep]``: which trials to run."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ffi._config.keys import flatten, plain
from ffi._config.schema import Config
from ffi._errors import InputError, suggestion
from ffi._registry import kinds

MAX_TRIALS = 1_000_000
_MODES = ("grid", "one-at-a-time", "list")
_RANGE_KEYS = {"start", "stop", "step"}
_SWEEPABLE = re.compile(
    r"event\.depth_km|(fault|segments|rupture)\..+|earth\.(crust|receiver_crust|method)"
    r"|earth\.(later_phases|statics)|inversion\.(smoothing|time_smoothing|moment_nm|moment_weight)"
)
# Trials that share these share their wavelets, so they are run one after another.
_COSTLY = ("earth.", "event.", "rupture.triangle_s")


@dataclass(frozen=True)
class SweepPlan:
    """Trials by number: each named trial, times each combination of the swept values."""

    mode: str
    axes: dict[str, list[Any]]
    named: tuple[tuple[str, dict[str, Any]], ...]
    base: dict[str, Any]

    @property
    def keys(self) -> tuple[str, ...]:
        """Every key that some trial changes."""
        return tuple(self.base)

    @cached_property
    def combinations(self) -> int:
        """How many trials each named trial gives."""
        sizes = [len(values) for values in self.axes.values()]
        return 1 + sum(sizes) if self.mode == "one-at-a-time" else math.prod(sizes)

    def __len__(self) -> int:
        return len(self.named) * self.combinations

    @cached_property
    def _fastest_first(self) -> list[str]:
        costly = (*_COSTLY, *(start for kind in kinds() for start in kind.costly))
        return sorted(self.axes, key=lambda key: key.startswith(costly))

    def trial(self, number: int) -> tuple[str, dict[str, Any]]:
        """A trial's name, and what it changes."""
        which, rest = divmod(number, self.combinations)
        name, changes = self.named[which][0], dict(self.named[which][1])
        for key in self._fastest_first:
            values = self.axes[key]
            if self.mode != "one-at-a-time":
                rest, place = divmod(rest, len(values))
                changes[key] = values[place]
                continue
            if 0 < rest <= len(values):
                changes[key] = values[rest - 1]
            rest -= len(values)
        return name, changes


def _stepped(key: str, table: Mapping[str, Any]) -> list[Any]:
    numeric = all(type(value) in (int, float) and math.isfinite(value) for value in table.values())
    if table.keys() != _RANGE_KEYS or not numeric:
        raise InputError(f"sweep.{key}: give start, stop and step, all as numbers.")
    start, stop, step = (table[name] for name in ("start", "stop", "step"))
    if step == 0 or (stop - start) / step < 0:
        raise InputError(f"sweep.{key}: a step of {step} never gets from {start} to {stop}.")
    if (stop - start) / step >= MAX_TRIALS:
        raise InputError(f"sweep.{key}: that is over {MAX_TRIALS:,} values. Take a larger step.")
    values = [start + index * step for index in range(int((stop - start) / step + 1e-9) + 1)]
    return [v if isinstance(v, int) else float(f"{round(v, 12):.12g}") for v in values]


def _axes(table: Mapping[str, Any], prefix: str = "") -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for name, value in table.items():
        key = prefix + name
        if isinstance(value, Mapping) and not value.keys() & _RANGE_KEYS:
            axes |= _axes(value, f"{key}.")
        elif isinstance(value, Mapping):
            axes[key] = _stepped(key, value)
        elif isinstance(value, list) and value:
            axes[key] = list({repr(item): item for item in value}.values())
        else:
            raise InputError(
                f"sweep.{key}: give a list of values, or {{start = …, stop = …, step = …}}."
            )
    return axes


def _named(trials: Any) -> tuple[tuple[str, dict[str, Any]], ...]:
    if not (isinstance(trials, list) and all(isinstance(trial, dict) for trial in trials)):
        raise InputError("sweep.trials: write each trial as a [[sweep.trials]] table.")
    return tuple(
        (
            str(trial.get("name", f"trial {number}")),
            flatten({k: v for k, v in trial.items() if k != "name"}),
        )
        for number, trial in enumerate(trials, start=1)
    )


def _check_key(config: Config, key: str, value: Any) -> None:
    try:
        config.with_changes({key: value})
    except InputError as error:
        # An impossible value only spoils its own trial, but an unknown key spoils them all.
        if "unknown key" in str(error):
            raise InputError(f"sweep: {str(error).splitlines()[0]}") from None
    if _SWEEPABLE.fullmatch(key) or any(re.fullmatch(kind.sweepable, key) for kind in kinds()):
        if key.startswith("data.") and not config.get(key):
            raise InputError(f"sweep.{key}: the config must give this key a positive value first.")
    elif key.startswith(("data.", "event.", "synthetic.", "earth.travel_times")):
        raise InputError(
            f"sweep.{key}: it changes the data (the traces, their windows or their weights), so "
            "the trials' misfits could not be compared. Use separate runs."
        )
    else:
        raise InputError(f"sweep.{key}: it is not a key of the model. Remove it from [sweep].")


def sweep_plan(config: Config) -> SweepPlan:
    """The trials of a config's ``[sweep]``."""
    table = plain(config.sweep)
    mode = str(table.pop("mode", "grid")).lower()
    if mode not in _MODES:
        raise InputError(f"sweep.mode: no mode is called '{mode}'. {suggestion(mode, _MODES)}")
    named = _named(table.pop("trials", []))
    axes = _axes(table)
    examples = {key: value for _, changes in named for key, value in changes.items()}
    examples |= {key: values[0] for key, values in axes.items()}
    if not examples:
        raise InputError(
            'There is nothing to sweep. Add [sweep] with, say, "fault.dip" = [30, 40].'
        )
    for key, value in examples.items():
        _check_key(config, key, value)
    base = {key: config.get(key) for key in examples}
    if mode == "one-at-a-time":
        axes = {key: [v for v in values if v != base[key]] for key, values in axes.items()}
    mode = "list" if not axes else mode.replace("list", "grid")
    plan = SweepPlan(mode, axes, named or (("", {}),), base)
    if (count := len(plan.named) * plan.combinations) > MAX_TRIALS:
        raise InputError(
            f"sweep: {count:,} trials are over the limit of {MAX_TRIALS:,}. Thin them."
        )
    return plan
