"""inspect, info and doctor on artifacts and normalized directories, and each rule of the reader."""

import json
import random
import struct

import pytest

from handmade import write_pack
from harness import write_files
from images import GOLDEN, NAMES, edit_json, files_in, golden_tree, replace_once, squash

MANIFEST, LOCK = "bundle-manifest.json", "bundle-lock.json"
PLAIN = ["-noI", "-noD", "-noF"]


@pytest.fixture
def tree(tmp_path):
    return golden_tree("setup-state", tmp_path / "tree")


@pytest.mark.parametrize("name", NAMES)
def test_inspect_prints_the_golden_json(bundle, name):
    expected = (GOLDEN / name / "expected.inspect.json").read_text()
    assert bundle("inspect", "expected.gtbundle", "--json", cwd=GOLDEN / name).stdout == expected
    listed = bundle("inspect", "--artifact", GOLDEN / name / "expected.gtbundle").stdout
    assert listed.splitlines() == json.loads(expected)["contents"]


@pytest.mark.parametrize(
    "options",
    [
        "-comp gzip",
        "-comp gzip -Xcompression-level 1 -Xwindow-size 9",
        "-comp xz -Xbcj x86 -Xdict-size 50%",
        "-comp lzma",
        "-comp lz4",
        "-comp lz4 -Xhc",
        "-comp zstd -Xcompression-level 1",
        "-b 4096 -always-use-fragments",
        "-b 1M -no-fragments -no-exports -no-xattrs -nopad",
        "-noI -noD -noF -noX",
    ],
)
def test_reads_what_mksquashfs_makes(bundle, tmp_path, options):
    tree = golden_tree("packs-providers", tmp_path / "tree")
    noise = random.Random(1).randbytes(300_000)
    write_files(tree, {"assets/mixed.bin": noise + bytes(300_000) + b"text " * 70_001})
    (tree / "assets/hard").hardlink_to(tree / "assets/mixed.bin")
    image = squash(tree, *options.split())
    assert len(bundle("verify", image, "--json").json["packs"]) == 7
    bundle("unbundle", image, "--out", "out")
    assert files_in(tmp_path / "out") == files_in(tree)


def test_lzo_is_refused_by_name(bundle, tree):
    assert "compressed with lzo" in bundle("inspect", squash(tree, "-comp", "lzo"), code=1).stderr


def test_a_normalized_directory_reads_as_its_artifact_does(bundle, tree):
    expected = json.loads((GOLDEN / "setup-state/expected.inspect.json").read_text())
    found = bundle("inspect", tree).json
    for part in ["manifest", "lock", "runtime_surface"]:
        assert found[part] == expected[part]
    assert bundle("verify", tree, "--json").json["packs"][0]["ok"]


@pytest.mark.parametrize(
    ("file", "fields", "cause"),
    [
        (MANIFEST, {"format_version": "gtbundle-v2"}, 'format_version is "gtbundle-v2"'),
        (MANIFEST, {"bundle_id": " "}, "bundle_id is blank"),
        (LOCK, {"bundle_id": ""}, 'but "" in the lock'),
        (LOCK, {"bundle_id": "other"}, 'but "other" in the lock'),
        (LOCK, {"requested_mode": "update"}, 'requested_mode is "create" in the manifest'),
        (MANIFEST, {"artifact_extension": ".zip"}, 'artifact_extension is ".zip"'),
        (LOCK, {"workspace_root": "root.yaml"}, 'workspace_root is "root.yaml"'),
        (LOCK, {"lock_file": "bundle-lock.json"}, 'lock_file is "bundle-lock.json"'),
        (LOCK, {"setup_state_files": []}, "setup_state_files are not the manifest's"),
        (MANIFEST, {"generated_resolved_files": ["../bundle.yaml"]}, "has no ../bundle.yaml"),
        (MANIFEST, {"locale": None}, "locale"),
        (MANIFEST, {"hooks": {"a": 1}}, "hooks"),
        (LOCK, {"catalogs": None}, "catalogs"),
    ],
)
def test_each_rule_between_manifest_and_lock(bundle, tree, file, fields, cause):
    edit_json(tree / file, **fields)
    for target in [tree, squash(tree)]:
        assert cause in bundle("inspect", target, code=1).stderr


def test_setup_files_must_be_in_the_same_order(bundle, tree):
    files = json.loads((tree / LOCK).read_text())["setup_state_files"]
    edit_json(tree / LOCK, setup_state_files=files[::-1])
    assert "setup_state_files" in bundle("inspect", squash(tree), code=1).stderr


@pytest.mark.parametrize(
    "name", [MANIFEST, LOCK, "bundle.yaml", "resolved/default.yaml", "state/setup/plain.json"]
)
def test_a_required_file_is_there_and_regular_and_text(bundle, tree, name):
    (tree / name).write_bytes(b'{"caf\xe9": 1}')
    assert name in bundle("inspect", squash(tree), code=1).stderr
    (tree / name).unlink()
    assert f"has no {name}" in bundle("doctor", squash(tree), code=1).stderr
    (tree / name).symlink_to("/etc/hostname")
    assert f"{name} is not a regular file" in bundle("info", squash(tree), code=1).stderr


def test_unknown_fields_and_trailing_bytes_are_ignored(bundle, tree):
    edit_json(tree / MANIFEST, later=1, hooks=None)
    image = squash(tree)
    image.write_bytes(image.read_bytes() + b"stale")
    done = bundle("inspect", image, "--json")
    assert (done.json["manifest"]["hooks"], done.stderr) == ([], "")


@pytest.mark.parametrize("command", ["inspect", "info", "doctor", "verify", "unbundle"])
def test_other_files_are_told_by_content(bundle, tmp_path, command):
    write_pack(tmp_path / "pack.gtbundle")
    write_files(tmp_path, {"page.gtbundle": "<html>", "empty.gtbundle": ""})
    assert "greentic-pack" in bundle(command, "pack.gtbundle", code=2).stderr
    assert "HTML" in bundle(command, "page.gtbundle", code=2).stderr
    assert "empty" in bundle(command, "empty.gtbundle", code=2).stderr
    bundle(command, "missing.gtbundle", code=2)
    whole = (GOLDEN / "empty/expected.gtbundle").read_bytes()
    write_files(tmp_path, {"renamed.gtpack": whole, "cut.gtbundle": whole[:-1]})
    bundle(command, "renamed.gtpack")
    assert "cut short" in bundle(command, "cut.gtbundle", code=1).stderr


def test_a_folder_that_holds_itself_is_an_error(bundle, tmp_path):
    image = squash(write_files(tmp_path / "tree", {"looped/file": "x"}), *PLAIN)
    content = bytearray(image.read_bytes())
    root_offset = content[32:34]
    entry = content.index(b"looped") - 8
    content[entry : entry + 2] = root_offset
    image.write_bytes(content)
    assert "holds itself" in bundle("unbundle", image, "--out", "out", code=1).stderr


def test_a_declared_size_meets_the_limits_before_it_is_believed(bundle, tmp_path):
    image = squash(write_files(tmp_path / "tree", {"file": "x" * 54321}), *PLAIN, "-no-fragments")
    inode_end = struct.pack("<3I", 0xFFFFFFFF, 0, 54321)
    replace_once(image, inode_end, struct.pack("<3I", 0xFFFFFFFF, 0, 0xFFFFFFF0))
    assert "--max-" in bundle("unbundle", image, "--out", "out", code=1).stderr
    assert not (tmp_path / "out").exists()


def test_inspect_reads_no_pack(bundle, tree):
    write_files(tree, {"packs/big.gtpack": b"compressible " * 100_000})
    image = squash(
        tree, "-no-fragments", "-sort", write_files(tree.parent, {"order": "packs 9"}) / "order"
    )
    content = bytearray(image.read_bytes())
    content[100:200] = bytes(100)
    image.write_bytes(content)
    bundle("inspect", image)
    assert "packs/big.gtpack does not decompress" in bundle("verify", image, code=1).stderr


def test_info_gives_versions_and_counts_teams(bundle):
    image = GOLDEN / "tenants-teams/expected.gtbundle"
    info = bundle("info", image, "--json").json
    assert [pack["version"] for pack in info["app_packs"]] == [None, "1.0.0", "0.3.0"]
    assert (info["access"]["tenants"], info["access"]["teams"]) == (3, 2)
    assert info["access"]["targets"][0] == {
        "tenant": "acme",
        "team_count": 2,
        "default_policy": "forbidden",
    }
    assert "2 teams" in bundle("info", image).stdout


def test_text_from_a_bundle_stays_text(bundle, tree):
    edit_json(tree / MANIFEST, bundle_name="a\x1b[2Jb")
    write_files(tree, {"assets/two\nlines\x1b": ""})
    image = squash(tree)
    assert "\x1b" not in bundle("info", image).stdout
    assert "two\nlines" not in bundle("inspect", image).stdout


@pytest.mark.parametrize("name", NAMES)
def test_doctor_passes_the_golden_bundles(bundle, name):
    report = bundle("doctor", "--artifact", GOLDEN / name / "expected.gtbundle").json
    assert report["ok"]
    assert report["checks"][-1] == {"name": "secret-leak scan", "ok": True}


def test_doctor_names_each_leak_but_not_its_value(bundle, tree):
    state = {
        "form": {"questions": [{"id": "pin", "secret": True, "default_value": "hunter2"}]},
        "normalized_answers": {"pin": "hunter2"},
        "non_secret_config": {"pin": "hunter2"},
        "secret_values": {"pin": "hunter2"},
    }
    write_files(tree, {"state/setup/plain.json": json.dumps(state), ".greentic/dev/a": "hunter2"})
    image = squash(tree)
    image.write_bytes(image.read_bytes().ljust((256 << 10) - 5) + b".dev.secrets.env")
    done = bundle("doctor", image, code=1)
    assert [check["name"] for check in done.json["checks"] if not check["ok"]] == [
        "secret-leak: dev-store path",
        "secret-leak: secret_values populated",
        "secret-leak: normalized_answers leak",
        "secret-leak: non_secret_config leak",
        "secret-leak: default_value leak",
        "secret-leak: archive-bytes dev path",
    ]
    assert "hunter2" not in done.stdout + done.stderr
