"""Download mode: the speed of the CRC, and the CPU and memory that backup and restore take."""

import contextlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bench.report import Report
from harness import Process, command_line, run
from laf_rig import GIB, MIB, Disk, Phone

USB_2 = 40e6  # bytes a second


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    user_s: float
    rss_mb: float


def measure(directory: Path, *command: Any) -> Cost:
    """Through GNU time, because a child of Python would start with Python's memory."""
    figures = directory / "time"
    run("/usr/bin/time", "-f", "%e %U %S %M", "-o", figures, *command_line(*command), timeout=3600)
    wall, user, system, rss_kib = map(float, figures.read_text().split())
    return Cost(wall, user + system, user, rss_kib * 1024 / 1e6)


@contextlib.contextmanager
def phone_with(size: int, *options: Any) -> Iterator[tuple[Phone, Path]]:
    """One partition, with random bytes in its first 256 MiB."""
    with tempfile.TemporaryDirectory(prefix="handset-") as name, contextlib.ExitStack() as stack:
        directory = Path(name)
        disk = Disk(directory / "disk", [("userdata", size)], fill=False)
        disk.put(disk.places["userdata"][0], os.urandom(min(size, 256 * MIB)))

        def spawn(*command: Any) -> Process:
            return stack.enter_context(Process(directory / "log", *command))

        yield Phone(spawn, directory, [disk], *options), directory


def round_trip(phone: Phone, directory: Path) -> dict[str, Cost]:
    backup = measure(directory, *phone.command, "backup", directory / "backup")
    end = sum(phone.disk.places["userdata"]) - 16
    before = phone.disk.get(end, 16)
    phone.disk.damage("userdata")
    restore = measure(directory, *phone.command, "restore", directory / "backup", "--yes")
    assert phone.disk.get(end, 16) == before
    return {"backup": backup, "restore": restore}


def python_crc_rate() -> float:
    """A bit at a time in Python, which is how lglaf computes it."""
    data, crc, start = os.urandom(MIB // 2), 0xFFFF, time.process_time()
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x8408 if crc & 1 else crc >> 1
    return len(data) / (time.process_time() - start)


def main() -> int:
    report = Report("Download mode")
    ours, bytewise = map(float, run("bench/laf/laf_crc").stdout.split())
    report.row("CRC-16", f"{ours / 1e9:.2f} GB/s", "1 GB/s or more", ours >= 1e9)
    for name, rate in (
        ("a byte at a time in C", bytewise),
        ("a bit at a time in Python", python_crc_rate()),
    ):
        report.row(f"  against {name}", f"{ours / rate:.1f} x its {rate / 1e6:.1f} MB/s")

    size = 128 * MIB
    with phone_with(size, "--rate", USB_2 / 1e6) as (phone, directory):
        costs = round_trip(phone, directory)
        baseline = measure(directory, "sha256sum", directory / "backup/userdata.img")
    for name, cost in costs.items():
        # Of the time that the link needs, so that a slow run cannot flatter. Restore reads back.
        share = cost.cpu_s / (size * (2 if name == "restore" else 1) / USB_2)
        report.row(
            f"{name} at 40 MB/s",
            f"{share:.1%} of a core, {cost.cpu_s / baseline.cpu_s:.2f} x sha256sum's CPU",
            "under 25%",
            share < 0.25,
        )
        report.row(
            "  of which outside the kernel", f"{share * cost.user_s / cost.cpu_s:.1%} of a core"
        )

    for gib in (1, 10):
        if shutil.disk_usage(tempfile.gettempdir()).free < 2.2 * gib * GIB:
            report.skip(
                f"memory at {gib} GiB", f"needs {2.2 * gib:.0f} GiB in {tempfile.gettempdir()}"
            )
            continue
        with phone_with(gib * GIB) as (phone, directory):
            for name, cost in round_trip(phone, directory).items():
                report.row(
                    f"{name} of {gib} GiB, unthrottled",
                    f"{cost.rss_mb:.1f} MB RSS, {gib * GIB / cost.wall_s / 1e6:.0f} MB/s",
                    "under 16 MB",
                    cost.rss_mb < 16,
                )
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
