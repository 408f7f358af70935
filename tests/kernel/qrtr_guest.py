"""Runs inside the virtual machine of test_qrtr.py, and prints the name of each check that holds."""

import contextlib
import socket
import struct
import tempfile
from pathlib import Path

from rigs import ssc_wire as wire
from rigs.harness import spawner, wait_for
from rigs.ssc_rig import Rig

CONTROL_PORT = 0xFFFFFFFE
NEW_SERVER, NEW_LOOKUP = 4, 10


def tell_name_service(*words):
    link = socket.socket(socket.AF_QIPCRTR, socket.SOCK_DGRAM)
    link.settimeout(30)
    link.sendto(struct.pack("<5I", *words), (link.getsockname()[0], CONTROL_PORT))
    return link


def at_most_five_requests_are_unanswered(rig):
    with tell_name_service(NEW_SERVER, 400, 1, 0, 0) as server:
        def receive():
            datagram, source = server.recvfrom(2000)
            return receive() if source[1] == CONTROL_PORT else (datagram, source)

        def respond(datagram):
            server.sendto(wire.qmi(2, wire.parse_qmi(datagram)[1], 0x20, {2: bytes(4)}), client)

        datagram, client = receive()
        respond(datagram)
        found = wire.blob(1, b"registry") + wire.suid_field(2, bytes(16))
        server.sendto(wire.indication(wire.LOOKUP_SUID, [(wire.FOUND, 0, found)]), client)
        window = [receive()[0] for _ in range(5)]
        server.settimeout(0.3)
        with contextlib.suppress(TimeoutError):
            window.append(receive()[0])
        assert len(window) == 5
        server.settimeout(30)
        respond(window[1])
        assert [wire.parse_qmi(receive()[0])[1] for _ in range(2)] == [7, 8]
    rig.daemon.wait_for_log("went away")


def a_late_service_is_found(rig):
    rig.start_simulator()
    wait_for(lambda: "rgb" in rig.types(), "the last sensor")
    rig.accelerometer = rig.stream("accelerometer", "--rate", 25)
    assert 9 < sum(value**2 for value in rig.accelerometer.values(1)[0]) ** 0.5 < 10.5


def assert_resumes(rig, losses):
    rig.daemon.wait_for_log("the sensor core is up", losses + 1)
    assert rig.wait_for_streams("accel") == {"accel": "rate=25 batch_ms=0 wake=0"}
    rig.accelerometer.wait(len(rig.accelerometer.events()) + 3)
    assert f"restarts: {losses};" in rig.dump()


def streams_resume_after_a_restart(rig):
    rig.control("restart")
    assert_resumes(rig, 2)


def streams_resume_after_a_kill(rig):
    rig.simulator.kill()
    wait_for(lambda: not rig.sensors(), "the sensors to go")
    rig.start_simulator()
    assert_resumes(rig, 3)


def another_client_is_served_and_forgotten(rig):
    with tell_name_service(NEW_LOOKUP, 0, 0, 0, 0) as names:
        command, service, instance, *address = struct.unpack("<5I", names.recv(20))
    assert (command, service, instance) == (NEW_SERVER, 400, 1)
    client = wire.Client(tuple(address), socket.AF_QIPCRTR)
    (light,) = client.find("ambient_light")
    client.call(wire.request(light, wire.ENABLE))
    assert wire.unpack_floats(client.wait_for(light, [wire.SAMPLE])[0].payload[1])[0] == 320
    rig.wait_for_streams("accel", "ambient_light")
    client.socket.close()
    rig.wait_for_streams("accel")


def the_core_is_detected(rig):
    assert rig.daemon.stop() == 0
    rig.source = ()
    rig.start_daemon()
    wait_for(lambda: "accelerometer" in rig.types(), "the accelerometer")


CHECKS = [at_most_five_requests_are_unanswered, a_late_service_is_found,
          streams_resume_after_a_restart, streams_resume_after_a_kill,
          another_client_is_served_and_forgotten, the_core_is_detected]


def main():
    directory = Path(tempfile.mkdtemp())
    with spawner(directory) as spawn:
        rig = Rig(spawn, directory)
        rig.link, rig.source = ("--qrtr",), ("--source", "ssc")
        rig.start_daemon().daemon.wait_for_log("no sensor core (QRTR service 400) yet")
        for check in CHECKS:
            check(rig)
            print("holds:", check.__name__, flush=True)


if __name__ == "__main__":
    main()
