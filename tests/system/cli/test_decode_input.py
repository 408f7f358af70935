"""The forms in which `handset decode` takes its bytes."""

import json

import pytest

from rigs.harness import run, run_json

MESSAGE = bytes.fromhex("02070020000700020400") + bytes(4)
ESCAPED = "".join(f"\\x{byte:02x}" for byte in MESSAGE)
LOG = r"""strace: Process 12 attached with 40 threads
[pid 12] openat(AT_FDCWD, "/etc/passwd", O_RDONLY) = 3
[pid 12] recvfrom(5,  <unfinished ...>
[pid 13] <... recvfrom resumed>"\2\7\0 \0\7\0\2\4\0\0\0\0\0", 64, 0, NULL, NULL) = 14
[pid 13] close(10)                = 10
^Cstrace: Process 12 detached
+++ exited with 0 +++
"""


@pytest.fixture(scope="module")
def expected():
    decoded = run_json("handset", "decode", "qmi", MESSAGE.hex())
    assert decoded[0]["transaction"] == 7
    return decoded


@pytest.mark.parametrize(
    "words", [MESSAGE.hex(" ").split(), [MESSAGE.hex(":").upper()], [ESCAPED], [f'"{ESCAPED}"']]
)
def test_on_the_command_line(expected, words):
    assert run_json("handset", "decode", "qmi", *words) == expected


@pytest.mark.parametrize(
    "text", [f"# a note\r\n\r\nqmi reply {MESSAGE.hex()}\r\n", LOG], ids=["labels", "strace"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_in_a_file(expected, tmp, text, encoding):
    (tmp / "capture").write_bytes(text.encode(encoding))
    assert run_json("handset", "decode", "qmi", tmp / "capture") == expected


@pytest.mark.parametrize(
    "line",
    [f'printf "%b" "{ESCAPED}" | less', f"printf '%b' '{ESCAPED}'", f"rx {ESCAPED}", repr(MESSAGE)],
)
def test_a_string_among_other_words(expected, line):
    assert run_json("handset", "decode", "qmi", "-", input=line) == expected


def test_arrows_and_brackets_are_labels_and_do_not_hide_a_bad_line(expected):
    lines = [f"{label} {MESSAGE.hex()}" for label in ("<", "->", "<<", "qmi (reply)")]
    result = run(
        "handset", "decode", "qmi", "--json", "-", input="\n".join([*lines, "0207zz"]), status=1
    )
    assert [json.loads(line) for line in result.stdout.splitlines()] == expected * 4
    assert "line 5: expected pairs of hex digits" in result.stderr


def test_a_bad_line_is_named_and_the_rest_decoded():
    result = run(
        "handset", "decode", "qmi", "--json", "-", input=f"0207zz\n{MESSAGE.hex()}\n", status=1
    )
    assert "standard input, line 1: expected pairs of hex digits" in result.stderr
    assert len(result.stdout.splitlines()) == 1
