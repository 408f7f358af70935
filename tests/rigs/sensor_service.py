"""Starting handset-sensord, and a client of its socket written from docs/api.md."""

import contextlib
import os
import select
import socket
import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rigs.harness import Process

HELLO, LIST, SUBSCRIBE, UNSUBSCRIBE, FLUSH, ACKNOWLEDGE = range(1, 7)
DIRECT_OPEN, DIRECT_CONFIGURE, DIRECT_CLOSE, DUMP, PRIVACY, INJECTION, INJECT = range(7, 14)
FLUSHED, DROPPED = 0, -1
NOBODY = 65534

REQUEST = struct.Struct("=IiqqII")
SENSOR = struct.Struct("=iiiIqqIIfffi48s64s48s96s16x")
EVENT = struct.Struct("=iiiIq64sIbB10x")


class Event(NamedTuple):
    sensor: int
    type: int
    time: int
    payload: bytes

    def number(self) -> int:
        return int(struct.unpack_from("=Q", self.payload)[0])

    def value(self) -> float:
        return float(struct.unpack_from("=f", self.payload)[0])


def start_service(
    spawn: Callable[..., Process], tmp: Path, *arguments: Any, **options: Any
) -> Process:
    """It listens on tmp/sensors."""
    service = spawn(
        "handset-sensord",
        "--socket",
        tmp / "sensors",
        "--state-dir",
        tmp / "state",
        *arguments,
        **options
    )
    service.wait_for_log("ready on")
    return service


@contextlib.contextmanager
def as_user(uid: int) -> Iterator[None]:
    """Sockets that root connects meanwhile carry this user's credentials."""
    os.seteuid(uid)
    try:
        yield
    finally:
        os.seteuid(0)


class Client:
    def __init__(self, path: Path, greet: bool = True) -> None:
        self.control = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.control.connect(str(path))
        self.control.settimeout(30)
        self.answer, self.descriptors = b"", [0]
        if greet:
            assert self.call(HELLO, value=1, payload=b"test") == 0
            self.events = socket.socket(fileno=self.descriptors[0])

    def send(
        self,
        kind: int,
        sensor: int = 0,
        period: int = 0,
        latency: int = 0,
        channel: int = 0,
        value: int = 0,
        payload: bytes = b"",
    ) -> None:
        self.control.send(REQUEST.pack(kind, sensor, period, latency, channel, value) + payload)

    def reply(self) -> int:
        packet, self.descriptors, _, _ = socket.recv_fds(self.control, 1 << 17, 1)
        self.answer = packet[8:]
        return int(struct.unpack_from("=i", packet)[0])

    def call(self, *request: Any, **fields: Any) -> int:
        self.send(*request, **fields)
        return self.reply()

    def find(self, type_name: str) -> int:
        self.call(LIST)
        sensors = SENSOR.iter_unpack(self.answer)
        return int(next(s[0] for s in sensors if s[12].rstrip(b"\0").decode() == type_name))

    def dump(self) -> str:
        text = b""
        while self.call(DUMP, value=len(text)) > 0:
            text += self.answer
        return text.decode()

    def inject(self, sensor: int, times: Any, value: float = 0) -> None:
        events = [
            EVENT.pack(104, sensor, 0, 0, t, struct.pack("=f", value), 0, 3, 3) for t in times
        ]
        for start in range(0, len(events), 128):
            assert self.call(INJECT, payload=b"".join(events[start : start + 128])) == 0

    def read(self, seconds: float = 30) -> list[Event]:
        """One packet's events, or none if the time runs out."""
        if not select.select([self.events], [], [], seconds)[0]:
            return []
        return [Event(e[1], e[2], e[4], e[5]) for e in EVENT.iter_unpack(self.events.recv(1 << 15))]

    def read_until_flushed(self) -> list[Event]:
        events = self.read()
        while events[-1].type != FLUSHED:
            more = self.read()
            assert more, "the flush did not complete"
            events += more
        return events[:-1]
