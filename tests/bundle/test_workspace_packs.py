"""Where packs land, when their copies are renewed, and what the lock holds them to."""

import json

import pytest

from handmade import write_pack
from images import GOLDEN
from servers import PACK_TYPE, Reply, digest_of
from sources import HEAD as PACK_HEAD
from workspaces import HEAD, Workspace, mapping, mappings


@pytest.mark.parametrize(
    ("kind", "reference", "destination"),
    [
        ("app-pack", "./in/My_App.v2.gtpack", "packs/my-app-v2.gtpack"),
        ("app-pack", "file://in/--a.gtpack.json", "packs/a.gtpack"),
        ("extension-provider", "Memory.gtpack", "providers/other/Memory.gtpack"),
        ("extension-provider", "state-redis@2.gtpack", "providers/state/state-redis.gtpack"),
        ("extension-provider", "greentic.deploy.aws.gtpack", "providers/deploy/aws.gtpack"),
        ("extension-provider", "a/packs/b/providers/c/d.gtpack", "providers/c/d.gtpack"),
        ("extension-provider", "./packs/d.gtpack", "providers/d.gtpack/d.gtpack"),
    ],
)
def test_destinations(bundle, kind, reference, destination):
    ws = Workspace(bundle, files={reference.removeprefix("file://"): "bytes"})
    ws.edit("add", kind, reference)
    assert ws.ship()[destination] == b"bytes"


def test_a_pack_without_a_mapping_is_global(bundle):
    source = "app_packs: [b]\n" + mappings(mapping("a", "team"), mapping("a", "tenant", tenant="z"))
    ws = Workspace(bundle, source, {"a": "a", "b": "b"})
    assert {name for name in ws.ship() if name.endswith(".gtpack")} == {
        "packs/b.gtpack",
        "tenants/z/packs/a.gtpack",
        "tenants/default/teams/default/packs/a.gtpack",
    }
    assert ws.policies("z") == {"tenants/z/packs/a.gtpack": "unset", "packs/b.gtpack": "unset"}


def test_two_references_cannot_share_a_destination(bundle):
    ws = Workspace(bundle, "app_packs: [x/a.gtpack]\n", {"x/a.gtpack": "x", "y/A.gtpack": "y"})
    ws("sync")
    assert "both be copied" in ws.refuses("add", "app-pack", "y/A.gtpack", "--execute")
    ws.write({"bundle.yaml": HEAD + "app_packs: [x/a.gtpack, y/A.gtpack]\n"})
    assert "packs/a.gtpack" in ws.refuses("build")
    ws.edit("remove", "app-pack", "x/a.gtpack")
    assert ws.ship()["packs/a.gtpack"] == b"y"


def test_no_source_is_deleted_or_overwritten(bundle):
    own = "packs/a.gtpack"
    ws = Workspace(bundle, f"app_packs: [{own}]\n", {own: "only", "in/a.gtpack": "other"})
    assert ws.ship("--refresh")[own] == b"only"
    ws.edit("remove", "app-pack", own)
    assert (ws / own).read_text() == "only"
    assert "does not put it here" in ws("build").stderr

    ws.write({"bundle.yaml": HEAD + "app_packs: [in/a.gtpack]\n" + mappings(mapping(own, "team"))})
    assert "would overwrite" in ws.refuses("sync")


def test_a_rebuilt_pack_is_copied_again_and_a_lost_one_is_kept(bundle):
    ws = Workspace(bundle, "app_packs: [a.gtpack]\n", {"a.gtpack": "old"})
    ws("sync")
    assert ws("sync").json["writes"] == []
    ws.write({"a.gtpack": "new"})
    assert ws("sync", "--dry-run").json["writes"] == ["packs/a.gtpack"]
    assert (ws / "packs/a.gtpack").read_text() == "old"
    assert ws.ship()["packs/a.gtpack"] == b"new"
    (ws / "a.gtpack").unlink()
    assert ws.ship("--refresh")["packs/a.gtpack"] == b"new"


def test_a_change_in_the_last_byte_of_a_large_pack_is_seen(bundle):
    ws = Workspace(bundle, "app_packs: [a]\n")
    for last in [b"1", b"2"]:
        ws.write({"a": bytes(2 << 20) + last})
        assert ws.ship()["packs/a.gtpack"][-1:] == last
        assert (ws / "state/build/demo/normalized/packs/a.gtpack").read_bytes()[-1:] == last


def test_a_pack_that_was_taken_out_by_hand_no_longer_ships(bundle):
    ws = Workspace(bundle, "app_packs: [a]\nextension_providers: [b]\n", {"a": "a", "b": "b"})
    ws("sync")
    ws.write({"bundle.yaml": HEAD})
    assert [name for name in ws.ship() if name.endswith(".gtpack")] == []


def test_pins(bundle):
    ws = Workspace(bundle, "app_packs: [a]\nextension_providers: [b]\n", {"a": "one", "b": "b"})
    ws("sync", "--pin")
    assert ws.lock["extension_providers"] == [{"reference": "b", "digest": digest_of(b"b")}]
    assert digest_of(b"one").encode() in ws.ship()["bundle-lock.json"]

    ws.write({"a": "two"})
    error = ws.refuses("build")
    assert digest_of(b"one") in error
    assert digest_of(b"two") in error
    ws("sync", "--pin")
    assert ws.ship()["packs/a.gtpack"] == b"two"

    (ws / "a").unlink()
    ws.write({"packs/a.gtpack": "changed"})
    assert "is locked to" in ws.refuses("build")
    assert "is locked to" in ws("doctor", code=1).stdout


def test_a_pinned_bundle_verifies(bundle, copy_case):
    root = copy_case("bundle/packs-providers/src")
    bundle("sync", "--pin", cwd=root)
    bundle("build", "-o", "out.gtbundle", cwd=root)
    packs = bundle("verify", root / "out.gtbundle", "--json").json["packs"]
    assert [pack["digest_ok"] for pack in packs] == [True] * 7


def test_a_download_is_kept_until_a_refresh_succeeds(bundle, server):
    ws, url = Workspace(bundle), f"{server.url}/a.gtpack"
    assert "404" in ws.refuses("add", "app-pack", url, "--execute")
    server.on("/a.gtpack", Reply(b"one"))
    assert "offline" in ws.refuses("add", "app-pack", url, "--execute", "--offline")
    ws.edit("add", "app-pack", url)
    server.on("/a.gtpack", Reply(status=403))
    assert ws.ship()["packs/a.gtpack"] == b"one"
    assert "403" in ws.refuses("sync", "--refresh")
    server.on("/a.gtpack", Reply(b"two"))
    assert ws.ship("--refresh")["packs/a.gtpack"] == b"two"


def test_a_pin_outlasts_a_tag_that_moves(bundle, registry):
    registry.put("packs/state/moving", "1", [(PACK_TYPE, b"one")])
    ws = Workspace(bundle, f"extension_providers: ['oci://{registry.host}/packs/state/moving:1']\n")
    ws("sync", "--pin")
    registry.put("packs/state/moving", "1", [(PACK_TYPE, b"two")])
    assert ws.ship("--refresh")["providers/state/moving.gtpack"] == b"one"
    ws("sync", "--pin", "--refresh")
    assert ws.ship()["providers/state/moving.gtpack"] == b"two"


def test_a_version_that_was_changed_by_hand_is_fetched(bundle, server):
    ws = Workspace(bundle)
    for version in ["1", "2"]:
        server.on(f"/{version}/a.gtpack", Reply(version.encode()))
        source = mappings(mapping(f"{server.url}/{version}/a.gtpack", "tenant"))
        ws.write({"bundle.yaml": HEAD + source})
        assert ws.ship()["tenants/default/packs/a.gtpack"] == version.encode()


def test_remote_providers_can_be_left_to_the_host(bundle, server):
    ws = Workspace(bundle, f"extension_providers: ['{server.url}/a.gtpack']\n")
    ws("build", env={"GREENTIC_BUNDLE_USE_BUNDLED_CATALOG": "1"})
    assert server.requests == []


@pytest.mark.parametrize("login", ["me:HIDDEN", "HIDDEN"])
def test_a_password_in_a_reference_is_refused_and_not_shown(bundle, server, login):
    error = Workspace(bundle).refuses("add", "app-pack", f"http://{login}@{server.host}/a")
    assert "password" in error
    assert "HIDDEN" not in error


def test_catalogs_are_locked_as_in_the_golden_case(bundle, copy_case):
    root = copy_case("bundle/catalogs/src")
    for reference in ["oci://registry.example/catalogs/main:1", "file://catalogs/flat.json"]:
        for verb in ["remove", "add"]:
            bundle(verb, "catalog", reference, "--execute", "--offline", cwd=root)
            assert (reference in (root / "bundle.lock.json").read_text()) == (verb == "add")
    for name in ["bundle.yaml", "bundle.lock.json", "resolved/default.yaml"]:
        assert (root / name).read_text() == (GOLDEN / "catalogs/src" / name).read_text()


ITEMS = [{"id": "b", "ref": "x"}, {"id": "a", "ref": "y"}]


@pytest.mark.parametrize(
    "catalog", [{"items": ITEMS}, [{"items": ITEMS}], {"categories": [{"items": ITEMS}] * 2}]
)
def test_a_remote_catalog(bundle, server, catalog):
    ws, data = Workspace(bundle), json.dumps(catalog).encode()
    server.on("/good", Reply(data))
    server.on("/bad", Reply(b'{"name": "x"}'))
    assert "no catalog" in ws.refuses("add", "catalog", f"{server.url}/bad", "--execute")
    ws.edit("add", "catalog", f"{server.url}/good")
    (entry,) = ws.lock["catalogs"]
    assert (entry["source"], entry["digest"]) == ("remote", digest_of(data))
    assert (entry["item_count"], entry["item_ids"]) == (2, ["a", "b"])
    assert (ws / entry["cache_path"]).read_bytes() == data


def test_agent_packs(bundle, pack):
    flow = "id: main\ntype: messaging\nnodes:\n  ask:\n    dw.agent: {}\n    operation: desk\n"
    ws = Workspace(bundle, files={"app/pack.yaml": PACK_HEAD, "app/flows/main.ygtc": flow})
    worker = PACK_HEAD.replace("application", "dw-application") + "agents: {desk: {}}\n"
    ws.write({"Desk/pack.yaml": worker, "other/pack.yaml": PACK_HEAD})
    for name in ["app", "Desk", "other"]:
        pack("build", ws / name, "--output", ws / f"{name}.gtpack")

    def declare(agents, apps="app.gtpack"):
        ws.write({"bundle.yaml": f"{HEAD}app_packs: [{apps}]\nagent_packs: {{{agents}}}\n"})

    declare("idle: file://other.gtpack")
    assert 'the agent "desk", which no pack provides' in ws.refuses("build")
    declare("desk: file://other.gtpack")
    assert "does not provide" in ws.refuses("build")
    declare("idle: file://other.gtpack", "app.gtpack, Desk.gtpack")
    assert "packs/desk.gtpack" in ws.ship()
    declare("desk: file://Desk.gtpack, idle: file://other.gtpack")
    shipped = ws.ship()
    assert {name for name in shipped if "packs/" in name} == {
        "packs/app.gtpack",
        "packs/Desk.gtpack",
    }
    assert b"Desk" not in shipped["bundle-lock.json"] + shipped["bundle-manifest.json"]


def test_an_agent_pack_from_a_store_follows_its_reference(bundle, pack, server):
    flow = "id: main\ntype: messaging\nnodes:\n  ask:\n    dw.agent: {}\n    operation: desk\n"
    ws = Workspace(bundle, files={"app/pack.yaml": PACK_HEAD, "app/flows/main.ygtc": flow})
    pack("build", ws / "app", "--output", ws / "app.gtpack")
    worker = PACK_HEAD.replace("application", "dw-application") + "agents: {desk: {}}\n"
    env = {"GREENTIC_STORE_REGISTRY_BASE": f"{server.host}/packs"}
    for tag in ["1", "2"]:
        ws.write({"desk/pack.yaml": worker, "desk/assets/tag.txt": tag})
        pack("build", ws / "desk", "--output", ws / "built.gtpack")
        data = (ws / "built.gtpack").read_bytes()
        server.put("packs/desk", tag, [(PACK_TYPE, data)])
        agents = f"agent_packs: {{desk: 'store://desk:{tag}'}}\n"
        ws.write({"bundle.yaml": f"{HEAD}app_packs: [app.gtpack]\n{agents}"})
        assert ws.ship(env=env)["packs/desk.gtpack"] == data
    asked = len(server.requests)
    assert ws.ship(env=env)["packs/desk.gtpack"] == data
    assert len(server.requests) == asked


def test_a_change_of_scope_takes_away_the_old_copy_but_none_put_by_hand(bundle):
    ws = Workspace(bundle, "app_packs: [a]\n", {"a": "a", "tenants/t/packs/a.gtpack": "a"})
    ws("sync")
    for source, place in [
        (mappings(mapping("a", "tenant", tenant="y")), "tenants/y/"),
        (mappings(mapping("a", "team", tenant="z", team="o")), "tenants/z/teams/o/"),
        ("app_packs: [a]\n", ""),
    ]:
        ws.write({"bundle.yaml": HEAD + source})
        shipped = {name for name in ws.ship() if name.endswith(".gtpack")}
        assert shipped == {f"{place}packs/a.gtpack", "tenants/t/packs/a.gtpack"}


@pytest.mark.parametrize(("scope", "field"), [("global", "tenant"), ("tenant", "team")])
def test_a_target_that_the_scope_ignores_is_a_warning(bundle, scope, field):
    ws = Workspace(bundle, mappings(mapping("a", scope, **{field: "x"})), {"a": "a"})
    assert ws("sync").stderr.count(f'ignores "{field}"') == 1


def test_an_output_never_replaces_a_source_outside_the_workspace(bundle, tmp_path):
    write_pack(tmp_path / "a.gtpack")
    ws = Workspace(bundle, "app_packs: [../a.gtpack]\n")
    assert "cannot be an output" in ws.refuses("build", "-o", tmp_path / "a.gtpack", code=2)


def test_a_pack_that_will_not_verify_is_a_warning(bundle, tmp_path):
    whole = write_pack(tmp_path / "a.gtpack").read_bytes()
    ws = Workspace(bundle, files={"whole.gtpack": whole, "cut.gtpack": whole[:-30]})
    assert "warning" not in ws.edit("add", "app-pack", "whole.gtpack").stderr
    assert '"cut.gtpack" will not verify' in ws.edit("add", "app-pack", "cut.gtpack").stderr


def test_a_real_registry_gives_the_locked_pack_after_its_tag_has_moved(bundle, registry):
    registry.put("moved/app", "1", [(PACK_TYPE, b"first")])
    ws = Workspace(bundle, f"app_packs: ['oci://{registry.host}/moved/app:1']\n")
    ws("sync", "--pin")
    registry.put("moved/app", "1", [(PACK_TYPE, b"second")])
    (ws / "packs/app.gtpack").unlink()
    assert ws.ship("--cache-dir", "../empty")["packs/app.gtpack"] == b"first"

    (ws / "bundle.lock.json").unlink()
    assert "no lock says so" in ws("sync").stderr


@pytest.mark.parametrize("built", [["app"], ["app", "old"], ["renamed"]])
def test_a_source_folder_stands_for_its_built_pack_which_ships_once(bundle, built):
    files = {f"packs/app/dist/{name}.gtpack": name for name in built}
    shipped = Workspace(bundle, "app_packs: [./packs/app/]\n", files).ship()
    assert shipped["packs/app.gtpack"] == built[0].encode()
    assert f"packs/app/dist/{built[0]}.gtpack" not in shipped


@pytest.mark.parametrize("names", [["pack.yaml"], ["dist/a.gtpack", "dist/b.gtpack"]])
def test_a_folder_must_have_one_built_pack(bundle, names):
    ws = Workspace(bundle, "app_packs: [app]\n", {f"app/{name}": "" for name in names})
    assert "exactly one built pack" in ws.refuses("build")
