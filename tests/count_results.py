"""Adds up the results that `./run test` left in a directory: Meson's logs and pytest's reports."""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

results = Path(sys.argv[1])
total = Counter()

for log in results.glob("*.json"):
    for program in map(json.loads, log.read_text().splitlines()):
        marks = Counter(re.findall(r"^\[ +(RUN|OK|SKIPPED) +\] \w+$", program["stdout"], re.M))
        failed = marks["RUN"] - marks["OK"] - marks["SKIPPED"]
        total.update(passed=marks["OK"], skipped=marks["SKIPPED"])
        # A leak is reported after the last test has passed.
        total["failed"] += max(failed, program["result"] != "OK")

for report in results.glob("*.xml"):
    for case in ElementTree.parse(report).iter("testcase"):
        tags = {child.tag for child in case}
        total[
            "failed"
            if tags & {"failure", "error"}
            else "skipped"
            if "skipped" in tags
            else "passed"
        ] += 1

print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
