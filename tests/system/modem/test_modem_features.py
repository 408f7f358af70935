"""`handset modem features`, and the help and the manual, which follow the same tables."""

import json
import re

from rigs.harness import ROOT, run

MANUAL = ROOT / "docs/modem.md"


def features():
    return json.loads(run("handset", "modem", "features", "--json").stdout)["features"]


def test_the_manual_shows_what_the_command_prints():
    """If this fails, paste the command's output into the manual."""
    assert f"```text\n{run('handset', 'modem', 'features').stdout}```" in MANUAL.read_text()


def test_every_request_has_one_row():
    header = (ROOT / "src/modem/request.h").read_text()
    kinds = re.findall(r"^\tMODEM_(\w+),", header[: header.index("MODEM_REQUEST_KINDS")], re.M)
    named = [request for feature in features() for request in feature["requests"]]
    assert sorted(named) == sorted(kind.lower().replace("_", "-") for kind in kinds[1:])


def test_a_missing_row_and_a_caveat_show():
    cells = {feature["name"]: feature["drivers"] for feature in features()}
    assert cells["Mute"]["at"] == {"support": "yes", "missing": [], "notes": []}
    assert cells["Mute"]["qmi"]["support"] == "no"
    assert cells["Mute"]["qmi"]["missing"] == ["get-mute", "set-mute"]
    assert cells["Tones"]["at"]["support"] == "partly"
    assert cells["Tones"]["at"]["notes"] == ["a held tone has a fixed length"]


def test_the_help_names_every_driver_and_profile():
    text = run("handset", "modem", "--help").stdout
    assert "--protocol auto|" + "|".join(features()[0]["drivers"]) in text
    section = MANUAL.read_text().split("### Vendor profiles")[1].split("\n#")[0]
    *others, last = re.findall(r"^\| `(\w+)`", section, re.M)
    assert f": {', '.join(others)} or {last}\n" in text
