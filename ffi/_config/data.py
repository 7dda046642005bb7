"""The tables that describe the observations."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ffi._config.fields import AnyCase, NonNegative, Number, OneOrMany, Positive, Table
from ffi._types import Phase

MAX_SAMPLES = 20_000
Globs = Annotated[tuple[str, ...], OneOrMany]
Seconds = Annotated[Number, Field(ge=0, le=1500)]


class PhaseTable(Table):
    """``[data.P]``: the window and weight of a phase."""

    window_s: Annotated[Seconds, Field(gt=0)]
    lead_s: Seconds = 0.0
    t_star_s: Annotated[Number, Field(ge=0, le=30)] = 1.0
    t_star_path: tuple[tuple[Positive, Positive], ...] = ()  # time in s and Q of each leg
    weight: NonNegative = 1.0
    max_shift_s: Annotated[Number, Field(ge=0, le=60)] = 1.0

    @property
    def attenuation_s(self) -> float:
        """The t* to use: Σ t/Q if a path is given."""
        return sum(t / q for t, q in self.t_star_path) if self.t_star_path else self.t_star_s

    def samples(self, dt_s: float) -> int:
        """The length of the window, lead included."""
        return round((self.lead_s + self.window_s) / dt_s)

    @model_validator(mode="after")
    def _one_t_star(self) -> Self:
        if self.t_star_path and self.t_star_s != type(self).model_fields["t_star_s"].default:
            raise ValueError("give t_star_s or t_star_path, not both")
        if self.attenuation_s > 30:
            raise ValueError("t_star_path adds up to over 30 s; give [time_s, Q] for each leg")
        return self


class ShearTable(PhaseTable):
    """``[data.SH]``: as for P, with the defaults of a slower wave."""

    t_star_s: Annotated[Number, Field(ge=0, le=30)] = 4.0
    max_shift_s: Annotated[Number, Field(ge=0, le=60)] = 2.0


class GnssTable(Table):
    """``[[data.gnss]]``: a file of static offsets."""

    file: str
    weight: NonNegative = 1.0


class InsarTable(GnssTable):
    """``[[data.insar]]``: a file of line-of-sight displacements."""

    positive: Annotated[Literal["toward", "away"], AnyCase] = "toward"
    ramp: Annotated[Literal["none", "offset", "linear"], AnyCase] = "offset"


class DataTable(Table):
    """``[data]``: the records and how they are prepared."""

    waveforms: Globs = ()
    responses: Globs = ()
    units: Annotated[str, AnyCase] | None = None
    stations: str | None = None
    quantity: Annotated[Literal["displacement", "velocity"], AnyCase] = "displacement"
    band_hz: tuple[Annotated[Number, Field(ge=0.0005)], Positive] | None = None
    zero_phase: bool = False
    dt_s: Annotated[Number, Field(ge=0.005, le=60)] | None = None
    normalize: Annotated[Literal["energy", "peak", "none"], AnyCase] = "energy"
    min_snr: NonNegative = 2.0
    distance_deg: tuple[NonNegative, NonNegative] = (28.0, 95.0)
    header_picks: bool = True
    align_picks: bool = False
    arrival_depth_km: Annotated[Number, Field(ge=0, le=700)] | None = None  # event.depth_km
    screen: bool = True
    array_radius_deg: Annotated[Number, Field(ge=0, le=90)] = 5.0
    P: PhaseTable | None = None
    SH: ShearTable | None = None
    gnss: Annotated[tuple[GnssTable, ...], OneOrMany] = ()
    insar: Annotated[tuple[InsarTable, ...], OneOrMany] = ()

    @property
    def phases(self) -> dict[Phase, PhaseTable]:
        """The phases that have a table."""
        tables: dict[Phase, PhaseTable | None] = {"P": self.P, "SH": self.SH}
        return {phase: table for phase, table in tables.items() if table}

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not (self.phases or self.gnss or self.insar):
            raise ValueError("add [data.P], [data.SH], [[data.gnss]] or [[data.insar]]")
        if not self.phases:
            if self.waveforms:
                raise ValueError("waveforms are given but no phase; add [data.P] or [data.SH]")
            return self
        if self.band_hz is None or self.dt_s is None:
            raise ValueError("body waves need band_hz and dt_s")
        low, high = self.band_hz
        if low >= high:
            raise ValueError("band_hz must be [low, high], with low below high")
        if high > 0.5 / self.dt_s * (1 + 1e-9):
            raise ValueError(
                f"band_hz reaches {high:g} Hz, past the Nyquist frequency of {0.5 / self.dt_s:g} "
                f"Hz; lower it, or set dt_s to {0.5 / high:.3g} or less"
            )
        if self.distance_deg[0] >= self.distance_deg[1]:
            raise ValueError("distance_deg must be [nearest, farthest]")
        if self.units and self.responses:
            raise ValueError("give responses for raw records or units for corrected ones, not both")
        for phase, table in self.phases.items():
            if not 4 <= table.samples(self.dt_s) <= MAX_SAMPLES:
                raise ValueError(
                    f"the {phase} window has {table.samples(self.dt_s)} samples; change "
                    f"window_s or dt_s to give 4 to {MAX_SAMPLES}"
                )
        return self
