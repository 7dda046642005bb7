from ffi._types import Floats, Ints

PADDING: int

class Points:
    def __init__(
        self,
        subfault: Ints,
        layer: Ints,
        moment: Floats,
        position: Floats,
        time: Floats,
        tops: Floats,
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

def assemble(
    points: Points,
    traces: range,
    rays: list[list[Wavelets]],
    delays: Floats,
    blocks: memoryview,
    starts: memoryview,
) -> None: ...
