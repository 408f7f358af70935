"""The kernels of old Android phones, which lack CLOCK_BOOTTIME for timers or altogether."""

import os

import pytest

from rigs.driver_service import Service
from rigs.harness import BUILD, control, run_json


@pytest.mark.parametrize("version", ["3_4", "2_6"])
def test_the_service_the_simulator_and_a_client_run(spawn, tmp, version):
    old = os.environ | {"LD_PRELOAD": str(BUILD / "libold-kernel.so"), f"OLD_KERNEL_{version}": "1"}
    spawn("handset-sim", "ssc", "--socket", tmp / "ssc", "--control", tmp / "control",
          env=old).wait_for_log("ready")
    control(tmp / "control", "pose upright")
    service = Service(tmp, spawn, "--source", f"ssc:{tmp}/ssc", env=old)
    events = run_json(*service.command("stream", "gravity", "--rate", 50, "--count", 20), env=old)
    assert events[-1]["values"] == pytest.approx([0, 9.81, 0], abs=0.1)
    assert (events[-1]["t"] - events[0]["t"]) / 19 == pytest.approx(20e6, rel=0.2)
