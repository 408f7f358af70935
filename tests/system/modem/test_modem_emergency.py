"""An emergency call gets through whatever is in its way."""

import pytest

from rigs.harness import run, run_json
from rigs.phone import ACTIVE, SETUPS, Phone
from rigs.ril_client import CANCELLED, OK, RADIO_OFF, RADIO_ON, RADIO_UNAVAILABLE, UNAVAILABLE, R
from rigs.simulated_modem import FRIEND

both = pytest.mark.parametrize("protocol", ["at", "qmi"])
# A refused dial is repeated after 0.1 s, for 3 s at least.
HURRIED = dict(timeout_percent=10)
DIAL, SET_MODE, READ_RECORD = (9, 0x20), (2, 0x2E), (11, 0x21)


def at_first(count, answer):
    answers = iter([answer] * count)
    return lambda request: next(answers, None)


def in_flight_mode(phone):
    client = phone.start_and_connect()
    client.ask(R.POWER, [0])
    return client


def assert_one_call(phone, number="112"):
    assert [call["number"] for call in phone.state("calls")] == [number]
    assert phone.state("dialled") == 1


@pytest.mark.parametrize("protocol, key, refusal", [("at", r"AT\+CFUN=1", "+CME ERROR: 14"),
                                                    ("qmi", SET_MODE, 52)])
def test_a_refused_power_on_is_repeated(odd_phone, protocol, key, refusal):
    phone = odd_phone(protocol, **HURRIED)
    client = in_flight_mode(phone)
    phone.filter.rules[key] = at_first(2, refusal)
    client.ask(R.DIAL, "112", 0, 0)
    assert_one_call(phone)
    assert client.radio == RADIO_ON


@pytest.mark.parametrize("protocol, key, refusal", [("at", "ATD.*", "+CME ERROR: 30"),
                                                    ("at", "ATD.*", "+CME ERROR: 10"),
                                                    ("at", "ATD.*", "NO CARRIER"), ("qmi", DIAL, 13)])
def test_a_modem_that_still_searches_is_asked_again(odd_phone, protocol, key, refusal):
    phone = odd_phone(protocol, {key: at_first(3, refusal)}, **HURRIED)
    phone.start_and_connect().ask(R.DIAL, "112", 0, 0)
    assert_one_call(phone)


def test_an_ordinary_dial_is_not_repeated(odd_phone):
    phone = odd_phone("at", {"ATD.*": at_first(1, "+CME ERROR: 30")}, **HURRIED)
    assert phone.start_and_connect().attempt(R.DIAL, "1120", 0, 0).error != OK
    assert phone.filter.heard.count("ATD1120;") == 1


def away(spawn, tmp, setup, **options):
    phone = Phone(spawn, tmp, SETUPS[setup], **options)
    phone.start()
    client = phone.connect()
    client.ask(R.POWER, [0])
    phone.do("unplug")
    client.wait_for_radio(RADIO_UNAVAILABLE)
    return phone, client


@pytest.mark.parametrize("setup", ["generic", "multiplexed", "qmi"])
def test_it_is_held_while_the_port_is_away(spawn, tmp, setup):
    phone, client = away(spawn, tmp, setup)
    with client:
        dial = client.send(R.DIAL, "112", 0, 0)
        client.ask(R.DIAL, FRIEND, 0, 0, error=UNAVAILABLE)
        phone.do("plug")
        assert client.reply(dial).error == OK
    assert_one_call(phone)
    assert phone.state("emergency_calls") == 1


def test_a_hang_up_withdraws_it(spawn, tmp):
    phone, client = away(spawn, tmp, "generic")
    with client:
        dial = client.send(R.DIAL, "112", 0, 0)
        client.attempt(R.HANG_UP_FOREGROUND)
        assert client.reply(dial).error == CANCELLED
        phone.do("plug")
        client.wait_for_radio(RADIO_OFF, RADIO_ON)
        assert client.ask(R.CALLS).calls() == []
    assert phone.state("dialled") == 0


def test_flight_mode_that_comes_while_it_is_held_does_not_stop_it(spawn, tmp):
    phone, client = away(spawn, tmp, "generic")
    with client:
        dial = client.send(R.DIAL, "112", 0, 0)
        client.attempt(R.POWER, [0])
        phone.do("plug")
        assert client.reply(dial).error == OK
    assert_one_call(phone)


def test_dialling_again_while_it_is_held_makes_one_call(spawn, tmp):
    phone, client = away(spawn, tmp, "qmi")
    with client:
        first, second = (client.send(R.DIAL, number, 0, 0) for number in ("911", "112"))
        assert client.reply(first).error == CANCELLED
        phone.do("plug")
        assert client.reply(second).error == OK
    assert_one_call(phone)


def test_ending_another_call_makes_room_for_it(odd_phone):
    phone = odd_phone("at", {"ATD112;": "+CME ERROR: 3"})
    client = phone.start_and_connect()
    client.ask(R.DIAL, FRIEND, 0, 0)
    call, = phone.wait_for_calls(ACTIVE)
    dial = client.send(R.DIAL, "112", 0, 0)
    phone.filter.wait("ATD112;")
    client.ask(R.HANG_UP, [call.index])
    phone.filter.rules.clear()
    assert client.reply(dial).error == OK
    assert [call["number"] for call in phone.state("calls")] == ["112"]


def test_it_is_given_up_in_the_end(spawn, tmp):
    _, client = away(spawn, tmp, "generic", timeout_percent=2)
    with client:
        client.ask(R.DIAL, "112", 0, 0, error=UNAVAILABLE)


@pytest.mark.parametrize("setup, match", [("generic", "D112"), ("qmi", "9:0020")])
@pytest.mark.parametrize("fault", ["missing", "ignored"])
def test_a_lost_dial_or_reply_makes_one_call(spawn, tmp, setup, match, fault):
    phone = Phone(spawn, tmp, SETUPS[setup], timeout_percent=2)
    phone.start()
    with phone.connect() as client:
        phone.do(f"once {fault} {match}")
        client.ask(R.DIAL, "112", 0, 0)
    assert phone.modem.query("faults")[fault] == 1
    assert_one_call(phone)


CARDS = {
    "usim": ("at", {r"AT\+CRSM=178,28599,2,4,8": '+CRSM: 144,0,"21F2FFFFFFFFFF01"\nOK'}),
    "no header": ("at", {r"AT\+CRSM=192,28599.*": "OK",
                         r"AT\+CRSM=178,28599.*": '+CRSM: 144,0,"21F2FF00"\nOK'}),
    "2g": ("at", {r"AT\+CRSM=192,28599.*": '+CRSM: 144,0,"000000066FB7040004F04401020000"\nOK',
                  r"AT\+CRSM=176,28599,0,0,6": '+CRSM: 144,0,"FFFFFF21F2FF"\nOK'}),
    "qmi": ("qmi", {READ_RECORD: {0x11: b"\4\0\x21\xf2\xff\0"}}),
}


@pytest.mark.parametrize("card", CARDS)
def test_the_numbers_of_the_sim_count(odd_phone, card):
    """Even for a command that has only just opened the modem."""
    phone = odd_phone(*CARDS[card])
    run(*phone.command, "radio", "off")
    assert "radio is off" in run(*phone.command, "dial", "123", status=1).stderr
    run_json(*phone.command, "dial", "122")
    assert_one_call(phone, "122")
    if card == "qmi":
        assert phone.filter.requests(*DIAL)[-1] == {1: b"122", 0x10: b"\x09"}


@both
def test_the_numbers_of_the_network_count(odd_phone, protocol):
    phone = odd_phone(protocol)
    client = in_flight_mode(phone)

    def tell(number):
        def questions():
            if protocol == "qmi":
                return len(phone.filter.requests(12, 0x0E))
            return phone.filter.heard.count("AT+CEN?")

        client.ask(R.SIM_STATUS)
        client.ask(R.IMEI)
        before = questions()
        phone.do(f"emergency-number {number}")
        phone.rild.wait_for(lambda: questions() > before, "the list to be read")
        client.ask(R.IMEI)

    tell("0199220110")
    client.ask(R.DIAL, "0199220110", 0, 0)
    assert_one_call(phone, "0199220110")
    client.ask(R.POWER, [0])
    tell("")
    client.ask(R.DIAL, "0199220110", 0, 0, error=UNAVAILABLE)


def test_no_limit_holds_it_up(spawn, tmp):
    phone = Phone(spawn, tmp, SETUPS["generic"])
    phone.start()
    with phone.connect() as client:
        phone.do("delay scan 600000")
        for _ in range(600):
            last = client.send(R.SCAN)
        assert client.reply(last).error != OK
        client.ask(R.DIAL, "112", 0, 0)
    assert_one_call(phone)
