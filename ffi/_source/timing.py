"""How slip and moment grow with time."""

import numpy as np

from ffi._errors import InputError
from ffi._source.model import SlipModel, triangle_integral
from ffi._types import Floats

_SIDE = 8
_RATE_STEPS = 4000


def require_timing(model: SlipModel) -> None:
    """Refuse a model that holds final slip only."""
    if not model.has_timing:
        raise InputError(
            "This model has final slip only, with no rupture or rise times. Use a kinematic model."
        )


def onset_times_s(model: SlipModel) -> Floats:
    """When the front reaches a grid of points on each subfault: (subfaults, points)."""
    require_timing(model)
    assert model.front is not None
    cells = model.subfaults
    steps = (np.arange(_SIDE) + 0.5) / _SIDE - 0.5
    along, down = (grid.reshape(1, -1, 1) for grid in np.meshgrid(steps, steps))
    points = (
        cells.center_km[:, None]
        + along * (cells.axes[0] * cells.length_km[:, None])[:, None]
        + down * (cells.axes[1] * cells.width_km[:, None])[:, None]
    )
    return np.maximum(model.front.at(points, np.arange(len(cells)), cells.center_km), 0)


def end_time_s(model: SlipModel) -> float:
    """When the last window of the last subfault closes."""
    last_window = (len(model.window_slip_m) - 1) * model.window_step_s
    return float((onset_times_s(model).max(axis=1) + model.triangle_s).max() + last_window)


def window_slip_along_rake_m(model: SlipModel) -> Floats:
    """Each window's slip along its subfault's final rake, so that they add up to `slip_m`."""
    direction = model.slip_vector_m / np.maximum(model.slip_m, 1e-300)[:, None]
    return np.einsum("wsk,sk->ws", model.window_slip_m, direction)


def slip_history_m(model: SlipModel, time_s: Floats) -> Floats:
    """Slip so far, averaged over each subfault, as (times, subfaults). Times follow the origin."""
    onsets = onset_times_s(model)
    slip = window_slip_along_rake_m(model)
    starts = np.arange(len(slip))[:, None] * model.window_step_s
    history = np.zeros((len(time_s), len(onsets)))
    for index in np.flatnonzero(model.slip_m):
        triangle = max(model.triangle_s[index], 1e-6)
        local = np.linspace(0, starts[-1, 0] + triangle, 16 * len(slip) + 17)
        growth = slip[:, index] @ triangle_integral((local - starts) / triangle)
        history[:, index] = np.interp(time_s[:, None] - onsets[index], local, growth).mean(axis=1)
    return history


def moment_rate(model: SlipModel, time_s: Floats | None = None) -> tuple[Floats, Floats]:
    """Times after the origin in s, and the moment rate in N m/s. Its area is the moment."""
    if time_s is None:
        time_s = np.linspace(0, 1.02 * end_time_s(model), 301)
    onsets, step = onset_times_s(model), end_time_s(model) / _RATE_STEPS
    moments = window_slip_along_rake_m(model) * model.rigidity_pa * model.subfaults.area_m2
    starts = onsets + model.window_step_s * np.arange(len(moments))[:, None, None]
    bins = np.rint(starts / step).astype(int)
    shares = np.broadcast_to(moments[..., None] / onsets.shape[1], bins.shape)
    widths = np.maximum(np.rint(model.triangle_s / step), 1).astype(int)
    grid, released = np.arange(_RATE_STEPS + 2), np.zeros(_RATE_STEPS + 2)
    for width in np.unique(widths):
        spikes = np.bincount(bins[:, widths == width].ravel(), shares[:, widths == width].ravel())
        pulses = np.convolve(spikes, np.diff(triangle_integral(np.arange(width + 1) / width)))
        released[1 : pulses.size + 1] += pulses[: _RATE_STEPS + 1]
    return time_s, np.gradient(np.interp(time_s, grid * step, np.cumsum(released)), time_s)


def duration_s(model: SlipModel) -> float:
    """The time from the origin until 95% of the moment is released."""
    time, rate = moment_rate(model)
    released = np.concatenate([[0], np.cumsum(rate[1:] + rate[:-1])])
    return float(np.interp(0.95 * released[-1], released, time))
