"""Reading ZIP packs: the ways in which people re-zip them, and the ways in which they lie."""

import io
import json
import random
import shutil
import struct
import subprocess
import zipfile
import zlib

import blake3
import cbor2
import pytest

from handmade import manifest, sbom, write_pack
from harness import write_files

PIECE = 256 * 1024
FILES = {"assets/a.txt": b"alpha\n" * 50, "assets/é.txt": b"accent", "assets/empty": b""}


def entries_of(files):
    entries = {"manifest.cbor": cbor2.dumps(manifest())} | files
    return entries | {"sbom.cbor": sbom(entries)}


class Pipe(io.BytesIO):
    """Cannot seek, which makes zipfile write data descriptors."""

    def seek(self, *_):
        raise OSError


def zipped(entries, *, method=zipfile.ZIP_STORED, stream=None, wide=False, comment=b"", **info):
    stream = stream or io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.comment = comment
        for name, content in entries.items() if isinstance(entries, dict) else entries:
            header = zipfile.ZipInfo(name, (2024, 5, 6, 7, 8, 10))
            header.compress_type = method
            for key, value in info.items():
                setattr(header, key, value)
            with archive.open(header, "w", force_zip64=wide) as file:
                file.write(content)
    return stream.getvalue()


def tree(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def refusal(pack, tmp_path):
    """The error for these bytes from `verify`. `extract` must refuse them and write nothing."""

    def check(content, code=1):
        (tmp_path / "p.gtpack").write_bytes(content)
        pack("extract", "p.gtpack", "--output", "out/deep", code=code)
        assert [path.name for path in tmp_path.iterdir()] == ["p.gtpack"]
        return pack("verify", "p.gtpack", code=code).stderr

    return check


WAYS = {
    "stored": lambda e: zipped(e),
    "deflated": lambda e: zipped(e, method=zipfile.ZIP_DEFLATED),
    "descriptors": lambda e: zipped(e, method=zipfile.ZIP_DEFLATED, stream=Pipe()),
    "stored descriptors": lambda e: zipped(e, stream=Pipe()),
    "zip64": lambda e: zipped(e, wide=True),
    "zip64 descriptors": lambda e: zipped(e, wide=True, stream=Pipe()),
    "comment": lambda e: zipped(e, comment=b"made by hand" * 100),
    "reversed": lambda e: zipped(dict(reversed(e.items()))),
    "windows": lambda e: zipped(e, create_system=0, external_attr=0x20),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_rezipped_pack_is_the_same_pack(pack, tmp_path, way):
    entries = entries_of(FILES)
    (tmp_path / "p.gtpack").write_bytes(WAYS[way](entries))
    assert pack("verify", "p.gtpack", "--json").json["sbom_ok"]
    pack("extract", "p.gtpack", "--output", "out")
    assert tree(tmp_path / "out") == entries


@pytest.mark.parametrize("flags", [[], ["-0"], ["-fz"], ["-fd"]])
def test_a_pack_rezipped_by_info_zip(pack, tmp_path, flags):
    source = write_files(tmp_path / "source", entries_of(FILES))
    subprocess.run(["zip", "-qrD", *flags, "../p.gtpack", "."], cwd=source, check=True)
    pack("extract", "p.gtpack", "--output", "out")
    assert tree(tmp_path / "out") == tree(source)


def test_names_in_the_dos_code_page(pack, tmp_path):
    entries = {name.replace("é", "?"): data for name, data in entries_of(FILES).items()}
    (tmp_path / "p.gtpack").write_bytes(zipped(entries).replace(b"/?.txt", b"/\x82.txt"))
    pack("extract", "p.gtpack", "--output", "out")
    assert (tmp_path / "out/assets/é.txt").read_bytes() == b"accent"


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_digests_agree_with_blake3_at_every_boundary(pack, tmp_path, method):
    sizes = [1, 63, 64, 65, 1023, 1024, 1025, 2048, 2049, 17 * 1024 + 3, PIECE - 1, PIECE]
    sizes += [PIECE + 1, PIECE + 1024, 2 * PIECE, 3 * PIECE + 70, 5 * PIECE, 14 * PIECE + 1]
    noise = random.Random(1).randbytes(max(sizes))
    entries = entries_of({f"assets/{size}": noise[:size] for size in sizes})
    (tmp_path / "p.gtpack").write_bytes(zipped(entries, method=method))
    for threads in (1, 5):
        pack("extract", "p.gtpack", "--output", f"out{threads}", "--threads", threads)
        assert tree(tmp_path / f"out{threads}") == entries


def test_every_entry_at_fault_is_named(pack, tmp_path):
    entries = entries_of(FILES | {"assets/gone": b"x"})
    entries |= {"assets/a.txt": b"omega\n" * 50, "assets/empty": b"!", "assets/new": b""}
    del entries["assets/gone"]
    (tmp_path / "p.gtpack").write_bytes(zipped(entries))
    report = pack("verify", "p.gtpack", "--json", code=1).json
    assert not report["sbom_ok"]
    assert {fault["path"]: fault["code"] for fault in report["faults"]} == {
        "assets/a.txt": "PACK_ENTRY_CHANGED",
        "assets/empty": "PACK_ENTRY_CHANGED",
        "assets/gone": "PACK_ENTRY_MISSING",
        "assets/new": "PACK_ENTRY_UNLISTED",
    }


@pytest.mark.parametrize("name", ["sbom.json", "signatures/other", "signature.sig"])
def test_only_the_sbom_in_use_and_the_two_signature_files_go_unlisted(refusal, name):
    assert f"{name} is not listed" in refusal(zipped(entries_of({}) | {name: b"{}"}))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda s: s["files"][0].update(size=1), "not 1"),
        (lambda s: s["files"].append(s["files"][0]), "twice"),
        (lambda s: s["files"][0].pop("hash_blake3"), "lacks its path, size or hash"),
        (lambda s: s.update(format="other"), "greentic-sbom-v1"),
        (lambda s: s.pop("files"), "no list of files"),
    ],
)
def test_a_wrong_sbom(refusal, change, cause):
    entries = entries_of(FILES)
    document = cbor2.loads(entries["sbom.cbor"])
    change(document)
    assert cause in refusal(zipped(entries | {"sbom.cbor": cbor2.dumps(document)}))


def test_no_sbom(refusal, pack):
    assert "no SBOM" in refusal(zipped({"manifest.cbor": cbor2.dumps(manifest())}))
    assert "test.pack" in pack("info", "p.gtpack", "--no-verify").stdout


def test_a_damaged_manifest_is_never_parsed(refusal, pack, tmp_path):
    error = refusal(zipped(entries_of({}) | {"manifest.cbor": b"\xff"}))
    assert "differs from the SBOM" in error
    assert "CBOR" not in error
    pack("extract", "p.gtpack", "--output", "out", "--no-verify")
    assert (tmp_path / "out/manifest.cbor").read_bytes() == b"\xff"


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"pack_id": 3}, "3"),
        ({"schema_version": "pack-v9"}, "pack-v9"),
        ({"flows": {}}, "flows"),
        ({"capabilities": [{"name": 0}]}, "capability"),
    ],
)
def test_an_invalid_manifest(pack, tmp_path, fields, cause):
    write_pack(tmp_path / "p.gtpack", **fields)
    error = pack("verify", "p.gtpack", code=1).stderr
    assert "p.gtpack: manifest.cbor" in error
    assert cause in error


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("../evil", "climbs out"),
        ("assets/../x", "climbs out"),
        ("..\\evil", "climbs out"),
        ("/etc/evil", "absolute"),
        ("C:/evil", "absolute"),
        ("assets//x", "empty"),
        ("./x", "empty"),
        ("assets/a.txt/x", "both a file and the folder"),
    ],
)
def test_a_name_that_could_escape(refusal, pack, name, cause):
    assert cause in refusal(zipped(entries_of(FILES | {name: b"x", "assets/a.txt-": b""})))
    pack("extract", "p.gtpack", "--output", "out", "--no-verify", code=1)


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_a_duplicate_name(refusal):
    entries = [*entries_of(FILES).items(), ("assets/a.txt", FILES["assets/a.txt"])]
    assert "duplicate" in refusal(zipped(entries))


@pytest.mark.parametrize(("mode", "cause"), [(0o120777, "symlink"), (0o010644, "special")])
def test_only_regular_files(refusal, mode, cause):
    assert cause in refusal(zipped(entries_of({}), external_attr=mode << 16))


def test_an_unknown_method(refusal):
    assert "other than deflate" in refusal(zipped(entries_of({}), method=zipfile.ZIP_BZIP2))


def test_a_second_name_that_other_readers_would_use(refusal):
    alias = b"\1" + struct.pack("<I", zlib.crc32(b"manifest.cbor")) + b"other"
    extra = struct.pack("<HH", 0x7075, len(alias)) + alias
    assert "second, different name" in refusal(zipped(entries_of({}), extra=extra))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda e: e | {"assets/": b""}, "directory entry"),
        (lambda e: e | {"__MACOSX/._manifest.cbor": b"x"}, "macOS"),
        (lambda e: {f"top/{name}": data for name, data in e.items()}, "top folder"),
        (lambda e: {name.replace("/", "\\"): data for name, data in e.items()}, "backslashes"),
    ],
)
def test_a_carelessly_zipped_pack_is_refused_but_can_be_unpacked(
    refusal, pack, tmp_path, change, cause
):
    assert cause in refusal(zipped(change(entries_of(FILES))))
    pack("extract", "p.gtpack", "--output", "out", "--no-verify")
    assert [p.read_bytes() for p in tmp_path.glob("out/**/assets/é.txt")] == [b"accent"]
    assert "test.pack" in pack("info", "p.gtpack", "--no-verify").stdout


def patched(content, magic, offset, replacement, *, last=False):
    at = (content.rindex if last else content.index)(magic) + offset
    return content[:at] + replacement + content[at + len(replacement) :]


LOCAL, CENTRAL, END = b"PK\3\4", b"PK\1\2", b"PK\5\6"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda z: patched(z, LOCAL, 30, b"M"), "local header that disagrees"),
        (lambda z: patched(z, LOCAL, 8, b"\x08"), "local header that disagrees"),
        (lambda z: patched(z, LOCAL, 22, b"\1"), "local header that disagrees"),
        (lambda z: patched(z, CENTRAL, 42, bytes(4), last=True), "overlaps"),
        (lambda z: patched(z, CENTRAL, 8, b"\1"), "encrypted"),
        (lambda z: patched(patched(z, LOCAL, 14, bytes(4)), CENTRAL, 16, bytes(4)), "CRC-32"),
        (lambda z: patched(z, END, 8, b"\2\0\2\0"), "not of the size"),
        (lambda z: z + b"x", "appended"),
    ],
)
def test_framing_that_lies(refusal, change, cause):
    assert cause in refusal(change(zipped(entries_of(FILES))))


@pytest.mark.parametrize("hidden", [0, 1])
def test_an_entry_that_the_directory_hides(refusal, hidden):
    stream = io.BytesIO()
    entries = list(entries_of({}).items())
    entries.insert(hidden, ("hidden", b"seen by readers that stream"))
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in entries:
            archive.writestr(name, content)
        del archive.filelist[hidden]
    assert "directory does not" in refusal(stream.getvalue())


@pytest.mark.parametrize("size", [1000, 16 << 20])
def test_an_entry_that_inflates_past_its_size(refusal, size):
    content = zipped({"a": bytes(size + 1)} | entries_of({}), method=zipfile.ZIP_DEFLATED)
    less = struct.pack("<I", size)
    assert "inflate" in refusal(patched(patched(content, LOCAL, 22, less), CENTRAL, 24, less))


def test_cut_short_at_any_byte(pack, tmp_path):
    content = zipped(entries_of({}), comment=b"end")
    names = [f"{size}.gtpack" for size in range(1, len(content))]
    write_files(tmp_path, {name: content[: size + 1] for size, name in enumerate(names)})
    errors = pack("verify", *names, code=1).stderr
    assert errors.count("cut short") == len(names)


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"", "an empty file"),
        (b'\xef\xbb\xbf {"error": 404}', "JSON"),
        (b"<!doctype html>", "HTML"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"hsqs" + bytes(100), "greentic-bundle"),
        (b"\0asm\x0d\0\1\0", "Wasm"),
        (zipped({"manifest.json": b"{}"}), "designer export"),
        (zipped({"describe.json": b"{}"}), "extension"),
        (zipped({}), "no manifest.cbor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_something_else_named_gtpack(refusal, content, what):
    assert what in refusal(content, code=2)


def test_a_folder_or_nothing(pack, tmp_path):
    write_files(tmp_path, {"p.gtpack/pack.yaml": ""})
    assert "source folder" in pack("verify", "p.gtpack", code=2).stderr
    assert "No such file" in pack("verify", "missing.gtpack", code=2).stderr


def test_the_classic_shape_with_a_json_sbom(pack, tmp_path):
    wasm = b"\0asm\1\0\0\0"
    component = {"name": "c", "version": "1.0.0", "file_wasm": "components/c@1.0.0/component.wasm"}
    meta = {"pack_id": "old.pack", "version": "0.1.0", "name": "Old", "authors": ["A"]}
    for digest, code in [(blake3.blake3(wasm).hexdigest(), 0), ("0" * 64, 1)]:
        document = {"meta": meta, "flows": [], "components": [component | {"hash_blake3": digest}]}
        entries = {"manifest.cbor": cbor2.dumps(document), component["file_wasm"]: wasm}
        entries["sbom.json"] = json.dumps(cbor2.loads(sbom(entries))).encode()
        (tmp_path / "p.gtpack").write_bytes(zipped(entries))
        result = pack("info", "p.gtpack", code=code)
        assert "differs from the manifest" in result.stderr if code else "old.pack" in result.stdout


def test_extract_follows_no_link_inside_its_target(pack, tmp_path):
    write_pack(tmp_path / "p.gtpack", FILES)
    write_files(tmp_path, {"elsewhere/kept": b"1", "out/mine": b"2"})
    (tmp_path / "out/assets").symlink_to("../elsewhere")
    assert "symlink" in pack("extract", "p.gtpack", "--output", "out", code=1).stderr
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == ["assets", "mine"]
    pack("extract", "p.gtpack", "--output", "out", "--force")
    assert tree(tmp_path / "elsewhere") == {"kept": b"1"}
    assert tree(tmp_path / "out") == entries_of(FILES) | {"mine": b"2"}


def test_a_failed_extract_replaces_nothing(pack, tmp_path):
    write_pack(tmp_path / "p.gtpack", FILES)
    before = {"assets/a.txt": b"old", "sbom.cbor/in-the-way": b""}
    write_files(tmp_path / "out", before)
    assert "in the way" in pack("extract", "p.gtpack", "-o", "out", "--force", code=1).stderr
    assert tree(tmp_path / "out") == before
    shutil.rmtree(tmp_path / "out/sbom.cbor")
    pack("extract", "p.gtpack", "-o", "out", "--force")
    assert tree(tmp_path / "out") == entries_of(FILES)
