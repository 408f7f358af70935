"""The MediaTek driver on the simulator's hf_manager, as a file. tests/kernel has the device."""

import os
import struct
import time

import pytest

from rigs.harness import run, wait_for
from rigs.mediatek_phone import Phone

pytestmark = pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="needs /dev/fuse")


@pytest.fixture
def phone(tmp, spawn):
    return Phone(tmp, spawn, "--kernel", "hf")


@pytest.mark.parametrize("kernel", ["hf", "hf-old", "hf-xiaomi", "hf-motorola", "hf-tablet",
                                    "hf-no-ioctl"])
def test_each_kernels_sizes_are_found(tmp, spawn, kernel):
    Phone(tmp, spawn, "--kernel", kernel, files=Phone.FACTORY).check_hf_manager()


@pytest.mark.parametrize("kernel", ["hf", "hf-old"])
def test_the_bias_comes_in_records_or_behind_the_samples(tmp, spawn, kernel):
    Phone(tmp, spawn, "--kernel", kernel).check_bias()


def test_gestures_steps_and_fusion(tmp, spawn):
    phone = Phone(tmp, spawn, "--kernel", "hf", "--with", "rotation_vector", "--with", "pressure")
    phone.check_gestures()
    phone.check_event("step_counter", 4711)
    phone.check_rotation()
    assert phone.service.values("pressure") == [1013.25]


def test_each_of_a_sensors_two_forms_has_its_flush_answered(phone):
    flushes = [phone.service.batch(f"mediatek:gyroscope{form}") for form in ("", "_uncalibrated")]
    phone.wait_for_state("gyroscope", "on")
    for flush in flushes:
        time.sleep(0.3)
        assert len(flush()) >= 2
    assert "did not answer" not in phone.service.process.log()


@pytest.mark.parametrize("kernel", ["hf", "hf-old"])
def test_nothing_is_listed_before_the_hub_has_started(tmp, spawn, kernel):
    phone = Phone(tmp, spawn, "--kernel", kernel, "--late", files=Phone.FACTORY)
    phone.service.process.wait_for_log("waiting for MediaTek's sensor hub")
    assert not phone.service.sensors()
    phone.tell("start")
    wait_for(phone.service.sensors, "the sensors")
    phone.check_calibration()
    assert phone.service.values("light") == [120]


def test_what_a_crash_left_running_is_stopped_but_the_vendors_hal_goes_on(phone):
    with open(phone.root / "dev/hf_manager", "r+b", buffering=0) as vendor:
        assert vendor.write(struct.pack("=BBBxqq32x", 4, 1, 16, 20_000_000, 0)) == 0
        stream = phone.service.stream("accelerometer", "gyroscope", "--rate", 10)
        stream.wait(1)
        phone.wait_for_state("accelerometer", "on")
        phone.service.process.kill()
        stream.process.kill()  # or it would subscribe again
        assert phone.tell("show accelerometer").startswith("on")
        phone.start()
        phone.wait_for_state("gyroscope", "on 20000000")
        phone.wait_for_state("accelerometer", "off")


def test_a_stream_resumes_after_the_hub_failed(phone):
    stream = phone.service.stream("accelerometer", "--rate", 50)
    stream.wait(1)
    phone.tell("fail on")
    phone.service.process.wait_for_log("cannot read the MediaTek sensor hf_manager: Input/output")
    phone.tell("set accelerometer 0 9 0")
    phone.tell("fail off")
    stream.wait_for_values(0, 9, 0)


def test_doctor_finds_the_node(tmp):
    (tmp / "dev").mkdir()
    (tmp / "dev/hf_manager").touch()
    lines = run("handset", "doctor", "--system-root", tmp, status=None).stdout.splitlines()
    (line,) = [line for line in lines if "MediaTek" in line]
    assert "/dev/hf_manager" in line and "absent" not in line
