"""Binder and HIDL over bare ioctls, and a service manager. It shares no code with our server.

Like Android's library, it refuses a buffer whose size, parent or place is not the expected one.
"""

import ctypes
import fcntl
import mmap
import os
import struct
from collections.abc import Callable, Sequence
from typing import Any

WRITE_READ, SET_CONTEXT_MANAGER = 0xC0306201, 0x40046207
BC_TRANSACTION_SG, BC_REPLY_SG, BC_FREE_BUFFER = 0x40486311, 0x40486312, 0x40086303
BC_ACQUIRE, BC_ENTER_LOOPER = 0x40046305, 0x630C
BR_TRANSACTION, BR_REPLY, BR_COMPLETE = 0x80407202, 0x80407203, 0x7206
BR_DEAD_REPLY, BR_FAILED_REPLY = 0x7205, 0x7211
HANDLE, BUFFER, DESCRIPTOR, DESCRIPTORS = 0x73682A85, 0x70742A85, 0x66642A85, 0x66646185
ONE_WAY, STATUS, ACCEPT_DESCRIPTORS = 1, 8, 0x10
CHAIN, DESCRIBE, PING, GET, ADD = 0x0F43484E, 0x0F445343, 0x0F504E47, 1, 2
BASE, MANAGER = "android.hidl.base@1.0::IBase", "android.hidl.manager@1.0::IServiceManager"
TRANSACTION = struct.Struct("=QQIIiIQQQQ")


class Failure(Exception):
    """Of the transport: a status in place of a reply, or one of the kernel's BR codes."""


class Parcel:
    def __init__(self, interface: str = "") -> None:
        self.data, self.extra = b"", 0
        self.offsets: list[int] = []
        self.memory: list[Any] = []
        if interface:
            self.put(f"{len(interface) + 1}s", interface.encode())

    def put(self, layout: str, *values: Any) -> "Parcel":
        self.data += struct.pack("=" + layout, *values)
        self.data += bytes(-len(self.data) % 4)
        return self

    def object(self, layout: str, *values: int) -> "Parcel":
        self.offsets.append(len(self.data))
        return self.put(layout, *values)

    def keep(self, content: bytes) -> int:
        self.memory.append(ctypes.create_string_buffer(content))
        return ctypes.addressof(self.memory[-1])

    def buffer(self, content: bytes, *parent_and_offset: int) -> "Parcel":
        self.extra += len(content) + -len(content) % 8
        return self.object("IIQQQQ", BUFFER, bool(parent_and_offset), self.keep(content),
                           len(content), *(parent_and_offset or (0, 0)))

    def string(self, text: str) -> "Parcel":
        self.buffer(struct.pack("=QI4x", 0, len(text)))
        return self.buffer(text.encode() + b"\0", len(self.offsets) - 1, 0)

    def command(self, command: int, handle: int, code: int, flags: int) -> bytes:
        offsets = struct.pack(f"={len(self.offsets)}Q", *self.offsets)
        message = TRANSACTION.pack(handle, 0, code, flags, 0, 0, len(self.data), len(offsets),
                                   self.keep(self.data), self.keep(offsets))
        return struct.pack("=I", command) + message + struct.pack("=Q", self.extra)


class Message:
    """What was received. It can be read until it is freed."""

    def __init__(self, raw: bytes) -> None:
        _, _, self.code, self.flags, _, _, size, count, self.address, at = TRANSACTION.unpack(raw)
        self.data, self.at = ctypes.string_at(self.address, size), 0
        self.offsets = struct.unpack(f"={count // 8}Q", ctypes.string_at(at, count))
        self.contents: dict[int, bytes] = {}

    def take(self, layout: str) -> Any:
        values = struct.unpack_from("=" + layout, self.data, self.at)
        self.at += -(-struct.calcsize("=" + layout) // 4) * 4
        return values if len(values) > 1 else values[0]

    def interface(self) -> str:
        return str(self.take(f"{self.data.index(0) + 1}s")[:-1].decode())

    def buffer(self, size: int, *parent_and_offset: int) -> int:
        """Its index, which is the key to its contents."""
        index = self.offsets.index(self.at)
        kind, flags, address, length, parent, offset = self.take("IIQQQQ")
        assert (kind, length, flags) == (BUFFER, size, bool(parent_and_offset))
        if parent_and_offset:
            assert (parent, offset) == parent_and_offset
            assert struct.unpack_from("=Q", self.contents[parent], offset) == (address,)
        self.contents[index] = ctypes.string_at(address, length)
        return index

    def length(self, parent: int, offset: int) -> int:
        return int(struct.unpack_from("=I", self.contents[parent], offset + 8)[0])

    def member(self, parent: int, offset: int) -> str:
        text = self.contents[self.buffer(self.length(parent, offset) + 1, parent, offset)]
        assert text.index(0) == len(text) - 1
        return text[:-1].decode()

    def string(self) -> str:
        return self.member(self.buffer(16), 0)

    def vector(self, layout: str, strings: Sequence[int] = ()) -> list[tuple[Any, ...]]:
        """Each element's plain members, then those that are strings at these offsets."""
        size, head = struct.calcsize("=" + layout), self.buffer(16)
        array = self.buffer(self.length(head, 0) * size, head, 0)
        return [(*plain, *(self.member(array, index * size + offset) for offset in strings))
                for index, plain in enumerate(struct.iter_unpack("=" + layout,
                                                                 self.contents[array]))]

    def handle(self) -> int | None:
        kind, _, value, _ = self.take("IIQQ")
        return value if kind == HANDLE else None


class Binder:
    def __init__(self, node: str) -> None:
        self.fd = os.open(node, os.O_RDWR)
        self.mapping = mmap.mmap(self.fd, 2**20 - 8192, mmap.MAP_PRIVATE, mmap.PROT_READ)

    def exchange(self, commands: bytes, room: int = 0) -> bytes:
        out, into = ctypes.create_string_buffer(commands), ctypes.create_string_buffer(room + 1)
        sizes = bytearray(struct.pack("=6Q", len(commands), 0, ctypes.addressof(out),
                                      room, 0, ctypes.addressof(into)))
        fcntl.ioctl(self.fd, WRITE_READ, sizes)
        return into.raw[:struct.unpack("=6Q", sizes)[4]]

    def wait(self, *wanted: int) -> tuple[int, bytes]:
        while True:
            stream = self.exchange(b"", 256)
            while stream:
                (code,) = struct.unpack_from("=I", stream)
                end = 4 + (code >> 16 & 0x3FFF)
                if code in (BR_DEAD_REPLY, BR_FAILED_REPLY):
                    raise Failure(code)
                if code in wanted:
                    return code, stream[4:end]
                stream = stream[end:]

    def keep(self, handle: int | None) -> int | None:
        if handle is not None:
            self.exchange(struct.pack("=II", BC_ACQUIRE, handle))
        return handle

    def free(self, message: Message) -> None:
        self.exchange(struct.pack("=IQ", BC_FREE_BUFFER, message.address))

    def call(self, handle: int, code: int, parcel: Parcel, read: Callable[[Message], Any]) -> Any:
        self.exchange(parcel.command(BC_TRANSACTION_SG, handle, code, ACCEPT_DESCRIPTORS))
        reply = Message(self.wait(BR_REPLY)[1])
        try:
            status = reply.take("i")
            if reply.flags & STATUS:
                raise Failure(status)
            result = read(reply)
            assert status == 0 and reply.at == len(reply.data)
            return result
        finally:
            self.free(reply)

    def send(self, handle: int, code: int, parcel: Parcel) -> None:
        self.exchange(parcel.command(BC_TRANSACTION_SG, handle, code, ONE_WAY))
        self.wait(BR_COMPLETE)

    def chain(self, handle: int) -> list[str]:
        names = self.call(handle, CHAIN, Parcel(BASE), lambda reply: reply.vector("16x", [0]))
        return [name for (name,) in names]

    def get(self, interface: str) -> int | None:
        """None while there is no manager, or it has no such living service."""
        try:
            handle: int | None = self.call(0, GET,
                                           Parcel(MANAGER).string(interface).string("default"),
                                           lambda reply: self.keep(reply.handle()))
            return handle if handle is not None and interface in self.chain(handle) else None
        except Failure:
            return None


class Manager(Binder):
    """It refuses the first `refusals` registrations."""

    def __init__(self, node: str, refusals: int = 0) -> None:
        super().__init__(node)
        self.services: dict[tuple[str, str], int] = {}
        self.refusals = refusals

    def add(self, instance: str, handle: int | None) -> bool:
        self.refusals -= 1
        if handle is None or self.refusals >= 0:
            return False
        chain = self.chain(handle)
        self.services |= {(name, instance): handle for name in chain}
        return chain[-1] == BASE

    def answer(self, call: Message) -> Parcel:
        reply = Parcel().put("i", 0)
        assert call.interface() == (BASE if call.code == PING else MANAGER)
        if call.code == ADD:
            reply.put("?", self.add(call.string(), self.keep(call.handle())))
        elif call.code == GET:
            found = self.services.get((call.string(), call.string()))
            if found is None:
                reply.put("24x")
            else:
                reply.object("IIQQ", HANDLE, 0, found, 0)
        assert call.at == len(call.data)
        return reply

    def serve(self) -> None:
        fcntl.ioctl(self.fd, SET_CONTEXT_MANAGER, 0)
        self.exchange(struct.pack("=I", BC_ENTER_LOOPER))
        while True:
            try:
                call = Message(self.wait(BR_TRANSACTION)[1])
            except Failure:  # the last caller died before its reply
                continue
            reply = self.answer(call)
            self.exchange(reply.command(BC_REPLY_SG, 0, 0, 0))
            self.free(call)
