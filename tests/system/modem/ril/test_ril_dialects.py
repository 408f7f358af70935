"""The library under a host that is as strict as each of Android's, with the framework's order."""

import struct

import pytest

from rigs.android_phone import (
    EVERY_TECHNOLOGY, HOME, NEEDS_PIN, NEEDS_PUK, NETWORK_LOCKED, READY, ROAMING, AndroidPhone,
    DataCall, swap_digits,
)
from rigs.libril import (
    FAILURE, OK, OVERRIDES, RADIO_OFF, RADIO_ON, RADIO_UNAVAILABLE, UNAVAILABLE, UNSUPPORTED,
    WRONG_PASSWORD, E, InvalidResponse, R,
)
from rigs.phone import ACTIVE, HELD, INCOMING, WAITING, incoming_pdu, outgoing_tpdu
from rigs.simulated_modem import FRIEND, ICCID, IMEI, IMSI, OWN_NUMBER

DIALECTS = list(OVERRIDES)
UNKNOWN, LTE, NR = 2**31 - 1, 14, 20
OTHER, NETWORK_KEY = "5550123", "1122334455667788"
FIXED_DIALLING, MODE_UNSUPPORTED = 14, 13

each_dialect = pytest.mark.parametrize("dialect", DIALECTS)
each_protocol = pytest.mark.parametrize("setup", ["generic", "qmi"])


@pytest.fixture
def make_phone(spawn, tmp):
    made = []

    def make(*arguments, **options):
        made.append(AndroidPhone(spawn, tmp, *arguments, **options))
        return made[0]

    yield make
    for phone in made:
        phone.close()


def in_service(phone):
    phone.boot()
    phone.wait_for_card(READY)
    phone.wait_for_service()
    return phone


def boot_with_a_pin(phone):
    assert phone.boot()[:2] == [IMEI, "07"]
    card = phone.wait_for_card(NEEDS_PIN)
    assert (card.type, card.pin1, card.iccid) == (2, 1, ICCID if phone.newest else None)
    assert swap_digits(phone.read_file(0x2FE2)) == ICCID
    assert phone.ask(R.ENTER_SIM_PIN, "0000", error=WRONG_PASSWORD) == 2
    phone.ask(R.ENTER_SIM_PIN, "1234")
    assert phone.wait_for_card(READY).pin1 == 2
    assert phone.ask(R.QUERY_FACILITY_LOCK, "FD", "", "7") == 0
    assert phone.ask(R.QUERY_FACILITY_LOCK, "SC", "", "7") == 1
    assert phone.ask(R.GET_IMSI) == IMSI
    assert phone.read_file(0x6FAD)[6:] == "02"
    assert ["+" + swap_digits(own[12:24]) for own in phone.read_file(0x6F40)] == [OWN_NUMBER, "+"]
    assert swap_digits(phone.read_file(0x6FC7)[0][12:24]) == "15555550121"
    assert phone.read_file(0x6F14) is None


def find_service(phone):
    operator, data, voice, manual = phone.wait_for_service()
    assert (operator[0], operator[2], manual) == ("Handset Test", "00101", 0)
    for strings in voice, data:
        assert [int(text, 16) for text in strings[1:3]] == [0x1A2B, 0xC3D4]
        assert int(strings[3]) == LTE
    assert int(data[5]) >= 2
    if phone.dialect != "legacy":
        assert voice[4:15] == [None] * 11 and data[6:9] == [str(0x1A2B), None, str(0xC3D4)]
    if phone.newest:
        assert voice[15:] == data[11:] == ["001", "01", "00101"]
    assert phone.ask(R.VOICE_RADIO_TECH) == LTE
    signal = phone.ask(R.SIGNAL_STRENGTH)
    assert (signal[0], signal[8]) == (17, 106 if phone.over_qmi else UNKNOWN)
    assert signal[12:] == ([UNKNOWN] * 2 + [99] * 2 + [UNKNOWN] * 6)[:len(signal) - 12]
    phone.do("signal -61", "cell 6699 50133")  # standard AT tells of the cell only
    while phone.event(E.SIGNAL_STRENGTH)[0] != 26:
        pass
    phone.do("time 2026-01-15T10:30:45 4 0")
    while not phone.event(E.NITZ_TIME_RECEIVED).startswith("26/01/15,10:30:4"):
        pass


def make_calls(phone):
    phone.ask(R.DIAL, FRIEND, 0)
    call, = phone.wait_for_calls(ACTIVE)
    assert (call[2], call[4], call[6], call[8]) == (145, False, True, FRIEND)
    phone.ask(R.DTMF, "5")
    phone.ask(R.DTMF_START, "7")
    phone.ask(R.DTMF_STOP)
    assert phone.state("tones") == "57"
    phone.ask(R.HANGUP, call[1])
    phone.wait_for_calls()

    phone.do(f"call {OTHER}")
    phone.event(E.CALL_RING)
    assert phone.wait_for_calls(INCOMING)[0][8] == OTHER
    phone.ask(R.ANSWER)
    phone.wait_for_calls(ACTIVE)
    phone.do("hangup")
    phone.wait_for_calls()
    assert phone.ask(R.LAST_CALL_FAIL_CAUSE) == 16


def call_for_help_in_flight_mode(phone):
    phone.ask(R.RADIO_POWER, 0)
    phone.wait_for_radio(RADIO_OFF)
    assert phone.emergency_dial("112").error == OK
    assert phone.wait_for_calls(ACTIVE)[0][8] == "112"
    assert phone.radio == RADIO_ON
    phone.ask(R.HANGUP_FOREGROUND_RESUME_BACKGROUND)
    phone.wait_for_calls()
    phone.wait_for_service()


def exchange_messages(phone):
    phone.ask(R.SEND_SMS_EXPECT_MORE, None, outgoing_tpdu("One"))
    reference = phone.ask(R.SEND_SMS, None, outgoing_tpdu("Grüße", report=True))[0]
    assert phone.world.modem.query("sent 2") == {"to": FRIEND, "text": "Grüße",
                                                 "reference": reference}
    report = bytes.fromhex(phone.take_sms(E.NEW_SMS_STATUS_REPORT))
    assert report[report[0] + 2] == reference
    phone.do("pdu " + incoming_pdu(1))
    assert phone.take_sms() == incoming_pdu(1)
    phone.do("pdu " + incoming_pdu(2))
    assert phone.event(E.NEW_SMS) == incoming_pdu(2)
    phone.ask(R.ACKNOWLEDGE_INCOMING_GSM_SMS_WITH_PDU, "1", "0000")
    phone.world.wait_until_drained()


def use_data(phone):
    phone.ask(R.SET_INITIAL_ATTACH_APN, "internet", "IP", *["IPV6"] * phone.newest, 1, "u", "p")
    assert phone.start_data("unknown").status == 27
    assert phone.ask(R.LAST_DATA_CALL_FAIL_CAUSE) == 27
    first, second = phone.start_data("internet"), phone.start_data("mms", "IPV6")
    assert first[3:6] == (2, "IP", "wwan0") and (first.status, first.gateways) == (0, "192.0.2.1")
    assert first.addresses.startswith("192.0.2.1") and first.dns == "198.51.100.1 198.51.100.2"
    assert first.mtu == (None if phone.dialect == "legacy" else 1430)
    listed = [DataCall(*fields) for fields in phone.ask(R.DATA_CALL_LIST)]
    assert [(call.context, call.addresses) for call in listed] == [
        (call.context, call.addresses) for call in (first, second)]
    phone.ask(R.DEACTIVATE_DATA_CALL, str(first.context), "normal" if phone.newest else "0")
    assert [fields[2] for fields in phone.event(E.DATA_CALL_LIST_CHANGED)] == [second.context]
    phone.start_data("internet")
    phone.ask(R.ALLOW_DATA, 0)
    assert phone.state("data") == []


def juggle_calls(phone):
    phone.ask(R.SET_SUPP_SVC_NOTIFICATION, 1)
    phone.ask(R.DIAL, FRIEND, 0)
    phone.wait_for_calls(ACTIVE)
    phone.do("notice in 2")
    assert phone.event(E.SUPP_SVC_NOTIFICATION)[:2] == [1, 2]
    for request in R.UDUB, R.HANGUP_WAITING_OR_BACKGROUND, R.SWITCH_WAITING_OR_HOLDING_AND_ACTIVE:
        phone.wait_for_calls(ACTIVE)
        phone.do(f"call {OTHER}")
        phone.wait_for_calls(ACTIVE, WAITING)
        phone.ask(request)
    phone.wait_for_calls(HELD, ACTIVE)
    phone.ask(R.CONFERENCE)
    first, _ = phone.wait_for_calls(ACTIVE, ACTIVE)
    assert phone.attempt(R.EXPLICIT_CALL_TRANSFER).error
    phone.ask(R.SEPARATE_CONNECTION, first[1])
    phone.wait_for_calls(ACTIVE, HELD)
    phone.tolerate(R.SET_MUTE, 1)
    assert phone.attempt(R.GET_MUTE).value == (1 if phone.state("muted") else None)
    phone.ask(R.EXPLICIT_CALL_TRANSFER)
    phone.wait_for_calls()


def change_services(phone):
    phone.ask(R.SET_CLIR, 1)
    assert phone.ask(R.GET_CLIR) == [1, 4]
    assert phone.ask(R.QUERY_CLIP) == 1
    phone.ask(R.SET_CALL_WAITING, 0, 1)
    assert phone.ask(R.QUERY_CALL_WAITING, 0) == [0, 0]
    phone.ask(R.SET_CALL_FORWARD, 3, 2, 1, 145, FRIEND, 15)
    assert phone.ask(R.QUERY_CALL_FORWARD_STATUS, 2, 2, 1) == [[1, 2, 1, 145, FRIEND, 15]]
    phone.ask(R.CHANGE_BARRING_PASSWORD, "AB", "9999", "4321", error=WRONG_PASSWORD)
    phone.ask(R.CHANGE_BARRING_PASSWORD, "SC", "1234", "4321", error=FAILURE)
    phone.ask(R.CHANGE_BARRING_PASSWORD, "AB", "0000", "4321")
    phone.ask(R.SET_FACILITY_LOCK, "AI", "1", "0000", "1", error=WRONG_PASSWORD)
    phone.ask(R.SET_FACILITY_LOCK, "AI", "1", "4321", "1")
    assert phone.do("call") == "barred"
    phone.ask(R.SEND_USSD, "*101#")
    assert phone.event(E.ON_USSD)[0] == "1"
    phone.ask(R.CANCEL_USSD)
    phone.ask(R.SET_SMSC_ADDRESS, '"+15555550001",145')
    assert phone.ask(R.GET_SMSC_ADDRESS) == '"+15555550001",145'
    assert phone.ask(R.QUERY_TTY_MODE) == 0
    phone.ask(R.SET_TTY_MODE, 1, error=UNSUPPORTED)


def use_the_card(phone):
    assert phone.ask(R.SET_FACILITY_LOCK, "FD", "1", "0000", "7", error=WRONG_PASSWORD) == 2
    phone.ask(R.SET_FACILITY_LOCK, "FD", "1", "5678", "7")
    assert phone.ask(R.QUERY_FACILITY_LOCK, "FD", "", "7") == 1
    assert phone.attempt(R.DIAL, OTHER, 0).error in (FIXED_DIALLING, FAILURE)
    phone.ask(R.SET_FACILITY_LOCK, "FD", "0", "5678", "7")
    assert phone.ask(R.QUERY_FACILITY_LOCK, "FD", "", "7") == 0
    phone.ask(R.CHANGE_SIM_PIN2, "5678", "8765")
    for _ in range(3):
        assert phone.attempt(R.ENTER_SIM_PIN2, "5678").error
    phone.ask(R.ENTER_SIM_PUK2, "87654321", "5678")
    phone.ask(R.ENTER_SIM_PIN2, "5678")
    phone.ask(R.CHANGE_SIM_PIN, "1234", "4321")
    for _ in range(3):
        phone.ask(R.CHANGE_SIM_PIN, "1234", "4321", error=WRONG_PASSWORD)
    phone.wait_for_card(NEEDS_PUK)
    phone.ask(R.ENTER_SIM_PUK, "12345678", "1234")
    phone.wait_for_card(READY)

    for request in [R.ENTER_NETWORK_DEPERSONALIZATION] + [R.ENTER_SIM_DEPERSONALIZATION] * phone.newest:
        phone.do("network-lock")
        assert phone.wait_for_card(NETWORK_LOCKED).personalisation == 3
        tries = phone.ask(request, "12345678", error=WRONG_PASSWORD)
        assert tries == (9 if request == R.ENTER_NETWORK_DEPERSONALIZATION else [3, 9])
        phone.ask(request, NETWORK_KEY)
        phone.wait_for_card(READY)
    phone.wait_for_service()

    assert [phone.ask(R.WRITE_SMS_TO_SIM, 3, outgoing_tpdu(text)) for text in "ab"] == [1, 2]
    phone.ask(R.DELETE_SMS_ON_SIM, 1)
    assert [phone.ask(R.WRITE_SMS_TO_SIM, 2, outgoing_tpdu(text)) for text in "cd"] == [1, 3]


def choose_networks(phone):
    assert ["00102", "available"] in [each[2:] for each in phone.ask(R.QUERY_AVAILABLE_NETWORKS)]
    phone.ask(R.SET_NETWORK_SELECTION_MANUAL, "00102")
    assert phone.wait_for_service(ROAMING)[3] == 1
    call = phone.start_data("internet", "IPV6", roaming_family="IP")
    assert call.type == ("IP" if phone.newest else "IPV6")
    phone.ask(R.SET_NETWORK_SELECTION_AUTOMATIC)
    phone.wait_for_service(HOME)
    for chosen, reported in (1, 1), (18, 0), (20, 9), (26, 9), (19, 12):
        phone.ask(R.SET_PREFERRED_NETWORK_TYPE, chosen)
        assert phone.ask(R.GET_PREFERRED_NETWORK_TYPE) == reported
    phone.ask(R.SET_PREFERRED_NETWORK_TYPE, 5, error=MODE_UNSUPPORTED)
    if phone.newest:
        phone.ask(R.SET_PREFERRED_NETWORK_TYPE_BITMAP, 1 << 16 | 1 << 7)
        assert phone.ask(R.GET_ALLOWED_NETWORK_TYPES_BITMAP) == 1 << 16 | 1 << 2 | 1 << 1
        phone.ask(R.SET_ALLOWED_NETWORK_TYPES_BITMAP, 1 << 7, error=MODE_UNSUPPORTED)
        phone.ask(R.SET_ALLOWED_NETWORK_TYPES_BITMAP, EVERY_TECHNOLOGY)
        assert phone.ask(R.GET_PREFERRED_NETWORK_TYPE_BITMAP) >> LTE & 1
        phone.ask(R.ENABLE_UICC_APPLICATIONS, 1)


def ask_the_rest(phone):
    assert (phone.ask(R.GET_IMEI), phone.ask(R.GET_IMEISV)) == (IMEI, "07")
    if not phone.over_qmi:
        assert phone.ask(R.OEM_HOOK_STRINGS, "AT+CGSN")[0] == IMEI
        assert IMEI.encode() in phone.ask(R.OEM_HOOK_RAW, b"AT+CGSN")
    if phone.dialect != "legacy":
        phone.ask(R.SEND_DEVICE_STATE, 0, 1)
        phone.ask(R.SET_UNSOLICITED_RESPONSE_FILTER, 7)
    phone.ask(R.SCREEN_STATE, 1)
    phone.ask(R.SET_LOCATION_UPDATES, 0)
    phone.tolerate(R.GSM_SET_BROADCAST_SMS_CONFIG, (4352, 4399, 0, 255, 1))
    phone.tolerate(R.GSM_SMS_BROADCAST_ACTIVATION, 0)
    phone.tolerate(R.GSM_GET_BROADCAST_SMS_CONFIG)


def use_the_services(phone):
    """test_ril_services.py goes into these."""
    channel, *_ = phone.ask(R.SIM_OPEN_CHANNEL)
    for request in R.SIM_TRANSMIT_APDU_CHANNEL, R.SIM_TRANSMIT_APDU_BASIC:
        assert phone.ask(request, channel, 0x80, 0xF2, 0, 12, 0)[:2] == [0x90, 0]
    phone.ask(R.SIM_CLOSE_CHANNEL, channel)
    phone.ask(R.IMS_SEND_SMS, 1, 0, 0, None, outgoing_tpdu("either way"))
    phone.events.clear()
    phone.ask(R.REPORT_STK_SERVICE_IS_RUNNING)
    assert b"Handset SIM" in bytes.fromhex(phone.event(E.STK_PROACTIVE_COMMAND))
    for request in R.STK_SEND_ENVELOPE_COMMAND, R.STK_SEND_ENVELOPE_WITH_STATUS:
        phone.world.modem.wait("services", toolkit_waits=False)
        phone.events.clear()
        phone.ask(request, "D30782020181900104")
        command = phone.event(E.STK_EVENT_NOTIFY if phone.over_qmi else E.STK_PROACTIVE_COMMAND)
        if phone.over_qmi and request == R.STK_SEND_ENVELOPE_COMMAND:
            phone.ask(R.STK_HANDLE_CALL_SETUP, 0)
        else:
            phone.ask(R.STK_SEND_TERMINAL_RESPONSE, command[4:14] + "82028281830122")


@each_dialect
@each_protocol
def test_from_boot_to_shutdown(make_phone, dialect, setup):
    phone = make_phone(dialect, setup, pin="1234")
    for stage in (boot_with_a_pin, find_service, make_calls, call_for_help_in_flight_mode,
                  exchange_messages, use_data, juggle_calls, change_services, use_the_card,
                  choose_networks, ask_the_rest, use_the_services):
        stage(phone)
    phone.ask(R.SHUTDOWN)
    assert phone.radio == RADIO_OFF and not phone.state("radio")

    # So a request that is added to the library has to be added to a stage above.
    lacking = {R.OEM_HOOK_RAW, R.OEM_HOOK_STRINGS, R.SET_MUTE, R.GET_MUTE}
    lacking = lacking if phone.over_qmi else {R.STK_HANDLE_CALL_SETUP}
    assert not {R(number) for number in phone.supported - {0}} - phone.succeeded - lacking
    assert phone.heard >= {E(number) for number in (*range(1000, 1005), 1006, *range(1008, 1012),
                                                    1018, 1019)}


@each_dialect
@each_protocol
def test_every_number_is_answered_once_even_without_a_modem(make_phone, dialect, setup):
    """With empty arguments, as libril passes for empty strings."""
    phone = make_phone(dialect, setup)
    numbers = [R(n) if n in set(R) else n for n in (*range(1, 200), *range(600, 610), 800)]
    for number in numbers:
        error = phone.attempt(number).error
        assert number in phone.supported or error == UNSUPPORTED
    phone.do("unplug")
    phone.wait_for_radio(RADIO_UNAVAILABLE)
    errors = {number: phone.attempt(number).error for number in numbers}
    assert errors[R.GET_SIM_STATUS] == errors[R.SIGNAL_STRENGTH] == UNAVAILABLE


@each_protocol
def test_an_emergency_number_that_only_android_knows(make_phone, setup):
    phone = in_service(make_phone("cuttlefish", setup))
    phone.ask(R.RADIO_POWER, 0)
    phone.wait_for_radio(RADIO_OFF)
    assert phone.attempt(R.DIAL, "1669", 0).error
    assert phone.attempt(R.EMERGENCY_DIAL, "1669", 0, None, 0, 0, None, 0, 2).error
    assert not phone.state("radio")
    assert phone.emergency_dial("1669").error == OK
    assert phone.wait_for_calls(ACTIVE)[0][8] == "1669"


@each_protocol
@pytest.mark.parametrize("dialect, named, read_back", [
    ("aosp", LTE, [(9, 9, LTE), (1, 1, 16), (11, 11, LTE)]),
    ("cuttlefish", NR, [(26, 26, NR), (9, 9, LTE), (23, 23, NR), (25, 24, NR), (31, 28, NR)]),
])
def test_stand_alone_5g_and_the_choice_of_it(make_phone, setup, dialect, named, read_back):
    phone = in_service(make_phone(dialect, setup))
    phone.do("5g on")
    assert phone.ask(R.VOICE_RADIO_TECH) == int(phone.wait_for_service()[1][3]) == named
    for chosen, reported, technology in read_back:
        phone.ask(R.SET_PREFERRED_NETWORK_TYPE, chosen)
        assert phone.ask(R.GET_PREFERRED_NETWORK_TYPE) == reported
        assert phone.ask(R.VOICE_RADIO_TECH) == technology
        if phone.newest:
            assert phone.ask(R.GET_ALLOWED_NETWORK_TYPES_BITMAP) >> NR == (technology == NR)


@each_dialect
def test_a_full_store_is_told(make_phone, dialect):
    phone = in_service(make_phone(dialect, "qmi"))
    phone.do(*(f"pdu {incoming_pdu(number)}" for number in range(51)))
    phone.event(E.SIM_SMS_STORAGE_FULL)
    assert {phone.take_sms() for _ in range(51)} == {incoming_pdu(n) for n in range(51)}


@each_protocol
def test_room_for_messages_brings_them_at_once(spawn, tmp, setup):
    """By themselves, the library would wait for 10 s and the network for 10 minutes."""
    phone = in_service(AndroidPhone(spawn, tmp, "aosp", setup,
                                    choice=["--dialect", "aosp", "--timeout-percent", 1000]))
    phone.do("delay redeliver 600000", "pdu " + incoming_pdu(1))
    for _ in range(5):  # the pause doubles, and soon exceeds the test's patience
        assert phone.event(E.NEW_SMS) == incoming_pdu(1)
        phone.ask(R.SMS_ACKNOWLEDGE, 0, 0xD3)
        phone.ask(R.REPORT_SMS_MEMORY_STATUS, 0)
        phone.ask(R.REPORT_SMS_MEMORY_STATUS, 1)
    assert phone.take_sms() == incoming_pdu(1)
    if phone.over_qmi:
        phone.ask(R.SEND_SMS, None, outgoing_tpdu("Hello", report=True))
        phone.event(E.NEW_SMS_STATUS_REPORT)
        phone.ask(R.SMS_ACKNOWLEDGE, 0, 0xD3)
        phone.ask(R.REPORT_SMS_MEMORY_STATUS, 1)
        phone.take_sms(E.NEW_SMS_STATUS_REPORT)
    phone.world.wait_until_drained()
    phone.close()


@each_protocol
def test_a_networks_key_never_spends_a_try_of_the_pin(make_phone, setup):
    phone = make_phone("aosp", setup, pin="1234")
    phone.do("network-lock")
    phone.ask(R.ENTER_NETWORK_DEPERSONALIZATION, "12345678", error=FAILURE)
    assert phone.state("pin_tries") == 3
    phone.ask(R.ENTER_SIM_PIN, "1234")
    phone.wait_for_card(NETWORK_LOCKED)
    assert phone.attempt(R.ENTER_SIM_PIN, "1234").error
    assert phone.ask(R.ENTER_NETWORK_DEPERSONALIZATION, "0000", error=WRONG_PASSWORD) == 9


@each_protocol
def test_an_app_that_follows_the_location_hears_of_cells_with_the_screen_off(make_phone, setup):
    phone = in_service(make_phone("aosp", setup))
    phone.ask(R.SET_LOCATION_UPDATES, 1)
    phone.screen(False)
    phone.poll_state()
    phone.events.clear()
    phone.do("cell 17 4660")
    phone.event(E.NETWORK_STATE_CHANGED)
    assert int(phone.ask(R.VOICE_REGISTRATION_STATE)[2], 16) == 4660


@pytest.mark.parametrize("setup", ["calypso", "gtm601", "mdm6600", "quectel", "simcom", "huawei"])
def test_each_vendors_modem_boots_the_newest_android(make_phone, setup):
    phone = in_service(make_phone("cuttlefish", setup))
    assert phone.card().iccid == swap_digits(phone.read_file(0x2FE2)) == ICCID
    assert phone.ask(R.VOICE_REGISTRATION_STATE)[17] == "00101"


@pytest.mark.parametrize("host, library, requests", [
    ("aosp", "legacy", [R.SIGNAL_STRENGTH, R.VOICE_REGISTRATION_STATE]),
    ("legacy", "aosp", []),
    ("aosp", "cuttlefish", []),
    ("cuttlefish", "aosp", []),
])
def test_a_host_rejects_another_dialect(spawn, tmp, host, library, requests):
    """Without requests, it is the version that is refused."""
    if not requests:
        with pytest.raises(InvalidResponse, match="version"):
            AndroidPhone(spawn, tmp, host, choice=["--dialect", library])
        return
    phone = AndroidPhone(spawn, tmp, host, choice=["--dialect", library])
    for request in requests:
        with pytest.raises(InvalidResponse, match=request.name):
            phone.ask(request)


@pytest.mark.skipif(struct.calcsize("P") != 8, reason="the figures are for 64 bits")
@pytest.mark.parametrize("dialect, lengths", [
    ("legacy", [408, 48, 4 * 8, 6 * 8, 56]),
    ("aosp", [408, 56, 15 * 8, 11 * 8, 72]),
    ("cuttlefish", [888, 88, 18 * 8, 14 * 8, 72]),
])
def test_the_lengths_in_bytes(make_phone, monkeypatch, dialect, lengths):
    """In figures, in case the host and the library were to miscount alike. legacy is the default."""
    phone = in_service(make_phone(dialect, choice=[] if dialect == "legacy" else None))
    seen, sort = [], phone.sort
    monkeypatch.setattr(phone, "sort", lambda message: (seen.append(message), sort(message)))
    for request in (R.GET_SIM_STATUS, R.SIGNAL_STRENGTH, R.VOICE_REGISTRATION_STATE,
                    R.DATA_REGISTRATION_STATE):
        phone.ask(request)
    phone.start_data("internet")
    assert [message["length"] for message in seen if "reply" in message] == lengths
