"""Travel-time integrals through the mantle of a TauP Earth model.

The model's own file is read and integrated here: importing TauP takes seconds and each of its
calls tens of milliseconds, which a sweep cannot afford. The tests compare the two.
"""

import importlib.util
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ffi._earth.geodesy import EARTH_RADIUS_KM
from ffi._errors import InputError, suggestion
from ffi._types import Floats

_SHELL_KM = 25.0
# Shear Q of PREM (Dziewonski and Anderson, 1981) above each depth. Only ratios of t* use it.
_Q_DEPTHS_KM = [80.0, 220.0, 670.0]
_Q_SHEAR = np.array([600.0, 80.0, 143.0, 312.0])


@dataclass(frozen=True, eq=False)
class Mantle:
    """Thin shells from the surface to the core. Each array is (shells, 2): top and bottom."""

    depth_km: Floats
    vp: Floats
    vs: Floats
    density: Floats
    core: tuple[float, float]  # vp and density just below the mantle

    def rock_at(self, depth_km: float) -> tuple[float, float, float]:
        """Vp and vs in km/s, and density in g/cm³."""
        vp, vs, density = (
            float(np.interp(depth_km, self.depth_km.ravel(), values.ravel()))
            for values in (self.vp, self.vs, self.density)
        )
        return vp, vs, density

    def horizontal_slowness(self, shear: bool) -> Floats:
        """Radius over velocity, in s/rad: the ray parameter that turns at each shell's faces."""
        return (EARTH_RADIUS_KM - self.depth_km) / (self.vs if shear else self.vp)

    def descend(self, shear: bool, rays: Floats, stop_km: float = np.inf) -> Floats:
        """Arc (rad), time (s) and Σ t/Q of one leg down from the surface, for each ray (s/rad).

        A leg ends where it turns, at the core, or at `stop_km`. Slowness is a power of radius
        in each shell, for which the integrals are closed forms.
        """
        above = self.depth_km[:, 0] < stop_km
        radius = EARTH_RADIUS_KM - self.depth_km[above]
        top, bottom = self.horizontal_slowness(shear)[above].T
        power = np.log(top / bottom) / np.log(radius[:, 0] / radius[:, 1])
        power = np.where(np.abs(power) < 1e-6, 1e-6, power)
        bottom = top * (np.maximum(radius[:, 1], EARTH_RADIUS_KM - stop_km) / radius[:, 0]) ** power
        ceiling = np.minimum.accumulate(np.minimum(top, np.r_[np.inf, bottom][:-1]))
        ray = rays[:, None]
        upper, lower = (np.sqrt(np.maximum(face**2 - ray**2, 0)) for face in (top, bottom))
        scale = (ray < ceiling) / power
        arc = scale * (np.arctan2(upper, ray) - np.arctan2(lower, ray))
        time = scale * (upper - lower)
        quality = _Q_SHEAR[np.searchsorted(_Q_DEPTHS_KM, self.depth_km[above].mean(axis=1))]
        return np.array([arc.sum(axis=1), time.sum(axis=1), (time / quality).sum(axis=1)])


def _built_in() -> dict[str, Path]:
    spec = importlib.util.find_spec("obspy")
    assert spec is not None and spec.origin is not None
    return {p.stem: p for p in sorted((Path(spec.origin).parent / "taup" / "data").glob("*.npz"))}


def _read_layers(model: str) -> np.ndarray:
    known = _built_in()
    path = known.get(model.lower(), Path(model))
    if not path.is_file():
        raise InputError(
            f"earth.travel_times: '{model}' is neither a TauP model nor a file. "
            + suggestion(model, known)
        )
    try:
        if path.suffix == ".npz":
            with np.load(path) as archive:
                return np.asarray(archive["v_mod.layers"])
        from obspy.taup.velocity_model import VelocityModel

        return np.asarray(VelocityModel.read_velocity_file(str(path)).layers)
    except (OSError, ValueError, KeyError, IndexError, zipfile.BadZipFile) as error:
        raise InputError(
            f"earth.travel_times: cannot read {path} ({error}). Give a TauP .npz, .nd or .tvel."
        ) from error


@lru_cache(maxsize=8)
def load_mantle(model: str) -> Mantle:
    """The mantle of a TauP model, given by name or as a file."""
    layers = _read_layers(model)
    fluid = np.flatnonzero(layers["top_s_velocity"] == 0)
    if not fluid.size or not 2500 < layers["top_depth"][fluid[0]] < 3300:
        raise InputError(
            f"earth.travel_times: '{model}' needs a solid mantle over a fluid core. Try 'ak135'."
        )
    core, layers = layers[fluid[0]], layers[: fluid[0]]
    counts = np.ceil((layers["bot_depth"] - layers["top_depth"]) / _SHELL_KM).astype(int)
    owner = np.repeat(np.arange(len(layers)), counts)
    share = np.array([(i / n, (i + 1) / n) for n in counts for i in range(n)])

    def faces(name: str) -> Floats:
        top, bottom = layers[f"top_{name}"][owner, None], layers[f"bot_{name}"][owner, None]
        return top + share * (bottom - top)

    return Mantle(
        faces("depth"),
        faces("p_velocity"),
        faces("s_velocity"),
        faces("density"),
        (float(core["top_p_velocity"]), float(core["top_density"])),
    )
