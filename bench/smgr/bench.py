"""What the sensor service costs on a Sensor Manager, at rest and while it streams."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from bench.report import Report
from bench.sensors.bench import wake_ups_a_second
from rigs.harness import BUILD, Process, control, run, spawner, wait_for

SENSORS = "accelerometer", "gyroscope_uncalibrated", "magnetic_field_uncalibrated", "light"


def start(spawn: Callable[..., Process], path: Path, *launcher: str) -> Process:
    """The service, with the registry served and the DSP up."""
    (path / "conf").write_text(f"[smgr]\nregistry = {path}/sns.reg\n")
    places = "--socket", path / "smgr", "--control", path / "control"
    registry = "--registry", "yes", "--write-registry", path / "sns.reg"
    spawn("handset-sim", "smgr", *places, *registry).wait_for_log("ready")
    places = "--socket", path / "sensors", "--state-dir", path
    source = "--config", path / "conf", "--source", f"smgr:{path}/smgr"
    service = spawn(*launcher, BUILD / "handset-sensord", *places, *source)
    service.wait_for_log("ready")
    wait_for(lambda: "smgr:light" in run(*command(path), "dump").stdout, "the sensors")
    return service


def command(path: Path) -> tuple[str, ...]:
    return "handset", "sensors", "--socket", str(path / "sensors")


def measure_rest(report: Report, spawn: Callable[..., Process], path: Path) -> None:
    service = start(spawn, path)
    run(*command(path), "stream", *SENSORS, "--count", 20)
    wait_for(lambda: not control(path / "control", "status"), "the reports to end")
    idle = wake_ups_a_second(5, service)[0]
    report.row("wake-ups a second, idle after use", f"{idle:.1f}", "none", idle == 0)
    spawn(*command(path), "stream", "light", "proximity").wait_for_log("proximity")
    waiting = wake_ups_a_second(5, service)[0]
    report.row("the same with light and proximity on", f"{waiting:.1f}", "none", waiting == 0)


def measure_allocations(report: Report, spawn: Callable[..., Process], path: Path) -> None:
    service = start(spawn, path, "valgrind", "--trace-malloc=yes")
    client = spawn(*command(path), "--json", "stream", *SENSORS, "--rate", 200)
    client.wait_for_log("values", 300)
    at_start, received = service.log().count("alloc("), client.log().count("values")
    time.sleep(3)
    streaming = service.log().count("alloc(") - at_start
    received = client.log().count("values") - received
    report.row(
        "allocations in 3 s, three sensors",
        f"{streaming} for {received} samples, after {at_start} to start",
        "none",
        at_start > 0 and received > 0 and not streaming,
    )


def main() -> int:
    report = Report("Sensor Manager")
    for measure in measure_rest, measure_allocations:
        with tempfile.TemporaryDirectory(prefix="handset-") as name:
            with spawner(Path(name), quiet=True) as spawn:
                measure(report, spawn, Path(name))
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
