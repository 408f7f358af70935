"""The orientation filter on real recordings, beside the figures recorded for other filters."""

import csv
import math
import re
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from bench.report import Report
from rigs.harness import DATA, command_line, run, run_json

MOTION = DATA / "motion"
LIMITS = {"broad": 2.1, "phone": 6.0, "raw": 6.0}
Results = dict[str, Any]


def read_table(name: str) -> list[dict[str, str]]:
    with open(MOTION / name) as file:
        return list(csv.DictReader(file, delimiter="\t"))


def trials(*groups: str) -> list[str]:
    return [row["file"] for row in read_table("index.tsv") if row["group"] in groups]


def baseline(peer: str, group: str, column: str, trial: str = "MEAN") -> float:
    return next(float(row[column]) for row in read_table("baselines.tsv")
                if (row["filter"], row["group"], row["trial"]) == (peer, group, trial))


def beside(ours: float, group: str, column: str, trial: str = "MEAN") -> str:
    vqf, android = (baseline(peer, group, column, trial) for peer in ("vqf", "aosp"))
    return f"{ours:5.2f}°  (VQF {vqf:6.2f}°, Android {android:6.2f}°)"


def score(files: list[str], *options: Any) -> list[Results]:
    def score_one(file: str) -> Results:
        return dict(run_json("bench-motion", *options, MOTION / file)[0])

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(score_one, files))


def mean(results: list[Results], key: str = "total_deg") -> float:
    return float(statistics.mean(result[key] for result in results))


def measure_accuracy(report: Report, clean: dict[str, list[Results]]) -> None:
    for group, results in clean.items():
        for trial, result in zip(trials(group), results):
            report.row("  " + Path(trial).name.split(".")[0],
                       beside(result["total_deg"], group, "total_deg", trial))
        report.row(f"{group}: mean total RMSE", beside(mean(results), group, "total_deg"),
                   f"at most {LIMITS[group]}°", mean(results) <= LIMITS[group])
    inclination = mean(clean["broad"] + clean["phone"], "inclination_deg")
    report.row("broad and phone: inclination",
               beside(inclination, "broad+phone", "inclination_deg"),
               "at most 1.1°", inclination <= 1.1)
    report.row("raw: inclination",
               beside(mean(clean["raw"], "inclination_deg"), "raw", "inclination_deg"))
    for group, results in clean.items():
        report.row(f"{group}: heading error estimate",
                   f"{mean(results, 'claimed_deg'):.1f}° on average, "
                   f"true {mean(results, 'covered'):.1%} of the time")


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


def count_instructions(trial: str) -> float:
    with tempfile.NamedTemporaryFile("r") as profile:
        output = run("valgrind", "--tool=callgrind", "--toggle-collect=measured_update",
                     f"--callgrind-out-file={profile.name}",
                     *command_line("bench-motion", MOTION / trial), timeout=900).stdout
        total = re.findall(r"^(?:summary|totals): (\d+)", profile.read(), re.MULTILINE)[0]
    return int(total) / int(re.findall(r"updates: (\d+)", output)[0])


def measure_cost(report: Report) -> None:
    with ThreadPoolExecutor(2) as pool:
        for group, groups in (("broad+phone", ("broad", "phone")), ("raw", ("raw",))):
            counts = list(pool.map(count_instructions, trials(*groups)))
            ours = statistics.mean(counts)
            vqf, android = (baseline(peer, group, "instructions_per_update")
                            for peer in ("vqf", "aosp"))
            report.row(f"{group}: instructions per update",
                       f"{ours:.0f}, worst {max(counts):.0f} "
                       f"(VQF {vqf:.0f}, Android {android:.0f})",
                       "at most 2000", ours <= 2000)


def main() -> int:
    report = Report("Orientation")
    if not MOTION.is_dir():
        report.skip("real recordings", f"there is no {MOTION}; set HANDSET_DATA")
        return 0
    clean = {group: score(trials(group)) for group in LIMITS}
    measure_accuracy(report, clean)
    measure_robustness(report, clean)
    measure_hard_iron(report)
    measure_cost(report)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
