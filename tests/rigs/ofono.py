"""Debian's ofonod on a private bus, with its fixed paths in a private mount namespace.

Tests that use it need root. Start it after the modem or rild, so that it is stopped first.
"""

import os

import pytest

from rigs.harness import peer, wait_for
from rigs.phone import rild_socket

OFONOD = peer("usr/sbin/ofonod")

try:
    from gi.repository import Gio, GLib
except ImportError:
    OFONOD = None

needs_ofono = pytest.mark.skipif(not OFONOD, reason="needs the packages ofono and python3-gi")

BUS_CONFIG = """<busconfig><listen>unix:path={path}</listen><auth>EXTERNAL</auth>
<policy context="default"><allow user="*"/><allow own="*"/>
<allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""

# $1 becomes /dev, so the sockets in $1/socket appear where the RIL plugin looks for them.
ISOLATE = """
for node in null urandom; do touch "$1/$node"; mount --bind "/dev/$node" "$1/$node"; done
mount --rbind "$1" /dev
mount -t tmpfs none /var/lib
mkdir /var/lib/ofono
shift
exec "$@"
"""


class OfonoError(Exception):
    """A D-Bus error; the text holds its name."""


def variant(value):
    if isinstance(value, GLib.Variant):
        return value
    return GLib.Variant({bool: "b", str: "s", int: "u"}[type(value)], value)


class Ofono:
    """One ofonod with one modem. Interfaces are named without "org.ofono."."""

    def __init__(self, spawn, tmp, modem, plugins, environment):
        self.modem = modem
        self.signals = []
        address = f"unix:path={tmp}/bus"
        (tmp / "bus.conf").write_text(BUS_CONFIG.format(path=tmp / "bus"))
        bus = spawn("dbus-daemon", "--nofork", "--print-address", f"--config-file={tmp}/bus.conf")
        bus.wait_for_log(address)
        self.connect(address)

        isolated = ["unshare", "--mount", "sh", "-ec", ISOLATE, "sh", rild_socket(tmp).parents[1]]
        environment = os.environ | environment | {"DBUS_SYSTEM_BUS_ADDRESS": address}
        self.process = spawn(*isolated, OFONOD, "-n", "-p", plugins, env=environment)
        self.process.wait_for(self.properties_or_nothing, f"oFono's modem {modem}")

    @classmethod
    def ril(cls, spawn, tmp):
        """With the RIL plugin, as a client of rild_socket(tmp)."""
        environment = {"OFONO_RIL_DEVICE": "ril", "OFONO_RIL_TRACE": "1"}
        return cls(spawn, tmp, "/ril_0", "ril,rildev,rilmodem", environment)

    @classmethod
    def phonesim(cls, spawn, tmp, port, **settings):
        """With the phonesim plugin, as an AT client of a loopback port."""
        settings |= {"Address": "127.0.0.1", "Port": port}
        config = tmp / "phonesim.conf"
        config.write_text("[sim]\n" + "".join(f"{k}={v}\n" for k, v in settings.items()))
        environment = {"OFONO_PHONESIM_CONFIG": str(config), "OFONO_AT_DEBUG": "1"}
        return cls(spawn, tmp, "/sim", "phonesim,atmodem,calypsomodem", environment)

    def connect(self, address):
        def keep(bus, sender, path, interface, member, values):
            self.signals.append((f"{interface}.{member}", path, values.unpack()))

        flags = Gio.DBusConnectionFlags
        self.bus = Gio.DBusConnection.new_for_address_sync(
            address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None
        )
        self.bus.signal_subscribe(None, None, None, None, None, Gio.DBusSignalFlags.NONE, keep)

    def call(self, method, *arguments, path=None):
        """call("VoiceCallManager.Dial", "112", ""). Several results come as a tuple."""
        interface, member = f"org.ofono.{method}".rsplit(".", 1)
        values = GLib.Variant.new_tuple(*map(variant, arguments))
        target = ("org.ofono", path or self.modem, interface, member)
        try:
            reply = self.bus.call_sync(*target, values, None, Gio.DBusCallFlags.NONE, 60000, None)
        except GLib.Error as error:
            raise OfonoError(f"{method}: {error.message}") from None
        results = reply.unpack()
        return results[0] if len(results) == 1 else results

    def properties(self, interface, path=None):
        return self.call(f"{interface}.GetProperties", path=path)

    def properties_or_nothing(self, interface="Modem", path=None):
        try:
            return self.properties(interface, path)
        except OfonoError:
            return {}

    def set(self, interface, name, value, path=None):
        self.call(f"{interface}.SetProperty", name, GLib.Variant("v", variant(value)), path=path)

    def wait_interface(self, interface):
        self.process.wait_for(
            lambda: f"org.ofono.{interface}" in self.properties("Modem")["Interfaces"], interface
        )

    def wait_property(self, interface, name, value, path=None):
        """Also waits for the interface to appear."""
        self.process.wait_for(
            lambda: self.properties_or_nothing(interface, path).get(name) == value,
            f"{interface}.{name} to be {value!r}",
        )

    def wait_signal(self, name, path=None):
        """Takes the oldest unclaimed signal "Interface.Member", and returns its arguments."""

        def take():
            while GLib.MainContext.default().iteration(False):
                pass
            for signal in self.signals:
                if signal[0] == f"org.ofono.{name}" and path in (None, signal[1]):
                    self.signals.remove(signal)
                    return signal
            return None

        return wait_for(take, f"the signal {name}")[2]
