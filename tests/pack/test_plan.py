"""`plan`: what a pack, or the source of one, needs in order to run."""

import json
import shutil

from harness import CASES
from sources import source

CASE = CASES / "commands/plan"


def test_the_plan_is_the_rust_tools(pack):
    line = "plan", CASE / "app.gtpack", "--tenant", "acme", "--environment", "staging"
    expected = json.loads((CASE / "expected.json").read_text())
    assert pack(*line).json == expected
    compact = pack(*line, "--json")
    assert compact.json == expected and compact.stdout.count("\n") == 1
    assert "tenant" in pack("plan", CASE / "app.gtpack", "--tenant", "a b", code=2).stderr


def test_a_source_has_the_plan_of_its_pack_and_is_left_alone(pack, tmp_path):
    folder = shutil.copytree(CASES / "pack/dev/src", tmp_path / "dev")
    planned = pack("plan", folder).json
    assert not (folder / "dist").exists()
    pack("build", folder, "--output", "dev.gtpack")
    assert planned == pack("plan", "dev.gtpack").json
    assert planned["runners"][0]["capabilities"]["flows"]


def test_secrets_come_from_the_asset_if_the_manifest_has_none(pack, tmp_path):
    folder = source(tmp_path, {"assets/secret-requirements.json": '[{"key": "a/b"}]'})
    pack("build", folder, "--output", "a.gtpack")
    for path in (folder, "a.gtpack"):
        assert pack("plan", path).json["secrets"] == [{"key": "a/b", "required": True}]
