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
# A driver or a front end is a folder in one of these. Those of a kind may share its `common`.
PLUG_IN = re.compile(r"\w+/(drivers|frontends)/\w+/")


def plug_in(path):
    """The folder of the driver or front end that holds the path, if any."""
    match = PLUG_IN.match(path)
    return match and match[0]


def allowed(source, header):
    ours, theirs = source.split("/")[0], header.split("/")[0]
    if ours != theirs:
        return LEVELS.get(theirs, 9) < LEVELS[ours]
    wanted, own = plug_in(header), plug_in(source)
    if not wanted or wanted == own:
        return True
    # No driver includes another driver or a front end, and the other way round. Nor does the core.
    return bool(own) and Path(wanted) == Path(own).with_name("common")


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
