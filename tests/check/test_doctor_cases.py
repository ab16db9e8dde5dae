"""`doctor` prints what greentic-pack 1.2.1 printed, for packs and for a designer export."""

import json
import zipfile

import pytest

from findings import codes, doctor


def cut_to(wanted, found):
    """`found`, without the keys that `wanted` lacks."""
    if isinstance(wanted, dict) and isinstance(found, dict):
        return {key: cut_to(wanted[key], found[key]) for key in wanted if key in found}
    if isinstance(wanted, list) and isinstance(found, list) and len(wanted) == len(found):
        return [cut_to(*pair) for pair in zip(wanted, found, strict=True)]
    return found


@pytest.mark.parametrize("name", ["doctor-damaged", "doctor-describe", "doctor-validator"])
def test_case(pack, copy_case, name):
    case = copy_case(f"commands/{name}")
    arguments = (case / "cmd").read_text().split()[1:]
    found = pack(
        *arguments, cwd=case / "src", code=int((case / "expected.status").read_text())
    ).json
    findings = found["validation"]["diagnostics"]
    findings[:] = [finding for finding in findings if finding["code"] != "PACK_UNSIGNED"]
    wanted = json.loads((case / "expected.stdout").read_text())
    assert cut_to(wanted, found) == wanted


EXPORT = {
    "manifest.json": {"manifest_id": "m", "display_name": "Triage", "manifest": {}, "tenant": "t"},
    "metadata.json": {"pack_id": "demo.triage", "kind": "DwApplication"},
    "knowledge_base.json": {"files": [{"asset_path": "assets/a.md"}]},
    "assets/a.md": "",
    "flows/main.ygtc": "",
}


def export(tmp_path, changes):
    with zipfile.ZipFile(tmp_path / "a.gtpack", "w") as archive:
        for name, content in (EXPORT | changes).items():
            if content is not None:
                archive.writestr(name, content if isinstance(content, str) else json.dumps(content))
    return tmp_path / "a.gtpack"


def test_a_designer_export(pack, tmp_path):
    path = export(tmp_path, {})
    result = pack("doctor", path, "--json").json
    assert result["archive_shape"] == "dw-application"
    assert result["pack"] == {
        "display_name": "Triage",
        "executing_flow": "flows/main.ygtc",
        "locale": None,
        "manifest_id": "m",
        "pack_id": "demo.triage",
        "tenant": "t",
    }
    assert "no signature" in pack("doctor", path, "--strict", code=3).stdout
    required = ["--validator-pack", "v.wasm", "--validator-policy", "required"]
    assert codes(doctor(pack, path, *required)) == ["error PACK_VALIDATOR_REQUIRED"]
    assert "not a pack" in pack("doctor", export(tmp_path, {"manifest.json": None}), code=2).stderr


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"manifest.json": "{"}, ["MANIFEST_INVALID_JSON"]),
        ({"manifest.json": {"manifest_id": " "}}, ["MANIFEST_MISSING_FIELD"] * 2),
        ({"manifest.json": {"manifest_id": 1, "manifest": []}}, ["MANIFEST_FIELD_TYPE"] * 2),
        ({"metadata.json": None}, ["METADATA_MISSING"]),
        ({"metadata.json": {"kind": "Other"}}, ["METADATA_MISSING_FIELD", "KIND_MISMATCH"]),
        ({"assets/a.md": None}, ["KNOWLEDGE_DANGLING_ASSET"]),
        ({"knowledge_corpus.json": {}}, ["KNOWLEDGE_INVALID_JSON"]),
    ],
)
def test_a_faulty_designer_export(pack, tmp_path, changes, wanted):
    found = doctor(pack, export(tmp_path, changes))
    assert codes(found) == [f"error PACK_DW_{code}" for code in wanted]
