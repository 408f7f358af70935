"""A simulated MediaTek phone under the service, and the checks that hold for both interfaces."""

import json

import pytest

from rigs.driver_service import Service
from rigs.harness import control, wait_for


class Phone:
    USUAL = {"accelerometer", "gyroscope", "gyroscope_uncalibrated", "magnetic_field",
             "magnetic_field_uncalibrated", "light", "proximity", "step_counter", "step_detector",
             "significant_motion", "wake_gesture", "pick_up_gesture", "in_pocket"}
    FACTORY = {"acc_cali": [11, -22, 33], "gyro_bias": [1, 2, 3], "gyro_temp": [4, 5, 6, 7, 8, 9],
               "mag_bias": [300, 0, -100], "als_cali": [1234], "ps_cali": [90, 60]}

    def __init__(self, tmp, spawn, *options, files=None, service=()):
        """`files` are the factory's: their words or bytes, by name."""
        self.root, self.control, mount = tmp / "root", tmp / "control", tmp / "mount"
        factory = self.root / "mnt/vendor/nvcfg/sensor"
        factory.mkdir(parents=True)
        for name, words in (files or {}).items():
            content = words if isinstance(words, bytes) else json.dumps({name: words}).encode()
            (factory / f"{name}.json").write_bytes(content)
        mount.mkdir()
        cuse = "--cuse" in options
        for name in "dev", "sys", "proc":
            (self.root / name).symlink_to(f"/{name}" if cuse else mount / name)
        place = () if cuse else ("--root", mount)
        self.simulator = spawn("handset-sim", "mediatek", *place, "--control", self.control, *options)
        self.simulator.wait_for_log("ready")
        if cuse:
            wait_for((self.root / "dev/hf_manager").is_char_device, "the node")
        self.start = lambda: Service(tmp, spawn, "--source", f"mediatek:{self.root}", *service)
        self.service = self.start()
        if "--late" not in options:
            wait_for(self.service.sensors, "the first survey")

    def tell(self, line):
        return control(self.control, line)

    def wait_for_state(self, sensor, state):
        wait_for(lambda: self.tell(f"show {sensor}").startswith(state), f"{sensor} to be {state}")

    def check_event(self, sensor, *values):
        stream = self.service.stream(f"mediatek:{sensor}")
        self.wait_for_state(sensor, "on")
        self.tell(f"set {sensor} {' '.join(map(str, values))}")
        stream.wait_for_values(*values)
        return stream

    def check_gestures(self):
        """A one-shot sensor is switched off when it has fired, and can be armed again."""
        for sensor in "wake_gesture", "pick_up_gesture", "pick_up_gesture":
            self.check_event(sensor, 1)
            self.wait_for_state(sensor, "off")
            assert self.service.sensors()[f"mediatek:{sensor}"]["wake_up"]
        self.check_event("in_pocket", 1)

    def check_bias(self):
        for sensor, true, biases in (("magnetic_field", (0, 28.8, -38.4), [(30, 0, 0), (-5, 2, 7)]),
                                     ("gyroscope", (0.5, 0, -1), [(0.01, -0.02, 0.03)])):
            self.tell(f"set {sensor} {' '.join(map(str, true))}")
            streams = [self.service.stream(name, "--rate", 10)
                       for name in (sensor, f"{sensor}_uncalibrated")]
            for bias in biases:
                self.tell(f"bias {sensor} {' '.join(map(str, bias))}")
                streams[1].wait_for_values(*(a + b for a, b in zip(true, bias)), *bias)
            streams[0].wait(1)
            assert all(event["values"] == pytest.approx(true) for event in streams[0].events())
            for stream in streams:
                stream.stop()
            self.wait_for_state(sensor, "off")

    def check_rotation(self):
        """A quarter turn to the left points west."""
        self.tell("set rotation_vector 0 0 0.707107 0.707107")
        assert self.service.values("rotation_vector") == pytest.approx([0, 0, 0.707107, 0.707107, -1])
        assert self.service.values("heading")[0] == pytest.approx(270, abs=0.1)

    def check_calibration(self, **differences):
        expected = {"accelerometer": "0 0 0 11 -22 33", "gyroscope": "1 2 3 0 0 0 4 5 6 7 8 9",
                    "magnetic_field": "300 0 -100 0 0 0 0 0 0", "light": "1234",
                    "proximity": "90 60"} | differences
        for sensor, words in expected.items():
            # The old hf_manager tells no length, so zeros follow.
            rest = self.tell(f"calibration {sensor}").removeprefix(words)
            assert self.tell(f"calibration {sensor}").startswith(words) and not rest.strip(" 0"), sensor

    def check_hf_manager(self):
        """All that depends on the sizes: descriptions, commands and records."""
        sensors = self.service.sensors()
        assert {name.removeprefix("mediatek:") for name in sensors} == self.USUAL
        accelerometer = sensors["mediatek:accelerometer"]
        assert accelerometer["name"].startswith("sim_acceleromet")
        assert accelerometer["vendor"] == "simulated"
        self.check_calibration()
        self.tell("set accelerometer 0.909 9.747 2.654")
        self.tell("bias gyroscope 0.25 0 -0.125")
        stream = self.service.stream("accelerometer", "gyroscope_uncalibrated", "light", "proximity",
                                     "--rate", 10, "--latency", 300)
        stream.wait_for_values(0.909, 9.747, 2.654, kind="accelerometer")
        stream.wait_for_values(0.25, 0, -0.125, 0.25, 0, -0.125, kind="gyroscope_uncalibrated")
        stream.wait_for_values(120, kind="light")
        assert self.tell("show accelerometer") == "on 100000000 200000000"
        self.tell("set proximity 0")
        stream.wait_for_values(0, kind="proximity")
        assert self.service.process.stop() == 0
        assert self.tell("show accelerometer") == "off"
