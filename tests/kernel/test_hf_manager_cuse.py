"""The source mediatek on a real /dev/hf_manager, which the simulator serves through CUSE."""

import pytest

from rigs import harness

pytestmark = pytest.mark.plain


def test_each_size_of_argument_on_a_cuse_node():
    guest = ("/usr/bin/python3", "-B", "tests/kernel/hf_manager_guest.py")
    result = harness.run(harness.ROOT / "tests/kernel/vm-run", "-m", "cuse", "env",
                         f"HANDSET_BUILD={harness.BUILD}", "PYTHONPATH=tests", *guest,
                         cwd=harness.ROOT, timeout=600, status=None)
    assert result.returncode == 0 and result.stdout.count(" works") == 4, result.stdout + result.stderr
