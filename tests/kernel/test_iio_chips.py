"""The IIO driver on Linux 6.12's drivers for the chips of the Librem 5 and the PinePhone."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from rigs.harness import BUILD, ROOT, run

pytestmark = pytest.mark.plain

VM_RUN = ROOT / "tests/kernel/vm-run"
SOURCE = ROOT / "tests/kernel/chips/chips.c"
MACHINE = os.environ | {"VM_KERNEL": "6.12", "VM_STEADY": "1"}
DRIVERS = "st_lsm6dsx_i2c", "st_magn_i2c", "vcnl4000", "inv-mpu6050-i2c", "stk3310"
DRIVERS += "bmc150-accel-i2c", "gp2ap002"


def build_module():
    """Kept beside the headers, which the guest sees, until the source changes."""
    headers = Path(run(VM_RUN, "--headers", env=MACHINE, timeout=600).stdout.strip())
    module, built_from = headers.with_name("chips.ko"), headers.with_name("chips.c")
    if not built_from.exists() or built_from.read_bytes() != SOURCE.read_bytes():
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copy(SOURCE, scratch)
            (Path(scratch) / "Kbuild").write_text("obj-m := chips.o\n")
            settings = f"M={scratch}", "CONFIG_DEBUG_INFO_BTF_MODULES="
            run("make", "-C", headers.resolve(), *settings, "modules", timeout=600)
            shutil.copy(Path(scratch) / "chips.ko", module)
        shutil.copy(SOURCE, built_from)
    return module


def test_real_drivers_on_emulated_chips():
    modules = [word for module in DRIVERS for word in ("-m", module)]
    guest = (sys.executable, "-BS", "tests/kernel/chips_guest.py", build_module())
    command = (VM_RUN, *modules, "env", f"HANDSET_BUILD={BUILD}", *guest)
    result = run(*command, cwd=ROOT, env=MACHINE, timeout=600, status=None)
    print(result.stdout)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("passed: ") == 4
