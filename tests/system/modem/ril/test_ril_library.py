"""libhandset-ril.so as a file, its arguments, and the ways to reach a modem."""

import re
import socket

import pytest

from rigs.harness import BUILD, run
from rigs.ril_client import RADIO_ON, RADIO_UNAVAILABLE, UNAVAILABLE, Client, E, R, pack
from rigs.simulated_modem import IMEI, SimulatedModem

LIBRARY = BUILD / "libhandset-ril.so"


@pytest.fixture
def connect(spawn, tmp):
    clients = []

    def start(*arguments):
        spawn("handset-rild", "--socket", tmp / "rild", "-l", LIBRARY, "--",
              *arguments).wait_for_log("ready")
        clients.append(Client(tmp / "rild"))
        return clients[0]

    yield start
    clients[0].close()


@pytest.mark.plain
def test_it_exports_one_symbol_and_needs_only_the_c_library():
    assert run("nm", "-Dj", "--defined-only", LIBRARY).stdout.split() == ["RIL_Init"]
    needed = re.findall(r"NEEDED.*\[(\w+)", run("readelf", "-d", LIBRARY).stdout)
    assert set(needed) - {"libm", "ld"} == {"libc"}


def test_a_modem_that_appears_later(connect, spawn, tmp):
    client = connect("-d", tmp / "modem0", "-c", "0")
    assert client.event(E.CONNECTED).ints() == [7]
    client.wait_for_radio(RADIO_UNAVAILABLE)
    client.ask(R.IMEI, error=UNAVAILABLE)
    SimulatedModem(spawn, tmp)
    client.wait_for_radio(RADIO_ON)
    assert client.ask(R.IMEI).string() == IMEI


def test_a_loopback_port_and_raw_commands(connect, spawn, tmp):
    client = connect("-p", SimulatedModem(spawn, tmp, "--tcp", 0, ports=0).tcp_port)
    assert client.ask(R.RAW_STRINGS, ["AT+CGSN"]).strings()[0] == IMEI
    assert IMEI.encode() in client.ask(R.RAW, pack(7, b"AT+CGSN")).data


def test_a_unix_socket(connect, tmp):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.settimeout(30)
        listener.bind(str(tmp / "port"))
        listener.listen()
        connect("-s", tmp / "port")
        with listener.accept()[0] as port:
            assert b"AT" in port.recv(100)


def test_the_devices_name_chooses_qmi(connect, spawn, tmp):
    SimulatedModem(spawn, tmp, "--protocol", "qmi", "--pty", tmp / "cdc-wdm0", ports=0)
    assert connect("-d", tmp / "cdc-wdm0").ask(R.IMEI).string() == IMEI


@pytest.mark.parametrize("arguments, message", [
    ([], "name the modem with one of -d PATH"),
    (["-d", "a", "-p", "1"], "name the modem with one of -d PATH"),
    (["-d", "a"] * 5, "at most 4 times"),
    (["-d", "a", "--protocol", "isi"], "--protocol takes one of auto|at|qmi"),
    (["-d", "a", "--profile", "nokia"], "Choose one of: generic"),
    (["-d", "a" * 5000], "4096 bytes in all"),
])
def test_bad_arguments(tmp, arguments, message):
    result = run("handset-rild", "--socket", tmp / "rild", "-l", LIBRARY, "--", *arguments,
                 status=1)
    assert message in result.stderr
