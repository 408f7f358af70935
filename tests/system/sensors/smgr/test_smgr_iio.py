"""The IIO devices of the Sensor Manager's kernel driver, alone and beside the source smgr."""

import os
import struct
import time

import pytest
from pytest import approx

from rigs.driver_service import Service
from rigs.harness import wait_for
from rigs.smgr_rig import Q16
from rigs.testbed import Testbed

MATRIX = "0, -1, 0; -1, 0, 0; 0, 0, 1"


def add_device(bed, name, channel, attributes, one_parent):
    has_axes = name in ("accel", "gyro", "mag")
    channels = [f"{channel}_{axis}" for axis in "xyz"] if has_axes else [channel]
    kinds = [(each, i, f"le:{'us'[has_axes]}32/32>>0") for i, each in enumerate(channels)]
    files = {"name": f"qcom-smgr-{name}", "buffer/enable": 0, "buffer/length": 0,
             "buffer/watermark": 1, "current_timestamp_clock": "realtime",
             f"in_{channel}_scale": "0.000015258", f"in_{channel}_sampling_frequency": 0}
    for each, index, kind in [*kinds, ("timestamp", 3, "le:u32/64>>0")]:
        stem = f"scan_elements/in_{each}"
        files |= {f"{stem}_en": 0, f"{stem}_index": index, f"{stem}_type": kind}
    device = bed.add(files | attributes, parent="smgr" if one_parent else f"smgr/{name}")
    device.make_node()
    return device


@pytest.fixture(params=[False, True], ids=["own_parents", "one_parent"])
def kernel(request):
    proximity = {"in_proximity_scale": "-0.000000762", "in_proximity_offset": "0.049987792"}
    rows = [("accel", "accel", {"in_mount_matrix": MATRIX}),
            ("gyro", "anglvel", {"in_mount_matrix": MATRIX}),
            ("mag", "magn", {"in_mount_matrix": MATRIX}),
            ("prox-light" if request.param else "prox", "proximity", proximity),
            ("pressure", "pressure", {"in_pressure_offset": 65536})]
    with Testbed() as bed:
        yield bed, {row[1]: add_device(bed, *row, request.param) for row in rows}


def start(service, device, sensor):
    stream = service.stream(sensor, "--rate", 200)
    wait_for(lambda: device["buffer/enable"] == "1", "the buffer")
    return stream


def test_axes_times_proximity_and_pressure(kernel, tmp, spawn):
    bed, devices = kernel
    service = Service(tmp, spawn, "--source", "iio", env=bed.environment)
    for channel, sensor, unit, (x, y, z) in [
        ("accel", "accelerometer", 1, (1, 2, 9.5)),
        ("anglvel", "gyroscope_uncalibrated", 1, (0.1, 0.2, 0.3)),
        ("magn", "magnetic_field_uncalibrated", 100, (10, 20, -40)),
    ]:
        stream = start(service, devices[channel], sensor)
        sent = [round(value / unit * Q16) for value in (y, x, -z)]
        ticks = [(2**32 - 1000 + step) % 2**32 for step in (0, 655, 1638, 2294)]
        before = time.clock_gettime_ns(time.CLOCK_BOOTTIME)
        time.sleep(0.1)
        os.write(devices[channel].node, b"".join(struct.pack("<3i4xQ", *sent, t) for t in ticks))
        events = stream.wait(4)
        assert events[-1]["values"][:3] == approx([x, y, z], rel=1e-3)
        times = [event["t"] for event in events]
        assert [b - a for a, b in zip(times, times[1:])] == approx([2e7, 3e7, 2e7], abs=5e4)
        assert before < times[0] and times[-1] < time.clock_gettime_ns(time.CLOCK_BOOTTIME)

    stream = start(service, devices["proximity"], "proximity")
    for decision, distance in (Q16, 0), (0, 5), (Q16, 0):
        os.write(devices["proximity"].node, struct.pack("<I4xQ", decision, 5000000))
        stream.wait_for_values(distance)
    stream = start(service, devices["pressure"], "pressure")
    os.write(devices["pressure"].node, struct.pack("<I4xQ", 1000 * Q16, 5000000))
    assert stream.values(1) == [approx([1000], abs=0.1)]


def test_the_configuration_can_keep_the_kernels_devices(kernel, rig, tmp, spawn):
    rig.start_simulator()
    (tmp / "conf").write_text("[smgr]\nignore = yes\n")
    service = Service(tmp, spawn, *rig.source, "--source", "iio", "--config", tmp / "conf",
                      env=kernel[0].environment)
    assert "service: up" in service.dump()
    assert {name.split(":")[0] for name in service.sensors()} == {"iio"}


def test_no_sensor_is_listed_twice(kernel, rig, tmp, spawn):
    bed, devices = kernel
    service = Service(tmp, spawn, "--source", "iio", *rig.source, env=bed.environment)

    def sources():
        return {name.split(":")[0] for name in service.sensors()}

    assert sources() == {"iio"}
    gravity = start(service, devices["accel"], "gravity")
    rig.start_simulator("--with", "pressure")
    wait_for(lambda: sources() == {"smgr"}, "the manager's own sensors")
    wait_for(lambda: devices["accel"]["buffer/enable"] == "0", "the kernel's buffer to stop")
    gravity.wait(3)
    assert "not listed, since the source smgr serves its chip" in service.dump()

    late = Service(tmp, spawn, *rig.source, "--source", "iio", name="late", env=bed.environment)
    assert late.sensors().keys() == service.sensors().keys()
    late.process.stop()

    rig.control("crash")
    wait_for(lambda: sources() == {"iio"}, "the kernel's sensors to stand in")
    wait_for(lambda: devices["accel"]["buffer/enable"] == "1", "the kernel's buffer to run")
