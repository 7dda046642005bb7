"""Gains, polarities, weights and alignment, on records that are spoiled on purpose."""

import shutil

import numpy as np
import pytest
from obspy.io.sac import SACTrace
from physics import BAND
from studies import warned

import ffi
from ffi._data.traces import Path, Trace
from ffi._data.weights import relative_weights

ALIGNED = {"data.P.max_shift_s": 1.5, "data.SH.max_shift_s": 1.5}


@pytest.fixture
def spoil(small, tmp_path):
    folder = tmp_path / "records"
    shutil.copytree(small.parent, folder)

    def change(name, gain=1.0, late_s=0.0):
        sac = SACTrace.read(folder / f"{name}.sac")
        sac.data, sac.b = sac.data * np.float32(gain), sac.b + late_s
        sac.write(str(folder / f"{name}.sac"))
        return folder / "config.toml"

    return change


def fit_of(result, station, phase="P"):
    return next(t for t in result.traces if (t.station, t.phase) == (station, phase))


@pytest.mark.parametrize(
    ("gain", "reason"), [(1e-4, "gain"), (0.1, "gain"), (12, "gain"), (-1, "reversed")]
)
@pytest.mark.parametrize("normalize", ["energy", "none"])
def test_one_faulty_trace_is_named_and_harmless(small, spoil, gain, reason, normalize):
    changes = ALIGNED | {"data.normalize": normalize}
    result = ffi.invert(ffi.load_config(spoil("S4.BHZ", gain), changes))
    assert [(t.station, t.phase) for t in result.traces if not t.used] == [("S4", "P")]
    assert reason in fit_of(result, "S4").reason and warned(result, "S4 P")
    sound = ffi.invert(ffi.load_config(small, changes))
    assert result.model.moment_nm == pytest.approx(sound.model.moment_nm, rel=0.02)


def test_a_dead_trace_that_the_table_forces_in_has_a_bounded_weight(small, spoil, tmp_path):
    rows = (small.parent.parent / "stations.csv").read_text().splitlines()
    marked = [row + (",yes" if row.startswith("S4,") else ",") for row in rows[1:]]
    (tmp_path / "table.csv").write_text("\n".join([rows[0] + ",use", *marked]))
    result = ffi.invert(
        ffi.load_config(spoil("S4.BHZ", 1e-4), {"data.stations": tmp_path / "table.csv"})
    )
    assert fit_of(result, "S4").used and "kept by the station table" in fit_of(result, "S4").note
    assert result.model.moment_nm > 0.4 * result.true_model.moment_nm


def test_true_nodal_stations_are_kept(small):
    changes = {"fault.strike": 37, "fault.dip": 90, "fault.rake": 0}
    result = ffi.invert(
        ffi.load_config(small.parent.parent / "recipe.toml", changes, keep_truth=False)
    )
    assert all(trace.used for trace in result.traces)
    assert "nodal" in fit_of(result, "S1").note
    assert result.model.moment_nm == pytest.approx(result.true_model.moment_nm, rel=0.1)


def test_records_are_aligned_when_a_suspect_is_kept(spoil):
    spoil("S4.BHZ", gain=0.24)
    config = ffi.load_config(spoil("S2.BHZ", late_s=0.8), ALIGNED)
    screened, plain = ffi.invert(config), ffi.invert(config.with_changes({"data.screen": False}))
    assert fit_of(screened, "S4").used and "nodal" in fit_of(screened, "S4").note
    assert fit_of(screened, "S2").shift_s > 0.5
    assert screened.model.slip_m == pytest.approx(plain.model.slip_m, abs=1e-6)


def test_shifts_are_found_to_a_fraction_of_a_sample(spoil):
    delays = {"S2": 0.83, "S7": -0.61, "S9": 0.17}
    for station, late_s in delays.items():
        config = spoil(f"{station}.BHZ", late_s=late_s)
    result = ffi.invert(ffi.load_config(config, ALIGNED))
    traces = [trace for trace in result.traces if trace.phase == "P"]
    errors = np.array([trace.shift_s - delays.get(trace.station, 0) for trace in traces])
    # A constant, and a sinusoid in azimuth, are the same data as slip that is later or elsewhere.
    azimuth = np.radians([trace.azimuth_deg for trace in traces])
    free = np.column_stack([np.ones_like(azimuth), np.cos(azimuth), np.sin(azimuth)])
    assert np.abs(errors - free @ np.linalg.lstsq(free, errors)[0]).max() < 0.1
    assert np.abs(errors).max() < 0.25  # half a sample
    assert result.variance_reduction > ffi.invert(config).variance_reduction + 0.02


def test_a_shift_at_its_bound_is_flagged(spoil):
    result = ffi.invert(ffi.load_config(spoil("S2.BHZ", late_s=0.9), {"data.P.max_shift_s": 0.4}))
    assert fit_of(result, "S2").shift_s == pytest.approx(0.4)
    assert [t.station for t in result.traces if t.shift_at_bound] == ["S2"]
    assert warned(result, "bound at S2 P")


def test_a_dense_array_has_about_one_vote():
    places = [(0.01 * k, 50) for k in range(40)] + [(40, 0), (-40, 10)]
    traces = [Trace("", "", "", *place, Path("P", 50, 0, 1, 0, 10), BAND) for place in places]
    votes = relative_weights(traces, 5) ** 2
    assert votes[:40].sum() == pytest.approx(1, abs=0.02)
    assert votes[40:] == pytest.approx(1)
    assert relative_weights(traces, 0) == pytest.approx(1)
