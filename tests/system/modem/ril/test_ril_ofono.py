"""Debian's oFono as the telephony stack, through handset-rild and libhandset-ril.so."""

import pytest

from rigs.ofono import Ofono, OfonoError, needs_ofono
from rigs.phone import SETUPS, Phone
from rigs.simulated_modem import FRIEND, ICCID, IMEI, IMSI

pytestmark = [pytest.mark.root, needs_ofono]

LONG_TEXT = "Съешь же ещё этих мягких французских булок 日本語のテキスト. " * 4


def unlock(ofono, phone):
    ofono.wait_property("SimManager", "PinRequired", "pin")
    ofono.wait_property("Modem", "Serial", IMEI)
    with pytest.raises(OfonoError):
        ofono.call("SimManager.EnterPin", "pin", "0000")
    assert phone.state("pin_tries") == 2
    ofono.call("SimManager.EnterPin", "pin", "4321")
    ofono.wait_property("SimManager", "SubscriberIdentity", IMSI)
    ofono.wait_property("SimManager", "CardIdentifier", ICCID)


def register_and_scan(ofono, phone):
    ofono.set("Modem", "Online", True)
    ofono.wait_property("NetworkRegistration", "Status", "registered")
    ofono.wait_property("NetworkRegistration", "MobileNetworkCode", "01")
    ofono.wait_property("NetworkRegistration", "Technology", "lte")
    found = {(network["MobileCountryCode"], network["MobileNetworkCode"]): network["Status"]
             for _, network in ofono.call("NetworkRegistration.Scan")}
    assert found == {("001", "01"): "current", ("001", "02"): "available",
                     ("001", "03"): "forbidden", ("999", "012"): "available"}


def make_a_call(ofono, phone):
    call = ofono.call("VoiceCallManager.Dial", FRIEND, "")
    ofono.wait_property("VoiceCall", "State", "active", call)
    assert phone.state("calls")[0]["number"] == FRIEND
    ofono.wait_signal("VoiceCallManager.CallAdded")
    ofono.call("VoiceCallManager.SendTones", "1#")
    phone.modem.wait("state", tones="1#")
    ofono.call("VoiceCall.Hangup", path=call)
    assert ofono.wait_signal("VoiceCall.DisconnectReason") == ("local",)
    phone.modem.wait_calls()


def take_a_call(ofono, phone):
    phone.do(f"call {FRIEND}")
    call, properties = ofono.wait_signal("VoiceCallManager.CallAdded")
    assert (properties["State"], properties["LineIdentification"]) == ("incoming", FRIEND)
    ofono.call("VoiceCall.Answer", path=call)
    ofono.wait_property("VoiceCall", "State", "active", call)
    phone.do("hangup")
    assert ofono.wait_signal("VoiceCall.DisconnectReason") == ("remote",)


def exchange_messages(ofono, phone):
    ofono.wait_interface("MessageManager")
    ofono.call("MessageManager.SendMessage", FRIEND, LONG_TEXT)
    phone.modem.wait("messages", sent=1)
    assert phone.modem.query("messages")["submitted"] >= 4
    assert phone.modem.query("sent 1")["text"] == LONG_TEXT
    phone.do(f"sms {FRIEND} {LONG_TEXT}!")
    text, properties = ofono.wait_signal("MessageManager.IncomingMessage")
    assert (text, properties["Sender"]) == (LONG_TEXT + "!", FRIEND)
    phone.wait_until_drained()


def run_ussd(ofono, phone):
    ofono.wait_interface("SupplementaryServices")
    phone.do("delay ussd 500")  # on a busy machine, oFono needs more than the library's delay
    menu = ofono.call("SupplementaryServices.Initiate", "*101#")
    assert menu == ("USSD", "1. Balance\n2. Number")
    assert ofono.call("SupplementaryServices.Respond", "1") == "Your balance is 12.34"


def use_data(ofono, phone):
    ofono.wait_property("ConnectionManager", "Attached", True)
    context = ofono.call("ConnectionManager.AddContext", "internet")
    ofono.set("ConnectionContext", "AccessPointName", "internet", context)
    ofono.set("ConnectionContext", "Active", True, context)
    settings = ofono.properties("ConnectionContext", context)["Settings"]
    assert settings["Address"].startswith("192.0.2.")
    assert (settings["Gateway"], settings["Netmask"]) == ("192.0.2.1", "255.255.255.0")
    assert settings["DomainNameServers"] == ["198.51.100.1", "198.51.100.2"]
    assert phone.state("data") == ["internet"]
    phone.do("drop-data")
    ofono.wait_property("ConnectionContext", "Active", False, context)
    ofono.set("ConnectionContext", "Active", True, context)
    ofono.set("ConnectionContext", "Active", False, context)
    assert phone.state("data") == []


def start(spawn, tmp, setup, **options):
    phone = Phone(spawn, tmp, SETUPS[setup], **options)
    # oFono configures the interface of a data call, so it gets a name that no machine has.
    phone.options += ["--interface", "handset-test0"]
    phone.start()
    return phone


@pytest.mark.parametrize("setup", ["generic", "qmi"])
def test_a_day_with_ofono(spawn, tmp, setup):
    phone = start(spawn, tmp, setup, pin="4321")
    ofono = Ofono.ril(spawn, tmp)
    for step in (unlock, register_and_scan, make_a_call, take_a_call, exchange_messages, run_ussd,
                 use_data):
        step(ofono, phone)


@pytest.mark.parametrize("setup", ["generic", "qmi"])
def test_ofono_gets_what_came_before_it_and_outlives_the_modem(spawn, tmp, setup):
    phone = start(spawn, tmp, setup, timeout_percent=20)
    phone.do(f"sms {FRIEND} early")
    ofono = Ofono.ril(spawn, tmp)
    ofono.wait_property("SimManager", "SubscriberIdentity", IMSI)
    ofono.set("Modem", "Online", True)
    assert ofono.wait_signal("MessageManager.IncomingMessage")[0] == "early"
    phone.wait_until_drained()

    phone.do("unplug", "reset", f"sms {FRIEND} late", "plug")
    while (text := ofono.wait_signal("MessageManager.IncomingMessage")[0]) == "early":
        pass
    assert text == "late"
    ofono.wait_property("NetworkRegistration", "Status", "registered")
    take_a_call(ofono, phone)
