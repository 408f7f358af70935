"""The handset-akmd of `./run build armv6`, on an emulation of the HTC Dream's processor."""

import re

import pytest

from rigs.harness import ROOT, run
from rigs.simulated_akm8976 import Chip

pytestmark = pytest.mark.plain

ARMV6 = ROOT / "build-armv6"
QEMU = ("qemu-arm", "-cpu", "arm1136")

# The system calls that came after Linux 2.6.29, and that glibc or we do without where they fail.
DISPENSABLE = {"rseq", "getrandom", "statx", "prlimit64", "clock_gettime64", "clone3",
               "clock_nanosleep_time64", "futex_time64", "ppoll_time64", "faccessat2"}
# Those that Linux 2.6.29 has, of all that the program makes. Look a new one up before adding it.
IN_2_6_29 = set("""
    access brk clone close connect eventfd2 exit exit_group fchmod fcntl64 fsync futex getdents64
    madvise mmap2 mprotect munmap openat poll read readlink readv rename rt_sigaction
    rt_sigprocmask rt_sigreturn sendmsg set_robust_list set_tid_address setitimer shutdown sigreturn socket
    ugetrlimit uname unlink write writev ioctl _llseek lseek getpid gettid tgkill
""".split())


@pytest.fixture
def chip(spawn, tmp):
    chip = Chip(spawn, tmp)
    del chip.environment["LD_PRELOAD"]
    return chip


def test_it_is_static_and_needs_no_floating_point_unit(tmp):
    facts = run("readelf", "-hlA", ARMV6 / "handset-akmd").stdout
    assert "soft-float ABI" in facts and re.search(r"Tag_CPU_arch: v6$", facts, re.M)
    assert "INTERP" not in facts and "Tag_FP_arch" not in facts
    result = run(*QEMU, ARMV6 / "handset-akmd", "--device", tmp / "absent", status=1)
    assert f"cannot open {tmp}/absent" in result.stderr


def test_it_repeats_the_trace_of_a_real_phone(data, chip):
    chip.check_trace(data, program=(*QEMU, ARMV6 / "akmd-on-socket"))


def test_a_first_run_makes_only_the_calls_of_the_dreams_kernel(chip, tmp):
    daemon = chip.start_akmd((*QEMU, "-d", "strace", "-D", tmp / "calls", ARMV6 / "akmd-on-socket"))
    chip.do("client compass")
    chip.report()
    assert chip.heading_error(130, 20) <= 5
    chip.close_client()
    assert daemon.stop() == 0
    assert "TTBL07_SENS.x=712\n" in chip.settings.read_text()
    calls = set(re.findall(r"^\d+ (\w+)\(", (tmp / "calls").read_text(errors="replace"), re.M))
    assert "rename" in calls and not calls - IN_2_6_29 - DISPENSABLE
