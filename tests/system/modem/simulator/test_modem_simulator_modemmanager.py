"""Debian's ModemManager drives the simulator, on a private bus and in namespaces of its own."""

import json
import os
import time

import pytest

from rigs.harness import peer, run
from rigs.ofono import BUS_CONFIG
from rigs.simulated_modem import FRIEND, IMEI, SimulatedModem

DAEMON = peer("usr/sbin/ModemManager")
pytestmark = [pytest.mark.root, pytest.mark.skipif(not DAEMON, reason="needs the package modemmanager")]

# Each port: its subsystem, its name and its kernel driver.
PORTS = {
    "at": [("tty", "ttyUSB0", "option")],
    "qmi": [("usbmisc", "cdc-wdm0", "qmi_wwan"), ("net", "wwan0", "qmi_wwan")],
}

# $1 holds what becomes /dev and /sys, and $2 has ModemManager's rules.
ISOLATE = """
for node in null urandom; do touch "$1/dev/$node"; mount --bind "/dev/$node" "$1/dev/$node"; done
mount --bind "$1/terminal" "$1/dev/$3"
mount --rbind "$1/dev" /dev
mount --bind "$1/sys" /sys
mount --bind "$2" /lib/udev
shift 3
exec "$@"
"""


def make_usb_device(system, ports):
    device = system / "sys/devices/usb1/1-1"
    interface = device / "1-1:1.0"
    interface.mkdir(parents=True)
    (system / "dev").mkdir()
    (system / "dev" / ports[0][1]).touch()
    for folder, driver, attributes in [
        (device, "usb", dict(idVendor="1209", idProduct="0001", bcdDevice="0100")),
        (interface, ports[0][2], dict(bInterfaceClass="ff", bInterfaceSubClass="ff",
                                      bInterfaceProtocol="ff", bInterfaceNumber="00")),
    ]:
        (system / "sys/bus/usb/drivers" / driver).mkdir(parents=True)
        (folder / "subsystem").symlink_to("/sys/bus/usb")
        (folder / "driver").symlink_to(f"/sys/bus/usb/drivers/{driver}")
        for name, value in attributes.items():
            (folder / name).write_text(value + "\n")
    for subsystem, name, _ in ports:
        (interface / subsystem / name).mkdir(parents=True)
        (interface / subsystem / name / "device").symlink_to("../..")
        (interface / subsystem / name / "subsystem").symlink_to(f"/sys/class/{subsystem}")
        (system / "sys/class" / subsystem).mkdir(parents=True)
        (system / "sys/class" / subsystem / name).symlink_to(
            f"../../devices/usb1/1-1/1-1:1.0/{subsystem}/{name}")


class Manager:
    def __init__(self, spawn, tmp, modem, ports):
        root, system = DAEMON.parents[2], tmp / "system"
        make_usb_device(system, ports)
        (system / "terminal").symlink_to(modem.ports[0])
        (tmp / "bus.conf").write_text(BUS_CONFIG.format(path=tmp / "bus"))
        (tmp / "events").write_text("".join(
            f"action=add,subsystem={subsystem},name={name}\n" for subsystem, name, _ in ports))
        address = f"unix:path={tmp}/bus"
        spawn("dbus-daemon", "--nofork", "--print-address",
              f"--config-file={tmp}/bus.conf").wait_for_log(address)
        self.environment = os.environ | dict(DBUS_SYSTEM_BUS_ADDRESS=address,
                                             DBUS_SESSION_BUS_ADDRESS=address)
        # The namespace of processes ends libqmi's proxy along with the daemon.
        self.process = spawn(
            "unshare", "--mount", "--net", "--pid", "--fork", "--kill-child", "sh", "-ec", ISOLATE, "sh",
            system, root / "lib/udev", ports[0][1], DAEMON, "--debug", "--test-session",
            "--test-no-udev", "--test-no-qrtr", "--test-no-suspend-resume", "--no-auto-scan",
            f"--initial-kernel-events={tmp}/events",
            f"--test-plugin-dir={next(root.glob('usr/lib/*/ModemManager'))}", env=self.environment)

    def do(self, *words, status=0):
        return run(peer("usr/bin/mmcli"), *words, status=status, env=self.environment).stdout

    def read(self, *words):
        return json.loads(self.do("--output-json", *words, status=None) or "{}")

    def wait(self, condition, what):
        return self.process.wait_for(lambda: time.sleep(0.1) or condition(), what, 90)

    def wait_state(self, *states):
        self.wait(lambda: self.read("-m", "any").get("modem", {}).get("generic", {}).get("state")
                  in states, f"a modem that is {states}")


@pytest.mark.parametrize("protocol", PORTS)
def test_modem_manager(spawn, tmp, protocol):
    modem = SimulatedModem(spawn, tmp, "--protocol", protocol, "--pin", "4321")
    manager = Manager(spawn, tmp, modem, PORTS[protocol])
    try:
        use(manager, modem, protocol)
    finally:
        manager.process.popen.kill()


def use(manager, modem, protocol):
    manager.wait_state("locked")
    manager.do("-i", "any", "--pin=4321")
    manager.wait_state("disabled")
    manager.do("-m", "any", "--enable")
    manager.wait_state("registered")
    cellular = manager.read("-m", "any")["modem"]["3gpp"]
    assert (cellular["imei"], cellular["operator-code"]) == (IMEI, "00101")
    assert "Forbid" in manager.do("-m", "any", "--3gpp-scan", "--timeout=60")

    message = manager.do("-m", "any", f"--messaging-create-sms=number={FRIEND},text=Grüße").split()[-1]
    manager.do("-s", message, "--send")
    assert modem.query("sent 1")["text"] == "Grüße"
    modem.control(f"sms {FRIEND} Привет")
    received, = manager.wait(lambda: set(manager.read("-m", "any", "--messaging-list-sms")
                                         ["modem.messaging.sms"]) - {message}, "a message")
    assert "Привет" in manager.do("-s", received)

    call = manager.do("-m", "any", f"--voice-create-call=number={FRIEND}").split()[-1]
    manager.do("-o", call, "--start")
    modem.wait_calls("active")
    manager.do("-o", call, "--hangup")
    modem.wait_calls()

    modem.control("ussd notice Top up soon")
    manager.wait(lambda: "Top up soon" in manager.do("-m", "any", "--3gpp-ussd-status"), "a notice")
    # Over AT it sends USSD as hex whatever the character set, and has no data call without PPP.
    if protocol == "qmi":
        assert "alance" in manager.do("-m", "any", "--3gpp-ussd-initiate=*100#")
        manager.do("-m", "any", "--simple-connect=apn=internet,ip-type=ipv4")
        assert modem.query("state")["data"] == ["internet"]
        manager.do("-m", "any", "--simple-disconnect")
        modem.wait("state", data=[])
