"""Everything between the base of the source's crust and the seismometer."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ffi._data.traces import Path
from ffi._earth.crust import Crust
from ffi._earth.geodesy import EARTH_RADIUS_KM
from ffi._earth.mantle import load_mantle
from ffi._earth.rays import LATER_PHASES, Ray, find_ray, no_ray_reason
from ffi._errors import InputError
from ffi._greens.plane_waves import PlaneWaves, core_coefficients
from ffi._types import Complexes

_TO_SI = 1e-15  # from g/cm³, (km/s)³ and km
_GRAZING = 0.97  # the sine of the flattest later ray that a crust is trusted with


@dataclass(frozen=True)
class Medium:
    """The Earth beyond the source's crust, and how waves are followed through it."""

    receiver_crust: Crust
    earth_model: str = "ak135"
    method: str = "layered"
    later_phases: tuple[str, ...] = ()
    t_star_scale: tuple[float, float] = (1.0, 1.0)  # of every path's own, for P and for SH


@lru_cache(maxsize=16)
def attenuation(t_star_s: float, step_hz: float, count: int) -> Complexes:
    """exp(−π f t*) with its causal dispersion, which leaves the phase at 1 Hz unchanged."""
    frequency = step_hz * np.arange(count)
    dispersion = 2 * np.log(np.maximum(frequency, 1e-300))
    return np.exp(frequency * t_star_s * (1j * dispersion - np.pi))


class Arrival:
    """One ray to one station: its slowness, size and delay after the direct wave."""

    def __init__(
        self, medium: Medium, crust: Crust, depth_km: float, path: Path, ray: Ray, direct: Ray
    ) -> None:
        shear = path.phase == "SH"
        self.medium, self.path, self.ray, self.depth_km = medium, path, ray, depth_km
        self.source = PlaneWaves(crust, ray.parameter_s_rad / (EARTH_RADIUS_KM - depth_km), shear)
        self.receiver = PlaneWaves(
            medium.receiver_crust, ray.parameter_s_rad / EARTH_RADIUS_KM, shear
        )
        self.t_star_s = path.t_star_s * medium.t_star_scale[shear] * (ray.loss / direct.loss)
        self.delay_s = ray.time_s - direct.time_s

    @property
    def spreading(self) -> float:
        """g(Δ), from the source's half-space to the receiver's."""
        near, far = self.source, self.receiver
        sine = near.speed * near.slowness
        fanning = near.speed * self.ray.curvature_s_rad2 / (EARTH_RADIUS_KM - self.depth_km)
        ring = far.density * far.speed * math.sin(math.radians(self.ray.distance_deg)) * far.cosine
        return math.sqrt(near.density * near.speed * sine * fanning / near.cosine / ring)

    @property
    def core_reflection(self) -> float:
        """The coefficient at the core; 1 for rays that stay above it and for ScS."""
        if self.ray.name != "PcP":
            return 1.0
        mantle = load_mantle(self.medium.earth_model)
        depth = float(mantle.depth_km[-1, 1])
        slowness = self.ray.parameter_s_rad / (EARTH_RADIUS_KM - depth)
        return float(core_coefficients(mantle.rock_at(depth), mantle.core, slowness)[0])

    def spectrum(self, step_hz: float, count: int) -> Complexes:
        """Displacement in m for a unit of moment rate (N m/s) times `PlaneWaves.radiation`."""
        impedance = 4 * math.pi * self.source.density * self.source.speed**3
        size = _TO_SI * self.spreading * self.core_reflection / (impedance * EARTH_RADIUS_KM)
        spectrum = size * self.receiver.surface_motion(step_hz, count)
        spectrum *= attenuation(self.t_star_s, step_hz, count)
        if self.ray.name == "PP":
            # The caustic after the bounce advances every frequency by 90°: a Hilbert transform.
            spectrum *= 1j * self.receiver.reflection(step_hz, count)
        return spectrum


def later_ray(medium: Medium, crust: Crust, depth_km: float, name: str, path: Path) -> Ray | None:
    """A later phase, unless it is absent or runs too flat for the crusts' plane waves."""
    ray = find_ray(medium.earth_model, name, depth_km, path.distance_deg)
    column = 2 if path.phase == "SH" else 1
    fastest = max(c.table[:, column].max() for c in (crust, medium.receiver_crust))
    if ray and fastest * ray.parameter_s_rad / (EARTH_RADIUS_KM - depth_km) < _GRAZING:
        return ray
    return None


def direct_ray(medium: Medium, depth_km: float, path: Path) -> Ray:
    """The direct P or S wave of a path."""
    ray = find_ray(medium.earth_model, path.phase, depth_km, path.distance_deg)
    if ray is None:
        raise InputError(
            f"From a depth of {depth_km:g} km, a station at "
            f"{no_ray_reason(path.phase, path.distance_deg)}. Narrow data.distance_deg."
        )
    return ray


def arrivals(medium: Medium, crust: Crust, depth_km: float, path: Path) -> list[Arrival]:
    """The direct wave, then the later phases that the medium asks for."""
    direct = direct_ray(medium, depth_km, path)
    names = [name for name in LATER_PHASES[path.phase] if name in medium.later_phases]
    rays = [direct, *(later_ray(medium, crust, depth_km, name, path) for name in names)]
    return [Arrival(medium, crust, depth_km, path, ray, direct) for ray in rays if ray]
