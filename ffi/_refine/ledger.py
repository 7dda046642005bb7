"""Running trials in batches, each once, and telling whether the data prefer one to another."""

import hashlib
import json
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ffi._engines.engine import Engine
from ffi._inverse.memory import is_small
from ffi._inverse.profile import TOLERANCE
from ffi._progress import log, progress
from ffi._refine.layout import Layout
from ffi._refine.trial import Job
from ffi._run.solve import Solved
from ffi._sweep.journal import Journal
from ffi._sweep.run import _fingerprint

LEAST_GAIN = 0.005  # of the misfit; alignment settles no closer
CLEAR_GAIN = 0.02
_PLANE_GAIN, _DECISIVE_GAIN = 0.1, 0.3
_RESAMPLES, _TIE_SHARE = 1000, 0.05  # as in a sweep
_COARSE_UNKNOWNS, _LEAST_SUBFAULTS = 1200, 48


@dataclass(frozen=True, eq=False)
class Outcome:
    """A trial. An impossible one has a `reason` and an infinite misfit."""

    key: int  # a digest of what it tries
    stage: str
    layout: Layout
    coarse: bool
    misfit: float = math.inf  # with the smoothing and moment terms, over the data's energy
    variance_reduction: float = math.nan
    tensor_moment_nm: float = math.nan
    free_misfit: float = math.inf  # with no moment term
    free_moment_nm: float = math.nan
    peak_slip_m: float = math.nan
    smoothing: float = math.nan
    stations: Sequence[float] = field(default=(), repr=False)  # each one's part of the misfit
    slip_m: Sequence[float] = field(default=(), repr=False)  # on the first plane
    reason: str = ""


def _coarse_grid(first: Solved) -> dict[str, Any]:
    """The keys that cut the fault into few enough subfaults for a quick trial, if it has many."""
    source = first.setup.source
    unknowns, subfaults = math.prod(source.shape), source.shape[1]
    share = max(_COARSE_UNKNOWNS / unknowns, _LEAST_SUBFAULTS / subfaults)
    if is_small(unknowns) or share >= 1:
        return {}
    keys = {}
    for index, plane in enumerate(source.fault.segments):
        down = max(round(plane.shape[1] * math.sqrt(share)), min(plane.shape[1], 3))
        along = min(max(int(math.prod(plane.shape) * share / down), 3), plane.shape[0])
        if "." not in plane.name:  # no dotted key can name such a segment
            keys[f"{'segments.' * bool(index)}{plane.name}.subfaults"] = [along, down]
    return keys


class Ledger:
    """Every trial of a search, in the order in which they were first asked for."""

    def __init__(self, first: Solved, folder: Path, engine: Engine) -> None:
        self.first, self.job = Layout.of(first.setup), Job.after(first)
        self.coarse_grid = _coarse_grid(first)
        self.outcomes: dict[int, Outcome] = {}
        self._folder, self._engine, self._name = folder, engine, f"refine-{_fingerprint(first)}"
        self._task_bytes = first.observations.process_bytes(first.setup)
        self._counts = first.observations.stations.draw(np.random.default_rng(0), _RESAMPLES)

    def run(self, stage: str, layouts: Sequence[Layout], coarse: bool = False) -> list[Outcome]:
        """The outcome of each layout. Only those that the folder's journal lacks are solved."""
        grid = self.coarse_grid if coarse else {}
        changes = [layout.changes_from(self.first) | grid for layout in layouts]
        keys = [_digest([each, self.job.moment_nm]) for each in changes]
        new = {key: index for index, key in enumerate(keys) if key not in self.outcomes}
        if new:
            rows = self._rows(stage, list(new), tuple(changes[index] for index in new.values()))
            for (key, index), row in zip(new.items(), rows, strict=True):
                misfit = row.pop("variance", math.inf)
                self.outcomes[key] = Outcome(key, stage, layouts[index], bool(grid), misfit, **row)
        pairs = zip(keys, layouts, strict=True)
        return [replace(self.outcomes[key], layout=layout) for key, layout in pairs]

    def _rows(
        self, stage: str, keys: list[int], batch: tuple[dict[str, Any], ...]
    ) -> list[dict[str, Any]]:
        journal = Journal(self._folder, self._name, keys)
        count, numbers = journal.missing()
        if count < len(keys):
            log.info("%s: %d of %d trials are saved already", stage, len(keys) - count, len(keys))
        if count:
            job = replace(self.job, batch=batch)
            with (
                closing(self._engine.run(job, numbers, self._task_bytes)) as rows,
                progress(stage, count) as advance,
            ):
                for number, row in rows:
                    journal.add(number, row)
                    advance()
        return [row for _, row in journal.rows()]

    def prefers(self, one: Outcome, other: Outcome) -> bool:
        """Whether one trial fits clearly better, and does so whichever stations are taken."""
        if one.reason or other.reason:
            return not one.reason
        if one.misfit > (1 - CLEAR_GAIN) * other.misfit:
            return False
        lead = other.misfit - one.misfit
        leads = lead + (self._counts - 1) @ np.subtract(other.stations, one.stations)
        return bool(np.mean(leads <= 0) < _TIE_SHARE)

    def prefers_plane(self, one: Outcome, other: Outcome) -> bool:
        """The same for trials on different planes, which takes a wider lead.

        They share no subfault, so one may soak up more of the errors that all stations share.
        """
        lead = other.misfit - one.misfit
        wide = max(_PLANE_GAIN * other.misfit, min(TOLERANCE, _DECISIVE_GAIN * other.misfit))
        return lead >= wide and self.prefers(one, other)


def _digest(trial: object) -> int:
    text = json.dumps(trial, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])
