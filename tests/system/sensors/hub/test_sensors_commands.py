"""`handset sensors` against a service that replays a recording."""

import csv
import fcntl
import gzip
import os
import pty
import select
import signal
import struct
import subprocess
import termios
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rigs.harness import BUILD, ROOT, run, run_json, wait_for
from rigs.sensor_service import start_service

HEADER = "t,ax,ay,az,gx,gy,gz,mx,my,mz"
ROWS = [[i / 100, i, 2, 9.75, 0.5, -i, 0, 20, i // 4, -40] for i in range(60)]


def write_recording(path, header=HEADER, rows=ROWS):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def write_unhurried(tmp, header=HEADER, rows=ROWS):
    """A second of nothing comes first, so that a stalled client has all its sensors in time."""
    first = [-1, *[""] * header.count(","), 60]
    return write_recording(
        tmp / "slow.csv", header + ",heart_rate", [first, *([*row, ""] for row in rows)]
    )


@pytest.fixture
def serve(spawn, tmp, monkeypatch):
    monkeypatch.setenv("HANDSET_SOCKET", str(tmp / "sensors"))

    def start(*arguments, recording=None):
        recording = recording or write_recording(tmp / "in.csv")
        return start_service(spawn, tmp, "--source", f"replay:{recording}", *arguments)

    return start


def sensors(*arguments, **options):
    return run("handset", "sensors", *arguments, **options)


def stream(*arguments):
    return run_json("handset", "sensors", "stream", *arguments)


def test_a_replay_streams_its_values_order_and_spacing(serve, tmp):
    serve(recording=write_unhurried(tmp))
    events = stream("accelerometer", "GYROSCOPE", "--count", 120)
    assert [event["type"] for event in events] == ["accelerometer", "gyroscope"] * 60
    assert [event["values"] for event in events[::2]] == [row[1:4] for row in ROWS]
    assert [event["t"] - events[0]["t"] for event in events[1::2]] == [
        i * 10**7 for i in range(60)
    ]
    assert [
        event["values"][0] for event in stream("accelerometer", "--rate", 20, "--count", 3)
    ] == [0, 5, 10]


def test_seconds_ends_with_what_was_held_back(serve, tmp):
    (tmp / "conf").write_text("[replay]\nspeed = 1000\n")
    serve("--config", tmp / "conf")
    assert len(stream("accelerometer", "--latency", 60000, "--seconds", 2)) == 60


def test_list_and_dump_describe_the_sensors(serve):
    serve()
    first = run_json("handset", "sensors", "list")[0][0]
    assert (first["type"], first["reporting"], first["min_period_ns"]) == (
        "accelerometer",
        "continuous",
        10**7,
    )
    assert "accelerometer" in sensors("list").stdout
    stream("accelerometer", "--rate", 50, "--count", 2)
    dump = run_json("handset", "sensors", "dump")[0]
    assert dump["Recent events"][1].endswith("0.000 2.000 9.750")
    assert any("handset period=20.0ms" in line for line in dump["Previous registrations"])


def test_a_stream_outlives_a_restart_of_the_service(serve, spawn):
    service = serve()
    client = spawn("handset", "sensors", "stream", "accelerometer")
    client.wait_for_log("59.0000")
    service.kill()
    client.wait_for_log("the service has gone")
    serve()
    client.wait_for_log("59.0000", count=2)
    assert client.stop() == 0


@pytest.mark.parametrize("name", ["out.csv", "out.csv.gz"])
def test_record_gives_the_recording_back(serve, tmp, name):
    serve(recording=write_unhurried(tmp))
    assert run_json("handset", "sensors", "record", tmp / name, "--count", 180)[0]["rows"] == 60
    with (gzip.open if name.endswith("gz") else open)(tmp / name, "rt") as file:
        header, *rows = csv.reader(file)
    assert ",".join(header) == HEADER
    assert [list(map(float, row)) for row in rows] == ROWS


def test_exact_keeps_each_samples_time_and_other_types_have_columns(serve, tmp):
    header = "t,ax,ay,az,gx,gy,gz,light,step_counter"
    lines = [
        "0.000000000,1,2,3,,,,,",
        "0.010000000,,,,4,5,6,120,",
        "0.020000000,7,8,9,,,,,5000000000",
    ]
    serve(recording=write_unhurried(tmp, header, [[line] for line in lines]))
    types = "accelerometer", "gyroscope", "light", "step_counter"
    assert sensors("record", "-", *types, "--exact", "--count", 5).stdout.split() == [
        header,
        *lines,
    ]


def test_a_recording_is_finished_when_its_terminal_hangs_up(serve, spawn, tmp):
    serve()
    recorder = spawn(
        "handset",
        "sensors",
        "record",
        tmp / "out.csv.gz",
        "accelerometer",
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    wait_for(lambda: "sent 60" in sensors("dump").stdout)
    wait_for(
        lambda: "State:\tS" in Path(f"/proc/{recorder.pid}/status").read_text(), "it to read all"
    )
    recorder.popen.send_signal(signal.SIGHUP)
    assert recorder.popen.wait(30) == 0
    assert len(gzip.decompress((tmp / "out.csv.gz").read_bytes()).splitlines()) == 61


def test_record_says_when_the_disk_is_full(serve):
    serve()
    assert "No space left" in sensors("record", "/dev/full", "--count", 9, status=1).stderr


@pytest.mark.root
def test_inject_replaces_the_hardware_until_it_ends(serve, spawn, tmp):
    serve()
    client = spawn("handset", "sensors", "stream", "accelerometer")
    client.wait_for_log("59.0000")
    other = write_recording(
        tmp / "other.csv", "t,ax,ay,az,light", [[0, 777, 0, 0, 1], [0.1, 888, 0, 0, 2]]
    )
    result = sensors("inject", other)
    assert result.stdout == "injected: 2\n" and "no light" in result.stderr
    client.wait_for_log("888.0000")
    client.wait_for_log("59.0000", count=2)


def test_watch_draws_on_a_terminal_and_puts_it_back(serve, spawn):
    serve()
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    settings, screen = termios.tcgetattr(theirs), bytearray()

    def shows(text):
        if select.select([ours], [], [], 0)[0]:
            screen.extend(os.read(ours, 65536))
        return text.encode() in screen

    watch = spawn("handset", "sensors", "watch", stdin=theirs, stdout=theirs)
    wait_for(lambda: shows("58.000") and shows("gyroscope (rad/s)") and shows("▄"), "the graphs")
    os.write(ours, b"q")
    wait_for(lambda: shows("\033[?1049l"), "the normal screen")
    assert watch.popen.wait(30) == 0 and termios.tcgetattr(theirs) == settings
    assert "\033" not in sensors("watch", "--seconds", 0.3).stdout


def test_plot_has_axes_units_and_a_title_that_stays_text(tmp):
    recording = write_recording(tmp / "<a> & 'b'.csv")
    sensors("plot", recording, "-o", tmp / "out.svg")
    picture = ElementTree.parse(tmp / "out.svg")
    texts = [text.text for text in picture.iterfind(".//{*}text")]
    assert {recording.name, "m/s²", "rad/s", "µT", "time (s)", "0.5", "60"} <= set(texts)
    lines = [path.get("d") for path in picture.iterfind(".//{*}path[@class='line']")]
    assert len(lines) == 9 and lines[0].startswith("M80.0 186.0") and lines[0].count("L") == 59
    assert "overwrite" in sensors("plot", recording, "-o", recording, status=2).stderr


def test_plot_holds_the_last_of_two_quick_changes(tmp):
    rows = [[0, 100], [0.001, 0], [60, 50]]
    svg = sensors("plot", write_recording(tmp / "in.csv", "t,light", rows)).stdout
    line = ElementTree.fromstring(svg).find(".//{*}path[@class='line']").get("d")
    assert line.split("H")[0].endswith("V186.0"), "the level of 0 lx"


@pytest.mark.parametrize(
    "encoding, text",
    [
        ("utf-8", "[accelerometer]\nmount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n"),
        (
            "utf-16",
            '; turned\r\n[ Accelerometer ]\r\n  Mount_Matrix = "0,1,0 ; -1,0,0 ; 0,0,1" # x\r\n',
        ),
        ("utf-8-sig", "[replay]\nmount_matrix: 0, 1, 0; -1, 0, 0; 0, 0, 1 ; the whole driver"),
        ("utf-8", "[TYPE_ACCELEROMETER]\nmount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n"),
        ("utf-8", "[accelerometer]\nmount_matrix\t= 0, 1, 0; -1, 0, 0; 0, 0, 1\t# turned\n"),
    ],
)
def test_the_configuration_turns_a_sensor(serve, tmp, encoding, text):
    (tmp / "conf").write_bytes(text.encode(encoding))
    serve("--config", tmp / "conf")
    assert stream("accelerometer", "--count", 2)[1]["values"] == [2, -1, 9.75]


@pytest.mark.parametrize(
    "text, message",
    [
        ("[light]\n\nmount_matrix = 1, 0\n", "line 3: mount_matrix takes three rows"),
        ("prefer = handset\n", "line 1: prefer needs a [section]"),
        ("[socket]\nsocket_mode = 0600\n", "line 2: socket_mode belongs in the section [service]"),
        ("[light]\nnonsense\n", "line 2: expected [section] or key = value"),
        ("[light]\nprefer = " + "x" * 300, "line 2: the line is too long"),
    ],
)
def test_a_bad_configuration_is_named_by_line(tmp, text, message):
    (tmp / "conf").write_text(text)
    assert (
        message
        in run("handset-sensord", "--config", tmp / "conf", "--source", "none", status=1).stderr
    )


def test_mistakes_get_the_next_step(serve, tmp):
    assert "Start handset-sensord" in sensors("list", status=1).stderr
    serve()
    assert (
        "Choose from 'handset sensors list': accelerometer"
        in sensors("stream", "acc", status=1).stderr
    )
    assert "--rate takes a number" in sensors("stream", "light", "--rate", "fast", status=2).stderr
    assert "replay:FILE" in run("handset-sensord", "--source", "replay", status=2).stderr
    bad = write_recording(tmp / "bad.csv", rows=[*ROWS, [1, "x", *[0] * 8]])
    assert "line 62" in run("handset-sensord", "--source", f"replay:{bad}", status=1).stderr


@pytest.mark.plain
def test_the_example_builds_against_the_shared_library(serve, tmp):
    source = ROOT / "examples" / "accelerometer.c"
    assert len(source.read_text().splitlines()) < 40
    subprocess.run(
        [
            "cc",
            "-Wall",
            "-Werror",
            source,
            f"-I{ROOT}/include",
            f"-L{BUILD}",
            "-lhandset",
            f"-Wl,-rpath,{BUILD}",
            "-o",
            tmp / "example",
        ],
        check=True,
    )
    serve(
        recording=write_recording(
            tmp / "long.csv", "t,ax,ay,az", [[i / 10, i, 0, 0] for i in range(10)]
        )
    )
    assert run(tmp / "example").stdout.splitlines()[9] == "9.00 0.00 0.00 m/s²"
