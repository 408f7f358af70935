"""Cell broadcast and public warnings: decoded, monitored, and passed to the RIL's clients."""

import json

import pytest

from rigs.broadcasts import (
    ACTIVATE, BROADCAST, GET_IDS, SET_IDS, WARNING_IDS, packed, page, page_in, primary_notice,
    real_pages, real_warnings, set_ids, umts_message,
)
from rigs.harness import run, run_json
from rigs.ofono import Ofono, needs_ofono
from rigs.phone import SETUPS, Phone
from rigs.ril_client import FAILURE, RADIO_UNAVAILABLE, R

both = pytest.mark.parametrize("protocol", ["at", "qmi"])


def decode(pdu):
    return run_json("handset", "decode", "cbs", pdu.hex())[0]


def test_real_pages_decode(data):
    rows = real_pages(data)
    keys = "length serial scope code update message_id dcs encoding language page pages text".split()
    decoded = run_json("handset", "decode", "cbs", "-", input="\n".join(row["pdu"] for row in rows))
    assert len(decoded) == len(rows) > 20
    for row, found in zip(rows, decoded):
        assert {key: str(found.get(key, "")) for key in keys} == {key: row[key] for key in keys}


@pytest.mark.parametrize("pdu, expected", [
    (page("Flood", 0xC0A3, 4388, 2, 3, 0x05),
     dict(scope=3, code=10, update=3, warning="severe", language="nl", page=2, pages=3, text="Flood")),
    (page("1234567", short=True), dict(text="1234567", length=13, warning="highest")),
    (page("fr\rAlerte", coding=0x10), dict(language="fr", text="Alerte")),
    (page("", coding=0x11, short=True) + packed("uk") + "Увага".encode("utf-16-be") + b"\0",
     dict(language="uk", encoding="ucs2", text="Увага")),
    (page("", coding=0xF4, short=True) + b"\1\2", dict(encoding="8bit", text="0102")),
    (page("", coding=0x98, short=True) + b"\1\0\0H\0i", dict(encoding="ucs2", text="Hi")),
    (page("End", topic=4352, number=2, total=2, short=True), dict(page=2, text="End")),
    (primary_notice(), dict(primary=True, alert=True, popup=True, warning="tsunami")),
    (umts_message(["One, ", "two"], 0x4011, 4379),
     dict(serial=0x4011, warning="abducted-child", pages=2, text="One, two")),
])
def test_each_form_decodes(pdu, expected):
    assert expected.items() <= decode(pdu).items()


@pytest.mark.parametrize("pdu, cause", [
    (bytes(5), "shorter than the 6 bytes"),
    (page("x") + b"\0", "no UMTS message"),
    (umts_message(["a", "b"])[:-1], "shorter than its pages"),
    (umts_message(["a"])[:-1] + b"\x53", "more than 82 bytes"),
])
def test_a_malformed_page_is_explained(pdu, cause):
    assert cause in run("handset", "decode", "cbs", pdu.hex(), status=1).stderr


def on_air(phone, *pdus):
    phone.do(*(f"broadcast {pdu.hex()}" for pdu in pdus))


def next_page(client):
    return page_in(client.event(BROADCAST))


@both
def test_clients_get_whole_pages(odd_phone, protocol):
    phone = odd_phone(protocol)
    client = phone.start_and_connect()
    assert client.ask(GET_IDS).records("iiiii") == []
    set_ids(client, (50, 50), (4356, 4360))
    assert client.ask(GET_IDS).records("iiiii") == [[50, 50, 0, 255, 1], [4356, 4360, 0, 255, 1]]
    assert phone.state("broadcast_ids") == ["50-50", "4352-4360", "4370-4399"]

    on_air(phone, page("not asked for", topic=51), page("x")[:5], page("Short", short=True),
           page("Коротко", coding=0x59, short=True) + b"\0", primary_notice(),
           umts_message(["One", "1234567"]), page("Town", topic=50))
    assert [next_page(client) for _ in range(6)] == [
        page("Short"), page("Коротко", coding=0x59), primary_notice(),
        page("One", total=2), page("1234567", number=2, total=2), page("Town", topic=50)]
    assert "malformed cell broadcast" in phone.rild.log()

    client.ask(ACTIVATE, [1])
    assert phone.state("broadcast_ids") == []
    client.ask(SET_IDS, 1, 9, 8, 0, 255, 1, error=FAILURE)


@pytest.mark.parametrize("setup", ["generic", "ports", "multiplexed", "quectel", "qmi"])
def test_they_are_set_again_after_a_restart(spawn, tmp, setup):
    phone = Phone(spawn, tmp, SETUPS[setup])
    phone.start()
    client = phone.connect()
    set_ids(client)
    phone.do("unplug")
    client.wait_for_radio(RADIO_UNAVAILABLE)
    on_air(phone, page("While it was away"))
    phone.do("plug")
    assert next_page(client) == page("While it was away")
    phone.disconnect()


def test_a_warning_waits_for_the_next_client(odd_phone):
    phone = odd_phone("qmi")
    set_ids(phone.start_and_connect())
    phone.disconnect()
    on_air(phone, page("Nobody listened"))
    # The acknowledgement goes at once, without a client.
    assert phone.filter.wait(5, 0x37) == {1: b"\xff\xff\xff\xff\1\1"}
    assert next_page(phone.connect()) == page("Nobody listened")


def test_repeats_and_news_of_the_cell_do_not_push_a_waiting_warning_out(odd_phone):
    phone = odd_phone("at")
    set_ids(phone.start_and_connect(), (50, 50))
    phone.disconnect()
    pages = [page("First"), *[page("Second", 0x4010)] * 70,
             *(page("Town", serial, topic=50) for serial in range(70))]
    for pdu in pages:
        phone.filter.say(f"+CBM: 88\n{pdu.hex()}")
    phone.filter.say("+CBM: 1\n00")
    phone.rild.wait_for_log("malformed cell broadcast")
    client = phone.connect()
    assert [next_page(client) for _ in range(64)] == pages[:2] + pages[-62:]


def test_ids_that_a_starting_modem_refuses_are_set_again(odd_phone):
    phone = odd_phone("at", {r"AT\+CSCB=0,.*": "+CMS ERROR: 500"}, timeout_percent=10)
    phone.start_and_connect().ask(SET_IDS, 0, error=FAILURE)
    phone.filter.wait("AT+CSCB=0", 4)
    phone.filter.rules.clear()
    phone.modem.wait("state", broadcast_ids=WARNING_IDS)


def test_they_are_set_again_when_the_sim_has_been_read(odd_phone):
    phone = odd_phone("at")
    client = phone.start_and_connect()
    set_ids(client)
    client.ask(R.RAW_STRINGS, ["AT+CSCB=0"])
    assert phone.state("broadcast_ids") == []
    phone.filter.say("+QIND: SMS DONE")
    phone.modem.wait("state", broadcast_ids=WARNING_IDS)


def test_a_modem_that_only_stores_them(odd_phone):
    phone = odd_phone("at", {
        r"AT\+CNMI=\?": "+CNMI: (0-2),(0,1),(0,1),(0-2),(0,1)\nOK",
        r'AT\+CPMS="BM";\+CMGR=4': f"+CMGR: 0,88\n{page('Stored').hex()}\nOK"})
    client = phone.start_and_connect()
    set_ids(client)
    assert "AT+CNMI=2,1,1,1,0" in phone.filter.heard
    phone.filter.say('+CBMI: "BM",4')
    assert next_page(client) == page("Stored")
    phone.filter.wait('AT+CPMS="BM";+CMGD=4')
    client.ask(R.IMEI)


@both
def test_monitor_joins_pages_and_drops_repeats(odd_phone, spawn, tmp, protocol):
    phone = odd_phone(protocol)
    with open(tmp / "events", "w") as events:
        monitor = spawn(*phone.command, "monitor", "--json", "--topics", "919", stdout=events)
    phone.modem.wait("state", broadcast_ids=["919-919", *WARNING_IDS])
    first, second = page('"Leave" ', total=2), page("now", number=2, total=2, short=True)
    on_air(phone, second, first, first, second, page("Half", 0x4010, total=2),
           page("Updated", 0x4001), page("News", topic=919))

    def shown():
        lines = (tmp / "events").read_text().split("\n")[:-1]
        return [event for event in map(json.loads, lines) if event["event"] == "broadcast"]

    monitor.wait_for(lambda: len(shown()) >= 3, "three broadcasts")
    assert monitor.stop() == 0
    assert [(event["text"], event.get("warning"), event.get("missing_pages")) for event in shown()] == [
        ('"Leave" now', "highest", None), ("Updated", "highest", None), ("News", None, None),
        ("Half", "highest", 1)]


def test_bad_topics_are_refused(odd_phone):
    command = odd_phone("at").command
    for topics in "9-8", "65536", "1,,2", '1";+CFUN=0':
        assert "--topics takes" in run(*command, "monitor", "--topics", topics, status=2).stderr


@pytest.mark.root
@needs_ofono
@pytest.mark.parametrize("setup", ["generic", "qmi"])
def test_ofono_signals_the_real_warnings_whole(spawn, tmp, data, setup):
    warnings = real_warnings(data)
    phone = Phone(spawn, tmp, SETUPS[setup])
    phone.start()
    ofono = Ofono.ril(spawn, tmp)
    ofono.wait_interface("SimManager")
    ofono.set("Modem", "Online", True)
    ofono.wait_interface("CellBroadcast")
    ofono.set("CellBroadcast", "Powered", True)
    ofono.set("CellBroadcast", "Topics", "50")
    assert len(warnings) == 3
    for rows in warnings:
        phone.do(*(f"broadcast {row['pdu']}" for row in rows))
        assert ofono.wait_signal("CellBroadcast.IncomingBroadcast") == (
            "".join(row["text"] for row in rows), int(rows[0]["message_id"]))
