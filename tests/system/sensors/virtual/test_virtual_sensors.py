"""The virtual sensors, `calibrate` and `orient`, against a service that replays a recording."""

import os
import pty

import pytest

from rigs.harness import run, run_json, wait_for
from rigs.moving_phone import MovingPhone
from rigs.sensor_service import start_service
from rigs.testbed import Testbed

OFFSET, BIAS, HARD_IRON = (0.3, -0.2, 0.4), (0.05, -0.08, 0.02), (60, -300, 410)
QUARTER_TURN = ((0, 1, 0), (-1, 0, 0), (0, 0, 1))


@pytest.fixture
def serve(spawn, tmp, monkeypatch):
    monkeypatch.setenv("HANDSET_SOCKET", str(tmp / "sensors"))

    def start(phone, configuration="", columns=10, speed=200):
        (tmp / "conf").write_text(f"[replay]\nspeed = {speed}\n{configuration}")
        source = f"replay:{phone.save(tmp / 'phone.csv', columns)}"
        return start_service(spawn, tmp, "--source", source, "--config", tmp / "conf")

    return start


def sensors(*arguments, **options):
    return run("handset", "sensors", *arguments, **options)


def results(*arguments):
    return run_json("handset", "sensors", *arguments)


def test_raw_sensors_give_a_heading_and_after_a_restart_at_once(serve, tmp):
    phone = MovingPhone(bias=BIAS, hard_iron=HARD_IRON).rest(5).tumble(40).turn(z=-70).rest(5)
    service = serve(phone, speed=50)
    last = results("stream", "heading", "--rate", 1, "--count", 50)[-1]
    assert last["values"][0] == pytest.approx(70, abs=3)
    assert last["accuracy"] >= 2
    wait_for(lambda: list((tmp / "state").glob("replay-magnetic-field-*.calibration")))
    assert "Fusion state:" in sensors("dump").stdout
    assert service.stop() == 0

    serve(MovingPhone(bias=BIAS, hard_iron=HARD_IRON).turn(z=-30).rest(2))
    last = results("stream", "heading", "--rate", 1, "--count", 3)[-1]
    assert last["values"][0] == pytest.approx(30, abs=4)


def test_the_first_row_has_a_rotation_vector(serve):
    serve(MovingPhone().rest(1))
    events = results("stream", "rotation_vector", "--count", 50)
    assert events[-1]["t"] - events[0]["t"] == 980_000_000
    assert events[0]["values"][:4] == pytest.approx([0, 0, 0, 1], abs=0.03)


def test_calibrate_reports_what_the_service_learnt_and_keeps(serve, tmp):
    phone = MovingPhone(OFFSET, BIAS, HARD_IRON)
    # The recording does not wait for the command, so each movement comes round again.
    for _ in range(4):
        phone.rest(10).tumble(40)
        for turn in [{"x": 90}] * 4 + [{"y": 90}] * 4:
            phone.turn(**turn).rest(2)
    service = serve(phone, speed=40)
    [result] = results("calibrate", "--seconds", 30)
    assert result["gyroscope"]["bias"] == pytest.approx(BIAS, abs=0.003)
    assert result["magnetometer"]["hard_iron"] == pytest.approx(HARD_IRON, abs=3)
    assert result["magnetometer"]["coverage_percent"] >= 70
    assert result["accelerometer"]["offset"] == pytest.approx(OFFSET, abs=0.05)
    service.stop()
    assert len(list((tmp / "state").glob("*.calibration"))) == 3


def test_calibrate_says_what_is_lacking(serve):
    service = serve(MovingPhone().rest(2))
    messages = sensors("calibrate", "magnetometer", "--seconds", 0.5, status=1).stderr
    assert "the magnetometer is not calibrated after 0.5 s (coverage" in messages
    assert "is not gyroscope" in sensors("calibrate", "barometer", status=2).stderr
    service.stop()

    serve(MovingPhone().rest(2), columns=4)
    assert "has no gyroscope" in sensors("calibrate", "gyroscope", status=1).stderr


def posing(mount):
    return MovingPhone(mount=mount).rest(3).turn(x=80).rest(3).turn(z=95).rest(3)


@pytest.mark.parametrize("mount, matrix, udev", [
    (((1, 0, 0), (0, 1, 0), (0, 0, 1)), "1, 0, 0; 0, 1, 0; 0, 0, 1", "-1, 0, 0; 0, -1, 0; 0, 0, 1"),
    (QUARTER_TURN, "0, 1, 0; -1, 0, 0; 0, 0, 1", "0, -1, 0; 1, 0, 0; 0, 0, 1"),
    (((0, 0, -1), (-1, 0, 0), (0, 1, 0)), "0, 0, -1; -1, 0, 0; 0, 1, 0",
     "0, 0, 1; 1, 0, 0; 0, 1, 0"),
])
def test_orient_finds_the_mounting(serve, mount, matrix, udev):
    serve(posing(mount))
    result = sensors("orient")
    assert f"[accelerometer]\nmount_matrix = {matrix}\n" in result.stdout
    assert f'ENV{{ACCEL_MOUNT_MATRIX}}="{udev}"' in result.stdout
    assert "mirror" not in result.stderr


def test_orient_allows_for_the_matrix_in_force(serve, tmp):
    serve(posing(QUARTER_TURN), "[replay]\nmount_matrix = 1, 0, 0; 0, -1, 0; 0, 0, -1\n")
    [result] = results("orient", "--config", tmp / "conf")
    assert result["mount_matrix"] == "0, 1, 0; -1, 0, 0; 0, 0, 1"


def test_orient_doubts_a_mirror_image_and_gives_up_on_a_missing_pose(serve):
    service = serve(posing(((-1, 0, 0), (0, 1, 0), (0, 0, 1))))
    assert "mirror image" in sensors("orient").stderr
    service.stop()

    serve(MovingPhone().rest(3).turn(x=45).rest(3))
    result = sensors("orient", "--seconds", 1, status=1)
    assert "did not come to rest in that pose" in result.stderr
    assert result.stdout == ""


def test_orient_on_a_terminal_waits_for_enter(serve, spawn):
    serve(posing(QUARTER_TURN))
    keyboard, terminal = pty.openpty()
    orient = spawn("handset", "sensors", "orient", stdin=terminal)
    orient.wait_for_log("press Enter")
    assert "clients:" not in sensors("dump").stdout.split("Active sensors:")[1]
    os.write(keyboard, b"\n")
    orient.wait_for_log("mount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1")
    os.close(keyboard)
    os.close(terminal)


def test_orient_gives_a_udev_rule_that_replaces_a_wrong_one(spawn, tmp):
    """The chip is turned a quarter; with the rule, upright is -g on y and face up +g on z."""
    with Testbed() as bed:
        chip = bed.accelerometer({"ACCEL_MOUNT_MATRIX": "1, 0, 0; 0, -1, 0; 0, 0, -1"}, name='k"x')
        service = start_service(spawn, tmp, "--source", "iio", env=bed.environment)
        orient = spawn("handset", "sensors", "--socket", tmp / "sensors", "orient")
        for instruction, reading in (("2. ", (-9807, 0, 0)), ("3. ", (0, 9807, 0))):
            orient.wait_for_log(instruction)
            chip.set_axes("accel", reading)
        orient.wait_for_log('ATTRS{name}=="k?x*", '
                            'ENV{ACCEL_MOUNT_MATRIX}="0, -1, 0; 1, 0, 0; 0, 0, 1"')
        service.stop()
