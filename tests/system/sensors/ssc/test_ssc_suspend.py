"""Streams across suspend, and on firmware that takes the CPU to be asleep for good."""

import os

import pytest

from rigs.harness import wait_for
from rigs.logind import Logind, held_files, start_bus
from rigs.ssc_rig import Rig


@pytest.fixture
def rig(spawn, tmp):
    return Rig(spawn, tmp)


@pytest.fixture
def logind(rig, spawn, tmp):
    address = f"unix:path={tmp}/bus"
    start_bus(spawn, address)
    made = Logind(address)
    rig.start_simulator().start_daemon(env=os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": address})
    return made


def suspend(rig, logind):
    wait_for(lambda: "sleep-lock" in held_files(rig.daemon.pid), "the service to take the lock")
    logind.prepare_for_sleep(True)
    wait_for(lambda: "sleep-lock" not in held_files(rig.daemon.pid), "the service to let go")


def test_only_wake_up_streams_run_through_suspend(rig, logind):
    stream = rig.stream("gyroscope", "light", "proximity", "--rate", 50)
    running = rig.wait_for_streams("gyro", "gyro_cal", "ambient_light", "proximity")
    for lux in 7, 8:
        suspend(rig, logind)
        assert set(rig.streams()) == {"proximity"}
        rig.control(f"light {lux}")
        count = len(stream.events("gyroscope"))
        logind.prepare_for_sleep(False)
        assert rig.wait_for_streams(*running) == running
        stream.wait(count + 5, "gyroscope")
        wait_for(lambda: stream.values(1, "light")[-1] == [lux], "the light after the sleep")


def test_steps_are_counted_through_suspend_and_told_after_it(rig, logind):
    stream = rig.stream("step_counter", "proximity")
    running = rig.wait_for_streams("pedometer", "proximity")
    told = [[0]]
    for steps, nearness in (40, "near"), (95, "far"):
        stream.wait(len(told), "step_counter")
        heard = len(stream.wait(1, "proximity"))
        suspend(rig, logind)
        assert rig.streams()["pedometer"] == "rate=0 batch_ms=3.6e+06 wake=0"
        rig.control(f"set pedometer {steps}")
        # Whatever the core sent for the steps would come before this.
        rig.control(f"proximity {nearness}")
        wait_for(lambda: len(stream.events("proximity")) > heard, "the proximity event")
        assert stream.values(1, "step_counter") == told
        logind.prepare_for_sleep(False)
        told.append([steps])
        assert stream.values(len(told), "step_counter") == told
        wait_for(lambda: rig.streams() == running, "the streams as they were")


def test_a_batch_is_fetched_before_suspend(rig, logind):
    stream = rig.stream("accelerometer", "--rate", 200, "--latency", 600000)
    assert "batch_ms=15000" in rig.wait_for_streams("accel")["accel"]
    rig.read("light", "--count", 1)
    rig.read("pressure", "--rate", 25, "--count", 2)
    suspend(rig, logind)
    wait_for(lambda: "accel: off" in rig.dump() and stream.process.stop() == 0)
    assert stream.events()


def test_a_stream_that_begins_during_suspend_waits_for_its_end(rig, logind):
    suspend(rig, logind)
    rig.control("restart")
    stream = wait_for(lambda: "proximity" in rig.types() and "accelerometer" in rig.types()
                      and rig.stream("accelerometer", "proximity"))
    stream.wait(1, "proximity")
    assert set(rig.streams()) == {"proximity"}
    logind.prepare_for_sleep(False)
    stream.wait(1, "accelerometer")


def test_a_silent_stream_is_asked_for_again_with_wake_up(rig):
    stream = rig.start_simulator("--asleep").start_daemon().stream("accelerometer", "light")
    assert stream.values(1, "light") == [[320]]
    stream.wait(3, "accelerometer")
    rig.stream("pressure")
    assert all("wake=1" in each for each in
               rig.wait_for_streams("accel", "ambient_light", "pressure").values())
