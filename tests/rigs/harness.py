"""What the system tests, the kernel tests and the benchmarks share: running our programs."""

import contextlib
import itertools
import json
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HANDSET_BUILD", ROOT / "build")).resolve()
DATA = Path(os.environ.get("HANDSET_DATA", ROOT.parent / "shared" / "data"))
PEERS = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "handset/peers"
SANITIZER_STATUS = 99
PATIENCE = float(os.environ.get("HANDSET_PATIENCE", 1))  # stretches each wait, as under emulation

os.environ.setdefault("ASAN_OPTIONS", f"exitcode={SANITIZER_STATUS}:verify_asan_link_order=0")
os.environ.setdefault(
    "UBSAN_OPTIONS", f"exitcode={SANITIZER_STATUS}:halt_on_error=1:print_stacktrace=1"
)

T = TypeVar("T")


def command_line(program: Any, *arguments: Any) -> list[str]:
    """A program of the build if there is one of that name, else one on the PATH."""
    built = BUILD / str(program)
    return [str(built if built.is_file() else program), *map(str, arguments)]


def peer(*paths: str) -> Path | None:
    """The first of these files that tests/unpack has unpacked, or else that is installed."""
    candidates = (root / path for root in (PEERS, Path("/")) for path in paths)
    return next((path for path in candidates if path.exists()), None)


def copy_for_others(program: str, directory: Path) -> Path:
    """For running as another user, who may be shut out of the directory that holds the build."""
    return Path(shutil.copy(BUILD / program, directory))


def run(*command: Any, status: int | None = 0, **options: Any) -> subprocess.CompletedProcess[Any]:
    """Runs to the end and checks the exit status, unless that is None."""
    defaults: dict[str, Any] = {"text": True, "timeout": 120}
    if "input" not in options:
        defaults["stdin"] = subprocess.DEVNULL
    result = subprocess.run(command_line(*command), capture_output=True, **(defaults | options))
    assert result.returncode != SANITIZER_STATUS, result.stderr
    assert status in (None, result.returncode), f"status {result.returncode}: {result.stderr}"
    return result


def run_json(*command: Any, **options: Any) -> list[Any]:
    """The documents that a command prints with --json, one a line."""
    output = run(command[0], "--json", *command[1:], **options).stdout
    return [json.loads(line) for line in output.split("\n") if line]


def wait_for(condition: Callable[[], T], what: str = "a condition", seconds: float = 30) -> T:
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + seconds * PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def control(path: Path, line: str) -> str:
    """Sends a command to a simulator's control socket and returns the text behind its "ok"."""
    with socket.socket(socket.AF_UNIX) as channel:
        channel.settimeout(30)
        wait_for(lambda: channel.connect_ex(str(path)) == 0, f"the control socket {path}")
        channel.sendall(line.encode() + b"\n")
        reply = channel.makefile(encoding="utf-8").readline().rstrip("\n")
    assert reply.startswith("ok"), f"{line}: {reply}"
    return reply[3:]


class Process:
    """A program in the background, with its messages (and by default its output) in a file."""

    def __init__(self, log: Path, *command: Any, **options: Any) -> None:
        self.log_path = log
        with open(log, "wb") as file:
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file}
            self.popen = subprocess.Popen(command_line(*command), **(streams | options))
        self.pid = self.popen.pid

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    def wait_for(self, condition: Callable[[], T], what: str, seconds: float = 30) -> T:
        """Like wait_for, but fails at once if the program ends first."""

        def check() -> T:
            ended = self.popen.poll() is not None
            result = condition()
            assert result or not ended, f"it ended while we waited for {what}:\n{self.log()}"
            return result

        return wait_for(check, what, seconds)

    def wait_for_log(self, text: str, count: int = 1, seconds: float = 30) -> None:
        self.wait_for(lambda: self.log().count(text) >= count, repr(text), seconds)

    def wait_for_path(self, path: Path) -> None:
        self.wait_for(path.exists, str(path))

    def status(self, field: str) -> int:
        """A number from /proc/PID/status, such as VmRSS in kB."""
        lines = Path(f"/proc/{self.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field + ":"))

    def wake_ups(self) -> int:
        """How often its threads went to sleep so far."""
        files = Path(f"/proc/{self.pid}/task").glob("*/status")
        lines = [line for file in files for line in file.read_text().splitlines()]
        return sum(int(line.split()[1]) for line in lines if line.startswith("voluntary_ctxt"))

    def cpu_seconds(self) -> float:
        files = Path(f"/proc/{self.pid}/task").glob("*/schedstat")
        return sum(int(file.read_text().split()[0]) for file in files) / 1e9

    def descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.pid}/fd"))

    def kill(self) -> None:
        self.popen.kill()
        self.popen.wait()

    def stop(self) -> int:
        """Sends SIGTERM and returns its status. A crash, a hang or a sanitizer's report fails."""
        self.popen.terminate()
        try:
            status: int = self.popen.wait(30)
        except subprocess.TimeoutExpired:
            self.kill()
            raise
        assert status not in (SANITIZER_STATUS, -4, -6, -7, -8, -11), self.log()
        return status


@contextlib.contextmanager
def spawner(directory: Path, quiet: bool = False) -> Iterator[Callable[..., Process]]:
    """Starts programs in the background; at the end, stops them in reverse and prints the logs."""
    numbers = itertools.count()

    def spawn(*command: Any, **options: Any) -> Process:
        log = directory / f"{Path(command[0]).name}.{next(numbers)}.log"
        process = Process(log, *command, **options)
        if not quiet:
            stack.callback(lambda: print(f"--- {log.name}\n{process.log()[-4000:]}"))
        return stack.enter_context(process)

    with contextlib.ExitStack() as stack:
        yield spawn
