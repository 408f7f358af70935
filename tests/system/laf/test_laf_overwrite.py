"""No command replaces a file on this computer unasked, and none a file of a backup."""

import os
import pty

import pytest

from rigs.laf_rig import start_phone


@pytest.fixture
def phone(spawn, tmp):
    (tmp / "root").mkdir()
    (tmp / "root/file").write_text("pulled")
    return start_phone(spawn, tmp, "--files", tmp / "root")


def contents(directory):
    return {file.name: file.read_bytes() for file in directory.iterdir()}


@pytest.mark.parametrize("command", [("read", "modemst1"), ("pull", "/file")])
def test_a_backups_files_are_never_replaced(phone, tmp, command):
    backup = tmp / "bk"
    phone.run("backup", backup)
    phone.disk["modemst1"] = b""
    (backup / "boot.img").unlink()
    (tmp / "link").symlink_to(backup / "modemst1.img")
    before = contents(backup)
    for name in (
        "modemst1.img",
        "MODEMST1.IMG",
        "boot.img",
        "manifest.json",
        "SHA256SUMS",
        "../link",
    ):
        phone.refuses("belongs to a backup", *command, backup / name, "--overwrite")
    assert contents(backup) == before
    (backup / "manifest.json").write_text("{")
    phone.refuses("belongs to a backup", *command, backup / "modemst1.img", "--overwrite")
    phone.run(*command, backup / "modemst1-now.img")


@pytest.mark.parametrize("command", [("read", "modemst1"), ("pull", "/file")])
def test_another_file_takes_a_flag_or_an_answer(phone, tmp, command):
    file, download = tmp / "copy", tmp / "copy.part"
    new = phone.disk["modemst1"] if command[0] == "read" else b"pulled"
    download.write_text("a browser's")
    keyboard, terminal = pty.openpty()
    for answer, flags, expected in [
        ("no", [], b"old"),
        ("yes", [], new),
        (None, ["--overwrite"], new),
    ]:
        file.write_bytes(b"old")
        phone.refuses("--overwrite", *command, file)
        if answer:
            os.write(keyboard, f"{answer}\n".encode())
        phone.run(*command, file, *flags, stdin=terminal, status=int(answer == "no"))
        assert file.read_bytes() == expected
    os.close(keyboard)
    os.close(terminal)
    assert download.read_text() == "a browser's"


@pytest.mark.parametrize("name", ["SHA256SUMS", "boot.img.part", "BOOT.IMG", "manifest.json"])
def test_a_backup_does_not_begin_on_top_of_other_files(phone, tmp, name):
    (tmp / "bk").mkdir()
    (tmp / "bk" / name).write_text("{}")
    phone.refuses("belongs to no backup", "backup", tmp / "bk")
    assert contents(tmp / "bk") == {name: b"{}"}


def test_mending_keeps_the_file_that_somebody_may_have_patched(phone, tmp):
    phone.run("backup", tmp / "bk")
    (tmp / "bk/boot.img").write_text("patched")
    phone.run("backup", tmp / "bk")
    phone.assert_backed_up(tmp / "bk")
    assert (tmp / "bk/boot.img.1.old").read_text() == "patched"
