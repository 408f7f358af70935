"""The sensor service on a core that restarts without end, or while descriptors are lacking."""

import time

import pytest

from rigs import sensor_service as protocol
from rigs.endurance import assert_flat, spare_descriptors
from rigs.ssc_rig import Rig


@pytest.fixture
def rig(spawn, tmp):
    return Rig(spawn, tmp)


def subscribe(rig, *types):
    client = protocol.Client(rig.socket)
    handles = {client.find(name) for name in types}
    for handle in handles:
        assert client.call(protocol.SUBSCRIBE, handle, 5_000_000) == 0
    return client, handles


def wait_for_new_samples(client, handles):
    after, waiting = time.clock_gettime_ns(time.CLOCK_BOOTTIME), set(handles)
    while waiting:
        events = client.read()
        assert events, "the streams did not resume"
        waiting -= {event.sensor for event in events if event.type > 0 and event.time > after}


@pytest.mark.parametrize("spare", range(3))
def test_the_core_is_found_once_there_are_descriptors_again(rig, spare):
    client, handles = subscribe(rig.start_simulator().start_daemon(), "accelerometer")
    rig.control("crash")
    rig.daemon.wait_for_log("went away")
    with spare_descriptors(rig.daemon.pid, spare):
        rig.control("restart")
        rig.daemon.wait_for(lambda: "Too many open files" in rig.daemon.log() or rig.streams(),
                            "the service to connect, or to say why it cannot", 5)
    wait_for_new_samples(client, handles)


@pytest.mark.plain
def test_a_thousand_restarts_of_the_dsp(rig):
    client, handles = subscribe(rig.start_simulator().start_daemon(), "accelerometer", "gyroscope")

    def restart():
        rig.control("restart")
        wait_for_new_samples(client, handles)

    assert_flat(rig.daemon.pid, restart)
