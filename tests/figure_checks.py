"""Synthetic results to draw, made with no inversion, and what a drawn figure holds."""

from itertools import combinations, product
from unittest import mock

import numpy as np
from matplotlib.text import Text

from ffi._result import Result, StaticFit, SweepResult, TraceFit, Trial, Uncertainty
from ffi._source.timing import moment_rate


def drawn_texts(figure):
    """Each text that is really drawn, with its box in pixels."""
    found = []

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            found.append((text.get_text(), text.get_window_extent(renderer)))

    with mock.patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return found


def legible(figure):
    """The figure's texts, once it is certain that none overlaps another or leaves the page."""
    texts = drawn_texts(figure)
    page, boxes = figure.bbox.padded(1), [(text, box.padded(-1)) for text, box in texts]
    outside = [t for t, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))]
    clashes = [(a, b) for (a, one), (b, two) in combinations(boxes, 2) if one.overlaps(two)]
    assert not outside and not clashes, (outside, clashes)
    return [" ".join(text.split()) for text, _ in texts]


def artists(figure, gid):
    return figure.findobj(lambda artist: artist.get_gid() == gid)


def trace(station, azimuth_deg, phase="P", reason="", **changes):
    record = 2e-5 * np.sin(np.arange(0 if reason else 61) * np.pi / 10)
    fields = {"network": "XX", "station": station, "channel": "BHZ", "phase": phase, "note": ""}
    fields |= {"latitude": 0.0, "longitude": 0.0, "distance_deg": 60.0, "takeoff_deg": 25.0}
    fields |= {"azimuth_deg": azimuth_deg, "used": not reason, "reason": reason, "snr": 9.0}
    fields |= {"picked": False, "weight": 1.0, "shift_s": -1.5, "shift_at_bound": False}
    fields |= {"variance_reduction": 0.75, "amplitude_ratio": 0.5, "start_s": -2.0, "dt_s": 0.5}
    return TraceFit(**fields | {"observed": record, "synthetic": record / 2} | changes)


def offsets(model, kind, name="offsets.csv"):
    """Three sites around the epicentre. As GNSS, the last has no north or up."""
    site = np.array([0, 0, 0, 1, 1, 1, 2] if kind == "gnss" else [0, 1, 2])
    direction = np.eye(3)[np.arange(7) % 3] if kind == "gnss" else np.tile([0.6, 0, 0.8], (3, 1))
    observed = 0.1 * np.arange(1, len(site) + 1)
    return StaticFit(
        kind,
        name,
        tuple(f"G{number}" for number in site),
        model.event.latitude + np.array([0.1, -0.1, 0.2])[site],
        (model.event.longitude + np.array([-0.2, 0.1, 0.3])[site] + 180) % 360 - 180,
        direction,
        observed,
        sigma_m=0 * observed + 0.01,
        predicted_m=0.9 * observed,
        ramp_m=0 * observed,
        variance_reduction=0.99,
    )


def spread(model, stations=("AAA", "BBB", "CCC")):
    """An appraisal in which the first two subfaults cannot be told from zero."""
    ends = np.array([0.8, 1.2])
    time_s, rate = moment_rate(model)
    influence = 0.01 * np.arange(1, len(stations) + 1)
    return Uncertainty(
        *(40, 7, ("dip",), model.slip_m / 10, np.outer(ends, model.slip_m)),
        *(np.arange(len(model.slip_m)) > 1, ends * model.moment_nm, ends * model.peak_slip_m),
        *(np.add.outer([-0.05, 0.05], model.centroid), time_s, np.outer(ends, rate)),
        *(tuple(stations), -influence, influence),
    )


def result_for(model, traces=(), static=(), **parts):
    return Result(
        model, tuple(traces), tuple(static), "velocity", 0.3, 1.0, 0.1, "[event]", **parts
    )


def sweep_of(best, rows, mode="grid", base=None):
    """A sweep of (name, values, variance) rows, in which a NaN variance is an impossible trial."""
    least = np.nanmin([variance for *_, variance in rows])
    trials = [
        Trial(name, values, reason="off the fault")
        if np.isnan(variance)
        else Trial(name, values, 1.0, variance, 0.8, 1e18, 0.5, {}, variance < 1.02 * least)
        for name, values, variance in sorted(rows, key=lambda row: np.nan_to_num(row[2], nan=1e9))
    ]
    base = base or rows[0][1]
    return SweepResult(mode, tuple(base), base, tuple(trials), best, "[sweep]", ("Widen it.",))


def grid_rows(axes, variance):
    return [
        ("", dict(zip(axes, values, strict=True)), variance(*values))
        for values in product(*axes.values())
    ]
