"""The source hal: over a module that hangs and fails."""

import os

import pytest

from rigs.driver_service import Service
from rigs.harness import BUILD, wait_for

MOCK = "hal:accelerometer:1"


@pytest.fixture
def start(spawn, tmp):
    """Beside the module runs a second source, which must never be held up."""
    spawn("handset-sim", "ssc", "--socket", tmp / "ssc").wait_for_log("ready")
    return lambda: Service(tmp, spawn, "--source", f"hal:{BUILD}/libmock-hal.so", "--source",
                           f"ssc:{tmp}/ssc", env=os.environ | {"MOCK_FAULTS": str(tmp)})


def check_the_other_source(service):
    assert len(service.read("gyroscope", "--rate", 100, count=5)) == 5


@pytest.mark.parametrize("call", ["activate", "batch"])
def test_a_call_that_hangs_holds_up_no_other_source(tmp, start, call):
    service = start()
    wait_for(lambda: MOCK in service.sensors())
    (tmp / call).touch()
    stream = service.stream(MOCK)
    wait_for((tmp / f"{call}.waits").exists)
    check_the_other_source(service)
    (tmp / call).unlink()
    stream.wait_for_values(0, 0, 9.75)
    assert service.process.stop() == 0
    assert not (tmp / "active").exists()


def test_a_module_that_is_slow_to_open_joins_later(tmp, start):
    (tmp / "open").touch()
    service = start()
    check_the_other_source(service)
    assert MOCK not in service.sensors()
    (tmp / "open").unlink()
    wait_for(lambda: MOCK in service.sensors())
    assert service.values(MOCK) == [0, 0, 9.75]


def test_a_module_that_hangs_for_good_does_not_keep_the_service_from_ending(tmp, start):
    service = start()
    wait_for(lambda: MOCK in service.sensors())
    (tmp / "activate").touch()
    service.stream(MOCK)
    wait_for((tmp / "activate.waits").exists)
    assert service.process.stop() == 0
    assert "the HAL module hangs" in service.process.log()


@pytest.mark.parametrize("fault, message", [("poll", "poll failed"),
                                            ("refuse", "cannot start its sensor 1")])
def test_a_stream_outlasts_a_failure(tmp, start, fault, message):
    service = start()
    wait_for(lambda: MOCK in service.sensors())
    (tmp / fault).touch()
    stream = service.stream(MOCK)
    service.process.wait_for_log(f"{message}: Resource temporarily unavailable; trying again")
    assert MOCK in service.sensors() and not stream.events()
    (tmp / fault).unlink()
    stream.wait_for_values(0, 0, 9.75)


def test_a_flush_that_the_module_refuses_is_answered_at_once(tmp, start):
    service = start()
    wait_for(lambda: MOCK in service.sensors())
    service.batch(MOCK)()
    assert "did not answer" not in service.process.log()
