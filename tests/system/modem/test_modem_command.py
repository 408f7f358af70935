"""`handset modem` against the simulator."""

import json
import os
import signal

import pytest

from rigs.harness import run, run_json
from rigs.simulated_modem import FRIEND, ICCID, IMEI, IMSI, OWN_NUMBER, PROFILES, SimulatedModem

LONG_TEXT = "Привет 🌍 " + " ".join(map(str, range(40)))


class Modem(SimulatedModem):
    def __init__(self, spawn, tmp, *simulator, protocol="at", options=(), ports=1):
        super().__init__(spawn, tmp, "--protocol", protocol, *simulator, ports=ports)
        devices = [word for port in self.ports for word in ("--device", port)]
        self.command = ["handset", "modem", *devices, "--protocol", protocol, *options]
        self.spawn = spawn

    def all(self, *words, **options):
        return run_json(*self.command, *words, **options)

    def one(self, *words, **options):
        result, = self.all(*words, **options)
        return result

    def fails(self, *words, status=1, **options):
        return run(*self.command, *words, status=status, **options).stderr

    def start(self, *words):
        return self.spawn(*self.command, "--json", *words)


@pytest.fixture(params=["at", "qmi"])
def protocol(request):
    return request.param


@pytest.fixture
def modem(spawn, tmp, protocol):
    return Modem(spawn, tmp, protocol=protocol)


def check_status(status):
    assert (status["imei"], status["sim"]["imsi"], status["sim"]["iccid"]) == (IMEI, IMSI, ICCID)
    assert (status["registration"]["state"], status["registration"]["cell"]) == ("home", 0xC3D4)
    assert (status["operator"]["plmn"], status["signal"]["dbm"]) == ("00101", -79)
    assert status["calls"] == []


@pytest.mark.parametrize("profile", PROFILES)
def test_each_profile_is_detected(spawn, tmp, profile):
    modem = Modem(spawn, tmp, "--profile", profile)
    result = run(*modem.command, "--json", "status", env=os.environ | {"HANDSET_LOG": "debug"})
    assert f"using the profile {profile}" in result.stderr
    check_status(json.loads(result.stdout))


@pytest.mark.parametrize("setup",
                         [dict(protocol="qmi"), dict(ports=3), dict(options=["--multiplex"])])
def test_other_ways_in(spawn, tmp, setup):
    modem = Modem(spawn, tmp, **setup)
    check_status(modem.one("status"))
    assert modem.one("sms", "send", FRIEND, "again")["parts"] == 1


def test_multiplexing_after_a_crash(spawn, tmp):
    modem = Modem(spawn, tmp, options=["--multiplex"])
    monitor = modem.start("monitor")
    monitor.wait_for_log('"event":"sim"')
    monitor.kill()
    check_status(modem.one("status"))


def test_tcp(spawn, tmp):
    simulator = SimulatedModem(spawn, tmp, "--tcp", 0, ports=0)
    check_status(*run_json("handset", "modem", "--device", f"tcp:{simulator.tcp_port}", "status"))


def test_the_protocol_follows_the_name_of_the_device(spawn, tmp):
    simulator = spawn("handset-sim", "modem", "--protocol", "qmi", "--pty", tmp / "cdc-wdm0")
    simulator.wait_for_log("ready")
    check_status(*run_json("handset", "modem", "--device", tmp / "cdc-wdm0", "status"))


def test_pin(spawn, tmp, protocol):
    modem = Modem(spawn, tmp, "--pin", "2468", protocol=protocol)
    assert modem.one("pin")["state"] == "needs-pin"
    assert "needs its PIN" in modem.fails("register")
    assert "4 to 8 digits" in modem.fails("pin", '2468"', status=2)
    assert "2 tries left" in modem.fails("pin", "1111")
    assert modem.query("state")["pin_tries"] == 2
    modem.fails("pin", "1111")
    modem.fails("pin", "1111")
    assert "needs its PUK" in modem.fails("pin", "2468")
    assert modem.query("state")["puk_tries"] == 10
    codes = "\ufeff12345678\r\n\r\n1357\r\n"
    assert modem.one("pin", "--puk", "-", "-", input=codes)["state"] == "ready"
    modem.one("pin", "1357", "--new", "9753")
    assert not modem.one("pin", "9753", "--disable")["pin_enabled"]


def test_logs_keep_secrets_unless_asked(spawn, tmp, protocol):
    modem = Modem(spawn, tmp, "--pin", "246813", protocol=protocol)

    def log(*words):
        return run(*modem.command, *words, env=os.environ | {"HANDSET_LOG": "debug"}).stderr.lower()

    logs = log("pin", "246813") + log("register") + log("sms", "send", OWN_NUMBER, "Секрет")
    modem.wait("messages", stored=1)
    logs += log("sms", "list")
    text = "Секрет".encode("utf-16-be").hex()
    assert logs.count(" > ") > 20
    assert not any(secret in logs for secret in ("246813", b"246813".hex(), text))
    assert text in log("--log-private", "sms", "list")


def test_networks(modem):
    modem.control("delay scan 10")
    found = {network["plmn"]: network["state"] for network in modem.one("scan")["networks"]}
    assert found == {"00101": "current", "00102": "available", "00103": "forbidden",
                     "999012": "available"}
    assert modem.one("radio", "off") == {"radio": "off"}
    assert "the radio is off" in modem.fails("dial", FRIEND)
    assert modem.one("register")["state"] == "home"
    modem.one("register", "00102")
    modem.wait("state", operator="00102")
    assert "5 or 6 digits" in modem.fails("register", "Roaming", status=2)


def test_calls(modem):
    assert "no call" in modem.fails("answer")
    assert "phone number" in modem.fails("dial", "1;+CFUN=0", status=2)
    assert modem.one("dial", "--hide", "+1 555 555-0100")["calls"][0]["number"] == FRIEND
    modem.wait_calls("active")
    assert modem.query("state")["calls"][0]["hides_caller"]
    modem.all("dtmf", "1#")
    modem.wait("state", tones="1#")
    assert modem.one("hangup") == {"calls": []}
    modem.control("call")
    assert modem.one("status")["calls"][0]["caller"] == "withheld"
    assert modem.one("answer")["calls"][0]["state"] == "active"
    assert "no such call" in modem.fails("hangup", "5")
    assert modem.one("hangup", "1") == {"calls": []}


def test_messages(modem):
    assert modem.one("sms", "send", OWN_NUMBER, "-", input=LONG_TEXT + "\r\n")["parts"] == 2
    modem.wait("messages", stored=2)
    assert modem.one("sms", "list")["text"] == LONG_TEXT

    with open("/dev/full", "w") as full:
        receiver = modem.spawn(*modem.command, "sms", "receive", stdout=full)
    assert receiver.popen.wait(60) == 1
    assert modem.query("messages")["stored"] == 2

    assert modem.one("sms", "receive")["text"] == LONG_TEXT
    assert modem.query("messages")["stored"] == 0
    assert "recipient" in modem.fails("sms", "send", "Kim", "hello", status=2)
    assert "cannot take it now" in modem.fails("sms", "send", "+15555550197", "hello")


def test_a_part_waits_for_the_rest(spawn, tmp):
    modem = Modem(spawn, tmp)
    part = "00440481214300086210510100000008050003090{total}0{number}004{number}".format
    modem.control("pdu " + part(total=2, number=2))
    modem.control("pdu " + part(total=3, number=3))
    modem.wait("messages", stored=2)
    receiver = modem.start("sms", "receive", "--count", 1)
    modem.control("pdu " + part(total=2, number=1))
    assert receiver.popen.wait(60) == 0
    assert '"text":"AB"' in receiver.log()
    assert modem.query("messages")["stored"] == 1
    assert modem.all("sms", "receive") == []
    assert modem.one("sms", "receive", "--partial")["missing_parts"] == 2
    assert modem.query("messages")["stored"] == 0


def test_parts_with_references_of_both_widths_leave_together(spawn, tmp):
    modem = Modem(spawn, tmp)
    for user_data in ("0705000309020141", "080608040009020242"):
        modem.control("pdu 004404812143000462105101000000" + user_data)
    modem.wait("messages", stored=2)
    assert modem.one("sms", "receive")["data"] == "4142"
    assert modem.query("messages")["stored"] == 0


def test_ussd(modem):
    modem.control("delay ussd 10")
    assert [answer["state"] for answer in modem.all("ussd", "*101#", "1")] == ["question", "notice"]
    assert modem.one("ussd", "*102#")["text"] == "Баланс: 12,34 €"
    modem.one("ussd", "*101#")
    modem.wait("state", ussd_open=False)
    assert "ended the dialogue" in modem.fails("ussd", "*100#", "1")


def test_data(modem):
    assert "APN is unknown" in modem.fails("data", "start", "unknown")
    assert "password is wrong" in modem.fails("data", "start", "private",
                                              "--user", 'a";b', "--password", "c")
    holder = modem.start("data", "start", "private", "--user", "user", "--password", "secret",
                         "--ip", "both", "--hold")
    holder.wait_for_log("192.0.2.11/24 2001:db8::b/64")
    assert holder.stop() == 0
    modem.wait("state", data=[])


def test_a_context_outlasts_the_command_over_at(spawn, tmp):
    modem = Modem(spawn, tmp)
    call = modem.one("data", "start", "internet")
    assert modem.one("data", "list") == {"data_calls": [call]}
    assert modem.one("data", "stop", call["id"]) == {"data_calls": []}


def test_raw_commands(spawn, tmp):
    modem = Modem(spawn, tmp)
    output = run(*modem.command, "at", "AT+CMEE=2;+CREG=1", "AT+CSQ").stdout
    assert output == "OK\n+CSQ: 17,99\nOK\n"
    assert modem.one("at", "AT+NOTHING", status=1)["ok"] is False


def test_monitor_goes_on_through_a_replug(modem):
    monitor = modem.start("monitor")
    monitor.wait_for_log('"event":"sim"')
    assert "another program" in modem.fails("status")
    modem.control("unplug")
    monitor.wait_for_log('"radio":"unavailable"')
    modem.control("plug")
    monitor.wait_for_log('"event":"sim"', count=2)
    modem.control(f"sms {FRIEND} Are you there?")
    modem.control(f"call {FRIEND}")
    monitor.wait_for_log('"text":"Are you there?"')
    monitor.wait_for_log('"state":"incoming"')
    monitor.popen.send_signal(signal.SIGINT)
    assert monitor.popen.wait(60) == 0
    assert modem.query("messages")["stored"] == 1


def test_bad_devices(tmp):
    notes = tmp / "notes"
    notes.write_text("keep")
    for options, status, words in [
        ([], 2, "--device"),
        (["--device", tmp / "none"], 1, "No such file"),
        (["--device", notes], 1, "not a modem's port"),
        (["--device", notes, "--protocol", "qmi"], 1, "not a modem's port"),
        (["--device", "tcp:host:1"], 2, "port of this machine"),
        (["--device", notes, "--profile", "acme"], 2, "Choose one of: generic calypso"),
    ]:
        assert words in run("handset", "modem", *options, "status", status=status).stderr
    assert notes.read_text() == "keep"


def test_decode_qmi_names_the_modem_s_messages():
    allocate, = run_json("handset", "decode", "qmi", "01 0f00 00 00 00 00 01 2200 0400 01 0100 02")
    assert (allocate["service_name"], allocate["message_name"]) == ("ctl", "allocate_client")
    wrong, = run_json("handset", "decode", "qmi", "--service", "uim",
                      "02 0100 2600 0c00 02 0400 0100 0c00 10 0200 02 0a")
    assert (wrong["message_name"], wrong["error_name"]) == ("verify_pin", "incorrect PIN")
    assert [tlv["name"] for tlv in wrong["tlvs"]] == ["result", "tries"]
    short = "01 0c00 00 02 01 00 0100 2500 01"
    assert "lengths" in run("handset", "decode", "qmi", short, status=1).stderr
