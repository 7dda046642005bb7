"""Synthetic records of any slip model."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ffi._data.band import Band
from ffi._data.traces import Path
from ffi._earth.crust import Crust
from ffi._greens.body_waves import BodyWaveGreens, Radiator
from ffi._greens.propagation import Medium
from ffi._progress import progress
from ffi._source.model import SlipModel
from ffi._source.points import mean_rigidity_pa
from ffi._source.rupture import Windows
from ffi._source.timing import require_timing
from ffi._types import Floats


def _common_windows(model: SlipModel, dt_s: float) -> tuple[Windows, Floats]:
    """Windows that all subfaults share, and the slip (windows, subfaults, 2) in them.

    Where rise times differ, each triangle is drawn with narrow ones, one to a sample.
    """
    count, triangle = len(model.window_slip_m), model.triangle_s
    if np.ptp(triangle) < 1e-9:
        return Windows(count, float(triangle[0]), model.window_step_s), model.window_slip_m
    starts = np.arange(count) * model.window_step_s
    peaks = dt_s * np.arange(1, math.ceil((starts[-1] + max(triangle.max(), 2 * dt_s)) / dt_s) + 2)
    half = np.maximum(triangle / 2, dt_s)
    height = np.maximum(1 - np.abs((peaks[:, None] - starts)[..., None] / half - 1), 0)
    slip = np.einsum("nws,wsk->nsk", height / height.sum(axis=0), model.window_slip_m)
    return Windows(peaks.size, 2 * dt_s, dt_s), slip


def synthetic_traces(
    model: SlipModel, crust: Crust, medium: Medium, band: Band, paths: Sequence[Path]
) -> list[Floats]:
    """The window of each path, in m or m/s. Each subfault keeps its moment in `crust`."""
    require_timing(model)
    assert model.front is not None
    windows, slip = _common_windows(model, band.dt_s)
    cells = model.subfaults
    # A published model may stick out of this crust's rock by a little.
    top = cells.corners_km[..., 2].min(axis=1)
    sunk = cells.center_km + np.maximum(crust.water_depth_km - top, 0)[:, None] * [0, 0, 1]
    cells = replace(cells, center_km=sunk)
    directions = np.tile(np.eye(2), (len(cells), 1, 1))
    radiator = Radiator(crust, model.event.depth_km, cells, directions, model.front, windows)
    unknowns = (slip * (model.rigidity_pa / mean_rigidity_pa(cells, crust))[:, None]).ravel()
    traces = []
    with progress("Computing synthetics", len(paths)) as advance:
        for path in paths:
            traces.append(BodyWaveGreens([path], band).matrix(radiator, medium).multiply(unknowns))
            advance()
    return traces
