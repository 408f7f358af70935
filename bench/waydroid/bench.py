"""waydroid-sensord at rest and at work. It needs binder, so it measures in a virtual machine.

All figures are counts, which emulation does not change.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.report import Report
from rigs.harness import BUILD, ROOT, Process, spawner, wait_for
from rigs.waydroid import Host, SensorService

STREAMED = 1, 2, 4, 11
SECONDS = 5


def event_count(android: SensorService) -> int:
    assert not android.complaints, android.complaints
    return len(android.events)


def wake_ups(process: Process) -> int:
    time.sleep(1)
    before = process.wake_ups()
    time.sleep(SECONDS)
    return process.wake_ups() - before


def start_streams(host: Host) -> None:
    for kind in STREAMED:
        host.android.run(SensorService.enable, kind, 20)
    wait_for(lambda: int(host.android.run(event_count)) > 200, "events")


def measure_rest(report: Report, host: Host, state: str) -> None:
    count = wake_ups(host.daemon)
    report.row(f"wake-ups in {SECONDS} s, {state}", str(count), "none", count == 0)


def measure_work(report: Report, host: Host) -> None:
    start_streams(host)
    time.sleep(SECONDS)
    ours, baseline = host.daemon.status("VmHWM"), host.service.status("VmHWM")
    report.row("peak RSS, four sensors at 50 Hz",
               f"{ours} kB, handset-sensord {baseline} kB: {ours / baseline:.2f}x",
               "under 3 MB", ours < 3000)
    for kind in STREAMED:
        host.android.run(SensorService.disable, kind)


def measure_allocations(report: Report, host: Host) -> None:
    tally = host.directory / "allocations"
    host.start_daemon({"LD_PRELOAD": str(BUILD / "libbench-count-allocations.so"),
                       "ALLOCATIONS": str(tally)})
    host.start_android()
    start_streams(host)
    at_start, before = tally.stat().st_size, host.android.run(event_count)
    time.sleep(SECONDS)
    events, streaming = host.android.run(event_count) - before, tally.stat().st_size - at_start
    report.row(f"allocations for {events} events", f"{streaming}, after {at_start} to start",
               "none", at_start > 0 and events > 0 and not streaming)


def measure() -> int:
    report, directory = Report("waydroid-sensord"), Path(tempfile.mkdtemp())
    with spawner(directory) as spawn:
        host = Host(spawn, directory)
        host.start_service()
        host.start_manager()
        host.start_daemon()
        host.start_android()
        measure_rest(report, host, "no sensor on yet")
        measure_work(report, host)
        measure_rest(report, host, "all off again")
        host.service.stop()
        measure_rest(report, host, "service away")
        host.android.kill()
        host.daemon.stop()
        host.start_service()
        measure_allocations(report, host)
        # The spawner prints each log as it ends.
        sys.stdout = open("/dev/null", "w", encoding="utf-8")
    return report.status()


def main() -> int:
    if sys.argv[1:] == ["--guest"]:
        return measure()
    return subprocess.call(
        [ROOT / "tests/kernel/vm-run", "env", f"HANDSET_BUILD={BUILD}", "PYTHONPATH=.:tests",
         sys.executable, "-BSm", "bench.waydroid.bench", "--guest"], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
