"""The MediaTek driver on the simulator's nodes."""

import os
import time

import pytest

from rigs.driver_service import Service
from rigs.harness import control, run, wait_for

pytestmark = pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="needs /dev/fuse")


class Phone:
    def __init__(self, tmp, spawn, *options):
        self.root, self.control = tmp / "root", tmp / "control"
        self.root.mkdir()
        places = ("--root", self.root, "--control", self.control)
        spawn("handset-sim", "mediatek", *places, *options).wait_for_log("ready")
        self.service = Service(tmp, spawn, "--source", f"mediatek:{self.root}")

    def tell(self, line):
        return control(self.control, line)

    def wait_for_state(self, sensor, state):
        wait_for(lambda: self.tell(f"show {sensor}").startswith(state), f"{sensor} to be {state}")


@pytest.fixture
def phone(tmp, spawn):
    return Phone(tmp, spawn)


@pytest.mark.parametrize("options", [(), ("--no-hub",)])
def test_units_on_both_kernels(tmp, spawn, options):
    phone = Phone(tmp, spawn, *options)
    phone.tell("set accelerometer 1.5 -2 9.25")
    phone.tell("set gyroscope 0.5 0 -1")
    expected = {
        "accelerometer": [1.5, -2, 9.25],
        "gyroscope_uncalibrated": [0.5, 0, -1, 0, 0, 0],
        "magnetic_field_uncalibrated": [0, 22, -42, 0, 0, 0],
        "light": [120],
        "proximity": [5],
    } | ({"pressure": [1013.25]} if options else {})

    # Twice, because the kernel forgets the period in between.
    for _ in range(2):
        for sensor, values in expected.items():
            assert phone.service.values(f"mediatek:{sensor}") == pytest.approx(values), sensor
    for sensor in "accelerometer", "gyroscope", "magnetic_field", "light", "proximity":
        phone.wait_for_state(sensor, "off")

    sensors = phone.service.sensors()
    accelerometer = sensors["mediatek:accelerometer"]
    assert ("mediatek:pressure" in sensors) == bool(options)
    assert accelerometer["name"] == ("accelerometer" if options else "simulated-accel1")
    assert accelerometer["fifo_max_events"] == (0 if options else 1024)


def test_batches_keep_their_stamps(phone):
    stream = phone.service.stream("mediatek:accelerometer", "--rate", 100, "--latency", 200)
    phone.wait_for_state("accelerometer", "on 10000000 190000000")
    times = [event["t"] for event in stream.wait(40)]
    assert {later - earlier for earlier, later in zip(times, times[1:])} == {10_000_000}


def test_a_flush_empties_the_hubs_fifo(phone):
    flush = phone.service.batch("mediatek:accelerometer")
    phone.wait_for_state("accelerometer", "on")
    time.sleep(0.3)
    assert len(flush()) >= 3


def test_what_an_earlier_user_left_in_the_queue_is_dropped(phone):
    files = phone.root / "sys/class/sensor/m_ps_misc"
    (files / "psbatch").write_text("7,0,200000000,0")
    (files / "psactive").write_text("1")
    phone.tell("set proximity 0")
    (files / "psactive").write_text("0")
    phone.tell("set proximity 5")

    stream = phone.service.stream("proximity")
    stream.wait_for_values(5)
    phone.tell("set proximity 0")
    stream.wait_for_values(0)
    assert [event["values"] for event in stream.events()] == [[5], [0]]


def test_three_sensors_share_the_step_node(phone):
    kinds = "step_counter", "step_detector", "significant_motion"
    streams = [phone.service.stream(f"mediatek:{kind}") for kind in kinds]
    for kind, value, stream in zip(kinds, (42, 1, 1), streams):
        phone.wait_for_state(kind, "on")
        phone.tell(f"set {kind} {value}")
        stream.wait_for_values(value)
    phone.wait_for_state("significant_motion", "off")
    assert [len(stream.events()) for stream in streams] == [1, 1, 1]

    streams[0].stop()
    phone.wait_for_state("step_counter", "off")
    assert phone.tell("show step_detector").startswith("on")
    assert phone.service.values("mediatek:step_counter") == [42]


def test_a_stream_resumes_after_the_hub_failed(phone):
    stream = phone.service.stream("mediatek:accelerometer", "--rate", 50)
    stream.wait(1)
    phone.tell("fail on")
    phone.service.process.wait_for_log("cannot read the MediaTek sensor m_acc_misc: Input/output")
    phone.tell("set accelerometer 0 9 0")
    phone.tell("fail off")
    stream.wait_for_values(0, 9, 0)


def test_a_sensor_is_stopped_even_if_the_hub_refuses_at_first(phone):
    stream = phone.service.stream("mediatek:light")
    stream.wait(1)
    phone.tell("fail on")
    stream.stop()
    phone.service.process.wait_for_log("cannot stop the MediaTek sensor m_als_misc")
    phone.tell("fail off")
    phone.wait_for_state("light", "off")


def test_ending_the_service_turns_sensors_off(phone):
    phone.service.stream("mediatek:accelerometer").wait(1)
    assert phone.service.process.stop() == 0
    assert phone.tell("show accelerometer") == "off"


def test_a_machine_without_the_nodes_is_told_so(tmp):
    result = run("handset-sensord", "--socket", tmp / "s", "--source", f"mediatek:{tmp}", status=1)
    assert "there is no node such as dev/m_acc_misc" in result.stderr
