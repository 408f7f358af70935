"""The link with its faults, and the commands that leave the disks alone."""

import json
import os
import pty
import random
import subprocess

import pytest

from rigs.harness import control, run, run_json
from rigs.laf_rig import EMMC, KIB, start_phone


@pytest.mark.parametrize(
    "profile, model, protocol",
    [
        ("open", "LG-D855", "0x01000001"),
        ("restricted", "LG-H815", "0x01000004"),
        ("v8", "LM-K200", "0x01000008"),
    ],
)
def test_info_and_partitions(spawn, tmp, profile, model, protocol):
    phone = start_phone(spawn, tmp, "--battery", 42, profile=profile)
    info = phone.json("info")[0]
    assert (info["model"], info["protocol"], info["battery"]) == (model, protocol, 42)
    theirs = json.loads(run("/sbin/sfdisk", "--json", phone.disk.path).stdout)["partitiontable"]
    ours = phone.json("partitions")[0]
    assert (ours["guid"], ours["size"]) == (theirs["id"], phone.disk.size)
    assert [
        (p["name"], p["first_sector"], p["sectors"], p["type"], p["guid"])
        for p in ours["partitions"]
    ] == [(p["name"], p["start"], p["size"], p["type"], p["uuid"]) for p in theirs["partitions"]]
    assert all(name in phone.run("partitions").stdout for name, _ in EMMC)


@pytest.mark.parametrize("fault", ["stale", "split", "stall=12", "corrupt=12", "short=12"])
def test_reading_gets_over_a_fault(spawn, tmp, fault):
    phone = start_phone(spawn, tmp, "--fault", fault, profile="kilo")
    result = phone.run("--timeout", 2, "read", "boot", "-", text=False)
    assert result.stdout == phone.disk["boot"]
    assert b"trying again" in result.stderr or "=" not in fault


def test_a_failed_read_leaves_the_old_file(spawn, tmp):
    phone = start_phone(spawn, tmp, "--fault", f"cut={100 * KIB}")
    (tmp / "boot.img").write_text("old")
    phone.refuses("disconnected", "read", "boot", tmp / "boot.img", "--overwrite")
    assert [file.read_text() for file in tmp.glob("boot*")] == ["old"]
    phone.process.wait_for_log("is back")
    phone.refuses("No space left", "read", "boot", "/dev/full")


def test_a_link_that_the_user_names_is_followed(spawn, tmp):
    phone = start_phone(spawn, tmp)
    (tmp / "target").touch()
    (tmp / "link").symlink_to("target")
    phone.run("read", "boot", tmp / "link")
    assert (tmp / "link").is_symlink() and (tmp / "target").read_bytes() == phone.disk["boot"]


def test_replies_without_a_crc_need_a_flag(spawn, tmp):
    phone = start_phone(spawn, tmp, "--fault", "no-crc")
    phone.refuses("--allow-missing-crc", "partitions")
    assert (
        phone.run("--allow-missing-crc", "read", "boot", "-", text=False).stdout
        == phone.disk["boot"]
    )


def test_half_a_request_from_a_killed_client(spawn, tmp):
    phone = start_phone(spawn, tmp)
    with open(
        phone.link, "wb", opener=lambda path, flags: os.open(path, flags | os.O_NOCTTY)
    ) as port:
        port.write(
            b"WRTE" + bytes(16) + b"\0\x10\0\0" + bytes(4) + bytes(~c & 255 for c in b"WRTE")
        )
    assert phone.json("info")[0]["model"] == "LG-D855"
    assert phone.stats()["writes"] == 0


def test_what_is_no_phone(spawn, tmp):
    start_phone(spawn, tmp, "--fault", "silent").refuses(
        "does not answer", "--timeout", 0.05, "info"
    )
    (tmp / "file").write_text("text")
    assert (
        "not a serial port"
        in run("handset", "laf", "--device", tmp / "file", "info", status=1).stderr
    )
    assert (tmp / "file").read_text() == "text"


def test_progress_shows_rate_and_time_left_on_a_terminal(spawn, tmp):
    phone = start_phone(spawn, tmp, "--rate", 1)
    screen, terminal = pty.openpty()
    client = spawn(*phone.command, "read", "system", tmp / "x", stderr=terminal)
    assert client.popen.wait(60) == 0
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "reading system: " in shown and "MB/s" in shown and " left" in shown


@pytest.mark.parametrize("profile", ["open", "restricted", "ufs"])
def test_pull_stops_at_the_end_of_the_file(spawn, tmp, profile):
    (tmp / "root").mkdir()
    phone = start_phone(spawn, tmp, "--files", tmp / "root", profile=profile)
    noise = random.Random(1).randbytes(50_001)
    for data in (b"", b"x", noise[:15872], noise[:15873], noise, bytes(9000) + noise):
        (tmp / "root/file").write_bytes(data)
        phone.run("pull", "/file", tmp / "copy", "--overwrite")
        assert (tmp / "copy").read_bytes() == data
    phone.refuses("no file", "pull", "/absent", tmp / "none")
    for path in ("/sys/power/state", "//./proc/kmsg", "/dev/null"):
        phone.refuses("no true size", "pull", path, tmp / "none")
    phone.refuses("'..'", "pull", "/data/../sys/x", tmp / "none")
    assert not list(tmp.glob("none*")) and phone.stats()["hangs"] == 0


def test_files_with_awkward_names(spawn, tmp):
    file = tmp / "it's  $(here)"
    file.write_text("content")
    phone = start_phone(spawn, tmp, "--files", tmp, profile="kilo")
    assert phone.run("pull", f"/{file.name}", "-").stdout == "content"
    phone.refuses("--yes", "unlink", f"/{file.name}")
    phone.run("unlink", f"/{file.name}", "--yes")
    assert not file.exists()
    phone.refuses("invalid parameter", "unlink", f"/{file.name}", "--yes")


def test_exec_and_shell(spawn, tmp):
    phone = start_phone(spawn, tmp, profile="kilo")
    assert phone.run("exec", "echo", "a  b", "--json").stdout == "a  b --json\n"
    assert phone.json("exec", "echo 'x  y'") == [{"output": "x  y\n"}]
    assert (
        phone.run("shell", input="\ufeffecho 1\r\n\r\n# no\r\necho 2\r\nexit\r\nid").stdout
        == "1\n2\n"
    )
    phone.refuses("too long", "shell", "echo " + "x" * 216)
    phone.refuses("too long", "exec", "echo", "x" * 250)
    for line in ("cat /proc/kmsg", "grep mmc /proc/kmsg", "dd if=/dev/kmsg", "ls; cat</dev/kmsg"):
        phone.refuses("never ends", "exec", *line.split())
    for line in ("ls -l /proc/kmsg", "echo x > /dev/kmsg", "busybox timeout 2 cat /proc/kmsg"):
        phone.run("shell", line)
    phone.run("exec", "touch", tmp / "proof")
    phone.run("shell", f"touch {tmp}/proof")
    assert not (tmp / "proof").exists()


def test_the_refusal_text_is_an_error(spawn, tmp):
    phone = start_phone(spawn, tmp, profile="restricted")
    result = phone.run("exec", "id", status=1)
    assert "refuses" in result.stderr and not result.stdout
    assert phone.run("shell", "getenforce").stdout == "Permissive\n"
    assert not phone.run("shell", input="ps | grep lafd\ngetenforce\n", status=1).stdout


def run_as_the_phone_would(spawn, tmp, *arguments):
    """Catches the EXEC request, splits it at spaces and gives it to this machine's real sh."""
    ours, theirs = pty.openpty()
    client = spawn("handset", "laf", "--device", os.ttyname(theirs), *arguments)
    with open(ours, "rb") as port:
        while (header := port.read(32)).startswith(b"HELO"):
            os.write(ours, header)
        body = port.read(int.from_bytes(header[20:24], "little"))
    client.popen.wait(30)
    os.close(theirs)
    assert header.startswith(b"EXEC") and body.endswith(b"\0")
    words = [word for word in body[:-1].split(b" ") if word]
    return subprocess.run(words, capture_output=True, text=True, cwd=tmp, timeout=30).stdout


@pytest.mark.parametrize(
    "words",
    [
        ["$HOME", "*", "a;b", "'"],
        ["a   b", " ", "", "  "],
        ["it's", '"q" \\', "$(echo x) `echo y`"],
        ["tab\there", "line\nbreak", "~", "#", "ü", "a=b", "{a,b}"],
    ],
)
def test_words_stay_words_under_a_real_shell(spawn, tmp, words):
    output = run_as_the_phone_would(spawn, tmp, "exec", "printf", "[%s]", *words)
    assert output == "".join(f"[{word}]" for word in words)


@pytest.mark.parametrize(
    "script, output",
    [
        ("echo 'a   b'  \"c  d\" | tr a A", "A   b c  d\n"),
        ("printf [%s] a\\ ", "[a ]"),
        ('printf [%s] "$(printf %s,  x  y)"', "[x,y,]"),
        ("echo error >&2", "error\n"),
    ],
)
def test_scripts_keep_their_meaning_under_a_real_shell(spawn, tmp, script, output):
    assert run_as_the_phone_would(spawn, tmp, "shell", script) == output


def test_raw_guards(spawn, tmp):
    phone = start_phone(spawn, tmp)
    for request in (
        "CTRL ONRS",
        "CTRL AATD",
        "0x4c525443 0x53524e4f",
        "FUSE SFRS",
        "FUSE GFUS",
        "SEBP",
        "SBLU",
        "MBPT",
        "WRTE 26",
        "ERSE 26 0 8",
        "INFO SPRO",
        "READ 26 0 512",
        "ABCD",
    ):
        phone.refuses("--dangerous", "raw", *request.split())
    phone.refuses("never ends", "raw", "EXEC", "--body", "cat /proc/kmsg")
    phone.refuses("never sent", "raw", "READ", 26, 0, 0x800001, "--dangerous")
    phone.refuses("255 bytes", "raw", "EXEC", "--body", "x" * 255, "--dangerous")
    phone.refuses("8 MiB", "raw", "SIGN", "--body-file", sparse_file(tmp), "--dangerous")
    phone.refuses("--dangerous", "hdlc", "0a")
    phone.refuses("31 bytes", "hdlc", "7e" * 15, "--dangerous", status=2)
    phone.refuses("nor hex", "hdlc", "", "--dangerous", status=2)
    assert phone.stats()["requests"] == 0


def sparse_file(tmp):
    with open(tmp / "huge", "wb") as file:
        file.truncate(1 << 36)
    return tmp / "huge"


def test_raw_reaches_everything_even_a_hang(spawn, tmp):
    phone = start_phone(spawn, tmp)
    descriptor = phone.json("raw", "OPEN", "--body", "/dev/block/mmcblk0")[0]["descriptor"]
    reply = phone.json("raw", "READ", descriptor, 1, 8, "--dangerous")[0]
    assert bytes.fromhex(reply["body"]) == b"EFI PART"
    reply = phone.json("raw", "WRTE", descriptor, 0, "--body-hex", "00", "--dangerous", status=1)[0]
    assert (reply["code"], reply["request"]) == ("0x82000002", "WRTE")
    phone.run("--timeout", 1, "raw", "READ", descriptor, 1 << 20, 8, "--dangerous", status=1)
    phone.refuses("hung", "--timeout", 0.05, "info")
    control(phone.socket, "reboot")
    phone.run("info")


def test_hdlc_and_control(spawn, tmp):
    phone = start_phone(spawn, tmp)
    reply = phone.json("hdlc", "testmode-unlock")[0]
    assert (reply["status"], reply["strings"]) == ("ok", ["lock"])
    assert phone.json("hdlc", "fa940004")[0]["status"] == "invalid command"
    assert "LG-D855" in phone.json("hdlc", "webdload-info")[0]["strings"]
    for command, action in (("reboot", "RSET"), ("reboot --daemon", "RSON"), ("poweroff", "POFF")):
        phone.run(*command.split())
        assert f"CTRL {action}" in phone.process.log()


def test_decode_names_the_fault():
    hello = "48454c4f01000001" + "00" * 16 + "5cb10000b7bab3b0"
    assert run_json("handset", "decode", "laf", hello)[0]["version"] == "0x01000001"
    assert (
        run_json("handset", "decode", "hdlc", "0xEF 0xA0 0x00 0x00 0x7A 0xF5 0x7E")[0]["query"]
        == "webdload-info"
    )
    for protocol, bad, cause in [
        ("laf", hello.replace("5cb1", "5cb2"), "CRC"),
        ("laf", hello[:-2], "shorter"),
        ("laf", hello[:-1] + "1", "inverse"),
        ("hdlc", "efa000007af67e", "CRC"),
    ]:
        assert cause in run("handset", "decode", protocol, bad, status=1).stderr
