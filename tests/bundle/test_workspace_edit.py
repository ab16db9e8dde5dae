"""init, add and remove: their reports, and what they keep of a person's files."""

import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from images import GOLDEN, files_in
from workspaces import HEAD, Workspace, mapping, mappings, state_of


def test_init_writes_the_golden_workspace(bundle, tmp_path):
    arguments = ["init", "new/ws", "--bundle-name", "Empty Bundle"]
    preview = bundle(*arguments).json
    assert state_of(tmp_path) == {}
    assert bundle(*arguments, "--execute").json == preview | {"execute": True}

    ours, expected = files_in(tmp_path / "new/ws"), files_in(GOLDEN / "empty/src")
    version = bundle("--version", "--json").json["version"].encode()
    expected["bundle.lock.json"] = expected["bundle.lock.json"].replace(b"1.2.1", version)
    assert sorted(preview["expected_file_writes"]) == sorted(f"new/ws/{name}" for name in ours)
    del ours[".schemas/bundle.schema.json"]
    ours["bundle.yaml"] = ours["bundle.yaml"].partition(b"bundle.schema.json\n")[2]
    assert ours == expected


@pytest.mark.parametrize(
    ("arguments", "name", "bundle_id"),
    [
        (["my-Shop/"], "my Shop", "my-shop"),
        ([], "bundle", "bundle"),
        (["--bundle-name", " Café & Co."], " Café & Co.", "caf----co"),
        (["--bundle-name", "日本"], "日本", "bundle"),
    ],
)
def test_init_derives_the_name_and_the_id(bundle, arguments, name, bundle_id):
    report = bundle("init", *arguments).json
    assert (report["bundle_name"], report["bundle_id"]) == (name, bundle_id)


def test_init_overwrites_nothing(bundle):
    ws = Workspace(bundle)
    assert "exists already" in ws.refuses("init", "--execute")
    assert "slash" in ws.refuses("init", "other", "--bundle-id", "../up", "--execute", code=2)


@pytest.mark.parametrize("text", ["a: b", "123", "true", "# x", "'\"", "a\nb: c", "\x1b[0m", "[a]"])
def test_text_stays_text(bundle, tmp_path, text):
    bundle("init", "--bundle-name", text, "--locale", text, "--execute")
    bundle("add", "extension-provider", f"{text}/a.gtpack", "--execute")
    source = yaml.safe_load((tmp_path / "bundle.yaml").read_text())
    resolved = yaml.safe_load((tmp_path / "resolved/default.yaml").read_text())
    assert source["bundle_name"] == resolved["bundle"]["bundle_name"] == source["locale"] == text
    assert source["extension_providers"] == resolved["extension_providers"] == [f"{text}/a.gtpack"]


def test_add_previews_then_executes(bundle):
    ws = Workspace(bundle, files={"in/a.gtpack": "a"})
    before = state_of(ws.root)
    preview = ws("add", "app-pack", "in/a.gtpack").json
    assert ws.edit("add", "app-pack", "in/a.gtpack", "--dry-run").json == preview
    assert state_of(ws.root) == before
    assert preview == {
        "root": ".",
        "field": "app_packs",
        "action": "add",
        "item": "in/a.gtpack",
        "execute": False,
        "changed": True,
        "current_values": [],
        "next_values": ["in/a.gtpack"],
        "expected_file_writes": ["./bundle.yaml"],
    }
    assert len(ws.edit("add", "app-pack", "in/a.gtpack").json["expected_file_writes"]) == 4
    assert (ws / "packs/a.gtpack").read_text() == "a"
    assert ws.lock["app_packs"] == [{"reference": "in/a.gtpack"}]
    assert not ws.edit("add", "app-pack", "in/a.gtpack").json["changed"]
    assert not ws.edit("remove", "app-pack", "other").json["changed"]


# The text without the pack "m", and with it.
LAYOUTS = [
    ("app_packs: []  # é\nx: 1\n", "app_packs:  # é\n  - m\nx: 1\n"),
    (
        "app_packs: # top\n  # on a\n  - a # é\n\n  # on z\n  - 'z'\n# end\nx: 1\n",
        "app_packs: # top\n  # on a\n  - a # é\n  - m\n\n  # on z\n  - 'z'\n# end\nx: 1\n",
    ),
    ("app_packs:\n# on z\n- z\n", "app_packs:\n- m\n# on z\n- z\n"),
    ("app_packs:\n    - z\n    - a\n", "app_packs:\n    - z\n    - a\n    - m\n"),
    ("app_packs: [a, z] # c\n", "app_packs: [a, m, z] # c\n"),
    ("app_packs: [a]\n", "app_packs: [a, m]\n"),
    ('"app_packs" : [ z ]\n', '"app_packs" : [ m, z ]\n'),
    ("x: &a a # c\napp_packs:\n  - *a\n", "x: &a a # c\napp_packs:\n  - *a\n  - m\n"),
]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("without", "with_it"), LAYOUTS)
def test_an_edit_touches_only_its_item(bundle, without, with_it, line_end):
    without, with_it = (f"---\n{HEAD}{text}".replace("\n", line_end) for text in [without, with_it])
    ws = Workspace(bundle, files={"bundle.yaml": without})
    ws.edit("add", "app-pack", "m")
    assert (ws / "bundle.yaml").read_bytes().decode() == with_it
    ws.edit("remove", "app-pack", "m")
    assert (ws / "bundle.yaml").read_bytes().decode() == without


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("# last", "# last\napp_packs:\n  - m\n"),
        ("app_packs:\n# c\n", "app_packs:\n  - m\n# c\n"),
        ("app_packs: ~ # c", "app_packs: # c\n  - m\n"),
        ("app_packs:\n- a # c", "app_packs:\n- a # c\n- m\n"),
    ],
)
def test_add_where_the_list_or_the_last_newline_is_missing(bundle, before, after):
    ws = Workspace(bundle, before)
    ws.edit("add", "app-pack", "m")
    assert (ws / "bundle.yaml").read_text() == HEAD + after


@pytest.mark.parametrize("flow_style", [False, True, None])
def test_any_run_of_edits_leaves_the_right_list(bundle, flow_style):
    generator, names = random.Random(8), ["a", "b, c", "d: e", "1", "[f]", "é#g", "*h"]
    document = {"bundle_id": "demo", "app_packs": ["z", "y"], "bundle_name": "Demo", "x": {"y": 1}}
    text = yaml.safe_dump(document, default_flow_style=flow_style, width=20)
    ws, listed = Workspace(bundle, files={"bundle.yaml": text}), {"z", "y"}
    for name in generator.choices([*names, "z", "y"], k=20):
        ws.edit("remove" if name in listed else "add", "app-pack", name)
        listed ^= {name}
        edited = yaml.safe_load((ws / "bundle.yaml").read_text())
        assert sorted(edited["app_packs"]) == sorted(listed)
        assert edited | {"app_packs": document["app_packs"]} == document


def test_remove_takes_the_mappings_and_the_copies_but_not_the_source(bundle):
    kept = mapping("b.gtpack", "global")
    gone = [mapping("a.gtpack", "tenant", tenant="acme"), mapping("a.gtpack", "team", team="ops")]
    ws = Workspace(bundle, mappings(gone[0], kept, gone[1]), {"a.gtpack": "a", "b.gtpack": "b"})
    ws("sync")
    assert len(list(ws.root.rglob("a.gtpack"))) == 3
    ws.edit("remove", "app-pack", "a.gtpack")
    assert (ws / "bundle.yaml").read_text() == HEAD + mappings(kept)
    assert list(ws.root.rglob("a.gtpack")) == [ws / "a.gtpack"]
    assert ws.lock["app_packs"] == [{"reference": "b.gtpack"}]


def test_the_lock_keeps_its_other_fields_its_line_ends_and_its_mode(bundle):
    ws = Workspace(bundle, "app_packs: [a]\n", {"a": "a", "b": "b"})
    ws("sync")
    old = {"mine": [1]} | ws.lock | {"app_packs": [{"reference": "a", "why": "x"}]}
    ws.write({"bundle.lock.json": json.dumps(old, indent=2).replace("\n", "\r\n")})
    (ws / "bundle.lock.json").chmod(0o640)
    ws.edit("add", "app-pack", "b")
    old["app_packs"].append({"reference": "b"})
    expected = (json.dumps(old, indent=2) + "\n").replace("\n", "\r\n")
    assert (ws / "bundle.lock.json").read_bytes().decode() == expected
    assert (ws / "bundle.lock.json").stat().st_mode & 0o777 == 0o640


def test_a_lock_under_its_other_name_is_used(bundle):
    ws = Workspace(bundle)
    ws("sync")
    (ws / "bundle.lock.json").rename(ws / "bundle-lock.json")
    ws.edit("add", "app-pack", "a")
    assert '"reference": "a"' in (ws / "bundle-lock.json").read_text()
    assert not (ws / "bundle.lock.json").exists()


def test_edits_at_the_same_time_all_count(bundle):
    ws, names = Workspace(bundle), list("abcdefgh")
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(lambda name: ws.edit("add", "app-pack", name), names))
    assert yaml.safe_load((ws / "bundle.yaml").read_text())["app_packs"] == names


def test_doctor_names_drift_and_writes_nothing(bundle):
    ws = Workspace(bundle)
    assert ws("doctor", code=1).json["checks"][-1]["name"] == "bundle.lock.json"
    ws("sync")
    ws.write({"bundle.yaml": HEAD + "app_packs: [a]\n"})
    before = state_of(ws.root)
    checks = ws("doctor", code=1).json["checks"]
    assert [check["name"] for check in checks if not check["ok"]] == ["lock drift"]
    assert ws("inspect").json["manifest"]["app_packs"] == ["a"]
    assert state_of(ws.root) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_source_from_windows_gives_the_same_manifest(bundle, encoding):
    text = (
        "bundle_id: demo\nbundle_name: Café\napp_packs:\n  - in\\a.gtpack\nhooks: [no, 010, 1.10]"
    )
    ws = Workspace(bundle, files={"bundle.yaml": text, "in/a.gtpack": "a"})
    clean = ws.ship()
    ws.write({"bundle.yaml": text.replace("\n", "\r\n").encode(encoding)})
    assert ws.ship() == clean | {"bundle.yaml": clean["bundle.yaml"].replace(b"\n", b"\r\n")}
    assert json.loads(clean["bundle-manifest.json"])["hooks"] == ["no", "010", "1.10"]
    assert clean["packs/a.gtpack"] == b"a"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (HEAD.encode() + b"mode: caf\xe9\n", ["bundle.yaml:3", "UTF-8"]),
        (HEAD + "hooks:\n\t- a\n", ["bundle.yaml:4", "tab"]),
        (HEAD + "bundle_id: again\n", ["bundle.yaml:3", "bundle_id"]),
        (HEAD + "app_packs: {a: b}\n", ["bundle.yaml:3", "app_packs", "expected a list"]),
        ("bundle_id: a\nbundle_nmae: b\n", ["bundle_name", "bundle_nmae"]),
        ("bundle_id: a\nbundle_name: 123\n", ["bundle.yaml:2", "quotes"]),
        (HEAD + mappings(mapping("a", "tenat")), ["bundle.yaml:5", '"tenant"']),
    ],
)
def test_a_fault_in_the_source_is_named(bundle, source, words):
    error = Workspace(bundle, files={"bundle.yaml": source}).refuses("build")
    assert all(word in error for word in words), error


def test_a_misspelt_field_warns_with_the_nearest_name(bundle):
    assert '"app_packs"' in Workspace(bundle, "app_pakcs: [a]\n")("sync").stderr


def test_wrong_usage(bundle):
    assert "no bundle.yaml" in bundle("sync", code=2).stderr
    ws = Workspace(bundle)
    assert "did you mean app-pack" in ws.refuses("add", "app-pakc", "a", code=2)
    assert "blank" in ws.refuses("add", "app-pack", " ", "--execute", code=2)
