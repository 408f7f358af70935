"""The orientation filter on real recordings.

The other filters are not run here. Their figures are read from the tables that come with the
recordings, and were measured on the same files.
"""

import csv
import math
import re
import statistics
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from bench.report import Report
from rigs.harness import DATA, command_line, run, run_json

MOTION = DATA / "motion"
LIMITS = {"broad": 2.0, "phone": 4.0, "raw": 5.5}
PEERS = {"vqf_float": "VQF", "madgwick": "Madgwick", "aosp": "Android"}
Results = dict[str, Any]


class WideSet(NamedTuple):
    error: str
    limit: float | None
    calibrated: bool  # or else VQF, which does not calibrate, has no figure worth printing


WIDE = {
    "mall": WideSet("heading", 13.5, True),
    "mall-raw": WideSet("heading", 24, False),
    "raw": WideSet("total", 11, False),
    "phone": WideSet("total", 25, True),
    "broad": WideSet("inclination", 0.7, True),
    "raw-25hz": WideSet("total", None, False),
}


def read_table(name: str) -> list[dict[str, str]]:
    with open(MOTION / name) as file:
        return list(csv.DictReader(file, delimiter="\t"))


def trials(*groups: str) -> list[str]:
    return [row["file"] for row in read_table("index.tsv") if row["group"] in groups]


def wide_rows(folder: str) -> list[dict[str, str]]:
    return [row for row in read_table("wide/scores.tsv") if row["file"].startswith(folder + "/")]


def wide_trials(folder: str) -> list[str]:
    return ["wide/" + row["file"] for row in wide_rows(folder)]


def baseline(peer: str, group: str, column: str, trial: str = "MEAN") -> float:
    return next(float(row[column]) for row in read_table("baselines.tsv")
                if (row["filter"], row["group"], row["trial"]) == (peer, group, trial))


def beside(ours: float, group: str, column: str, trial: str = "MEAN") -> str:
    """None of the peers calibrates a magnetometer, so none stands beside raw input."""
    peers = ", ".join(f"{name} {baseline(peer, group, column, trial):.2f}°"
                      for peer, name in PEERS.items())
    return f"{ours:5.2f}°" + ("" if group == "raw" else f"  ({peers})")


def score(files: list[str], *options: Any) -> list[Results]:
    def score_one(file: str) -> Results:
        return dict(run_json("bench-motion", *options, MOTION / file)[0])

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(score_one, files))


def mean(results: list[Results], key: str = "total_deg") -> float:
    return float(statistics.mean(result[key] for result in results))


def spread(errors: Sequence[float]) -> str:
    return (f"mean {statistics.mean(errors):.2f}°, median {statistics.median(errors):.2f}°, "
            f"worst {max(errors):.2f}°")


def report_bound(report: Report, name: str, results: list[Results], judged: bool = False) -> None:
    median = statistics.median(result["claimed_deg"] for result in results)
    held = mean(results, "covered")
    report.row(f"{name}: stated heading error", f"median {median:.1f}°, held {held:.1%} of the time",
               "90%, and at most 20°" if judged else "", not judged or held >= 0.9 and median <= 20)


def measure_wide(report: Report) -> None:
    for folder, (error, limit, calibrated) in WIDE.items():
        rows, results = wide_rows(folder), score(wide_trials(folder))
        errors = [result[error + "_deg"] for result in results]
        report.row(f"wide/{folder}: {error} error", spread(errors),
                   f"mean at most {limit}°" if limit else "",
                   not limit or statistics.mean(errors) <= limit)
        if calibrated:
            theirs = [float(row["vqf_" + error]) for row in rows]
            wins = sum(ours < peer for ours, peer in zip(errors, theirs))
            report.row(f"  VQF, behind on {wins} of {len(rows)}", spread(theirs))
        if folder == "mall":
            report.row("  the phone's own filter",
                       spread([float(row["builtin_heading"]) for row in rows]))
            report.row("wide/mall: the worst walk", f"{max(errors):.1f}°", "at most 40°",
                       max(errors) <= 40)
        if folder.startswith("mall"):
            # This phone's bias is under 0.25°/s by its system's estimate, also in the raw walks.
            bias = max(result["trusted_bias_deg_per_s"] for result in results)
            report.row(f"wide/{folder}: largest bias at accuracy 2", f"{bias:.2f}°/s",
                       "under 0.8°/s", bias < 0.8)
        report_bound(report, "wide/" + folder, results, judged=folder == "raw")


def measure_accuracy(report: Report, clean: dict[str, list[Results]]) -> None:
    for group, results in clean.items():
        for trial, result in zip(trials(group), results):
            report.row("  " + Path(trial).name.split(".")[0],
                       beside(result["total_deg"], group, "total_deg", trial))
        report.row(f"{group}: mean total error", beside(mean(results), group, "total_deg"),
                   f"at most {LIMITS[group]}°", mean(results) <= LIMITS[group])
        report_bound(report, group, results)
    for group in ("phone", "raw"):
        nexus = [result for trial, result in zip(trials(group), clean[group]) if "nexus5" in trial]
        report.row(f"{group}: the Nexus 5 alone", f"{mean(nexus):5.2f}°  (its own filter "
                   f"{baseline('nexus5_builtin', 'phone_nexus5', 'total_deg'):.2f}°)")
    inclination = mean(clean["broad"] + clean["phone"], "inclination_deg")
    report.row("broad and phone: inclination",
               beside(inclination, "broad+phone", "inclination_deg"),
               "at most 0.9°", inclination <= 0.9)


def measure_robustness(report: Report, clean: dict[str, list[Results]]) -> None:
    for name, options in (("5% of rows dropped", ("--drop", 0.05)),
                          ("2 ms of jitter (Gaussian)", ("--jitter", 2))):
        for group, results in clean.items():
            error = statistics.mean(mean(score(trials(group), *options, "--seed", seed))
                                    for seed in (1, 2, 3))
            cost = error / mean(results) - 1
            report.row(f"{group}: {name}", f"{error:5.2f}°  ({cost:+.1%}, mean of 3 seeds)",
                       "at most +15%", cost <= 0.15)
    for group in ("phone", "raw"):
        later = [mean(score(trials(group), "--start", seconds)) for seconds in (20, 60)]
        report.row(f"{group}: started 20 s and 60 s late",
                   ", ".join(f"{error:5.2f}°" for error in later))
        slower = [mean(score(trials(group), "--stride", stride)) for stride in (2, 4)]
        report.row(f"{group}: at half and a quarter of the rate",
                   ", ".join(f"{error:5.2f}°" for error in slower))
    for group in ("broad", "phone"):
        results = score(trials(group), "--no-gyro")
        report.row(f"{group}: without the gyroscope",
                   f"{mean(results):5.2f}°, estimate true {mean(results, 'covered'):.0%}")


def measure_hard_iron(report: Report) -> None:
    for row in read_table("magcal/index.tsv"):
        sphere = [float(row["fit_" + axis]) for axis in "xyz"]
        for name, options in (("with", ()), ("without", ("--no-gyro",))):
            result, = score(["magcal/" + row["file"]], *options)
            distance = math.dist(result["hard_iron"], sphere)
            report.row(f"hard iron, {row['file'].split('.')[0]}, {name} gyroscope",
                       f"{distance:.2f} µT from the sphere fit, accuracy {result['accuracy']}",
                       "at most 3 µT", distance <= 3)


def count_instructions(trial: str, stride: int = 1, *options: str) -> tuple[float, float]:
    """For each update, and for each second."""
    with tempfile.NamedTemporaryFile("r") as profile:
        output = run("valgrind", "--tool=callgrind", "--toggle-collect=measured_update",
                     f"--callgrind-out-file={profile.name}",
                     *command_line("bench-motion", "--stride", stride, *options, MOTION / trial),
                     timeout=900).stdout
        total = int(re.findall(r"^(?:summary|totals): (\d+)", profile.read(), re.MULTILINE)[0])
    updates, seconds = (float(re.findall(key + r": ([\d.]+)", output)[0])
                        for key in ("updates", "seconds"))
    return total / updates, total / seconds


def count_at_50_hz(trial: str) -> tuple[float, float]:
    """Without and with the check of the axes."""
    result, = score([trial])
    stride = round(result["updates"] / result["seconds"] / 50)
    return count_instructions(trial, stride)[1], count_instructions(trial, stride, "--axes")[1]


def measure_cost(report: Report) -> None:
    with ThreadPoolExecutor(2) as pool:
        for group, groups in (("broad+phone", ("broad", "phone")), ("raw", ("raw",))):
            counts = [count for count, _ in pool.map(count_instructions, trials(*groups))]
            peers = ", ".join(f"{name} {baseline(peer, group, 'instructions_per_update'):.0f}"
                              for peer, name in PEERS.items())
            report.row(f"{group}: instructions per update",
                       f"{statistics.mean(counts):.0f}, worst {max(counts):.0f} ({peers})",
                       "at most 2000", statistics.mean(counts) <= 2000)
        pairs = list(pool.map(count_at_50_hz, trials("phone") + wide_trials("raw") +
                              wide_trials("mall")[::4] + wide_trials("mall-raw")[::4]))
    for name, costs in zip(("instructions per second at 50 Hz", "  with the check of the axes"),
                           zip(*pairs)):
        report.row(name, f"{statistics.mean(costs):.0f}, worst {max(costs):.0f}",
                   "at most 200000", max(costs) <= 200000)


def main() -> int:
    report = Report("Orientation")
    if not MOTION.is_dir():
        report.skip("real recordings", f"there is no {MOTION}; set HANDSET_DATA")
        return 0
    print("The other filters' figures are from the recordings' tables, not from this run.")
    measure_wide(report)
    clean = {group: score(trials(group)) for group in LIMITS}
    measure_accuracy(report, clean)
    measure_robustness(report, clean)
    measure_hard_iron(report)
    measure_cost(report)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
