"""The simulator's AT face, byte by byte: what tests of a driver rely on it to do."""

import os
import re
import select

import pytest

from rigs.harness import run, wait_for
from rigs.simulated_modem import FRIEND, PROFILES, SimulatedModem

FINAL = rb"\r\n(OK|ERROR|\+CM[ES] ERROR: [^\r]*|COMMAND NOT SUPPORT)\r\n"
HELLO = "0021000B915155550501F0000005E8329BFD06"


class Terminal:
    def __init__(self, path):
        self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self.unread = b""

    def send(self, data):
        os.write(self.fd, data)

    def until(self, pattern):
        """Everything up to and including the first match."""
        while not (match := re.search(pattern, self.unread, re.DOTALL)):
            assert select.select([self.fd], [], [], 30)[0], f"no {pattern} in {self.unread}"
            self.unread += os.read(self.fd, 4096)
        found, self.unread = self.unread[: match.end()], self.unread[match.end() :]
        return found

    def ask(self, command, end="\r"):
        """The lines that come up to the final one, joined by "|"."""
        self.send((command + end).encode())
        return "|".join(filter(None, self.until(FINAL).decode().split("\r\n")))

    def expect(self, *dialogue):
        for command, reply in zip(dialogue[::2], dialogue[1::2]):
            assert self.ask(command) == reply, command


@pytest.fixture
def start(spawn, tmp):
    terminals = []

    def make(*options, ports=1):
        modem = SimulatedModem(spawn, tmp, *options, ports=ports)
        terminals.extend(map(Terminal, modem.ports))
        for terminal in terminals:
            assert terminal.ask("ATE0+CMEE=1") == "ATE0+CMEE=1\r|OK"
        return modem, *terminals

    yield make
    for terminal in terminals:
        os.close(terminal.fd)


# fmt: off
def test_grammar(start):
    _, at = start()
    at.expect(
        "at+cmee=2; +creg=1;+CREG?", "+CREG: 1,1|OK",
        "AT+CGMI;+NOTHING;+CGMM", "Handset|ERROR",
        "AT+CREG=3", "+CME ERROR: incorrect parameters",
        "AT+CREG=1,1", "ERROR",
        'AT+CSCS="GSM', "ERROR",
        'AT+CSCS="\\55CS2";+CSCA="00310032";+CSCA?', '+CSCA: "00310032",129|OK',
        "\x1bjunkAT+CGMX\bI", "Handset|OK",
        "AT" + "E0" * 600, "ERROR",
        "AT+CMEE=0;+CREG=3", "ERROR",
    )


def test_codes_run_out(start):
    modem, at = start("--pin", "4321")
    at.expect(
        "AT+CIMI", "+CME ERROR: 11",
        "AT+CMGL=4", "+CMS ERROR: 311",
        *['AT+CPIN="0000"', "+CME ERROR: 16"] * 3,
        'AT+CPIN="4321"', "+CME ERROR: 12",
        'AT+CPIN="11111111","2468"', "+CME ERROR: 16",
        'AT+CPIN?;+CPINR="SIM PUK"', "+CPIN: SIM PUK|+CPINR: SIM PUK,9,10|OK",
        'AT+CPIN="12345678","2468";+CPIN?', "+CPIN: READY|OK",
        "AT+CFUN=4;+CPIN?;+CFUN=0;+CFUN=1;+CPIN?", "+CPIN: READY|+CPIN: SIM PIN|OK",
        "ATD5550100;", "+CME ERROR: 11",
        "ATD112;", "OK",
    )
    modem.wait_calls("active")


def test_files(start):
    _, at = start()
    at.expect(
        "AT+CRSM=176,12159,18,52,4", '+CRSM: 144,0,"12341236"|OK',
        "AT+CRSM=176,12258,0,8,3", "+CRSM: 103,0|OK",
        "AT+CRSM=178,28480,3,4,18", "+CRSM: 106,131|OK",
        "AT+CRSM=192,1", "+CRSM: 106,130|OK",
        'AT+CRSM=214,28421,0,2,2,"6465"', "+CRSM: 144,0|OK",
        "AT+CRSM=176,28421,0,0,0", '+CRSM: 144,0,"656E6465"|OK',
        'AT+CRSM=214,28502,0,0,1,"01"', "+CRSM: 105,130|OK",
        'AT+CLCK="FD",1,"5678"', "OK",
        "ATD5550111;", "+CME ERROR: 35",
        f"ATD{FRIEND};", "OK",
    )


def test_hold_waiting_and_conference(start):
    modem, at = start()
    at.expect("AT+CCWA=1", "OK", f"ATD{FRIEND}I;", "OK")
    modem.wait_calls("active")
    assert modem.query("state")["calls"][0]["hides_caller"]
    assert modem.control("call") == "2" and modem.control("call 5550111") == "busy"
    at.until(rb'\+CCWA: "",129,1,,1\r\n')
    for code, *states in [(2, "held", "active"), (3, "active", "active"), (21, "active", "held")]:
        at.expect(f"AT+CHLD={code}", "OK")
        modem.wait_calls(*states)
        assert {call["conference"] for call in modem.query("state")["calls"]} == {code == 3}
    at.expect("AT+CHLD=1;+CLCC", '+CLCC: 2,1,0,0,0,"",128|OK', "AT+CHUP;D5550197;", "OK")
    at.until(rb"\r\nBUSY\r\n")
    at.expect("AT+CEER", "+CEER: User busy|OK", 'AT+CCFC=0,3,"15555550100",145', "OK")
    assert modem.control("call 5550111") == "forwarded"


def test_data_call(start):
    modem, at = start()
    at.expect(
        'AT+CGEREP=1;+CGDCONT=2,"IP","private";+CGACT=1,2', "+CME ERROR: 149",
        'AT+CGAUTH=2,1,"user","secret";+CGACT=1,2;+CGCONTRDP=2',
        '+CGCONTRDP: 2,6,"private","192.0.2.12.255.255.255.0","192.0.2.1","198.51.100.1",'
        '"198.51.100.2","","",0,0,1430|OK',
    )
    modem.control("coverage off")
    at.expect("AT+CGACT?", '+CGEV: NW DEACT "IP","192.0.2.12",2|+CGACT: 2,0|OK')
# fmt: on


def test_direct_message_returns_until_it_is_acknowledged(start):
    modem, at = start()
    modem.control("delay redeliver 1")
    at.expect("AT+CSMS=1;+CNMI=2,2,0,1", "+CSMS: 1,1,0|OK", "AT+CNMA", "+CMS ERROR: 340")
    assert modem.control(f"sms {FRIEND} hello") == "1 1"
    first = at.until(rb"\+CMT: ,24\r\n\w+\r\n")
    at.expect("AT+CNMA=2", "OK")
    assert at.until(rb"\+CMT: ,24\r\n\w+\r\n") == first and modem.query("fate 1") == "queued"
    at.expect("AT+CNMA", "OK")
    assert modem.query("fate 1") == "acknowledged"

    modem.control("delay acknowledge 1")
    at.send(b"AT+CMGS=18\r")
    at.until(rb"\r\n> ")
    assert at.ask(HELLO, end="\x1a") == "+CMGS: 1|OK"
    at.until(rb"\+CDS: 25\r\n\w+\r\n")
    modem.wait("messages", stored=1, redelivered=2)
    at.expect("AT+CNMI?", "+CNMI: 2,0,0,0,0|OK")


def test_full_storage_loses_nothing_and_the_ledger_sees_a_loss(start):
    modem, at = start()
    for number in range(21):
        modem.control(f"sms {FRIEND} {number}")
    modem.wait("messages", stored=20, queued=1)
    modem.control("reset")
    at.until(rb"RDY\r\n")
    modem.wait("state", registration="home")
    assert at.ask("ATE0+CMGR=1;+CMGD=1;+CMGD=2").endswith("0130|OK")
    modem.wait("messages", received=21, stored=19, queued=0, deleted=1, deleted_unread=1)


def test_scan_gives_way_and_ports_are_independent(start):
    modem, first, second = start(ports=2)
    modem.control("delay scan 60000")
    first.send(b"AT+COPS=?\r")
    modem.wait("faults", requests=3)
    second.expect("AT+CREG=2;+CREG?", '+CREG: 2,1,"1A2B","C3D4",7|OK')
    assert first.ask("x", end="") == "OK"
    first.expect("AT+CREG?", "+CREG: 0,1|OK")


def test_each_fault(start):
    modem, at = start()
    modem.control("once ignored +CMUT")
    modem.control("once missing +CLIR")
    at.expect("AT+CMUT=1\rAT+CLIR=1\rAT+CMUT?;+CLIR?", "+CMUT: 0|+CLIR: 1,4|OK")
    modem.control("once interleave")
    at.expect("AT+CREG=1;+CREG?", "+CREG: 1,1|+CREG: 1|+CIEV: 1,5|OK")
    modem.control("once noise")
    modem.control("once split")
    at.send(b"AT+CGMI\r")
    assert re.fullmatch(rb"[^\r\n]+\r\nHandset\r\n\r\nOK\r\n", at.until(FINAL))

    modem.control("delay late 60000")
    modem.control("once late")
    at.send(b"AT+CGMI\rAT+CMUT=1\r")
    modem.wait("faults", noise=1, split=1, interleave=1, late=1, missing=1, ignored=1)
    modem.control("call")
    assert at.until(rb"RING\r\n") == b"\r\nRING\r\n" and not modem.query("state")["muted"]


def test_late_reply_keeps_its_place(start):
    modem, at = start()
    modem.control("delay late 20")
    modem.control("once late")
    at.expect("AT+CGMI\rAT+CGMR", "Handset|OK", "", "HANDSET-SIM-1|OK")


def test_seed_repeats_the_faults(start):
    modem, at = start()
    modem.control("fault noise 50")
    replies = []
    for seed in (7, 7, 8):
        modem.control(f"seed {seed}")
        at.send(b"AT\r" * 20)
        replies.append([at.until(FINAL) for _ in range(20)])
    assert replies[0] == replies[1] != replies[2]


def test_silence_holds_events_and_a_port_returns(start):
    modem, at = start()
    modem.control("silence 60000")
    modem.control("call")
    assert not select.select([at.fd], [], [], 0.05)[0]
    modem.control("calm")
    at.until(rb"RING")
    modem.control("unplug")
    assert not modem.ports[0].exists()
    modem.control("unplug 1")
    wait_for(modem.ports[0].exists)
    assert modem.query("state")["calls"]


def test_multiplexing(start):
    """The frames are spelled out, so that no code of ours computes their check sequences."""
    _, at = start("--profile", "calypso")
    at.expect("AT%SLEEP=2;+CMUX=0,0,5,40", "OK")
    for sent, answer in [
        ("F9073F01DEF9", "F9071F01F4F9"),  # channel 1 is refused before channel 0
        ("F9033F011CF9", "F9037301D7F9"),
        ("F9073F0100F9 F9073F01DEF9", "F907730115F9"),  # a damaged frame is passed over
    ]:
        at.send(bytes.fromhex(sent))
        assert at.until(rb"\xf9.{4}\xf9").hex().upper() == answer
    at.until(rb"\xf9\x05\xef.\r\nAT-Command Interpreter ready\r\n.\xf9")
    at.send(bytes.fromhex("F903EF05C301F2F9"))
    at.until(rb"\xf9\x01\xef\x05\xc1\x01.\xf9")
    at.expect("AT", "AT\r|OK")


# fmt: off
QUIRKS = {
    "generic": ["AT+CSQ", "+CSQ: 17,99|OK", "AT%CPI=3", "ERROR"],
    "calypso": [
        "AT%SLEEP=2;%CPI=3;D5550199;", "OK",
        "AT+CHLD=11", '%CPI: 1,9,0,0,0,0,"5550199",129,,|+CME ERROR: 3',
        "AT%CHLD=I;+CLCC", "OK",
    ],
    "gtm601": [
        "ATD5550199;", "OK",
        "ATH+CLCC", '+CLCC: 1,0,2,0,0,"5550199",129|OK',
        "AT+CHUP;+CLCC", "+CME ERROR: 100",
        "AT+CLCC", "OK",
        "AT+CMUX=0", "+CME ERROR: 4",
    ],
    "mdm6600": ["AT+CSQ", "+CSQ: 29|OK"],
    "quectel": ["AT+CLCC", '+CLCC: 1,1,0,1,0,"",128|OK', "AT+CNMI=2,1", "+CMS ERROR: 303"],
    "simcom": ["AT+CRSM=192,12258", "+CME ERROR: 50", "AT+SPIC", "+SPIC: 3,10,3,10|OK"],
    "huawei": [
        "AT+CPROT=?", "COMMAND NOT SUPPORT",
        "AT+CREG=2;+CREG?", "+CREG: 2,1,1A2B,C3D4,2|OK",
        "AT^CPIN?", "^CPIN: READY,,10,3,10,3|OK",
        "AT+CGMM", "E173|^BOOT:20952548,0,0,0,72|OK",
        'AT+CUSD=1,"*100#",15', "+CME ERROR: 50",
        'AT+CUSD=1,"AA180C3602",15', "OK",
    ],
}
# fmt: on


@pytest.mark.parametrize("profile", PROFILES)
def test_quirks(start, profile):
    modem, at = start("--profile", profile)
    modem.control("delay alert 60000")
    at.expect(*QUIRKS[profile])


def test_events_keep_to_one_port(start):
    modem, first, second = start("--profile", "quectel", ports=2)
    modem.control("delay ring 60000")
    modem.control("call")
    second.until(rb"RING")
    first.expect('AT+QURCCFG="urcport","all"', "OK")
    modem.control("hangup")
    first.until(rb"NO CARRIER")


@pytest.mark.parametrize(
    "line",
    ["call 1;2", "sms", "signal 3", "fault rain 1", "delay scan", "fate 1", "pdu 0", "time 12"],
)
def test_wrong_control_commands_are_refused(start, line):
    modem, _ = start()
    with pytest.raises(AssertionError, match="error: .*usage: " + line.split()[0]):
        modem.control(line)


def test_misuse():
    assert "give one of" in run("handset-sim", "modem", status=2).stderr
    assert "four to eight" in run("handset-sim", "modem", "--tcp", 0, "--pin", "1", status=2).stderr
