"""handset decode sms"""

import re

from rigs.harness import run, run_json

HELLO = "0001000B915155550501F0000005E8329BFD06"
NUMBERS = ("mr", "pid", "dcs", "status")
TEXTS = ("type", "smsc", "address", "encoding", "time", "discharge", "concat", "ports", "text")
ESCAPES = {"r": "\r", "n": "\n", "t": "\t", "\\": "\\"}


def test_real_messages(data):
    header, *lines = data("modem/sms.tsv").read_text().splitlines()
    rows = [dict(zip(header.split("\t"), line.split("\t"))) for line in lines]
    decoded = run_json("handset", "decode", "sms", "-", input="\n".join(r["pdu"] for r in rows))
    assert len(decoded) == len(rows) > 0
    for row, fields in zip(rows, decoded):
        row["text"] = re.sub(r"\\(.)", lambda match: ESCAPES[match[1]], row["text"])
        expected = {key: int(row[key]) for key in NUMBERS if row[key]}
        expected |= {key: row[key] for key in TEXTS if row[key]}
        fields.pop("class", None)
        assert fields == expected, row["id"]


def test_submission():
    assert run_json("handset", "decode", "sms", HELLO.lower()) == [
        {
            "type": "submit",
            "address": "+15555550100",
            "mr": 0,
            "pid": 0,
            "dcs": 0,
            "encoding": "gsm7",
            "text": "hello",
        }
    ]


def test_missing_centre_field_is_named():
    assert "--no-smsc" in run("handset", "decode", "sms", HELLO[2:], status=1).stderr
    assert run_json("handset", "decode", "sms", "--no-smsc", HELLO[2:])[0]["text"] == "hello"


def test_cut_message_is_refused():
    assert "cut short" in run("handset", "decode", "sms", HELLO[:-2], status=1).stderr
