"""An accelerometer for the kernel's HID sensor driver, made through /dev/uhid in a guest."""

import os
import select
import struct
import threading

# A 3D accelerometer of the HID sensor page: reporting state, power state and interval in its
# feature report; x, y and z in hundredths of g in its input report.
DESCRIPTOR = bytes.fromhex(
    "0520 0901 a101 8501 0973 a100"
    "0a1603 1501 2502 7508 9501 a102 0a4008 0a4108 b100 c0"
    "0a1903 1501 2506 7508 9501 a102 0a5008 0a5108 0a5208 0a5308 0a5408 0a5508 b100 c0"
    "0a0e03 1500 27ffffff7f 7520 9501 5500 b102"
    "160180 26ff7f 7510 9501 550e 0a5304 8102 0a5404 8102 0a5504 8102"
    "c0 c0"
)
UHID_GET_REPORT, UHID_GET_REPLY, UHID_CREATE, UHID_INPUT = 9, 10, 11, 12
UHID_SET_REPORT, UHID_SET_REPLY = 13, 14


class HidAccelerometer(threading.Thread):
    """Streams `reading`, but answers a direct read with zeros, so that polling would show."""

    def __init__(self, *reading):
        super().__init__(daemon=True)
        self.reading, self.plugged = reading, True
        self.feature = struct.pack("<BBBI", 1, 1, 6, 1000)
        self.fd = os.open("/dev/uhid", os.O_RDWR)
        identity = struct.pack("<256xHHIIII", len(DESCRIPTOR), 0x18, 1, 1, 0, 0)
        self.send(UHID_CREATE, identity + DESCRIPTOR)
        self.start()

    def send(self, kind, body):
        os.write(self.fd, struct.pack("<I", kind) + body)

    def reporting(self):
        return self.feature[1] == 2

    def interval_ms(self):
        return int.from_bytes(self.feature[3:], "little")

    def answer(self, event):
        kind, number, _, report_type, size = struct.unpack_from("<IIBBH", event)
        if kind == UHID_GET_REPORT:
            report = self.feature if report_type == 0 else struct.pack("<B6x", 1)
            self.send(UHID_GET_REPLY, struct.pack("<IHH", number, 0, len(report)) + report)
        elif kind == UHID_SET_REPORT:
            self.feature = event[12 : 12 + size]
            self.send(UHID_SET_REPLY, struct.pack("<IH", number, 0))

    def run(self):
        while self.plugged:
            if select.select([self.fd], [], [], 0.05)[0]:
                self.answer(os.read(self.fd, 8192))
            elif self.reporting():
                self.send(UHID_INPUT, struct.pack("<HB3h", 7, 1, *self.reading))
        os.close(self.fd)

    def unplug(self):
        self.plugged = False
        self.join()
