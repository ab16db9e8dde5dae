"""The manual's kinds, the classic shape, and distribution bundles."""

import hashlib
import json
import zipfile

import blake3
import cbor2
import pytest
import yaml

from handmade import sbom
from harness import write_files

CLASSIC = [
    "source-provider",
    "scanner",
    "signing",
    "attestation",
    "policy-engine",
    "oci-provider",
    "billing-provider",
    "search-provider",
    "recommendation-provider",
]
PACK_V1 = ["application", "provider", "infrastructure", "library"]
ARTIFACTS = {"artifacts/agent.tar.gz": b"not Wasm", "target/runner": b"\x7fELF"}


def descriptor(name, path, **more):
    digest = "sha256:" + hashlib.sha256(ARTIFACTS[path]).hexdigest()
    return {"component_id": name, "version": "1.0", "digest": digest, "artifact_path": path} | more


def distribution():
    agent = descriptor(
        "agent",
        "artifacts/agent.tar.gz",
        kind="software",
        artifact_type="binary/linux-x86_64",
        tags=["runner-dependency"],
        platform="linux-x86_64",
        entrypoint="install.sh",
    )
    return {
        "tenant": {"tenant": "acme", "limits": [1, {"deep": None}]},
        "environment_ref": "env-prod",
        "desired_state_version": "v1",
        "components": [agent],
        "platform_components": [descriptor("runner", "target/runner")],
    }


def entries_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def build(pack, tmp_path):
    def run(kind, *flags, code=0, **fields):
        source = {"pack_id": "acme.edge", "version": "1.0.0", "kind": kind, "publisher": "Acme"}
        write_files(tmp_path / "s", ARTIFACTS | {"pack.yaml": yaml.safe_dump(source | fields)})
        result = pack("build", "s", "--output", "p.gtpack", *flags, code=code)
        assert (tmp_path / "p.gtpack").exists() == (code == 0)
        return result.stderr

    return run


@pytest.mark.parametrize("kind", CLASSIC + PACK_V1)
def test_a_kind_reads_back_as_itself_in_either_shape(build, pack, tmp_path, kind):
    for flags in [[], ["--shape", "classic"]]:
        build(kind, *flags)
        manifest = cbor2.loads(entries_of(tmp_path / "p.gtpack")["manifest.cbor"])
        assert ("meta" in manifest) == bool(flags or kind in CLASSIC)
        assert pack("info", "p.gtpack", "--json").json["kind"] == kind
        assert kind in pack("info", "p.gtpack").stdout


@pytest.mark.parametrize(
    ("kind", "cause"), [("rollout-strategy", "reserved"), ("scaner", 'did you mean "scanner"')]
)
def test_a_kind_that_is_refused(build, kind, cause):
    assert cause in build(kind, code=1)


def test_the_classic_layout(pack, copy_case, tmp_path):
    source = copy_case("pack/component-local") / "src"
    pack("build", source, "--output", "v1.gtpack")
    spare = pack("info", "v1.gtpack", "--json").json["components"][0]
    own_schema = f"schemas/{spare['component_id']}@{spare['version']}/node.schema.json"
    write_files(source, {own_schema: '{"mine": true}'})
    pack("keygen", "--output", "key.pem")
    flags = ["--shape", "classic", "--key", "key.pem", "--compat"]
    pack("build", source, "--output", "p.gtpack", *flags, env={"SOURCE_DATE_EPOCH": "86400"})
    pack("verify", "p.gtpack", "--pubkey", "key.pub")

    entries = entries_of(tmp_path / "p.gtpack")
    assert list(entries) == sorted(entries)
    manifest = cbor2.loads(entries["manifest.cbor"])
    assert cbor2.dumps(manifest, canonical=True) == entries["manifest.cbor"]
    assert manifest["meta"]["created_at_utc"] == "1970-01-02T00:00:00Z"
    spare, greeter = manifest["components"]
    assert greeter["file_wasm"] == "components/demo.greeter@1.0.0/component.wasm"
    assert greeter["hash_blake3"] == blake3.blake3(entries[greeter["file_wasm"]]).hexdigest()
    assert cbor2.loads(entries[greeter["manifest_file"]])["id"] == "demo.greeter"
    assert greeter["schema_file"] == "schemas/demo.greeter@1.0.0/node.schema.json"
    assert json.loads(entries[greeter["schema_file"]])["type"] == "object"
    assert entries[spare["schema_file"]] == b'{"mine": true}'
    (flow,) = manifest["flows"]
    assert entries[flow["file_yaml"]] == (source / "flows/main.ygtc").read_bytes()
    assert flow["entry"] in json.loads(entries[flow["file_json"]])["nodes"]
    assert "greet, wave" in pack("info", "p.gtpack").stdout


def test_the_classic_shape_keeps_the_secret_requirements(pack, copy_case):
    source = copy_case("pack/secrets") / "src"
    pages = []
    for shape in ("auto", "classic"):
        flags = ["--shape", shape, "--default-secret-scope", "dev/acme"]
        pack("build", source, "--output", "p.gtpack", *flags)
        pages.append(pack("info", "p.gtpack").stdout.split("Secrets")[1].split("\n\n")[0])
    assert "API_TOKEN" in pages[0]
    assert pages[0] == pages[1]


@pytest.mark.parametrize("bundle_id", [None, "edge-42"])
def test_a_distribution_survives_a_round_trip(build, pack, tmp_path, bundle_id):
    section = distribution() | ({"bundle_id": bundle_id} if bundle_id else {})
    build("distribution-bundle", distribution=section)
    info = pack("info", "p.gtpack", "--json").json
    assert info["kind"] == "distribution-bundle"
    assert info["distribution"] == section | {"bundle_id": bundle_id or "acme.edge"}
    assert entries_of(tmp_path / "p.gtpack").items() >= ARTIFACTS.items()
    assert "env-prod" in pack("info", "p.gtpack").stdout


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d["components"][0].update(digest="sha256:deadbeef"), "not sha256:deadbeef"),
        (lambda d: d["platform_components"][0].update(artifact_path="gone"), "gone"),
        (lambda d: d["components"][0].update(artifact_path="../out"), "../out"),
        (lambda d: d["components"].append(dict(d["components"][0])), "listed twice"),
        (lambda d: d.update(tenant=["a"]), "tenant"),
        (lambda d: d.update(environment_ref=" "), "environment_ref"),
        (lambda d: d.pop("desired_state_version"), "desired_state_version"),
    ],
)
def test_a_wrong_distribution(build, change, cause):
    section = distribution()
    change(section)
    error = build("distribution-bundle", distribution=section, code=1)
    assert "pack.yaml:" in error
    assert cause in error


def test_the_section_and_the_kind_go_together(build):
    assert "needs a distribution section" in build("distribution-bundle", code=1)
    assert "needs the kind" in build("application", distribution=distribution(), code=1)


@pytest.mark.parametrize(("content", "cause"), [(b"other", "its digest is"), (None, "not in the")])
def test_verify_checks_artifacts_even_under_a_fresh_sbom(build, pack, tmp_path, content, cause):
    build("distribution-bundle", distribution=distribution())
    entries = entries_of(tmp_path / "p.gtpack")
    del entries["sbom.cbor"], entries["target/runner"]
    entries |= {"target/runner": content} if content else {}
    with zipfile.ZipFile(tmp_path / "p.gtpack", "w") as archive:
        for name, data in (entries | {"sbom.cbor": sbom(entries)}).items():
            archive.writestr(name, data)
    error = pack("verify", "p.gtpack", code=1).stderr
    assert "target/runner" in error
    assert cause in error
