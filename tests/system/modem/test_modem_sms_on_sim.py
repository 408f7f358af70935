"""Messages on the SIM of an AT modem, which marks all that it shows as read."""

import time

import pytest

from rigs.harness import run, run_json
from rigs.odd_modem import deliver
from rigs.phone import SETUPS, Phone, outgoing_tpdu
from rigs.ril_client import E

WRITE, DELETE, READ, SENT = 63, 64, 1, 3
CLASS_2 = 0x1A
each_numbering = pytest.mark.parametrize("setup, first", [("generic", 1), ("quectel", 0)])


def of_today(text):
    pdu = deliver(text, coding=CLASS_2)
    today = "".join(field[::-1] for field in time.strftime("%y %m %d", time.gmtime()).split())
    return pdu[:24] + today + pdu[30:]


def command(phone, *words):
    return ["handset", "modem", "--device", phone.modem.ports[0], *words]


def store(phone, *pdus):
    phone.do(*(f"pdu {pdu}" for pdu in pdus))
    phone.modem.wait("messages", queued=0)


def stop(phone):
    phone.disconnect()
    assert phone.rild.stop() == 0


def take_until_marker(phone):
    phone.do(f"pdu {deliver('marker')}")
    return list(iter(phone.take_sms, deliver("marker")))


@each_numbering
def test_a_read_one_stays_however_new_and_an_unread_one_comes_however_old(spawn, tmp, setup, first):
    phone = Phone(spawn, tmp, SETUPS[setup])
    old, padded = deliver("old", coding=CLASS_2), deliver("ends in \u00ff", coding=CLASS_2)
    store(phone, old, of_today("saved"), padded)
    run(*command(phone, "at", f'AT+CPMS="SM";+CMGR={first + 1}'))
    listed = run_json(*command(phone, "sms", "list"))
    assert [message["text"] for message in listed] == ["old", "saved", "ends in \u00ff"]

    phone.start()
    assert phone.connect().event(E.SMS).string() == old
    stop(phone)
    phone.start()
    phone.connect()
    assert [phone.take_sms(), phone.take_sms()] == [old, padded]
    assert take_until_marker(phone) == []
    stop(phone)
    assert [message["text"] for message in run_json(*command(phone, "sms", "list"))] == ["saved"]


@each_numbering
def test_records_count_from_1_whatever_the_slots_do(spawn, tmp, setup, first):
    phone = Phone(spawn, tmp, SETUPS[setup])
    phone.start()
    client = phone.connect()
    tpdus = [outgoing_tpdu(text).upper() for text in "abc"]
    assert [client.ask(WRITE, SENT, tpdu, None).ints() for tpdu in tpdus] == [[1], [2], [3]]
    client.ask(DELETE, [1])
    stop(phone)

    # No slot 0 is left to give the numbering away.
    phone.start()
    phone.connect()
    assert take_until_marker(phone) == []
    phone.client.ask(DELETE, [2])
    stop(phone)
    left = run(*command(phone, "at", 'AT+CPMS="SM";+CMGL=4')).stdout
    assert [tpdu in left for tpdu in tpdus] == [False, False, True]


@pytest.mark.parametrize("rules", [{}, {r"AT\+CRSM.*": "ERROR"}])
def test_a_copy_that_the_client_puts_on_the_sim_does_not_come_back(odd_phone, rules):
    phone = odd_phone("at", rules)
    phone.start_and_connect().ask(WRITE, READ, of_today("copy")[2:], None)
    phone.connect()
    assert take_until_marker(phone) == []
    stop(phone)
    assert [message["text"] for message in run_json(*phone.command, "sms", "list")] == ["copy"]


def test_a_modem_that_misstates_its_slots_costs_no_message(odd_phone):
    phone = odd_phone("at", {r'AT\+CPMS="SM";\+CMGD=\?': "+CPMS: 3,20\n+CMGD: (0-19),(0-4)\nOK"},
                      timeout_percent=10)
    pdus = [of_today(text) for text in "abc"]
    store(phone, *pdus)
    phone.start_and_connect()
    taken = [phone.take_sms()]
    while set(taken) != set(pdus):
        taken.append(phone.take_sms())
    assert len(taken) <= 4 and "not the SIM's records" in phone.rild.log()
    phone.wait_until_drained()
