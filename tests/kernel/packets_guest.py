"""Runs inside the virtual machine of test_modem_packets.py, and prints each check that holds.

The simulators are USB gadgets. The network behind them is the namespace "far", with a web server.
"""

import json
import os
import random
import socket
import sys
import tempfile
import time
from pathlib import Path

from rigs.harness import BUILD, control, peer, run, spawner, wait_for
from rigs.ofono import Ofono
from rigs.phone import rild_socket

FAR = ["ip", "netns", "exec", "far"]
SERVER, SERVER_6 = "198.51.100.1", "2001:db8:53::1"
CONTENT = random.Random(1).randbytes(1_000_000)
NET = Path("/sys/class/net")

PREPARE = f"""
mount -t configfs none /sys/kernel/config
modprobe dummy_hcd num=2
mkdir /tmp/upper /tmp/work
mount -t overlay -o lowerdir=/etc,upperdir=/tmp/upper,workdir=/tmp/work none /etc
mkdir -p /etc/ppp
echo 'user * secret *' | tee /etc/ppp/pap-secrets >/etc/ppp/chap-secrets
ip netns add far
ip -n far -batch - <<END
link set lo up
address add {SERVER} dev lo
address add {SERVER_6} dev lo
tuntap add tun0 mode tun
link set tun0 up
address add 192.0.2.1/24 dev tun0
address add 2001:db8::1/64 dev tun0 nodad
END
"""
LEASES = """interface {}
start 203.0.113.20
end 203.0.113.30
lease_file /tmp/leases
option subnet 255.255.255.0
option router 203.0.113.1
option dns 203.0.113.53
"""


def ip(*words):
    return json.loads(run("ip", "-json", *words).stdout)


def download(interface=None, server=SERVER):
    with socket.socket(socket.AF_INET6 if ":" in server else socket.AF_INET) as connection:
        connection.settimeout(60)
        if interface:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
        connection.connect((server, 80))
        connection.sendall(b"GET /file HTTP/1.0\r\n\r\n")
        assert connection.makefile("rb").read().partition(b"\r\n\r\n")[2] == CONTENT


def leavings():
    """Every link that is up, marked, addressed, resized or none of the modems' own."""
    return [link for link in ip("address") if link["ifname"] != "lo" and (
        "UP" in link["flags"] or link["addr_info"] or link.get("ifalias") or link["mtu"] != 1500
        or not link["ifname"].startswith(("wwan", "usb")))]


def assert_bare():
    wait_for(lambda: not leavings(), "the links to be bare")
    assert not ip("route") and not ip("-6", "route")


class UsbModem:
    def __init__(self, spawn, tmp, number, ports, *options):
        self.spawn, self.tmp, self.ports, self.udc = spawn, tmp, ports, f"dummy_udc.{number}"
        self.gadget = Path(f"/sys/kernel/config/usb_gadget/modem{number}")
        self.control_path, mount = tmp / f"control{number}", tmp / f"ffs{number}"
        functions = [f"ffs.modem{number}"] + ["ecm.0"] * (len(ports) > 1)
        for directory in mount, self.gadget / "configs/c.1":
            directory.mkdir(parents=True)
        (self.gadget / "idVendor").write_text("0x2c7c")
        (self.gadget / "idProduct").write_text("0x0125")
        for name in functions:
            (self.gadget / "functions" / name).mkdir()
            (self.gadget / "configs/c.1" / name).symlink_to(self.gadget / "functions" / name)
        run("mount", "-t", "functionfs", f"modem{number}", mount)
        spawn(*FAR, BUILD / "handset-sim", "modem", "--functionfs", mount, "--profile", "quectel",
              "--control", self.control_path, *options).wait_for_log("ready")
        self.devices = [word for port in ports for word in ("-d", port)]
        self.plug()

    def is_there(self):
        interfaces = Path("/sys/bus/usb/devices").glob(f"{int(self.udc[-1]) + 1}-1:*/net")
        return all(map(os.path.exists, self.ports)) and any(interfaces)

    def plug(self):
        (self.gadget / "UDC").write_text(self.udc)
        wait_for(self.is_there, "the modem on USB")

    def restart(self):
        """It leaves the bus meanwhile, so the kernel makes its devices anew."""
        (self.gadget / "UDC").write_text("\n")
        wait_for(lambda: not any(map(os.path.exists, self.ports)), "the ports to go")
        control(self.control_path, "reset")
        self.plug()

    def calls(self):
        return json.loads(control(self.control_path, "state"))["data"]

    def hold(self, *words, count=1):
        holder = self.spawn("handset", "--json", "modem", *self.devices, "data", "start", "--hold",
                            "--route", *words)
        holder.wait_for_log('"interface"', count, 60)
        return holder, [json.loads(line) for line in holder.log().splitlines() if line[0] == "{"]


def use_the_command(modem, words, check):
    """Downloads before and after a restart in place, which leaves the kernel's devices there."""
    count = 1 + ("mms" in words)
    holder, calls = modem.hold(*words, count=count)
    download()
    control(modem.control_path, "reset")
    assert holder.popen.wait(60) == 1 and "the data call has ended" in holder.log()
    assert_bare()
    holder, calls = modem.hold(*words, count=count)
    check(*calls)
    assert holder.stop() == 0
    assert_bare()
    assert modem.calls() == []


def assert_full_size_passes(address):
    """Downwards more than the network's MTU of 1430, as real networks send."""
    # Upwards first: over Ethernet the modem learns the host's address from its packets.
    run("busybox", "ping", "-c", 1, "-s", 1402, SERVER)
    run(*FAR, "busybox", "ping", "-c", 1, "-s", 1472, address)


def raw_ip_by_the_command(qmi, at):
    def check(call):
        assert (call["interface"], call["addresses"]) == ("wwan0", "192.0.2.11/24 2001:db8::b/64")
        assert call["dns"].startswith("198.51.100.1 198.51.100.2")
        assert (NET / "wwan0/qmi/raw_ip").read_text() == "Y\n"
        assert ip("route", "show", "default")[0]["metrics"] == [{"mtu": 1430}]
        assert_full_size_passes("192.0.2.11")
        download(server=SERVER_6)

    use_the_command(qmi, ["internet", "--ip", "both"], check)


def qmap_by_the_command(qmi, at):
    def check(first, second):
        assert [call["interface"] for call in (first, second)] == ["qmimux0", "qmimux1"]
        assert (NET / "qmimux0/mtu").read_text() == "1430\n"
        assert qmi.calls() == ["internet", "mms"]
        assert_full_size_passes("192.0.2.11")
        download("qmimux1")

    use_the_command(qmi, ["internet", "mms"], check)


def the_leavings_of_a_crash_are_removed(qmi, at):
    holder, _ = qmi.hold("internet", "mms", count=2)
    holder.kill()
    assert len(leavings()) == 3 and len(qmi.calls()) == 2
    run("handset", "modem", *qmi.devices, "data", "list")
    assert_bare()
    assert qmi.calls() == []


def a_user_without_rights_is_told_what_to_grant(qmi, at):
    result = run("setpriv", "--bounding-set", "-net_admin", BUILD / "handset", "modem", *qmi.devices,
                 "data", "start", "internet", "--route", status=1)
    assert "cannot set up wwan0: run as root, or grant CAP_NET_ADMIN" in result.stderr
    assert qmi.calls() == []


def ethernet_by_the_command(qmi, at):
    """Without a DHCP client on the PATH, the addresses are those that QMI reports."""
    holder = qmi.spawn("env", "PATH=/none", BUILD / "handset", "modem", *qmi.devices, "--packets",
                       "ethernet", "data", "start", "internet", "--hold", "--route")
    holder.wait_for_log("192.0.2.11/24", seconds=60)
    assert (NET / "wwan0/qmi/raw_ip").read_text() == "N\n"
    assert_full_size_passes("192.0.2.11")
    assert holder.stop() == 0
    assert_bare()


def ecm_by_the_command(qmi, at):
    def check(call):
        assert call["addresses"].startswith("203.0.113.")
        assert (call["gateways"], call["dns"]) == ("203.0.113.1", "203.0.113.53")
        download()

    use_the_command(at, ["internet"], check)


def ppp_by_the_command(qmi, at):
    def check(call):
        assert (call["interface"], call["addresses"]) == ("ppp0", "192.0.2.11/32")
        assert call["dns"] == "198.51.100.1 198.51.100.2"
        commands = [path.read_bytes() for path in Path("/proc").glob("[0-9]*/cmdline")]
        assert [b"secret" in line for line in commands if b"pppd" in line] == [False, False]
        download()

    use_the_command(at, ["private", "--packets", "ppp", "--user", "user", "--password", "secret"],
                    check)


def ppp_tells_a_wrong_password(qmi, at):
    result = run("handset", "modem", *at.devices, "--packets", "ppp", "data", "start", "private",
                 "--user", "user", "--password", 'a" b\\', "--auth", "pap", status=1)
    assert "the user name or password is wrong" in result.stderr
    assert_bare()


def use_ofono(modem, mode, apns=("internet",)):
    """rild has its unit's capabilities, and one to give oFono its socket. ConnMan would add the route."""
    with spawner(tmp := Path(tempfile.mkdtemp())) as spawn:
        rights = "-all,+chown,+net_admin" + ",+net_raw,+net_bind_service" * (mode == "dhcp")
        rild = spawn("setpriv", "--bounding-set", rights, BUILD / "handset-rild", "--socket",
                     rild_socket(tmp), "-l", BUILD / "libhandset-ril.so", "--", *modem.devices,
                     "--packets", mode)
        rild.wait_for_log("is up")
        ofono = Ofono.ril(spawn, tmp)
        ofono.wait_interface("SimManager")
        ofono.set("Modem", "Online", True)
        contexts = {}

        def connect():
            ofono.wait_property("ConnectionManager", "Attached", True)
            for apn in apns:
                if apn not in contexts:
                    contexts[apn] = ofono.call("ConnectionManager.AddContext", apn)
                    ofono.set("ConnectionContext", "AccessPointName", apn, contexts[apn])
                ofono.set("ConnectionContext", "Active", True, contexts[apn])
            settings = ofono.properties("ConnectionContext", contexts[apns[-1]])["Settings"]
            via = ["via", settings["Gateway"]] if mode == "dhcp" else []
            run("ip", "route", "add", "default", "dev", settings["Interface"], *via)
            download()
            assert modem.calls() == list(apns)

        def sleeps():
            before = rild.wake_ups()
            time.sleep(0.5)
            return rild.wake_ups() == before

        connect()
        modem.restart()
        rild.wait_for_log("is up", 2)
        for context in contexts.values():
            ofono.wait_property("ConnectionContext", "Active", False, context)
        assert_bare()
        connect()
        wait_for(sleeps, "rild to sleep with the link up")
    assert_bare()


def raw_ip_by_ofono(qmi, at):
    use_ofono(qmi, "auto")


def qmap_by_ofono(qmi, at):
    use_ofono(qmi, "qmap", ("internet", "mms"))


def ecm_by_ofono(qmi, at):
    use_ofono(at, "dhcp")


def ppp_by_ofono(qmi, at):
    use_ofono(at, "ppp")


CHECKS = [raw_ip_by_the_command, qmap_by_the_command, the_leavings_of_a_crash_are_removed,
          a_user_without_rights_is_told_what_to_grant, ethernet_by_the_command, ecm_by_the_command,
          ppp_by_the_command, ppp_tells_a_wrong_password, raw_ip_by_ofono, qmap_by_ofono,
          ecm_by_ofono, ppp_by_ofono]


def serve_leases(spawn, tmp, modem):
    """The kernel's own ECM function stands for the router inside the modem."""
    name = (modem.gadget / "functions/ecm.0/ifname").read_text().strip()
    run("ip", "link", "set", name, "netns", "far", "up")
    run("ip", "-n", "far", "address", "add", "203.0.113.1/24", "dev", name)
    (tmp / "udhcpd.conf").write_text(LEASES.format(name))
    spawn(*FAR, "busybox", "udhcpd", "-f", "-a", 1, tmp / "udhcpd.conf")


def main():
    os.environ["PATH"] += f":{peer('usr/sbin/pppd').parent}"
    run("sh", "-ec", PREPARE)
    with spawner(tmp := Path(tempfile.mkdtemp())) as spawn:
        (tmp / "file").write_bytes(CONTENT)
        spawn(*FAR, "busybox", "httpd", "-f", "-h", tmp)
        qmi = UsbModem(spawn, tmp, 0, ["/dev/cdc-wdm0"], "--protocol", "qmi", "--tun", "tun0")
        at = UsbModem(spawn, tmp, 1, ["/dev/ttyUSB0", "/dev/ttyUSB1"], "--ppp")
        serve_leases(spawn, tmp, at)
        for check in CHECKS:
            if len(sys.argv) > 1 and check.__name__ not in sys.argv:
                continue
            start = time.monotonic()
            check(qmi, at)
            print(f"holds: {check.__name__} ({time.monotonic() - start:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
