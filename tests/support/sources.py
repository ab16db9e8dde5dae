"""Small source folders, and reading what they build to."""

import hashlib
import json
import zipfile

import blake3
import cbor2

from harness import CASES, write_files

HEAD = "pack_id: demo.test\nversion: 0.1.0\nkind: application\npublisher: Example Works\n"
COMPONENT = (CASES / "pack/dev/src/components/echo/component.wasm").read_bytes()
CORE_MODULE = b"\0asm\1\0\0\0"
MEDIA_TYPES = {
    "json": "application/json",
    "yaml": "application/yaml",
    "yml": "application/yaml",
    "ygtc": "application/yaml",
    "cbor": "application/cbor",
    "wasm": "application/wasm",
    "gtxpack": "application/zip",
}


def source(tmp_path, files=None, yaml=""):
    return write_files(tmp_path / "src", {"pack.yaml": HEAD + yaml} | (files or {}))


def flow(key, flow_id="main"):
    """A flow whose one node, `call`, has this operation key."""
    return f"id: {flow_id}\ntype: messaging\nnodes:\n  call:\n    {key}: {{}}\n    routing: out\n"


def component_manifest(component_id, version="0.1.0"):
    return json.dumps(
        {
            "id": component_id,
            "version": version,
            "world": "demo:parts/part",
            "profiles": {},
            "capabilities": {"wasi": {}, "host": {}},
        }
    )


def resolve_file(path, mode="tracked", **more):
    node = {"source": {"kind": "local", "path": path, **more}, "mode": mode}
    return json.dumps({"schema_version": 1, "flow": "main.ygtc", "nodes": {"call": node}})


def sha256(data):
    return "sha256:" + hashlib.sha256(data).hexdigest()


def entries(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


class Built:
    """Builds `folder` to a pack beside it."""

    def __init__(self, pack, folder, *flags, env=None):
        self.path = folder.parent / "out.gtpack"
        result = pack("build", folder, "--output", self.path, "--json", *flags, env=env)
        self.stderr = result.stderr
        self.warnings = result.json["warnings"]
        self.codes = [warning["code"] for warning in self.warnings]
        self.entries = entries(self.path)
        self.manifest = cbor2.loads(self.entries["manifest.cbor"])

    @property
    def lock(self):
        return cbor2.loads(self.entries["pack.lock.cbor"])["components"]

    @property
    def files(self):
        return set(self.entries) - {"manifest.cbor", "sbom.cbor", "pack.lock.cbor"}


def snapshot(folder):
    """Every name under folder, with the content and time of each file."""
    return {
        str(path.relative_to(folder)): (path.read_bytes(), path.stat().st_mtime_ns)
        if path.is_file()
        else None
        for path in folder.rglob("*")
    }


def refused(pack, folder, *flags, code=1, env=None):
    """The error of a build that must fail and leave nothing behind."""
    before = snapshot(folder)
    result = pack("build", folder, *flags, code=code, env=env)
    assert snapshot(folder) == before
    return result.stderr[result.stderr.index("error: ") :]


def assert_follows_manual(path, compat_path):
    """The pack holds what the --compat one does, laid out by the manual's rules."""
    ours, theirs = entries(path), entries(compat_path)
    assert list(ours) == sorted(ours, key=str.encode)
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            assert info.date_time == (1980, 1, 1, 0, 0, 0)
            assert (info.compress_type, info.external_attr >> 16) == (zipfile.ZIP_STORED, 0o100644)

    ours = {name: data for name, data in ours.items() if not name.startswith("signatures/")}
    sbom = cbor2.loads(ours.pop("sbom.cbor"))
    assert sbom["files"] == [
        {
            "path": name,
            "size": len(data),
            "hash_blake3": blake3.blake3(data).hexdigest(),
            "media_type": MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream"),
        }
        for name, data in ours.items()
    ]
    del theirs["sbom.cbor"]
    manifest = cbor2.loads(theirs.pop("manifest.cbor"))
    assert ours.pop("manifest.cbor") == cbor2.dumps(manifest, canonical=True)
    assert ours == theirs
