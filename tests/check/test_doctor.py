"""`doctor` on packs that no build of ours would make, and its command line."""

import re

import blake3
import cbor2
import pytest

from findings import app, codes, doctor, extension
from handmade import sbom, write_pack
from harness import ROOT
from sources import COMPONENT, Built, entries, flow, sha256, snapshot

KEY = b"-----BEGIN PRIVATE KEY-----\n" + b"A" * 64
WASM = {"components/echo.wasm": COMPONENT}
SYMBOLS = {
    "component_ids": ["echo", "component.exec"],
    "node_ids": ["a", "b", "c"],
    "capability_names": [],
    "pack_ids": [],
}
ECHO = {"symbols": SYMBOLS, "components": [{"id": 0, "version": "1.0.0"}]}


def one_node(routing="End", call=0, **mapping):
    node = {
        "id": 0,
        "component": {"id": call, "operation": "say"},
        "input": {"mapping": mapping},
        "output": {},
        "routing": routing,
    }
    return [{"id": "main", "flow": {"id": "main", "kind": "job", "nodes": [node]}}]


def lock(digest, name="echo"):
    return {
        "pack.lock.cbor": cbor2.dumps(
            {"version": 1, "components": {name: {"resolved_digest": digest}}}
        )
    }


def inline(kind, **content):
    return {"extensions": {kind: {"kind": kind, "version": "1", "inline": content}}}


SOURCES = inline(
    "greentic.pack.component_sources@v1",
    components=[{"component_id": "echo", "source": "oci://r.example/e"}],
)
INDEX = inline(
    "greentic.pack.component_manifests@v1",
    entries=[{"component_id": "echo", "manifest_file": "components/echo.manifest.cbor"}],
)


@pytest.mark.parametrize(
    ("files", "fields", "wanted"),
    [
        (WASM | lock(sha256(COMPONENT)), ECHO | {"flows": one_node()}, []),
        ({}, ECHO, ["error PACK_MISSING_FILE"]),
        ({}, ECHO | SOURCES, []),
        (WASM, ECHO | INDEX, ["error PACK_MISSING_FILE"]),
        (WASM | {"components/echo.manifest.cbor": b""}, ECHO | INDEX, []),
        ({}, SOURCES, ["warn PACK_COMPONENT_NOT_EXPLICIT"]),
        (WASM, {"symbols": SYMBOLS, "flows": one_node()}, ["warn PACK_COMPONENT_NOT_EXPLICIT"]),
        ({}, {"symbols": SYMBOLS, "flows": one_node()}, ["error PACK_FLOW_COMPONENT_MISSING"]),
        (WASM, ECHO | {"flows": one_node(call=1, component="echo", input={"text": "x"})}, []),
        (
            WASM,
            ECHO | {"flows": one_node(call=1, component="echo", text="x")},
            ["warn FLOW_EXEC_WITHOUT_INPUT"],
        ),
        (WASM, ECHO | {"flows": one_node({"Next": {"node_id": 1}})}, ["error FLOW_ROUTE_UNKNOWN"]),
        (
            WASM,
            ECHO | {"flows": one_node({"Branch": {"on_status": {"x": 1}, "default": 2}})},
            ["error FLOW_ROUTE_UNKNOWN"] * 2,
        ),
        (WASM, ECHO | {"flows": one_node({"Custom": [7, {"to": 7}, {"to": "a"}]})}, []),
        (WASM | lock(sha256(b"")), ECHO, ["error PACK_LOCK_COMPONENT_DIGEST_MISMATCH"]),
        (WASM | lock(None), ECHO, ["error PACK_LOCK_INVALID"]),
        (lock(sha256(b"")), {}, ["warn PACK_LOCK_COMPONENT_WASM_MISSING"]),
        (lock(sha256(b""), "emit.response"), {}, []),
        ({"pack.lock.cbor": b"\xa1"}, {}, ["error PACK_LOCK_INVALID"]),
        ({"pack.lock.cbor": b"\x01"}, {}, ["error PACK_LOCK_INVALID"]),
        ({"assets/.env": b"A=1", "assets/id_ed25519": KEY}, {}, ["error PACK_SECRET_PACKED"] * 2),
        ({"assets/.env.example": b"A=", "assets/key.pub": b"A" * 64}, {}, []),
        ({}, {"secret_requirements": [{"key": "k"}]}, ["error PACK_SECRET_REQUIREMENTS_INVALID"]),
        (
            {"pack.yaml": b"", "flows/a/flow.json": b""},
            inline("greentic.pack-mode.v1", mode="prod"),
            ["error PACK_SOURCE_IN_PROD"] * 2,
        ),
        ({"pack.yaml": b""}, inline("greentic.pack-mode.v1", mode="dev"), []),
        ({}, {"version": 3}, ["error PACK_MANIFEST_INVALID"]),
    ],
)
def test_rule(pack, tmp_path, files, fields, wanted):
    assert codes(doctor(pack, write_pack(tmp_path / "a.gtpack", files, **fields))) == wanted


def test_a_secret_is_named_but_never_shown(pack, tmp_path):
    path = write_pack(tmp_path / "a.gtpack", {"assets/k.pem": KEY})
    result = pack("doctor", path, code=1)
    assert "assets/k.pem" in result.stdout
    assert "AAAA" not in result.stdout + result.stderr
    pack("doctor", path, "--allow-secret", "assets/k.pem")


def test_damage_hides_nothing_else(pack, tmp_path):
    listing = cbor2.loads(
        entries(write_pack(tmp_path / "a.gtpack", {"gone": b"", "x": b"1"}, **ECHO))["sbom.cbor"]
    )
    path = write_pack(
        tmp_path / "a.gtpack",
        tampered={"sbom.cbor": cbor2.dumps(listing), "x": b"2", "y": b""},
        **ECHO,
    )
    assert [(found["path"], found["code"]) for found in doctor(pack, path)] == [
        ("components/echo.wasm", "PACK_MISSING_FILE"),
        ("gone", "PACK_SBOM_DANGLING_PATH"),
        ("x", "PACK_ENTRY_CHANGED"),
        ("y", "PACK_ENTRY_UNLISTED"),
    ]
    assert len(doctor(pack, path, "--no-validate")) == 3


def test_a_pack_that_is_cut_short_and_a_file_that_is_none(pack, tmp_path):
    path = write_pack(tmp_path / "a.gtpack")
    path.write_bytes(path.read_bytes()[:-30])
    assert codes(doctor(pack, path)) == ["error PACK_DAMAGED"]
    path.write_text("hello")
    pack("doctor", path, code=2)
    pack("doctor", "missing.gtpack", code=2)


def test_trust(pack, tmp_path):
    path = write_pack(tmp_path / "a.gtpack")
    assert "note PACK_UNSIGNED" in pack("doctor", path).stdout
    assert "error PACK_UNTRUSTED" in pack("doctor", path, "--strict", code=3).stdout
    pack("doctor", app(tmp_path), "--strict", code=2)


def test_text_from_a_pack_stays_text(pack, tmp_path):
    path = write_pack(tmp_path / "a.gtpack", secret_requirements=[{"key": "\x1b[2J\nerror"}])
    assert "\x1b" not in (shown := pack("doctor", path, code=1).stdout)
    assert '\nerror"' not in shown


def test_json_of_a_pack_and_of_its_source(pack, tmp_path):
    folder = app(tmp_path, {"flows/main.ygtc": flow("echo.say"), "assets/a.json": "{}"})
    before = snapshot(folder)
    of_source = pack("doctor", "--in", folder, "--json").json
    assert snapshot(folder) == before
    built = Built(pack, folder)
    result = pack("inspect", "--pack", built.path, "--format", "json").json

    assert set(result) == {
        "archive_shape",
        "manifest",
        "report",
        "sbom",
        "shape_notes",
        "static_routes",
        "validation",
    }
    assert result["sbom"] == cbor2.loads(built.entries["sbom.cbor"])["files"] == of_source["sbom"]
    assert result["manifest"] == of_source["manifest"]
    assert result["manifest"]["meta"]["authors"] == ["Example Works"]
    assert (
        result["manifest"]["components"][0]["hash_blake3"] == blake3.blake3(COMPONENT).hexdigest()
    )
    graph = Built(pack, folder, "--dev").entries["flows/main/flow.json"]
    assert result["manifest"]["flows"][0]["hash_blake3"] == blake3.blake3(graph).hexdigest()
    assert (result["report"]["sbom_ok"], result["report"]["signature_ok"]) == (True, False)
    assert result["validation"] | {"diagnostics": []} == {
        "diagnostics": [],
        "has_errors": False,
        "pack_id": "demo.test",
        "pack_version": "0.1.0",
        "sources": [],
    }


def test_a_pack_without_a_lock(pack, tmp_path):
    assert "warning PACK_LOCK_MISSING" in pack("doctor", write_pack(tmp_path / "a.gtpack")).stdout


@pytest.mark.parametrize(
    "content",
    [
        b'{"schema_version": 1, "components": []}',
        b"[" * 5000,
        b"\x81" * 5000,
        b"\xa1\x01\xc1\x00",
        b"\x5b" + b"\xff" * 8,
        cbor2.dumps({"version": 1, "components": [{"name": "echo"}]}),
    ],
)
def test_the_lock_of_another_tool_is_a_finding(pack, tmp_path, content):
    path = write_pack(tmp_path / "a.gtpack", {"pack.lock.cbor": content})
    result = pack("doctor", path, "--json", code=1).json
    assert "error" not in result
    assert result["manifest"]["meta"]["pack_id"] == "test.pack"
    assert codes(doctor(pack, path)) == ["error PACK_LOCK_INVALID"]
    assert doctor(pack, path, "--no-component-doctor") == []


def test_the_sbom_is_listed_as_it_is_written(pack, tmp_path):
    written = cbor2.loads(sbom({"a": b"1", "gone": b"", "z": b"1"}))
    written["files"].reverse()
    changed = {"sbom.cbor": cbor2.dumps(written), "a": b"22", "z": b"1"}
    path = write_pack(tmp_path / "a.gtpack", tampered=changed)
    assert pack("doctor", path, "--json", code=1).json["sbom"] == written["files"]


def test_the_counts_that_scripts_search_for(pack, tmp_path):
    shown = pack("doctor", app(tmp_path, {"flows/main.ygtc": flow("echo.say")})).stdout
    assert shown.startswith("Pack: demo.test (0.1.0)\nFlows: 1\nComponents: 1\n")


def test_an_offer_whose_questions_stay_in_the_source(pack, tmp_path):
    offer = {"offer_id": "o", "cap_id": "c", "version": "v1", "requires_setup": True}
    offer |= {"provider": {"component_ref": "echo", "op": "say"}}
    offer |= {"setup": {"qa_ref": "components/echo"}}
    offers = extension("greentic.ext.capabilities.v1", {"schema_version": 1, "offers": [offer]})
    built = Built(pack, app(tmp_path, yaml=offers))
    assert codes(doctor(pack, built.path)) == ["warn PACK_QA_REF_NOT_PACKED"]


def test_the_flags_of_existing_scripts(pack, tmp_path):
    path = write_pack(tmp_path / "a.gtpack")
    flags = "--archive --no-flow-doctor --no-component-doctor --online"
    flags += " --use-describe-cache --validators-root v"
    assert pack("doctor", path, *flags.split(), "--validator-policy", "optional").stderr == ""
    required = ["--validator-pack", "v.gtpack", "--validator-policy", "required"]
    for unchecked in [[path, *required], ["missing.gtpack"]]:
        result = pack("doctor", *unchecked, "--json", code=None)
        assert result.returncode and result.json["validation"]["has_errors"]
    pack("doctor", path, "--source", code=2)
    assert "demo.test" in pack("doctor", cwd=app(tmp_path)).stdout


def test_the_manual_lists_every_code_of_the_checks():
    text = "".join(path.read_text() for path in (ROOT / "src/check").rglob("*.[ch]"))
    used = set(re.findall(r'"((?:PACK|FLOW|SOURCE|SIDECAR|COMPONENT)_[A-Z_]+)"', text)) - {
        "PACK_ENTRY_MISSING"
    }
    assert len(used) > 40
    assert used - set(re.findall(r"`([A-Z_]+)`", (ROOT / "docs/doctor.md").read_text())) == set()
