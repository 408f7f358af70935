"""The sensor service as the tests of its drivers and of its D-Bus front end use it."""

import pytest

from rigs import event_stream
from rigs import sensor_service as protocol
from rigs.harness import copy_for_others, run, run_json, wait_for


class Service:
    def __init__(self, tmp, spawn, *arguments, name="sensors", **options):
        program = (
            copy_for_others("handset-sensord", tmp) if "user" in options else "handset-sensord"
        )
        self.spawn, self.socket = spawn, tmp / name
        places = ("--socket", self.socket, "--state-dir", tmp / f"{name}.state")
        self.process = spawn(program, *places, *arguments, **options)
        self.process.wait_for_log("ready")

    def command(self, *arguments):
        return ("handset", "sensors", "--socket", self.socket, *arguments)

    def sensors(self):
        """Those of the hardware, by id."""
        (listed,) = run_json(*self.command("list"))
        return {sensor["id"]: sensor for sensor in listed if not sensor["virtual"]}

    def read(self, sensor, *options, count=1):
        return run_json(*self.command("stream", sensor, "--count", count, *options))

    def values(self, sensor):
        return self.read(sensor)[0]["values"]

    def stream(self, *arguments):
        return Stream(self.spawn(*self.command("stream", "--json", *arguments)))

    def batch(self, sensor):
        """Subscribes at 10 Hz with 100 s of latency. Returns a function that flushes."""
        client = protocol.Client(self.socket)
        handle = self.sensors()[sensor]["handle"]
        assert client.call(protocol.SUBSCRIBE, handle, 10**8, 10**11) == 0

        def flush():
            assert client.call(protocol.FLUSH, handle) == 0
            return client.read_until_flushed()

        return flush

    def dump(self):
        return run(*self.command("dump")).stdout

    def wait_until_running(self, count):
        wait_for(lambda: f"running: {count}\n" in self.dump(), f"{count} sensors to run")


class Stream(event_stream.Stream):
    def wait_for_values(self, *values, kind=None):
        """Until the newest event begins with these."""

        def arrived():
            newest = [event["values"][: len(values)] for event in self.events(kind)[-1:]]
            return newest == [pytest.approx(values, abs=1e-3)]

        self.process.wait_for(arrived, f"the values {values}")

    def stop(self):
        self.process.stop()
