"""handset decode akm8976."""

import csv

import pytest

from rigs.harness import run, run_json
from rigs.simulated_akm8976 import angle_between

FRAME = "00 80 8a 80 6c 80 53 80"


def settings_text(offset=(0, 0, 0), per_g=(721, 721, 721), accel_offset=(0, 0, 0)):
    lines = ["//-----Int16-----//", "HDST1=1"]
    for index, axis in enumerate("xyz"):
        lines.append(f"HOF_STATUS1.{axis}={offset[index]}")
        lines.append(f"TTBL00_SENS.{axis}={per_g[index]}")
        lines.append(f"TTBL00_OFFSET.{axis}={accel_offset[index]}")
    return "\n".join(lines) + "\n"


def decode(path, eeprom="808080", frame=FRAME):
    document, = run_json("handset", "decode", "akm8976", "--settings", path, "--eeprom", eeprom,
                         frame)
    assert list(document) == ["ypr"]
    return document["ypr"]


@pytest.mark.plain
def test_vectors_of_the_vendors_daemon(data, tmp):
    with open(data("akm8976/blackbox_vectors.csv")) as file:
        rows = [{key: int(value) for key, value in row.items()} for row in csv.DictReader(file)]
    assert len(rows) == 300
    for row in rows:
        def triple(name):
            return [row[f"{name}_{axis}"] for axis in "xyz"]

        (tmp / "set").write_text(settings_text(triple("hof"), triple("sens"), triple("offset")))
        frame = bytes([0, row["tmps"], *triple("mag_raw"), *triple("acc_raw")]) + bytes(24)
        report = decode(tmp / "set", bytes(triple("eeprom46")).hex(), frame.hex())
        expected = [row[f"ypr{index}"] for index in range(12)]
        assert max(map(angle_between, report[:3], expected[:3])) <= 2, row
        assert report[3:6] == expected[3:6], row
        assert report[6:9] == pytest.approx(expected[6:9], abs=3), row
        assert report[9:] == pytest.approx(expected[9:], abs=1), row


@pytest.mark.parametrize("encoding, change", [
    ("ascii", str),
    ("utf-8-sig", lambda text: text.replace("\n", "\r\n")),
    ("utf-16", lambda text: "My phone\n\n" + text.lower().replace("=", " = ")),
])
def test_settings_as_people_save_them(tmp, encoding, change):
    (tmp / "set").write_bytes(change(settings_text(offset=(-160, 0, 0))).encode(encoding))
    assert decode(tmp / "set") == [90, 0, 0, 30, 1, 0, 0, -720, 0, 320, 0, -320]


@pytest.mark.parametrize("text, eeprom, frame, message", [
    (None, "808080", FRAME, "No such file"),
    ("", "808080", FRAME, "no accelerometer calibration"),
    ("HOF.x=1,5\n", "808080", FRAME, "set:1: HOF.x must be a whole number"),
    (settings_text(), "8080", FRAME, "--eeprom takes 3 bytes"),
    (settings_text(), "808080", "0080", "a frame is 8 to 32 bytes"),
    (settings_text(), "808080", "00" * 33, "a frame is 8 to 32 bytes"),
])
def test_bad_input(tmp, text, eeprom, frame, message):
    if text is not None:
        (tmp / "set").write_text(text)
    result = run("handset", "decode", "akm8976", "--settings", tmp / "set", "--eeprom", eeprom,
                 frame, status=1)
    assert message in result.stderr
    assert not result.stdout
