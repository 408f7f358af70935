"""Restoring from LG's firmware, from other tools' backups, and from those of Handset 0.1.0."""

import hashlib
import random
import tarfile
from pathlib import Path

import pytest

from rigs.harness import run
from rigs.laf_firmware import chunk, dz, kdz, signed
from rigs.laf_rig import G4, KIB, MIB, Disk, Phone, outcomes, start_phone

IDENTITY = ("persistent", "persist", "modemst1", "misc", "mdm1m9kefs1", "calbak")
WIPED = ("boot", "recovery", "system")
NOISE = random.Random(1).randbytes(64 * KIB)
STOCK = {
    "sbl1": signed(1),
    "aboot": signed(1, kind=9),
    "persist": bytes(4096),
    "calbak": bytes(4096),
    "boot": b"ANDROID!" + NOISE[:30_000],
    "recovery": b"ANDROID!" + NOISE[:40_000],
    "system": NOISE + bytes(64 * KIB) + NOISE[::-1],
    "userdata": b"empty",
}


def chunks_of(disk, stock=STOCK, lun=0, method="zlib"):
    """As LG cuts them: in pieces, with gaps for the empty ones, the last trimming the rest."""
    found = [chunk("PrimaryGPT", 0, disk.get(0, 24 * KIB), method, lun)]
    for name, data in stock.items():
        offset, size = disk.places.get(name, (0, 0))
        for at in range(0, len(data) if size else 0, 64 * KIB):
            piece = data[at : at + 64 * KIB]
            if not at or piece.strip(b"\0"):
                sector, trim = (offset + at) // disk.sector, (size - at) // disk.sector
                found.append(chunk(name, sector, piece, method, lun, trim))
    return found


def save_firmware(tmp, chunks, model="LG-D855", **options):
    (tmp / "stock.kdz").write_bytes(kdz(dz(chunks, model=model, **options), 3))
    return tmp / "stock.kdz"


def brick(disk):
    for name in ("sbl1", "aboot"):
        if name in disk.places:
            disk[name] = STOCK[name]
    for name in set(WIPED) & set(disk.places):
        disk[name] = b""


def assert_stock(disk, names):
    for name in names:
        assert disk[name] == STOCK[name].ljust(disk.places[name][1], b"\0"), name


@pytest.fixture
def phone(spawn, tmp):
    phone = start_phone(spawn, tmp, layout=G4)
    brick(phone.disk)
    return phone


@pytest.fixture(params=["file", "folder"])
def firmware(request, tmp):
    """Makes the firmware as a KDZ, or as what `kdz extract` makes of it."""

    def make(chunks, **options):
        path = save_firmware(tmp, chunks, **options)
        if request.param == "file":
            return path
        folder = tmp / f"stock{len(list(tmp.iterdir()))}"
        run("handset", "laf", "kdz", "extract", path, folder)
        return folder

    return make


@pytest.mark.parametrize("profile, model", [("android6", "LGH815"), ("ufs", "LG-H910")])
def test_one_command_brings_a_wiped_phone_back(spawn, tmp, firmware, profile, model):
    ufs = profile == "ufs"
    layouts = [G4[5:-3], G4[:5], G4[-3:]] if ufs else [G4]
    disks = [Disk(tmp / f"lun{i}", each, 4096 if ufs else 512) for i, each in enumerate(layouts)]
    chunks = []
    for lun, disk in enumerate(disks):
        brick(disk)
        # LG's table has the same places as the phone's, but other GUIDs.
        template = Disk(tmp / "template", layouts[lun], disk.sector, fill=False)
        chunks += chunks_of(template, lun=lun, method="zstd" if ufs else "zlib")
    phone = Phone(spawn, tmp, disks, "--profile", profile)
    stock = firmware(chunks, model=model, ufs=ufs)
    expected = []
    for disk in disks:
        image = bytearray(disk.path.read_bytes())
        for name in set(WIPED) & set(disk.places):
            offset = disk.places[name][0]
            image[offset : offset + len(STOCK[name])] = STOCK[name]
        expected.append(image)
    phone.run("verify", stock, "--phone", status=1)

    rows = outcomes(phone.json("restore", stock, "--yes"))

    assert [disk.path.read_bytes() for disk in disks] == expected
    assert sorted(name for name in rows if "written" in rows[name]) == list(WIPED)
    assert (rows["persist"], rows["userdata"], rows["sbl1"]) == ("skipped", "skipped", "unchanged")
    assert "matches the phone" in phone.run("verify", stock, "--phone").stderr
    run("handset", "laf", "verify", stock)


def test_no_flag_takes_identity_or_tables_from_firmware(phone, tmp, firmware):
    stock = firmware(chunks_of(Disk(tmp / "template", G4)))
    own = [phone.disk.get(0, 32 * KIB), *(phone.disk[name] for name in IDENTITY)]
    phone.disk["aboot"] = signed(0, kind=9)
    phone.refuses("aboot (boot chain) differs from the firmware", "restore", stock, "--yes")
    phone.refuses(
        "its own identity", "restore", stock, "-y", "--allow-critical", "--only", "persist"
    )
    assert "irreversible" in phone.run("restore", stock, "--yes", "--allow-critical").stderr
    assert [phone.disk.get(0, 32 * KIB), *(phone.disk[name] for name in IDENTITY)] == own
    phone.run("restore", stock, "--yes", "--allow-critical", "--only", "userdata,calbak")
    assert_stock(phone.disk, ["aboot", "userdata", "calbak"])


def test_model_layout_and_level_are_checked_first(phone, tmp, firmware):
    other_model = firmware(chunks_of(phone.disk, STOCK | {"aboot": signed(2, 9)}), model="LG-D852")
    phone.refuses("for the LG-D852, and this is a LG-D855", "restore", other_model, "--yes")
    phone.refuses("another model", "verify", other_model, "--phone")
    for cause, layout, sector, lun in [
        ("at recovery: it begins at another sector", [*G4[:-3], ("", 4 * KIB), *G4[-3:]], 512, 0),
        ("at system: it is smaller on the phone", [*G4[:-2], ("system", MIB)], 512, 0),
        ("the sectors have another size", G4, 4096, 0),
        ("another disk", G4, 512, 1),
    ]:
        moved = firmware(chunks_of(Disk(tmp / "template", layout, sector, fill=False), lun=lun))
        phone.refuses(cause, "restore", moved, "--yes", "--allow-critical")
    older = firmware(chunks_of(phone.disk, STOCK | {"sbl1": signed(0)}))
    phone.refuses("lower than the phone's 1", "restore", older, "--yes", "--allow-critical")
    phone.run("restore", older, "--yes", "--skip-critical")
    assert_stock(phone.disk, ["sbl1", *WIPED])


def test_another_models_firmware_gives_only_ordinary_partitions(phone, tmp):
    stock = save_firmware(tmp, chunks_of(phone.disk, STOCK | {"aboot": signed(2, 9)}), "LG-D852")
    phone.run("restore", stock, "--yes", "--allow-critical", "--other-model")
    assert_stock(phone.disk, ["aboot", *WIPED])


def test_damaged_firmware_is_found_before_the_first_write(phone, tmp):
    chunks = chunks_of(phone.disk)
    stock = save_firmware(tmp, chunks)
    run("handset", "laf", "kdz", "extract", stock, tmp / "stock")
    with open(tmp / "stock/system.img", "r+b") as image:
        image.seek(100 * KIB)
        image.write(b"in a gap")
    phone.refuses("CRC-32 sum is wrong", "restore", tmp / "stock", "--yes")
    phone.refuses("CRC-32 sum is wrong", "write", "system", tmp / "stock/system.img", "--yes")
    phone.refuses("image of boot", "write", "recovery", tmp / "stock/boot.img", "--yes")
    (tmp / "stock.kdz.md5").write_text("0" * 32)
    phone.refuses("going by stock.kdz.md5", "restore", stock, "--yes")
    (tmp / "stock.kdz.md5").unlink()
    last = (phone.disk.places["system"][0] + 192 * KIB) // 512
    stock = save_firmware(tmp, [*chunks, chunk("system", last, b"x", md5=bytes(16))])
    phone.refuses("MD5 sum is wrong", "restore", stock, "--yes")
    assert "MD5 sum is wrong" in run("handset", "laf", "verify", stock, status=1).stderr


def test_an_operators_variant_is_written_only_when_chosen(phone, firmware):
    sector = phone.disk.places["boot"][0] // 512
    variants = [
        chunk("boot", sector, who.encode(), file=f"boot_{who}_KR.img") for who in ("LGU", "SKT")
    ]
    stock = firmware([*chunks_of(phone.disk, {"system": STOCK["system"]}), *variants])
    assert "--variant chooses" in phone.run("restore", stock, "--yes").stdout
    phone.refuses("no variant 'KT_US'", "restore", stock, "--yes", "--variant", "KT_US")
    phone.refuses("Choose one", "restore", stock, "--yes", "--variant", "KR")
    assert not phone.disk["boot"].strip(b"\0")
    phone.run("restore", stock, "--yes", "--variant", "skt")
    assert phone.disk["boot"].rstrip(b"\0") == b"SKT"


def test_a_large_chunk_is_written_in_rounds_around_what_is_equal(spawn, tmp):
    phone = start_phone(spawn, tmp, profile="android6", layout=[("system", 3 * MIB)])
    data = phone.disk["system"]
    phone.disk["system"] = bytes(MIB) + data[MIB : MIB + 300 * KIB]
    stock = save_firmware(tmp, [chunk("system", 64, data, "zstd", trim=99_999)], "LG-H815")
    assert 2 * MIB < phone.json("restore", stock, "--yes")[0]["changed"] < 3 * MIB - 260 * KIB
    assert phone.disk["system"] == data


def dump(disk, folder, suffix):
    folder.mkdir()
    for name in disk.places:
        (folder / f"{name}{suffix}").write_bytes(disk[name])
    return folder


@pytest.mark.parametrize("suffix", [".img", ".bin", ".IMG"], ids=["SALT", "lglaf", "capitals"])
def test_backups_of_other_tools(spawn, tmp, suffix):
    phone = start_phone(spawn, tmp, layout=G4)
    phone.disk["aboot"] = signed(1)
    folder = dump(phone.disk, tmp / "theirs", suffix)
    (folder / "twrp-3.7.img").write_bytes(b"ANDROID!")
    saved = {name: phone.disk[name] for name, _ in G4}
    phone.run("verify", folder, "--phone")
    assert "no sum" in run("handset", "laf", "verify", folder, status=1).stdout
    for name in (*WIPED, *IDENTITY):
        phone.disk[name] = b""
    rows = phone.json("verify", folder, "--phone", status=1)
    assert {row["name"] for row in rows if not row["ok"]} == {*WIPED, *IDENTITY}
    message = phone.run("restore", folder, "--yes", "--allow-critical").stderr
    assert "model cannot be checked" in message
    assert {name for name in saved if phone.disk[name] != saved[name]} == set(IDENTITY)
    phone.disk["aboot"], phone.disk["modemst1"] = signed(2), saved["modemst1"]
    phone.refuses("lower than the phone's 2", "restore", folder, "--yes", "--allow-critical")


def test_a_folder_gives_its_boot_chain_only_to_the_unit_that_it_came_from(spawn, tmp):
    phone = start_phone(spawn, tmp, layout=G4)
    donor = Disk(tmp / "donor.disk", G4)
    # What is blank on both, or the same on every unit, shows nothing.
    for disk in (phone.disk, donor):
        disk["mdm1m9kefs1"], disk["persist"] = b"\xff" * 8 * KIB, b"as it left the factory"
    own, theirs = dump(phone.disk, tmp / "own", ".img"), dump(donor, tmp / "theirs", ".img")
    saved = {name: phone.disk[name] for name, _ in G4}
    flags = ("--yes", "--allow-critical", "--other-phone", "--other-model")
    phone.refuses("nothing shows that it is this phone's", "restore", theirs, *flags, "--only=tz")
    phone.run("restore", theirs, *flags)
    assert [name for name in saved if phone.disk[name] != saved[name]] == [*WIPED, "userdata"]
    phone.disk.damage("aboot")
    phone.run("restore", own, "--yes", "--allow-critical")
    assert {name: phone.disk[name] for name in saved} == saved


def test_firmware_that_names_no_model_gives_no_boot_chain(phone, tmp):
    stock = save_firmware(tmp, chunks_of(phone.disk, STOCK | {"aboot": signed(2, 9)}), "")
    assert "nothing shows" in phone.run("restore", stock, "--yes", "--allow-critical").stdout
    assert_stock(phone.disk, ["aboot", *WIPED])


def test_a_program_under_an_unknown_name_goes_with_the_boot_chain(spawn, tmp, firmware):
    phone = start_phone(spawn, tmp, layout=[("cpucp", 32 * KIB), *G4])
    brick(phone.disk)
    phone.disk["cpucp"], calibration = signed(1, 49), phone.disk["calbak"]
    newer = {"sbl1": signed(2), "cpucp": signed(2, 49)}
    stock = firmware(chunks_of(phone.disk, STOCK | newer))
    phone.refuses("cpucp (unknown) differs", "restore", stock, "--yes")
    phone.run("restore", stock, "--yes", "--allow-critical")
    assert {name: phone.disk[name] for name in newer} == newer
    assert phone.disk["calbak"] == calibration


def test_the_boot_chain_does_not_change_without_its_operators_part(phone, tmp):
    sector = phone.disk.places["tz"][0] // 512
    variants = [chunk("tz", sector, signed(2), file=f"tz_{who}_KR.img") for who in ("LGU", "SKT")]
    stock = save_firmware(tmp, [*chunks_of(phone.disk, {"sbl1": signed(2)}), *variants])
    phone.refuses("would change, but not tz", "restore", stock, "--yes", "--allow-critical")
    phone.run("restore", stock, "--yes", "--allow-critical", "--variant", "LGU")
    assert phone.disk["tz"] == phone.disk["sbl1"] == signed(2)


def test_a_folder_is_held_to_its_sizes_its_table_and_its_sums(phone, tmp):
    folder = dump(Disk(tmp / "theirs.disk", G4), tmp / "theirs", ".img")
    restore = ("restore", folder, "--yes", "--skip-critical")
    boot = (folder / "boot.img").read_bytes()
    (folder / "boot.bin").write_bytes(boot)
    phone.refuses("are images of boot", *restore)
    (folder / "boot.bin").rename(folder / "vendor.img")
    phone.refuses("at vendor: the phone has no such partition", *restore)
    (folder / "vendor.img").unlink()
    (folder / "boot.img").write_bytes(boot[:-4096])
    phone.refuses("at boot: it has another size", *restore)
    (folder / "boot.img").write_bytes(boot[:-512])
    (folder / "MD5SUMS").write_text(f"{hashlib.md5(boot).hexdigest()}  /home/me/salt/boot.img\n")
    phone.refuses("going by MD5SUMS", *restore)
    (folder / "MD5SUMS").unlink()
    moved = Disk(tmp / "moved.disk", [("", 4 * KIB), *G4], fill=False)
    (folder / "PrimaryGPT.img").write_bytes(moved.get(0, 17 * KIB))
    phone.refuses("it begins at another sector", *restore)
    (folder / "PrimaryGPT.img").write_bytes(phone.disk.get(0, 17 * KIB))
    phone.run(*restore)
    assert phone.disk["boot"] == boot[:-512] + bytes(512)


def test_a_backup_by_release_0_1_0_verifies_restores_and_resumes(spawn, tmp):
    """The archive has a disk, and a whole and an interrupted backup that the release made of it."""
    with tarfile.open(Path(__file__).with_name("backup-0.1.0.tar.xz")) as archive:
        archive.extractall(tmp)
    original = (tmp / "disk").read_bytes()
    disk = Disk(
        tmp / "disk",
        [("aboot", 4 * KIB), ("modemst1", 4 * KIB), ("fota", 4 * KIB), ("boot", 40 * KIB)],
    )
    disk.put(0, original)
    phone = Phone(spawn, tmp, [disk])
    files = {file: file.read_bytes() for file in (tmp / "whole").iterdir()}
    run("handset", "laf", "verify", tmp / "whole")
    phone.run("verify", tmp / "whole", "--phone")
    for name in disk.places:
        disk.damage(name)
    disk.put(1024, b"a damaged entry")
    phone.run("restore", tmp / "whole", "--yes", "--allow-critical")
    assert disk.path.read_bytes() == original
    assert {file: file.read_bytes() for file in (tmp / "whole").iterdir()} == files
    assert 0 < phone.json("backup", tmp / "begun")[0]["fetched"] < 40 * KIB
    phone.assert_backed_up(tmp / "begun")
