"""What holds for data calls over every protocol."""

import pytest

from rigs.harness import BUILD, run, run_json
from rigs.ril_client import FAILURE, R
from rigs.stand_in_network import Namespace

SET_ATTACH_APN = 111


@pytest.fixture(params=["at", "qmi"])
def phone(request, odd_phone):
    return odd_phone(request.param)


@pytest.mark.root
def test_a_simulated_modem_never_reaches_the_machines_links(spawn, phone):
    machine = Namespace(spawn)
    machine.ip("tuntap", "add", "wwan0", "mode", "tun")
    machine.ip("address", "add", "203.0.113.9/24", "dev", "wwan0")
    before = machine.ip("address")
    command = [*machine.enter, BUILD / "handset", *phone.command[1:]]
    for options in [], ["--interface", "wwan0"], ["--interface", "lo"]:
        holder = spawn(*command, *options, "data", "start", "internet", "--hold")
        holder.wait_for_log("192.0.2.11/24")
        assert machine.ip("address") == before
        assert holder.stop() == 0
        refusal = run(*command, *options, "data", "start", "internet", "--route", status=1)
        assert "the port is no device of the kernel's" in refusal.stderr
    assert machine.ip("address") == before and machine.ip("route") == []


def test_a_refused_family_is_told_in_words_and_one_of_two_is_enough(phone):
    start = [*phone.command, "data", "start"]
    assert "only IPv4 is allowed (cause 50)" in run(*start, "v4only", "--ip", 6, status=1).stderr
    assert "only IPv6 is allowed (cause 51)" in run(*start, "v6only", status=1).stderr
    assert run_json(*start, "v6only", "--ip", "both")[0]["addresses"] == "2001:db8::b/64"


def test_a_mode_of_the_other_protocol_is_refused(phone):
    mode = "ppp" if phone.setup.protocol == "qmi" else "qmap"
    result = run(*phone.command, "--packets", mode, "data", "list", status=2)
    assert f"does not take --packets {mode}" in result.stderr and "auto none" in result.stderr


def test_the_rils_attach_apn_is_stored_and_no_call_overwrites_it(phone):
    client = phone.start_and_connect()
    assert client.attempt(SET_ATTACH_APN, 'a"\r', "IP", 0, None, None).error == FAILURE
    client.ask(SET_ATTACH_APN, "web", "IPV4V6", 1, "u", "p")
    client.ask(R.START_DATA, ["16", "0", "mms", "", "", "0", "IP"])
    phone.disconnect()
    assert phone.rild.stop() == 0
    assert run_json(*phone.command, "data", "attach", "web", "--ip", "both", "--auth", "pap",
                    "--user", "u", "--password", "p") == [{"apn": "web", "changed": False}]
