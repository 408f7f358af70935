"""monitor-sensor says the same about us as about iio-sensor-proxy, on the same devices."""

import contextlib
import math
import os
import re

import numpy
import pytest

from rigs.desktop_bus import MONITOR, PEER_DAEMON, Bus, Client
from rigs.driver_service import Service
from rigs.harness import wait_for
from rigs.testbed import Testbed

pytestmark = pytest.mark.skipif(not PEER_DAEMON, reason="needs iio-sensor-proxy")

# Where the matrix is kept, and the matrix: rotations, reflections, a singular one and a slant.
MOUNTINGS = [
    ("", "1, 0, 0; 0, 1, 0; 0, 0, 1"),
    ("ACCEL_MOUNT_MATRIX", "0, 1, 0; 1, 0, 0; 0, 0, 1"),
    ("ACCEL_MOUNT_MATRIX", "0, -1, 0; 1, 0, 0; 0, 0, 1"),
    ("ACCEL_MOUNT_MATRIX", "-1, 0, 0; 0, 1, 0; 0, 1, 0"),
    ("mount_matrix", "0, 1, 0; -1, 0, 0; 0, 0, -1"),
    ("in_accel_mount_matrix", "0, 0, 1; -1, 0, 0; 0, 1, 0"),
    ("mount_matrix", "0.866, -0.5, 0; 0.5, 0.866, 0; 0, 0, 1"),
]

# Roll and pitch in degrees, outside the bands where either side may keep its last answer. Each
# pose but the flat one brings a new orientation.
POSES = [(0, 0), (90, 0), (180, 30), (270, -45), (0, 90), (25, 10), (205, -20), (115, 40)]
ORIENTATIONS = ["normal", "left-up", "bottom-up", "right-up"]


def chip_reading(matrix, roll, pitch):
    """What the chip reads when the first two rows of the matrix are to give this pose."""
    rows = numpy.array([[float(cell) for cell in row.split(",")] for row in matrix.split(";")])
    roll, pitch = math.radians(roll), math.radians(pitch)
    x, y, z = math.sin(roll) * math.cos(pitch), -math.cos(roll) * math.cos(pitch), math.sin(pitch)
    return 9807 * (x * rows[0] + y * rows[1] + z * numpy.cross(rows[0], rows[1]))


def last_said(monitor):
    patterns = r"orientation(?: changed)?: ([a-z-]+)", r"Light changed: ([\d.]+ \(\w+\))"
    patterns += (r"(?:Proximity value changed|near): (\d)",)
    return [(re.findall(pattern, monitor.log()) or [None])[-1] for pattern in patterns]


class Machine:
    def __init__(self, directory, spawn, bed, place, matrix):
        in_udev = {place: matrix} if place.isupper() else {}
        in_sysfs = {place: matrix} if place.islower() else {}
        self.matrix = matrix
        self.accelerometer = bed.accelerometer(in_udev, **in_sysfs)
        self.light, self.proximity = bed.light(), bed.proximity()
        self.monitors = []
        directory.mkdir()
        for name in "theirs", "ours":
            bus = Bus(directory, name)
            spawn(*bus.command).wait_for_log("guid=")
            environment = bed.environment | bus.environment
            if name == "ours":
                Service(directory, spawn, "--source", "iio", "--dbus", env=environment)
            else:
                spawn(PEER_DAEMON, env=environment)
            with contextlib.closing(Client(bus)) as client:
                client.wait_for_service()
            environment = os.environ | bus.environment
            self.monitors.append(spawn("stdbuf", "-oL", MONITOR, env=environment))

    def enter(self, step, pose):
        self.accelerometer.set_axes("accel", chip_reading(self.matrix, *pose))
        self.proximity["in_proximity_raw"] = 20 if step % 2 else 300
        self.light["in_illuminance_raw"] = 3 + 100 * step


def test_a_sweep_of_poses_and_matrices(tmp, spawn):
    with contextlib.ExitStack() as stack:
        machines = [
            Machine(tmp / str(i), spawn, stack.enter_context(Testbed()), *mounting)
            for i, mounting in enumerate(MOUNTINGS)
        ]
        for step, (roll, pitch) in enumerate(POSES):
            if pitch != 90:
                orientation = ORIENTATIONS[round(roll / 90)]
            expected = [orientation, f"{1.5 + 50 * step:f} (lux)", str(1 - step % 2)]
            for machine in machines:
                machine.enter(step, (roll, pitch))
            for machine in machines:
                for who, monitor in zip(("iio-sensor-proxy", "Handset"), machine.monitors):
                    what = f"{who} to say {expected} with {machine.matrix}"
                    wait_for(lambda: last_said(monitor) == expected, what)
