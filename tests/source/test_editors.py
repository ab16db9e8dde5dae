"""The schemas for editors, and the lines that lead to them. unit/test_editor.c has their fields."""

import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from harness import CASES, ROOT, write_files
from sources import HEAD, Built, flow, refused, source
from workspaces import HEAD as BUNDLE
from workspaces import Workspace

STEMS = {
    "pack.yaml": "pack",
    "pack.toml": "pack-toml",
    "bundle.yaml": "bundle",
    "flows/*.ygtc": "flow",
    "tests/*.test.yaml": "test",
}
TOML = '[pack]\nname = "a"\nversion = "1.0.0"\n'


def schema_for(path):
    stem = next(stem for pattern, stem in STEMS.items() if path.match(pattern))
    return json.loads((ROOT / f"schemas/{stem}.schema.json").read_text())


def faults(path):
    is_toml = path.suffix == ".toml"  # which Python reads from 3.11 on
    document = (pytest.importorskip("tomllib").loads if is_toml else yaml.safe_load)(
        path.read_text()
    )
    return [error.message for error in Draft7Validator(schema_for(path)).iter_errors(document)]


def assert_leads_to_its_schema(path):
    line = re.match(r"(?:# yaml-language-server: \$schema=|#:schema )(\..*)\n", path.read_text())
    assert json.loads((path.parent / line[1]).read_text()) == schema_for(path)
    assert faults(path) == []


@pytest.mark.parametrize("pattern", STEMS)
def test_every_source_here_and_in_the_manual_is_accepted(tmp_path, pattern):
    manual = (ROOT / "docs/pack-toml.md").read_text()
    write_files(tmp_path, {"pack.toml": re.search("```toml\n(.*?)```", manual, re.S)[1]})
    paths = [path for top in [CASES, ROOT / "examples", tmp_path] for path in top.rglob(pattern)]
    paths = [path for path in paths if "add-provider" not in path.parts]  # it has unknown keys
    Draft7Validator.check_schema(schema_for(paths[0]))
    assert {str(path): found for path in paths if (found := faults(path))} == {}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pack.yaml", HEAD.replace("0.1.0", "'1.10'")),
        ("pack.yaml", HEAD.replace("application", "app")),
        ("pack.yaml", HEAD + "components: [{id: a, version: 1.0.0}]\n"),
        ("pack.toml", TOML + "[flows]\nmain = 1\n"),
        ("pack.toml", TOML + '[secrets]\nkey = "x"\n'),
        ("flows/main.ygtc", flow("emit.log").replace(": out", ": call")),
        ("flows/main.ygtc", flow("emit.log").replace(": out", ": [{too: call}]")),
        ("flows/main.ygtc", flow("emit.log").replace("call", "1st")),
        ("bundle.yaml", BUNDLE + "app_pack_mappings: [{reference: a, scope: all}]\n"),
    ],
)
def test_what_a_build_refuses_is_marked(pack, bundle, tmp_path, name, text):
    write_files(tmp_path, {name: text} | ({"pack.yaml": HEAD} if "/" in name else {}))
    assert len(faults(tmp_path / name)) == 1
    (bundle if name == "bundle.yaml" else pack)("build", code=1)


def test_the_kinds_are_those_that_a_build_knows(pack, tmp_path):
    folder = source(tmp_path, {"pack.yaml": HEAD.replace("application", "app")})
    known = re.search("is not one of (.*)", refused(pack, folder))[1].split(", ")
    assert schema_for(folder / "pack.yaml")["properties"]["kind"]["anyOf"][0]["enum"] == known


@pytest.mark.parametrize(
    ("form", "name", "flags"),
    [("zip", "pack.yaml", ["--dev", "--no-update"]), ("zstd", "pack.toml", [])],
)
def test_new_points_at_schemas_that_are_not_packed(pack, tmp_path, form, name, flags):
    pack("new", "p", "--form", form)
    for path in [name, "flows/main.ygtc"]:
        assert_leads_to_its_schema(tmp_path / "p" / path)
    pack("build", "p", "--output", "p.gtpack", *flags)
    pack("extract", "p.gtpack", "--output", "out")
    packed = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not any(b".schemas" in bytes(path) + path.read_bytes() for path in packed)
    typed = (tmp_path / "p/flows/main.ygtc").read_text()
    assert next((tmp_path / "out").rglob("*.ygtc")).read_text() == typed.partition("\n")[2]


@pytest.mark.parametrize("style", [False, True], ids=["spliced", "written anew"])
def test_update_keeps_the_line(pack, tmp_path, style):
    pack("new", "p")
    path = tmp_path / "p/pack.yaml"
    line, _, rest = path.read_text().partition("\n")
    path.write_text(f"{line}\n{yaml.safe_dump(yaml.safe_load(rest), default_flow_style=style)}")
    write_files(path.parent, {"flows/b.ygtc": flow("emit.log", "b")})
    result = pack("update", "p", "--json")
    assert result.json["changed"]
    assert "warning" not in result.stderr
    assert_leads_to_its_schema(path)


def test_init_points_at_a_schema_that_does_not_ship(pack, bundle, tmp_path):
    bundle("init", "ws", "--execute")
    path = tmp_path / "ws/bundle.yaml"
    ws = Workspace(bundle, files={"bundle.yaml": path.read_text()})
    ws.edit("add", "app-pack", Built(pack, source(tmp_path)).path)
    assert_leads_to_its_schema(path)
    assert not any(b".schemas" in name.encode() + data for name, data in ws.ship().items())
