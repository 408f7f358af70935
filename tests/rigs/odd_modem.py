"""The simulated modem with one oddity more: a filter on its port answers some requests itself."""

import os
import re
import select
import struct
import threading
import tty

from rigs.harness import wait_for
from rigs.phone import SETUPS, Phone


class Filter:
    """`rules` maps a request to its answer, or to a function of it. None leaves it to the modem."""

    def __init__(self, port, rules):
        self.rules, self.heard = rules, []
        self.modem = os.open(port, os.O_RDWR | os.O_NOCTTY)
        self.host, self.terminal = os.openpty()
        self.stopped, self.stop = os.pipe()
        for fd in self.modem, self.terminal:
            tty.setraw(fd)
        self.path = os.ttyname(self.terminal)
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def close(self):
        os.write(self.stop, b".")
        self.thread.join()
        for fd in self.modem, self.host, self.terminal, self.stopped, self.stop:
            os.close(fd)

    def serve(self):
        held = {self.host: b"", self.modem: b""}
        while self.stopped not in (ready := select.select([*held, self.stopped], [], [])[0]):
            for fd in ready:
                held[fd] += os.read(fd, 4096)
                while size := self.unit_size(held[fd]):
                    unit, held[fd] = held[fd][:size], held[fd][size:]
                    if fd == self.modem:
                        os.write(self.host, unit)
                    elif not self.answer(unit):
                        os.write(self.modem, unit)


class AtFilter(Filter):
    """A rule's key is a pattern for the whole command, and its answer the lines with the result."""

    def unit_size(self, held):
        found = re.search(rb"\r\n?|\n|\x1a|^> ", held)
        return found and found.end()

    def say(self, text):
        os.write(self.host, ("\r\n" + text.replace("\n", "\r\n") + "\r\n").encode())

    def answer(self, unit):
        command = unit.decode().strip("\x1a\x1b\r\n")
        self.heard.append(command)
        for pattern, rule in list(self.rules.items()):
            if re.fullmatch(pattern, command) and (text := rule(command) if callable(rule) else rule):
                self.say(text)
                return True
        return False

    def wait(self, command, count=1):
        wait_for(lambda: self.heard.count(command) >= count, f"{command} among {self.heard}")


def tlvs(values):
    return b"".join(struct.pack("<BH", kind, len(value)) + value for kind, value in values.items())


class QmiFilter(Filter):
    """A rule's key is (service, message). TLVs are dictionaries, and an answer may be an error."""

    def __init__(self, port, rules):
        self.clients = {}
        super().__init__(port, rules)

    def unit_size(self, held):
        size = 1 + int.from_bytes(held[1:3], "little")
        return size if len(held) >= max(size, 3) else 0

    def send(self, service, header, message, values):
        body = header + struct.pack("<HH", message, len(tlvs(values))) + tlvs(values)
        frame = struct.pack("<BHBBB", 1, 5 + len(body), 0x80, service, self.clients[service])
        os.write(self.host, frame + body)

    def indicate(self, service, message, values):
        self.send(service, b"\4\0\0", message, values)

    def answer(self, unit):
        service, message, rest, values = unit[4], int.from_bytes(unit[9:11], "little"), unit[13:], {}
        if not service:
            return False
        while rest:
            end = 3 + int.from_bytes(rest[1:3], "little")
            values[rest[0]], rest = rest[3:end], rest[end:]
        self.clients[service] = unit[5]
        self.heard.append((service, message, values))
        rule = self.rules.get((service, message))
        answer = rule(values) if callable(rule) else rule
        if answer is None:
            return False
        error, answer = (answer, {}) if isinstance(answer, int) else (0, answer)
        self.send(service, b"\2" + unit[7:9], message, {2: struct.pack("<HH", error > 0, error)} | answer)
        return True

    def requests(self, service, message):
        return [values for *key, values in self.heard if key == [service, message]]

    def wait(self, service, message, count=1):
        wait_for(lambda: len(self.requests(service, message)) >= count, f"QMI {service}:{message:X}")
        return self.requests(service, message)[count - 1]


class OddPhone(Phone):
    def __init__(self, spawn, tmp, protocol, rules, **options):
        super().__init__(spawn, tmp, SETUPS["qmi" if protocol == "qmi" else "generic"], **options)
        self.filter = (QmiFilter if protocol == "qmi" else AtFilter)(self.modem.ports[0], rules)
        self.options[1] = self.filter.path
        self.command = ["handset", "modem", "--device", self.filter.path, "--protocol", protocol]

    def start_and_connect(self):
        self.start()
        return self.connect()

    def close(self):
        self.disconnect()
        if self.rild:
            assert self.rild.stop() == 0
        self.filter.close()


def deliver(text, part=None, day=1, second=0, coding=0x08):
    """From +15555550100 in January 2026, in UCS-2. `part` is (reference, total, number)."""
    data = (bytes([5, 0, 3, *part]) if part else b"") + text.encode("utf-16-be")
    fields = (26, 1, day, 12 + second // 3600, second // 60 % 60, second % 60, 0)
    stamp = "".join(f"{field:02d}"[::-1] for field in fields)
    return (f"00{0x44 if part else 4:02X}0B915155550501F000{coding:02X}{stamp}{len(data):02X}"
            f"{data.hex().upper()}")
