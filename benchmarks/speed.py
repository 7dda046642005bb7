"""Speed as ratios to peers, side by side, on one thread each and with results checked equal."""

import tempfile
import time
from pathlib import Path

import numpy as np
from measure import cpu_with_children_s, fastest, outside_data, process
from physics import dense, difference
from reference import reference_matrix
from scipy import optimize
from studies import ROOT, shipped

import ffi
from ffi._greens import propagation, wavelets
from ffi._greens.body_waves import BodyWaveGreens, Radiator
from ffi._inverse.problem import Problem
from ffi._run.solve import solve_config
from ffi._threads import thread_limit

DIRECT_WAVES = {"inversion.smoothing": 0.3, "earth.later_phases": []}  # all that the peers model
THOUSAND_TRIALS = {
    "fault.strike": {"start": 326, "stop": 344, "step": 2},
    "event.depth_km": {"start": 6, "stop": 15, "step": 1},
    "rupture.velocity_km_s": {"start": 2.3, "stop": 3.2, "step": 0.1},
}


def row(work, ours_s, peer, theirs_s):
    print(
        f"| {work} | {ours_s:.3g} s | {peer} | {theirs_s:.3g} s | {theirs_s / ours_s:.3g}× |",
        flush=True,
    )


def stacked_system(solved):
    """Weighted data rows over as many smoothing rows as there are unknowns."""
    problem = solved.problem
    data = problem.terms[0].data
    weights = np.repeat(data.weights, data.samples)
    rough = np.linalg.cholesky(problem.penalty(solved.setup.constraints).toarray()).T
    matrix = np.vstack([weights[:, None] * dense(problem.terms[0].matrix), rough])
    return matrix, np.r_[weights * problem.terms[0].observed, np.zeros(len(rough))]


def solve(name, solved, repeats):
    setup, terms = solved.setup, solved.problem.terms
    matrix, data = stacked_system(solved)
    theirs_s, (expected, _) = fastest(lambda: optimize.nnls(matrix, data, maxiter=10**6), repeats)
    ours_s, found = fastest(
        lambda: Problem(setup.source, terms).solve(setup.constraints), 3 * repeats
    )
    assert difference(found, expected) < 1e-8
    row(
        f"Solve, {name} ({terms[0].samples} × {found.size})",
        ours_s,
        "`scipy.optimize.nnls`",
        theirs_s,
    )
    return theirs_s


def subfault_matrix(name, solved, repeats):
    source, medium, data = solved.setup.source, solved.setup.medium, solved.problem.terms[0].data
    (greens,) = solved.observations.datasets[0].greens
    radiator, paths = Radiator.from_source(source), greens.paths

    def afresh():
        for cached in (wavelets._pulse, wavelets._filtered_triangle, propagation.attenuation):
            cached.cache_clear()
        return BodyWaveGreens(paths, greens.band).matrix(radiator, medium)

    points = greens.points_per_side(radiator, medium)
    ours_s, ours = fastest(afresh, 3 * repeats)
    found = dense(ours)
    # The reference gets the shortest FFT with which it is as accurate.
    for frame in (256, 384, 512, 768, 1024, 1536, 2048):
        theirs_s, expected = fastest(
            lambda n=frame: reference_matrix(source, medium, paths, greens.band, points, n)
        )
        if max(map(difference, data.split(found), data.split(expected))) < 5e-4:
            break
    else:
        raise AssertionError("the matrices differ")
    row(f"Subfault matrix, {name}, from nothing", ours_s, "NumPy reference", theirs_s)
    shared_s, _ = fastest(lambda: greens.matrix(radiator, medium), 3 * repeats)
    row(f"Subfault matrix, {name}, wavelets shared as in a sweep", shared_s, "the same", theirs_s)


def sweep(config, nnls_s):
    walls, tables = [], []
    for workers in (1, 2):
        wall_s, cpu_s = time.perf_counter(), cpu_with_children_s()
        tables.append(ffi.sweep(config, parameters=THOUSAND_TRIALS, workers=workers).trials)
        walls.append(time.perf_counter() - wall_s)
        if workers == 1:
            row(
                "One aligned Bingöl trial of 1,000",
                (cpu_with_children_s() - cpu_s) / 1000,
                "`nnls` alone",
                nnls_s,
            )
    assert tables[0] == tables[1] and len(tables[0]) == 1000
    row("That sweep on two cores, wall time", walls[1], "one core", walls[0])


def whole_processes():
    numpy_s = process("-c", "import numpy", repeats=5).wall_s
    row(
        "`ffi --help`, wall time",
        process("-m", "ffi", "--help", repeats=5).wall_s,
        "`import numpy`",
        numpy_s,
    )
    row(
        "`import ffi`, wall time",
        process("-c", "import ffi", repeats=5).wall_s,
        "`import numpy`",
        numpy_s,
    )


def main(folder):
    print("| Work | ffi | Peer | Its time | Ratio |\n| --- | --- | --- | --- | --- |")
    ffi.synthesize(ROOT / "configs" / "bingol2003-synthetic.toml", folder / "bingol")
    bingol = ffi.load_config(folder / "bingol" / "config.toml", DIRECT_WAVES)
    illapel = outside_data() and shipped("illapel2015", outside_data())
    with thread_limit(1):
        solved = solve_config(bingol)
        nnls_s = solve("Bingöl", solved, 7)
        subfault_matrix("Bingöl", solved, 7)
        if illapel:
            solved = solve_config(illapel)
            solve("Illapel", solved, 1)
            subfault_matrix("Illapel", solved, 1)
        sweep(bingol, nnls_s)
    whole_processes()
    if not illapel:
        print("\nSet FFI_TEST_DATA to measure Illapel too.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
