"""A message arrives as it was written, and once."""

import json
import struct

import pytest

from rigs.harness import run, run_json
from rigs.odd_modem import deliver
from rigs.phone import outgoing_tpdu
from rigs.ril_client import E, R

CLASS_0, CLASS_2 = 0x18, 0x1A
EVENTS, LIST, DELETE, ACKNOWLEDGE = (5, 1), (5, 0x31), (5, 0x24), (5, 0x37)
ROOM, ACKNOWLEDGE_WITH_PDU = (5, 0x3B), 106
NO_FILES = {r"AT\+CRSM.*": "ERROR"}
both = pytest.mark.parametrize("protocol", ["at", "qmi"])


def store(phone, *pdus):
    phone.do(*(f"pdu {pdu}" for pdu in pdus))
    phone.modem.wait("messages", queued=0)


def send_direct(phone, pdu, transaction=7):
    if phone.setup.protocol == "at":
        phone.filter.say(f"+CMT: ,{len(pdu) // 2 - 1}\n{pdu}")
    else:
        indicate(phone, 6, bytes.fromhex(pdu)[1:], transaction)


def indicate(phone, form, message, transaction=7, more=()):
    direct = struct.pack("<BIBH", 0, transaction, form, len(message)) + message
    phone.filter.indicate(*EVENTS, {0x11: direct} | dict(more))


def wait_for_routes(phone):
    phone.filter.wait(*((5, 0x32) if phone.setup.protocol == "qmi" else ('AT+CPMS="ME";+CMGL=4',)))


def take_until_marker(phone):
    """All that is shown before a message that comes last."""
    phone.do(f"pdu {deliver('marker')}")
    return list(iter(phone.take_sms, deliver("marker")))


@pytest.mark.parametrize("parts, texts, left", [
    ([("OLD-2", 2, 1, 0), ("new-1 ", 1, 20, 0), ("new-2", 2, 20, 0)], ["new-1 new-2"], 1),
    ([("OLD-1 ", 1, 1, 0), ("new-2", 2, 1, 3700)], [], 2),
    ([("OLD-2", 2, 1, 0), ("new-1 ", 1, 1, 30), ("new-2", 2, 1, 33)], ["new-1 new-2"], 1),
    ([("a-1 ", 1, 1, 0), ("b-2", 2, 1, 302), ("b-1 ", 1, 1, 300), ("a-2", 2, 1, 4)],
     ["a-1 a-2", "b-1 b-2"], 0),
    ([("Code ", 1, 1, 0), ("11", 2, 1, 1), ("Code ", 1, 1, 20), ("22", 2, 1, 21)],
     ["Code 11", "Code 22"], 0),
    ([("slow ", 1, 1, 0), ("slow ", 1, 1, 40), ("sender", 2, 1, 1800)], ["slow sender"], 0),
])
def test_parts_of_different_messages_are_not_joined(odd_phone, parts, texts, left):
    phone = odd_phone("at")
    store(phone, *(deliver(text, (7, 2, number), day, second) for text, number, day, second in parts))
    assert [message["text"] for message in run_json(*phone.command, "sms", "receive")] == texts
    assert phone.modem.query("messages")["stored"] == left


@both
def test_receive_writes_an_unstored_message_and_then_acknowledges_it(odd_phone, spawn, tmp, protocol):
    written = []

    def note(request):
        written.append((tmp / "inbox").read_text())
        return "OK" if protocol == "at" else {}

    phone = odd_phone(protocol, {r"AT\+CNMA=1" if protocol == "at" else ACKNOWLEDGE: note})
    with open(tmp / "inbox", "w") as inbox:
        program = spawn(*phone.command, "sms", "receive", "--json", "--count", 1, stdout=inbox)
    wait_for_routes(phone)
    send_direct(phone, deliver("code", coding=CLASS_0))
    assert program.popen.wait(30) == 0
    assert [json.loads(text)["text"] for text in written] == ["code"]


def test_one_that_cannot_be_written_is_refused(odd_phone, spawn):
    phone = odd_phone("at")
    with open("/dev/full", "w") as full:
        program = spawn(*phone.command, "sms", "receive", "--count", 1, stdout=full)
    wait_for_routes(phone)
    send_direct(phone, deliver("code", coding=CLASS_0))
    assert program.popen.wait(30) == 1
    assert [command for command in phone.filter.heard if "CNMA" in command] == ["AT+CNMA=2"]


@both
def test_a_copy_replaces_the_message_that_waits(odd_phone, protocol):
    phone = odd_phone(protocol, {r"AT\+CNMA=1": "OK"} if protocol == "at" else {ACKNOWLEDGE: {}})
    phone.start()
    wait_for_routes(phone)
    for transaction in range(5):
        send_direct(phone, deliver("code", coding=CLASS_0), transaction)
    phone.connect().ask(R.IMEI)
    assert take_until_marker(phone) == [deliver("code", coding=CLASS_0)]
    if protocol == "qmi":
        assert phone.filter.requests(*ACKNOWLEDGE) == [{1: b"\4\0\0\0\1\1"}]


def test_a_repeat_after_a_lost_verdict_is_only_acknowledged(odd_phone):
    phone = odd_phone("qmi", {ACKNOWLEDGE: 84})
    phone.start_and_connect()
    wait_for_routes(phone)
    send_direct(phone, deliver("code"), 1)
    assert phone.take_sms() == deliver("code")
    for transaction in 2, 3:
        send_direct(phone, deliver("code"), transaction)
        assert phone.filter.wait(*ACKNOWLEDGE, transaction) == {1: bytes([transaction, 0, 0, 0, 1, 1])}
    assert take_until_marker(phone) == []


@both
def test_messages_that_cannot_be_deleted_are_shown_once(odd_phone, protocol):
    rules = {r".*\+CMGD=.*": "+CMS ERROR: 320"} if protocol == "at" else {DELETE: 3}
    phone = odd_phone(protocol, rules, timeout_percent=10)
    pdus = [deliver(f"m{number}") for number in range(12)]
    store(phone, *pdus)
    phone.start_and_connect()
    assert [phone.take_sms() for _ in pdus] == pdus
    phone.rild.wait_for(lambda: sum("CMGD" in str(request) or request[:2] == DELETE
                                    for request in phone.filter.heard) >= 3 * len(pdus), "two more rounds")
    assert take_until_marker(phone) == []


def test_a_deletion_that_only_seems_to_work_shows_a_message_twice_at_most(odd_phone):
    phone = odd_phone("at", {r".*\+CMGD=\d+": "OK"}, timeout_percent=10)
    phone.start()
    wait_for_routes(phone)
    store(phone, deliver("stuck"))
    for _ in range(2):
        phone.connect()
        assert phone.take_sms() == deliver("stuck")
    phone.filter.wait('AT+CPMS="ME";+CMGD=1', 4)
    assert take_until_marker(phone) == []


@both
def test_messages_of_the_same_bytes_in_the_same_slot_are_all_shown(odd_phone, protocol):
    phone = odd_phone(protocol)
    phone.start_and_connect()
    for _ in range(4):
        phone.do(f"pdu {deliver('again')}")
        assert phone.take_sms() == deliver("again")
        phone.wait_until_drained()


def test_a_repeat_that_goes_to_storage_after_a_late_verdict_is_only_deleted(odd_phone):
    phone = odd_phone("at", {r"AT\+CNMA.*": "+CMS ERROR: 340"})
    phone.start_and_connect()
    wait_for_routes(phone)
    send_direct(phone, deliver("code"))
    assert phone.take_sms() == deliver("code")
    store(phone, deliver("code"))
    assert take_until_marker(phone) == []
    phone.wait_until_drained()


def test_a_network_that_heard_of_full_memory_hears_of_room_with_the_next_client(odd_phone):
    phone = odd_phone("qmi", {ACKNOWLEDGE: {}})
    client = phone.start_and_connect()
    wait_for_routes(phone)
    send_direct(phone, deliver("code"))
    client.event(E.SMS)
    client.ask(R.ACKNOWLEDGE, [0, 0xD3])
    assert phone.filter.requests(*ACKNOWLEDGE) == [{1: b"\7\0\0\0\1\0", 0x11: b"\x16\xd3"}]
    assert not phone.filter.requests(*ROOM)
    phone.connect()
    assert phone.filter.wait(*ROOM) == {1: b"\1"}


@pytest.mark.parametrize("rules, last", [({}, "00007F"), ({r"AT\+CNMA=1,3": "ERROR"}, "AT+CNMA=1")])
def test_the_report_of_the_sim_goes_with_the_verdict(odd_phone, rules, last):
    phone = odd_phone("at", rules)
    client = phone.start_and_connect()
    wait_for_routes(phone)
    client.ask(R.SEND_SMS, [None, outgoing_tpdu("Hello", report=True)])
    client.event(E.REPORT)
    client.ask(ACKNOWLEDGE_WITH_PDU, ["1", "00007F"])
    assert phone.filter.heard[phone.filter.heard.index("AT+CNMA=1,3") + 1] == last
    assert phone.modem.query("messages")["acknowledged"] == 1


def test_routes_and_storages_come_from_the_ranges(odd_phone):
    """Those of a Cinterion MC75i."""
    phone = odd_phone("at", {
        r"AT\+CNMI=\?": "+CNMI: (0-3),(0,1),(0,2,3),(0,2),(1)\nOK",
        r"AT\+CPMS=\?": '+CPMS: ("MT","SM","ME"),("MT","SM","ME"),("MT","SM")\nOK',
        r'AT\+CPMS="ME","ME","MT"': "OK"})
    phone.start_and_connect()
    wait_for_routes(phone)
    heard = set(phone.filter.heard)
    assert {command for command in heard if "CNMI" in command} == {"AT+CNMI=?", "AT+CNMI=2,1,0,2,1"}
    assert {command for command in heard if '","' in command} == {'AT+CPMS="ME","ME","MT"'}


def test_a_modem_with_fewer_routes(odd_phone):
    phone = odd_phone("at", {r"AT\+CNMI=\?": "+CNMI: (0,1),1,(0)\nOK"})
    phone.start_and_connect()
    phone.filter.wait("AT+CNMI=1,1,0")


@both
def test_read_messages_on_the_sim_are_left_alone(odd_phone, protocol):
    def list_as_read(request):
        return {1: struct.pack("<IIB", 1, 0, 0) if request[0x10] == b"\0" else bytes(4)} \
            if request[1] == b"\0" else None

    phone = odd_phone(protocol, {LIST: list_as_read} if protocol == "qmi" else NO_FILES)
    store(phone, deliver("kept", coding=CLASS_2))
    assert run_json(*phone.command, "sms", "list")[0]["text"] == "kept"
    done = run(*phone.command, "sms", "receive")
    assert done.stdout == "" and "--all" in done.stderr
    phone.start_and_connect()
    assert take_until_marker(phone) == []
    phone.disconnect()
    assert phone.rild.stop() == 0
    assert run_json(*phone.command, "sms", "receive", "--all")[0]["text"] == "kept"
    phone.wait_until_drained()


def test_a_new_one_on_the_sim_comes_again_although_listing_has_marked_it(odd_phone):
    phone = odd_phone("at", NO_FILES, timeout_percent=10)
    store(phone, deliver("new", coding=CLASS_2))
    client = phone.start_and_connect()
    client.event(E.SMS)
    client.ask(R.ACKNOWLEDGE, [0, 0xD3])
    assert phone.take_sms() == deliver("new", coding=CLASS_2)


def test_a_recent_one_on_the_sim_outlasts_a_program_that_only_listed_it(odd_phone):
    phone = odd_phone("at", NO_FILES)
    phone.do("store +15555550100 Recent")
    assert run_json(*phone.command, "sms", "list")[0]["text"] == "Recent"
    phone.start_and_connect()
    assert run_json("handset", "decode", "sms", phone.take_sms())[0]["text"] == "Recent"
    phone.wait_until_drained()


def cdma(text, encoding=2, width=7):
    """A delivery from 5555550100 at noon on 1 January 2026 (3GPP2 C.S0015)."""
    def field(number, bits):
        bits += "0" * (-len(bits) % 8)
        return bytes([number, len(bits) // 8]) + int(bits, 2).to_bytes(len(bits) // 8, "big")

    sender = field(2, f"00{10:08b}" + "".join(f"{int(digit) or 10:04b}" for digit in "5555550100"))
    data = field(1, f"{encoding:05b}{len(text):08b}" + "".join(f"{ord(c):0{width}b}" for c in text))
    bearer = bytes.fromhex("0003100010") + data + bytes.fromhex("0306260101120000")
    return bytes.fromhex("0000021002") + sender + bytes([8, len(bearer)]) + bearer


def test_ims_and_3gpp2_messages_get_their_own_verdicts(odd_phone):
    phone = odd_phone("qmi", {ACKNOWLEDGE: {}})
    phone.start_and_connect()
    wait_for_routes(phone)
    over_ims = {0x16: b"\1"}
    indicate(phone, 6, bytes.fromhex(deliver("ims"))[1:], 1, over_ims)
    assert phone.take_sms() == deliver("ims")
    assert phone.filter.wait(*ACKNOWLEDGE, 1) == {1: b"\1\0\0\0\1\1", 0x12: b"\1"}

    for number, (text, *coding) in enumerate([("Hello $5",), ("Привет", 4, 16)], 2):
        indicate(phone, 0, cdma(text, *coding), number, over_ims)
        message, = run_json("handset", "decode", "sms", phone.take_sms())
        assert (message["address"], message["text"]) == ("5555550100", text)
        assert message["time"].startswith("2026-01-01T12:00:00")
        assert phone.filter.wait(*ACKNOWLEDGE, number) == {1: bytes([number, 0, 0, 0, 0, 1]), 0x12: b"\1"}

    indicate(phone, 0, cdma("cut short")[:-12], 4)
    assert phone.filter.wait(*ACKNOWLEDGE, 4) == {1: b"\4\0\0\0\0\0", 0x10: b"\1\x27"}
    assert "refusing a 3GPP2 message" in phone.rild.log()
    assert take_until_marker(phone) == []
