"""Who gets into the rild socket on a system where uid 1001 may be somebody's account."""

import pytest

from rigs.harness import BUILD, run

pytestmark = pytest.mark.root

HANDSET_RADIO, USERS = 64001, 100
VIEW = '''mount --bind "$1/passwd" /etc/passwd && mount --bind "$1/group" /etc/group &&
    shift && exec "$@" '''
GREETING = """import socket, sys
client = socket.socket(socket.AF_UNIX)
client.connect(sys.argv[1])
print(len(client.recv(4)))"""


@pytest.mark.parametrize(
    "account, groups, flags, served",
    [
        (None, [], [], True),
        ("radio", [], [], True),
        ("guest", [], [], False),
        ("radiohead", [1001, USERS], [], False),
        ("guest", [USERS, HANDSET_RADIO], [], True),  # oFono's unit
        ("guest", [0], [], True),  # oFono from root's shell
        ("guest", [], ["--user", 1001], True),
        (None, [HANDSET_RADIO], ["--user", 1002], False),
    ],
)
def test_uid_1001(spawn, tmp, account, groups, flags, served):
    (tmp / "passwd").write_text("root:x:0:0::/:/bin/sh\n")
    (tmp / "group").write_text(f"root:x:0:\nhandset-radio:x:{HANDSET_RADIO}:\n")
    tmp.chmod(0o755)
    view = ("unshare", "--mount", "sh", "-c", VIEW, "sh", tmp)
    if run(*view, "true", status=None).returncode:
        pytest.skip("needs mount namespaces")
    library = ("-l", BUILD / "libtest-vendor-ril.so")
    rild = spawn(*view, BUILD / "handset-rild", "--socket", tmp / "rild", *flags, *library)
    rild.wait_for_log("ready")

    # The account is made while the daemon runs.
    if account:
        with open(tmp / "passwd", "a") as users:
            users.write(f"{account}:x:1001:1001::/:/bin/sh\n")
    identity = {"user": 1001, "group": 1001, "extra_groups": groups, "cwd": "/"}
    result = run("/usr/bin/python3", "-Sc", GREETING, tmp / "rild", **identity)
    assert int(result.stdout) == (4 if served else 0)
    assert ("user 1001 is an ordinary account" in rild.log()) == (not served and not flags)
