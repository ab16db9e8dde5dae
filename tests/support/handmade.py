"""Makes ZIP packs with Python's libraries alone, so that reading is tested apart from building."""

import zipfile

import blake3
import cbor2


def manifest(**fields):
    """A pack-v1 manifest with no flows or components; fields replace its own."""
    return {
        "schema_version": "pack-v1",
        "pack_id": "test.pack",
        "version": "1.2.3",
        "kind": "application",
        "publisher": "Example",
        "symbols": {"component_ids": [], "node_ids": [], "capability_names": [], "pack_ids": []},
        "components": [],
        "flows": [],
        "dependencies": [],
        "capabilities": [],
        "signatures": {"signatures": []},
    } | fields


def sbom(entries):
    files = [
        {
            "path": name,
            "size": len(content),
            "media_type": "application/octet-stream",
            "hash_blake3": blake3.blake3(content).hexdigest(),
        }
        for name, content in sorted(entries.items())
    ]
    return cbor2.dumps({"files": files, "format": "greentic-sbom-v1"}, canonical=True)


def write_pack(path, files=None, *, tampered=None, **fields):
    """Writes an unsigned pack of {name: bytes}. `tampered` goes in after the SBOM is made."""
    entries = {"manifest.cbor": cbor2.dumps(manifest(**fields))} | (files or {})
    entries |= {"sbom.cbor": sbom(entries)} | (tampered or {})
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return path
