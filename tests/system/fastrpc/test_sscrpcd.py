"""handset-sscrpcd on its device node: the listener, restarts of the DSP, and suspend."""

import os
import re
import signal
from pathlib import Path

import pytest

from rigs.harness import run, wait_for
from rigs.logind import Logind, held_files, start_bus
from rigs.simulated_dsp import (
    BAD_ARGUMENT, FAILED, NO_MEMORY, REGISTRY, UNSUPPORTED, Dsp, Room, Wide, pack, result_of,
    snapshot, write_files,
)

NOTE = f"{REGISTRY}/note"


@pytest.fixture
def dsp(spawn, tmp):
    return Dsp(spawn, tmp)


def test_the_dsp_boots_writes_crashes_and_comes_back(dsp):
    before = snapshot(dsp.root)
    dsp.start(late=True).process.wait_for_log(f"waiting for {dsp.node}")
    dsp.control("restart")
    dsp.process.wait_for_log("boot 1: loaded 2 groups and 1 configuration files")
    dsp.wait_until_listening()
    dsp.write(NOTE, b"whole")
    torn = dsp.fopen(NOTE, "w")
    dsp.fwrite(torn, b"ha")

    dsp.control("crash")
    dsp.process.wait_for_log(f"waiting for {dsp.node}", 2)
    (dsp.node.parent / "fastrpc-adsp").touch()
    dsp.control("restart")
    dsp.process.wait_for_log("boot 2: loaded 2 groups")
    assert result_of(dsp.fclose, torn) == BAD_ARGUMENT
    assert dsp.read(NOTE) == b"whole"

    dsp.control("restart")
    dsp.process.wait_for_log("boot 3: loaded 2 groups")
    assert dsp.status() | {"attachments": 3, "faults": 0} == dsp.status()
    assert dsp.process.stop() == 0
    assert snapshot(dsp.root) == before


def test_requests_of_any_size(dsp):
    dsp.start()
    for size in 1, 995, 996, 997, 4097, 2**20:
        assert dsp.control(f"transfer {NOTE} {size}") == "0"
    assert dsp.control(f"transfer {NOTE} {17 * 2**20}") == str(NO_MEMORY)
    assert result_of(dsp.fread, dsp.fopen(NOTE, "r"), Room(2**32 - 1)) == NO_MEMORY
    assert dsp.status()["faults"] == 0


def test_service_goes_on_after_unknown_and_malformed_calls(dsp):
    dsp.start()
    for method in 21, 25, 34, 1000:
        assert result_of(dsp.call, dsp.apps_std, method, "I", "name") == UNSUPPORTED
    assert result_of(dsp.open, "apps_video") == -5
    assert result_of(dsp.call, 0xFFFFFFFF, 0, "", 1) == UNSUPPORTED
    assert dsp.raw(dsp.apps_std, 0x00FFFF00, b"") == (UNSUPPORTED, b"")

    scalars, request, _ = pack(0, [NOTE, "w"], 4)
    for cut in 0, 3, 12, len(request) - 1:
        assert dsp.raw(dsp.apps_std, scalars, request[:cut]) == (BAD_ARGUMENT, b"")
    assert result_of(dsp.fopen, b"no terminator", "r") == BAD_ARGUMENT
    assert result_of(dsp.call, dsp.apps_std, 31, "I", NOTE) == BAD_ARGUMENT
    assert dsp.read("/sys/devices/soc0/soc_id") == b"321\n"
    assert dsp.status() | {"attachments": 1, "faults": 0} == dsp.status()


def test_what_the_fairphone_6_and_the_oneplus_6_ask_succeeds(dsp):
    dsp.start()
    assert dsp.call(dsp.apps_std, 35, "", 7) == ()
    assert dsp.call(dsp.apps_std, 36, "II", "ADSP_LIBRARY_PATH", ";", "lib.so", "r") == (0, 0)
    directory = dsp.fopen(REGISTRY, "r")
    assert result_of(dsp.fread, directory, Room(8)) == FAILED
    dsp.fclose(directory)
    assert result_of(dsp.fopen, REGISTRY, "w") == FAILED


def test_memory_is_mapped_within_limits(dsp):
    memory = dsp.start().open("apps_mem")

    def map_wide(size, flags=0x1000):
        return dsp.call(memory, 2, "QQ", 0, 0, flags, Wide(0), Wide(size))

    assert map_wide(2**25) == (0, 0x10000000)
    assert dsp.call(memory, 0, "II", 0, 0, 0x1000, 0, 2**25) == (0, 0x20000000)
    assert (result_of(map_wide, 4096), result_of(map_wide, 4096, 0)) == (NO_MEMORY, UNSUPPORTED)
    assert result_of(dsp.call, memory, 3, "", Wide(0x1234), Wide(4096)) == BAD_ARGUMENT
    assert result_of(dsp.call, memory, 4, "", 0) == UNSUPPORTED
    assert dsp.status()["mappings"] == 2
    dsp.call(memory, 3, "", Wide(0x10000000), Wide(2**25))
    dsp.call(memory, 1, "", 0x20000000, 2**25)
    assert dsp.status()["mappings"] == 0
    assert dsp.call(0, 1, "I", memory, Room(4)) == (0, bytes(4))


def test_properties_and_the_dsps_own_environment(dsp):
    registry = dsp.start("--property", "persist.sensors=a=b").open("sns_registry")
    assert dsp.call(registry, 0, "", "persist.sensors", Room(5)) == b"a=b\0\0"
    assert dsp.call(registry, 0, "", "other", Room(2)) == b"\0\0"
    assert result_of(dsp.getenv, "SECRET", Room(32)) == FAILED
    dsp.setenv("NAME", "first", 0)
    dsp.setenv("NAME", "second", 0)
    assert dsp.getenv("NAME", Room(4)) == (6, b"fir\0")
    dsp.setenv("NAME", "new", 1)
    assert dsp.getenv("NAME", Room(4)) == (4, b"new\0")
    dsp.unsetenv("NAME")
    assert result_of(dsp.getenv, "NAME", Room(4)) == FAILED
    dsp.print_string("hello \x1b[2J\nforged")
    assert "the DSP says: hello ?[2J\n" in dsp.process.log() and "forged" not in dsp.process.log()


def test_the_first_exchange_is_that_of_a_real_dsp(dsp, data):
    lines = [line.split() for line in data("ssc/captures.txt").read_text().splitlines()]
    sent, answered = (line[2] for line in lines if line[0] == "fastrpc")
    dsp.environment["HANDSET_LOG"] = "debug"
    dsp.start().process.wait_for_log("boot 1: loaded 2 groups")
    assert re.search("next2 in (.*) out (.*)", dsp.process.log()).groups() == (sent, answered)


def freeze_and_thaw(pid):
    """What suspend does to a process: the kernel interrupts its calls, then starts them again."""
    os.kill(pid, signal.SIGSTOP)
    threads = list(Path(f"/proc/{pid}/task").glob("*/stat"))
    wait_for(lambda: all(") T " in file.read_text() for file in threads), "the threads to stop")
    os.kill(pid, signal.SIGCONT)


def test_no_call_is_in_the_kernel_across_suspend(dsp, spawn, tmp):
    start_bus(spawn, dsp.bus)
    server = dsp.start().status()["server"]
    dsp.process.wait_for_log("cannot learn of suspend")
    logind, file = Logind(dsp.bus), dsp.fopen(NOTE, "w")
    for _ in range(2):
        wait_for(lambda: "sleep-lock" in held_files(server), "the server to take the lock")
        logind.prepare_for_sleep(True)
        wait_for(lambda: "sleep-lock" not in held_files(server), "the server to let go")
        assert str(dsp.node) not in held_files(server) and not dsp.status()["listening"]
        freeze_and_thaw(server)
        Logind(dsp.bus, owns_name=False).prepare_for_sleep(False, logind.inhibitors[0][0])
        logind.prepare_for_sleep(False)
        dsp.wait_until_listening()
        dsp.fwrite(file, b"+")
    assert dsp.flen(file) == 2
    wait_for(lambda: len(logind.inhibitors) >= 3, "the lock for the next suspend")
    assert [each[1:] for each in logind.inhibitors] == [("sleep", "delay")] * 3
    assert dsp.status() | {"attachments": 3, "faults": 0} == dsp.status()


def test_an_unannounced_freeze_repeats_the_call_and_the_server_recovers(dsp):
    freeze_and_thaw(dsp.start().status()["server"])
    dsp.process.wait_for_log("next2 came again")
    dsp.wait_until_listening()
    assert "there is no system bus" in dsp.process.log()


def test_failures_to_start_are_explained(dsp, tmp):
    def refusal(*options, status=1):
        return run("handset-sscrpcd", "--system-root", dsp.system, "--state-dir", tmp / "other",
                   *options, status=status, env=dsp.environment).stderr

    write_files(tmp, {"file": ""})
    assert "--root" in refusal("--root", tmp / "absent")
    assert "--state-dir" in refusal("--state-dir", tmp / "file")
    assert "NAME=VALUE" in refusal("--property", "name", status=2)
    assert "is no FastRPC node" in refusal("--device", tmp / "file")
    assert "another handset-sscrpcd" in refusal("--state-dir", dsp.start().state)
    dsp.root.rename(tmp / "moved")
    assert f"{dsp.root} or of droid-juicer" in refusal()
