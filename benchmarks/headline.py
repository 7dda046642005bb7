"""What a user first runs: Illapel from `ffi init`, with automatic smoothing and the report.

The peer is release 0.1.0 in its own environment, on the config that its own `init` writes. Side
by side, WISP took 6.7 times as long as that.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

from measure import outside_data, process
from studies import first_config

WISP_OVER_RELEASE = 6.7
ROUNDS = 6


def cost(config, python):
    output = tempfile.mkdtemp(dir=config.parent)
    return process("-P", "-m", "ffi", "run", config, "-o", output, python=python)


def least_costs(*runs):
    """The runs take turns, since a shared machine's speed drifts."""
    rounds = [[cost(*run) for run in runs] for _ in range(ROUNDS)]
    return [min(costs, key=lambda each: each.cpu_s) for costs in zip(*rounds, strict=True)]


def main(folder, data, peer):
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    new, old, study = folder / "new.toml", folder / "old.toml", data / "illapel2015"
    new.write_text(first_config("illapel2015", data, folder, crust="ak135").to_toml())
    init = [peer, "-I", "-m", "ffi", "init", study / "CMTSOLUTION", "-o", "-"]
    text = subprocess.check_output(init, text=True)
    for key in ("waveforms", "responses"):
        text = text.replace(f'{key} = "{key}"', f"{key} = '{study / key}'")
    old.write_text(text)
    theirs, on_old, on_new = least_costs((old, peer), (old, None), (new, None))
    print("| Config | CPU | Peak memory | Release 0.1.0 over that | WISP over that |")
    print("| --- " * 5 + "|")
    for name, ours in (
        ("Body waves, from 0.1.0's `init`", on_old),
        ("From today's `init`", on_new),
    ):
        ratio = theirs.cpu_s / ours.cpu_s
        print(
            f"| {name} | {ours.cpu_s:.1f} s | {ours.peak_mib:.0f} MiB | {ratio:.2f}× | "
            f"{WISP_OVER_RELEASE * ratio:.0f}× |",
            flush=True,
        )
    print(f"\nRelease 0.1.0 took {theirs.cpu_s:.1f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="an interpreter that has release 0.1.0 installed")
    peer = parser.parse_args().python
    if not outside_data():
        parser.error("set FFI_TEST_DATA to the folder of outside data")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), outside_data(), peer)
