"""How time and memory grow with traces, unknowns and trials, and what `ffi check` predicts.

Bingöl's records are synthetic. Illapel's are real, and it chooses its smoothing.
"""

import tempfile
from pathlib import Path

import numpy as np
from measure import outside_data, process
from studies import ROOT, shipped

import ffi
from ffi._earth.geodesy import to_geographic

FINE_BINGOL = ["fault.subfaults=[50,30]", "rupture.windows=5", "fault.rake=[-210,-150]"]
NO_BODY_WAVES = {"data.P": None, "data.SH": None}


def write_stations(folder, stations):
    """A table of stations spread round Bingöl, in a new folder."""
    folder.mkdir()
    random = np.random.default_rng(0)
    azimuth, distance = random.uniform([0, 3600], [2 * np.pi, 6000], (stations, 2)).T
    places = to_geographic(39.01, 40.45, distance * np.sin(azimuth), distance * np.cos(azimuth))
    rows = [f"S{k},{lat},{lon}" for k, (lat, lon) in enumerate(zip(*places, strict=True))]
    (folder / "stations.csv").write_text("\n".join(["station,latitude,longitude", *rows]))
    return folder / "stations.csv"


def records(folder, stations):
    """The config of synthetic P and SH records at such stations."""
    changes = {"data.stations": write_stations(folder, stations), "inversion.smoothing": 0.3}
    changes |= {"sweep": None, "earth.later_phases": []}
    ffi.synthesize(ffi.load_config(ROOT / "configs" / "bingol2003-synthetic.toml", changes), folder)
    return folder / "config.toml"


def flags(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def size_row(name, path, settings=()):
    checkup = ffi.check(ffi.load_config(path, settings))
    command = [
        "-m",
        "ffi",
        "run",
        path,
        "-o",
        path.parent / "out",
        "--no-report",
        *flags(*settings),
    ]
    cost = process(*command, repeats=2 if checkup.unknowns < 5000 else 1)
    used = sum(not trace.reason for trace in checkup.traces)
    print(
        f"| {name} | {used} | {checkup.unknowns:,} | {cost.cpu_s:.3g} s | {cost.wall_s:.3g} s | "
        f"{cost.peak_mib:.0f} MiB | {checkup.time_s:.2g} s, "
        f"{checkup.memory_bytes / 2**20:.0f} MiB |",
        flush=True,
    )


def illapel_rows(folder, data):
    """Each kind of data on both of the solver's paths, and ten times the unknowns."""
    offsets = {"data.waveforms": None, "data.responses": None, **NO_BODY_WAVES}
    surface = {"data.Rayleigh.weight": 1, "data.Love.weight": 1, **NO_BODY_WAVES}
    small, large, largest = [10, 5], [28, 9], [84, 30]
    for label, name, changes, grids in (
        ("body waves", "illapel2015", {}, (small, large, largest)),
        ("surface waves", "illapel2015", surface, (small, large)),
        ("offsets", "illapel2015-joint", offsets, (large, largest)),
        ("near field", "illapel2015-near-field", {}, (small, large)),
        ("every kind", "illapel2015-all", {}, (small, large, largest)),
    ):
        path, config = folder / "illapel.toml", shipped(name, data, changes)
        path.write_text(config.to_toml(), encoding="utf-8")
        for grid in grids:
            settings = [f"fault.subfaults={grid}", "inversion.smoothing=auto"]
            size_row(f"Illapel, {label}", path, settings)


def main(folder):
    few, many, middling = (records(folder / str(count), count) for count in (17, 170, 75))
    print("| Study | Traces | Unknowns | CPU | Wall time | Peak memory | `ffi check` says |")
    print("| --- " * 7 + "|")
    size_row("Bingöl", few)
    size_row("Bingöl", many)
    size_row("Bingöl", few, ["fault.subfaults=[30,20]"])
    long = ["fault.length_km=600", "fault.width_km=60", "fault.subfaults=[30,4]"]
    size_row("Bingöl, 600 km long", few, long)
    size_row("Bingöl", middling, FINE_BINGOL)
    if data := outside_data():
        illapel_rows(folder, data)
    print("\n| Trials | Peak memory of the largest process |\n| --- | --- |")
    for count in (100, 3000):
        strikes = f"sweep.fault.strike={{start=320,stop=349.999,step={30 / count}}}"
        cost = process(
            "-m",
            "ffi",
            "sweep",
            few,
            "-o",
            folder / f"sweep{count}",
            "--no-report",
            "--set",
            strikes,
        )
        print(f"| {count} | {cost.peak_mib:.0f} MiB |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
