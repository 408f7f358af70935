"""A stand-in for logind on a private bus: it hands out sleep locks, and announces suspend."""

import os
from pathlib import Path

from gi.repository import Gio, GLib


def start_bus(spawn, address):
    spawn("dbus-daemon", "--session", "--nofork", "--print-address",
          f"--address={address}").wait_for_log(address)


class Logind:
    PLACE = "/org/freedesktop/login1", "org.freedesktop.login1.Manager"

    def __init__(self, address, owns_name=True):
        self.inhibitors = []
        self.lock = os.memfd_create("sleep-lock")
        flags = Gio.DBusConnectionFlags
        self.bus = Gio.DBusConnection.new_for_address_sync(
            address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION)
        self.bus.add_filter(self.inhibit)
        if owns_name:
            self.call_bus("RequestName", GLib.Variant("(su)", ("org.freedesktop.login1", 0)))

    def call_bus(self, method, arguments=None):
        self.bus.call_sync("org.freedesktop.DBus", "/", "org.freedesktop.DBus", method, arguments,
                           None, 0, -1)

    def inhibit(self, bus, message, incoming):
        if not incoming or message.get_member() != "Inhibit":
            return message
        self.inhibitors.append((message.get_sender(), *message.get_body().unpack()[::3]))
        reply, descriptors = message.new_method_reply(), Gio.UnixFDList()
        reply.set_body(GLib.Variant("(h)", (descriptors.append(self.lock),)))
        reply.set_unix_fd_list(descriptors)
        bus.send_message(reply, 0)
        return None

    def prepare_for_sleep(self, starting, destination=None):
        self.bus.emit_signal(destination, *self.PLACE, "PrepareForSleep",
                             GLib.Variant("(b)", (starting,)))
        self.call_bus("GetId")


def held_files(pid):
    return " ".join(os.path.realpath(link) for link in Path(f"/proc/{pid}/fd").iterdir())
