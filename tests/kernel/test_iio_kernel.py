"""The IIO driver on the kernel's own HID sensor and input drivers."""

import sys

import pytest

from rigs.harness import BUILD, ROOT, run

pytestmark = pytest.mark.plain

MODULES = "uhid", "hid-sensor-hub", "hid-sensor-accel-3d", "uinput", "evdev"


def test_hid_sensor_and_input_devices():
    modules = [word for module in MODULES for word in ("-m", module)]
    guest = ("env", f"HANDSET_BUILD={BUILD}", sys.executable, "-BS", "tests/kernel/iio_guest.py")
    result = run(ROOT / "tests/kernel/vm-run", *modules, *guest, cwd=ROOT, timeout=600, status=None)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("passed: ") == 3
