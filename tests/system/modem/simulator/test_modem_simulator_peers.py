"""The simulator's AT face, as two clients that were written for real modems see it."""

import shutil

import pytest

from rigs.harness import run, run_json
from rigs.ofono import Ofono, OfonoError, needs_ofono
from rigs.simulated_modem import FRIEND, ICCID, IMEI, IMSI, SimulatedModem

# No emoji: oFono 1.31 cuts characters past U+FFFF to 16 bits.
LONG_TEXT = "Съешь ещё этих мягких французских булок, да выпей же чаю. 你好 " * 3 + "конец"


@pytest.mark.skipif(not shutil.which("gammu"), reason="needs the package gammu")
def test_gammu(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--pin", "4321")
    modem.control("delay register 1")
    modem.control(f"store {FRIEND} {LONG_TEXT}")
    modem.control("store Bank Costs €5 {today}")
    config = tmp / "gammurc"
    config.write_text(f"[gammu]\ndevice = {modem.ports[0]}\nconnection = at\nmodel = at\n")
    commands = [
        "getsecuritystatus",
        "entersecuritycode PIN 4321",
        "identify",
        "geteachsms",
        "networkinfo",
        f"sendsms TEXT {FRIEND} -unicode -text Привет",
        f"dialvoice {FRIEND}",
    ]
    # One batch, because gammu takes seconds to connect.
    output = run(
        "gammu", "-c", config, "batch", input="\n".join(commands) + "\n", env={"LANG": "C.UTF-8"}
    )
    for expected in (
        "Waiting for PIN",
        IMEI,
        IMSI,
        LONG_TEXT,
        '"Bank"',
        "Costs €5 {today}",
        "home network",
        "001 01",
        "LAC 1A2B, CID C3D4",
    ):
        assert expected in output.stdout, output.stdout + output.stderr
    assert modem.query("sent 1") == {"to": FRIEND, "reference": 1, "text": "Привет"}
    modem.wait_calls("active")


def start_ofono(spawn, tmp, *options, **settings):
    modem = SimulatedModem(spawn, tmp, "--tcp", 0, *options, ports=0)
    ofono = Ofono.phonesim(spawn, tmp, modem.tcp_port, **settings)
    ofono.set("Modem", "Powered", True)
    return modem, ofono


def go_online(ofono):
    ofono.wait_property("SimManager", "SubscriberIdentity", IMSI)
    ofono.wait_interface("CallForwarding")
    ofono.set("Modem", "Online", True)
    ofono.wait_property("NetworkRegistration", "Status", "registered")


def place_and_take_calls(modem, ofono, number):
    ofono.wait_interface("VoiceCallManager")
    call = ofono.call("VoiceCallManager.Dial", number, "")
    ofono.wait_property("VoiceCall", "State", "active", path=call)
    ofono.call("VoiceCallManager.SendTones", "1#")
    modem.wait("state", tones="1#")
    ofono.call("VoiceCall.Hangup", path=call)
    modem.wait_calls()
    ofono.wait_signal("VoiceCallManager.CallAdded")
    ofono.wait_signal("VoiceCallManager.CallRemoved")

    modem.control(f"call {FRIEND}")
    call, _ = ofono.wait_signal("VoiceCallManager.CallAdded")
    ofono.wait_property("VoiceCall", "LineIdentification", FRIEND, path=call)
    ofono.call("VoiceCall.Answer", path=call)
    modem.wait_calls("active")
    modem.control("hangup")
    ofono.wait_signal("VoiceCallManager.CallRemoved")


def exchange_messages(modem, ofono):
    ofono.wait_interface("MessageManager")
    ofono.set("MessageManager", "UseDeliveryReports", True)
    ofono.call("MessageManager.SendMessage", FRIEND, LONG_TEXT)
    modem.wait("messages", sent=1)
    assert modem.query("sent 1")["text"] == LONG_TEXT
    modem.control(f"sms {FRIEND} {LONG_TEXT}")
    text, details = ofono.wait_signal("MessageManager.IncomingMessage")
    assert (text, details["Sender"]) == (LONG_TEXT, FRIEND)
    modem.wait("messages", received=6, acknowledged=6)


@needs_ofono
@pytest.mark.root
def test_ofono(spawn, tmp):
    modem, ofono = start_ofono(spawn, tmp, "--pin", "4321")
    ofono.wait_property("Modem", "Serial", IMEI)
    ofono.wait_property("SimManager", "PinRequired", "pin")
    with pytest.raises(OfonoError):
        ofono.call("SimManager.EnterPin", "pin", "1111")
    ofono.wait_property("SimManager", "Retries", {"pin": 2, "puk": 10, "pin2": 3, "puk2": 10})
    ofono.call("SimManager.EnterPin", "pin", "4321")
    # The plugin of oFono 1.31 reads an unlocked SIM only when it connects again.
    ofono.set("Modem", "Powered", False)
    ofono.set("Modem", "Powered", True)
    go_online(ofono)
    for name, value in {
        "CardIdentifier": ICCID,
        "MobileNetworkCode": "01",
        "ServiceProviderName": "Handset",
        "SubscriberNumbers": ["+15555550142"],
    }.items():
        ofono.wait_property("SimManager", name, value)

    found = {
        details["Name"]: details["Status"] for _, details in ofono.call("NetworkRegistration.Scan")
    }
    assert found["Forbidden Test"] == "forbidden" and found["Far, Away (Test)"] == "available"
    place_and_take_calls(modem, ofono, FRIEND)
    exchange_messages(modem, ofono)

    assert ofono.call("SupplementaryServices.Initiate", "*101#") == (
        "USSD",
        "1. Balance\n2. Number",
    )
    assert ofono.call("SupplementaryServices.Respond", "1") == "Your balance is 12.34"
    assert ofono.call("SupplementaryServices.Initiate", "*102#") == ("USSD", "Баланс: 12,34 €")
    ofono.set("CallForwarding", "VoiceBusy", FRIEND)
    assert ofono.properties("CallForwarding")["VoiceBusy"] == FRIEND

    ofono.wait_property("ConnectionManager", "Attached", True)
    context = ofono.call("ConnectionManager.AddContext", "internet")
    ofono.set("ConnectionContext", "AccessPointName", "internet", path=context)
    ofono.set("ConnectionContext", "Active", True, path=context)
    modem.wait("state", data=["internet"])
    modem.control("coverage off")
    ofono.wait_property("NetworkRegistration", "Status", "searching")


@needs_ofono
@pytest.mark.root
def test_ofono_as_calypso_driver(spawn, tmp):
    modem, ofono = start_ofono(spawn, tmp, "--profile", "calypso", Modem="calypso")
    go_online(ofono)
    ofono.wait_property("SimManager", "CardIdentifier", ICCID)
    place_and_take_calls(modem, ofono, FRIEND)
    modem.control("signal -51")
    ofono.wait_property("NetworkRegistration", "Strength", 100)


@needs_ofono
@pytest.mark.root
def test_ofono_multiplexed(spawn, tmp):
    """When it multiplexes, the plugin never looks for a SIM: that leaves identity and calls."""
    modem, ofono = start_ofono(spawn, tmp, Multiplexer="internal")
    ofono.wait_property("Modem", "Serial", IMEI)
    assert "deliver_data: dlc: 1" in ofono.process.log()
    ofono.set("Modem", "Online", True)
    place_and_take_calls(modem, ofono, "112")


def delivery(header, septets):
    """The PDU of a 7-bit message, packed here so that our encoder has no part in it."""
    first = -(-len(header) * 8 // 7)
    bits = int.from_bytes(header, "little") + sum(s << 7 * i for i, s in enumerate(septets, first))
    count = first + len(septets)
    data = bits.to_bytes(-(-count * 7 // 8), "little")
    return f"00440B915155550501F000006210510103540A{count:02X}{data.hex()}"


@needs_ofono
@pytest.mark.root
def test_ofono_agrees_on_every_character(spawn, tmp):
    modem, ofono = start_ofono(spawn, tmp)
    go_online(ofono)
    ofono.wait_interface("MessageManager")
    septets = [septet for septet in range(128) if septet != 0x1B]
    escaped = [byte for septet in septets for byte in (0x1B, septet)]
    for language in range(4):
        header = bytes([6, 0x24, 1, language, 0x25, 1, language])
        for part in (septets, escaped[:128], escaped[128:]):
            pdu = delivery(header, part)
            modem.control(f"pdu {pdu}")
            text, _ = ofono.wait_signal("MessageManager.IncomingMessage")
            assert run_json("handset", "decode", "sms", pdu)[0]["text"] == text, language
