"""The simulated modem under libhandset-ril.so under handset-rild, in each way that they connect."""

from typing import NamedTuple

from rigs.harness import BUILD
from rigs.ril_client import RADIO_OFF, RADIO_ON, Client, E, R
from rigs.simulated_modem import PROFILES, SimulatedModem

ACTIVE, HELD, DIALLING, ALERTING, INCOMING, WAITING = range(6)
PROBE_FILE = 0x2F7F  # each even offset of it holds that offset


class Setup(NamedTuple):
    protocol: str = "at"
    profile: str = "generic"
    ports: int = 1
    multiplex: bool = False


SETUPS = {profile: Setup(profile=profile) for profile in PROFILES} | {
    "calypso": Setup(profile="calypso", multiplex=True),
    "gtm601": Setup(profile="gtm601", ports=2),
    "ports": Setup(ports=3),
    "multiplexed": Setup(multiplex=True),
    "qmi": Setup(protocol="qmi"),
}


def rild_socket(tmp):
    """Where a rild must listen, for group 1001, to be found by Ofono.ril."""
    directory = tmp / "dev" / "socket"
    directory.mkdir(parents=True, exist_ok=True)
    return directory / "rild"


def incoming_pdu(number):
    """A message from +15555550100 with its number as 8-bit data."""
    return f"07915155550500F0040B915155550501F000044210203040504004{number:08X}"


def outgoing_tpdu(text, report=False, to="5155550501F0"):
    data = text.encode("utf-16-be")
    return f"{0x21 if report else 0x01:02X}000B91{to}0008{len(data):02X}{data.hex()}"


class Phone:
    def __init__(self, spawn, tmp, setup, pin=None, timeout_percent=100):
        self.spawn, self.setup, self.socket = spawn, setup, rild_socket(tmp)
        options = ["--protocol", setup.protocol, "--profile", setup.profile]
        self.modem = SimulatedModem(spawn, tmp, *options, *(["--pin", pin] if pin else []),
                                    ports=setup.ports)
        self.do(*(f"delay {name} 10" for name in
                  ("register", "scan", "card", "alert", "answer", "ussd", "redeliver", "replug")))
        self.options = [word for port in self.modem.ports for word in ("-d", port)]
        self.options += ["--protocol", setup.protocol, "--timeout-percent", timeout_percent]
        self.options += ["--multiplex"] * setup.multiplex
        self.rild = self.client = None

    def do(self, *commands):
        return [self.modem.control(command) for command in commands][-1]

    def state(self, key):
        return self.modem.query("state")[key]

    def start(self, **options):
        self.rild = self.spawn("handset-rild", "--socket", self.socket, "-l",
                               BUILD / "libhandset-ril.so", "--", *self.options, **options)
        self.rild.wait_for_log("ready")

    def connect(self):
        """A new client in place of the last, once the modem is there."""
        self.disconnect()
        self.client = Client(self.socket)
        self.client.wait_for_radio(RADIO_OFF, RADIO_ON)
        return self.client

    def disconnect(self):
        if self.client:
            self.client.close()

    def wait_for_registration(self, *states):
        def registration():
            reply = self.client.attempt(R.REGISTRATION)
            strings = reply.strings() if reply.error == 0 else [-1]
            return int(strings[0]) % 10 in states and strings

        return self.client.follow(E.NETWORK, registration)

    def wait_for_calls(self, *states):
        def calls():
            listed = self.client.ask(R.CALLS).calls()
            return tuple(call.state for call in listed) == states and [listed]

        return self.client.follow(E.CALLS, calls)[0]

    def wait_for_sim(self, state):
        """`state` is an application's, or None for no card."""
        def application():
            reply = self.client.attempt(R.SIM_STATUS)
            if reply.error:
                return None
            applications = reply.card()[1] or [None]
            return getattr(applications[0], "state", None) == state and applications

        return self.client.follow(E.SIM, application)[0]

    def take_sms(self, event=E.SMS):
        pdu = self.client.event(event).string()
        self.client.ask(R.ACKNOWLEDGE, [1, 0])
        return pdu

    def wait_until_drained(self):
        self.modem.wait("messages", queued=0, stored=0, deleted_unread=0)
