"""`build` warns of what a tenant's host would trip over."""

import json
import zipfile

import pytest

from harness import write_files
from running import flow, say
from sources import entries
from workspaces import Workspace, mapping, mappings

MAP = "tenants/acme/tenant.gmap"


@pytest.fixture
def warnings(pack, bundle, tmp_path):
    """Builds a bundle of `shop` and `copy`, which are one pack, and returns the warnings."""
    head = {"pack_id": "app", "version": "0.1.0", "kind": "application", "publisher": "x"}
    main = flow("main", {"greet": say("hello")})
    files = {"pack.yaml": json.dumps(head), "flows/main.ygtc": json.dumps(main)}
    pack("build", write_files(tmp_path / "app", files), "--output", tmp_path / "app.gtpack")
    packs = dict.fromkeys(["shop.gtpack", "copy.gtpack"], (tmp_path / "app.gtpack").read_bytes())

    def build(maps, *mapped):
        source = "app_packs: [shop.gtpack, copy.gtpack]\n" + (mappings(*mapped) if mapped else "")
        stderr = Workspace(bundle, source, packs | maps)("build").stderr
        return [line for line in stderr.splitlines() if "warning" in line]

    return build


def test_two_packs_with_one_id(warnings, pack, tmp_path):
    [warning] = warnings({MAP: "_ = public\n", "tenants/acme/teams/ops/team.gmap": ""})
    assert 'packs/copy.gtpack and packs/shop.gtpack are both the pack "app"' in warning
    [image] = tmp_path.glob("**/dist/*.gtbundle")
    assert "twice" in pack("load", image, "--tenant", "acme", code=1).stderr


@pytest.mark.parametrize("form", ["classic", "zstd", "deflated"])
def test_the_id_is_found_in_any_form(warnings, pack, tmp_path, form):
    other = tmp_path / "other.gtpack"
    if form == "classic":
        pack("build", tmp_path / "app", "--shape", "classic", "--output", other)
    elif form == "zstd":
        source = {"pack.toml": '[pack]\nname = "app"\nversion = "2.0.0"\n'}
        pack("build", write_files(tmp_path / "toml", source), "--output", other)
    else:
        with zipfile.ZipFile(other, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in entries(tmp_path / "app.gtpack").items():
                archive.writestr(name, content)
    [warning] = warnings({MAP: "_ = public\n", "copy.gtpack": other.read_bytes()})
    assert 'both the pack "app"' in warning


def test_a_file_that_is_no_pack_has_no_id(warnings):
    [warning] = warnings({MAP: "_ = public\n", "copy.gtpack": b"PK\3\4 and no more"})
    assert "will not verify" in warning


def test_one_of_them_for_each_tenant(warnings):
    assert warnings({MAP: "shop = public\n", "tenants/other/tenant.gmap": "copy = public\n"}) == []


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        ("store", 'no pack "store" ships'),
        ("shpo", 'did you mean "shop"?'),
        ("copy", 'no pack "copy" ships'),
        ("shop/mian", '"shop" has no flow "mian"; did you mean "main"?'),
        ("shop/main/gret", '"main" has no node "gret"; did you mean "greet"?'),
    ],
)
def test_a_rule_that_matches_nothing(warnings, rule, wanted):
    elsewhere = mapping("copy.gtpack", "tenant", tenant="other")
    [warning] = warnings({MAP: f"_ = forbidden\n{rule} = forbidden\n"}, elsewhere)
    assert f"{MAP}:2" in warning
    assert wanted in warning


def test_rules_that_match(warnings):
    rules = "shop/_ = forbidden\nshop/main/greet = forbidden\ncopy = public\n"
    assert warnings({MAP: rules}, mapping("copy.gtpack", "team", tenant="acme", team="ops")) == []
