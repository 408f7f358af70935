"""What a phone does, through the rild socket, over every protocol and kind of modem."""

import time
from pathlib import Path

import pytest

from rigs.harness import wait_for
from rigs.phone import (
    ACTIVE, ALERTING, HELD, INCOMING, PROBE_FILE, SETUPS, WAITING, Phone, incoming_pdu,
    outgoing_tpdu,
)
from rigs.ril_client import (
    CANCELLED, FAILURE, OK, RADIO_OFF, RADIO_ON, RADIO_UNAVAILABLE, RETRY, UNAVAILABLE, UNSUPPORTED,
    WRONG_PASSWORD, E, R, frame,
)
from rigs.simulated_modem import FRIEND, IMEI, IMSI

NEEDS_PIN, NEEDS_PUK, READY = 2, 3, 5
HOME, SEARCHING, ROAMING = 1, 2, 5
OTHER, ABSENT = "5550123", "+15555550199"

# For scenarios in which no vendor's quirk has a part.
each_link = pytest.mark.parametrize("setup", ["generic", "ports", "multiplexed", "qmi"],
                                    indirect=True)
each_protocol = pytest.mark.parametrize("setup", ["generic", "qmi"], indirect=True)


@pytest.fixture(params=SETUPS)
def setup(request):
    return SETUPS[request.param]


@pytest.fixture
def make_phone(spawn, tmp, setup):
    made = []

    def make(**options):
        made.append(Phone(spawn, tmp, setup, **options))
        return made[0]

    yield make
    made[0].disconnect()
    assert made[0].rild.stop() == 0


@pytest.fixture
def phone(make_phone):
    """Registered, with a client."""
    phone = make_phone()
    phone.start()
    phone.connect().ask(R.POWER, [1])
    phone.wait_for_registration(HOME)
    return phone


@pytest.fixture
def client(phone):
    return phone.client


def read_file(client, file, offset, length, command=176):
    reply = client.ask(R.SIM_IO, command, file, "3F00", offset >> 8, offset & 0xFF, length,
                       None, None, None)
    return reply.fields("iis")


def start_data(client, apn, user="", password="", kind="IP"):
    strings = ["1", "0", apn, user, password, "1" if user else "0", kind]
    call, = client.ask(R.START_DATA, strings).data_calls()
    return call


def test_identity_and_files_with_the_radio_off(phone, client):
    client.ask(R.POWER, [0])
    client.wait_for_radio(RADIO_OFF)
    assert not phone.state("radio")
    assert client.ask(R.IMEI).string() == client.ask(R.IDENTITY).strings()[0] == IMEI
    assert client.ask(R.IMSI, [None]).string() == IMSI
    assert client.ask(R.BASEBAND).string()
    version = client.attempt(R.IMEISV)
    assert version.string().isdigit() if version.error == OK else phone.setup.profile != "generic"
    assert phone.wait_for_sim(READY).pin1 == 3
    assert read_file(client, 0x2FE2, 0, 10) == [0x90, 0, "980001214365870921F0"]
    assert read_file(client, PROBE_FILE, 0x1234, 2) == [0x90, 0, "1234"]
    assert "2FE2" in read_file(client, 0x2FE2, 0, 15, command=192)[2]
    assert read_file(client, 0x2F99, 0, 1)[:2] in ([0x6A, 0x82], [0x94, 0x04])
    assert client.attempt(R.DIAL, FRIEND, 0, 0).error == UNAVAILABLE
    client.ask(R.POWER, [1])
    client.wait_for_radio(RADIO_ON)
    phone.wait_for_registration(HOME)


def test_pin_and_puk(make_phone):
    phone = make_phone(pin="4321")
    phone.do(f"pdu {incoming_pdu(1)}")
    phone.start()
    client = phone.connect()
    phone.wait_for_sim(NEEDS_PIN)
    for left in 2, 1, 0:
        assert client.ask(R.PIN, ["0000", None], error=WRONG_PASSWORD).ints()[0] in (left, -1)
        assert phone.state("pin_tries") == left
    phone.wait_for_sim(NEEDS_PUK)
    client.ask(R.PUK, ["00000000", "1111", None], error=WRONG_PASSWORD)
    client.ask(R.PUK, ["12345678", "1111", None])
    assert phone.wait_for_sim(READY).pin1 == 2
    phone.wait_for_registration(HOME)
    assert phone.take_sms() == incoming_pdu(1)

    client.ask(R.CHANGE_PIN, ["1111", "2222", None])
    assert client.ask(R.GET_LOCK, ["SC", "", "0", None]).ints()[0]
    client.ask(R.SET_LOCK, ["SC", "0", "1111", "0", None], error=WRONG_PASSWORD)
    client.ask(R.SET_LOCK, ["SC", "0", "2222", "0", None])
    assert client.ask(R.GET_LOCK, ["SC", "", "0", None]).ints() == [0]


@each_protocol
def test_second_pin_and_a_card_that_comes_and_goes(phone, client):
    client.ask(R.CHANGE_PIN2, ["0000", "1111", None], error=WRONG_PASSWORD)
    client.ask(R.CHANGE_PIN2, ["5678", "1111", None])
    for _ in range(3):
        client.ask(R.PIN2, ["0000", None], error=WRONG_PASSWORD)
    client.ask(R.PUK2, ["87654321", "2222", None])
    client.ask(R.PIN2, ["2222", None])
    assert phone.state("pin_tries") == 3
    phone.do("sim remove")
    phone.wait_for_sim(None)
    phone.do("sim insert")
    phone.wait_for_sim(READY)
    phone.wait_for_registration(HOME)


def test_network(phone, client):
    state, area, cell, technology = phone.wait_for_registration(HOME)
    assert (int(area, 16), int(cell, 16)) == (0x1A2B, 0xC3D4)
    assert client.ask(R.DATA_REGISTRATION).strings()[0] == "1"
    assert client.ask(R.OPERATOR).strings()[::2] == ["Handset Test", "00101"]
    phone.do("signal -91")
    assert client.ask(R.SIGNAL).fields("i" * 12)[0] == 11

    strings = client.ask(R.SCAN).strings()
    assert dict(zip(strings[2::4], strings[3::4])) == {
        "00101": "current", "00102": "available", "00103": "forbidden", "999012": "available"}
    assert "Far, Away (Test)" in strings
    client.ask(R.SELECT, "00102")
    phone.wait_for_registration(ROAMING)
    assert client.ask(R.SELECTION).ints() == [1]
    client.ask(R.SELECT_AUTOMATIC)
    phone.wait_for_registration(HOME)
    assert client.ask(R.SELECTION).ints() == [0]

    phone.do("coverage off")
    phone.wait_for_registration(SEARCHING)
    assert client.ask(R.OPERATOR).strings() == [None] * 3
    client.ask(R.SEND_SMS, [None, outgoing_tpdu("later")], error=RETRY)
    phone.do("coverage on")
    phone.wait_for_registration(HOME)


@each_protocol
def test_time_and_generations(phone, client):
    phone.do("time 2031-03-04T05:06:07 -20 1")
    text = client.event(E.TIME).string()
    assert text.startswith("31/03/04,05:06:") and text.endswith("-20,1")
    assert phone.wait_for_registration(HOME)[3] == "14"
    client.ask(R.SET_NETWORK_TYPE, [2])
    assert client.ask(R.GET_NETWORK_TYPE).ints() == [2]
    assert phone.wait_for_registration(HOME)[3] == "3"
    client.ask(R.SET_NETWORK_TYPE, [5], error=13)


@pytest.mark.parametrize("setup", ["simcom", "qmi"], indirect=True)
def test_the_signal_is_reported_only_while_the_screen_is_on(phone, client):
    client.ask(R.SCREEN, [0])
    client.events.clear()
    phone.do("signal -101")
    client.ask(R.IMSI, [None])
    assert not client.take_event(E.SIGNAL)
    client.ask(R.SCREEN, [1])
    assert client.event(E.SIGNAL).int() == 6
    phone.do("signal -61")
    client.wait(lambda: (event := client.take_event(E.SIGNAL)) and event.int() == 26, "the signal")


def test_outgoing_calls(phone, client):
    client.ask(R.DIAL, FRIEND, 1, 0)
    call, = phone.wait_for_calls(ACTIVE)
    assert (call.number, call.type, call.incoming, call.voice) == (FRIEND, 145, 0, 1)
    assert phone.state("calls")[0]["hides_caller"]
    client.ask(R.DTMF, "5")
    client.ask(R.START_DTMF, "#")
    client.ask(R.STOP_DTMF)
    assert phone.state("tones") == "5#"
    if phone.setup.protocol == "qmi":  # such a phone mutes in its own audio path
        client.ask(R.SET_MUTE, [1], error=UNSUPPORTED)
    else:
        client.ask(R.SET_MUTE, [1])
        assert client.ask(R.GET_MUTE).ints() == [1] and phone.state("muted")
    client.ask(R.HANG_UP, [call.index])
    phone.wait_for_calls()

    client.ask(R.DIAL, ABSENT, 0, 0)
    call, = phone.wait_for_calls(ALERTING)
    client.ask(R.HANG_UP, [call.index])
    phone.wait_for_calls()

    client.ask(R.DIAL, ABSENT, 0, 0)
    call, = phone.wait_for_calls(ALERTING)
    phone.do(f"hangup {call.index} 17")
    phone.wait_for_calls()
    assert client.ask(R.CALL_CAUSE).ints() == [17]
    assert phone.state("dialled") == 3


def test_incoming_calls(phone, client):
    phone.do(f"call {FRIEND}")
    client.event(E.RING)
    call, = phone.wait_for_calls(INCOMING)
    assert (call.number, call.incoming, call.presentation) == (FRIEND, 1, 0)
    client.ask(R.ANSWER)
    phone.wait_for_calls(ACTIVE)
    phone.do("hangup")
    phone.wait_for_calls()
    assert client.ask(R.CALL_CAUSE).ints() == [16]

    phone.do("call")
    call, = phone.wait_for_calls(INCOMING)
    assert call.number is None and call.presentation in (1, 2)
    client.ask(R.REJECT)
    phone.wait_for_calls()


def test_waiting_holding_and_conference(phone, client):
    client.ask(R.SET_WAITING, [1, 1])
    assert client.ask(R.GET_WAITING, [1]).ints() == [1, 1]
    client.ask(R.DIAL, FRIEND, 0, 0)
    phone.wait_for_calls(ACTIVE)
    phone.do(f"call {OTHER}")
    assert phone.wait_for_calls(ACTIVE, WAITING)[1].number == OTHER
    client.ask(R.SWAP)
    phone.wait_for_calls(HELD, ACTIVE)
    client.ask(R.CONFERENCE)
    assert [call.conference for call in phone.wait_for_calls(ACTIVE, ACTIVE)] == [1, 1]
    client.ask(R.SEPARATE, [1])
    phone.wait_for_calls(ACTIVE, HELD)
    client.ask(R.HANG_UP_FOREGROUND)
    assert phone.wait_for_calls(ACTIVE)[0].number == OTHER
    client.ask(R.SWAP)
    phone.wait_for_calls(HELD)
    client.ask(R.HANG_UP_BACKGROUND)
    phone.wait_for_calls()


@each_protocol
def test_supplementary_services(phone, client):
    client.ask(R.SET_FORWARDING, 3, 2, 1, 145, FRIEND[1:], 20)
    rules = client.ask(R.GET_FORWARDING, 2, 2, 0, 0, None, 0).records("iiiisi")
    assert rules == [[1, 2, 1, 145, FRIEND, 20]]
    client.ask(R.SET_CLIR, [1])
    assert client.ask(R.GET_CLIR).ints()[0] == 1
    client.ask(R.NOTICES, [1])
    client.ask(R.DIAL, FRIEND, 0, 0)
    phone.wait_for_calls(ACTIVE)
    assert phone.state("calls")[0]["hides_caller"]
    phone.do("notice in 2")
    assert client.event(E.NOTICE).fields("ii") == [1, 2]


@each_protocol
def test_an_emergency_call_needs_no_pin_and_turns_the_radio_on(make_phone):
    phone = make_phone(pin="4321")
    phone.start()
    client = phone.connect()
    client.ask(R.POWER, [0])
    client.ask(R.DIAL, "112", 0, 0)
    assert phone.wait_for_calls(ACTIVE)[0].number == "112"


@each_link
def test_a_scan_does_not_hold_up_a_call(phone, client):
    phone.do("delay scan 600000")
    scan = client.send(R.SCAN)
    phone.do(f"call {FRIEND}")
    phone.wait_for_calls(INCOMING)
    client.ask(R.ANSWER)
    phone.wait_for_calls(ACTIVE)
    assert client.reply(scan).error == CANCELLED


def test_messages_both_ways(phone, client):
    assert client.ask(R.GET_SMSC).string() == '"+15555550000",145'
    client.ask(R.SET_SMSC, '"+15555550001"')
    assert client.ask(R.GET_SMSC).string() == '"+15555550001",145'
    reply = client.ask(R.SEND_SMS_MORE, [None, outgoing_tpdu("Привет")])
    assert reply.fields("isi") == [1, None, -1]
    assert phone.modem.query("sent 1") == {"to": FRIEND, "reference": 1, "text": "Привет"}
    assert client.ask(R.SEND_SMS, ["07915155550500F0", outgoing_tpdu("2", report=True)]).int() == 2
    report = bytes.fromhex(phone.take_sms(E.REPORT))
    first, reference = report[1 + report[0]:][:2]
    assert (first & 3, reference) == (2, 2)

    phone.do(*(f"pdu {incoming_pdu(number)}" for number in range(3)))
    assert {phone.take_sms() for _ in range(3)} == {incoming_pdu(number) for number in range(3)}
    phone.wait_until_drained()


def test_no_message_is_lost_to_an_absent_or_dying_client(make_phone):
    phone = make_phone()
    phone.do(f"store {FRIEND} from before the start")
    phone.start()
    stored = phone.connect().event(E.SMS).string()
    phone.disconnect()
    phone.do(f"pdu {incoming_pdu(2)}")
    phone.connect().event(E.SMS)
    phone.client.ask(R.IMSI, [None])
    phone.rild.kill()
    assert {phone.modem.query(f"fate {number}") for number in (1, 2)} <= {"stored", "queued"}

    phone.start()
    phone.connect()
    assert {phone.take_sms(), phone.take_sms()} == {stored, incoming_pdu(2)}
    phone.wait_until_drained()


@each_protocol
def test_a_message_that_is_refused_or_missed_comes_again(make_phone):
    phone = make_phone(timeout_percent=10)
    phone.start()
    client = phone.connect()
    client.ask(R.ACKNOWLEDGE, [1, 0], error=FAILURE)
    phone.do(f"pdu {incoming_pdu(1)}")
    client.event(E.SMS)
    client.attempt(R.SIGNAL)
    assert client.event(E.SMS).string() == incoming_pdu(1)
    client.socket.sendall(b"".join(frame(R.ACKNOWLEDGE, client.expect_reply(), [0, 0xD3])
                                   for _ in range(2)))
    client.wait(lambda: not client.pending, "both refusals to be answered")
    assert phone.modem.query("fate 1") in ("stored", "queued")
    assert phone.take_sms() == incoming_pdu(1)
    phone.wait_until_drained()


@each_protocol
def test_more_messages_than_the_storage_holds(make_phone):
    phone = make_phone()
    phone.start()
    phone.connect()
    phone.do(*(f"pdu {incoming_pdu(number)}" for number in range(300)))
    assert {phone.take_sms() for _ in range(300)} == {incoming_pdu(n) for n in range(300)}
    phone.wait_until_drained()


@pytest.mark.parametrize("setup", ["generic", "calypso", "huawei", "qmi"], indirect=True)
def test_ussd(phone, client):
    def answer_to(text):
        start = time.monotonic()
        client.ask(R.USSD, text)
        answer = client.event(E.USSD).strings()
        assert time.monotonic() - start >= 0.1, "oFono would have lost it"
        return answer

    assert answer_to("*101#") == ["1", "1. Balance\n2. Number"]
    assert answer_to("1") == ["0", "Your balance is 12.34"]
    assert answer_to("*102#") == ["0", "Баланс: 12,34 €"]
    assert answer_to("*103#") == ["0", 'Say "OK" @ £1_€']
    phone.do("ussd question More?")
    assert client.event(E.USSD).strings() == ["1", "More?"]
    client.ask(R.CANCEL_USSD)
    assert not phone.state("ussd_open")


def test_data_calls(phone, client):
    assert start_data(client, "unknown").status in (0x1B, 0xFFFF)
    assert start_data(client, "private", "user", "wrong").status in (0x1D, 0xFFFF)
    assert client.ask(R.DATA_CAUSE).ints()[0] in (0x1D, 0xFFFF)
    call = start_data(client, "internet")
    assert (call.status, call.active, call.type, call.interface) == (0, 2, "IP", "wwan0")
    assert call.addresses.startswith("192.0.2.1") and call.gateways
    assert phone.state("data") == ["internet"]
    assert client.ask(R.DATA_CALLS).data_calls() == [call]
    assert client.ask(R.CALLS).calls() == []
    client.ask(R.STOP_DATA, [str(call.context), "0"])
    assert phone.state("data") == []


@each_protocol
def test_data_settings_and_loss(phone, client):
    assert start_data(client, "unknown").status == 0x1B
    call = start_data(client, "private", "user", "secret", "IPV4V6")
    four, six = call.addresses.split()
    assert four.startswith("192.0.2.") and four.endswith("/24")
    assert six.startswith("2001:db8::") and six.endswith("/64")
    assert {"198.51.100.1", "2001:db8:53::1"} <= set(call.dns.split())
    assert call.gateways.split() == ["192.0.2.1", "2001:db8::1"]
    client.events.clear()
    phone.do("drop-data")
    lists = []
    while [] not in lists:
        lists.append(client.event(E.DATA_CALLS).data_calls())
    assert [(each.context, each.active) for each in lists[-2]] == [(call.context, 0)]


def test_a_restart_of_the_modem_keeps_the_client_and_the_settings(phone, client):
    client.ask(R.DIAL, FRIEND, 0, 0)
    phone.wait_for_calls(ACTIVE)
    phone.do("delay scan 600000")
    scan = client.send(R.SCAN)
    client.ask(R.DATA_CAUSE)
    phone.do("unplug")
    assert client.reply(scan).error == UNAVAILABLE
    client.wait_for_radio(RADIO_UNAVAILABLE)
    client.ask(R.IMSI, [None], error=UNAVAILABLE)
    phone.do("reset", f"pdu {incoming_pdu(1)}", "plug")
    client.wait_for_radio(RADIO_ON)
    phone.wait_for_calls()
    assert phone.take_sms() == incoming_pdu(1)
    phone.wait_for_registration(HOME)
    phone.do(f"call {FRIEND}")
    phone.wait_for_calls(INCOMING)


@each_link
def test_a_modem_that_falls_silent_fails_every_request_and_comes_back(make_phone):
    phone = make_phone(timeout_percent=2)
    phone.start()
    client = phone.connect()
    phone.do("silence 600000")
    for serial in [client.send(R.IMSI, [None]) for _ in range(20)]:
        assert client.reply(serial).error in (FAILURE, UNAVAILABLE)
    phone.do("calm")
    reply = wait_for(lambda: (reply := client.attempt(R.IMEI)).error == OK and reply, "an answer")
    assert reply.string() == IMEI


@pytest.mark.parametrize("setup", ["multiplexed"], indirect=True)
@pytest.mark.parametrize("fault", ["late", "missing"])
def test_the_switch_to_multiplexing_goes_unanswered(make_phone, fault):
    phone = make_phone(timeout_percent=2)
    phone.do("delay late 200", f"once {fault} CMUX")
    phone.start()
    assert phone.connect().radio == RADIO_ON
    assert phone.modem.query("faults")[fault] == 1


@each_link
def test_a_radio_that_was_off_stays_off_after_a_restart(phone, client):
    client.ask(R.POWER, [0])
    phone.do("unplug")
    client.wait_for_radio(RADIO_UNAVAILABLE)
    phone.do("reset", "plug")
    client.wait_for_radio(RADIO_OFF, RADIO_ON)
    assert client.radio == RADIO_OFF and not phone.state("radio")


@each_protocol
def test_a_clients_text_stays_text(phone, client):
    for request, *items in [
        (R.DIAL, "1;+CFUN=4", 0, 0), (R.DIAL, "1\rAT+CFUN=4", 0, 0), (R.DIAL, "1" * 200, 0, 0),
        (R.DIAL, None, 0, 0), (R.DIAL, "1", 9, 0), (R.PIN, ['1234";+CFUN=4;"', None]), (R.PIN, []),
        (R.SELECT, '00101";+CFUN=4;"'), (R.DTMF, ";"), (R.DTMF, None), (R.SET_SMSC, '1"\r'),
        (R.START_DATA, ["1", "0", 'a"\rAT+CFUN=4', "", "", "0", "IP"]), (R.START_DATA, ["1"]),
        (R.SEND_SMS, [None, "01\x1aAT+CFUN=4\r"]), (R.SEND_SMS, ["0791", outgoing_tpdu("x")]),
        (R.SET_LOCK, ['"\r', "1", "1234", "0", None]), (R.STOP_DATA, ["x", "0"]),
        (R.SIM_IO, 214, 0x6F40, '";', 0, 0, 1, "00", None, None), (R.HANG_UP, [-1]),
    ]:
        assert client.attempt(request, *items).error == FAILURE, (request, items)
    text = '*1";+CFUN=4;"#'
    assert (client.attempt(R.USSD, text).error == OK) == (phone.state("ussd") == text)
    state = phone.modem.query("state")
    assert (state["radio"], state["dialled"], state["pin_tries"]) == (True, 0, 3)
    client.ask(67, error=UNSUPPORTED)  # STK_GET_PROFILE


@each_protocol
def test_secrets_stay_out_of_the_log(make_phone, monkeypatch):
    monkeypatch.setenv("HANDSET_LOG", "debug")
    phone = make_phone(pin="73519846")
    phone.start()
    client = phone.connect()
    phone.wait_for_sim(NEEDS_PIN)
    client.ask(R.PIN, ["73519846", None])
    phone.wait_for_registration(HOME)
    client.ask(R.SEND_SMS, [None, outgoing_tpdu("ЖЖЖЖ")])
    phone.do(f"pdu {incoming_pdu(0xFEEDC0DE)}")
    phone.take_sms()
    log = phone.rild.log().upper().replace(" ", "")
    assert "ENTER_SIM_PIN" in log
    for secret in "73519846", b"73519846".hex(), "04160416", "FEEDC0DE":
        assert secret not in log


@each_link
def test_nothing_wakes_an_idle_phone(phone, client):
    client.ask(R.SCREEN, [0])

    def armed_timers():
        files = Path(f"/proc/{phone.rild.pid}/fdinfo").iterdir()
        # The watch for a resume from suspend is a timer of the wall clock that never expires.
        timers = [text for text in map(Path.read_text, files) if "clockid: 7" in text]
        assert timers
        return [text for text in timers if "it_value: (0, 0)" not in text]

    wait_for(lambda: not armed_timers(), "every timer to stop")
