"""Alters the framing of a signed pack at random. Whenever we call it good, unzip, bsdtar, GNU tar
and Python must see the signed names, types and bytes. Bundles are compared with unsquashfs.

GTPACK_DIFFERENTIAL_SECONDS=3600 runs each test for that long, on seeds that start at the time."""

import itertools
import os
import random
import shutil
import struct
import time
import zipfile

import pytest

import framing
import readers
import zstd_form
from framing import GNU, POSIX, V7, ZipEntry, extra, long_name, pax, tar_record, unicode_path
from harness import SANITIZED, write_files
from images import golden_tree, squash

SECONDS = int(os.environ.get("GTPACK_DIFFERENTIAL_SECONDS", "0"))
ROUNDS = 60 if SANITIZED else 150
LONG = "assets/" + "d" * 60 + "/" + "n" * 60
FILES = {"assets/a.txt": "first", "assets/b.txt": "second" * 200, "assets/é": "", LONG: "long"}


def seeds():
    if not SECONDS:
        return range(ROUNDS)
    start = int(time.time())
    return itertools.takewhile(
        lambda _: time.time() < start + SECONDS, itertools.count(start * 1000)
    )


def flip_bytes(rng, content, start=0):
    content = bytearray(content)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(start, len(content))
        content[at] = rng.choice([0, 255, content[at] ^ 1 << rng.randrange(8), rng.randrange(256)])
    return bytes(content)


def some_extra(rng, entry, other):
    sizes = struct.pack("<QQ", len(entry.data), len(entry.stored()))
    field = rng.choice(
        [
            unicode_path(
                rng.choice([entry.name, other.name]), rng.choice([entry.name, other.name])
            ),
            rng.choice([framing.unix_mode, framing.libarchive_mode])(0o120777),
            extra(1, rng.choice([sizes, sizes[:8], sizes[8:], b"", sizes + bytes(8)])),
            extra(0x5455, bytes([rng.randrange(8)]) + rng.randbytes(4 * rng.randrange(4))),
            extra(0x000A, b"\0\0\0\0\1\0\x18\0" + rng.randbytes(24)),
            extra(0x7875, b"\1\4" + rng.randbytes(4) + b"\4" + rng.randbytes(4)),
            extra(
                rng.choice([0x5855, 0x7855, 0x4453, 0xCAFE]), rng.randbytes(4 * rng.randrange(4))
            ),
            extra(rng.randrange(65536), rng.randbytes(rng.randrange(20))),
        ]
    )
    return flip_bytes(rng, field) if rng.random() < 0.1 else field


def alter_zip_entry(rng, entry, other):
    header = rng.choice([entry.both, entry.both, entry.local, entry.central])
    usual = entry.fields(header)
    choices = {
        "extra": usual["extra"] + some_extra(rng, entry, other),
        "name": rng.choice(
            [other.name, entry.name + b"/", entry.name.replace("é".encode(), b"\x82")]
        ),
        "flags": usual["flags"] ^ 1 << rng.choice([1, 2, 3, 11, rng.randrange(16)]),
        "version": rng.choice([10, 45, 46, 63, 0x314, rng.randrange(65536)]),
        "made_by": rng.randrange(20) << 8 | rng.randrange(64),
        "attributes": rng.choice([0, usual["attributes"]]) ^ 1 << rng.randrange(32),
        "comment": rng.choice([b"words", rng.randbytes(9)]),
        **{key: rng.choice([0, 0xFFFFFFFF]) for key in ("crc", "size", "stored")},
        **{key: rng.randrange(65536) for key in ("time", "date", "internal")},
    }
    key = rng.choice([*choices, "extra", "extra", "extra", "attributes", "made_by"])
    header[key] = choices[key]


def altered_zip(rng, files):
    entries = [ZipEntry(name.encode(), data) for name, data in files.items()]
    rng.shuffle(entries)
    descriptors = rng.choice([[""], ["", "<III"], ["", "<III", "<IQQ"]])
    for entry in entries:
        entry.deflate = rng.random() < 0.4
        entry.descriptor = rng.choice(descriptors)
        if entry.descriptor == "<IQQ":
            entry.local = {"size": 0xFFFFFFFF, "stored": 0xFFFFFFFF, "extra": extra(1, bytes(16))}
    target = rng.choice(entries)
    for _ in range(rng.randint(1, 3)):
        alter_zip_entry(rng, target, rng.choice(entries))
    comment = rng.choice([b"", b"", b"words"])
    content = framing.zip_of(entries, comment=comment, zip64=rng.choice([None, None, b""]))
    return flip_bytes(rng, content, len(content) - 500) if rng.random() < 0.3 else content


def some_extension(rng, name, data, other):
    pairs = [
        (b"path", rng.choice([name, name, b"./" + name, name + b"/", other, b""])),
        (b"size", b"%d" % rng.choice([len(data), 0, 512])),
        (
            rng.choice([b"mtime", b"atime", b"uid"]),
            rng.choice([b"1", b"-1.5", b"1.", b"", b"9" * 11]),
        ),
        (
            rng.choice([b"comment", b"uname", b"hdrcharset"]),
            rng.choice([b"BINARY", b"\xff", b"\n"]),
        ),
        (rng.choice([b"linkpath", b"GNU.sparse.name", b"SCHILY.realsize", b"SCHILY.nlink"]), b"2"),
        (
            rng.choice([b"SCHILY.xattr.", b"LIBARCHIVE.xattr."]) + b"com.apple.macl",
            rng.randbytes(9),
        ),
    ]
    magic = rng.choice([POSIX, POSIX, GNU, V7])
    if rng.random() < 0.3:
        return long_name(rng.choice([name, name, other]), magic=magic)
    kind = rng.choice([b"x"] * 6 + [b"g", b"X", b"K"])
    return pax(*rng.choices(pairs, k=rng.randint(1, 3)), type=kind, magic=magic)


def some_tar_fields(rng, name, other):
    folder, _, leaf = name.rpartition(b"/")
    number = rng.choice(
        [b"", b" 17 ", b"\0" + b"7", b"\x80" + bytes(6) + b"\1", b"\xff" * 12, b"9"]
    )
    return rng.choice(
        [
            {"name": leaf, "prefix": folder},
            {"name": rng.choice([other, other + b"/", b"./" + name, b""])},
            {"prefix": b"other"},
            {"magic": rng.choice([GNU, V7, b"ustar\0\0\0"])},
            {"type": rng.choice([b"\0", b"\0", b"7", b"5", bytes([rng.randrange(256)])])},
            {"mode": b"%07o" % (1 << rng.randrange(17))},
            {rng.choice(["uid", "gid", "time", "major", "mode", "size"]): number},
            {rng.choice(list(framing.TAR_FIELDS)): rng.randbytes(rng.randrange(9))},
        ]
    )


def altered_tar(rng, files):
    names = [name.encode() for name in files]
    rng.shuffle(names)
    target, other, content = rng.choice(names), rng.choice(names), b""
    for name in names:
        data, fields = files[name.decode()], {}
        if len(name) > 100:
            content += rng.choice([long_name(name), pax((b"path", name))])
        if name == target:
            for _ in range(rng.choice([0, 1, 1, 2])):
                content += some_extension(rng, name, data, other)
            for _ in range(rng.randrange(3)):
                fields |= some_tar_fields(rng, name, other)
        content += tar_record(name, data, **fields)
        if rng.random() < 0.04:
            folder = rng.choice([b"assets/", b"./assets", b"./", b"new/", other])
            content += tar_record(folder, **{"type": b"5"} | some_tar_fields(rng, folder, other))
    return content + framing.TAR_END


def altered_zstd(rng, files):
    tar = altered_tar(rng, files) if rng.random() < 0.5 else zstd_form.tar(files)
    cut = rng.randrange(len(tar))
    frames = [zstd_form.zstd(part, "--no-check") for part in (tar[:cut], tar[cut:])]
    if rng.random() < 0.3:
        magic, hint = 0x184D2A50 + rng.randrange(2), len(frames[1]) + rng.randrange(2)
        frames.insert(1, struct.pack("<III", magic, 4, hint))
    if rng.random() < 0.3:
        frames[-1] = flip_bytes(rng, frames[-1][:7], 4) + frames[-1][7:]
    return b"".join(frames)


def in_ascii(view):
    """We warn of a name whose UTF-8 mark a reader may miss, so only other names must agree."""
    return sorted((name if name.isascii() else "", content) for name, content in view.items())


@pytest.fixture
def signed_files(pack, tmp_path):
    pack("new", "app")
    write_files(tmp_path / "app", FILES)
    pack("keygen", "--output", "key.pem")
    pack("build", "app", "--output", "good.gtpack", "--key", "key.pem")
    with zipfile.ZipFile(tmp_path / "good.gtpack") as good:
        return {name: good.read(name) for name in good.namelist()}


@pytest.mark.parametrize(
    ("container", "alter"), [("zip", altered_zip), ("tar", altered_tar), ("zstd", altered_zstd)]
)
def test_a_good_verdict_holds_for_other_readers(pack, tmp_path, signed_files, container, alter):
    path, verdicts = tmp_path / "altered.gtpack", []
    for seed in seeds():
        path.write_bytes(alter(random.Random(seed), signed_files))
        result = pack("verify", path, "--pubkey", "key.pub", code=None)
        assert result.returncode in (0, 1, 2), f"seed {seed}"
        verdicts.append(result.returncode == 0)
        spelt = in_ascii if "not marked as UTF-8" in result.stderr else dict
        for reader, view in readers.views(container, path).items() if verdicts[-1] else ():
            assert spelt(view) == spelt(signed_files), f"seed {seed}, {reader}"
    print(f"{container}: {sum(verdicts)} of {len(verdicts)} were good")
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.9


def test_unsquashfs_sees_the_files_that_we_unpack(bundle, tmp_path):
    """unsquashfs may stop at a table that we never read, but no file of its may differ."""
    tree = write_files(golden_tree("empty", tmp_path / "b"), FILES | {"assets/big": "big" * 3000})
    path = squash(tree, "-noI", "-b", "4096", "-all-time", "0", "-mkfs-time", "0")
    good, compared = path.read_bytes(), 0
    used, _, _, tables = struct.unpack_from("<4Q", good, 40)
    for seed in seeds():
        rng = random.Random(seed)
        start, end = rng.choice([(4, 96), (tables, used), (tables, used), (tables, used)])
        path.write_bytes(flip_bytes(rng, good[:end], start) + good[end:])
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        result = bundle("unbundle", path, "--out", "out", code=None)
        assert result.returncode in (0, 1, 2), f"seed {seed}"
        if result.returncode == 0:
            ours = readers.tree_of(tmp_path / "out")
            [theirs] = readers.views("squashfs", path).values()
            assert theirs.items() <= ours.items() or not theirs, f"seed {seed}"
            compared += theirs == ours
    print(f"squashfs: {compared} images were unpacked by both")
    assert compared > ROUNDS / 10
