"""The simulator takes what lglaf's fork sends, and demands what phones demand."""


import pytest

from rigs.laf_rig import start_phone

OPEN_TAIL = bytes.fromhex("02000200b68100000000b6010000000000000000")


def request(phone, *words, body=b""):
    options = ("--body-hex", body.hex()) if body else ()
    return phone.json("raw", *words, *options, "--dangerous")[0]["args"]


@pytest.mark.parametrize(
    "profile, version", [("kilo", 1), ("android6", 1), ("restricted", 4), ("ufs", 4)]
)
def test_hello_names_the_version_where_the_fork_reads_it(spawn, tmp, profile, version):
    phone = start_phone(spawn, tmp, profile=profile)
    assert request(phone, "HELO", 0x01000001)[:2] == [0x01000000 + version] * 2


@pytest.mark.parametrize("extra", [b"", b"\0"])
def test_both_of_the_forks_open_bodies_give_a_writable_lun(spawn, tmp, extra):
    phone = start_phone(spawn, tmp, profile="ufs")
    descriptor = request(
        phone, "OPEN", body=b"/dev/block/sde".ljust(256, b"\0") + OPEN_TAIL + extra
    )[0]
    request(phone, "WRTE", descriptor, 8, 0x20, body=b"written")
    assert phone.disks[4]["boot"].startswith(b"written")


def test_android_6_stores_nothing_until_the_word_comes_after_each_open(spawn, tmp):
    phone = start_phone(spawn, tmp, profile="android6")
    for words, stored in (((0, 0), False), ((0x20, 0), True), ((0,), False)):
        phone.disk["aboot"] = b""
        descriptor = request(phone, "OPEN", body=b"\0")[0]
        for word in words:
            request(phone, "WRTE", descriptor, 64, word, body=b"with %2d" % word)
        assert phone.disk["aboot"].rstrip(b"\0") == (b"with  0" if stored else b"")
