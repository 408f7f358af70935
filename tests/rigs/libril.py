"""Android's libril, as strict as each of its versions: what it passes and what it accepts.

The rules are those of ril.cpp in Android 4.1 to 7.1, of ril_service.cpp in hardware/ril of Android 8
to 15, and of Cuttlefish's reference-libril. They share nothing with the library. A request or an
event gets a row in REQUESTS or EVENTS, and one in OVERRIDES where a host wants something else.
"""

import enum
import json
import os
import select
import subprocess
import time
from typing import NamedTuple

from rigs.harness import BUILD


class Shape(NamedTuple):
    """A payload. `form` and `layout` are as in tests/programs/ril/host.c."""

    form: str = "-"
    layout: str = "-"
    count: object = None  # the numbers of records that are accepted, or of bytes behind a text
    optional: bool = False  # it may be left out


def record(layout, optional=False):
    return Shape("a", layout, (1,), optional)


def strings(*counts):
    return Shape("a", "s", counts)


def ints(*counts):
    return Shape("a", "i", counts)


ANY = range(1000)
NOTHING, TEXT, BYTES, INT = Shape(), Shape("t"), Shape("b"), record("i")
HEX = Shape("t", count=(0,))  # decoded for as many digits as the length says
KEPT_TEXT = Shape("t", count=(1,))  # copied by its length, and then read to its terminator
TRIES = record("i", optional=True)
APPLICATION = "|iiissiii|"
CARD = "iiiiii" + 8 * APPLICATION
DIAL, FORWARDING, IO_RESULT, RANGE = "sis", "iiiisi", record("iis"), "iiiic"
DATA_CALL = "iiiisssss"
CELLS, WIDE_CELLS = Shape("a", 18 * "i", ANY, True), Shape("a", 34 * "i", ANY, True)

# Name: number, the request's payload, the reply's. Those that no host sends are left out.
REQUESTS = {
    "GET_SIM_STATUS": (1, NOTHING, record(CARD)),
    "ENTER_SIM_PIN": (2, record("ss"), TRIES),
    "ENTER_SIM_PUK": (3, record("sss"), TRIES),
    "ENTER_SIM_PIN2": (4, record("ss"), TRIES),
    "ENTER_SIM_PUK2": (5, record("sss"), TRIES),
    "CHANGE_SIM_PIN": (6, record("sss"), TRIES),
    "CHANGE_SIM_PIN2": (7, record("sss"), TRIES),
    "ENTER_NETWORK_DEPERSONALIZATION": (8, record("s"), TRIES),
    "GET_CURRENT_CALLS": (9, NOTHING, Shape("p", "iiicccccsisis", ANY, True)),
    "DIAL": (10, record(DIAL), NOTHING),
    "GET_IMSI": (11, record("s"), TEXT),
    "HANGUP": (12, INT, NOTHING),
    "HANGUP_WAITING_OR_BACKGROUND": (13, NOTHING, NOTHING),
    "HANGUP_FOREGROUND_RESUME_BACKGROUND": (14, NOTHING, NOTHING),
    "SWITCH_WAITING_OR_HOLDING_AND_ACTIVE": (15, NOTHING, NOTHING),
    "CONFERENCE": (16, NOTHING, NOTHING),
    "UDUB": (17, NOTHING, NOTHING),
    "LAST_CALL_FAIL_CAUSE": (18, NOTHING, INT),
    "SIGNAL_STRENGTH": (19, NOTHING, record(12 * "i")),
    "VOICE_REGISTRATION_STATE": (20, NOTHING, strings(*range(4, 16))),
    "DATA_REGISTRATION_STATE": (21, NOTHING, strings(6, 11)),
    "OPERATOR": (22, NOTHING, strings(3)),
    "RADIO_POWER": (23, INT, NOTHING),
    "DTMF": (24, TEXT, NOTHING),
    "SEND_SMS": (25, record("ss"), record("isi")),
    "SEND_SMS_EXPECT_MORE": (26, record("ss"), record("isi")),
    "SETUP_DATA_CALL": (27, record(7 * "s"), record(DATA_CALL)),
    "SIM_IO": (28, record("iisiiisss"), IO_RESULT),
    "SEND_USSD": (29, TEXT, NOTHING),
    "CANCEL_USSD": (30, NOTHING, NOTHING),
    "GET_CLIR": (31, NOTHING, ints(2)),
    "SET_CLIR": (32, INT, NOTHING),
    "QUERY_CALL_FORWARD_STATUS": (33, record(FORWARDING), Shape("p", FORWARDING, ANY, True)),
    "SET_CALL_FORWARD": (34, record(FORWARDING), NOTHING),
    "QUERY_CALL_WAITING": (35, INT, ints(2)),
    "SET_CALL_WAITING": (36, record("ii"), NOTHING),
    "SMS_ACKNOWLEDGE": (37, record("ii"), NOTHING),
    "GET_IMEI": (38, NOTHING, TEXT),
    "GET_IMEISV": (39, NOTHING, TEXT),
    "ANSWER": (40, NOTHING, NOTHING),
    "DEACTIVATE_DATA_CALL": (41, record("ss"), NOTHING),
    "QUERY_FACILITY_LOCK": (42, record("ssss"), INT),
    "SET_FACILITY_LOCK": (43, record("sssss"), TRIES),
    "CHANGE_BARRING_PASSWORD": (44, record("sss"), NOTHING),
    "QUERY_NETWORK_SELECTION_MODE": (45, NOTHING, INT),
    "SET_NETWORK_SELECTION_AUTOMATIC": (46, NOTHING, NOTHING),
    "SET_NETWORK_SELECTION_MANUAL": (47, TEXT, NOTHING),
    "QUERY_AVAILABLE_NETWORKS": (48, NOTHING, Shape("a", "ssss", ANY, True)),
    "DTMF_START": (49, TEXT, NOTHING),
    "DTMF_STOP": (50, NOTHING, NOTHING),
    "BASEBAND_VERSION": (51, NOTHING, TEXT),
    "SEPARATE_CONNECTION": (52, INT, NOTHING),
    "SET_MUTE": (53, INT, NOTHING),
    "GET_MUTE": (54, NOTHING, INT),
    "QUERY_CLIP": (55, NOTHING, INT),
    "LAST_DATA_CALL_FAIL_CAUSE": (56, NOTHING, INT),
    "DATA_CALL_LIST": (57, NOTHING, Shape("a", DATA_CALL, ANY, True)),
    "OEM_HOOK_RAW": (59, BYTES, BYTES),
    "OEM_HOOK_STRINGS": (60, record("s"), Shape("a", "s", ANY, True)),
    "SCREEN_STATE": (61, INT, NOTHING),
    "SET_SUPP_SVC_NOTIFICATION": (62, INT, NOTHING),
    "WRITE_SMS_TO_SIM": (63, record("iss"), INT),
    "DELETE_SMS_ON_SIM": (64, INT, NOTHING),
    "STK_SEND_ENVELOPE_COMMAND": (69, TEXT, Shape("t", optional=True)),
    "STK_SEND_TERMINAL_RESPONSE": (70, TEXT, NOTHING),
    "STK_HANDLE_CALL_SETUP": (71, INT, NOTHING),
    "EXPLICIT_CALL_TRANSFER": (72, NOTHING, NOTHING),
    "SET_PREFERRED_NETWORK_TYPE": (73, INT, NOTHING),
    "GET_PREFERRED_NETWORK_TYPE": (74, NOTHING, INT),
    "SET_LOCATION_UPDATES": (76, INT, NOTHING),
    "CDMA_SET_SUBSCRIPTION_SOURCE": (77, INT, NOTHING),
    "SET_TTY_MODE": (80, INT, NOTHING),
    "QUERY_TTY_MODE": (81, NOTHING, INT),
    "GSM_GET_BROADCAST_SMS_CONFIG": (89, NOTHING, Shape("p", RANGE, ANY, True)),
    "GSM_SET_BROADCAST_SMS_CONFIG": (90, Shape("p", RANGE), NOTHING),
    "GSM_SMS_BROADCAST_ACTIVATION": (91, INT, NOTHING),
    "DEVICE_IDENTITY": (98, NOTHING, strings(4)),
    "GET_SMSC_ADDRESS": (100, NOTHING, TEXT),
    "SET_SMSC_ADDRESS": (101, TEXT, NOTHING),
    "REPORT_SMS_MEMORY_STATUS": (102, INT, NOTHING),
    "REPORT_STK_SERVICE_IS_RUNNING": (103, NOTHING, NOTHING),
    "ACKNOWLEDGE_INCOMING_GSM_SMS_WITH_PDU": (106, record("ss"), NOTHING),
    "STK_SEND_ENVELOPE_WITH_STATUS": (107, TEXT, IO_RESULT),
    "VOICE_RADIO_TECH": (108, NOTHING, INT),
    "GET_CELL_INFO_LIST": (109, NOTHING, CELLS),
    "SET_UNSOL_CELL_INFO_LIST_RATE": (110, INT, NOTHING),
    "SET_INITIAL_ATTACH_APN": (111, record("ssiss"), NOTHING),
    "IMS_REGISTRATION_STATE": (112, NOTHING, ints(2)),
    "IMS_SEND_SMS": (113, Shape("m", "iciss"), record("isi")),
    "SIM_TRANSMIT_APDU_BASIC": (114, record("iiiiiis"), IO_RESULT),
    "SIM_OPEN_CHANNEL": (115, TEXT, ints(*range(1, 300))),
    "SIM_CLOSE_CHANNEL": (116, INT, NOTHING),
    "SIM_TRANSMIT_APDU_CHANNEL": (117, record("iiiiiis"), IO_RESULT),
    "ALLOW_DATA": (123, INT, NOTHING),
    "GET_HARDWARE_CONFIG": (124, NOTHING, Shape("a", 34 * "i", ANY, True)),
    "SHUTDOWN": (129, NOTHING, NOTHING),
    "GET_RADIO_CAPABILITY": (130, NOTHING, record(21 * "i")),
    "START_LCE": (132, record("ii"), record("ci")),
    "GET_ACTIVITY_INFO": (135, NOTHING, record(8 * "i")),
    "SEND_DEVICE_STATE": (138, record("ii"), NOTHING),
    "SET_UNSOLICITED_RESPONSE_FILTER": (139, INT, NOTHING),
    "GET_MODEM_STACK_STATUS": (146, NOTHING, NOTHING),
    "GET_PREFERRED_NETWORK_TYPE_BITMAP": (147, NOTHING, INT),
    "SET_PREFERRED_NETWORK_TYPE_BITMAP": (148, INT, NOTHING),
    "EMERGENCY_DIAL": (149, record(DIAL + "|iisiic"), NOTHING),
    "SET_SIGNAL_STRENGTH_REPORTING_CRITERIA": (152, NOTHING, NOTHING),
    "SET_LINK_CAPACITY_REPORTING_CRITERIA": (153, NOTHING, NOTHING),
    "ENABLE_UICC_APPLICATIONS": (154, INT, NOTHING),
    "ARE_UICC_APPLICATIONS_ENABLED": (155, NOTHING, record("c")),
    "ENTER_SIM_DEPERSONALIZATION": (156, record("s"), ints(2)),
    "GET_BARRING_INFO": (158, NOTHING, NOTHING),
    "SET_ALLOWED_NETWORK_TYPES_BITMAP": (165, INT, NOTHING),
    "GET_ALLOWED_NETWORK_TYPES_BITMAP": (168, NOTHING, INT),
    "CONFIG_GET_SLOT_STATUS": (601, NOTHING, Shape("a", "iisiss", ANY)),
    "CONFIG_GET_PHONE_CAPABILITY": (603, NOTHING, record(7 * "i")),
    "CONFIG_SET_PREFER_DATA_MODEM": (604, INT, NOTHING),
    "CONFIG_GET_MODEM_CONFIG": (606, NOTHING, INT),
    "CONFIG_GET_HAL_DEVICE_CAPABILITIES": (607, NOTHING, NOTHING),
}
EVENTS = {
    "RADIO_STATE_CHANGED": (1000, NOTHING),
    "CALL_STATE_CHANGED": (1001, NOTHING),
    "NETWORK_STATE_CHANGED": (1002, NOTHING),
    "NEW_SMS": (1003, TEXT),
    "NEW_SMS_STATUS_REPORT": (1004, TEXT),
    "NEW_SMS_ON_SIM": (1005, INT),
    "ON_USSD": (1006, strings(2)),
    "NITZ_TIME_RECEIVED": (1008, TEXT),
    "SIGNAL_STRENGTH": (1009, record(12 * "i")),
    "DATA_CALL_LIST_CHANGED": (1010, Shape("a", DATA_CALL, ANY, True)),
    "SUPP_SVC_NOTIFICATION": (1011, record("iiiis")),
    "STK_SESSION_END": (1012, NOTHING),
    "STK_PROACTIVE_COMMAND": (1013, TEXT),
    "STK_EVENT_NOTIFY": (1014, TEXT),
    "STK_CALL_SETUP": (1015, INT),
    "SIM_SMS_STORAGE_FULL": (1016, NOTHING),
    "SIM_REFRESH": (1017, record("iis")),
    "CALL_RING": (1018, NOTHING),
    "SIM_STATUS_CHANGED": (1019, NOTHING),
    "NEW_BROADCAST_SMS": (1021, BYTES),
    "RINGBACK_TONE": (1029, INT),
    "VOICE_RADIO_TECH_CHANGED": (1035, INT),
    "CELL_INFO_LIST": (1036, CELLS),
    "IMS_NETWORK_STATE_CHANGED": (1037, NOTHING),
}
R = enum.IntEnum("R", {name: row[0] for name, row in REQUESTS.items()})
E = enum.IntEnum("E", {name: row[0] for name, row in EVENTS.items()})

BINDER = {
    E.NEW_SMS: HEX,
    E.NEW_SMS_STATUS_REPORT: HEX,
    E.NITZ_TIME_RECEIVED: KEPT_TEXT,
    R.SETUP_DATA_CALL: record(DATA_CALL + "si"),
    R.DATA_CALL_LIST: Shape("a", DATA_CALL + "si", ANY, True),
    E.DATA_CALL_LIST_CHANGED: Shape("a", DATA_CALL + "si", ANY, True),
}
OVERRIDES = {
    "legacy": {},
    "aosp": BINDER | {
        R.SIGNAL_STRENGTH: record(14 * "i"),
        E.SIGNAL_STRENGTH: record(14 * "i"),
        R.VOICE_REGISTRATION_STATE: strings(15),
        R.DATA_REGISTRATION_STATE: strings(6, 11),
    },
    "cuttlefish": BINDER | {
        R.GET_SIM_STATUS: record(CARD + "isss" + 8 * (APPLICATION + "i|")),
        R.SIGNAL_STRENGTH: record(22 * "i"),
        E.SIGNAL_STRENGTH: record(22 * "i"),
        R.VOICE_REGISTRATION_STATE: strings(18),
        R.DATA_REGISTRATION_STATE: strings(14),
        R.GET_CELL_INFO_LIST: WIDE_CELLS,
        E.CELL_INFO_LIST: WIDE_CELLS,
    },
}
CUTTLEFISH_ARGUMENTS = {
    R.SETUP_DATA_CALL: record(16 * "s"),
    R.SET_NETWORK_SELECTION_MANUAL: record("si"),
    R.SET_INITIAL_ATTACH_APN: record("sssissiiiiss"),
    R.SIM_OPEN_CHANNEL: record("si"),
}
# Without a payload, Cuttlefish's libril never passes the answer on, not even an error.
CUTTLEFISH_NEEDS_PAYLOAD = {
    R.GET_SIM_STATUS, R.SIGNAL_STRENGTH, R.VOICE_REGISTRATION_STATE, R.DATA_REGISTRATION_STATE,
}
# Android 4.1 refuses a newer library; from 15 on, AOSP's libril wants structures for strings.
VERSIONS = {"legacy": range(6, 8), "aosp": range(6, 15), "cuttlefish": range(15, 17)}
OK, UNAVAILABLE, FAILURE, WRONG_PASSWORD, UNSUPPORTED = 0, 1, 2, 3, 6
RADIO_OFF, RADIO_UNAVAILABLE, RADIO_ON = 0, 1, 10


class InvalidResponse(AssertionError):
    pass


class Reply(NamedTuple):
    error: int
    value: object


def encode(value):
    if isinstance(value, (str, bytes)):
        return "x" + (value.encode() if isinstance(value, str) else value).hex()
    return "-" if value is None else str(int(value))


def decode(name, shape, message):
    """The payload as a text, bytes, one value, one record or a list. Raises where libril objects."""
    length = message["length"]

    def require(condition, fault):
        if not condition:
            raise InvalidResponse(f"{name!r}: {fault}; its length is {length}")

    if shape.form == "-" or message["null"]:
        require(message["null"] and not length, "it has a payload, or a length without one")
        require(shape.form == "-" or shape.optional or message.get("error"), "it has no payload")
        return None
    if shape.form in "tb":
        data = bytes.fromhex(message["bytes"])
        require(length > 0, "it is empty")
        require(not shape.count or length - len(data) in shape.count, f"the text is {data}")
        return data.decode() if shape.form == "t" else data
    size = message["size"]
    require(length % size == 0 and length // size in shape.count,
            f"libril takes records of {size} bytes, and {shape.count} of them")
    records = [[bytes.fromhex(field).decode() if isinstance(field, str) else field
                for field in fields] for fields in message["records"]]
    if len(shape.layout) == 1:
        records = [field for field, in records]
    return records[0] if shape.count == (1,) else records


class Libril:
    """Every reply and event is checked as it comes, also one that no test asks about."""

    def __init__(self, spawn, dialect, *arguments, library=BUILD / "libhandset-ril.so", **options):
        self.dialect = dialect
        self.arguments = {R[name]: row[1] for name, row in REQUESTS.items()}
        self.arguments |= CUTTLEFISH_ARGUMENTS if dialect == "cuttlefish" else {}
        self.shapes = {R[name]: row[2] for name, row in REQUESTS.items()}
        self.shapes |= {E[name]: row[1] for name, row in EVENTS.items()} | OVERRIDES[dialect]
        self.process = spawn("ril-host", library, 3 if dialect == "legacy" else 4, *arguments,
                             "-c", "0", stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)
        self.input, self.serial, self.pending, self.replies, self.events = b"", 0, {}, {}, []
        self.radio = self.version = self.supported = None
        self.succeeded, self.heard = set(), set()
        for number, shape in self.shapes.items():
            if shape.form != "-":
                self.write("shape", int(number), shape.form, shape.layout)
        self.connect()

    def write(self, *words):
        self.process.popen.stdin.write(" ".join(map(str, words)).encode() + b"\n")
        self.process.popen.stdin.flush()

    def connect(self):
        self.supported = None
        self.write("connect")
        self.wait(lambda: self.supported, "the library")

    def close(self):
        """The library must have answered everything, and must let the process end."""
        self.wait(lambda: not self.pending, f"answers to {self.pending}")
        self.process.popen.stdin.close()
        assert self.process.popen.wait(30) == 0, self.process.log()
        self.process.popen.stdout.close()

    def sort(self, message):
        self.radio = message.get("radio", self.radio)
        if "version" in message:
            if message["version"] not in VERSIONS[self.dialect]:
                raise InvalidResponse(f"this libril cannot work with version {message['version']}")
            self.version, self.supported = message["version"], set(message["supports"])
        elif "event" in message:
            event = E(message["event"])
            self.events.append((event, decode(event, self.shapes[event], message)))
            self.heard.add(event)
        else:
            assert message["reply"] in self.pending, f"{message} was completed twice"
            request, error = self.pending.pop(message["reply"]), message["error"]
            if self.dialect == "cuttlefish" and request in CUTTLEFISH_NEEDS_PAYLOAD:
                message["error"] = OK
            value = decode(request, self.shapes.get(request, NOTHING), message)
            self.replies[message["reply"]] = Reply(error, value)
            self.succeeded |= {request} if error == OK else set()

    def wait(self, condition, what, seconds=30):
        deadline, output = time.monotonic() + seconds, self.process.popen.stdout
        while not (result := condition()):
            if b"\n" not in self.input:
                ready = select.select([output], [], [], max(deadline - time.monotonic(), 0))[0]
                assert ready, f"gave up waiting for {what}"
                data = os.read(output.fileno(), 65536)
                assert data, f"the host ended:\n{self.process.log()}"
                self.input += data
            if b"\n" in self.input:
                line, self.input = self.input.split(b"\n", 1)
                self.sort(json.loads(line))
        return result

    def send(self, request, *values):
        """Fields that are left out at the end are zero or NULL."""
        shape = self.arguments.get(request, NOTHING)
        if shape.form in "am":
            fields = shape.layout.replace("|", "")
            values += tuple(None if field == "s" else 0 for field in fields[len(values):])
        elif shape.form == "p":
            values = (len(values), *(field for fields in values for field in fields))
        elif shape.form != "-":
            values = values or (None,)
        self.serial += 1
        self.pending[self.serial] = request
        self.write("request", self.serial, int(request), shape.form, shape.layout,
                   *map(encode, values))
        return self.serial

    def reply(self, serial):
        return self.wait(lambda: self.replies.pop(serial, None), f"{self.pending.get(serial)!r}")

    def attempt(self, request, *values):
        return self.reply(self.send(request, *values))

    def ask(self, request, *values, error=OK):
        reply = self.attempt(request, *values)
        assert reply.error == error, f"{request!r} gave error {reply.error}"
        return reply.value

    def event(self, wanted):
        """The payload of the oldest such event that has not been taken yet."""
        event = self.wait(lambda: next((e for e in self.events if e[0] == wanted), None),
                          repr(wanted))
        self.events.remove(event)
        return event[1]

    def follow(self, event, condition):
        """Checks now and after each such event, as the framework does: it never polls."""
        while not (result := condition()):
            self.event(event)
        return result

    def wait_for_radio(self, *states):
        self.wait(lambda: self.radio in states, f"radio state {states}")
