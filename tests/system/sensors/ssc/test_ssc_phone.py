"""The whole chain on the simulated phone: simulator, driver, service and command line."""

import csv
import gzip
import time

import numpy as np
import pytest

from rigs.harness import wait_for
from rigs.ssc_rig import Rig

MOTION = {"accelerometer": "a", "gyroscope": "g", "magnetic_field": "m"}


@pytest.fixture
def rig(spawn, tmp):
    return Rig(spawn, tmp)


def boot_time_ns():
    return time.clock_gettime_ns(time.CLOCK_BOOTTIME)


def test_a_pose_reads_right_with_the_bias_removed(rig):
    rig.start_simulator().start_daemon()
    rig.control("pose 90 0 0")
    still = rig.stream("amd")
    wait_for(lambda: still.values(1)[-1] == [1], "the phone to rest")
    expected = {"accelerometer": ([0, 0, 9.807], 0.1), "gyroscope": ([0, 0, 0], 0.006),
                "gyroscope_uncalibrated": ([0.012, -0.008, 0.005] * 2, 0.006),
                "magnetic_field": ([-20, 0, -44], 1.5), "gravity": ([0, 0, 9.807], 0.001),
                "magnetic_field_uncalibrated": ([11, -18, 0, 31, -18, 44], 1.5),
                "rotation_vector": ([0, 0, -0.7071, 0.7071, -1], 0.001)}
    stream = rig.stream(*expected, "--rate", 50)
    for kind, (values, tolerance) in expected.items():
        assert stream.values(1, kind)[0] == pytest.approx(values, abs=tolerance), kind


def test_the_mount_matrix_turns_samples(rig):
    rig.start_simulator().control("pose upright")
    rig.start_daemon("[gravity]\nmount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n")
    stream = rig.stream("gravity", "--rate", 25)
    wait_for(lambda: stream.values(1)[-1] == pytest.approx([9.807, 0, 0], abs=0.001), "x to be up")


def test_hardware_runs_only_while_someone_listens(rig):
    assert rig.start_simulator().start_daemon().streams() == {}
    slow = rig.stream("gyroscope", "--rate", 10, "--latency", 2000)
    assert rig.wait_for_streams("gyro", "gyro_cal")["gyro"] == "rate=10 batch_ms=2000 wake=0"
    fast = rig.stream("gyroscope_uncalibrated", "--rate", 100)
    wait_for(lambda: rig.streams()["gyro"] == "rate=100 batch_ms=0 wake=0", "the merged rate")
    fast.process.stop()
    wait_for(lambda: rig.streams()["gyro"] == "rate=10 batch_ms=2000 wake=0", "the slow rate")
    slow.process.stop()
    rig.wait_for_streams()


def test_changes_and_triggers(rig):
    rig.start_simulator().start_daemon()
    stream = rig.stream("light", "proximity", "significant_motion", "device_orientation")
    rig.wait_for_streams("ambient_light", "proximity", "sig_motion", "device_orient")
    for line in "light 12,5", "proximity near", "trigger sig_motion", "pose right-up":
        rig.control(line)
    assert stream.values(2, "light") == [[320], [12.5]]
    assert stream.values(2, "proximity") == [[5], [0]]
    assert stream.values(1, "significant_motion") == [[1]]
    wait_for(lambda: stream.values(1, "device_orientation")[-1] == [1], "x to be up")
    rig.wait_for_streams("ambient_light", "proximity", "device_orient")


def test_batches_are_evenly_spaced_on_the_boot_clock_and_wake_nobody_between(rig):
    rig.start_simulator().start_daemon()
    before, wake_ups = boot_time_ns(), rig.simulator.wake_ups()
    times = [each["t"] for each in rig.read("accelerometer", "--rate", 200, "--latency", 500,
                                            "--count", 200)]
    assert set(np.diff(times)) == {5_000_000}
    assert before < times[0] and times[-1] < boot_time_ns()
    assert rig.simulator.wake_ups() - wake_ups < 20


def test_nothing_is_polled_while_the_core_or_its_registry_is_late(rig):
    def assert_asleep():
        def sleeps_on():
            before = rig.daemon.wake_ups()
            time.sleep(0.3)
            return rig.daemon.wake_ups() == before

        wait_for(sleeps_on, "the service to sleep", seconds=8)

    rig.start_daemon()
    assert "handset-sim ssc --socket" in rig.daemon.log()
    assert_asleep()
    rig.start_simulator("--late", "registry,mag", "--sensors", "accel,mag")
    rig.daemon.wait_for_log("waiting for the sensor core to load its registry")
    assert_asleep()
    assert rig.types() == set()

    rig.control("show registry")
    wait_for(lambda: rig.types() == {"accelerometer"}, "the accelerometer")
    rig.control("show mag")
    wait_for(lambda: "magnetic_field" in rig.types(), "the late magnetometer")
    rig.control("hide accel")
    wait_for(lambda: "accelerometer" not in rig.types(), "the accelerometer to go")


@pytest.mark.parametrize("fault", ["restart", "crash", "kill", "error accel 4"])
def test_streams_resume_after_a_fault(rig, fault):
    sensors = rig.start_simulator().start_daemon().sensors()
    stream = rig.stream("accelerometer", "proximity", "--rate", 50)
    stream.wait(3, "accelerometer")
    running = rig.wait_for_streams("accel", "proximity")

    rig.simulator.kill() if fault == "kill" else rig.control(fault)
    if fault in ("crash", "kill"):
        wait_for(lambda: not rig.sensors(), "the sensors to go")
        rig.start_simulator() if fault == "kill" else rig.control("restart")
    after = boot_time_ns()
    wait_for(lambda: stream.events("accelerometer")[-1]["t"] > after, "new samples")
    assert rig.wait_for_streams("accel", "proximity") == running
    wait_for(lambda: rig.sensors() == sensors, "the same sensors and handles")
    times = [event["t"] for event in stream.events("accelerometer")]
    assert times == sorted(set(times))


def test_steps_go_on_counting_after_every_restart(rig):
    stream = rig.start_simulator().start_daemon().stream("step_counter")
    stream.wait(1)
    rig.control("set pedometer 40")
    stream.wait(2)
    rig.control("restart")
    stream.wait(3)
    rig.control("set pedometer 2")
    stream.wait(4)
    rig.control("restart")
    stream.wait(5)
    rig.control("set pedometer 5")
    assert stream.values(6) == [[0], [40], [40], [42], [42], [47]]


def test_malformed_and_unknown_events_cost_no_sample(rig):
    stream = rig.start_simulator().start_daemon().stream("accelerometer", "--rate", 100)
    stream.wait(1)
    for _ in range(20):
        rig.control("malformed")
        rig.control("unknown")
    wait_for(lambda: "malformed: 40" in rig.dump(), "the faults to be counted")
    assert set(np.diff([event["t"] for event in stream.wait(len(stream.events()) + 5)])) == {10**7}
    log = rig.daemon.log()
    assert "truncated" in log and "larger than any QMI message" in log and log.count("\n") < 40


def assert_plays(rig, path, rows, speed, *options):
    rig.start_simulator("--recording", path, "--speed", speed).start_daemon()
    wanted = {kind: [row for row in rows if row[prefix + "x"]] for kind, prefix in MOTION.items()}
    events = rig.read(*MOTION, *options, "--count", sum(map(len, wanted.values())))
    start = events[0]["t"] - float(wanted[events[0]["type"]][0]["t"]) * 1e9
    for kind, prefix in MOTION.items():
        played = [event for event in events if event["type"] == kind]
        assert np.array_equal(
            np.float32([event["values"] for event in played]),
            np.float32([[row[prefix + axis] for axis in "xyz"] for row in wanted[kind]]))
        errors = [event["t"] - start - float(row["t"]) * 1e9
                  for event, row in zip(played, wanted[kind])]
        assert np.abs(errors).max() <= 55, "more than the rounding to a tick"


def write_recording(path):
    with open(path, "w") as file:
        file.write("t,ax,ay,az,gx,gy,gz,mx,my,mz\n")
        for i in range(120):
            field = f"{i},5,6" if i % 4 == 0 else ",,"
            file.write(f"{7 + i * 0.00503 + i % 3 * 1e-4:.5f},{i},1,2,{-i},3,4,{field}\n")
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_recording_comes_out_as_it_went_in(rig, tmp):
    assert_plays(rig, tmp / "walk.csv", write_recording(tmp / "walk.csv"), 1)
    assert "rotation_vector" not in rig.types()


def test_a_sensor_that_joins_late_gets_the_first_row_too(rig, tmp):
    write_recording(tmp / "walk.csv")
    rig.start_simulator("--recording", tmp / "walk.csv", "--speed", 10).start_daemon()
    first = rig.stream("accelerometer").wait(20)[0]
    late = rig.read("gyroscope", "--count", 120)
    assert [event["values"][0] for event in late] == [-i for i in range(120)]
    assert late[0]["t"] == first["t"]


def test_a_real_recording_comes_out_as_it_went_in(rig, data):
    path = data("motion/phone_nexus5_texting_g.csv.gz")
    with gzip.open(path, "rt") as file:
        rows = list(csv.DictReader(file))
    # The latency buys a queue in the service for what a busy machine does not read in time.
    assert_plays(rig, path, rows, 16, "--latency", 120000)
