"""The registry service, its file, and what `handset doctor` says of them."""

import json
import random
import re
import shutil
import socket
import struct
import subprocess
from pathlib import Path

import pytest

from rigs.harness import run, wait_for
from rigs.smgr_rig import REGISTRY_BYTES, message

# Group: its slot and length.
GROUPS = {0: (0, 24), 1040: (1, 128), 2610: (7, 24), 2650: (18, 172), 2660: (20, 5),
          2691: (38, 256), 20: (48, 58), 3050: (57, 256), 1030: (65, 24), 3300: (66, 14),
          3329: (95, 14), 3090: (96, 20), 3400: (97, 28)}
CONTENT = random.Random(1).randbytes(REGISTRY_BYTES)


def serve(rig, content):
    file = rig.directory / "sns.reg"
    if content is not None:
        file.write_bytes(content)
    rig.start_daemon(f"[smgr]\nregistry = {file}\n")
    return file


def ask(rig, number, tlvs):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.settimeout(30)
        link.bind("")
        link.sendto(message(0, 9, number, tlvs), f"{rig.core_path}.registry")
        return link.recv(1000)


def assert_group(rig, group, data):
    number = struct.pack("<H", group)
    expected = {2: bytes(2), 3: number, 4: struct.pack("<H", len(data)) + data}
    assert ask(rig, 4, {1: number}) == message(2, 9, 4, expected)


def test_groups_are_slices_of_the_file_and_nothing_is_written(rig):
    file = serve(rig, CONTENT)
    for group, (slot, length) in GROUPS.items():
        assert_group(rig, group, CONTENT[slot * 256:][:length])
    assert_group(rig, 9999, bytes(256))
    for number, tlvs in (4, {}), (4, {1: b"\1"}), (5, {1: bytes(2), 2: bytes(26)}):
        assert ask(rig, number, tlvs) == message(2, 9, number, {2: b"\1\0"})
    assert file.read_bytes() == CONTENT
    assert "reads: 14; of unknown groups: 1" in rig.dump()


def test_the_dsp_waits_for_the_registry_and_reads_it_after_each_restart(rig):
    content = bytearray(CONTENT)
    struct.pack_into("<H", content, 256 + 16, 1000)
    rig.start_simulator("--registry", "yes").simulator.wait_for_log("waiting for the registry")
    assert rig.counts()["boots"] == 0
    serve(rig, content)
    for boots in 1, 2:
        wait_for(lambda: rig.counts()["boots"] == boots and "proximity" in rig.types(), "a boot")
        assert rig.control("group 1040") == content[256:384].hex()
        rig.control("restart")
    wait_for(lambda: rig.counts()["boots"] == 3 and "proximity" in rig.types(), "a boot")
    rig.control("proximity 1200")
    assert rig.read("proximity", "--count", 1)[0]["values"] == [0]


@pytest.mark.parametrize("content, cause", [
    (None, "is missing"), (b"", "is too short: it has 0 bytes"),
    (CONTENT[:1000], "is too short: it has 1000 bytes"),
], ids=["missing", "empty", "short"])
def test_a_file_of_no_use_is_named_and_not_served(rig, content, cause):
    file = serve(rig, content)
    assert f"cannot serve the sensor registry: {file} {cause}" in rig.daemon.log()
    assert "sensors/sns.reg from the phone's persist partition" in rig.daemon.log()
    assert f"registry: not served: {file}" in rig.dump()
    assert not (rig.directory / "core.registry").exists()


def test_a_file_without_the_last_groups_is_served_with_a_warning(rig):
    file = serve(rig, CONTENT[:66 * 256 + 4])
    assert f"{file} is too short" in rig.daemon.log() and "persist" in rig.daemon.log()
    assert_group(rig, 3300, CONTENT[66 * 256:][:4] + bytes(10))
    assert_group(rig, 3400, bytes(28))


def examine(root, files, compatible="fairphone,fp3\0qcom,sdm632\0"):
    for name, content in (files | {"sys/firmware/devicetree/base/compatible":
                                   compatible.encode()}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    result = run("handset", "doctor", "--json", "--system-root", root, "--socket", root / "none",
                 status=None)
    return {each["check"]: f"{each['status']}: {each['detail']} {each['fix'] or ''}"
            for each in json.loads(result.stdout)["findings"]}


def test_doctor_follows_a_phone_as_it_is_mended(tmp):
    found = examine(tmp, {})
    assert found["Sensor Core"].startswith("absent") and "file server" not in found
    assert "no SLPI or ADSP" in found["sensor DSP"]
    assert f"problem: {tmp}/lib/firmware/qcom/sensors/sns.reg is missing" in found["sns.reg"]
    assert "persist partition" in found["sns.reg"]
    assert "service 256 is not announced" in found["Sensor Manager"]
    name = "lib/firmware/qcom/sensors/sns.reg"
    assert "too short: it has 10 bytes" in examine(tmp, {name: bytes(10)})["sns.reg"]
    found = examine(tmp, {name: CONTENT, "sys/class/remoteproc/remoteproc2/name": b"adsp\n",
                          "sys/class/remoteproc/remoteproc2/state": b"running\n"})
    assert found["sensor DSP"].startswith("ok") and found["sns.reg"].startswith("ok")
    assert "Start handset-sensord" in found["sensor registry"]


def test_the_file_is_found_where_distributions_put_it(tmp):
    examine(tmp, {"lib/firmware/qcom/sensors/sns.reg-other,phone": CONTENT,
                  "lib/firmware/updates/qcom/sensors/sns.reg": b"damaged"})
    for name in ("persist/sensors/sns.reg", "mnt/vendor/persist/sensors/sns.reg",
                 "run/handset-sensord-registry/sns.reg",
                 "run/msm-firmware-loader/target/qcom/sensors/sns.reg",
                 "lib/firmware/qcom/sensors/sns.reg",
                 "lib/firmware/qcom/sensors/sns.reg-fairphone,fp3"):
        assert examine(tmp, {name: CONTENT})["sns.reg"].strip() == f"ok: {tmp}/{name}"


@pytest.mark.parametrize("chip, files", [
    ("msm8916", {}), ("sdm845", {}), ("sdm660", {"var/lib/lxc/android/config": b""}),
    ("msm8974", {"sys/bus/iio/devices/iio:device0/in_accel_x_raw": b"0"}),
])
def test_doctor_misses_no_manager_where_none_belongs(tmp, chip, files):
    found = examine(tmp, files, f"some,phone\0qcom,{chip}\0")
    assert found["Sensor Manager"].startswith("absent") and "sns.reg" not in found


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
@pytest.mark.parametrize("link", [None, "sensors", "sensors/sns.reg"])
def test_the_root_unit_copies_no_link(tmp, link):
    unit = Path(__file__).parents[4] / "data/systemd/handset-sensord-registry.service.in"
    text = unit.read_text().replace("/run/msm-firmware-loader/mnt/persist", str(tmp))
    file = tmp / "sensors/sns.reg"
    assert re.search(r"^ExecStart=\S+ -m 0440 (\S+)", text, re.M)[1] == str(file)
    file.parent.mkdir()
    file.write_bytes(CONTENT)
    if link:
        (tmp / link).rename(tmp / "elsewhere")
        (tmp / link).symlink_to(tmp / "elsewhere")
    checks = re.findall(r"^(?:Condition|Assert).*", text, re.M)
    result = subprocess.run(["systemd-analyze", "condition", *checks], capture_output=True)
    assert result.returncode == (1 if link else 0), result.stderr
