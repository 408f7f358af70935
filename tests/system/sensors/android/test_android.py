"""The HAL module, the sources that stack services on each other, and the NDK library."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from rigs.harness import BUILD, ROOT, control, run, run_json, wait_for
from rigs.sensor_service import start_service

MODULE = BUILD / "sensors.handset.so"
NDK_HEADERS = Path("/usr/include/android")


@pytest.fixture
def core(spawn, tmp):
    """The environment in which the module finds a simulated Sensor Core."""
    simulator = spawn(
        "handset-sim",
        "ssc",
        "--socket",
        tmp / "ssc",
        "--control",
        tmp / "control",
        "--late",
        "pressure",
    )
    simulator.wait_for_log("ready")
    return os.environ | {
        "HANDSET_SOURCES": f"ssc:{tmp}/ssc",
        "HANDSET_STATE_DIR": str(tmp / "hal"),
        "SSC_CONTROL": str(tmp / "control"),
    }


@pytest.fixture
def host(spawn, tmp, core):
    """Starts the service that a container's module or another service reads."""
    (tmp / "host").mkdir()
    return lambda: start_service(spawn, tmp / "host", "--source", core["HANDSET_SOURCES"])


def check_conformance(tmp, build, environment, *launcher):
    command = [*launcher, build / "hal-conformance"]
    environment = environment | {"HAL_MODULE": str(build / MODULE.name)}
    if not subprocess.run(["unshare", "-rm", "mount", "--bind", tmp, "/sys/power"]).returncode:
        (tmp / "wake_lock").touch()
        (tmp / "wake_unlock").touch()
        command = [
            "unshare",
            "-rm",
            "sh",
            "-c",
            'mount --bind "$0" /sys/power && exec "$@"',
            tmp,
            *command,
        ]
        environment["WAKE_LOCK_IS_A_FILE"] = "1"
    result = run(*command, env=environment)
    assert result.stdout.count(" OK ]") + result.stdout.count("SKIPPED ]") == 14
    if "SKIPPED" in result.stdout:
        pytest.skip("all rules hold but that of wake locks, which needs a mount namespace")


def test_the_module_keeps_androids_rules(tmp, core):
    check_conformance(tmp, BUILD, core)


@pytest.mark.plain
def test_the_module_is_clean_under_thread_sanitizer(tmp, core):
    build = ROOT / "build-tsan"
    if not (build / "hal-conformance").exists():
        pytest.skip("needs build-tsan, which ./run test makes")
    # This ThreadSanitizer cannot place its shadow memory under recent kernels' wider randomisation.
    check_conformance(tmp, build, core | {"TSAN_OPTIONS": "halt_on_error=1"}, "setarch", "-R")


def stream(tmp, *arguments):
    return run_json("handset", "sensors", "--socket", tmp / "sensors", "stream", *arguments)


def types(tmp):
    return {
        s["type"] for s in run_json("handset", "sensors", "--socket", tmp / "sensors", "list")[0]
    }


def test_a_containers_module_serves_the_hosts_sensors(spawn, tmp, core, host):
    """Android's place is taken by a service that loads the module."""
    service = host()
    control(tmp / "control", "pose upright")
    (tmp / "conf").write_text(f"[hal]\nsources = socket:{tmp}/host/sensors\n")
    start_service(
        spawn,
        tmp,
        "--source",
        f"hal:{MODULE}",
        env=os.environ | {"HANDSET_CONFIG": str(tmp / "conf"), "HANDSET_STATE_DIR": str(tmp / "hal")},
    )
    wait_for(lambda: types(tmp) == types(tmp / "host"), "the host's sensors")
    events = wait_for(
        lambda: stream(tmp, "gravity", "--rate", 50, "--latency", 60000, "--seconds", 0.5)
    )
    assert events[-1]["values"] == pytest.approx([0, 9.81, 0], abs=0.1)

    client = spawn("handset", "sensors", "--socket", tmp / "sensors", "stream", "light")
    client.wait_for_log("lx")
    service.kill()
    control(tmp / "control", "light 4321")
    host()
    client.wait_for_log("4321.0")

    control(tmp / "control", "show pressure")
    assert (
        900
        < wait_for(lambda: "pressure" in types(tmp) and stream(tmp, "pressure", "--count", 1))[0][
            "values"
        ][0]
        < 1100
    )
    control(tmp / "control", "hide pressure")
    wait_for(lambda: "pressure" not in types(tmp))
    client.stop()
    wait_for(
        lambda: "running: 0"
        in run("handset", "sensors", "--socket", tmp / "host/sensors", "dump").stdout
    )


@pytest.mark.parametrize(
    "source, message",
    [
        ("hal:/nonexistent.so", "cannot load the HAL module"),
        ("hal:libm.so.6", "is no sensors HAL module"),
        ("socket:/nonexistent", "Start handset-sensord there first"),
    ],
)
def test_a_source_that_is_not_there_is_named(tmp, source, message):
    assert (
        message
        in run("handset-sensord", "--socket", tmp / "s", "--source", source, status=1).stderr
    )


def exported(library):
    lines = run("nm", "-D", "--defined-only", "--format=just-symbols", library).stdout
    return set(lines.split())


@pytest.mark.plain
def test_the_libraries_export_their_interface_and_nothing_else():
    assert exported(MODULE) == {"HMI"}
    headers = "".join(
        (NDK_HEADERS / "android" / name).read_text() for name in ("sensor.h", "looper.h")
    )
    declared = set(re.findall(r"^\S.* \**(A(?:Sensor|Looper)\w*_[a-z]\w+)\(", headers, re.M))
    assert exported(BUILD / "libhandset-ndk.so") == declared and len(declared) == 31 + 9


@pytest.fixture
def ndk_client(spawn, tmp, monkeypatch):
    """The recording's accelerometer begins late, which leaves time to set the rate."""
    rows = "".join(f"{i / 200},{i},0.5,9.75,\n" for i in range(50))
    (tmp / "in.csv").write_text("t,ax,ay,az,proximity\n-1,,,,5\n" + rows)
    start_service(spawn, tmp, "--source", f"replay:{tmp}/in.csv")
    monkeypatch.setenv("HANDSET_SOCKET", str(tmp / "sensors"))
    run(
        "cc",
        "-fsanitize=address,undefined",
        "-D_GNU_SOURCE",
        "-D__ANDROID_API__=29",
        "-D__INTRODUCED_IN(level)=",
        f"-I{NDK_HEADERS}",
        ROOT / "tests/programs/android/ndk_client.c",
        f"-L{BUILD}",
        "-lhandset-ndk",
        f"-Wl,-rpath,{BUILD}",
        "-o",
        tmp / "client",
    )
    return tmp / "client"


@pytest.mark.parametrize("way", ["ident", "callback", "direct"])
def test_an_ndk_program_streams_a_recording(ndk_client, way):
    rows = [
        [float(cell) for cell in line.split()]
        for line in run(ndk_client, way, 50).stdout.splitlines()
    ]
    assert [[row[0] - rows[0][0], *row[1:]] for row in rows] == [
        [i * 5e6, i, 0.5, 9.75] for i in range(50)
    ]


def test_an_ndk_program_acknowledges_a_wake_up_event_by_getting_it(spawn, ndk_client):
    client = spawn(ndk_client, "wake-up", 1)
    client.wait_for(
        lambda: "needed 1 | received 1" in run("handset", "sensors", "dump").stdout,
        "the acknowledgement",
        15,
    )
