"""Real phones in known poses: every sensor against the truth, through every front end."""

import contextlib
import math
import os
import time

import numpy as np
import pytest

from rigs.desktop_bus import Bus, Client
from rigs.driver_service import Service
from rigs.harness import BUILD, wait_for
from rigs.ssc_rig import Rig
from rigs.stored_calibration import store_calibration
from rigs.testbed import Testbed

G, EARTH_FIELD = 9.80665, np.array([0, 20, -44])
NEGATION = "-1, 0, 0; 0, -1, 0; 0, 0, -1"
FUSION = "rotv,geomag_rv,game_rv,gravity,device_orient"

# postmarketOS's udev matrix, the gyroscope's bias in the phone's axes, and the hard iron.
PHONES = {
    "oneplus6t": ("-1, 0, 0; 0, 1, 0; 0, 0, -1", [0.021, 0.034, -0.009], [180, -190, 147]),
    "pixel3a": (None, [-0.006, 0.003, 0.012], [24, -57, 96]),
    "shift6mq": (NEGATION, [0.017, 0.026, -0.014], [-310, 95, 420]),
    "fairphone5": (NEGATION, [0.008, 0.005, -0.019], [77, 230, -165]),
}

# Heading, pitch and roll; Android's quadrant; and what a desktop calls it.
POSES = [((40, 50, 10), 0, "normal"), ((200, 10, 60), 3, "left-up"),
         ((300, -55, -5), 2, "bottom-up"), ((110, -10, -65), 1, "right-up")]
LEVELS = {"light": ([320], 0), "proximity": ([5], 0), "pressure": ([1013.25], 0.2),
          "temperature": ([31.5], 0.2), "step_counter": ([0], 0), "amd": ([1], 0), "hall": ([0], 0),
          "sar": ([0], 0)}
# These tell of events, not of a pose. Turning a phone on the spot is neither of the first two.
SILENT = {"step_detector", "significant_motion"}
TRIGGERS = {"tilt_detector", "stationary_detect", "motion_detect"}


def rotation(heading, pitch, roll):
    """From the phone's axes to east, north and up."""
    def about(axis, degrees):
        c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return np.roll(np.array([[1, 0, 0], [0, c, -s], [0, s, c]]), (axis, axis), (0, 1))

    return about(2, -heading) @ about(0, pitch) @ about(1, roll)


def matrix_of(x, y, z, w, *_):
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


def near(values, tolerance):
    return lambda read: len(read) >= len(values) and np.allclose(
        read[:len(values)], values, rtol=0, atol=tolerance + 1e-6)


def degrees_apart(a, b):
    return abs(math.remainder(a - b, 360))


def truth(phone, angles, quadrant):
    """For each type of sensor, a test of its values."""
    _, bias, iron = PHONES[phone]
    turn = rotation(*angles)
    up, field = turn[2], EARTH_FIELD @ turn
    tilt = [math.degrees(math.atan2(-up[1], up[2])), math.degrees(math.asin(up[0]))]

    def within_five_degrees(read):
        return np.trace(matrix_of(*read).T @ turn) >= 1 + 2 * math.cos(math.radians(5))

    return {kind: near(*level) for kind, level in LEVELS.items()} | {
        "accelerometer": near(G * up, 0.1), "gravity": near(G * up, 0.2),
        "linear_acceleration": near([0, 0, 0], 0.2), "gyroscope": near([0, 0, 0], 0.005),
        "gyroscope_uncalibrated": near(bias * 2, 0.005), "magnetic_field": near(field, 1.5),
        "magnetic_field_uncalibrated": near([*(field + iron), *iron], 1.5),
        "rotation_vector": within_five_degrees, "geomagnetic_rotation_vector": within_five_degrees,
        "game_rotation_vector": lambda read: near(up, 0.02)(matrix_of(*read)[2]),
        "heading": lambda read: degrees_apart(read[0], angles[0]) <= 5 and read[1] < 45,
        "orientation": lambda read: (degrees_apart(read[0], angles[0]) <= 5
                                     and near(tilt, 2)(read[1:])),
        "device_orientation": near([quadrant], 0)}


class Phone(Rig):
    def __init__(self, spawn, tmp, stack):
        super().__init__(spawn, tmp)
        self.stack, self.bus = stack, Bus(tmp)
        spawn(*self.bus.command).wait_for_log("guid=")

    def boot(self, *options, matrix=None, pose="90 0 0", node="fastrpc-sdsp", configuration=""):
        environment = dict(os.environ)
        if matrix:
            bed = self.stack.enter_context(Testbed())
            bed.add({}, {"ACCEL_MOUNT_MATRIX": matrix}, subsystem="misc", name=node)
            environment = bed.environment
        self.start_simulator(*options).hold(pose)
        self.start_daemon(configuration, "--dbus", env=environment | self.bus.environment)
        self.desktop = self.stack.enter_context(contextlib.closing(Client(self.bus)))
        return self

    def hold(self, pose):
        """The phone takes half a second to get there, by the same clock."""
        self.control(f"pose {pose}")
        time.sleep(0.55)

    def through_hal(self, source):
        """Android's place is taken by a second service, which loads the module."""
        settings = {"HANDSET_SOURCES": source, "HANDSET_STATE_DIR": str(self.directory / "hal")}
        return Service(self.directory, self.spawn, "--source", f"hal:{BUILD}/sensors.handset.so",
                       name="android", env=os.environ | settings)

    def wait_for_compass(self, degrees):
        def right():
            heard = self.desktop.heard.get("CompassHeading", -1)
            return heard >= 0 and degrees_apart(heard, degrees) <= 5

        wait_for(right, f"a compass heading of {degrees}")


@pytest.fixture
def phone(spawn, tmp):
    with contextlib.ExitStack() as stack:
        yield Phone(spawn, tmp, stack)


def assert_comes_true(stream, tests):
    """The newest readings must all be right at once, though a filter may take a moment."""
    waiting, deadline = dict(tests), time.monotonic() + 20
    while waiting:
        time.sleep(0.1)
        newest = {event["type"]: event["values"] for event in stream.events()}
        waiting = {kind: newest.get(kind) for kind, test in tests.items()
                   if kind not in newest or not test(newest[kind])}
        assert time.monotonic() < deadline, f"these stay wrong: {waiting}"


@pytest.mark.parametrize("name, without", [*((name, "") for name in PHONES), ("shift6mq", FUSION)])
def test_every_sensor_tells_the_true_pose_in_every_front_end(phone, name, without):
    phone.boot("--phone", name, "--without", without, matrix=PHONES[name][0])
    # Android has no udev, so the module gets a mended phone from the host's service.
    android = phone.through_hal(f"socket:{phone.socket}" if name == "oneplus6t"
                                else f"ssc:{phone.core_path}")
    kinds = phone.all_types()
    assert {sensor["type"] for sensor in android.sensors().values()} == kinds
    assert kinds >= set(truth(name, (0, 0, 0), 0)) - set(LEVELS)
    streams = [each.stream(*kinds, "--rate", 10) for each in (phone, android)]
    phone.desktop.call("ClaimAccelerometer")
    phone.desktop.call("ClaimCompass")

    for angles, quadrant, orientation in POSES:
        phone.hold(" ".join(map(str, angles)))
        tests = truth(name, angles, quadrant)
        for stream in streams:
            assert_comes_true(stream, {kind: tests[kind] for kind in kinds - SILENT - TRIGGERS})
        phone.desktop.wait_to_hear("AccelerometerOrientation", orientation)
        phone.wait_for_compass(angles[0])
    phone.control("trigger tilt")
    for stream in streams:
        assert stream.values(1, "tilt_detector") == [[1]]
        assert not SILENT & {event["type"] for event in stream.events()}


def test_a_phone_at_rest_is_stationary_and_not_in_motion(phone):
    stream = phone.boot("--phone", "pixel3a").stream("stationary_detect", "motion_detect")
    assert [(event["type"], event["values"]) for event in stream.wait(1)] == [
        ("stationary_detect", [1])]


@pytest.mark.parametrize("without", ["", "rotv", FUSION, f"{FUSION},gyro"])
def test_the_first_heading_is_right_with_300_microtesla_of_hard_iron(phone, without):
    phone.boot("--without", without).control("set mag_cal 200 -150 165")
    for kind in "heading", "orientation":
        (first,) = phone.read(kind, "--count", 1)
        assert degrees_apart(first["values"][0], 90) <= 5 and first["accuracy"] > 0
    android = phone.through_hal(f"ssc:{phone.core_path}")
    assert degrees_apart(android.values("heading")[0], 90) <= 5
    phone.desktop.call("ClaimCompass")
    wait_for(lambda: phone.desktop.signals, "the first heading")
    assert degrees_apart(phone.desktop.signals[0][1]["CompassHeading"], 90) <= 5

    phone.control("set mag_cal -40 120 10")
    phone.hold("200 0 0")
    phone.wait_for_compass(200)


@pytest.mark.parametrize("without", ["", FUSION])
def test_every_front_end_says_when_nobody_knows_north(phone, without):
    phone.boot("--phone", "fairphone5", "--without", without).control("accuracy 0")
    android = phone.through_hal(f"ssc:{phone.core_path}")
    (heading,) = phone.read("heading", "--count", 1)
    assert (heading["values"][1], heading["accuracy"]) == (180, 0)
    assert android.values("heading")[1] == 180
    assert android.values("rotation_vector")[4] >= math.pi / 2
    assert android.read("orientation")[0]["accuracy"] == 0
    phone.desktop.call("ClaimCompass")
    assert phone.desktop.get("CompassHeading") == -1
    phone.control("accuracy 3")
    phone.wait_for_compass(90)


def test_the_compass_forgets_north_when_the_core_does(phone):
    phone.boot().desktop.call("ClaimCompass")
    phone.wait_for_compass(90)
    phone.control("accuracy 0")
    phone.desktop.wait_to_hear("CompassHeading", -1)


@pytest.mark.parametrize("without, watchers", [
    ("", ["amd", "device_orient"]), ("device_orient", ["amd"]), ("amd", ["device_orient"])])
def test_a_still_phone_runs_no_accelerometer_and_still_sees_a_turn(phone, without, watchers):
    phone.boot("--without", without, pose="upright").desktop.call("ClaimAccelerometer")
    for pose, orientation in ("left-up", "left-up"), ("upright", "normal"):
        phone.wait_for_streams(*watchers)
        phone.control(f"pose {pose}")
        phone.desktop.wait_to_hear("AccelerometerOrientation", orientation)
    phone.desktop.close()
    phone.wait_for_streams()


@pytest.mark.parametrize("name, matrix, node, expected, quadrant", [
    # The rule of the OnePlus 6T, on a chip that lies the wrong way up.
    (None, "-1, 0, 0; 0, 1, 0; 0, 0, -1", "fastrpc-sdsp", [0, -G, 0], 2),
    # A quarter turn, as on the Xiaoxin Pad Pro.
    (None, "0, 1, 0; -1, 0, 0; 0, 0, -1", "fastrpc-adsp-secure", [-G, 0, 0], 3),
    # iio-sensor-proxy would multiply udev's matrix by the negated placement.
    ("oneplus6", "0, 1, 0; -1, 0, 0; 0, 0, 1", "fastrpc-sdsp", [G, 0, 0], 1),
    ("oneplus6", None, "", [0, G, 0], 0)])
def test_matrices_turn_the_whole_chip(phone, name, matrix, node, expected, quadrant):
    phone.boot(*["--phone", name] * bool(name), matrix=matrix, node=node, pose="upright")
    for kind in "accelerometer", "gravity":
        assert phone.read(kind, "--count", 1)[0]["values"] == pytest.approx(expected, abs=0.1)
    assert phone.read("device_orientation", "--count", 1)[0]["values"] == [quadrant]
    field = phone.read("magnetic_field", "--count", 1)[0]["values"]
    assert field == pytest.approx([0, -44, -20], abs=1.5)
    assert ("rotation_vector" in phone.types()) == (matrix is None)


def test_an_owners_matrix_that_made_up_for_udevs_is_not_applied_twice(phone):
    phone.boot("--phone", "oneplus6t", matrix=PHONES["oneplus6t"][0], pose="upright",
               configuration="[accelerometer]\nmount_matrix = 1, 0, 0; 0, -1, 0; 0, 0, -1\n")
    for kind in "accelerometer", "gravity":
        assert phone.read(kind, "--count", 1)[0]["values"] == pytest.approx([0, G, 0], abs=0.1)
    bias = phone.read("gyroscope_uncalibrated", "--count", 1)[0]["values"][3:]
    assert bias == pytest.approx(PHONES["oneplus6t"][1])
    assert phone.read("device_orientation", "--count", 1)[0]["values"] == [0]


def test_a_calibration_from_before_the_matrix_is_turned_with_the_axes(phone, tmp):
    store_calibration(tmp / "state", "ssc:gyro:lsm6dsm:0:uncalibrated", "bias 0.01 0.02 0.03\n")
    phone.boot("--phone", "oneplus6t", matrix=PHONES["oneplus6t"][0])
    assert "bias 0.01 -0.02 -0.03\n" in phone.dump()


def test_a_oneplus_6t_with_its_own_registry_needs_no_matrix(phone):
    phone.boot("--phone", "oneplus6t", "--distribution", "mobian", pose="90 50 0")
    up = phone.read("accelerometer", "--count", 1)[0]["values"]
    assert up == pytest.approx(G * rotation(90, 50, 0)[2], abs=0.1)
    assert degrees_apart(phone.read("heading", "--count", 1)[0]["values"][0], 90) <= 5


def test_a_quirk_takes_the_place_of_udevs_matrix(phone, tmp):
    (tmp / "quirks").mkdir()
    (tmp / "quirks/own.quirks").write_text(
        "[6T]\nmatch_source = ssc\nmatch_sensor = accelerometer\n"
        "mount_matrix = 1, 0, 0; 0, -1, 0; 0, 0, -1\n")
    phone.boot("--phone", "oneplus6t", matrix="0, 1, 0; -1, 0, 0; 0, 0, -1", pose="upright")
    for kind in "accelerometer", "gravity":
        assert phone.read(kind, "--count", 1)[0]["values"] == pytest.approx([0, G, 0], abs=0.1)
    assert "ssc:gyro:lsm6dsm:0: driver matrix 1, 0, 0; 0, -1, 0; 0, 0, -1" in phone.dump()


@pytest.mark.parametrize("matrix", ["1, 0; 0, 1", "1, 1, 0; 0, 1, 0; 0, 0, 1",
                                    "2, 0, 0; 0, 2, 0; 0, 0, 2"])
def test_a_wrong_matrix_is_explained_and_left_out(phone, matrix):
    phone.boot(matrix=matrix, pose="upright")
    assert f"ignoring ACCEL_MOUNT_MATRIX '{matrix}' of /dev/fastrpc-sdsp" in phone.daemon.log()
    assert "/etc/udev" in phone.daemon.log()
    assert phone.read("gravity", "--count", 1)[0]["values"] == pytest.approx([0, G, 0], abs=0.1)
