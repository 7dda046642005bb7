"""Laying out panels of the fault, every segment of every panel at one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ffi.plot._paint import Panel, paint
from ffi.plot._planes import Plane, compass, hypocenter_on, planes_of
from ffi.plot._sheet import PAGE_IN, Sheet, wrapped
from ffi.plot._style import GREY, number, round_values, size_in

_LEFT_IN, _RIGHT_IN, _BELOW_IN = 0.58, 0.58, 0.42
_LEAST_HEIGHT_IN = 0.75  # below this, segments wrap onto further rows
_LEAST_PAGE_IN = 4.8


@dataclass(frozen=True)
class _Rows:
    """A model's segments, in rows."""

    rows: list[list[Plane]]
    gutter_in: float

    def largest_scale(self, width_in: float, height_in: float) -> float:
        """The most inches per km at which each row fits."""
        return min(
            min(
                (width_in - self.gutter_in * (len(row) - 1)) / sum(p.length_km for p in row),
                height_in / max(p.width_km for p in row),
            )
            for row in self.rows
        )

    def width_in(self, scale: float) -> float:
        """Of the widest row."""
        return max(
            scale * sum(p.length_km for p in row) + self.gutter_in * (len(row) - 1)
            for row in self.rows
        )

    def heights_in(self, scale: float) -> list[float]:
        """Of each row."""
        return [scale * max(p.width_km for p in row) for row in self.rows]


def _same_depths(planes: Sequence[Plane]) -> bool:
    return bool(
        np.ptp([[p.width_km, *p.depths_km[1][[0, -1]]] for p in planes], axis=0).max() < 0.05
    )


def _arrange(planes: list[Plane], width_in: float, height_in: float, small: bool) -> _Rows:
    gutter = 0.22 if small else 0.4 if _same_depths(planes) else 0.72
    typical_km = float(np.median([plane.width_km for plane in planes]))
    options = []
    for count in range(1, len(planes) + 1):
        parts = np.array_split(np.arange(len(planes)), count)
        options.append(_Rows([[planes[i] for i in part] for part in parts], gutter))
        scale = options[-1].largest_scale(width_in, height_in)
        if scale * typical_km >= (0.2 if small else min(_LEAST_HEIGHT_IN, 0.9 * height_in)):
            break
    return max(options, key=lambda rows: round(rows.largest_scale(width_in, height_in), 9))


def _columns(planes: list[Plane], count: int, small: bool) -> int:
    aspect = sum(plane.length_km for plane in planes) / max(plane.width_km for plane in planes)
    if small:
        most = int(np.clip(6.4 / (0.75 * aspect + 0.25 * len(planes)), 1, 5))
        return math.ceil(count / math.ceil(count / most))
    return 2 if count in (2, 4) and len(planes) == 1 and aspect < 2.2 else 1


def draw_panels(
    ax: Axes | None, title: str, panels: Sequence[Panel], *, note: str = "", small: bool = False
) -> Figure:
    """Draw panels in a grid. `small` ones share their axes' labels, and have no depth axis."""
    planes = {panel.model: planes_of(panel.model) for panel in panels}
    columns = min(_columns(each, len(panels), small) for each in planes.values())
    between = 0.24 if small else _LEFT_IN + _RIGHT_IN
    margins = _LEFT_IN + (0.2 if small else _RIGHT_IN) + between * (columns - 1)
    room = (PAGE_IN - margins) / columns, 3.8 if len(panels) == 1 else 1.5 if small else 2.2
    layouts = {model: _arrange(each, *room, small) for model, each in planes.items()}
    scale = min(layout.largest_scale(*room) for layout in layouts.values())
    width = max(0.9, *(layout.width_in(scale) for layout in layouts.values()))
    page = max(margins + columns * width, _LEAST_PAGE_IN)
    label_room = width + 0.8 if columns > 1 else page - 0.3
    labels = [wrapped(panel.label, label_room, 8) for panel in panels]
    label_in = 0.06 + 0.14 * max(len(label.splitlines()) for label in labels)
    several = any(len(each) > 1 for each in planes.values())
    above, below = (0.0, 0.06) if small else (0.34 if several else 0.18, _BELOW_IN)
    heights = [
        label_in + sum(above + h + below for h in layouts[panel.model].heights_in(scale))
        for panel in panels
    ]
    tops = np.cumsum([0, *(max(heights[i : i + columns]) for i in range(0, len(panels), columns))])
    if small:
        note = f"{note} {compass(planes[panels[0].model][0].strike)} is to the right.".strip()
    sheet = Sheet(
        ax,
        title,
        (page, tops[-1] + (_BELOW_IN - below)),
        note=note,
        single=len(panels) == 1 and not several,
        scales=list({panel.scale.label: panel.scale for panel in panels}.values()),
        legend=list({h.get_label(): h for panel in panels for h in panel.legend}.values()),
    )
    start = _LEFT_IN + (page - margins - columns * width) / 2
    for index, panel in enumerate(panels):
        left, top = start + index % columns * (width + between), tops[index // columns]
        sheet.text(left + width / 2, top + 0.06, labels[index], ha="center")
        layout, (holder, star) = layouts[panel.model], hypocenter_on(planes[panel.model])
        top += label_in
        for row, height in zip(layout.rows, layout.heights_in(scale), strict=True):
            axes = _row_axes(sheet, row, (left, top + above), scale, layout.gutter_in)
            for each, plane in zip(axes, row, strict=True):
                paint(each, panel, plane, star if plane is holder else None, small)
                _ticks(each, plane)
            if small:
                lowest = index + columns >= len(panels) and row is layout.rows[-1]
                _label_small(axes, left=index % columns == 0, bottom=lowest)
            else:
                _label_row(axes, row, numbered=len(planes[panel.model]) > 1)
            top += above + height + below
            if not small and len(row) > 1:
                middle = left + _Rows([row], layout.gutter_in).width_in(scale) / 2
                sheet.text(middle, top - 0.2, "Along strike (km)", ha="center")
    if small:
        sheet.text(start + (page - margins) / 2, tops[-1] + 0.16, "Along strike (km)", ha="center")
        upright = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
        sheet.text(start - 0.48, (tops[-1] + label_in) / 2, "Down dip (km)", **upright)
    return sheet.figure


def _row_axes(
    sheet: Sheet, row: list[Plane], corner_in: tuple[float, float], scale: float, gutter_in: float
) -> list[Axes]:
    (left, top), axes = corner_in, []
    for plane in row:
        axes.append(sheet.axes(left, top, scale * plane.length_km, scale * plane.width_km))
        left += scale * plane.length_km + gutter_in
    return axes


def _ticks(ax: Axes, plane: Plane) -> None:
    width, height = size_in(ax)
    ax.set_xticks(round_values(0, plane.length_km, min(width / 0.3, 9)))
    ax.set_yticks(round_values(0, plane.width_km, min(height / 0.17, 7)))
    ax.xaxis.set_major_formatter(number)
    ax.yaxis.set_major_formatter(number)


def _label_small(axes: list[Axes], left: bool, bottom: bool) -> None:
    for ax in axes:
        if not bottom:
            ax.set_xticks([])
        if not (left and ax is axes[0]):
            ax.set_yticks([])


def _label_row(axes: list[Axes], row: list[Plane], numbered: bool) -> None:
    shared = _same_depths(row)
    axes[0].set_ylabel("Down dip (km)", labelpad=3)
    if len(row) == 1:
        axes[0].set_xlabel("Along strike (km)", labelpad=3)
    for ax, plane in zip(axes, row, strict=True):
        ax.tick_params(labelleft=ax is axes[0] or not shared)
        if ax is axes[-1] or not shared:
            _depth_axis(ax, plane, labelled=ax is axes[-1])
        _label_top(ax, plane, numbered)


def _depth_axis(ax: Axes, plane: Plane, labelled: bool) -> None:
    down, depth = plane.depths_km
    if (np.diff(depth) > 1e-6).all():
        values = round_values(depth[0], depth[-1], min(size_in(ax)[1] / 0.17, 7))
        values = values if values.size else depth[:1].round(1)
        places = np.interp(values, depth, down)
    else:
        values, places = depth.mean(keepdims=True).round(1), down[-1:] / 2
    side = ax.secondary_yaxis("right")
    side.set_yticks(places, [number(value) for value in values])
    side.tick_params(labelsize=7, length=2.5, width=0.6, pad=2)
    if labelled:
        side.set_ylabel("Depth (km)", labelpad=3)


def _label_top(ax: Axes, plane: Plane, numbered: bool) -> None:
    width = size_in(ax)[0]

    def put(text: str, x: float, rise_pt: float, **style: object) -> None:
        ax.annotate(
            text,
            (x, 1),
            (0, rise_pt),
            xycoords="axes fraction",
            textcoords="offset points",
            **style,
        )

    inward = ("left", "right") if width > 0.62 else ("right", "left")
    for x, align in enumerate(inward):
        put(compass(plane.strike + 180 * (1 - x)), x, 4, ha=align, weight="bold", size=7.5)
    angles = f"strike {round(plane.strike) % 360}°, dip {plane.dip:.0f}°"
    if numbered:
        short = f"{plane.segment}: {round(plane.strike) % 360}°/{plane.dip:.0f}°"
        text = f"Segment {plane.segment}: {angles}" if width > 1.55 else short
        put(text, 0.5, 14, ha="center", color=GREY, size=7)
    elif width > 1.9:
        put(angles, 0.5, 4, ha="center", color=GREY, size=7)
