"""`handset doctor` on made-up systems."""

import json

import pytest

from rigs.harness import copy_for_others, run
from rigs.sensor_service import NOBODY, start_service

PHONE = {
    "sys/firmware/devicetree/base/compatible": "oneplus,enchilada\0qcom,sdm845\0",
    "sys/firmware/devicetree/base/model": "OnePlus 6\0",
    "sys/class/remoteproc/remoteproc0/name": "adsp\n",
    "sys/class/remoteproc/remoteproc1/name": "slpi\n",
    "sys/class/remoteproc/remoteproc1/firmware": "qcom/slpi.mbn\n",
    "sys/class/remoteproc/remoteproc1/state": "offline\n",
}


def lay(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def examine(tmp, program="handset", **options):
    result = run(
        program,
        "doctor",
        "--json",
        "--system-root",
        tmp / "[root]",
        "--socket",
        tmp / "sensors",
        status=None,
        **options,
    )
    report = json.loads(result.stdout)
    assert result.returncode == (report["problems"] > 0)
    assert all(bool(f["fix"]) == (f["status"] == "problem") for f in report["findings"])
    return {
        f["check"]: f"{f['status']}: {f['detail']} {f['fix'] or ''}" for f in report["findings"]
    }


def test_it_follows_a_qualcomm_phone_as_it_is_mended(tmp):
    root = tmp / "[root]"
    lay(root, PHONE)
    found = examine(tmp)
    assert "problem: its firmware /lib/firmware/qcom/slpi.mbn is missing" in found["sensor DSP"]
    assert "/dev/fastrpc-sdsp is missing" in found["FastRPC"]
    assert (
        "/usr/share/qcom/sdm845/OnePlus/enchilada/sensors/config is missing"
        in found["vendor files"]
    )
    assert "Start handset-sscrpcd" in found["file server"]
    assert "Start handset-sensord" in found["service"]

    lay(root, {"lib/firmware/qcom/slpi.mbn.zst": ""})
    assert "remoteproc1 is offline" in examine(tmp)["sensor DSP"]

    lay(
        root,
        {
            "sys/class/remoteproc/remoteproc1/state": "running\n",
            "dev/fastrpc-sdsp": "",
            "usr/share/qcom/sdm845/OnePlus/oneplus6/sensors/config/a.json": "",
            "proc/7/comm": "handset-sscrpcd\n",
        },
    )
    found = examine(tmp)
    assert all(
        found[check].startswith("ok")
        for check in ("sensor DSP", "FastRPC", "vendor files", "file server")
    )


def test_a_machine_in_order_passes_and_rivals_are_named(spawn, tmp):
    root = tmp / "[root]"
    lay(
        root,
        {
            "sys/bus/iio/devices/iio:device0/name": "bmi160\n",
            "sys/bus/iio/devices/iio:device0/in_accel_x_raw": "",
            "sys/bus/iio/devices/iio:device1/name": "adc\n",
            "sys/bus/iio/devices/iio:device1/in_voltage0_raw": "",
            "dev/iio:device0": "",
            "dev/ttyUSB2": "",
            "etc/udev/rules.d/60-handset.rules": "",
            "../in.csv": "t,light\n0,1\n",
        },
    )
    start_service(spawn, tmp, "--source", f"replay:{tmp}/in.csv")
    found = examine(tmp)
    assert {check for check in found if found[check].startswith("ok")} == {
        "IIO bmi160",
        "service",
        "modem port",
        "USB rules",
    }
    assert not any(text.startswith("problem") for text in found.values()) and "IIO adc" not in found

    lay(root, {"proc/8/comm": "iio-sensor-prox\n", "proc/9/comm": "ModemManager\n"})
    found = examine(tmp)
    assert (
        "systemctl mask" in found["iio-sensor-proxy"] and "systemctl stop" in found["ModemManager"]
    )


@pytest.mark.root
def test_nodes_that_a_user_cannot_open_are_problems(tmp):
    root = tmp / "[root]"
    lay(
        root,
        {
            "dev/cdc-wdm0": "",
            "dev/bus/usb/001/012": "",
            "sys/bus/usb/devices/1-2/idVendor": "1004\n",
            "sys/bus/usb/devices/1-2/busnum": "1\n",
            "sys/bus/usb/devices/1-2/devnum": "12\n",
        },
    )
    tmp.chmod(0o755)
    found = examine(tmp, copy_for_others("handset", tmp), user=NOBODY, cwd=tmp)
    assert "Permission denied Join the group" in found["modem port"]
    assert "001/012: Permission denied Copy data/udev/60-handset.rules" in found["LG phone"]


SENSORS_DOMAIN = "hexagonrpcd\0-f\0/dev/fastrpc-sdsp\0-d\0sdsp\0-s\0"
AUDIO_DOMAIN = "hexagonrpcd\0-f\0/dev/fastrpc-adsp\0-d\0adsp\0"


@pytest.mark.parametrize(
    "ours, others, verdict",
    [
        (1, [SENSORS_DOMAIN], "problem: two servers are on the sensors domain"),
        (0, [SENSORS_DOMAIN] * 2, "problem: two servers are on the sensors domain"),
        (1, [AUDIO_DOMAIN, AUDIO_DOMAIN + "-s\0"], "ok: handset-sscrpcd is running"),
        (0, [SENSORS_DOMAIN, AUDIO_DOMAIN], "ok: hexagonrpcd is running"),
        (0, [AUDIO_DOMAIN], "problem: none is running"),
    ],
)
def test_the_sensors_domain_needs_exactly_one_server(tmp, ours, others, verdict):
    lay(tmp / "[root]", PHONE | {"proc/7/comm": "handset-sscrpcd\n" if ours else "sh\n"})
    for pid, words in enumerate(others, 20):
        lay(tmp / "[root]", {f"proc/{pid}/comm": "hexagonrpcd\n", f"proc/{pid}/cmdline": words})
    assert examine(tmp)["file server"].startswith(verdict)


def test_a_registry_is_all_the_files_that_a_phone_needs(tmp):
    tree = "usr/share/qcom/sdm845/OnePlus/the-only-one/sensors"
    lay(tmp / "[root]", PHONE | {f"{tree}/sns_reg.conf": ""})
    assert "missing or empty" in examine(tmp)["vendor files"]
    lay(tmp / "[root]", {f"{tree}/registry/imu_0": "{}"})
    assert examine(tmp)["vendor files"].startswith("ok")


def test_an_older_qualcomm_phone_is_not_asked_for_a_sensor_core(tmp):
    lay(tmp / "[root]", {"sys/firmware/devicetree/base/compatible": "a,b\0qcom,msm8916\0"})
    found = examine(tmp)
    assert "chips before the SDM845 have none" in found["Sensor Core"]
    assert not {"FastRPC", "vendor files", "file server"} & set(found)


def test_halium_is_named_as_unsupported(tmp):
    root = tmp / "[root]"
    assert "Halium" not in examine(tmp)
    lay(root, {"dev/hwbinder": ""})
    assert examine(tmp)["Halium"].startswith("absent: /dev/hwbinder may mean that this is Halium")
    lay(root, {"var/lib/lxc/android/config": ""})
    found = examine(tmp)["Halium"]
    assert found.startswith("problem: /var/lib/lxc/android") and "not supported" in found
    lay(root, {"dev/m_acc_misc": ""})
    assert examine(tmp)["Halium"].startswith("absent: /var/lib/lxc/android")


def test_waydroid_needs_its_daemon(tmp):
    assert "Waydroid" not in examine(tmp)
    lay(tmp / "[root]", {"var/lib/waydroid/waydroid.cfg": ""})
    assert "Install handset-waydroid" in examine(tmp)["Waydroid"]
    lay(tmp / "[root]", {"usr/bin/waydroid-sensord": ""})
    assert "is installed" in examine(tmp)["Waydroid"]
