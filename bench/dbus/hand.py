"""A mocked accelerometer in a hand: the tremor of a real recording, on top of a pose that turns."""

import csv
import gzip
import itertools
import math
import statistics
import threading
import time
from pathlib import Path

from rigs.testbed import GRAVITY, Device

STEP_S = 0.02
Tremor = list[list[float]]


def read_tremor(path: Path, first_s: float, last_s: float) -> Tremor:
    """What differs from the mean, every STEP_S; then the same backwards, so that it can repeat."""
    with gzip.open(path, "rt") as file:
        keys = "t", "ax", "ay", "az"
        rows = ([float(row[key]) for key in keys] for row in csv.DictReader(file))
        early = itertools.takewhile(lambda row: row[0] < last_s, rows)
        steps = {int(row[0] / STEP_S): row[1:] for row in early if row[0] >= first_s}
    means = [statistics.mean(column) for column in zip(*steps.values())]
    tremor = [[value - mean for value, mean in zip(row, means)] for row in steps.values()]
    return tremor + tremor[::-1]


class Hand(threading.Thread):
    def __init__(self, device: Device, tremor: Tremor, turn_s: float) -> None:
        super().__init__(daemon=True)
        self.device, self.tremor, self.turn_s = device, tremor, turn_s
        self.left_up, self.turned_at = False, 0.0
        self.lock, self.done = threading.Lock(), threading.Event()

    def __enter__(self) -> "Hand":
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.done.set()
        self.join()

    def write(self) -> None:
        with self.lock:
            now = time.monotonic()
            share = min((now - self.turned_at) / self.turn_s, 1) if self.turn_s else 1
            angle = math.pi / 2 * (share if self.left_up else 1 - share)
            up = GRAVITY * math.sin(angle), -GRAVITY * math.cos(angle), 0
            shake = self.tremor[int(now / STEP_S) % len(self.tremor)]
            self.device.set_axes("accel", [1000 * (a + b) for a, b in zip(up, shake)])

    def turn(self, orientation: str) -> None:
        with self.lock:
            self.left_up, self.turned_at = orientation == "left-up", time.monotonic()
        self.write()

    def run(self) -> None:
        while not self.done.wait(STEP_S):
            self.write()
