import shlex
import shutil

import pytest
from fdsn_server import serving
from studies import ROOT

import ffi

STATIONS = (
    "G.TAM",
    "G.FDF",
    "G.UNM",
    "GT.DBIC",
    "GT.BOSA",
    "GT.VNDA",
    "II.PFO",
    "IU.SSPA",
    "IU.SLBS",
)


def test_every_command_of_the_tutorial(command, outside_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    shutil.copyfile(outside_data / "chile2010" / "event.ndk", "event.ndk")
    lines = (ROOT / "docs" / "tutorial.md").read_text().splitlines()
    with serving(outside_data / "chile2010", STATIONS) as centre:
        extra = {"fetch": ["--service", centre.url]}
        extra |= {name: ["--no-report"] for name in ("sweep", "resolution", "uncertainty")}
        for words in (shlex.split(line)[1:] for line in lines if line.startswith("ffi ")):
            status, _, messages = command(*words, *extra.get(words[0], []))
            assert status == 0 and "not modelled" not in messages, messages
    assert ffi.load_model("chile.fsp").moment_nm == pytest.approx(3.78e18, rel=0.35)
    assert (tmp_path / "figures" / "slip.pdf").is_file()
