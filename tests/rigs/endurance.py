"""Starving a running program of descriptors, and watching it for leaks."""

import contextlib
import itertools
import os
import re
import resource
from pathlib import Path

from rigs.harness import wait_for

ROUNDS = 1000
WARM_UP = 50
# The smallest block of the heap, lost in each round, would be twice as much.
GROWTH_MAX_KB = 16


def descriptors(pid):
    return {int(name) for name in os.listdir(f"/proc/{pid}/fd")}


@contextlib.contextmanager
def spare_descriptors(pid, count):
    """Meanwhile the process can open only so many more than it has now."""
    used, limits = descriptors(pid), resource.prlimit(pid, resource.RLIMIT_NOFILE)
    free = (number for number in itertools.count() if number not in used)
    limit = next(itertools.islice(free, count, None))
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (limit, limits[1]))
    yield
    resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)


def private_memory_kb(pid):
    """Counted page by page, unlike the figures in the file `status`."""
    return int(re.search(r"Anonymous: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])


def assert_flat(pid, one_round):
    """For the plain build: sanitizers hold on to freed memory."""
    for _ in range(WARM_UP):
        one_round()
    memory_kb, count = private_memory_kb(pid), len(descriptors(pid))
    for _ in range(ROUNDS):
        one_round()
    print(f"{memory_kb} -> {private_memory_kb(pid)} kB, "
          f"{count} -> {len(descriptors(pid))} descriptors")
    assert private_memory_kb(pid) - memory_kb <= GROWTH_MAX_KB
    wait_for(lambda: len(descriptors(pid)) <= count, "descriptors to be closed")
