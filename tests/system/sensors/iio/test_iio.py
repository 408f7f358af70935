"""The IIO driver on mocked devices. tests/kernel has it on the kernel's own."""

import os
import struct
import time

import pytest

from rigs import sensor_service as protocol
from rigs.endurance import spare_descriptors
from rigs.harness import run, wait_for
from rigs.iio_chips import accelerations, add_imu, axes, now_ns, wait_for_file

EV_SW, SW_FRONT_PROXIMITY = 5, 11
PINEPHONE = "0, 1, 0; -1, 0, 0; 0, 0, -1"


def test_units_and_what_counts_as_a_sensor(bed, serve):
    scales = {"in_magn_scale": 0.001, "in_magn_z_scale": 0.002}
    bed.add({"name": "mag"} | scales | axes("magn", 1, 2, 3))
    bed.add(
        {"name": "air", "in_pressure_input": "101.325000", "in_humidityrelative_input": 45500}
        | {"in_temp_raw": 100, "in_temp_offset": -20, "in_temp_scale": 250}
    )
    bed.add({"name": "als", "in_illuminance0_input": 77.5, "in_illuminance0_raw": 5})
    bed.add({"name": "tof", "in_distance_raw": 420, "in_distance_scale": 0.001})
    walker = bed.add({"name": "walk", "in_steps_input": 2**24 + 1, "in_steps_en": 0})
    bed.add(
        {"name": "relative_orientation", "in_rot_quaternion_raw": "0 6 0 8 ", "in_rot_scale": 0.1}
    )
    bed.add({"name": "smc", "light": "(51,102)"}, subsystem="hwmon", name="hwmon0")
    bed.add({"name": "pmic", "in_temp_input": 60000, "in_voltage0_raw": 1})
    bed.add({"name": "sar", "label": "proximity-wifi", "in_proximity_raw": 1, "nearlevel": 5})
    service = serve()

    expected = {
        "iio:mag:magnetic_field_uncalibrated": [0.1, 0.2, 0.6, 0, 0, 0],
        "iio:air:pressure": [1013.25],
        "iio:air:relative_humidity": [45.5],
        "iio:air:ambient_temperature": [20],
        "iio:als:light": [77.5],
        "iio:tof:distance": [42],
        "iio:walk:step_counter": [2**24 + 1],
        "iio:relative_orientation:game_rotation_vector": [0, 0.6, 0, 0.8],
        "iio:smc:light_percent": [40],
    }
    assert set(service.sensors()) == set(expected)
    for sensor, values in expected.items():
        assert service.values(sensor) == pytest.approx(values, abs=1e-4), sensor
    service.stream("step_counter")
    wait_for_file(walker, "in_steps_en", "1")


def test_each_axis_has_its_own_offset(bed, serve):
    offsets = {"in_magn_x_offset": 10, "in_magn_y_offset": -20, "in_magn_z_offset": 5}
    bed.add({"name": "mag", "in_magn_scale": 0.01} | axes("magn", 1, 2, 3) | offsets)
    assert serve().values("magnetic_field_uncalibrated")[:3] == pytest.approx([11, -18, 8])


@pytest.mark.parametrize("one_device", [True, False])
def test_a_reflection_turns_the_whole_chip_without_mirroring_it(bed, serve, one_device):
    """The device tree's matrix has determinant -1; the chip is really a quarter turn about z."""
    accelerometer = {"name": "imu", "mount_matrix": PINEPHONE} | axes("accel", 1, 2, 3)
    gyroscope = {"name": "imu", "mount_matrix": PINEPHONE} | axes("anglvel", 4, 5, 6)
    for files in [accelerometer | gyroscope] if one_device else [gyroscope, accelerometer]:
        bed.add(files, parent="1-0068")
    bed.add({"name": "mag", "in_mount_matrix": "0,1,0;-1,0,0;0,0,1"} | axes("magn", 1, 2, 3))
    service = serve()

    assert service.values("iio:imu:accelerometer") == [-2, 1, 3]
    assert service.values("iio:imu:gyroscope_uncalibrated")[:3] == [-5, 4, 6]
    assert service.values("iio:mag:magnetic_field_uncalibrated")[:3] == [200, -100, 300]
    assert "iio:imu:accelerometer: driver matrix 0, -1, 0; 1, 0, 0; 0, 0, 1\n" in service.dump()


def test_which_matrix_and_which_accelerometer(bed, serve):
    raw = axes("accel", 1000, 2000, 3000)
    bed.accelerometer({"ACCEL_LOCATION": "base"}, name="keys", **raw)
    bed.accelerometer(name="hinged", label="accel-base", **axes("anglvel", 0, 0, 0))
    bed.accelerometer({"ACCEL_MOUNT_MATRIX": "-1,0,0;0,-1,0;0,0,-1"}, mount_matrix=PINEPHONE, **raw)
    bed.accelerometer({"ACCEL_MOUNT_MATRIX": "0,0,0;0,1,0;0,0,1"}, mount_matrix=PINEPHONE, **raw)
    service = serve()

    assert list(service.sensors()) == [
        "iio:keys:base_accelerometer",
        "iio:hinged:accel-base:base_accelerometer",
        "iio:accel:accelerometer",
        "iio:accel:accelerometer:2",
    ]
    assert service.values("accelerometer") == [1, 2, 3]
    assert service.values("iio:accel:accelerometer:2") == [-2, 1, 3]
    assert "ignoring ACCEL_MOUNT_MATRIX '0,0,0;0,1,0;0,0,1'" in service.process.log()


def test_buffer_is_set_up_read_shared_and_turned_off(bed, serve):
    imu = add_imu(bed, **{"scan_elements/in_anglvel_x_en": 1})
    before = imu.files()
    service = serve()
    stream = service.stream("iio:imu:accelerometer", "--rate", 50, "--latency", 200)
    wait_for_file(imu, "buffer/enable", "1")
    assert imu["trigger/current_trigger"] == "imu-dev0"
    assert imu["current_timestamp_clock"] == "boottime"
    assert (imu["sampling_frequency"], imu["buffer/watermark"]) == ("52", "10")
    assert imu["scan_elements/in_anglvel_x_en"] == "0"

    start = now_ns() - 100_000_000
    times = [start + i * 20_000_000 for i in range(3)]
    scans = b"".join(accelerations(100, -200, 2047) + struct.pack("<2xq", t) for t in times)
    os.write(imu.node, scans[:21])
    stream.wait(1)
    os.write(imu.node, scans[21:])
    events = stream.wait(3)
    assert [event["t"] for event in events] == times
    assert all(event["values"] == pytest.approx([-1, 2, 20.47]) for event in events)

    rates = service.stream("iio:imu:gyroscope_uncalibrated", "--rate", 100)
    wait_for_file(imu, "buffer/watermark", "1")
    assert imu["sampling_frequency"] == "104"
    os.write(imu.node, accelerations(1, 2, -2048) + struct.pack("<3h4xq", 10, 20, 30, now_ns()))
    rates.wait_for_values(-0.01, -0.02, 0.03)
    stream.wait_for_values(-0.01, -0.02, -20.48)

    stream.stop()
    rates.stop()
    wait_for_file(imu, "buffer/enable", "0")
    wait_for(lambda: imu.files() == before, "every setting to be put back")


def test_a_flush_comes_behind_scans_that_carry_no_stamp(bed, serve):
    imu = add_imu(bed, sampling_frequency_available="10 20")
    (imu.directory / "scan_elements/in_timestamp_en").unlink()
    flush = serve().batch("iio:imu:accelerometer")
    wait_for_file(imu, "buffer/enable", "1")
    assert imu["buffer/watermark"] == "256"

    os.write(imu.node, b"".join(accelerations(-100 * i, 0, 0) for i in range(3)))
    events = flush()
    assert [event.value() for event in events] == [0, 1, 2]
    assert [event.time - events[0].time for event in events] == [0, 10**8, 2 * 10**8]


def test_stamps_of_another_clock_are_converted_and_nonsense_is_replaced(bed, serve):
    imu = add_imu(bed)
    (imu.directory / "current_timestamp_clock").unlink()
    stream = serve().stream("iio:imu:accelerometer")
    wait_for_file(imu, "buffer/enable", "1")

    before = now_ns()
    for stamp in time.time_ns() - 5 * 10**9, 2**63 - 1, -(2**63):
        os.write(imu.node, accelerations(0, 0, 981) + struct.pack("<2xq", stamp))
    old, *rest = [event["t"] for event in stream.wait(3)]
    assert before - 5.1e9 < old < now_ns() - 4.9e9
    assert before - 1e8 < rest[0] < rest[1] <= now_ns()


@pytest.mark.parametrize(
    "fault, cause",
    [({}, "stays silent"), ({"scan_elements/in_accel_x_type": "le:s64/16>>0"}, "does not work")],
)
def test_a_useless_buffer_gives_way_to_polling(bed, serve, fault, cause):
    imu = add_imu(bed, **axes("accel", 0, 0, 981), **fault)
    service = serve()
    service.stream("iio:imu:accelerometer", "--rate", 2).wait_for_values(0, 0, 9.81)
    assert f"polling, because the buffer of /dev/iio:device0 {cause}" in service.process.log()
    assert imu["buffer/enable"] == "0"
    assert imu["sampling_frequency"] == "12.500000"


def test_a_read_that_hangs_stalls_nobody(bed, serve):
    slow = bed.accelerometer(name="slow")
    bed.accelerometer(name="quick")
    hanging = slow.directory / "in_accel_x_raw"
    hanging.unlink()
    os.mkfifo(hanging)
    service = serve()
    stream = service.stream("iio:slow:accelerometer")

    with open(hanging, "w") as answer:  # opens once the driver is reading
        assert len(service.read("iio:quick:accelerometer", count=5)) == 5
        assert not stream.events()
        slow["in_accel_x_raw"] = 1000
        answer.write("1000\n")
    stream.wait_for_values(-1, 0, 9.807)


def test_polled_samples_wait_for_their_latency_but_a_turn_does_not(bed, serve):
    accelerometer = bed.accelerometer()
    service = serve()
    times = [event["t"] for event in service.read("accelerometer", "--latency", 100, count=25)]
    assert times == sorted(set(times))
    service.wait_until_running(0)

    stream = service.stream("iio:accel:accelerometer", "--rate", 2, "--latency", 100_000)
    stream.wait(1)
    time.sleep(0.6)
    assert len(stream.events()) == 1
    accelerometer.set_axes("accel", (0, -9807, 0))
    stream.wait_for_values(0, 9.807)


def test_garbage_is_reported_once_and_the_sensor_recovers(bed, serve):
    accelerometer = bed.accelerometer(in_accel_y_raw="nan")
    service = serve()
    stream = service.stream("iio:accel:accelerometer")
    service.process.wait_for_log("accel: cannot read accel in /sys/devices/chip0/iio:device0")
    assert not stream.events()
    accelerometer["in_accel_y_raw"] = "1500.5"
    stream.wait_for_values(0, -1.5005, 9.807)
    assert service.process.log().count("the device gave no number") == 1


def test_raw_counts_are_not_served_while_the_scale_cannot_be_read(bed, serve):
    accelerometer = bed.accelerometer()
    scale = accelerometer.directory / "in_accel_scale"
    scale.unlink()
    scale.mkdir()
    service = serve()
    stream = service.stream("iio:accel:accelerometer")
    service.process.wait_for(lambda: "cannot read" in service.process.log() or stream.events(),
                             "the first read")
    (accelerometer.directory / "scale").write_text("0.001")
    scale.rmdir()
    assert stream.wait(1)[0]["values"] == pytest.approx([0, 0, 9.807])


def test_a_buffer_that_is_the_only_way_is_tried_again(bed, serve):
    imu = add_imu(bed)
    node = bed.root / "dev/iio:device0"
    node.rename(bed.root / "away")
    service = serve()
    stream = service.stream("iio:imu:accelerometer")
    service.process.wait_for_log("the buffer of /dev/iio:device0 does not work")
    assert "polling" not in service.process.log()
    (bed.root / "away").rename(node)
    wait_for_file(imu, "buffer/enable", "1")
    os.write(imu.node, accelerations(0, 0, 981) + struct.pack("<2xq", now_ns()))
    stream.wait_for_values(0, 0, 9.81)


def test_a_proximity_switch_that_cannot_be_opened_is_tried_again(bed, serve):
    (bed.root / "dev/input").mkdir(parents=True)
    switch = bed.add({"device/name": "keys"}, {"DEVNAME": "input/event0"}, "", "input", "event0")
    switch["device/capabilities/sw"] = "800"
    service = serve()
    stream = service.stream("iio:keys:proximity")
    service.process.wait_for_log("cannot read /dev/input/event0")
    switch.make_node().rename(bed.root / "dev/input/event0")
    os.write(switch.node, struct.pack("llHHi", 0, 0, EV_SW, SW_FRONT_PROXIMITY, 1))
    stream.wait_for_values(0)


def test_a_stream_starts_once_there_are_descriptors_for_its_thread(bed, serve):
    bed.accelerometer()
    service = serve()
    client = protocol.Client(service.socket)
    handle = client.find("accelerometer")
    with spare_descriptors(service.process.pid, 0):
        assert client.call(protocol.SUBSCRIBE, handle, 10**7) == 0
        service.process.wait_for_log("cannot start a driver's thread: Too many open files")
    assert client.read()[0].sensor == handle


def test_a_subscription_outlasts_unplugging(bed, serve):
    service = serve()
    assert not service.sensors()
    accelerometer = bed.accelerometer()
    accelerometer.announce()
    handle = wait_for(service.sensors)["iio:accel:accelerometer"]["handle"]
    stream = service.stream("iio:accel:accelerometer", "--rate", 20)
    stream.wait_for_values(0, 0, 9.807)
    descriptors = service.process.descriptors()

    accelerometer.unplug()
    wait_for(lambda: not service.sensors(), "the sensor to go")
    bed.accelerometer(in_accel_z_raw=-9807).announce()
    stream.wait_for_values(0, 0, -9.807)
    assert service.sensors()["iio:accel:accelerometer"]["handle"] == handle
    wait_for(lambda: service.process.descriptors() <= descriptors + 1, "descriptors to be closed")


def test_a_device_as_umockdev_itself_lays_it_out(bed, serve):
    """As a class device, without a parent or a name, and not called iio:deviceN."""
    bed.call("add_device", "iio", "light0", None, ["in_illuminance_input", "12"], [])
    assert serve().values("iio:unnamed:light") == [12]


def test_the_source_takes_no_argument(tmp):
    result = run("handset-sensord", "--socket", tmp / "s", "--source", "iio:device0", status=2)
    assert "iio" in result.stderr
