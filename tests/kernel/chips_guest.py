"""Runs inside the virtual machine of test_iio_chips.py, whose clocks count instructions."""

import contextlib
import json
import math
import select
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

from iio_guest import HANDSET, RULES, TMP, G, serve, start_udev

from rigs.harness import command_line, copy_for_others, run, run_json, wait_for

BUS = Path("/sys/bus/iio/devices")
SERVICE, HANDSET_CLI = (copy_for_others(name, TMP) for name in ("handset-sensord", "handset"))
SENSORS = (HANDSET_CLI, "sensors", "--socket", TMP / "sensors")
MOTION = "accelerometer", "gyroscope_uncalibrated", "magnetic_field_uncalibrated"
POSE = dict(zip(MOTION, ((0.26 * G, 0.78 * G, 0.57 * G), (0.2, -0.5, 0.9), (12, -25, -38))))

# For each of MOTION: its device, address and register, the form of its counts, a count's worth, and
# for each of the chip's axes the one of Android's that it lies along.
LIBREM5 = (
    ("lsm9ds1-imu_accel", 0x6A, 0x28, "<3h", 0.000598205, (-1, -2, -3)),
    ("lsm9ds1-imu_gyro", 0x6A, 0x18, "<3h", 0.000152716, (-1, -2, -3)),
    ("lsm9ds1_magn", 0x1E, 0x28, "<3h", 0.0146, (1, -2, -3)),
)
PINEPHONE = (
    ("mpu6050", 0x68, 0x3B, ">3h", 0.000598, (2, -1, 3)),
    ("mpu6050", 0x68, 0x43, ">3h", 0.001064724, (2, -1, 3)),
    ("lis3mdl", 0x1E, 0x28, "<3h", 0.0146, (-2, 1, 3)),
)


def poke(address, offset, form, *values):
    text = f"{address:x} {offset:x} {struct.pack(form, *values).hex()}"
    Path("/sys/module/chips/parameters/set").write_text(text)


def settings():
    """All that the service might change."""
    names = "*sampling_frequency", "buffer/[elw]*", "scan_elements/*_en", "events/*"
    names += "trigger/current_trigger", "current_timestamp_clock"
    files = [file for name in names for file in BUS.glob(f"*/{name}")]
    return {str(file): file.read_text() for file in files}


@contextlib.contextmanager
def phone(board, compatible="", **options):
    (TMP / "tree/devicetree/base/compatible").write_text(compatible)
    run("insmod", sys.argv[1], f"board={board}")
    if options:
        run("udevadm", "settle")
    before = settings()
    with serve(SERVICE, **options) as service:
        try:
            yield service
            assert "warning: " not in service.log().replace("warning: stk3310: the proximity", "")
        finally:
            print(service.log()[-3000:] if sys.exc_info()[0] else "", end="")
    assert settings() == before, set(settings().items()) - set(before.items())
    run("rmmod", "chips")
    # The next phone's service may run as another user.
    run("rm", "-rf", TMP / "state")


def check_motion(name, chips):
    """All three at once, as for a compass."""
    ids = [f"iio:{chip[0]}:{kind}" for chip, kind in zip(chips, MOTION)]
    for (_, address, offset, form, step, axes), kind in zip(chips, MOTION):
        along = (math.copysign(1, axis) * POSE[kind][abs(axis) - 1] for axis in axes)
        poke(address, offset, form, *(round(value / step) for value in along))
    events = run_json(*SENSORS, "stream", *ids, "--rate", 50, "--count", 300)
    for kind in MOTION:
        own = [event for event in events if event["type"] == kind][5:]
        hz = (len(own) - 1) * 1e9 / (own[-1]["t"] - own[0]["t"])
        print(f"{name}: {kind} at {hz:.1f} Hz")
        assert 45 <= hz <= 110
        values = own[-1]["values"][:3]
        assert math.dist(values, POSE[kind]) < 0.01 * math.hypot(*POSE[kind]), values


@contextlib.contextmanager
def listen(*arguments):
    command = command_line(*SENSORS, "stream", "--json", *arguments)
    with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:

        def next_value():
            assert select.select([process.stdout], [], [], 10)[0], "no event came"
            return json.loads(process.stdout.readline())["values"][0]

        try:
            yield next_value
        finally:
            process.terminate()


def check_proximity(name, service, cover):
    """It begins at the ear. Returns the service's wake-ups a second in the end."""
    cover(True)
    with listen("proximity", "--rate", 5) as next_value:
        assert next_value() == 0
        delays = []
        for near in False, True, False, True, False:
            time.sleep(0.33)
            began = time.monotonic()
            cover(near)
            assert next_value() == (0 if near else 5)
            delays.append(time.monotonic() - began)
        time.sleep(0.3)
        before = service.wake_ups()
        time.sleep(3)
        wake_ups = (service.wake_ups() - before) / 3
    print(f"{name}: proximity within {max(delays) * 1000:.0f} ms; {wake_ups:.1f} wake-ups a second")
    assert max(delays) < 0.3 and wake_ups < 2.5


def listed(sensor_id):
    return next(entry for entry in run_json(*SENSORS, "list")[0] if entry["id"] == sensor_id)


def check_librem5_without_timers():
    with phone("librem5") as service:
        entry = listed("iio:lsm9ds1-imu_accel:accelerometer")
        assert entry["fifo_max_events"] == 0, entry
        events = run_json(*SENSORS, "stream", entry["id"], "--rate", 1000, "--count", 30)
        period_ns = (events[-1]["t"] - events[0]["t"]) / 29
        assert 0.9 < entry["min_period_ns"] / period_ns < 1.1, (entry, period_ns)
        check_motion("Librem 5, polled", LIBREM5)
        check_proximity("Librem 5", service, lambda near: poke(0x60, 16, "<H", 48 + 120 * near))


def check_librem5_on_timers(**options):
    with phone("librem5", **options):
        assert listed("iio:lsm9ds1-imu_gyro:gyroscope_uncalibrated")["fifo_max_events"]
        check_motion("Librem 5, timers", LIBREM5)


def check_pinephone(**options):
    (TMP / "conf").write_text("[proximity]\nnear_level = 250\n")
    compatible = "pine64,pinephone-1.2\0pine64,pinephone\0"
    with phone("pinephone", compatible, arguments=("--config", TMP / "conf"), **options) as service:
        check_motion("PinePhone", PINEPHONE)
        check_proximity("PinePhone", service, lambda near: poke(0x48, 0x11, ">H", 256 * near + 9))


def check_other_chips(**options):
    with phone("other", **options) as service:
        poke(0x10, 0x08, "b", 7)
        assert run_json(*SENSORS, "stream", "temperature", "--count", 1)[0]["values"] == [15]
        with listen("motion_interrupt") as next_value:
            switch = next(BUS.glob("*/events/in_accel_x_roc_either_en"))
            wait_for(lambda: switch.read_text() == "1\n", "the motion interrupt")
            poke(0x10, 0x09, "B", 4)
            assert next_value() == 1
        state = next(Path("/sys/bus/i2c/devices").glob("*-0044/power/runtime_status"))
        wait_for(lambda: state.read_text() == "suspended\n", "the GP2AP002 to be off")
        check_proximity("GP2AP002", service, lambda near: poke(0x44, 1, "B", near))


def check(function, **options):
    function(**options)
    print(f"passed: {function.__name__}")


def keep_time():
    """An idle guest's clock leaps to the next timer, which must not be some timeout."""
    while True:
        time.sleep(0.002)


threading.Thread(target=keep_time, daemon=True).start()
(TMP / "tree/devicetree/base").mkdir(parents=True)
run("mount", "--bind", TMP / "tree", "/sys/firmware")
check(check_librem5_without_timers)
run("sh", "-c", "modprobe iio-trig-hrtimer && mount -t configfs none /sys/kernel/config")
with start_udev():
    (RULES / "62-matrix.rules").unlink()
    run("udevadm", "control", "--reload")
    for function in check_librem5_on_timers, check_pinephone, check_other_chips:
        check(function, user=HANDSET, group=HANDSET)
