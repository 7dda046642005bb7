"""Rectangular subfaults, in kilometres east, north and down from the epicentre."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ffi._types import Floats, Ints
from ffi._views.text import Brief

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def plane_axes(strike: ArrayLike, dip: ArrayLike) -> tuple[Floats, Floats]:
    """Unit vectors along strike and down dip, as (east, north, down). Angles are in degrees."""
    phi, delta = np.radians(strike), np.radians(dip)
    east, north, flat = np.sin(phi), np.cos(phi), np.cos(delta)
    axes = np.empty((2, *np.shape(phi), 3))
    axes[0, ..., 0], axes[0, ..., 1], axes[0, ..., 2] = east, north, 0
    axes[1, ..., 0], axes[1, ..., 1], axes[1, ..., 2] = north * flat, -east * flat, np.sin(delta)
    return axes[0], axes[1]


@dataclass(frozen=True, eq=False, repr=False)
class Subfaults(Brief):
    """A table with one entry per subfault. Indices count from 0; angles follow Aki and Richards."""

    segment: Ints
    along_strike: Ints
    down_dip: Ints
    center_km: Floats  # (subfaults, 3): east, north, depth
    strike: Floats
    dip: Floats
    length_km: Floats
    width_km: Floats

    def __post_init__(self) -> None:
        for name in ("center_km", "length_km", "width_km"):  # the kernels take only doubles
            vars(self)[name] = np.asarray(vars(self)[name], dtype=float)

    @classmethod
    def concatenate(cls, parts: Sequence["Subfaults"]) -> "Subfaults":
        """Several tables, one after another."""
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.segment)

    @property
    def depth_km(self) -> Floats:
        """The depth of each centre."""
        return self.center_km[:, 2]

    @property
    def area_m2(self) -> Floats:
        """The area of each subfault."""
        return self.length_km * self.width_km * 1e6

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """Unit vectors along strike and down dip, each (subfaults, 3)."""
        return plane_axes(self.strike, self.dip)

    @cached_property
    def height_km(self) -> Floats:
        """How far each subfault's bottom lies below its top."""
        return self.width_km * self.axes[1][:, 2]

    @property
    def corners_km(self) -> Floats:
        """Shape (subfaults, 4, 3): top start, top end, bottom end, bottom start."""
        along, down = self.axes
        half_length = (along * self.length_km[:, None] / 2)[:, None]
        half_width = (down * self.width_km[:, None] / 2)[:, None]
        signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        return self.center_km[:, None] + signs[:, :1] * half_length + signs[:, 1:] * half_width

    def grid(self, segment: int) -> Ints:
        """Table rows of a segment, laid out as (down dip, along strike); −1 where it has none."""
        rows = np.flatnonzero(self.segment == segment)
        shape = self.down_dip[rows].max() + 1, self.along_strike[rows].max() + 1
        layout = np.full(shape, -1, dtype=np.int64)
        layout[self.down_dip[rows], self.along_strike[rows]] = rows
        return layout

    @cached_property
    def unit_tensors(self) -> Floats:
        """Unit moment tensors for rakes 0 and 90: (subfaults, 2, 3, 3) in east, north, down."""
        along, down = self.axes
        # East, north, down is left-handed, so this product points into the hanging wall.
        normal = along[:, _NEXT] * down[:, _LAST] - along[:, _LAST] * down[:, _NEXT]
        couples = np.empty((len(along), 2, 3, 3))
        couples[:, 0], couples[:, 1] = along[..., None], -down[..., None]
        couples *= normal[:, None, None]
        return couples + couples.swapaxes(-1, -2)
