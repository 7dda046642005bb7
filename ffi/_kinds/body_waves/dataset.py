"""P and SH traces with their Green's functions."""

import math
from dataclasses import replace

import numpy as np

from ffi._config.schema import Config
from ffi._config.setup import Setup
from ffi._data.traces import Trace, Waveforms
from ffi._earth.geodesy import EARTH_RADIUS_KM
from ffi._earth.rays import find_ray
from ffi._greens.body_waves import BodyWaveGreens, Radiator, padded, window_groups
from ffi._greens.forward import synthetic_traces
from ffi._greens.propagation import Medium
from ffi._inverse.matrices import InterleavedMatrix, TraceMatrix
from ffi._inverse.waves import WaveTerm
from ffi._kinds.body_waves.tables import phases_of
from ffi._kinds.body_waves.warnings import moment_causes, path_warnings, window_warnings
from ffi._kinds.waveform.dataset import WaveformDataset
from ffi._source.model import SlipModel
from ffi._types import Floats


def _t_star_s(config: Config) -> dict[str, float]:
    return {phase: table.attenuation_s for phase, table in phases_of(config.data).items()}


class BodyWaveDataset(WaveformDataset):
    """Both phases together, since a station's two are resampled as one."""

    kind = "body_waves"

    def __init__(self, config: Config, waveforms: Waveforms) -> None:
        super().__init__(waveforms, config.data.normalize, config.data.array_radius_deg)
        self._t_star_s = _t_star_s(config)

    def take(self, waveforms: Waveforms) -> None:
        super().take(waveforms)
        used = self.data.traces
        bands = list(dict.fromkeys(trace.band for trace in used))
        self.owner = np.array([bands.index(trace.band) for trace in used])
        self.greens = [BodyWaveGreens([t.path for t in used if t.band == b], b) for b in bands]
        # Not P: its depth phases are well modelled, and often louder than its onset.
        self._coda_follows = np.array([trace.path.phase == "SH" for trace in used])

    def share(self, config: Config) -> None:
        return None

    def _medium(self, setup: Setup) -> Medium:
        """With each station's t* changed as a sweep has changed its phase's."""
        old, new, scales = self._t_star_s, _t_star_s(setup.config), setup.medium.t_star_scale
        if old == new:
            return setup.medium
        p, sh = (new[phase] / old[phase] if old.get(phase) else 1.0 for phase in ("P", "SH"))
        return replace(setup.medium, t_star_scale=(p * scales[0], sh * scales[1]))

    def matrix(self, setup: Setup) -> TraceMatrix:
        radiator, medium = Radiator.from_source(setup.source), self._medium(setup)
        parts = [greens.matrix(radiator, medium) for greens in self.greens]
        if len(parts) == 1:
            return parts[0]
        return InterleavedMatrix(parts, self.owner, self.data.samples)

    def term(self, setup: Setup, scale: float) -> WaveTerm:
        term = super().term(setup, scale)
        term.coda_follows = self._coda_follows
        return term

    def signal(self, setup: Setup, model: SlipModel) -> Floats:
        crust, medium = setup.source.crust, self._medium(setup)
        parts = [iter(synthetic_traces(model, crust, medium, g.band, g.paths)) for g in self.greens]
        return np.concatenate([next(parts[owner]) for owner in self.owner])

    def matrix_values(self, setup: Setup) -> float:
        _, subfaults, directions = setup.source.shape
        radiator, medium = Radiator.from_source(setup.source), self._medium(setup)
        values = max(greens.point_values(radiator, medium) for greens in self.greens)
        for greens in self.greens:
            sampling = greens.band.dt_s, int(greens.samples.min())
            windows = padded(setup.source.windows, *sampling)
            own, shift = window_groups(windows, *sampling)
            rows = (greens.samples + (windows.count // own - 1) * shift).sum()
            values += own * subfaults * directions * int(rows)
        return values

    def takeoff_deg(self, setup: Setup, trace: Trace) -> float:
        source, path = setup.source, trace.path
        depth = source.event.depth_km
        if math.isnan(path.distance_deg):
            return math.nan
        ray = find_ray(setup.medium.earth_model, path.phase, depth, path.distance_deg)
        if ray is None:
            return math.nan
        speed = source.crust.table[source.crust.layer_at(depth), 2 if path.phase == "SH" else 1]
        sine = speed * ray.parameter_s_rad / (EARTH_RADIUS_KM - depth)
        return math.degrees(math.asin(min(sine, 1)))

    def warnings(self, setup: Setup) -> list[str]:
        return path_warnings(setup, self.data.traces) + super().warnings(setup)

    def fit_warnings(self, setup: Setup, term: WaveTerm, unknowns: Floats) -> list[str]:
        model = setup.source.slip_model(unknowns)
        return window_warnings(setup, self.data.traces, model) + super().fit_warnings(
            setup, term, unknowns
        )

    def moment_causes(self, setup: Setup, model: SlipModel) -> list[str]:
        return moment_causes(self.data.traces, model)
