"""Debian with systemd in QEMU, and root's shell in it. Its disk is thrown away at the end."""

import re
import shlex
import socket
import time

from kernel.boot.images import KERNEL
from rigs.harness import Process

COMMAND_SECONDS = 600
# With random addresses, QEMU would translate the same libraries anew for every process.
KERNEL_ARGUMENTS = (
    "console=ttyS0 quiet norandmaps apparmor=0 audit=0 mitigations=off init_on_alloc=0"
    " cryptomgr.notests"
)
MACHINE = "qemu-system-x86_64 -accel tcg -m 1024 -nodefaults -nic none -display none"


class Guest:
    def __init__(self, image, job, tmp):
        """The directory `job` is /job in the guest, which has no network."""
        self.console = tmp / "console"
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(tmp / "shell"))
            listener.listen()
            listener.settimeout(60)
            self.qemu = Process(
                tmp / "qemu.log",
                *MACHINE.split(),
                *("-kernel", KERNEL / "vmlinuz", "-initrd", image / "initrd"),
                *("-append", KERNEL_ARGUMENTS),
                *("-drive", f"file={image}/root.img,format=raw,if=virtio,snapshot=on"),
                *("-virtfs", f"local,path={job},mount_tag=job,security_model=none,readonly=on"),
                *("-serial", f"file:{self.console}", "-serial", f"unix:{tmp}/shell"),
            )
            self.shell = listener.accept()[0]
        self.shell.settimeout(COMMAND_SECONDS)

    def close(self):
        self.shell.close()
        self.qemu.kill()

    def read_until(self, pattern):
        text = b""
        while not (match := re.search(pattern, text.decode(errors="replace"), re.S)):
            try:
                more = self.shell.recv(65536)
            except TimeoutError:
                more = b""
            assert more, f"the guest fell silent:\n{text}\n{self.console.read_text()[-3000:]}"
            text += more
        return match

    def wait_for_boot(self):
        self.read_until(r"booted\n")
        self.attempt("systemctl is-system-running --wait")

    def reboot(self):
        self.shell.sendall(b"systemctl reboot\n")
        self.wait_for_boot()

    def attempt(self, script):
        """Its exit status, and its output together with its messages."""
        line = f"(set -e; eval {shlex.quote(script)}) </dev/null 2>&1; echo \"<<$?>>\"\n"
        self.shell.sendall(line.encode())
        match = self.read_until(r"^(.*)<<(\d+)>>\n$")
        return int(match[2]), match[1].strip()

    def run(self, script):
        status, output = self.attempt(script)
        print(f"# {script}\n{output}")
        assert status == 0, f"{script}: status {status}\n{output}\n{self.journal()}"
        return output

    def wait_for(self, script, text, seconds=120):
        """Runs the script until its output has this text."""
        deadline = time.monotonic() + seconds
        while text not in (output := self.attempt(script)[1]):
            if time.monotonic() > deadline:
                raise AssertionError(f"{script}: no {text!r} in\n{output}\n{self.journal()}")
            time.sleep(1)
        return output

    def journal(self):
        return self.attempt("journalctl -b -n 60 -o short-monotonic --no-hostname")[1]

    def write(self, path, text):
        self.run(f"install -D -m 644 /dev/null {path}; printf %s {shlex.quote(text)} >{path}")

    def unit(self, name):
        """A unit's properties."""
        wanted = "ActiveState,MainPID,NRestarts"
        lines = self.run(f"systemctl show -p {wanted} {name}").splitlines()
        return dict(line.split("=", 1) for line in lines)
