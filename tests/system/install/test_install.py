"""What `meson install` lays down, and the help that every command gives."""

import os
import re

import pytest

from rigs.harness import BUILD, ROOT, run

pytestmark = pytest.mark.plain

PROGRAMS = [
    "handset",
    "handset-sim",
    "handset-sensord",
    "handset-sscrpcd",
    "handset-akmd",
    "handset-rild",
    "waydroid-sensord",
]
SERVICES = ["handset-sensord", "handset-sscrpcd", "handset-rild"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
    return root / "usr/local"


def helps(*command):
    """Each command's words and its --help."""
    text = run(*command, "--help").stdout
    yield command, text
    listing = re.search(r"^Commands:\n(.*?)\n\n", text, re.M | re.S)
    for name in re.findall(r"^  (\S+)", listing[1], re.M) if listing else []:
        yield from helps(*command, name)


def test_only_the_products_programs_are_installed(installed):
    assert sorted(path.name for path in (installed / "bin").iterdir()) == sorted(PROGRAMS)
    assert {path.name for path in installed.glob("lib*/**/*.so")} == {
        "libhandset.so",
        "libhandset-ndk.so",
        "libhandset-ril.so",
        "libqt5sensors_handset.so",
        "libqt6sensors_handset.so",
        "sensors.handset.so",
        "libhandset-sim-akm8976.so",
    }


def test_the_programs_the_build_and_the_packages_name_one_version():
    version = run("handset", "--version").stdout.split()[1]
    assert f"\n  version: '{version}',\n" in (ROOT / "meson.build").read_text()
    assert (ROOT / "debian/changelog").read_text().startswith(f"handset ({version}) ")


def test_the_example_builds_with_pkg_config(installed, tmp):
    (package,) = installed.glob("lib*/**/handset.pc")
    flags = run(
        "pkg-config", f"--define-variable=prefix={installed}", "--cflags", "--libs", package
    ).stdout
    run("cc", ROOT / "examples/accelerometer.c", *flags.split(), "-o", tmp / "example")
    assert "[libhandset.so.1]" in run("readelf", "-d", tmp / "example").stdout

    declared = re.findall(
        r"^\w+ (handset_\w+)\(", (installed / "include/handset/handset.h").read_text(), re.M
    )
    symbols = run(
        "nm", "-D", "--defined-only", "--format=just-symbols", BUILD / "libhandset.so"
    ).stdout
    assert set(symbols.split()) == {f"{name}@@HANDSET_1" for name in declared} | {"HANDSET_1"}


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_command_has_an_example_and_is_in_the_manual(installed, program):
    assert re.fullmatch(rf"{program} \d+\.\d+\.\d+\n", run(program, "--version").stdout)
    assert "--help" in run(program, "--nonsense", status=2).stderr
    assert len(list(installed.glob(f"share/man/man?/{program}.?"))) == 1
    manual = next((ROOT / "data/man").glob(f"{program}.?.scd")).read_text()
    for command, text in helps(program):
        assert "\nExample:\n" in text, command
        assert re.search(rf"[* ]{command[-1]}[* ]", manual), command


def test_systemd_accepts_the_units_and_finds_them_confined(installed, tmp):
    for unit in (installed / "lib/systemd/system").glob("handset-*.*"):
        (tmp / unit.name).write_text(unit.read_text().replace("/usr/local", str(installed)))
    result = run("systemd-analyze", "verify", "--man=false", *tmp.glob("handset-*"))
    assert "handset" not in result.stderr
    for service in SERVICES:
        report = run(
            "systemd-analyze", "security", "--offline=true", tmp / f"{service}.service"
        ).stdout
        assert float(re.search(r"exposure level for .*: ([\d.]+)", report)[1]) < 3


@pytest.mark.parametrize(
    "line, expected",
    [
        ("handset se", "sensors"),
        ("handset --json laf --serial 1 kdz ", "list extract"),
        ("handset sensors stream --la", "--latency"),
        ("handset modem --protocol ", "auto at qmi"),
        ("handset laf --device ", ""),
        ("handset-sensord --s", "--socket --source --state-dir"),
    ],
)
def test_bash_completes(installed, line, expected):
    script = (
        '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _handset "$1"; echo "${COMPREPLY[*]}"'
    )
    completion = installed / "share/bash-completion/completions" / line.split()[0]
    environment = os.environ | {"PATH": f"{installed}/bin:{os.environ['PATH']}"}
    assert (
        run("bash", "-c", script, completion, *line.split(" "), env=environment).stdout
        == expected + "\n"
    )


def test_every_unit_of_hexagonrpcd_gives_way(installed):
    units = installed / "lib/systemd/system"
    for suffix in "", "-suspend", "-resume", "-sdsp", "-adsp-sensorspd":
        drop_in = units / f"hexagonrpcd{suffix}.service.d/handset-sscrpcd.conf"
        assert "\nConditionPathExists=!/usr/local/bin/handset-sscrpcd\n" in drop_in.read_text()
    patterns = (ROOT / "debian/handset-sscrpcd.install").read_text().split()
    packaged = {path for pattern in patterns for path in installed.glob(pattern)}
    assert packaged >= set(units.glob("hexagonrpcd*"))
    for script in "postinst", "postrm":
        words = re.findall(r"[\w.-]+", (ROOT / f"debian/handset-sscrpcd.{script}").read_text())
        assert {f"hexagonrpcd{each}.service" for each in ("", "-sdsp", "-adsp-sensorspd")} <= {*words}
