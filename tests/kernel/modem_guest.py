"""Runs inside the virtual machine of test_modem_qrtr.py, and prints each check that holds."""

import tempfile
import time
from pathlib import Path

from rigs.harness import BUILD, run_json, spawner
from rigs.phone import ACTIVE, INCOMING, Phone, incoming_pdu
from rigs.ril_client import RADIO_OFF, RADIO_ON, RADIO_UNAVAILABLE, Client, E, R
from rigs.simulated_modem import FRIEND, IMEI, SimulatedModem

HOME = 1
APPLICATION_NEEDS_PIN, APPLICATION_READY = 2, 5


class QrtrPhone(Phone):
    """The daemon comes first here, as it does on a phone whose modem is still booting."""

    def __init__(self, spawn, tmp):
        self.spawn, self.tmp = spawn, tmp
        rild = spawn("handset-rild", "--socket", tmp / "rild", "-l", BUILD / "libhandset-ril.so",
                     "--", "-d", "qrtr")
        rild.wait_for_log("is not there")
        rild.wait_for_log("ready")
        self.client = Client(tmp / "rild")

    def boot_modem(self, *options):
        self.modem = SimulatedModem(self.spawn, self.tmp, "--protocol", "qmi", "--qrtr", *options,
                                    ports=0)


def a_late_modem_is_found_provisioned_and_unlocked(phone):
    phone.client.wait_for_radio(RADIO_UNAVAILABLE)
    phone.boot_modem("--pin", "2468")
    phone.client.wait_for_radio(RADIO_ON)
    phone.wait_for_sim(APPLICATION_NEEDS_PIN)
    phone.client.ask(R.PIN, ["2468", None])
    phone.wait_for_sim(APPLICATION_READY)
    phone.wait_for_registration(HOME)


def calls_and_data_work(phone):
    phone.do(f"call {FRIEND}")
    phone.wait_for_calls(INCOMING)
    phone.client.ask(R.ANSWER)
    phone.wait_for_calls(ACTIVE)
    reply = phone.client.ask(R.START_DATA, ["16", "0", "internet", "", "", "0", "IPV4V6"])
    assert reply.data_calls()[0].addresses == "192.0.2.11/24 2001:db8::b/64"


def another_program_shares_the_modem(phone):
    status, = run_json("handset", "modem", "--device", "qrtr", "status")
    assert (status["imei"], status["calls"][0]["state"]) == (IMEI, "active")


def a_restart_loses_no_message_and_tries_no_pin(phone):
    phone.do(f"pdu {incoming_pdu(1)}")
    phone.client.event(E.SMS)
    phone.client.events.clear()
    phone.do("reset")
    phone.wait_for_sim(APPLICATION_NEEDS_PIN)
    phone.wait_for_calls()
    assert phone.client.ask(R.DATA_CALLS).data_calls() == []
    assert phone.modem.query("messages")["stored"] == 1
    phone.client.ask(R.PIN, ["2468", None])
    phone.client.ask(R.ACKNOWLEDGE, [1, 0])
    phone.wait_for_registration(HOME)
    phone.wait_until_drained()
    phone.do(f"pdu {incoming_pdu(2)}")
    assert phone.take_sms() == incoming_pdu(2)
    phone.wait_until_drained()


def a_jump_of_the_clock_as_on_resume_drains_storage(phone):
    phone.client.ask(R.IMEI)
    phone.do(f"store {FRIEND} while asleep")
    while phone.client.receive(0.5):
        pass
    assert not phone.client.take_event(E.SMS)
    time.clock_settime(time.CLOCK_REALTIME, time.time() + 600)
    phone.take_sms()
    phone.wait_until_drained()


def a_crashed_modem_gets_its_settings_back(phone):
    phone.client.ask(R.POWER, [0])
    phone.modem.process.kill()
    phone.client.wait_for_radio(RADIO_UNAVAILABLE)
    phone.boot_modem()
    phone.client.wait_for_radio(RADIO_OFF, RADIO_ON)
    assert phone.client.radio == RADIO_OFF
    assert phone.state("registration") != "home"


CHECKS = [a_late_modem_is_found_provisioned_and_unlocked, calls_and_data_work,
          another_program_shares_the_modem, a_restart_loses_no_message_and_tries_no_pin,
          a_jump_of_the_clock_as_on_resume_drains_storage, a_crashed_modem_gets_its_settings_back]


def main():
    directory = Path(tempfile.mkdtemp())
    with spawner(directory) as spawn:
        phone = QrtrPhone(spawn, directory)
        for check in CHECKS:
            check(phone)
            print("holds:", check.__name__, flush=True)


if __name__ == "__main__":
    main()
