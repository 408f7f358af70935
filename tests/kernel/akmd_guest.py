"""The part of test_akmd_cuse.py that runs in the guest."""

import contextlib
import itertools
import tempfile
from pathlib import Path

from rigs.harness import Process, wait_for
from rigs.simulated_akm8976 import POWER_DOWN, Chip

with contextlib.ExitStack() as stack:
    tmp, numbers = Path(tempfile.mkdtemp()), itertools.count()

    def spawn(*command, **options):
        process = stack.enter_context(Process(tmp / f"{next(numbers)}.log", *command, **options))
        stack.callback(lambda: print(process.log()))
        return process

    chip = Chip(spawn, tmp, cuse=True)
    wait_for(Path("/dev/akm8976_daemon").is_char_device, "the node")
    daemon = chip.start_akmd()
    chip.do("client compass")
    report = chip.report()
    assert report[3] == 25 and abs(report[7] + 720) <= 20, report
    assert chip.heading_error(130, 20) <= 5

    chip.do("fault 4")
    daemon.wait_for_log("works again")
    chip.close_client()
    assert "TTBL07_SENS.x=712\n" in chip.settings.read_text()

    # A signal must end both of the driver's blocking calls.
    assert daemon.stop() == 0
    daemon = chip.start_akmd()
    chip.do("client compass")
    chip.report()
    assert daemon.stop() == 0
    assert chip.calls()[-1][:2] == POWER_DOWN
    assert chip.process.stop() == 0
