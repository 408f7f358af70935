"""Mocked sysfs devices, which a program sees through umockdev's preloaded library."""

import json
import os
import select
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

GRAVITY = 9.80665
IIO_GET_EVENT_FD = 0x80046990


class Device:
    """Its attributes are plain files, which the test and the program both read and write."""

    def __init__(self, testbed: "Testbed", path: str) -> None:
        self.testbed, self.path = testbed, path
        self.directory = testbed.root / path[1:]
        self.node = -1

    def __getitem__(self, name: str) -> str:
        return (self.directory / name).read_text().strip()

    def __setitem__(self, name: str, value: object) -> None:
        """Replaces the file whole, so that nobody reads half a number."""
        file = self.directory / name
        file.parent.mkdir(exist_ok=True)
        (self.directory / "new").write_text(f"{value}\n")
        (self.directory / "new").rename(file)

    def files(self) -> dict[str, str]:
        names = (file for file in self.directory.glob("**/*") if file.is_file())
        return {str(file.relative_to(self.directory)): file.read_text().strip() for file in names}

    def set_axes(self, channel: str, values: Any) -> None:
        for axis, value in zip("xyz", values):
            self[f"in_{channel}_{axis}_raw"] = round(value)

    def make_node(self) -> Path:
        """A pipe stands in for the buffer: write scans to `node`."""
        node = self.testbed.root / "dev" / self.directory.name
        node.parent.mkdir(exist_ok=True)
        os.mkfifo(node)
        self.node = os.open(node, os.O_RDWR)
        self.testbed.descriptors.append(self.node)
        return node

    def announce(self) -> None:
        self.testbed.call("uevent", self.path, "add")

    def unplug(self) -> None:
        """The kernel tells of a removal afterwards, but umockdev only of a device that exists."""
        self.testbed.call("remove_device", self.path)
        self.testbed.bystander().announce()


class Testbed:
    __test__ = False

    def __init__(self) -> None:
        server = Path(__file__).with_name("testbed_server.py")
        self.server = subprocess.Popen(
            ["umockdev-wrapper", sys.executable, server],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.root = Path(self.answer())
        self.environment = os.environ | {
            "LD_PRELOAD": "libumockdev-preload.so.0",
            "UMOCKDEV_DIR": str(self.root),
        }
        self.descriptors: list[int] = []
        self.count = 0

    def __enter__(self) -> "Testbed":
        return self

    def __exit__(self, *error: object) -> None:
        for descriptor in self.descriptors:
            os.close(descriptor)
        self.server.communicate(timeout=30)
        shutil.rmtree(self.root, ignore_errors=True)

    def answer(self) -> str:
        assert self.server.stdout and select.select([self.server.stdout], [], [], 60)[0]
        return self.server.stdout.readline().strip()

    def call(self, *request: object) -> None:
        print(json.dumps(request), file=self.server.stdin, flush=True)
        assert self.answer() == "ok"

    def add(
        self,
        attributes: dict[str, Any],
        udev: dict[str, str] | None = None,
        parent: str = "",
        subsystem: str = "iio",
        name: str = "",
    ) -> Device:
        """The device appears whole, as far as a program that looks by its subsystem can tell."""
        name = name or f"iio:device{self.count}"
        device = Device(self, f"/sys/devices/{parent or f'chip{self.count}'}/{name}")
        self.count += 1
        device.directory.mkdir(parents=True)
        for key, value in attributes.items():
            device[key] = value
        properties = {"SUBSYSTEM": subsystem, "DEVNAME": name} | (udev or {})
        device["uevent"] = "\n".join(f"{key}={value}" for key, value in properties.items())
        home = self.root / "sys" / ("bus" if subsystem == "iio" else "class") / subsystem
        listing = home / "devices" if subsystem == "iio" else home
        listing.mkdir(parents=True, exist_ok=True)
        (device.directory / "subsystem").symlink_to(os.path.relpath(home, device.directory))
        (listing / name).symlink_to(os.path.relpath(device.directory, listing))
        return device

    def bystander(self) -> Device:
        return self.add({"name": "adc", "in_voltage0_raw": 1})

    def accelerometer(self, udev: dict[str, str] | None = None, **attributes: Any) -> Device:
        """A polled one that counts in mm/s², lying flat."""
        axes = {"in_accel_x_raw": 0, "in_accel_y_raw": 0, "in_accel_z_raw": 9807}
        return self.add(
            {"name": "accel", "in_accel_scale": 0.001} | axes | attributes,
            {"IIO_SENSOR_PROXY_TYPE": "iio-poll-accel"} | (udev or {}),
        )

    def light(self) -> Device:
        attributes = {"name": "als", "in_illuminance_raw": 100, "in_illuminance_scale": 0.5}
        return self.add(attributes, {"IIO_SENSOR_PROXY_TYPE": "iio-poll-als"})

    def proximity(self) -> Device:
        udev = {"IIO_SENSOR_PROXY_TYPE": "iio-poll-proximity", "PROXIMITY_NEAR_LEVEL": "100"}
        return self.add({"name": "prox", "in_proximity_raw": 0}, udev)

    def board(self, *compatible: str) -> None:
        tree = self.root / "sys/firmware/devicetree/base"
        tree.mkdir(parents=True)
        (tree / "compatible").write_text("".join(f"{name}\0" for name in compatible))

    def interrupts(self, device: Device) -> tuple[int, int]:
        """A pipe for the device's events: the end that the program must inherit, and ours."""
        device.make_node()
        theirs, ours = os.pipe()
        self.descriptors += [theirs, ours]
        self.call("answer_ioctl", f"/dev/{device.directory.name}", IIO_GET_EVENT_FD, theirs)
        return theirs, ours

    def clear(self) -> None:
        """Takes away the board and its IIO devices, while no program looks."""
        for name in "firmware", "devices", "bus":
            shutil.rmtree(self.root / "sys" / name, ignore_errors=True)
