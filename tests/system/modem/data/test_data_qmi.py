"""Links over QMI, on stand-in sysfs trees and in network namespaces of the tests' own."""

import shutil
import struct

import pytest

from rigs.harness import BUILD, run, wait_for
from rigs.stand_in_network import StandIn

pytestmark = pytest.mark.root
needs_qmicli = pytest.mark.skipif(not shutil.which("qmicli"), reason="needs libqmi-utils")

WDS, WDA, DPM = 1, 0x1A, 0x2F
START, SETTINGS, SET_FORMAT, GET_FORMAT, OPEN_PORT = 0x20, 0x2D, 0x20, 0x21, 0x20
BIND_MUX, BIND_PORT, CHANGE_PROFILE, ATTACH_PROFILES, DEFAULT_PROFILE = 0xA2, 0x89, 0x28, 0x94, 0x49


def u32(*values):
    return struct.pack(f"<{len(values)}I", *values)


def heard(phone, service, message):
    """As lists, so that the order of the TLVs counts."""
    return [list(values.items()) for values in phone.filter.requests(service, message)]


def sent_by_qmicli(phone, service, message, option):
    run("qmicli", "-d", phone.filter.path, "--device-open-qmi", option, status=None)
    return heard(phone, service, message)[-1]


@pytest.fixture
def phone(odd_phone):
    return odd_phone("qmi")


@pytest.fixture
def ipa(spawn, tmp, phone):
    net = StandIn(spawn, tmp, phone.command, "rpmsg", "platform/remoteproc0/rpmsg0")
    net.add_interface("rmnet_ipa0", "platform/1e40000.ipa", "ipa", {
        "device/modem/rx_endpoint_id": 10, "device/modem/tx_endpoint_id": 2,
        "device/feature/rx_offload": "MAPv4", "device/feature/tx_offload": "MAPv5"})
    net.environment |= {"LD_PRELOAD": BUILD / "tests/programs/net/rmnet_stand_in.so",
                        "RMNET_LOG": tmp / "rmnet"}
    return net


@pytest.fixture
def usb(spawn, tmp, phone):
    net = StandIn(spawn, tmp, phone.command, "usbmisc", "usb1/1-1/1-1:1.4")
    net.add_usb_interface("wwan3", "qmi_wwan", {"qmi/raw_ip": "N"})
    net.write("devices/usb1/1-2/idVendor", "2c7c")
    net.add_interface("wwan0", "usb1/1-2/1-2:1.4", "qmi_wwan")
    return net


def raw_ip(net):
    return (net.root / "sys/class/net/wwan3/qmi/raw_ip").read_text()[0]


def attributes(data):
    found = {}
    while data:
        length, kind = struct.unpack_from("HH", data)
        found[kind], data = data[4:length], data[(length + 3) & ~3:]
    return found


@needs_qmicli
def test_ipa_gets_an_rmnet_link_for_each_apn(phone, ipa, tmp):
    holder, calls = ipa.hold("internet", "mms", "--ip", "both", count=2)
    assert [call["interface"] for call in calls] == ["rmnet_data0", "rmnet_data1"]
    assert ipa.links() == {"rmnet_ipa0": (1500,),
                           "rmnet_data0": (1430, "192.0.2.11/24", "2001:db8::b/64"),
                           "rmnet_data1": (1430, "192.0.2.12/24", "2001:db8::c/64")}
    assert holder.stop() == 0
    assert ipa.links() == {} and len(ipa.ip("link")) == 2

    requests = (tmp / "rmnet").read_bytes()
    second = attributes(requests[len(requests) // 2 + 32:])
    assert second[5] == u32(ipa.ip("link", "show", "rmnet_ipa0")[0]["ifindex"])
    assert attributes(attributes(second[18])[2]) == {1: b"\2\0", 2: u32(1 | 4 | 32, 0xFFFFFFFF)}

    ports, formats, binds = (heard(phone, *key) for key in
                             ((DPM, OPEN_PORT), (WDA, SET_FORMAT), (WDS, BIND_MUX)))
    assert [dict(values)[0x13] for values in formats] == [u32(9), u32(8)]
    assert formats[0] == sent_by_qmicli(
        phone, WDA, SET_FORMAT, "--wda-set-data-format=link-layer-protocol=raw-ip,ul-protocol=qmapv5,"
        "dl-protocol=qmapv5,dl-max-datagrams=32,dl-datagram-max-size=32768,ep-type=embedded,"
        "ep-iface-number=1")
    assert ports == [sent_by_qmicli(
        phone, DPM, OPEN_PORT, "--dpm-open-port=hw-data-ep-type=embedded,hw-data-ep-iface-number=1,"
        "hw-data-rx-id=2,hw-data-tx-id=10")]
    assert binds == [sent_by_qmicli(
        phone, WDS, BIND_MUX, f"--wds-bind-mux-data-port=mux-id={mux_id},ep-type=embedded,"
        "ep-iface-number=1") for mux_id in (1, 1, 2, 2)]


def test_the_links_of_a_crash_go_and_those_of_a_running_program_stay(phone, ipa):
    holder, _ = ipa.hold("internet")
    assert "another program" in ipa.fails("data", "list")
    assert "rmnet_data0" in ipa.links()
    holder.kill()
    assert ipa.all("data", "list") == [{"data_calls": []}]
    assert ipa.links() == {} and phone.state("data") == []


def test_a_restart_removes_the_links(phone, ipa):
    holder, _ = ipa.hold("internet")
    phone.do("reset")
    assert holder.popen.wait(30) == 1
    assert ipa.links() == {}


def test_a_kernel_without_rmnet_and_a_modem_without_qmap_are_named(phone, ipa):
    del ipa.environment["LD_PRELOAD"]
    probe = run(*ipa.enter, "ip", "link", "add", "type", "rmnet", status=None)
    if "Unknown device type" in probe.stderr:
        assert "load the kernel's module rmnet" in ipa.fails("data", "start", "internet")
    phone.filter.rules[WDA, SET_FORMAT] = {0x11: u32(2), 0x12: u32(0), 0x13: u32(0)}
    assert "refuses QMAP, which IPA needs" in ipa.fails("data", "start", "internet")
    assert ipa.links() == {} and phone.state("data") == []


@needs_qmicli
def test_bam_dmux_gets_an_interface_for_each_apn(spawn, tmp, phone):
    net = StandIn(spawn, tmp, phone.command, "wwan", "platform/remoteproc0/rpmsg0/wwan/wwan0")
    for name, port in ("wwan0", 1), ("wwan1", 0), ("wwan2", 2):
        net.add_interface(name, "platform/bam-dmux", "bam-dmux", {"dev_port": port})
    holder, _ = net.hold("internet", "mms", "--route", count=2)
    assert net.links() == {"wwan1": (1430, "192.0.2.11/24"), "wwan0": (1430, "192.0.2.12/24")}
    assert [route["dev"] for route in net.ip("route", "show", "default")] == ["wwan1"]
    phone.do("drop-data")
    assert holder.popen.wait(30) == 1
    assert net.links() == {} and net.ip("route") == []

    formats, binds = heard(phone, WDA, SET_FORMAT), heard(phone, WDS, BIND_PORT)
    assert formats == [sent_by_qmicli(
        phone, WDA, SET_FORMAT,
        "--wda-set-data-format=link-layer-protocol=raw-ip,ul-protocol=disabled,dl-protocol=disabled")]
    assert binds == [sent_by_qmicli(phone, WDS, BIND_PORT, f"--wds-bind-data-port=a2-mux-rmnet{port}")
                     for port in (0, 1)]


def test_the_kernel_follows_what_the_modem_grants(phone, usb):
    phone.filter.rules[WDA, SET_FORMAT] = lambda values: None if 0x17 in values else 17
    holder, _ = usb.hold("internet", "--ip", "6", "--route")
    assert (raw_ip(usb), usb.links()) == ("Y", {"wwan3": (1500, "2001:db8::b/64")})
    assert usb.ip("-6", "route", "show", "default")[0]["metrics"] == [{"mtu": 1430}]
    assert phone.filter.requests(WDA, SET_FORMAT)[1][0x17] == u32(2, 4)
    holder.stop()

    phone.filter.rules |= {(WDA, SET_FORMAT): 71, (WDA, GET_FORMAT): {0x11: u32(1)}}
    usb.all("data", "start", "internet", "--ip", "6")
    assert (raw_ip(usb), usb.links()) == ("N", {})


def test_a_second_apn_without_qmap_is_refused_and_ends_the_first(phone, usb):
    assert "more need --packets qmap" in usb.fails("--packets", "raw-ip", "data", "start", "a", "b")
    assert usb.links() == {} and phone.state("data") == []


def test_new_settings_and_a_lost_family_reach_the_link(phone, usb):
    usb.hold("internet", "--ip", "both", "--route")
    phone.filter.indicate(WDS, 0x22, {1: b"\1\0"})
    wait_for(lambda: usb.links() == {"wwan3": (1500, "192.0.2.11/24")}, "IPv6 to go")
    phone.filter.rules[WDS, SETTINGS] = {0x1E: u32(0xC0000263), 0x21: u32(0xFFFFFFFC)}
    phone.filter.indicate(WDS, 0x22, {1: b"\2\1"})
    wait_for(lambda: usb.links() == {"wwan3": (1500, "192.0.2.99/30")}, "the new address")
    wait_for(lambda: usb.ip("route", "show", "default"), "the route")


def test_without_the_right_the_call_is_only_reported(phone, usb):
    usb.command[4:4] = ["setpriv", "--bounding-set", "-net_admin"]
    assert "grant CAP_NET_ADMIN" in usb.fails("data", "start", "internet", status=0)
    assert "grant CAP_NET_ADMIN" in usb.fails("data", "start", "internet", "--route")
    assert not phone.filter.requests(WDA, SET_FORMAT)


def test_a_missing_driver_is_named(spawn, tmp, phone):
    net = StandIn(spawn, tmp, phone.command, "rpmsg", "platform/rpmsg0")
    assert "load qmi_wwan, cdc_ether, cdc_ncm, ipa or" in net.fails("data", "start", "a", "--route")
    assert "no network interface x0" in net.fails("--interface", "x0", "data", "start", "a", "--route")


@needs_qmicli
def test_the_attach_profile_is_written_only_when_it_differs(phone):
    def attach(*words):
        return run(*phone.command, "--json", "data", "attach", *words).stdout

    login = ["--ip", "both", "--auth", "pap", "--user", "u", "--password"]
    assert "true" in attach("web", *login, "p") and "false" in attach("WEB", *login, "p")
    ours, = heard(phone, WDS, CHANGE_PROFILE)
    assert ours == sent_by_qmicli(phone, WDS, CHANGE_PROFILE, "--wds-modify-profile=3gpp,1,apn=web,"
                                  "pdp-type=IPV4V6,auth=PAP,username=u,password=p")
    phone.filter.rules |= {(WDS, ATTACH_PROFILES): 71, (WDS, DEFAULT_PROFILE): {1: b"\1"}}
    assert "true" in attach("web", *login, "q")
