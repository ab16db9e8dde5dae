"""push and pull against docker-registry, judged by skopeo."""

import json
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from handmade import write_pack
from harness import CASES
from servers import PACK_TYPE, PASSWORD, USER, digest_of, docker_config
from signing import issue, key_for, public_bytes, signed_entries, write_entries


@pytest.fixture
def original(tmp_path):
    """Large enough for many reads, and for an upload to ask before it starts."""
    path = tmp_path / "original.gtpack"
    write_pack(path, {"assets/noise": random.Random(tmp_path.name).randbytes(1_500_000)})
    return path


@pytest.fixture(params=["registry", "secure_registry"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def skopeo(environment):
    def run(*arguments):
        command = ["skopeo", "--insecure-policy", *map(str, arguments)]
        return subprocess.run(command, env=environment, check=True, capture_output=True).stdout

    return run


def access(side=""):
    return [f"--{side}tls-verify=false", f"--{side}creds={USER}:{PASSWORD}"]


def test_skopeo_reads_what_we_push_and_we_pull_its_copy(pack, either, original, skopeo, tmp_path):
    data = original.read_bytes()
    pushed = pack("push", original, f"oci://{either.host}/ours:1", "--json", env=either.env).json
    raw = skopeo("inspect", "--raw", *access(), f"docker://{either.host}/ours:1")
    assert pushed["pinned"] == f"oci://{either.host}/ours@{digest_of(raw)}"
    (layer,) = json.loads(raw)["layers"]
    assert (layer["mediaType"], layer["size"]) == (PACK_TYPE, len(data))
    assert layer["digest"] == pushed["digest"] == digest_of(data)

    skopeo("copy", *access("src-"), f"docker://{either.host}/ours:1", f"dir:{tmp_path}/copy")
    assert (tmp_path / "copy" / layer["digest"].removeprefix("sha256:")).read_bytes() == data
    skopeo("copy", *access("dest-"), f"dir:{tmp_path}/copy", f"docker://{either.host}/theirs:2")
    pulled = pack("pull", f"oci://{either.host}/theirs:2", "-o", "new/p", "--json", env=either.env)
    assert (tmp_path / "new/p").read_bytes() == data
    assert pulled.json["sbom_ok"] is True


def test_a_blob_is_uploaded_once(pack, registry, original):
    first = pack("push", original, f"oci://{registry.host}/once:1", "--json").json
    second = pack("push", original, f"oci://{registry.host}/once:2", "--json").json
    assert (first["uploaded"], second["uploaded"]) == (True, False)
    assert first["manifest_digest"] == second["manifest_digest"]
    log = (registry.folder / "log").read_text()
    assert log.count('"POST /v2/once/blobs/uploads/') == 2  # the configuration and the pack


def test_a_digest_holds_when_its_tag_has_moved(pack, registry, original, tmp_path):
    reference = f"oci://{registry.host}/moving"
    pinned = pack("push", original, reference).stdout.strip()
    pack("pull", reference, "-o", "before")
    write_pack(tmp_path / "newer", {"assets/a": b"newer"})
    pack("push", "newer", f"{reference}:latest")

    pack("pull", reference, "-o", "by-tag")
    pack("pull", pinned.replace("@", ":latest@"), "-o", "by-digest", "--cache-dir", "cold")
    assert (tmp_path / "by-tag").read_bytes() == (tmp_path / "newer").read_bytes()
    assert (tmp_path / "by-digest").read_bytes() == original.read_bytes()


def test_a_plus_in_a_version_is_an_underscore_in_the_registry(pack, registry, original):
    reference = f"oci://{registry.host}/plus"
    pack("push", original, f"{reference}:1.2.3+build.5")
    assert json.loads(registry.request("GET", "/v2/plus/tags/list")[1])["tags"] == ["1.2.3_build.5"]
    for tag in ["1.2.3+build.5", "1.2.3_build.5"]:
        pulled = pack("pull", f"{reference}:{tag}", "-o", "p", "--json").json
        assert pulled["tag"] == "1.2.3+build.5"
    assert pack("push", original, f"{reference}:my_tag", "--json").json["tag"] == "my_tag"


def test_pull_applies_the_trust_flags_before_the_file_appears(pack, registry, tmp_path):
    holder = issue("publisher")
    write_entries(tmp_path / "signed", signed_entries(holder))
    (tmp_path / "right.pub").write_bytes(public_bytes(holder.key))
    (tmp_path / "wrong.pub").write_bytes(public_bytes(key_for("another")))
    (tmp_path / "out").write_text("the older file")
    reference = f"oci://{registry.host}/signed:1"
    pack("push", "signed", reference)

    for flags in [["--pubkey", "wrong.pub"], ["--strict"]]:
        assert reference in pack("pull", reference, "-o", "out", *flags, code=3).stderr
        assert (tmp_path / "out").read_text() == "the older file"
    pulled = pack("pull", reference, "-o", "out", "--pubkey", "right.pub", "--json").json
    assert pulled["signature_ok"] is True
    assert (tmp_path / "out").read_bytes() == (tmp_path / "signed").read_bytes()


def test_what_is_damaged_or_no_pack_is_neither_pushed_nor_pulled(pack, server, tmp_path):
    write_pack(tmp_path / "damaged", {"assets/a": b"one"}, tampered={"assets/a": b"two"})
    (tmp_path / "text").write_text("no pack")
    reference = f"oci://{server.host}/bad:1"
    for name, code in [("damaged", 1), ("text", 2), ("missing", 2)]:
        pack("push", name, reference, code=code)
    assert server.connections == 0
    for name, code in [("damaged", 1), ("text", 2)]:
        server.put("bad", "1", [(PACK_TYPE, (tmp_path / name).read_bytes())])
        pack("pull", reference, "-o", "out", code=code)
        assert not (tmp_path / "out").exists()


def test_a_bundle_travels_with_its_signature(pack, bundle, registry, skopeo, tmp_path):
    signed = CASES / "bundle/empty/expected.gtbundle"
    key = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))
    (tmp_path / "right.pub").write_bytes(public_bytes(key))
    (tmp_path / "wrong.pub").write_bytes(public_bytes(key_for("another")))
    pack("push", signed, f"oci://{registry.host}/bundle:1")
    places = [f"docker://{registry.host}/bundle{suffix}:1" for suffix in ["", "-copy"]]
    skopeo("copy", *access("src-"), *access("dest-"), *places)
    reference = f"oci://{registry.host}/bundle-copy:1"

    assert reference in pack("pull", reference, "-o", "b", "--pubkey", "wrong.pub", code=3).stderr
    assert list(tmp_path.glob("b*")) == []
    pulled = pack("pull", reference, "-o", "b", "--pubkey", "right.pub", "--json").json
    assert (pulled["kind"], pulled["signature_ok"]) == ("bundle", True)
    assert (tmp_path / "b").read_bytes() == signed.read_bytes()
    bundle("verify", "b", "--pubkey", "right.pub")

    pack("push", CASES / "bundle/packs-providers/expected.gtbundle", reference)
    pack("pull", reference, "-o", "b", "--pubkey", "right.pub", code=3)
    assert (tmp_path / "b.sig").exists()
    pulled = pack("pull", reference, "-o", "b", "--json")
    assert f"{reference}: the bundle is not signed" in pulled.stderr
    assert "blobs/sha256" not in pulled.stdout + pulled.stderr
    assert not (tmp_path / "b.sig").exists()


def test_a_damaged_bundle_is_neither_pushed_nor_pulled(pack, server, tmp_path):
    data = bytearray((CASES / "bundle/packs-providers/expected.gtbundle").read_bytes())
    data[200] ^= 0xFF
    (tmp_path / "damaged").write_bytes(data)
    pack("push", "damaged", f"oci://{server.host}/bad:1", code=1)
    assert server.connections == 0
    server.put("bad", "1", [("application/octet-stream", bytes(data))])
    pack("pull", f"oci://{server.host}/bad:1", "-o", "out", code=1)
    assert not (tmp_path / "out").exists()


def test_a_missing_or_wrong_password_is_named(pack, secure_registry, original, tmp_path):
    host = secure_registry.host
    trust = {"SSL_CERT_FILE": str(secure_registry.certificate)}
    refused = pack("push", original, f"oci://{host}/locked:1", env=trust, code=1).stderr
    assert "401" in refused
    assert f"docker login {host}" in refused

    login = {"auths": {host: {"username": USER, "password": "hunter2"}}}
    env = trust | docker_config(tmp_path / "docker", login)
    refused = pack("pull", f"oci://{host}/locked:1", "-o", "p", env=env, code=1).stderr
    assert "401" in refused
    assert "docker/config.json" in refused
    assert "hunter2" not in refused


@pytest.mark.parametrize("flags", [[], ["--plain-http"]])
def test_an_unknown_certificate_is_named(pack, secure_registry, flags):
    refused = pack("pull", f"oci://{secure_registry.host}/a:1", "-o", "p", *flags, code=1).stderr
    assert "TLS certificate is not trusted" in refused
    assert "CURL_CA_BUNDLE" in refused


def test_parallel_pulls_share_one_cache(pack, registry, original, tmp_path):
    reference = f"oci://{registry.host}/shared:1"
    pack("push", original, reference)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: pack("pull", reference, "-o", n, "--cache-dir", "c"), "1234"))
    assert {(tmp_path / n).read_bytes() for n in "1234"} == {original.read_bytes()}
    blobs = list((tmp_path / "c/blobs/sha256").iterdir())
    assert len(blobs) == 2
    assert all(digest_of(blob.read_bytes()) == f"sha256:{blob.name}" for blob in blobs)


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        ("oci://HOST", "no repository"),
        ("oci://HOST/Upper:1", "a repository has only"),
        ("oci://HOST/a/../b:1", "a repository has only"),
        ("oci://HOST/a:", "a tag has"),
        ("oci://HOST/a:x/y", "a tag has"),
        ("oci://HOST/a@sha256:12", "a digest is"),
        ("oci://HOST/a@sha256:" + "0" * 64, "cannot push to a digest"),
        ("oci://me:hunter2@HOST/a:1", "Docker's config file"),
        ("oci://me:hunter2/x@HOST/a:1", "its host is malformed"),
        ("https://HOST/a:1", "its scheme"),
        ("repo://a:1", "GREENTIC_REPO_REGISTRY_BASE"),
    ],
)
def test_a_bad_reference_is_a_usage_error(pack, server, reference, cause):
    refused = pack("push", "any", reference.replace("HOST", server.host), code=2).stderr
    assert cause in refused
    assert "hunter2" not in refused
    assert server.connections == 0


def test_info_shows_a_reference_as_it_does_the_file(pack, bundle, registry, original):
    image = CASES / "bundle/packs-providers/expected.gtbundle"
    references = [f"oci://{registry.host}/shown:{tag}" for tag in ["pack", "bundle"]]
    for program, path, reference in zip([pack, bundle], [original, image], references, strict=True):
        pack("push", path, reference)
        assert program("info", reference, "--json").json == program("info", path, "--json").json
        assert reference in program("info", reference, "--strict", code=3).stderr
    assert "bundle" in pack("info", references[1], code=2).stderr
    assert "is a pack" in bundle("info", references[0], code=2).stderr


def test_info_looks_into_a_damaged_reference_only_on_request(pack, server, tmp_path):
    write_pack(tmp_path / "damaged", {"assets/a": b"one"}, tampered={"assets/a": b"two"})
    server.put("bad", "1", [(PACK_TYPE, (tmp_path / "damaged").read_bytes())])
    reference = f"oci://{server.host}/bad:1"
    pack("info", reference, code=1)
    assert pack("info", reference, "--no-verify", "--json").json["sbom_ok"] is False
