"""Service and simulator over the kernel's own QRTR sockets. The checks are in qrtr_guest.py."""

import sys

import pytest

from rigs.harness import BUILD, ROOT, run

pytestmark = pytest.mark.plain


def test_the_sensor_service_over_qrtr():
    result = run(ROOT / "tests/kernel/vm-run", "-m", "qrtr", "env", f"HANDSET_BUILD={BUILD}",
                 "PYTHONPATH=tests", sys.executable, "-BS",
                 "tests/kernel/qrtr_guest.py", cwd=ROOT, timeout=600, status=None)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("holds:") == 6
