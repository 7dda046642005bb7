"""The shipped near-field studies, on real records and on another program's synthetics."""

import numpy as np
import pytest
from near_field import SAMOS, fit, held_out, study
from studies import warned

import ffi
from ffi._kinds.near_field.onsets import odd_onsets
from ffi._kinds.near_field.records import read_set
from ffi._kinds.near_field.warnings import origin_warnings


def test_an_accelerometer_agrees_with_gnss_on_the_same_site(outside_data):
    keys = {"data.near_field.band_hz": [0.02, 0.1], "data.near_field.quantity": "displacement"}
    config = study("illapel2015-near-field", outside_data, keys)
    strong, gnss = (
        [trace.window[:60] for trace in read_set(config, index).used if trace.station == name]
        for index, name in enumerate(("CO03", "PEDR"))
    )
    matches = [np.corrcoef(*pair)[0, 1] for pair in zip(strong, gnss, strict=True)]
    assert matches == pytest.approx([0.99, 0.92, 0.998], abs=0.03)
    assert np.linalg.norm(strong) == pytest.approx(np.linalg.norm(gnss), rel=0.1)


def test_onsets_single_out_the_late_clock_at_samos(outside_data):
    lags_s = odd_onsets(read_set(study("samos2020-near-field", outside_data), 0).used)
    assert 5 < lags_s["TK.3506"] < 10
    assert not {int(label[3:]) for label in lags_s} & set(SAMOS)


def test_onsets_show_a_wrong_origin_time(outside_data):
    for second, expected in ((26, 0), (20, 1)):
        changes = {"event.time": f"2020-10-30T11:51:{second}Z"}
        changes["data.near_field.0.waveforms"] = "afad/*_353?_*"
        traces = read_set(study("samos2020-near-field", outside_data, changes), 0).used
        assert len(origin_warnings(traces)) == expected


def test_a_record_that_was_filtered_inside_the_band_is_refused(outside_data):
    event = {"time": "2019-07-28T16:09:08Z", "latitude": 38.1, "longitude": 23.54, "depth_km": 9}
    own = {"waveforms": str(outside_data / "record-formats" / "esm"), "window_s": 40}

    def reasons(**keys):
        changes = {"event": event, "data.near_field": [own | keys]}
        traces = read_set(study("siv-inv1", outside_data, changes), 0).traces
        return " ".join(trace.reason for trace in traces)

    assert "filtered to 0.1–30 Hz: keep" in reasons(band_hz=[0.05, 0.5])
    assert "make them agree" in reasons(band_hz=[0.2, 0.5], filtered=True)
    assert "filtered" not in reasons(band_hz=[0.2, 0.5])


@pytest.mark.slow
def test_samos(outside_data):
    result = ffi.invert(study("samos2020-near-field", outside_data))
    assert 4e19 < result.model.moment_nm < 7.5e19
    assert fit(result, lambda trace: int(trace.station) in SAMOS) > 0.55
    assert {t.station for t in result.traces if t.reason} == {"3506", "3516", "3518", "3520"}
    for words in ("3516: both horizontals", "3520: both horizontals", "3518: the up", "3506: its"):
        assert warned(result, words)


@pytest.mark.slow
def test_the_odd_stations_of_siv_predict_the_even(outside_data):
    result = ffi.invert(held_out(outside_data))
    assert result.model.moment_nm == pytest.approx(1.06e19, rel=0.12)
    assert fit(result, lambda trace: trace.dataset == "even") > 0.95


@pytest.mark.slow
def test_illapel(outside_data):
    result = ffi.invert(study("illapel2015-near-field", outside_data))
    assert result.model.tensor_moment_nm == pytest.approx(3.23e21, rel=0.15)
    assert fit(result, lambda trace: trace.dataset == "strong") > 0.88
    assert fit(result, lambda trace: trace.dataset == "hrgnss") > 0.80
    assert result.static[0].variance_reduction > 0.98


def test_illapel_with_every_kind_of_data_fits_each(outside_data):
    result = ffi.invert(study("illapel2015-all", outside_data))
    # Without the nearby data both reach 0.94, and with no alignment Love reaches only 0.6.
    for phase in ("Rayleigh", "Love"):
        assert fit(result, lambda trace, phase=phase: trace.phase == phase) > 0.9
    assert fit(result, lambda trace: trace.dataset == "strong") > 0.88
    assert result.model.tensor_moment_nm == pytest.approx(3.23e21, rel=0.15)
