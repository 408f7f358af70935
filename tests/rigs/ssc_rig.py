"""The sensor service on a sensor core, seen through the command line."""

from rigs.event_stream import Stream
from rigs.harness import control, run, run_json, wait_for


class Rig:
    family = "ssc"

    def __init__(self, spawn, directory):
        self.spawn, self.directory = spawn, directory
        self.core_path, self.socket = directory / "core", directory / "sensors"
        self.link = "--socket", self.core_path
        self.source = "--source", f"{self.family}:{self.core_path}"

    def start_simulator(self, *options):
        self.simulator = self.spawn("handset-sim", self.family, *self.link,
                                    "--control", self.directory / "control", *options)
        self.simulator.wait_for_log("ready")
        return self

    def start_daemon(self, configuration="", *flags, **options):
        (self.directory / "sensors.conf").write_text(configuration)
        self.daemon = self.spawn("handset-sensord", "--socket", self.socket, *self.source,
                                 "--state-dir", self.directory / "state",
                                 "--config", self.directory / "sensors.conf", *flags, **options)
        self.daemon.wait_for_log("ready")
        return self

    def control(self, line):
        return control(self.directory / "control", line)

    def streams(self):
        """What the simulator runs: {"accel": "rate=50 batch_ms=0 wake=0"}."""
        return dict(each.split(" ", 1) for each in self.control("status").split("; ") if each)

    def wait_for_streams(self, *data_types):
        wait_for(lambda: set(self.streams()) == set(data_types), f"the streams {data_types}")
        return self.streams()

    def command(self, *words):
        return "handset", "sensors", "--socket", self.socket, *words

    def sensors(self):
        """Those of the core, in the service's order."""
        return [each for each in run_json(*self.command("list"))[0] if not each["virtual"]]

    def types(self):
        return {sensor["type"] for sensor in self.sensors()}

    def all_types(self):
        return {sensor["type"] for sensor in run_json(*self.command("list"))[0]}

    def dump(self):
        return run(*self.command("dump")).stdout

    def read(self, *words):
        return run_json(*self.command("stream", *words))

    def stream(self, *words):
        return Stream(self.spawn(*self.command("--json", "stream", *words)))
