"""Download mode: the speed of the CRC, and the CPU and memory that backup and restore take."""

import contextlib
import os
import pty
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from bench.report import Report
from rigs.harness import Process, command_line, run
from rigs.laf_rig import GIB, MIB, Disk, Phone

USB_2 = 40e6  # bytes a second
REQUEST = 15872  # bytes in one READ or WRTE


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
def phone_with(size: int, filled: int, link: str, *options: Any) -> Iterator[tuple[Phone, Path]]:
    """One partition: random bytes, then zeros, which cross the link but take no room on disk."""
    with tempfile.TemporaryDirectory(prefix="handset-") as name, contextlib.ExitStack() as stack:
        directory = Path(name)
        disk = Disk(directory / "disk", [("userdata", size)], fill=False)
        disk.put(disk.places["userdata"][0], os.urandom(filled))

        def spawn(*command: Any) -> Process:
            return stack.enter_context(Process(directory / "log", *command))

        yield Phone(spawn, directory, [disk], *options, link=link), directory


def round_trip(phone: Phone, directory: Path, wiped: int) -> dict[str, Cost]:
    """A backup, and a restore after the partition's first bytes were wiped and others damaged."""
    backup = measure(directory, *phone.command, "backup", directory / "backup")
    offset, size = phone.disk.places["userdata"]
    before = {at: phone.disk.get(at, 16) for at in (offset, offset + size // 2, offset + size - 16)}
    phone.disk.put(offset, bytes(wiped))
    phone.disk.damage("userdata")
    restore = measure(directory, *phone.command, "restore", directory / "backup", "--yes")
    assert all(phone.disk.get(at, 16) == data for at, data in before.items())
    assert phone.stats()["writes"] >= wiped / REQUEST
    return {"backup": backup, "restore": restore}


def terminal_cpu_s(size: int) -> float:
    """What it costs dd just to read so many bytes from a pseudo-terminal, as a phone paces them."""
    feed, terminal = pty.openpty()
    tty.setraw(terminal)
    reader = subprocess.Popen(
        ["dd", "of=/dev/null", "bs=16K", f"count={size}", "iflag=fullblock,count_bytes"],
        stdin=terminal,
        stderr=subprocess.DEVNULL,
    )
    os.close(terminal)
    with open(feed, "wb") as file:
        reply, start = os.urandom(REQUEST), time.monotonic()
        for sent in range(0, size, REQUEST):
            time.sleep(max(0, start + sent / USB_2 - time.monotonic()))
            file.write(reply[: size - sent])
            file.flush()
        _, status, usage = os.wait4(reader.pid, 0)
    assert status == 0
    return float(usage.ru_utime + usage.ru_stime)


def python_crc_rate() -> float:
    """A bit at a time in Python, which is how lglaf computes it."""
    data, crc, start = os.urandom(MIB // 2), 0xFFFF, time.process_time()
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x8408 if crc & 1 else crc >> 1
    return len(data) / (time.process_time() - start)


def report_crc(report: Report) -> None:
    ours, bytewise = map(float, run("bench/laf/laf_crc").stdout.split())
    report.row("CRC-16", f"{ours / 1e9:.2f} GB/s", "1 GB/s or more", ours >= 1e9)
    for name, rate in (
        ("a byte at a time in C", bytewise),
        ("a bit at a time in Python", python_crc_rate()),
    ):
        report.row(f"  against {name}", f"{ours / rate:.1f} x its {rate / 1e6:.1f} MB/s")


def cpu_shares(size: int, link: str) -> Iterator[tuple[str, float, float, float]]:
    """By command: its share of a core, that outside the kernel, and its CPU to sha256sum's."""
    with phone_with(size, size, f"--{link}", "--rate", USB_2 / 1e6) as (phone, directory):
        costs = round_trip(phone, directory, size)
        baseline = measure(directory, "sha256sum", directory / "backup/userdata.img")
    for name, cost in costs.items():
        # Of the time that the link needs, so that a slow run cannot flatter. Restore compares,
        # writes and reads back.
        link_s = size * (3 if name == "restore" else 1) / USB_2
        yield name, cost.cpu_s / link_s, cost.user_s / link_s, cost.cpu_s / baseline.cpu_s


def report_socket(report: Report, size: int) -> None:
    """A socket hands over each 16 KiB reply whole, as USB does."""
    for name, share, user_share, ratio in cpu_shares(size, "socket"):
        report.row(
            f"{name} at 40 MB/s over a socket",
            f"{share:.1%} of a core, {ratio:.2f} x sha256sum's CPU",
            "under 25%",
            share < 0.25,
        )
        report.row("  of which outside the kernel", f"{user_share:.1%} of a core")


def report_terminal(report: Report, size: int) -> None:
    """A terminal hands over 4 KiB at a time, which costs dd as much, so it has no target."""
    floor = terminal_cpu_s(size) / (size / USB_2)
    report.row("dd reading a pty at 40 MB/s", f"{floor:.1%} of a core")
    for name, share, user_share, _ in cpu_shares(size, "pty"):
        report.row(
            f"{name} at 40 MB/s over a pty", f"{share:.1%} of a core, {share / floor:.2f} x dd's"
        )
        report.row("  of which outside the kernel", f"{user_share:.1%} of a core")


def report_memory(report: Report, size: int) -> None:
    with phone_with(size, 16 * MIB, "--socket") as (phone, directory):
        for name, cost in round_trip(phone, directory, 16 * MIB).items():
            report.row(
                f"{name} of {size / GIB:g} GiB, unthrottled",
                f"{cost.rss_mb:.1f} MB RSS, {size / cost.wall_s / 1e6:.0f} MB/s",
                "under 16 MB",
                cost.rss_mb < 16,
            )


def main() -> int:
    report = Report("Download mode")
    report_crc(report)
    report_socket(report, 128 * MIB)
    report_terminal(report, 128 * MIB)
    for gib in (1, 10):
        report_memory(report, gib * GIB)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
