"""Near-field seismograms of point sources and slip models, and the subfault matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ffi._data.band import Band
from ffi._earth.crust import Crust
from ffi._errors import InputError
from ffi._greens.body_waves import window_groups
from ffi._greens.near_field.frame import Frame, triangle_spectrum
from ffi._greens.near_field.integration import Singles
from ffi._greens.near_field.limits import require_few_points
from ffi._greens.near_field.medium import Stack
from ffi._greens.near_field.patches import Surface, gauss_order
from ffi._greens.near_field.plan import KEPT_BYTES, Plan, passing_s, plan_sums
from ffi._greens.near_field.point import point_spectra
from ffi._greens.near_field.table import NEAREST_KM, Table
from ffi._greens.sites import local_sites, under_sea_floor
from ffi._kernels.radiate import FREQUENCIES, add_rows
from ffi._kernels.shifted import ShiftedMatrix
from ffi._source.event import Event
from ffi._source.model import SlipModel
from ffi._source.point import PointSource
from ffi._source.points import mean_rigidity_pa
from ffi._source.source import Source
from ffi._source.timing import require_timing
from ffi._threads import blas_limit, core_count, thread_map
from ffi._types import Floats

_AXES = ("east", "north", "up")


class Receiver(NamedTuple):
    """One component at a station, along the station's own axes."""

    latitude: float
    longitude: float
    component: Literal["east", "north", "up"]
    start_s: float  # after the origin
    samples: int


class NearFieldGreens:
    """Synthetics for fixed receivers and one band. It keeps the tables that trials share.

    Receivers lie on the free surface. A sea is left out, so that surface is the sea floor.
    """

    def __init__(self, receivers: Sequence[Receiver], band: Band) -> None:
        self.receivers, self.band = tuple(receivers), band
        self.samples = np.array([receiver.samples for receiver in receivers], dtype=np.int64)
        places = np.array([receiver[:2] for receiver in receivers], dtype=float)
        self._places, site = np.unique(places, axis=0, return_inverse=True)
        self._site = site.ravel()
        self._end_s = max(r.start_s + r.samples * band.dt_s for r in receivers)
        self._kept: dict[Table, dict[int, Singles]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.receivers, self.band)

    def matrix(self, source: Source) -> ShiftedMatrix:
        """Samples in m or m/s for 1 m of slip in each (window, subfault, direction)."""
        plan, windows, dt_s = self._source_plan(source), source.windows, self.band.dt_s
        own, shift, columns, lengths = self._layout(source)
        groups = windows.count // own
        matrix = ShiftedMatrix(self.samples, columns, groups, shift)
        cells, frame = source.fault.subfaults, plan.frame
        tensors = source.fault.directions @ cells.unit_tensors.reshape(-1, 2, 9)
        pulse = triangle_spectrum(frame.laplace, windows.triangle_s)
        delays = plan.earliest_s + np.arange(own) * windows.step_s + (groups - 1) * shift * dt_s

        def fill(item: tuple[int, NDArray[np.complex64]]) -> None:
            index, spectra = item
            length, start_s = int(lengths[index]), self.receivers[index].start_s
            shaped = spectra.reshape(-1, pulse.size) * pulse
            for window, delay_s in zip(np.split(matrix.own(index), own), delays, strict=True):
                window[:] = frame.series(shaped, start_s - delay_s, length)

        for batch in self._spectra(plan, tensors, source.points_per_side):
            thread_map(fill, batch)
        return matrix

    def matrix_values(self, source: Source) -> float:
        """How many 8-byte numbers are held at the peak, the table included."""
        plan, (_, _, columns, lengths) = self._source_plan(source), self._layout(source)
        table = plan.table
        working = 2 * min(core_count(), table.blocks) * table.block_bytes
        kept = plan.table_bytes * plan.keeps_table
        return float(columns * lengths.sum() + (kept + working + plan.batch * plan.site_bytes) / 8)

    def traces(self, source: SlipModel | PointSource, crust: Crust) -> list[Floats]:
        """Each receiver's samples, in m or m/s. Each subfault keeps its moment in `crust`."""
        if isinstance(source, PointSource):
            return self._point_traces(source, crust)
        require_timing(source)
        cells = under_sea_floor(source.subfaults, crust)
        windows, triangle_s = len(source.window_slip_m), source.triangle_s
        starts = np.arange(windows) * source.window_step_s
        slipped = source.window_slip_m.any(axis=(0, 2))
        shortest_s = float(triangle_s[slipped].min() if slipped.any() else triangle_s.max())
        assert source.front is not None
        sunk = cells.center_km - source.subfaults.center_km
        front = replace(source.front, origin_km=source.front.origin_km + sunk)
        surface = Surface(cells, crust, front)
        plan = self._plan(source.event, surface, shortest_s, starts[-1] + triangle_s.max())
        frame = plan.frame
        slip = source.window_slip_m * (source.rigidity_pa / mean_rigidity_pa(cells, crust))[:, None]
        rates = np.einsum("wsr,wf->srf", slip, np.exp(-starts[:, None] * frame.laplace))
        rates *= triangle_spectrum(frame.laplace, triangle_s[:, None, None])
        found = {}
        for batch in self._spectra(plan, cells.unit_tensors.reshape(-1, 2, 9), None):
            for index, spectra in batch:
                _, _, _, start_s, samples = self.receivers[index]
                total = np.einsum("srf,srf->f", spectra, rates)
                found[index] = frame.series(total, start_s - plan.earliest_s, samples)
        return [found[index] for index in range(len(self.receivers))]

    def _point_traces(self, source: PointSource, crust: Crust) -> list[Floats]:
        depth_km = source.event.depth_km - crust.water_depth_km
        if depth_km < 0:
            raise InputError(
                f"The source is {-depth_km:.3g} km above the ground or sea floor. Lower it."
            )
        sites, stack = local_sites(source.event, self._places), Stack.from_crust(crust)
        rays_km = np.hypot(np.hypot(sites[:, 0], sites[:, 1]), depth_km)
        if rays_km.min() < NEAREST_KM:
            raise InputError(
                "A station is at the point source, where motion is infinite. Move one."
            )
        quiet_s = source.triangle_s + passing_s(stack, rays_km.max())
        frame = Frame.covering(self.band, source.triangle_s, self._end_s, quiet_s)
        spectra = point_spectra(stack, frame, depth_km, source.tensor_nm, sites)
        spectra *= triangle_spectrum(frame.laplace, source.triangle_s)
        return [
            frame.series(spectra[site, _AXES.index(r.component)], r.start_s, r.samples)
            for site, r in zip(self._site, self.receivers, strict=True)
        ]

    def _layout(self, source: Source) -> tuple[int, int, int, NDArray[np.int64]]:
        """The windows computed, the shift that repeats them, and each block's shape."""
        windows, subfaults, directions = source.shape
        own, shift = window_groups(source.windows, self.band.dt_s, int(self.samples.min()))
        return own, shift, own * subfaults * directions, self.samples + (windows // own - 1) * shift

    def _source_plan(self, source: Source) -> Plan:
        surface = Surface(source.fault.subfaults, source.crust, source.front)
        windows = source.windows
        return self._plan(source.event, surface, windows.triangle_s, windows.duration_s)

    def _plan(self, event: Event, surface: Surface, triangle_s: float, slipping_s: float) -> Plan:
        sites = local_sites(event, self._places)
        return plan_sums(surface, sites, self.band, self._end_s, triangle_s, slipping_s)

    def _blocks(self, plan: Plan) -> dict[int, Singles] | None:
        """The blocks kept of a plan's table, or None if it is too large to keep."""
        if not plan.keeps_table:
            return None
        kept = dict(self._kept)
        blocks = kept[plan.table] = kept.pop(plan.table, {})
        while len(kept) > 8 or sum(t.blocks * t.block_bytes for t in kept) > KEPT_BYTES:
            del kept[next(iter(kept))]
        self._kept = kept
        return blocks

    def _spectra(
        self, plan: Plan, tensors: Floats, per_side: int | None
    ) -> Iterator[list[tuple[int, NDArray[np.complex64]]]]:
        """Batches of receivers' numbers, with their spectra (subfaults, rakes, frequencies)."""
        for first in range(0, len(plan.sites), plan.batch):
            spectra = self._sum(plan, plan.sites[first : first + plan.batch], tensors, per_side)
            yield [
                (index, spectra[site, :, :, _AXES.index(self.receivers[index].component)])
                for index, site in enumerate(self._site - first)
                if 0 <= site < len(spectra)
            ]

    def _sum(
        self, plan: Plan, sites: Floats, tensors: Floats, per_side: int | None
    ) -> NDArray[np.complex64]:
        """Spectra for an impulse of slip: (sites, subfaults, rakes, 3, frequencies)."""
        surface, table, kept = plan.surface, plan.table, self._blocks(plan)
        cells, tensors = surface.cells, np.ascontiguousarray(tensors)
        assert surface.front is not None
        along, down = (
            per_side or gauss_order(table, float(size.max()), surface.front.velocity_km_s)
            for size in (cells.length_km, cells.width_km)
        )
        require_few_points(len(cells) * along * down)
        sets, skipped = (
            surface.even_rows(per_side, sites) if per_side else surface.rows((along, down), sites)
        )
        stencils = [table.stencils(rows.depth_km) for rows in sets]
        shape = (len(sites), *tensors.shape[:2], 3)
        spectra = np.empty((*shape, plan.frame.frequencies), dtype=np.complex64)

        def add(block: int) -> None:
            values = kept[block] if kept and block in kept else table.compute(block)
            if kept is not None:
                kept[block] = values
            count = table.laplace(block).size
            laplace = np.resize(table.laplace(block), FREQUENCIES).view(np.float64)
            out = np.zeros((*shape, 2 * FREQUENCIES), dtype=np.float32)
            for rows, stencil in zip(sets, stencils, strict=True):
                add_rows(values, table.scale, laplace, rows, stencil, tensors, sites, skipped, out)
            target = spectra[..., block * FREQUENCIES :][..., :count]
            target.real, target.imag = out[..., :count], out[..., FREQUENCIES:][..., :count]

        with blas_limit(1):
            thread_map(add, range(table.blocks)[::-1])  # the dearest first
        return spectra
