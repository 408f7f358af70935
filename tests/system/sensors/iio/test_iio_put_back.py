"""What a killed service left in sysfs is put back by the next."""

import pytest

from rigs.iio_chips import scan_elements, wait_for_file


def kill_while_running(bed, serve):
    chip = bed.accelerometer(sampling_frequency=1, sampling_frequency_available="1 50")
    service = serve()
    stream = service.stream("accelerometer", "--rate", 50)
    stream.wait(1)
    assert chip["sampling_frequency"] == "50"
    service.process.kill()
    stream.stop()
    return chip


def test_a_buffer_and_its_timer(bed, serve, tmp):
    channels = {f"accel_{axis}": (i, "le:s16/16>>0") for i, axis in enumerate("xyz")}
    files = scan_elements(**channels) | {"name": "chip", "trigger/current_trigger": ""}
    chip = bed.add(files | {"sampling_frequency": 1})
    chip.make_node()
    timer = bed.add({"name": "handset-0", "sampling_frequency": 100}, name="trigger0")
    before = chip.files(), timer.files()
    for _ in range(2):
        service = serve()
        assert (chip.files(), timer.files()) == before
        stream = service.stream("accelerometer", "--rate", 40)
        wait_for_file(chip, "buffer/enable", "1")
        assert (chip["sampling_frequency"], timer["sampling_frequency"]) == ("40", "40")
        service.process.kill()
        stream.stop()
    serve()
    assert (chip.files(), timer.files()) == before
    assert not list(tmp.glob("sensors.state/*.sysfs"))


def test_a_running_service_is_left_alone_and_leaves_nothing(bed, serve, tmp):
    chip = bed.accelerometer(sampling_frequency=1, sampling_frequency_available="1 50")
    first = serve()
    first.stream("accelerometer", "--rate", 50).wait(1)
    serve("--state-dir", tmp / "sensors.state", name="second")
    assert chip["sampling_frequency"] == "50"
    assert first.process.stop() == 0
    assert chip["sampling_frequency"] == "1"
    assert not list(tmp.glob("sensors.state/*.sysfs"))


@pytest.mark.parametrize(
    "old, new, rate, kept",
    [
        ("sysfs 1 ", "sysfs 1 another boot ", "50", False),
        ("sysfs 1 ", "sysfs 2 ", "50", True),
        ("\t1\n", "\t1", "50", False),
        ("\nsampling", "\n../iio:device0/name\twrong\nsampling", "1", False),
    ],
)
def test_a_journal_that_is_stale_later_or_damaged(bed, serve, tmp, old, new, rate, kept):
    chip = kill_while_running(bed, serve)
    journal = tmp / "sensors.state/iio:device0.sysfs"
    journal.write_text(journal.read_text().replace(old, new))
    serve()
    assert (chip["sampling_frequency"], chip["name"], journal.exists()) == (rate, "accel", kept)
