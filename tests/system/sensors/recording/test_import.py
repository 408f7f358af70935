"""Other apps' exports, through each command that reads a recording."""

import csv
import io
import math
import zipfile

import pytest

from rigs.harness import run, run_json, wait_for
from rigs.moving_phone import MovingPhone
from rigs.sensor_service import start_service

G = 9.80665
DEG = 180 / math.pi
ROWS = [[round(cell, 4) for cell in row] for row in
        MovingPhone().rest(1).turn(x=30).walk(30).turn(z=90).turn(y=40).rest(1).rows]
A, W, M = slice(1, 4), slice(4, 7), slice(7, 10)


def scaled(values, factor):
    return [f"{value * factor:.9g}" for value in values]


def table(header, cells, delimiter=",", rows=ROWS):
    text = io.StringIO()
    text.write(header + "\n" if header else "")
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(map(cells, rows))
    return text.getvalue()


def gravity(row):
    """Any split into two parts will do, if one of them looks like gravity."""
    near = ROWS[max(ROWS.index(row) - 12, 0):ROWS.index(row) + 13]
    return [sum(other[axis] for other in near) / len(near) for axis in (1, 2, 3)]


def linear(row):
    return [a - g for a, g in zip(row[A], gravity(row))]


def clock(t, start=12 * 3600):
    whole, ms = divmod(round((start + t) * 1000) % 86_400_000, 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}", ms


def logger(values, factor=1):
    return table("time,seconds_elapsed,z,y,x", lambda r: [
        1_700_000_000 * 10**9 + round(r[0] * 1e9), r[0], *scaled(values(r)[::-1], factor)])


def phyphox(name, unit, part):
    return table('"Time (s)",' + ",".join(f'"{name}{axis} ({unit})"' for axis in "xyz"),
                 lambda r: [f"{value:.8E}" for value in (r[0], *r[part])])


def logger_on_ios(standardised):
    sign = 1 if standardised else -1
    return {"Metadata.csv": "version,device name,platform,standardisation\n"
                            f"3,iPhone,ios,{str(standardised).lower()}\n",
            "Accelerometer.csv": logger(linear, sign), "Gravity.csv": logger(gravity, sign),
            "Gyroscope.csv": logger(lambda r: r[W]), "Magnetometer.csv": logger(lambda r: r[M]),
            "MagnetometerUncalibrated.csv": logger(lambda r: [v + 300 for v in r[M]]),
            "WatchMagnetometer.csv": logger(lambda r: r[M], -1), "Annotation.csv": ""}


def names(pattern, *sensors, axes="xyz"):
    return ",".join(pattern.format(axis, *sensor.split("|")) for sensor in sensors for axis in axes)


PLAIN = table("t,ax,ay,az,gx,gy,gz,mx,my,mz", lambda r: r)
EXPORTS = {
    "capital Time": lambda: PLAIN.replace("t,", "Time,", 1),
    "names in words": lambda: table(
        "Time," + names("{1}{0}{2}", "G F|", "W |", "B |（µT）") + "\ns" + ",-" * 9,
        lambda r: [r[0], *scaled(r[A], 1 / G), *r[W], *r[M]]),
    "x-io": lambda: table(
        "Time (s)," + names("{1} {0} ({2})", "Gyroscope|deg/s", "Accelerometer|g",
                            "Magnetometer|uT", axes="XYZ"),
        lambda r: [r[0], *scaled(r[W], DEG), *scaled(r[A], 1 / G), *r[M]]),
    "SensorLog": lambda: table(
        "loggingTime(txt),locationTimestamp_since1970(s),accelerometerTimestamp_sinceReboot(s),"
        + names("accelerometerAcceleration{0}(G)", "", axes="XYZ")
        + ",gyroTimestamp_sinceReboot(s)," + names("gyroRotation{0}(rad/s)", "", axes="XYZ")
        + ",magnetometerTimestamp_sinceReboot(s)," + names("magnetometer{0}(µT)", "", axes="XYZ")
        + "," + names("locationHeading{0}(µT)", "", axes="XYZ"),
        lambda r: ["2024-01-01T10:00:00.000+01:00", 1, 500 + r[0], *scaled(r[A], -1 / G),
                   500 + r[0], *r[W], 500 + r[0], *r[M], 1, 2, 3]),
    "Physics Toolbox, over midnight": lambda: table(
        "time;gFx;gFy;gFz;TgF;ax;ay;az;wx;wy;wz;Bx;By;Bz",
        lambda r: ["%s:%d" % clock(r[0], 86395), *scaled(r[A], 1 / G), 1, *linear(r), *r[W], *r[M]],
        ";").replace(".", ","),
    "AndroSensor": lambda: table(
        names("{1} {0} ({2})", "LINEAR ACCELERATION|m/s²", "ACCELEROMETER|m/s²", "GYROSCOPE|rad/s",
              "MAGNETIC FIELD|μT", "ORIENTATION|°", axes="XYZ") + ",Time since start in ms ",
        lambda r: [*linear(r), *r[1:], 0, 0, 0, round(r[0] * 1000)]),
    "no units": lambda: table(
        "timestamp," + names("{1}{0}", "acc", "gyro", "mag"),
        lambda r: [1_700_000_000_000 + round(r[0] * 1000), *scaled(r[A], 1 / G),
                   *scaled(r[W], DEG), *scaled(r[M], 1000)]),
    "units as endings": lambda: table(
        "time_us," + names("{0}_{1}", "accel_mg", "ang_vel_dps", "magnetic_mG"),
        lambda r: [round(r[0] * 1e6), *scaled(r[A], 1000 / G), *scaled(r[W], DEG),
                   *scaled(r[M], 10)]),
    "a row of units": lambda: table(
        "Timestamp," + names("Unit7_{1}_{0}_CAL", "Accel", "Gyro", "Mag")
        + "\nms" + ",m/(s^2)" * 3 + ",deg/s" * 3 + ",gauss" * 3,
        lambda r: [r[0] * 1000, *r[A], *scaled(r[W], DEG), *scaled(r[M], 0.01)]),
    "CoreMotion, with dates": lambda: table(
        "date," + names("{1}.{0}", "gravity", "userAcceleration", "rotationRate", "magneticField"),
        lambda r: ["2024-02-29T%s.%03dZ" % clock(r[0]), *scaled(gravity(r), -1 / G),
                   *scaled(linear(r), -1 / G), *r[W], *r[M]]),
    "a row for each sensor": lambda: "timestampNanos,sensor,x,y,z\n" + "".join(
        f"{round(r[0] * 1e9)},{name},{','.join(map(str, values))}\n" for r in ROWS
        for name, values in (("TYPE_ACCELEROMETER", r[A]), ("TYPE_ROTATION_VECTOR", (0, 0, 1)),
                             ("TYPE_GYROSCOPE", r[W]), ("TYPE_MAGNETIC_FIELD", r[M]))),
    "phyphox": lambda: {
        "Accelerometer.csv": phyphox("", "m/s^2", A), "Gyroscope.csv": phyphox("", "rad/s", W),
        "Raw Data.csv": phyphox("Magnetic Field ", "µT", M),
        "Linear Acceleration.csv": phyphox("", "m/s^2", W),
        "meta/time.csv": '"event","experiment time","system time"\n"START",0,1.7E9\n'},
    "Sensor Logger": lambda: {
        "Accelerometer.csv": logger(linear), "TotalAcceleration.csv": logger(lambda r: r[A]),
        "Gyroscope.csv": logger(lambda r: r[W]), "Magnetometer.csv": logger(lambda r: r[M])},
    "Sensor Logger on iOS": lambda: logger_on_ios(False),
    "Sensor Logger on iOS, standardised": lambda: logger_on_ios(True),
}


def save(tmp, export, packed=False):
    if packed:
        with zipfile.ZipFile(tmp / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in ({"walk.csv": export} if isinstance(export, str) else export).items():
                archive.writestr("My walk/" + name, text)
                archive.writestr("__MACOSX/My walk/._" + name, b"\0\5\26\7")
        return tmp / "export.zip"
    if isinstance(export, str):
        (tmp / "export.csv").write_text(export)
        return tmp / "export.csv"
    for name, text in export.items():
        (tmp / "export" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp / "export" / name).write_text(text)
    return tmp / "export"


def sensors(*arguments, **options):
    return run("handset", "sensors", *arguments, **options)


def orientations(result):
    return [[float(cell) for cell in line.split(",")[:5]] for line in result.stdout.split()[1:]]


def assert_same(got, expected, seconds=1e-5, degrees=0.5):
    assert len(got) == len(expected)
    for (t, *p), (u, *q) in zip(got, expected):
        assert abs(t - u) <= seconds
        assert 2 * DEG * min(math.dist(p, q), math.dist(p, [-part for part in q])) <= degrees


@pytest.fixture(scope="module")
def plain():
    steps = sensors("steps", "-", input=PLAIN).stdout
    assert 29 <= int(steps) <= 33
    return steps, orientations(sensors("fuse", "-", input=PLAIN))


@pytest.mark.parametrize("app", EXPORTS)
def test_an_export_gives_what_the_plain_file_gives(tmp, plain, app):
    export = EXPORTS[app]()
    fused = sensors("fuse", save(tmp, export))
    assert_same(orientations(fused), plain[1])
    assert "warning" not in fused.stderr
    assert "gyroscope: '" in fused.stderr and "50 a second" in fused.stderr
    packed = save(tmp, export, packed=True)
    assert sensors("steps", packed).stdout == plain[0]


@pytest.mark.parametrize("app, packed", [("SensorLog", False), ("phyphox", True)])
def test_a_pipe_will_do(tmp, app, packed):
    path = save(tmp, EXPORTS[app](), packed)
    piped = sensors("fuse", "-", input=path.read_bytes(), text=False)
    assert piped.stdout.decode() == sensors("fuse", path).stdout


def test_it_says_what_it_took_for_what(tmp):
    said = sensors("fuse", save(tmp, logger_on_ios(False))).stderr
    assert ("linear_acceleration: 'x', 'y', 'z' of Accelerometer.csv in m/s² (judged by the "
            "values), with the signs of iOS reversed; times from 'seconds_elapsed' in s") in said
    assert "magnetometer: 'x', 'y', 'z' of Magnetometer.csv in µT" in said


def test_sensors_keep_their_own_times_and_rates(tmp, plain):
    export = EXPORTS["phyphox"]()
    export["Raw Data.csv"] = table("Time (s),X (µT),Y (µT),Z (µT)",
                                   lambda r: [r[0] + 0.003, *r[M]], rows=ROWS[::2])
    assert_same(orientations(sensors("fuse", save(tmp, export))), plain[1], degrees=3)


def test_plot_draws_the_same_picture(tmp):
    (tmp / "plain").mkdir()
    (tmp / "plain" / "export").write_text(PLAIN)
    expected = sensors("plot", tmp / "plain" / "export").stdout
    assert sensors("plot", save(tmp, EXPORTS["phyphox"]())).stdout == expected


def test_the_simulator_plays_an_export(tmp, spawn):
    """A unit that is given also gives the sign, here against the export's own word."""
    path = save(tmp, EXPORTS["Sensor Logger on iOS"](), packed=True)
    spawn("handset-sim", "ssc", "--socket", tmp / "ssc", "--recording", path,
          "--unit", "accelerometer=m/s2").wait_for_log("magnetometer: 'x'")
    wait_for((tmp / "ssc").exists)
    start_service(spawn, tmp, "--source", f"ssc:{tmp / 'ssc'}")
    events = run_json("handset", "sensors", "--socket", tmp / "sensors", "stream", "accelerometer",
                      "--count", 5)
    assert events[-1]["values"] == pytest.approx([0, 0, -9.81], abs=0.5)


@pytest.mark.root
def test_inject_plays_an_export_in_the_service_s_units(tmp, spawn, monkeypatch):
    monkeypatch.setenv("HANDSET_SOCKET", str(tmp / "sensors"))
    start_service(spawn, tmp, "--source", f"replay:{MovingPhone().rest(1).save(tmp / 'rest.csv')}")
    client = spawn("handset", "sensors", "stream", "accelerometer")
    client.wait_for_log("9.8")
    path = save(tmp, {"Accelerometer.csv": "Time (ms),Z (g),Y (g),X (g)\n0,-1,0,-0.5\n20,-1,0,-0.5\n"},
                packed=True)
    assert sensors("inject", path, "--unit", "accelerometer=-g").stdout == "injected: 2\n"
    client.wait_for_log(" 4.9033")
    assert "-4.9033" not in client.log()


def test_options_name_the_rest(tmp, plain):
    counts = table("", lambda r: [*scaled(r[A], -16384 / G), *scaled(r[W], DEG), r[8], r[7], -r[9]])
    path = save(tmp, counts)
    assert "--column" in sensors("fuse", path, status=1).stderr
    options = ["--column", "accelerometer=1,2,3", "--column", "gyro=4,5,6",
               "--column", "magnetometer=8,7,-9", "--sample-rate", 50]
    assert "--unit accelerometer=" in sensors("fuse", path, *options, status=1).stderr
    assert_same(orientations(sensors("fuse", path, *options, "--unit", f"acc={-G / 16384}")), plain[1])

    path = save(tmp, table("kello,eteen,sivu,ylös", lambda r: [r[0] * 1000, *r[A]]))
    assert sensors("steps", path, "--column", "time=kello", "--column",
                   "accelerometer=eteen,sivu,ylös").stdout == plain[0]
    for bad in ("--column=speed=1,2,3", "--column=gyro=1,2", "--unit=gyro=furlongs"):
        assert "is not of the form" in sensors("steps", path, bad, status=2).stderr


def test_two_that_may_be_the_sensor_need_a_choice(tmp, plain):
    path = save(tmp, {"left.csv": EXPORTS["x-io"](), "right.csv": EXPORTS["x-io"]()})
    assert "--column accelerometer=FILE" in sensors("steps", path, status=1).stderr
    assert sensors("steps", path, "--column", "accelerometer=right.csv").stdout == plain[0]


def test_whole_seconds_are_spread(plain):
    text = table("t,ax,ay,az,gx,gy,gz,mx,my,mz", lambda r: [int(r[0] + 7.4001), *r[1:]])
    fused = sensors("fuse", "-", input=text)
    assert "times only every 1 s" in fused.stderr
    assert_same([[t - 7.4, *q] for t, *q in orientations(fused)], plain[1])
    assert sensors("steps", "-", input=text).stdout == plain[0]


@pytest.mark.parametrize("export, cause", [
    (lambda: table("time,acc_x,acc_y,acc_z", lambda r: [r[0], *linear(r)]), "show no gravity"),
    (lambda: table("time,acc_x,acc_z", lambda r: r[:3]), "the y column"),
    (lambda: table("acc_x,acc_y,acc_z", lambda r: r[A]), "--sample-rate"),
    (lambda: table("time,ax,ay,az", lambda r: [round(r[0] * 50), *r[A]]), "only counts the rows"),
    (lambda: table("time,ax,ay,az", lambda r: [5, *r[A]]), "the same time in every row"),
    (lambda: table("time,ax,ay,az", lambda r: ["noon", *r[A]]), "neither numbers nor times"),
    (lambda: "a,b,c,d\n" + "0,1,2,3\n" * 2000, "line 1: no row names the columns"),
    (lambda: ("word," * 900 + "\n") * 100 + PLAIN, "or 256 KiB"),
    (lambda: {"notes.txt": "a walk", "more.csv": "a,b\n1,2\n"}, "column 'ax' is missing"),
    (lambda: {"Accelerometer.csv": phyphox("", "m/s^2", A), "Gyroscope.csv":
              table("time,x,y,z", lambda r: [r[0] + 1.7e9, *r[W]])}, "their clocks differ"),
])
def test_what_cannot_be_used_is_refused_with_its_cause(tmp, export, cause):
    assert cause in sensors("fuse", "--no-mag", save(tmp, export()), status=1).stderr


def test_a_damaged_archive_is_refused(tmp):
    whole = save(tmp, PLAIN, packed=True).read_bytes()
    checksum = zipfile.ZipFile(tmp / "export.zip").infolist()[0].CRC.to_bytes(4, "little")
    for damaged in (whole[:-30], whole.replace(checksum, b"oops")):
        (tmp / "export.zip").write_bytes(damaged)
        result = sensors("steps", tmp / "export.zip", status=1)
        assert "damaged" in result.stderr and not result.stdout


def test_names_in_an_archive_are_only_text(tmp, plain):
    (tmp / "within").mkdir()
    with zipfile.ZipFile(tmp / "within" / "export.zip", "w") as archive:
        archive.writestr("../\x1b[2J%s.csv", EXPORTS["x-io"]())
    result = sensors("steps", tmp / "within" / "export.zip")
    assert result.stdout == plain[0]
    assert "\x1b" not in result.stderr and not list(tmp.rglob("*.csv"))


def test_a_folder_has_a_limit(tmp):
    path = save(tmp, {f"{i}.csv": "" for i in range(257)})
    assert "over 256 text files" in sensors("steps", path, status=1).stderr


@pytest.mark.parametrize("name", ["phyphox", "sensor-logger", "x-io.csv", "sensorlog.csv",
                                  "physics-toolbox.csv", "whole-seconds.csv"])
def test_a_real_walk_under_each_app_s_names(data, name):
    inputs = data("../faults/motion/inputs")
    assert sensors("steps", inputs / name).stdout == "28\n"
    if name != "whole-seconds.csv":
        assert_same(orientations(sensors("fuse", inputs / name)),
                    orientations(sensors("fuse", inputs / "plain.csv")), 0.0011, 1)
