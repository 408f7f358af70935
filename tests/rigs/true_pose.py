"""What the simulated phone's sensors must read after `pose HEADING PITCH ROLL`. Without numpy."""

import math

G, EARTH_FIELD = 9.80665, (0, 20, -44)
POSES = [(40, 50, 10), (200, 10, 60), (300, -55, -5), (110, -10, -65)]


def product(a, b):
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (aw * bw - ax * bx - ay * by - az * bz, aw * bx + ax * bw + ay * bz - az * by,
            aw * by - ax * bz + ay * bw + az * bx, aw * bz + ax * by - ay * bx + az * bw)


class Pose:
    def __init__(self, heading, pitch, roll):
        self.heading, self.pitch, self.roll = heading, pitch, roll
        self.command = f"pose {heading} {pitch} {roll}"
        self.turn = (1, 0, 0, 0)
        for axis, degrees in (2, -heading), (0, pitch), (1, roll):
            half = math.radians(degrees) / 2
            self.turn = product(self.turn, (math.cos(half),
                                            *(math.sin(half) * (i == axis) for i in range(3))))
        self.gravity, self.field = self.in_phone((0, 0, G)), self.in_phone(EARTH_FIELD)

    def in_phone(self, vector):
        w, x, y, z = self.turn
        return product(product((w, -x, -y, -z), (0, *vector)), self.turn)[1:]

    def degrees_from(self, x, y, z, w, *_):
        cosine = abs(sum(a * b for a, b in zip(self.turn, (w, x, y, z))))
        return math.degrees(2 * math.acos(min(cosine, 1)))


def close(read, expected, tolerance):
    return len(read) >= len(expected) and all(
        abs(a - b) <= tolerance for a, b in zip(read, expected))
