"""LG's firmware files."""

import json
import os
import random
import resource
import zlib

import pytest
import zstandard

from rigs.harness import run, run_json
from rigs.laf_firmware import chunk, dz, kdz
from rigs.laf_rig import KIB, MIB, Disk

NOISE = random.Random(1).randbytes(160 * KIB)


def extract(tmp, firmware, *options, **settings):
    (tmp / "firmware").write_bytes(firmware)
    return run(
        "handset", "laf", "kdz", "extract", tmp / "firmware", tmp / "out", *options, **settings
    )


def images(tmp):
    return {file.name: file.read_bytes() for file in (tmp / "out").glob("*.img*")}


@pytest.mark.parametrize(
    "version, method, old",
    [(0, "zlib", False), (1, "zlib", True), (2, "zlib", False), (3, "zstd", False)],
)
def test_chunks_become_images(tmp, version, method, old):
    firmware = dz(
        [
            chunk("system", 3000, bytes(300 * KIB) + b"end", method, old=old),
            chunk("boot", 100, NOISE[:5000], method, old=old),
            chunk("system", 2000, NOISE, method, old=old),
        ],
        method,
        old=old,
    )
    extract(tmp, kdz(firmware, version) if version else firmware)
    assert images(tmp) == {
        "boot.img": NOISE[:5000],
        "system.img": NOISE.ljust(800 * KIB, b"\0") + b"end",
    }
    listing = run_json("handset", "laf", "kdz", "list", tmp / "firmware")[0]
    assert (listing["model"], listing["firmware"]) == ("LG-TEST", "TEST10a")
    assert [(each["name"], each["first_sector"], each["chunks"]) for each in listing["images"]] == [
        ("boot", 100, 1),
        ("system", 2000, 2),
    ]


def test_the_table_places_images_on_each_lun(tmp):
    table = Disk(tmp / "disk", [("system", 64 * KIB)], 4096).get(0, 24 * KIB)
    extract(
        tmp,
        dz(
            [
                chunk("PrimaryGPT", 0, table, trim=8),
                chunk("system", 10, b"late", trim=999),
                chunk("PrimaryGPT", 0, b"none", lun=1),
                chunk("xbl", 6, b"x", lun=1, trim=2),
            ],
            ufs=True,
        ),
    )
    assert images(tmp) == {
        "PrimaryGPT@lun0.img": table,
        "PrimaryGPT@lun1.img": b"none",
        "system.img": (bytes(8 * KIB) + b"late").ljust(64 * KIB, b"\0"),
        "xbl.img": b"x".ljust(8 * KIB, b"\0"),
    }


def test_zstd_in_several_frames(tmp):
    packed = zstandard.compress(NOISE[:999]) + zstandard.compress(NOISE[999:])
    extract(tmp, dz([chunk("boot", 1, NOISE, packed=packed)], "zstd"))
    assert images(tmp) == {"boot.img": NOISE}


def test_names_stay_inside_and_apart(tmp):
    extract(
        tmp,
        dz(
            [
                chunk("../x", 1, b"1"),
                chunk("./.x", 2, b"2"),
                chunk("_._x", 3, b"3"),
                chunk("", 4, b"4"),
            ]
        ),
    )
    assert sorted(images(tmp).values()) == [b"1", b"2", b"3", b"4"]
    assert sorted(file.name for file in tmp.iterdir()) == ["firmware", "out"]


def test_links_in_the_directory_are_not_followed(tmp):
    (tmp / "out").mkdir()
    (tmp / "outside").write_text("kept")
    for name in ("boot.img", "boot.img.part"):
        (tmp / "out" / name).symlink_to(tmp / "outside")
    extract(tmp, dz([chunk("boot", 1, b"1")]), "--overwrite")
    assert images(tmp) == {"boot.img": b"1", "boot.img.part": b"kept"}
    assert (tmp / "outside").read_text() == "kept"


def test_selection_and_backups(tmp):
    firmware = dz([chunk("boot", 1, b"1"), chunk("system", 2, b"2")])
    assert "no partition 'x'" in extract(tmp, firmware, "--only", "x", status=1).stderr
    assert "nothing" in extract(tmp, firmware, "--exclude", "boot,system", status=1).stderr
    extract(tmp, firmware, "--only", "BOOT")
    assert images(tmp) == {"boot.img": b"1"}
    (tmp / "out/manifest.json").touch()
    assert "holds a backup" in extract(tmp, firmware, status=1).stderr


def test_each_operators_variant_gets_a_file(tmp):
    variants = [
        chunk("vbmeta_a", 100, who.encode(), lun=4, file=f"{i}_vbmeta_{who}_KR.img")
        for i, who in enumerate(("LGU", "SKT"))
    ]
    plain = chunk("vbmeta_a", 100, b"all", lun=4)
    pieces = [chunk("modem_a", at, b"m" * 4096, file=f"modem_{at}.img") for at in (200, 201)]
    extract(tmp, dz([plain, *variants, *pieces], ufs=True))
    assert images(tmp) == {
        "vbmeta_a.img": b"all",
        "0_vbmeta_LGU_KR.img": b"LGU",
        "1_vbmeta_SKT_KR.img": b"SKT",
        "modem_a.img": b"m" * 8192,
    }


def test_extraction_goes_on_after_a_bad_image(tmp):
    bad = [chunk("boot", 1, NOISE, crc=1), chunk("tz", 900, NOISE), chunk("tz", 901, NOISE)]
    result = extract(tmp, dz([*bad, chunk("system", 2000, b"s")]), status=1)
    assert "not extracted: 2" in result.stderr and images(tmp) == {"system.img": b"s"}


@pytest.mark.parametrize("sector", [512, 4096])
def test_the_table_says_the_sector_size_whatever_the_header_does(tmp, sector):
    table = Disk(tmp / "disk", [("system", 64 * KIB)], sector).get(0, 24 * KIB)
    first = 32 * KIB // sector
    chunks = [chunk("system", first, b"a"), chunk("system", first + 2, b"b")]
    extract(tmp, dz([*chunks, chunk("PrimaryGPT", 0, table)], ufs=sector == 512))
    assert images(tmp)["system.img"] == b"a".ljust(2 * sector, b"\0") + b"b"


def test_extraction_replaces_no_file_unasked(tmp):
    firmware = dz([chunk("boot", 1, b"1"), chunk("persist", 2, b"blank")])
    (tmp / "out").mkdir()
    (tmp / "out/PERSIST.IMG").write_bytes(b"the only copy")
    assert "--overwrite" in extract(tmp, firmware, status=1).stderr
    assert os.listdir(tmp / "out") == ["PERSIST.IMG"]
    assert (tmp / "out/PERSIST.IMG").read_bytes() == b"the only copy"
    extract(tmp, firmware, "--only", "boot")
    made = (tmp / "out/boot.img").stat().st_ino
    extract(tmp, firmware, "--overwrite")
    assert (tmp / "out/PERSIST.IMG").read_bytes() == b"blank"
    extract(tmp, firmware)
    assert (tmp / "out/boot.img").stat().st_ino == made
    other = dz([chunk("system", 9, b"2")])
    assert "another firmware" in extract(tmp, other, "--overwrite", status=1).stderr


def test_the_index_has_the_crc_of_the_whole_file_with_its_gaps(tmp):
    extract(tmp, dz([chunk("system", 1, NOISE), chunk("system", 900, b"end", trim=99)]))
    listed = json.loads((tmp / "out/firmware.json").read_text())["images"]
    assert [each["sum"] for each in listed] == [f"{zlib.crc32(images(tmp)['system.img']):08x}"]


GOOD = dz([chunk("boot", 1, NOISE)])
BAD = {
    "MD5 sum is wrong": dz([chunk("boot", 1, NOISE, md5=bytes(16))]),
    "CRC-32 is wrong": dz([chunk("boot", 1, NOISE, crc=1)]),
    "longer than its header": dz([chunk("boot", 1, NOISE, size=9)]),
    "shorter than its header": dz([chunk("boot", 1, NOISE, size=MIB)]),
    "data is cut short": dz([chunk("boot", 1, NOISE, packed=zlib.compress(NOISE)[:-9])]),
    "its data is cut": dz([chunk("boot", 1, NOISE, packed=zstandard.compress(NOISE)[:-9])]),
    "incorrect header check": dz([chunk("boot", 1, NOISE, packed=b"junk")]),
    "overlap": dz([chunk("boot", 1, NOISE), chunk("boot", 2, NOISE)]),
    "chunk headers is wrong": GOOD.replace(b"boot\0", b"toob\0"),
    "it is cut short": kdz(GOOD, 2)[:-1],
    "cut short": GOOD[:-1],
    "neither a KDZ nor a DZ": b"",
    "TOT files are not read, nor the early KDZ": bytes.fromhex("f37997e52a20ff71") + NOISE,
}
PAST_LIMITS = {
    "16384 chunks": dz([], count=0xFFFFFFFF),
    "1024 partitions": dz([chunk(f"p{i}", i, b"") for i in range(1025)]),
    "1 TiB": dz([chunk("boot", 1, b"", trim=0xFFFFFFFF)]),
    "longer than": dz([chunk("PrimaryGPT", 0, b"x", packed=zstandard.compress(bytes(64 * MIB)))]),
    "too much memory": dz([chunk("boot", 0, b"x", packed=b"\x28\xb5\x2f\xfd\x00\xa0" + bytes(9))]),
}


@pytest.mark.parametrize("cause", BAD)
def test_damage_leaves_no_image(tmp, cause):
    assert cause in extract(tmp, BAD[cause], status=1).stderr
    assert images(tmp) == {}


@pytest.mark.plain
@pytest.mark.parametrize("cause", PAST_LIMITS)
def test_files_past_the_limits_are_refused_in_little_memory(tmp, cause):
    result = extract(
        tmp,
        PAST_LIMITS[cause],
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (48 * MIB,) * 2),
    )
    assert cause in result.stderr and images(tmp) == {}
