"""A program that knows only Qt, under Qt 5 and 6, against the simulated phone's true pose."""

import json
import math
import os
import re
import subprocess
import sys
import time

import pytest

from rigs.harness import BUILD, ROOT, wait_for
from rigs.ssc_rig import Rig
from rigs.true_pose import G, POSES, Pose, close

pytestmark = pytest.mark.plain

TOP_UP, TOP_DOWN, LEFT_UP, RIGHT_UP, FACE_UP, FACE_DOWN = range(1, 7)
LIGHT, SUNNY = 3, 5
HARD_IRON = 31, -18, 44
GRAVITY, USER = "QAccelerometer:accelerationMode=1", "QAccelerometer:accelerationMode=2"
GEO, RAW = "QMagnetometer:returnGeoValues=true", "QMagnetometer:returnGeoValues=false"
EVERY_CHIP = ("accel,gyro,mag,gyro_cal,mag_cal,ambient_light,proximity,pressure,hall,humidity,"
              "ambient_temperature")


class Program:
    def __init__(self, phone, version, *labels):
        environment = os.environ | {
            "QT_PLUGIN_PATH": str(BUILD / f"qt{version}"), "HANDSET_SOCKET": str(phone.socket),
            "XDG_CONFIG_HOME": str(phone.directory), "XDG_CONFIG_DIRS": str(phone.directory),
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={phone.directory}/no-bus", "LC_ALL": "C.UTF-8"}
        self.process = phone.spawn(sys.executable, "-B", ROOT / "tests/programs/qt_reader.py",
                                   version, *labels, env=environment, stdin=subprocess.PIPE)
        self.parsed, self.commands = [], 0
        self.process.wait_for_log('"offered"')

    def lines(self, key, label=None):
        text = self.process.log().split("\n")[:-1]
        self.parsed += [json.loads(line) if line[:1] == "{" else {}
                        for line in text[len(self.parsed):]]
        return [each for each in self.parsed if key in each and label in (None, each.get("label"))]

    def served(self):
        """The classes whose default backend was ours at the start. Qt has some of its own."""
        return {name for name, backend in self.lines("offered")[0]["offered"].items()
                if backend.startswith("handset.")}

    def about(self, label):
        return self.process.wait_for(lambda: self.lines("started", label), label)[0]

    def readings(self, label, count):
        self.process.wait_for(lambda: len(self.lines("values", label)) >= count, label)
        return self.lines("values", label)

    def tell(self, line):
        self.commands += 1
        self.process.popen.stdin.write(line.encode() + b"\n")
        self.process.popen.stdin.flush()
        self.process.wait_for_log('"done"', self.commands)

    def assert_reads(self, truth):
        """`truth` has for each sensor a tolerance and its properties. All must hold at once."""
        deadline = time.monotonic() + 30
        while True:
            newest = {each["label"]: each["values"] for each in self.lines("values")}
            wrong = {label: (newest.get(label), values) for label, (margin, values) in truth.items()
                     if label not in newest
                     or not close([newest[label][key] for key in values], values.values(), margin)}
            if not wrong:
                return
            assert time.monotonic() < deadline and self.process.popen.poll() is None, wrong
            time.sleep(0.1)

    def assert_ends_well(self):
        self.process.popen.stdin.close()
        assert self.process.popen.wait(30) == 0


@pytest.fixture(params=[5, 6], ids="Qt{}".format)
def version(request):
    return request.param


@pytest.fixture
def phone(spawn, tmp):
    return Rig(spawn, tmp)


def xyz(vector, scale=1):
    return {axis: value * scale for axis, value in zip("xyz", vector)}


def truth_of(pose, orientation):
    x, y, z = pose.gravity
    return {
        "QAccelerometer": (0.1, xyz(pose.gravity)), GRAVITY: (0.2, xyz(pose.gravity)),
        USER: (0.2, xyz([0, 0, 0])), "QGyroscope": (0.3, xyz([0, 0, 0])),
        GEO: (1.5e-6, xyz(pose.field, 1e-6) | {"calibrationLevel": 1}),
        RAW: (1.5e-6, xyz(map(sum, zip(pose.field, HARD_IRON)), 1e-6)),
        "QCompass": (5, {"azimuth": pose.heading}),
        "QRotationSensor": (5, xyz([pose.pitch, pose.roll, math.remainder(-pose.heading, 360)])),
        "QTiltSensor": (1, {"xRotation": math.degrees(math.atan2(y, z)),
                            "yRotation": math.degrees(math.asin(-x / G))}),
        "QOrientationSensor": (0, {"orientation": orientation})}


def test_every_class_tells_the_truth(phone, version):
    phone.start_simulator("--sensors", f"{EVERY_CHIP},rotv,gravity").control("pose flat")
    phone.start_daemon()
    for line in ("light 320", "proximity near", "set pressure 898.75", "set hall 1",
                 "set humidity 50", "set ambient_temperature 20"):
        phone.control(line)
    levels = {
        "QLightSensor": (0, {"lux": 320}), "QAmbientLightSensor": (0, {"lightLevel": LIGHT}),
        "QProximitySensor": (0, {"close": True}), "QPressureSensor": (20, {"pressure": 89875}),
        "QLidSensor": (0, {"frontLidClosed": True}),
        "QAmbientTemperatureSensor": (0.01, {"temperature": 20}),
        "QHumiditySensor": (0.05, {"relativeHumidity": 50, "absoluteHumidity": 8.65})}
    if version == 5:
        levels |= {"QAltimeter": (3, {"altitude": 1000}), "QDistanceSensor": (0, {"distance": 0})}
    labels = [*truth_of(Pose(0, 0, 0), 0), *levels]
    program = Program(phone, version, *labels)
    assert program.served() == {each.split(":")[0] for each in labels}
    for label in labels:
        about = program.about(label)
        assert about["started"] and about["backend"].startswith("handset."), about
    assert program.about("QRotationSensor")["hasZ"]
    assert program.about("QAccelerometer")["rates"] == [[1, 200]]
    assert "lsm6dsm" in program.about("QGyroscope")["description"]
    assert program.about("QGyroscope")["ranges"] == [pytest.approx([-2000, 2000], rel=0.01)]
    program.assert_reads(levels)

    for angles, orientation in [*zip(POSES, (TOP_UP, LEFT_UP, TOP_DOWN, RIGHT_UP)),
                                ((70, 3, 0), FACE_UP), ((250, 8, 170), FACE_DOWN)]:
        phone.control(Pose(*angles).command)
        program.assert_reads(truth_of(Pose(*angles), orientation))
    for line in "light 9000", "proximity far", "set hall 0", "accuracy 0":
        phone.control(line)
    program.assert_reads({
        "QAmbientLightSensor": (0, {"lightLevel": SUNNY}), "QProximitySensor": (0, {"close": 0}),
        "QLidSensor": (0, {"frontLidClosed": 0}), "QCompass": (0, {"calibrationLevel": 0})})
    stamp_us = program.readings("QAccelerometer", 1)[-1]["time"]
    assert 0 < time.clock_gettime(time.CLOCK_BOOTTIME) - stamp_us / 1e6 < 30
    program.assert_ends_well()
    phone.wait_for_streams()


def test_the_gyroscope_adds_up_to_a_turn_in_degrees(phone, version):
    phone.start_simulator().control("pose 0 0 0")
    program = Program(phone.start_daemon(), version, "QGyroscope:dataRate=200", "QCompass")
    program.assert_reads({"QGyroscope:dataRate=200": (0.3, xyz([0, 0, 0]))})
    first = len(program.readings("QGyroscope:dataRate=200", 150))
    phone.control("pose 60 0 0")
    program.assert_reads({"QCompass": (1, {"azimuth": 60}),
                          "QGyroscope:dataRate=200": (0.3, xyz([0, 0, 0]))})
    samples = program.readings("QGyroscope:dataRate=200", 1)[first - 1:]
    turned = sum(b["values"]["z"] * (b["time"] - a["time"]) / 1e6
                 for a, b in zip(samples, samples[1:]))
    assert turned == pytest.approx(-60, abs=2)


def test_settings_reach_the_phone_while_a_sensor_runs(phone, version):
    phone.start_simulator().control("pose 0 20 0")
    program = Program(phone.start_daemon(), version, "QAccelerometer", "QTiltSensor")
    program.assert_reads({"QTiltSensor": (1, {"xRotation": 20})})
    program.tell("QTiltSensor calibrate")
    phone.control("pose 0 50 0")
    program.assert_reads({"QTiltSensor": (1.5, {"xRotation": 30, "yRotation": 0})})
    program.tell("QTiltSensor stop")
    for line in "bufferSize=101", "dataRate=100":
        program.tell(f"QAccelerometer {line}")
    wait_for(lambda: re.match("rate=100 batch_ms=[1-9]", phone.streams().get("accel", "")),
             "batches at 100 Hz")
    program.tell("QAccelerometer accelerationMode=2")
    program.assert_reads({"QAccelerometer": (0.2, xyz([0, 0, 0]))})
    program.tell("QAccelerometer stop")
    phone.wait_for_streams()


def test_it_outlasts_a_late_service_a_late_sensor_and_a_restart(phone, version):
    before, after = (Pose(*angles) for angles in POSES[:2])
    phone.start_simulator("--late", "ambient_light").control(before.command)
    program = Program(phone, version, GEO, "QLightSensor")
    assert not program.served() and not program.lines("started")
    phone.start_daemon()
    program.assert_reads({GEO: truth_of(before, 0)[GEO]})
    assert not program.lines("started", "QLightSensor")
    phone.control("show ambient_light")
    program.assert_reads({"QLightSensor": (0, {"lux": 320})})

    phone.daemon.kill()
    for line in "QLightSensor stop", "QLightSensor start":
        program.tell(line)
    for line in after.command, "light 7":
        phone.control(line)
    phone.start_daemon()
    program.assert_reads({GEO: truth_of(after, 0)[GEO], "QLightSensor": (0, {"lux": 7})})
    program.assert_ends_well()


def test_a_phone_with_only_an_accelerometer(phone, version):
    phone.start_simulator("--sensors", "accel").control("pose 40 50 10")
    program = Program(phone.start_daemon(), version)
    assert program.served() == {
        "QAccelerometer", "QOrientationSensor", "QRotationSensor", "QTiltSensor"}
    assert program.about("QRotationSensor")["hasZ"] is False
    program.assert_reads({"QRotationSensor": (1, xyz([50, 10, 0]))})


def test_the_users_choice_of_a_backend_wins(phone, version, tmp):
    (tmp / "QtProject").mkdir()
    (tmp / "QtProject/Sensors.conf").write_text("[Default]\nQTiltSensor = generic.tilt\n")
    phone.start_simulator().control("pose 0 20 0")
    program = Program(phone.start_daemon(), version, "QTiltSensor", "QRotationSensor")
    assert program.about("QTiltSensor")["backend"] == "generic.tilt"
    assert program.about("QRotationSensor")["backend"] == "handset.rotation"
    # Qt's own tilt, on top of our accelerometer, means the same angles as ours.
    for pose in Pose(0, 20, 30), Pose(0, -130, 20):
        phone.control(pose.command)
        program.assert_reads({"QTiltSensor": (2, truth_of(pose, 0)["QTiltSensor"][1])})
