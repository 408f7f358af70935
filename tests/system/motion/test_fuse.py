"""handset sensors fuse"""

import csv
import gzip
import math
import statistics
import subprocess

import pytest

from rigs.harness import command_line, run, run_json

HEADER = "t,ax,ay,az,gx,gy,gz,mx,my,mz"


def yaw_at(t):
    return 1.5 * math.sin(0.8 * t)


def turning(seconds=20, iron=(0, 0, 0), bias=0):
    """A flat phone that turns to and fro, starting with its top to the north."""
    for i in range(seconds * 100):
        t = i / 100
        field = (20 * math.sin(yaw_at(t)), 20 * math.cos(yaw_at(t)), -44)
        yield [t, 0, 0, 9.81 + i % 2 / 100, 0, 0, round(1.2 * math.cos(0.8 * t) + bias, 5),
               *(round(a + b, 2) for a, b in zip(field, iron))]


def table(rows, header=HEADER):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def fuse(text, *flags, **options):
    return run("handset", "sensors", "fuse", *flags, "-", input=text, **options)


def parse(result):
    header, *lines = result.stdout.splitlines()
    assert header == "t,qw,qx,qy,qz"
    rows = [[float(cell) for cell in line.split(",")] for line in lines]
    assert all(abs(math.hypot(*row[1:]) - 1) < 1e-4 for row in rows)
    return rows


def degrees_between(p, q):
    cosine = sum(a * b for a, b in zip(p, q)) / math.hypot(*p) / math.hypot(*q)
    return math.degrees(2 * math.acos(min(abs(cosine), 1)))


def worst_error(rows):
    return max(degrees_between(q, [math.cos(yaw_at(t) / 2), 0, 0, math.sin(yaw_at(t) / 2)])
               for t, *q in rows)


def test_a_row_comes_out_for_each_that_goes_in():
    result = fuse(table(turning()))
    rows = parse(result)
    assert [row[0] for row in rows] == [i / 100 for i in range(2000)]
    assert worst_error(rows) < 2
    assert result.stderr == ""


def test_sensors_need_not_be_calibrated():
    rows = parse(fuse(table(turning(iron=(400, -700, 300), bias=0.1))))
    assert worst_error(rows[1000:]) < 3


def test_later_rows_do_not_change_earlier_results():
    assert fuse(table(turning(20))).stdout.startswith(fuse(table(turning(7))).stdout)


def test_no_mag_ignores_the_field_and_needs_no_columns():
    magnet = fuse(table(turning(iron=(50, 0, 0))), "--no-mag")
    assert worst_error(parse(magnet)) < 2
    six = table((row[:7] for row in turning()), "t,ax,ay,az,gx,gy,gz")
    assert fuse(six, "--no-mag").stdout == magnet.stdout
    assert "mx, my, mz; --no-mag" in fuse(six, status=1).stderr


def test_no_gyro_is_a_plain_compass():
    text = table((row[:4] + row[7:] for row in turning()), "t,ax,ay,az,mx,my,mz")
    assert worst_error(parse(fuse(text, "--no-gyro"))) < 10
    assert "gx, gy, gz; --no-gyro" in fuse(text, status=1).stderr


def test_each_sensor_may_have_rows_of_its_own():
    def apart():
        for i, (t, *values) in enumerate(turning()):
            yield [t, "", "", "", *values[3:6], "", "", ""]
            if i % 2 == 0:
                yield [t, *values[:3], *[""] * 6]
            if i % 10 == 0:
                yield [t, *[""] * 6, *values[6:]]

    assert worst_error(parse(fuse(table(apart())))[200:]) < 2


def test_json_has_the_same_values():
    text = table(turning(1))
    documents = run_json("handset", "sensors", "fuse", "-", input=text)
    assert [list(document.values()) for document in documents] == parse(fuse(text))
    assert list(documents[0]) == ["t", "qw", "qx", "qy", "qz"]


@pytest.mark.parametrize("start", [-5, 1_700_000_000])
def test_time_may_start_anywhere(start):
    shifted = parse(fuse(table([f"{start + row[0]:.2f}", *row[1:]] for row in turning(10))))
    assert [round(row[0] - start, 3) for row in shifted] == [i / 100 for i in range(1000)]
    assert worst_error([row[0] - start, *row[1:]] for row in shifted) < 2


def test_a_spreadsheet_s_file_gives_the_same(tmp):
    text = table(turning(3))
    saved = text.upper().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    (tmp / "saved.csv").write_bytes(saved.encode("utf-16"))
    assert run("handset", "sensors", "fuse", tmp / "saved.csv").stdout == fuse(text).stdout


def test_bad_readings_and_times_are_survived():
    rows = list(turning(30))
    for i in range(500, 700):
        rows[i][1 + i % 9] = ("nan", "inf", "-1e38", 0)[i % 4]
    for row in rows[900:950]:
        row[0] -= 8
    assert worst_error(parse(fuse(table(rows)))[2000:]) < 3


def test_a_bad_cell_or_missing_column_is_named():
    rows = list(turning(1))
    rows[40][5] = "fast"
    message = fuse(table(rows), status=1).stderr
    assert "42" in message and "gy" in message and "fast" in message
    assert "gz" in fuse(table([], HEADER.replace("gz", "other")), status=1).stderr


@pytest.mark.parametrize("columns, factor, hint", [
    (slice(0, 1), 1000, "is t in seconds?"),
    (slice(1, 4), 1 / 9.81, "are ax, ay, az in m/s²"),
    (slice(4, 7), 57.3, "are gx, gy, gz in rad/s?"),
    (slice(7, 10), 0.01, "are mx, my, mz in µT?"),
])
def test_wrong_units_get_a_warning(columns, factor, hint):
    rows = list(turning(5))
    for row in rows:
        row[columns] = [value * factor for value in row[columns]]
    assert hint in fuse(table(rows)).stderr


@pytest.mark.plain
def test_memory_does_not_grow_with_the_file(tmp):
    def peak_kilobytes(seconds):
        with open(tmp / "long.csv", "w") as file:
            file.write(table(turning(seconds)))
        fuser = subprocess.Popen(command_line("handset", "sensors", "fuse", tmp / "long.csv"),
                                 stdout=subprocess.PIPE)
        with fuser:
            # It is still running while more output waits than the pipe holds.
            for _ in range(seconds * 100 - 4000):
                fuser.stdout.readline()
            with open(f"/proc/{fuser.pid}/status") as status:
                peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
            fuser.stdout.read()
        assert fuser.returncode == 0
        return peak

    assert peak_kilobytes(1200) < peak_kilobytes(60) + 500


def test_accuracy_adds_two_columns():
    text = table(turning(iron=(400, -700, 300)))
    header, *lines = fuse(text, "--accuracy").stdout.splitlines()
    assert header == "t,qw,qx,qy,qz,heading_error,accuracy"
    assert [line.rsplit(",", 2)[0] for line in lines] == fuse(text).stdout.splitlines()[1:]
    rows = [[float(cell) for cell in line.split(",")] for line in lines]
    assert rows[0][5:] == [180, 0]
    # The iron along the vertical stays unknown while the phone lies flat.
    assert worst_error([rows[-1][:5]]) < rows[-1][5] < 10 and rows[-1][6] == 1
    documents = run_json("handset", "sensors", "fuse", "--accuracy", "-", input=text)
    assert [list(document.values()) for document in documents] == rows
    assert ",".join(documents[0]) == header
    assert fuse(text, "--accuracy", "--no-mag").stdout.endswith(",180.0,0\n")


def score(trial):
    return run_json("bench-motion", trial)[0]


def test_the_command_gives_what_the_benchmark_scores(data):
    trial = data("motion") / "raw/raw_iphone5_frontpocket_j.csv.gz"
    lines = run("handset", "sensors", "fuse", trial).stdout.splitlines()[1:]
    with gzip.open(trial, "rt") as file:
        rows = list(csv.reader(file))[1:]
    assert len(lines) == len(rows)
    error = math.sqrt(statistics.fmean(
        degrees_between([*map(float, line.split(",")[1:])], [*map(float, row[10:14])]) ** 2
        for line, row in zip(lines, rows) if row[10] and row[14] == "1"))
    assert error == pytest.approx(score(trial)["total_deg"], abs=0.02)


@pytest.mark.parametrize("pattern, error, limit", [
    ("broad_*", "total", 2),
    ("phone_*", "total", 4),
    ("raw/raw_*", "total", 5.5),
    ("wide/mall/*", "heading", 13.5),
    ("wide/mall-raw/*", "heading", 24),
    ("wide/raw/*", "total", 11),
    ("wide/phone/*", "total", 25),
    ("wide/broad/*", "inclination", 0.7),
    ("wide/raw-25hz/*", "inclination", 8.6),
])
def test_accuracy_on_real_recordings(data, pattern, error, limit):
    results = [score(trial) for trial in data("motion").glob(pattern + ".csv.gz")]
    assert statistics.mean(result[error + "_deg"] for result in results) <= limit
    if pattern == "wide/mall/*":
        assert max(result["heading_deg"] for result in results) <= 40
    if pattern.startswith("wide/mall"):
        assert max(result["trusted_bias_deg_per_s"] for result in results) < 0.8
    if pattern == "wide/raw/*":
        assert statistics.mean(result["covered"] for result in results) >= 0.9
        assert statistics.median(result["claimed_deg"] for result in results) <= 20
