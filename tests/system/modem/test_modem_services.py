"""`handset modem` with sound, IMS, APDUs, the toolkit's menu and cells, against the simulator."""

import json
import signal

import pytest

from rigs.harness import run
from rigs.simulated_modem import FRIEND, SimulatedModem

EID = "89001012012341234012345678901224"
ESIM_MANAGER = "a0000005591010ffffffff8900000100"
MENU = [[1, "Balance"], [2, "Язык"], [3, "Top up"], [4, "Call us"], [128, "Register"]]


class Tool:
    """The command on one simulated modem, which is a profile's name or "qmi"."""

    def __init__(self, spawn, tmp, kind):
        protocol = ["--protocol", "qmi" if kind == "qmi" else "at"]
        profile = [] if kind == "qmi" else ["--profile", kind]
        self.spawn, self.modem = spawn, SimulatedModem(spawn, tmp, *protocol, *profile)
        self.command = ["handset", "modem", "--json", "--device", self.modem.ports[0], *protocol]
        self.do = self.modem.control
        for name in "register", "alert", "answer":
            self.do(f"delay {name} 10")
        self.modem.wait("state", registration="home")

    def __call__(self, *words):
        return [json.loads(line) for line in run(*self.command, *words).stdout.splitlines()]

    def fails(self, *words):
        result = run(*self.command, *words, status=None)
        assert result.returncode in (1, 2), result
        return result.stderr

    def start(self, *words):
        return self.spawn(*self.command, *words)

    def has(self, key):
        return self.modem.query("services")[key]


@pytest.fixture
def tool(spawn, tmp):
    return lambda kind: Tool(spawn, tmp, kind)


def write_hook(tmp, body=""):
    hook, log = tmp / "a hook", tmp / "hook.log"
    hook.write_text(f'#!/bin/sh\n{body}\necho "$1" >> {log}\necho noise\n')
    hook.chmod(0o755)
    log.touch()
    return hook, lambda: log.read_text().split()


def test_route_volume_and_mute_reach_the_modem_on_its_own_scale(tool):
    modem = tool("simcom")
    assert modem("sound", "--route", "speaker", "--volume", 75, "--mute") == [
        {"route": "speaker", "volume": 80, "mute": True}]
    assert modem("at", "AT+CLVL?", "AT+CSDVC?")[0]["lines"][0] == "+CLVL: 4"
    assert modem("sound", "--unmute") == [{"route": "speaker", "volume": 80, "mute": False}]
    assert "mixer" in modem.fails("sound", "--route", "bluetooth", "--volume", 0)
    assert modem("sound")[0]["volume"] == 80
    assert "wired, serial or usb" in modem.fails("--call-sound", "loud", "sound")


@pytest.mark.parametrize("kind, path", [("quectel", "serial"), ("quectel", "usb"),
                                        ("simcom", "serial"), ("quectel", "wired"),
                                        ("qmi", None)])
def test_each_call_has_its_sound_from_start_to_end(tool, tmp, kind, path):
    modem = tool(kind)
    hook, runs = write_hook(tmp)
    options = ["--sound-hook", hook, *(["--call-sound", path] if path else [])]
    for calls, words in enumerate([("dial", FRIEND), ("answer",)]):
        if calls:
            modem.do(f"call {FRIEND}")
            modem(*options, "status")
            assert (runs(), modem.has("sound")) == (["start", "stop"], "wired")
        held = modem.start(*options, *words, "--hold")
        modem.modem.wait_calls("active")
        modem.modem.wait("services", sound=path or "wired")
        held.wait_for(lambda: runs() == ["start", "stop"] * calls + ["start"], "the hook")
        if calls:
            held.popen.send_signal(signal.SIGINT)
        else:
            modem.do("hangup")
        assert held.popen.wait(30) == 0
        modem.modem.wait_calls()
        assert (runs(), modem.has("sound")) == (["start", "stop"] * (calls + 1), "wired")


def test_a_slow_start_is_not_overtaken_and_a_bad_hook_is_named(tool, tmp):
    modem = tool("generic")
    hook, runs = write_hook(tmp, '[ "$1" = start ] && sleep 0.3')
    modem("dial", FRIEND)
    assert modem("--sound-hook", hook, "hangup") == [{"calls": []}]
    assert runs() == ["start", "stop"]
    assert "No such file" in modem.fails("--sound-hook", tmp / "absent", "status")
    hook.write_text("#!/bin/sh\nexit 3\n")
    assert "status 3" in run(*modem.command, "--sound-hook", hook, "dial", FRIEND).stderr
    modem.modem.wait_calls("active")


@pytest.mark.parametrize("kind", ["generic", "quectel", "qmi"])
def test_ims_state_and_switch(tool, kind):
    modem = tool(kind)
    switch = {} if kind == "generic" else {"enabled": True}
    assert modem("ims") == [{"state": "unregistered", "voice": False, "sms": False} | switch]
    modem.do("ims on")
    assert modem("status")[0]["ims"] == {"state": "registered", "voice": True, "sms": True} | switch
    modem("sms", "send", FRIEND, "over IMS")
    assert modem.has("ims_messages") == (kind == "qmi")
    if kind == "generic":
        assert "not supported" in modem.fails("ims", "off")
        return
    assert modem("ims", "off") == [
        {"state": "unregistered", "voice": False, "sms": False, "enabled": False}]
    modem("sms", "send", FRIEND, "the old way")
    assert (modem.has("ims_messages"), modem.modem.query("messages")["sent"]) == (kind == "qmi", 2)


@pytest.mark.parametrize("kind", ["generic", "quectel", "qmi"])
def test_apdus_are_fetched_whole_and_their_channel_is_closed(tool, kind):
    modem = tool(kind)
    eid, long, corrected, unknown = modem("apdu", "--aid", "eSIM", "80E2910006BF3E035C015A",
                                          "80 02 02 58", "00CA000000", "80550000")
    assert eid == {"data": "bf3e125a10" + EID, "status": "9000"}
    assert bytes.fromhex(long["data"]) == bytes(i % 251 for i in range(600))
    assert corrected == {"data": ESIM_MANAGER, "status": "9000"}
    assert unknown == {"data": "", "status": "6d00"}
    assert modem("apdu", "80F2000C00") == [{"data": "", "status": "9000"}]
    assert "not found" in modem.fails("apdu", "--aid", "A000000001", "80F2000C00")
    assert "length of its data" in modem.fails("apdu", "--aid", "esim", "80E29100061234")
    assert "in hex" in modem.fails("apdu", '80F2"; AT+CFUN=0')
    assert modem.has("channels") == 0


@pytest.mark.parametrize("kind", ["generic", "calypso", "qmi"])
def test_the_command_walks_the_menu(tool, kind):
    modem = tool(kind)
    menu, languages, text = modem("toolkit", "Язык", "日本語")
    assert (menu["title"], menu["items"]) == ("Handset SIM", MENU)
    assert (languages["items"], text["text"]) == ([[1, "English"], [7, "日本語"]], "You chose 7")
    assert not modem.has("toolkit_waits")


def test_a_wrong_answer_ends_the_dialogue_and_a_call_needs_a_yes(tool):
    modem = tool("qmi")
    assert "4 to 8 characters" in modem.fails("toolkit", "top up", "12")
    assert modem.has("toolkit_response").endswith("830110")
    for words, dialled in (["4"], 0), (["4", "yes"], 1):
        modem.do("reset")
        assert modem("toolkit", *words)[1]["title"] == "Call us?"
        assert modem.modem.query("state")["dialled"] == dialled
    assert modem("toolkit", 3, "1234")[-1]["text"] == "Thank you for 1234"


def test_a_modem_without_a_toolkit_says_so(tool):
    assert "try its QMI port" in tool("quectel").fails("toolkit")


SERVING = {"role": "serving", "mcc": "001", "mnc": "01", "ci": 0xC3D4}
LTE = SERVING | {"rat": "lte", "tac": 0x1A2B, "rsrp": -106, "rssi": -79}
MEASURED = {"pci": 41, "arfcn": 62, "rsrq": -11}
NEIGHBOUR = {"role": "neighbour", "rat": "lte", "pci": 17, "arfcn": 62, "rsrp": -115, "rsrq": -16,
             "rssi": -88}


@pytest.mark.parametrize("kind, cells", [
    ("generic", [LTE]),
    ("calypso", [SERVING | {"rat": "gsm", "lac": 0x1A2B, "rssi": -79}]),
    ("simcom", [LTE | MEASURED]),
    ("quectel", [LTE | MEASURED, NEIGHBOUR]),
    ("qmi", [LTE | MEASURED, NEIGHBOUR]),
])
def test_cells_are_those_on_the_air(tool, kind, cells):
    modem = tool(kind)
    assert modem("cells") == [{"cells": cells}]
    modem.do("coverage off")
    assert modem("cells") == [{"cells": []}]
