"""Packs that others made.

Python's libraries decide which entries differ from each pack's SBOM, and `verify` must agree.
"""

import json
import zipfile
from pathlib import Path

import blake3
import cbor2
import pytest

import real

pytestmark = real.needs("greentic-demo")


def changed_entries(archive):
    if "sbom.cbor" in archive.namelist():
        sbom = cbor2.loads(archive.read("sbom.cbor"))
    else:
        sbom = json.loads(archive.read("sbom.json"))
    return {
        file["path"]
        for file in sbom["files"]
        if blake3.blake3(archive.read(file["path"])).hexdigest() != file["hash_blake3"]
    }


@pytest.mark.parametrize("path", real.PACKS or [Path("none")], ids=lambda path: path.name)
def test_a_real_pack_opens_and_is_judged_rightly(pack, tmp_path, path):
    with zipfile.ZipFile(path) as archive:
        changed = changed_entries(archive)
        report = pack("verify", path, "--json", code=1 if changed else 0).json
        assert {fault["path"] for fault in report["faults"]} == changed
        signed = "signatures/pack.sig" in archive.namelist()
        assert report["signature_ok"] == (signed and not changed)

        assert pack("info", path, "--json", "--no-verify").json["version"]
        pack("extract", path, "--output", "out", "--no-verify")
        for name in archive.namelist():
            assert (tmp_path / "out" / name).read_bytes() == archive.read(name)
