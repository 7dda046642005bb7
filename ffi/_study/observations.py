"""A study's data, read and weighted once."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ffi._config.schema import Config
from ffi._data.offsets import Offsets
from ffi._data.traces import Trace, Waveforms
from ffi._data.weights import trace_weights
from ffi._errors import InputError
from ffi._inverse.resampling import Stations
from ffi._inverse.statics import StaticData
from ffi._inverse.terms import Term
from ffi._inverse.waves import WaveData
from ffi._source.model import SlipModel
from ffi._study.setup import Setup, require_memory


@dataclass(frozen=True, eq=False)
class Observations:
    """Every kind of data that a study has."""

    waveforms: Waveforms | None  # all candidates
    waves: WaveData | None  # those in use
    static: tuple[StaticData, ...]
    true_model: SlipModel | None = None

    @property
    def synthetic(self) -> bool:
        """Whether the records are synthetic."""
        return self.true_model is not None or bool(self.waveforms and self.waveforms.synthetic)

    @property
    def sources(self) -> list[Waveforms | Offsets]:
        """What was read, with its warnings and checksums."""
        return [*filter(None, [self.waveforms]), *(data.offsets for data in self.static)]

    @property
    def size(self) -> tuple[int, int]:
        """The number of traces and of static entries."""
        traces = len(self.waves.traces) if self.waves else 0
        return traces, sum(data.target.size for data in self.static)

    @cached_property
    def stations(self) -> Stations:
        """What resampling takes or leaves, in the order of `terms`."""
        waves = [self.waves.stations] if self.waves else []
        return Stations([*waves, *(data.stations for data in self.static)])

    def static_scales(self, weights: tuple[float, ...]) -> list[float]:
        """Factors by which, at weight 1, all static data together have the waveforms' energy.

        GNSS and InSAR see the same thing, final slip, so they split that share equally; so do
        the files of each kind.
        """
        energy = 1.0
        if self.waves:
            pairs = zip(self.waves.traces, self.waves.weights, strict=True)
            energy = sum(weight**2 * (trace.window @ trace.window) for trace, weight in pairs)
        kinds = [data.offsets.kind for data in self.static]
        return [
            weight
            * math.sqrt(energy / len(set(kinds)) / kinds.count(kind) / (data.target @ data.target))
            for data, kind, weight in zip(self.static, kinds, weights, strict=True)
        ]

    def terms(self, setup: Setup) -> list[Term]:
        """The misfit's terms for a model: body waves first."""
        terms: list[Term] = [self.waves.term(setup.source, setup.medium)] if self.waves else []
        if self.static:
            pairs = zip(self.static, self.static_scales(setup.static_weights), strict=True)
            terms += [data.term(setup.source, scale) for data, scale in pairs]
        return terms

    def with_traces(self, config: Config, traces: list[Trace]) -> "Observations":
        """The same with another verdict on the candidates."""
        assert self.waveforms is not None
        waveforms = replace(self.waveforms, traces=tuple(traces))
        return replace(self, waveforms=waveforms, waves=_weighted(config, waveforms))


def _weighted(config: Config, waveforms: Waveforms) -> WaveData:
    used = waveforms.used
    if not used:
        lines = [f"  {t.label} {t.path.phase}: {t.reason}" for t in waveforms.traces[:12]]
        raise InputError(
            f"None of the {len(waveforms.traces)} traces can be used. Check [event] and [data], "
            "or overrule a reason in the station table:\n" + "\n".join(lines)
        )
    weights = trace_weights(used, config.data.normalize, config.data.array_radius_deg)
    return WaveData(used, waveforms.band, weights)


def read_offsets(config: Config) -> tuple[StaticData, ...]:
    """The GNSS files, then the InSAR files."""
    data = config.data
    if not (data.gnss or data.insar):
        return ()
    from ffi._data.offset_files import read_gnss, read_insar

    files = [read_gnss(config.locate(table.file), weight=table.weight) for table in data.gnss]
    files += [
        read_insar(config.locate(t.file), weight=t.weight, positive=t.positive, ramp=t.ramp)
        for t in data.insar
    ]
    static = tuple(map(StaticData, files))
    for item in static:
        if not abs(item.target).max() > 1e-9:
            raise InputError(
                f"{item.offsets.name} holds no displacement to fit. Check its columns."
            )
    if not (data.phases or any(offsets.weight for offsets in files)):
        raise InputError("Every data set has weight 0. Give one a positive weight.")
    return static


def read_observations(config: Config, setup: Setup) -> Observations:
    """Read, or make, all of a config's data."""
    from ffi._records.prepare import prepare_waveforms
    from ffi._study.synth import synthetic_waveforms
    from ffi._study.truth import has_truth, true_model

    static = read_offsets(config)
    truth = true_model(config) if has_truth(config) else None
    waveforms = None
    if config.data.phases and truth and not config.data.waveforms:
        waveforms = synthetic_waveforms(config, truth)
    elif config.data.phases:
        waveforms = prepare_waveforms(config)
    if not (waveforms and waveforms.synthetic):
        truth = None
    waves = _weighted(config, waveforms) if waveforms else None
    observations = Observations(waveforms, waves, static, truth)
    require_memory(config, setup.source, *observations.size)
    return observations
