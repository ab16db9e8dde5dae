"""`doctor` finds validators, runs them in the sandbox, and passes on what they say."""

import json

import cbor2
import pytest

import real
from described import validator
from findings import app, codes, doctor, extension
from handmade import write_pack
from harness import write_files
from sources import COMPONENT, Built, sha256

FOUND = ["error DEMO_NO_OWNER", "warn DEMO_ENTRIES"]
UNAVAILABLE = ["warn PACK_VALIDATOR_UNAVAILABLE"]
WORLD = "greentic:pack-validate@0.1.0/pack-validator"
PROVIDERS = "greentic.provider-extension.v1"
PROVIDER = {
    "provider_type": "vault",
    "capabilities": ["secrets"],
    "ops": ["get"],
    "config_schema_ref": "https://schemas.example/vault",
    "runtime": {
        "component_ref": "registry.example/vault:1.0.0",
        "export": "invoke",
        "world": "greentic:provider/schema-core@1.0.0",
    },
}


def validator_pack(path, world=WORLD):
    path.parent.mkdir(exist_ok=True)
    listed = [{"id": "rules", "version": "1.0.0", "world": world}]
    return write_pack(path, {"components/rules.wasm": validator()}, components=listed)


def naming(tmp_path, **named):
    """A pack whose provider extension names validators."""
    inline = {"providers": [PROVIDER]} | named
    extensions = {PROVIDERS: {"kind": PROVIDERS, "version": "1", "inline": inline}}
    return write_pack(tmp_path / "a.gtpack", extensions=extensions)


def sources(pack, *arguments):
    listed = pack("doctor", *arguments, "--json", code=None).json["validation"]["sources"]
    return [(source["origin"], source["reference"], source["status"]) for source in listed]


@pytest.fixture
def path(tmp_path):
    write_files(tmp_path, {"v.wasm": validator(version="0.1.7")})
    return write_pack(tmp_path / "a.gtpack")


def test_each_place_that_a_validator_comes_from(pack, tmp_path, path):
    (tmp_path / ".greentic").mkdir()
    for name in ["one.gtpack", "many/a.gtpack", "many/b.gtpack", ".greentic/validators/z.gtpack"]:
        validator_pack(tmp_path / name)
    naming(tmp_path, validator_ref="v.wasm", validator_refs=["one.gtpack", "gone.wasm"])
    flags = ["--validator-wasm=x=v.wasm", "--validator-pack=one.gtpack", "--validator-pack=many"]
    assert sources(pack, path, *flags) == [
        ("local", "local:v.wasm", "loaded"),
        ("cli", "one.gtpack", "loaded"),
        ("cli", "many", "loaded"),
        ("validators-root", ".greentic/validators/z.gtpack", "loaded"),
        ("provider-extension", "v.wasm", "loaded"),
        ("provider-extension", "gone.wasm", "failed"),
    ]
    assert codes(doctor(pack, path, *flags)) == FOUND * 6 + UNAVAILABLE
    assert sources(pack, path, *flags, "--no-validate") == []


@pytest.mark.parametrize("name", ["gone.gtpack", "other.gtpack", "empty", "text", "/dev/null"])
def test_a_validator_that_cannot_be_had(pack, tmp_path, path, name):
    validator_pack(tmp_path / "other.gtpack", "demo:other/world")
    (tmp_path / "empty").mkdir()
    (tmp_path / "text").write_text("no pack")
    assert codes(doctor(pack, path, "--validator-pack", name)) == UNAVAILABLE
    required = doctor(pack, path, "--validator-pack", name, "--validator-policy", "required")
    assert codes(required) == ["error PACK_VALIDATOR_REQUIRED"]
    assert name in required[0]["message"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"text", "exports"),
        (lambda: COMPONENT, "exports"),
        (lambda: validator(version="0.2.0"), "exports"),
        (lambda: validator("unreachable"), "unreachable"),
        (lambda: validator("(loop br 0) unreachable"), "--max-call-ms"),
    ],
)
def test_a_validator_that_fails_passes_nothing_if_required(pack, tmp_path, path, make, cause):
    (tmp_path / "v.wasm").write_bytes(make())
    flags = ["--validator-wasm", "x=v.wasm", "--max-call-ms", "200"]
    [found] = doctor(pack, path, *flags)
    assert codes([found]) == ["warn PACK_VALIDATOR_FAILED"]
    assert cause in found["message"] + found["hint"]
    assert codes(doctor(pack, path, *flags, "--validator-policy", "required")) == [
        "error PACK_VALIDATOR_FAILED"
    ]


def test_a_validator_gets_64_mib(pack, tmp_path, path):
    grows = "(i32.ne (memory.grow (i32.const 1024)) (i32.const -1))"
    (tmp_path / "v.wasm").write_bytes(validator(grows))
    assert doctor(pack, path, "--validator-pack", "v.wasm") == []
    assert (
        codes(doctor(pack, path, "--validator-pack", "v.wasm", "--max-call-memory", "1G")) == FOUND
    )


def test_a_local_validator_is_held_to_its_digest(pack, tmp_path, path):
    right = sha256((tmp_path / "v.wasm").read_bytes())
    for digest, wanted in [(right, FOUND), (sha256(b""), UNAVAILABLE)]:
        naming(tmp_path, validator_ref="v.wasm", validator_digest=digest)
        assert codes(doctor(pack, path)) == wanted
    assert sources(pack, path, "--strict") == [], "a refused pack chooses nothing to run"


def test_a_registry_must_be_allowed(pack, tmp_path, path, registry, server):
    rules = validator_pack(tmp_path / "rules.gtpack").read_bytes()
    registry.put("rules/pack", "1", [("application/zip", rules)])
    registry.put("rules/wasm", "1", [("application/wasm", validator())])
    prefix = f"oci://{registry.host}/rules/"
    naming(tmp_path, validator_refs=[f"{prefix}pack:1", f"{prefix}wasm:1"])
    assert codes(doctor(pack, path, "--validator-allow", prefix, "--offline")) == UNAVAILABLE * 2
    assert codes(doctor(pack, path, "--validator-allow", prefix)) == FOUND * 2
    assert codes(doctor(pack, path, "--validator-allow", prefix, "--offline")) == FOUND * 2

    naming(tmp_path, validator_ref=f"oci://{server.host}/rules/../other:1")
    for allowed in [prefix, f"oci://{server.host[:-1]}", f"oci://{server.host}/rules/"]:
        assert codes(doctor(pack, path, "--validator-allow", allowed)) == UNAVAILABLE
    assert "allowed" in doctor(pack, path)[0]["message"]
    assert server.requests == []


def test_a_source_is_validated_as_it_would_be_packed(pack, tmp_path, path):
    folder = app(tmp_path)
    said = pack("doctor", folder, "--validator-pack", "v.wasm", "--json", code=1).json
    listing, _, count = said["validation"]["diagnostics"]
    built = Built(pack, folder)
    assert json.loads(listing["message"]) == cbor2.loads(built.entries["sbom.cbor"])
    assert count["message"] == f"{len(built.entries)} entries"

    write_files(folder, {"flows/main.ygtc": "["})
    found = doctor(pack, folder, "--validator-pack", "v.wasm", "--validator-policy", "required")
    assert codes(found) == ["error FLOW_INVALID", "error PACK_VALIDATOR_REQUIRED"]


def test_a_validator_that_one_provider_names_is_dropped_with_a_warning(pack, tmp_path):
    providers = {"providers": [PROVIDER | {"validator_ref": "v.wasm"}]}
    folder = app(tmp_path, yaml=extension(PROVIDERS, providers))
    assert codes(doctor(pack, folder)) == ["warn SOURCE_UNKNOWN_FIELD"]


def test_the_form_of_validator_wasm(pack, path):
    for text in ["v.wasm", "=v.wasm", "x="]:
        assert "ID=FILE" in pack("doctor", path, "--validator-wasm", text, code=1).stderr


@real.needs("greentic-pack")
def test_a_validator_that_rust_compiled(pack, path, compiled_cache):
    noop = (
        real.FOLDER / "greentic-pack/crates/packc/tests/fixtures/validators/noop-validator.gtpack"
    )
    said = pack("doctor", path, "--validator-pack", noop, env=compiled_cache).stdout
    assert "warning PACK_VALIDATOR_NOOP: noop validator ran" in said
