"""Bundles with many tenants, teams, packs and rules: memory follows the size of their files."""

import json
import os

import pytest

from harness import write_files
from images import edit_json, golden_tree
from measured import MIB, peak_memory, release_only
from running import flow, say
from workspaces import Workspace, mapping, mappings

COUNT = 300
IMAGE = "dist/demo.gtbundle"
NORMALIZED = "state/build/demo/normalized"


@pytest.fixture
def crowded(pack, bundle, tmp_path):
    """Makes a workspace with `maps`, and one copy of a small pack for each of `scopes`."""
    head = {"pack_id": "app", "version": "0.1.0", "kind": "application", "publisher": "x"}
    main = flow("main", {"greet": say("hello")})
    files = {"pack.yaml": json.dumps(head), "flows/main.ygtc": json.dumps(main)}
    pack("build", write_files(tmp_path / "app", files), "--output", tmp_path / "app.gtpack")

    def make(scopes, maps):
        names = [f"p{i}.gtpack" for i in range(len(scopes))]
        mapped = [mapping(name, **scope) for name, scope in zip(names, scopes, strict=True)]
        ws = Workspace(bundle, f"app_packs: {json.dumps(names)}\n{mappings(*mapped)}", maps)
        for name in names:
            os.link(tmp_path / "app.gtpack", ws / name)
        return ws

    return make


def tenants():
    scopes = [{"scope": "tenant", "tenant": f"t{i}"} for i in range(COUNT)]
    maps = {f"tenants/t{i}/tenant.gmap": f"p{i} = public\n" for i in range(COUNT)}
    return scopes, maps, ["--tenant", "t7"]


def teams():
    scopes = [{"scope": "team", "tenant": "acme", "team": f"t{i}"} for i in range(COUNT)]
    maps = {f"tenants/acme/teams/t{i}/team.gmap": f"p{i} = public\n" for i in range(COUNT)}
    return scopes, maps, ["--tenant", "acme", "--team", "t7"]


@release_only
@pytest.mark.parametrize("crowd", [tenants, teams])
def test_a_pack_for_each(pack, bundle, crowded, crowd):
    """The manifest repeats every pack for every tenant and team. Memory does not."""
    scopes, maps, who = crowd()
    ws = crowded(scopes, maps)
    idle = peak_memory(bundle, "--version")
    building = peak_memory(bundle, "build", cwd=ws.root) - idle
    manifest = (ws / NORMALIZED / "bundle-manifest.json").stat().st_size
    assert building < 4 * manifest
    for line in ["doctor .", "info .", "sync", f"export --build-dir {NORMALIZED} --output copy"]:
        assert peak_memory(bundle, *line.split(), cwd=ws.root) - idle < 4 * manifest, line
    for command in ["inspect", "info", "doctor", "verify"]:
        assert peak_memory(bundle, command, ws / IMAGE) - idle < manifest, command
    for command in ["load", "run"]:
        assert peak_memory(pack, command, ws / IMAGE, *who) - idle < manifest, command

    written = json.loads((ws / NORMALIZED / "bundle-manifest.json").read_text())
    assert ws("inspect", IMAGE, "--json").json["manifest"] == written
    public = [
        policy["reference"].rsplit("/", 3)[1:]
        for target in written["resolved_targets"]
        for policy in target["app_pack_policies"]
        if policy["policy"] == "public"
    ]
    assert sorted(public) == sorted([f"t{i}", "packs", f"p{i}.gtpack"] for i in range(COUNT))


@release_only
def test_the_rules_of_all_tenants_are_never_parsed_at_once(bundle, crowded):
    rules = "".join(f"p0/flow{i} = public\n" for i in range(2000))
    ws = crowded([{"scope": "global"}], {f"tenants/t{i}/tenant.gmap": rules for i in range(100)})
    for line in ["build", "doctor .", f"verify {IMAGE}"]:
        assert peak_memory(bundle, *line.split(), cwd=ws.root) < 8 * MIB + 200 * len(rules), line


def test_a_team_gets_its_own_tenants_rules(crowded):
    """In the order of names, the tenant `a-b` can come between `a` and the teams of `a`."""
    maps = {"tenants/a/tenant.gmap": "p0 = public\n", "tenants/a/teams/ops/team.gmap": ""}
    ws = crowded([{"scope": "global"}], maps | {"tenants/a-b/tenant.gmap": "p0 = forbidden\n"})
    ws("sync")
    assert ws.policies("a.ops") == {"packs/p0.gtpack": "public"}
    assert ws.policies("a-b") == {"packs/p0.gtpack": "forbidden"}


def test_a_fault_in_a_late_target_is_named(bundle, tmp_path):
    tree = golden_tree("tenants-teams", tmp_path / "tree")
    targets = json.loads((tree / "bundle-manifest.json").read_text())["resolved_targets"]
    del targets[4]["app_pack_policies"][1]["policy"]
    edit_json(tree / "bundle-manifest.json", resolved_targets=targets)
    assert "resolved_targets[4].app_pack_policies[1]" in bundle("inspect", tree, code=1).stderr
