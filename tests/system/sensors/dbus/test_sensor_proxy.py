"""net.hadess.SensorProxy, on a private bus."""

import contextlib
import math
import os
import shutil
import signal
import xml.etree.ElementTree as ElementTree

import pytest
from gi.repository import Gio, GLib

from rigs.desktop_bus import MONITOR, NAME, PATH, Bus, Client
from rigs.driver_service import Service
from rigs.harness import ROOT, peer, run, wait_for
from rigs.iio_chips import ACCEL, event, wait_for_file
from rigs.stored_calibration import store_hard_iron
from rigs.testbed import Testbed

POLKITD = peer("usr/lib/polkit-1/polkitd")
UPRIGHT = (0, -9807, 0)


class Desktop:
    def __init__(self, tmp, spawn, stack):
        self.tmp, self.spawn, self.stack = tmp, spawn, stack
        self.bed = stack.enter_context(Testbed())
        self.bus = Bus(tmp)
        self.start_bus()

    def start_bus(self):
        self.daemon = self.spawn(*self.bus.command)
        self.daemon.wait_for_log("guid=")

    def serve(self, **options):
        environment = self.bed.environment | self.bus.environment
        arguments = "--source", "iio", "--dbus"
        self.service = Service(self.tmp, self.spawn, *arguments, env=environment, **options)
        return self.client()

    def client(self):
        return self.stack.enter_context(contextlib.closing(Client(self.bus)))


class Polkit:
    """Holds each question until the test answers it."""

    def __init__(self, client):
        self.connection, self.questions = client.connection, []
        self.connection.add_filter(self.take)
        request = GLib.Variant("(su)", ("org.freedesktop.PolicyKit1", 0))
        bus = "org.freedesktop.DBus"
        self.connection.call_sync(bus, "/", bus, "RequestName", request, None, 0, -1, None)

    def take(self, connection, message, incoming):
        if message.get_member() != "CheckAuthorization":
            return message
        self.questions.append(message.copy())
        return None

    def answer(self, authorized):
        question = wait_for(lambda: self.questions, "a question to polkit").pop(0)
        reply = question.new_method_reply()
        reply.set_body(GLib.Variant("((bba{ss}))", ((authorized, False, {}),)))
        self.connection.send_message(reply, 0)
        self.connection.flush_sync(None)
        return question.get_body().unpack()


@pytest.fixture
def desktop(tmp, spawn):
    with contextlib.ExitStack() as stack:
        yield Desktop(tmp, spawn, stack)


def test_the_interfaces_and_their_defaults(desktop):
    client = desktop.serve()
    expected = {
        PATH: {
            "HasAccelerometer": False,
            "AccelerometerOrientation": "undefined",
            "AccelerometerTilt": "undefined",
            "HasAmbientLight": False,
            "LightLevelUnit": "lux",
            "LightLevel": 0.0,
            "HasProximity": False,
            "ProximityNear": False,
        },
        f"{PATH}/Compass": {"HasCompass": False, "CompassHeading": -1.0},
    }
    methods = []
    for path, properties in expected.items():
        interface = path[1:].replace("/", ".")
        (found,) = client.send(NAME, path, "org.freedesktop.DBus.Properties", "GetAll", interface)
        assert found == properties
        assert all(type(found[name]) is type(value) for name, value in properties.items())
        (text,) = client.send(NAME, path, "org.freedesktop.DBus.Introspectable", "Introspect")
        found = ElementTree.fromstring(text).findall(f"interface[@name='{interface}']/method")
        methods += [method.get("name") for method in found]

    kinds = "Accelerometer", "Light", "Proximity", "Compass"
    assert methods == [verb + kind for kind in kinds for verb in ("Claim", "Release")]
    for method in reversed(methods):
        client.call(method)


def test_claims_are_answered_with_a_reading_and_are_not_counted(desktop):
    light = desktop.bed.light()
    first, second, bystander = desktop.serve(), desktop.client(), desktop.client()
    first.call("ClaimLight")
    first.call("ClaimLight")
    assert first.heard == {"LightLevel": 50, "LightLevelUnit": "lux"}
    second.call("ClaimLight")
    assert second.heard == first.heard
    assert f"Light claimed by {second.name}" in desktop.service.dump()

    first.call("ReleaseLight")
    light["in_illuminance_raw"] = 7
    second.wait_to_hear("LightLevel", 3.5)
    assert first.get("LightLevel") == bystander.get("LightLevel") == 3.5
    assert first.heard["LightLevel"] == 50
    assert not bystander.signals
    second.call("ReleaseLight")
    desktop.service.wait_until_running(0)


@pytest.mark.parametrize("matrix, z", [("1,0,0;0,1,0;0,0,1", 1), ("1,0,0;0,1,0;0,0,-1", -1)])
def test_tilt_follows_the_desktops_matrix(desktop, matrix, z):
    udev = {"ACCEL_MOUNT_MATRIX": matrix}
    accelerometer = desktop.bed.accelerometer(udev, in_accel_z_raw=z * 9807)
    client = desktop.serve()
    client.call("ClaimAccelerometer")
    assert client.heard == {"AccelerometerTilt": "face-up"}
    tilts = {45: "tilted-up", 0: "vertical", -45: "tilted-down", -90: "face-down"}
    for degrees, tilt in tilts.items():
        angle = math.radians(degrees)
        accelerometer.set_axes("accel", (0, -9807 * math.cos(angle), z * 9807 * math.sin(angle)))
        client.wait_to_hear("AccelerometerTilt", tilt)
    changes = [changes for _, changes in client.signals if "AccelerometerOrientation" in changes]
    assert [change["AccelerometerOrientation"] for change in changes] == ["normal"]


@pytest.mark.parametrize("scale", [1, 0.0019, 1e-6])
def test_a_wrong_scale_still_turns_the_screen(desktop, scale):
    accelerometer = desktop.bed.accelerometer(in_accel_scale=scale)
    client = desktop.serve()
    client.call("ClaimAccelerometer")
    accelerometer.set_axes("accel", (9807, 0, 0))
    client.wait_to_hear("AccelerometerOrientation", "left-up")


def test_a_sensor_that_comes_and_goes_under_a_claim(desktop):
    client, bystander = desktop.serve(), desktop.client()
    client.call("ClaimProximity")
    sensor = desktop.bed.proximity()
    sensor["in_proximity_raw"] = 500
    sensor.announce()
    client.wait_to_hear("ProximityNear", True)
    assert bystander.get("HasProximity")
    assert bystander.heard == {"HasProximity": True, "ProximityNear": False}

    sensor.unplug()
    client.wait_to_hear("HasProximity", False)
    assert not client.get("ProximityNear")


def test_light_without_a_unit(desktop):
    desktop.bed.add({"name": "smc", "light": "(255,0)"}, subsystem="hwmon", name="hwmon0")
    client = desktop.serve()
    client.call("ClaimLight")
    assert client.heard == {"LightLevel": 100, "LightLevelUnit": "vendor"}


@pytest.mark.parametrize("gyroscope", [False, True])
@pytest.mark.parametrize("iron, heading", [(0, 90), (900, -1)])
def test_an_uncalibrated_magnetometer_is_believed_only_while_it_shows_the_earths_field(
    desktop, tmp, gyroscope, iron, heading
):
    desktop.bed.accelerometer()
    if gyroscope:
        desktop.bed.add({"name": "gyro"}).set_axes("anglvel", (0, 0, 0))
    magnetometer = desktop.bed.add({"name": "mag", "in_magn_scale": 0.001})
    magnetometer.set_axes("magn", (-220, iron, -420))
    client = desktop.serve()
    assert client.get("HasCompass")
    client.call("ClaimCompass")
    if iron == 0:
        wait_for(lambda: client.heard.get("CompassHeading", -1) >= 0, "a heading")
    wait_for(lambda: "CompassHeading" in client.heard, "a first word")
    desktop.service.wait_until_running(1)
    assert client.get("CompassHeading") == pytest.approx(heading, abs=1)
    if not gyroscope:  # with one, the filter may hold on to north through a disturbance
        magnetometer["in_magn_z_raw"] = -520
        wait_for(lambda: client.heard["CompassHeading"] == -1, "north to be unknown")
    client.call("ReleaseCompass")
    desktop.service.wait_until_running(0)
    assert desktop.service.process.stop() == 0
    assert not list(tmp.glob("sensors.state/*magnetic*"))


def test_a_compass_rests_with_the_phone_and_follows_when_it_turns(desktop, tmp):
    """Its calibration is from before the magnetometer was known to share the package."""
    desktop.bed.accelerometer(name="bmc150_accel")
    magnetometer = desktop.bed.add({"name": "bmc150_magn", "in_magn_scale": 0.001})
    sensor_id = "iio:bmc150_magn:magnetic_field_uncalibrated"
    store_hard_iron(tmp / "sensors.state", sensor_id, (90, -60, 9))

    def point(degrees):
        sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
        magnetometer.set_axes("magn", (900 + 220 * sine, -600 - 220 * cosine, -330))

    def heard(degrees):
        return lambda: abs(client.heard.get("CompassHeading", -99) - degrees) < 3

    point(90)
    client = desktop.serve()
    client.call("ClaimCompass")
    for degrees in 90, 200:
        point(degrees)
        wait_for(heard(degrees), f"a heading of {degrees}")
        desktop.service.wait_until_running(1)
        assert heard(degrees)()
    client.call("ReleaseCompass")
    desktop.service.wait_until_running(0)


@pytest.mark.parametrize("tree, heading", [("mount-matrix", 90), ("name", -1)])
def test_a_magnetometer_that_its_tree_does_not_place_gives_no_heading(desktop, tmp, tree, heading):
    desktop.bed.accelerometer()
    files = {"name": "mag", "in_magn_scale": 0.001, "in_mount_matrix": "1,0,0; 0,1,0; 0,0,1"}
    desktop.bed.add(files | {f"of_node/{tree}": ""}).set_axes("magn", (-220, 0, -420))
    store_hard_iron(tmp / "sensors.state", "iio:mag:magnetic_field_uncalibrated", (0, 0, 0))
    client = desktop.serve()
    client.call("ClaimCompass")
    wait_for(lambda: "CompassHeading" in client.heard, "a first heading")
    desktop.service.wait_until_running(1)
    assert client.get("CompassHeading") == pytest.approx(heading, abs=0.5)


def test_a_phone_at_the_ear_is_signalled_after_the_answer(desktop):
    """As Phosh needs it: both for the claim that starts the sensor, and for one that joins."""
    desktop.bed.proximity()["in_proximity_raw"] = 100
    for client in desktop.serve(), desktop.client():
        messages = []

        def keep(_, message, incoming, messages=messages):
            messages += [message.get_member() or "answer"] * incoming
            return message

        client.get("HasProximity")
        client.connection.add_filter(keep)
        client.call("ClaimProximity")
        wait_for(lambda: messages[-2:] == ["answer", "PropertiesChanged"], "a later signal")
        assert client.signals[-1][1] == {"ProximityNear": True}


def test_a_phone_that_lies_still_is_polled_slowly_and_heeds_its_motion_interrupt(desktop):
    chip = desktop.bed.accelerometer(**{"events/in_accel_x_roc_either_en": 0})
    events, interrupt = desktop.bed.interrupts(chip)
    client = desktop.serve(pass_fds=[events])
    client.call("ClaimAccelerometer")
    wait_for_file(chip, "events/in_accel_x_roc_either_en", "1")
    assert "accelerometer | active | period 800.0 ms" in desktop.service.dump()
    os.write(interrupt, event(ACCEL))
    wait_for_file(chip, "events/in_accel_x_roc_either_en", "0")


def test_a_denied_claim_starts_nothing(desktop):
    desktop.bed.accelerometer()
    polkit, client = Polkit(desktop.client()), desktop.serve()
    answers = []
    client.connection.add_filter(
        lambda _, message, incoming: answers.append(message.get_error_name()) or message
    )

    client.call_without_waiting("ClaimAccelerometer")
    subject, action, *_ = polkit.answer(False)
    assert subject == ("system-bus-name", {"name": client.name})
    assert action == "net.hadess.SensorProxy.claim-sensor"
    wait_for(lambda: "org.freedesktop.DBus.Error.AccessDenied" in answers, "the refusal")
    assert "running: 0\n" in desktop.service.dump() and not client.signals

    client.call_without_waiting("ClaimAccelerometer")
    polkit.answer(True)
    client.wait_to_hear("AccelerometerTilt", "face-up")


@pytest.mark.parametrize("ending", ["release", "leave"])
def test_consent_that_comes_too_late_starts_nothing(desktop, ending):
    desktop.bed.light()
    polkit, client, witness = Polkit(desktop.client()), desktop.serve(), desktop.client()
    client.call_without_waiting("ClaimLight")
    wait_for(lambda: polkit.questions, "a question to polkit")
    if ending == "release":
        client.call("ReleaseLight")
    else:
        client.close()
        wait_for(lambda: not witness.ask_bus("NameHasOwner", client.name)[0], "it to leave")
    polkit.answer(True)
    assert witness.get("LightLevel") == 0
    assert "running: 0\n" in desktop.service.dump()


def test_waiting_claims_are_limited(desktop):
    Polkit(desktop.client())
    client = desktop.serve()
    for _ in range(16):
        client.call_without_waiting("ClaimLight")
    with pytest.raises(GLib.Error, match="LimitsExceeded: 16 of your claims await an answer"):
        client.call("ClaimLight")


def test_a_client_that_vanishes_leaves_no_sensor_running(desktop, spawn):
    desktop.bed.accelerometer()
    desktop.bed.light()
    witness = desktop.serve()
    monitor = spawn(MONITOR, env=os.environ | desktop.bus.environment)
    desktop.service.wait_until_running(2)
    monitor.kill()
    desktop.service.wait_until_running(0)

    # This one is gone before the service sees its claim.
    client = desktop.client()
    os.kill(desktop.service.process.pid, signal.SIGSTOP)
    client.call_without_waiting("ClaimLight")
    client.close()
    wait_for(lambda: not witness.ask_bus("NameHasOwner", client.name)[0], "it to leave")
    os.kill(desktop.service.process.pid, signal.SIGCONT)
    witness.call("ClaimProximity")
    assert "running: 0\n" in desktop.service.dump()


def test_only_the_bus_can_say_that_a_client_left(desktop):
    desktop.bed.light()
    client, other = desktop.serve(), desktop.client()
    client.call("ClaimLight")
    bus = "org.freedesktop.DBus"
    forged = Gio.DBusMessage.new_signal("/org/freedesktop/DBus", bus, "NameOwnerChanged")
    forged.set_destination(NAME)
    forged.set_body(GLib.Variant("(sss)", (client.name, client.name, "")))
    other.connection.send_message(forged, 0)
    other.get("LightLevel")
    assert "running: 1\n" in desktop.service.dump()


def test_a_restarted_bus_ends_the_claims_and_not_the_service(desktop):
    desktop.bed.accelerometer().set_axes("accel", UPRIGHT)
    desktop.serve().call("ClaimAccelerometer")
    desktop.daemon.kill()
    desktop.service.wait_until_running(0)
    assert desktop.service.values("accelerometer") == pytest.approx([0, 9.807, 0])

    desktop.start_bus()
    client = desktop.client()
    client.wait_for_service()
    client.call("ClaimAccelerometer")
    assert client.heard["AccelerometerOrientation"] == "normal"
    assert desktop.service.process.stop() == 0


def test_failures_to_start_name_their_cause(desktop, tmp):
    desktop.serve()
    command = ("handset-sensord", "--socket", tmp / "second", "--source", "iio", "--dbus")
    environment = desktop.bed.environment | desktop.bus.environment
    assert f"already serves {NAME}" in run(*command, env=environment, status=1).stderr
    environment |= Bus(tmp, "absent").environment
    assert "cannot connect to the system bus" in run(*command, env=environment, status=1).stderr


@pytest.mark.root
@pytest.mark.skipif(not POLKITD, reason="needs polkitd")
def test_the_real_polkit_and_bus_accept_our_files_for_the_user_handset(tmp, spawn):
    """The bus and polkitd get a view of their own, in which our users and files are installed."""
    users = {"handset": 64001, "geoclue": 64002, "stranger": 64003, "polkitd": 64004}
    known = [line for line in open("/etc/passwd") if line.startswith("root:")]
    ours = [f"{name}:x:{uid}:{uid}::/:/bin/false\n" for name, uid in users.items()]
    (tmp / "passwd").write_text("".join(known + ours))
    tmp.chmod(0o777)
    for name in "actions", "rules.d":
        shutil.copytree(ROOT / "data/polkit", tmp / "share/polkit-1" / name)
    script = """mount --bind "$1/passwd" /etc/passwd && mount --bind "$1/share" /usr/share &&
        shift && exec "$@" """
    view = ("unshare", "--mount", "sh", "-c", script, "sh", tmp)
    if run(*view, "true", status=None).returncode:
        pytest.skip("needs mount namespaces")

    bus = Bus(tmp)
    spawn(*view, *bus.command).wait_for_log("guid=")
    environment = os.environ | bus.environment
    spawn(*view, POLKITD, env=environment)
    with contextlib.closing(Client(bus)) as client:
        wait_for(lambda: client.ask_bus("NameHasOwner", "org.freedesktop.PolicyKit1")[0], "polkitd")

    def as_user(name):
        return {"user": users[name], "group": users[name], "env": environment}

    (tmp / "still.csv").write_text("t,ax,ay,az\n0,0,9.8,0\n0.02,0,9.8,0\n")
    Service(tmp, spawn, "--source", f"replay:{tmp / 'still.csv'}", "--dbus", **as_user("handset"))
    claim = ("dbus-send", "--system", "--print-reply", f"--dest={NAME}", PATH, f"{NAME}.ClaimLight")
    run(*claim, **as_user("geoclue"))
    assert "AccessDenied: Sensor claim not allowed: polkit denies" in (
        run(*claim, status=1, **as_user("stranger")).stderr
    )
