import numpy as np
from numpy.typing import NDArray

from ffi._types import Floats

class Quadratic:
    factorizations: int
    def __init__(
        self, dense: Floats, starts: NDArray[np.intc], columns: NDArray[np.intc], values: Floats
    ) -> None: ...
    @property
    def diagonal(self) -> Floats: ...
    def gradient(self, x: Floats, g: Floats, c: Floats) -> Floats: ...
    def pivot(
        self, g: Floats, c: Floats, free: NDArray[np.uint8], tolerance: float
    ) -> Floats | None: ...
    def lawson_hanson(self, g: Floats, c: Floats, tolerance: float) -> Floats: ...
