"""handset-sscrpcd under the simulated DSP, with calls packed apart from the C code."""

import json
import os
import struct

from rigs.harness import BUILD, control, wait_for

REGISTRY = "/mnt/vendor/persist/sensors/registry/registry"
CONFIG = "/vendor/etc/sensors/config"
FAILED, NO_MEMORY, BAD_ARGUMENT, UNSUPPORTED = 1, 2, 14, 20
SOCINFO = ["hw_platform", "platform_subtype", "platform_subtype_id", "platform_version", "soc_id",
           "revision"]
SETTINGS = "".join(["version=6\n", *(f"file={key}=/sys/devices/soc0/{key}\n" for key in SOCINFO),
                    f"file=output={REGISTRY}\n"])

# The number, and the layout of the scalar results.
APPS_STD = {
    "fopen": (0, "I"), "freopen": (1, "I"), "fflush": (2, ""), "fclose": (3, ""),
    "fread": (4, "II"), "fwrite": (5, "II"), "fgetpos": (6, "I"), "fsetpos": (7, ""),
    "ftell": (8, "I"), "fseek": (9, ""), "flen": (10, "Q"), "rewind": (11, ""),
    "feof": (12, "I"), "ferror": (13, "I"),
    "clearerr": (14, ""), "print_string": (15, ""), "getenv": (16, "I"), "setenv": (17, ""),
    "unsetenv": (18, ""), "fopen_with_env": (19, "I"), "fgets": (20, "I"), "fileExists": (22, "B"),
    "fsync": (23, ""), "fremove": (24, ""), "opendir": (26, "Q"), "closedir": (27, ""),
    "readdir": (28, "I255sxI"), "mkdir": (29, ""), "rmdir": (30, ""), "stat": (31, "QQQIIQQ6q"),
    "ftrunc": (32, ""), "frename": (33, ""),
}


class Refused(Exception):
    pass


class Wide(int):
    """An argument of 64 bits."""


class Room(int):
    """A buffer that the server fills."""


def item(data, kind="int", version=0):
    return {"type": kind, "ver": str(version), "data": str(data)}


def write_files(directory, files):
    for name, content in files.items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        content = json.dumps(content, indent=2) if isinstance(content, dict) else content
        (directory / name).write_bytes(content.encode() if isinstance(content, str) else content)


def snapshot(directory):
    return {path: (path.lstat().st_mtime_ns, path.is_file() and path.read_bytes())
            for path in directory.rglob("*")}


def pack(method, arguments, results_size):
    primary = struct.pack("<I", method) if method >= 31 else b""
    inputs, capacities = [], [results_size] * bool(results_size)
    for argument in arguments:
        if isinstance(argument, (str, bytes)):
            inputs.append(argument.encode() + b"\0" if isinstance(argument, str) else argument)
            argument = len(inputs[-1])
        if isinstance(argument, Room):
            capacities.append(argument)
        size = 8 if isinstance(argument, Wide) else 4
        primary += bytes(-len(primary) % size) + (argument % 256**size).to_bytes(size, "little")
    request = b""
    for buffer in [primary, *inputs]:
        request += struct.pack("<I", len(buffer))
        request += bytes(-len(request) % 8) + buffer if buffer else b""
    scalars = min(method, 31) << 24 | (1 + len(inputs)) << 16 | len(capacities) << 8
    return scalars, request + struct.pack(f"<{len(capacities)}I", *capacities), capacities


def unpack(reply, capacities):
    at, outputs = 0, []
    for capacity in capacities:
        assert struct.unpack_from("<I", reply, at) == (capacity,)
        at += 4 + (-(at + 4) % 8 if capacity else 0)
        outputs.append(reply[at:at + capacity])
        at += capacity
    assert at == len(reply)
    return outputs


class Dsp:
    """Any name of APPS_STD is a method, which gives the results and then the buffers."""

    def __init__(self, spawn, tmp):
        self.spawn, self.tmp = spawn, tmp
        self.system, self.state, self.bus = tmp / "system", tmp / "state", f"unix:path={tmp}/bus"
        self.root = self.system / "usr/share/qcom/sdm845/Acme/rocket"
        self.node = self.system / "dev/fastrpc-sdsp"
        self.environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": self.bus, "SECRET": "ours"}
        self.node.parent.mkdir(parents=True)
        write_files(self.system / "sys/firmware/devicetree/base",
                    {"compatible": "acme,rocket\0qcom,sdm845\0", "model": "Acme Rocket 1\0"})
        chip = {"owner": "imu", ".config": {"owner": "imu", "bus": item(2)}}
        write_files(self.root, {"sensors/sns_reg.conf": SETTINGS,
                                "sensors/config/imu.json": {"imu_0": chip}})

    def start(self, *options, late=False, first_boot=False):
        self.process = self.spawn(
            "handset-sim", "fastrpc", "--device", self.node, "--control", self.tmp / "control",
            *["--late"] * late, *["--first-boot"] * first_boot, BUILD / "handset-sscrpcd",
            "--system-root", self.system, "--state-dir", self.state, *options, env=self.environment)
        if not late:
            self.wait_until_listening()
        return self

    def control(self, line):
        return control(self.tmp / "control", line)

    def status(self):
        return {key: int(value) for key, value in
                (each.split("=") for each in self.control("status").split())}

    def wait_until_listening(self):
        wait_for(lambda: self.status()["listening"], "the server to listen")
        self.apps_std = self.open("apps_std")

    def raw(self, handle, scalars, request):
        result, _, reply = self.control(f"call {handle} {scalars} {request.hex()}").partition(" ")
        return int(result), bytes.fromhex(reply)

    def call(self, handle, method, layout, *arguments):
        scalars, request, capacities = pack(method, arguments, struct.calcsize("<" + layout))
        result, reply = self.raw(handle, scalars, request)
        if result:
            raise Refused(result)
        outputs = unpack(reply, capacities)
        values = (*struct.unpack("<" + layout, outputs[0]), *outputs[1:]) if layout else outputs
        return values[0] if len(values) == 1 else tuple(values)

    def open(self, interface):
        handle, error, _ = self.call(0, 0, "II", interface, Room(16))
        assert error == 0
        return handle

    def __getattr__(self, name):
        return lambda *arguments: self.call(self.apps_std, *APPS_STD[name], *arguments)

    def read(self, path, variable="ADSP_LIBRARY_PATH"):
        file = self.fopen_with_env(variable, ";", path, "rb")
        count, at_end, data = self.fread(file, Room(3000))
        self.fclose(file)
        assert at_end
        return data[:count]

    def write(self, path, data, mode="w"):
        file = self.fopen(path, mode)
        assert self.fwrite(file, data) == (len(data), 0)
        self.fclose(file)

    def list(self, path):
        directory, names = Wide(self.opendir(path)), []
        while not (entry := self.readdir(directory))[2]:
            names.append(entry[1].rstrip(b"\0").decode())
        self.closedir(directory)
        assert names[:2] == [".", ".."]
        return names[2:]


def result_of(method, *arguments):
    try:
        method(*arguments)
    except Refused as refusal:
        return refusal.args[0]
    return 0
