"""The sensors module's files for Android's build, as far as Debian's tools can check them."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rigs.driver_service import Service
from rigs.harness import ROOT, run, wait_for

pytestmark = pytest.mark.plain
FILES = ROOT / "data/android"
MODULES = dict(re.findall(r'^\w+ {\n +name: "(.+?)",\n(.*?)^}', (ROOT / "Android.bp").read_text(),
                          re.S | re.M))


def listed(module, name):
    """A property with what the module's defaults add."""
    def own(key):
        return re.findall('"(.*?)"', "".join(re.findall(rf"^ +{key}: \[(.*?)\]", MODULES[module],
                                                        re.S | re.M)))

    return [item for parent in own("defaults") for item in listed(parent, name)] + own(name)


def files(module, name):
    return {path for pattern in listed(module, name) for path in ROOT.glob(pattern)}


def test_no_module_that_is_on_needs_more_than_liblog():
    enabled = {name for name, body in MODULES.items() if "enabled: false" not in body}
    assert "sensors.handset" in enabled
    for module in enabled:
        for kind in "static_libs", "shared_libs", "generated_sources", "generated_headers", "tools":
            assert set(listed(module, kind)) <= enabled | {"liblog"}, module


def test_the_blueprints_sources_make_a_module_that_works_and_logs_to_logcat(spawn, tmp):
    liblog = next(Path("/usr/lib").glob("*/android/liblog.so"), None)
    if not liblog:
        pytest.skip("needs android-liblog-dev")
    (tmp / "quirks.c").write_text(
        run(ROOT / "data/quirks/embed", *sorted(files("handset_quirks", "srcs"))).stdout)
    sources = files("sensors.handset", "srcs") - files("sensors.handset", "exclude_srcs")
    includes = [*listed("sensors.handset", "local_include_dirs"), "tests/programs/android/include"]
    flags = ["-D__ANDROID__", "-D__ANDROID_API__=26", "-D__INTRODUCED_IN(level)=", "-fPIC", "-Wall",
             "-Werror", "-idirafter", "/usr/include/android", *listed("sensors.handset", "cflags"),
             *(f"-I{ROOT / path}" for path in includes)]
    groups = {}
    for source in *sources, tmp / "quirks.c":
        groups.setdefault(tmp / "objects" / str(source.parent).replace("/", "_"), []).append(source)

    def compile_group(directory):
        directory.mkdir(parents=True)
        run("cc", *flags, "-c", *groups[directory], cwd=directory, timeout=600)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(compile_group, groups))
    run("cc", "-shared", "-o", tmp / "module.so", *tmp.glob("objects/*/*.o"), "-Wl,-z,defs",
        f"-Wl,--version-script={ROOT}/src/sensors/frontends/hal/module.map",
        f"-L{liblog.parent}", f"-Wl,-rpath,{liblog.parent}", "-llog", "-lm")

    (tmp / "in.csv").write_text("t,ax,ay,az\n" + "".join(f"{i / 50},1,2,9.5\n" for i in range(500)))
    host = Service(tmp, spawn, "--source", f"replay:{tmp}/in.csv", name="host")
    (tmp / "sensor-list").write_text("damaged\n")
    android = Service(tmp, spawn, "--source", f"hal:{tmp}/module.so", env=os.environ | {
        "HANDSET_SOURCES": f"socket:{host.socket}", "HANDSET_STATE_DIR": str(tmp)})
    wait_for(android.sensors, "the list")
    assert android.values("accelerometer") == [1, 2, 9.5]
    assert re.search(r"^\S+ W .*this is no list of sensors", android.process.log(), re.M)


PLATFORM = """
define(`r_dir_perms', `{ read search }')
define(`rw_dir_perms', `{ read search write }')
define(`r_file_perms', `{ read }')
define(`rw_file_perms', `{ read write }')
define(`create_file_perms', `{ create read write }')
define(`create_socket_perms_no_ioctl', `{ create read write }')
class dir class file class lnk_file class chr_file class qipcrtr_socket
sid kernel
class dir { read search write } class file { create read write } class lnk_file { read }
class chr_file { read write } class qipcrtr_socket { create read write }
attribute file_type; attribute data_file_type; attribute fs_type; attribute sysfs_type;
type hal_sensors_default; type device; type sensors_device; type iio_device; type sysfs_wake_lock;
%s
role r; role r types hal_sensors_default; user u roles r;
sid kernel u:r:hal_sensors_default
%s
"""


def test_the_selinux_rules_compile(tmp):
    """Against the few names of the platform's policy that they may use, but not its neverallows."""
    if not shutil.which("checkpolicy"):
        pytest.skip("needs checkpolicy")
    rules, contexts = ((FILES / "sepolicy/sensors" / name).read_text()
                       for name in ("hal_sensors_default.te", "genfs_contexts"))
    policy = run("m4", input=PLATFORM % (rules, contexts.replace(":s0", ""))).stdout
    (tmp / "policy.conf").write_text(policy)
    run("checkpolicy", "-o", tmp / "policy", tmp / "policy.conf")


def test_the_files_agree_on_the_state_directory_and_the_wrapper():
    code = (ROOT / "src/sensors/frontends/hal/runtime.c").read_text()
    state = re.search(r'ANDROID_STATE_DIRECTORY "(.+)"', code)[1]
    assert f"mkdir {state} 0700 system" in (FILES / "sensors_handset.rc").read_text()
    labels = re.findall(r"^(/\S+) +(\S+)", (FILES / "sepolicy/sensors/file_contexts").read_text(), re.M)
    assert [label for pattern, label in labels if re.fullmatch(pattern, f"{state}/sensor-list")] == [
        "u:object_r:handset_vendor_data_file:s0"]
    hal = ElementTree.parse(FILES / "sensors_manifest.xml").find("hal")
    wrapper = f"{hal.findtext('name')}@{hal.findtext('version')}"
    assert {f"{wrapper}-impl", f"{wrapper}-service"} <= set((FILES / "sensors.mk").read_text().split())
