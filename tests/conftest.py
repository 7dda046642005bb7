import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def outside_data():
    """The folder of real records, published models and independent synthetics."""
    folder = os.environ.get("FFI_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set FFI_TEST_DATA to the folder of outside data")
    return Path(folder).absolute()


def pytest_sessionfinish(session):
    """With FFI_FORBID_SKIPS set, a test that did not run is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FFI_FORBID_SKIPS") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The path of a small study's config, beside its noisy synthetic records."""
    from studies import write_small_study

    return write_small_study(tmp_path_factory.mktemp("small"))


@pytest.fixture
def command(monkeypatch, capsys):
    """Run the command line in this process; return its status, output and messages."""
    from ffi._cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["ffi", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code or 0, *capsys.readouterr()

    return run
