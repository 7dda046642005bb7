"""The response of a crust to a plane wave from below."""

import math
from functools import cached_property

import numpy as np

from ffi._earth.crust import Crust
from ffi._errors import InputError
from ffi._kernels import layers
from ffi._types import Complexes, Floats


class PlaneWaves:
    """The up- and down-going waves that a crust holds at one horizontal slowness (s/km).

    They are P up, P down, SV up and SV down or, if `shear`, SH up and SH down. Amplitudes are
    for a unit wave that reaches the top of the half-space at time 0.
    """

    def __init__(self, crust: Crust, slowness: float, shear: bool) -> None:
        speeds = crust.table[:, 2 if shear else 1]
        if speeds.max() * slowness >= 0.999:
            raise InputError(
                f"crust layer {speeds.argmax() + 1}, at {speeds.max():g} km/s, is too fast for a "
                f"ray that sweeps by at {1 / slowness:.2f} km/s. Correct the layer, or drop the "
                "nearest stations."
            )
        self.crust, self.slowness, self.shear = crust, slowness, shear
        self.top = int(crust.water_depth_km > 0)
        self.thickness = np.ascontiguousarray(crust.table[:, 0])
        self.state, self.vertical = layers.plane_waves(crust.table, slowness, shear)
        self.speed, self.density = float(speeds[-1]), float(crust.table[-1, 3])
        self.cosine = self.speed * float(self.vertical[-1, 1])  # of the ray in the half-space

    def rise_time_s(self, depth_km: float) -> float:
        """When the direct wave reaches a depth; negative within the half-space."""
        tops = self.crust.tops_km
        crossed = np.clip(tops + self.thickness - depth_km, 0, self.thickness)
        crossed[-1] = min(tops[-1] - depth_km, 0)
        return float(crossed @ self.vertical[:, 1])

    @cached_property
    def transit_s(self) -> float:
        """When the direct wave reaches the top of the rock."""
        return float(self.thickness[self.top :] @ self.vertical[self.top :, 1])

    @property
    def echo_s(self) -> float:
        """The longest time down and up through all layers."""
        return 2 * float(self.thickness @ self.vertical.max(axis=1))

    def rays(self) -> tuple[Floats, Floats]:
        """Amplitude and delay of P, pP and sP, or S and sS, as (layers, waves)."""
        return layers.generalized_rays(self.thickness, self.state, self.vertical, self.top)

    def spectra(self, first: int, last: int, step_hz: float, count: int) -> Complexes:
        """Every wave at the top of layers `first` to `last`: (layers, waves, frequencies)."""
        out = np.empty((last - first + 1, self.state.shape[1], count), dtype=complex)
        layers.layered_response(
            self.thickness, self.state, self.vertical, self.top, first, step_hz, out
        )
        return out

    def surface_motion(self, step_hz: float, count: int) -> Complexes:
        """Upward or transverse displacement of the top of the rock, from the direct arrival."""
        motion = self.state[self.top, :, 0] if self.shear else -self.state[self.top, :, 1]
        waves = self.spectra(self.top, self.top, step_hz, count)[0]
        spectrum = (motion @ waves.view(float)).view(complex)
        layers.delay_spectrum(spectrum, step_hz, -self.transit_s)
        return spectrum

    def reflection(self, step_hz: float, count: int) -> Complexes:
        """The like wave sent back into the half-space, from the free surface's reflection."""
        last = len(self.thickness) - 1
        spectrum = self.spectra(last, last, step_hz, count)[0, 1]
        layers.delay_spectrum(spectrum, step_hz, -2 * self.transit_s)
        return spectrum

    def radiation(self, azimuth_deg: float) -> Floats:
        """Weights of a moment tensor in east, north and down, for each wave: (layers, waves, 9).

        They are polarisation ⊗ slowness of the reciprocal wave, which comes from the station.
        """
        sine, cosine = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
        frame = np.array([[-sine, -cosine, 0], [0, 0, 1], [-cosine, sine, 0]])
        slowness = self.slowness * frame[0] + self.vertical[..., None] * frame[1]
        motion = frame[2] if self.shear else self.state[..., :2] @ frame[:2]
        weights = self.speed * motion[..., :, None] * slowness[..., None, :]
        return weights.reshape(*self.vertical.shape, 9)


def core_coefficients(
    mantle: tuple[float, ...], core: tuple[float, ...], slowness: float
) -> Floats:
    """Reflected P, reflected SV and transmitted P for a unit P wave that meets a fluid below.

    `mantle` is vp, vs and density; `core` is vp and density; slowness is in s/km.
    """
    media = np.array([[0, *mantle], [0, core[0], 0, core[1]]], dtype=float)
    solid, fluid = layers.plane_waves(media, slowness, False)[0][..., 1:]
    # The fluid may slide, so only uz and the two tractions are continuous.
    unknown = np.column_stack([solid[0], solid[2], -fluid[1]])
    return np.linalg.solve(unknown, -solid[1]).astype(float)
