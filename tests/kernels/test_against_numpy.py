"""The tiled kernels against plain NumPy, at sizes that leave every kind of remainder."""

import numpy as np
import pytest
from scipy import linalg, optimize, sparse

from ffi._inverse.banded import BandedPenalty
from ffi._inverse.solver import Solver
from ffi._kernels import banded
from ffi._kernels.shifted import ShiftedMatrix
from ffi._kernels.sliding import Records

PHASES = 8


def close(found, expected, tolerance=1e-13):
    return np.abs(found - expected).max(initial=0) <= tolerance * np.abs(expected).max(initial=0)


def random_matrix(random, samples, columns, groups, shift):
    """A matrix, and the same written out."""
    matrix, rows = ShiftedMatrix(samples, columns, groups, shift), []
    np.asarray(matrix.blocks)[:] = np.nan
    for trace, count in enumerate(samples):
        block = random.normal(size=(columns, count + (groups - 1) * shift))
        matrix.own(trace)[:] = block
        starts = shift * np.arange(groups)[::-1]
        rows.append(np.vstack([block[:, start : start + count] for start in starts]).T)
    return matrix, np.vstack(rows)


@pytest.mark.parametrize("columns", [1, 3, 14, 61, 203])
@pytest.mark.parametrize(("groups", "shift"), [(1, 0), (2, 7), (3, 1), (4, 2), (7, 3), (11, 1)])
def test_products_with_a_shifted_matrix(columns, groups, shift):
    random = np.random.default_rng(columns + groups)
    samples, weights = np.array([8, 41, 9, 130, 24]), np.array([1, 0.3, 0, 2, 0.5])
    matrix, a = random_matrix(random, samples, columns, groups, shift)
    x, y = random.normal(size=a.shape[1]), random.normal(size=len(a))
    weighted, normal = a.T * np.repeat(weights, samples), np.empty((a.shape[1],) * 2)
    matrix.normal(weights, normal)
    assert close(matrix.multiply(x), a @ x) and close(matrix.project(y, weights), weighted @ y)
    assert close(matrix.product(x, weights), weighted @ (a @ x))
    assert close(normal, weighted @ a) and (normal == normal.T).all()


@pytest.mark.parametrize("columns", [0, 1, 13, 70])
@pytest.mark.parametrize("size", [1, 90, 1700])
def test_dividing_by_a_band(size, columns):
    random = np.random.default_rng(size)
    offsets = [k for k in (0, 1, 12) if k < size]
    rough = sparse.diags_array([-4.0, 1, 1][: len(offsets)], offsets=offsets, shape=(size, size))
    penalty, source = BandedPenalty(rough.T @ rough), random.normal(size=(size, 75))[:, :columns]
    chosen = penalty.order[np.r_[True, random.random(size - 1) < 0.9]]
    factor = np.linalg.cholesky(penalty.matrix.toarray()[np.ix_(chosen, chosen)])
    band, expected = penalty.factor(chosen), linalg.inv(factor) @ source[chosen]
    assert close(banded.divided(band, source, chosen), expected)
    assert close(np.triu(banded.gram(band, source, chosen)), np.triu(expected.T @ expected))


@pytest.mark.parametrize("size", [1, 7, 8, 33, 150, 420])
def test_a_factor_of_any_size_is_reused(size):
    random = np.random.default_rng(size)
    a, x = random.normal(size=(2 * size, size)), random.normal(1.3, size=size)
    solver = Solver(a.T @ a)
    for _ in range(4):
        b = a @ (x + 0.3 * random.normal(size=size))
        assert close(solver.solve(a.T @ b, np.linalg.norm(b)), optimize.nnls(a, b)[0], 1e-10)


@pytest.mark.parametrize("backward", [False, True])
def test_one_pass_aligns_and_projects(backward):
    random = np.random.default_rng(5)
    samples, bound, late = np.array([37, 60, 11]), np.array([2.0, 5.5, 0]), np.array([-1.3, 4.1, 0])
    time = (np.arange(700) - 60) / PHASES

    def pulse(t):
        return np.exp(-(((t - 9) / 3) ** 2))

    ones, table = np.ones(3), pulse(time - late[:, None])
    margins, led = np.full(3, 60), np.zeros(3, dtype=bool)
    records = Records(table, PHASES, margins, samples, ones / PHASES, bound, samples, ones, 0.7)
    matrix = ShiftedMatrix(samples, 2, 1, 0)
    for trace, count in enumerate(samples):
        matrix.own(trace)[:] = pulse(np.arange(count)), random.normal(size=count)
    x, factors, first = np.array([1.0, 0]), np.array([1, 2, 0.5]), records.windows(0 * ones, 1)
    shifts, windows, moved, before, after, rhs = records.align(
        matrix, x, 1, led, 0 * ones, first, factors, backward
    )
    assert shifts == pytest.approx(late, abs=1e-3) and moved == pytest.approx(4.1, abs=1e-3)
    assert close(windows, matrix.multiply(x), 1e-3) and after < 1e-6 * before
    assert before == pytest.approx(np.repeat(factors, samples) @ (first - matrix.multiply(x)) ** 2)
    assert close(rhs, matrix.project(windows, factors))
