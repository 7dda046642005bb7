from dataclasses import replace

import numpy as np
import pytest
from physics import LAND, dense, difference, path_to, plane_source, subfault_matrix
from reference import reference_matrix

from ffi._data.band import Band
from ffi._earth.crust import Crust
from ffi._earth.rays import find_ray
from ffi._greens.body_waves import BodyWaveGreens, Radiator
from ffi._greens.propagation import Medium
from ffi._source.rupture import Windows

ANATOLIA = Crust.from_name("east-anatolia")
MEDIUM = Medium(LAND)


def some_paths(dt_s, seconds=30):
    places = [("P", 35, 10), ("P", 80, 200), ("SH", 45, 140), ("SH", 70, 300)]
    return [path_to(*place, seconds + k, dt_s, lead_s=1.3) for k, place in enumerate(places)]


@pytest.mark.parametrize("method", ["rays", "layered"])
@pytest.mark.parametrize(
    ("band", "windows"),
    [
        (Band(0.01, 0.5, 0.2, "velocity"), Windows(3, 0.8, 0.4)),
        (Band(0.02, 0.5, 1.0), Windows(4, 3.0, 1.5)),
        (Band(0.02, 0.3, 0.5, zero_phase=True), Windows(3, 1.0, 0.37)),
    ],
)
def test_kernels_agree_with_a_sum_in_frequency(method, band, windows):
    source = plane_source(ANATOLIA, 15, (40, 55, 60, 130), (24, 33), (3, 4), windows, points=4)
    medium, paths = replace(MEDIUM, method=method), some_paths(band.dt_s)
    ours = dense(subfault_matrix(source, medium, paths, band))
    theirs = reference_matrix(source, medium, paths, band, 4, 4096)
    for rows in np.split(np.arange(len(ours)), np.cumsum([p.samples for p in paths])[:-1]):
        assert difference(ours[rows], theirs[rows]) < 5e-4


@pytest.mark.parametrize(
    ("size_km", "shape", "mechanism", "band", "triangle_s"),
    [
        ((30, 18), (10, 6), (335, 84, -178), Band(0.01, 0.5, 0.2, "velocity"), 0.4),
        ((90, 45), (5, 3), (7, 19, 100), Band(0.004, 0.5, 1.0), 6.0),
        ((30, 20), (6, 4), (270, 37, -90), Band(0.01, 0.3, 0.5, "velocity"), 2.0),
    ],
)
def test_doubling_the_points_changes_a_trace_by_under_a_percent(
    size_km, shape, mechanism, band, triangle_s
):
    source = plane_source(ANATOLIA, 10, mechanism, size_km, shape, Windows(1, triangle_s, 0))
    paths = some_paths(band.dt_s, 60)
    radiator = Radiator.from_source(source)
    default = BodyWaveGreens(paths, band).points_per_side(radiator, MEDIUM)
    for path in paths:
        once, twice = (
            dense(subfault_matrix(replace(source, points_per_side=n), MEDIUM, [path], band))
            for n in (default, 2 * default)
        )
        assert difference(once, twice) < 0.01
        assert difference(once.sum(axis=1), twice.sum(axis=1)) < 0.01


@pytest.mark.parametrize("azimuth_deg", [0, 90, 180])
def test_a_delay_is_rupture_time_less_the_lead_toward_the_station(azimuth_deg):
    band, path = Band(0.02, 0.5, 0.1), path_to("P", 50, azimuth_deg, 60, lead_s=15)
    source = plane_source(LAND, 10, (0, 45, 90), (30, 0.01), (3, 1), Windows(1, 1, 0), points=1)
    _, middle, north = np.fft.rfft(dense(subfault_matrix(source, MEDIUM, [path], band)).T)
    slowness = find_ray("ak135", "P", 10, 50).parameter_s_rad / 6361
    expected = 10 / 2.8 - 10 * slowness * np.cos(np.radians(azimuth_deg))
    frequency = np.fft.rfftfreq(path.samples, 0.1)
    lags = expected + np.linspace(-0.05, 0.05, 101)
    match = (
        np.exp(2j * np.pi * np.outer(lags, frequency)) @ (frequency**2 * north * middle.conj())
    ).real
    assert lags[match.argmax()] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    "windows", [Windows(1, 1, 0), Windows(5, 2, 1), Windows(4, 1, 0.25), Windows(3, 1, 0.3)]
)
def test_structured_algebra_equals_dense_algebra(windows):
    band = Band(0.02, 0.5, 0.5)
    source = plane_source(LAND, 15, (40, 55, 60, 130), (40, 10), (5, 2), windows, points=2)
    paths = some_paths(0.5, seconds=9)
    matrix = subfault_matrix(source, MEDIUM, paths, band)
    a, weights = dense(matrix), np.array([1.0, 0.0, 0.3, 2.0])
    rows = np.repeat(weights, [path.samples for path in paths])
    normal = np.empty((a.shape[1],) * 2)
    matrix.normal(weights, normal)
    values = np.random.default_rng(1).standard_normal(len(a))
    assert difference(normal, a.T @ (rows[:, None] * a)) < 1e-13
    assert difference(matrix.project(values, weights), a.T @ (rows * values)) < 1e-13


def test_windows_that_repeat_only_with_one_more_equal_those_made_one_by_one():
    band = Band(0.02, 0.3, 1.0)
    paths = some_paths(band.dt_s)

    def matrix(step_s):
        source = plane_source(LAND, 15, (20, 40, 80), (12, 8), (3, 2), Windows(5, 3.0, step_s), 4)
        return subfault_matrix(source, MEDIUM, paths, band)

    trimmed, plain = matrix(1.5), matrix(1.50001)
    assert type(trimmed) is not type(plain)
    whole, weights = dense(plain), np.ones(len(paths))
    assert difference(dense(trimmed), whole) < 1e-4
    assert difference(trimmed.block(0), plain.block(0)) < 1e-4
    assert difference(trimmed.project(whole[:, 0].copy(), weights), whole.T @ whole[:, 0]) < 1e-4
    trimmed.normal(weights, normal := np.empty((whole.shape[1],) * 2))
    assert difference(normal, whole.T @ whole) < 1e-4
