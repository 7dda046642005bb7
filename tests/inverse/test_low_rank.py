"""The path that never forms the normal matrix must give the same answers as the one that does."""

import numpy as np
import pytest

import ffi
from ffi._inverse import memory, spectrum
from ffi._inverse.low_rank import LowRankSolver
from ffi._inverse.problem import Constraints, Problem
from ffi._run.solve import solve_config

RANGED = {"fault.rake": [30, 110], "fault.subfaults": [12, 6], "data.P.max_shift_s": 1}


def without_normal(monkeypatch):
    monkeypatch.setattr(memory, "_SMALL", 0)
    monkeypatch.setattr(memory, "_LARGEST_DENSE", 0)
    monkeypatch.setattr("ffi._inverse.waves.WaveTerm.normal", None)


@pytest.fixture(scope="module")
def dense(small):
    return solve_config(ffi.load_config(small, RANGED))


@pytest.mark.parametrize(
    "constraints",
    [
        Constraints(1.0),
        Constraints(0.02),
        Constraints(0.3, 0.5),
        Constraints(0.3, 0.0, 1e19, 1.0),
        Constraints(0.3, 0.0, 2e18, 1.0),
        Constraints(0.3, 0.0, 2e18, 1.0, "tensor"),
    ],
)
def test_both_paths_reach_one_minimum(dense, constraints, monkeypatch):
    expected = dense.problem.solve(constraints)
    without_normal(monkeypatch)
    found = Problem(dense.setup.source, dense.problem.terms).solve(constraints)
    objectives = [dense.problem.objective(constraints, x) for x in (found, expected)]
    assert objectives[0] == pytest.approx(objectives[1], rel=1e-4)
    assert np.corrcoef(found, expected)[0, 1] > 0.9999


@pytest.mark.parametrize("hindrance", ["pivoting cycles", "memory caps the rank"])
def test_the_safe_routes_reach_it_too(dense, hindrance, monkeypatch):
    expected = dense.problem.solve(Constraints(0.1))
    without_normal(monkeypatch)
    if hindrance == "pivoting cycles":
        monkeypatch.setattr(LowRankSolver, "_pivot", lambda *_: None)
    else:
        monkeypatch.setattr(spectrum, "most_columns", lambda _: 100)
    found = Problem(dense.setup.source, dense.problem.terms).solve(Constraints(0.1))
    assert found == pytest.approx(expected, abs=1e-4 * expected.max())


@pytest.mark.parametrize("smoothing", [0.1, 0.3, 3])
def test_one_spectrum_gives_the_determinant_at_any_smoothing(dense, smoothing):
    equations = Problem(dense.setup.source, dense.problem.terms).equations
    penalty = equations.penalty(smoothing).toarray()
    exact = np.linalg.slogdet(equations.normal + penalty)[1] - np.linalg.slogdet(penalty)[1]
    assert equations.spectrum(0.1).log_determinant(smoothing) == pytest.approx(exact, abs=0.5)


def test_a_spectrum_is_completed_with_the_traces_that_it_left_out(dense):
    source, terms = dense.setup.source, dense.problem.terms
    some = Problem(source, terms, [1.0 * (np.arange(24) % 5 > 0)]).equations
    some.spectrum(0.1)
    grown, fresh = some.completed().spectrum(0.1), dense.problem.equations.spectrum(0.1)
    assert grown.values[:40] == pytest.approx(fresh.values[:40], rel=1e-3)
    assert grown.log_determinant(0.1) == pytest.approx(fresh.log_determinant(0.1), abs=0.5)


def test_a_whole_run_agrees(small, monkeypatch):
    config = ffi.load_config(small, RANGED | {"inversion.smoothing": "auto"})
    expected, resolved = ffi.invert(config), ffi.resolution(config).resolution.resolved
    without_normal(monkeypatch)
    found = ffi.invert(config)
    assert found.smoothing == pytest.approx(expected.smoothing, rel=0.02)
    assert ffi.slip_correlation(found.model, expected.model) > 0.999
    assert found.moment_profile.range_nm == pytest.approx(
        expected.moment_profile.range_nm, rel=0.01
    )
    assert ffi.resolution(config).resolution.resolved == pytest.approx(resolved, abs=0.01)
