"""What `ffi check` counts. `benchmarks/scaling.py` compares its predictions with runs."""

import ffi
from ffi._config.setup import build_setup
from ffi._run.check import _pull_s
from ffi._run.observations import read_observations
from ffi._run.solve import screened


def test_a_long_fault_counts_its_point_sources(small):
    def memory(points):
        changes = {"fault.points_per_side": points, "data.screen": False}
        return ffi.check(ffi.load_config(small, changes)).memory_bytes

    # Each point has at least a place, a time and a moment.
    assert memory(200) - memory(6) > 32 * 200**2 * 5 * 8


def test_only_a_downward_pull_on_the_subfaults_slows_a_large_fault(small):
    large = ffi.load_config(small, {"fault.subfaults": [48, 24], "fault.rake": [40, 100]})
    setup = build_setup(large)
    _, screening = screened(setup, read_observations(large, setup))
    free_nm = setup.source.slip_model(screening.unknowns).moment_nm

    def added_s(share, measure):
        pull = {"inversion.moment_nm": share * free_nm, "inversion.moment_measure": measure}
        return _pull_s(build_setup(large.with_changes(pull)), screening)

    assert added_s(0.5, "subfaults") > 0
    assert added_s(2, "subfaults") == added_s(0.5, "tensor") == 0
