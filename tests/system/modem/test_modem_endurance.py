"""A thousand restarts leave the daemon as large as it was. Sanitizers would hold freed memory."""

import pytest

from rigs.harness import wait_for
from rigs.phone import SETUPS, Phone, incoming_pdu
from rigs.ril_client import OK, RADIO_ON, RADIO_UNAVAILABLE, E, R
from rigs.simulated_modem import IMEI

pytestmark = [pytest.mark.plain, pytest.mark.parametrize("setup", ["generic", "qmi"])]

RESTARTS = 1000
WARM_UP = 100

# A leak of 64 bytes in each round would be more. Pages of the tokens' table and of the stacks
# are still touched for the first time after the warm-up.
GROWTH_MAX_KB = 48


def check_flat(phone, one_round):
    def measure():
        phone.client.wait(lambda: phone.client.radio == RADIO_ON, "the modem")
        phone.client.attempt(R.IMSI, [None])
        return phone.rild.status("RssAnon"), phone.rild.descriptors()

    for number in range(WARM_UP):
        one_round(number)
    memory_kb, descriptors = measure()
    for number in range(RESTARTS):
        one_round(WARM_UP + number)
    memory_after_kb, descriptors_after = measure()
    print(f"{memory_kb} -> {memory_after_kb} kB, {descriptors} -> {descriptors_after} descriptors")
    assert memory_after_kb - memory_kb <= GROWTH_MAX_KB
    assert descriptors_after == descriptors
    phone.disconnect()
    assert phone.rild.stop() == 0


def test_modem_restarts(spawn, tmp, setup):
    phone = Phone(spawn, tmp, SETUPS[setup], timeout_percent=5)
    phone.start()
    client = phone.connect()

    def restart(number):
        under_way = client.send(R.SCAN)
        phone.do("unplug")
        client.wait_for_radio(RADIO_UNAVAILABLE)
        client.reply(under_way)
        phone.do("reset", "plug")
        client.wait_for_radio(RADIO_ON)
        # Timeouts are short here, and a busy machine can miss one.
        assert wait_for(lambda: (reply := client.attempt(R.IMEI)).error == OK and reply.string(),
                        "an answer") == IMEI
        client.events.clear()

    check_flat(phone, restart)


def test_client_restarts(spawn, tmp, setup):
    phone = Phone(spawn, tmp, SETUPS[setup])
    phone.start()
    phone.connect()

    def restart(number):
        """Each client takes the message that the last one died with, and dies with the next."""
        phone.do(f"pdu {incoming_pdu(number)}")
        phone.client.event(E.SMS)
        phone.client.send(R.OPERATOR)
        phone.client.socket.sendall(b"\0\0\1\0half a request")
        phone.connect()
        assert phone.take_sms() == incoming_pdu(number)

    check_flat(phone, restart)
    phone.wait_until_drained()
