"""10,000 seeded operations on a modem that misbehaves. HANDSET_SEED chooses other ones."""

import collections
import os
import random
import time

import pytest

from rigs.broadcasts import BROADCAST, page, page_in, set_ids
from rigs.phone import PROBE_FILE, SETUPS, Phone, incoming_pdu, outgoing_tpdu
from rigs.ril_client import OK, RADIO_ON, Client, E, R
from rigs.simulated_modem import FRIEND, IMEI, IMSI

SEED = int(os.environ.get("HANDSET_SEED", 1))
OPERATIONS = 10_000
UNDER_WAY_MAX = 4
NO_SIGNAL = 99
FAULT_PERCENT = {"noise": 3, "split": 1, "interleave": 3, "late": 0.15, "missing": 0.1,
                 "ignored": 0.05}


class Campaign:
    """Each request knows its right answer. It may fail, but must get exactly one reply."""

    def __init__(self, phone):
        self.phone, self.client = phone, phone.connect()
        self.random = random.Random(SEED)
        self.checks, self.dial = {}, None
        self.counts = collections.Counter()
        self.arrived, self.taken, self.confirmed = [], set(), set()
        self.copies = collections.Counter()
        self.warnings, self.warned = set(), set()

    def request(self, check, request, *items):
        self.checks[self.client.send(request, *items)] = check, request

    def read_probe(self):
        offset = 2 * self.random.randrange(0x4000)
        self.request(lambda reply: reply.fields("iis") == [0x90, 0, f"{offset:04X}"], R.SIM_IO,
                     176, PROBE_FILE, "3F00", offset >> 8, offset & 0xFF, 2, None, None, None)

    def ask_imei(self):
        self.request(lambda reply: reply.string() == IMEI, R.IMEI)

    def ask_imsi(self):
        self.request(lambda reply: reply.string() == IMSI, R.IMSI, [None])

    def ask_signal(self):
        self.request(lambda reply: reply.int() == 17, R.SIGNAL)

    def ask_operator(self):
        self.request(lambda reply: reply.strings()[2] in ("00101", None), R.OPERATOR)

    def ask_calls(self):
        self.request(lambda reply: all(call.number in (FRIEND, "112") for call in reply.calls()), R.CALLS)

    def send_sms(self):
        text = f"out {self.counts['send_sms']}"

        def confirm(reply):
            self.confirmed.add((text, reply.int()))
            return True

        self.request(confirm, R.SEND_SMS, [None, outgoing_tpdu(text)])

    def receive_sms(self):
        self.arrived.append(incoming_pdu(len(self.arrived)))
        self.phone.do(f"pdu {self.arrived[-1]}")

    def ring_or_stop_ringing(self):
        self.phone.do("hangup" if self.phone.state("calls") else f"call {FRIEND}")

    def call_for_help(self):
        """Into whatever is going on, and most times into a mishap of its own."""
        for serial, (_, request) in self.checks.items():
            if request == R.SIGNAL:
                self.checks[serial] = lambda reply: reply.int() in (17, NO_SIGNAL), request
        # This ends the calls that there are.
        self.phone.do("coverage off", "coverage on")
        before = self.phone.state("emergency_calls")
        mishap = self.random.choice(["none", "flight mode", "reset", "unplug 100", "no coverage"])
        if mishap == "flight mode":
            self.request(lambda reply: True, R.POWER, [0])
        elif mishap != "none":
            self.phone.do("coverage off" if mishap == "no coverage" else mishap)
        self.dial = self.client.send(R.DIAL, "112", 0, 0)
        self.phone.do("coverage on")
        self.wait(lambda: self.dial is None, "the emergency dial")
        assert self.phone.state("emergency_calls") == before + 1, mishap

    def warn(self):
        if self.warnings <= self.warned:
            self.phone.do("broadcast end")
        number = self.counts["warn"]
        self.warnings.add(page(f"Warning {number}", serial=number << 4))
        self.phone.do(f"broadcast {page(f'Warning {number}', serial=number << 4, short=True).hex()}")

    def reset_modem(self):
        self.phone.do("reset")

    def unplug_modem(self):
        self.phone.do("unplug 5")

    def answer_message(self, pdu):
        """Mostly takes it, but may refuse it or die with it."""
        assert pdu in self.arrived
        fate = self.random.random()
        if pdu not in self.taken:
            number = self.arrived.index(pdu) + 1
            assert self.phone.modem.query(f"fate {number}") in ("stored", "queued")
        if fate < 0.03:
            self.restart_client()
            return
        if fate >= 0.05:
            self.counts["copies"] += pdu in self.taken
            self.copies[pdu] += 1
            self.taken.add(pdu)
        self.request(lambda reply: True, R.ACKNOWLEDGE, [int(fate >= 0.05), 0xFF])

    def restart_client(self):
        self.counts["client restarts"] += 1
        self.client.wait(lambda: not self.client.pending, "the replies")
        self.check_replies()
        self.client.close()
        self.client = self.phone.client = Client(self.phone.socket)

    def check_replies(self):
        while self.client.replies:
            serial, reply = self.client.replies.popitem()
            if serial == self.dial:
                assert reply.error == OK, f"an emergency dial failed: {self.counts}"
                self.dial = None
                continue
            check, request = self.checks.pop(serial)
            data = reply.data
            assert reply.error != OK or check(reply), f"{request!r} was answered with {data}"
            self.counts["right" if reply.error == OK else "failed"] += 1

    def attend(self):
        self.check_replies()
        while message := self.client.take_event(E.SMS):
            self.answer_message(message.string())
        while warning := self.client.take_event(BROADCAST):
            self.warned.add(page_in(warning))
        self.client.events.clear()

    def wait(self, condition, what):
        self.client.receive(0)
        self.attend()
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting for {what}: {self.counts}"
            self.client.receive(0.05)
            self.attend()

    def run(self):
        weights = {
            self.read_probe: 500, self.ask_imei: 80, self.ask_imsi: 80, self.ask_signal: 80,
            self.ask_operator: 60, self.ask_calls: 80, self.send_sms: 40, self.receive_sms: 60,
            self.ring_or_stop_ringing: 15, self.reset_modem: 3, self.unplug_modem: 2,
            self.call_for_help: 3, self.warn: 6,
        }
        for operation in self.random.choices(list(weights), list(weights.values()), k=OPERATIONS):
            self.wait(lambda: self.client.radio == RADIO_ON and len(self.checks) < UNDER_WAY_MAX,
                      "a reply or the modem")
            self.counts[operation.__name__] += 1
            operation()
        self.phone.do("calm")
        self.wait(lambda: not self.checks and self.taken == set(self.arrived), "the last messages")

        self.wait(lambda: self.warned == self.warnings, "the last warnings")
        assert max(self.copies.values()) <= 2

        def is_drained():
            fates = self.phone.modem.query("messages")
            return fates["acknowledged"] + fates["deleted"] == len(self.arrived)

        self.wait(is_drained, "empty storage")


@pytest.mark.parametrize("setup", os.environ.get("HANDSET_SETUPS", "generic qmi").split())
def test_no_reply_mismatched_no_token_and_no_message_lost(spawn, tmp, setup):
    phone = Phone(spawn, tmp, SETUPS[setup], timeout_percent=1)
    phone.start()
    campaign = Campaign(phone)
    set_ids(campaign.client)
    phone.do(f"seed {SEED}", "delay late 120",
             *(f"fault {name} {percent}" for name, percent in FAULT_PERCENT.items()))
    campaign.run()
    phone.disconnect()

    faults = phone.modem.query("faults")
    print(dict(campaign.counts), faults)
    assert all(faults[name] for name in FAULT_PERCENT)
    assert campaign.counts["right"] > OPERATIONS / 2
    sent = [phone.modem.query(f"sent {number + 1}")
            for number in range(phone.modem.query("messages")["sent"])]
    assert len({message["text"] for message in sent}) == len(sent), "a message went out twice"
    assert campaign.confirmed <= {(message["text"], message["reference"]) for message in sent}
    assert phone.rild.stop() == 0
