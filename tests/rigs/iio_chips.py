"""The files of mocked IIO chips."""

import struct
import time

from rigs.harness import wait_for

ACCEL, LIGHT, PROXIMITY = 3, 6, 8
RISING, FALLING = 1, 2


def event(channel_type, direction=0):
    return struct.pack("<Qq", direction << 48 | channel_type << 32, 0)


def axes(channel, x, y, z):
    return {f"in_{channel}_x_raw": x, f"in_{channel}_y_raw": y, f"in_{channel}_z_raw": z}


def scan_elements(**channels):
    files = {"buffer/enable": 0, "buffer/length": 0, "buffer/watermark": 1}
    for channel, (index, kind) in channels.items():
        stem = f"scan_elements/in_{channel}"
        files |= {f"{stem}_en": 0, f"{stem}_index": index, f"{stem}_type": kind}
    return files


def add_imu(bed, **attributes):
    """Its scans are three 12-bit accelerations, three rates and a timestamp."""
    channels = {f"accel_{axis}": (i, "be:s12/16>>4") for i, axis in enumerate("xyz")}
    channels |= {f"anglvel_{axis}": (4 + i, "le:s16/16>>0") for i, axis in enumerate("xyz")}
    files = scan_elements(**channels, timestamp=(7, "le:s64/64>>0")) | {
        "name": "imu",
        "in_accel_scale": 0.01,
        "in_anglvel_scale": 0.001,
        "sampling_frequency": 1,
        "sampling_frequency_available": "12.5 26 52 104 208",
        "current_timestamp_clock": "realtime",
        "trigger/current_trigger": "",
    }
    imu = bed.add(files | attributes)
    bed.add({"name": "imu-any-motion-dev0"}, name="trigger0")
    bed.add({"name": "imu-dev0"}, name="trigger1")
    imu.make_node()
    return imu


def accelerations(*counts):
    """With junk in the bits that are shifted out."""
    return struct.pack(">3h", *(count << 4 | 0xB for count in counts))


def now_ns():
    return time.clock_gettime_ns(time.CLOCK_BOOTTIME)


def wait_for_file(device, name, text):
    wait_for(lambda: device[name] == text, f"{name} to be {text}")
