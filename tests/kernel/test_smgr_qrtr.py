"""A Sensor Manager phone over the kernel's own QRTR sockets. The checks are in smgr_guest.py."""

import sys

import pytest

from rigs.desktop_bus import MONITOR
from rigs.harness import BUILD, ROOT, run

pytestmark = [pytest.mark.plain, pytest.mark.skipif(not MONITOR, reason="needs monitor-sensor")]


def test_from_the_registry_to_monitor_sensor():
    result = run(ROOT / "tests/kernel/vm-run", "-m", "qrtr", "env", f"HANDSET_BUILD={BUILD}",
                 "PYTHONPATH=tests", sys.executable, "-BS", "tests/kernel/smgr_guest.py", MONITOR,
                 cwd=ROOT, timeout=600, status=None)
    print(result.stdout)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("holds:") == 6
