"""Calibration files as version 0.1 wrote them."""

import re
from pathlib import Path

IDENTITY = "1 0 0 0 1 0 0 0 1"


def fnv1a(text: str) -> int:
    value = 2166136261
    for byte in text.encode():
        value = (value ^ byte) * 16777619 % 2**32
    return value


def store_calibration(directory: Path, sensor_id: str, lines: str) -> None:
    text = f"handset calibration 1\nsensor {sensor_id}\nmount_matrix {IDENTITY}\n{lines}"
    name = f"{re.sub('[^a-zA-Z0-9]', '-', sensor_id)}-{fnv1a(sensor_id):08x}.calibration"
    directory.mkdir(exist_ok=True)
    (directory / name).write_text(f"{text}check {fnv1a(text):08x}\n")


def store_hard_iron(directory: Path, sensor_id: str, microtesla: tuple[float, ...]) -> None:
    lines = f"hard_iron {' '.join(map(str, microtesla))}\nsoft_iron {IDENTITY}\n"
    store_calibration(directory, sensor_id, lines)
