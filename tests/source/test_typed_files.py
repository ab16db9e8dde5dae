"""Every kind of file that people type, as they and their editors save it."""

import json
import re

import pytest

from components import pack_of, probe
from extensions import gtxpack, local_extension
from harness import write_files
from running import Flows, node, say
from running import flow as flow_of
from sources import COMPONENT, HEAD, Built, component_manifest, flow, refused, resolve_file, source
from workspaces import Workspace

TENANT = "tenants/default/tenant.gmap"
TOML = '[pack]\nname = "demo"\nversion = "1.0.0"\ndescription = "Café"\n'
SAVED = {
    "notepad": lambda text: text.rstrip().replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "old-mac": lambda text: text.replace("\n", "\r").encode(),
    "dos-copy": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
}


def pretty(value):
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"


def pack_files():
    secret = {"key": "k", "description": "Café", "scope": {"env": "dev", "tenant": "acme"}}
    manifest = json.loads(component_manifest("echo")) | {"operations": [{"name": "café"}]}
    summary = json.loads(resolve_file("../components/echo.wasm"))
    summary["nodes"]["call"]["component_id"] = "echo"
    return {
        "pack.yaml": HEAD + "display_name: Café\n",
        "flows/main.ygtc": flow("render") + "description: |\n  Café\n  au lait\ntags: []\n",
        "flows/main.ygtc.resolve.json": pretty(json.loads(resolve_file("../components/echo.wasm"))),
        "flows/main.ygtc.resolve.summary.json": pretty(summary),
        "components/echo.manifest.json": pretty(manifest),
        "secret-requirements.json": pretty([secret]),
    }


def pack_source(tmp_path, files=None):
    return source(tmp_path, pack_files() | {"components/echo.wasm": COMPONENT} | (files or {}))


def save(folder, files, form):
    write_files(folder, {name: SAVED[form](text) for name, text in files.items()})


@pytest.mark.parametrize("form", SAVED)
def test_a_source_gives_the_same_pack_and_serves_every_command(pack, tmp_path, form):
    folder = pack_source(tmp_path)
    clean = Built(pack, folder).entries
    save(folder, pack_files(), form)
    assert Built(pack, folder).entries == clean
    for command in ["lint", "doctor", "update", "resolve"]:
        pack(command, folder)
    assert "display_name: Café\n" in (folder / "pack.yaml").read_text()
    assert Built(pack, folder).entries == clean


@pytest.mark.parametrize("form", SAVED)
def test_pack_toml_its_flow_and_an_input(pack, tmp_path, form):
    text = "id: main\ntype: job\nnodes:\n  a:\n    emit.response: {input: 'é {{in.name}}'}\n"
    files = {"pack.toml": TOML + '[flows]\nmain = "main.ygtc"\n', "main.ygtc": text}
    save(tmp_path, files | {"in.json": pretty({"name": "Zoë"})}, form)
    pack("build", "--output", "out.gtpack")
    assert pack("info", "out.gtpack", "--json").json["description"] == "Café"
    assert pack("run", "out.gtpack", "--input", "@in.json").json == ["é Zoë"]


@pytest.mark.parametrize("form", SAVED)
def test_a_list_of_extensions(pack, tmp_path, form):
    folder = local_extension(tmp_path, gtxpack())
    clean = Built(pack, folder).manifest
    listed = json.loads((folder / "pack.extensions.json").read_text())
    save(folder, {"pack.extensions.json": pretty(listed)}, form)
    assert Built(pack, folder).manifest == clean
    pack("extensions-lock", "--in", folder)


@pytest.mark.parametrize("form", SAVED)
def test_a_workspace(bundle, form):
    ws = Workspace(bundle)
    rules = "# Café\n_ = public\nshop = forbidden\n"
    save(ws.root, {"bundle.yaml": "bundle_id: demo\nbundle_name: Café\n", TENANT: rules}, form)
    ws("access", "check", "shop", code=1)
    ws.edit("access", "forbid", "till")
    shipped = ws.ship()
    assert json.loads(shipped["bundle-manifest.json"])["bundle_name"] == "Café"
    lines = re.split("\r?\n", shipped[TENANT].decode())
    assert [line for line in lines if line] == [*rules.splitlines(), "till = forbidden"]


@pytest.mark.parametrize("name", [name for name in pack_files() if ".resolve." not in name])
def test_a_legacy_code_page_is_named_with_its_line(pack, tmp_path, name):
    text = pack_files()[name]
    line = text[: text.index("é")].count("\n") + 1
    error = refused(pack, pack_source(tmp_path, {name: text.encode("cp1252")}))
    assert re.search(f"{name}:{line}: .*Windows-1252", error)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("pack.yaml", HEAD + "flows:\n\t- id: a\n", "pack.yaml:6: not valid YAML: a tab"),
        ("pack.yaml", f"```yaml\n{HEAD}```\n", "remove the lines of ```"),
        ("flows/main.ygtc", "id: a\nid: b\n", 'main.ygtc:2: duplicate key "id"'),
        ("secret-requirements.json", "[\n{“key”: “k”}]", "curly quotes"),
        ("secret-requirements.json", '[\n\u00a0{"key": "k"}]', "U+00A0"),
        ("secret-requirements.json", "// mine\n[]", "json:1: not valid JSON: it cannot hold comm"),
        ("secret-requirements.json", '{"key": "k"}', "json:1: expected a list, found a map"),
    ],
)
def test_a_slip_is_named(pack, tmp_path, name, text, words):
    assert words in refused(pack, source(tmp_path, {name: text}))


@pytest.mark.parametrize(
    ("line", "warns"),
    [("text:\u00a0Hello", True), ("\u3000text: Hello", True), ("text: Oui\u00a0:\u00a0non", False)],
)
def test_a_space_that_yaml_takes_for_text(pack, tmp_path, line, warns):
    text = f"id: main\ntype: job\nnodes:\n  a:\n    emit.response:\n      {line}\n"
    built = Built(pack, source(tmp_path, {"flows/main.ygtc": text}))
    assert built.codes == ["SOURCE_UNUSUAL_SPACE"] * warns
    assert ("main.ygtc:6" in built.stderr) == warns


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("secret-requirements.json", "description", "descripton"),
        ("components/echo.manifest.json", "operations", "operatons"),
    ],
)
def test_a_misspelt_field_in_a_file_that_tools_write_too(pack, tmp_path, name, right, wrong):
    text = pack_files()[name]
    assert Built(pack, pack_source(tmp_path, {name: text.replace(right, "colour")})).codes == []
    built = Built(pack, pack_source(tmp_path, {name: text.replace(right, wrong)}))
    assert built.codes == ["SOURCE_UNKNOWN_FIELD"]
    assert f'did you mean "{right}"?' in built.stderr


def test_backslashes_in_a_resolve_file(pack, tmp_path):
    write_files(
        tmp_path / "lib",
        {"echo.wasm": COMPONENT, "component.manifest.json": component_manifest("echo")},
    )
    packs = []
    for path in ["../../lib/echo.wasm", "..\\..\\lib\\echo.wasm"]:
        files = {"flows/main.ygtc": flow("go"), "flows/main.ygtc.resolve.json": resolve_file(path)}
        packs.append(Built(pack, source(tmp_path, files)).entries)
    assert packs[0] == packs[1]


def test_a_summary_of_a_file_that_has_moved_gives_way(pack, tmp_path):
    name = "flows/main.ygtc.resolve.summary.json"
    clean = Built(pack, pack_source(tmp_path, {name: "{}"})).entries
    stale = pack_files()[name].replace("../components", "../../old")
    built = Built(pack, pack_source(tmp_path, {name: stale}))
    assert (built.codes, built.entries) == (["SIDECAR_STALE"], clean)


def test_a_broken_file_that_several_nodes_use_is_one_error(pack, copy_case):
    folder = copy_case("pack/component-local/src")
    write_files(folder, {"components/greeter/component.manifest.json": "{"})
    assert refused(pack, folder).count("error: ") == 1


def test_extensions_in_capitals(pack, tmp_path):
    files = {"flows/MAIN.YGTC": flow("echo.render"), "components/echo.WASM": COMPONENT}
    litter = {"OLD.GTPACK": "", "a.BAK": "", "logo.svg:Zone.Identifier": ""}
    built = Built(pack, source(tmp_path, files | litter))
    assert len(built.manifest["flows"]) == 1
    assert built.files == {"components/echo.wasm", "components/echo.manifest.cbor"}
    assert Built(pack, tmp_path / "src", "--compat").codes == ["SOURCE_FILE_MISNAMED"] * 2


@pytest.mark.parametrize("name", ["flows/main.ygtc.txt", "Secret-Requirements.json"])
def test_a_file_that_its_name_hides_gets_a_warning(pack, tmp_path, name):
    assert Built(pack, source(tmp_path, {name: "[]"})).codes == ["SOURCE_FILE_MISNAMED"]


@pytest.mark.parametrize("name", ["Pack.yaml", "pack.toml.txt", "BUNDLE.YAML"])
def test_a_misnamed_document_is_pointed_out(pack, bundle, tmp_path, name):
    write_files(tmp_path, {name: ""})
    assert f"rename {name}" in (bundle if name[0] == "B" else pack)("build", code=2).stderr


@pytest.mark.parametrize("name", ["default/Tenant.gmap", "default/teams/ops/team.gmap.txt"])
def test_a_misnamed_access_map_is_never_passed_over(bundle, name):
    ws = Workspace(bundle, files={f"tenants/{name}": "shop = forbidden\n"})
    assert f"{name}: no host reads" in ws.refuses("build")


def test_no_break_spaces_in_an_access_map(bundle):
    ws = Workspace(bundle, files={TENANT: "_ = public\n\u00a0shop\u00a0=\u00a0forbidden\u3000\n"})
    ws("access", "check", "shop", code=1)
    assert ws.ship()[TENANT] == b"_ = public\nshop = forbidden\n"


@pytest.mark.parametrize("path", ["shop\u200b", "\ufeffshop", "shop\\main", '"shop"'])
def test_a_rule_that_could_match_nothing_is_an_error(bundle, path):
    ws = Workspace(bundle, files={TENANT: f"_ = public\n{path} = forbidden\n"})
    assert f"{TENANT}:2: the path" in ws.refuses("access", "check", "shop/main")


@pytest.mark.parametrize("name", ["packs/SHOP.GTPACK", "in/Shop.GtPack", "in\\shop.gtpack"])
def test_a_reference_as_windows_spells_it_ships(pack, bundle, tmp_path, name):
    data = Built(pack, source(tmp_path)).path.read_bytes()
    ws = Workspace(bundle, f"app_packs: ['{name}']\n", {name.replace("\\", "/"): data})
    assert data in ws.ship().values()


@pytest.mark.parametrize("form", ["notepad", "powershell", "big-endian"])
@pytest.mark.parametrize("text", ["hunter2", "jäger2"])
def test_a_secret_in_a_file(pack, tmp_path, form, text):
    save(tmp_path, {"key.txt": f"{text}\n"}, form)
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    secret = pack("invoke", path, "probe.secret", "--input", '"k"', "--secret", "k=@key.txt")
    assert secret.json == text


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_route_with_next_builds_and_is_followed(pack, form):
    nodes = {"a": node("emit.response", {"input": 1}, [{"next": "b"}]), "b": say(2)}
    assert pack("run", Flows(pack, nodes, form=form).path).json == [1, 2]


def test_next_gives_the_pack_that_to_does(pack, tmp_path):
    text = flow("emit.log").replace(": out", ": [{KEY: call, status: again}, {out: true}]")
    right = Built(pack, source(tmp_path, {"flows/main.ygtc": text.replace("KEY", "to")}))
    built = Built(pack, source(tmp_path, {"flows/main.ygtc": text.replace("KEY", "next")}))
    assert (built.codes, built.entries) == (["FLOW_ROUTE_NEXT"], right.entries)


def test_run_says_which_of_several_flows_it_chose(pack, tmp_path):
    files = {f"flows/{name}.ygtc": json.dumps(flow_of(name, {"n": say(name)})) for name in "ab"}
    path = Built(pack, source(tmp_path, files)).path
    chosen = pack("run", path)
    assert chosen.json == ["a"]
    assert 'running "a", the first of 2 flows tagged "default"' in chosen.stderr
    assert "running" not in pack("run", path, "--flow", "b").stderr
    one_tag = Flows(pack, {"n": say(1)}, flow_of("a", {"n": say(2)}))
    assert "running" not in pack("run", one_tag.path).stderr
