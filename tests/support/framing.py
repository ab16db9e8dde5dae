"""Writes ZIP and tar containers field by field, so that a test can set any of them."""

import struct
import zlib
from dataclasses import dataclass, field

MODE_FILE = 0o100644 << 16


def extra(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def unicode_path(name, stored):
    return extra(0x7075, struct.pack("<BI", 1, zlib.crc32(stored)) + name)


def unix_mode(mode):
    """ASi's field, from which unzip takes a file's type."""
    body = struct.pack("<HIHH", mode, 0, 0, 0)
    return extra(0x756E, struct.pack("<I", zlib.crc32(body)) + body)


def libarchive_mode(mode):
    """The field from which a streaming bsdtar takes a file's type."""
    return extra(0x6C78, struct.pack("<BHI", 5, 0x31E, mode << 16))


@dataclass
class ZipEntry:
    """`local` and `central` replace fields of one header alone."""

    name: bytes
    data: bytes
    both: dict = field(default_factory=dict)
    local: dict = field(default_factory=dict)
    central: dict = field(default_factory=dict)
    deflate: bool = False
    descriptor: str = ""  # its struct format after the magic number, such as "<III"
    after: bytes = b""

    def stored(self):
        return zlib.compress(self.data, wbits=-15) if self.deflate else self.data

    def fields(self, changes):
        flags = (0 if self.name.isascii() else 0x800) | (8 if self.descriptor else 0)
        usual = {"name": self.name, "version": 20, "flags": flags, "method": 8 * self.deflate}
        usual |= {
            "crc": zlib.crc32(self.data),
            "stored": len(self.stored()),
            "size": len(self.data),
        }
        usual |= {"time": 0, "date": 33, "extra": b"", "comment": b"", "disk": 0, "internal": 0}
        return usual | {"made_by": 0x31E, "attributes": MODE_FILE} | self.both | changes


def common_fields(f):
    numbers = [f[key] for key in ("version", "flags", "method", "time", "date", "crc", "stored")]
    return struct.pack("<5H3I2H", *numbers, f["size"], len(f["name"]), len(f["extra"]))


def zip_of(entries, *, comment=b"", zip64=None):
    """`zip64`, unless None, asks for ZIP64 end records and gives the bytes that extend them."""
    body = directory = b""
    for entry in entries:
        f = entry.fields({"offset": len(body)} | entry.central)
        tail = (len(f["comment"]), f["disk"], f["internal"], f["attributes"], f["offset"])
        directory += b"PK\1\2" + struct.pack("<H", f["made_by"]) + common_fields(f)
        directory += struct.pack("<3H2I", *tail) + f["name"] + f["extra"] + f["comment"]
        f = entry.fields(entry.local)
        body += b"PK\3\4" + common_fields(f) + f["name"] + f["extra"] + entry.stored()
        if entry.descriptor:
            sums = (zlib.crc32(entry.data), len(entry.stored()), len(entry.data))
            body += b"PK\7\10" + struct.pack(entry.descriptor, *sums)
        body += entry.after
    place = (len(entries), len(entries), len(directory), len(body))
    end = b""
    if zip64 is not None:
        end = b"PK\6\6" + struct.pack("<Q2H2I4Q", 44 + len(zip64), 45, 45, 0, 0, *place) + zip64
        end += b"PK\6\7" + struct.pack("<IQI", 0, len(body + directory), 1)
    end += b"PK\5\6" + struct.pack("<4H2IH", 0, 0, *place, len(comment)) + comment
    return body + directory + end


TAR_FIELDS = {"name": 100, "mode": 8, "uid": 8, "gid": 8, "size": 12, "time": 12, "sum": 8}
TAR_FIELDS |= {"type": 1, "link": 100, "magic": 8, "user": 32, "group": 32, "major": 8, "minor": 8}
TAR_FIELDS |= {"prefix": 155, "spare": 12}
POSIX, GNU, V7 = b"ustar\x0000", b"ustar  \0", b""


def tar_record(name, data=b"", /, padding=b"\0", **fields):
    """A header and its data. The checksum is always right."""
    usual = {"name": name, "mode": b"0000644", "uid": b"0000000", "gid": b"0000000", "type": b"0"}
    usual |= {"size": b"%011o" % len(data), "time": b"0" * 11, "magic": POSIX}
    fields = usual | fields | {"sum": b" " * 8}
    head = b"".join(fields.get(key, b"")[:n].ljust(n, b"\0") for key, n in TAR_FIELDS.items())
    head = head[:148] + b"%06o\0 " % sum(head) + head[156:]
    return head + data + padding * (-len(data) % 512)


def pax(*pairs, **fields):
    """A pax header of (key, value) pairs."""
    records = b""
    for key, value in pairs:
        line = b" %s=%s\n" % (key, value)
        length = next(n for n in range(len(line), len(line) + 9) if len(line) + len(str(n)) == n)
        records += b"%d" % length + line
    return tar_record(b"PaxHeader", records, **{"type": b"x"} | fields)


def long_name(name, **fields):
    return tar_record(b"././@LongLink", name + b"\0", **{"type": b"L", "magic": GNU} | fields)


TAR_END = bytes(1024)
