"""Disk images and a simulated LG phone, for the tests and the benchmark of download mode."""

import filecmp
import os
import random
import shutil
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rigs.harness import Process, control, run, run_json

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30

# Names and sizes in bytes. None is a multiple of what one request carries.
Layout = Sequence[tuple[str, int]]
EMMC: Layout = [
    ("aboot", 64 * KIB),
    ("modemst1", 20 * KIB),
    ("boot", 200 * KIB),
    ("system", 500 * KIB),
]
# A phone with every kind of partition, and with copies.
G4: Layout = [
    *((name, 32 * KIB) for name in ("sbl1", "sbl1bak", "aboot", "tz", "laf")),
    *((name, 8 * KIB) for name in ("persistent", "persist", "modemst1", "misc", "mdm1m9kefs1")),
    ("calbak", 8 * KIB),
    ("boot", 64 * KIB),
    ("recovery", 64 * KIB),
    ("system", 200 * KIB),
    ("userdata", 16 * KIB),
]
UFS: Sequence[Layout] = [
    [("laf", 32 * KIB), ("system", 500 * KIB)],
    [("xbl", 16 * KIB)],
    [("xbl2", 16 * KIB)],
    [("cdt", 8 * KIB)],
    [("boot", 200 * KIB), ("aboot", 64 * KIB)],
    [("modemst1", 20 * KIB)],
    [("persistent", 4 * KIB)],
]


class Disk:
    """A sparse image with a table made by util-linux. A partition without a name is a gap."""

    def __init__(self, path: Path, layout: Layout, sector: int = 512, fill: bool = True) -> None:
        self.path, self.sector = path, sector
        self.places: dict[str, tuple[int, int]] = {}
        script, offset = f"label: gpt\nfirst-lba: {32 * KIB // sector}\n", 32 * KIB
        for name, size in layout:
            if name:
                script += f'start={offset // sector}, size={size // sector}, name="{name}"\n'
                self.places[name] = (offset, size)
            offset += size
        self.size = offset + 32 * KIB
        with open(path, "wb") as file:
            file.truncate(self.size)
        self._partition(script)
        for name, (offset, size) in self.places.items() if fill else ():
            self.put(offset, random.Random(f"{path.name} {name}").randbytes(size))

    def _partition(self, script: str) -> None:
        env = os.environ | {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
        if self.sector == 512:
            run("sfdisk", "--no-tell-kernel", "--no-reread", self.path, input=script, env=env)
            return
        # Debian 12's sfdisk has no option for the sector size, but its fdisk reads the same script.
        saved = self.path.with_suffix(".sfdisk")
        saved.write_text(script)
        run("fdisk", "-b", self.sector, self.path, input=f"I\n{saved}\nw\n", env=env)

    def get(self, offset: int, size: int) -> bytes:
        with open(self.path, "rb") as file:
            return os.pread(file.fileno(), size, offset)

    def put(self, offset: int, data: bytes) -> None:
        with open(self.path, "r+b") as file:
            os.pwrite(file.fileno(), data, offset)

    def __getitem__(self, name: str) -> bytes:
        return self.get(*self.places[name])

    def __setitem__(self, name: str, data: bytes) -> None:
        offset, size = self.places[name]
        self.put(offset, data.ljust(size, b"\0"))

    def damage(self, name: str) -> None:
        offset, size = self.places[name]
        for at in (offset, offset + size // 2, offset + size - 16):
            self.put(at, bytes(byte ^ 0xFF for byte in self.get(at, 16)))

    def snapshot(self) -> tuple[int, dict[int, bytes]]:
        """The size and every block that is not zero: equal for identical images of any size."""
        blocks, at = {}, 0
        with open(self.path, "rb") as file:
            while at < self.size:
                try:
                    at = os.lseek(file.fileno(), at, os.SEEK_DATA) // 4096 * 4096
                except OSError:
                    break
                if (block := os.pread(file.fileno(), 4096, at)).strip(b"\0"):
                    blocks[at] = block
                at += 4096
        return self.path.stat().st_size, blocks


class Phone:
    """`handset-sim laf` on a terminal, and `handset laf` pointed at it."""

    def __init__(
        self,
        spawn: Callable[..., Process],
        directory: Path,
        disks: Sequence[Disk],
        *options: Any,
        name: str = "phone",
        link: str = "--pty",
    ) -> None:
        self.disks, self.disk = disks, disks[0]
        self.link, self.socket = directory / name, directory / f"{name}.control"
        self.process = spawn(
            "handset-sim",
            "laf",
            link,
            self.link,
            "--control",
            self.socket,
            *options,
            "--disk",
            *(disk.path for disk in disks),
        )
        self.process.wait_for_log("ready")
        self.command = ("handset", "laf", "--device", self.link)

    def run(self, *arguments: Any, **options: Any) -> subprocess.CompletedProcess[Any]:
        return run(*self.command, *arguments, **options)

    def json(self, *arguments: Any, **options: Any) -> list[Any]:
        return run_json(*self.command, *arguments, **options)

    def refuses(self, cause: str, *arguments: Any, status: int = 1, **options: Any) -> None:
        """The command fails, names the cause, and has sent nothing that changes or hangs."""
        before = self.stats()
        message = self.run(*arguments, status=status, **options).stderr
        assert cause in message, message
        after = self.stats()
        assert all(before[key] == after[key] for key in ("writes", "erases", "hangs")), after

    def fault(self, setting: str) -> None:
        control(self.socket, f"fault {setting}")

    def stats(self) -> dict[str, int]:
        pairs = (word.split("=") for word in control(self.socket, "stats").split())
        return {key: int(value) for key, value in pairs}

    def snapshot(self) -> list[Any]:
        return [disk.snapshot() for disk in self.disks]

    def assert_backed_up(self, directory: Path) -> None:
        for disk in self.disks:
            for name in disk.places:
                assert (directory / f"{name}.img").read_bytes() == disk[name], name


def start_phone(
    spawn: Callable[..., Process],
    directory: Path,
    *options: Any,
    profile: str = "open",
    layout: Layout = EMMC,
) -> Phone:
    if profile == "ufs":
        disks = [Disk(directory / f"lun{i}.disk", lun, 4096) for i, lun in enumerate(UFS)]
    else:
        disks = [Disk(directory / "emmc.disk", layout)]
    return Phone(spawn, directory, disks, "--profile", profile, *options)


def outcomes(rows: Sequence[Any]) -> dict[str, str]:
    return {row["name"]: row["outcome"] for row in rows}


def assert_same_backup(directory: Path, reference: Path) -> None:
    """The same files with the same bytes, but for the time in the manifest. Then removes it."""
    names = sorted(os.listdir(reference))
    assert sorted(os.listdir(directory)) == names
    assert set(filecmp.cmpfiles(directory, reference, names, shallow=False)[1]) <= {"manifest.json"}
    ours, theirs = (
        [
            line
            for line in (path / "manifest.json").read_text().splitlines()
            if '"created"' not in line
        ]
        for path in (directory, reference)
    )
    assert ours == theirs
    shutil.rmtree(directory)
