"""The simulator's QMI face, as Debian's qmicli reads it."""

import os
import re
import shutil

import pytest

from rigs.harness import run
from rigs.simulated_modem import IMEI, SimulatedModem

pytestmark = pytest.mark.skipif(not shutil.which("qmicli"), reason="needs the package libqmi-utils")

SELECT_SIM = (
    "--uim-change-provisioning-session=slot=1,activate=yes,session-type=primary-gw-provisioning,"
    "aid=A0:00:00:00:87:10:02:FF:FF:FF:FF:01"
)


def qmicli(modem, *arguments, status=0):
    result = run("qmicli", "-d", modem.ports[0], "--device-open-qmi", *arguments, status=status)
    return re.sub(r"\s+", " ", result.stdout + result.stderr)


def expect(modem, command, *phrases, status=0):
    output = qmicli(modem, *command.split(), status=status)
    for phrase in phrases:
        assert phrase in output


def test_qmicli_reads_identity_and_card(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--protocol", "qmi", "--pin", "4321", "--unprovisioned")
    expect(modem, "--dms-get-ids", f"IMEI: '{IMEI}'", "IMEI SV: '07'")
    expect(modem, "--dms-get-operating-mode", "Mode: 'online'")
    expect(modem, "--dms-set-operating-mode=low-power")
    expect(modem, "--dms-get-operating-mode", "Mode: 'low-power'")
    expect(modem, "--uim-get-card-status", "Primary GW: session doesn't exist", "state: 'detected'")
    expect(modem, SELECT_SIM)
    expect(
        modem, "--uim-get-card-status", "state: 'pin1-or-upin-pin-required'", "PIN1 retries: '3'"
    )
    expect(modem, "--uim-read-transparent=0x3F00,0x7FFF,0x6F07", "AccessDenied", status=1)
    expect(modem, "--uim-verify-pin=PIN1,1111", "IncorrectPin", "Verify: 2 Unblock: 10", status=1)
    expect(modem, "--uim-verify-pin=PIN1,4321")
    expect(modem, "--uim-get-card-status", "state: 'ready'", "PIN1 state: 'enabled-verified'")
    expect(modem, "--uim-read-transparent=0x3F00,0x7FFF,0x6F07", "08:09:10:10:10:32:54:76:98")
    expect(
        modem, "--uim-get-file-attributes=0x3F00,0x7FFF,0x6F40", "Record size: 18 Record count: 2"
    )
    expect(modem, "--uim-change-pin=PIN1,4321,2468")
    expect(modem, "--uim-unblock-pin=PIN1,12345678,1357")
    expect(modem, "--uim-set-pin-protection=PIN1,disable,1357")
    expect(modem, "--uim-get-card-status", "PIN1 state: 'disabled'")


def test_qmicli_reads_the_network(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--protocol", "qmi")
    modem.control("delay scan 1")
    modem.control("signal -91")
    expect(
        modem,
        "--nas-get-serving-system",
        "Registration state: 'registered' CS: 'attached' PS: 'attached'",
        "[0]: 'lte' Roaming status: 'off'",
        "MCC: '1' MNC: '1' Description: 'Handset Test'",
        f"cell ID: '{0xC3D4}'",
        f"tracking area code: '{0x1A2B}'",
    )
    expect(modem, "--nas-get-signal-info", "RSSI: '-91 dBm' RSRQ: '-10 dB' RSRP: '-118 dBm'")
    expect(modem, "--nas-get-signal-strength", "Network 'lte': '-91 dBm'")
    expect(
        modem,
        "--nas-network-scan",
        "MNC: '1' Status: 'current-serving, home, not-forbidden' Description: 'Handset Test'",
        "MNC: '3' Status: 'available, roaming, forbidden'",
        "MCC: '999' MNC: '12' MCC with PCS digit: 'yes'",
    )
    expect(modem, "--nas-set-system-selection-preference=umts,manual=00102")
    expect(modem, "--nas-get-serving-system", "[0]: 'umts' Roaming status: 'on'", "MNC: '2'")
    expect(modem, "--nas-get-signal-info", "WCDMA: RSSI: '-91 dBm'")
    modem.control("coverage off")
    expect(modem, "--nas-get-serving-system", "'not-registered-searching'")


def test_qmicli_starts_a_network(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--protocol", "qmi")
    expect(modem, "--wds-start-network=apn=unknown", "(6,27): [3gpp] unknown-apn", status=1)
    expect(modem, "--wds-start-network=apn=private", "(6,29)", status=1)
    login = "apn=private,auth=PAP,username=user,password=secret"
    expect(modem, f"--wds-start-network={login} --client-no-release-cid", "Network started")
    expect(modem, f"--wds-start-network={login},ip-type=6 --client-no-release-cid", "CID: '2'")
    assert modem.query("state")["data"] == ["private"]
    expect(
        modem,
        "--wds-get-current-settings --client-cid=1",
        "address: 192.0.2.11 IPv4 subnet mask: 255.255.255.0 IPv4 gateway address: 192.0.2.1",
        "primary DNS: 198.51.100.1 IPv4 secondary DNS: 198.51.100.2 MTU: 1430",
    )
    expect(modem, "--wds-get-current-settings --client-cid=2", "IPv6 address: 2001:db8::b/64")
    assert modem.query("state")["data"] == []


def test_restart_forgets_clients(spawn, tmp):
    modem = SimulatedModem(spawn, tmp, "--protocol", "qmi")
    expect(modem, "--dms-get-ids --client-no-release-cid", "CID: '1'")
    modem.control("reset")
    expect(modem, "--dms-get-ids --client-cid=1", "InvalidClientId", status=1)


def heard(spawn, directory, drive):
    """The forms of each request that a fresh modem gets, as sets of TLVs: their order is free."""
    directory.mkdir()
    options = ["--protocol", "qmi", "--pin", "4321", "--unprovisioned"]
    modem = SimulatedModem(spawn, directory, *options, env=os.environ | {"HANDSET_LOG": "debug"})
    modem.control("delay scan 1")
    drive(modem)
    requests = {}
    for name, body in re.findall(r"request (\S+) \[(\w*)\]", modem.process.log()):
        rest, tlvs = bytes.fromhex(body), set()
        while rest:
            size = 3 + int.from_bytes(rest[1:3], "little")
            tlvs.add(rest[:size].hex())
            rest = rest[size:]
        requests.setdefault(name, set()).add(frozenset(tlvs))
    return requests


def test_our_requests_are_those_of_qmicli(spawn, tmp):
    def with_qmicli(modem):
        for command in (SELECT_SIM, "--uim-verify-pin=PIN1,4321"):
            qmicli(modem, command)
        modem.wait("state", registration="home")
        for command in (
            "--dms-get-ids",
            "--dms-get-operating-mode",
            "--dms-set-operating-mode=online",
            "--uim-get-card-status",
            "--nas-get-serving-system",
            "--nas-get-signal-info",
            "--nas-network-scan",
            "--wds-start-network=apn=private,auth=PAP,username=user,password=secret,ip-type=4",
        ):
            qmicli(modem, command)

    def with_handset(modem):
        handset = ["handset", "modem", "--device", modem.ports[0], "--protocol", "qmi"]
        run(*handset, "pin", "4321")
        modem.wait("state", registration="home")
        login = "--auth pap --user user --password secret"
        for command in ("status", "radio on", "scan", f"data start private {login}"):
            run(*handset, *command.split())

    theirs = heard(spawn, tmp / "qmicli", with_qmicli)
    ours = heard(spawn, tmp / "handset", with_handset)
    names = "1:0020 2:0025 2:002D 2:002E 3:0021 3:0024 3:004F 11:002F 11:0038".split()
    assert {name: ours[name] for name in names} == {name: theirs[name] for name in names}
    # The one difference: qmicli verifies in the session of card slot 1, we in the primary one.
    code = "020600010434333231"
    assert theirs["11:0026"] == {frozenset({"0102000600", code})}
    assert ours["11:0026"] == {frozenset({"0102000000", code})}
    assert theirs["0:0022"] <= ours["0:0022"] and theirs["0:0023"] <= ours["0:0023"]
