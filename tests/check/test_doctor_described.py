"""`doctor` runs each locked component, and checks what it says of itself."""

import cbor2
import pytest

from described import MODES, NOTHING, description, hash_of, locked_pack, part, spec
from findings import app, codes, doctor, lint
from harness import write_files
from sources import COMPONENT, flow

P = "components/part"
ANY_OBJECT = {"type": "object", "properties": {}, "required": [], "additional": {"type": "allow"}}
TEXT = {"type": "string", "min_len": None, "max_len": None, "regex": None, "format": None}


def placed(findings):
    return [
        (found["severity"], found["code"].removeprefix("PACK_LOCK_"), found["path"])
        for found in findings
    ]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.gtpack"


def test_every_kind_of_unsound_type(pack, path):
    properties = {
        "a": {"type": "array", "items": ANY_OBJECT, "min_items": 2, "max_items": 1},
        "b": {"type": "int", "min": 2**62 + 1, "max": 2**62},
        "c": {"type": "float", "min": 1.5, "max": -1.5},
        "d": {"type": "enum", "values": []},
        "e": {"type": "one_of", "variants": []},
        "f": {"type": "one_of", "variants": [NOTHING, ANY_OBJECT]},
        "g": {"type": "int", "min": 1, "max": 1},
    }
    rest = {"type": "schema", "schema": TEXT | {"regex": "a"}}
    described = description(ANY_OBJECT | {"properties": properties, "additional": rest})
    at = f"{P}/config_schema"
    assert placed(doctor(pack, locked_pack(path, part(described), described))) == [
        ("error", "SCHEMA_ARRAY_BOUNDS", f"{at}/properties/a"),
        ("error", "SCHEMA_ENUM_EMPTY", f"{at}/properties/d"),
        ("error", "SCHEMA_FLOAT_BOUNDS", f"{at}/properties/c"),
        ("error", "SCHEMA_INT_BOUNDS", f"{at}/properties/b"),
        ("error", "SCHEMA_ONEOF_EMPTY", f"{at}/properties/e"),
        ("warn", "SCHEMA_STRING_CONSTRAINT", f"{at}/additional"),
        ("error", "SCHEMA_UNCONSTRAINED_OBJECT", f"{at}/properties/a/items"),
        ("warn", "SCHEMA_UNCONSTRAINED_OBJECT", f"{at}/properties/f/variants/1"),
    ]


OLDER_HASH = hash_of({key: value for key, value in description().items() if key != "outcomes"})
RUN = f"{P}/operations/run"


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({}, []),
        ({"describe_hash": OLDER_HASH}, []),
        ({"describe_hash": "0" * 64}, [("DESCRIBE_HASH_MISMATCH", P)]),
        ({"describe_hash": "0" * 64, "abi_version": "0.5.0"}, []),
        (
            {"operations": [{"operation_id": "run", "schema_hash": "0"}]},
            [("SCHEMA_HASH_LOCK_MISMATCH", f"{RUN}/schema_hash")],
        ),
        (
            {"operations": [{"operation_id": "old", "schema_hash": "0"}, 7]},
            [("OPERATION_MISSING", RUN), ("OPERATION_STALE", f"{P}/operations/old")],
        ),
    ],
)
def test_against_the_lock(pack, path, changes, wanted):
    locked_pack(path, part(), **changes)
    assert placed(doctor(pack, path)) == [("error", *finding) for finding in wanted]
    assert doctor(pack, path, "--no-component-doctor") == []


def test_another_id(pack, path):
    described = description(name="other")
    [found] = doctor(pack, locked_pack(path, part(described), described))
    assert found["code"] == "PACK_LOCK_COMPONENT_ID_MISMATCH"
    assert found["data"] == {"describe_id": "other", "component_id": "part"}


def test_questions(pack, path):
    specs = [spec("default"), spec("remove"), spec("upgrade"), {"mode": "remove"}]
    assert placed(doctor(pack, locked_pack(path, part(specs=specs)))) == [
        ("error", "QA_SPEC_DECODE_FAILED", f"{P}/qa/{mode}") for mode in ["remove", "setup"]
    ]
    assert placed(doctor(pack, locked_pack(path, part(asks=False)))) == [
        ("error", "QA_SPEC_MISSING", f"{P}/qa/{mode}") for mode in sorted(MODES)
    ]


def test_a_describe_that_fails_and_the_saved_description(pack, path):
    saved = {f"{P}.wasm.describe.cbor": cbor2.dumps(description())}
    locked_pack(path, part(describe="unreachable"), files=saved)
    assert placed(doctor(pack, path)) == [("error", "COMPONENT_DESCRIBE_FAILED", P)]
    assert placed(doctor(pack, path, "--use-describe-cache")) == [
        ("warn", "COMPONENT_WORLD_FALLBACK", P)
    ]
    locked_pack(path, part(describe="(loop br 0) unreachable"))
    assert "--max-call-ms" in str(doctor(pack, path, "--max-call-ms", "50"))


def test_wasmtime_starts_only_for_something_to_run(pack, path):
    def loads_wasmtime(*flags):
        result = pack("doctor", path, *flags, env={"LD_DEBUG": "files"}, code=None)
        return "libwasmtime" in result.stderr

    locked_pack(path, COMPONENT)
    assert placed(doctor(pack, path)) == [("warn", "COMPONENT_DESCRIBE_FAILED", P)]
    assert not loads_wasmtime()
    locked_pack(path, part())
    assert loads_wasmtime()
    assert not loads_wasmtime("--strict"), "the signature is refused"


def test_a_component_in_a_registry_is_fetched_only_with_online(pack, path, registry):
    wasm = part(asks=False)
    registry.put("doctor/part", "1", [("application/wasm", wasm)])
    reference = f"oci://{registry.host}/doctor/part:1"
    locked_pack(path, wasm, files={f"{P}.wasm": None}, ref=reference)
    assert codes(doctor(pack, path)) == ["warn PACK_LOCK_COMPONENT_WASM_MISSING"]
    assert placed(doctor(pack, path, "--online", "--offline"))[1:] == [
        ("error", "COMPONENT_WASM_MISSING", P)
    ]
    assert codes(doctor(pack, path, "--online"))[1:] == ["error PACK_LOCK_QA_SPEC_MISSING"] * 4


def test_a_source_gets_the_findings_of_its_pack(pack, tmp_path):
    folder = app(tmp_path, {"flows/main.ygtc": flow("echo.say")})
    wasm = "components/echo/component.wasm"
    write_files(folder, {wasm: part(description(ANY_OBJECT, "echo"))})
    assert lint(pack, folder) == []
    found = doctor(pack, folder)
    assert codes(found) == ["error PACK_LOCK_SCHEMA_UNCONSTRAINED_OBJECT"]
    pack("build", folder, "--output", "built.gtpack")
    assert doctor(pack, "built.gtpack") == found
    write_files(folder, {wasm: part(describe="unreachable")})
    assert "error COMPONENT_INVALID" in codes(doctor(pack, folder))
