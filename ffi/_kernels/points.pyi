from ffi._types import Floats, Ints

def strips(
    center: Floats, height: Floats, tops: Floats, first_solid: int, count: int
) -> tuple[Ints, Ints, Floats, Floats]: ...
def spread(
    center: Floats,
    along: Floats,
    down: Floats,
    length: Floats,
    width: Floats,
    subfault: Ints,
    middle: Floats,
    count: int,
) -> Floats: ...
def onsets(
    points: Floats, subfault: Ints, center: Floats, time: Floats, origin: Floats, slowness: float
) -> Floats: ...
