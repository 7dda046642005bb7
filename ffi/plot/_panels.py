"""Laying out panels of the fault, every segment of every panel at one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ffi.plot._paint import Panel, paint
from ffi.plot._planes import Plane, compass, hypocenter_on, planes_of
from ffi.plot._rulers import label_row, label_small, same_depths, set_ticks
from ffi.plot._sheet import PAGE_IN, Sheet, wrapped

_LEFT_IN, _RIGHT_IN, _BELOW_IN = 0.58, 0.58, 0.42
_LEAST_HEIGHT_IN = 0.6  # below this, segments wrap onto further rows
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


def _packed(planes: list[Plane], gutter_in: float, width_in: float, scale: float) -> _Rows:
    rows = [planes[:1]]
    for plane in planes[1:]:
        deeper = plane.depths_km[1][0] > np.quantile(rows[-1][-1].depths_km[1][[0, -1]], 0.9) + 1e-6
        if not deeper and _Rows([[*rows[-1], plane]], gutter_in).width_in(scale) <= width_in:
            rows[-1].append(plane)
        else:
            rows.append([plane])
    return _Rows(rows, gutter_in)


def _arrange(planes: list[Plane], width_in: float, height_in: float, small: bool) -> _Rows:
    """As few rows as keep the segments legible, filled as evenly as their order allows."""
    gutter = 0.22 if small else 0.4 if same_depths(planes) else 0.72
    largest = _Rows([[plane] for plane in planes], gutter).largest_scale(width_in, height_in)
    least = (0.2 if small else _LEAST_HEIGHT_IN) / np.median([plane.width_km for plane in planes])
    scales = np.geomspace(largest, min(least, 0.7 * largest), 30)
    return min((_packed(planes, gutter, width_in, s) for s in scales), key=lambda r: len(r.rows))


def _columns(planes: list[Plane], count: int, small: bool) -> int:
    aspect = sum(plane.length_km for plane in planes) / max(plane.width_km for plane in planes)
    if small:
        most = int(np.clip(6.4 / (min(0.6 * aspect, 1.5 + aspect / 8) + 0.25 * len(planes)), 1, 4))
        return math.ceil(count / math.ceil(count / most))
    return 2 if count in (2, 4) and len(planes) == 1 and aspect < 2.2 else 1


def draw_panels(
    ax: Axes | None, title: str, panels: Sequence[Panel], *, note: str = "", small: bool = False
) -> Figure:
    """Draw panels in a grid. `small` ones share their axes' labels, and have no depth axis."""
    planes = {panel.model: planes_of(panel.model) for panel in panels}
    columns = min(_columns(each, len(panels), small) for each in planes.values())
    several = any(len(each) > 1 for each in planes.values())
    between = (0.5 if several else 0.24) if small else _LEFT_IN + _RIGHT_IN
    margins = _LEFT_IN + (0.2 if small else _RIGHT_IN) + between * (columns - 1)
    room = (
        (PAGE_IN - margins) / columns,
        3.8 if len(panels) == 1 and not several else 1.5 if small else 2.2,
    )
    layouts = {model: _arrange(each, *room, small) for model, each in planes.items()}
    scale = min(layout.largest_scale(*room) for layout in layouts.values())
    width = max(0.9, *(layout.width_in(scale) for layout in layouts.values()))
    page = max(margins + columns * width, _LEAST_PAGE_IN)
    label_room = width + 0.8 if columns > 1 else page - 0.3
    labels = [wrapped(panel.label, label_room, 8) for panel in panels]
    label_in = 0.06 + 0.14 * max(len(label.splitlines()) for label in labels)
    above, below = (
        (0.0, 0.13 if several else 0.06) if small else (0.34 if several else 0.18, _BELOW_IN)
    )
    if min(min(layout.heights_in(scale)) for layout in layouts.values()) < 0.35 and not small:
        above += 0.18  # the upright labels reach past a thin fault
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
                set_ticks(each, plane)
            if small:
                lowest = index + columns >= len(panels) and row is layout.rows[-1]
                label_small(axes, left=index % columns == 0, bottom=lowest)
            else:
                label_row(axes, row, numbered=len(planes[panel.model]) > 1)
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
