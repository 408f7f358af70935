"""`handset decode at`, which runs the driver's own parsers."""

import json
import re

import pytest

from rigs.harness import run, run_json


def decode(line, command=""):
    options = ["--command", command] if command else []
    result, = run_json("handset", "decode", "at", *options, line)
    return result


def test_replies_from_public_reports(data):
    def unescape(cell):
        letters = dict(r="\r", n="\n", t="\t")
        return re.sub(r"\\(.)", lambda found: letters.get(found[1], found[1]), cell)

    header, *rows = (line.split("\t") for line in data("modem/at.tsv").read_text().splitlines())
    rows = [dict(zip(header, map(unescape, row))) for row in rows]
    assert rows
    assert {row["id"]: decode(row["line"], row["command"]) for row in rows} == \
           {row["id"]: json.loads(row["expected"]) for row in rows}


def network(stat, long, short, numeric, **more):
    return dict(stat=stat, long=long, short=short, numeric=numeric, **more)


def ucs2(text):
    return text.encode("utf-16-be").hex().upper()


# The shapes are those of real modems; the values are made up.
FORMS = {
    "registration": [
        ("+CREG: 1,3", dict(stat=3)),
        ("+CREG: 5", dict(stat=5)),
        ("+CREG: 1,A1B2,00C3D4E5", dict(stat=1, lac=0xA1B2, ci=0xC3D4E5)),
        ("+CREG: 2,0,00,0", dict(stat=0, lac=0, ci=0)),
        ("+CREG: 0,00,0", dict(stat=0, lac=0, ci=0)),
        ("+CREG: 1,0005,1234,2", dict(stat=1, lac=5, ci=0x1234, act=2)),
        ("+CREG: 2,1,000C,1234, C, D1234", dict(stat=1, lac=12, ci=0x1234)),
        ("+CREG: 2,1,  0 7, 1234", dict(stat=1, lac=7, ci=0x1234)),
        ('+CREG: 2,10,"1A","2B",7', dict(stat=10, lac=26, ci=43, act=7)),
        ('+CGREG: 2,1,"1A2B","3C",6,"01"', dict(stat=1, lac=0x1A2B, ci=60, act=6)),
        ("+CEREG: 1, 2E00, 10 ,ABCDEF ,7", dict(stat=1, lac=0x2E00, ci=0xABCDEF, act=7)),
        ('+CEREG: 4,5,"1A","2B",9,,,"11100000","11100000"', dict(stat=5, lac=26, ci=43, act=9)),
        ("+CEREG: 3,3,,,,0,11", dict(stat=3)),
    ],
    "operator": [
        ("+COPS: 1,2,00101,7", dict(mode=1, format=2, oper="00101", act=7)),
        (f'+COPS: 0,0,"{ucs2("Сеть")}",2', dict(mode=0, format=0, oper="Сеть", act=2)),
        ('+COPS: 0,0,"A, (B) "C""', dict(mode=0, format=0, oper='A, (B) "C"')),
        ('+COPS: (2,"A",,"00101",0),\r\n(1,"B",,"001002",2),,(0,1,3),(0,2)',
         [network(2, "A", "", "00101", act=0), network(1, "B", "", "001002", act=2)]),
        ('+COPS: (0,"A (x)","A","00101",2)\r\n+COPS: (3,"","","00102")',
         [network(0, "A (x)", "A", "00101", act=2), network(3, "", "", "00102")]),
        (f'+COPS: (1,"{ucs2("Net")}","","{ucs2("00101")}",7)',
         [network(1, "Net", "", "00101", act=7)]),
        ("+COPS: (0,1,2,3,4),(1,2,3,4,5)", []),
        ("+COPS: ,,(0-4),(0-2)", []),
    ],
    "signal": [
        ("+CSQ: 99,99", dict(rssi=99, ber=99, dbm=None)),
        ("+CSQ:0, 0", dict(rssi=0, ber=0, dbm=-113)),
        ("+CSQ: 31", dict(rssi=31, dbm=-75)),
        ("+CSQ: 5,", dict(rssi=5, dbm=-103)),
        ("+CSQ: 150,99", dict(rssi=150, ber=99, dbm=-66)),
        ("%CSQ:  12, 99, 1", dict(rssi=12)),
    ],
    "calls": [
        ('+CLCC: 2,0,1,0,1,"15555550100",145,"Kim"',
         [dict(id=2, dir=0, stat=1, mode=0, mpty=1, number="+15555550100", toa=145, alpha="Kim")]),
        ('+CLIP: "",128,"",,"",1', dict(number="", toa=128, validity=1)),
        ('+CLIP: "00310032",129', dict(number="00310032", toa=129)),
        ('+CCWA: "5550100",129,1,,0', dict(number="5550100", toa=129, validity=0)),
        ("+CRING: VOICE/06050403002", dict(type="VOICE", number="06050403002")),
        ("+CRING: ALT VOICE/FAX", dict(type="ALT VOICE/FAX")),
        ("^CEND: 2,15,29", dict(id=2, duration=15, end_status=29)),
        ("+CEER: User alerting, no answer", dict(cause=19)),
        ('+CEER: "CC disconnect",34,"?"', dict(cause=34)),
    ],
    "results": [
        ("OK", dict(ok=True)),
        ("CONNECT", dict(ok=True)),
        ("CONNECT 115200", dict(ok=True)),
        ("NO CARRIER", dict(ok=False)),
        ("+CME ERROR: SIM PIN required", dict(ok=False, cme=11)),
        ("+CME ERROR:Incorrect Password", dict(ok=False, cme=16)),
        ("+CMS ERROR: (U)SIM busy", dict(ok=False, cms=314)),
        ("+CME ERROR: 515", dict(ok=False, cme=515)),
        ("+CME ERROR: a vendor's words", dict(ok=False)),
    ],
    "sim": [
        ("AT+CRSM=192,28423\r+CRSM: 144,0,000000096f07040014f04401020000",
         dict(sw1=144, sw2=0, data="000000096F07040014F04401020000", file_id="6F07", file_size=9)),
        ("+CRSM: 106,130", dict(sw1=106, sw2=130, data="")),
        ('+CPIN: "SIM PIN"', dict(state="SIM PIN")),
    ],
    "messages": [
        ("+CMTI:ME, 12", dict(kind="deliver", memory="ME", index=12)),
        ('+CMGS: 7,"00"\r\n\r\nOK', dict(mr=7)),
        (f'+CSCA: "{ucs2("+15555550000")}",145', dict(number="+15555550000", toa=145)),
        ('+CPMS: "SM",1,20,"ME",2,50', dict(used=[1, 2], total=[20, 50])),
        ('AT+CPMS=?\r+CPMS: ("ME","SM"),("SM")', dict(text='+CPMS: ("ME","SM"),("SM")')),
        ("+CMT: ,16\r\n0004048121430000621051010000000141",
         {"from": "1234", "time": "2026-01-15T10:00:00+00:00", "text": "A"}),
    ],
    "ussd": [
        ("+CUSD: 2", dict(m=2)),
        ('+CUSD: 0,"One\ntwo, "3""', dict(m=0, text='One\ntwo, "3"')),
        ('+CUSD: 0,"Say \\22hi\\22",15', dict(m=0, dcs=15, text='Say "hi"')),
        ('+CUSD: 0,"15555550142",15', dict(m=0, dcs=15, text="15555550142")),
        ('+CUSD: 0,"33612345",15', dict(m=0, dcs=15, text="33612345")),
        (f'+CUSD: 0,"{ucs2("余额 5")}",72', dict(m=0, dcs=72, text="余额 5")),
        (f'+CUSD: 2,"{ucs2("Crédit: 5")}",15', dict(m=2, dcs=15, text="Crédit: 5")),
        (f'+CUSD: 0,"{"Crédit".encode("latin-1").hex()}",68', dict(m=0, dcs=68, text="Crédit")),
        ('+CUSD: 0,"E8329BFD06",15', dict(m=0, dcs=15, text="hello")),
        ("AA180C3602", dict(text="*100#")),
    ],
    "time": [
        ("+CTZV: -20", dict(zone_quarters=-20)),
        ('+CTZV: "+08",1', dict(zone_quarters=8, dst=1)),
        ("+CTZV: 26/03/04,05:06:07,+22", dict(zone_quarters=22, time="2026-03-04T05:06:07")),
        ('+CTZE: "-16",1,"2026/07/01,12:00:00"',
         dict(zone_quarters=-16, time="2026-07-01T12:00:00", dst=1)),
        ('+CTZEU: "+08",0,"2026/01/09,10:19:15"',
         dict(zone_quarters=8, time="2026-01-09T10:19:15")),
        ("+NITZ: 26/06/05,10:10:10-12", dict(zone_quarters=-12, time="2026-06-05T10:10:10")),
        ('*PSUTTZ: 2026, 1, 2, 3, 4, 5, "+32", 0',
         dict(zone_quarters=32, time="2026-01-02T03:04:05")),
        ('+CCLK: "80/01/06,00:01:02"', dict(time="1980-01-06T00:01:02")),
    ],
}


@pytest.mark.parametrize("topic", FORMS)
def test_other_forms(topic):
    assert [(line, decode(line)) for line, _ in FORMS[topic]] == FORMS[topic]


def test_the_profile_sets_the_scale():
    assert run_json("handset", "decode", "at", "--profile", "generic", "+CSQ: 31")[0]["dbm"] == -51


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_saved_log(encoding):
    log = "AT+COPS?\r\n\r\n+COPS: 0,0,”SFR”\r\n\r\nOK\r\nAT+CGSN<CR><LF>1234\\r\\nERROR\r\n"
    output = run("handset", "--json", "decode", "at", "-",
                 input=log.encode(encoding), text=False).stdout
    assert list(map(json.loads, output.splitlines())) == \
           [dict(mode=0, format=0, oper="SFR"), dict(text="1234"), dict(ok=False)]


def test_long_input_lines_are_taken_or_refused_by_number():
    def decode(line, status):
        return run("handset", "--json", "decode", "at", "-", input=f"OK\n{line}\n", status=status)

    just_fits = "\\r\\n" * (5 * 2**18 - 3) + "+CSQ: 21,99"
    assert json.loads(decode(just_fits, 0).stdout.splitlines()[-1])["dbm"] == -71
    assert "standard input, line 2: " in decode("x" * (5 * 2**20 + 1), 1).stderr
    assert "line 2: a line of the modem's is longer than 4095" in decode("x" * 70_000, 1).stderr


@pytest.mark.parametrize("line, words", [
    ("+CSQ: x", "not a well-formed +CSQ"),
    ('+CCLK: "26/02/30,00:00:00+00"', "not a well-formed +CCLK"),
    ("+CMT: ,30\r\n0004048121430000621051010000000141", "not a well-formed +CMT"),
    ("hello there", "not a reply"),
    ("", "no reply"),
    pytest.param("+CSQ: " + "1" * 5000, "longer than", id="long"),
])
def test_what_does_not_decode(line, words):
    assert words in run("handset", "decode", "at", line, status=1).stderr
