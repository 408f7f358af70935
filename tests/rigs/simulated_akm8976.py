"""The simulated AKM8976A, and what a program does to it."""

import csv
import os

import pytest

from rigs.harness import BUILD, control, wait_for

POWER_DOWN = ("SET_MODE", "3")
MODES = {"E2P_READ": "2", "POWERDOWN": "3", "MEASURE_SNG": "16"}


def numbers(text):
    return [int(word) for word in text.split()]


def angle_between(first, second):
    return abs((first - second + 180) % 360 - 180)


class Chip:
    def __init__(self, spawn, tmp, cuse=False):
        self.spawn, self.tmp, self.settings = spawn, tmp, tmp / "akmd_set.txt"
        node = ["--cuse"] if cuse else ["--socket", tmp / "akm"]
        self.process = spawn("handset-sim", "akm8976", *node, "--control", tmp / "control",
                             "--trace", tmp / "trace")
        self.process.wait_for_log("ready")
        self.environment = dict(os.environ)
        if not cuse:
            self.environment |= {"LD_PRELOAD": str(BUILD / "libhandset-sim-akm8976.so"),
                                 "HANDSET_SIM_AKM8976": str(tmp / "akm")}

    def do(self, *commands):
        for command in commands:
            control(self.tmp / "control", command)

    def start_akmd(self, program=("handset-akmd",), **options):
        daemon = self.spawn(*program, "--settings", self.settings, env=self.environment, **options)
        daemon.wait_for_log("ready")
        return daemon

    def calls(self):
        """Name, argument, result and errno of each call so far."""
        lines = (self.tmp / "trace").read_text().split("\n")[1:-1]
        return [tuple(row) for row in csv.reader(lines)]

    def arguments(self, name):
        return [[int(word) for word in call[1].split()] for call in self.calls() if call[0] == name]

    def writes(self, register):
        return [data[2:data[0] + 1] for data in self.arguments("WRITE") if data[1] == register]

    def report(self, condition=lambda report: True, what="a report"):
        """The next that meets the condition and owes nothing to samples from before this call."""
        start = len(self.arguments("SET_YPR")) + 5
        return wait_for(lambda: next(filter(condition, self.arguments("SET_YPR")[start:]), None),
                        what, seconds=60)

    def close_client(self):
        waits = len(self.arguments("GET_OPEN_STATUS"))
        self.do("client none")
        wait_for(lambda: len(self.arguments("GET_OPEN_STATUS")) > waits, "the daemon to rest")

    def calibrate(self):
        self.do("tumble")
        self.report(lambda report: report[4] == 3, "accuracy 3")

    def heading_error(self, heading, elevation=0, bank=0):
        self.do(f"pose {heading} {elevation} {bank}")
        return angle_between(self.report()[0], heading)

    def load_trace(self, data):
        """The calls of the vendor's akmd on a real phone, whose answers the chip is loaded with."""
        with open(data("akm8976/replicant_trace.csv")) as file:
            rows = [(row["ioctl"], MODES.get(row["in"], row["in"]), row["out"], "0")
                    for row in csv.DictReader(file)]
        for name, given, result, _ in rows:
            if name == "READ":
                count, address = numbers(given)[:2]
                self.do(f"eeprom {address} {bytes(numbers(result)[1:count + 1]).hex()}")
            elif name == "GETDATA":
                self.do(f"frame {bytes(numbers(result)).hex()}")
        return rows

    def check_trace(self, data, **options):
        trace = self.load_trace(data)
        original = data("akm8976/akmd_set.fitted.txt").read_bytes()
        self.settings.write_bytes(original)
        self.do("delay 200", "client compass")
        daemon = self.start_akmd(**options)
        wait_for(lambda: len(self.calls()) >= len(trace), "two reports")
        assert daemon.stop() == 0
        calls = self.calls()[:len(trace)]

        # A thread of its own makes this call, so a busy machine can only make it later.
        waiting = ("GET_CLOSE_STATUS", "", "", "0")
        assert calls.index(waiting) >= trace.index(waiting)
        calls.remove(waiting)
        trace.remove(waiting)
        for call, expected in zip(calls, trace, strict=True):
            if call[0] == expected[0] == "SET_YPR":
                assert numbers(call[1]) == pytest.approx(numbers(expected[1]), abs=1)
            else:
                assert call == expected
        assert self.settings.read_bytes() == original
