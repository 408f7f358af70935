"""handset-rild alone, with a vendor library of the tests' own."""

import os
import socket
import stat
import struct
import threading
import time

import pytest

from rigs.harness import BUILD, run, wait_for
from rigs.ril_client import E, FAILURE, R, UNSUPPORTED, WRONG_PASSWORD, Client, frame, pack

VENDOR = BUILD / "libtest-vendor-ril.so"
ECHO_INTS, ECHO_STRING = 35, 69


@pytest.fixture
def rild(spawn, tmp):
    daemon = spawn("handset-rild", "--socket", tmp / "rild", "-l", VENDOR, "--", "-d", "a b")
    daemon.wait_for_log("ready")
    yield daemon
    assert daemon.stop() == 0
    assert not (tmp / "rild").exists()


@pytest.fixture
def client(rild, tmp):
    with Client(tmp / "rild") as connection:
        yield connection


def command(client, name, number=0):
    return client.ask(R.RAW_STRINGS, [name, str(number)]).strings()[0]


def test_greeting_and_arguments(client):
    assert client.ask(R.BASEBAND).string() == f"{BUILD / 'handset-rild'}|-d|a b|"
    assert [(number, parcel.data) for number, parcel in client.events] == [
        (E.CONNECTED, pack([12])), (E.RADIO, pack(0))]


def test_frames_that_ofono_sends(client):
    client.pending = {35, 53}
    client.socket.sendall(bytes.fromhex("00000010 17000000 23000000 01000000 01000000"
                                        "00000010 18000000 35000000 01000000 31000000"))
    assert [(reply.error, reply.data) for reply in map(client.reply, (35, 53))] == [(0, b"")] * 2


def test_payloads_reach_the_library_and_return(client):
    strings = ["", None, "Grüße", "\U0001F600 日本"]
    assert client.ask(R.RAW_STRINGS, strings).strings() == strings
    assert client.ask(ECHO_INTS, [-5, 2**31 - 1]).ints() == [-5, 2**31 - 1]
    assert client.ask(ECHO_STRING, "語" * 4000).string() == "語" * 4000
    assert client.ask(R.RAW, 5, b"\0\1\2\3\4").data == pack(5, b"\0\1\2\3\4\0\0\0")
    reply = client.ask(R.SIM_IO, 176, 0x2FE2, "3f00", 1, 2, 3, "ab", None, "A0")
    assert reply.fields("iis") == [0x90, 1, "176 2fe2 3f00 1 2 3 ab - A0"]
    assert client.ask(R.PIN, ["0000", None], error=WRONG_PASSWORD).ints() == [2]


def test_a_request_may_arrive_a_byte_at_a_time(client):
    serial = client.expect_reply()
    for byte in frame(ECHO_STRING, serial, "slow"):
        client.socket.sendall(bytes([byte]))
        time.sleep(0.001)
    assert client.reply(serial).string() == "slow"


def test_malformed_requests_get_an_error(client, rild):
    for request, *items in [
        (R.POWER,), (R.POWER, 0), (R.POWER, 2, 1), (R.POWER, -7), (R.POWER, 2**31 - 1),
        (R.DTMF, 9, b"1\0"), (R.DTMF, "1\0;"), (R.DTMF, "\ud83d"), (R.DTMF, 1, b"1\0x\0"),
        (R.PIN, 2, "1234"), (R.PIN, [""] * 65), (R.DIAL, "123"), (R.SIM_IO, 176), (R.RAW, 9, 0),
        (0,), (-1,), (9999,), (ECHO_STRING, "x" * 50000),
    ]:
        assert client.ask(request, *items, error=FAILURE).data == b""
    client.ask(87, error=UNSUPPORTED)
    client.pending.add(0)
    client.socket.sendall(frame(R.POWER))
    assert client.reply(0).error == FAILURE
    assert command(client, "alive") == "alive"
    assert "request RADIO_POWER is malformed" in rild.log()


def test_a_stream_without_framing_is_dropped(client, rild, tmp):
    serial = client.expect_reply()
    client.socket.sendall(struct.pack("<I", 8) + pack(R.IMEI, serial))
    assert client.reply(serial).error == FAILURE
    with pytest.raises(ConnectionResetError):
        client.event(E.RING)
    assert "most significant first" in rild.log()
    with Client(tmp / "rild") as second:
        assert command(second, "alive") == "alive"


def test_faults_of_the_library_do_not_reach_the_client(client, rild):
    assert client.ask(R.SIM_STATUS, error=-1).data == b""
    assert client.ask(R.IMEI, error=-1).data == b""
    assert command(client, "twice") == "first"
    assert command(client, "acknowledge") == "acknowledge"
    command(client, "bad events")
    assert [number for number, _ in client.events] == [E.CONNECTED, E.RADIO]
    for text in "GET_SIM_STATUS has a size", "GET_IMEI is too long", "twice", "event 4242":
        assert text in rild.log()


def test_timed_calls_run_on_the_thread_of_the_requests(client):
    start = time.monotonic()
    assert command(client, "timer") == "same"
    assert time.monotonic() - start >= 0.05


def test_radio_states(client):
    command(client, "state", 1)
    assert client.radio == 1
    assert not client.take_event(E.SIM)
    command(client, "state", 4)  # "SIM ready", from a library of version 6
    assert client.radio == 10
    assert client.take_event(E.SIM)


def test_network_time_waits_for_a_client(rild, tmp):
    with Client(tmp / "rild") as first:
        first.socket.shutdown(socket.SHUT_RD)
        first.send(R.RAW_STRINGS, ["time", "0"])
        rild.wait_for_log("time sent")
    with Client(tmp / "rild") as second:
        event = second.event(E.TIME)
        assert event.string() == "24/02/29,12:00:00+04,0"
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - struct.unpack("<q", event.data)[0] / 1000
        assert 0 <= age < 60
    with Client(tmp / "rild") as third:
        command(third, "alive")
        assert not third.take_event(E.TIME)


def test_clients_take_turns_and_never_get_each_others_replies(client, rild, tmp):
    client.send(R.RAW_STRINGS, ["hold", "0"])
    command(client, "alive")
    with Client(tmp / "rild") as second:
        rild.wait_for_log("rild serves one client")
        assert not second.receive(0)
        client.close()
        assert command(second, "release") == "release"


def test_requests_under_way_are_limited(client):
    held = [client.send(R.RAW_STRINGS, ["hold", "0"]) for _ in range(511)]
    assert command(client, "release") == "release"
    assert {client.reply(serial).strings()[0] for serial in held} == {"held"}
    for _ in range(512):
        client.send(R.RAW_STRINGS, ["hold", "0"])
    client.ask(R.BASEBAND, error=FAILURE)


def test_a_flood_is_slowed_down_and_loses_nothing(client):
    serials = [client.expect_reply() for _ in range(5000)]
    flood = b"".join(frame(ECHO_STRING, serial, f"{serial:200}") for serial in serials)
    with client.socket.dup() as writer:
        writer.settimeout(60)
        sender = threading.Thread(target=writer.sendall, args=[flood])
        sender.start()
        sender.join(0.3)
        assert sender.is_alive(), "the daemon read on, although the client did not"
        assert [int(client.reply(serial).string()) for serial in serials] == serials
        sender.join()


def test_events_from_another_thread_keep_their_order(client):
    command(client, "flood", 100)  # less than the daemon holds for a client
    for number in range(100):
        assert command(client, "between") == "between"
        assert int(client.event(E.SMS).string()) == number


def test_a_client_that_never_reads_is_dropped(client, rild, tmp):
    client.send(R.RAW_STRINGS, ["flood", "2000"])
    rild.wait_for_log("bytes unread")
    wait_for(lambda: len(os.listdir(f"/proc/{rild.pid}/task")) == 1, "the end of the flood")
    with Client(tmp / "rild") as second:
        assert command(second, "alive") == "alive"


@pytest.mark.root
@pytest.mark.parametrize("user, served", [(1001, True), (1002, False)])
def test_peer_check(rild, tmp, user, served):
    status = (tmp / "rild").stat()
    assert (status.st_gid, stat.S_IMODE(status.st_mode)) == (1001, 0o660)
    tmp.chmod(0o755)
    script = ("import socket, sys; s = socket.socket(socket.AF_UNIX); s.connect(sys.argv[1]);"
              "print(len(s.recv(4)))")
    result = run("/usr/bin/python3", "-c", script, tmp / "rild", user=user, group=1001, cwd="/")
    assert int(result.stdout) == (4 if served else 0)
    assert ("its user 1002 is neither root nor user 1001" in rild.log()) != served


@pytest.mark.root
def test_only_urgent_events_keep_the_phone_awake(spawn, tmp):
    if run("unshare", "--mount", "test", "-d", "/sys/power", status=None).returncode:
        pytest.skip("needs a mount namespace and /sys/power")
    lock = tmp / "power" / "wake_lock"
    lock.parent.mkdir()
    lock.touch()
    isolated = ["unshare", "--mount", "sh", "-ec", 'mount --bind "$0" /sys/power; exec "$@"']
    spawn(*isolated, lock.parent, BUILD / "handset-rild", "--socket", tmp / "rild", "-l",
          VENDOR).wait_for_log("ready")
    with Client(tmp / "rild") as client:
        command(client, "time")
        client.event(E.TIME)
        assert lock.read_text() == ""
        command(client, "flood", 1)
        client.event(E.SMS)
        assert lock.read_text() == "handset-rild 6000000000"


@pytest.mark.parametrize("arguments, status, message", [
    ([], 2, "name the vendor library with -l"),
    (["-l", "/nonexistent.so"], 1, "cannot load the vendor library: /nonexistent.so"),
    (["-l", "libm.so.6"], 1, "it has no RIL_Init"),
    (["-l", VENDOR, "--", "--fail"], 1, "refused to start"),
    (["-l", VENDOR, "--", "--version", "4"], 1, "RIL version 4; the oldest supported is 6"),
])
def test_failure_to_start(tmp, arguments, status, message):
    result = run("handset-rild", "--socket", tmp / "rild", *arguments, status=status)
    assert message in result.stderr
    assert not (tmp / "rild").exists()


def test_a_second_daemon_leaves_the_first_alone(rild, tmp):
    result = run("handset-rild", "--socket", tmp / "rild", "-l", VENDOR, status=1)
    assert "in use" in result.stderr
    with Client(tmp / "rild") as client:
        assert command(client, "alive") == "alive"
