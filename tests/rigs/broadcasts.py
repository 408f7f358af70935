"""Cell broadcasts of our own making (3GPP TS 23.041), and the real ones where they are at hand."""

import struct

GET_IDS, SET_IDS, ACTIVATE, BROADCAST = 89, 90, 91, 1021
WARNING_IDS = ["4352-4359", "4370-4399"]


def packed(text):
    """For the characters that the GSM alphabet shares with ASCII."""
    value = sum(ord(letter) << 7 * place for place, letter in enumerate(text))
    return value.to_bytes((7 * len(text) + 7) // 8, "little")


def page(text, serial=0x4000, topic=4370, number=1, total=1, coding=0x01, short=False):
    if coding & 0x40:
        content = (text if short else text.ljust(41, "\r")).encode("utf-16-be")
    else:
        content = packed(text if short else text.ljust(93, "\r"))
    return struct.pack(">HHBB", serial, topic, coding, number << 4 | total) + content


def umts_message(texts, serial=0x4000, topic=4370):
    pages = (packed(text).ljust(82, b"\xAA") + bytes([len(packed(text))]) for text in texts)
    return struct.pack(">BHHBB", 1, topic, serial, 0x01, len(texts)) + b"".join(pages)


def primary_notice(kind=1):
    return struct.pack(">HHH", 0x7000, 4352 + kind, kind << 9 | 0x180) + bytes(50)


def set_ids(client, *ranges):
    fields = (field for first, last in ranges for field in (first, last, 0, 255, 1))
    client.ask(SET_IDS, len(ranges), *fields)


def page_in(event):
    return event.take(event.int())


def real_pages(data):
    header, *lines = data("modem/cbs.tsv").read_text().splitlines()
    rows = [dict(zip(header.split("\t"), line.split("\t"))) for line in lines]
    return [row | {"text": row["text"].replace("\\n", "\n")} for row in rows]


def real_warnings(data):
    """Those of several pages that are complete, each as its rows."""
    messages = {}
    for row in real_pages(data):
        messages.setdefault(row["message"], []).append(row)
    return [rows for rows in messages.values() if len(rows) == int(rows[0]["pages"]) > 1]
