"""The files for Android's build, as far as Debian's tools can check them."""

import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rigs.android_phone import READY, AndroidPhone
from rigs.harness import ROOT, run
from rigs.libril import RADIO_OFF, RADIO_UNAVAILABLE, Libril, R
from rigs.phone import SETUPS, Phone
from rigs.simulated_modem import IMEI

pytestmark = pytest.mark.plain
FILES = ROOT / "data/android"

# What the C library of Android 4.1 has, of all that the RIL library uses. Look a new name up in
# the NDK's headers; if it came with API level 17 or later, data/android/before_api_21.h helps.
OLDEST_BIONIC = set("""
    abort access atoi basename bind bsearch calloc cfmakeraw cfsetspeed chmod clock_gettime close
    connect dirname epoll_ctl epoll_wait fchmod fcntl ferror fflush flock fprintf fputc fputs free
    fstat fsync fwrite getenv getpid getsockname getsockopt gmtime_r htonl htons
    inet_ntop inet_pton ntohl ntohs openat
    inotify_add_watch inotify_rm_watch ioctl isalnum isalpha isatty isdigit isprint isspace isupper
    isxdigit listen lstat malloc memchr memcmp memcpy memmem memmove memset mkdir open poll printf
    pthread_create pthread_equal pthread_join pthread_mutex_lock pthread_mutex_unlock pthread_self
    pthread_sigmask putchar puts qsort read realloc realpath recv recvfrom recvmsg rename send sendto
    setsockopt sigaddset sigemptyset sigfillset snprintf socket sscanf stat stderr stdout strcasecmp
    strcasestr strcat strchr strcmp strcpy strcspn strdup strerror strlen strncasecmp strncmp
    strnlen strpbrk strrchr strsep strspn strstr strtod strtol strtoll strtoul strtoull syscall
    tcflush tcgetattr tcsetattr time tolower toupper unlink vsnprintf write
    closedir dup2 execve fork geteuid getppid kill opendir pipe2 prctl ptsname_r readdir setsid
    environ sigaction sigprocmask unlockpt usleep waitpid
""".split())


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"needs {program}; see tests/packages/test-ril.txt")


def read_makefile(directory, **variables):
    """The variables of the module that Android.mk defines, or nothing."""
    need("make")
    rule = directory / "shared_library.mk"
    rule.write_text("$(foreach v,$(filter LOCAL_%,$(.VARIABLES)),$(info $v $($v)))\n")
    output = run("make", "-s", "--eval", "all:;@:", "-f", ROOT / "Android.mk", f"my-dir={ROOT}",
                 f"BUILD_SHARED_LIBRARY={rule}", *(f"{k}={v}" for k, v in variables.items())).stdout
    return {name: words for name, *words in map(str.split, output.splitlines())}


def blueprint_lists(module, name):
    block = re.search(rf'name: "{module}",\n(.*?)^}}', (ROOT / "Android.bp").read_text(), re.S | re.M)
    found = re.search(rf"^ +{name}: \[(.*?)\]", block[1], re.S | re.M)
    return re.findall('"(.*?)"', found[1]) if found else []


def blueprint_sources(module):
    def expand(name):
        patterns = blueprint_lists("handset_defaults", name) + blueprint_lists(module, name)
        assert all(any(ROOT.glob(pattern)) for pattern in patterns), patterns
        return {str(path.relative_to(ROOT)) for pattern in patterns for path in ROOT.glob(pattern)}

    return expand("srcs") - expand("exclude_srcs")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """As ndk-build would make it for Android 4.1, but with this system's C library."""
    liblog = next(Path("/usr/lib").glob("*/android/liblog.so"), None)
    if not liblog:
        pytest.skip("needs android-liblog-dev")
    directory = tmp_path_factory.mktemp("android")
    module = read_makefile(directory, NDK_ROOT="ndk")
    includes = [*module["LOCAL_C_INCLUDES"], ROOT / "tests/programs/android/include"]
    flags = ["-D__ANDROID__", "-D__ANDROID_API__=16", "-D__INTRODUCED_IN(level)=", "-fPIC", "-Wall",
             "-Werror", "-ffunction-sections", "-fdata-sections", "-idirafter", "/usr/include/android",
             *module["LOCAL_CFLAGS"], *(f"-I{path}" for path in includes)]
    objects = {directory / f"{number}.o": ROOT / source
               for number, source in enumerate(module["LOCAL_SRC_FILES"])}
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda made: run("cc", *flags, "-c", objects[made], "-o", made), objects))
    run("cc", "-shared", "-o", directory / "libhandset-ril.so", *objects, *module["LOCAL_LDFLAGS"],
        "-Wl,-z,defs,--gc-sections", f"-L{liblog.parent}", f"-Wl,-rpath,{liblog.parent}",
        *module["LOCAL_LDLIBS"], "-lm")
    return directory / "libhandset-ril.so"


def test_the_blueprint_parses():
    need("bpfmt")
    result = run("bpfmt", "-o", ROOT / "Android.bp")
    assert "libhandset-ril" in result.stdout and not result.stderr


def test_both_build_files_make_the_same_library(tmp):
    module = read_makefile(tmp, PLATFORM_SDK_VERSION=25)
    assert sorted(module["LOCAL_SRC_FILES"]) == sorted(blueprint_sources("libhandset-ril"))
    assert set(module["LOCAL_CFLAGS"]) > set(blueprint_lists("handset_defaults", "cflags"))
    assert module["LOCAL_SHARED_LIBRARIES"] == blueprint_lists("handset_defaults", "shared_libs")
    assert not read_makefile(tmp, PLATFORM_SDK_VERSION=26)


def test_it_uses_nothing_that_android_4_lacks(library):
    assert run("nm", "-Dj", "--defined-only", library).stdout.split() == ["RIL_Init"]
    used = {name.split("@")[0] for name in run("nm", "-Dju", library).stdout.split()}
    assert "__android_log_write" in used
    assert not {name for name in used if name[0] != "_"} - OLDEST_BIONIC


@pytest.mark.parametrize("level, dialect, setup", [
    (16, "legacy", "generic"), (25, "legacy", "qmi"), (26, "aosp", "generic"), (33, "aosp", "qmi"),
    (34, "cuttlefish", "generic"), (35, "cuttlefish", "qmi"),
])
def test_the_version_of_android_picks_the_dialect(spawn, tmp, library, level, dialect, setup):
    phone = AndroidPhone(spawn, tmp, dialect, setup, choice=[], library=library,
                         env=os.environ | {"ro.build.version.sdk": str(level)})
    assert phone.boot()[0] == IMEI
    phone.wait_for_card(READY)
    assert phone.wait_for_service()[0][2] == "00101"
    numbers = phone.process.wait_for(
        lambda: re.findall(r"setprop ril.ecclist=(.*)", phone.process.log()), "the property")
    assert {"112", "911"} <= set(numbers[-1].split(","))
    phone.close()


def test_android_4_0_hears_of_the_sim_as_a_state_of_the_radio(spawn, tmp, library):
    locked, ready = 3, 4
    world = Phone(spawn, tmp, SETUPS["generic"], pin="1234")
    host = Libril(spawn, "legacy", *world.options, library=library,
                  env=os.environ | {"ro.build.version.sdk": "15"})
    assert host.version == 6
    host.wait_for_radio(locked)
    host.ask(R.ENTER_SIM_PIN, "1234")
    host.wait_for_radio(ready)
    host.ask(R.RADIO_POWER, 0)
    host.wait_for_radio(RADIO_OFF)
    host.ask(R.RADIO_POWER, 1)
    host.wait_for_radio(ready)
    world.do("sim remove")
    host.wait_for_radio(locked)
    host.close()


def test_a_long_list_of_emergency_numbers_is_cut_between_two(spawn, odd_phone, library):
    """A property holds 91 bytes, and half a number would be another."""
    numbers = [f"01992201{last}" for last in range(10, 19)]
    phone = odd_phone("at", {r"AT\+CEN\?": "".join(f'+CEN2: 1,"{n}"\n' for n in numbers) + "OK"})
    host = Libril(spawn, "legacy", *phone.options, library=library)
    told = host.process.wait_for(
        lambda: re.search(r"setprop ril.ecclist=(.*0199.*)\n", host.process.log()), "the property")
    assert told[1].split(",") == ["112", "911", *numbers[:7]]
    host.close()


def test_a_bad_argument_is_explained_in_logcat(spawn, library):
    """Outside a phone, liblog prints a line with the priority and the tag."""
    log = run("ril-host", library, 4, "-d", "qrtr", "--dialect", "pie", status=None).stderr
    assert re.search(r"^\S+ E .*--dialect takes one of legacy\|aosp\|cuttlefish, not 'pie'", log, re.M)


def test_the_example_properties_start_the_library(spawn, tmp, library):
    properties = dict(re.findall(r"^([\w.]+)=(.{1,91})$", (FILES / "vendor.prop").read_text(), re.M))
    assert properties["vendor.rild.libpath"] == library.name
    arguments = properties["vendor.rild.libargs"].replace("/dev", str(tmp)).split()
    host = Libril(spawn, "legacy", *arguments, library=library)
    assert host.attempt(R.GET_IMEI).error and host.radio == RADIO_UNAVAILABLE
    host.close()


BASE_POLICY = """
define(`r_dir_perms', `{ read search }')
define(`rw_file_perms', `{ read write lock }')
define(`create_socket_perms_no_ioctl', `{ create read write }')
class dir class chr_file class qipcrtr_socket
sid kernel
class dir { read search } class chr_file { read write lock } class qipcrtr_socket { create read write }
type rild; type device; type radio_device;
%s
role r; role r types rild; user u roles r;
sid kernel u:r:rild
"""


def test_the_selinux_rules_compile(tmp):
    """Against the few names of the platform's policy that they may use, but not its neverallows."""
    need("m4", "checkpolicy")
    rules = "".join(path.read_text() for path in FILES.glob("sepolicy/*/rild.te"))
    (tmp / "policy.conf").write_text(run("m4", input=BASE_POLICY % rules).stdout)
    run("checkpolicy", "-o", tmp / "policy", tmp / "policy.conf")


@pytest.mark.parametrize("port", ["ttyUSB2", "ttyACM0", "cdc-wdm0", "wwan0at1", "wwan0qmi0"])
def test_each_kind_of_port_gets_its_owner_and_label(port):
    def rows(name):
        return [line.split() for line in (FILES / name).read_text().splitlines() if line[0] != "#"]

    path = Path("/dev", port)
    assert [row[1:] for row in rows("ueventd.rc") if path.match(row[0])] == [["0660", "radio", "radio"]]
    assert [label for pattern, label in rows("sepolicy/ports/file_contexts")
            if re.fullmatch(pattern, str(path))] == ["u:object_r:radio_device:s0"]
