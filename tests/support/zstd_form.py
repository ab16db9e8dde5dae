"""A reader and a writer of the zstd form, from docs/formats.md alone."""

import io
import json
import subprocess
import tarfile

import blake3
import cbor2

GROUPS = ("flows", "components", "assets")


def digest(data):
    return blake3.blake3(data).digest()


def zstd(data, *flags):
    return subprocess.run(
        ["zstd", "-c", *flags], input=data, capture_output=True, check=True
    ).stdout


def read(path):
    """{name: bytes}, in the archive's order."""
    with tarfile.open(fileobj=io.BytesIO(zstd(path.read_bytes(), "-d"))) as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


def tar(entries, form=tarfile.PAX_FORMAT):
    """`entries` is {name: bytes}, or a list of such pairs and of TarInfo."""
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=form) as archive:
        for entry in entries.items() if isinstance(entries, dict) else entries:
            if isinstance(entry, tarfile.TarInfo):
                archive.addfile(entry)
                continue
            member = tarfile.TarInfo(entry[0])
            member.size = len(entry[1])
            archive.addfile(member, io.BytesIO(entry[1]))
    return stream.getvalue()


def content_hash(manifest, entries):
    def group_hash(group):
        keys = sorted(group, key=str.encode)
        return digest(b"".join(digest(entries[group[key]["path"]]) for key in keys))

    return digest(b"".join(group_hash(manifest[name]) for name in GROUPS))


def manifest_message(entries):
    parts = digest(entries["manifest.cbor"]) + digest(entries["sbom.json"])
    return digest(b"gtpack-v1-manifest\0" + parts)


def check_signatures(entries, public_key):
    manifest = cbor2.loads(entries["manifest.cbor"])
    assert content_hash(manifest, entries).hex() == manifest["content_hash"]
    public_key.verify(entries["signature.sig"], content_hash(manifest, entries))
    public_key.verify(entries["manifest.sig"], manifest_message(entries))


def make(files, key=None, **fields):
    """The entries of a pack with only what Greentic's manual asks for, and both signatures."""
    manifest = {
        "pack_format_version": 1,
        "name": "by-hand",
        "version": "1.0.0",
        "description": None,
        "authors": [],
        "capabilities": {"id": "greentic.cap.app.v1", "provides": []},
        "dependencies": {},
        "secrets": {"required": [], "optional": []},
        "created_at": 0,
    }
    for group in GROUPS:
        manifest[group] = {
            name.split("/", 1)[1]: {"path": name, "hash": digest(data).hex()}
            for name, data in files.items()
            if name.startswith(f"{group}/")
        }
    manifest["content_hash"] = content_hash(manifest, files).hex()
    sbom = {"spdxVersion": "SPDX-2.3", "packages": [{"name": "by-hand", "version": "1.0.0"}]}
    entries = {
        "manifest.cbor": cbor2.dumps(manifest | fields),
        "sbom.json": json.dumps(sbom).encode(),
    }
    if key:
        entries["signature.sig"] = key.sign(content_hash(manifest, files))
        entries["manifest.sig"] = key.sign(manifest_message(entries))
    return entries | files
