"""`handset decode ssc` and `handset decode qmi`."""

import struct

import pytest

from rigs import ssc_wire as wire
from rigs.harness import run, run_json
from rigs.ssc_wire import LOOKUP_SUID, blob, fixed, floats, indication, integer

SUID = b"0123456789abcdef"
FOUND = indication(LOOKUP_SUID, [(768, 12, blob(1, b"proximity") + wire.suid_field(2, SUID))])


def decode(*datagrams, command=("ssc",)):
    return run_json("handset", "decode", *command, "-",
                    input="".join(datagram.hex() + "\n" for datagram in datagrams))


def escaped(datagram):
    return "".join(f"\\x{byte:02x}" for byte in datagram)


def test_real_captures(data):
    """Against the tests' own decoder, and against what the labels say of the content."""
    rows = [line.split() for line in data("ssc/captures.txt").read_text().splitlines()]
    rows = [row for row in rows if row[0] in ("qmi", "protobuf")]
    reports = run_json("handset", "decode", "ssc", "-", input="\n".join(map(" ".join, rows)))
    assert len(reports) == len(rows) == 9
    for (layer, label, digits), report in zip(rows, reports):
        datagram = bytes.fromhex(digits)
        if layer == "protobuf":
            datagram = wire.qmi(4, 0, 0x22, {2: wire.counted(datagram)})
        else:
            assert report["client"].to_bytes(8, "little") == wire.parse_qmi(datagram)[3][1]
        (expected,), (event,) = wire.parse_events(datagram), report["events"]
        words = label.split("-")
        assert (report["suid"], event["id"], event["ticks"], event["time_ns"]) == (
            expected.suid.hex(), expected.id, expected.ticks, expected.ticks * 625 // 12)
        if words[0] == "lookup":
            assert event["data_type"] == words[1].replace("emptytype", "")
            assert event["suids"] == [wire.parse_suid(suid).hex() for suid in expected.payload[2]]
            assert f"{len(event['suids'])}suids" == words[2]
        else:
            assert (event["values"], event["accuracy"]) == ([int(word) for word in words[1:]], 3)


def test_libsscs_requests(data):
    reports = run_json("handset", "decode", "ssc", data("ssc/libssc-requests.txt"))
    requests = [report["request"] for report in reports if "qrtr" not in report]
    assert (len(reports), len(requests)) == (36, 30)
    assert [each["data_type"] for each in requests[1::5]] == [
        "accel", "gyro", "mag", "ambient_light", "proximity", "rotv"]
    assert [each.get("rate_hz") for each in requests[3::5]] == [25, 25, 25, None, None, 25]


def test_payloads_are_named():
    table = {0: "chip", 2: "hall", 3: True, 6: [5.0], 11: [(-1.0, 1.0)], 24: (-1.0, 1.0), 1024: -3}
    configuration = fixed(1, "f", 10) + floats(3, [0, 32767], True) + blob(5, b"NORMAL\0")
    cases = [
        (128, wire.attributes(table), {"attributes": {
            "name": "chip", "data_type": "hall", "available": True, "rates_hz": [5],
            "ranges": [[-1, 1]], "range": [-1, 1], "attribute_1024": -3}}),
        (770, integer(1, 1) + integer(2, 3), {"name": "hall", "near": 1, "accuracy": 3}),
        (768, configuration, {"rate_hz": 10, "range": [0, 32767], "mode": "NORMAL"}),
        (1022, floats(1, [1, 2, 3]) + integer(4, 2), {"bias": [1, 2, 3], "accuracy": 2}),
        (1025, wire.sample(0.1, 2, packed=True), {"values": [0.1, 2], "accuracy": 3}),
        (130, integer(1, 4), {"error_name": "the stream is dead"}),
        (776, integer(1, 4), {"payload": "0804", "fields": [{"tag": 1, "integer": 4}]}),
    ]
    (report,) = decode(indication(SUID, [(id, 24, payload) for id, payload, _ in cases]))
    assert len(report["events"]) == len(cases)
    for event, (id, _, expected) in zip(report["events"], cases):
        assert event == event | expected | {"id": id, "time_ns": 1250}


def test_an_strace_log_names_sensors_from_its_lookups(tmp):
    near = indication(SUID, [(769, 24, integer(1, 1) + integer(2, 85) + integer(3, 3))])
    enable = wire.request(SUID, wire.ENABLE, batch_us=5000)
    address = '{sa_family=AF_IB, sa_data="' + escaped(bytes(18)) + '"}'
    (tmp / "log").write_bytes("\r\n".join([
        "strace: Process 7 attached",
        f'[pid  7] recvfrom(17, "{escaped(FOUND)}", 62024, MSG_DONTWAIT, {address}, [20]) = 90',
        f'[pid  8] sendto(17, "{escaped(enable)}", 50, 0, {address}, 20 <unfinished ...>',
        "[pid  7] recvfrom(17, 0x7f00, 62024, MSG_DONTWAIT, 0x7f10, [20]) = -1 EAGAIN (Try again)",
        f'[pid  7] <... recvfrom resumed>"{escaped(near)}", 62024, 0, NULL, NULL) = 60',
        "[pid  8] +++ exited with 0 +++"]).encode("utf-16"))
    _, request, report = run_json("handset", "decode", "ssc", tmp / "log")
    assert request["sensor"] == "proximity"
    assert request["request"] == {"id": 514, "name": "enable_on_change", "processor": 1,
                                  "wake_up": True, "batch_period_us": 5000}
    assert (report["events"][0]["near"], report["events"][0]["level"]) == (1, 85)
    assert "data_type: proximity" in run("handset", "decode", "ssc", escaped(FOUND)).stdout


def test_decode_qmi():
    response = wire.qmi(2, 7, 0x20, {2: struct.pack("<HH", 1, 94), 0x10: bytes([9] + [0] * 7)})
    events, bare, server = decode(FOUND, response, struct.pack("<5I", 4, 400, 1, 9, 17),
                                  command=["qmi"])
    assert events["service_name"] == "ssc" and events["events"][0]["data_type"] == "proximity"
    assert bare == {"kind": "response", "transaction": 7, "message": 32, "result": "failure",
                    "error": 94, "error_name": "unsupported",
                    "tlvs": [{"type": 2, "length": 4, "value": "01005e00"},
                             {"type": 16, "length": 8, "value": "0900000000000000"}]}
    assert server == server | {"qrtr": "new_server", "service": 400, "node": 9, "port": 17}
    assert decode(response, command=["qmi", "--service", "SSC"])[0]["client"] == 9
    assert "ssc" in run("handset", "decode", "qmi", "--service", "x", "00", status=2).stderr


def nested(depth):
    return (nested(depth - 1),) if depth else 1.0


@pytest.mark.parametrize("datagram, cause", [
    (FOUND[:-1], "truncated"),
    (FOUND[23:-1], "truncated"),
    (FOUND[:21] + b"\xff" + FOUND[22:], "not as long as it says"),
    (indication(SUID, [(1025, 0, b"\x0d\x00")]), "events is malformed"),
    (indication(SUID, [(128, 0, wire.attributes({11: nested(50)}))]), "events is malformed"),
    (wire.qmi(0, 1, 0x25, {}), "another service"),
], ids=range(6))
def test_malformed_input_is_explained(datagram, cause):
    result = run("handset", "decode", "ssc", datagram.hex(), status=1)
    assert cause in result.stderr and not result.stdout
