"""Runs inside the virtual machine of test_waydroid.py, and prints the name of each check that holds.

Each check goes on from where the one before left the phone.
"""

import ctypes
import errno
import os
import random
import struct
import tempfile
import time
from pathlib import Path

from rigs import hwbinder
from rigs.harness import spawner, wait_for
from rigs.hwbinder import Failure, Parcel
from rigs.true_pose import POSES, Pose, close
from rigs.waydroid import (ACTIVATE, BAD_VALUE, BATCH, CONFIGURE, FLUSH, INJECT, LIST, POLL,
                           REGISTER, SENSORS, SET_MODE, UNSUPPORTED, Forked, Host, SensorService)

META, ACCELEROMETER, MAGNETIC_FIELD, GYROSCOPE, LIGHT, PROXIMITY = 0, 1, 2, 4, 5, 8
GRAVITY, ROTATION_VECTOR, SIGNIFICANT_MOTION, STEP_COUNTER = 9, 11, 17, 19
POSE_SENSORS = ACCELEROMETER, MAGNETIC_FIELD, GYROSCOPE, ROTATION_VECTOR, LIGHT
WRONG_INTERFACE, UNKNOWN_METHOD, TOO_SHORT = 1 - 2**31, -errno.EBADMSG, -errno.ENODATA


def enable(android, *kinds):
    for kind in kinds:
        android.enable(kind, 200)


def wait_for_truth(android, pose, lux):
    def is_true():
        rotation = android.newest(ROTATION_VECTOR)
        time.sleep(0.1)
        return (close(android.newest(ACCELEROMETER), pose.gravity, 0.1)
                and close(android.newest(MAGNETIC_FIELD), pose.field, 1.5)
                and close(android.newest(GYROSCOPE), [0, 0, 0], 0.005)
                and close(android.newest(LIGHT), [lux], 0.5)
                and rotation and pose.degrees_from(*rotation) < 3)

    wait_for(is_true, f"the readings of {pose.command}", 60)
    events = android.received(ACCELEROMETER)
    assert all(a.time < b.time for a, b in zip(events, events[1:]))
    assert 0 < time.clock_gettime_ns(time.CLOCK_BOOTTIME) - events[-1].time < 30e9
    assert {(each.handle, each.payload[12]) for each in events} == {
        (android.default(ACCELEROMETER).handle, 3)}


def assert_true_pose(host):
    """Each time another, so that old events cannot pass."""
    host.moves += 1
    pose, lux = Pose(*POSES[host.moves % len(POSES)]), 100 + host.moves
    host.control(pose.command)
    host.control(f"light {lux}")
    host.android.run(wait_for_truth, pose, lux)


def restart_android(host):
    host.android.kill()
    sensors = host.start_android()
    host.android.run(enable, *POSE_SENSORS)
    return sensors


def wait_for_count(android, kind, count):
    wait_for(lambda: len(android.received(kind)) >= count, f"{count} events of type {kind}")
    return android.received(kind)


def it_sleeps_until_a_manager_comes_and_insists_on_registering(host):
    def sleeps():
        before = host.daemon.wake_ups()
        time.sleep(2.5)
        return host.daemon.wake_ups() == before

    host.start_daemon()
    wait_for(sleeps, "it to stop looking for a manager", 60)
    host.start_manager(refusals=2)
    host.daemon.wait_for_log("registered with")
    assert "refuses our registration" in host.daemon.log()


def every_thread_has_left_root(host):
    for task in Path(f"/proc/{host.daemon.pid}/task").iterdir():
        status = dict(line.split(":", 1) for line in (task / "status").read_text().splitlines())
        assert "0" not in (status["Uid"] + status["Gid"] + status["Groups"]).split()
        assert int(status["CapPrm"], 16) == 0


def android_boots_before_the_service_has_ever_run(host):
    assert {each.type for each in host.start_android()} >= {*POSE_SENSORS}
    host.android.run(enable, *POSE_SENSORS)
    host.start_service()
    assert_true_pose(host)


def a_restarted_client_gets_a_valid_list_and_the_true_pose(host):
    host.sensors = restart_android(host)
    assert {each.type for each in host.sensors} >= {*POSE_SENSORS, GRAVITY, STEP_COUNTER}
    assert len({each.handle for each in host.sensors}) == len(host.sensors) > 20
    for each in host.sensors:
        mode = each.flags >> 1
        assert each.handle > 0 and each.name and each.vendor and each.max_range > 0, each
        assert (0 < each.type <= 35) == each.string_type.startswith("android.sensor."), each
        assert 0 < each.type <= 35 or each.type >= 0x10000, each
        assert mode <= 3 and each.fifo_reserved <= each.fifo_max, each
        if mode == 0:
            assert 5000 <= each.min_delay <= each.max_delay, each
        else:
            assert each.min_delay == -(mode == 2) and (mode == 1 or not each.max_delay), each
    flags = {each.type: each.flags for each in reversed(host.sensors)}
    assert (flags[ACCELEROMETER], flags[PROXIMITY], flags[SIGNIFICANT_MOTION]) == (0, 3, 5)
    assert_true_pose(host)


def steps(android):
    return [struct.unpack_from("=Q", each.payload)[0] for each in android.received(STEP_COUNTER)]


def flush(android, kind):
    before, handle = len(android.received(META)), android.default(kind).handle
    assert android.result(FLUSH, "i", handle) == 0
    (done,) = wait_for_count(android, META, before + 1)[before:]
    assert (done.handle, done.payload) == (handle, struct.pack("=i60x", 1))


def android_outlives_a_restart_of_the_service(host):
    host.android.run(enable, STEP_COUNTER)
    host.android.run(wait_for_count, STEP_COUNTER, 1)
    host.control("set pedometer 40")
    wait_for(lambda: host.android.run(steps)[-1] == 40, "40 steps")
    host.service.kill()
    host.control("set pedometer 0")
    host.android.run(flush, ACCELEROMETER)
    host.android.run(enable, GRAVITY)
    host.start_service()
    assert_true_pose(host)
    host.android.run(wait_for_count, GRAVITY, 1)
    host.control("set pedometer 5")
    wait_for(lambda: host.android.run(steps)[-1] == 45, "45 steps")
    assert host.android.run(steps) == sorted(host.android.run(steps))


def it_registers_with_a_restarted_manager(host):
    for _ in range(2):
        host.manager.kill()
        host.start_manager()
        assert restart_android(host) == host.sensors
    assert_true_pose(host)


def streams_return_after_a_crash_of_the_dsp(host):
    host.control("restart")
    assert_true_pose(host)


def outcome(android, code, parcel):
    try:
        return android.call(android.service, code, parcel, lambda reply: [
            reply.take("i") for _ in range(len(reply.data) // 4 - 1)])
    except Failure as failure:
        return failure.args[0]


def make_bad_calls(android):
    handle, null = android.default(LIGHT).handle, os.open("/dev/null", os.O_RDONLY)
    channel = Parcel(SENSORS).buffer(struct.pack("=iiI20x", 1, 1, 4096)).put("Q", 16)
    channel.buffer(struct.pack("=4i", 12, 1, 0, null), 0, 16)
    channel.object("IIQQQ", hwbinder.DESCRIPTORS, 0, 1, 1, 12)
    for code, parcel, expected in [
        (LIST, Parcel(), WRONG_INTERFACE),
        (LIST, Parcel(SENSORS + "2"), WRONG_INTERFACE),
        (hwbinder.PING, Parcel(SENSORS), WRONG_INTERFACE),
        (99, Parcel(SENSORS).object("IIQQ", hwbinder.DESCRIPTOR, 0, null, 0), UNKNOWN_METHOD),
        (POLL, Parcel(SENSORS), TOO_SHORT),
        (ACTIVATE, Parcel(SENSORS).put("i", handle), TOO_SHORT),
        (BATCH, Parcel(SENSORS).put("iq", handle, 1), TOO_SHORT),
        (LIST, Parcel(SENSORS).put("900000x"), hwbinder.BR_FAILED_REPLY),
        (ACTIVATE, Parcel(SENSORS).put("i?", -1, True), [BAD_VALUE]),
        (ACTIVATE, Parcel(SENSORS).put("i?", len(android.sensors) + 1, True), [BAD_VALUE]),
        (BATCH, Parcel(SENSORS).put("iqq", 2**31 - 1, 1, 0), [BAD_VALUE]),
        (FLUSH, Parcel(SENSORS).put("i", android.default(PROXIMITY).handle), [BAD_VALUE]),
        (SET_MODE, Parcel(SENSORS).put("i", 0), [0]),
        (SET_MODE, Parcel(SENSORS).put("i", 1), [UNSUPPORTED]),
        (SET_MODE, Parcel(SENSORS).put("i", 7), [BAD_VALUE]),
        (INJECT, Parcel(SENSORS).buffer(bytes(80)), [UNSUPPORTED]),
        (REGISTER, channel, [UNSUPPORTED, -1]),
        (CONFIGURE, Parcel(SENSORS).put("iii", handle, 1, 1), [UNSUPPORTED, -1]),
        (hwbinder.PING, Parcel(hwbinder.BASE), []),
    ]:
        assert outcome(android, code, parcel) == expected, (code, parcel.data[:80])
    assert android.poll(-1) == (BAD_VALUE, [])
    android.send(android.service, POLL, Parcel(SENSORS).put("i", 1))
    assert android.call(android.service, hwbinder.DESCRIBE, Parcel(hwbinder.BASE),
                        hwbinder.Message.string) == SENSORS
    # Together far more than the server has room for, unless it frees each.
    noise = random.Random(1)
    for _ in range(60):
        parcel = Parcel().put("20000s", noise.randbytes(60))
        assert outcome(android, noise.randrange(1, 11), parcel) == WRONG_INTERFACE


def a_malformed_call_costs_nothing_else(host):
    descriptors = host.daemon.descriptors()
    host.android.run(make_bad_calls)
    assert host.daemon.descriptors() == descriptors
    assert_true_pose(host)


def all_sensors_stop_when_the_client_dies(host):
    assert host.running()
    host.android.kill()
    wait_for(lambda: not host.running(), "the sensors to stop")
    host.start_android()


def rates_are_capped_and_latencies_are_kept(host):
    host.android.run(SensorService.enable, ACCELEROMETER, 0.1, 3600_000)
    stream = wait_for(lambda: host.running().get("accel"), "the accelerometer")
    assert stream.startswith("rate=200 ") and "batch_ms=0 " not in stream, stream
    time.sleep(0.5)
    host.android.run(flush, ACCELEROMETER)
    times = [each.time for each in host.android.run(SensorService.received, ACCELEROMETER)]
    assert len(times) > 50 and 4.5e6 < (times[-1] - times[0]) / (len(times) - 1) < 5.6e6
    host.android.run(SensorService.disable, ACCELEROMETER)
    wait_for(lambda: not host.running(), "the accelerometer to stop")


def a_one_shot_sensor_can_be_armed_again(host):
    for count in 1, 2:
        handle = host.android.run(SensorService.enable, SIGNIFICANT_MOTION, 200)
        assert host.android.run(SensorService.result, FLUSH, "i", handle) == BAD_VALUE
        wait_for(lambda: "sig_motion" in host.running(), "it to be armed")
        host.control("trigger sig_motion")
        assert len(host.android.run(wait_for_count, SIGNIFICANT_MOTION, count)) == count
        wait_for(lambda: not host.running(), "it to be disarmed")


def complaints(android):
    return android.complaints


def a_second_client_displaces_the_first(host):
    host.android.run(enable, PROXIMITY)
    host.android.run(wait_for_count, PROXIMITY, 1)
    first = host.android
    time.sleep(0.5)
    sensors = host.start_android()
    assert sensors == host.sensors, set(sensors) ^ set(host.sensors)
    assert wait_for(lambda: first.run(complaints)) == ["poll gave -1 and 0 events"]
    wait_for(lambda: not host.running(), "the first client's sensors to stop")
    host.android.run(enable, *POSE_SENSORS)
    first.kill()
    assert_true_pose(host)


def without_pidfd_open():
    """As before Linux 5.3: a seccomp filter makes call 434 give ENOSYS."""
    rules = ctypes.create_string_buffer(struct.pack(
        "=" + "HBBI" * 4, 0x20, 0, 0, 0, 0x15, 0, 1, 434,
        6, 0, 0, 0x50000 | errno.ENOSYS, 6, 0, 0, 0x7FFF0000))
    assert ctypes.CDLL(None).prctl(22, 2, struct.pack("HP", 4, ctypes.addressof(rules))) == 0


def the_list_is_the_same_at_a_start_without_the_service(host):
    host.service.kill()
    assert host.daemon.stop() == 0
    host.start_daemon(preexec_fn=without_pidfd_open)
    assert restart_android(host) == host.sensors
    host.start_service()
    assert_true_pose(host)
    assert host.android.run(SensorService.get_list) == host.sensors


def an_old_kernel_also_shows_the_clients_death(host):
    descriptors = Path(f"/proc/{host.daemon.pid}/fd").iterdir()
    assert not any("pidfd" in os.readlink(each) for each in descriptors)
    # Another process asks for the list and ends, which must change nothing.
    visitor = Forked(SensorService)
    assert visitor.run(SensorService.get_list) == host.sensors
    visitor.kill()
    assert_true_pose(host)
    all_sensors_stop_when_the_client_dies(host)


CHECKS = [it_sleeps_until_a_manager_comes_and_insists_on_registering, every_thread_has_left_root,
          android_boots_before_the_service_has_ever_run,
          a_restarted_client_gets_a_valid_list_and_the_true_pose,
          android_outlives_a_restart_of_the_service, it_registers_with_a_restarted_manager,
          streams_return_after_a_crash_of_the_dsp, a_malformed_call_costs_nothing_else,
          all_sensors_stop_when_the_client_dies, rates_are_capped_and_latencies_are_kept,
          a_one_shot_sensor_can_be_armed_again, a_second_client_displaces_the_first,
          the_list_is_the_same_at_a_start_without_the_service,
          an_old_kernel_also_shows_the_clients_death]


def main():
    directory = Path(tempfile.mkdtemp())
    with spawner(directory) as spawn:
        host = Host(spawn, directory)
        host.moves = 0
        for check in CHECKS:
            check(host)
            print("holds:", check.__name__, flush=True)


if __name__ == "__main__":
    main()
