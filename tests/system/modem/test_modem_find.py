"""Without --device the modem is searched for, here always in a made-up system."""

import os

import pytest

from rigs.harness import run, run_json
from rigs.simulated_modem import IMEI, SimulatedModem


@pytest.fixture
def system(tmp):
    (tmp / "root/dev").mkdir(parents=True)
    return tmp / "root"


def plug(spawn, system, name, *options):
    (system / name).mkdir()
    modem = SimulatedModem(spawn, system / name, *options)
    (system / "dev" / name).symlink_to(modem.ports[0])
    return modem


def bind(system, kind, name, driver):
    (system / "sys/drivers" / driver).mkdir(parents=True)
    (system / "sys/class" / kind / name / "device").mkdir(parents=True)
    (system / "sys/class" / kind / name / "device/driver").symlink_to(system / "sys/drivers" / driver)


def modem_in(system, *words, **options):
    return run("handset", "modem", "--system-root", system, *words, **options)


def test_no_modem(system):
    assert "no modem was found" in modem_in(system, "status", status=2).stderr


def test_the_port_that_answers_is_chosen(spawn, system):
    adapter = plug(spawn, system, "ttyUSB0")
    bind(system, "tty", "ttyUSB0", "ftdi_sio")
    plug(spawn, system, "ttyUSB1").control("silence 600000")
    plug(spawn, system, "ttyUSB2")
    done = modem_in(system, "status")
    assert f"using the modem on {system}/dev/ttyUSB2" in done.stderr and IMEI in done.stdout
    assert adapter.query("faults")["requests"] == 0


def test_qmi_comes_first_unless_at_is_wanted(spawn, system):
    plug(spawn, system, "ttyUSB2")
    plug(spawn, system, "cdc-wdm0", "--protocol", "qmi")
    plug(spawn, system, "cdc-wdm1", "--protocol", "qmi")
    bind(system, "usbmisc", "cdc-wdm0", "cdc_mbim")
    assert "dev/cdc-wdm1" in modem_in(system, "status").stderr
    assert "dev/ttyUSB2" in modem_in(system, "--protocol", "at", "status").stderr
    assert "+CSQ: 17" in modem_in(system, "at", "AT+CSQ").stdout


def test_an_rpmsg_node_speaks_qmi(spawn, system):
    plug(spawn, system, "rpmsg9", "--protocol", "qmi")
    assert run_json("handset", "modem", "--device", system / "dev/rpmsg9", "status")[0]["imei"] == IMEI


def test_a_warning_only_while_modem_manager_holds_the_port(spawn, system):
    port = plug(spawn, system, "ttyUSB2").ports[0]
    (system / "proc/77/fd").mkdir(parents=True)
    (system / "proc/77/comm").write_text("ModemManager\n")
    (system / "proc/77/fd/0").symlink_to(os.devnull)
    assert "ModemManager" not in modem_in(system, "--device", port, "status").stderr
    (system / "proc/77/fd/9").symlink_to(port.resolve())
    assert f"ModemManager holds {port}" in modem_in(system, "--device", port, "status").stderr
