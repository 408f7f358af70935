"""Backups: what they hold, how they resume, and what they refuse."""

import itertools
import json
import os
import random
import resource
import signal
import stat

import pytest

from rigs.harness import BUILD, control, run, run_json
from rigs.laf_rig import EMMC, KIB, MIB, Disk, Phone, assert_same_backup, start_phone

SMALL = [("aboot", 20 * KIB), ("system", 40 * KIB)]

# Left to itself, this only skips fsync, which would take most of the time of the long loops.
PRELOAD = os.environ | {"LD_PRELOAD": str(BUILD / "tests/programs/laf/laf_fail_at.so")}


def assert_not_complete(directory):
    run("handset", "laf", "verify", directory, status=1)
    assert not (directory / "SHA256SUMS").exists()


def test_a_backup_is_private_and_stands_without_handset(spawn, tmp):
    phone = start_phone(spawn, tmp)
    backup = tmp / "deep" / "backup"
    phone.run("backup", backup, umask=0)
    phone.assert_backed_up(backup)
    assert (backup / "gpt-primary@mmcblk0.bin").read_bytes() == phone.disk.get(0, 34 * 512)
    tail = phone.disk.get(phone.disk.size - 33 * 512, 33 * 512)
    assert (backup / "gpt-backup@mmcblk0.bin").read_bytes() == tail
    assert {stat.S_IMODE(file.stat().st_mode) for file in backup.iterdir()} == {0o600}
    assert stat.S_IMODE(backup.stat().st_mode) == 0o700
    assert run("sha256sum", "-c", "SHA256SUMS", cwd=backup).stdout.count("OK") == len(EMMC) + 2
    assert phone.stats() | {"requests": 0} == dict.fromkeys(phone.stats(), 0)


def test_over_a_socket_a_cut_backup_resumes(spawn, tmp):
    phone = Phone(spawn, tmp, [Disk(tmp / "disk", SMALL)], link="--socket")
    phone.run("backup", tmp / "whole")
    control(phone.socket, "fault cut=60000")
    phone.run("backup", tmp / "cut", status=1)
    assert_not_complete(tmp / "cut")
    phone.run("backup", tmp / "cut")
    assert_same_backup(tmp / "cut", tmp / "whole")


def test_runs_of_zeros_take_no_room(spawn, tmp):
    disk = Disk(tmp / "disk", [("cache", 8 * MIB)], fill=False)
    disk.put(3 * MIB, b"data between holes")
    phone = Phone(spawn, tmp, [disk], "--fault", f"cut={2 * MIB}")
    phone.run("backup", tmp / "b", status=1)
    phone.process.wait_for_log("is back")
    assert phone.json("backup", tmp / "b")[0]["fetched"] < 7 * MIB
    phone.assert_backed_up(tmp / "b")
    assert phone.run("read", "cache", "-", text=False).stdout == disk["cache"]
    disk.damage("cache")
    phone.run("restore", tmp / "b", "--yes")
    for path in (disk.path, tmp / "b/cache.img"):
        assert path.stat().st_blocks * 512 < MIB
    phone.assert_backed_up(tmp / "b")


def test_selection(spawn, tmp):
    phone = start_phone(spawn, tmp, profile="ufs")
    phone.run("backup", tmp / "b", "--only", "SDE,system", "--exclude", "aboot")
    assert sorted(file.name for file in (tmp / "b").glob("*.img")) == ["boot.img", "system.img"]
    assert len(list((tmp / "b").glob("gpt-*"))) == 14
    phone.refuses("no partition 'sytsem'", "backup", tmp / "c", "--exclude", "sytsem")
    phone.refuses("complete backup without laf", "backup", tmp / "b")


@pytest.mark.parametrize("lun", [2, 7])
def test_a_lun_that_fails_to_open_is_not_taken_for_the_end(spawn, tmp, lun):
    phone = start_phone(spawn, tmp, "--fault", f"fail-open={lun}", profile="ufs")
    phone.refuses("does not open", "backup", tmp / "b")
    assert_not_complete(tmp / "b")


def test_another_code_for_a_missing_lun_is_understood(spawn, tmp):
    phone = start_phone(spawn, tmp, "--fault", "odd-absence", profile="ufs")
    phone.run("backup", tmp / "b")
    phone.assert_backed_up(tmp / "b")


def test_verify_finds_each_kind_of_damage(spawn, tmp):
    phone = start_phone(spawn, tmp)
    backup = tmp / "b"
    phone.run("backup", backup)
    phone.run("verify", backup, "--phone")
    phone.disk.damage("system")
    run("handset", "laf", "verify", backup)
    (backup / "aboot.img").unlink()
    os.truncate(backup / "boot.img", 512)
    (backup / "modemst1.img").write_bytes(bytes(20 * KIB))
    rows = phone.json("verify", backup, "--phone", status=1)
    assert {row["name"]: row["problem"] for row in rows if not row["ok"]} == {
        "aboot": "the file is missing",
        "boot": "the file has the wrong size",
        "modemst1": "its SHA-256 sum is wrong",
        "system": "it differs from the phone",
    }


@pytest.mark.parametrize(
    "seeds", [range(start, start + 25) for start in range(0, 100, 25)], ids=str
)
@pytest.mark.parametrize("how", ["cut", "kill"])
@pytest.mark.plain
def test_resumes_from_seeded_points(spawn, tmp, how, seeds):
    phone = start_phone(spawn, tmp, profile="kilo")
    backup, reference = tmp / "b", tmp / "reference"
    phone.run("backup", reference)
    phone.assert_backed_up(reference)
    for count, seed in enumerate(seeds, 1):
        point = random.Random(f"{how} {seed}").randrange(
            1, sum(size for _, size in EMMC) + 64 * KIB
        )
        if how == "cut":
            phone.fault(f"cut={point}")
            assert "disconnected" in phone.run("backup", backup, status=1).stderr
            phone.process.wait_for_log("is back", count)
        else:
            phone.fault(f"freeze={point}")
            client = spawn(*phone.command, "backup", backup)
            phone.process.wait_for_log("frozen", count)
            client.kill()
            phone.fault("freeze=0")
        assert_not_complete(backup)
        for image in backup.glob("*.img"):
            assert image.read_bytes() == phone.disk[image.stem]
        phone.run("backup", backup, env=PRELOAD)
        assert_same_backup(backup, reference)
    assert phone.stats()["hangs"] == 0


@pytest.mark.plain
@pytest.mark.parametrize("variable", ["KILL_AT", "FULL_AT"])
def test_survives_a_failure_at_every_change_to_a_file(spawn, tmp, variable):
    phone = start_phone(spawn, tmp, layout=SMALL)
    backup, reference = tmp / "b", tmp / "reference"
    phone.run("backup", reference)
    for call in itertools.count(1):
        result = phone.run("backup", backup, status=None, env=PRELOAD | {variable: str(call)})
        if result.returncode == 0:
            break
        assert result.returncode == -9 or "No space left" in result.stderr
        manifest = backup / "manifest.json"
        if (backup / "SHA256SUMS").exists() or (
            manifest.exists() and json.loads(manifest.read_text())["complete"]
        ):
            run("sha256sum", "-c", "SHA256SUMS", cwd=backup)
            phone.assert_backed_up(backup)
        phone.run("backup", backup, env=PRELOAD)
        assert_same_backup(backup, reference)
    assert call > 40


def interrupt_in_system(phone, backup):
    phone.fault(f"cut={700 * KIB}")
    phone.run("backup", backup, status=1)
    phone.process.wait_for_log("is back")


def test_resuming_fetches_only_the_rest(spawn, tmp):
    phone = start_phone(spawn, tmp)
    interrupt_in_system(phone, tmp / "b")
    saved = (tmp / "b/system.img.part").stat().st_size
    assert saved > 300 * KIB
    assert phone.json("backup", tmp / "b")[0]["fetched"] == 500 * KIB - saved
    phone.assert_backed_up(tmp / "b")


@pytest.mark.plain
def test_a_killed_backup_keeps_its_checkpoint(spawn, tmp):
    disk = Disk(tmp / "disk", [("userdata", 68 * MIB)], fill=False)
    phone = Phone(spawn, tmp, [disk], "--fault", f"freeze={66 * MIB}")
    client = spawn(*phone.command, "backup", tmp / "b")
    phone.process.wait_for_log("frozen", seconds=120)
    client.kill()
    phone.fault("freeze=0")
    assert 3 * MIB < phone.json("backup", tmp / "b")[0]["fetched"] <= 4 * MIB
    run("sha256sum", "-c", "SHA256SUMS", cwd=tmp / "b")


@pytest.mark.parametrize("change", ["phone", "files"])
def test_resuming_trusts_nothing_that_changed_meanwhile(spawn, tmp, change):
    phone = start_phone(spawn, tmp)
    interrupt_in_system(phone, tmp / "b")
    for name, file in (("boot", "boot.img"), ("system", "system.img.part")):
        if change == "phone":
            phone.disk.damage(name)
        else:
            with open(tmp / "b" / file, "r+b") as image:
                image.write(b"rot")
    saved = (tmp / "b/boot.img").read_bytes()
    phone.run("backup", tmp / "b")
    phone.assert_backed_up(tmp / "b")
    assert (tmp / "b/boot.img.1.old").read_bytes() == saved != phone.disk["boot"]


@pytest.mark.parametrize(
    "other",
    [("--serial", "OTHER"), ("--imei", "001010000000023"), ("--profile", "kilo", "--serial", "X")],
)
def test_resuming_refuses_another_phone(spawn, tmp, other):
    phone = start_phone(spawn, tmp)
    interrupt_in_system(phone, tmp / "b")
    before = {file: file.read_bytes() for file in (tmp / "b").iterdir()}
    Phone(spawn, tmp, phone.disks, *other, name="twin").refuses(
        "another phone", "backup", tmp / "b"
    )
    assert {file: file.read_bytes() for file in (tmp / "b").iterdir()} == before


@pytest.mark.parametrize("serial", ["", "0123456789ABCDEF"])
def test_phones_without_numbers_are_told_apart_by_their_disks(spawn, tmp, serial):
    nameless = ("--serial", serial, "--imei", "000000000000000")
    phone = start_phone(spawn, tmp, *nameless)
    interrupt_in_system(phone, tmp / "b")
    twin = Phone(spawn, tmp, [Disk(tmp / "twin.disk", EMMC)], *nameless, name="twin")
    twin.refuses("GUIDs of the disks differ", "backup", tmp / "b")
    assert "only the GUIDs" in phone.run("backup", tmp / "b").stderr


def test_a_complete_backup_is_mended_but_never_renewed(spawn, tmp):
    phone = start_phone(spawn, tmp)
    backup, boot = tmp / "b", phone.disk["boot"]
    phone.run("backup", backup)
    phone.disk.damage("boot")
    (backup / "system.img").unlink()
    assert "not renewed" in phone.run("backup", backup).stderr
    assert (backup / "boot.img").read_bytes() == boot
    run("handset", "laf", "verify", backup)
    (backup / "boot.img").write_bytes(boot[:-1])
    phone.refuses("has changed on the phone", "backup", backup)
    assert (backup / "boot.img").read_bytes() == boot[:-1]


def test_images_of_other_origin_are_not_replaced(spawn, tmp):
    (tmp / "boot.img").write_text("precious")
    start_phone(spawn, tmp).refuses("belongs to no backup", "backup", tmp)
    assert (tmp / "boot.img").read_text() == "precious"


def test_a_file_size_limit_is_found_before_anything_is_read(spawn, tmp):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300 * KIB,) * 2)

    phone = start_phone(spawn, tmp)
    message = phone.run("backup", tmp / "b", status=1, preexec_fn=limit).stderr
    assert "500.0 KiB of system" in message and "Move the folder" in message
    assert "same command" not in message and not os.listdir(tmp / "b")
    phone.refuses("File too large", "read", "system", tmp / "b/x", preexec_fn=limit)
    phone.run("backup", tmp / "b", "--exclude", "system", preexec_fn=limit)


def test_a_smaller_selection_gives_the_room_back(spawn, tmp):
    phone = start_phone(spawn, tmp)
    interrupt_in_system(phone, tmp / "b")
    assert phone.json("backup", tmp / "b", "--exclude", "system")[0]["fetched"] == 0
    assert not list((tmp / "b").glob("system*"))


def test_ctrl_c_saves_and_a_second_backup_is_locked_out(spawn, tmp):
    phone = start_phone(spawn, tmp, "--fault", f"freeze={700 * KIB}")
    client = spawn(
        *phone.command,
        "backup",
        tmp / "b",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    phone.process.wait_for_log("frozen")
    phone.refuses("in use", "info")
    Phone(spawn, tmp, phone.disks, name="twin").refuses("another backup", "backup", tmp / "b")
    client.popen.send_signal(signal.SIGINT)
    control(phone.socket, "fault freeze=0")
    assert client.popen.wait(60) == 1 and "interrupted" in client.log()
    assert phone.stats()["open"] == 0
    assert phone.json("backup", tmp / "b")[0]["fetched"] < 200 * KIB


def test_hostile_and_repeated_names_stay_inside(spawn, tmp):
    layout = [("../../evil", 4 * KIB), ("twin", 4 * KIB), ("TWIN", 8 * KIB), ("/abs", 4 * KIB)]
    phone = start_phone(spawn, tmp, layout=layout)
    backup = tmp / "a/b/c"
    phone.run("backup", backup)
    assert sorted(str(file.relative_to(backup)) for file in tmp.rglob("*.img")) == [
        "TWIN@mmcblk0.3.img",
        "_._.._evil@mmcblk0.1.img",
        "_abs@mmcblk0.4.img",
        "twin@mmcblk0.2.img",
    ]
    phone.refuses("ambiguous", "read", "twin", tmp / "x")
    before = phone.snapshot()
    phone.disk.damage("TWIN")
    phone.run("restore", backup, "--yes", "--allow-critical")
    assert phone.snapshot() == before


def test_manifests_as_editors_save_them_and_as_they_should_not_be(spawn, tmp):
    start_phone(spawn, tmp, layout=SMALL).run("backup", tmp / "b")
    path = tmp / "b/manifest.json"
    text = path.read_text()
    expected = run_json("handset", "laf", "verify", tmp / "b")
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text("\n" + text, encoding=encoding, newline="\r\n")
        assert run_json("handset", "laf", "verify", tmp / "b") == expected
    for bad, cause in [
        (text.replace('"system"', '"../system"'), "not safe"),
        (text.replace('"system"', '"ABOOT"'), "listed twice"),
        (text.replace('"version": 1', '"version": 2'), "format version 2"),
        (text.replace('"size": 40960', '"size": 409600000'), "does not fit"),
        (text.replace('"saved": 40960', '"saved": 512'), "unfinished"),
        (text.replace('"offset": 0', '"offset": -512'), '"offset" is missing or invalid'),
        (text.replace('"version": 1', '"version": "1"'), '"version" is missing or invalid'),
        (text[:200], "damaged"),
        (text + text, "damaged"),
        ("", "damaged"),
        ("[]", "not the manifest"),
    ]:
        path.write_text(bad)
        assert cause in run("handset", "laf", "verify", tmp / "b", status=1).stderr


@pytest.mark.plain
@pytest.mark.parametrize(
    "text, cause",
    [
        ("[" + "{}," * 300_000 + "{}]", "too large"),
        ("[" + "1," * 500_000 + "1]", "too large"),
        (" \n" * MIB, "too large"),
        ("[" * 100, "nesting too deep"),
        (None, "manifest.json"),
    ],
    ids=["objects", "numbers", "size", "depth", "endless"],
)
def test_manifests_past_the_limits_are_refused_in_little_memory(tmp, text, cause):
    if text:
        (tmp / "manifest.json").write_text(text)
    else:
        (tmp / "manifest.json").symlink_to("/dev/zero")
    result = run(
        "handset",
        "laf",
        "verify",
        tmp,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (48 * MIB,) * 2),
    )
    assert cause in result.stderr
