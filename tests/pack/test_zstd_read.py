"""Reading the zstd form, and plain tars, as other tools make them."""

import random
import subprocess
import tarfile

import cbor2
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

import handmade
from harness import write_files
from zstd_form import check_signatures, make, read, tar, zstd

KEY = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))
FILES = {
    "flows/main.ygtc": b"id: main\ntype: messaging\nnodes: {}\n",
    "assets/a.txt": b"alpha",
    "assets/empty": b"",
    f"assets/{'long/' * 40}{'é' * 70}": b"long name",
    "assets/noise": random.Random(4).randbytes(3 << 20),
}
SMALL = {"assets/a.txt": b"alpha", "assets/b.txt": b"beta"}


@pytest.fixture(autouse=True)
def keys(tmp_path):
    pem, formats = serialization.Encoding.PEM, serialization.PrivateFormat
    private = KEY.private_bytes(pem, formats.PKCS8, serialization.NoEncryption())
    public = KEY.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
    write_files(tmp_path, {"key.pem": private, "key.pub": public})


@pytest.fixture
def verify(pack, tmp_path):
    def run(content, *flags, code=0):
        content = zstd(tar(content)) if not isinstance(content, bytes) else content
        (tmp_path / "p.gtpack").write_bytes(content)
        return pack("verify", "p.gtpack", *flags, code=code)

    return run


def tree(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("form", ["gnu", "posix"])
@pytest.mark.parametrize("compressor", ["zstd -3", "pzstd -c", "cat"])
def test_a_pack_made_with_tar(pack, tmp_path, form, compressor):
    source = write_files(tmp_path / "source", make(FILES, KEY))
    command = f"tar --format={form} -C source -cf - . | {compressor} > p.gtpack"
    subprocess.run(command, shell=True, cwd=tmp_path, check=True)
    assert pack("verify", "p.gtpack", "--pubkey", "key.pub", "--json").json["signature_ok"]
    pack("extract", "p.gtpack", "--output", "out")
    assert tree(tmp_path / "out") == tree(source)


def test_frames_that_are_cut_anywhere(verify, pack, tmp_path):
    entries = make(SMALL, KEY)
    stream = tar(entries)
    cuts = [0, 1, 511, 513, 700, 700, 3000, len(stream)]
    frames = [
        zstd(stream[start:end], *[f"--stream-size={end - start}"] * (start % 2))
        for start, end in zip(cuts, cuts[1:], strict=False)
    ]
    verify(b"".join(frames), "--pubkey", "key.pub")
    pack("extract", "p.gtpack", "--output", "out")
    assert tree(tmp_path / "out") == entries


def test_only_the_manuals_signature_needs_a_flag(verify):
    entries = make(SMALL, KEY)
    del entries["manifest.sig"]
    assert "--content-only" in verify(entries, "--pubkey", "key.pub", code=3).stderr
    report = verify(entries, "--pubkey", "key.pub", "--content-only", "--json").json
    assert report["signature_ok"]
    assert "manifest.sig" in report["warnings"][0]


def test_a_bare_signature_under_each_policy(verify, pack):
    entries = make(SMALL, KEY)
    report = verify(entries, "--json").json
    assert not report["signature_ok"]
    assert report["warnings"]
    verify(entries, "--strict", code=3)
    verify(entries, "--strict", "--pubkey", "key.pub")
    pack("keygen", "--output", "other.pem")
    verify(entries, "--pubkey", "other.pub", code=3)
    verify(make(SMALL), "--pubkey", "key.pub", code=3)


def with_manifest(entries, change):
    manifest = cbor2.loads(entries["manifest.cbor"])
    change(manifest)
    return entries | {"manifest.cbor": cbor2.dumps(manifest)}


def without(entries, name):
    return {key: data for key, data in entries.items() if key != name}


def renamed(entries):
    entries = without(entries, "assets/a.txt") | {"assets/z.txt": b"alpha"}
    return with_manifest(entries, lambda m: m["assets"]["a.txt"].update(path="assets/z.txt"))


CHANGES = {
    "changed": (lambda e: e | {"assets/a.txt": b"omega"}, 1),
    "added": (lambda e: e | {"assets/c.txt": b""}, 1),
    "removed": (lambda e: without(e, "assets/a.txt"), 1),
    "moved": (lambda e: without(e, "assets/a.txt") | {"assets/z.txt": b"alpha"}, 1),
    "moved in the manifest too": (renamed, 3),
    "changed with its hashes": (lambda e: e | make(SMALL | {"assets/a.txt": b"omega"}), 3),
    "content hash": (lambda e: with_manifest(e, lambda m: m.update(content_hash="0" * 64)), 1),
    "name": (lambda e: with_manifest(e, lambda m: m.update(name="other")), 3),
    "capability": (lambda e: with_manifest(e, lambda m: m["capabilities"].update(id="x")), 3),
    "secrets": (lambda e: with_manifest(e, lambda m: m["secrets"].update(required=["k"])), 3),
    "sbom": (lambda e: e | {"sbom.json": e["sbom.json"] + b" "}, 3),
    "no sbom": (lambda e: without(e, "sbom.json"), 1),
    "half a signature": (lambda e: without(e, "signature.sig"), 3),
}


@pytest.mark.parametrize("name", CHANGES)
def test_every_change_to_a_signed_pack_is_caught(verify, name):
    change, code = CHANGES[name]
    verify(change(make(SMALL, KEY)), "--pubkey", "key.pub", code=code)
    verify(change(make(SMALL, KEY)), "--pubkey", "key.pub", "--content-only", code=code)


def test_a_newer_format_names_both_numbers(verify):
    error = verify(make(SMALL, pack_format_version=7), code=1).stderr
    assert "is 7" in error
    assert "up to 1" in error


def pack_v1_entries():
    entries = {"manifest.cbor": cbor2.dumps(handmade.manifest())} | SMALL
    return entries | {"sbom.cbor": handmade.sbom(entries)}


@pytest.mark.parametrize("entries", [pack_v1_entries(), make(FILES)], ids=["pack-v1", "content"])
@pytest.mark.parametrize("container", ["tar", "tar+zstd", "zip"])
def test_any_shape_in_any_container_can_be_signed(pack, tmp_path, entries, container):
    path = tmp_path / "p.gtpack"
    if container == "zip":
        source = write_files(tmp_path / "source", entries)
        subprocess.run(["zip", "-qrD", path, "."], cwd=source, check=True)
    else:
        path.write_bytes(tar(entries) if container == "tar" else zstd(tar(entries)))
    magic = path.read_bytes()[:4]
    pack("sign", path, "--key", "key.pem")
    pack("extract", path, "--output", "out", "--pubkey", "key.pub")
    assert path.read_bytes()[:4] == magic
    assert tree(tmp_path / "out").items() >= entries.items()
    if container == "tar+zstd" and "sbom.json" in entries:
        check_signatures(read(path), KEY.public_key())


def test_a_tar_with_no_sbom_is_shown_only_on_request(verify, pack):
    assert "no SBOM" in verify(tar(without(pack_v1_entries(), "sbom.cbor")), code=1).stderr
    assert "test.pack" in pack("info", "p.gtpack", "--no-verify").stdout


def special(kind):
    member = tarfile.TarInfo("assets/odd")
    member.type, member.linkname = kind, "a.txt"
    return member


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (special(tarfile.SYMTYPE), "symlink"),
        (special(tarfile.LNKTYPE), "hard link"),
        (special(tarfile.FIFOTYPE), "special"),
        (("../evil", b""), "climbs out"),
        (("/evil", b""), "absolute"),
        ((f"{'x' * 200}/../../evil", b""), "climbs out"),
        (("./assets/a.txt", b"alpha"), "duplicate"),
    ],
)
def test_what_a_tar_must_not_hold(verify, extra, cause):
    assert cause in verify([*make(SMALL).items(), extra], code=1).stderr


def test_nothing_hides_after_the_end(verify):
    stream = tar(make(SMALL))
    assert "after its end" in verify(zstd(stream + tar({"x": b""})), code=1).stderr
    assert "not a frame" in verify(zstd(stream) + b"trailing", code=1).stderr


def test_zstd_of_something_else(verify):
    assert "holds no tar" in verify(zstd(b"text " * 1000), code=2).stderr


def test_cut_short_at_any_byte(pack, tmp_path):
    stream = tar(make(SMALL))
    content = zstd(stream[:1024], "--stream-size=1024") + zstd(stream[1024:])
    cuts = [content[:size] for size in range(1, len(content))]
    cuts += [stream[:size] for size in range(300, len(stream.rstrip(b"\0")) + 1024, 128)]
    write_files(tmp_path, {f"{number}.gtpack": cut for number, cut in enumerate(cuts)})
    errors = pack("verify", *(f"{number}.gtpack" for number in range(len(cuts))), code=1).stderr
    assert errors.count("cut short") == len(cuts)


@pytest.mark.parametrize("bomb", ["declared", "entry", "trailer"])
def test_a_bomb_is_refused(verify, bomb):
    member = tarfile.TarInfo("assets/zeroes")
    member.size = 8 << 30
    start = member.tobuf() if bomb == "entry" else tar(make(SMALL))
    zeroes = zstd(bytes(8 << 20), *[f"--stream-size={8 << 20}"] * (bomb == "declared"))
    assert "--max-ratio" in verify(zstd(start) + zeroes * 1024, code=1).stderr
