"""What a phone's accelerometer reads on a bicycle, in a vehicle and on foot, at 50 Hz."""

import math
import random

RATE = 50
G = 9.81
Rows = list[list[float]]


def ringing(chance: random.Random, count: int, hertz: float, q: float) -> list[float]:
    """Noise through a resonance, with an RMS of 1."""
    pole = math.exp(-math.pi * hertz / q / RATE)
    turn = 2 * pole * math.cos(2 * math.pi * hertz / RATE)
    values = [0.0, 0.0]
    for _ in range(count + 1):
        values.append(turn * values[-1] - pole * pole * values[-2] + chance.gauss(0, 1))
    changes = [b - a for a, b in zip(values[2:], values[3:])] if hertz > 0.5 else values[3:]
    size = math.sqrt(sum(change * change for change in changes) / count)
    return [change / size for change in changes]


def cycle(seed: int, seconds: int = 90) -> Rows:
    """In a pocket on a thigh that swings by 40 to 50° about a seated hip, on a bumpy road."""
    chance, count = random.Random(seed), seconds * RATE
    turns, reach = chance.uniform(50, 90) / 60, chance.uniform(0.15, 0.25)
    swing, middle = math.radians(chance.uniform(20, 25)), math.radians(chance.uniform(35, 80))
    uneven, bumps = chance.uniform(0, 0.15), chance.uniform(0.1, 1.5)
    road = [ringing(chance, count, chance.uniform(3, 10), 1.5) for _ in range(3)]
    crank, angles = 0.0, []
    for wander in ringing(chance, count + 2, 0.08, 1):
        crank += 2 * math.pi * turns * (1 + 0.04 * wander) / RATE
        angles.append(middle + swing * (math.sin(crank) + uneven * math.sin(2 * crank + seed)))
    rows = []
    for i, (before, angle, after) in enumerate(zip(angles, angles[1:], angles[2:])):
        speed, push = (after - before) * RATE / 2, (after - 2 * angle + before) * RATE**2
        up, ahead = G + bumps * road[0][i], 0.5 * bumps * road[1][i]
        rows.append([i / RATE, 0.4 * bumps * road[2][i],
                     up * math.cos(angle) - ahead * math.sin(angle) + reach * speed**2,
                     up * math.sin(angle) + ahead * math.cos(angle) + reach * push])
    return rows


def ride(seed: int, seconds: int = 90) -> Rows:
    """On a seat whose suspension rings at a walker's pace, and pitches as it does."""
    chance, count = random.Random(seed), seconds * RATE
    hertz, q, bumps = chance.uniform(1, 2.4), chance.uniform(1.2, 5), chance.uniform(0.25, 1.3)
    heave, surge = ringing(chance, count, hertz, q), ringing(chance, count, 1.1 * hertz, q)
    roll, rattle = ringing(chance, count, 1.3, 2), ringing(chance, count, 11, 2)
    braking, bends = ringing(chance, count, 0.05, 1), ringing(chance, count, 0.07, 1)
    pitch, lag = chance.uniform(0, 0.4) * (seed % 2), chance.randrange(9)
    return [[i / RATE, 0.4 * bumps * roll[i] + 0.6 * bends[i],
             bumps * (0.4 * surge[i] + pitch * heave[i - lag]) + 0.6 * braking[i],
             G + bumps * (heave[i] + 0.4 * rattle[i])] for i in range(count)]


def run_with_swinging_arm(steps: int, per_second: float = 2.8) -> Rows:
    """In the hand, whose swing adds 0.6 g to the mean acceleration."""
    phases = [(i / RATE, math.pi * per_second * i / RATE)
              for i in range(round(steps / per_second * RATE))]
    return [[t, 20 * math.sin(phase), 1.6 * G + 19 * math.sin(2 * phase + 1),
             3 * math.sin(3 * phase)] for t, phase in phases]


def climb(steps: int, step_s: float = 0.72) -> Rows:
    """In a pocket on a thigh that lifts once a stride, with a footfall at each step."""
    rows = []
    for i in range(round(steps * step_s * RATE)):
        phase = math.pi * i / RATE / step_s
        strike = 5 * math.exp(-12 * (phase / math.pi % 1))
        rows.append([i / RATE, 0.5 * math.sin(3 * phase),
                     G - 0.4 + 2.6 * math.sin(phase) + 2.2 * math.cos(2 * phase) + strike,
                     3.5 * math.cos(phase) + 1.6 * math.sin(2 * phase)])
    return rows


def as_csv(rows: Rows) -> str:
    return "t,ax,ay,az\n" + "".join("%.3f,%.3f,%.3f,%.3f\n" % tuple(row) for row in rows)
