"""Flat layers over a half-space."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from ffi._errors import InputError, suggestion
from ffi._types import Floats, Ints

MAX_LAYERS = 200
_LEAST_Q = 5

# docs/config.md credits each model.
NAMED_CRUSTS = {
    "ak135": "20 5.80 3.46 2.72; 15 6.50 3.85 2.92; 0 8.04 4.48 3.32",
    "east-anatolia": "5 4.60 3.00 2.66; 16 5.80 3.29 2.75; 20 7.00 3.89 2.88; 0 8.10 4.44 3.30",
    "tr-mwa": "1.5 4.36 2.52 2.45; 3.5 4.72 2.72 2.55; 10 5.82 3.38 2.82; 17 6.34 3.66 2.92;"
    "0 7.78 4.28 3.25",
    "tr-nwa": "1.5 3.57 2.07 2.40; 5.5 5.10 2.94 2.60; 11 5.75 3.32 2.80; 17 6.18 3.57 2.90;"
    "0 7.78 4.30 3.25",
    "tr-brd1": "1.5 4.50 2.55 2.45; 13 5.80 3.30 2.80; 2.5 5.41 3.05 2.75; 14 6.57 3.66 2.90;"
    "0 7.87 4.32 3.25",
    "tr-brd2": "1.5 4.50 2.45 2.40; 13 5.80 3.25 2.80; 2.5 5.41 3.07 2.75; 14 6.57 3.59 2.90;"
    "0 7.87 4.32 3.25",
}


@dataclass(frozen=True)
class Crust:
    """Layers from the top down, each (thickness km, vp km/s, vs km/s, density g/cm³).

    The last has thickness 0: the half-space. A top layer with vs = 0 is water. A layer may
    add Qp and Qs, which the near field uses; 0 means no attenuation.
    """

    layers: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        if not 0 < len(self.layers) <= MAX_LAYERS:
            raise InputError(f"a crust needs 1 to {MAX_LAYERS} layers, not {len(self.layers)}.")
        for index, layer in enumerate(self.layers):
            if flaw := _flaw(layer, first=index == 0, last=index == len(self.layers) - 1):
                raise InputError(f"crust layer {index + 1} {flaw}.")

    @classmethod
    def from_layers(cls, layers: Iterable[Sequence[float]]) -> "Crust":
        """A crust from rows of thickness, vp, vs and density, with or without Qp and Qs."""
        rows = [[float(value) for value in layer] for layer in layers]
        # Infinity is kept as 0, which JSON can hold.
        return cls(tuple((*r[:4], *(0.0 if q == math.inf else q for q in r[4:])) for r in rows))

    @classmethod
    def from_arrays(cls, table: Floats, stated_quality: Floats) -> "Crust":
        """The crust that has a `table` and a `stated_quality`."""
        pairs = zip(table, stated_quality, strict=True)
        return cls.from_layers([*row, *quality[~np.isnan(quality)]] for row, quality in pairs)

    @classmethod
    @cache
    def from_name(cls, name: str) -> "Crust":
        """One of the built-in crusts, such as "ak135"."""
        if name.lower() not in NAMED_CRUSTS:
            raise InputError(f"no crust is named '{name}'. {suggestion(name, NAMED_CRUSTS)}")
        rows = NAMED_CRUSTS[name.lower()].split(";")
        return cls.from_layers([float(word) for word in row.split()] for row in rows)

    @cached_property
    def table(self) -> Floats:
        """The layers as an array of shape (layers, 4)."""
        return np.array([layer[:4] for layer in self.layers], dtype=float)

    @cached_property
    def quality(self) -> Floats:
        """Qp and Qs of each layer, infinite where there is no attenuation.

        A layer that gives none has 600 and 300, or 200 vs and 100 vs if vs is under 3 km/s.
        """
        usual = np.minimum(self.table[:, 2:3], 3) * [200, 100]
        given = np.where(np.isnan(self.stated_quality), usual, self.stated_quality)
        return np.where(given > 0, given, np.inf)

    @property
    def stated_quality(self) -> Floats:
        """Qp and Qs as the layers give them, and NaN where they do not."""
        return np.array([layer[4:] or (math.nan, math.nan) for layer in self.layers])

    @cached_property
    def tops_km(self) -> Floats:
        """The depth of each layer's top."""
        return np.concatenate([[0.0], np.cumsum(self.table[:-1, 0])])

    @property
    def water_depth_km(self) -> float:
        """The depth of the sea floor; 0 on land."""
        return self.layers[0][0] if self.layers[0][2] == 0 else 0.0

    def layer_at(self, depth_km: ArrayLike) -> Ints:
        """The solid layer that holds each depth. An interface belongs to the layer below."""
        index = np.searchsorted(self.tops_km - 1e-9, depth_km) - 1
        return np.maximum(index, int(self.water_depth_km > 0))

    @cached_property
    def layer_rigidity_pa(self) -> Floats:
        """Density × vs² of each layer."""
        return self.table[:, 3] * self.table[:, 2] ** 2 * 1e9

    def rigidity_pa(self, depth_km: ArrayLike) -> Floats:
        """Density × vs² at each depth."""
        return self.layer_rigidity_pa[self.layer_at(depth_km)]

    def require_usual_order(self) -> None:
        """Refuse a layer that is like no rock, but would be one with vs and density exchanged."""
        for index, (_, vp, vs, density) in enumerate(self.table):
            too_dense = density > max(3.2, 0.5 + 0.4 * vp)
            if too_dense and vp > 1.95 * vs > 0 and 1.5 < vp / density < 1.95:
                raise InputError(
                    f"crust layer {index + 1} has vs {vs:g} km/s and density {density:g} g/cm³ "
                    f"with vp {vp:g} km/s, unlike any rock. The two look exchanged: the order is "
                    "thickness, vp, vs, density."
                )


def _flaw(layer: Sequence[float], first: bool, last: bool) -> str:
    if len(layer) not in (4, 6) or not all(map(math.isfinite, layer)):
        return (
            "needs four numbers: thickness km, vp km/s, vs km/s and density g/cm³; "
            "or six, with Qp and Qs"
        )
    thickness, vp, vs, density, *quality = layer
    if vp > 100 or vs > 100:
        return f"has vp {vp:g} and vs {vs:g}, which look like m/s. Give velocities in km/s"
    if density > 100:
        return f"has density {density:g}, which looks like kg/m³. Give it in g/cm³"
    if last and thickness != 0:
        return "is the last, so it is the half-space. Give it thickness 0"
    if not last and not 0 < thickness <= 1000:
        return f"has thickness {thickness:g}. Give 0 to the last layer only, and up to 1000 km"
    if vs >= vp:
        return f"has vs {vs:g} at or above vp {vp:g}. The order is thickness, vp, vs, density"
    if not (0.1 <= vp <= 14 and vs >= 0 and 0.8 <= density <= 6):
        return f"has vp {vp:g} km/s, vs {vs:g} km/s and density {density:g} g/cm³, unlike any rock"
    if vs > vp * math.sqrt(3) / 2:
        return f"has vs {vs:g} too near vp {vp:g} for a stable solid. Keep vs below 0.866 vp"
    if vs == 0 and (last or not first):
        return "has vs 0. Only the top layer may be water, with rock below it"
    if 0 < vs < 0.05:
        return f"has vs {vs:g} km/s. Give exactly 0 for water, or at least 0.05 for sediment"
    if any(q != 0 and q < _LEAST_Q for q in quality):
        return (
            f"has Qp {quality[0]:g} and Qs {quality[1]:g}. Give Q itself, not 1/Q: "
            f"at least {_LEAST_Q}, or 0 for no attenuation"
        )
    return ""
