"""The parts of the simulator's QMI face that qmicli does not reach, through libqmi's bindings."""

import pytest

from rigs.harness import wait_for
from rigs.simulated_modem import FRIEND, SimulatedModem

try:
    import gi

    gi.require_version("Qmi", "1.0")
    from gi.repository import Gio, GLib, Qmi
except (ImportError, ValueError):
    Qmi = None

pytestmark = pytest.mark.skipif(not Qmi, reason="needs the package gir1.2-qmi-1.0")

HELLO = bytes.fromhex("0021000B915155550501F0000005E8329BFD06")


def finish(target, method, *arguments):
    """Runs one of libqmi's asynchronous methods to its end."""
    results = []
    getattr(target, method)(*arguments, 30, None, lambda _, result: results.append(result))
    while not results:
        GLib.MainContext.default().iteration(True)
    return getattr(target, method.removesuffix("_async") + "_finish")(results[0])


class Client:
    """A client of one service, which keeps the named indications."""

    def __init__(self, modem, service, *indications):
        created = []
        Qmi.Device.new(
            Gio.File.new_for_path(str(modem.ports[0])), None, lambda _, r: created.append(r)
        )
        while not created:
            GLib.MainContext.default().iteration(True)
        self.device = Qmi.Device.new_finish(created[0])
        finish(self.device, "open", Qmi.DeviceOpenFlags.NONE)
        self.service = service
        self.client = finish(
            self.device, "allocate_client", getattr(Qmi.Service, service.upper()), 0
        )
        self.indications = {name: [] for name in indications}
        for name, kept in self.indications.items():
            self.client.connect(name, lambda _, output, kept=kept: kept.append(output))

    def ask(self, method, **fields):
        request = None
        if fields:
            request = getattr(Qmi, f"Message{self.service}{method.title().replace('_', '')}Input")()
            for name, values in fields.items():
                getattr(request, f"set_{name}")(*values)
        output = finish(self.client, method, request)
        output.get_result()
        return output

    def take(self, name):
        def arrived():
            while GLib.MainContext.default().iteration(False):
                pass
            return self.indications[name]

        return wait_for(arrived, name).pop(0)

    def close(self):
        finish(self.device, "release_client", self.client, Qmi.DeviceReleaseClientFlags.RELEASE_CID)
        finish(self.device, "close_async")


@pytest.fixture
def connect(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--protocol", "qmi")
    clients = []

    def make(*arguments):
        clients.append(Client(modem, *arguments))
        return modem, clients[-1]

    yield make
    for client in clients:
        client.close()


def test_libqmi_makes_calls(connect):
    modem, voice = connect("Voice", "all-call-status")
    state = Qmi.VoiceCallState

    def next_states():
        return [call.state for call in voice.take("all-call-status").get_call_information()]

    assert voice.ask("dial_call", calling_number=[FRIEND]).get_call_id() == 1
    assert [next_states() for _ in range(3)] == [
        [state.ORIGINATION],
        [state.ALERTING],
        [state.CONVERSATION],
    ]
    voice.ask("start_continuous_dtmf", data=[1, ord("5")])
    assert modem.query("state")["tones"] == "5"
    modem.control("call 5550111")
    assert next_states() == [state.CONVERSATION, state.WAITING]
    voice.ask(
        "manage_calls",
        service_type=[Qmi.VoiceSupplementaryServiceType.HOLD_ACTIVE_ACCEPT_WAITING_OR_HELD],
    )
    listing = voice.ask("get_all_call_info")
    assert [(call.id, call.state, call.direction) for call in listing.get_call_information()] == [
        (1, state.HOLD, Qmi.VoiceCallDirection.MO),
        (2, state.CONVERSATION, Qmi.VoiceCallDirection.MT),
    ]
    assert [party.type for party in listing.get_remote_party_number()] == [FRIEND, "5550111"]
    voice.ask("end_call", call_id=[1])
    modem.wait_calls("active")


def test_libqmi_runs_ussd(connect):
    _, voice = connect("Voice", "ussd", "originate-ussd-no-wait")
    plain = Qmi.VoiceUssDataCodingScheme.ASCII
    voice.ask("originate_ussd_no_wait", uss_data=[plain, b"*102#"])
    units = voice.take("originate-ussd-no-wait").get_uss_data_utf16()
    assert "".join(map(chr, units)) == "Баланс: 12,34 €"
    voice.ask("originate_ussd_no_wait", uss_data=[plain, b"*101#"])
    assert voice.take("ussd").get_user_action() == Qmi.VoiceUserAction.REQUIRED
    voice.ask("answer_ussd", uss_data=[plain, b"1"])
    coding, text = voice.take("ussd").get_uss_data()
    assert (coding, bytes(text)) == (plain, b"Your balance is 12.34")


def test_libqmi_exchanges_messages(connect):
    modem, wms = connect("Wms", "event-report")
    wms.ask("set_event_report", new_mt_message_indicator=[True])
    route = Qmi.MessageWmsSetRoutesInputRouteListElement()
    route.message_class, route.storage = Qmi.WmsMessageClass.NONE, Qmi.WmsStorageType.NV
    route.receipt_action = Qmi.WmsReceiptAction.STORE_AND_NOTIFY
    wms.ask(
        "set_routes",
        route_list=[[route]],
        transfer_status_report=[Qmi.WmsTransferIndication.CLIENT],
    )

    sent = wms.ask(
        "raw_send", raw_message_data=[Qmi.WmsMessageFormat.GSM_WCDMA_POINT_TO_POINT, HELLO]
    )
    assert modem.query("sent 1") == {
        "to": FRIEND,
        "reference": sent.get_message_id(),
        "text": "hello",
    }
    wanted, transaction, _, report = wms.take("event-report").get_transfer_route_mt_message()
    assert (wanted, report[0] & 3, modem.query("fate 1")) == (Qmi.WmsAckIndicator.SEND, 2, "queued")
    wms.ask("send_ack", information=[transaction, Qmi.WmsMessageProtocol.WCDMA, True])
    assert modem.query("fate 1") == "acknowledged"

    modem.control(f"sms {FRIEND} hello")
    storage, index = wms.take("event-report").get_mt_message()
    assert storage == Qmi.WmsStorageType.NV
    assert len(wms.ask("list_messages", storage_type=[storage]).get_message_list()) == 1
    tag, _, pdu = wms.ask(
        "raw_read", message_memory_storage_id=[storage, index]
    ).get_raw_message_data()
    assert tag == Qmi.WmsMessageTagType.MT_NOT_READ and bytes(pdu).endswith(HELLO[-6:])
    wms.ask("delete", memory_storage=[storage], memory_index=[index])
    assert modem.query("fate 2") == "deleted"


def test_libqmi_reads_network_indications(connect):
    modem, nas = connect("Nas", "network-time", "serving-system", "signal-info")
    nas.ask("register_indications", network_time=[True], signal_info=[True])
    modem.control("time 2026-07-15T10:30:00 -16 1")
    time = nas.take("network-time")
    assert time.get_universal_time()[:5] == (2026, 7, 15, 10, 30)
    assert time.get_universal_time()[6] == Qmi.NasDayOfWeek.WEDNESDAY
    assert (time.get_timezone_offset(), time.get_daylight_savings_adjustment()) == (-16, 1)
    modem.control("cell 77 123456")
    serving = nas.take("serving-system")
    assert (serving.get_lte_tac(), serving.get_cid_3gpp()) == (77, 123456)
    assert serving.get_detailed_service_status()[0] == Qmi.NasServiceStatus.AVAILABLE
    assert serving.get_mnc_pcs_digit_include_status() == (1, 1, False)
    modem.control("signal -61")
    assert nas.take("signal-info").get_lte_signal_strength()[0] == -61
