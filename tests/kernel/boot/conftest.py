import os
import shutil
import tempfile
from pathlib import Path

import pytest

from kernel.boot import images
from kernel.boot.phone import Phone
from rigs.harness import ROOT, run

POLICY = "usr/share/polkit-1/actions/net.hadess.SensorProxy.policy"


def make_later_proxy(proxy, directory):
    """Stands for later releases of iio-sensor-proxy, which have a polkit file of our name."""
    tree = directory / "tree"
    directory.mkdir()
    run("dpkg-deb", "--raw-extract", proxy, tree)
    (tree / POLICY).parent.mkdir(parents=True, exist_ok=True)
    ours = (ROOT / "data/polkit" / Path(POLICY).name).read_text().splitlines(keepends=True)
    theirs = "".join(line for line in ours if "<annotate" not in line)
    (tree / POLICY).write_text(theirs.replace("Handset", "Peer"))
    run("dpkg-deb", "-Zgzip", "--build", tree, directory / proxy.name)
    shutil.rmtree(tree)
    (directory / "Packages").write_text(run("dpkg-scanpackages", ".", cwd=directory).stdout)


@pytest.fixture(scope="session")
def job(tmp_path_factory):
    """What the guest has in /job: new/, released/, peers/ and later/ hold packages."""
    if os.geteuid() != 0:
        pytest.skip("needs root, to make the guest's disk")
    sets = {
        "new": images.by_name(ROOT / "build-deb"),
        "released": images.released_packages(),
        "peers": images.peer_packages(),
    }
    assert sets["new"], "build-deb/ has no packages; run ./run test boot"
    directory = tmp_path_factory.mktemp("job")
    for folder, packages in sets.items():
        (directory / folder).mkdir()
        for path in packages.values():
            shutil.copy(path, directory / folder)
    make_later_proxy(sets["peers"]["iio-sensor-proxy"], directory / "later")
    shutil.copy(ROOT / "tests/rigs/hid_accelerometer.py", directory)
    directory.chmod(0o755)
    return directory


@pytest.fixture(scope="session")
def image(job):
    return images.image_for(list(job.glob("*/*.deb")))


@pytest.fixture(scope="class")
def phone(request, job, image):
    """One boot of a fresh disk, which the tests of a class use one after the other."""
    if getattr(request.cls, "needs_release", False) and not images.by_name(job / "released"):
        pytest.skip(f"needs commit {images.RELEASED}, which this clone's history lacks")
    with tempfile.TemporaryDirectory(prefix="handset-") as tmp:
        guest = Phone(image, job, Path(tmp))
        try:
            guest.wait_for_boot()
            guest.plug_accelerometer()
            yield guest
        finally:
            guest.close()
