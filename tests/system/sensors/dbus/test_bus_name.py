"""The socket is served while the name on the bus cannot be had."""

import contextlib
import os

import pytest
from gi.repository import GLib

from rigs.desktop_bus import NAME, Bus, Client
from rigs.harness import BUILD, run_json

DENY = f'<policy context="mandatory"><deny own="{NAME}"/></policy></busconfig>'


@pytest.fixture
def serve(tmp, spawn):
    """Starts the service, as a service manager does if `activated`, and reads a sample from it."""

    def start(bus, activated):
        (tmp / "still.csv").write_text("t,ax,ay,az\n0,0,9.75,0\n0.02,0,9.75,0\n")
        socket = tmp / "sensors"
        manager = ["systemd-socket-activate", "--seqpacket", "--listen", socket]
        for name in "DBUS_SYSTEM_BUS_ADDRESS", "ASAN_OPTIONS", "UBSAN_OPTIONS":
            manager += ["--setenv", name]
        command = [BUILD / "handset-sensord", "--socket", socket, "--state-dir", tmp / "state"]
        command += ["--source", f"replay:{tmp / 'still.csv'}", "--dbus"]
        service = spawn(*(manager if activated else []), *command, env=os.environ | bus.environment)
        service.wait_for_log("Listening on" if activated else "ready on")
        stream = ("stream", "accelerometer", "--count", 1)
        samples = run_json("handset", "sensors", "--socket", socket, *stream)
        assert samples[-1]["values"] == [0, 9.75, 0]
        service.wait_for_log("serving the socket alone")
        return service

    return start


def assert_it_takes_the_name(service, client):
    client.wait_for_service()
    assert client.get("HasAccelerometer")
    assert service.stop() == 0


def test_a_refused_name_is_taken_once_the_policy_allows_it(tmp, spawn, serve):
    bus = Bus(tmp)
    allowing = (tmp / "bus.conf").read_text()
    (tmp / "bus.conf").write_text(allowing.replace("</busconfig>", DENY))
    spawn(*bus.command).wait_for_log("guid=")
    service = serve(bus, activated=False)
    assert f"cannot take the name {NAME}" in service.log()

    (tmp / "bus.conf").write_text(allowing)
    with contextlib.closing(Client(bus)) as client:
        client.ask_bus("ReloadConfig")
        assert_it_takes_the_name(service, client)
    assert service.log().count("cannot take") == 1


def test_under_a_service_manager_it_waits_for_the_bus(tmp, spawn, serve):
    bus = Bus(tmp)
    service = serve(bus, activated=True)
    spawn(*bus.command).wait_for_log("guid=")
    with contextlib.closing(Client(bus)) as client:
        assert_it_takes_the_name(service, client)


def test_under_a_service_manager_it_waits_for_another_owner_to_end(tmp, spawn, serve):
    bus = Bus(tmp)
    spawn(*bus.command).wait_for_log("guid=")
    with contextlib.closing(Client(bus)) as client, contextlib.closing(Client(bus)) as owner:
        daemon, request = "org.freedesktop.DBus", GLib.Variant("(su)", (NAME, 0))
        owner.connection.call_sync(daemon, "/", daemon, "RequestName", request, None, 0, -1, None)
        service = serve(bus, activated=True)
        service.wait_for_log("waiting for it to end")
        owner.ask_bus("ReleaseName", NAME)
        assert_it_takes_the_name(service, client)
