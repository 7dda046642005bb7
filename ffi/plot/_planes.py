"""Segments laid flat: strike to the right, dip downward, seen from the hanging wall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ffi._source.model import SlipModel
from ffi._types import Floats, Ints

_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_FRONT_POINTS = 90
_FINE_GRID = 2000  # subfaults: contours are smooth enough as they are


def compass(azimuth_deg: float) -> str:
    """The nearest of the sixteen points."""
    return _COMPASS.split()[round(azimuth_deg / 22.5) % 16]


def _cubic(centers: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """Fine places along a row of cells, and the Catmull–Rom weight of each cell at each."""
    places = np.linspace(0, edges[-1], 8 * len(centers) + 1)
    knots = np.arange(-2, len(centers) + 2)
    index = np.interp(places, [0, *centers, edges[-1]], [-0.5, *knots[2:-2], len(centers) - 0.5])
    apart = np.abs(index[:, None] - knots)
    near, far = (1.5 * apart - 2.5) * apart**2 + 1, -0.5 * (apart - 1) * (apart - 2) ** 2
    weights = np.select([apart < 1, apart < 2], [near, far])
    return places, weights @ np.eye(len(centers))[np.clip(knots, 0, len(centers) - 1)]


@dataclass(frozen=True, eq=False)
class Plane:
    """One segment. Places on it are km along strike and down dip from its top start corner."""

    model: SlipModel
    segment: int

    @cached_property
    def grid(self) -> Ints:
        """Subfault numbers as (down dip, along strike); −1 where there is none."""
        return self.model.subfaults.grid(self.segment)

    @cached_property
    def members(self) -> Ints:
        """The numbers of its subfaults."""
        return self.grid[self.grid >= 0]

    def gridded(self, values: Floats) -> Floats:
        """A value for each of the model's subfaults, laid out like `grid`; NaN in its gaps."""
        return np.where(self.grid >= 0, values[self.grid], np.nan)

    def _edges(self, sizes_km: Floats, axis: int) -> Floats:
        sizes = np.ma.masked_invalid(self.gridded(sizes_km))
        return np.append(0, np.cumsum(sizes.mean(axis=axis).filled(sizes.mean())))

    @cached_property
    def edges_km(self) -> tuple[Floats, Floats]:
        """The edges of the columns and of the rows."""
        cells = self.model.subfaults
        return self._edges(cells.length_km, 0), self._edges(cells.width_km, 1)

    @cached_property
    def centers_km(self) -> tuple[Floats, Floats]:
        """The middles of the columns and of the rows."""
        along, down = ((edges[1:] + edges[:-1]) / 2 for edges in self.edges_km)
        return along, down

    @property
    def length_km(self) -> float:
        """Its size along strike."""
        return float(self.edges_km[0][-1])

    @property
    def width_km(self) -> float:
        """Its size down dip."""
        return float(self.edges_km[1][-1])

    @cached_property
    def axes(self) -> Floats:
        """Unit vectors to the right and downward, from where the subfaults lie: (2, 3)."""
        cells, vectors = self.model.subfaults, []
        for grid, own in zip((self.grid, self.grid.T), cells.axes, strict=True):
            pairs = (grid[:, 1:] >= 0) & (grid[:, :-1] >= 0)
            steps = cells.center_km[grid[:, 1:][pairs]] - cells.center_km[grid[:, :-1][pairs]]
            total = steps.sum(axis=0) if steps.any() else own[self.members].sum(axis=0)
            vectors.append(total / np.linalg.norm(total))
        return np.array(vectors)

    @property
    def strike(self) -> float:
        """The azimuth of the right-hand end, in degrees."""
        return round(float(np.degrees(np.arctan2(*self.axes[0, :2]))), 6) % 360

    @property
    def dip(self) -> float:
        """In degrees."""
        return float(np.degrees(np.arcsin(np.clip(self.axes[1, 2], -1, 1))))

    @cached_property
    def depths_km(self) -> tuple[Floats, Floats]:
        """Places down dip, from the top edge to the bottom one, and their mean depths."""
        rows = np.ma.masked_invalid(self.gridded(self.model.subfaults.depth_km)).mean(axis=1)
        down, depth = self.centers_km[1][~np.ma.getmaskarray(rows)], rows.compressed()
        slope = np.gradient(depth, down) if len(down) > 1 else self.axes[1, 2:]
        top, bottom = (
            depth[0] - slope[0] * down[0],
            depth[-1] + slope[-1] * (self.width_km - down[-1]),
        )
        return np.r_[0, down, self.width_km], np.r_[top, depth, bottom]

    def locate(self, point_km: Floats) -> tuple[Floats, float]:
        """The place that faces a point (east, north, depth), and the point's distance in km."""
        cells = self.model.subfaults
        offsets = point_km - cells.center_km[self.members]
        nearest = int(np.linalg.norm(offsets, axis=1).argmin())
        index, step = self.members[nearest], self.axes @ offsets[nearest]
        along, down = self.centers_km
        place = step + np.array([along[cells.along_strike[index]], down[cells.down_dip[index]]])
        beyond = place - np.clip(place, 0, [self.length_km, self.width_km])
        return place, float(np.linalg.norm([*beyond, *(offsets[nearest] - step @ self.axes)]))

    def field(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Values interpolated between the centres and held out to the edges: x, y and z."""
        z = self.gridded(values)
        if np.isfinite(z).all() and z.size < _FINE_GRID:
            (x, across), (y, down) = map(_cubic, self.centers_km, self.edges_km)
            return x, y, np.clip(down @ z @ across.T, z.min(), z.max())
        x, y = (np.r_[0, c, e[-1]] for c, e in zip(self.centers_km, self.edges_km, strict=True))
        return x, y, np.pad(z, 1, mode="edge")

    @cached_property
    def front_field(self) -> tuple[Floats, Floats, Floats]:
        """Rupture times for contours: exact for one circular front, else from the centres."""
        front, cells = self.model.front, self.model.subfaults
        assert front is not None
        first = self.members[:1]
        circle_s = front.at(cells.center_km[self.members][None], first, cells.center_km)[0]
        if len(self.members) > 1 and not np.allclose(circle_s, front.time_s[self.members]):
            return self.field(front.time_s)
        x, y = (np.linspace(0, edges[-1], _FRONT_POINTS) for edges in self.edges_km)
        anchor = cells.center_km[first[0]]
        places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2) - self.locate(anchor)[0]
        times = front.at((anchor + places @ self.axes)[None], first, cells.center_km)
        return x, y, times.reshape(len(y), len(x))


def planes_of(model: SlipModel) -> list[Plane]:
    """A model's segments; from left to right on the ground, if they strike much alike."""
    planes = [Plane(model, int(segment)) for segment in np.unique(model.subfaults.segment)]
    right = planes[0].axes[0]
    if all(plane.axes[0] @ right > 0.3 for plane in planes):
        centers = model.subfaults.center_km
        planes.sort(key=lambda plane: centers[plane.members, 2].mean())
        planes.sort(key=lambda plane: round(centers[plane.members].mean(axis=0) @ right))
    return planes


def hypocenter_on(planes: list[Plane]) -> tuple[Plane, Floats]:
    """The segment nearest to the hypocentre, and the hypocentre's place on it."""
    point = np.array([0, 0, planes[0].model.event.depth_km])
    plane = min(planes, key=lambda plane: (round(plane.locate(point)[1], 1), plane.segment))
    return plane, plane.locate(point)[0]
