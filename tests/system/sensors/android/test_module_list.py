"""The module's fixed list, when sources are slow. Android's place is taken by a second service."""

import os
import time

import pytest

from rigs.driver_service import Service
from rigs.harness import BUILD, control, wait_for

HEADING = "handset sensor list 1\n"


class Android:
    def __init__(self, spawn, tmp, *sources):
        self.service = Service(tmp, spawn, "--source", f"hal:{BUILD}/sensors.handset.so",
                               env=os.environ | {"HANDSET_SOURCES": " ".join(sources),
                                                 "HANDSET_STATE_DIR": str(tmp / "hal")})

    def fixed_list(self):
        """Here a fixed sensor's id ends in its handle, and a dynamic one's in its UUID."""
        return {name for name in wait_for(self.service.sensors, "the list", 60)
                if len(name.split(":")[-1]) < 32}

    def types(self):
        return {name.split(":")[1] for name in self.fixed_list()}


def start_core(spawn, tmp, *options):
    core = spawn("handset-sim", "ssc", "--socket", tmp / "ssc", "--control", tmp / "control", *options)
    core.wait_for_log("ready")
    control(tmp / "control", "pose upright")
    return core


@pytest.mark.parametrize("late, seconds", [("accel", 0.7), ("registry", 11)])
def test_a_first_run_waits_for_its_source(spawn, tmp, late, seconds):
    start_core(spawn, tmp, "--late", late)
    android = Android(spawn, tmp, f"ssc:{tmp}/ssc")
    time.sleep(seconds)
    control(tmp / "control", f"show {late}")
    assert android.types() >= {"accelerometer", "gyroscope", "light", "gravity", "heading"}


def test_the_last_runs_sensors_are_listed_and_silent_until_they_are_back(spawn, tmp):
    core = start_core(spawn, tmp)
    android = Android(spawn, tmp, f"ssc:{tmp}/ssc")
    first = android.fixed_list()
    android.service.process.kill()
    core.stop()

    start_core(spawn, tmp, "--late", "accel")
    android = Android(spawn, tmp, f"ssc:{tmp}/ssc")
    assert android.fixed_list() == first
    assert "is listed from the last run" in android.service.process.log()
    streams = [android.service.stream(kind, "--rate", 50) for kind in ("accelerometer", "gravity")]
    android.service.wait_until_running(2)
    assert not streams[0].events()
    control(tmp / "control", "show accel")
    for stream in streams:
        assert stream.wait(5)[-1]["values"] == pytest.approx([0, 9.81, 0], abs=0.3)
    assert set(android.service.sensors()) == first


def test_a_sensor_that_missed_the_list_is_in_the_next(spawn, tmp):
    start_core(spawn, tmp, "--late", "pressure")
    android = Android(spawn, tmp, f"ssc:{tmp}/ssc")
    assert "pressure" not in android.types()
    control(tmp / "control", "show pressure")
    wait_for(lambda: "\tpressure\t" in (tmp / "hal/sensor-list").read_text())
    android.service.process.kill()
    control(tmp / "control", "hide pressure")
    assert "pressure" in Android(spawn, tmp, f"ssc:{tmp}/ssc").types()


@pytest.mark.parametrize("content, message, is_kept", [
    (HEADING + "ssc:gone\tlight\n", "line 2: this describes no sensor", False),
    ("\0\0\0", "this is no list of sensors", False),
    ("handset sensor list 2\nanything\n", "a later version of Handset wrote this", True),
])
def test_a_file_that_cannot_be_used_is_named(spawn, tmp, content, message, is_kept):
    (tmp / "hal").mkdir()
    (tmp / "hal/sensor-list").write_text(content)
    start_core(spawn, tmp)
    android = Android(spawn, tmp, f"ssc:{tmp}/ssc")
    assert "accelerometer" in android.types()
    assert message in android.service.process.log()
    saved = (tmp / "hal/sensor-list").read_text()
    assert saved == content if is_kept else saved.startswith(HEADING + "ssc:")
