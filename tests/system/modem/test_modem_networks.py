"""Today's networks, and the odd answers of real modems."""

import struct

import pytest

from rigs.broadcasts import packed
from rigs.harness import run, run_json
from rigs.ril_client import R
from rigs.simulated_modem import ICCID

SERVING, SET_MODES, GET_MODES, GET_NAME, SYSTEM = ((3, n) for n in (0x24, 0x33, 0x34, 0x44, 0x4D))


def registrations(**replies):
    return {rf"AT\+{name}\?": "ERROR" if reply is None else f"+{name}: {reply}\nOK"
            for name, reply in replies.items()}


@pytest.mark.parametrize("replies, expected", [
    (dict(CREG="2,3", CGREG="2,0"), dict(state="home", technology="LTE", area=0x1A2B, cell=0xC3D4)),
    (dict(CREG=None, CGREG=None, CEREG="2,5"), dict(state="roaming", technology="LTE")),
    (dict(CREG="2,0", CGREG="2,0", CEREG="2,0", C5GREG='2,1,"60AA00","939200001",11,1,"01"'),
     dict(state="home", technology="NR", area=0x60AA00, cell=0x939200001)),
])
def test_service_in_any_domain_counts(odd_phone, replies, expected):
    command = odd_phone("at", registrations(**replies)).command
    joined, = run_json(*command, "register")
    assert joined.pop("operator")["plmn"] == "00101"
    assert joined == expected | dict(packet_only=True)
    assert run_json(*command, "status")[0]["data_registration"] == expected


def test_a_denial_in_every_domain_is_one(odd_phone):
    command = odd_phone("at", registrations(CREG="2,3", CGREG="2,3", CEREG="2,0")).command
    assert "denies service" in run(*command, "register", status=1).stderr


def test_stand_alone_5g_over_qmi(odd_phone):
    system = (b"\1\2\1\2" + b"\1\1" + b"\1\0" + b"\0\0\0" + b"\1" + struct.pack("<I", 77) + bytes(3)
              + b"\1" + b"00102\xff" + bytes(3))
    phone = odd_phone("qmi", {
        SERVING: {1: bytes([0, 2, 2, 0, 1, 0])},
        SYSTEM: {0x4A: b"\2\2\0", 0x4B: system, 0x50: b"\x60\xaa\x01"},
        (3, 0x4F): {0x17: struct.pack("<hh", -95, 120)}})
    status, = run_json(*phone.command, "status")
    assert status["data_registration"] == dict(state="roaming", technology="NR", area=0x60AA01, cell=77)
    assert (status["operator"]["plmn"], status["signal"]["rsrp_dbm"]) == ("00102", -95)


@pytest.mark.parametrize("protocol", ["at", "qmi"])
def test_the_simulator_goes_from_packets_only_to_5g_and_back(odd_phone, protocol):
    phone = odd_phone(protocol)
    for change, technology, packet_only in [("service packets", "LTE", True), ("service all", "LTE", None),
                                            ("5g on", "NR", True), ("5g off", "LTE", None)]:
        phone.do(change)
        status, = run_json(*phone.command, "status")
        expected = dict(state="home", technology=technology, area=0x1A2B, cell=0xC3D4)
        assert status["registration"].pop("packet_only", None) == packet_only
        assert status["registration"] == status["data_registration"] == expected
        assert status["operator"]["plmn"] == "00101"


def serving(name):
    return {1: bytes([1, 1, 1, 2, 1, 5]), 0x12: struct.pack("<HHB", 222, 50, len(name)) + name}


def test_operator_names(odd_phone):
    phone = odd_phone("qmi")
    client = phone.start_and_connect()
    for name, expected in [(bytes.fromhex("49763A4C06"), "Iliad"), (b"Plain\0", "Plain"),
                           (bytes.fromhex("D637396C7EBBCB"), "Vodafone"), ("Télé".encode(), "Télé"),
                           (packed("Telenor\r"), "Telenor"),
                           ("Telefónica".encode("latin1"), "Telefónica"), ("Orange".encode("utf-16-le"), "Orange")]:
        phone.filter.rules[SERVING] = serving(name)
        assert client.ask(R.OPERATOR).strings() == [expected, expected, "22250"]

    long_name = "Сеть".encode("utf-16-le")
    phone.filter.rules |= {SERVING: serving(b""), GET_NAME: {
        0x10: b"\0\0" + b"\0\xff\0\5" + bytes.fromhex("49763A4C06") + b"\1\xff\0\x08" + long_name}}
    assert client.ask(R.OPERATOR).strings() == ["Сеть", "Iliad", "22250"]
    assert phone.filter.requests(*GET_NAME)[0][1] == struct.pack("<HH", 222, 50)


def test_modes_that_the_client_cannot_name_are_kept_over_qmi(odd_phone):
    modes = [b"\x7f\0"]
    phone = odd_phone("qmi", {GET_MODES: lambda request: {0x11: modes[-1]},
                              SET_MODES: lambda request: modes.append(request[0x11]) or {}})
    client = phone.start_and_connect()
    kind = client.ask(R.GET_NETWORK_TYPE).ints()
    for chosen in kind, [20], [22], [1], kind:
        client.ask(R.SET_NETWORK_TYPE, chosen)
    assert [mask[0] for mask in modes[1:]] == [0x7F, 0x7F, 0x7F, 0x05, 0x7F]


def test_and_over_at(odd_phone):
    systems = ["35"]
    phone = odd_phone("at", {r"AT\+WS46\?": lambda command: f"+WS46: {systems[-1]}\nOK",
                             r"AT\+WS46=\d+": lambda command: systems.append(command[8:]) or "OK"})
    client = phone.start_and_connect()
    kind = client.ask(R.GET_NETWORK_TYPE).ints()
    for chosen in kind, [11], [1], kind:
        client.ask(R.SET_NETWORK_TYPE, chosen)
    assert systems[1:] == ["35", "37", "12", "35"]


@pytest.mark.parametrize("rules", [{}, {r"AT\+CCID": "ERROR", r"AT\+QCCID": f"+QCCID: {ICCID}F\nOK"}])
def test_the_iccid_of_a_modem_that_will_not_read_files(odd_phone, rules):
    command = odd_phone("at", rules | {r"AT\+CRSM.*": "ERROR"}).command
    assert run_json(*command, "status")[0]["sim"]["iccid"] == ICCID


@pytest.mark.parametrize("line, expected", [
    ('+CGREG:002,0011,"0f0d","14c3"', dict(stat=11, lac=0x0F0D, ci=0x14C3)),
    ("+CMGR: 1,,23", dict(stat=1, length=23)),
    ("+CMGL: 4,0,,23", dict(index=4, stat=0, length=23)),
])
def test_lines_that_decode(line, expected):
    assert run_json("handset", "decode", "at", line) == [expected]
