"""What Android's telephony framework asks of a RIL, in its order, and how it reads the answers."""

from typing import NamedTuple

from rigs.libril import OK, RADIO_OFF, RADIO_ON, UNSUPPORTED, E, Libril, R
from rigs.phone import SETUPS, Phone

NEEDS_PIN, NEEDS_PUK, NETWORK_LOCKED, READY = 2, 3, 4, 5
HOME, SEARCHING, ROAMING = 1, 2, 5
READ_BINARY, READ_RECORD, GET_RESPONSE = 176, 178, 192
EVERY_TECHNOLOGY = (1 << 21) - 2

# What the framework asks as soon as the radio is available, and goes on without.
OPTIONAL_AT_BOOT = [
    (R.CDMA_SET_SUBSCRIPTION_SOURCE, 0), (R.SET_UNSOL_CELL_INFO_LIST_RATE, 2**31 - 1),
    (R.GET_HARDWARE_CONFIG,), (R.GET_RADIO_CAPABILITY,), (R.START_LCE, 200, 1),
    (R.GET_ACTIVITY_INFO,), (R.REPORT_STK_SERVICE_IS_RUNNING,), (R.GET_CELL_INFO_LIST,),
]
OPTIONAL_UNDER_CUTTLEFISH = [
    (R.CONFIG_GET_SLOT_STATUS,), (R.SET_SIGNAL_STRENGTH_REPORTING_CRITERIA,),
    (R.SET_LINK_CAPACITY_REPORTING_CRITERIA,), (R.GET_BARRING_INFO,),
]


class Card(NamedTuple):
    type: int
    state: int
    personalisation: int
    pin1: int
    iccid: object


class DataCall(NamedTuple):
    status: int
    retry: int
    context: int
    active: int
    type: str
    interface: str
    addresses: str
    dns: str
    gateways: str
    pcscf: object = None
    mtu: object = None


def swap_digits(text):
    return "".join(low + high for high, low in zip(text[::2], text[1::2])).rstrip("F")


class AndroidPhone(Libril):
    """The simulated modem under the library under one of Android's hosts."""

    def __init__(self, spawn, tmp, dialect, setup="generic", pin=None, choice=None, **options):
        self.world = Phone(spawn, tmp, SETUPS[setup], pin=pin)
        self.do, self.state = self.world.do, self.world.state
        self.newest, self.over_qmi = dialect == "cuttlefish", setup == "qmi"
        choice = ["--dialect", dialect] if choice is None else choice
        super().__init__(spawn, dialect, *self.world.options, *choice, **options)
        self.wait_for_radio(RADIO_OFF, RADIO_ON)

    def tolerate(self, request, *values):
        assert self.attempt(request, *values).error in (OK, UNSUPPORTED), repr(request)

    def card(self):
        fields = self.ask(R.GET_SIM_STATUS)
        state, _, *indexes, count = fields[:6]
        assert all(index < count for index in indexes)
        if not count:
            return Card(0, 0, 0, 0, None)
        assert state == 1
        kind, state, personalisation, _, _, _, pin1, _ = fields[6 + 8 * indexes[0]:][:8]
        return Card(kind, state, personalisation, pin1, fields[72] if self.newest else None)

    def wait_for_card(self, state):
        return self.follow(E.SIM_STATUS_CHANGED, lambda: (card := self.card()).state == state and card)

    def io(self, command, file, p1, p2, p3):
        path = "3F00" if file >> 8 == 0x2F else "3F007FFF"
        sw1, _, data = self.ask(R.SIM_IO, command, file, path, p1, p2, p3)
        return data if sw1 in (0x90, 0x91, 0x9E, 0x9F) else None

    def read_file(self, file):
        """A text or a list of records, in hex, by way of the header. None if the card lacks it."""
        header = self.io(GET_RESPONSE, file, 0, 0, 15)
        if header is None:
            return None
        header = bytes.fromhex(header)
        assert header[6] == 4 and header[13] in (0, 1), f"Android drops the file: {header.hex()}"
        size = int.from_bytes(header[2:4], "big")
        if header[13] == 0:
            return self.io(READ_BINARY, file, 0, 0, size)
        return [self.io(READ_RECORD, file, number + 1, 4, header[14])
                for number in range(size // header[14])]

    def poll_state(self):
        """The four questions go out together."""
        serials = [self.send(request) for request in (
            R.OPERATOR, R.DATA_REGISTRATION_STATE, R.VOICE_REGISTRATION_STATE,
            R.QUERY_NETWORK_SELECTION_MODE)]
        replies = [self.reply(serial) for serial in serials]
        return None if any(reply.error for reply in replies) else [reply.value for reply in replies]

    def wait_for_service(self, state=HOME):
        def poll():
            answers = self.poll_state()
            # Service may begin between the answers, and then an event follows.
            if not answers or (state == HOME and not answers[0][2]):
                return None
            return answers[1][0] == answers[2][0] == str(state) and answers

        return self.follow(E.NETWORK_STATE_CHANGED, poll)

    def wait_for_calls(self, *states):
        def calls():
            listed = self.ask(R.GET_CURRENT_CALLS)
            return tuple(call[0] for call in listed) == states and [listed]

        return self.follow(E.CALL_STATE_CHANGED, calls)[0]

    def screen(self, on):
        if self.newest:
            self.ask(R.SEND_DEVICE_STATE, 2, not on)
            self.ask(R.SET_UNSOLICITED_RESPONSE_FILTER, -1 if on else 0)
        else:
            self.ask(R.SCREEN_STATE, on)

    def boot(self):
        """Up to the SIM. Gives the identity."""
        self.ask(R.RADIO_POWER, 0)
        self.wait_for_radio(RADIO_OFF)
        assert self.ask(R.BASEBAND_VERSION)
        identity = self.ask(R.DEVICE_IDENTITY)
        for request in OPTIONAL_AT_BOOT + OPTIONAL_UNDER_CUTTLEFISH * self.newest:
            self.tolerate(*request)
        self.screen(True)
        self.ask(R.SET_TTY_MODE, 0)
        self.ask(R.ALLOW_DATA, 1)
        if self.newest:
            self.ask(R.CONFIG_GET_HAL_DEVICE_CAPABILITIES)
            assert self.ask(R.CONFIG_GET_PHONE_CAPABILITY)[:4] == [1, 1, 0, 0]
            assert self.ask(R.CONFIG_GET_MODEM_CONFIG) == 1
            self.ask(R.GET_MODEM_STACK_STATUS)
            assert self.ask(R.ARE_UICC_APPLICATIONS_ENABLED) == 1
            self.ask(R.CONFIG_SET_PREFER_DATA_MODEM, 0)
            self.ask(R.SET_ALLOWED_NETWORK_TYPES_BITMAP, EVERY_TECHNOLOGY)
        else:
            self.ask(R.SET_PREFERRED_NETWORK_TYPE, 9)
        self.ask(R.RADIO_POWER, 1)
        self.wait_for_radio(RADIO_ON)
        assert self.ask(R.GET_CURRENT_CALLS) == []
        assert self.ask(R.IMS_REGISTRATION_STATE)[1] == 1
        self.ask(R.REPORT_SMS_MEMORY_STATUS, 1)
        return identity

    def emergency_dial(self, number):
        if self.newest:
            return self.attempt(R.EMERGENCY_DIAL, number, 0, None, 0, 0, None, 0, 1, True)
        return self.attempt(R.DIAL, number, 0)

    def start_data(self, apn, family="IP", roaming_family=None):
        values = ["16", "0", apn, "", "", "0", family]
        if self.newest:
            values += [roaming_family or family, "1", "0", "0", "0", "0", "imsi", "", "1"]
        return DataCall(*self.ask(R.SETUP_DATA_CALL, *values))

    def take_sms(self, event=E.NEW_SMS):
        pdu = self.event(event)
        self.ask(R.SMS_ACKNOWLEDGE, 1, 0)
        return pdu
