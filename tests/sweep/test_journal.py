"""The file in which a sweep saves its trials."""

import shutil

import pytest

import ffi
from ffi._sweep.trials import Trials


def test_a_folder_removed_during_a_sweep_stops_it_at_once(small, tmp_path, monkeypatch):
    solve, solved = Trials.__call__, []

    def remove_and_solve(trials, number):
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        solved.append(number)
        return solve(trials, number)

    monkeypatch.setattr(Trials, "__call__", remove_and_solve)
    with pytest.raises(ffi.InputError, match="Cannot save trials"):
        ffi.sweep(small, tmp_path / "out", parameters={"fault.dip": [45, 50, 55]}, workers=1)
    assert len(solved) == 1
