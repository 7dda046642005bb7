"""The sdist must build a wheel that works away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

from studies import ROOT


def test_a_wheel_built_from_the_sdist_runs_a_shipped_study(tmp_path):
    clutter = shutil.ignore_patterns(
        ".*", "build", "dist", "demo", "*.so", "*.egg-info", "__pycache__"
    )
    shutil.copytree(ROOT, tmp_path / "source", ignore=clutter)
    build = [sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "source"]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, text=True
        )

    where = python("-c", "from ffi._kernels import nnls; print(nnls.__file__)")
    assert where.startswith(str(tmp_path / "site"))
    python("-m", "ffi", "example", "bingol2003-synthetic", "study")
    assert "Recovered" in python("-m", "ffi", "run", "study/config.toml", "-o", "result")
    assert (tmp_path / "result" / "report.html").is_file()
