"""The sensor core's wire format, written apart from the C codec so that each checks the other."""

import socket
import struct
import threading
from collections import namedtuple

LOOKUP_SUID = b"\xab" * 16
GET_ATTRIBUTES, FLUSH, DISABLE, LOOK_UP, ENABLE_RATE, ENABLE = 1, 2, 10, 512, 513, 514
ATTRIBUTES, FLUSHED, ERROR, FOUND, CALIBRATION, SAMPLE = 128, 129, 130, 768, 1022, 1025
TICKS_PER_S = 19_200_000

Request = namedtuple("Request", "suid id wakes batch_us payload")
Event = namedtuple("Event", "suid id ticks payload")


def varint(number):
    number &= 2**64 - 1
    return bytes([number & 127 | 128]) + varint(number >> 7) if number > 127 else bytes([number])


def integer(tag, number):
    return varint(tag << 3) + varint(number)


def blob(tag, content):
    return varint(tag << 3 | 2) + varint(len(content)) + content


def fixed(tag, layout, value):
    packed = struct.pack("<" + layout, value)
    return varint(tag << 3 | (5 if len(packed) == 4 else 1)) + packed


def floats(tag, values, packed=False):
    if packed:
        return blob(tag, struct.pack(f"<{len(values)}f", *values))
    return b"".join(fixed(tag, "f", value) for value in values)


def fields(message):
    """The values of each tag: numbers for varints, else bytes."""
    found, rest = {}, iter(message)

    def number(byte):
        return byte & 127 | number(next(rest)) << 7 if byte > 127 else byte

    for first in rest:
        key = number(first)
        value = {1: 8, 5: 4}.get(key & 7) or number(next(rest))
        if key & 7:
            value = bytes([next(rest) for _ in range(value)])
        found.setdefault(key >> 3, []).append(value)
    return found


def unpack_floats(chunks):
    return [value for (value,) in struct.iter_unpack("<f", b"".join(chunks))]


def suid_field(tag, suid):
    return blob(tag, b"\x09" + suid[:8] + b"\x11" + suid[8:])


def parse_suid(message):
    return fields(message)[1][0] + fields(message)[2][0]


def qmi(kind, transaction, message, tlvs):
    body = b"".join(struct.pack("<BH", key, len(value)) + value for key, value in tlvs.items())
    return struct.pack("<BHHH", kind, transaction, message, len(body)) + body


def parse_qmi(datagram):
    kind, transaction, message, length = struct.unpack_from("<BHHH", datagram)
    rest, tlvs = datagram[7:], {}
    assert len(rest) == length
    while rest:
        key, length = struct.unpack_from("<BH", rest)
        tlvs[key], rest = rest[3:3 + length], rest[3 + length:]
    return kind, transaction, message, tlvs


def counted(content):
    return struct.pack("<H", len(content)) + content


def request(suid, message, payload=None, batch_us=0, large=True):
    body = blob(1, integer(1, batch_us)) if batch_us else b""
    body += blob(2, payload) if payload else b""
    head = suid_field(1, suid) + fixed(2, "I", message) + blob(3, integer(1, 1) + integer(2, 0))
    return qmi(0, 1, 0x20, {1: counted(head + blob(4, body)), 0x10: bytes([large])})


def parse_request(datagram):
    outer = fields(parse_qmi(datagram)[3][1][2:])
    suspend, body = fields(outer[3][0]), fields(outer[4][0])
    assert suspend[1] == [1]
    return Request(parse_suid(outer[1][0]), int.from_bytes(outer[2][0], "little"),
                   suspend[2] == [0], fields(body[1][0])[1][0] if 1 in body else 0,
                   fields(body.get(2, [b""])[0]))


def indication(suid, events, message=0x22):
    """Events are (id, ticks, payload)."""
    encoded = (blob(2, fixed(1, "I", id) + fixed(2, "Q", ticks) + blob(3, payload))
               for id, ticks, payload in events)
    return qmi(4, 0, message, {1: bytes(8), 2: counted(suid_field(1, suid) + b"".join(encoded))})


def parse_events(datagram):
    outer = fields(parse_qmi(datagram)[3][2][2:])
    return [Event(parse_suid(outer[1][0]), int.from_bytes(event[1][0], "little"),
                  int.from_bytes(event[2][0], "little"), fields(event[3][0]))
            for event in map(fields, outer[2])]


def sample(*values, accuracy=3, packed=False):
    return floats(1, values, packed) + integer(2, accuracy)


def value_list(values):
    def encode(value):
        if isinstance(value, tuple):
            return blob(1, value_list(value))
        if isinstance(value, str):
            return blob(2, value.encode() + b"\0")
        if isinstance(value, float):
            return fixed(3, "f", value)
        return integer(5, value) if isinstance(value, bool) else fixed(4, "q", value)

    return b"".join(blob(1, encode(value)) for value in values)


def attributes(table):
    lists = {id: value if isinstance(value, list) else [value] for id, value in table.items()}
    return b"".join(blob(1, integer(1, id) + blob(2, value_list(values)))
                    for id, values in lists.items())


class Client:
    """A bare client of a sensor core, on a Unix socket unless it is given another."""

    def __init__(self, address, family=socket.AF_UNIX):
        self.socket = socket.socket(family, socket.SOCK_DGRAM)
        self.socket.settimeout(30)
        if family == socket.AF_UNIX:
            self.socket.bind("")
        self.address = str(address) if family == socket.AF_UNIX else address
        self.indications = []

    def call(self, datagram):
        """Returns the (result, error) of the response."""
        self.socket.sendto(datagram, self.address)
        while (answer := self.socket.recv(65536))[0] != 2:
            self.indications.append(answer)
        _, transaction, message, tlvs = parse_qmi(answer)
        assert (transaction, message) == parse_qmi(datagram)[1:3]
        return struct.unpack("<HH", tlvs[2])

    def receive(self):
        return self.indications.pop(0) if self.indications else self.socket.recv(65536)

    def wait_for(self, suid, ids):
        """The events of the next indication that begins with one of these."""
        while True:
            events = parse_events(self.receive())
            if events[0].suid == suid and events[0].id in ids:
                return events

    def find(self, data_type):
        self.call(request(LOOKUP_SUID, LOOK_UP, blob(1, data_type.encode())))
        found = self.wait_for(LOOKUP_SUID, [FOUND])[0].payload
        return [parse_suid(suid) for suid in found.get(2, [])]


class ScriptedCore(threading.Thread):
    """A core that describes the sensors it is given, and sends no readings but the test's own.

    Unlike the simulator it answers before it responds, in small indications, and lists
    a data type's default sensor last.
    """

    def __init__(self, path):
        super().__init__(daemon=True)
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(path))
        self.sensors, self.requests, self.peer = {}, [], None
        self.refusals = 0  # of the next enables
        self.withheld = set()  # attribute ids that it does not send
        self.add("registry")

    def add(self, data_type, stream_type=0, more=None):
        suid = f"{len(self.sensors)}{data_type}".encode().ljust(16, b"_")[:16]
        rates = {6: [0.0, 13.0, 26.0, 208.0]} if stream_type == 0 else {}
        basics = {16: stream_type, 3: True, 2: data_type, 1: "vendor", 0: "chip"}
        self.sensors[suid] = basics | rates | (more or {})
        return suid

    def send(self, suid, *events):
        self.socket.sendto(indication(suid, events, 0x21), self.peer)

    def announce(self, data_type, default_only=False):
        suids = [suid for suid, table in self.sensors.items() if data_type in ("", table[2])]
        suids = suids[:1] if default_only else suids[::-1]
        found = b"".join(suid_field(2, suid) for suid in suids)
        self.send(LOOKUP_SUID, (FOUND, TICKS_PER_S, blob(1, data_type.encode()) + found))

    def asked(self, suid, *ids):
        return [each for each in self.requests if each.suid == suid and each.id in ids]

    def run(self):
        while True:
            datagram, self.peer = self.socket.recvfrom(65536)
            if not datagram:
                return
            try:
                self.answer(datagram)
            except ConnectionRefusedError:
                pass

    def answer(self, datagram):
        asked = parse_request(datagram)
        refused = asked.id in (ENABLE, ENABLE_RATE) and self.refusals > 0
        self.refusals -= refused
        if asked.id == LOOK_UP:
            self.announce(asked.payload[1][0].decode(), asked.payload.get(3, [1]) == [1])
        elif asked.id == GET_ATTRIBUTES:
            table = {id: value for id, value in self.sensors[asked.suid].items()
                     if id not in self.withheld}
            self.send(asked.suid, (ATTRIBUTES, TICKS_PER_S, attributes(table)))
        result = struct.pack("<HH", refused, 2 * refused)
        self.socket.sendto(qmi(2, parse_qmi(datagram)[1], 0x20, {2: result}), self.peer)
        self.requests.append(asked)

    def stop(self):
        self.socket.shutdown(socket.SHUT_RD)
        self.join()
        self.socket.close()
