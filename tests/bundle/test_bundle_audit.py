"""sbom, diff and access list: what a bundle holds, what changed, and who may reach it."""

import hashlib
import json

import pytest
from packageurl import PackageURL

from components import pack_of
from sboms import check_cyclonedx, check_spdx, purls_of_spdx
from sources import COMPONENT
from workspaces import Workspace

TENANT = "tenants/acme/tenant.gmap"
TEAM = "tenants/acme/teams/ops/team.gmap"
MAPS = {
    TENANT: "_ = forbidden\nshop = public\nshop/admin = forbidden\n",
    TEAM: "shop = forbidden\n",
}
SHA256 = hashlib.sha256(COMPONENT).hexdigest()


@pytest.fixture
def ws(bundle, tmp_path):
    made = Workspace(bundle, "app_packs: [shop.gtpack, mail.gtpack]\n", MAPS)
    for name in ["shop", "mail"]:
        records = {"echo": {"version": "2.0.0+b"}}
        pack_of(made / f"{name}.gtpack", {"echo": COMPONENT}, records=records, pack_id=name)
    made("build", "--output", tmp_path / "old.gtbundle")
    return made


def test_the_sbom_names_each_pack_and_its_components(bundle, ws):
    document = check_cyclonedx(bundle("sbom", "old.gtbundle").stdout)
    parts = {part["bom-ref"]: part for part in document["components"]}
    needs = {each["ref"]: each["dependsOn"] for each in document["dependencies"]}
    packs = {parts[ref]["name"]: ref for ref in needs[document["metadata"]["component"]["bom-ref"]]}
    assert sorted(packs) == ["mail", "shop"]
    for name, ref in packs.items():
        digest = hashlib.sha256((ws / f"{name}.gtpack").read_bytes()).hexdigest()
        assert {"alg": "SHA-256", "content": digest} in parts[ref]["hashes"]
        assert PackageURL.from_string(parts[ref]["purl"]).name == name
        (component,) = needs[ref]
        purl = PackageURL.from_string(parts[component]["purl"])
        assert (purl.version, purl.qualifiers) == ("2.0.0+b", {"checksum": f"sha256:{SHA256}"})

    bundle("sbom", "old.gtbundle", "--output", "b.spdx.json")
    spdx = check_spdx((bundle.cwd / "b.spdx.json").read_text())
    listed = [document["metadata"]["component"], *parts.values()]
    assert sorted(purls_of_spdx(spdx)) == sorted(part["purl"] for part in listed if "purl" in part)
    files = set(ws.ship())
    assert {file["fileName"].removeprefix("./") for file in spdx["files"]} == files


def test_the_trust_flags_hold_and_the_bundle_is_kept(pack, bundle, ws):
    pack("keygen", "--output", "key.pem")
    for flag in ["--pubkey", "--pack-pubkey"]:
        bundle("sbom", "old.gtbundle", flag, "key.pub", code=3)
        bundle("diff", "old.gtbundle", "old.gtbundle", flag, "key.pub", code=3)
    assert "would replace" in bundle("sbom", "old.gtbundle", "-o", "old.gtbundle", code=2).stderr
    bundle("diff", "old.gtbundle", ws / "shop.gtpack", code=2)


def test_diff_shows_access_packs_and_the_signer(pack, bundle, ws, tmp_path):
    assert bundle("diff", "old.gtbundle", "old.gtbundle", "--exit-code", "--json").json["identical"]
    pack("keygen", "--output", "key.pem")
    pack_of(ws / "shop.gtpack", {"other": COMPONENT}, pack_id="shop", version="9.0.0")
    ws.edit("access", "allow", "mail", "--tenant", "acme")
    ws("build", "--output", tmp_path / "new.gtbundle", "--signing-key", tmp_path / "key.pem")

    found = bundle("diff", "old.gtbundle", "new.gtbundle", "--exit-code", "--json", code=1).json
    assert [(c["name"], c["before"], c["after"]) for c in found["access"]] == [
        ("acme/ops: mail", "forbidden", "public"),
        ("acme: mail", "forbidden", "public"),
    ]
    (changed,) = found["packs"]
    assert {c["name"]: c["change"] for c in changed["details"]} == {
        "blake3": "changed",
        "components.echo": "removed",
        "components.other": "added",
        "pack.version": "changed",
    }
    assert [c["change"] for c in found["signer"]] == ["added"]
    assert {TENANT, changed["name"]} <= {c["name"] for c in found["files"]}
    assert '-> "9.0.0"' in bundle("diff", "old.gtbundle", "new.gtbundle").stdout


@pytest.mark.parametrize("root", ["ws", "old.gtbundle"])
def test_access_list_agrees_with_check(bundle, ws, root):
    listed = bundle("access", "list", "--root", root, "--tenant", "acme", "--json").json[
        "decisions"
    ]
    paths = ["_", "mail", "shop", "shop/admin"]
    assert [(d["team"], d["path"]) for d in listed] == [
        (t, p) for t in [None, "ops"] for p in paths
    ]
    assert [(d["team"], d["path"]) for d in listed if d["allowed"]] == [(None, "shop")]
    for each in listed:
        flags = ["--root", root, "--tenant", "acme", *(["--team", "ops"] if each["team"] else [])]
        checked = bundle("access", "check", each["path"], *flags, "--json", code=None).stdout
        assert each.items() <= json.loads(checked).items()
    assert f"{TEAM}:1" in bundle("access", "list", "--root", root).stdout
    assert "no tenant" in bundle("access", "list", "--root", root, "--tenant", "x", code=2).stderr
