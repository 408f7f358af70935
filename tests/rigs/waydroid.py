"""Waydroid's container, as far as sensors go: a service manager, and Android's SensorService."""

import os
import pickle
import signal
import struct
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from rigs.harness import Process, control, run, wait_for
from rigs.hwbinder import Binder, Failure, Manager, Message, Parcel
from rigs.sensor_service import start_service

NODE, SENSORS = "/dev/anbox-hwbinder", "android.hardware.sensors@1.0::ISensors"
LIST, SET_MODE, ACTIVATE, POLL, BATCH, FLUSH, INJECT, REGISTER, UNREGISTER, CONFIGURE = range(1, 11)
BAD_VALUE, UNSUPPORTED = -22, -38
INFO_LAYOUT, INFO_STRINGS = "i36xii16xfffiII16xiI", (8, 24, 48, 88)


class Info(NamedTuple):
    handle: int
    version: int
    type: int
    max_range: float
    resolution: float
    power: float
    min_delay: int
    fifo_reserved: int
    fifo_max: int
    max_delay: int
    flags: int
    name: str
    vendor: str
    string_type: str
    permission: str


class Event(NamedTuple):
    time: int
    handle: int
    type: int
    payload: bytes


class SensorService(Binder):
    """Where the real one would abort, this one notes a complaint."""

    def __init__(self) -> None:
        super().__init__(NODE)
        self.service = wait_for(lambda: self.get(SENSORS), "the sensors' registration", 60) or 0
        self.events: list[Event] = []
        self.complaints: list[str] = []
        self.sensors: list[Info] = []

    def result(self, code: int, layout: str, *arguments: Any) -> int:
        call = Parcel(SENSORS).put(layout, *arguments)
        return int(self.call(self.service, code, call, lambda reply: reply.take("i")))

    def poll(self, most: int) -> tuple[int, list[Event]]:
        def read(reply: Message) -> tuple[int, list[Event]]:
            result, events = reply.take("i"), [Event(*each) for each in reply.vector("qii64s")]
            assert not reply.vector(INFO_LAYOUT, INFO_STRINGS) and len(events) <= max(most, 0)
            return result, events

        answer: tuple[int, list[Event]] = self.call(self.service, POLL,
                                                    Parcel(SENSORS).put("i", most), read)
        return answer

    def get_list(self) -> list[Info]:
        return [Info(*each) for each in self.call(
            self.service, LIST, Parcel(SENSORS),
            lambda reply: reply.vector(INFO_LAYOUT, INFO_STRINGS))]

    def keep_polling(self) -> None:
        try:
            while not self.complaints:
                result, events = self.poll(256)
                self.events += events
                if result or not events:
                    self.complaints.append(f"poll gave {result} and {len(events)} events")
        except (Failure, AssertionError) as error:
            self.complaints.append(repr(error))

    def boot(self) -> list[Info]:
        """The calls of Android's start, in its order."""
        assert self.poll(0) == (BAD_VALUE, [])
        self.sensors = self.get_list()
        assert self.sensors, "without sensors, Android never polls"
        assert not any(self.result(ACTIVATE, "i?", each.handle, False) for each in self.sensors)
        assert self.result(UNREGISTER, "i", -1) == UNSUPPORTED
        threading.Thread(target=self.keep_polling, daemon=True).start()
        return self.sensors

    def default(self, kind: int) -> Info:
        return next(each for each in self.sensors if each.type == kind)

    def enable(self, kind: int, period_ms: float, latency_ms: int = 0) -> int:
        handle = self.default(kind).handle
        assert self.result(BATCH, "iqq", handle, int(period_ms * 1e6), latency_ms * 10**6) == 0
        assert self.result(ACTIVATE, "i?", handle, True) == 0
        return handle

    def disable(self, kind: int) -> None:
        assert self.result(ACTIVATE, "i?", self.default(kind).handle, False) == 0

    def received(self, kind: int) -> list[Event]:
        assert not self.complaints, self.complaints
        return [each for each in self.events if each.type == kind]

    def newest(self, kind: int) -> list[float]:
        """Rounded to an eighth of the resolution, as Android does."""
        step = self.default(kind).resolution / 8
        return [round(value / step) * step if step else value
                for event in self.received(kind)[-1:]
                for value in struct.unpack_from("=6f", event.payload)]


class Forked:
    """An object in a process of its own. `run` gives it to a function there."""

    def __init__(self, make: Callable[[], Any]) -> None:
        requests, answers = os.pipe(), os.pipe()
        sys.stdout.flush()
        self.pid = os.fork()
        reading, writing = (answers, requests) if self.pid else (requests, answers)
        os.close(reading[1])
        os.close(writing[0])
        self.reader, self.writer = os.fdopen(reading[0], "rb"), os.fdopen(writing[1], "wb", 0)
        if self.pid:
            return
        try:
            subject = make()
            while True:
                function, arguments = pickle.load(self.reader)
                self.writer.write(pickle.dumps(function(subject, *arguments)))
        except EOFError:
            pass
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self.writer.write(pickle.dumps((function, arguments)))
        return pickle.load(self.reader)

    def kill(self) -> None:
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)
        self.reader.close()
        self.writer.close()


class Host:
    """A simulated phone in a virtual machine. Each `start_` has its process in an attribute."""

    def __init__(self, spawn: Callable[..., Process], directory: Path) -> None:
        self.spawn, self.directory = spawn, directory
        directory.chmod(0o755)
        run("modprobe", "binder_linux", "devices=anbox-binder,anbox-hwbinder,anbox-vndbinder")
        os.chmod(NODE, 0o666)
        spawn("handset-sim", "ssc", "--socket", directory / "core",
              "--control", directory / "control").wait_for_log("ready")

    def control(self, line: str) -> str:
        return control(self.directory / "control", line)

    def running(self) -> dict[str, str]:
        """The phone's streams: {"accel": "rate=50 batch_ms=0 wake=0"}."""
        return dict(each.split(" ", 1) for each in self.control("status").split("; ") if each)

    def start_service(self) -> None:
        self.service = start_service(self.spawn, self.directory,
                                     "--source", f"ssc:{self.directory / 'core'}")

    def start_daemon(self, environment: dict[str, str] | None = None, **options: Any) -> None:
        settings = os.environ | {"HANDSET_SOCKET": str(self.directory / "sensors")}
        self.daemon = self.spawn("waydroid-sensord", NODE, env=settings | (environment or {}),
                                 **options)
        self.daemon.wait_for_log("ready")

    def start_manager(self, refusals: int = 0) -> None:
        self.manager = Forked(lambda: Manager(NODE, refusals).serve())

    def start_android(self) -> list[Info]:
        self.android = Forked(SensorService)
        sensors: list[Info] = self.android.run(SensorService.boot)
        return sensors
