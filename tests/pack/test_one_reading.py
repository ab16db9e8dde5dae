"""A container that other readers could see otherwise is refused, and ordinary ones still open."""

import struct
import subprocess
import zlib

import cbor2
import pytest

import zstd_form
from framing import (
    GNU,
    TAR_END,
    V7,
    ZipEntry,
    extra,
    libarchive_mode,
    long_name,
    pax,
    tar_record,
    unicode_path,
    unix_mode,
    zip_of,
)
from handmade import manifest, sbom
from harness import write_files
from images import golden_tree, replace_once, squash

A, B = b"assets/a.txt", b"assets/b.txt"
LONG = "assets/" + "long-" * 30 + "/" + "name-" * 30
TIMES = extra(0x5455, b"\1\0\0\0\0")


def entries_of(files=None):
    entries = {
        "manifest.cbor": cbor2.dumps(manifest()),
        A.decode(): b"first",
        B.decode(): b"second",
    }
    entries |= files or {}
    return {name.encode(): data for name, data in (entries | {"sbom.cbor": sbom(entries)}).items()}


def zip_with(files=None, end=None, **of_a):
    entries = entries_of(files)
    return zip_of(
        [ZipEntry(n, d, **(of_a if n == A else {})) for n, d in entries.items()], **end or {}
    )


def tar_with(records, first=b""):
    """A tar in which `records` stand for the entry A."""
    rest = (records if name == A else tar_record(name, data) for name, data in entries_of().items())
    return first + b"".join(rest) + TAR_END


@pytest.fixture
def verify(pack, tmp_path):
    def run(content, *flags, code=1):
        (tmp_path / "p.gtpack").write_bytes(content)
        return pack("verify", "p.gtpack", *flags, code=code)

    return run


BAD_EXTRAS = {
    "a second alias": (unicode_path(A, A) + unicode_path(B, A), "twice"),
    "repeated times": (TIMES * 2, "twice"),
    "a type for unzip": (unix_mode(0o120777), "unknown extra field"),
    "a type for bsdtar": (libarchive_mode(0o120777), "unknown extra field"),
    "PKWARE's link target": (extra(0x000D, bytes(12) + B), "unknown extra field"),
    "padding": (bytes(4), "unknown extra field"),
    "stray bytes": (TIMES + b"\0", "stray bytes"),
    "a field cut short": (TIMES[:-1], "malformed"),
    "a field with a tail": (extra(0x5455, b"\1" + bytes(40)), "malformed"),
    "an alias of a later version": (extra(0x7075, b"\2" + unicode_path(A, A)[5:]), "malformed"),
    "an alias of another name": (unicode_path(A, B), "different name|disagrees"),
    "other wide sizes": (extra(1, struct.pack("<QQ", 3, 3)), "ZIP64|disagrees"),
}


@pytest.mark.parametrize("header", ["local", "central"])
@pytest.mark.parametrize("case", BAD_EXTRAS)
def test_an_extra_field_that_is_not_on_the_list(verify, case, header):
    fields, causes = BAD_EXTRAS[case]
    error = verify(zip_with(**{header: {"extra": fields}})).stderr
    assert any(cause in error for cause in causes.split("|"))


EARLY_END = b"data" + b"PK\7\10" + struct.pack("<III", zlib.crc32(b"data"), 4, 4) + b"more"
BAD_ZIPS = {
    "an alias unlike the stored name": (
        {"both": {"name": b"other\xff", "extra": unicode_path(A, b"other\xff")}},
        "different name",
    ),
    "an alias and a descriptor": (
        {"both": {"extra": unicode_path(A, A)}, "descriptor": "<III"},
        "unzip cannot read",
    ),
    "a local alias alone": ({"local": {"extra": unicode_path(A, A)}}, "disagrees"),
    "a DOS folder": ({"both": {"made_by": 20, "attributes": 0x10}}, "special"),
    "a volume label": ({"both": {"made_by": 20, "attributes": 0x08}}, "special"),
    "a reparse point": ({"both": {"made_by": 20, "attributes": 0x400}}, "symlink"),
    "set-user-id": ({"both": {"attributes": 0o104755 << 16}}, "owner's"),
    "made on an Amiga": ({"both": {"made_by": 0x114}}, "system"),
    "a version that unzip skips": ({"both": {"version": 63}}, "version"),
    "such a local version": ({"local": {"version": 63}}, "disagrees"),
    "patch data": ({"both": {"flags": 0x20}}, "flag"),
    "a local UTF-8 flag": ({"local": {"flags": 0x800}}, "disagrees"),
    "another disk": ({"both": {"disk": 1}}, "disk"),
    "a descriptor of the wrong width": ({"descriptor": "<IQQ"}, "does not account for"),
    "a descriptor in the data": (
        {"files": {A.decode(): EARLY_END}, "descriptor": "<III"},
        "take for its end",
    ),
    "a descriptor deep in large data": (
        {
            "files": {
                A.decode(): bytes(262135)
                + b"PK\7\10"
                + struct.pack("<I", zlib.crc32(bytes(262135)))
                + bytes(99)
            },
            "descriptor": "<III",
        },
        "take for its end",
    ),
    "records in a comment": ({"both": {"comment": b"PK\3\4"}}, "not text"),
    "records in the last comment": ({"end": {"comment": b"PK\1\2"}}, "not text"),
    "a long ZIP64 end record": ({"end": {"zip64": bytes(56)}}, "ZIP64"),
    "a name that unzip shortens": ({"files": {A.decode() + ";1": b"x"}}, "another entry's"),
    "a name that unzip cleans": ({"files": {"assets/\1a.txt": b"x"}}, "another entry's"),
}


@pytest.mark.parametrize("case", BAD_ZIPS)
def test_a_zip_that_readers_could_see_otherwise(verify, case):
    changes, cause = BAD_ZIPS[case]
    assert cause in verify(zip_with(**changes)).stderr


def test_a_zip64_locator_counts_one_disk(verify):
    content = zip_with(end={"zip64": b""})
    verify(content, code=0)
    assert "split" in verify(content[:-26] + bytes(4) + content[-22:]).stderr


def test_a_zip_that_is_also_a_tar(verify):
    head = ZipEntry(
        b"manifest.cbor", cbor2.dumps(manifest()), local={"extra": extra(0x4453, bytes(600))}
    )
    content = zip_of([head] + [ZipEntry(*entry) for entry in list(entries_of().items())[1:]])
    verify(content, code=0)
    checksum = b"%06o\0 " % (sum(content[:512]) + 8 * ord(" "))
    assert "read as a tar" in verify(content[:148] + checksum + content[156:]).stderr


def unmarked(files):
    return zip_of([ZipEntry(*entry, both={"flags": 0}) for entry in entries_of(files).items()])


def test_a_name_without_the_utf8_mark_is_a_warning(verify):
    report = verify(unmarked({"assets/é": b"x"}), "--json", code=0).json
    assert any("not marked as UTF-8" in warning for warning in report["warnings"])


def test_a_mark_that_unzip_overlooks_is_a_warning_too(verify):
    entries = [ZipEntry(*e, both={"made_by": 20}) for e in entries_of({"assets/é": b""}).items()]
    assert "not marked as UTF-8" in verify(zip_of(entries), code=0).stderr


def test_such_a_name_may_not_stand_for_another_entry(verify):
    twin = "assets/é".encode().decode("cp437")
    assert "another entry's" in verify(unmarked({"assets/é": b"x", twin: b"y"})).stderr


def test_build_refuses_names_that_unzip_would_mix_up(pack, tmp_path):
    pack("new", "app")
    write_files(tmp_path / "app", {"assets/a": "1", "assets/a;1": "2"})
    assert "in the place of another" in pack("build", "app", code=1).stderr


FIRST = tar_record(A, b"first")
STAND_IN = tar_record(B, b"first")
BAD_TARS = {
    "two pax headers": (pax((b"path", A)) + pax((b"comment", b"x")) + STAND_IN, "two extended"),
    "a long name and pax": (long_name(A) + pax((b"comment", b"x")) + STAND_IN, "two extended"),
    "pax and a long name": (pax((b"mtime", b"1")) + long_name(A) + STAND_IN, "two extended"),
    "a late global header": (pax((b"comment", b"x"), type=b"g") + FIRST, "global"),
    "a repeated key": (pax((b"path", B), (b"path", A)) + STAND_IN, "repeated"),
    "a link target": (pax((b"linkpath", B)) + FIRST, "linkpath"),
    "a real size": (pax((b"SCHILY.realsize", b"9")) + FIRST, "SCHILY.realsize"),
    "a file type": (pax((b"SCHILY.filetype", b"sparse")) + FIRST, "SCHILY.filetype"),
    "holes": (pax((b"SUN.holesdata", b" 1 2")) + FIRST, "SUN.holesdata"),
    "capabilities": (pax((b"SCHILY.xattr.security.capability", b"x")) + FIRST, "capability"),
    "a bad time": (pax((b"mtime", b"soon"), (b"path", A)) + STAND_IN, "bad value"),
    "two sizes": (pax((b"size", b"5")) + tar_record(A, b"first", size=b"0"), "two different sizes"),
    "Solaris' header": (pax((b"path", A), type=b"X") + STAND_IN, "special"),
    "pax in version 7": (pax((b"path", A), magic=V7) + STAND_IN, "has none"),
    "a GNU prefix": (tar_record(A, b"first", magic=GNU, prefix=b"other"), "prefix"),
    "an odd magic": (tar_record(b"a.txt", b"first", magic=b"ustar\0xx", prefix=b"assets"), "kind"),
    "a tail on a long name": (long_name(A + b"\0more") + STAND_IN, "stray bytes"),
    "a tail on a name": (tar_record(A + b"\0more", b"first"), "stray bytes"),
    "bytes in the padding": (tar_record(A, b"first", padding=b"x"), "stray bytes"),
    "a link's target on a file": (tar_record(A, b"first", link=B), "symlink"),
    "a link's mode on a file": (tar_record(A, b"first", mode=b"0120777"), "special"),
    "a number that Python stops at": (tar_record(A, b"first", uid=b"zz"), "malformed number"),
    "set-user-id": (tar_record(A, b"first", mode=b"0004755"), "owner's"),
    "an old folder behind pax": (
        pax((b"path", A)) + tar_record(b"assets/", b"first", type=b"\0"),
        "folder for others",
    ),
    "a folder of a file's name": (FIRST + tar_record(A, type=b"5"), "holds no file"),
    "an unsigned folder": (FIRST + tar_record(b"other/", type=b"5"), "holds no file"),
    "a ZIP in a header": (tar_record(A, b"first", user=b"PK\5\6"), "ZIP"),
}


@pytest.mark.parametrize("case", BAD_TARS)
def test_a_tar_that_readers_could_see_otherwise(verify, case):
    records, cause = BAD_TARS[case]
    assert cause in verify(tar_with(records)).stderr


def test_a_global_header_may_only_be_a_comment_at_the_start(verify):
    verify(tar_with(FIRST, first=pax((b"comment", b"a commit"), type=b"g")), code=0)
    assert "global" in verify(tar_with(FIRST, first=pax((b"uname", b"x"), type=b"g"))).stderr


def test_an_extended_header_needs_its_entry(verify):
    content = tar_with(FIRST).removesuffix(TAR_END) + pax((b"path", A)) + TAR_END
    assert "has no entry" in verify(content).stderr


def test_zstd_frames_hold_nothing_but_the_tar(verify):
    frame = zstd_form.zstd(tar_with(FIRST))
    skippable = struct.pack("<II", 0x184D2A50, 4)
    verify(skippable + struct.pack("<I", len(frame)) + frame, code=0)
    assert "size given" in verify(skippable + struct.pack("<I", 7) + frame).stderr
    assert "not a frame" in verify(frame + struct.pack("<II", 0x184D2A50, 5) + b"hello").stderr
    assert "window" in verify(zstd_form.zstd(tar_with(FIRST), "--long=30")).stderr


@pytest.mark.parametrize("key", [b"\x61x\0\x61x\1", b"\x61x\xa2\x61y\0\x61y\1\x61z\0"])
def test_an_unknown_key_of_the_sbom_may_not_repeat(verify, key):
    entries = entries_of()
    entries[b"sbom.cbor"] = b"\xa4" + entries[b"sbom.cbor"][1:] + key
    assert "is not valid" in verify(zip_of([ZipEntry(*entry) for entry in entries.items()])).stderr


def test_a_pack_without_an_sbom_is_not_called_damaged(verify):
    error = verify(zip_of([ZipEntry(b"manifest.cbor", cbor2.dumps(manifest()))])).stderr
    assert "no SBOM" in error
    assert "damaged" not in error


FILES = "$(find * -type f)"
WRITERS = [
    f"zip -q ../p.zip {FILES}",
    f"zip -q -X - {FILES} | cat >../p.zip",
    f"zip -q -0 -fz ../p.zip {FILES}",
    f"7z a -bso0 -tzip ../p.zip {FILES}",
    f"7z a -bso0 -tzip -mx=0 -mcu=on ../p.zip {FILES}",
    f"bsdtar -cf ../p.zip --format zip {FILES}",
    f"bsdtar -cf ../p.zip --format zip --options zip:compression=store,zip:zip64 {FILES}",
    *(f"tar -cf ../p.zip --format {form} ." for form in ("gnu", "oldgnu", "posix")),
    *(f"bsdtar -cf ../p.zip --format {form} ." for form in ("pax", "paxr", "gnutar")),
    "tar -cf ../p.zip --owner 3000000000 --mtime 1960-01-01 *",
    "7z a -bso0 -ttar ../p.zip *",
    "tar -c . | zstd -q --long >../p.zip",
    "tar -c . | pzstd -q >../p.zip",
    "git init -q && git add . && git archive -o ../p.zip --format tar "
    "$(git -c user.name=a -c user.email=a@example.com commit-tree -m a $(git write-tree))",
]


@pytest.mark.parametrize("command", WRITERS)
def test_what_ordinary_tools_write_opens(pack, tmp_path, environment, command):
    entries = entries_of({LONG: b"long" * 999, "assets/é": b""})
    source = write_files(tmp_path / "source", {n.decode(): d for n, d in entries.items()})
    subprocess.run(command, shell=True, cwd=source, env=environment, check=True)
    pack("verify", "p.zip")


STYLES = {
    "Windows Explorer": {"deflate": True, "both": {"made_by": 20, "attributes": 0x20}},
    "macOS Finder": {
        "deflate": True,
        "descriptor": "<III",
        "both": {"made_by": 0x315, "attributes": 0o100644 << 16 | 0x4000},
        "local": {"crc": 0, "size": 0, "stored": 0, "extra": extra(0x5855, bytes(12))},
        "central": {"extra": extra(0x5855, bytes(8))},
    },
    "Java": {
        "deflate": True,
        "descriptor": "<III",
        "both": {"flags": 0x808, "extra": extra(0xCAFE)},
    },
}


@pytest.mark.parametrize("style", STYLES)
def test_the_fields_of_other_systems_are_accepted(verify, style):
    verify(zip_with(**STYLES[style]), code=0)


def test_a_name_in_another_code_page_with_its_alias(verify):
    name = "assets/привет.txt".encode()
    stored = name.decode().encode("cp866")
    fields = {"name": stored, "flags": 0, "extra": unicode_path(name, stored)}
    entries = entries_of({name.decode(): b"x"}).items()
    verify(zip_of([ZipEntry(n, d, both=fields if n == name else {}) for n, d in entries]), code=0)


def test_the_labels_of_macos_are_accepted(verify):
    labels = pax(
        (b"LIBARCHIVE.xattr.com.apple.provenance", b"AQIA"),
        (b"SCHILY.xattr.com.apple.provenance", b"\1\2\0"),
    )
    verify(tar_with(labels + FIRST), code=0)


@pytest.fixture
def image(tmp_path):
    """A bundle whose tables are not compressed, with two files that are easy to find in them."""
    tree = golden_tree("empty", tmp_path / "b")
    write_files(tree, {"assets/one": "1" * 71, "assets/two": "2" * 73})
    return squash(tree, "-noI", "-noD", "-noF", "-no-exports")


def inode_at(content, size):
    """The offset of the inode of the file of this size. A basic file inode ends with its size."""
    return content.index(struct.pack("<I", size), struct.unpack_from("<Q", content, 64)[0]) - 28


def test_two_inodes_may_not_share_a_number(bundle, image):
    content = bytearray(image.read_bytes())
    one, two = inode_at(content, 71), inode_at(content, 73)
    content[two + 12 : two + 16] = content[one + 12 : one + 16]
    image.write_bytes(content)
    assert "another type or number" in bundle("verify", image, code=1).stderr
    one, two = (content.index(b"\2\0\2\0" + name) for name in (b"one", b"two"))
    content[two - 2 : two] = content[one - 2 : one]
    image.write_bytes(content)
    assert "number of another" in bundle("verify", image, code=1).stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"\2\0\2\0one", b"\1\0\2\0one", "another type"),
        (b"\2\0\2\0one", b"\2\0\2\0zzz", "not sorted"),
        (b"\2\0\2\0one", b"\2\0\2\0two", "duplicate"),
    ],
)
def test_a_listing_that_unsquashfs_would_read_otherwise(bundle, image, old, new, cause):
    bundle("verify", image)
    replace_once(image, old, new)
    assert cause in bundle("verify", image, code=1).stderr
