"""handset-rild with libhandset-ril.so: delay against a bare relay, wake-ups and memory."""

import contextlib
import json
import socket
import statistics
import struct
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench.report import Report
from rigs.harness import BUILD, Process, control, run

ROUNDS = 300
IDLE_SECONDS = 15


@contextlib.contextmanager
def phone(protocol: str, rild_port: str) -> Iterator[tuple[Path, Process]]:
    with contextlib.ExitStack() as stack:
        tmp = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="handset-")))
        stack.enter_context(Process(
            tmp / "sim.log", "handset-sim", "modem", "--protocol", protocol, "--pty", tmp / "modem",
            "--control", tmp / "control")).wait_for_log("ready")
        rild = stack.enter_context(Process(
            tmp / "rild.log", "handset-rild", "--socket", tmp / "rild", "-l",
            BUILD / "libhandset-ril.so", "--", "-d", tmp / rild_port, "--protocol", protocol))
        rild.wait_for_log("ready")
        yield tmp, rild


def compare(report: Report, name: str, pairs: list[tuple[int, int]], limit: float = 2) -> None:
    ours, relay = (statistics.median(side) / 1000 for side in zip(*pairs))
    report.row(name, f"{ours:.0f} µs, relay {relay:.0f} µs: {ours / relay:.2f} times",
               f"at most {limit} times", ours <= limit * relay)


def measure_delay(report: Report, protocol: str) -> None:
    with phone(protocol, "probe") as (tmp, rild):
        output = run("bench-modem", ROUNDS, tmp / "modem", tmp / "control", tmp / "probe",
                     tmp / "rild").stdout
        peak_kb = rild.status("VmHWM")
    hops: dict[str, list[tuple[int, int]]] = {}
    for name, ours, relay in map(str.split, output.splitlines()):
        hops.setdefault(name, []).append((int(ours), int(relay)))
    title = protocol.upper()
    compare(report, f"{title}: ring to client", hops["ring"])
    compare(report, f"{title}: request to modem", hops["request"])
    compare(report, f"{title}: reply to client", hops["reply"])
    trips = zip(hops["request"], hops["reply"])
    compare(report, f"{title}: round trip", [(a[0] + b[0], a[1] + b[1]) for a, b in trips], 1.5)
    report.row(f"{title}: peak resident memory", f"{peak_kb / 1000:.2f} MB", "at most 3 MB",
               peak_kb <= 3000)


def start_data_call(client: socket.socket) -> None:
    """Request 27, in the parcel that oFono sends."""
    def string(text: str) -> bytes:
        data = (text + "\0").encode("utf-16-le")
        return struct.pack("<i", len(text)) + data + bytes(-len(data) % 4)

    strings = "16", "0", "internet", "", "", "0", "IPV4V6"
    body = struct.pack("<3i", 27, 1, len(strings)) + b"".join(map(string, strings))
    client.sendall(struct.pack(">I", len(body)) + body)


def measure_idle(report: Report, protocol: str, with_data: bool) -> None:
    with phone(protocol, "modem") as (tmp, rild), socket.socket(socket.AF_UNIX) as client:
        client.connect(str(tmp / "rild"))
        time.sleep(1)
        if with_data:
            start_data_call(client)
        for command in "call +15555550100", "hangup":
            control(tmp / "control", command)
            time.sleep(1)
        before = rild.wake_ups()
        time.sleep(IDLE_SECONDS)
        wake_ups = rild.wake_ups() - before
        assert json.loads(control(tmp / "control", "state"))["data"] == ["internet"] * with_data
    state = "with a data call up" if with_data else "after a call"
    report.row(f"{protocol.upper()}: idle {state}", f"{wake_ups} wake-ups in {IDLE_SECONDS} s",
               "none", wake_ups == 0)


def main() -> int:
    report = Report("Modem")
    for protocol in "at", "qmi":
        measure_delay(report, protocol)
        for with_data in False, True:
            measure_idle(report, protocol, with_data)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
