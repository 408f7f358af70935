"""The simulator as other clients than ours see it."""

import pytest

from rigs import ssc_wire as wire
from rigs.harness import run
from rigs.ssc_rig import Rig
from rigs.ssc_wire import LOOKUP_SUID, SAMPLE, fixed, request


@pytest.fixture
def rig(spawn, tmp):
    return Rig(spawn, tmp).start_simulator()


def test_libsscs_requests_are_answered(rig, data):
    lines = data("ssc/libssc-requests.txt").read_text().splitlines()
    datagrams = [bytes.fromhex(line[4:]) for line in lines if line.startswith("qmi ")]
    client, found = wire.Client(rig.core_path), None
    assert len(datagrams) == 30
    for datagram in datagrams:
        asked = wire.parse_request(datagram)
        assert client.call(datagram) == (0, 0)
        if asked.id == wire.LOOK_UP:
            found = client.wait_for(LOOKUP_SUID, [wire.FOUND])[0].payload
            assert found[1] == asked.payload[1] and len(found[2]) == 1
            continue
        assert asked.suid == wire.parse_suid(found[2][0])
        if asked.id == wire.GET_ATTRIBUTES:
            listed = client.wait_for(asked.suid, [wire.ATTRIBUTES])[0].payload[1]
            table = {each[1][0]: each[2][0] for each in map(wire.fields, listed)}
            assert {0, 1, 2, 3, 4, 5, 16} <= set(table) and 20 not in table
            assert table[2] == wire.value_list([found[1][0].decode()])
        elif asked.id == wire.DISABLE:
            assert rig.streams() == {}
        else:
            assert client.wait_for(asked.suid, [SAMPLE, 769])[0].payload[1]
            rate = 25 if asked.id == wire.ENABLE_RATE else 0
            assert rig.streams() == {found[1][0].decode(): f"rate={rate} batch_ms=0 wake=1"}


def test_a_flush_ends_behind_the_batch(rig):
    client = wire.Client(rig.core_path)
    (accel,), (pressure,) = client.find("accel"), client.find("pressure")
    client.call(request(accel, wire.ENABLE_RATE, fixed(1, "f", 400), 60 * 10**6, large=False))
    client.call(request(pressure, wire.ENABLE_RATE, fixed(1, "f", 5), large=False))
    client.wait_for(pressure, [SAMPLE])
    client.call(request(accel, wire.FLUSH, large=False))

    events = []
    while not events or events[-1].id != wire.FLUSHED:
        datagram = client.receive()
        assert len(datagram) <= 1023 and wire.parse_qmi(datagram)[2] == 0x21
        events += [event for event in wire.parse_events(datagram) if event.suid == accel]
    assert len(events) > 20
    assert {b.ticks - a.ticks for a, b in zip(events, events[1:-1])} == {48000}


def test_wrong_requests_get_errors(rig):
    client = wire.Client(rig.core_path)
    (accel,) = client.find("accel")
    assert client.call(wire.qmi(0, 5, 0x20, {1: wire.counted(b"\x0a\x7f")})) == (1, 1)
    assert client.call(wire.qmi(0, 6, 0x33, {})) == (1, 94)
    for suid, message, payload, error in [(accel, wire.FLUSH, None, 2),
                                          (accel, wire.ENABLE, None, 3),
                                          (bytes(16), wire.GET_ATTRIBUTES, None, 3),
                                          (accel, wire.ENABLE_RATE, fixed(1, "f", -1), 5)]:
        assert client.call(request(suid, message, payload)) == (0, 0)
        assert client.wait_for(suid, [wire.ERROR])[0].payload == {1: [error]}


def test_a_burst_outlasts_the_short_queue_of_an_unconnected_client(rig):
    client = wire.Client(rig.core_path)
    (accel,) = client.find("accel")
    for i in range(100):
        rig.control(f"event accel 2000 08{i:02x}")
    assert [client.wait_for(accel, [2000])[0].payload[1][0] for _ in range(100)] == list(range(100))


@pytest.mark.parametrize("line, message", [("pose 1 2", "usage: pose"), ("light", "usage: light"),
                                           ("set humidity 3", "no sensor of the data type"),
                                           ("set accel 1 2 3", "no value to set")])
def test_wrong_commands_are_explained(rig, line, message):
    with pytest.raises(AssertionError, match=message):
        rig.control(line)


def test_misuse_is_explained(tmp):
    def refusal(*options, status=2):
        return run("handset-sim", "ssc", *options, status=status).stderr

    link = "--socket", tmp / "core"
    (tmp / "empty.csv").write_text("t,ax,ay,az\n")
    assert "--socket PATH or --qrtr" in refusal()
    assert "'acel' is no data type; they are: registry" in refusal(*link, "--sensors", "acel")
    assert "needs --recording" in refusal(*link, "--speed", 2)
    assert "empty.csv" in refusal(*link, "--recording", tmp / "empty.csv", status=1)
    assert not (tmp / "core").exists()
