"""`handset decode stk`, and what `decode at` and `decode qmi` know of the services."""

import json

import pytest

from rigs.harness import run, run_json


def decode(*words):
    result, = run_json("handset", "decode", *words)
    return result


def decode_service(*words):
    """The keys with a meaning. Beside them, a reply has its name and its bare values."""
    result = decode("at", *words)
    if ":" in words[-1] and not words[-1].startswith("+C5GREG"):
        assert result.pop("name") == words[-1].split(":")[0] and result.pop("values")
    elif "tac" in result:
        assert result.pop("lac") == result["tac"]
    return result


def rows_of(path):
    header, *rows = (line.split("\t") for line in path.read_text().splitlines())
    assert rows
    return [dict(zip(header, row)) for row in rows]


def test_published_toolkit_commands(data):
    rows = rows_of(data("modem/stk.tsv"))
    assert {row["id"]: decode("stk", row["pdu"]) for row in rows} == \
           {row["id"]: json.loads(row["expected"]) for row in rows}


def test_published_service_replies(data):
    rows = rows_of(data("modem/at-services.tsv"))
    assert {row["id"]: decode_service("--command", row["command"], row["line"]) for row in rows} == \
           {row["id"]: json.loads(row["expected"]) for row in rows}


def test_published_qmi_frames(data):
    for row in rows_of(data("modem/qmi.tsv")):
        found = decode("qmi", row["frame"])
        assert (found["service"], found["kind"], found["message"]) == (
            int(row["service"]), row["kind"], int(row["message"], 16))
        assert "message_name" in found
        assert json.loads(row["expected"]).items() <= (found | found.get("fields", {})).items()


def item(tag, value):
    return bytes([tag, *[0x81] * (len(value) > 127), len(value)]) + value


def command(*items, kind=0x21):
    return item(0xD0, item(0x81, bytes([1, kind, 0])) + item(0x82, b"\x81\x02") + b"".join(items)).hex()


@pytest.mark.parametrize("value, text", [
    (b"Caf\x05 \x1b\x65\xff\xff", "Café €"),
    (b"\x80" + "日本".encode("utf-16-be") + b"\xff\xff\xff", "日本"),
    (b"\x80\x00\xff", "ÿ"),
    (b"\x81\x03\x08\x94\x31\xb0\xff", "Д1а"),
    (b"\x82\x04\x05\x30\x2d\x82\x1b\x65", "-Բ€"),
    (b"\x81\x09\x08\x94", "Д"),
    (b"\x82", ""),
    (b"x" * 200, "x" * 200),
])
def test_names_in_each_form(value, text):
    assert decode("stk", command(item(5, value)))["title"] == text


@pytest.mark.parametrize("value, text", [
    ("00C834", "Hi"),
    ("0031D98C56B3DD1A", "1234567"),
    ("0031D98C56B3DD70", "12345678"),
    ("F44869", "Hi"),
    ("08041404300020D83DDE00", "Да 😀"),
    ("", ""),
])
def test_texts_in_each_coding(value, text):
    assert decode("stk", command(item(0x8D, bytes.fromhex(value))))["text"] == text


def test_responses_envelopes_and_what_is_passed_over():
    assert decode("stk", "81030124008202828183022001900107") == {
        "number": 1, "type": 36, "qualifier": 0, "from": 130, "to": 129, "result": 32, "cause": 1,
        "item": 7}
    assert decode("stk", "D3078202018190014E") == {"envelope": 0xD3, "from": 1, "to": 129, "item": 78}
    assert decode("stk", command(b"\x7f\x81\x05\x01\x00", item(5, b"a")) + "9000")["title"] == "a"
    assert "select-item" in run("handset", "decode", "stk", command(kind=0x24)).stdout


@pytest.mark.parametrize("bytes_, cause", [
    (command(item(5, b"abc"))[:-2], "shorter than its stated length"),
    (command(b"\x05\x09a"), "runs past the end"),
    ("D00482028102", "no command details"),
])
def test_a_malformed_command_is_named(bytes_, cause):
    assert cause in run("handset", "decode", "stk", bytes_, status=1).stderr


GSM = {"rat": "gsm", "mcc": "001", "mnc": "01", "lac": 0x1A2B, "ci": 0x1234, "arfcn": 62, "rssi": -79}
UMTS = {"rat": "umts", "mcc": "999", "mnc": "012", "lac": 0x10, "ci": 0x8C3F21, "psc": 276,
        "arfcn": 10813, "rscp": -82}


# The shapes are those of real modems; the values are made up.
@pytest.mark.parametrize("line, expected", [
    ('+QENG: "servingcell","NOCONN","GSM",001,01,1A2B,1234,41,62,-,-79,255,255,0,38,38,1,-,-,"-"',
     GSM | {"bsic": 41}),
    ("+CPSI: GSM,Online,001-01,0x1a2b,4660,62 EGSM 900,-79,0,40-40", GSM),
    ('+QENG: "servingcell","CONNECT","WCDMA",999,012,10,8C3F21,10813,276,1,-82,-6,-,-',
     UMTS | {"ecio": -6}),
    ("+CPSI: WCDMA,Online,999-012,0x0010,9191201,WCDMA 850,276,10813,0,4.5,82,39,37,500",
     UMTS | {"ecio": -4.5}),
    ('+QENG: "servingcell","SEARCH"', {}),
    ('+QENG: "servingcell","NOCONN"\\n+QENG: "LTE","FDD",1,1,FFFFFFFF,7,150,1,5,5,FFFF,-,-,-\\n'
     '+QENG: "NR5G-NSA",001,01,65535,-32768,-32768,-32768,-1,0,255',
     {"rat": "lte", "mcc": "001", "mnc": "01", "pci": 7, "arfcn": 150}),
    ('+CEN1: 1,001,01\\n+CEN2: 1,"110"\\n+CEN2: 4,0118\\nOK',
     {"mcc": "001", "numbers": [[1, "110"], [4, "0118"]]}),
    ("^DHCP: 0X0B0200C0,FFFFFF,10200C0,10200C0,16433C6,0,100,100",
     {"address": "192.0.2.11/24", "gateway": "192.0.2.1", "dns": ["198.51.100.1"]}),
    ('^NDISSTATQRY: 1,,,"IPV4",0,50,,"IPV6"', {"ipv4": True, "ipv6": False, "cause": 50}),
    ("+CIREG: 2,1,4", {"state": "registered", "voice": False, "sms": True}),
    ("+CIREGU: 0", {"state": "unregistered", "voice": False, "sms": False}),
    ('+QCFG: "ims",0,1', {"enabled": False, "left_to_carrier": True, "ready": True}),
    ('+CGLA: 8,"0102611A"', {"sw1": 0x61, "sw2": 0x1A, "data": "0102"}),
    (f'*STKI: "{command()}"', {"number": 1, "type": 33, "qualifier": 0, "from": 129, "to": 2}),
    ('%SATI: ""', {"end": True}),
    ("+CUSATEND", {"end": True}),
])
def test_service_replies(line, expected):
    assert decode_service(line) == expected


@pytest.mark.parametrize("line, released", [
    ('+C5GREG: 2,1,"00AB00","1234",11', {"stat": 1, "lac": 0xAB00, "ci": 0x1234, "act": 11}),
    ('+QCFG: "ims",1,0', {"name": "+QCFG", "values": ["ims", 1, 0]}),
    ('+QENG: "servingcell","SEARCH"', {"name": "+QENG", "values": ["servingcell", "SEARCH"]}),
    ("^DHCP: 0,0,0,0,0,0,100,100", {"name": "^DHCP", "values": [0, 0, 0, 0, 0, 0, 100, 100]}),
    ('+CSIM: 4,"9000"', {"name": "+CSIM", "values": [4, "9000"]}),
])
def test_the_released_keys_stay(line, released):
    found = decode("at", line)
    assert {key: found.get(key) for key in released} == released


@pytest.mark.parametrize("line", ['+CGLA: 10,"01029000"', "+CPSI: LTE,Online,001-01,0x1A2B",
                                  "+CIREG: 2", "+CUSATP: D00"])
def test_a_service_reply_that_has_lost_bytes_is_refused(line):
    assert "not a well-formed" in run("handset", "decode", "at", line, status=1).stderr
