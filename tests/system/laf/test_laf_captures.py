"""Frames, descriptors, properties and partition names of real phones."""

import csv
import re
import struct

import pytest

from rigs.harness import run, run_json
from rigs.laf_rig import KIB, Disk, Phone


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def frame(command, body=b"", first=bytes(4)):
    """Built without the code under test."""
    start = command + first + bytes(12) + struct.pack("<I", len(body))
    end = bytes(~byte & 0xFF for byte in command) + body
    crc = 0xFFFF
    for byte in start + bytes(4) + end:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return (start + struct.pack("<I", crc ^ 0xFFFF) + end).hex()


def test_every_documented_command_is_known():
    commands = (
        "OPEN CLSE HELO CTRL WRTE READ ERSE EXEC INFO UNLK RSVD IOCT MISC KILO DIFF SNIF OPCM "
        "FUSE WRZR CRCC CHCK SEBP SBLU MBPT FAIL TOFF COPY SLEI SIGN GABS SABS ABCD"
    ).split()
    frames = "\n".join(frame(command.encode()) for command in commands)
    decoded = run_json("handset", "decode", "laf", "-", input=frames)
    assert [row["command"] for row in decoded] == commands
    assert [row["command"] for row in decoded if row["meaning"] == "unknown"] == ["ABCD"]


def test_frames(data):
    rows = table(data("laf/frames.tsv"))
    decoded = {row["id"]: run_json("handset", "decode", "laf", row["frame_hex"])[0] for row in rows}
    for row in rows:
        assert decoded[row["id"]]["command"].lower() == row["id"][:4]
        assert decoded[row["id"]].get("body", "") == row["frame_hex"][64:]
    assert decoded["ctrl-rset-reply"]["subcommand"] == "RSET"
    assert decoded["exec-refused-reply"]["refused"] is True
    assert decoded["kilo-metr-reply"]["mode"] == 2
    assert decoded["open-sdc"]["path"] == "/dev/block/sdc"


def test_properties(data):
    rows = table(data("laf/props/gpro.tsv"))
    numbers = {
        "battery",
        "download_speed",
        "ap_factory_reset",
        "cp_factory_reset",
        "download_unfinished",
        "qem",
    }
    for model in {row["model"] for row in rows}:
        block, expected = bytearray(struct.pack("<I", 2824).ljust(2824, b"\0")), {}
        for row in (row for row in rows if row["model"] == model):
            value = expected[row["field"]] = (
                int(row["value"]) if row["field"] in numbers else row["value"]
            )
            raw = struct.pack("<I", value) if row["field"] in numbers else value.encode()
            block[int(row["offset"], 16) : int(row["offset"], 16) + len(raw)] = raw
        decoded = run_json("handset", "decode", "laf", frame(b"INFO", bytes(block), b"GPRO"))[0]
        assert expected.items() <= decoded["properties"].items()


def interface_line(index, text):
    """One interface of `lsusb -v`, which may be abridged, as the helper reads it."""

    def field(name, default=None):
        return (re.findall(rf"bInterface{name} +(\d+)", text) or [default])[0]

    endpoints = re.findall(
        r"EP (\d+) (IN|OUT)(?:\s.*?Transfer Type)? +(Bulk|Int)",
        text,
        re.I | (re.S if "Transfer Type" in text else 0),
    )
    words = [field("Number", index), field("Class"), field("SubClass"), field("Protocol")]
    for number, direction, kind in endpoints:
        words += [int(number) + 0x80 * (direction == "IN"), 2 if kind == "Bulk" else 3]
    return " ".join(map(str, words)) + "\n"


def pick(lines):
    return run("tests/programs/laf/laf_pick_interface", input=lines).stdout


@pytest.mark.parametrize(
    "name, expected",
    [
        ("d805", ["2 0x83 0x02"]),
        ("d852", ["2 0x83 0x02"]),
        ("d855", ["3 0x85 0x03"]),
        ("ls996", ["2 0x83 0x02"]),
        ("vs986-abridged", ["", "2 0x85 0x03"]),
    ],
)
def test_the_interface_in_each_configuration(data, name, expected):
    configurations = (
        data(f"laf/usb/lsusb-{name}.txt").read_text().split("Configuration Descriptor:")
    )
    assert [
        pick(
            "".join(
                interface_line(*each) for each in enumerate(text.split("Interface Descriptor:")[1:])
            )
        )
        for text in configurations[1:]
    ] == expected


def test_lookalike_interfaces_are_passed_over():
    adb, mtp = "0 255 66 1 0x81 2 1 2\n", "1 255 255 0 0x82 2 2 2 0x83 3\n"
    one_way, interrupt = "2 255 255 255 0x84 2 0x85 2\n", "3 255 255 255 0x86 3 3 2\n"
    assert pick(adb + mtp + one_way + interrupt) == ""
    assert pick(adb + mtp + one_way + interrupt + "4 255 255 0 4 2 0x87 2\n") == "4 0x87 0x04"


def test_the_luns_of_a_v20(data, spawn, tmp):
    rows = table(data("laf/partitions/v20-ufs-luns.tsv"))
    luns = sorted({row["device"] for row in rows})
    disks = [
        Disk(tmp / lun, [(row["name"], 8 * KIB) for row in rows if row["device"] == lun], 4096)
        for lun in luns
    ]
    phone = Phone(spawn, tmp, disks, "--profile", "ufs")
    found = [
        (disk["disk"], part["name"], part["role"])
        for disk in phone.json("partitions")
        for part in disk["partitions"]
    ]
    assert [each[:2] for each in found] == [(row["device"], row["name"]) for row in rows]
    assert {re.sub(r"\d", "", name) for _, name, role in found if role == "ordinary"} == {
        "system",
        "cache",
        "cust",
        "OP",
        "userdata",
        "boot",
        "recovery",
        "recoverybak",
        "modem",
    }
    phone.run("backup", tmp / "b")
    phone.assert_backed_up(tmp / "b")
