"""Each fuzz target, from its seeds: briefly and repeatably, or for $FUZZ_SECONDS."""

import os

import pytest

from rigs.harness import ROOT, run

pytestmark = pytest.mark.plain

FUZZ = ROOT / "build-fuzz"
SOURCES = ROOT / "tests/fuzz"
SECONDS = int(os.environ.get("FUZZ_SECONDS", 0))


@pytest.mark.parametrize("target", sorted(path.stem for path in SOURCES.glob("*.c")))
def test_fuzz(tmp, target):
    """An input that fails lands in build-fuzz/. Once the fault is mended, it joins the seeds."""
    corpus = FUZZ / "corpus" / target if SECONDS else tmp
    corpus.mkdir(parents=True, exist_ok=True)
    length = (
        [f"-max_total_time={SECONDS}"]
        if SECONDS
        else ["-seed=1", "-runs=3000", "-max_total_time=4"]
    )
    result = run(
        FUZZ / "tests" / f"fuzz_{target}",
        *length,
        "-timeout=30",
        "-close_fd_mask=3",
        f"-artifact_prefix={FUZZ}/{target}-",
        corpus,
        SOURCES / "seeds" / target,
        timeout=SECONDS + 300,
        errors="replace",
    )
    summary = result.stderr.splitlines()[-1]
    assert summary.startswith("Done ")
    print(summary)
