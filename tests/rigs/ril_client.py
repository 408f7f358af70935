"""A client of the rild socket. It shares no code and no table with the daemon."""

import enum
import socket
import struct
import time
from collections import namedtuple

R = enum.IntEnum("R", dict(
    SIM_STATUS=1, PIN=2, PUK=3, PIN2=4, PUK2=5, CHANGE_PIN=6, CHANGE_PIN2=7, CALLS=9, DIAL=10,
    IMSI=11, HANG_UP=12, HANG_UP_BACKGROUND=13, HANG_UP_FOREGROUND=14, SWAP=15, CONFERENCE=16,
    REJECT=17, CALL_CAUSE=18, SIGNAL=19, REGISTRATION=20, DATA_REGISTRATION=21, OPERATOR=22,
    POWER=23, DTMF=24, SEND_SMS=25, SEND_SMS_MORE=26, START_DATA=27, SIM_IO=28, USSD=29,
    CANCEL_USSD=30, GET_CLIR=31, SET_CLIR=32, GET_FORWARDING=33, SET_FORWARDING=34, GET_WAITING=35,
    SET_WAITING=36, ACKNOWLEDGE=37, IMEI=38, IMEISV=39, ANSWER=40, STOP_DATA=41, GET_LOCK=42,
    SET_LOCK=43, SELECTION=45, SELECT_AUTOMATIC=46, SELECT=47, SCAN=48, START_DTMF=49, STOP_DTMF=50,
    BASEBAND=51, SEPARATE=52, SET_MUTE=53, GET_MUTE=54, DATA_CAUSE=56, DATA_CALLS=57, RAW=59,
    RAW_STRINGS=60, SCREEN=61, NOTICES=62, SET_NETWORK_TYPE=73, GET_NETWORK_TYPE=74, IDENTITY=98,
    GET_SMSC=100, SET_SMSC=101,
))
E = enum.IntEnum("E", dict(
    RADIO=1000, CALLS=1001, NETWORK=1002, SMS=1003, REPORT=1004, SMS_ON_SIM=1005, USSD=1006,
    TIME=1008, SIGNAL=1009, DATA_CALLS=1010, NOTICE=1011, SMS_FULL=1016, RING=1018, SIM=1019,
    CONNECTED=1034,
))
OK, UNAVAILABLE, FAILURE, WRONG_PASSWORD, UNSUPPORTED, CANCELLED, RETRY = 0, 1, 2, 3, 6, 7, 10
RADIO_OFF, RADIO_UNAVAILABLE, RADIO_ON = 0, 1, 10

Call = namedtuple("Call", "state index type conference incoming line voice privacy "
                          "number presentation name name_presentation uus")
DataCall = namedtuple("DataCall",
                      "status retry context active type interface addresses dns gateways")
Application = namedtuple("Application", "type state personalisation aid label replaced pin1 pin2")


def pack(*items):
    """Integers, strings or None, lists of either with their count, and bytes as they are."""
    out = b""
    for item in items:
        if isinstance(item, list):
            out += pack(len(item), *item)
        elif isinstance(item, str):
            units = item.encode("utf-16-le", "surrogatepass")
            out += pack(len(units) // 2) + units + bytes(4 - len(units) % 4)
        elif isinstance(item, bytes):
            out += item
        else:
            out += struct.pack("<i", -1 if item is None else item)
    return out


def frame(*items):
    body = pack(*items)
    return struct.pack(">I", len(body)) + body


class Parcel:
    def __init__(self, data):
        self.data = data
        self.error = None

    def take(self, size):
        assert len(self.data) >= size, "the parcel is too short"
        taken, self.data = self.data[:size], self.data[size:]
        return taken

    def int(self):
        return struct.unpack("<i", self.take(4))[0]

    def string(self):
        size = 2 * self.int()
        if size < 0:
            return None
        text = self.take(size).decode("utf-16-le")
        assert not any(self.take(4 - size % 4))
        return text

    def fields(self, layout):
        return [self.int() if kind == "i" else self.string() for kind in layout]

    def records(self, layout):
        records = [self.fields(layout) for _ in range(self.int())]
        assert not self.data
        return records

    def ints(self):
        return [value for value, in self.records("i")]

    def strings(self):
        return [value for value, in self.records("s")]

    def calls(self):
        return [Call(*fields) for fields in self.records("iiiiiiiisisii")]

    def data_calls(self):
        assert self.int() == 6
        return [DataCall(*fields) for fields in self.records("iiiisssss")]

    def card(self):
        """The card's state and its applications."""
        state = self.fields("iiiii")[0]
        return state, [Application(*fields) for fields in self.records("iiissiii")]


class Client:
    """Fails on a reply that nobody waits for, which a second reply to a request is."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.input = b""
        self.serial = 0
        self.pending = set()
        self.replies = {}
        self.events = []
        self.radio = None

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        self.socket.close()

    def expect_reply(self):
        self.serial += 1
        self.pending.add(self.serial)
        return self.serial

    def send(self, request, *items):
        serial = self.expect_reply()
        self.socket.settimeout(30)
        self.socket.sendall(frame(request, serial, *items))
        return serial

    def sort(self, parcel):
        kind, number = parcel.fields("ii")
        if kind == 0:
            assert number in self.pending, f"a reply to {number}, which does not wait for one"
            self.pending.remove(number)
            parcel.error = parcel.int()
            self.replies[number] = parcel
            return
        assert kind == 1
        if number == E.RADIO:
            self.radio = Parcel(parcel.data).int()
        self.events.append((number, parcel))

    def receive(self, seconds):
        """Takes in what arrives within that time. False if nothing does."""
        self.socket.settimeout(seconds)
        try:
            data = self.socket.recv(65536)
        except (TimeoutError, BlockingIOError):
            return False
        if not data:
            raise ConnectionResetError("the daemon closed the socket")
        self.input += data
        while len(self.input) >= 4:
            end = 4 + struct.unpack_from(">I", self.input)[0]
            assert end <= 8192
            if len(self.input) < end:
                break
            body, self.input = self.input[4:end], self.input[end:]
            self.sort(Parcel(body))
        return True

    def wait(self, condition, what, seconds=30):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert self.receive(max(deadline - time.monotonic(), 0)), f"gave up waiting for {what}"
        return result

    def reply(self, serial):
        return self.wait(lambda: self.replies.pop(serial, None), f"reply {serial}")

    def attempt(self, request, *items):
        return self.reply(self.send(request, *items))

    def ask(self, request, *items, error=OK):
        reply = self.attempt(request, *items)
        assert reply.error == error, f"{request!r} gave error {reply.error}"
        return reply

    def take_event(self, number):
        for index, event in enumerate(self.events):
            if event[0] == number:
                return self.events.pop(index)[1]
        return None

    def event(self, number):
        """The oldest such event that has not been taken yet."""
        return self.wait(lambda: self.take_event(number), repr(number))

    def follow(self, number, condition):
        """Checks now and after each such event, as a real client does: it never polls."""
        while not (result := condition()):
            self.event(number)
        return result

    def wait_for_radio(self, *states):
        self.wait(lambda: self.radio in states, f"radio state {states}")
