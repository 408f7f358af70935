"""Builds KDZ and DZ files from the description of their format."""

import hashlib
import struct
import zlib

import zstandard

PACKERS = {"zlib": zlib.compress, "zstd": zstandard.compress}


def chunk(name, sector, data, method="zlib", lun=0, trim=0, old=False, file=None, **lies):
    """A header and its packed data. `lies` replace the size, md5, crc or packed data."""
    fields = {
        "size": len(data),
        "md5": hashlib.md5(data).digest(),
        "crc": zlib.crc32(data),
        "packed": PACKERS[method](data),
    } | lies
    header = struct.pack(
        "<I32s64sII16s",
        0x78951230,
        name.encode(),
        (file or f"{name}_{sector}.bin").encode(),
        fields["size"],
        len(fields["packed"]),
        fields["md5"],
    )
    if not old:
        header = (header + struct.pack("<4I", sector, trim, lun, fields["crc"])).ljust(512, b"\0")
    return header, fields["packed"]


def dz(chunks, method="zlib", ufs=False, old=False, count=None, model="LG-TEST"):
    header = bytearray(512)
    struct.pack_into("<4I32s128s", header, 0, 0x74189632, 2, not old, 0, model.encode(), b"TEST10a")
    struct.pack_into("<I", header, 0xC0, len(chunks) if count is None else count)
    if not old:
        header[0xC4:0xD4] = hashlib.md5(b"".join(each[0] for each in chunks)).digest()
        header[0xD5:0xD9] = method.encode()
        header[0x151] = ufs
    return bytes(header) + b"".join(b"".join(each) for each in chunks)


def kdz(firmware, version):
    size, magic = [(0x518, 0x50447932), (0x528, 0x80253134), (0x528, 0x25223824)][version - 1]
    record = struct.Struct("<256sII" if version == 1 else "<256sQQ")
    library = record.pack(b"LGUP_c.dll", 16, size)
    inner = record.pack(b"TEST10a.dz", len(firmware), size + 16)
    # Version 3 has the firmware behind the odd byte, where it is the hardest to find.
    records = library + library + b"\3" + inner if version == 3 else library + inner
    return (struct.pack("<II", size, magic) + records).ljust(size + 16, b"\0") + firmware


def signed(level, kind=0, hardware=0x9400E100310000, at=2000, size=32768):
    """Not a real image: an ELF mark, and the text that a real one has in its certificate."""
    text = b"01 %08X%08X SW_ID1\x22\x30 02 %016X HW_ID" % (level, kind, hardware)
    return (b"\x7fELF".ljust(at, b"\0") + text).ljust(size, b"\0")
