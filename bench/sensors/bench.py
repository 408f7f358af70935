"""The sensor service over a Sensor Core, against a bare relay of 104-byte records."""

import contextlib
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from bench.report import Report
from rigs.harness import BUILD, Process, run

ROUNDS, SINGLES, BATCHES = 7, 500, 40_000


class Rig(contextlib.ExitStack):
    """A simulator, and whatever else is started, in a directory of their own."""

    def __init__(self) -> None:
        super().__init__()
        self.path = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="handset-")))
        self.socket = self.path / "sensors"
        self.start("sim", "handset-sim", "ssc", "--socket", self.path / "ssc")

    def start(self, name: str, *command: Any) -> Process:
        process = self.enter_context(Process(self.path / f"{name}.log", *command))
        process.wait_for_log("ready")
        return process

    def service(self, core: str = "ssc", *launcher: str) -> Process:
        return self.start(
            "service",
            *launcher,
            BUILD / "handset-sensord",
            "--socket",
            self.socket,
            "--state-dir",
            self.path,
            "--source",
            f"ssc:{self.path / core}",
        )


def figures(process: Process) -> list[float]:
    assert process.popen.wait(300) == 0, process.log()
    return [float(word) for word in process.log().splitlines()[-1].split()]


def through_service(singles: int, batches: int, *launcher: str) -> list[float]:
    """Latency in microseconds, records a second, and records lost."""
    with Rig() as rig:
        sockets = rig.path / "front", rig.path / "ssc", rig.socket
        pipeline = rig.start("pipeline", "bench-pipeline", singles, batches, "service", *sockets)
        rig.service("front", *launcher)
        result = figures(pipeline)
    return result


def through_relay(singles: int, batches: int) -> list[float]:
    return [float(word) for word in run("bench-pipeline", singles, batches, "relay").stdout.split()]


def spread(values: Iterable[float], unit: float = 1) -> str:
    ordered = sorted(value / unit for value in values)
    return f"{ordered[0]:.1f} to {ordered[-1]:.1f}"


def service_instructions(batches: int) -> int:
    with tempfile.NamedTemporaryFile("r") as counts:
        tool = "valgrind", "--tool=callgrind", f"--callgrind-out-file={counts.name}"
        assert not through_service(1, batches, *tool)[2], "records were lost"
        return next(int(line.split()[1]) for line in counts if line.startswith("summary:"))


def measure_speed(report: Report) -> None:
    if os.geteuid():
        report.skip("latency and throughput", "only root gets more than 200 Hz")
        return
    rounds = [
        through_relay(SINGLES, BATCHES) + through_service(SINGLES, BATCHES) for _ in range(ROUNDS)
    ]
    relay_us, relay_rates, _, our_us, our_rates, lost = zip(*rounds)
    delays = [ours / relay for ours, relay in zip(our_us, relay_us)]
    speeds = [ours / relay for ours, relay in zip(our_rates, relay_rates)]
    report.row(
        "microseconds from source to client",
        f"{spread(our_us)}, relay {spread(relay_us)}: {spread(delays)}x",
        "at most 1.5x in the median round",
        statistics.median(delays) <= 1.5,
    )
    report.row(
        "million records a second, batches of 32",
        f"{spread(our_rates, 1e6)}, relay {spread(relay_rates, 1e6)}: {spread(speeds)}x",
        "at least 0.5x in the median round",
        statistics.median(speeds) >= 0.5,
    )
    report.row("records lost in those rounds", f"{sum(lost):.0f}", "none", not sum(lost))
    # The difference of two runs leaves out the start and the end.
    instructions = service_instructions(3000) - service_instructions(1000)
    report.row("instructions a sample, outside the kernel", f"{instructions / (2000 * 32):.0f}")


@contextlib.contextmanager
def crowd(
    clients: int, latency_ms: int, seconds: int, *launcher: str
) -> Iterator[tuple[Process, Process]]:
    with Rig() as rig:
        service = rig.service("ssc", *launcher)
        yield service, rig.start(
            "crowd", "bench-crowd", rig.socket, clients, latency_ms, seconds + 2
        )


def wake_ups_a_second(seconds: int, *processes: Process) -> list[float]:
    time.sleep(1)
    before = [process.wake_ups() for process in processes]
    time.sleep(seconds)
    return [(process.wake_ups() - count) / seconds for process, count in zip(processes, before)]


def measure_rest(report: Report) -> None:
    with Rig() as rig:
        idle = wake_ups_a_second(5, rig.service())[0]
    report.row("wake-ups a second, idle", f"{idle:.1f}", "none", idle == 0)
    with crowd(1, 1000, 10) as (service, client):
        ours, theirs = wake_ups_a_second(10, service, client)
        resident = service.status("VmRSS")
    report.row(
        "wake-ups a second, 200 Hz, 1 s latency",
        f"service {ours:.1f}, client {theirs:.1f}",
        "at most 2",
        max(ours, theirs) <= 2,
    )
    report.row("RSS with one client", f"{resident} kB", "at most 4 MB", resident <= 4000)


def measure_allocations(report: Report) -> None:
    with crowd(2, 0, 4, "valgrind", "--trace-malloc=yes") as (service, _):
        time.sleep(1)
        at_start = service.log().count("alloc(")
        time.sleep(3)
        streaming = service.log().count("alloc(") - at_start
    report.row(
        "allocations in 3 s, two clients at 200 Hz",
        f"{streaming}, after {at_start} to start",
        "none",
        at_start > 0 and not streaming,
    )


def cost_of_crowd(clients: int, seconds: int = 5) -> tuple[float, list[float]]:
    """The service's share of a core, and the samples that were received and missed."""
    with crowd(clients, 0, seconds) as (service, members):
        before = service.cpu_seconds()
        time.sleep(seconds)
        return (service.cpu_seconds() - before) / seconds, figures(members)


def measure_crowd(report: Report) -> None:
    (few, _), (many, (received, missed)) = cost_of_crowd(20), cost_of_crowd(200)
    report.row(
        "200 clients at 200 Hz",
        f"{received:.0f} samples, {missed:.0f} lost",
        "nothing lost",
        not missed and received >= 200 * 200 * 6.9,
    )
    report.row(
        "share of a core, 20 and 200 clients",
        f"{few:.1%} and {many:.1%}: {many / few:.1f}x",
        "linear: at most 10x",
        many <= 10 * few,
    )


def main() -> int:
    report = Report("Sensor service")
    measure_speed(report)
    measure_rest(report)
    measure_allocations(report)
    measure_crowd(report)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
