"""Checks that a name which a header exports means one thing in all the files that are named."""

import json
import subprocess
import sys
from collections import defaultdict

TAGGED = ("struct", "union", "enum")
# ctags also takes the values in an array of enums for enumerators.
NOT_DEFINITIONS = ("prototype", "externvar", "enumerator")
# ctags takes these attributes for the name of what stands in front of them.
ATTRIBUTES = "OPTIONAL,KALMAN_ALIGNED"

command = ["ctags", "--output-format=json", "--language-force=C", "--kinds-C=defgpstuvx"]
listing = subprocess.check_output([*command, "-I", ATTRIBUTES, "-f", "-", *sys.argv[1:]], text=True)

exported, private = defaultdict(set), defaultdict(set)
for tag in map(json.loads, listing.splitlines()):
    name = ("struct " if tag["kind"] in TAGGED else "") + tag["name"]
    if tag["name"].startswith("__anon"):
        continue
    if tag["path"].endswith(".h"):
        exported[name].add(tag["path"])
    elif tag.get("file") and tag["kind"] not in NOT_DEFINITIONS:
        private[name].add(tag["path"])

faults = [
    f"{name} means several things: {', '.join(sorted(headers | private[name]))}"
    for name, headers in sorted(exported.items())
    if len(headers | private[name]) > 1
]
sys.exit("\n".join(faults) or None)
