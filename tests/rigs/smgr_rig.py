"""The sensor service on a Sensor Manager, and that manager's messages as the manual has them."""

import struct

from rigs.ssc_rig import Rig

Q16 = 65536
REGISTRY_BYTES = 25468

# What a Fairphone 3 sent in three poses, in m/s², and the same in Android's axes.
REAL_POSES = {
    "flat": ((-0.247, 0.304, -9.705), (0.304, -0.247, 9.705)),
    "upright": ((9.669, 0.649, -0.417), (0.649, 9.669, 0.417)),
    "right-up": ((-0.332, 10.129, 0.890), (10.129, -0.332, -0.890)),
}


def message(kind, transaction, number, tlvs):
    body = b"".join(struct.pack("<BH", key, len(value)) + value for key, value in tlvs.items())
    return struct.pack("<BHHH", kind, transaction, number, len(body)) + body


def indication(sensor, data_type, ticks, *samples):
    index = struct.pack("<5BII", 1, sensor, data_type, 0, len(samples), ticks, 0)
    entries = bytes([len(samples)]) + b"".join(struct.pack("<3i4x", *each) for each in samples)
    return message(4, 0, 0x22, {1: b"\1", 2: index, 3: entries})


def text(characters):
    return bytes([len(characters)]) + characters


def description(sensor, data_type, name, highest_hz):
    numbers = struct.pack("<IHHHII", 1, highest_hz, 0, 180, 20 * Q16, Q16 // 4)
    return bytes([sensor, data_type]) + text(name) + text(b"Vendor") + numbers


def off_by(degrees, truth):
    return abs((degrees - truth + 180) % 360 - 180)


class SmgrRig(Rig):
    family = "smgr"

    def counts(self):
        pairs = (each.split("=") for each in self.control("counts").split())
        return {name: int(count) for name, count in pairs}

    def force(self, sensor, values):
        self.control(f"raw {sensor} " + " ".join(str(round(value * Q16)) for value in values))

    def turn_about(self, pause):
        """As a user does for the compass. A turn takes the simulator half a second."""
        for pose in ("0 0 0", "90 70 0", "180 0 80", "270 -70 0", "200 0 -80", "100 10 170",
                     "20 50 100", "300 -40 20"):
            self.control(f"pose {pose}")
            pause()
