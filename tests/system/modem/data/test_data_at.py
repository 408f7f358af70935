"""Links over AT, on stand-in sysfs trees and in network namespaces of the tests' own."""

import os
import shutil

import pytest

from rigs.harness import peer, run, wait_for
from rigs.simulated_modem import SimulatedModem
from rigs.stand_in_network import Namespace, StandIn

pytestmark = pytest.mark.root

PORT = "usb1/1-1/1-1:1.2/ttyUSB2"
LEASES = """interface inside
start 203.0.113.20
end 203.0.113.20
lease_file /dev/null
option subnet 255.255.255.128
option router 203.0.113.1
option dns 203.0.113.53 203.0.113.54
"""
# Says what pppd says, and keeps its arguments and its options. It needs no /dev/ppp.
PPPD = """#!/bin/sh
echo "$@" >{tmp}/arguments; cp /proc/self/fd/9 {tmp}/options
! grep -q wrong {tmp}/options || exit 19
ip tuntap add ppp0 mode tun; ip link set ppp0 up; ip address add 192.0.2.7 dev ppp0
printf 'Using interface ppp0\\nlocal  IP address 192.0.2.7\\nremote IP address 192.0.2.1\\n'
printf 'primary   DNS address 198.51.100.1\\nsecondary DNS address 10.11.12.14\\n'
exec cat >/dev/null
"""
# The modem's end: it leaves on the request to terminate, whose frame has 17 bytes.
MODEMS_PPPD = "#!/bin/sh\nhead -c 17 >>{tmp}/farewell\n"


def put_program(directory, name, text):
    directory.mkdir(exist_ok=True)
    (directory / name).write_text(text)
    (directory / name).chmod(0o755)
    return f"{directory}:{os.environ['PATH']}"


def usb_modem(spawn, tmp, profile, *options, ports=1, **spawn_options):
    modem = SimulatedModem(spawn, tmp, "--profile", profile, *options, ports=ports, **spawn_options)
    devices = [word for port in modem.ports for word in ("--device", port)]
    return modem, StandIn(spawn, tmp, ["handset", "modem", *devices], "tty", PORT)


def add_router(spawn, tmp, net, driver="cdc_ether", files=()):
    """The far end of the link is in a second namespace, with a DHCP server."""
    router = Namespace(spawn)
    net.ip("link", "add", "usb0", "type", "veth", "peer", "inside", "netns", router.holder.pid)
    net.add_usb_interface("usb0", driver, files, make=False)
    router.ip("address", "add", "203.0.113.1/25", "dev", "inside")
    router.ip("link", "set", "inside", "up")
    (tmp / "udhcpd.conf").write_text(LEASES)
    spawn(*router.enter, "busybox", "udhcpd", "-f", "-a", 1, tmp / "udhcpd.conf").wait_for_log("started")


@pytest.mark.parametrize("profile, address", [("huawei", "192.0.2.11/24"), ("gtm601", "192.0.2.11/32")])
def test_vendors_that_tell_their_addresses(spawn, tmp, profile, address):
    modem, net = usb_modem(spawn, tmp, profile)
    net.add_usb_interface("wwan0", "cdc_ncm")
    login = ["private", "--user", "user", "--password"]
    assert "APN is unknown" in net.fails("data", "start", "unknown")
    assert "password is wrong" in net.fails("data", "start", *login, 'a",b')
    assert net.links() == {}
    holder, (call,) = net.hold(*login, "secret", "--route")
    assert (call["addresses"], call["dns"]) == (address, "198.51.100.1 198.51.100.2")
    assert net.links() == {"wwan0": (1500, address)}
    modem.control("drop-data")
    assert holder.popen.wait(30) == 1
    assert net.links() == {} and net.ip("route") == []


def test_a_link_outlasts_the_command_until_its_call_is_stopped(spawn, tmp):
    modem, net = usb_modem(spawn, tmp, "huawei")
    net.add_usb_interface("wwan5", "cdc_ncm")
    call, = net.all("data", "start", "internet")
    assert "one data call at a time" in net.fails("data", "start", "mms")
    assert net.all("data", "list")[0]["data_calls"][0]["interface"] == "wwan5"
    assert net.links() == {"wwan5": (1500, "192.0.2.11/24")}
    net.all("data", "stop", call["id"])
    assert net.links() == {} and modem.query("state")["data"] == []


@pytest.mark.parametrize("client", ["sbin/udhcpc", "sbin/dhclient"])
def test_the_systems_dhcp_client_only_reports(spawn, tmp, client):
    if not peer(client):
        pytest.skip(f"needs {client}")
    modem, net = usb_modem(spawn, tmp, "quectel")
    add_router(spawn, tmp, net)
    (tmp / "bin").mkdir()
    (tmp / "bin" / peer(client).name).symlink_to(peer(client))
    net.environment["PATH"] = f"{tmp}/bin:{os.environ['PATH']}"
    # The rights of the unit with its drop-in.
    net.command[4:4] = ["setpriv", "--bounding-set", "-all,+net_admin,+net_raw,+net_bind_service"]
    holder, (call,) = net.hold("internet")
    assert (call["gateways"], call["dns"]) == ("203.0.113.1", "203.0.113.53 203.0.113.54")
    assert net.links() == {"usb0": (1500, "203.0.113.20/25")}
    assert net.ip("route", "show", "default") == []
    assert holder.stop() == 0
    assert net.links() == {} and modem.query("state")["data"] == []


@pytest.mark.parametrize("maker, driver, start, stop", [
    ("Quectel", "cdc_ether", "AT+QNETDEVCTL=1,1,1", "AT+QNETDEVCTL=0,1,0"),
    ("SIMCOM", "qmi_wwan", "AT$QCRMCALL=1,1,1,2,1", "AT$QCRMCALL=0,1"),
    ("Fibocom", "cdc_ncm", "AT+GTRNDIS=1,1", "AT+GTRNDIS=0,1"),
    ("Sierra Wireless", "qmi_wwan", "AT!SCACT=1,1", "AT!SCACT=0,1"),
])
def test_each_vendor_gets_its_commands(spawn, tmp, odd_phone, maker, driver, start, stop):
    phone = odd_phone("at", {r"AT\+CGMI": f"{maker}\nOK", r"AT.(QNETDEVCTL|QCRMCALL|GTRNDIS|SCACT)=.*": "OK"})
    net = StandIn(spawn, tmp, phone.command, "tty", PORT)
    add_router(spawn, tmp, net, driver, {"qmi/raw_ip": "N"})
    holder, _ = net.hold("internet", "--route")
    assert net.ip("route", "show", "default")[0]["gateway"] == "203.0.113.1"
    assert holder.stop() == 0
    assert [command for command in phone.filter.heard if command in (start, stop)] == [start, stop]


def test_a_bare_interface_identifier_waits_for_the_router(spawn, tmp, odd_phone):
    phone = odd_phone("at", {r"AT\+CGCONTRDP=1": '+CGCONTRDP: 1,5,"web","::1:2:3:4"\nOK'})
    net = StandIn(spawn, tmp, phone.command, "tty", PORT)
    net.add_usb_interface("usb0", "cdc_ncm")
    holder = spawn(*net.command, "--packets", "static", "data", "start", "web", "--ip", 6, "--hold")
    wait_for(lambda: "fe80::1:2:3:4" in str(net.ip("address")), "the link-local address")
    net.ip("address", "add", "2001:db8::1:2:3:4/64", "dev", "usb0", "nodad")
    holder.wait_for_log("2001:db8::1:2:3:4/64")


@pytest.mark.skipif(any(shutil.which(name, path="/usr/sbin:/sbin") for name in ("udhcpc", "dhclient", "pppd")),
                    reason="a DHCP client or pppd is installed")
def test_missing_programs_are_named(spawn, tmp):
    modem, net = usb_modem(spawn, tmp, "generic", ports=2)
    net.command[4:4] = ["env", "PATH=/none"]
    assert "install the package ppp" in net.fails("data", "start", "internet")
    net.add_usb_interface("usb0", "cdc_ether")
    assert "install udhcpc or dhclient" in net.fails("data", "start", "internet")
    assert net.links() == {} and modem.query("state")["data"] == []


def test_without_root_a_call_that_would_use_ppp_is_only_reported(spawn, tmp):
    modem, net = usb_modem(spawn, tmp, "generic", ports=2)
    net.environment["PATH"] = put_program(tmp / "bin", "pppd", PPPD.format(tmp=tmp))
    net.command[4:4] = ["setpriv", "--reuid", 65534, "--inh-caps", "+dac_override",
                        "--ambient-caps", "+dac_override"]
    assert "pppd" in net.fails("data", "start", "internet", "--route")
    assert "pppd" in net.fails("--packets", "ppp", "data", "start", "internet")
    assert modem.query("state")["data"] == []
    result = run(*net.command, "data", "start", "internet", env=net.environment)
    assert "192.0.2.11" in result.stdout and "gets no link" in result.stderr and "pppd" in result.stderr
    assert modem.query("state")["data"] == ["internet"] and net.links() == {}


@pytest.mark.parametrize("ports, options", [(2, []), (1, ["--multiplex"])])
def test_ppp_takes_a_channel_and_gives_it_back(spawn, tmp, ports, options):
    path = put_program(tmp / "modem-bin", "pppd", MODEMS_PPPD.format(tmp=tmp))
    modem, net = usb_modem(spawn, tmp, "generic", "--ppp", ports=ports, env=os.environ | {"PATH": path})
    net.environment["PATH"] = put_program(tmp / "bin", "pppd", PPPD.format(tmp=tmp))
    if options:
        assert "add --multiplex" in net.fails("--packets", "ppp", "data", "start", "internet")
    net.command += options
    assert "APN is unknown" in net.fails("data", "start", "unknown")
    assert "password is wrong" in net.fails("data", "start", "internet", "--password", "wrong")
    holder, (call,) = net.hold("internet", "--user", "me", "--password", 'x" noauth \\', "--route")
    assert (call["interface"], call["addresses"], call["dns"]) == ("ppp0", "192.0.2.7/32", "198.51.100.1")
    with open(f"/proc/{holder.popen.pid}/cmdline", "rb") as arguments:
        shown = arguments.read()
    assert b"--password" in shown and b"noauth" not in shown
    assert (tmp / "arguments").read_text() == "file /proc/self/fd/9\n"
    assert 'user "me"\npassword "x\\" noauth \\\\"\n' in (tmp / "options").read_text()
    assert net.ip("route", "show", "default")[0]["dev"] == "ppp0"
    modem.control("drop-data")
    assert holder.popen.wait(30) == 1 and "has ended" in holder.log()


def test_a_port_that_a_crash_has_left_in_ppp_is_won_back(spawn, tmp):
    path = put_program(tmp / "modem-bin", "pppd", MODEMS_PPPD.format(tmp=tmp))
    modem, net = usb_modem(spawn, tmp, "generic", "--ppp", ports=2, env=os.environ | {"PATH": path})
    net.environment["PATH"] = put_program(tmp / "bin", "pppd", PPPD.format(tmp=tmp))
    net.hold("internet")[0].kill()
    assert net.all("data", "list") == [{"data_calls": []}]
    assert (tmp / "farewell").read_bytes() == b"~\xff}#\xc0!}%p} }$9}=~"


def test_the_attach_context_is_written_only_when_it_differs(odd_phone):
    phone = odd_phone("at")

    def writes(*words):
        phone.filter.heard.clear()
        run(*phone.command, "data", "attach", *words)
        return [line for line in phone.filter.heard if line.startswith(("AT+CGDCONT=1", "AT+CGAUTH=", "AT+CGATT="))]

    login = ["--user", "u", "--password", "p"]
    assert writes("web", *login) == ['AT+CGDCONT=1,"IP","web"', 'AT+CGAUTH=1,2,"u","p"']
    assert writes("WEB", *login) == []
    assert writes("web") == ["AT+CGAUTH=1,0"]
    run(*phone.command, "at", "AT+CGACT=1,1")
    define = 'AT+CGDCONT=1,"IPV6","web"'
    assert writes("web", "--ip", 6) == [define, "AT+CGATT=0", define, "AT+CGATT=1"]
