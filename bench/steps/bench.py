"""Steps on real walks, the service's rotation vector beside `fuse`, and the reader's speed."""

import bisect
import csv
import gzip
import math
import os
import statistics
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from bench.report import Report
from rigs.harness import DATA, Process, command_line, run
from rigs.sensor_service import FLUSH, SUBSCRIBE, Client
from rigs.travel import Rows, as_csv, cycle, ride

MOTION = DATA / "motion"
REPLAY_SPEED = 200
Quaternion = list[float]

GAIT_LIMITS = {"jog": 0.05, "stairs": 0.1, "hand": 0.1, "walk": 0.025}
# Nothing was fitted to these people.
HELD_OUT = ("_p3.", "_p5.", "_p9.", "_p13.", "_p17.", "_p23.", "Thibaud_")
# With the false steps that Handset 0.1.0 counted in the same journeys.
JOURNEYS = (("cycle rides", cycle, 5995), ("car rides", ride, 1734))
JOURNEY_COUNT = 60


def count_steps(path: Path) -> int:
    return int(run("handset", "sensors", "steps", path).stdout)


def spread(errors: list[float]) -> str:
    return f"{statistics.mean(errors):.1%} / {statistics.median(errors):.1%} / {max(errors):.1%}"


def measure_steps(report: Report) -> None:
    report.row("errors are given as", "mean / median / worst")
    ours, oxford = [], []
    with open(MOTION / "steps" / "index.tsv") as index:
        for walk in csv.DictReader(index, delimiter="\t"):
            truth = int(walk["true_steps"])
            ours.append(abs(count_steps(MOTION / "steps" / walk["file"]) / truth - 1))
            oxford.append(abs(int(walk["oxford_steps"]) / truth - 1))
    report.row("level walks", spread(ours), "mean at most 1%", statistics.mean(ours) <= 0.01)
    report.row("  Oxford, from the data set's table", spread(oxford))

    handled = [*MOTION.glob("broad_*.csv.gz"), *MOTION.glob("wide/broad/*.csv.gz"),
               *MOTION.glob("magcal/*.csv.gz")]
    false_steps = sum(map(count_steps, handled))
    report.row("steps while only handled", f"{false_steps} in {len(handled)} recordings", "none",
               not false_steps)
    for path in sorted(MOTION.glob("phone_*texting*.csv.gz")):
        report.row(path.name, f"{count_steps(path)} (true count unknown)")


def measure_gaits(report: Report) -> None:
    with open(MOTION / "wide" / "steps.tsv") as index:
        bouts = list(csv.DictReader(index, delimiter="\t"))
    for gait, limit in GAIT_LIMITS.items():
        ours, held_out, released = [], [], []
        for bout in bouts:
            if bout["file"].startswith(f"steps-{gait}/"):
                truth = int(bout["steps"])
                ours.append(abs(count_steps(MOTION / "wide" / bout["file"]) / truth - 1))
                released.append(abs(int(bout["handset_steps"]) / truth - 1))
                if any(person in bout["file"] for person in HELD_OUT):
                    held_out.append(ours[-1])
        for name, errors in ((f"{gait}, {len(ours)} recordings", ours),
                             (f"  the {len(held_out)} of people not tuned on", held_out)):
            report.row(name, spread(errors), f"mean at most {limit:.1%}",
                       statistics.mean(errors) <= limit)
        report.row("  Handset 0.1.0, from the data's table", spread(released))


def measure_travel(report: Report) -> None:
    for name, journey, released in JOURNEYS:
        counts = [int(run("handset", "sensors", "steps", "-", input=as_csv(journey(seed))).stdout)
                  for seed in range(JOURNEY_COUNT)]
        report.row(f"false steps in {JOURNEY_COUNT} simulated {name}",
                   f"{sum(counts)}; median {statistics.median(counts):g}, worst {max(counts)}",
                   "a fifth of 0.1.0's", sum(counts) <= released / 5)
        report.row("  Handset 0.1.0, from a table", str(released))


def scaled(rows: Rows, factor: float) -> Rows:
    """Scales the movement about gravity, which is taken as the mean of the last second or so."""
    mean, result = rows[0][1:], []
    for time, *reading in rows:
        mean = [old + 0.01 * (new - old) for old, new in zip(mean, reading)]
        result.append([time, *(old + factor * (new - old) for old, new in zip(mean, reading))])
    return result


VARIATIONS: dict[str, Callable[[Rows], Rows]] = {
    "a third as strong": lambda rows: scaled(rows, 1 / 3),
    "1.5 times as strong": lambda rows: scaled(rows, 1.5),
    "30% slower and half as strong": lambda rows: [[t / 0.7, *a] for t, *a in scaled(rows, 0.5)],
    "25% faster": lambda rows: [[t / 1.25, *a] for t, *a in rows],
    "with turned axes": lambda rows: [[t, z, 0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x]
                                      for t, x, y, z in rows],
    "at 20 Hz": lambda rows: rows[::5],
    "with 8 ms of jitter": lambda rows: [[t + 0.008 * math.sin(i * i), *a]
                                         for i, (t, *a) in enumerate(rows)],
}


def measure_variations(report: Report) -> None:
    errors: dict[str, list[float]] = {name: [] for name in VARIATIONS}
    with open(MOTION / "steps" / "index.tsv") as index:
        for walk in csv.DictReader(index, delimiter="\t"):
            with gzip.open(MOTION / "steps" / walk["file"], "rt") as file:
                rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
            for name, vary in VARIATIONS.items():
                text = "t,ax,ay,az\n" + "".join("%f,%f,%f,%f\n" % tuple(row) for row in vary(rows))
                count = int(run("handset", "sensors", "steps", "-", input=text).stdout)
                errors[name].append(abs(count / int(walk["true_steps"]) - 1))
    for name, values in errors.items():
        mean = statistics.mean(values)
        report.row(f"the walks {name}", spread(values), "mean at most 2%", mean <= 0.02)


def read_truth(trial: Path) -> list[tuple[float, Quaternion]]:
    with gzip.open(trial, "rt") as file:
        return [(float(row["t"]), [float(row["q" + part]) for part in "wxyz"])
                for row in csv.DictReader(file) if row["qw"] and row["moving"] == "1"]


def rms_error(truth: list[tuple[float, Quaternion]], estimates: list[list[float]]) -> float:
    """In degrees. Each estimate is t, w, x, y, z, and holds until the next."""
    times = [estimate[0] for estimate in estimates]
    squares = 0.0
    for time, true in truth:
        estimate = estimates[max(bisect.bisect(times, time + 1e-4) - 1, 0)][1:]
        lengths = math.hypot(*estimate) * math.hypot(*true)
        cosine = sum(a * b for a, b in zip(estimate, true)) / lengths
        squares += (2 * math.acos(min(abs(cosine), 1))) ** 2
    return math.degrees(math.sqrt(squares / len(truth)))


def serve_rotation(trial: Path, count: int) -> list[list[float]]:
    with tempfile.TemporaryDirectory(prefix="handset-") as name:
        tmp = Path(name)
        (tmp / "conf").write_text(f"[replay]\nspeed = {REPLAY_SPEED}\n")
        with Process(tmp / "log", "handset-sensord", "--socket", tmp / "socket", "--state-dir", tmp,
                     "--config", tmp / "conf", "--source", f"replay:{trial}") as service:
            service.wait_for_log("ready")
            client = Client(tmp / "socket")
            sensor = client.find("rotation_vector")
            # A long latency makes the service keep what a busy machine does not read in time.
            assert client.call(SUBSCRIBE, sensor, latency=300 * 10**9) == 0
            events = []
            while "has ended" not in service.log():
                assert service.popen.poll() is None, service.log()
                events += client.read(0.05)
            assert client.call(FLUSH, sensor) == 0
            events += client.read_until_flushed()
    assert len(events) == count, f"{trial.name}: {len(events)} events for {count} rows"
    values = (struct.unpack_from("=4f", event.payload) for event in events)
    return [[(event.time - events[0].time) / 1e9, w, x, y, z]
            for event, (x, y, z, w) in zip(events, values)]


def measure_service(report: Report) -> None:
    for pattern in ("broad_*.csv.gz", "phone_*.csv.gz", "raw/*.csv.gz"):
        errors = []
        for trial in sorted(MOTION.glob(pattern)):
            truth = read_truth(trial)
            lines = run("handset", "sensors", "fuse", trial).stdout.splitlines()[1:]
            fused = [[float(cell) for cell in line.split(",")] for line in lines]
            streamed = serve_rotation(trial, len(fused))
            errors.append((rms_error(truth, streamed), rms_error(truth, fused)))
        served, direct = map(statistics.mean, zip(*errors))
        worst = max(pair[0] / pair[1] for pair in errors)
        report.row(f"rotation_vector over replay, {pattern.split('.')[0]}",
                   f"{served:.2f}° (fuse: {direct:.2f}°), worst trial {worst:.3f}x",
                   "at most 1.1x", worst <= 1.1)


def cpu_seconds(*command: object) -> float:
    """The least of five runs."""
    def once() -> float:
        with subprocess.Popen(command_line(*command), stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return float(usage.ru_utime + usage.ru_stime)

    return min(once() for _ in range(5))


def measure_reader(report: Report) -> None:
    rows = 300_000
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("t,ax,ay,az,gx,gy,gz,mx,my,mz\n")
        for i in range(rows):
            file.write(f"{i / 200:.3f}" + f",{9 * math.sin(i / 17):.4f}" * 9 + "\n")
        file.flush()
        ours = cpu_seconds("handset", "sensors", "steps", file.name)
        awk = cpu_seconds("awk", "-F,", "{ for (i = 1; i <= NF; i++) sum += $i }", file.name)
    report.row("reading and counting, 10 columns",
               f"{rows / ours / 1e6:.1f}M rows/s, {awk / ours:.1f}x awk summing the cells")


def main() -> int:
    report = Report("Steps and virtual sensors")
    if MOTION.is_dir():
        measure_steps(report)
        measure_gaits(report)
        measure_variations(report)
        measure_service(report)
    else:
        report.skip("real recordings", f"there is no {MOTION}; set HANDSET_DATA")
    measure_travel(report)
    measure_reader(report)
    return report.status()


if __name__ == "__main__":
    sys.exit(main())
