"""Recordings of a phone whose movements a test scripts."""

import math
import random

RATE = 50
GRAVITY, FIELD = (0, 0, 9.81), (0, 22, -42)
IDENTITY = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def add(a, b):
    return [x + y for x, y in zip(a, b)]


def turned(vector, rotation):
    """Rodrigues' formula."""
    angle = math.hypot(*rotation)
    axis = [part / (angle or 1) for part in rotation]
    cross = [axis[i - 2] * vector[i - 1] - axis[i - 1] * vector[i - 2] for i in range(3)]
    along = dot(axis, vector) * (1 - math.cos(angle))
    return [v * math.cos(angle) + c * math.sin(angle) + a * along
            for v, c, a in zip(vector, cross, axis)]


class MovingPhone:
    """It starts flat, with its top to the north. `mount` takes chip axes to the phone's."""

    def __init__(self, offset=(0, 0, 0), bias=(0, 0, 0), hard_iron=(0, 0, 0), mount=IDENTITY):
        self.errors = (offset, bias, hard_iron)
        self.chip_axes = list(zip(*mount))
        self.gravity, self.field = GRAVITY, FIELD
        self.random = random.Random(1)
        self.rows = []

    def step(self, rate=(0, 0, 0), push=(0, 0, 0)):
        back = [-part / RATE for part in rate]
        self.gravity, self.field = turned(self.gravity, back), turned(self.field, back)
        row = [len(self.rows) / RATE]
        readings = (add(self.gravity, push), rate, self.field)
        for reading, error, noise in zip(readings, self.errors, (0.02, 0.001, 0.3)):
            row += [dot(axis, reading) + part + self.random.gauss(0, noise)
                    for axis, part in zip(self.chip_axes, error)]
        self.rows.append(row)

    def rest(self, seconds):
        for _ in range(round(seconds * RATE)):
            self.step()
        return self

    def turn(self, x=0, y=0, z=0):
        """By degrees about its own axes, in a second."""
        for _ in range(RATE):
            self.step([math.radians(part) for part in (x, y, z)])
        return self

    def tumble(self, seconds):
        """Turns every way, and back to where it was."""
        rates = [[2 * math.sin(pace * i / RATE) for pace in (0.8, 1.3, 0.5)]
                 for i in range(seconds * RATE // 2)]
        for rate in rates + [[-part for part in rate] for rate in reversed(rates)]:
            self.step(rate)
        return self

    def walk(self, steps):
        for i in range(steps * RATE // 2):
            bounce = 0.3 * math.sin(4 * math.pi * i / RATE)
            self.step(push=[bounce * part for part in self.gravity])
        return self

    def save(self, path, columns=10):
        header = "t,ax,ay,az,gx,gy,gz,mx,my,mz".split(",")
        rows = [header] + [[f"{cell:.4f}" for cell in row] for row in self.rows]
        path.write_text("".join(",".join(row[:columns]) + "\n" for row in rows))
        return path
