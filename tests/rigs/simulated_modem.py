"""Starts handset-sim modem and drives its control channel. See docs/modem-simulator.md."""

import json
import re

from rigs.harness import control

PROFILES = ("generic", "calypso", "gtm601", "mdm6600", "quectel", "simcom", "huawei")
IMEI = "001010123456780"
IMSI = "001010123456789"
ICCID = "8900101234567890120"
FRIEND = "+15555550100"
OWN_NUMBER = "+15555550142"


class SimulatedModem:
    """On `ports` terminals or, with none, on what the options say: "--tcp", 0 or "--qrtr"."""

    def __init__(self, spawn, tmp, *options, ports=1, **spawn_options):
        self.ports = [tmp / f"modem{number}" for number in range(ports)]
        self.control_path = tmp / "modem.control"
        links = [word for port in self.ports for word in ("--pty", port)]
        arguments = [*links, "--control", self.control_path, *options]
        self.process = spawn("handset-sim", "modem", *arguments, **spawn_options)
        self.process.wait_for_log("modem ready")

    @property
    def tcp_port(self):
        return int(re.search(r"ready on 127.0.0.1:(\d+)", self.process.log())[1])

    def control(self, line):
        return control(self.control_path, line)

    def query(self, line):
        return json.loads(self.control(line))

    def wait(self, query, **expected):
        """wait("messages", queued=0, stored=0)"""
        self.process.wait_for(
            lambda: expected.items() <= self.query(query).items(), f"{query} to hold {expected}"
        )

    def wait_calls(self, *states):
        self.process.wait_for(
            lambda: tuple(call["state"] for call in self.query("state")["calls"]) == states,
            f"calls that are {states}",
        )
