"""The oddities of real drivers: their rates, units and buffers."""

import os
import struct

import pytest

from rigs.iio_chips import accelerations, add_imu, axes, now_ns, scan_elements, wait_for_file

ST_RATES = {"sampling_frequency": "10.000000", "sampling_frequency_available": "10 50 119 476 952"}


def add_st_accelerometer(bed):
    """Its buffer needs a trigger, and its interrupt is not wired."""
    channels = {f"accel_{axis}": (i, "le:s16/16>>0") for i, axis in enumerate("xyz")}
    files = scan_elements(**channels) | ST_RATES | {"trigger/current_trigger": ""}
    chip = bed.add(files | {"name": "lsm6ds3_accel", "in_accel_scale": 1} | axes("accel", 0, 0, 9))
    chip.make_node()
    return chip


def test_a_driver_that_sleeps_in_each_read_gets_a_faster_chip_and_an_honest_listing(bed, serve):
    chip = add_st_accelerometer(bed)
    service = serve()
    listed = service.sensors()["iio:lsm6ds3_accel:accelerometer"]
    assert listed["fifo_max_events"] == 0
    assert listed["min_period_ns"] == pytest.approx(12e9 / 952 + 2e6, abs=100)
    service.stream("accelerometer", "--rate", 50).wait_for_values(0, 0, 9)
    assert chip["sampling_frequency"] == "952"
    assert service.process.stop() == 0
    assert chip["sampling_frequency"] == "10.000000"


def test_a_timer_that_appears_later_drives_the_buffer(bed, serve):
    chip = add_st_accelerometer(bed)
    stream = serve().stream("iio:lsm6ds3_accel:accelerometer", "--rate", 40)
    stream.wait_for_values(0, 0, 9)
    timer = bed.add({"name": "handset-0", "sampling_frequency": 100}, name="trigger0")
    timer.announce()
    wait_for_file(chip, "buffer/enable", "1")
    assert (chip["sampling_frequency"], timer["sampling_frequency"]) == ("50", "40")
    assert chip["trigger/current_trigger"] == "handset-0"
    stream.stop()
    wait_for_file(timer, "sampling_frequency", "100")
    assert chip["trigger/current_trigger"] == ""


@pytest.mark.parametrize("asked, written", [(25, "25"), (2, "12.500000")])
def test_a_chromebook_gets_the_rate_wanted_and_is_left_off(bed, serve, asked, written):
    rates = {"sampling_frequency": "0.000000"}
    rates["sampling_frequency_available"] = "0.000000 12.500000 400.000000"
    chip = bed.accelerometer(name="cros-ec-accel", **rates)
    stream = serve().stream("accelerometer", "--rate", asked)
    stream.wait(1)
    assert chip["sampling_frequency"] == written
    stream.stop()
    wait_for_file(chip, "sampling_frequency", "0.000000")


def test_hinges_temperatures_and_a_light_file(bed, serve):
    lid = bed.add({"name": "cros-ec-lid-angle", "in_angl_raw": 500})
    bed.add({"name": "hinge", "in_angl0_raw": 270, "in_angl1_raw": 5, "in_angl_scale": 0.017453293})
    for name, scale in ("bmc150_accel", 0.5), ("bma255", 500):
        bed.accelerometer(name=name, in_temp_raw=-25, in_temp_offset=48, in_temp_scale=scale)
    bed.add({"light": "(51,0)"}, subsystem="platform", name="applesmc.768")
    bed.add({"name": "lamp", "light": "1"}, subsystem="platform", name="lamp")
    service = serve()

    assert service.values("iio:hinge:hinge_angle") == pytest.approx([270])
    assert service.values("iio:bmc150_accel:temperature") == [11.5]
    assert service.values("iio:bma255:temperature") == [11.5]
    assert service.values("light_percent") == [20]
    assert "iio:lamp:light_percent" not in service.sensors()
    stream = service.stream("iio:cros-ec-lid-angle:hinge_angle")
    service.wait_until_running(1)
    lid["in_angl_raw"] = 110
    assert stream.wait(1)[0]["values"] == pytest.approx([110])


def add_buffered_light(bed, name):
    files = scan_elements(illuminance=(0, "le:s32/32>>0"))
    chip = bed.add(files | {"name": name, "in_illuminance_raw": 172})
    chip.make_node()
    os.write(chip.node, struct.pack("<i", 172))
    return chip


def test_a_buffer_that_stops_is_noticed_and_an_honest_silence_is_not(bed, serve):
    stopping, honest = add_buffered_light(bed, "stopping"), add_buffered_light(bed, "honest")
    service = serve()
    streams = [service.stream(f"iio:{name}:light") for name in ("honest", "stopping")]
    for stream in streams:
        stream.wait_for_values(172)
    for lux in 900, 20:
        stopping["in_illuminance_raw"] = lux
        streams[1].wait_for_values(lux)
    service.process.wait_for_log("stopping: polling, because the buffer of /dev/iio:device0 keeps")
    wait_for_file(stopping, "buffer/enable", "0")
    assert honest["buffer/enable"] == "1" and "honest: " not in service.process.log()


def test_a_buffer_that_is_the_only_way_is_started_again_when_it_stops(bed, serve):
    imu = add_imu(bed)
    stream = serve().stream("iio:imu:accelerometer", "--rate", 50)
    wait_for_file(imu, "buffer/enable", "1")
    os.write(imu.node, accelerations(0, 0, 981) + struct.pack("<2xq", now_ns()))
    stream.wait(1)
    imu["buffer/enable"] = 0
    wait_for_file(imu, "buffer/enable", "1")


def test_a_slow_buffered_stream_waits_for_its_latency_but_a_slight_change_does_not(bed, serve):
    imu = add_imu(bed)
    stream = serve().stream("iio:imu:accelerometer", "--rate", 1, "--latency", 100_000)
    wait_for_file(imu, "buffer/enable", "1")
    assert imu["buffer/watermark"] == "13"
    start = now_ns() - 4 * 10**9
    for second, x in enumerate((0, 1, -1, 30)):
        os.write(imu.node, accelerations(x, 0, 981) + struct.pack("<2xq", start + second * 10**9))
    stream.wait_for_values(-0.3, 0, 9.81)


def test_the_configuration_chooses_among_accelerometers(bed, serve, tmp):
    for z in 1000, 2000, 3000:
        bed.accelerometer(in_accel_z_raw=z)
    name = "iio:accel:accelerometer"
    (tmp / "conf").write_text(f"[{name}]\nignore = yes\n[{name}:3]\ndefault = yes\n")
    service = serve("--config", tmp / "conf")
    assert list(service.sensors()) == ["iio:accel:accelerometer:3", "iio:accel:accelerometer:2"]
    assert service.values("accelerometer") == [0, 0, 3]
    assert "iio:accel:accelerometer: ignored by the configuration" in service.dump()


def test_slow_polls_of_different_chips_fall_on_one_beat(bed, serve):
    """A busy machine makes polls late but never early, so the earliest shows the beat."""
    for name in "abc":
        bed.accelerometer(name=name)
    service = serve()
    options = "--rate", 1.25, "--latency", 4000
    streams = [service.stream(f"iio:{name}:accelerometer", *options) for name in "abc"]
    for stream in streams:
        stream.wait(5)
        lateness_ns = [event["t"] % (2 * 10**8) for event in stream.events()[1:]]
        assert min(lateness_ns) < 6 * 10**7
