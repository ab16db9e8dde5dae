"""verify: the sidecar, the locked digests and the packs inside, under the trust flags."""

import hashlib
import json

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from handmade import write_pack
from harness import write_files
from images import GOLDEN, edit_json, golden_tree, sign, squash
from signing import authority, issue, key_for, public_bytes, signed_entries, write_entries

OPERATOR, STRANGER = key_for("operator"), key_for("stranger")
ROOT = authority("root")
PUBLISHER = issue("publisher", ROOT)


@pytest.fixture
def tree(tmp_path):
    keys = {"operator": OPERATOR, "stranger": STRANGER, "publisher": PUBLISHER.key}
    write_files(tmp_path, {f"{name}.pub": public_bytes(key) for name, key in keys.items()})
    write_files(tmp_path, {"root.pem": ROOT.pem, "other.pem": authority("other").pem})
    folder = golden_tree("empty", tmp_path / "tree")
    (folder / "packs").mkdir()
    write_pack(folder / "packs/app.gtpack")
    return folder


def digest_of(path):
    return "sha256:" + hashlib.sha256(path.read_bytes()).hexdigest()


def test_accepts_the_golden_sidecar(bundle, tmp_path):
    key = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))
    write_files(tmp_path, {"key.pub": public_bytes(key)})
    done = bundle("verify", GOLDEN / "empty/expected.gtbundle", "--pubkey", "key.pub", "--json")
    assert (done.json["signature_ok"], done.json["sbom_ok"], done.json["warnings"]) == (
        True,
        True,
        [],
    )


@pytest.mark.parametrize(
    ("signers", "pack", "flags", "code"),
    [
        ([], "unsigned", "", 0),
        ([], "issued", "--pubkey publisher.pub", 3),
        ([], "issued", "--strict", 3),
        ([], "issued", "--pack-pubkey publisher.pub", 0),
        ([OPERATOR], "unsigned", "", 0),
        ([OPERATOR], "unsigned", "--pubkey operator.pub", 0),
        ([OPERATOR], "unsigned", "--pubkey stranger.pub", 3),
        ([STRANGER, OPERATOR], "unsigned", "--pubkey operator.pub", 0),
        ([OPERATOR], "unsigned", "--pubkey operator.pub --strict", 3),
        ([OPERATOR], "unsigned", "--pubkey operator.pub --pack-pubkey publisher.pub", 3),
        ([OPERATOR], "issued", "--pubkey operator.pub", 0),
        ([OPERATOR], "issued", "--strict", 3),
        ([OPERATOR], "issued", "--pubkey operator.pub --trust root.pem", 0),
        ([OPERATOR], "issued", "--pubkey operator.pub --trust other.pem", 3),
        ([OPERATOR], "issued", "--pack-pubkey stranger.pub", 3),
        ([OPERATOR], "forged", "--pubkey operator.pub", 3),
        ([OPERATOR], "tampered", "--pubkey operator.pub", 1),
        ([OPERATOR], "unsigned", "--pack-pubkey missing.pub", 2),
    ],
)
def test_trust_table(bundle, tree, signers, pack, flags, code):
    path = tree / "packs/app.gtpack"
    if pack == "tampered":
        write_pack(path, {"a": b"1"}, tampered={"a": b"2"})
    elif pack != "unsigned":
        write_entries(path, signed_entries(PUBLISHER, key=STRANGER if pack == "forged" else None))
    image = squash(tree)
    if signers:
        sign(image, *signers)
    report = bundle("verify", image, *flags.split(), "--json", code=code).json
    assert report["ok"] == (code == 0)
    if code == 0:
        assert report["signature_ok"] == ("operator.pub" in flags)
        assert bool(report["warnings"]) != report["signature_ok"]


def test_a_sidecar_of_other_content_fails_even_without_a_key(bundle, tree):
    image = squash(tree)
    sign(image, OPERATOR)
    image.write_bytes(image.read_bytes() + b"\0")
    for flags in [[], ["--pubkey", "operator.pub"]]:
        assert "for other content" in bundle("verify", image, *flags, code=3).stderr


@pytest.mark.parametrize(
    "fields",
    [
        {"signatures": []},
        {"signatures": [{"sig": "AAAA"}]},
        {"payloadType": "text/plain"},
        {"payload": "!"},
        {"payload": "e30="},
    ],
)
def test_a_malformed_sidecar_is_not_trusted(bundle, tree, fields):
    image = squash(tree)
    edit_json(sign(image, OPERATOR), **fields)
    assert "signature" in bundle("verify", image, code=3).stderr


def test_a_statement_from_another_sidecar_does_not_pass(bundle, tree):
    image = squash(tree)
    old = json.loads(sign(image, OPERATOR).read_text())
    image.write_bytes(image.read_bytes() + b"\0")
    edit_json(sign(image, STRANGER), signatures=old["signatures"])
    bundle("verify", image, "--pubkey", "operator.pub", code=3)


def test_the_sidecar_may_lie_elsewhere(bundle, tree, tmp_path):
    image = squash(tree)
    sign(image, OPERATOR).rename(tmp_path / "elsewhere")
    bundle("verify", image, "--pubkey", "operator.pub", code=3)
    bundle("verify", image, "--pubkey", "operator.pub", "--signature", "elsewhere")
    bundle("verify", image, "--signature", "missing", code=2)


@pytest.mark.parametrize(
    ("field", "reference", "shipped"),
    [
        ("app_packs", "./in/My_App.gtpack", "packs/my-app.gtpack"),
        ("app_packs", "oci://example.com/hi:1.0", "tenants/a/teams/b/packs/hi.gtpack"),
        ("extension_providers", "in/greentic.deploy.Local.gtpack", "providers/deploy/Local.gtpack"),
    ],
)
def test_a_locked_digest_holds(bundle, tree, field, reference, shipped):
    path = tree / shipped
    path.parent.mkdir(parents=True, exist_ok=True)
    (tree / "packs/app.gtpack").rename(path)
    edit_json(
        tree / "bundle-lock.json", **{field: [{"reference": reference, "digest": digest_of(path)}]}
    )
    assert bundle("verify", squash(tree), "--json").json["packs"][0]["digest_ok"]
    write_pack(path, version="6.6.6")
    assert "but the lock has" in bundle("verify", squash(tree), code=1).stderr
    path.unlink()
    assert reference in bundle("verify", squash(tree), code=1).stderr


def test_every_copy_of_a_pinned_pack_must_match(bundle, tree):
    locked = [{"reference": "app.gtpack", "digest": digest_of(tree / "packs/app.gtpack")}]
    edit_json(tree / "bundle-lock.json", app_packs=locked)
    (tree / "tenants/default/packs").mkdir()
    write_pack(tree / "tenants/default/packs/app.gtpack", version="6.6.6")
    report = bundle("verify", squash(tree), "--json", code=1).json
    assert [pack["ok"] for pack in report["packs"]] == [True, False]


def test_advice_about_a_pack_names_the_flag_for_packs(bundle, pack, tree):
    pack("keygen", "--output", "key.pem")
    pack("sign", tree / "packs/app.gtpack", "--key", "key.pem")
    assert "check who signed with --pack-pubkey" in bundle("verify", squash(tree)).stderr


def test_every_fault_is_reported(bundle, tree):
    write_files(tree, {"packs/a.gtpack": "version https://git-lfs", "providers/x/b.gtpack": ""})
    (tree / "link").symlink_to("/etc")
    edit_json(tree / "bundle-lock.json", app_packs=[{"reference": "gone.gtpack"}])
    report = bundle("verify", squash(tree), "--json", code=1).json
    assert [fault["path"] for fault in report["faults"]] == [
        "link",
        "packs/a.gtpack",
        "providers/x/b.gtpack",
    ]
    assert any("gone.gtpack" in warning for warning in report["warnings"])
    assert not report["sbom_ok"]
