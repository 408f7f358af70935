"""The trees that distributions make: found unaided, served whole, and completed rightly."""

import csv
import json
import shutil

import pytest

from rigs.harness import DATA, ROOT, run
from rigs.simulated_dsp import (
    CONFIG, FAILED, REGISTRY, SETTINGS, Dsp, item, result_of, snapshot, write_files,
)

EXTRACTED = "/var/lib/droid-juicer/sensors"
USUAL = "sensors/config/ sensors/registry/ sensors/sns_reg.conf"
CALIBRATED = json.dumps({"imu_0_platform": {"owner": "imu", "bias": item(0.25, "flt")}})
BESIDE_REGISTRY = {"sns_reg_ctrl", "file1", "sns_reg_version"}


@pytest.fixture
def dsp(spawn, tmp):
    """With no files yet."""
    made = Dsp(spawn, tmp)
    shutil.rmtree(made.root / "sensors")
    return made


def chip(name="imu", data=0, **filter):
    return {"config": {key: value.split() for key, value in filter.items()},
            f"{name}_0_platform": {"owner": name, "bias": item(data)}}


def lay_tree(root, layout):
    """Returns what the DSP must find, by its own paths."""
    files, expected = {}, {}
    for name in layout.split():
        last = name.rstrip("/").rpartition("/")[2]
        if last == "registry" or name == "sensors/":
            local = "sensors/registry/" if name == "sensors/" else name
            local, path, content = f"{local}imu_0_platform", f"{REGISTRY}/imu_0_platform", CALIBRATED
        elif last == "config":
            local, path, content = f"{name}imu.json", f"{CONFIG}/imu.json", json.dumps(chip())
        elif last in ("sns_reg.conf", "sns_reg_config"):
            local, path, content = name, "/vendor/etc/sensors/sns_reg_config", SETTINGS
        elif last == "socinfo":
            local, path, content = f"{name}hw_platform", "/sys/devices/soc0/hw_platform", "OWN\n"
        elif last == "acdb":
            local, path, content = f"{name}voice", "/vendor/etc/acdbdata/voice", "voice"
        elif last == "dsp":
            files["dsp/adsp/lib.so"] = "library"
            local, path, content = "dsp/sdsp/lib.so", "lib.so", "library"
        else:
            directory = f"{REGISTRY}/.." if last in BESIDE_REGISTRY else "/persist/sensors"
            local, path, content = name, f"{directory}/{last}", "version=6"
        files[local], expected[path] = content, content.encode()
    write_files(root, files)
    return expected


def become(dsp, model, compatible):
    write_files(dsp.system / "sys/firmware/devicetree/base",
                {"compatible": compatible.replace(" ", "\0") + "\0", "model": model + "\0"})
    if "sdm845" not in compatible:
        dsp.node = dsp.node.with_name("fastrpc-adsp")


def check_phone(dsp, model, compatible, root, layout, named=None):
    become(dsp, model, compatible)
    if named:
        write_files(dsp.system, {"usr/share/hexagonrpcd/hexagonrpcd-adsp-sensorspd.conf":
                                 f'# the phone\'s files\nhexagonrpcd_fw_dir="{named}"\n'})
    soc = compatible.rpartition(",")[2]
    write_files(dsp.system / f"usr/share/qcom/{soc}", {"Other/phone/sensors/registry/other": "{}"})
    expected = lay_tree(dsp.system / root[1:], layout)
    dsp.start().process.wait_for_log("boot 1: loaded 1 groups")
    assert expected[f"{REGISTRY}/imu_0_platform"] == CALIBRATED.encode()
    assert {path: dsp.read(path) for path in expected} == expected
    assert dsp.list(REGISTRY) == ["imu_0_platform", "sns_aont"]
    findings = run("handset", "doctor", "--json", "--system-root", dsp.system, "--socket",
                   dsp.tmp / "none", status=None).stdout
    assert {each["check"]: each["status"]
            for each in json.loads(findings)["findings"]}["vendor files"] == "ok"


QCOM = "/usr/share/qcom"
MIATOLL = f"{QCOM}/sm7125/Xiaomi/miatoll"
KINDS = {
    "by compatible": ("Fairphone 5", "fairphone,fp5 qcom,qcm6490", f"{QCOM}/qcm6490/Fairphone/fp5",
                      f"{USUAL} socinfo/"),
    "by the package": ("Xiaomi Redmi Note 9S", "xiaomi,curtana qcom,sm7125", MIATOLL,
                       f"{USUAL} acdb/ dsp/", MIATOLL),
    "in the wrong case": ("Acme Pad", "acme,pad qcom,sm8250", f"{QCOM}/sm8250/Xiaomi/elish",
                          f"{USUAL} sensors/sns_reg_version", f"{QCOM}/sm8250/xiaomi/elish"),
    "registry only": ("Google Pixel 3a", "google,sargo qcom,sdm670", f"{QCOM}/sdm670/Google/sargo",
                      "sensors/registry/"),
    "loose files": ("OnePlus 6", "oneplus,enchilada qcom,sdm845", f"{QCOM}/sdm845/OnePlus/oneplus6",
                    f"{USUAL} sensors/sns_reg_ctrl sensors/file1 sensors/sensors_list.txt"),
    "mobian": ("OnePlus 6T", "oneplus,fajita qcom,sdm845", EXTRACTED,
               "sensors/config/ sensors/sns_reg_config sensors/registry/"),
    "mobian, nested": ("SHIFT SHIFT6mq", "shift,axolotl qcom,sdm845", EXTRACTED,
                       "sensors/config/ sensors/sns_reg_config sensors/registry/registry/ "
                       "sensors/registry/sns_reg_version sensors/registry/sns_reg_ctrl"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_tree(dsp, kind):
    check_phone(dsp, *KINDS[kind])


def catalogue():
    path = DATA / "phones/ssc.tsv"
    if not path.exists():
        yield pytest.param(None, marks=pytest.mark.skip(reason=f"{path} is absent"))
        return
    for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
        phone, root = (row["model"], row["compatible"].replace("*", "")), row["pmos_root"]
        if root.startswith("/"):
            layout = USUAL if row["pmos_layout"] == "?" else row["pmos_layout"]
            named = root if row["pmos_root_from"] == "conf" else None
            yield pytest.param((*phone, root, layout, named), id=f"{row['model']}, postmarketOS")
        if row["mobian_layout"].startswith("sensors/"):
            yield pytest.param((*phone, EXTRACTED, row["mobian_layout"]),
                               id=f"{row['model']}, Mobian")


@pytest.mark.parametrize("phone", catalogue())
def test_each_phone_of_the_catalogue(dsp, phone):
    check_phone(dsp, *phone)


@pytest.mark.parametrize("name, distribution, node, chips", [
    ("oneplus6t", "postmarketos", "sdsp", 4), ("Pixel 3a", "postmarketos", "adsp", 5),
    ("pixel3a", "mobian", "adsp", 5), ("shift6mq", "mobian", "sdsp", 4),
    ("fairphone5", "postmarketos", "adsp", 3)])
def test_the_simulators_phones_boot(dsp, spawn, tmp, name, distribution, node, chips):
    spawn("handset-sim", "ssc", "--socket", tmp / "core", "--phone", name, "--distribution",
          distribution, "--system-root", dsp.system).wait_for_log("ready")
    dsp.node = dsp.node.with_name(f"fastrpc-{node}")
    dsp.start().process.wait_for_log(f"boot 1: loaded {chips} groups")
    assert b'"0.11"' in dsp.read(f"{REGISTRY}/{dsp.list(REGISTRY)[0]}")


def test_the_only_tree_of_the_soc_will_do_but_not_one_of_two(dsp, tmp):
    become(dsp, "Xiaomi Redmi Note 9 Pro", "xiaomi,joyeuse qcom,sm7125")
    root = dsp.system / MIATOLL[1:]
    lay_tree(root, USUAL)
    root.with_name("excalibur").symlink_to("miatoll")
    dsp.start().process.wait_for_log("boot 1: loaded 1 groups")
    lay_tree(root.with_name("surya"), USUAL)
    refusal = run("handset-sscrpcd", "--system-root", dsp.system, "--state-dir", tmp / "other",
                  status=1).stderr
    assert "sm7125/Xiaomi/joyeuse" in refusal and "--root" in refusal


@pytest.mark.parametrize("line, encoding", [
    ("hexagonrpcd_fw_dir=/opt/files # ours\r\n", "utf-8-sig"),
    ("\r\n  export hexagonrpcd_fw_dir='/opt/files/'\r\n", "utf-16"),
    ('hexagonrpcd_fw_dir=/old\nhexagonrpcd_fw_dir="/OPT/files"', "ascii")])
def test_the_packages_root_is_read_however_it_was_saved(dsp, line, encoding):
    lay_tree(dsp.system / "opt/files", USUAL)
    write_files(dsp.system, {"usr/share/hexagonrpcd/hexagonrpcd-sdsp.conf": line.encode(encoding)})
    assert dsp.start().read(f"{REGISTRY}/imu_0_platform") == CALIBRATED.encode()


def test_a_porter_can_add_any_path(dsp):
    core = "/sys/class/sensors/ssc_core"
    write_files(dsp.root, {
        "sensors/sns_reg.conf": f"{SETTINGS}file=revision={core}/ssc_hw_rev\r\n",
        "socinfo/revision": "1.1\r\n", f"{core[1:]}/ssc_mode": "2",
        "odm/etc/sensors/config/json.lst": "als.json\n",
        "odm/etc/sensors/config/als.json": chip("als"), "proc/oppo/project": b"\0\r\n"})
    dsp.start()
    assert (dsp.read(f"{core}/ssc_hw_rev"), dsp.read(f"{core}/ssc_mode")) == (b"1.1\n", b"2")
    assert dsp.list("/odm/etc/sensors/config/") == ["als.json", "json.lst"]
    assert dsp.read("/odm/etc/sensors/config/json.lst") == b"als.json\n"
    assert dsp.read("/proc/oppo/project") == b"\0\r\n"
    assert "als_0_platform" in dsp.list(REGISTRY)

    assert result_of(dsp.fopen, "/data/vendor/new", "r") == FAILED
    assert f"/data/vendor/new, which is {dsp.root}/data/vendor/new here" in dsp.process.log()
    write_files(dsp.root, {"data/vendor/new": "added"})
    assert dsp.read("/data/vendor/new") == b"added"


def test_the_registry_is_where_the_settings_say(dsp):
    elsewhere = "/mnt/vendor/sns/sensors/registry/registry"
    write_files(dsp.root, {"sensors/sns_reg.conf": f"version=1\nfile=output={elsewhere}\n",
                           "sensors/registry/imu_0_platform": CALIBRATED})
    dsp.start().process.wait_for_log("boot 1: loaded 1 groups")
    dsp.write(f"{elsewhere}/../temp.json", b"new")
    dsp.frename(f"{elsewhere}/../temp.json", f"{elsewhere}/group")
    assert dsp.list(elsewhere) == ["group", "imu_0_platform", "sns_aont"]


def bias(dsp, name):
    return json.loads(dsp.read(f"{REGISTRY}/{name}_0_platform"))[f"{name}_0_platform"]["bias"]


def test_every_key_of_a_filter_must_fit(dsp):
    write_files(dsp.root, {"socinfo/hw_platform": "QRD\n", "socinfo/platform_version": "65536\n",
                           "socinfo/project": "19811\n"})
    write_files(dsp.root / "sensors/config", {
        "mag_0.json": chip("mag", 1, hw_platform="QRD", platform_version="65536", project="19811"),
        "mag_1.json": chip("mag", 2, hw_platform="QRD", platform_version="65537"),
        "mag_2.json": chip("mag", 3, project="20000"),
        "mag_3.json": chip("mag", 4, unknown_key="1")})
    assert bias(dsp.start(), "mag") == item(1)
    assert "the 1 of 4 files" in dsp.process.log()


def test_the_platform_is_the_one_with_the_most_chips_for_this_soc(dsp):
    become(dsp, "Acme Rocket", "acme,rocket qcom,sdm670")
    root = dsp.system / "usr/share/qcom/sdm670/Acme/rocket"
    write_files(root / "sensors/config", {
        **{f"oem_{name}.json": chip(name, 1, hw_platform="OEM", soc_id="336")
           for name in ("imu", "mag")},
        **{f"qrd_{name}.json": chip(name, 2, hw_platform="QRD", soc_id="321") for name in "abc"},
        **{f"algorithm_{i}.json": {"config": {"hw_platform": ["MTP"]}, f"sns_{i}": {"owner": "a"}}
           for i in range(20)},
        "reference.json": chip("imu", 3, hw_platform="MTP HDK", soc_id="336")})
    assert dsp.start().read("/sys/devices/soc0/hw_platform") == b"OEM\n"
    assert (bias(dsp, "imu"), bias(dsp, "mag")) == (item(1), item(1))
    assert "no chip is left" not in dsp.process.log()


def test_the_phones_own_registry_tells_its_platform(dsp):
    write_files(dsp.root / "sensors", {
        "registry/imu_0_platform": CALIBRATED, "config/imu.json": chip(hw_platform="IDP"),
        **{f"config/{name}.json": chip(name, hw_platform="MTP") for name in "abc"}})
    assert dsp.start().read("/sys/devices/soc0/hw_platform") == b"IDP\n"


@pytest.mark.parametrize("key, given, wanted", [("hw_platform", "MTP", "OEM"),
                                                ("soc_id", "321", "336")])
def test_a_tree_with_no_chip_left_is_explained(dsp, key, given, wanted):
    write_files(dsp.root, {f"socinfo/{key}": given, "sensors/config/imu.json": chip(**{key: wanted}),
                           "sensors/config/algorithm.json": {"sns_tilt": {"owner": "tilt"}}})
    log = dsp.start().process.log()
    assert "no chip is left" in log and f"{dsp.root}/sensors/config/imu.json" in log
    assert f"is for the {key} '{wanted}', and this phone's is '{given}'" in log
    assert f"Write the right value to {dsp.root}/socinfo/{key}" in log


def test_a_tree_with_no_registry_and_nothing_to_make_one_from_is_explained(dsp):
    write_files(dsp.root, {"sensors/sns_reg.conf": SETTINGS})
    dsp.start().process.wait_for_log("no sensors")
    assert f"{dsp.root}/sensors/registry is missing" in dsp.process.log()
    assert "To get any sensors, copy the phone's own" in dsp.process.log()


def test_a_first_boot_writes_and_renames_its_whole_registry(dsp):
    write_files(dsp.root / "sensors", {
        "sns_reg.conf": SETTINGS, "registry/imu_0_platform": CALIBRATED,
        "config/other_board.json": chip("other", soc_id="1"),
        "config/all.json": {f"group_{i}": {"owner": "x", "n": item(i)} for i in range(200)}})
    before = snapshot(dsp.root)
    dsp.start(first_boot=True).process.wait_for_log("boot 1: loaded 201 groups")
    dsp.process.stop()
    dsp.start().process.wait_for_log("boot 2: loaded 201 groups")
    assert dsp.read(f"{REGISTRY}/../sns_reg_version") == b"version=6\0"
    assert dsp.list(f"{REGISTRY}/..") == ["registry", "sns_reg_version"]
    assert json.loads(dsp.read(f"{REGISTRY}/group_199"))["group_199"]["n"] == item(199)
    assert dsp.read(f"{REGISTRY}/imu_0_platform") == CALIBRATED.encode()
    assert snapshot(dsp.root) == before


def test_a_registry_file_may_hold_a_group_of_another_name(dsp):
    write_files(dsp.root, {"sensors/registry/imu_1_platform": CALIBRATED})
    dsp.start().process.wait_for_log("boot 1: loaded 1 groups")


def test_a_server_that_cannot_succeed_is_not_restarted(dsp, tmp):
    status = run("handset-sscrpcd", "--system-root", dsp.system, "--state-dir", tmp / "state",
                 status=None).returncode
    unit = (ROOT / "data/systemd/handset-sscrpcd.service.in").read_text().splitlines()
    settings = dict(line.split("=", 1) for line in unit if "=" in line)
    assert str(status) in settings["RestartPreventExitStatus"].split()
    assert int(settings["StartLimitIntervalSec"]) > (
        int(settings["StartLimitBurst"]) * int(settings["RestartSec"]))
