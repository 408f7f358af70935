"""The packages and the disk image that the boot tests need. What is slow to make is cached."""

import hashlib
import os
import re
import shutil
from pathlib import Path

from rigs.harness import PEERS, ROOT, run

HERE = Path(__file__).parent
CACHE = PEERS.parent / "boot"
KERNEL = PEERS.parent / "vm"
RELEASED = "8f20664"

# What a phone has before Handset comes, and the interpreter of the simulated accelerometer.
BASE = "systemd-sysv udev dbus polkitd iio-sensor-proxy python3-minimal".split()


def by_name(directory):
    files = {path.name.split("_")[0]: path for path in sorted(directory.glob("*.deb"))}
    return {name: path for name, path in files.items() if not name.endswith("-dbgsym")}


def released_packages():
    """Empty where the history lacks the commit."""
    directory = CACHE / f"released-{RELEASED}"
    known = run("git", "cat-file", "-e", f"{RELEASED}^{{commit}}", cwd=ROOT, status=None)
    if not any(directory.glob("*.changes")) and known.returncode == 0:
        environment = os.environ | {"DEB_BUILD_OPTIONS": "noautodbgsym"}
        run(ROOT / "debian/build", directory, RELEASED, env=environment, timeout=3600)
    return by_name(directory)


def peer_packages():
    directory = CACHE / "peers"
    directory.mkdir(parents=True, exist_ok=True)
    for name in {"iio-sensor-proxy", "ofono"} - by_name(directory).keys():
        run("apt-get", "download", "-o", "APT::Sandbox::User=root", name, cwd=directory)
    return by_name(directory)


def dependencies(package):
    """The first of each set of alternatives."""
    text = run("dpkg-deb", "--show", "--showformat=${Pre-Depends},${Depends}", package).stdout
    return set(re.findall(r"(?:^|,) *([a-z0-9][a-z0-9.+-]+)", text))


def image_for(packages):
    """A directory with root.img and initrd. The image has all that these packages depend on."""
    if not (KERNEL / "initrd").exists():
        run(ROOT / "tests/kernel/vm-run", "true", cwd=ROOT, timeout=1200)
    needed = set().union(*map(dependencies, packages))
    names = sorted(needed - {path.name.split("_")[0] for path in packages} | set(BASE))
    recipe = [(HERE / name).read_text() for name in ("make-image", "shell.service")]
    kernel = os.listdir(KERNEL / "kernel/lib/modules")
    key = hashlib.sha256(repr((names, recipe, kernel)).encode()).hexdigest()[:12]
    directory = CACHE / f"image-{key}"
    if not (directory / "initrd").exists():
        for old in CACHE.glob("image-*"):
            shutil.rmtree(old)
        run(HERE / "make-image", directory, KERNEL / "kernel", *names, timeout=3600)
    return directory
