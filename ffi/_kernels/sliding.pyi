from ffi._kernels.shifted import ShiftedMatrix
from ffi._types import Flags, Floats, Ints

class Records:
    def __init__(
        self,
        table: Floats,
        phases: int,
        margin: Ints,
        samples: Ints,
        step: Floats,
        bound: Floats,
        onset: Ints,
        near: Floats,
        clear: float,
    ) -> None: ...
    def windows(self, shifts_s: Floats, sign: float) -> Floats: ...
    def best_shifts(self, synthetics: Floats, sign: float, led: Flags) -> tuple[Floats, Floats]: ...
    def align(
        self,
        matrix: ShiftedMatrix | None,
        model: Floats,
        sign: float,
        led: Flags,
        shifts_s: Floats,
        observed: Floats,
        factors: Floats,
        backward: bool,
    ) -> tuple[Floats, Floats, float, float, float, Floats | None]: ...
    def energy(self, windows: Floats, factors: Floats) -> float: ...
