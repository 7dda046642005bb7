"""15,000 unknowns and 150 synthetic traces, beside release 0.1.0, on one thread each.

That release makes the records and the config, so both read the same files.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from measure import process
from scaling import FINE_BINGOL, flags, write_stations

import ffi


def main(folder, peer):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    stations, records = write_stations(folder / "study", 75), folder / "records"
    recipe = flags(f"data.stations={stations}", "inversion.smoothing=0.3")
    for command in (
        ["example", "bingol2003-synthetic", stations.parent],
        ["synth", stations.with_name("config.toml"), "-o", records, *recipe],
    ):
        subprocess.run([peer, "-I", "-m", "ffi", *command], check=True, capture_output=True)
    costs, results = [], []
    print("| Program | CPU | Peak memory | Moment |\n| --- | --- | --- | --- |")
    for name, python in (("This one", None), ("Release 0.1.0", peer)):
        output = tempfile.mkdtemp(dir=folder)
        run = ["run", records / "config.toml", "-o", output, "--no-report", *flags(*FINE_BINGOL)]
        costs.append(cost := process("-P", "-m", "ffi", *run, python=python))
        results.append(result := ffi.load_result(output))
        print(
            f"| {name} | {cost.cpu_s:.1f} s | {cost.peak_mib:.0f} MiB | "
            f"{result.model.moment_nm:.4g} N m |",
            flush=True,
        )
    correlation = ffi.slip_correlation(*results)
    print(f"\n{costs[1].cpu_s / costs[0].cpu_s:.1f}× faster; slip correlates at {correlation:.4f}.")
    assert correlation > 0.99


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="an interpreter that has release 0.1.0 installed")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().python)
