"""Handset's net.hadess.SensorProxy beside iio-sensor-proxy, both at once on the same devices."""

import contextlib
import itertools
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.report import Report
from rigs.harness import Process, control, wait_for
from rigs.desktop_bus import PEER_DAEMON, Bus, Client
from rigs.testbed import Device, Testbed

TURNS = 28
SSC_TURNS = 5
QUIET_S = 8
REST_S = 1.3  # after which Handset takes the phone to be still, and is at its slowest
PEER_POLL_S = 0.7
POSES = {"left-up": (9807, 0, 0), "normal": (0, -9807, 0)}


@dataclass
class Daemon:
    process: Process
    client: Client

    def claim(self) -> None:
        self.client.call("ClaimAccelerometer")
        self.client.call("ClaimLight")

    def heard_at(self, orientation: str, since: float) -> float:
        def times() -> list[float]:
            return [
                when
                for when, changes in self.client.signals
                if when > since and changes.get("AccelerometerOrientation") == orientation
            ]

        return wait_for(times, orientation)[0]

    def memory_kb(self, field: str) -> int:
        lines = Path(f"/proc/{self.process.pid}/smaps_rollup").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))


class Bench:
    def __init__(self, stack: contextlib.ExitStack) -> None:
        self.stack = stack
        self.directory = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="handset-")))
        self.numbers = itertools.count()

    def spawn(self, *command: Any, **options: Any) -> Process:
        log = self.directory / f"{next(self.numbers)}.log"
        return self.stack.enter_context(Process(log, *command, **options))

    def daemon(self, environment: dict[str, str], *command: Any) -> Daemon:
        bus = Bus(self.directory, f"bus{next(self.numbers)}")
        self.spawn(*bus.command).wait_for_log("guid=")
        process = self.spawn(*command, env=environment | bus.environment)
        client = self.stack.enter_context(contextlib.closing(Client(bus)))
        client.wait_for_service()
        return Daemon(process, client)

    def handset(self, environment: dict[str, str], source: str) -> Daemon:
        socket = self.directory / f"sensors{next(self.numbers)}"
        places = ("--socket", socket, "--state-dir", self.directory)
        return self.daemon(environment, "handset-sensord", *places, "--source", source, "--dbus")


def wake_ups_per_second(daemons: list[Daemon], seconds: float) -> list[float]:
    before = [daemon.process.wake_ups() for daemon in daemons]
    time.sleep(seconds)
    return [(daemon.process.wake_ups() - n) / seconds for daemon, n in zip(daemons, before)]


def time_turns(daemons: list[Daemon], count: int, turn: Callable[[str], Any]) -> list[list[float]]:
    """Milliseconds for each daemon. The turns are spread evenly over the peer's polling period."""
    phases = [(i + 0.5) / count * PEER_POLL_S for i in range(count)]
    random.Random(1).shuffle(phases)
    delays: list[list[float]] = [[] for _ in daemons]
    origin = time.monotonic()
    for phase, orientation in zip(phases, itertools.cycle(POSES)):
        time.sleep(REST_S)
        time.sleep((origin + phase - time.monotonic()) % PEER_POLL_S)
        began = time.monotonic()
        turn(orientation)
        for daemon, own in zip(daemons, delays):
            own.append((daemon.heard_at(orientation, began) - began) * 1000)
    return delays


def compare(report: Report, name: str, ours: float, theirs: float, unit: str, bound: float) -> None:
    figure = f"{ours:.4g} against {theirs:.4g}{unit} ({ours / theirs:.2f}x)"
    report.row(name, figure, f"below {bound:g}x", ours < bound * theirs)


def measure(report: Report, bench: Bench, accelerometer: Device, mocked: dict[str, str]) -> None:
    ssc, ssc_control = bench.directory / "ssc", bench.directory / "control"
    simulator = bench.spawn("handset-sim", "ssc", "--socket", ssc, "--control", ssc_control)
    simulator.wait_for_log("ready")
    control(ssc_control, "pose upright")
    peer, polled = bench.daemon(mocked, PEER_DAEMON), bench.handset(mocked, "iio")
    on_ssc = bench.handset(dict(os.environ), f"ssc:{ssc}")
    daemons = [peer, polled, on_ssc]

    time.sleep(1)
    idle = wake_ups_per_second(daemons, 2)
    report.row("Wake-ups a second, nothing claimed", f"{idle[1]:.1f} against {idle[0]:.1f}")
    for daemon in daemons:
        daemon.claim()
        daemon.heard_at("normal", 0)
    time.sleep(2 * REST_S)
    still = wake_ups_per_second(daemons, QUIET_S)
    report.row("Wake-ups a second, still, polled", f"{still[1]:.1f} against {still[0]:.1f}")
    report.row("Wake-ups a second, still, on an SSC", f"{still[2]:.1f}", "none", still[2] == 0)

    theirs, ours = time_turns(
        [peer, polled], TURNS, lambda name: accelerometer.set_axes("accel", POSES[name])
    )
    medians = statistics.median(ours), statistics.median(theirs)
    compare(report, "Turn to signal, polled, median", *medians, " ms", 0.5)
    report.row("Turn to signal, polled, worst", f"{max(ours):.0f} against {max(theirs):.0f} ms")
    for field in "Rss", "Pss":
        compare(report, field.upper(), polled.memory_kb(field), peer.memory_kb(field), " kB", 1)

    commands = {"left-up": "pose left-up", "normal": "pose upright"}
    (ours,) = time_turns([on_ssc], SSC_TURNS, lambda name: control(ssc_control, commands[name]))
    report.row("Start of a 500 ms turn to signal, SSC", f"{statistics.median(ours):.0f} ms")


def main() -> int:
    report = Report("D-Bus front end, against iio-sensor-proxy")
    if not PEER_DAEMON:
        report.skip("All", "iio-sensor-proxy is not installed")
        return 0
    with contextlib.ExitStack() as stack:
        bed = stack.enter_context(Testbed())
        accelerometer = bed.accelerometer()
        accelerometer.set_axes("accel", POSES["normal"])
        bed.light()
        measure(report, Bench(stack), accelerometer, bed.environment)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
