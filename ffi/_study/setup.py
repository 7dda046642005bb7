"""A config's model, ready for the physics, and what it will cost."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ffi._config.build import build_crust, build_source, earth_model
from ffi._config.schema import Config
from ffi._earth.mantle import load_mantle
from ffi._errors import InputError
from ffi._greens.body_waves import window_groups
from ffi._greens.propagation import Medium
from ffi._inverse.problem import Constraints
from ffi._inverse.smoothing import USUAL_SMOOTHING
from ffi._source.source import Source

_INTERPRETER_BYTES = 170e6


@dataclass(frozen=True)
class Setup:
    """All that an inversion needs besides data."""

    source: Source
    medium: Medium
    constraints: Constraints  # with a usual smoothing where the config says "auto"
    static_weights: tuple[float, ...]  # of the GNSS files, then the InSAR files

    def smoothed(self, smoothing: float) -> "Setup":
        """The same with another smoothing."""
        return replace(self, constraints=replace(self.constraints, smoothing=smoothing))


def build_medium(config: Config, source: Source) -> Medium:
    """The Earth beyond the source's crust."""
    earth = config.earth
    if config.data.phases:
        load_mantle(earth_model(config))
        if earth.method == "rays" and source.crust.water_depth_km:
            raise InputError(
                'earth.method = "rays" has no water reverberations, which dominate P from under '
                'the sea. Use "layered".'
            )
    receiver = build_crust(config, "receiver_crust")
    return Medium(receiver, earth_model(config), earth.method, earth.later_phases)


def build_setup(config: Config) -> Setup:
    """Build the model, and refuse an impossible one before any heavy work."""
    source, table = build_source(config), config.inversion
    require_memory(config, source, 0)
    weight = (
        table.moment_weight if table.moment_weight is not None else float(bool(table.moment_nm))
    )
    smoothing = USUAL_SMOOTHING if table.smoothing == "auto" else table.smoothing
    return Setup(
        source,
        build_medium(config, source),
        Constraints(smoothing, table.time_smoothing, table.moment_nm, weight),
        tuple(entry.weight for entry in (*config.data.gnss, *config.data.insar)),
    )


def working_bytes(config: Config, source: Source, traces: int, entries: int = 0) -> float:
    """The peak memory of one inversion's arrays, for so many traces and static entries."""
    windows, subfaults, directions = source.shape
    # The normal matrix and a factor; choosing the smoothing needs one more at a time.
    squares = 2.6 if config.inversion.smoothing == "auto" else 1.9
    values = squares * math.prod(source.shape) ** 2 + 8.0 * entries * subfaults
    if config.data.phases and config.data.dt_s:
        samples = max(table.samples(config.data.dt_s) for table in config.data.phases.values())
        own, shift = window_groups(source.windows, config.data.dt_s, samples)
        values += traces * own * subfaults * directions * (samples + (windows // own - 1) * shift)
    return 8 * values


def process_bytes(config: Config, source: Source, traces: int, entries: int = 0) -> float:
    """The peak memory of a whole run, without its report."""
    return _INTERPRETER_BYTES + working_bytes(config, source, traces, entries)


@cache
def memory_bytes() -> float:
    """The memory of this machine, or of this container if that is less."""
    import psutil

    limit = float(psutil.virtual_memory().total)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        path = Path("/sys/fs/cgroup", name)
        if path.is_file() and (text := path.read_text().strip()).isdecimal():
            limit = min(limit, float(text))
    return limit


def require_memory(config: Config, source: Source, traces: int, entries: int = 0) -> None:
    """Refuse a problem that cannot fit."""
    needed = process_bytes(config, source, traces, entries)
    if needed > 2 * _INTERPRETER_BYTES and needed > memory_bytes():
        raise InputError(
            f"{math.prod(source.shape):,} unknowns need about {needed / 2**30:,.0f} GiB of memory, "
            f"and this machine has {memory_bytes() / 2**30:.0f}. Lower fault.subfaults or "
            "rupture.windows, or fix the rake."
        )
