"""What the DSP sees of the vendor's files, and what it can do to them."""

import json
import os
import stat

import pytest

from rigs.simulated_dsp import (
    BAD_ARGUMENT, CONFIG, FAILED, REGISTRY, SETTINGS, UNSUPPORTED, Dsp, Room, item, result_of,
    snapshot, write_files,
)

NOTE = f"{REGISTRY}/note"


@pytest.fixture
def dsp(spawn, tmp):
    return Dsp(spawn, tmp)


def test_android_paths_lead_into_the_root(dsp):
    write_files(dsp.root, {"sensors/registry/group": "calibrated", "dsp/sdsp/lib.so": "s\r\n",
                           "dsp/adsp/lib.so": "a", "acdb/voice": "v", "socinfo/soc_id": "341\n",
                           "sensors/sns_reg_version": "version=6"})
    write_files(dsp.system, {"sys/devices/soc0/revision": "2.1\n",
                             "sys/devices/soc0/soc_id": "1\n"})
    dsp.start()
    for path, content in {
        "/system/vendor/etc/sensors/sns_reg_config": SETTINGS, "lib.so": "s\r\n",
        "/persist/sensors/registry/registry/group": "calibrated",
        f"/mnt/vendor/{REGISTRY}/./group": "calibrated",
        f"{REGISTRY}/../sns_reg_version": "version=6",
        "/sys/devices/soc0/soc_id": "341\n", "/sys/devices/soc0/revision": "2.1\n",
        "/sys/devices/soc0/hw_platform": "MTP\n", "/vendor/etc/acdbdata/voice": "v",
    }.items():
        assert dsp.read(path) == content.encode(), path
    assert dsp.read("voice", "ADSP_AVS_CFG_PATH") == b"v"
    assert dsp.list(REGISTRY) == ["group", "sns_aont"]
    assert dsp.list(f"{REGISTRY}/..") == ["registry", "sns_reg_version"]

    real = (dsp.root / "dsp/sdsp/lib.so").stat()
    _, _, _, mode, _, _, size, *times = dsp.stat("lib.so")
    assert (stat.S_ISREG(mode), size, times) == (True, 3, [*divmod(real.st_mtime_ns, 10**9)] * 3)
    assert stat.S_ISDIR(dsp.stat("/vendor/etc")[3])


def test_the_configuration_directory_opens_even_if_it_is_absent(dsp):
    (dsp.root / "sensors/config/imu.json").unlink()
    (dsp.root / "sensors/config").rmdir()
    assert dsp.start().list(CONFIG + "/") == []
    assert "0 of 0 files" in dsp.process.log()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_windows_files_are_served_as_the_clean_ones(dsp, encoding):
    clean = {name: (dsp.root / name).read_text()
             for name in ("sensors/sns_reg.conf", "sensors/config/imu.json")}
    write_files(dsp.root, {name: text.replace("\n", "\r\n").encode(encoding)
                           for name, text in clean.items()})
    dsp.start().process.wait_for_log("boot 1: loaded 2 groups")
    assert dsp.read("/vendor/etc/sensors/sns_reg_config").decode() == SETTINGS
    assert dsp.read(f"{CONFIG}/imu.json").decode() == clean["sensors/config/imu.json"]


def test_the_registry_is_generated_from_the_files_that_apply(dsp):
    def chip(filter, **items):
        return {"config": filter, "als": {"owner": "als", ".cal": {"owner": "als", **items}}}

    write_files(dsp.root / "sensors/config", {
        "a.json": chip({"hw_platform": ["QRD", "MTP"], "soc_id": ["321"]},
                       rail=item("/pmic/vdd", "str"), gain=item(1), bias=item(1, version=2)),
        "b.JSON": chip({}, gain=item(2), bias=item(2)),
        "c.json": chip({"soc_id": ["336"]}, gain=item(3)),
        "d.json": chip({"hw_platform": ["HDK"]}, gain=item(4)),
        "e.json": '{\n"broken": {\n"owner" "x"}}', "f.json": {"../escape": {"owner": "x"}}})
    dsp.start()
    assert dsp.list(REGISTRY) == ["als", "als.cal", "imu_0", "imu_0.config", "sns_aont"]
    assert dsp.read(f"{REGISTRY}/als") == (
        b'{"als":{"owner":"als","cal":{"type":"grp","ver":"0","data":""}}}')
    group = dsp.read(f"{REGISTRY}/als.cal")
    assert b"/pmic/vdd" in group and json.loads(group) == {"als.cal": {
        "owner": "als", "rail": item("/pmic/vdd", "str"), "gain": item(2),
        "bias": item(1, version=2)}}
    assert "e.json, line 3" in dsp.process.log() and "'../escape'" in dsp.process.log()


def test_a_file_behaves_like_cs(dsp):
    file = dsp.start().fopen(NOTE, "w+")
    dsp.fwrite(file, b"one\ntwo\nthree")
    assert (dsp.ftell(file), dsp.flen(file)) == (13, 13)
    dsp.rewind(file)
    assert dsp.fgets(file, Room(8)) == (0, b"one\n\0\0\0\0")
    length, position = dsp.fgetpos(file, Room(16))
    assert [dsp.fgets(file, Room(size)) for size in (3, 3, 7, 2)] == [
        (0, b"tw\0"), (0, b"o\n\0"), (0, b"three\0\0"), (1, b"\0\0")]
    assert dsp.feof(file)
    dsp.fsetpos(file, position[:length])
    assert (dsp.feof(file), dsp.fread(file, Room(3))) == (0, (3, 0, b"two"))
    dsp.fseek(file, -2, 2)
    assert dsp.fread(file, Room(4)) == (2, 1, b"ee\0\0")
    dsp.fseek(file, -12, 1)
    dsp.fwrite(file, b"N")
    assert result_of(dsp.fseek, file, -3, 1) == result_of(dsp.fseek, file, 0, 3) == BAD_ARGUMENT
    dsp.ftrunc(file, 5)
    dsp.fsync(file)

    again = dsp.freopen(file, NOTE, "r")
    assert result_of(dsp.ftell, file) == result_of(dsp.fwrite, again, b"x") == BAD_ARGUMENT
    assert dsp.ferror(again)
    dsp.clearerr(again)
    assert not dsp.ferror(again)
    dsp.write(NOTE, b"!", "a")
    assert dsp.read(NOTE) == b"oNe\nt!"
    assert result_of(dsp.fopen, NOTE, "wx") == result_of(dsp.fopen, NOTE + "2", "r+") == FAILED
    assert result_of(dsp.fopen, NOTE, "z") == BAD_ARGUMENT


def test_changes_go_to_the_overlay_and_last(dsp):
    write_files(dsp.root / "sensors/registry", {name: name for name in ["a.new", *"abcd"]})
    before = snapshot(dsp.system / "usr")
    dsp.start().write(f"{REGISTRY}/a", b"+", "a")
    dsp.fremove(f"{REGISTRY}/b")
    dsp.mkdir(f"{REGISTRY}/sub", 0o777)
    dsp.frename(f"{REGISTRY}/c", f"{REGISTRY}/sub/c")
    dsp.fremove(f"{REGISTRY}/d")
    dsp.mkdir(f"{REGISTRY}/d", 0o777)
    dsp.write(f"{REGISTRY}/d/inner", b"inner")
    assert result_of(dsp.rmdir, f"{REGISTRY}/d") == FAILED
    dsp.fremove(f"{REGISTRY}/d/inner")
    dsp.rmdir(f"{REGISTRY}/d")
    assert result_of(dsp.rmdir, f"{REGISTRY}/sub") == FAILED
    assert result_of(dsp.fopen, f"{REGISTRY}/absent/file", "w") == FAILED
    for refused in [(dsp.fopen, f"{CONFIG}/imu.json", "r+"), (dsp.fremove, f"{CONFIG}/imu.json"),
                    (dsp.rmdir, REGISTRY), (dsp.frename, f"{REGISTRY}/a", f"{CONFIG}/a"),
                    (dsp.frename, f"{CONFIG}/imu.json", NOTE), (dsp.mkdir, "/vendor/x", 0)]:
        assert result_of(*refused) == UNSUPPORTED

    assert dsp.process.stop() == 0
    assert dsp.start().list(REGISTRY) == ["a", "a.new", "sns_aont", "sub"]
    assert (dsp.read(f"{REGISTRY}/a"), dsp.read(f"{REGISTRY}/sub/c")) == (b"a+", b"c")
    assert not dsp.fileExists(f"{REGISTRY}/b")
    assert snapshot(dsp.system / "usr") == before


def test_an_open_file_follows_its_name(dsp):
    file = dsp.start().fopen(NOTE, "w")
    assert dsp.fileExists(NOTE)
    dsp.frename(NOTE, NOTE + "2")
    dsp.fwrite(file, b"kept")
    dsp.fclose(file)
    assert (dsp.fileExists(NOTE), dsp.read(NOTE + "2")) == (0, b"kept")

    file = dsp.fopen(NOTE, "w")
    dsp.fremove(NOTE)
    dsp.fwrite(file, b"gone")
    dsp.fclose(file)
    assert not dsp.fileExists(NOTE)


def test_nothing_leads_out_of_the_tree(dsp, tmp):
    sibling = dsp.root.with_name("rocket2")
    write_files(sibling, {"secret": "secret"})
    write_files(dsp.root, {"sensors/registry/own": "own"})
    registry = dsp.root / "sensors/registry"
    for name, target in {"absolute": sibling / "secret", "relative": "../../../rocket2/secret",
                         "out": sibling, "loop": "loop", "inside": "own"}.items():
        (registry / name).symlink_to(target)
    os.mkfifo(registry / "pipe")
    planted = dsp.state / "overlay.v1/persist/sensors/planted"
    planted.parent.mkdir(parents=True)
    planted.symlink_to(sibling)
    before = snapshot(sibling)

    assert dsp.start().list(REGISTRY) == ["inside", "own", "sns_aont"]
    for path in [f"{sibling}/secret", f"{CONFIG}/../../../rocket2/secret",
                 f"{REGISTRY}{'/..' * 20}{sibling}/secret", "/persist/sensors/planted/secret", "",
                 "/persist/../staging", "/" + "x" * 2000, "../../../rocket2/secret",
                 *(f"{REGISTRY}/{name}" for name in ("absolute", "relative", "out/secret")),
                 f"{REGISTRY}/pipe"]:
        assert result_of(dsp.fopen, path, "r") == result_of(dsp.stat, path) == FAILED, path
        result_of(dsp.write, path, b"overwritten")
        result_of(dsp.fremove, path)
    assert snapshot(sibling) == before
    assert "leads out of" in dsp.process.log()


def test_open_files_and_the_overlay_are_capped(dsp):
    dsp.start()
    assert [result_of(dsp.opendir, CONFIG) for _ in range(17)] == [0] * 16 + [FAILED]
    files = [dsp.fopen(f"{CONFIG}/imu.json", "r") for _ in range(64)]
    assert result_of(dsp.fopen, f"{CONFIG}/imu.json", "r") == FAILED
    dsp.fclose(files[0])

    def fill(name):
        file = dsp.fopen(f"/persist/sensors/{name}", "w")
        assert result_of(dsp.ftrunc, file, 2**20 + 1) == FAILED
        dsp.ftrunc(file, 2**20)
        return result_of(dsp.fclose, file)

    assert [fill(i) for i in range(16)] == [0] * 15 + [FAILED]
    dsp.process.stop()
    dsp.start()
    assert (fill(15), fill(0)) == (FAILED, 0)
    dsp.fremove("/persist/sensors/1")
    assert fill(15) == 0

    dsp.process.stop()
    write_files(dsp.state / "overlay.v1/persist/sensors", {f"many/{i}": "" for i in range(4096)})
    assert result_of(dsp.start().mkdir, "/persist/sensors/more", 0) == FAILED
    assert "4096 files" in dsp.process.log()


def test_a_missing_file_is_explained_once(dsp):
    (dsp.root / "sensors/sns_reg.conf").unlink()
    dsp.start().process.wait_for_log("boot 1: loaded 2 groups")
    assert result_of(dsp.fopen, "/vendor/etc/sensors/sns_reg_config", "r") == FAILED
    log = dsp.process.log()
    local = dsp.root / "sensors/sns_reg.conf"
    assert log.count(f"/vendor/etc/sensors/sns_reg_config, which is {local}") == 1
    assert "copy it there" in log
