import numpy as np
import pytest
from physics import dense
from scipy import optimize
from studies import warned

import ffi
from ffi._config.build import build_source
from ffi._inverse.laplacian import buried_edges, roughness
from ffi._run.solve import solve_config


def laplacian(columns, rows, dx, dz, free_top):
    """Five-point differences, with a mirror image beyond each edge: negative where buried."""

    def second(count, step, first):
        matrix = np.eye(count, k=1) + np.eye(count, k=-1) - 2 * np.eye(count)
        matrix[0, 0] += first
        matrix[-1, -1] -= 1
        return matrix / step**2

    down = second(rows, dz, 1 if free_top else -1)
    return np.kron(np.eye(rows), second(columns, dx, -1)) + np.kron(down, np.eye(columns))


@pytest.mark.parametrize("top_km", [0, 1])
def test_the_run_minimises_the_documented_objective(small, top_km):
    changes = {"fault.top_depth_km": top_km, "fault.subfaults": [8, 5], "fault.rake": [40, 100]}
    changes |= {"inversion.time_smoothing": 0.2}
    solved = solve_config(ffi.load_config(small, changes))
    waves = solved.problem.terms[0]
    weights = np.repeat(waves.data.weights, waves.data.samples)
    a = weights[:, None] * dense(waves.matrix)
    space = np.kron(np.eye(3), np.kron(laplacian(8, 5, 4, 3.2, top_km == 0), np.eye(2)))
    time = np.kron(np.diff(np.eye(3), axis=0), np.eye(80))
    rough = [w * np.linalg.norm(a) / np.linalg.norm(m) * m for w, m in ((0.3, space), (0.2, time))]
    stacked = np.vstack([a, *rough])
    expected = optimize.nnls(stacked, np.r_[weights * waves.observed, np.zeros(400)])[0]
    assert solved.unknowns == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("rake", [70, [20, 120]])
@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_a_heavy_moment_term_gives_that_moment_of_summed_slip(small, rake, factor):
    config = ffi.load_config(small, {"fault.rake": rake})
    free = ffi.invert(config).model.moment_nm
    target = {"inversion.moment_nm": factor * free}
    held = ffi.invert(config.with_changes(target | {"inversion.moment_weight": 100}))
    pulled = ffi.invert(config.with_changes(target)).model.moment_nm
    assert held.model.moment_nm == pytest.approx(factor * free, rel=2e-3)
    assert 0.3 < (pulled / free - 1) / (factor - 1) < 1


def test_with_no_target_the_moment_term_trims_moment_at_little_cost(small):
    config = ffi.load_config(small, {"fault.rake": [20, 120], "inversion.smoothing": 0.05})
    results = [ffi.invert(config.with_changes({"inversion.moment_weight": w})) for w in (0, 1, 3)]
    moments = [result.model.moment_nm for result in results]
    assert moments[0] > 1.01 * moments[1] > 1.02 * moments[2]
    assert results[1].variance_reduction > results[0].variance_reduction - 0.005


def test_no_smoothing_with_more_unknowns_than_the_data_fix(small):
    changes = {
        "inversion.smoothing": 0,
        "fault.subfaults": [14, 7],
        "data.SH": None,
        "rupture.windows": 8,
    }
    result = ffi.invert(ffi.load_config(small, changes))
    assert result.variance_reduction > 0.98
    assert warned(result, "next to no smoothing")


def test_joined_segments_smooth_as_one_plane(small):
    whole = ffi.load_config(small, {"fault.rake": [40, 100]})
    part = {
        "strike": 40,
        "dip": 50,
        "rake": [40, 100],
        "length_km": 32,
        "width_km": 4,
        "subfaults": [8, 1],
    }
    cut = whole.with_changes(
        {
            "fault.width_km": 12,
            "fault.subfaults": [8, 3],
            "segments.deep": part | {"join_to": "fault", "join_edge": "bottom"},
        }
    )
    one, two = (roughness(build_source(c)).penalty(1, 1).toarray() for c in (whole, cut))
    assert two == pytest.approx(one, abs=1e-15)
    assert {"bottom of fault", "top of deep"}.isdisjoint(buried_edges(build_source(cut)))
    assert buried_edges(build_source(cut))["bottom of deep"].tolist() == list(range(24, 32))


@pytest.mark.parametrize("method", ["abic", "cross-validation", "l-curve"])
def test_each_automatic_method_recovers_the_slip(small, method):
    changes = {"inversion.smoothing": "auto", "inversion.smoothing_method": method}
    result = ffi.invert(ffi.load_config(small, changes))
    curve = result.smoothing_curve
    assert curve.smoothing[0] <= result.smoothing < 2
    assert (np.diff(curve.residual_norm) > 0).all() and (np.diff(curve.roughness) < 0).all()
    assert ffi.slip_correlation(result.model, result.true_model) > 0.9
    fixed = ffi.invert(ffi.load_config(small, {"inversion.smoothing": result.smoothing}))
    assert fixed.model.slip_m == pytest.approx(result.model.slip_m, abs=1e-9)


def test_noisier_records_get_more_smoothing(small):
    recipe = small.parent.parent / "recipe.toml"
    changes = {"inversion.smoothing": "auto", "data.min_snr": 0}
    quiet, noisy = (
        ffi.invert(ffi.load_config(recipe, changes | {"synthetic.noise": n})) for n in (0.02, 0.3)
    )
    assert noisy.smoothing > 3 * quiet.smoothing


@pytest.mark.parametrize(("target", "weight"), [(0.7, 1.0), (0.5, 10.0), (1.4, 3.0), (0, 3.0)])
def test_the_moment_term_reaches_a_general_optimisers_minimum(small, target, weight):
    config = ffi.load_config(
        small, {"fault.rake": [10, 130], "fault.subfaults": [4, 2], "inversion.smoothing": 0.1}
    )
    free = solve_config(config)
    problem, source = free.problem, free.setup.source
    free_nm = source.slip_model(free.unknowns).moment_nm
    changes = {"inversion.moment_weight": weight, "inversion.moment_nm": target * free_nm or None}
    ours = solve_config(config.with_changes(changes)).unknowns
    matrix = problem.equations.normal + problem.penalty(free.setup.constraints).toarray()
    rhs, energy = problem.terms[0].right_side(problem.counts[0])

    def objective(x):
        ratio = source.slip_model(x).moment_nm / free_nm
        excess = ratio / target - 1 if target else 0.1 * ratio
        return (x @ matrix @ x - 2 * rhs @ x) / energy + 1 + (weight * excess) ** 2

    theirs = optimize.minimize(
        objective, free.unknowns, method="SLSQP", bounds=[(0, None)] * ours.size, tol=1e-10
    )
    assert objective(ours) == pytest.approx(theirs.fun, rel=1e-3)
