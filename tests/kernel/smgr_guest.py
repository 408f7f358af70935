"""Runs inside the virtual machine of test_smgr_qrtr.py, and prints each check that holds."""

import json
import os
import re
import struct
import sys
import tempfile
import time
from pathlib import Path

from qrtr_guest import NEW_LOOKUP, NEW_SERVER, tell_name_service
from rigs.harness import run, spawner, wait_for
from rigs.smgr_rig import SmgrRig, off_by

MANAGER, REGISTRY = 256, 271
FILE = Path("/run/msm-firmware-loader/target/qcom/sensors/sns.reg")


def servers(service):
    with tell_name_service(NEW_LOOKUP, service, 0, 0, 0) as names:
        count = 0
        while struct.unpack("<5I", names.recv(20))[1]:
            count += 1
        return count


def play_a_fairphone_3(directory):
    tree = directory / "firmware/devicetree/base"
    tree.mkdir(parents=True)
    (tree / "compatible").write_text("fairphone,fp3\0qcom,sdm632\0")
    run("mount", "--bind", directory / "firmware", "/sys/firmware")
    FILE.parent.mkdir(parents=True)


def become_geoclue(directory):
    """monitor-sensor shows the compass only to a user of that name."""
    users = directory / "passwd"
    users.write_text("geoclue:x:0:0::/:/bin/sh\n" + Path("/etc/passwd").read_text())
    run("mount", "--bind", users, "/etc/passwd")


def another_server_of_the_registry_is_left_alone(rig):
    rig.start_simulator("--write-registry", FILE).simulator.stop()
    with tell_name_service(NEW_SERVER, REGISTRY, 2, 0, 0):
        rig.start_daemon("", "--dbus")
        wait_for(lambda: "registry: served by another" in rig.dump(), "the other to be seen")
        assert servers(REGISTRY) == 1 and "sensor core" not in rig.daemon.log()
    rig.daemon.wait_for_log(f"serving the sensor registry from {FILE}")
    with tell_name_service(NEW_SERVER, REGISTRY, 2, 0, 0):
        rig.daemon.wait_for_log("leaving the sensor registry")
        wait_for(lambda: servers(REGISTRY) == 1, "ours to be withdrawn")
    rig.daemon.wait_for_log("serving the sensor registry", 2)


def the_dsp_reads_the_registry_and_announces_itself(rig):
    # A Fairphone 3 has this other service 256, which only echoes.
    rig.decoy = tell_name_service(NEW_SERVER, MANAGER, 0x100, 0, 0)
    rig.start_simulator().simulator.wait_for_log("read the registry")
    wait_for(lambda: "light" in rig.types(), "the sensors")
    assert "reads: 98; of unknown groups: 1" in rig.dump()
    assert servers(MANAGER) == 2 and "does not answer" not in rig.daemon.log()


def doctor_sees_both_services(rig):
    report = run("handset", "doctor", "--json", "--socket", rig.socket, status=None).stdout
    found = {each["check"]: each["status"] for each in json.loads(report)["findings"]}
    assert all(found[check] == "ok"
               for check in ("QRTR", "sns.reg", "sensor registry", "Sensor Manager", "service"))


def last_said(rig, pattern):
    return (re.findall(pattern, rig.monitor.log()) or ["nan"])[-1]


def assert_desktop_follows(rig, orientation, pose, lux, near, heading):
    for command in f"pose {pose}", f"light {lux}", f"proximity {'near' if near else 'far'}":
        rig.control(command)
    wait_for(lambda: last_said(rig, r"orientation(?: changed)?: ([a-z-]+)") == orientation,
             orientation)
    wait_for(lambda: float(last_said(rig, r"Light changed: ([\d.]+)")) == lux, f"{lux} lx")
    wait_for(lambda: last_said(rig, r"(?:value changed|near): (\d)") == str(near), "proximity")
    rig.turn_about(lambda: time.sleep(0.8))
    rig.control(f"pose {heading} 0 0")

    def shown():
        return float(last_said(rig, r"Compass heading changed: (-?[\d.]+)"))

    time.sleep(3)
    wait_for(lambda: off_by(shown(), heading) <= 5, f"a heading of {heading}")
    print(f"heading {shown():.1f} for {heading}", flush=True)


def monitor_sensor_shows_all_four(rig):
    become_geoclue(rig.directory)
    rig.monitor = rig.spawn("stdbuf", "-oL", sys.argv[1])
    assert_desktop_follows(rig, "left-up", "left-up", 11, 1, 90)


def and_again_after_a_restart(rig):
    rig.control("restart")
    rig.simulator.wait_for_log("read the registry", 2)
    assert_desktop_follows(rig, "normal", "upright", 400, 0, 200)
    assert "restarts: 1;" in rig.dump()


def reports_end_with_their_last_client(rig):
    rig.monitor.stop()
    rig.wait_for_streams()
    assert "is now ignored" not in rig.simulator.log()


CHECKS = [another_server_of_the_registry_is_left_alone,
          the_dsp_reads_the_registry_and_announces_itself, doctor_sees_both_services,
          monitor_sensor_shows_all_four, and_again_after_a_restart,
          reports_end_with_their_last_client]


def main():
    directory = Path(tempfile.mkdtemp())
    play_a_fairphone_3(directory)
    address = os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={directory}/bus"
    with spawner(directory) as spawn:
        spawn("dbus-daemon", "--session", "--nofork", "--print-address",
              f"--address={address}").wait_for_log(address)
        rig = SmgrRig(spawn, directory)
        rig.link, rig.source = ("--qrtr",), ()
        for check in CHECKS:
            check(rig)
            print("holds:", check.__name__, flush=True)


if __name__ == "__main__":
    main()
