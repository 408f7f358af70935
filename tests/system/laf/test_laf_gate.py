"""The gate that every write passes: anti-rollback, the partition, the file, and need."""

import bz2
import gzip
import hashlib
import io
import lzma
import struct
import tarfile

import pytest

from rigs.laf_firmware import signed
from rigs.laf_rig import G4, KIB, MIB, Disk, Phone, outcomes, start_phone

CRITICAL = ("--yes", "--allow-critical")
BOOT = b"ANDROID!" + bytes(range(256)) * 40


@pytest.fixture
def phone(spawn, tmp):
    return start_phone(spawn, tmp, "--firmware", "H81510a", layout=G4)


@pytest.fixture
def backup(phone, tmp):
    phone.run("backup", tmp / "bk")
    return tmp / "bk"


@pytest.fixture
def file(tmp):
    def save(data, name="new.img"):
        (tmp / name).write_bytes(data)
        return tmp / name

    return save


def test_a_backup_from_before_an_update_does_not_lower_the_level(spawn, phone, tmp):
    phone.disk["sbl1"] = signed(0)
    phone.run("backup", tmp / "bk")
    phone.disk["sbl1"] = signed(3)
    updated = Phone(spawn, tmp, phone.disks, "--firmware", "H81520p", name="updated")
    assert updated.json("info")[0]["rollback_level"] == 3
    for command in (["restore", tmp / "bk"], ["write", "sbl1", tmp / "bk/sbl1.img"]):
        for flags in (["--yes"], CRITICAL, [*CRITICAL, "--other-phone", "--dry-run"]):
            message = updated.run(*command, *flags, status=1).stderr
            assert "level 0, which is lower than the phone's 3" in message
            assert "H81510a" in message and "H81520p" in message and "--allow" not in message
    assert updated.stats()["writes"] == 0
    updated.refuses("--allow-critical", "restore", tmp / "bk", "--yes", "--allow-rollback")
    updated.run("restore", tmp / "bk", *CRITICAL, "--allow-rollback")
    assert phone.disk["sbl1"] == signed(0)


def test_a_higher_level_is_announced_and_an_equal_one_is_not(phone, file):
    phone.disk["aboot"] = signed(1)
    same = phone.run("write", "aboot", file(signed(1, at=15860)), *CRITICAL).stderr
    assert "rollback" not in same and "rollback_level: 1" in phone.run("info").stdout
    higher = phone.run("write", "aboot", file(signed(2)), *CRITICAL).stderr
    assert "from 1 to 2" in higher and "irreversible" in higher


def test_an_unknown_level_is_called_so_with_both_versions(spawn, phone, backup, tmp):
    phone.disk.damage("aboot")
    updated = Phone(spawn, tmp, phone.disks, "--firmware", "H81520p", name="updated")
    assert updated.json("info")[0]["rollback_level"] is None
    assert "rollback_level: unknown" in updated.run("info").stdout
    message = updated.run("restore", backup, *CRITICAL).stderr
    assert all(part in message for part in ("aboot is unknown", "H81510a", "H81520p"))


def test_the_level_cannot_be_lowered_by_a_detour(phone, file):
    phone.disk["sbl1"], phone.disk["sbl1bak"], phone.disk["tz"] = signed(3), signed(0), b""
    old = file(signed(2))
    phone.refuses("lower than the phone's 3", "write", "sbl1bak", old, *CRITICAL)
    phone.refuses("lower than the phone's 3", "write", "tz", old, *CRITICAL)
    vouched = ("--sha256", hashlib.sha256(signed(2)).hexdigest())
    phone.refuses("lower than the phone's 3", "write", "sbl1", old, *CRITICAL, *vouched)
    phone.refuses("an erase would lose it", "erase", "sbl1", *CRITICAL, "--irreversible")
    phone.refuses("image is unknown", "write", "sbl1", file(b"\x7fELF" + bytes(9000)), *CRITICAL)


def test_an_image_signed_for_another_partition_or_chip(phone, file):
    phone.disk["aboot"] = signed(1, kind=9)
    phone.refuses("another partition", "write", "aboot", file(signed(1, kind=7)), *CRITICAL)
    phone.refuses("another model", "write", "aboot", file(signed(1, 9, hardware=5)), *CRITICAL)


def test_nothing_guarded_comes_from_another_unit(spawn, phone, backup, tmp):
    twin = Phone(spawn, tmp, [Disk(tmp / "twin.disk", G4)], "--serial", "OTHER", name="twin")
    own = {name: twin.disk[name] for name, _ in G4}
    for name in ("mdm1m9kefs1", "calbak", "aboot"):
        image = backup / f"{name}.img"
        twin.refuses("never written", "write", name, image, *CRITICAL, "--other-phone")
        twin.refuses("--allow-critical", "erase", name, "--yes")
    (tmp / "link").symlink_to(backup / "modemst1.img")
    twin.refuses("another phone", "write", "modemst1", tmp / "link", *CRITICAL)
    for flag in ("--skip-critical", "--allow-critical"):
        twin.run("restore", backup, "--yes", "--other-phone", flag)
        changed = [name for name in own if twin.disk[name] != own[name]]
        assert changed == ["boot", "recovery", "system", "userdata"]


def test_the_same_unit_under_another_model_name(spawn, phone, backup, tmp):
    renamed = Phone(spawn, tmp, phone.disks, "--model", "LG-D852", name="renamed")
    for flags in ([], ["--other-phone"]):
        phone.disk["modemst1"] = b""
        message = renamed.run("restore", backup, "--only", "modemst1", *CRITICAL, *flags).stderr
        assert "the same unit" in message and "another phone" not in message
        phone.assert_backed_up(backup)


def test_an_image_goes_only_to_its_partition_or_a_copy(phone, backup, file):
    misc = backup / "misc.img"
    vouched = ("--sha256", hashlib.sha256(misc.read_bytes()).hexdigest())
    phone.refuses("image of misc, not of aboot", "write", "aboot", misc, *CRITICAL, *vouched)
    phone.refuses("not of boot", "write", "boot", backup / "gpt-primary@mmcblk0.bin", "--yes")
    loose = file(misc.read_bytes(), "MISC.bin")
    phone.refuses("named like the image of MISC", "write", "boot", loose, "--yes")
    phone.run("write", "boot", loose, "--yes", *vouched)
    phone.run("write", "sbl1bak", backup / "sbl1.img", *CRITICAL)
    assert phone.disk["sbl1bak"] == phone.disk["sbl1"]


def test_the_kind_of_content_must_stay(phone, file):
    ext4 = bytes(1080) + b"\x53\xef"
    phone.disk["laf"], phone.disk["aboot"], phone.disk["system"] = BOOT, signed(0), ext4
    cut_short = bytearray(signed(0, size=4096))
    struct.pack_into("<BB22xI10xHH6x5I", cut_short, 4, 1, 1, 52, 32, 1, 1, 4096, 0, 0, 9000)
    for name, data, cause in [
        ("laf", b"<html>404 Not Found</html>", "a web page"),
        ("laf", b"404: Not Found", "laf holds an Android boot image, but"),
        ("aboot", BOOT, "aboot holds an ELF program, but"),
        ("aboot", cut_short, "describes 13096 bytes"),
        ("system", BOOT, "system holds an ext4 file system, but"),
    ]:
        phone.refuses(cause, "write", name, file(data), *CRITICAL)
    phone.run(
        "write", "laf", file(b"mine"), *CRITICAL, "--sha256", hashlib.sha256(b"mine").hexdigest()
    )
    assert phone.disk["laf"].startswith(b"mine")


def test_a_signed_boot_loader_without_a_mark_gives_way_only_to_a_signed_one(phone, file):
    loader = bytes(4) + signed(0, at=30_000)[4:]
    phone.disk["aboot"] = b"old" + loader[3:]
    phone.refuses("has no signature", "write", "aboot", file(loader[:20_000]), *CRITICAL)
    phone.run("write", "aboot", file(loader), *CRITICAL)
    assert phone.disk["aboot"] == loader


@pytest.mark.parametrize(
    "header, size",
    [
        ((5000, 0, 3000, 0, 0, 0, 0, 2048, 0), 8192 + 3000),
        ((5000, 0, 3000, 0, 100, 0, 0, 4096, 2), 16384 + 100),
        ((5000, 0, 3000, 0, 0, 0, 0, 2048, 6144), 12288 + 6144),
        ((5000, 3000, 0, 1580, 0, 0, 0, 0, 3), 12288 + 3000),
    ],
    ids=["plain", "second stage", "device trees", "version 3"],
)
def test_a_boot_image_that_is_cut_short(phone, file, header, size):
    image = struct.pack("<8s9I", b"ANDROID!", *header).ljust(size, b"k")
    phone.refuses(f"describes {size} bytes", "write", "laf", file(image[:-1]), *CRITICAL)
    phone.run("write", "laf", file(image), *CRITICAL)


def test_half_a_boot_chain_is_spoken_of_only_when_there_is_one(phone, backup):
    for protected, halved in ("sbl1", False), ("aboot", True):
        offset, size = phone.disk.places[protected]
        phone.fault(f"protect-from={offset}")
        phone.fault(f"protect-to={offset + size}")
        for name in ("boot", "aboot", "sbl1"):
            phone.disk[name] = b""
        message = phone.run("restore", backup, *CRITICAL, status=1).stderr
        assert "aboot was not written" in message
        assert ("half of a boot chain" in message) == halved


def test_archives_and_compressed_files_are_refused(phone, file):
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w") as archive:
        archive.add(file(BOOT), "twrp.img")
    for cause, data in {
        "7z": b"7z\xbc\xaf\x27\x1c" + BOOT,
        "RAR": b"Rar!\x1a\x07\0" + BOOT,
        "tar": tar.getvalue(),
        "gzip": gzip.compress(BOOT),
        "bzip2": bz2.compress(BOOT),
        "xz": lzma.compress(BOOT),
        "lzma": lzma.compress(BOOT, lzma.FORMAT_ALONE),
        "lz4": b"\x04\x22\x4d\x18" + BOOT,
    }.items():
        phone.refuses(f" {cause}", "write", "recovery", file(data), "--yes")


def test_a_backup_whose_names_came_back_in_capitals(phone, backup):
    for each in list(backup.iterdir()):
        each.rename(backup / each.name.upper())
    phone.run("verify", backup, "--phone")
    phone.disk.damage("boot")
    phone.run("restore", backup, "--yes")
    assert phone.disk["boot"] == (backup / "BOOT.IMG").read_bytes()
    (backup / "BOOT.IMG").write_bytes(bytes(64 * KIB))
    phone.refuses("sum is wrong", "write", "boot", backup / "BOOT.IMG", "--yes")
    phone.refuses("sum is wrong", "restore", backup, "--only", "boot", "--yes")
    phone.refuses("belongs to a backup", "read", "boot", backup / "boot.img", "--overwrite")


def test_any_sum_beside_the_file_counts(phone, file):
    for name, method, line, encoding in [
        ("new.img.md5", "md5", "{}  new.img\n", "ascii"),
        ("NEW.IMG.SHA1", "sha1", "{}", "utf-8-sig"),
        ("new.sha256", "sha256", "\r\n{}\r\n", "utf-16"),
        ("new.img.sha256sum", "sha256", "{} *twrp-3.7.0.img\n", "ascii"),
        ("SHA512SUMS", "sha512", "0" * 128 + "  other.img\n{}  ./NEW.img\n", "ascii"),
        ("checksums.txt", "sha256", "# sums\nSHA256 (new.img) = {}\n", "ascii"),
        ("all.md5", "md5", "Algorithm Hash Path\nMD5 {} C:\\lg\\new.img\n", "utf-16"),
    ]:
        sums = file(line.format(hashlib.new(method, BOOT).hexdigest()).encode(encoding), name)
        phone.run("write", "boot", file(BOOT), "--dry-run")
        phone.refuses(f"sum is wrong, going by {name}", "write", "boot", file(BOOT[:-1]), "--yes")
        sums.unlink()
    file(b"\x7fELF" + bytes(99), "md5sum")
    phone.run("write", "boot", file(BOOT), "--dry-run")
    file(b"<html>404</html>", "new.img.md5")
    phone.refuses("holds no sum", "write", "boot", file(BOOT), "--yes")


def test_only_what_differs_is_written(phone, backup):
    assert "nothing changed" in phone.run("restore", backup, *CRITICAL).stderr
    assert outcomes(phone.json("write", "boot", backup / "boot.img")) == {"boot": "unchanged"}
    assert phone.stats()["writes"] == 0
    phone.disk.put(phone.disk.places["system"][0] + 100 * KIB, b"damage")
    phone.run("restore", backup, *CRITICAL)
    assert phone.stats()["writes"] == 1
    phone.assert_backed_up(backup)


def test_an_interrupted_restore_resumes(spawn, tmp):
    phone = Phone(spawn, tmp, [Disk(tmp / "disk", [("system", 2 * MIB)])], link="--socket")
    phone.run("backup", tmp / "bk")
    phone.disk["system"] = b""
    # The comparison takes 2 MiB, so this falls into reading the first 64 chunks back.
    phone.fault(f"cut={2 * MIB + 500 * KIB}")
    assert "partly written" in phone.run("restore", tmp / "bk", "--yes", status=1).stderr
    assert phone.stats()["writes"] == 64
    phone.run("restore", tmp / "bk", "--yes")
    assert phone.stats()["writes"] == -(-2 * MIB // 15872)
    phone.assert_backed_up(tmp / "bk")


def test_a_write_protected_partition_keeps_no_other_from_being_mended(phone, backup):
    offset, size = phone.disk.places["persistent"]
    phone.fault(f"protect-from={offset}")
    phone.fault(f"protect-to={offset + size}")
    phone.disk["modemst1"] = b""
    phone.run("restore", backup, *CRITICAL)
    phone.assert_backed_up(backup)
    phone.disk["modemst1"] = phone.disk["persistent"] = b""
    message = phone.run("restore", backup, *CRITICAL, status=1).stderr
    assert "persistent is write-protected" in message and "partly" not in message
    assert phone.disk["modemst1"] == (backup / "modemst1.img").read_bytes()
    message = phone.run("erase", "persistent", *CRITICAL, status=1).stderr
    assert "persistent is write-protected" in message and "nothing changed" in message
    assert "--irreversible" not in message and "does not store" not in message


def test_a_phone_that_drops_writes_is_said_to_be_unchanged(spawn, tmp, file):
    phone = start_phone(spawn, tmp, profile="restricted")
    before = phone.snapshot()
    message = phone.run("write", "boot", file(BOOT), "--yes", status=1).stderr
    assert "nothing changed" in message and "partly" not in message
    assert phone.snapshot() == before


@pytest.mark.parametrize(
    "profile, words",
    [("kilo", ["0"] * 65), ("android6", ["0"] * 64 + ["0x20"] + ["0"] * 63 + ["0x20"])],
)
def test_only_android_6_gets_its_word_and_after_each_open(
    spawn, tmp, file, monkeypatch, profile, words
):
    phone = start_phone(spawn, tmp, profile=profile, layout=[("boot", 65 * 15872)])
    monkeypatch.setenv("HANDSET_LOG", "debug")
    log = phone.run("write", "boot", file(b"\1" * 65 * 15872), "--yes").stderr
    sent = [line.partition("sent WRTE ")[2].split() for line in log.splitlines()]
    assert [args[2] for args in sent if args] == words
    assert phone.disk["boot"] == b"\1" * 65 * 15872
    phone.run("erase", "boot", "--yes")
    assert phone.disk["boot"] == bytes(65 * 15872)


def test_the_shell_is_no_way_around_the_gate(phone):
    disk = "/dev/block/bootdevice/by-name/aboot"
    for command in [
        ("exec", "dd", "if=/sdcard/old.img", f"of={disk}"),
        ("exec", "cp", "old.img", disk),
        ("shell", f"cat old.img > '{disk}'"),
        ("raw", "EXEC", "--body", f"blkdiscard {disk}"),
    ]:
        phone.refuses("write to a disk unchecked", *command)
    assert phone.run("exec", "--dangerous", "echo", f"of={disk}").stdout == f"of={disk}\n"
    assert phone.run("exec", "echo", "cp", disk, "copy").stdout == f"cp {disk} copy\n"
