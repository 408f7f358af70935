"""Bytes written from the manual, given to `handset decode smgr`, the simulator and the driver."""

import socket
import struct

import pytest
from pytest import approx

from rigs.harness import run, run_json, wait_for
from rigs.smgr_rig import Q16, description, indication, message, text

ACCELEROMETER_AT_50_HZ = ("00 0100 2100 1b00 01 0100 01 02 0100 01 03 0400 00003200"
                          "04 0900 01 00 00 0300 3200 0100")
REAL_REFUSAL = "02 0100 0400 0700 02 0400 0100 1100"


def decode(data):
    return run_json("handset", "decode", "smgr", data if isinstance(data, str) else data.hex())[0]


def test_requests_and_results_are_decoded():
    found = decode(ACCELEROMETER_AT_50_HZ)
    assert (found["report"], found["action"], found["report_rate_hz"]) == (1, "add", 50)
    assert found["items"] == [{"sensor": 0, "data_type": 0, "meaning": "accel", "rate_hz": 50}]
    for data, error in (REAL_REFUSAL, 17), (message(2, 1, 0x21, {2: b"\1\5"}), 5):
        assert (decode(data)["result"], decode(data)["error"]) == ("failure", error)
    found = decode(message(2, 1, 4, {2: bytes(2), 3: b"\x10\4", 4: b"\2\0ab"}))
    assert (found["result"], found["group"], found["data"]) == ("success", 1040, "6162")
    named = run_json("handset", "decode", "qmi", "--service", "smgr", ACCELEROMETER_AT_50_HZ)
    assert named[0]["action"] == "add"


def test_samples_are_named_by_the_list_before_them():
    lines = [message(2, 1, 5, {2: bytes(2), 3: b"\1\7" + text(b"MAG")}),
             message(2, 2, 6, {2: bytes(2), 3: b"\1" + description(7, 0, b"AK\xff\n", 50),
                               0x13: struct.pack("<BBHH", 1, 2, 10, 50)}),
             indication(7, 0, 51775112, (Q16 // 4, Q16 // 2, Q16)),
             indication(0x28, 1, 0, (720896, 30, 0))]
    _, described, field, light = run_json("handset", "decode", "smgr", "-",
                                          input="".join(line.hex() + "\n" for line in lines))
    assert described["descriptions"] == [{
        "sensor": 7, "data_type": 0, "meaning": "mag", "name": "AK??", "vendor": "Vendor",
        "max_rate_hz": 50, "current_ua": 180, "range": 20, "resolution": 0.25,
        "rates_hz": [10, 50]}]
    assert (field["ticks"], field["samples"][0]["values"]) == (51775112, [50, 25, -100])
    assert light["samples"] == [{"raw": [720896, 30, 0], "values": [11]}]


@pytest.mark.parametrize("data, cause", [
    (message(2, 1, 5, {2: bytes(2), 3: b"\2\0\1A"}), "shorter than its counts"),
    (message(2, 1, 5, {2: bytes(3)}), "neither two nor four bytes"),
    (message(0, 1, 0x20, {}), "handset decode qmi"),
])
def test_what_cannot_be_decoded_gives_the_cause(data, cause):
    assert cause in run("handset", "decode", "smgr", data.hex(), status=1).stderr


def test_the_simulator_refuses_and_stops_answering_as_a_fairphone_3_does(rig):
    rig.start_simulator("--without", "proximity")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.settimeout(30)
        link.bind("")
        link.connect(str(rig.core_path))

        def add(data_type):
            item = struct.pack("<BBBHHH", 1, 0x28, data_type, 3, 5, 1)
            return message(0, 1, 0x21, {1: b"\1", 2: b"\1", 3: struct.pack("<I", 5 * Q16), 4: item})

        link.send(message(0, 1, 4, {}))
        assert link.recv(999) == bytes.fromhex(REAL_REFUSAL)
        link.send(add(0))
        assert bytes.fromhex("02 0200 01 05") in link.recv(999)
        for request in add(1), message(0, 1, 0x21, {1: b"\1", 2: b"\2", 3: bytes(4), 4: b"\0"}):
            link.send(request)
        rig.simulator.wait_for_log("is now ignored")
        link.send(add(1))
        assert not rig.streams()


def test_the_driver_goes_by_kinds_and_outlives_bad_descriptions(rig, spawn):
    listed = [(3, b"HEART_RATE"), (1, b"GYRO"), (2, b"MAG"), (9, b"ACCEL"), (9, b"ACCEL")]
    answers = {3: {2: bytes(2), 3: b"\1" + description(3, 0, b"pulse", 1)},
               1: {2: b"\1\5"},
               2: {2: bytes(2), 3: b"\2" + description(2, 0, b"cut", 50)},
               9: {2: bytes(4), 3: b"\1" + description(9, 0, b"good", 100), 0x13: b"\1\7"}}
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.settimeout(30)
        link.bind(str(rig.core_path))
        daemon = spawn("handset-sensord", "--socket", rig.socket, *rig.source, "--state-dir",
                       rig.directory / "state")

        def answer(tlvs_for):
            request, client = link.recvfrom(999)
            link.sendto(message(2, *struct.unpack_from("<HH", request, 1), tlvs_for(request)),
                        client)
            return request, client

        entries = b"".join(bytes([number]) + text(kind) for number, kind in listed)
        answer(lambda request: {2: bytes(2), 3: bytes([len(listed)]) + entries})
        for _ in listed:
            answer(lambda request: answers[request[-1]])
        daemon.wait_for_log("ready")
        assert wait_for(lambda: [each["id"] for each in rig.sensors()]) == ["smgr:accel:9"]
        assert "refused to describe its GYRO: error 5" in daemon.log()
        assert "dropped a malformed description" in daemon.log()

        stream = rig.stream("accelerometer", "--rate", 50)
        request, client = answer(lambda request: {2: bytes(2)})
        expected = ACCELEROMETER_AT_50_HZ.replace("01 00 00 0300", "01 09 00 0300")
        assert request[3:] == bytes.fromhex(expected)[3:]
        link.sendto(indication(9, 0, 1, (Q16, 2 * Q16, 3 * Q16)), client)
        assert stream.values(1) == [approx([2, 1, -3])]
