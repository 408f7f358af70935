"""The driver against a scripted core: firmware habits that the simulator does not have."""

import socket

import pytest

from rigs import ssc_wire as wire
from rigs.harness import run, wait_for
from rigs.ssc_rig import Rig
from rigs.ssc_wire import ENABLE, ENABLE_RATE, SAMPLE, TICKS_PER_S, blob, floats, integer, sample

NOW = 2 * TICKS_PER_S


@pytest.fixture
def core(tmp):
    scripted = wire.ScriptedCore(tmp / "core")
    scripted.start()
    yield scripted
    scripted.stop()


@pytest.fixture
def rig(core, spawn, tmp):
    return Rig(spawn, tmp)


def enables(core, suid, count=1):
    wait_for(lambda: len(core.asked(suid, ENABLE, ENABLE_RATE)) >= count, f"enable {count}")
    return core.asked(suid, ENABLE, ENABLE_RATE)


def play(core, suid, *events):
    """Sends (id, payload) a second apart, once the sensor is on."""
    enables(core, suid)
    core.send(suid, *((id, NOW + i * TICKS_PER_S, payload)
                      for i, (id, payload) in enumerate(events)))


def test_attributes_become_the_description(core, rig):
    core.add("accel", more={0: "lsm 6/dsm", 1: "STMicro", 4: 140554, 8: 10000, 9: [24, 70, 240],
                            7: [0.5, 0.25], 11: [(-40.0, 40.0), (-160.0, 160.0)], 23: 0.25,
                            24: (-40.0, 40.0), 17: True, 18: 2, 20: [0.1] * 3 + [0.0] * 9, 1024: 7})
    core.add("gyro", more={3: False})
    core.add("resampler")
    (sensor,) = rig.start_daemon().sensors()
    assert sensor == sensor | {
        "id": "ssc:accel:lsm_6_dsm:2", "name": "lsm 6/dsm", "vendor": "STMicro", "version": 140554,
        "min_period_ns": 4807692, "max_period_ns": 76923077, "fifo_max_events": 10000,
        "max_range": 40, "resolution": 0.25, "power_ma": 0.24, "dynamic": True}
    assert "ranges=(-40,40),(-160,160)" in rig.dump() and "attribute_1024=7" in rig.dump()


def test_the_default_comes_first_and_twins_stay_apart(core, rig):
    first, twin = core.add("accel"), core.add("accel")
    ids = [sensor["id"] for sensor in rig.start_daemon().sensors()]
    assert ids == ["ssc:accel:chip:0", f"ssc:accel:{twin.hex()}"]
    rig.stream("accelerometer", "--rate", 26, "--latency", 500)
    (enable,) = enables(core, first)
    assert (enable.id, enable.batch_us, enable.wakes) == (ENABLE_RATE, 500000, False)
    assert wire.unpack_floats(enable.payload[1]) == [26]
    assert not core.asked(twin, ENABLE_RATE)


NEAR = integer(1, 1) + integer(2, 85) + integer(3, 3)
FAR = integer(1, 0) + integer(2, 36) + integer(3, 3)
READINGS = [
    # data type, stream type, events, the service's type, its values
    ("accel", 0, [(SAMPLE, sample(1, 2, 3)), (SAMPLE, sample(4, 5, 6, 7, packed=True))],
     "accelerometer", [[1, 2, 3], [4, 5, 6]]),
    ("ambient_light", 0, [(SAMPLE, sample(lux, 9)) for lux in (5, 5, -1, 6)], "light", [[5], [6]]),
    ("proximity", 1, [(769, NEAR), (1027, sample(0, 35, 0)), (1027, sample(1, 84, 0)),
                      (SAMPLE, sample(0, 12, *[0] * 14, packed=True)), (1031, NEAR), (769, FAR)],
     "proximity", [[0], [5], [0], [5], [0], [5]]),
    ("hall", 1, [(770, integer(1, 1) + integer(2, 3))], "hall", [[1]]),
    ("sar", 1, [(769, integer(1, 1) + blob(2, b"xy") + integer(3, 3))], "sar", [[1]]),
    ("pressure", 0, [(SAMPLE, sample(1001.5))], "pressure", [[1001.5]]),
    ("humidity", 1, [(SAMPLE, sample(40))], "relative_humidity", [[40]]),
    ("sensor_temperature", 0, [(SAMPLE, sample(31))] * 2, "temperature", [[31], [31]]),
    ("ambient_temperature", 1, [(SAMPLE, sample(19))], "ambient_temperature", [[19]]),
    ("rotv", 0, [(SAMPLE, sample(0, 0, 0.6, 0.8))], "rotation_vector", [[0, 0, 0.6, 0.8, -1]]),
    ("geomag_rv", 0, [(SAMPLE, sample(0, 0, 0, 1))], "geomagnetic_rotation_vector",
     [[0, 0, 0, 1, -1]]),
    ("game_rv", 0, [(SAMPLE, sample(1, 0, 0, 0))], "game_rotation_vector", [[1, 0, 0, 0]]),
    ("gravity", 0, [(SAMPLE, sample(1, 2, 3, 4, 5, 6))], "linear_acceleration", [[4, 5, 6]]),
    ("device_orient", 1, [(776, integer(1, state)) for state in (4, 1, -1, 1, 0)],
     "device_orientation", [[3], [0], [1], [0]]),
    ("amd", 1, [(772, integer(1, 2))], "amd", [[2]]),
    ("sig_motion", 2, [(772, b"")], "significant_motion", [[1]]),
    ("tilt", 1, [(774, b"")] * 2, "tilt_detector", [[1], [1]]),
    ("pedometer", 1, [(775, integer(1, 2**24 + 1)), (1028, integer(1, 2**24 + 3)),
                      (1028, integer(1, 2))],
     "step_counter", [[2**24 + 1], [2**24 + 3], [2**24 + 5]]),
    ("vendor_thing", 1, [(1027, sample(1, 84, 0)), (1026, integer(1, 1)), (800, b""),
                         (801, integer(1, -7) + floats(4, [0.5])), (SAMPLE, sample(*range(70)))],
     "vendor_thing", [[1, 84, 0], [1], [-7, 0.5], list(range(16))]),
]


def test_every_data_type(core, rig):
    suids = [core.add(row[0], row[1]) for row in READINGS]
    stream = rig.start_daemon().stream(*(row[3] for row in READINGS))
    for suid, (_, stream_type, events, kind, expected) in zip(suids, READINGS):
        play(core, suid, *events)
        assert stream.values(len(expected), kind) == expected, kind
        (enable,) = enables(core, suid)
        assert enable.id == (ENABLE if stream_type else ENABLE_RATE), kind
        assert enable.wakes == (kind in ("proximity", "significant_motion", "tilt_detector")), kind
    assert "malformed" not in rig.daemon.log()


def test_an_unchanged_light_is_told_again_to_the_next_listener(core, rig):
    light = core.add("ambient_light")
    rig.start_daemon()
    for turn in 1, 2:
        stream = rig.stream("light")
        enables(core, light, turn)
        play(core, light, *[(SAMPLE, sample(lux, 9)) for lux in (5, 5, 6, 5)])
        assert stream.values(3, "light") == [[5], [6], [5]]
        stream.process.stop()
        wait_for(lambda: len(core.asked(light, wire.DISABLE)) == turn, "the disable")


def test_only_the_run_time_bias_is_subtracted(core, rig):
    mag, calibration = core.add("mag"), core.add("mag_cal", 1)
    subscribed_last = core.add("hall", 1)
    stream = rig.start_daemon().stream("magnetic_field", "magnetic_field_uncalibrated", "hall")
    enables(core, subscribed_last)
    play(core, calibration, (wire.CALIBRATION, floats(1, [10, 20, 30], True) + integer(4, 2)))
    play(core, mag, (wire.CALIBRATION, floats(1, [7, 7, 7]) + integer(4, 3)),
         (SAMPLE, sample(11, 22, 33)), (SAMPLE, sample(11, 22, 33, packed=True)))
    assert [(event["values"], event["accuracy"]) for event in stream.wait(4)] == [
        *[([1, 2, 3], 2)] * 2, *[([11, 22, 33, 10, 20, 30], 3)] * 2]

    stream.process.stop()
    wait_for(lambda: core.asked(mag, wire.DISABLE) and core.asked(calibration, wire.DISABLE))
    assert {each.suid for each in core.requests if each.id == wire.LOOK_UP} == {wire.LOOKUP_SUID}


def test_spacing_is_the_hardwares_however_messages_arrive(core, rig):
    accel = core.add("accel")
    stream = rig.start_daemon().stream("accelerometer")
    enables(core, accel)
    steps = [0, 96000, 192012, 288024, 3600 * TICKS_PER_S, 3600 * TICKS_PER_S + 96000]
    for i, step in enumerate(steps):
        core.send(accel, (SAMPLE, 2**50 * 12 + step, sample(i, 0, 0)))
        times = [event["t"] for event in stream.wait(i + 1)]
    assert [time - times[0] for time in times] == [step * 625 // 12 for step in steps]


def test_bad_events_do_not_take_their_neighbours_along(core, rig):
    accel = core.add("accel")
    stream = rig.start_daemon().stream("accelerometer")
    bad = [sample(1, 2), sample(float("nan"), 0, 0), b"\x0d\x00", floats(1, [1, 2, 3])] * 50
    play(core, accel, (SAMPLE, sample(1, 1, 1)), *((SAMPLE, payload) for payload in bad),
         (4000, b"\xff"), (SAMPLE, sample(2, 2, 2)))
    assert stream.values(2) == [[1, 1, 1], [2, 2, 2]]
    assert "malformed: 200" in rig.dump()
    assert 0 < rig.daemon.log().count("malformed sample") <= 10


def test_a_refused_enable_is_sent_again(core, rig):
    light = core.add("ambient_light", 1)
    core.refusals = 1
    rig.start_daemon().stream("light")
    enables(core, light, 2)
    assert "QMI error 2 (no memory)" in rig.daemon.log()


def test_late_sensors_of_unknown_types_are_found(core, rig):
    light = core.add("ambient_light", 1, {3: False})
    assert rig.start_daemon().types() == set()
    core.sensors[light][3] = True
    core.add("flicker", 1)
    core.announce("ambient_light")
    wait_for(lambda: rig.types() == {"light", "flicker"}, "both sensors")


def test_sensors_that_state_no_data_type_have_that_of_their_lookup(core, rig):
    """As those of libssc's mock core. The twin is first seen in the list of everything."""
    core.withheld = {2}
    accel = core.add("accel")
    core.add("accel", more={18: 1})
    core.add("ambient_light", 1)
    assert sorted(sensor["id"] for sensor in rig.start_daemon().sensors()) == [
        "ssc:accel:chip:0", "ssc:accel:chip:1", "ssc:ambient_light:chip:0"]
    stream = rig.stream("accelerometer")
    play(core, accel, (SAMPLE, sample(1, 2, 3)))
    assert stream.values(1) == [[1, 2, 3]]


def test_discovery_asks_for_wake_up_delivery(core, rig):
    core.add("accel")
    assert rig.start_daemon().types() == {"accelerometer"}
    assert {(each.id, each.wakes) for each in core.requests} == {
        (wire.LOOK_UP, True), (wire.GET_ATTRIBUTES, True)}


def test_the_number_of_sensors_is_capped(core, rig):
    for _ in range(250):
        core.add("hall", 1)
    rig.start_daemon().daemon.wait_for_log("sensors beyond 192")
    wait_for(lambda: len(rig.sensors()) == 192, "the sensors that fit")


def test_no_qrtr_is_explained(tmp):
    try:
        socket.socket(socket.AF_QIPCRTR, socket.SOCK_DGRAM).close()
    except OSError:
        result = run("handset-sensord", "--socket", tmp / "s", "--state-dir", tmp,
                     "--source", "ssc", status=1)
        assert "no QRTR" in result.stderr and "modprobe" in result.stderr
    else:
        pytest.skip("this kernel has QRTR")
