"""The source smgr on the simulated Fairphone 3: values, times, reports and faults."""

import os
import time

import pytest
from pytest import approx

from rigs.harness import run_json, wait_for
from rigs.logind import Logind, held_files, start_bus
from rigs.smgr_rig import Q16, REAL_POSES, indication, off_by

USUAL = {"accelerometer", "gyroscope_uncalibrated", "magnetic_field_uncalibrated", "light",
         "proximity", "temperature"}


def newest(stream, kind=None):
    return stream.values(1, kind)[-1]


@pytest.mark.parametrize("options", [(), ("--long-results",)])
def test_the_sensors_are_listed_with_either_length_of_result(rig, options):
    rig.start_simulator("--with", "pressure", "--with", "hall", *options).start_daemon()
    assert rig.types() == USUAL | {"pressure"}
    assert {"heading", "rotation_vector", "magnetic_field", "gyroscope"} <= rig.all_types()
    assert "HALL_EFFECT\n    not offered" in rig.dump()
    assert rig.read("pressure", "--count", 1)[0]["values"] == [1013.25]
    assert rig.read("temperature", "--count", 1)[0]["values"] == [31.5]


def test_a_tablet_with_light_but_no_proximity(rig):
    rig.start_simulator("--without", "proximity").start_daemon()
    assert rig.types() == USUAL - {"proximity"}
    assert rig.read("light", "--count", 1)[0]["values"] == [320]


def test_a_real_phones_readings(rig):
    stream = rig.start_simulator().start_daemon().stream(
        "accelerometer", "light", "proximity", "--rate", 50)
    for sent, android in REAL_POSES.values():
        rig.force("accel", sent)
        wait_for(lambda: newest(stream, "accelerometer") == approx(android, abs=1e-4), android)
    for sensor, sent, value in [
        ("light", "720896 30 0", 11), ("proximity", "65536 1713 0", 0),
        ("proximity", "0 546 0", 5), ("proximity", "65536 2714 0", 0),
        ("light", f"{50000 * Q16 - 2**32} 0 0", 50000),
    ]:
        rig.control(f"raw {sensor} {sent}")
        wait_for(lambda: newest(stream, sensor) == [value], f"{sensor} {value}")


def test_the_gyroscope_and_the_field_are_in_androids_axes_and_units(rig):
    rig.start_simulator().start_daemon()
    rig.force("gyro", (0.2, 0.1, -0.3))
    rig.force("mag", (0.2, 0.1, 0.4))
    for sensor, values in (("gyroscope_uncalibrated", [0.1, 0.2, 0.3, 0, 0, 0]),
                           ("magnetic_field_uncalibrated", [10, 20, -40, 0, 0, 0])):
        assert rig.read(sensor, "--count", 1)[0]["values"] == approx(values, abs=2e-3)


def test_the_compass_learns_the_hard_iron(rig):
    stream = rig.start_simulator().start_daemon().stream("heading", "magnetic_field", "--rate", 50)
    stream.wait(5, "magnetic_field")
    rig.turn_about(lambda: time.sleep(0.7))
    for heading in 90, 200:
        rig.control(f"pose {heading} 0 0")
        count = len(stream.events("heading"))
        stream.wait(count + 50, "heading")
        wait_for(lambda: off_by(newest(stream, "heading")[0], heading) < 3, f"{heading} degrees")
    field = newest(stream, "magnetic_field")
    assert sum(value**2 for value in field) ** 0.5 == approx(48.3, abs=2)


@pytest.mark.parametrize("asked, given", [(1, 10), (12, 15), (25, 25), (30, 40), (200, 50)])
def test_the_rate_is_a_listed_one_and_not_above_the_highest(rig, asked, given):
    rig.start_simulator().start_daemon().stream("accelerometer", "--rate", asked)
    assert rig.wait_for_streams("accel") == {"accel": f"rate={given}"}


def test_timestamps_run_on_across_the_wrap(rig):
    rig.start_simulator().start_daemon()
    rig.control(f"ticks {2**32 - 32768}")
    before = time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    events = rig.read("accelerometer", "--rate", 50, "--count", 100)
    times = [event["t"] for event in events]
    steps = sorted(later - earlier for earlier, later in zip(times, times[1:]))
    assert before < times[0] and times[-1] < time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    assert steps[0] > 0 and steps[-1] < 41e6 and steps[50] == approx(20e6, abs=1e5)


def test_a_batch_is_spread_at_the_sampling_rate(rig):
    rig.start_simulator().start_daemon()
    stream = rig.stream("magnetic_field_uncalibrated", "--rate", 10)
    stream.wait(1)
    rig.control("drop")
    time.sleep(0.5)
    batch = indication(0x14, 0, 7, *[(0, step * Q16, 0) for step in (7, 8, 9)])
    rig.control(f"send {batch.hex()}")
    wait_for(lambda: any(values[0] == 900 for values in stream.values(1)), "the batch")
    times = [event["t"] for event in stream.events() if event["values"][0] >= 700]
    assert [times[1] - times[0], times[2] - times[1]] == approx([1e8, 1e8], abs=1e5)


def test_clients_that_come_and_go_cause_no_churn(rig):
    rig.start_simulator().start_daemon()
    for lux in range(1, 11):
        rig.control(f"light {lux}")
        assert rig.read("light", "--count", 1)[0]["values"] == [lux]
        assert rig.read("accelerometer", "--rate", 50 if lux % 2 else 10, "--count", 1)
    rig.wait_for_streams()
    counts = rig.counts()
    # A stall of this machine can let a report end between two clients.
    assert 2 <= counts["deletions"] <= 4 and counts["additions"] <= 6
    assert "is now ignored" not in rig.simulator.log()


def test_a_report_slows_down_once_the_fast_client_has_left(rig):
    rig.start_simulator().start_daemon().stream("gyroscope_uncalibrated", "--rate", 10).wait(1)
    rig.read("gyroscope_uncalibrated", "--rate", 100, "--count", 3)
    assert rig.counts()["additions"] >= 2
    wait_for(lambda: rig.streams() == {"gyro": "rate=10"}, "the slower rate")
    assert rig.counts()["deletions"] == 0


@pytest.mark.parametrize("faults, message", [
    (["restart"], "went away"),
    (["drop"], "accel is silent"),
    (["hang", "drop"], "does not answer"),
    (["refuse 2", "restart"], "refused to start its accel: error 4"),
])
def test_streams_resume_after_a_fault(rig, faults, message):
    stream = rig.start_simulator().start_daemon().stream("accelerometer", "light", "--rate", 25)
    stream.wait(3, "accelerometer")
    for fault in faults:
        rig.control(fault)
    rig.daemon.wait_for_log(message)
    events = stream.wait(len(stream.events("accelerometer")) + 10, "accelerometer")
    times = [event["t"] for event in events]
    assert times == sorted(set(times))
    assert rig.streams()["accel"] == "rate=25"


def test_a_lost_request_is_noticed_although_a_later_one_is_answered(rig):
    rig.start_simulator().start_daemon()
    wait_for(lambda: rig.types() == USUAL, "the sensors")
    rig.control("light 77")
    rig.control("lose")
    stream = rig.stream("light", "proximity")
    assert stream.values(1, "light") == [[77]]
    assert "does not answer" in rig.daemon.log()


def test_a_late_manager_is_found_and_a_killed_one_replaced(rig):
    rig.start_daemon().daemon.wait_for_log("Start one with: handset-sim smgr")
    for _ in range(2):
        rig.start_simulator()
        wait_for(lambda: rig.types() == USUAL, "the sensors")
        rig.simulator.kill()
        wait_for(lambda: not rig.types(), "the sensors to go")


def test_malformed_messages_are_logged_and_dropped(rig):
    stream = rig.start_simulator().start_daemon().stream("accelerometer", "--rate", 50)
    stream.wait(1)
    rig.control("malformed")
    rig.daemon.wait_for_log("dropped a malformed", 3)
    for values in stream.values(len(stream.events()) + 5):
        assert sum(value**2 for value in values) ** 0.5 == approx(9.8, abs=0.4)
    assert "restarts: 0; malformed: 2" in rig.dump()


def test_only_proximity_runs_through_suspend(rig, spawn, tmp):
    address = f"unix:path={tmp}/bus"
    start_bus(spawn, address)
    logind = Logind(address)
    rig.start_simulator().start_daemon(env=os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": address})
    wait_for(lambda: "sleep-lock" in held_files(rig.daemon.pid), "the service to take the lock")
    stream = rig.stream("accelerometer", "light", "proximity", "--rate", 50)
    running = rig.wait_for_streams("accel", "light", "proximity")
    logind.prepare_for_sleep(True)
    wait_for(lambda: "sleep-lock" not in held_files(rig.daemon.pid), "the service to let go")
    assert set(rig.streams()) == {"proximity"}
    rig.control("light 7")
    logind.prepare_for_sleep(False)
    assert rig.wait_for_streams(*running) == running
    wait_for(lambda: newest(stream, "light") == [7], "the light after the sleep")
    assert "is now ignored" not in rig.simulator.log()


def test_the_sensors_are_described_as_the_manager_does(rig):
    rig.start_simulator().start_daemon()
    sensors = {sensor["id"]: sensor for sensor in run_json(*rig.command("list"))[0]}
    accelerometer, field = sensors["smgr:accel:0"], sensors["smgr:mag:20"]
    assert accelerometer["name"] == "Simulated accelerometer"
    assert (accelerometer["min_period_ns"], accelerometer["max_period_ns"]) == (2e7, 1e8)
    assert (accelerometer["max_range"], field["max_range"]) == approx((78.4532, 4912), rel=1e-4)
    assert sensors["smgr:proximity:40"]["max_range"] == 5
