from ffi._types import Floats, Ints

PADDING: int

class Points:
    def __init__(
        self,
        first_run: Ints,
        runs: Ints,
        layer: Ints,
        moment: Floats,
        depth_in_layer: Floats,
        position: Floats,
        time: Floats,
        tensors: Floats,
    ) -> None: ...

class Wavelets:
    def __init__(
        self,
        table: Floats,
        index: Ints,
        delay: Floats,
        vertical: Floats,
        radiation: Floats,
        east: float,
        north: float,
        dt: float,
    ) -> None: ...

def assemble(points: Points, ray: Wavelets, delays: Floats, out: Floats) -> None: ...
