"""new, update, components and resolve: the commands that write to a source."""

import json
import os

import pytest

from harness import CASES, write_files
from sources import (
    COMPONENT,
    HEAD,
    Built,
    component_manifest,
    entries,
    flow,
    resolve_file,
    snapshot,
    source,
)

MAIN = "- id: main\n  file: flows/main.ygtc\n  tags:\n  - default\n  entrypoints:\n  - default\n"


@pytest.mark.parametrize(
    ("arguments", "folder", "pack_id"),
    [
        (["my-pack"], "my-pack", "my-pack"),
        (["a/My Pack/"], "a/My Pack", "My-Pack"),
        (["1.5"], "1.5", "1.5"),
        (["p", "--id", "acme.p"], "p", "acme.p"),
        (["--dir", "p", "acme.p"], "p", "acme.p"),
    ],
)
def test_new_builds_without_a_warning(pack, tmp_path, arguments, folder, pack_id):
    result = pack("new", *arguments, "--json").json
    assert result == {"status": "ok", "pack_dir": str(tmp_path / folder)}
    assert (tmp_path / folder / "components").is_dir()
    built = Built(pack, tmp_path / folder)
    assert (built.manifest["symbols"]["pack_ids"], built.warnings) == ([pack_id], [])
    assert not pack("update", folder, "--json").json["changed"]


@pytest.mark.parametrize("name", ["pack.yaml", "pack.toml", "flows/main.ygtc", "components"])
def test_new_replaces_nothing(pack, tmp_path, name):
    write_files(tmp_path / "p", {name: "mine"})
    before = snapshot(tmp_path)
    assert name in pack("new", "p", code=1).stderr
    assert snapshot(tmp_path) == before


def test_new_checks_the_id(pack, tmp_path):
    assert '"a b"' in pack("new", "--dir", "p", "a b", code=2).stderr
    assert snapshot(tmp_path) == {}


def test_update_leaves_a_current_file_alone(pack, tmp_path):
    listed = "flows: # mine\n" + MAIN + "- {id: a, file: ./flows/a.ygtc, entrypoints: [x]}\n"
    files = {"flows/main.ygtc": flow("emit.log"), "flows/a.ygtc": flow("emit.log", "a")}
    folder = source(tmp_path, files | {f"{name}.resolve.json": "{}" for name in files}, listed)
    before = snapshot(folder)
    result = pack("update", "--in", folder, "--json").json
    assert result["flows"] == {"added": 0, "removed": 0, "total": 2}
    assert snapshot(folder) == before


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_update_rewrites_only_the_list_that_changes(pack, tmp_path, newline):
    def text(items):
        around = f"# mine\n{HEAD}flows:\n{items}\n# why\nx-release: 1.10 # as typed\n"
        return around.replace("\n", newline).encode()

    files = {"pack.yaml": text("  - {id: gone, file: flows/gone.ygtc}\n")}
    folder = source(tmp_path, files | {"flows/main.ygtc": flow("emit.log")})
    (folder / "pack.yaml").chmod(0o640)
    result = pack("update", folder, "--json").json
    assert result["flows"] == {"added": 1, "removed": 1, "total": 1}
    assert (folder / "pack.yaml").read_bytes() == text(MAIN)
    assert (folder / "pack.yaml").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (HEAD + "flows:\n# a\n- {id: main, file: flows/old.ygtc, x-mine: 1.10}\n", False),
        ("# a\n{" + HEAD.replace("\n", ", ") + "x-mine: 1.10}", True),
    ],
)
def test_update_keeps_unknown_keys_as_typed_and_tells_of_lost_comments(pack, tmp_path, text, kept):
    folder = source(tmp_path, {"pack.yaml": text, "flows/main.ygtc": flow("emit.log")})
    assert ("comments" not in pack("update", folder).stderr) == kept
    assert ("# a" in (folder / "pack.yaml").read_text()) == kept
    assert "x-mine: 1.10\n" in (folder / "pack.yaml").read_text()


def test_update_takes_no_quoted_hash_for_a_comment(pack, tmp_path):
    flows = "flows:\n- {id: gone, file: flows/gone.ygtc, tags: ['room #1']}\n"
    folder = source(tmp_path, {"flows/main.ygtc": flow("emit.log")}, flows)
    assert "comments" not in pack("update", folder).stderr
    assert "gone" not in (folder / "pack.yaml").read_text()
    assert len(Built(pack, folder, "--no-update").manifest["flows"]) == 1


def test_update_drops_no_comment_outside_the_list(pack, tmp_path):
    text = "{" + HEAD.replace("\n", ", ") + "} # kept\n"
    folder = source(tmp_path, {"pack.yaml": text, "flows/main.ygtc": flow("emit.log")})
    assert "edit it by hand" in pack("update", folder, code=1).stderr
    assert (folder / "pack.yaml").read_text() == text


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_an_edit_by_root_keeps_the_owner(pack, tmp_path):
    folder = source(tmp_path, {"flows/main.ygtc": flow("emit.log")})
    os.chown(folder / "pack.yaml", 1234, 5678)
    assert pack("update", folder, "--json").json["flows"]["added"] == 1
    status = (folder / "pack.yaml").stat()
    assert (status.st_uid, status.st_gid) == (1234, 5678)


@pytest.mark.parametrize(
    "line",
    [
        "resolve --lock pack.yaml",
        "resolve --lock flows/main.ygtc",
        "extensions-lock --out pack.extensions.json",
    ],
)
def test_a_lock_replaces_nothing_that_it_is_made_from(pack, tmp_path, line):
    files = {"flows/main.ygtc": flow("emit.log")}
    files["pack.extensions.json"] = '{"version": 1, "extensions": []}'
    folder = source(tmp_path, files)
    pack("update", folder)
    before = snapshot(folder)
    assert "cannot be an output" in pack(*line.split(), cwd=folder, code=2).stderr
    assert snapshot(folder) == before


def test_update_writes_what_a_build_does_in_memory(pack, copy_case):
    folder = copy_case("pack/component-local/src")
    files = {
        "components/later/component.wasm": COMPONENT,
        "components/later/component.manifest.json": component_manifest("demo.later", "3.1.0"),
    }
    wanted = Built(pack, write_files(folder, files)).entries
    result = pack("components", folder, "--json").json
    assert result["components"] == {"added": 2, "removed": 0, "total": 3}
    assert "flows:" not in (folder / "pack.yaml").read_text()
    pack("update", folder, "--strict")
    assert Built(pack, folder, "--no-update").entries == wanted


def test_update_strict(pack, tmp_path):
    folder = source(tmp_path, {"flows/main.ygtc": flow("render")})
    before = snapshot(folder)
    assert 'the node "call" is missing' in pack("update", folder, "--strict", code=1).stderr
    assert snapshot(folder) == before


def test_resolve_writes_the_golden_lock(pack, copy_case):
    folder = copy_case("pack/component-local/src")
    pack("update", folder)
    pack("resolve", cwd=folder)
    pack("resolve", "--in", folder, "--lock", ".locks/other")
    golden = entries(CASES / "pack/component-local/expected.gtpack")["pack.lock.cbor"]
    assert (folder / "pack.lock.cbor").read_bytes() == golden
    assert (folder / ".locks/other").read_bytes() == golden


def test_a_summary_holds_until_resolve_moves_it(pack, tmp_path):
    files = {f"components/{name}.wasm": COMPONENT for name in "ab"}
    folder = source(tmp_path, files | {"flows/main.ygtc": flow("render")})
    sidecar = folder / "flows/main.ygtc.resolve.json"
    sidecar.write_text(resolve_file("../components/a.wasm"))
    pack("update", folder)
    pack("resolve", folder)

    sidecar.write_text(resolve_file("../components/b.wasm"))
    built = Built(pack, folder)
    assert (list(built.lock), built.codes) == (["a"], ["SIDECAR_STALE"])
    pack("resolve", folder)
    built = Built(pack, folder)
    assert (list(built.lock), built.codes) == (["b"], [])
    summary = json.loads((folder / "flows/main.ygtc.resolve.summary.json").read_text())
    assert summary["nodes"]["call"]["component_id"] == "b"


def resolvable(tmp_path):
    files = {"components/echo.wasm": COMPONENT, "flows/main.ygtc": flow("echo.run")}
    files["flows/main.ygtc.resolve.json"] = resolve_file("../components/echo.wasm")
    return source(tmp_path, files, "flows: [{id: main, file: flows/main.ygtc}]\n")


@pytest.mark.parametrize("lock", ["pack.lock.cbor", "../locks/a.cbor"])
def test_resolve_writes_all_of_its_files_or_none(pack, tmp_path, lock):
    folder = resolvable(tmp_path)
    pack("update", folder)
    summary = folder / "flows/main.ygtc.resolve.summary.json"
    summary.mkdir()
    before = snapshot(tmp_path)
    assert summary.name in pack("resolve", folder, "--lock", lock, code=2).stderr
    assert snapshot(tmp_path) == before
    summary.rmdir()
    pack("resolve", folder, "--lock", lock)
    assert summary.is_file()
    assert (folder / lock).is_file()


def test_update_edits_what_a_linked_document_leads_to(pack, tmp_path):
    folder = resolvable(tmp_path)
    real = (folder / "pack.yaml").rename(folder / "flows/real.txt")
    (folder / "pack.yaml").symlink_to(real)
    pack("update", folder)
    assert (folder / "pack.yaml").is_symlink()
    assert "components/echo.wasm" in real.read_text()
