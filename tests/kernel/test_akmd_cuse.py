"""handset-akmd on a real character device, which the simulator serves through CUSE."""

import pytest

from rigs import harness

pytestmark = pytest.mark.plain


def test_akmd_on_a_cuse_node():
    result = harness.run(harness.ROOT / "tests/kernel/vm-run", "-m", "cuse", "env",
                         f"HANDSET_BUILD={harness.BUILD}", "PYTHONPATH=tests",
                         "/usr/bin/python3", "-B", "tests/kernel/akmd_guest.py",
                         cwd=harness.ROOT, timeout=600, status=None)
    assert result.returncode == 0, result.stdout + result.stderr
