"""Fonts, colours, ticks and labels that all figures share."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ffi._types import Floats

INK, GREY, PALE, RED, BLUE = "#1a1a1a", "#666666", "#d9d9d9", "#d1341f", "#1f6fb2"
# Magma, led in from white at about its own pace, and without the black on which lines vanish.
_MAGMA = mpl.colormaps["magma"](np.linspace(0.97, 0.18, 216))
SLIP_COLORS = ListedColormap(np.vstack([np.linspace(1, _MAGMA[0], 40, False), _MAGMA]), "slip")
SIGNED_COLORS, OTHER_COLORS = mpl.colormaps["RdBu_r"], mpl.colormaps["viridis"]
BACKING = {"fc": "white", "lw": 0, "alpha": 0.85, "boxstyle": "round,pad=0.12"}  # behind a label

_WIDE_FONTS = ("Noto Sans CJK JP", "Hiragino Sans", "Microsoft YaHei", "Arial Unicode MS")
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "legend.fontsize": 7.5,
    "axes.linewidth": 0.6,
    "axes.titley": 1.0,  # placing it automatically would measure every tick again
    "axes.grid": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "lines.linewidth": 1.2,
    "hatch.linewidth": 0.4,
    "text.parse_math": False,  # names appear as typed
    "text.usetex": False,
    "text.hinting": "no_hinting",  # so that text has the same width at any resolution
}
_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


@functools.cache
def _fallback_fonts() -> list[str]:
    installed = font_manager.fontManager.get_font_names()
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]


def styled(draw: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Apply the house style for the length of one call."""

    @functools.wraps(draw)
    def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        own = font_manager.FontProperties().get_name()
        family = list(dict.fromkeys([own, *_fallback_fonts()]))
        with mpl.rc_context(_SETTINGS | {"font.family": family}):
            return draw(*args, **kwargs)

    return wrapper


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def round_values(low: float, high: float, most: float) -> Floats:
    """Round numbers from `low` to `high`, with at most `most` steps between them."""
    if not high > low:
        return np.array([low])
    step = round_step((high - low) / most)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    return np.arange(first, last + 1, dtype=float) * step


def log_values(low: float, high: float) -> Floats:
    """Round numbers for a logarithmic axis, however short its range."""
    if high <= 8 * low:
        return round_values(low, high, 5)
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    ticks = np.outer(powers, [1] if high > 300 * low else [1, 2, 5]).ravel()
    return np.asarray(ticks[(ticks >= 0.999 * low) & (ticks <= 1.001 * high)], dtype=float)


def number(value: float, _position: object = None) -> str:
    """A tick's label."""
    return f"{value + 0.0:g}".replace("-", "−", int(value < 0))


def size_in(ax: Axes) -> tuple[float, float]:
    """The width and height of axes, in inches."""
    ax.apply_aspect()
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi


def star(size_pt: float, color: str = "white") -> dict[str, Any]:
    """The style of the marker for a hypocentre, or for the best of something."""
    return {"marker": "*", "ms": size_pt, "mfc": color, "mec": INK, "mew": 0.7, "ls": ""}


def entry(label: str, **style: Any) -> Line2D:
    """A line or marker for a legend."""
    return Line2D([], [], label=label, **style)


@dataclass(frozen=True)
class Scale:
    """A colour scale and its label."""

    label: str
    low: float
    high: float
    colors: Colormap
    logarithmic: bool = False

    @classmethod
    def up_to(cls, label: str, high: float, colors: Colormap = SLIP_COLORS) -> "Scale":
        """From zero."""
        return cls(label, 0.0, float(high) if high > 0 else 1.0, colors)

    @classmethod
    def signed(cls, label: str, values: Floats) -> "Scale":
        """Symmetric about zero."""
        reach = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
        return cls(label, -reach, reach, SIGNED_COLORS)

    @classmethod
    def spanning(cls, label: str, values: Floats, colors: Colormap = OTHER_COLORS) -> "Scale":
        """Over the finite values, widened so that rounding errors do not look like a pattern."""
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        margin = (0.1 * abs(high) or 1.0) if high - low <= 1e-3 * abs(high) else 0.0
        return cls(label, low - margin, high + margin, colors)

    @property
    def coloring(self) -> dict[str, Any]:
        """The keywords that colour an artist by this scale."""
        norm = LogNorm if self.logarithmic else Normalize
        return {"cmap": self.colors, "norm": norm(self.low, self.high)}

    @property
    def levels(self) -> Floats:
        """The ticks of the colour bar, which are also the contours."""
        if self.logarithmic:
            return log_values(self.low, self.high)
        ticks = round_values(self.low, self.high, 7)
        crowded = sum(len(number(tick)) + 1 for tick in ticks) > 38
        return round_values(self.low, self.high, 4) if crowded else ticks


class Labels:
    """Labels inside axes, each left out if it has no place clear of the others."""

    def __init__(self, ax: Axes) -> None:
        ax.apply_aspect()
        self._ax = ax
        self._taken: list[Bbox] = []
        self._pixels = ax.figure.dpi / 72

    def avoid(self, points: Floats, radius_pt: float) -> None:
        """Keep labels off markers."""
        reach = radius_pt * self._pixels
        self._taken += [Bbox([p - reach, p + reach]) for p in self._ax.transData.transform(points)]

    def add(self, text: str, places: Iterable[Floats], gap_pt: float = 0, **style: Any) -> None:
        """Put text on the first free place or, with a gap, beside it."""
        ax = self._ax
        style = {"size": 6.5, "ha": "center", "va": "center", "zorder": 6, **style}
        label = ax.annotate(text, (0, 0), (0, 0), textcoords="offset points", **style)
        label.set_annotation_clip(False)
        half = np.array(label.get_window_extent().size) / 2 + self._pixels
        sides = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
        for place in places:
            for side in sides if gap_pt else [(0, 0)]:
                offset = np.array(side) * (half + gap_pt * self._pixels)
                middle = ax.transData.transform(place) + offset
                box = Bbox([middle - half, middle + half])
                inside = ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max)
                if inside and not box.count_overlaps(self._taken):
                    label.xy = tuple(place)
                    label.set_position(tuple(offset / self._pixels))
                    self._taken.append(box)
                    return
        label.remove()
