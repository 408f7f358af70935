"""The toolkit, channels, IMS and cells under each of Android's hosts, and over rild's socket."""

import struct

import pytest

from rigs.android_phone import READY, AndroidPhone
from rigs.libril import FAILURE, OVERRIDES, UNSUPPORTED, E, Libril, R
from rigs.phone import SETUPS, Phone, outgoing_tpdu

UNKNOWN = 2**31 - 1
GSM, LTE, UMTS, NR = 1, 3, 4, 6
NO_CHANNEL, NO_APPLICATION = 16, 17
ESIM_MANAGER = "A0000005591010FFFFFFFF8900000100"
DISPLAY = "D00E8103772180820281028D03044869"
REFRESH = "D0148103050101820281829209023F002FE23F002F05"

each_dialect = pytest.mark.parametrize("dialect", list(OVERRIDES))
each_protocol = pytest.mark.parametrize("setup", ["generic", "qmi"])


@pytest.fixture
def android(spawn, tmp):
    made = []

    def make(dialect, setup, *options):
        made.append(AndroidPhone(spawn, tmp, dialect, setup, choice=["--dialect", dialect, *options]))
        made[0].wait_for_card(READY)
        made[0].world.modem.wait("state", registration="home")
        return made[0]

    yield make
    for phone in made:
        phone.close()


def services(phone, **expected):
    phone.world.modem.wait("services", **expected)


def response_to(command, result="830100"):
    return command[command.index("8103"):][:10] + "82028281" + result


def choose(item):
    return f"D307820201819001{item:02X}"


def take_menu(phone):
    phone.ask(R.REPORT_STK_SERVICE_IS_RUNNING)
    menu = phone.event(E.STK_PROACTIVE_COMMAND)
    assert b"Handset SIM" in bytes.fromhex(menu)
    phone.ask(R.STK_SEND_TERMINAL_RESPONSE, response_to(menu))
    phone.events.clear()


@each_dialect
@each_protocol
def test_each_client_gets_the_menu_that_the_card_sent_once(android, dialect, setup):
    phone = android(dialect, setup)
    services(phone, toolkit_responses=1, toolkit_waits=False)
    for responses in 1, 2:
        take_menu(phone)
        services(phone, toolkit_responses=responses)
        status, _, _ = phone.ask(R.STK_SEND_ENVELOPE_WITH_STATUS, choose(1))
        text = phone.event(E.STK_PROACTIVE_COMMAND)
        assert status == 0x91 and "12.34 €".encode("utf-16-be") in bytes.fromhex(text)
        phone.ask(R.STK_SEND_ENVELOPE_COMMAND, choose(2), error=FAILURE)
        phone.ask(R.STK_SEND_TERMINAL_RESPONSE, response_to(DISPLAY), error=FAILURE)
        phone.ask(R.STK_SEND_TERMINAL_RESPONSE, response_to(text))
        phone.event(E.STK_SESSION_END)
        phone.connect()


@pytest.mark.parametrize("setup", ["generic", "calypso", "qmi"])
def test_a_command_that_nobody_answers_does_not_block_the_card(android, setup):
    phone = android("aosp", setup)
    services(phone, toolkit_responses=1, toolkit_waits=False)
    unable = response_to(DISPLAY, "83022000")

    def issue(command):
        services(phone, toolkit_waits=False)
        count = phone.world.modem.query("services")["toolkit_responses"]
        phone.do(f"toolkit {command}")
        return count + 1

    services(phone, toolkit_responses=issue(DISPLAY), toolkit_response=unable)
    take_menu(phone)
    services(phone, toolkit_responses=issue(DISPLAY[:-4]),
             toolkit_response=response_to(DISPLAY, "830132"))
    # The client goes away; and its response is one that the card refuses.
    for leave in phone.connect, lambda: phone.attempt(R.STK_SEND_TERMINAL_RESPONSE, unable[:10]):
        take_menu(phone)
        count = issue(DISPLAY)
        assert phone.event(E.STK_PROACTIVE_COMMAND) == DISPLAY
        leave()
        services(phone, toolkit_responses=count, toolkit_response=unable)


@each_protocol
def test_a_silent_client_is_answered_for_and_a_restart_brings_the_menu_again(android, setup):
    phone = android("aosp", setup, "--timeout-percent", 10)
    services(phone, toolkit_responses=1, toolkit_waits=False)
    take_menu(phone)
    events = "D00D81030905008202818299020312"
    phone.do(f"toolkit {events}")
    assert phone.event(E.STK_PROACTIVE_COMMAND) == events
    services(phone, toolkit_response=response_to(events))
    phone.do("reset")
    assert b"Handset SIM" in bytes.fromhex(phone.event(E.STK_PROACTIVE_COMMAND))


def test_what_the_modem_carries_out_is_shown_and_a_call_waits_for_consent(android):
    phone = android("cuttlefish", "qmi")
    services(phone, toolkit_responses=1, toolkit_waits=False)
    take_menu(phone)
    phone.ask(R.STK_HANDLE_CALL_SETUP, 1, error=FAILURE)
    for agreed in 0, 1:
        phone.ask(R.STK_SEND_ENVELOPE_COMMAND, choose(4))
        assert b"Call us?" in bytes.fromhex(phone.event(E.STK_EVENT_NOTIFY))
        assert phone.event(E.STK_CALL_SETUP) == 120000
        phone.ask(R.STK_HANDLE_CALL_SETUP, agreed)
        assert phone.state("dialled") == agreed
    phone.ask(R.STK_SEND_ENVELOPE_COMMAND, choose(0x80))
    assert b"Registering" in bytes.fromhex(phone.event(E.STK_EVENT_NOTIFY))


@pytest.mark.parametrize("setup, files", [("calypso", [0x2FE2, 0x2F05]), ("qmi", [0x2F05])])
def test_a_refresh_names_its_files(android, setup, files):
    phone = android("aosp", setup)
    services(phone, toolkit_responses=1, toolkit_waits=False)
    phone.do(f"toolkit {REFRESH}")
    assert [phone.event(E.SIM_REFRESH) for _ in files] == [[0, file, None] for file in files]
    services(phone, toolkit_responses=2)
    phone.do("toolkit D009810306010482028182")
    assert phone.event(E.SIM_REFRESH)[0] == 2


@each_dialect
@each_protocol
def test_channels_and_ims(android, dialect, setup):
    phone = android(dialect, setup)
    phone.ask(R.SIM_OPEN_CHANNEL, "A000000001", error=NO_APPLICATION)
    opened = [phone.ask(R.SIM_OPEN_CHANNEL, ESIM_MANAGER) for _ in range(3)]
    phone.ask(R.SIM_OPEN_CHANNEL, ESIM_MANAGER, error=NO_CHANNEL)
    channel, *selected = opened[1]
    assert bytes(selected).hex().upper() == f"6F128410{ESIM_MANAGER}9000" * phone.over_qmi

    def transmit(*fields, **options):
        return phone.ask(R.SIM_TRANSMIT_APDU_CHANNEL, channel, *fields, **options)

    assert transmit(0x80, 0xE2, 0x91, 0, 6, "BF3E035C015A") == [0x61, 21, ""]
    assert transmit(0, 0xC0, 0, 0, 5) == [0x61, 16, "BF3E125A10"]
    assert transmit(0x80, 0x02, 1, 0, -1) == [0x61, 0, ""]
    assert transmit(0, 0xC0, 0, 0, 0) == [0x90, 0, bytes(i % 251 for i in range(256)).hex().upper()]
    transmit(0x180, 0xF2, 0, 0, 0, error=FAILURE)
    assert phone.ask(R.SIM_TRANSMIT_APDU_BASIC, 0, 0x80, 0xF2, 0, 12, 0) == [0x90, 0, ""]
    phone.ask(R.SIM_CLOSE_CHANNEL, channel)
    transmit(0x80, 0xF2, 0, 0, 0, error=FAILURE)
    services(phone, channels=2)
    phone.connect()
    services(phone, channels=0)

    assert phone.ask(R.IMS_REGISTRATION_STATE) == [0, 1]
    phone.events.clear()
    phone.do("ims on")
    phone.event(E.IMS_NETWORK_STATE_CHANGED)
    assert phone.ask(R.IMS_REGISTRATION_STATE) == [1, 1]
    phone.ask(R.IMS_SEND_SMS, 1, 0, 0, None, outgoing_tpdu("over IMS"))
    phone.ask(R.IMS_SEND_SMS, 2, 0, 0, error=UNSUPPORTED)
    assert phone.world.modem.query("sent 1")["text"] == "over IMS"
    services(phone, ims_messages=int(phone.over_qmi))


def test_ims_registers_once_the_host_has_started_its_data_call(android, tmp):
    phone = android("aosp", "qmi", "--ims-service", tmp / "ims")
    phone.do(f"ims on {tmp}/ims unknown")
    services(phone, ims_refusals=1, ims=False)
    phone.do(f"ims on {tmp}/ims")
    for disturb in "reset", "coverage off", None:
        services(phone, ims=True)
        assert phone.world.modem.query("services")["ims_address"].startswith("2001:db8::")
        assert phone.state("data") == ["ims"]
        phone.follow(E.RADIO_STATE_CHANGED, lambda: phone.attempt(R.DATA_CALL_LIST) == (0, []))
        assert phone.ask(R.IMS_REGISTRATION_STATE) == [1, 1]
        phone.do(*([disturb, "coverage on"] if disturb else ["drop-data"]))
    services(phone, ims=False, ims_address="")
    phone.do("ims off", "ims on")
    services(phone, ims=True)
    phone.do("ims off")
    phone.world.modem.wait("state", data=[])
    assert E.DATA_CALL_LIST_CHANGED not in phone.heard


@pytest.mark.parametrize("enable, event, respond", [
    (r"AT\+XSATK=1,1", "+SATI", "AT+SATR"), (r'AT\*STKC=1,"[0-9A-F]+"', "*STKI", "AT*STKR")])
def test_the_other_families_of_commands(odd_phone, enable, event, respond):
    phone = odd_phone("at", {r"AT\+CUSATA=1": "ERROR", enable: "OK", r"AT.S..[RDE]=.*": "OK"})
    client = phone.start_and_connect()
    client.ask(R.REPORT_STK_SERVICE_IS_RUNNING)
    phone.filter.say(f'{event}: "{DISPLAY}"')
    assert client.event(E.STK_PROACTIVE_COMMAND).string() == DISPLAY
    client.ask(R.STK_SEND_TERMINAL_RESPONSE, response_to(DISPLAY))
    client.ask(R.STK_SEND_TERMINAL_RESPONSE, '81"; AT+CFUN=0', error=FAILURE)
    assert [line for line in phone.filter.heard if line.startswith(respond)] == [
        f'{respond}="{response_to(DISPLAY)}"']
    call = "D009810302100082028183"
    phone.filter.say(f'{event[:-1]}N: "{call}"')
    assert client.event(E.STK_EVENT_NOTIFY).string() == call
    client.ask(R.STK_HANDLE_CALL_SETUP, [1], error=0 if event == "+SATI" else FAILURE)
    assert ("AT+SATD=1" in phone.filter.heard) == (event == "+SATI")


def cells_of(phone, records):
    """Each as its type, whether it is registered, and its fields."""
    return [(cell[0], cell[1], cell[4:16] if phone.newest else cell[6:]) for cell in records]


def padded(*fields):
    return [field for field in fields if field is not None] + [0] * (12 - len(fields) + fields.count(None))


@each_dialect
@pytest.mark.parametrize("setup", ["quectel", "qmi"])
def test_cells_in_each_layout_and_as_events(android, dialect, setup):
    phone = android(dialect, setup)
    channel = None if dialect == "legacy" else 62
    assert cells_of(phone, phone.ask(R.GET_CELL_INFO_LIST)) == [
        (LTE, 1, padded(1, 1, 0xC3D4, 41, 0x1A2B, channel, 17, 106, 11, *[UNKNOWN] * 3)),
        (LTE, 0, padded(*[UNKNOWN] * 3, 17, UNKNOWN, channel, 12, 115, 16, *[UNKNOWN] * 3)),
    ]
    gsm = padded(1, 1, 0x1A2B, 0xC3D4, channel, channel and 41, 17, 99,
                 channel and (5 if phone.over_qmi else UNKNOWN))
    umts = padded(1, 1, 0x1A2B, 0xC3D4, 41, channel, 17, 99)
    for only, serving in (1, (GSM, 1, gsm)), (2, (UMTS, 1, umts)):
        phone.ask(R.SET_PREFERRED_NETWORK_TYPE, only)
        phone.follow(E.NETWORK_STATE_CHANGED, lambda serving=serving: cells_of(
            phone, phone.ask(R.GET_CELL_INFO_LIST))[:1] == [serving])
    assert E.CELL_INFO_LIST not in phone.heard
    phone.ask(R.SET_UNSOL_CELL_INFO_LIST_RATE, 0)
    assert cells_of(phone, phone.event(E.CELL_INFO_LIST))[0] == (UMTS, 1, umts)
    phone.do("cell 7 99999")
    assert cells_of(phone, phone.event(E.CELL_INFO_LIST))[0][2][2:4] == [7, 99999]


def test_a_5g_cell_with_an_id_of_36_bits(odd_phone, spawn):
    cell = struct.pack("<3s3sQHhhh", b"\x13\x00\x62", b"\x60\xAA\x00", 0x939200001, 900, -130, -1040, 110)
    phone = odd_phone("qmi", {(3, 0x43): {0x2F: cell, 0x2E: struct.pack("<I", 126490)}})
    host = Libril(spawn, "cuttlefish", *phone.options, "--dialect", "cuttlefish")
    record, = host.ask(R.GET_CELL_INFO_LIST)
    assert record[:3] + record[4:11] == [NR, 1, 1, 310, 260, 0x39200001, 9, 900, 0x60AA00, 126490]
    assert record[28:] == [104, 13, 11] + [UNKNOWN] * 3
    host.close()
    host = Libril(spawn, "aosp", *phone.options, "--dialect", "aosp")
    record, = host.ask(R.GET_CELL_INFO_LIST)
    assert record[:2] + record[6:] == [LTE, 1, 310, 260, *[UNKNOWN] * 4, 99, 104, 13, 110, *[UNKNOWN] * 2]
    host.close()


@pytest.mark.parametrize("dialect", ["legacy", "aosp"])
def test_the_new_payloads_on_the_socket(spawn, tmp, dialect):
    phone = Phone(spawn, tmp, SETUPS["qmi"])
    phone.options += ["--dialect", dialect]
    phone.start()
    client = phone.connect()
    phone.wait_for_registration(1)
    layout = "i" * (5 + (11 if dialect == "legacy" else 12))
    serving, neighbour = client.ask(R.GET_CELL_INFO_LIST).records(layout)
    assert serving[:3] + serving[5:10] == [LTE, 1, 3, 1, 1, 0xC3D4, 41, 0x1A2B]
    assert (serving[-5], neighbour[-5]) == (106, 115)
    client.ask(R.IMS_SEND_SMS, 1, 0, 0, [None, outgoing_tpdu("hello")])
    client.ask(R.IMS_SEND_SMS, 1, 0, 0, [], error=FAILURE)
    assert phone.modem.query("sent 1")["text"] == "hello"
    phone.modem.wait("services", toolkit_responses=1)
    phone.do(f"toolkit {REFRESH}")
    assert client.event(E.SIM_REFRESH).fields("iis") == [0, 0x2F05, None]
    phone.disconnect()
