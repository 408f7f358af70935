"""Runs under umockdev-wrapper for testbed.py: a request a line in, "ok" out."""

import json
import struct
import sys

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import GLib, UMockdev  # noqa: E402

testbed = UMockdev.Testbed.new()
handlers = []


def answer_ioctl(node, request, number):
    """Makes one ioctl on the node give a number."""

    def handle(handler, client):
        if client.get_request() != request:
            return False
        client.get_arg().resolve(0, 4).update(0, struct.pack("i", number))
        client.complete(0, 0)
        return True

    handlers.append(UMockdev.IoctlBase())
    handlers[-1].connect("handle-ioctl", handle)
    testbed.attach_ioctl(node, handlers[-1])


def serve(*_):
    line = sys.stdin.readline()
    if not line:
        loop.quit()
        return False
    name, *arguments = json.loads(line)
    (answer_ioctl if name == "answer_ioctl" else getattr(testbed, name))(*arguments)
    print("ok", flush=True)
    return True


loop = GLib.MainLoop()
GLib.io_add_watch(0, GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, serve)
print(testbed.get_root_dir(), flush=True)
loop.run()
