"""A config's model, ready for the physics."""

from dataclasses import dataclass, replace

from ffi._config.build import build_crust, build_source, earth_model
from ffi._config.schema import Config, is_timed
from ffi._earth.mantle import load_mantle
from ffi._errors import InputError
from ffi._greens.propagation import Medium
from ffi._inverse.laplacian import fineness
from ffi._inverse.memory import require_memory, solver_bytes
from ffi._inverse.problem import Constraints
from ffi._inverse.smoothing import USUAL_SMOOTHING
from ffi._source.source import Source


@dataclass(frozen=True)
class Setup:
    """All that an inversion needs besides data."""

    config: Config
    source: Source
    medium: Medium
    constraints: Constraints  # with a usual smoothing where the config says "auto"

    def smoothed(self, smoothing: float) -> "Setup":
        """The same with another smoothing."""
        return replace(self, constraints=replace(self.constraints, smoothing=smoothing))


def build_medium(config: Config, source: Source) -> Medium:
    """The Earth beyond the source's crust."""
    earth, model = config.earth, earth_model(config)
    if is_timed(config):
        load_mantle(model)
        if earth.method == "rays" and source.crust.water_depth_km:
            raise InputError(
                'earth.method = "rays" has no water reverberations, which dominate P from under '
                'the sea. Use "layered".'
            )
    receiver = build_crust(config, "receiver_crust")
    return Medium(receiver, model, earth.method, earth.later_phases)


def build_setup(config: Config) -> Setup:
    """Build the model, and refuse an impossible one before any heavy work."""
    source, table = build_source(config), config.inversion
    weight = (
        table.moment_weight if table.moment_weight is not None else float(bool(table.moment_nm))
    )
    smoothing = USUAL_SMOOTHING * fineness(source) if table.smoothing == "auto" else table.smoothing
    require_memory(source, solver_bytes(source, smoothing))
    return Setup(
        config,
        source,
        build_medium(config, source),
        Constraints(smoothing, table.time_smoothing, table.moment_nm, weight, table.moment_measure),
    )
