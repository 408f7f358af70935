"""Writing, restoring and erasing, and the partition tables that guide them."""

import hashlib
import os
import pty
import signal
import struct
import zlib

import pytest

from rigs.harness import control
from rigs.laf_rig import EMMC, GIB, KIB, MIB, UFS, Disk, Phone, outcomes, start_phone


@pytest.fixture
def phone(spawn, tmp):
    return start_phone(spawn, tmp)


@pytest.fixture
def backup(phone, tmp):
    phone.run("backup", tmp / "backup")
    return tmp / "backup"


@pytest.fixture
def image(tmp):
    (tmp / "new.img").write_bytes(bytes(range(251)) * 70)
    return tmp / "new.img"


@pytest.fixture
def confirm_with_fault(spawn, phone):
    """Sets the fault while the command asks, so that it counts from the first change."""
    keyboard, terminal = pty.openpty()

    def start(fault, *arguments, on=phone):
        client = spawn(*on.command, *arguments, stdin=terminal)
        client.wait_for_log("Type yes")
        on.fault(fault)
        os.write(keyboard, b"yes\n")
        return client

    yield start
    os.close(keyboard)
    os.close(terminal)


def interrupt_when_frozen(phone, client):
    phone.process.wait_for_log("frozen")
    client.popen.send_signal(signal.SIGTERM)
    phone.fault("freeze=0")
    return client.popen.wait(60)


@pytest.mark.parametrize("profile", ["open", "kilo", "ufs", "v8"])
def test_backup_damage_and_restore_give_the_same_disk(spawn, tmp, profile):
    far = [("", 5 * GIB), ("far", 1100 * KIB)]
    if profile == "ufs":
        disks = [Disk(tmp / f"lun{i}", lun + far * (i == 4), 4096) for i, lun in enumerate(UFS)]
    else:
        disks = [Disk(tmp / "emmc", EMMC + far)]
    phone = Phone(spawn, tmp, disks, "--profile", profile)
    before = phone.snapshot()
    phone.run("backup", tmp / "b")
    phone.assert_backed_up(tmp / "b")
    for disk in disks:
        for name in disk.places:
            disk.damage(name)
        disk.put(2 * disk.sector, b"a damaged entry")
    assert phone.snapshot() != before
    phone.run("restore", tmp / "b", "--yes", "--allow-critical")
    assert phone.snapshot() == before
    stats = phone.stats()
    assert (stats["erases"], stats["hangs"], stats["open"]) == (0, 0, 0)


def test_restricted_firmware_is_found_out(spawn, tmp, image):
    phone = start_phone(spawn, tmp, profile="restricted")
    before = phone.snapshot()
    result = phone.run("write", "boot", image, "--yes", status=1)
    assert "the phone did not store the data" in result.stderr and not result.stdout
    assert "never be restored" in phone.run("erase", "boot", "--yes", status=1).stderr
    assert phone.snapshot() == before and phone.stats()["erases"] == 0
    phone.run("erase", "boot", "--yes", "--irreversible")
    assert phone.disk["boot"] == bytes(200 * KIB)


def test_one_dropped_write_is_noticed(phone, backup):
    phone.disk.damage("system")
    phone.fault("drop-write=3")
    result = phone.run("restore", backup, "--only", "system", "--yes", status=1)
    assert "did not store" in result.stderr and "partly written" in result.stderr


def test_write_changes_just_the_bytes_of_the_file(phone, image):
    data, old, system = image.read_bytes(), phone.disk["boot"], phone.disk["system"]
    phone.fault("corrupt=8")
    result = phone.run(
        "write", "BOOT", image, "-y", "--sha256", hashlib.sha256(data).hexdigest().upper()
    )
    assert "trying again" in result.stderr
    assert (phone.disk["boot"], phone.disk["system"]) == (data + old[len(data) :], system)


def test_write_checks_first(phone, backup, image, tmp):
    phone.refuses("--yes", "write", "boot", image)
    phone.refuses("boot chain", "write", "aboot", image, "--yes")
    phone.refuses("identity", "write", "modemst1", image, "--yes")
    phone.refuses("no partition", "write", "bot", image, "--yes")
    phone.refuses("sum is wrong", "write", "boot", image, "--yes", "--sha256", "0" * 64)
    phone.refuses("not a regular file", "write", "boot", "/dev/zero", "--yes")
    for data, cause in [
        (b"", "empty"),
        (bytes(200 * KIB + 1), "does not fit"),
        (b"\x3a\xff\x26\xed" + bytes(99), "sparse"),
        (b"PK\3\4" + bytes(99), "ZIP"),
    ]:
        (tmp / "bad").write_bytes(data)
        phone.refuses(cause, "write", "boot", tmp / "bad", "--yes")
    (backup / "boot.img").write_bytes(bytes(200 * KIB))
    phone.refuses("sum is wrong", "write", "boot", backup / "boot.img", "--yes")
    assert outcomes(phone.json("write", "boot", image, "--dry-run")) == {"boot": "would be written"}
    assert phone.stats()["writes"] == 0


@pytest.mark.parametrize("answer, status", [("yes", 0), ("y", 1), ("", 1)])
def test_asks_on_a_terminal(phone, image, answer, status):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, f"{answer}\n".encode())
    result = phone.run("write", "boot", image, stdin=terminal, status=status)
    os.close(keyboard)
    os.close(terminal)
    assert "LG-D855" in result.stderr
    assert phone.disk["boot"].startswith(image.read_bytes()) == (status == 0)


def test_ctrl_c_lets_a_critical_partition_finish_even_on_a_bad_link(spawn, tmp, confirm_with_fault):
    phone = Phone(spawn, tmp, [Disk(tmp / "large", [("aboot", 2 * MIB)])], name="other")
    (tmp / "aboot").write_bytes(bytes(2 * MIB))
    client = confirm_with_fault(
        f"freeze={60 * KIB}", "write", "aboot", tmp / "aboot", "--allow-critical", on=phone
    )
    phone.process.wait_for_log("frozen")
    phone.fault("corrupt=3")
    assert interrupt_when_frozen(phone, client) == 0, client.log()
    assert "trying again" in client.log() and "written and read back" in client.log()
    assert phone.disk["aboot"] == bytes(2 * MIB)


@pytest.mark.parametrize("command", ["erase boot --irreversible", "unlink /file"])
def test_ctrl_c_while_connecting_changes_nothing(spawn, tmp, command):
    (tmp / "file").touch()
    phone = start_phone(spawn, tmp, "--files", tmp, "--fault", "freeze=40")
    client = spawn(*phone.command, *command.split(), "--yes")
    assert interrupt_when_frozen(phone, client) == 1 and "interrupted" in client.log()
    assert phone.stats()["erases"] == 0 and (tmp / "file").exists()


def test_ctrl_c_during_the_probe_erases_nothing(phone, confirm_with_fault):
    before = phone.snapshot()
    client = confirm_with_fault("freeze=100", "erase", "boot")
    assert interrupt_when_frozen(phone, client) == 1 and "interrupted" in client.log()
    assert phone.snapshot() == before


def test_a_first_write_without_a_reply_may_have_been_stored(phone, image, confirm_with_fault):
    # The replies to CLSE and OPEN take 64 bytes.
    client = confirm_with_fault("cut=70", "write", "boot", image)
    assert client.popen.wait(60) == 1 and phone.disk["boot"].startswith(image.read_bytes()[:512])
    assert "partly written" in client.log()


def test_critical_partitions_need_leave_only_if_they_would_change(phone, backup):
    phone.disk.damage("boot")
    rows = outcomes(phone.json("restore", backup, "--yes"))
    assert (rows["aboot"], rows["boot"]) == ("unchanged", "written and read back")
    phone.assert_backed_up(backup)
    phone.disk.damage("modemst1")
    damaged = phone.disk["modemst1"]
    phone.refuses("modemst1 (identity) differs", "restore", backup, "--yes")
    assert outcomes(phone.json("restore", backup, "-y", "--skip-critical"))["modemst1"] == "skipped"
    assert phone.disk["modemst1"] == damaged


def test_restore_checks_everything_before_it_writes(phone, backup, tmp):
    phone.disk.damage("boot")
    phone.run("restore", backup, "--dry-run", "--allow-critical")
    assert phone.stats()["writes"] == 0
    phone.refuses("--yes", "restore", backup)
    phone.refuses("not a backup", "restore", tmp, "--yes")
    phone.refuses("no partition 'x'", "restore", backup, "--yes", "--only", "x")
    (backup / "system.img").write_bytes(bytes(500 * KIB))
    phone.refuses("sum is wrong", "restore", backup, "--yes")
    manifest = backup / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"complete": true', '"complete": false'))
    phone.refuses("incomplete", "restore", backup, "--yes")
    phone.run("restore", backup, "--yes", "--only", "boot")


def test_another_unit_never_gets_this_identity(spawn, backup, tmp):
    twin = Phone(spawn, tmp, [Disk(tmp / "twin.disk", EMMC)], "--serial", "OTHER", name="twin")
    own = twin.disk["modemst1"], twin.disk["aboot"], twin.disk.get(0, 32 * KIB)
    twin.refuses("another phone", "restore", backup, "--yes", "--allow-critical")
    twin.refuses("another phone", "write", "boot", backup / "boot.img", "--yes")
    twin.refuses(
        "identity",
        "write",
        "modemst1",
        backup / "modemst1.img",
        "--yes",
        "--allow-critical",
        "--other-phone",
    )
    twin.run("restore", backup, "--yes", "--allow-critical", "--other-phone")
    assert twin.disk["system"] == (backup / "system.img").read_bytes()
    assert (twin.disk["modemst1"], twin.disk["aboot"], twin.disk.get(0, 32 * KIB)) == own
    model = Phone(spawn, tmp, twin.disks, "--profile", "kilo", "--serial", "X", name="model")
    model.refuses("another phone", "restore", backup, "--yes", "--other-phone")


def test_a_changed_layout_is_refused(spawn, backup, tmp):
    moved = Phone(
        spawn, tmp, [Disk(tmp / "moved.disk", [*EMMC[:3], ("", 4 * KIB), EMMC[3]])], name="m"
    )
    moved.refuses("layout differs", "restore", backup, "--yes", "--allow-critical")
    moved.refuses("layout differs", "restore", backup, "--yes", "--only", "system")
    moved.run("restore", backup, "--yes", "--only", "boot")


def test_erase(spawn, tmp):
    phone = start_phone(spawn, tmp, "--fault", "late-erase", "--battery", 7, profile="ufs")
    disk = phone.disks[4]
    boot, aboot = disk["boot"], disk["aboot"]
    phone.refuses("--yes", "erase", "boot")
    phone.refuses("--allow-critical", "erase", "aboot", "--yes")
    message = phone.run("erase", "boot", "--yes").stderr
    assert "until the phone reboots" in message and "battery is at 7%" in message
    assert disk["boot"] == boot
    control(phone.socket, "reboot")
    assert (disk["boot"], disk["aboot"]) == (bytes(len(boot)), aboot)


@pytest.mark.parametrize("profile", ["open", "restricted", "ufs"])
@pytest.mark.parametrize(
    "sector, at, copy",
    [
        (1, 0, "primary"),
        (1, 33, "primary"),
        (2, 40, "primary"),
        (-1, 50, "backup"),
        (-2, 9, "backup"),
    ],
)
def test_one_damaged_table_is_survived(spawn, tmp, profile, sector, at, copy):
    size = 4096 if profile == "ufs" else 512
    phone = Phone(spawn, tmp, [Disk(tmp / "disk", UFS[0], size)], "--profile", profile)
    sound = phone.json("partitions")[0]
    phone.disk.put(sector * size % phone.disk.size + at, b"\xff")
    damaged = phone.json("partitions")[0]
    assert damaged.pop(f"{copy}_table") != sound.pop(f"{copy}_table") == "ok"
    assert damaged == sound and phone.stats()["hangs"] == 0


def test_the_backup_table_is_found_without_an_mbr(phone):
    phone.disk.put(0, bytes(32 * KIB))
    assert len(phone.json("partitions")[0]["partitions"]) == len(EMMC)


def test_both_tables_can_be_restored(phone, backup, tmp):
    before = phone.snapshot()
    phone.disk.put(0, b"\x55" * 17 * KIB)
    phone.disk.put(phone.disk.size - 16 * KIB, bytes(16 * KIB))
    phone.refuses("no usable partition table", "partitions")
    phone.refuses("without its partition table", "backup", tmp / "new")
    phone.refuses("--allow-critical", "restore", backup, "--yes")
    phone.run("restore", backup, "--yes", "--allow-critical")
    assert phone.snapshot() == before


def test_a_table_that_was_saved_damaged_is_not_restored(phone, tmp):
    before, entry = phone.snapshot(), phone.disk.get(1024, 8)
    phone.disk.put(1024, b"damaged!")
    phone.run("backup", tmp / "b")
    phone.disk.put(1024, entry)
    phone.run("restore", tmp / "b", "--yes", "--allow-critical")
    assert phone.snapshot() == before


def move_entry(disk, index, first, last):
    """Changes the primary table, and puts its CRCs right."""
    disk.put(1024 + 128 * index + 32, struct.pack("<QQ", first, last))
    disk.put(512 + 88, struct.pack("<I", zlib.crc32(disk.get(1024, 16 * KIB))))
    disk.put(512 + 16, bytes(4))
    disk.put(512 + 16, struct.pack("<I", zlib.crc32(disk.get(512, 92))))


def test_entries_that_lie(phone, image, tmp):
    move_entry(phone.disk, 3, 700, 10 * MIB)
    phone.refuses("outside", "read", "system", tmp / "x")
    phone.refuses("--exclude system", "backup", tmp / "b")
    move_entry(phone.disk, 3, 300, 700)
    phone.refuses("overlaps", "write", "boot", image, "--yes")
    move_entry(phone.disk, 3, 1 << 60, (1 << 60) - 1)
    phone.run("backup", tmp / "b")
    assert (tmp / "b/system.img").read_bytes() == b""
    phone.run("restore", tmp / "b", "--yes")


def test_a_table_made_for_a_larger_disk(spawn, tmp):
    disk = Disk(tmp / "disk", EMMC)
    os.truncate(disk.path, disk.size - 100 * KIB)
    phone = Phone(spawn, tmp, [disk])
    assert "beyond the end" in phone.json("partitions")[0]["backup_table"]
    phone.refuses("outside", "read", "system", tmp / "x")
    phone.run("backup", tmp / "b", "--exclude", "system")
    assert (tmp / "b/boot.img").read_bytes() == disk["boot"] and phone.stats()["hangs"] == 0


def test_another_programs_manifest_does_not_stop_a_write(phone, image, tmp):
    (tmp / "manifest.json").write_text('{"name": "a ROM"}')
    phone.run("write", "boot", image, "--yes")
    assert phone.disk["boot"].startswith(image.read_bytes())
