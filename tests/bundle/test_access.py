"""Access maps: which line decides, how they are edited, and what is resolved from them."""

import json
import random
import shutil

import pytest

from images import GOLDEN
from workspaces import Workspace, state_of

TENANT = "tenants/default/tenant.gmap"
TEAM = "tenants/default/teams/ops/team.gmap"


def decision(run, path, *flags):
    result = run("access", "check", path, "--json", *flags, code=None)
    report, rule = result.json, result.json["rule"]
    assert result.returncode == (0 if report["policy"] == "public" else 1)
    assert report["allowed"] == (report["policy"] == "public")
    return report["policy"], rule and rule["file"], rule and rule["line"]


def modelled(maps, path):
    """The same answer from the rules' definition: the team first, by rank, then by line."""
    parts = path.split("/")
    ranked = ["_", f"{parts[0]}/_", *("/".join(parts[: n + 1]) for n in range(len(parts)))]
    for name in [TEAM, TENANT]:
        rules = enumerate(maps[name], 1)
        matches = [(ranked.index(at), line, word) for line, (at, word) in rules if at in ranked]
        if matches:
            return max(matches)[2], name, max(matches)[1]
    return "unset", None, None


@pytest.mark.parametrize("seed", range(8))
def test_decisions_follow_the_definition(bundle, seed):
    generator, asked = random.Random(seed), ["a", "b", "a/f", "a/g", "a/f/n", "a/f/m", "b/f/n"]
    paths, words = [*asked, "_", "a/_", "a/f/_", "_/f"], ["public", "forbidden"]
    maps = {
        name: [(generator.choice(paths), generator.choice(words)) for _ in range(count)]
        for name, count in [(TENANT, 10), (TEAM, 2)]
    }
    texts = {name: "".join(f"{at} = {word}\n" for at, word in maps[name]) for name in maps}
    ws = Workspace(bundle, files=texts)
    for path in asked:
        assert decision(ws, path, "--team", "ops") == modelled(maps, path)


@pytest.mark.parametrize("target", ["src", "expected.gtbundle"])
def test_check_takes_a_workspace_or_an_artifact(bundle, target):
    root = ["--root", GOLDEN / "tenants-teams" / target]
    sales = [*root, "--tenant", "acme", "--team", "sales"]
    assert decision(bundle, "hello", *sales) == ("public", "tenants/acme/tenant.gmap", 3)
    assert bundle("access", "check", "billing/pay", *sales, code=1).stdout == (
        'forbidden: billing/pay, by "billing/_ = forbidden" '
        "at tenants/acme/teams/sales/team.gmap:2\n"
    )
    assert decision(bundle, "hello", *root, "--tenant", "acme-eu") == ("unset", None, None)
    for flags in [["--tenant", "acm"], ["--team", "sale"], ["--tenant", "acme/../acme"]]:
        assert flags[1] in bundle("access", "check", "hello", *root, *flags, code=2).stderr


def test_a_rule_that_hosts_can_read_stays_as_it_was_typed(bundle):
    text = "# ours\n/a/ = forbidden\na//f=public\n\ta/_/ =  public\n"
    ws = Workspace(bundle, "app_packs: [a]\n", {"a": "", TENANT: text})
    assert ws.ship()[TENANT].decode() == text
    ws.edit("access", "allow", "b")
    assert (ws / TENANT).read_text() == text + "\nb = public\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_map_as_people_type_it_ships_as_hosts_read_it(bundle, encoding):
    text = "# é\r\n\r\n  _=forbidden\t\r\na = Public\r\n a / f  =  FORBIDDEN"
    ws = Workspace(bundle, "app_packs: [a]\n", {"a": "", TENANT: text.encode(encoding)})
    assert decision(ws, "a/f") == ("forbidden", TENANT, 5)
    assert (
        ws.ship()[TENANT].decode() == "# é\r\n\r\n  _=forbidden\t\r\na = public\r\na/f = forbidden"
    )
    assert ws.policies("default") == {"packs/a.gtpack": "public"}


@pytest.mark.parametrize(
    "line",
    [
        "a",
        "a = privat",
        "a =",
        "= public",
        "a/b/c/d = public",
        "a = public # c",
        "#\ra = forbidden",
    ],
)
def test_a_bad_line_is_an_error_and_no_fallback(bundle, line):
    ws = Workspace(bundle, files={TENANT: "_ = public\n", TEAM: f"_ = forbidden\n{line}\n"})
    for command in ["build", "sync", "access allow x --execute", "access check a --team ops"]:
        assert f"{TEAM}:2" in ws.refuses(*command.split())


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "m = forbidden\n"),
        (
            "a/f/n=public\na/f = public\nz = public\nz/_ = public\n_ = public",
            "_ = public\nz/_ = public\nm = forbidden\nz = public\na/f = public\na/f/n = public\n",
        ),
        ("m = public\nm/ = public\n", "m = forbidden\nm = forbidden\n"),
        (
            "# c\nm = public\n z=public\nm=public\n",
            "# c\nm = forbidden\n z=public\nm = forbidden\n",
        ),
        ("# c\nz = public", "# c\nz = public\n\nm = forbidden\n"),
    ],
)
def test_edits(bundle, before, after, line_end):
    ws = Workspace(bundle, files={TENANT: before.replace("\n", line_end)})
    ws.edit("access", "forbid", "m")
    assert (ws / TENANT).read_bytes().decode() == after.replace("\n", line_end if before else "\n")


def test_allow_previews_then_makes_the_tenant_and_the_team(bundle):
    ws = Workspace(bundle)
    command = ["access", "allow", "a//f", "--tenant", "123", "--team", "no"]
    before = state_of(ws.root)
    preview = ws(*command).json
    assert state_of(ws.root) == before
    assert ws.edit(*command).json == preview
    team = "tenants/123/teams/no/team.gmap"
    assert preview == {
        "gmap_path": team,
        "rule_path": "a/f",
        "policy": "public",
        "writes": [team, "resolved/123.no.yaml", "state/resolved/123.no.yaml"],
    }
    assert (ws / team).read_text() == "_ = forbidden\na/f = public\n"
    targets = json.loads(ws.ship()["bundle-manifest.json"])["resolved_targets"]
    named = [(target["tenant"], target.get("team")) for target in targets]
    assert named == [("123", "no"), ("123", None), ("default", None)]


@pytest.mark.parametrize(
    "arguments",
    [
        ["a = public\nb"],
        ["#a"],
        ["/"],
        ["a/b/c/d"],
        ["a", "--tenant", ".."],
        ["a", "--team", "x/y"],
    ],
)
def test_a_bad_path_or_name_is_wrong_usage(bundle, arguments):
    Workspace(bundle).refuses("access", "allow", *arguments, "--execute", code=2)


def test_only_the_generated_files_of_a_tenant_that_is_gone_are_deleted(bundle):
    ws = Workspace(bundle)
    ws.edit("access", "allow", "a", "--tenant", "acme", "--team", "ops")
    mine = {"resolved/note.yaml": b"# mine\n", "resolved/odd.yaml": b"a: [\n"}
    mine["resolved/copy.yaml"] = (ws / "resolved/acme.yaml").read_bytes()
    ws.write(mine)
    shutil.rmtree(ws / "tenants/acme")
    assert {name for name in ws.ship() if "resolved/" in name} == {*mine, "resolved/default.yaml"}
    assert [path.name for path in (ws / "state/resolved").iterdir()] == ["default.yaml"]


def test_a_tenant_and_a_team_cannot_share_a_resolved_file(bundle):
    ws = Workspace(bundle, files={TEAM: ""})
    error = ws.refuses("access", "allow", "_", "--tenant", "default.ops", "--execute")
    assert "resolved/default.ops.yaml" in error
