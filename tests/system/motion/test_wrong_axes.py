"""Wrong axes, units and signs, in `fuse`, the service, `doctor` and `orient`."""

import copy
import csv
import gzip
import math

import pytest

from rigs.harness import run, run_json
from rigs.moving_phone import MovingPhone
from rigs.sensor_service import start_service

HEADER = "t,ax,ay,az,gx,gy,gz,mx,my,mz"
TURNING = MovingPhone(bias=(0.02, -0.03, 0.01), hard_iron=(60, -300, 410)).rest(2).tumble(30)


def changed(phone, columns):
    """`columns` is an expression of the header's names, for the nine cells after the time."""
    code = compile(columns, "columns", "eval")
    result = copy.copy(phone)
    result.rows = [[row[0], *eval(code, dict(zip(HEADER.split(","), row)))] for row in phone.rows]
    return result


def warnings(tmp, phone, *flags):
    return run("handset", "sensors", "fuse", *flags, phone.save(tmp / "phone.csv")).stderr


@pytest.mark.parametrize("columns, said", [
    ("ax, ay, az, gx, gy, gz, my, mx, -mz", "the magnetometer disagrees with the other sensors "
     "about turns, so the heading is unknown\nThey agree with its axes taken as y,x,-z;"),
    ("ax, ay, az, -gx, -gy, -gz, mx, my, mz", "the gyroscope disagrees with the accelerometer "
     "about turns, so the heading is unknown\nThey agree with its axes taken as -x,-y,-z;"),
    ("ay, ax, az, gx, gy, gz, mx, my, mz", "the accelerometer disagrees"),
    ("-ax, -ay, -az, gx, gy, gz, mx, my, mz", "is the accelerometer's sign reversed"),
    ("ax, ay, az, gx, gy, gz, 10 * mx, 10 * my, 10 * mz", "are mx, my, mz in µT?"),
    ("ax, ay, az, gx / 57.3, gy / 57.3, gz / 57.3, mx, my, mz", "are gx, gy, gz in rad/s?"),
])
def test_fuse_says_what_is_wrong(tmp, columns, said):
    assert said in warnings(tmp, changed(TURNING, columns))


def test_fuse_is_silent_when_all_is_right_or_put_right(tmp):
    assert warnings(tmp, TURNING) == ""
    swapped = changed(TURNING, "-ax, -ay, -az, gx, gy, gz, my, mx, -mz")
    assert warnings(tmp, swapped, "--column", "mag=my,mx,-mz", "--unit", "acc=-m/s2") == ""
    southern = changed(TURNING, "ax, ay, az, gx, gy, gz, -mx, -my, -mz")
    assert "--hemisphere south" in warnings(tmp, southern)
    assert warnings(tmp, southern, "--hemisphere", "south") == ""


@pytest.mark.parametrize("nothing", [0, math.nan])
def test_a_first_row_without_a_reading_is_no_tilt(tmp, nothing):
    upright = MovingPhone().turn(x=90).rest(6)
    upright.rows = upright.rows[50:]
    upright.rows[0][1:4] = [nothing] * 3
    assert warnings(tmp, upright) == ""


def test_rest_does_not_hide_degrees(tmp):
    phone = changed(MovingPhone().rest(60).turn(z=40), "ax, ay, az, gx, gy, 57.3 * gz, mx, my, mz")
    assert "are gx, gy, gz in rad/s?" in warnings(tmp, phone)


def test_times_that_run_backward_or_in_minutes_are_noticed(tmp):
    for factor, said in ((-1, "does not advance"), (1 / 60, "is t in seconds?")):
        phone = copy.copy(TURNING)
        phone.rows = [[row[0] * factor, *row[1:]] for row in TURNING.rows]
        assert said in warnings(tmp, phone)


def real(path, rows=None):
    phone = MovingPhone()
    with gzip.open(path, "rt") as file:
        phone.rows = [[float(cell) for cell in row[:10]] for row in list(csv.reader(file))[1:rows]]
    return phone


@pytest.mark.parametrize("name, rows, columns, said", [
    ("raw/raw_iphone5_frontpocket_j", None, "ax, ay, az, gx, gy, gz, my, mx, -mz",
     "the magnetometer disagrees"),
    ("broad_01_slow_rotation_a", 11500, "ax, ay, az, 57.3 * gx, 57.3 * gy, 57.3 * gz, mx, my, mz",
     "rad/s?"),
    ("phone_iphone5_frontpocket_j", None, "-ax, -ay, -az, gx, gy, gz, mx, my, mz", "sign reversed"),
    ("wide/mall/site2_F5_5dd3d85744333f00067aaa74", 751,
     "ax, ay, az, gx, gy, gz, 10 * mx, 10 * my, 10 * mz", "in µT?"),
])
def test_real_recordings_that_are_spoilt(tmp, data, name, rows, columns, said):
    phone = real(data(f"motion/{name}.csv.gz"), rows)
    assert warnings(tmp, phone) == ""
    assert said in warnings(tmp, changed(phone, columns))


@pytest.fixture
def serve(spawn, tmp, monkeypatch):
    monkeypatch.setenv("HANDSET_SOCKET", str(tmp / "sensors"))

    def start(phone, configuration="", speed=40):
        (tmp / "conf").write_text(f"[replay]\nspeed = {speed}\n{configuration}")
        source = f"replay:{phone.save(tmp / 'phone.csv')}"
        return start_service(spawn, tmp, "--source", source, "--config", tmp / "conf")

    return start


def last_rotation():
    return run_json("handset", "sensors", "stream", "rotation_vector", "--rate", 1, "--count", 31)[-1]


def test_the_service_and_doctor_say_why_north_is_unknown(serve):
    service = serve(changed(TURNING, "ax, ay, az, gx, gy, gz, my, mx, -mz"))
    event = last_rotation()
    assert (event["accuracy"], event["values"][4]) == (0, pytest.approx(math.pi, abs=1e-4))
    assert "about turns, so the heading is unknown" in service.log()
    findings = run("handset", "doctor", status=1).stdout
    assert "the magnetometer disagrees" in findings and "handset sensors orient" in findings


def test_replay_takes_the_options_of_an_import(serve):
    serve(changed(TURNING, "ax, ay, az, 57.296 * gx, 57.296 * gy, 57.296 * gz, my, mx, -mz"),
          "columns = magnetometer=my,mx,-mz; time=t\nunits = gyroscope=deg/s\n")
    assert last_rotation()["accuracy"] > 0
    assert "the sensors agree about turns" in run("handset", "sensors", "dump").stdout


def test_a_building_s_field_is_not_saved_as_a_bias(serve, tmp, data):
    """The field bends along this walk as a bias of 3°/s would. The true one is under 0.25°/s."""
    walk = real(data("motion/wide/mall/site2_F5_5dd3d85744333f00067aaa74.csv.gz"), 2620)
    service = serve(walk, "[virtual]\nprefer = handset\n", speed=20)
    events = run_json("handset", "sensors", "stream", "rotation_vector", "--rate", 1, "--count", 50)
    service.stop()
    assert events[-1]["values"][4] < math.radians(60)
    saved = [line.split()[1:] for path in tmp.glob("state/*.calibration")
             for line in path.read_text().splitlines() if line.startswith("bias ")]
    assert all(math.hypot(*map(float, bias)) < math.radians(0.8) for bias in saved)


def posing(columns):
    phone = MovingPhone(bias=(0.02, -0.03, 0.01), hard_iron=(60, -300, 410))
    return changed(phone.rest(3).turn(x=85).rest(3).turn(z=90).rest(3).tumble(30), columns)


def orient(tmp, *flags):
    [result] = run_json("handset", "sensors", "orient", "--config", tmp / "conf", *flags)
    return result


IDENTITY = "1, 0, 0; 0, 1, 0; 0, 0, 1"


@pytest.mark.parametrize("columns, configuration, hemisphere, matrices", [
    ("-ay, ax, az, -gy, gx, gz, mz, mx, my", "", "north",
     ["0, 1, 0; -1, 0, 0; 0, 0, 1", "0, 1, 0; -1, 0, 0; 0, 0, 1", "0, 1, 0; 0, 0, 1; 1, 0, 0"]),
    ("-ax, ay, az, gx, gy, gz, -mx, -my, -mz", "mount_matrix = 0, 1, 0; 1, 0, 0; 0, 0, 1", "north",
     ["-1, 0, 0; 0, 1, 0; 0, 0, 1", IDENTITY, "-1, 0, 0; 0, -1, 0; 0, 0, -1"]),
    ("ax, ay, az, gx, gy, gz, -mx, -my, -mz", "", "south", [IDENTITY] * 3),
])
def test_orient_finds_all_three(serve, tmp, columns, configuration, hemisphere, matrices):
    serve(posing(columns), configuration)
    result = orient(tmp, "--hemisphere", hemisphere)
    parts = [result, result["gyroscope"], result["magnetometer"]]
    assert [part["mount_matrix"] for part in parts] == matrices
    assert [part["section"] for part in parts] == ["accelerometer", "gyroscope", "magnetic_field"]


def test_saved_quirks_put_the_sensors_right(serve, tmp):
    phone = posing("-ay, ax, az, gx, -gy, gz, my, mx, -mz")
    service = serve(phone)
    result = run("handset", "sensors", "orient", "--config", tmp / "conf", "--save")
    assert "left-handed" in result.stdout and "--hemisphere south" in result.stderr
    service.stop()

    serve(phone)
    assert last_rotation()["accuracy"] > 0
    assert "the sensors agree about turns" in run("handset", "sensors", "dump").stdout
    result = orient(tmp)
    assert "mount_matrix = 1, 0, 0; 0, -1, 0; 0, 0, 1\n" in result["gyroscope"]["quirk"]
    assert "mount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n" in result["quirk"]
