"""handset-akmd and the hub's source, over the simulated chip."""

import re
import resource
import signal
import stat
import time

import pytest

from rigs.harness import BUILD, run, run_json, wait_for
from rigs.simulated_akm8976 import POWER_DOWN, Chip

FIELD_DAC, ACCELERATION_DAC = 0xE5, 0xEB
FACE_UP = pytest.approx([0, -720, 0], abs=20)  # a sample's count is 16


@pytest.fixture
def chip(spawn, tmp):
    return Chip(spawn, tmp)


@pytest.fixture
def akmd(chip):
    daemon = chip.start_akmd()
    yield daemon
    assert daemon.stop() == 0


def test_it_repeats_the_trace_of_a_real_phone(data, chip):
    chip.check_trace(data)


def test_first_run_writes_the_file_that_the_vendors_daemon_writes(data, chip):
    chip.load_trace(data)
    chip.do("eeprom 0x49 90 30 90 03 07 8A 82 7E 81", "delay 30000", "client compass")
    chip.start_akmd()
    wait_for(chip.settings.exists, "the settings")
    assert chip.settings.read_text() == data("akm8976/akmd_set.firstrun.txt").read_text()


def test_from_nothing_with_a_clipping_magnet(chip, akmd):
    chip.do("noise 0.4", "magnet 410 -260 -700", "client compass")
    report = chip.report()
    assert report[6:9] == FACE_UP
    assert report[4] == 0
    assert ("GET_CALI_DATA", "", "", "0") in chip.calls()
    akmd.wait_for_log("out of range")
    chip.calibrate()
    for pose in (0, 0, 0), (75, 0, 0), (160, 30, 0), (250, 0, -40), (330, 0, 0):
        assert chip.heading_error(*pose) <= 5

    chip.close_client()
    assert stat.S_IMODE(chip.settings.stat().st_mode) == 0o600
    assert akmd.stop() == 0
    chip.start_akmd()
    chip.do("pose 120 0 0", "client compass")
    assert chip.report()[4] == 3
    assert chip.heading_error(120) <= 5


def test_each_slider_position_has_its_calibration(chip, akmd):
    chip.do("magnet 30 -20 10", "slider open", "magnet -40 35 -30", "client compass")
    chip.report()
    chip.calibrate()
    chip.do("pose 0 0 0", "slider closed")
    assert chip.report()[4] == 0
    chip.calibrate()
    assert chip.heading_error(200) <= 5
    chip.do("slider open")
    assert chip.report()[4] == 3
    assert chip.heading_error(200) <= 5


def test_a_passing_magnet_costs_nothing_and_tilt_stays_live(chip, akmd):
    chip.do("client compass")
    chip.report()
    chip.calibrate()
    chip.do("pose 0 0 0")
    before = chip.report()
    chip.close_client()
    chip.do(*["frame 00 88 ff8080 ad8080"] * 9)
    start = len(chip.arguments("SET_YPR"))
    chip.do("client compass")
    chip.report(lambda report: report[4] == 3)
    reports = chip.arguments("SET_YPR")[start:start + 9]
    assert [report[4] for report in reports] == [0] * 8 + [3]
    assert [report[6] > 500 for report in reports] == [True] * 8 + [False]
    assert reports[8][9:] == pytest.approx(before[9:], abs=16)
    assert {tuple(codes) for codes in chip.writes(FIELD_DAC)} == {(0, 0, 0)}


def test_accuracy_falls_with_a_disturbance_and_recovers_at_rest(chip, akmd):
    chip.do("client compass")
    chip.report()
    chip.calibrate()
    chip.do("pose 0 0 0", "magnet 0 0 -40")
    chip.report(lambda report: report[4] < 2, "a lower accuracy")
    chip.do("magnet 0 0 0")
    chip.report(lambda report: report[4] == 3, "the accuracy to recover")
    assert chip.heading_error(0) <= 5


def test_drift_with_temperature_is_taken_out(chip, akmd):
    chip.do("client compass")
    assert chip.report()[3] == 25
    for celsius in -20, 75:
        writes = len(chip.writes(ACCELERATION_DAC))
        chip.do(f"temperature {celsius}")
        report = chip.report()
        assert report[3] == celsius
        assert report[6:9] == FACE_UP
        assert len(chip.writes(ACCELERATION_DAC)) == writes + 1


def test_a_first_run_on_its_face_is_warned_of_and_can_be_repeated(chip, akmd):
    chip.do("pose 0 0 180", "client compass")
    akmd.wait_for_log("does not seem to lie face up")
    chip.close_client()
    chip.settings.unlink()
    chip.do("pose 0 0 0", "client compass")
    assert chip.report()[6:9] == FACE_UP


def test_it_sleeps_while_closed(chip, akmd):
    chip.do("client compass")
    chip.report()
    chip.close_client()
    calls, saved = chip.calls(), chip.settings.stat().st_mtime_ns
    assert calls[-2][:2] == POWER_DOWN
    wake_ups = akmd.wake_ups()
    time.sleep(0.5)
    assert akmd.wake_ups() <= wake_ups + 1  # it may not have been asleep yet
    assert chip.calls() == calls
    chip.do("client compass")
    chip.report()
    chip.close_client()
    assert chip.settings.stat().st_mtime_ns == saved


def test_pedometer(chip, akmd):
    chip.do("client pedometer")
    wait_for(lambda: [1] in chip.arguments("SET_MODE"), "the pedometer's mode")
    chip.do("steps 1234", "fault 1")
    wait_for(lambda: [1234] in chip.arguments("SET_STEP_CNT"), "the count")
    assert not chip.arguments("SET_YPR")
    assert akmd.stop() == 0
    assert chip.calls()[-1][:2] == POWER_DOWN


@pytest.mark.parametrize("fault", ["fault 1", "fault 6", "silent 2", "wedge"])
def test_recovery(chip, akmd, fault):
    chip.do("client compass")
    chip.report()
    chip.do(fault)
    akmd.wait_for_log("the AKM8976A failed")
    chip.report()
    for report in chip.arguments("SET_YPR"):
        assert report[6:9] == FACE_UP


def test_it_goes_on_after_the_driver_gave_up(chip, akmd):
    chip.do("silent 10")
    # Each new client brings a new attempt without the growing pause.
    while sum(call[3] == "1" for call in chip.calls()) < 7:
        closes = len(chip.arguments("GET_CLOSE_STATUS"))
        chip.do("delay 30000", "client compass")
        wait_for(lambda: len(chip.arguments("GET_CLOSE_STATUS")) > closes, "an attempt")
        chip.close_client()
    chip.do("delay 0", "client compass")
    assert chip.report()[6:9] == FACE_UP
    assert sum(call[3] == "1" for call in chip.calls()) == 10
    chip.close_client()


def test_unknown_keys_are_kept(chip):
    chip.settings.write_text("//-----Int16-----//\nFUTURE=7\n//-----String-----//\nOWNER=a b\n")
    chip.start_akmd()
    chip.do("client compass")
    chip.report()
    text = chip.settings.read_text()
    assert text.endswith("FUTURE=7\n//-----String-----//\nOWNER=a b\n")
    assert "TTBL07_SENS.x=712\n" in text


def test_a_damaged_file_is_named_and_left_alone(chip):
    chip.settings.write_text("HOF.x=1\nHOF.y=many\n")
    daemon = chip.start_akmd()
    chip.do("client compass")
    assert chip.report()[6:9] == FACE_UP
    chip.close_client()
    chip.do("pose 0 0 180", "client compass")
    assert chip.report()[7] == pytest.approx(720, abs=30)
    assert daemon.stop() == 0
    assert "akmd_set.txt:2: HOF.y must be a whole number" in daemon.log()
    assert chip.settings.read_text() == "HOF.x=1\nHOF.y=many\n"


def test_calibration_that_cannot_be_saved_is_kept_in_memory(chip, tmp):
    chip.settings = tmp / "missing" / "akmd_set.txt"
    daemon = chip.start_akmd()
    chip.do("client compass")
    chip.report()
    chip.close_client()
    chip.do("pose 0 0 180", "client compass")
    assert chip.report()[7] == pytest.approx(720, abs=30)
    assert "cannot save the calibration" in daemon.log()


OLD_SETTINGS = "//-----Int16-----//\nHOF.x=170\n//-----String-----//\nOWNER=a b\n"


def start_with_little_room(chip, **options):
    """A daemon whose first save gets no further than 2,000 of its 3,000 bytes."""
    chip.settings.write_text(OLD_SETTINGS)
    daemon = chip.start_akmd(**options)
    resource.prlimit(daemon.pid, resource.RLIMIT_CORE, (0, 0))
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (2000, resource.RLIM_INFINITY))
    chip.do("client compass")
    return daemon


def assert_saved_whole(chip):
    text = chip.settings.read_text()
    assert "HOF.x=170\n" in text and "TTBL12_TEMPLEVEL=" in text and text.endswith("OWNER=a b\n")
    assert list(chip.tmp.glob("akmd_set*")) == [chip.settings]


def test_being_killed_in_the_middle_of_a_save(chip):
    # Like SIGKILL, the limit's signal lets no code run, and it comes at a known byte.
    assert start_with_little_room(chip).popen.wait(30) == -signal.SIGXFSZ
    assert chip.settings.with_suffix(".txt.new").stat().st_size == 2000
    assert chip.settings.read_text() == OLD_SETTINGS
    chip.start_akmd()
    assert chip.report()[6:9] == FACE_UP
    assert_saved_whole(chip)


def test_a_disk_that_fills_in_the_middle_of_a_save(chip):
    # Python ignores the limit's signal, and the daemon inherits that: its write fails instead.
    daemon = start_with_little_room(chip, restore_signals=False)
    daemon.wait_for_log("cannot save the calibration")
    assert chip.report()[6:9] == FACE_UP
    assert chip.settings.read_text() == OLD_SETTINGS
    assert list(chip.tmp.glob("akmd_set*")) == [chip.settings]
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert daemon.stop() == 0
    assert_saved_whole(chip)


def test_wrong_devices(tmp):
    assert "akm8976 driver" in run("handset-akmd", "--device", tmp / "none", status=1).stderr
    result = run("handset-akmd", "--device", "/dev/null", "--settings", tmp / "set", status=1)
    assert "not an AKM8976A's daemon node" in result.stderr


@pytest.mark.plain
def test_it_needs_only_the_c_library():
    needed = re.findall(r"NEEDED.*\[(\w+)", run("readelf", "-d", BUILD / "handset-akmd").stdout)
    assert set(needed) - {"libm", "ld"} == {"libc"}


def test_the_hubs_source(chip, spawn, tmp):
    (tmp / "state").mkdir()
    service = spawn("handset-sensord", "--socket", tmp / "sensors", "--source", "akm8976",
                    "--state-dir", tmp / "state", env=chip.environment)
    service.wait_for_log("ready")

    def read(sensor):
        return run_json("handset", "sensors", "--socket", tmp / "sensors", "stream", sensor,
                        "--rate", 50, "--count", 8)[-1]["values"]

    assert read("accelerometer") == pytest.approx([0, 0, 9.81], abs=0.3)
    chip.do("pose 90 30 0")
    assert read("accelerometer") == pytest.approx([0, 4.9, 8.5], abs=0.3)
    assert read("magnetic_field") == pytest.approx([-20, -22, -38.1], abs=1)
    assert read("orientation") == pytest.approx([90, -30, 0], abs=4)
    wait_for(lambda: chip.calls()[-1][:2] == POWER_DOWN, "the chip to be powered down")
    assert service.stop() == 0
    assert "TTBL07_SENS.x=712\n" in (tmp / "state" / "akmd_set.txt").read_text()
