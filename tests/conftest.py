import os
import shutil
import tempfile
from pathlib import Path

import pytest

from rigs.harness import DATA, spawner


def pytest_runtest_setup(item):
    if item.get_closest_marker("root") and os.geteuid() != 0:
        pytest.skip("needs root")


@pytest.fixture
def tmp():
    """A directory whose name is short enough for sockets."""
    path = Path(tempfile.mkdtemp(prefix="handset-"))
    yield path
    shutil.rmtree(path, ignore_errors=True)


@pytest.fixture
def spawn(tmp):
    with spawner(tmp) as start:
        yield start


@pytest.fixture(scope="session")
def data():
    """Gives the path of a real capture or recording, or skips the test where it is absent."""

    def find(name):
        if not (DATA / name).exists():
            pytest.skip(f"needs {name}, which is not part of the project; set HANDSET_DATA")
        return DATA / name

    return find
