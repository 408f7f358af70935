"""The MediaTek driver on the simulator's nodes of sensors-1.0."""

import os
import time

import pytest

from rigs.harness import run, run_json, wait_for
from rigs.mediatek_phone import Phone

pytestmark = pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="needs /dev/fuse")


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


@pytest.mark.parametrize("kernel", ["hub", "no-hub"])
def test_what_a_crash_left_running_is_stopped(tmp, spawn, kernel):
    phone = Phone(tmp, spawn, "--kernel", kernel)
    sensors = "accelerometer", "light", "proximity"
    stream = phone.service.stream(*sensors)
    for sensor in sensors:
        phone.wait_for_state(sensor, "on")
    phone.service.process.kill()
    stream.process.kill()
    assert all(phone.tell(f"show {sensor}").startswith("on") for sensor in sensors)
    phone.start().stream("gyroscope_uncalibrated").wait(1)
    phone.wait_for_state("gyroscope", "on")
    assert [phone.tell(f"show {sensor}") for sensor in sensors] == ["off"] * 3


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


def types(phone):
    return {sensor.removeprefix("mediatek:") for sensor in phone.service.sensors()}


@pytest.mark.parametrize("kernel, step", [("ak09918", 0.15), ("ak09911", 0.6)])
def test_a_compass_without_a_hub_gives_chip_counts(tmp, spawn, kernel, step):
    phone = Phone(tmp, spawn, "--kernel", kernel)
    phone.tell("set magnetic_field 0 28.8 -38.4")
    assert phone.service.values("magnetic_field") == pytest.approx([0, 28.8, -38.4])
    compass = phone.service.sensors()["mediatek:magnetic_field_uncalibrated"]
    assert (compass["name"], compass["resolution"]) == (kernel, pytest.approx(step / 100))


@pytest.mark.parametrize("kernel", ["hub", "hub-4.4"])
def test_a_hubs_bias_is_added_back(tmp, spawn, kernel):
    Phone(tmp, spawn, "--kernel", kernel).check_bias()


def test_the_hubs_bias_reaches_the_filter(phone):
    """The field is level and along x, so the phone points west; uncorrected, it would not."""
    phone.tell("set magnetic_field 22 0 -42")
    phone.tell("bias magnetic_field -30 60 0")
    stream = phone.service.stream("heading", "--rate", 10)
    wait_for(lambda: any(abs(event["values"][0] - 270) < 3 and event["accuracy"] > 0
                         for event in stream.events()), "the heading")


@pytest.mark.parametrize("options", [
    ("--kernel", "ak09918"), ("--without", "step_counter", "--without", "step_detector")])
def test_handset_counts_the_steps_that_the_hardware_does_not(tmp, spawn, options):
    phone = Phone(tmp, spawn, *options)
    wait_for(lambda: "significant_motion" in types(phone))
    assert not {"step_counter", "step_detector"} & types(phone)
    assert phone.service.values("virtual:step_counter") == [0]


def test_the_configuration_can_vouch_for_a_sensor(tmp, spawn):
    (tmp / "conf").write_text("[mediatek]\nalso_has = Step_Counter, rgbw\n")
    phone = Phone(tmp, spawn, "--kernel", "ak09918", "--with", "step_counter", "--with", "rgbw",
                  service=("--config", tmp / "conf"))
    assert phone.service.values("mediatek:rgbw") == [10, 20, 30, 40]
    phone.check_event("step_counter", 12)
    assert "step_detector" not in types(phone)


def test_the_list_is_corrected_when_a_late_hub_has_started(tmp, spawn):
    phone = Phone(tmp, spawn, "--late", "--without", "gyroscope", "--without", "magnetic_field")
    stream = phone.service.stream("accelerometer")
    phone.service.process.wait_for_log("cannot start the MediaTek sensor m_acc_misc")
    phone.tell("start")
    stream.wait_for_values(0, 0, 9.807)
    wait_for(lambda: "wake_gesture" in types(phone))
    (listed,) = run_json(*phone.service.command("list"))
    assert not [sensor["id"] for sensor in listed
                if any(word in sensor["id"] for word in ("gyro", "magnetic", "gravity", "rotation"))]


def test_only_the_gestures_with_a_driver_are_listed_and_they_fire(tmp, spawn):
    phone = Phone(tmp, spawn, "--with", "sar", "--with", "device_orientation")
    assert types(phone) == phone.USUAL | {"sar", "device_orientation"}
    phone.check_gestures()
    phone.check_event("device_orientation", 3)
    phone.check_event("sar", 1, 20, 300)


def test_humidity_and_the_hubs_fusion(tmp, spawn):
    phone = Phone(tmp, spawn, "--kernel", "hub-4.4", "--with", "rotation_vector")
    assert phone.service.values("relative_humidity") == [45.5]
    assert "gravity" not in types(phone)
    phone.check_rotation()


def test_the_factorys_calibration_goes_to_the_hub(tmp, spawn):
    phone = Phone(tmp, spawn, "--late", files=Phone.FACTORY)
    phone.tell("start")
    wait_for(lambda: "wake_gesture" in types(phone))
    phone.check_calibration(magnetic_field="")


@pytest.mark.parametrize("content, words, message", [
    ('\ufeff{\r\n "ALS_CALI" : [ 1234 ]\r\n}'.encode("utf-16-le"), "1234", ""),
    (b'{"als_cali": [12', "", 'als_cali.json is not used: "als_cali" is no array of 1 integers'),
    (b" " * 9000, "", "als_cali.json is not used"),
], ids=["utf-16", "cut", "huge"])
def test_a_calibration_file_is_taken_whole_or_not_at_all(tmp, spawn, content, words, message):
    phone = Phone(tmp, spawn, files={"als_cali": content})
    assert phone.service.values("light") == [120]
    assert phone.tell("calibration light") == words
    assert message in phone.service.process.log()
