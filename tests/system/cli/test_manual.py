"""The manual: its first steps give the output that they show, and its links and paths exist."""

import os
import re
import shlex

import pytest

from rigs.harness import BUILD, ROOT, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def without_readings(text):
    """Times and sensor values differ from run to run."""
    return re.sub(r"-?\d+\.\d{4,}|\d{4}-\d\d-\d\dT[\d:]{8}", "#", text).split()


def test_the_first_steps_give_what_they_show(tmp, spawn):
    page = (ROOT / "docs/first-steps.md").read_text()
    session = "".join(re.findall(r"^```console\n(.*?)^```", page, re.M | re.S))
    steps = [step.split("\n", 1) for step in re.split(r"^\$ ", session, flags=re.M)[1:]]
    environment = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    assert len(steps) > 10
    for command, shown in steps:
        if command.endswith("&"):
            spawn(*shlex.split(command[:-1]), cwd=tmp).wait_for_log("ready")
        else:
            printed = run("sh", "-c", command, cwd=tmp, env=environment).stdout
            assert without_readings(printed) == without_readings(shown), command


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    text = page.read_text()
    broken = []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        if not target.exists() or anchor and anchor not in anchors(target):
            broken.append(f"{name}#{anchor}")
    for path in re.findall(r"`((?:src|sim|tests|bench|data)/[\w./*-]+)`", text):
        if "NAME" not in path and not any(ROOT.glob(path.rstrip("/"))):
            broken.append(path)
    assert not broken
