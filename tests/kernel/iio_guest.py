"""Runs inside the virtual machine of test_iio_kernel.py."""

import fcntl
import json
import os
import shutil
import struct
import sys
import time
from pathlib import Path

sys.path.insert(0, "tests")
from rigs.harness import Process, copy_for_others, run, wait_for  # noqa: E402
from rigs.hid_accelerometer import HidAccelerometer  # noqa: E402

G = 9.80665
HANDSET = 64001
TMP = Path("/tmp")
RULES = Path("/run/udev/rules.d")


class InputDevice:
    """An accelerometer of 1000 counts per g, with a proximity switch."""

    def __init__(self):
        self.fd = os.open("/dev/uinput", os.O_RDWR)
        set_event, set_switch, set_property = 0x40045564, 0x4004556D, 0x4004556E
        for request, bit in (set_event, 3), (set_event, 5), (set_switch, 11), (set_property, 6):
            fcntl.ioctl(self.fd, request, bit)
        for axis in range(3):
            fcntl.ioctl(self.fd, 0x401C5504, struct.pack("H6i", axis, 0, -2000, 2000, 0, 0, 1000))
        fcntl.ioctl(self.fd, 0x405C5503, struct.pack("4H80sI", 0x18, 1, 1, 1, b"input chip", 0))
        fcntl.ioctl(self.fd, 0x5501)

    def set(self, counts, near):
        events = [(3, axis, count) for axis, count in enumerate(counts)]
        events += [(5, 11, near), (0, 0, 0)]
        os.write(self.fd, b"".join(struct.pack("16xHHi", *event) for event in events))


class Stream(Process):
    def __init__(self, *arguments):
        command = ("handset", "sensors", "--socket", TMP / "sensors", "stream", "--json")
        super().__init__(TMP / "stream.log", *command, *arguments)

    def samples(self):
        lines = [line for line in self.log().split("\n")[:-1] if '"values"' in line]
        return [json.loads(line) for line in lines]

    def wait_for_values(self, *values, count=1):
        def matches():
            time.sleep(0.05)
            found = [
                sample
                for sample in self.samples()
                if len(sample["values"]) == len(values)
                and all(abs(a - b) < 0.01 for a, b in zip(sample["values"], values))
            ]
            return found if len(found) >= count else None

        return self.wait_for(matches, f"{values}", 60)


def serve(program, arguments=(), **options):
    places = ("--socket", TMP / "sensors", "--state-dir", TMP / "state", *arguments)
    service = Process(TMP / "service.log", program, *places, "--source", "iio", **options)
    service.wait_for_log("ready", seconds=60)
    return service


def attribute(name):
    return next(Path("/sys/bus/iio/devices").glob(f"iio:device*/{name}")).read_text().strip("\n\0")


def check_buffer_and_replug(service):
    sensor = HidAccelerometer(-100, 0, 0)
    wait_for(lambda: "added iio:accel_3d:accelerometer" in service.log(), "the sensor", 60)
    began = time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    with Stream("iio:accel_3d:accelerometer", "--rate", 4, "--latency", 750) as stream:
        times = [sample["t"] for sample in stream.wait_for_values(0, G, 0, count=4)]
        assert began < times[0] and times == sorted(set(times)), times
        assert times[-1] < time.clock_gettime_ns(time.CLOCK_BOOTTIME)
        assert (attribute("buffer/enable"), attribute("buffer/watermark")) == ("1", "3")
        assert attribute("current_timestamp_clock") == "boottime"
        assert sensor.interval_ms() == 250

        sensor.unplug()
        service.wait_for_log("removed iio:accel_3d:accelerometer", seconds=60)
        sensor = HidAccelerometer(0, 50, 87)
        stream.wait_for_values(-0.5 * G, 0, 0.87 * G)

        (RULES / "62-matrix.rules").unlink()
        run("sh", "-c", "udevadm control --reload && udevadm trigger --subsystem-match=iio")
        stream.wait_for_values(0, -0.5 * G, -0.87 * G)
    wait_for(lambda: attribute("buffer/enable") == "0", "the buffer to be off", 60)
    assert "warning" not in service.log()
    sensor.unplug()


def check_input_device(service):
    device = InputDevice()
    device.set((0, -1000, 0), near=1)
    service.wait_for_log("added iio:input_chip:proximity", seconds=60)
    with Stream("iio:input_chip:accelerometer", "proximity", "--rate", 10) as stream:
        stream.wait_for_values(0, G, 0, count=2)
        stream.wait_for_values(0)
        device.set((500, 0, 500), near=0)
        stream.wait_for_values(-G / 2, 0, G / 2)
        stream.wait_for_values(5)
        os.close(device.fd)
        service.wait_for_log("removed iio:input_chip:proximity", seconds=60)


def start_udev():
    """With Handset's rules, a group for them, and a matrix as the hardware database gives one."""
    (TMP / "group").write_text(f"root:x:0:\nhandset:x:{HANDSET}:\n")
    RULES.mkdir(parents=True)
    shutil.copy("data/udev/61-handset-sensors.rules", RULES)
    matrix = 'SUBSYSTEM=="iio", ENV{ACCEL_MOUNT_MATRIX}="0, 1, 0; 1, 0, 0; 0, 0, 1"\n'
    (RULES / "62-matrix.rules").write_text(matrix)
    # Debian's own rules are slow to emulate, and only this one is needed.
    shutil.copy("/lib/udev/rules.d/60-input-id.rules", RULES)
    run("sh", "-c", "mount --bind /tmp/group /etc/group && mount -t tmpfs none /lib/udev/rules.d")
    udev = Process(TMP / "udev.log", "/lib/systemd/systemd-udevd")
    udev.wait_for_path(Path("/run/udev/control"))
    return udev


def check(program, *checks, **options):
    with serve(program, **options) as service:
        try:
            for function in checks:
                function(service)
                print(f"passed: {function.__name__} with {program}")
        finally:
            print(*(log.read_text()[-2000:] for log in TMP.glob("*.log")))
        assert service.stop() == 0


os.environ |= {"HANDSET_LOG": "debug", "SYSTEMD_IGNORE_CHROOT": "1"}
if __name__ == "__main__":
    check("sensord-plain", check_input_device)
    with start_udev():
        unprivileged = {"user": HANDSET, "group": HANDSET}
        program = copy_for_others("handset-sensord", TMP)
        check(program, check_buffer_and_replug, check_input_device, **unprivileged)
