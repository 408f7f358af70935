"""Download mode through libusb and the kernel's USB stack, with the simulator as a gadget."""

import json
import random
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from rigs.harness import BUILD, ROOT, run
from rigs.laf_rig import EMMC, Disk

pytestmark = pytest.mark.plain

MODULES = ["libcomposite", "usb_f_fs", "usb_f_acm", "cdc_acm", "option"]
BOUNDARY = random.Random(1).randbytes(4 * 512 - 32)


@pytest.fixture(scope="module")
def guest():
    # The guest can write only below the directory that it starts in.
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as name:
        work = Path(name)
        disk = Disk(work / "phone.disk", EMMC)
        Disk(work / "other.disk", EMMC)
        (work / "boundary.bin").write_bytes(BOUNDARY)
        before = {name: disk[name] for name in disk.places}
        result = run(
            ROOT / "tests/kernel/vm-run",
            *(word for each in MODULES for word in ("-m", each)),
            ROOT / "tests/kernel/laf-guest",
            BUILD,
            work,
            cwd=ROOT,
            timeout=600,
            status=None,
        )
        assert result.returncode == 0, result.stdout + result.stderr

        def step(name, status=0):
            """Its output if it was to succeed, else its messages."""
            messages = (work / f"{name}.err").read_text()
            assert int((work / f"{name}.status").read_text()) == status, messages
            return messages if status else (work / f"{name}.out").read_bytes()

        yield SimpleNamespace(step=step, work=work, disk=disk, before=before)


# One test, so that a parallel run boots only once.
def test_over_usb(guest):
    assert "no LG phone" in guest.step("absent", 1)
    assert "2 LG phones" in guest.step("ambiguous", 1)
    assert "60-handset.rules" in guest.step("denied", 1)
    assert {
        each["serial"]: (each["configuration"], each["interface"])
        for each in json.loads(guest.step("devices"))
    } == {"PHONE": (2, 0), "OTHER": (1, 2)}
    assert json.loads(guest.step("other"))["serial"] == "OTHER"

    assert all(text in guest.step("full", 1) for text in ("trying again", "No space left"))
    summary = json.loads(guest.step("backup"))
    assert summary["complete"] and summary["fetched"] < summary["size"]
    for name, data in guest.before.items():
        assert (guest.work / "backup" / f"{name}.img").read_bytes() == data

    guest.step("write")
    assert guest.disk["boot"] == BOUNDARY + guest.before["boot"][len(BOUNDARY) :]
    assert guest.step("pull") == BOUNDARY

    drivers = guest.step("before")
    assert b"1-1:1.0 cdc_acm" in drivers and b"2-1:1.2 option" in drivers
    assert guest.step("after") == drivers
