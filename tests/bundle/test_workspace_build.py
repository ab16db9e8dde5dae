"""build, sync and export: what ships, and what never does."""

import base64
import hashlib
import json
import os
import shutil

import pytest

from harness import write_files
from images import GOLDEN, NAMES, files_in, golden_tree, signed_bytes, unsquash
from signing import key_for, private_bytes, public_bytes
from workspaces import HEAD, Workspace, mapping, mappings, state_of

NORMALIZED = "state/build/demo/normalized"
STATE = "state/setup/mail.json"


@pytest.mark.parametrize("name", NAMES)
def test_golden_files(bundle, copy_case, tmp_path, name):
    root = copy_case(f"bundle/{name}/src")
    report = bundle(*(GOLDEN / name / "cmd").read_text().split(), cwd=root).json
    expected = files_in(golden_tree(name, tmp_path / "expected"))
    assert files_in(unsquash(root / "out.gtbundle", tmp_path / "ours")) == expected
    assert files_in(root / report["build_dir"]) == expected

    inspected = bundle("inspect", "out.gtbundle", "--json", cwd=root).json
    golden = json.loads((GOLDEN / name / "expected.inspect.json").read_text())
    assert inspected == golden | {"target": "out.gtbundle"}
    del golden["contents"]
    assert bundle("inspect", cwd=root).json == golden | {"target": ".", "kind": "workspace"}
    assert bundle("doctor", cwd=root).json["ok"]


@pytest.mark.parametrize("name", NAMES)
def test_golden_sync(bundle, copy_case, name):
    root = copy_case(f"bundle/{name}/src")
    expected = files_in(root)
    shutil.rmtree(root / "resolved")
    shutil.rmtree(root / "state/resolved")
    for folder in ["packs", "tenants"] + (["providers"] if name != "catalogs" else []):
        for copy in (root / folder).rglob("*.gtpack"):
            copy.unlink()
    verb = "allow" if name == "hooks-capabilities" else "forbid"
    bundle("access", verb, "_", "--execute", "--offline", cwd=root)
    assert files_in(root) == expected


@pytest.mark.parametrize("name", NAMES)
def test_unbundle_then_export_gives_the_same_artifact(bundle, copy_case, tmp_path, name):
    bundle("build", "--root", copy_case(f"bundle/{name}/src"), "-o", "a.gtbundle", "--offline")
    bundle("unbundle", "a.gtbundle", "--out", "tree")
    for output in ["b.gtbundle", "c.gtbundle"]:
        bundle("export", "--build-dir", "tree", "--output", output)
        assert (tmp_path / output).read_bytes() == (tmp_path / "a.gtbundle").read_bytes()
        for lock in tmp_path.glob("tree/bundle-lock.json"):
            lock.rename(tmp_path / "tree/bundle.lock.json")


def test_the_bytes_depend_on_no_folder_time_or_thread_count(bundle, copy_case, tmp_path):
    first = copy_case("bundle/packs-providers/src")
    second = shutil.copytree(first, tmp_path / "else where")
    shutil.rmtree(second / "resolved")
    for path in second.rglob("*"):
        os.utime(path, (1, 1))
        path.chmod(0o700)
    bundle("build", "-o", "../a.gtbundle", "--threads", 1, cwd=first)
    bundle("build", "-o", "b.gtbundle", "--threads", 5, "--root", second, env={"TZ": "Asia/Tokyo"})
    assert (tmp_path / "a.gtbundle").read_bytes() == (tmp_path / "b.gtbundle").read_bytes()
    assert "project_root: .\n" in (second / "resolved/default.yaml").read_text()


def test_the_report_and_a_dry_run(bundle):
    ws = Workspace(bundle)
    before = state_of(ws.root)
    report = ws("build", "--dry-run").json
    assert state_of(ws.root) == before
    assert report == ws("build").json
    assert report == {
        "artifact_path": "./dist/demo.gtbundle",
        "build_dir": f"./{NORMALIZED}",
        "manifest_path": f"./{NORMALIZED}/bundle-manifest.json",
        "has_component_cache": False,
    }


@pytest.mark.parametrize(("compression", "number"), [("gzip", 1), ("xz", 4), ("zstd", 6)])
def test_compressors(bundle, compression, number):
    ws = Workspace(bundle, files={"assets/a": "text " * 999})
    assert ws.ship("--compression", compression, "--level", 2)["assets/a"] == b"text " * 999
    assert (ws / "dist/demo.gtbundle").read_bytes()[20] == number


def test_signing(bundle, tmp_path):
    key = key_for("us")
    write_files(tmp_path, {"key.pem": private_bytes(key), "us.pub": public_bytes(key)})
    ws = Workspace(bundle)
    ws.refuses("build", "--signing-key", "../key.pem", "--key-id", "00" * 16, code=1)
    report = ws("build", "--signing-key", "../key.pem", "--builder-id", "ci").json
    envelope = json.loads((ws / report["signature_path"]).read_text())
    payload = base64.b64decode(envelope["payload"])
    signature = base64.b64decode(envelope["signatures"][0]["sig"])
    key.public_key().verify(signature, signed_bytes(payload))
    digest = hashlib.sha256((ws / "dist/demo.gtbundle").read_bytes()).hexdigest()
    assert json.loads(payload)["subject"] == [
        {"name": "demo.gtbundle", "digest": {"sha256": digest}}
    ]
    ws("verify", "dist/demo.gtbundle", "--pubkey", "../us.pub")

    ws.write({"assets/key.pem": private_bytes(key)})
    assert "signing key" in ws.refuses("build", "--signing-key", "assets/key.pem")


def test_build_ships_a_hand_edit_of_a_map(bundle):
    ws = Workspace(bundle, "app_packs: [a.gtpack]\n", {"a.gtpack": "a"})
    ws.edit("access", "allow", "a")
    ws.write({"tenants/default/tenant.gmap": "a = forbidden\n"})
    assert b"policy: forbidden" in ws.ship()["resolved/default.yaml"]


def test_a_missing_provider_warns_and_a_missing_app_pack_fails(bundle):
    ws = Workspace(bundle, "extension_providers: [gone.gtpack]\n")
    assert '"gone.gtpack" does not ship' in ws("build").stderr
    ws.write({"bundle.yaml": HEAD + "app_packs: [gone.gtpack]\n"})
    for flags in [[], ["--dry-run"]]:
        assert "packs/gone.gtpack" in ws.refuses("build", *flags)


@pytest.mark.parametrize("field", ["bundle_id", "requested_mode", "workspace_root", "lock_file"])
def test_a_lock_that_the_reader_would_refuse_fails_until_a_sync(bundle, field):
    ws = Workspace(bundle, "mode: create\n")
    ws("sync")
    ws.change_lock(**{field: "other"})
    assert field in ws.refuses("build")
    assert not ws("doctor", code=1).json["ok"]
    ws("sync")
    ws("build")


def test_a_failure_at_the_last_step_undoes_the_sync(bundle):
    ws = Workspace(bundle, "app_packs: [a.gtpack]\n", {"a.gtpack": "old", "plain": ""})
    ws.edit("access", "allow", "a", "--tenant", "gone")
    ws("build")
    shutil.rmtree(ws / "tenants/gone")
    ws.write({"a.gtpack": "new", "tenants/added/tenant.gmap": ""})
    assert "plain" in ws.refuses("build", "--output", "plain/out.gtbundle")


def test_the_normalized_directory_is_a_copy_and_is_replaced_whole(bundle):
    ws = Workspace(bundle, files={"assets/a": "one", "assets/b": "two"})
    shipped = ws.ship()
    with (ws / "assets/a").open("r+") as file:
        file.write("ONE")
    assert files_in(ws / NORMALIZED) == shipped
    assert ws.ship() == files_in(ws / NORMALIZED) == shipped | {"assets/a": b"ONE"}
    (ws / "assets/b").unlink()
    ws.write({f"{NORMALIZED}/stray": ""})
    assert ws.ship() == files_in(ws / NORMALIZED)
    assert list(ws.root.rglob("*.tmp")) == []


def test_an_output_inside_the_workspace_never_ships_or_overwrites(bundle):
    ws = Workspace(bundle, "app_packs: [a.gtpack]\n", {"a.gtpack": "a", "assets/logo": "x"})
    assert ws.ship("-o", "assets/out.gtbundle") == ws.ship("-o", "assets/out.gtbundle")
    for name in ["bundle.yaml", "assets/logo", "a.gtpack", "tenants/default/tenant.gmap"]:
        assert "cannot be an output" in ws.refuses("build", "-o", name, code=2)


def test_many_files_and_dot_folders_all_ship(bundle):
    files = {f"assets/.d{n % 7}/{n}": str(n).encode() for n in range(2000)}
    assert files.items() <= Workspace(bundle, files=files).ship().items()


def test_a_pipe_is_left_out(bundle):
    ws = Workspace(bundle, files={"assets/a": ""})
    os.mkfifo(ws / "assets/pipe")
    assert "assets/pipe" not in ws.ship()
    assert "assets/pipe" in ws.built.stderr


def with_setup(bundle, text):
    ws = Workspace(bundle, files={STATE: text})
    ws("sync")
    ws.change_lock(setup_state_files=[STATE])
    return ws


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_no_place_keeps_a_secret(bundle, encoding):
    questions = [{"id": "key", "secret": True, "default_value": "HIDDEN"}, {"id": "region"}]
    answers = {"region": "eu", "key": "HIDDEN"}
    state = {"form": {"questions": questions}, "secret_values": {"key": "HIDDEN"}}
    state |= {"normalized_answers": answers, "non_secret_config": answers}
    text = (json.dumps(state)[:-1] + ', "a": [1.50, 1e3]}').encode(encoding)
    ws = with_setup(bundle, text)
    expected = {
        "a": [1.5, 1000.0],
        "form": {"questions": [{"id": "key", "secret": True}, {"id": "region"}]},
        "non_secret_config": {"region": "eu"},
        "normalized_answers": {"region": "eu"},
    }
    assert ws.ship()[STATE].decode() == json.dumps(expected, indent=2) + "\n"
    assert (ws / STATE).read_bytes() == text
    assert ws("doctor").json["ok"]


@pytest.mark.parametrize("name", ["state/config/mail.json", "assets/mail.json"])
def test_setup_state_is_redacted_wherever_it_lies(bundle, name):
    ws = Workspace(bundle, files={name: '{"secret_values": {"a": "HIDDEN"}}'})
    ws("sync")
    ws.change_lock(setup_state_files=[name])
    assert ws.ship()[name] == b"{}\n"


def test_setup_state_that_cannot_be_redacted_or_found_fails(bundle):
    ws = with_setup(bundle, '{"secret_values":\n {"key": HIDDEN}}')
    error = ws.refuses("build")
    assert f"{STATE}:2" in error
    assert "HIDDEN" not in error
    (ws / STATE).unlink()
    assert f'"{STATE}" does not exist' in ws.refuses("build")


@pytest.mark.parametrize("name", [".greentic/dev/a", ".greentic/state/dev/a", ".dev.secrets.env"])
def test_a_developers_store_does_not_ship(bundle, name):
    ws = Workspace(bundle, files={f"assets/{name}": "HIDDEN"})
    ws("sync")
    assert name in ws.refuses("build")
    assert ws("doctor", code=1).json["checks"][-1]["name"] == "secret-leak: dev-store path"


def test_export_redacts_again_and_leaves_the_directory_alone(bundle, tmp_path):
    tree = golden_tree("setup-state", tmp_path / "tree")
    write_files(tree, {"notes.txt": "mine", STATE: '{"secret_values": {"a": "HIDDEN"}}'})
    before = state_of(tree)
    bundle("export", "--build-dir", tree, "--output", "out.gtbundle")
    assert state_of(tree) == before
    shipped = files_in(unsquash(tmp_path / "out.gtbundle", tmp_path / "out"))
    assert shipped[STATE] == b"{}\n"
    assert "notes.txt" not in shipped
    refused = bundle("export", "--build-dir", ".", "--output", "no.gtbundle", code=2)
    assert "no bundle-manifest.json" in refused.stderr


def test_only_whole_references_are_replaced(bundle):
    source = (
        "# a.gtpack à part\nnote: a.gtpack\napp_packs:\n- 'a.gtpack'  # a.gtpack\n- in/aa.gtpack\n"
        'app_pack_mappings: [{reference: "a.gtpack", scope: global}]\nhooks: [a.gtpack]\n'
    )
    ws = Workspace(bundle, source, {"a.gtpack": "a", "in/aa.gtpack": "aa"})
    expected = source.replace("'a.", "'packs/a.").replace('"a.', '"packs/a.')
    assert ws.ship()["bundle.yaml"].decode() == HEAD + expected.replace("in/aa", "packs/aa")


@pytest.mark.parametrize(
    "link", ["assets/a", "assets", "packs/a.gtpack", "packs/more", "tenants/acme", "state", "dist"]
)
def test_no_link_is_followed(bundle, tmp_path, link):
    write_files(tmp_path, {"outside/file": "HIDDEN"})
    ws = Workspace(bundle)
    (ws / link).parent.mkdir(exist_ok=True)
    is_file = link in ["assets/a", "packs/a.gtpack"]
    (ws / link).symlink_to(tmp_path / ("outside/file" if is_file else "outside"))
    assert f"{link}: this is a symbolic link" in ws.refuses("build")


@pytest.mark.parametrize(
    "source",
    [
        "bundle_id: ../up\nbundle_name: x\n",
        HEAD + mappings(mapping("a.gtpack", "tenant", tenant="..")),
        HEAD + mappings(mapping("a.gtpack", "team", team="../../up")),
        HEAD + "extension_providers: [in/packs/../a.gtpack]\n",
    ],
)
def test_no_name_climbs_out(bundle, source):
    ws = Workspace(bundle, files={"bundle.yaml": source, "a.gtpack": "a"})
    assert ".." in ws.refuses("build")


@pytest.mark.parametrize("name", ["../outside.json", "state/setup/../../../outside.json", "/a"])
def test_no_setup_file_lies_outside(bundle, tmp_path, name):
    write_files(tmp_path, {"outside.json": "{}"})
    ws = with_setup(bundle, "{}")
    ws.change_lock(setup_state_files=[name])
    assert f'the setup file "{name}"' in ws.refuses("build")
