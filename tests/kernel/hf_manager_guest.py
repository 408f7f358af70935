"""The part of test_hf_manager_cuse.py that runs in the guest."""

import tempfile
from pathlib import Path

from rigs.harness import spawner, wait_for
from rigs.mediatek_phone import Phone

# Arguments of 68, 65, 132 and 168 bytes.
for kernel in "hf", "hf-old", "hf-xiaomi", "hf-tablet":
    tmp = Path(tempfile.mkdtemp())
    with spawner(tmp) as spawn:
        Phone(tmp, spawn, "--cuse", "--kernel", kernel, files=Phone.FACTORY).check_hf_manager()
    wait_for(lambda: not Path("/dev/hf_manager").exists(), "the node to go")
    print(kernel, "works")
