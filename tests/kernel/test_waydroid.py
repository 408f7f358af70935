"""waydroid-sensord over the kernel's own binder. The checks are in waydroid_guest.py."""

import sys

import pytest

from rigs.harness import BUILD, ROOT, run


@pytest.mark.plain
def test_android_gets_the_true_pose_across_every_restart():
    result = run(ROOT / "tests/kernel/vm-run", "env", f"HANDSET_BUILD={BUILD}", "PYTHONPATH=tests",
                 sys.executable, "-BS", "tests/kernel/waydroid_guest.py",
                 cwd=ROOT, timeout=600, status=None)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("holds:") == 14


@pytest.mark.parametrize("node, cause", [("/dev/null", "/dev/null is not a binder node"),
                                         ("/dev/no-binder", "No such file or directory")])
def test_a_wrong_node_is_named(node, cause):
    assert cause in run("waydroid-sensord", node, status=1).stderr
