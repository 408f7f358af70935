"""`handset sensors steps`."""

import csv
import gzip

import pytest

from rigs.harness import run, run_json
from rigs.moving_phone import MovingPhone
from rigs.travel import as_csv, climb, cycle, ride, run_with_swinging_arm


def count(path):
    return int(run("handset", "sensors", "steps", path).stdout)


@pytest.fixture
def walk(tmp):
    return MovingPhone().rest(1).walk(60).rest(2).save(tmp / "walk.csv", columns=4)


def test_every_form_of_input_and_output_has_the_count(walk, tmp):
    steps = count(walk)
    assert 59 <= steps <= 62
    assert run_json("handset", "sensors", "steps", walk) == [{"steps": steps}]

    spreadsheet = walk.read_text().upper().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    packed = gzip.compress(spreadsheet.encode("utf-16"))
    result = run("handset", "sensors", "steps", "-", input=packed, text=False)
    assert (result.stdout, result.stderr) == (b"%d\n" % steps, b"")


def test_a_bad_cell_gives_its_line_and_no_count(walk):
    lines = walk.read_text().splitlines()
    lines[999] = "19.96,0,zero,9.8"
    result = run("handset", "sensors", "steps", "-", input="\n".join(lines), status=1)
    assert result.stdout == ""
    assert "standard input, line 1000: column 'ay': 'zero' is not a number" in result.stderr


@pytest.mark.parametrize("rows, warning", [
    ([], "no accelerometer samples"),
    ([f"{i * 20},0,0,9.8" for i in range(50)], "is t in seconds?"),
    ([f"{i / 50},0,0,1" for i in range(50)], "in m/s²"),
])
def test_wrong_units_do_not_pass_for_stillness(rows, warning):
    result = run("handset", "sensors", "steps", "-", input="\n".join(["t,ax,ay,az", *rows]))
    assert result.stdout == "0\n"
    assert warning in result.stderr


def test_real_walks_are_counted_within_one_percent(data):
    with open(data("motion/steps/index.tsv")) as index:
        walks = list(csv.DictReader(index, delimiter="\t"))
    errors = [abs(count(data("motion/steps") / walk["file"]) / int(walk["true_steps"]) - 1)
              for walk in walks]
    assert sum(errors) / len(errors) <= 0.01


@pytest.mark.parametrize("gait, limit", [("jog", 0.05), ("stairs", 0.1), ("hand", 0.1),
                                         ("walk", 0.025)])
def test_real_gaits_are_counted(data, gait, limit):
    errors = [abs(count(path) / int(path.name.split(".")[1]) - 1)
              for path in data(f"motion/wide/steps-{gait}").glob("*.csv.gz")]
    assert sum(errors) / len(errors) <= limit
    assert max(errors) < 0.25


def count_rows(rows):
    return int(run("handset", "sensors", "steps", "-", input=as_csv(rows)).stdout)


def test_a_swinging_arm_and_slow_stairs_are_counted():
    assert 97 <= count_rows(run_with_swinging_arm(100)) <= 101
    assert 77 <= count_rows(climb(80)) <= 81


@pytest.mark.parametrize("journey", [cycle, ride])
def test_travelling_is_not_counted(journey):
    assert [count_rows(journey(seed)) for seed in range(12)] == [0] * 12


def test_real_pacing_with_the_phone_in_front_is_counted(data):
    # There is no true count. The crests of the band-passed acceleration give 119 to 141.
    assert 95 <= count(data("motion/phone_nexus5_texting_g.csv.gz")) <= 141


@pytest.mark.parametrize("pattern", ["broad_*.csv.gz", "magcal/*.csv.gz"])
def test_real_handling_has_no_steps(data, pattern):
    assert {count(path) for path in data("motion").glob(pattern)} == {0}
