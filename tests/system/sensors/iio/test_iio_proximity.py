"""Proximity sensors: near levels, how they are found, and interrupts."""

import json
import os
import subprocess

import pytest

from rigs.harness import run, wait_for
from rigs.iio_chips import FALLING, LIGHT, PROXIMITY, RISING, event, wait_for_file


def test_near_levels_and_their_hysteresis(bed, serve, tmp):
    chip = bed.add({"name": "a", "in_proximity0_raw": 99, "in_proximity_nearlevel": 100})
    bed.add({"name": "b", "in_proximity_raw": 50, "nearlevel": 99}, {"PROXIMITY_NEAR_LEVEL": "9"})
    bed.add({"name": "c", "in_proximity_raw": 50}, {"PROXIMITY_NEAR_LEVEL": "9"})
    bed.add({"name": "d", "in_proximity_raw": 50, "in_proximity_nearlevel": 0})
    (tmp / "conf").write_text("[iio:c:proximity]\nnear_level = 60\n")
    service = serve("--config", tmp / "conf")

    assert (service.values("iio:b:proximity"), service.values("iio:c:proximity")) == ([0], [5])
    assert "iio:d:proximity" not in service.sensors()
    assert "d: the proximity sensor is not used" in service.process.log()
    stream = service.stream("iio:a:proximity")
    stream.wait_for_values(5)
    for raw, distance in (100, 0), (90, 0), (89, 5):
        chip["in_proximity0_raw"] = raw
        wait_for(lambda: service.values("iio:a:proximity_raw") == [raw], "the raw count")
        stream.wait_for_values(distance)
    assert len(stream.events()) == 3


def test_thresholds_follow_the_reading(bed, serve):
    files = {"name": "stk", "in_proximity_raw": 5, "in_proximity_nearlevel": 200}
    files |= {"in_proximity_scale": 0.1, "in_illuminance_raw": 1000, "in_illuminance_scale": 0.1}
    for channel in "proximity", "illuminance":
        for name in "rising_value", "falling_value", "either_en":
            files[f"events/in_{channel}_thresh_{name}"] = 0
    chip = bed.add(files)
    events, interrupt = bed.interrupts(chip)
    stream = serve(pass_fds=[events]).stream("proximity", "light")

    def wait_for_window(channel, low, high):
        wait_for_file(chip, f"events/in_{channel}_thresh_either_en", "1")
        wait_for_file(chip, f"events/in_{channel}_thresh_falling_value", str(low))
        wait_for_file(chip, f"events/in_{channel}_thresh_rising_value", str(high))

    wait_for_window("proximity", 0, 199)
    wait_for_window("illuminance", 950, 1051)
    chip["in_proximity_raw"], chip["in_illuminance_raw"] = 300, 20
    os.write(interrupt, bytes(16))
    stream.wait_for_values(0, kind="proximity")
    stream.wait_for_values(2, kind="light")
    wait_for_window("proximity", 180, 65535)
    wait_for_window("illuminance", 19, 22)
    stream.stop()
    wait_for_file(chip, "events/in_proximity_thresh_either_en", "0")
    wait_for_file(chip, "events/in_proximity_thresh_rising_value", "0")


@pytest.mark.parametrize("raw, limit", [("3.000000000", "159"), ("3", "9")])
def test_a_driver_that_divides_its_reading_gets_thresholds_in_counts(bed, serve, raw, limit):
    files = {"name": "vcnl4000", "in_proximity_raw": raw, "in_proximity_nearlevel": 10}
    for name in "rising_value", "falling_value", "rising_en", "falling_en":
        files[f"events/in_proximity_thresh_{name}"] = 0
    chip = bed.add(files)
    serve(pass_fds=bed.interrupts(chip)[:1]).stream("proximity").wait_for_values(5)
    wait_for_file(chip, "events/in_proximity_thresh_rising_value", limit)
    assert chip["events/in_proximity_thresh_falling_en"] == "1"


def test_a_sensor_that_has_only_events(bed, serve):
    chip = bed.add({"name": "gp2ap002", "events/in_proximity_thresh_either_en": 0})
    events, interrupt = bed.interrupts(chip)
    service = serve(pass_fds=[events])
    assert list(service.sensors()) == ["iio:gp2ap002:proximity"]
    stream = service.stream("proximity")
    stream.wait_for_values(5)
    assert chip["events/in_proximity_thresh_either_en"] == "1"
    os.write(interrupt, event(PROXIMITY, RISING) + event(LIGHT, FALLING))
    stream.wait_for_values(0)
    os.write(interrupt, event(PROXIMITY, FALLING))
    stream.wait_for_values(5)
    assert len(stream.events()) == 3
    stream.stop()
    wait_for_file(chip, "events/in_proximity_thresh_either_en", "0")
    assert "decides by itself" in run(*service.command("calibrate", "proximity"), status=1).stderr


@pytest.mark.parametrize("first, second, level", [(3, 399, 40), (65535, 200, 3630)])
def test_calibration_finds_a_level_and_saves_it(bed, serve, spawn, tmp, first, second, level):
    """The second sensor is covered when the command starts, and has much crosstalk."""
    bed.board("acme,phone[1]", "acme,soc")
    chip = bed.add({"name": "stk 3310", "in_proximity_raw": first, "in_proximity_scale": 0.1})
    (tmp / "conf").touch()
    service = serve("--config", tmp / "conf")
    assert "calibrate proximity --save" in service.process.log()

    command = service.command("calibrate", "proximity", "--json", "--save", "--config")
    guide = spawn(*command, tmp / "conf", env=bed.environment, stdout=subprocess.PIPE)
    guide.wait_for_log("2. Hold")
    chip["in_proximity_raw"] = second
    found = json.loads(guide.popen.communicate(timeout=30)[0])["proximity"]
    assert (found["uncovered"], found["covered"]) == (min(first, second), max(first, second))
    assert found["near_level"] == level
    assert found["quirk"].splitlines()[1:] == [
        "match_board = acme,phone?1?",
        "match_chip = stk?3310",
        "match_sensor = proximity",
        f"near_level = {level}",
    ]
    assert [file.read_text() for file in (tmp / "quirks").iterdir()] == [found["quirk"]]

    service.process.stop()
    stream = serve("--config", tmp / "conf").stream("proximity")
    for raw, distance in (level, 0), (min(first, second), 5):
        chip["in_proximity_raw"] = raw
        stream.wait_for_values(distance)


def test_calibration_that_cannot_succeed_says_why(bed, serve):
    service = serve()
    calibrate = service.command("calibrate", "proximity", "--seconds", 3)
    assert "has no proximity sensor" in run(*calibrate, status=1).stderr
    bed.proximity().announce()
    wait_for(service.sensors, "the sensor")
    result = run(*calibrate, status=1)
    assert "did not tell covered from uncovered (0) within 3 s" in result.stderr
    assert not result.stdout
    result = run(*service.command("calibrate", "--save"), status=2)
    assert "--save is for proximity" in result.stderr
