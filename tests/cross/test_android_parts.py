"""What Android loads or starts needs nothing but the C library, be that glibc or musl."""

import re

import pytest

from rigs.harness import ROOT, run

pytestmark = pytest.mark.plain

ALLOWED = {"build": r"lib[cm]\.so\.6|ld-linux.*", "build-musl": r"libc\.so"}


@pytest.mark.parametrize("part", ["sensors.handset.so", "libhandset-ril.so", "handset-akmd"])
@pytest.mark.parametrize("build", ALLOWED)
def test_it_needs_only_the_c_library(build, part):
    needed = re.findall(r"\(NEEDED\).*\[(.+)\]", run("readelf", "-d", ROOT / build / part).stdout)
    assert needed and all(re.fullmatch(ALLOWED[build], name) for name in needed), needed


@pytest.mark.parametrize("module", ["sensors.handset.so", "libhandset-ril.so"])
def test_musl_resolves_every_symbol(module):
    """Its loader binds at once, and refuses to start a program if a preloaded library has a gap."""
    musl = ROOT / "build-musl"
    result = run(musl / "handset-akmd", "--version", env={"LD_PRELOAD": str(musl / module)})
    assert result.stdout.startswith("handset-akmd ") and not result.stderr
