"""What cards answer when asked to describe a file, and the header that Android must get."""

import contextlib
import re
import socket
import threading

import pytest

from rigs.libril import FAILURE, RADIO_OFF, RADIO_ON, Libril, R
from rigs.simulated_modem import SimulatedModem

TEMPLATE = "62148202412183022FE28A01058B036F06018002000A"
HEADER = "0000000A2FE2040000000001020000"


def described(hexadecimal):
    return f'+CRSM: 144,0,"{hexadecimal}"'


def receive(host):
    try:
        return host.recv(4096)
    except ConnectionResetError:
        return b""


def relay(listener, port, card):
    """Passes each command to the simulator, but lets `card` describe file 2FE2."""
    with listener, listener.accept()[0] as host, socket.create_connection(("127.0.0.1", port)) as modem:
        def copy_back():
            with contextlib.suppress(ConnectionError):  # the host may leave in mid-answer
                while data := modem.recv(4096):
                    host.sendall(data)

        back = threading.Thread(target=copy_back, daemon=True)
        back.start()
        while command := receive(host):
            if asked := re.match(rb"AT\+CRSM=192,12258,0,0,(\d+)", command):
                host.sendall(f"\r\n{card(int(asked[1]))}\r\n\r\nOK\r\n".encode())
            else:
                modem.sendall(command)
        modem.shutdown(socket.SHUT_RDWR)
        back.join()


@pytest.fixture
def host_with(spawn, tmp):
    hosts = []

    def start(card):
        port = SimulatedModem(spawn, tmp, "--tcp", 0, ports=0).tcp_port
        listener = socket.create_server(str(tmp / "port"), family=socket.AF_UNIX)
        threading.Thread(target=relay, args=(listener, port, card), daemon=True).start()
        hosts.append(Libril(spawn, "aosp", "-s", tmp / "port", "--dialect", "aosp"))
        hosts[0].wait_for_radio(RADIO_OFF, RADIO_ON)
        return hosts[0]

    yield start
    for host in hosts:
        host.close()


def header(host, **expected):
    return host.ask(R.SIM_IO, 192, 0x2FE2, "3F00", 0, 0, 15, **expected)


@pytest.mark.parametrize("card", [
    lambda length: described(TEMPLATE),
    lambda length: described(TEMPLATE.lower()),
    lambda length: described(TEMPLATE[:2 * length]),
    lambda length: described(TEMPLATE) if length == 22 else "+CRSM: 108,22",
    lambda length: described(HEADER),
], ids=["whole", "lower case", "cut to the length asked", "wants the exact length", "2G card"])
def test_android_gets_a_header(host_with, card):
    assert header(host_with(card)) == [0x90, 0, HEADER]


def test_the_template_of_a_real_card(host_with, data):
    line, = (row.split("\t")[3] for row in data("modem/at.tsv").read_text().splitlines()
             if row.startswith("da29\t"))
    assert header(host_with(lambda length: line)) == [0x90, 0, HEADER]


@pytest.mark.parametrize("bad", ["6204827F4121", "62038A0105", TEMPLATE[:-4], ""])
def test_a_malformed_template_costs_only_itself(host_with, bad):
    answers = [bad]
    host = host_with(lambda length: described(answers[-1]))
    header(host, error=FAILURE)
    assert "the card's description of file 2FE2" in host.process.log()
    answers.append(TEMPLATE)
    assert header(host) == [0x90, 0, HEADER]
