"""handset-sscrpcd when it is killed, or lacks disk space, descriptors or permissions."""

import itertools
import os
import shutil

import pytest

from rigs.endurance import assert_flat, spare_descriptors
from rigs.harness import BUILD, wait_for
from rigs.simulated_dsp import (
    CONFIG, FAILED, REGISTRY, Dsp, Refused, result_of, snapshot, write_files,
)

OLD = {"a": b"old a", "b": b"old b", "c": b"old c"}
FAULTS = str(BUILD / "tests/programs/fastrpc/overlay_faults.so")


@pytest.fixture
def dsp(spawn, tmp):
    return Dsp(spawn, tmp)


def look(dsp):
    """The registry as the DSP sees it, with None for a directory."""
    return {name: None if dsp.stat(f"{REGISTRY}/{name}")[3] & 0o40000
            else dsp.read(f"{REGISTRY}/{name}") for name in dsp.list(REGISTRY)
            if name != "sns_aont"}


def changes(dsp):
    """Each change, with the registries that it goes through. The last is its result."""
    a, b, c = (f"{REGISTRY}/{name}" for name in "abc")
    return [
        (lambda: dsp.write(a, b"new"), [OLD | {"a": b"new"}]),
        (lambda: dsp.write(b, b"+", "a"), [OLD | {"a": b"new", "b": b"old b+"}]),
        (lambda: dsp.fremove(a), [{"b": b"old b+", "c": b"old c"}]),
        (lambda: dsp.frename(b, c), [{"b": b"old b+", "c": b"old b+"}, {"c": b"old b+"}]),
        (lambda: dsp.mkdir(a, 0), [{"a": None, "c": b"old b+"}]),
        (lambda: dsp.rmdir(a), [{"c": b"old b+"}]),
    ]


def change_until_a_fault(dsp):
    """The registries that may be left, or None if nothing struck."""
    before = OLD
    for change, stages in changes(dsp):
        try:
            change()
        except Refused:
            assert "No space left on device" in dsp.process.log()
            assert look(dsp) in [before, *stages[:-1]]
            return [look(dsp)]
        except (AssertionError, OSError):
            assert dsp.process.popen.wait(30) == 128 + 9
            return [before, *stages]
        before = stages[-1]
    assert look(dsp) == before
    return None


@pytest.mark.plain
@pytest.mark.parametrize("fault", ["KILL_AT", "FULL_AT"])
def test_a_fault_at_any_step_leaves_the_old_or_the_new(dsp, fault):
    # The DSP cannot count its boots in a directory, so the test's writes are the only ones.
    (dsp.root / "sensors/registry/sns_aont").mkdir(parents=True)
    write_files(dsp.root / "sensors/registry", OLD)
    vendor, healthy = snapshot(dsp.root), dsp.environment | {"LD_PRELOAD": FAULTS}
    for step in itertools.count(1):
        (dsp.state / "overlay.v1").mkdir(parents=True)
        dsp.environment = healthy | {fault: str(step)}
        allowed = change_until_a_fault(dsp.start())
        dsp.process.stop()
        if not allowed:
            break
        dsp.environment = healthy
        assert look(dsp.start()) in allowed, step
        dsp.write(f"{REGISTRY}/later", b"works")
        dsp.process.stop()
        shutil.rmtree(dsp.state)
    assert step > 2 * len(changes(dsp))
    assert snapshot(dsp.root) == vendor


def test_without_descriptors_calls_fail_and_nothing_seems_absent(dsp):
    dsp.start().process.wait_for_log("boot 1")
    note = f"{REGISTRY}/note"
    dsp.write(note, b"old")
    file = dsp.fopen(note, "w")
    dsp.fwrite(file, b"new")
    with spare_descriptors(dsp.status()["server"], 0):
        assert result_of(dsp.fflush, file) == FAILED
        for call in (dsp.opendir, CONFIG), (dsp.fileExists, note), (dsp.fremove, note):
            assert result_of(*call) == FAILED
    assert "Too many open files" in dsp.process.log()
    dsp.fclose(file)
    assert (dsp.read(note), dsp.list(CONFIG)) == (b"new", ["imu.json"])


def test_the_server_attaches_once_it_has_descriptors_again(dsp):
    dsp.start(late=True).process.wait_for_log(f"waiting for {dsp.node}")
    with spare_descriptors(dsp.status()["server"], 0):
        dsp.control("restart")
        dsp.process.wait_for_log("Too many open files")
    dsp.process.wait_for_log("boot 1: loaded 2 groups")


@pytest.mark.parametrize("local", ["sensors/registry/group", "sensors/registry"])
def test_a_registry_that_may_not_be_read_is_explained(dsp, spawn, local):
    if os.geteuid() == 0:
        dsp.spawn = lambda program, *words, **options: spawn(
            "setpriv", "--bounding-set=-dac_override,-dac_read_search", BUILD / program, *words,
            **options)
    write_files(dsp.root, {"sensors/registry/group": "calibrated"})
    (dsp.root / local).chmod(0)
    dsp.start().process.wait_for_log(f"{dsp.root / local} here: Permission denied")
    assert "is missing" not in dsp.process.log()
    (dsp.root / local).chmod(0o700)


@pytest.mark.plain
def test_a_thousand_restarts_of_the_dsp(dsp):
    dsp.environment["LD_PRELOAD"] = FAULTS
    write_files(dsp.root, {"sensors/sns_reg.conf": f"version=6\nfile=output={REGISTRY}\n"})
    boots = itertools.count(2)

    def restart():
        """The DSP dies with files, a directory and a variable of its own."""
        dsp.fopen(f"{CONFIG}/imu.json", "r")
        dsp.fopen(f"{REGISTRY}/torn", "w")
        dsp.opendir(REGISTRY)
        dsp.setenv("NAME", "value", 1)
        dsp.control("restart")
        dsp.wait_until_listening()
        assert dsp.read(f"{REGISTRY}/sns_aont") == b"%d\n" % next(boots)

    assert_flat(dsp.start().status()["server"], restart)
    assert dsp.status()["faults"] == 0


def test_the_simulated_dsp_takes_a_reply_that_comes_with_a_failure(dsp, spawn, tmp):
    dsp.process = spawn("handset-sim", "fastrpc", "--device", dsp.node, "--control",
                        tmp / "control", BUILD / "tests/programs/fastrpc/refusing_server", dsp.node)
    dsp.process.wait_for_log("DSP ready")
    wait_for(lambda: dsp.status()["listening"], "the server to listen")
    for _ in range(2):
        assert dsp.raw(0, 0, b"") == (FAILED, b"left")
    assert (dsp.status()["faults"], dsp.status()["attachments"]) == (0, 1)
