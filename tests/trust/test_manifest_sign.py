"""sign --pack DIR and verify --pack DIR, judged by cbor2 and cryptography."""

import cbor2
import pytest
from cryptography.hazmat.primitives import serialization

from harness import write_files

MANIFEST = {
    "schema_version": "pack-v1",
    "pack_id": 0,
    "version": "1.0.0",
    "signatures": {"signatures": []},
    "extensions": {"zz": 1, "a": 2},
}
UNSIGNED = cbor2.dumps(MANIFEST)
SIGN = ("sign", "--pack", "src", "--key", "key.pem")
VERIFY = ("verify", "--pack", "src", "--key", "key.pub")


@pytest.fixture
def manifest(pack, tmp_path):
    pack("keygen", "--output", "key.pem")
    pack("keygen", "--output", "other.pem")
    write_files(tmp_path, {"src/dist/manifest.cbor": UNSIGNED})
    return (tmp_path / "src/dist/manifest.cbor").resolve()


def entry_by(key_path, key_id):
    key = serialization.load_pem_private_key(key_path.read_bytes(), None)
    return {"key_id": key_id, "algorithm": "ed25519", "signature": list(key.sign(UNSIGNED))}


def with_signatures(*entries, **changes):
    return cbor2.dumps(MANIFEST | {"signatures": {"signatures": list(entries)}} | changes)


def test_each_signature_is_appended_and_covers_the_unsigned_manifest(pack, manifest, tmp_path):
    pack(*SIGN)
    result = pack("sign", "--pack", "src", "--key", "other.pem", "--key-id", "ci", "--json")
    assert result.json == {
        "key_id": "ci",
        "manifest": str(manifest),
        "signatures": 2,
        "status": "signed",
    }
    assert manifest.read_bytes() == with_signatures(
        entry_by(tmp_path / "key.pem", "default"), entry_by(tmp_path / "other.pem", "ci")
    )


def test_any_one_signature_may_fit(pack, manifest, tmp_path):
    foreign = {"key_id": "x", "algorithm": {"other": "rsa"}, "signature": [1]}
    manifest.write_bytes(with_signatures(foreign, entry_by(tmp_path / "key.pem", "mine")))
    assert pack(*VERIFY, "--json").json == {
        "key_id": "mine",
        "manifest": str(manifest),
        "signatures": 2,
        "status": "verified",
    }
    pack("verify", "--pack", "src", "--pubkey", "key.pub")
    refused = pack("verify", "--pack", "src", "--key", "other.pub", code=3)
    assert "no signature fits other.pub" in refused.stderr


def test_an_unsigned_or_changed_manifest_is_not_trusted(pack, manifest, tmp_path):
    assert "not signed" in pack(*VERIFY, code=3).stderr
    entry = entry_by(tmp_path / "key.pem", "default")
    wrapped = entry | {"signature": [byte + 256 for byte in entry["signature"]]}
    for changed in (
        with_signatures(entry, version="1.0.1"),
        with_signatures(entry, added=1),
        with_signatures(entry | {"algorithm": "rsa"}),
        with_signatures(wrapped),
    ):
        manifest.write_bytes(changed)
        pack(*VERIFY, code=3)
    manifest.write_bytes(with_signatures(signatures={"signatures": [entry], "rider": 1}))
    pack(*VERIFY, code=1)


def test_a_named_manifest_is_found_from_the_pack_folder(pack, manifest, tmp_path):
    write_files(tmp_path, {"src/out/m.cbor": UNSIGNED})
    pack(*SIGN, "--manifest", "out/m.cbor")
    pack(*VERIFY, "--manifest", "out/m.cbor")
    assert manifest.read_bytes() == UNSIGNED


def test_nodes_of_an_older_release_gain_todays_fields(pack, manifest):
    node = {"id": 0, "component": {"id": 0}, "input": {}, "output": {}, "routing": "End"}
    older = MANIFEST | {
        "symbols": {"component_ids": ["c"], "node_ids": ["n"]},
        "flows": [{"flow": {"id": "main", "kind": "job", "nodes": [node]}}],
    }
    manifest.write_bytes(cbor2.dumps(older))
    pack(*SIGN)
    pack(*VERIFY)
    [signed] = cbor2.loads(manifest.read_bytes())["flows"][0]["flow"]["nodes"]
    assert signed == node | {"err_map": None, "conversational": False}
    assert list(signed)[-3:] == ["err_map", "routing", "conversational"]


def test_another_order_of_keys_is_signed_with_a_warning(pack, manifest):
    manifest.write_bytes(cbor2.dumps(MANIFEST, canonical=True))
    assert "not in the order" in pack(*SIGN).stderr
    pack(*VERIFY)


@pytest.mark.parametrize("content", [UNSIGNED[:-1], cbor2.dumps({"meta": {}}), cbor2.dumps([])])
def test_what_is_no_manifest_is_left_alone(pack, manifest, content):
    manifest.write_bytes(content)
    assert "manifest.cbor" in pack(*SIGN, code=1).stderr
    assert manifest.read_bytes() == content


def test_a_folder_that_was_never_built_says_so(pack, manifest):
    manifest.unlink()
    assert "build the pack first" in pack(*SIGN, code=2).stderr


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((*VERIFY, "--strict"), "--strict"),
        ((*VERIFY, "--trust", "key.pub"), "--trust"),
        ((*VERIFY, "--pubkey", "other.pub"), "one public key"),
        ((*VERIFY, "a.gtpack"), "not both"),
        ((*SIGN, "--output", "a"), "--output"),
        (("verify", "--pack", "src"), "--key"),
        (("verify", "a.gtpack", "--key", "key.pub"), "--key goes with --pack"),
        (("sign", "a.gtpack", "--key", "key.pem", "--key-id", "x"), "--key-id goes with --pack"),
        (("sign", "--pack", "key.pub", "--key", "key.pem"), "found a file"),
    ],
)
def test_an_option_of_the_other_form_is_never_ignored(pack, manifest, arguments, named):
    assert named in pack(*arguments, code=2).stderr
    assert manifest.read_bytes() == UNSIGNED
