"""Handset's net.hadess.SensorProxy beside iio-sensor-proxy, both at once on the same devices."""

import contextlib
import itertools
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.dbus.hand import Hand, read_tremor
from bench.report import Report
from rigs.harness import DATA, Process, control, wait_for
from rigs.desktop_bus import PEER_DAEMON, Bus, Client
from rigs.stored_calibration import store_hard_iron
from rigs.testbed import Device, Testbed

TURNS = 20
FEW_TURNS = 8
QUIET_S = 10
HELD_S = 1.3  # after which Handset no longer takes the phone to be moving
STILL_S = 3.5  # and after which it is at its slowest
COMPASS_STILL_S = 7
PEER_POLL_S = 0.7
POSES = {"left-up": (9807, 0, 0), "normal": (0, -9807, 0)}

# A person who is typing stands for the first seconds, and then walks.
RECORDING = DATA / "motion/phone_nexus5_texting_g.csv.gz"
STANDING_S, WALKING_S = (1, 4), (6, 18)

CLAIMS = (
    (),
    ("Accelerometer",),
    ("Light",),
    ("Accelerometer", "Light"),
    ("Proximity",),
    ("Compass",),
    ("Accelerometer", "Light", "Proximity", "Compass"),
)
COMPASS_WAKE_UPS = 30


@dataclass
class Daemon:
    process: Process
    client: Client

    def heard_at(self, name: str, value: object, since: float) -> float:
        def times() -> list[float]:
            signals = self.client.signals
            return [when for when, news in signals if when > since and news.get(name) == value]

        return wait_for(times, f"{name} to be {value}")[0]

    def memory_kb(self, field: str) -> int:
        lines = Path(f"/proc/{self.process.pid}/smaps_rollup").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:"))


@contextlib.contextmanager
def claimed(daemons: list[Daemon], *topics: str) -> Iterator[None]:
    for daemon, topic in itertools.product(daemons, topics):
        daemon.client.call(f"Claim{topic}")
    yield
    for daemon, topic in itertools.product(daemons, topics):
        daemon.client.call(f"Release{topic}")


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


def costs(daemons: list[Daemon]) -> list[list[float]]:
    """Wake-ups, and then milliseconds of processor time, that each daemon takes in a second."""

    def totals() -> list[list[float]]:
        processes = [daemon.process for daemon in daemons]
        return [[p.wake_ups() for p in processes], [1000 * p.cpu_seconds() for p in processes]]

    before = totals()
    time.sleep(QUIET_S)
    return [[(b - a) / QUIET_S for a, b in zip(*pair)] for pair in zip(before, totals())]


def time_changes(
    daemons: list[Daemon], name: str, change: Callable[[Any], Any], values: list[Any], rest_s: float
) -> list[list[float]]:
    """Milliseconds for each daemon. Changes are spread evenly over the peer's polling period."""
    phases = [(i + 0.5) / len(values) * PEER_POLL_S for i in range(len(values))]
    random.Random(1).shuffle(phases)
    delays: list[list[float]] = [[] for _ in daemons]
    origin = time.monotonic()
    for phase, value in zip(phases, values):
        time.sleep(rest_s)
        time.sleep((origin + phase - time.monotonic()) % PEER_POLL_S)
        began = time.monotonic()
        change(value)
        for daemon, own in zip(daemons, delays):
            own.append((daemon.heard_at(name, value, began) - began) * 1000)
    return delays


def time_turns(
    daemons: list[Daemon], turn: Callable[[str], Any], count: int, rest_s: float
) -> list[list[float]]:
    return time_changes(daemons, "AccelerometerOrientation", turn, [*POSES] * (count // 2), rest_s)


def compare(report: Report, name: str, pair: list[float], unit: str = "", bound: float = 0) -> None:
    """Handset's figure, then the peer's. Less is better, and a loss is named as one."""
    ours, theirs = pair
    figure = f"{ours:.4g} against {theirs:.4g}{unit}"
    if theirs:
        figure += f" ({ours / theirs:.2f}x{', a loss' if ours > theirs else ''})"
    target = f"at most {bound:g}x" if bound else ""
    report.row(name, figure, target, not bound or ours <= bound * theirs)


def compare_delays(report: Report, name: str, delays: list[list[float]], bound: float = 0) -> None:
    compare(report, f"{name}, median", [round(statistics.median(d)) for d in delays], " ms", bound)
    compare(report, "  worst", [round(max(own)) for own in delays], " ms")


def measure_lying_still(report: Report, daemons: list[Daemon]) -> None:
    for topics in CLAIMS:
        with claimed(daemons, *topics):
            time.sleep(COMPASS_STILL_S if "Compass" in topics else STILL_S)
            wake_ups, milliseconds = costs(daemons)
        name = "all four" if len(topics) == 4 else " and ".join(topics).lower() or "no claim"
        if topics == ("Compass",):
            figure = f"{wake_ups[0]:.1f}; the peer has no compass"
            met = wake_ups[0] <= COMPASS_WAKE_UPS
            report.row("Wake-ups/s, still, compass", figure, f"at most {COMPASS_WAKE_UPS}", met)
        else:
            compare(report, f"Wake-ups/s, still, {name}", wake_ups, bound=1)
        compare(report, "  processor time", [round(ms, 2) for ms in milliseconds], " ms/s")
    with claimed(daemons, *CLAIMS[-1]):
        time.sleep(1)
        for name, field, bound in ("Private memory", "Anonymous", 0.5), ("RSS", "Rss", 1):
            compare(report, name, [daemon.memory_kb(field) for daemon in daemons], " kB", bound)


def measure_turns(report: Report, daemons: list[Daemon], accelerometer: Device) -> None:
    def turn(orientation: str) -> None:
        accelerometer.set_axes("accel", POSES[orientation])

    compare_delays(report, "Turn from lying still", time_turns(daemons, turn, FEW_TURNS, STILL_S))
    if not RECORDING.exists():
        report.skip("Turn in the hand", f"needs {RECORDING.name}; set HANDSET_DATA")
        return
    for name, span, turn_s, count, bound in (
        ("Turn in the hand, standing", STANDING_S, 0, TURNS, 0.5),
        ("Turn in the hand, walking", WALKING_S, 0, TURNS, 0.5),
        ("From the start of a 0.4 s turn", STANDING_S, 0.4, FEW_TURNS, 0),
    ):
        with Hand(accelerometer, read_tremor(RECORDING, *span), turn_s) as hand:
            time.sleep(STILL_S)
            compare_delays(report, name, time_turns(daemons, hand.turn, count, HELD_S), bound)
            if not turn_s:
                time.sleep(HELD_S)
                compare(report, "  wake-ups/s", costs(daemons)[0])


def measure_proximity(report: Report, daemons: list[Daemon], sensor: Device) -> None:
    def cover(near: bool) -> None:
        sensor["in_proximity_raw"] = 500 * near

    delays = time_changes(daemons, "ProximityNear", cover, [True, False] * (TURNS // 2), 0.3)
    compare_delays(report, "Proximity, polled", delays, 0.5)


def measure_sensor_core(report: Report, bench: Bench) -> None:
    """The peer cannot read one, so these rows stand alone."""
    ssc, ssc_control = bench.directory / "ssc", bench.directory / "control"
    simulator = bench.spawn("handset-sim", "ssc", "--socket", ssc, "--control", ssc_control)
    simulator.wait_for_log("ready")
    control(ssc_control, "pose upright")
    daemons = [bench.handset(dict(os.environ), f"ssc:{ssc}")]
    commands = {"left-up": "pose left-up", "normal": "pose upright"}
    with claimed(daemons, "Accelerometer", "Light"):
        daemons[0].heard_at("AccelerometerOrientation", "normal", 0)
        time.sleep(STILL_S)
        wake_ups = costs(daemons)[0][0]
        report.row("Wake-ups/s, still, on an SSC", f"{wake_ups:.1f}; no peer", "none", not wake_ups)
        (ours,) = time_turns(daemons, lambda name: control(ssc_control, commands[name]), 4, HELD_S)
    report.row("From the start of a 0.5 s turn, SSC", f"{statistics.median(ours):.0f} ms; no peer")


def add_compass(bed: Testbed, state: Path) -> None:
    gyroscope = bed.add({"name": "gyro", "in_anglvel_scale": 0.001})
    gyroscope.set_axes("anglvel", (0, 0, 0))
    bed.add({"name": "mag", "in_magn_scale": 0.001}).set_axes("magn", (-220, -420, 0))
    store_hard_iron(state, "iio:mag:magnetic_field_uncalibrated", (0, 0, 0))


def main() -> int:
    report = Report("D-Bus front end, against iio-sensor-proxy on the same polled chips")
    if not PEER_DAEMON:
        report.skip("All", "iio-sensor-proxy is not installed")
        return 0
    with contextlib.ExitStack() as stack:
        bed, bench = stack.enter_context(Testbed()), Bench(stack)
        accelerometer, proximity = bed.accelerometer(), bed.proximity()
        accelerometer.set_axes("accel", POSES["normal"])
        bed.light()
        add_compass(bed, bench.directory)
        mocked = bed.environment
        daemons = [bench.handset(mocked, "iio"), bench.daemon(mocked, PEER_DAEMON)]
        measure_lying_still(report, daemons)
        with claimed(daemons, "Accelerometer"):
            measure_turns(report, daemons, accelerometer)
        with claimed(daemons, "Proximity"):
            measure_proximity(report, daemons, proximity)
        measure_sensor_core(report, bench)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
