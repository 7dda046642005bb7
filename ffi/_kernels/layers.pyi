from ffi._types import Complexes, Floats

def plane_waves(layers: Floats, slowness: float, shear: bool) -> tuple[Floats, Floats]: ...
def generalized_rays(
    thickness: Floats, state: Floats, vertical: Floats, top: int
) -> tuple[Floats, Floats]: ...
def layered_response(
    thickness: Floats,
    state: Floats,
    vertical: Floats,
    top: int,
    first: int,
    step_hz: float,
    out: Complexes,
) -> None: ...
def delay_spectrum(spectrum: Complexes, step_hz: float, delay_s: float) -> None: ...
