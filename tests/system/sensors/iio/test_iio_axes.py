"""Axes on real phones' device trees: the rule, the quirks, and what users had configured."""

import collections
import csv
import re

import numpy
import pytest

from rigs.driver_service import Service
from rigs.harness import BUILD, DATA, ROOT
from rigs.iio_chips import axes

IDENTITY = "1, 0, 0; 0, 1, 0; 0, 0, 1"
TYPES = {"accel": "accelerometer", "anglvel": "gyroscope_uncalibrated"}
TYPES["magn"] = "magnetic_field_uncalibrated"
CATALOGUE = DATA / "phones/iio.tsv"
RAW = (1, 2, 3)

# A board's name; then for each chip its IIO name, address, channel, the matrix in its tree and the
# true one, both as the signed axes that make x, y and z.
PHONES = {
    "left-handed IMU": ("purism,librem5", [
        ("lsm9ds1-imu_accel", "1-006a", "accel", "x y -z", "-x -y -z"),
        ("lsm9ds1-imu_gyro", "1-006a", "anglvel", "x y -z", "-x -y -z"),
        ("lsm9ds1_magn", "1-001e", "magn", None, "x -y -z")]),
    "package of two addresses": ("acme,a", [
        ("bmc150_magn", "1-0012", "magn", "-y -x z", "y x -z"),
        ("bmc150_accel", "1-0010", "accel", "-y -x z", "y x -z")]),
    "equal matrices on separate chips": ("acme,b", [
        ("kxtf9", "1-000f", "accel", "y x -z", "-y -x -z"),
        ("mpu3050", "2-0068", "anglvel", "y x -z", "-y -x -z"),
        ("ami306", "1-000e", "magn", "y x -z", "y x -z")]),
    "gyroscope of its own": ("acme,c", [
        ("kxtf9", "1-000f", "accel", "x -y z", "-x y -z"),
        ("mpu3050", "2-0068", "anglvel", "y -x z", "y -x z")]),
    "mainline PinePhone": ("pine64,pinephone", [
        ("mpu6050", "1-0068", "accel", "-y x z", "-y x z")]),
    "forked PinePhone": ("pine64,pinephone", [("mpu6050", "1-0068", "accel", "y -x -z", "-y x z")]),
    "PinePhone's matrix elsewhere": ("pine64,pinephone-pro", [
        ("mpu6050", "1-0068", "accel", "-y x z", "y -x z")]),
    "Galaxy Note": ("samsung,p4note", [
        ("lsm330dlc_accel", "1-0019", "accel", "x -y -z", "x -y -z"),
        ("lsm330dlc_gyro", "1-006b", "anglvel", "x -y -z", "x -y -z")]),
    "Transformer Prime": ("asus,tf201", [("ami306", "2-000e", "magn", "-x -y -z", "-x y -z")]),
}  # fmt: skip


def matrix(words):
    rows = [[int(word[:-1] + "1") * (word[-1] == axis) for axis in "xyz"] for word in words.split()]
    return "; ".join(", ".join(map(str, row)) for row in rows)


def parse(text):
    return numpy.array([[float(cell) for cell in row.split(",")] for row in text.split(";")])


def add_chip(bed, name, address, channels, tree, udev=None):
    """`tree` is the text of its matrix, or None."""
    files = {"name": name, "mount_matrix": tree or IDENTITY, "of_node/name": "sensor"}
    files |= {"of_node/mount-matrix": "cells"} if tree else {}
    for channel in channels.split():
        files |= axes(channel, *RAW) | {f"in_{channel}_scale": 0.01 if channel == "magn" else 1}
    return bed.add(files, udev, parent=f"i2c-{address[0]}/{address}")


def add_phone(bed, name):
    board, chips = PHONES[name]
    bed.board(f"{board}-1.0", board)
    return [add_chip(bed, *chip[:3], chip[3] and matrix(chip[3])) for chip in chips]


def assert_true_axes(service, name):
    for chip, _, channel, _, truth in PHONES[name][1]:
        values = service.values(f"iio:{chip}:{TYPES[channel]}")[:3]
        assert values == pytest.approx(parse(matrix(truth)) @ RAW), chip


@pytest.mark.parametrize("name", PHONES)
def test_the_rule_and_its_exceptions(bed, serve, name):
    add_phone(bed, name)
    service = serve()
    assert_true_axes(service, name)
    assert "warning" not in service.process.log() and "error" not in service.process.log()


def test_the_android_module_has_the_same_quirks(bed, tmp, spawn):
    add_phone(bed, "mainline PinePhone")
    environment = bed.environment | {"HANDSET_SOURCES": "iio", "HANDSET_STATE_DIR": str(tmp)}
    source = f"hal:{BUILD / 'sensors.handset.so'}"
    service = Service(tmp, spawn, "--source", source, env=environment)
    assert service.values("accelerometer") == [-2, 1, 3]


def test_the_parts_of_a_package_may_appear_in_any_order(bed, serve):
    tree = matrix("-y -x z")
    add_chip(bed, "bmc150_magn", "1-0012", "magn", None)
    service = serve()
    assert "the device tree has no matrix for it" in service.dump()
    stream = service.stream("magnetic_field_uncalibrated")
    stream.wait_for_values(*RAW)
    add_chip(bed, "bmc150_accel", "1-0010", "accel", tree).announce()
    stream.wait_for_values(2, 1, -3)
    assert "the device tree has no matrix for it" not in service.dump()


def test_a_udev_matrix_turns_a_boards_quirk_off(bed, serve):
    bed.board("pine64,pinephone")
    udev = {"ACCEL_MOUNT_MATRIX": matrix("y -x z")}
    add_chip(bed, "mpu6050", "1-0068", "accel anglvel", matrix("-y x z"), udev)
    service = serve()
    assert service.values("gyroscope_uncalibrated")[:3] == [-2, 1, 3]
    assert "quirk Pine64" not in service.dump()


@pytest.mark.parametrize(
    "name, cure", [("left-handed IMU", "x y -z"), ("mainline PinePhone", "-x -y z")]
)
def test_a_cure_in_the_configuration_is_not_applied_twice(bed, serve, tmp, name, cure):
    add_phone(bed, name)
    line = f"mount_matrix = {matrix(cure)}\n"
    (tmp / "conf").write_text(f"[accelerometer]\n{line}[gyroscope]\n{line}")
    assert_true_axes(serve("--config", tmp / "conf"), name)


def test_an_id_does_not_depend_on_the_bus_and_the_former_one_still_works(bed, serve, tmp):
    udev = {"OF_COMPATIBLE_0": "asahi-kasei,ak8963"}
    add_chip(bed, "2-000c", "2-000c", "magn", None, udev)
    former = "iio:2-000c:magnetic_field_uncalibrated"
    (tmp / "conf").write_text(f"[{former}]\nmount_matrix = {matrix('y x -z')}\n")
    service = serve("--config", tmp / "conf")
    assert list(service.sensors()) == ["iio:ak8963:magnetic_field_uncalibrated"]
    assert service.values(former)[:3] == pytest.approx([2, 1, -3])


def test_local_quirks_override_and_a_faulty_file_costs_only_itself(bed, serve, tmp):
    add_phone(bed, "left-handed IMU")
    add_chip(bed, "kxtf9", "3-000f", "accel", None)
    (tmp / "conf").touch()
    (tmp / "quirks").mkdir()
    files = {
        "a": f"[mine]\nmatch_board = PURISM,*\nmatch_chip = lsm9ds1-imu_accel\n"
        f"mount_matrix = {matrix('y x z')}\n[base]\nmatch_parent\xa0= 3-*\nlocation = base\n",
        "b": "[good]\nmatch_chip = *\nscale_factor = 2\n[bad]\nmatch_chip = *\nnear_level = x\n",
        "c": "[later version]\nmatch_chip = *\nmatch_colour = red\nscale_factor = 2\n",
        "d": "[everything]\nscale_factor = 2\n",
    }
    for name, text in files.items():
        (tmp / f"quirks/{name}.quirks").write_text(text, encoding="utf-16", newline="\r\n")
    service = serve("--config", tmp / "conf")

    assert service.values("accelerometer") == [2, 1, 3]
    assert service.values("gyroscope_uncalibrated")[:3] == [2, 1, 3]
    assert service.values("magnetic_field_uncalibrated")[:3] == pytest.approx([2, -1, 3])
    assert "iio:kxtf9:base_accelerometer" in service.sensors()
    assert f"quirk mine ({tmp}/quirks/a.quirks)" in service.dump()
    log = service.process.log()
    assert "b.quirks, line 6: near_level takes a number above 0" in log
    assert "c.quirks, line 3: unknown setting 'match_colour'" in log
    assert "d.quirks, line 2: scale_factor would apply to every sensor" in log


def test_the_projects_quirks_are_valid_built_in_and_documented(bed, serve, tmp):
    (tmp / "conf").touch()
    (tmp / "quirks").symlink_to(ROOT / "data/quirks")
    assert "quirks" not in serve("--config", tmp / "conf").process.log()

    files = sorted((ROOT / "data/quirks").glob("*.quirks"))
    built = (BUILD / "sensors.handset.so").read_bytes().decode(errors="replace")
    text = "".join(file.read_text() for file in files)
    titles = re.findall(r"^\[.*\]$", text, re.M)
    assert len(set(titles)) == len(titles) > 3
    assert [title for title in titles if title not in built] == []
    source = (ROOT / "src/sensors/config/keys.c").read_text().split("quirk_keys[]")[1]
    manual = (ROOT / "docs/quirks.md").read_text()
    assert [key for key in re.findall(r'\{ "(\w+)"', source) if f"`{key}`" not in manual] == []


def catalogue():
    phones = collections.defaultdict(list)
    if CATALOGUE.exists():
        with open(CATALOGUE, encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
                if row["iio_name"] != "-" and set(row["channels"].split()) & set(TYPES):
                    phones[row["phone"]].append(row)
    return [rows for rows in phones.values() if any(row["truth"] != "unknown" for row in rows)]


@pytest.mark.skipif(not CATALOGUE.exists(), reason="needs the catalogue of phones")
def test_every_known_matrix_of_the_catalogue(bed, serve):
    for rows in catalogue():
        bed.clear()
        bed.board(*rows[0]["compatible"].split())
        truths = []
        for row in rows:
            channels = [channel for channel in row["channels"].split() if channel in TYPES]
            tree = None if row["tree_matrix"] == "none" else row["tree_matrix"]
            udev = {} if row["udev_matrix"] == "-" else {"ACCEL_MOUNT_MATRIX": row["udev_matrix"]}
            address = row["address"] if row["address"] != "-" else f"9-{row['iio_name']}"
            add_chip(bed, row["iio_name"], address, " ".join(channels), tree, udev)
            if row["truth"] != "unknown":
                line = "  iio:{iio_name}:{type}: driver matrix {truth}"
                truths += [line.format(**row, type=TYPES[channel]) for channel in channels]
        service = serve()
        assert set(truths) <= set(service.dump().splitlines()), rows[0]["phone"]
        service.process.stop()


def test_a_quirk_can_turn_another_sources_gyroscope_by_a_reflection(tmp, spawn):
    rows = "".join(f"{i / 50},0,0,9.8,1,2,3\n" for i in range(1500))
    (tmp / "turning.csv").write_text("t,ax,ay,az,gx,gy,gz\n" + rows)
    (tmp / "conf").touch()
    (tmp / "quirks").mkdir()
    (tmp / "quirks/a.quirks").write_text(
        f"[a]\nmatch_source = replay\nmatch_sensor = gyroscope\nmount_matrix = {matrix('x y -z')}\n"
        f"[only for IIO]\nmatch_sensor = accelerometer\nmount_matrix = {matrix('z y x')}\n"
    )
    source = f"replay:{tmp / 'turning.csv'}"
    service = Service(tmp, spawn, "--source", source, "--config", tmp / "conf")
    ids = {sensor["type"].split("_")[0]: name for name, sensor in service.sensors().items()}
    assert service.values(ids["gyroscope"])[:3] == [1, 2, -3]
    assert service.values(ids["accelerometer"])[:3] == pytest.approx([0, 0, 9.8])
