"""handset-sensord's socket, as well-behaved and as hostile clients use it."""

import errno
import fcntl
import mmap
import os
import resource
import socket
import stat
import subprocess

import pytest

from rigs import sensor_service as protocol
from rigs.harness import BUILD, copy_for_others, run, wait_for
from rigs.sensor_service import NOBODY, Client, as_user, start_service

MS = 1_000_000
HOUR = 3_600_000 * MS


@pytest.fixture
def source(tmp):
    """A second at 1 kHz, and a proximity sensor that speaks only at the end of an hour."""
    rows = [f"{i / 1000},{i},0,9.8," for i in range(1000)]
    (tmp / "in.csv").write_text("\n".join(["t,ax,ay,az,proximity", *rows, "3600,,,,5"]))
    tmp.chmod(0o755)
    return f"--source=replay:{tmp / 'in.csv'}"


@pytest.fixture
def service(spawn, tmp, source):
    return start_service(spawn, tmp, source)


@pytest.fixture
def connect(service, tmp):
    return lambda **options: Client(tmp / "sensors", **options)


@pytest.fixture
def injector(connect):
    client = connect()
    assert client.call(protocol.INJECTION, value=1) == 0
    return client


@pytest.mark.root
def test_a_slow_client_loses_its_oldest_samples_and_delays_nobody(connect, injector):
    slow, prompt = connect(), connect()
    sensor = slow.find("accelerometer")
    for client in slow, prompt:
        client.call(protocol.SUBSCRIBE, sensor)
    seen = []
    for start in range(0, 6400, 128):
        injector.inject(sensor, range(start * MS, (start + 128) * MS, MS))
        seen += prompt.read()
        if start == 2560:
            slow.call(protocol.FLUSH, sensor)
    assert [event.time for event in seen] == list(range(0, 6400 * MS, MS))

    events = []
    while not events or events[-1].time != 6399 * MS:
        events += slow.read()
    samples = [event.time // MS for event in events if event.type > 0]
    dropped = sum(event.number() for event in events if event.type == protocol.DROPPED)
    assert dropped > 4000 and dropped + len(samples) == 6400
    assert samples[-1024:] == list(range(6400 - 1024, 6400))
    assert sum(event.type == protocol.FLUSHED for event in events) == 1
    assert f"dropped {dropped}" in slow.dump()


@pytest.mark.root
def test_only_root_may_inject_switch_privacy_or_pass_200_hz(connect, injector):
    with as_user(NOBODY):
        user = connect()
    sensor = user.find("accelerometer")
    assert user.call(protocol.INJECTION, value=1) == -errno.EPERM
    assert user.call(protocol.INJECT, payload=bytes(104)) == -errno.EPERM
    assert user.call(protocol.PRIVACY, value=1) == -errno.EPERM
    assert connect().call(protocol.INJECTION, value=1) == -errno.EBUSY

    user.call(protocol.SUBSCRIBE, sensor, MS)
    assert user.call(protocol.DIRECT_OPEN, channel=1, value=2000) == 0
    ring = mmap.mmap(user.descriptors[0], 2000 * 104, prot=mmap.PROT_READ)
    user.call(protocol.DIRECT_CONFIGURE, sensor, MS, channel=1)
    injector.inject(sensor, range(0, 1000 * MS, MS))
    user.call(protocol.FLUSH, sensor)
    assert len(user.read_until_flushed()) == 200
    assert max(event[3] for event in protocol.EVENT.iter_unpack(ring)) == 200
    assert "wall=" not in user.dump() and "wall=" in injector.dump()


@pytest.mark.root
def test_privacy_stops_the_hardware_and_survives_a_crash(spawn, tmp, source, service, connect):
    client = connect()
    client.call(protocol.SUBSCRIBE, client.find("accelerometer"))
    assert "running: 1" in client.dump()
    run("handset", "sensors", "--socket", tmp / "sensors", "privacy", "on")
    assert "running: 0" in client.dump()
    service.kill()

    start_service(spawn, tmp, source)
    assert (
        run("handset", "sensors", "--socket", tmp / "sensors", "privacy").stdout == "privacy: on\n"
    )
    assert connect().call(protocol.PRIVACY, value=0) == 0
    assert not (tmp / "state" / "privacy").exists()


@pytest.mark.root
def test_a_wake_up_event_holds_the_kernels_lock_until_acknowledged_or_silent(spawn, tmp, source):
    if subprocess.run(["unshare", "-m", "test", "-d", "/sys/power"]).returncode:
        pytest.skip("needs a mount namespace and /sys/power")
    power = tmp / "power"
    power.mkdir()
    lock, unlock = power / "wake_lock", power / "wake_unlock"
    lock.touch()
    unlock.touch()
    service = spawn(
        "unshare",
        "-m",
        "sh",
        "-c",
        'mount --bind "$0" /sys/power && exec "$@"',
        power,
        BUILD / "handset-sensord",
        "--socket",
        tmp / "sensors",
        "--state-dir",
        tmp,
        source,
    )
    service.wait_for_log("ready on")
    client = Client(tmp / "sensors")
    client.call(protocol.INJECTION, value=1)
    proximity, accelerometer = client.find("proximity"), client.find("accelerometer")
    client.call(protocol.SUBSCRIBE, accelerometer)
    client.inject(accelerometer, [1])
    assert client.read() and lock.read_text() == ""

    client.call(protocol.SUBSCRIBE, proximity)
    client.inject(proximity, [1, 2])
    assert len(client.read()) == 2 and lock.read_text() == "handset-sensord 6000000000"
    client.send(protocol.ACKNOWLEDGE, value=1)
    assert "wake lock: held" in client.dump() and unlock.read_text() == ""
    client.send(protocol.ACKNOWLEDGE, value=1)
    assert "wake lock: not held" in client.dump() and unlock.read_text() == "handset-sensord"

    unlock.write_text("")
    client.inject(proximity, [3])
    service.wait_for_log("did not acknowledge")
    wait_for(unlock.read_text, "the release")

    client.inject(proximity, [4])
    client.send(protocol.ACKNOWLEDGE, value=1)
    assert "wake lock: held" in client.dump(), "that was the late answer to the event before"
    client.send(protocol.ACKNOWLEDGE, value=1)
    assert "wake lock: not held" in client.dump()


def test_a_direct_channel_is_sealed(connect):
    client = connect()
    assert client.call(protocol.DIRECT_OPEN, channel=1, value=16) == 0
    fd = client.descriptors[0]
    assert fcntl.fcntl(fd, fcntl.F_GET_SEALS) & fcntl.F_SEAL_SEAL
    for attempt in (
        lambda: os.ftruncate(fd, 0),
        lambda: os.write(fd, b"x"),
        lambda: mmap.mmap(fd, 104),
    ):
        with pytest.raises(PermissionError):
            attempt()
    for channel, capacity in (1, 16), (0, 16), (9, 16), (2, 0), (2, 65537):
        assert client.call(protocol.DIRECT_OPEN, channel=channel, value=capacity) == -errno.EINVAL


@pytest.mark.parametrize(
    "packet",
    [
        b"\1\0",
        bytes(40000),
        protocol.REQUEST.pack(1, 0, 0, 0, 0, 1),
        protocol.REQUEST.pack(2, 0, 0, 0, 0, 0) + b"x",
    ],
    ids=["truncated", "oversized", "second greeting", "stray payload"],
)
def test_a_malformed_request_costs_only_its_own_connection(service, connect, packet):
    bystander, offender = connect(), connect()
    offender.control.send(packet)
    assert offender.events.recv(1) == b""
    service.wait_for_log("client fault")
    assert bystander.call(999) == -errno.EOPNOTSUPP
    assert bystander.call(protocol.LIST) > 0


def test_a_flood_that_never_reads_is_dropped_and_the_log_stays_short(service, connect):
    bystander = connect()
    flooder = connect()
    with pytest.raises((BrokenPipeError, ConnectionResetError)):
        for _ in range(100_000):
            flooder.send(protocol.LIST)
    for _ in range(50):
        connect(greet=False).control.send(b"x")
    assert bystander.call(protocol.LIST) > 0
    assert "does not read its replies" in service.log()
    assert service.log().count("client fault") < 12


def test_a_user_has_limits_on_connections_and_memory(tmp, connect):
    clients = [connect() for _ in range(256)]
    refused = run("handset", "sensors", "--socket", tmp / "sensors", "list", status=1)
    assert "too many connections" in refused.stderr
    results = [clients[0].call(protocol.DIRECT_OPEN, channel=n, value=65536) for n in range(1, 9)]
    assert results[:5] == [0] * 5 and results[-1] == -errno.EDQUOT
    sensor = clients[1].find("accelerometer")
    assert clients[1].call(protocol.SUBSCRIBE, sensor, 0, 10**15) == -errno.EDQUOT
    assert "running: 0" in clients[1].dump()
    assert clients[1].call(protocol.SUBSCRIBE, sensor, 50 * MS) == 0
    assert clients[1].call(protocol.SUBSCRIBE, sensor, 0, 10**15) == -errno.EDQUOT
    assert "active | period 50.0 ms | latency 0.0 ms" in clients[1].dump()


@pytest.fixture
def light(tmp):
    (tmp / "light.csv").write_text("t,light,pressure\n0,120,\n3600,,1000\n")
    return f"--source=replay:{tmp / 'light.csv'}"


def test_a_shorter_latency_applies_to_what_is_held_back(spawn, tmp, light):
    start_service(spawn, tmp, light)
    client = Client(tmp / "sensors")
    sensor = client.find("light")
    client.call(protocol.SUBSCRIBE, sensor, 0, HOUR)
    wait_for(lambda: "received 1 | sent 0" in client.dump())
    client.call(protocol.SUBSCRIBE, sensor)
    assert [event.value() for event in client.read(10)] == [120]


def test_a_service_does_not_hold_back_again_what_its_host_has(spawn, tmp, light):
    (tmp / "host").mkdir()
    start_service(spawn, tmp / "host", light)
    start_service(spawn, tmp, f"--source=socket:{tmp}/host/sensors")
    host, client, other = (
        Client(tmp / "host/sensors"),
        Client(tmp / "sensors"),
        Client(tmp / "sensors"),
    )
    client.call(protocol.SUBSCRIBE, client.find("light"), 0, HOUR)
    wait_for(lambda: "received 1 | sent 0" in host.dump())
    # A flush of any sensor makes the host send all that it holds for that connection.
    other.call(protocol.SUBSCRIBE, other.find("pressure"))
    other.call(protocol.FLUSH, other.find("pressure"))
    assert [event.value() for event in client.read(10)] == [120]


@pytest.mark.root
def test_an_empty_state_variable_counts_as_unset(spawn, tmp, source):
    os.chown(tmp, NOBODY, NOBODY)
    service = spawn(
        copy_for_others("handset-sensord", tmp),
        "--socket",
        tmp / "sensors",
        source,
        user=NOBODY,
        env=os.environ | {"HOME": str(tmp), "XDG_STATE_HOME": ""},
    )
    service.wait_for_log("ready on")
    assert Client(tmp / "sensors").call(protocol.PRIVACY, value=1) == 1
    assert (tmp / ".local/state/handset/privacy").exists()


def test_it_serves_on_after_running_out_of_descriptors(spawn, tmp, source):
    service = start_service(
        spawn, tmp, source, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (20, 20))
    )
    first = Client(tmp / "sensors")
    waiting = [Client(tmp / "sensors", greet=False) for _ in range(30)]
    service.wait_for_log("cannot accept a client")
    assert first.call(protocol.LIST) > 0
    before = service.descriptors()
    waiting.clear()
    wait_for(lambda: service.descriptors() < before - 3 and "connections: 1," in first.dump())
    assert Client(tmp / "sensors").call(protocol.LIST) > 0


@pytest.mark.plain
def test_a_thousand_clients_leave_memory_and_descriptors_flat(service, connect):
    watcher = connect()
    sensor = watcher.find("accelerometer")

    def come_and_go(times):
        for _ in range(times):
            client = connect()
            client.call(protocol.SUBSCRIBE, sensor, 0, 1000 * MS)
            client.call(protocol.DIRECT_OPEN, channel=1, value=64)
            os.close(client.descriptors[0])
        del client
        wait_for(lambda: "connections: 1," in watcher.dump())
        return service.descriptors(), service.status("RssAnon")

    descriptors, memory = come_and_go(300)
    after = come_and_go(1000)
    assert after[0] == descriptors and after[1] <= memory + 256
    assert "running: 0" in watcher.dump()


def test_the_socket_has_the_configured_mode_and_one_owner(spawn, tmp, source):
    (tmp / "conf").write_text("[service]\nsocket_mode = 0600\n")
    service = start_service(spawn, tmp, source, "--config", tmp / "conf")
    assert stat.S_IMODE((tmp / "sensors").stat().st_mode) == 0o600
    second = run(
        "handset-sensord", "--socket", tmp / "sensors", "--state-dir", tmp, source, status=1
    )
    assert "Stop the program that serves it" in second.stderr
    assert Client(tmp / "sensors").call(protocol.LIST) > 0
    assert service.stop() == 0 and not (tmp / "sensors").exists()


def test_a_service_manager_can_pass_the_socket(spawn, tmp, source):
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(str(tmp / "sensors"))
        listener.listen()
        spawn(
            "sh",
            "-c",
            'LISTEN_PID=$$ LISTEN_FDS=1 exec "$@" 3<&0',
            "sh",
            BUILD / "handset-sensord",
            "--socket",
            tmp / "unused",
            "--state-dir",
            tmp,
            source,
            stdin=listener,
        )
    assert Client(tmp / "sensors").find("accelerometer") > 0
    assert not (tmp / "unused").exists()
