"""Where the stations are: around the epicentre, and on the focal sphere."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ffi._earth.geodesy import azimuthal_gap
from ffi._source.model import SlipModel
from ffi._types import Floats
from ffi.plot._items import Item, model_of, shortened, title_of, traces_of
from ffi.plot._sheet import PAGE_IN, Sheet
from ffi.plot._style import BACKING, BLUE, GREY, INK, PALE, RED, Labels, entry, star, styled
from ffi.plot._waveforms import station_names

_MARKS: dict[str, dict[str, Any]] = {
    "P and SH": {"marker": "^", "color": BLUE},
    "P": {"marker": "o", "color": "#e69f00", "ms": 5},
    "SH": {"marker": "s", "color": "#009e73", "ms": 4.5},
    "Not used": {"marker": "x", "color": RED, "ms": 4.5},
}
_POINTS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}


def _polar(radius: Any, azimuth_deg: Any) -> Floats:
    angle = np.radians(azimuth_deg)
    return np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)


def _disc(ax: Axes, radius: float) -> Labels:
    reach = 1.13 * radius
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    ax.add_patch(Circle((0, 0), radius, fill=False, ec=INK, lw=0.8, zorder=3))
    labels = Labels(ax)
    for name, direction in _POINTS.items():
        labels.add(name, [1.06 * radius * np.array(direction)], size=8, weight="bold")
    return labels


def _mark(ax: Axes, labels: Labels, stations: list[tuple[str, str, Floats]]) -> None:
    """Draw stations, each a name, a kind of mark and a place."""
    for kind, style in _MARKS.items():
        if places := [place for _, each, place in stations if each == kind]:
            ax.plot(*np.transpose(places), ls="", **style, zorder=4, gid=kind)
            labels.avoid(np.array(places), 2.5)
    for name, kind, place in sorted(stations, key=lambda station: station[1] == "Not used"):
        color = GREY if kind == "Not used" else INK
        labels.add(shortened(name, 11), [place], 2.7, color=color, size=6)


def _legend(kinds: list[str]) -> list[Any]:
    present = [kind for kind in _MARKS if kind in kinds]
    return [entry(f"{kind} ({kinds.count(kind)})", ls="", **_MARKS[kind]) for kind in present]


@styled
def stations(item: Item, ax: Axes | None = None) -> Figure:
    """Stations used and rejected, at true distance and azimuth from the epicentre."""
    traces, marks = traces_of(item), []
    located = [trace for trace in traces if np.isfinite(trace.distance_deg + trace.azimuth_deg)]
    for code, name in station_names(tuple(located)).items():
        own = [trace for trace in located if (trace.network, trace.station) == code]
        kind = " and ".join(sorted({trace.phase for trace in own if trace.used})) or "Not used"
        marks.append((name, kind, _polar(own[0].distance_deg, own[0].azimuth_deg)))
    note = f"Azimuthal gap {azimuthal_gap([t.azimuth_deg for t in traces if t.used]):.0f}°"
    if unplaced := len(station_names(traces)) - len(marks):
        note += f". Not shown, for want of coordinates: {unplaced}"
    legend = _legend([kind for _, kind, _ in marks])
    sheet = Sheet(ax, title_of(item, "stations"), (5.4, 4.8), note=note, single=True, legend=legend)
    ax = sheet.axes(0.3, 0, 4.8, 4.8)
    radius = max(100, max(trace.distance_deg for trace in located) + 5)
    labels = _disc(ax, radius)
    ax.plot(0, 0, **star(12))
    labels.avoid(np.zeros((1, 2)), 6)
    _mark(ax, labels, marks)
    for ring in np.arange(30, radius, 30):
        ax.add_patch(Circle((0, 0), ring, fill=False, ec=PALE, lw=0.7, zorder=1))
        labels.add(f"{ring:g}°", _polar(ring, np.arange(180, 540, 10)), color=GREY, bbox=BACKING)
    return sheet.figure


def radiation(model: SlipModel, phase: str, takeoff_deg: Any, azimuth_deg: Any) -> Floats:
    """The P or SH radiation of the summed moment tensor, per unit of moment."""
    moments = model.slip_vector_m * (model.rigidity_pa * model.subfaults.area_m2)[:, None]
    tensor = np.einsum("sk,skij->ij", moments, model.subfaults.unit_tensors)
    takeoff = np.radians(takeoff_deg)
    ray = np.concatenate([_polar(np.sin(takeoff), azimuth_deg), np.cos(takeoff)[..., None]], -1)
    clockwise = np.concatenate([_polar(1, azimuth_deg + 90), 0 * ray[..., 2:]], -1)
    motion = ray if phase == "P" else clockwise
    return np.asarray(np.einsum("...i,ij,...j", motion, tensor, ray) / (model.moment_nm or 1))


def _equal_area(takeoff_deg: Any, azimuth_deg: Any) -> Floats:
    return _polar(np.sqrt(2) * np.sin(np.radians(takeoff_deg) / 2), azimuth_deg)


@styled
def focal_sphere(item: Item, ax: Axes | None = None) -> Figure:
    """Stations on the lower focal hemisphere, in equal area, over the P and SH radiation."""
    traces = traces_of(item)
    names, phases = station_names(traces), sorted({trace.phase for trace in traces})
    placed = [trace for trace in traces if 0 <= trace.takeoff_deg <= 90]
    kinds = [trace.phase if trace.used else "Not used" for trace in placed]
    side = PAGE_IN / 2 if len(phases) > 1 else 4.8
    sheet = Sheet(
        ax,
        title_of(item, "focal sphere"),
        (side * len(phases), side + 0.2),
        note="Lower hemisphere, equal area. Shaded: P is up, or SH is clockwise.",
        single=len(phases) == 1,
        legend=_legend(kinds),
    )
    takeoff, azimuth = np.meshgrid(np.linspace(0, 90, 61), np.linspace(0, 360, 181))
    x, y = np.moveaxis(_equal_area(takeoff, azimuth), -1, 0)
    for index, phase in enumerate(phases):
        panel = sheet.axes(index * side, 0.2, side, side)
        sheet.text(index * side + 0.3, 0.4, phase, size=11, weight="bold")
        pattern = radiation(model_of(item), phase, takeoff, azimuth)
        panel.contourf(x, y, pattern, [0, 9], colors=["#e4e4e4"])
        panel.contour(x, y, pattern, [0], colors=GREY, linewidths=0.6)
        marks = [
            (names[t.network, t.station], kind, _equal_area(t.takeoff_deg, t.azimuth_deg))
            for t, kind in zip(placed, kinds, strict=True)
            if t.phase == phase
        ]
        _mark(panel, _disc(panel, 1.0), marks)
    return sheet.figure
