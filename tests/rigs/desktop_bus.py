"""A private system bus with Handset's policy, and clients of net.hadess.SensorProxy on it."""

import time
from pathlib import Path
from typing import Any

from gi.repository import Gio, GLib  # type: ignore[import]

from rigs.harness import ROOT, peer, wait_for

NAME = "net.hadess.SensorProxy"
PATH = "/net/hadess/SensorProxy"
PROPERTIES = "org.freedesktop.DBus.Properties"
PEER_DAEMON = peer("usr/sbin/iio-sensor-proxy", "usr/libexec/iio-sensor-proxy")
MONITOR = peer("usr/bin/monitor-sensor")

# As strict as a real system bus, except that whoever runs the tests may own names.
CONFIGURATION = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/>
    <deny own="*"/>
    <deny send_type="method_call"/>
    <allow send_type="signal"/>
    <allow send_requested_reply="true" send_type="method_return"/>
    <allow send_requested_reply="true" send_type="error"/>
    <allow receive_sender="*"/>
    <allow send_destination="org.freedesktop.DBus"/>
    <allow send_destination="org.freedesktop.PolicyKit1"/>
    <allow own="org.freedesktop.PolicyKit1"/>
  </policy>
  <policy user="{user}"><allow own="net.hadess.SensorProxy"/></policy>
  <include>{policy}</include>
</busconfig>"""


class Bus:
    def __init__(self, directory: Path, name: str = "bus") -> None:
        self.socket = directory / name
        self.address = f"unix:path={self.socket}"
        self.environment = {"DBUS_SYSTEM_BUS_ADDRESS": self.address}
        configuration = directory / f"{name}.conf"
        policy = ROOT / "data/dbus/handset-sensord.conf"
        user = directory.stat().st_uid
        configuration.write_text(CONFIGURATION.format(socket=self.socket, policy=policy, user=user))
        self.command = ["dbus-daemon", "--nofork", "--print-address"]
        self.command += ["--config-file", str(configuration)]


class Client:
    """Keeps every PropertiesChanged that reaches it, and the values that they add up to."""

    def __init__(self, bus: Bus) -> None:
        flags = Gio.DBusConnectionFlags
        self.connection = Gio.DBusConnection.new_for_address_sync(
            bus.address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None
        )
        self.name = self.connection.get_unique_name()
        self.signals: list[tuple[float, dict[str, Any]]] = []
        self.heard: dict[str, Any] = {}
        self.connection.add_filter(self.take_message)
        self.ask_bus("AddMatch", f"type='signal',sender='{NAME}'")

    def take_message(self, connection: Any, message: Any, incoming: bool) -> Any:
        if incoming and message.get_member() == "PropertiesChanged":
            changes = message.get_body().unpack()[1]
            self.signals.append((time.monotonic(), changes))
            self.heard.update(changes)
        return message

    def send(self, target: str, path: str, interface: str, method: str, *texts: str) -> Any:
        arguments = GLib.Variant(f"({'s' * len(texts)})", texts)
        return self.connection.call_sync(
            target, path, interface, method, arguments, None, 0, 30000, None
        ).unpack()

    def ask_bus(self, method: str, *texts: str) -> Any:
        return self.send("org.freedesktop.DBus", "/", "org.freedesktop.DBus", method, *texts)

    def wait_for_service(self) -> None:
        wait_for(lambda: bool(self.ask_bus("NameHasOwner", NAME)[0]), NAME)

    @staticmethod
    def locate(member: str) -> tuple[str, str]:
        return (f"{PATH}/Compass", f"{NAME}.Compass") if "Compass" in member else (PATH, NAME)

    def call(self, method: str) -> None:
        self.send(NAME, *self.locate(method), method)

    def call_without_waiting(self, method: str) -> None:
        message = Gio.DBusMessage.new_method_call(NAME, *self.locate(method), method)
        self.connection.send_message(message, 0)
        self.connection.flush_sync(None)

    def get(self, name: str) -> Any:
        path, interface = self.locate(name)
        return self.send(NAME, path, PROPERTIES, "Get", interface, name)[0]

    def wait_to_hear(self, name: str, value: object) -> None:
        wait_for(lambda: self.heard.get(name) == value, f"{name} to be {value}")

    def close(self) -> None:
        if not self.connection.is_closed():
            self.connection.close_sync(None)
