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
