"""Checks that includes point down, as docs/architecture.md lays out, and form no cycle."""

import graphlib
import re
import sys
from pathlib import Path

LEVELS = {
    "base": 0,
    "handset": 0,
    "qmi": 1,
    "motion": 1,
    "sensors": 2,
    "fastrpc": 2,
    "modem": 2,
    "laf": 2,
    "cli": 3,
    "daemons": 3,
}
# Neither side of a pair may include the other.
STRANGERS = [
    ("sensors/drivers/", "sensors/frontends/"),
    ("sensors/hub/", "sensors/drivers/"),
    ("sensors/hub/", "sensors/frontends/"),
    ("modem/ril/", "modem/at/"),
    ("modem/ril/", "modem/qmi/"),
    ("modem/at/", "modem/qmi/"),
]


def allowed(source, header):
    ours, theirs = source.split("/")[0], header.split("/")[0]
    if any(
        source.startswith(a) and header.startswith(b)
        for pair in STRANGERS
        for a, b in (pair, pair[::-1])
    ):
        return False
    return ours == theirs or LEVELS.get(theirs, 9) < LEVELS[ours]


faults, graph = [], {}
for path in map(Path, sys.argv[1:]):
    name = str(path).removeprefix("src/")
    graph[name] = re.findall(r'^#include "(.+)"', path.read_text(), re.M)
    if path.parts[0] == "src":
        faults += [
            f"{path} may not include {header}"
            for header in graph[name]
            if not allowed(name, header)
        ]
try:
    graphlib.TopologicalSorter(graph).prepare()
except graphlib.CycleError as error:
    faults.append("these include each other: " + ", ".join(error.args[1]))
sys.exit("\n".join(faults) or None)
