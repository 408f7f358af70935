"""Downloads through the kernel's qmi_wwan, cdc_ether and PPP. The checks are in packets_guest.py."""

import sys

import pytest

from rigs.harness import BUILD, PEERS, ROOT, peer, run
from rigs.ofono import needs_ofono

pytestmark = [pytest.mark.plain, needs_ofono,
              pytest.mark.skipif(not peer("usr/sbin/pppd"), reason="needs the package ppp")]

MODULES = "libcomposite usb_f_fs usb_f_ecm qmi_wwan cdc_ether option tun ppp_async overlay"


def test_packets_pass_through_the_kernel():
    modules = [word for module in MODULES.split() for word in ("-m", module)]
    result = run(ROOT / "tests/kernel/vm-run", *modules, "env", f"HANDSET_BUILD={BUILD}",
                 f"XDG_CACHE_HOME={PEERS.parents[1]}", "PYTHONPATH=tests", "HANDSET_PATIENCE=5",
                 sys.executable, "-B", "tests/kernel/packets_guest.py", cwd=ROOT, timeout=700,
                 status=None)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("holds:") == 12
