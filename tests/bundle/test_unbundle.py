"""unbundle writes an image's files, and nothing outside its target."""

import json
import os
import shutil

import pytest

from handmade import write_pack
from harness import write_files
from images import GOLDEN, NAMES, files_in, golden_tree, replace_once, squash
from sources import sha256
from workspaces import Workspace, mapping, mappings


@pytest.mark.parametrize("name", NAMES)
def test_gives_the_files_that_unsquashfs_does(bundle, tmp_path, name):
    image = GOLDEN / name / "expected.gtbundle"
    report = bundle("unbundle", image, "--out", "out").json
    assert report == {"artifact_path": str(image), "output_dir": "out"}
    assert files_in(tmp_path / "out") == files_in(golden_tree(name, tmp_path / "tree"))


def test_thousands_of_files_and_dot_folders_and_no_lock(bundle, tmp_path):
    files = {f".d{number % 3}/{number}": str(number) * 20 for number in range(3000)}
    tree = write_files(tmp_path / "tree", files)
    (tree / "empty").mkdir()
    bundle("unbundle", squash(tree), "--out", "out")
    assert files_in(tmp_path / "out") == files_in(tree)
    assert (tmp_path / "out/empty").is_dir()


def test_replaces_files_unless_told_not_to(bundle, tmp_path):
    image = squash(write_files(tmp_path / "tree", {"a": "new", "b": "new"}))
    out = write_files(tmp_path / "out", {"b": "old", "mine": "kept"})
    assert "exists" in bundle("unbundle", image, "--no-overwrite", cwd=out, code=1).stderr
    assert files_in(out) == {"b": b"old", "mine": b"kept"}
    bundle("unbundle", image, cwd=out)
    assert files_in(out) == {"a": b"new", "b": b"new", "mine": b"kept"}


@pytest.mark.parametrize(
    ("target", "safe"),
    [
        ("file", True),
        ("../sub/file", True),
        ("../..", False),
        ("/etc", False),
        ("top/..", False),  # inside by its text, but `top` is a link to the root
    ],
)
def test_only_links_that_stay_inside_are_made(bundle, tmp_path, target, safe):
    tree = write_files(tmp_path / "tree", {"sub/file": "x"})
    (tree / "sub/top").symlink_to("..")
    (tree / "sub/link").symlink_to(target)
    done = bundle("unbundle", squash(tree), "--out", "out", code=0 if safe else 1)
    if safe:
        assert str((tmp_path / "out/sub/link").readlink()) == target
    else:
        assert "sub/link is a symlink" in done.stderr
        assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [(b"..", "climbs out"), (b"./", "empty"), (b"Q\0", "NUL"), (b"QA", "duplicate")],
)
def test_a_bad_name_writes_nothing(bundle, tmp_path, name, cause):
    tree = write_files(tmp_path / "tree", {"QZ/escaped": "x"})
    (tree / "QA").symlink_to(".")
    image = squash(tree, "-noI", "-all-time", "0", "-mkfs-time", "0", "-all-root")
    replace_once(image, b"QZ", name)
    (tmp_path / "deep").mkdir()
    assert cause in bundle("unbundle", image, "--out", "deep/out", code=1).stderr
    assert list((tmp_path / "deep").iterdir()) == []


def test_a_pipe_is_refused(bundle, tmp_path):
    tree = write_files(tmp_path / "tree", {"file": "x"})
    os.mkfifo(tree / "pipe")
    assert "pipe" in bundle("unbundle", squash(tree), "--out", "out", code=1).stderr
    assert not (tmp_path / "out").exists()


def test_writes_through_no_link_in_the_target(bundle, tmp_path):
    image = squash(write_files(tmp_path / "tree", {"file": "new", "sub/file": "new"}))
    outside = write_files(tmp_path / "outside", {"file": "old"})
    (tmp_path / "out").mkdir()
    (tmp_path / "out/file").symlink_to(outside / "file")
    (tmp_path / "out/sub").symlink_to(outside)
    assert "symlink" in bundle("unbundle", image, "--out", "out", code=1).stderr
    (tmp_path / "out/sub").unlink()
    bundle("unbundle", image, "--out", "out")
    assert files_in(outside) == {"file": b"old"}


def test_it_does_not_fall_on_the_workspace_unasked(bundle):
    ws = Workspace(bundle, "# kept\n")
    ws("build")
    assert "--out" in ws.refuses("unbundle", "dist/demo.gtbundle", code=2)


def pinned(bundle, source="app_packs: [../in/App.gtpack]\n"):
    """Builds a.gtbundle from a workspace whose packs are pinned."""
    for folder in ["in", "other"]:
        (bundle.cwd / folder).mkdir()
        write_pack(bundle.cwd / folder / "App.gtpack", {"assets/a": folder.encode()})
    ws = Workspace(bundle, source)
    ws("sync", "--pin")
    ws("build", "--output", "../a.gtbundle")
    return ws


def digests(files):
    return [pack["digest"] for pack in json.loads(files["bundle-lock.json"])["app_packs"]]


TWO_TENANTS = "app_packs: [../other/App.gtpack, ../in/App.gtpack]\n" + mappings(
    mapping("../in/App.gtpack", "tenant", tenant="a"),
    mapping("../other/App.gtpack", "tenant", tenant="b"),
)


@pytest.mark.parametrize(
    ("source", "copy"),
    [
        ("app_packs: [../in/App.gtpack]\n", "packs/app.gtpack"),
        (TWO_TENANTS, "tenants/a/packs/app.gtpack"),
        ("extension_providers: [../in/App.gtpack]\n", "providers/other/App.gtpack"),
    ],
)
@pytest.mark.parametrize("first", [None, "sync", "build"])
def test_a_pin_holds_in_the_unbundled_folder(bundle, tmp_path, source, copy, first):
    pinned(bundle, source)
    bundle("unbundle", "a.gtbundle", "--out", "again")
    shutil.rmtree(tmp_path / "in")
    if first:
        bundle(first, "again")
    shutil.copy(tmp_path / "other/App.gtpack", tmp_path / "again" / copy)
    assert "is locked to" in bundle("build", "again", "-o", "b.gtbundle", code=1).stderr
    assert "is locked to" in bundle("sync", "again", code=1).stderr
    write_pack(tmp_path / "again" / copy)
    refusal = bundle("export", "--build-dir", "again", "-o", "b.gtbundle", code=1).stderr
    assert "the lock has" in refusal
    assert not (tmp_path / "b.gtbundle").exists()


def tenants_copies(bundle):
    """Unbundles a.gtbundle, and gives the folder with the copies of tenants a and b."""
    bundle("unbundle", "a.gtbundle", "--out", "again")
    folder = bundle.cwd / "again"
    return folder, *(folder / f"tenants/{tenant}/packs/app.gtpack" for tenant in "ab")


ONLY_MAPPINGS = TWO_TENANTS.split("\n", 1)[1]
WITH_TEAM = "app_packs: [../other/App.gtpack]\n" + mappings(
    mapping("../in/App.gtpack", "global"),
    mapping("../in/App.gtpack", "tenant", tenant="a"),
    mapping("../other/App.gtpack", "team", tenant="a", team="t"),
    mapping("../other/App.gtpack", "tenant", tenant="b"),
)


@pytest.mark.parametrize("source", [TWO_TENANTS, ONLY_MAPPINGS, WITH_TEAM])
@pytest.mark.parametrize("synced", [False, True])
def test_a_tenants_pinned_pack_does_not_pass_for_anothers(bundle, source, synced):
    pinned(bundle, source)
    assert all(p["digest_ok"] for p in bundle("verify", "a.gtbundle", "--json").json["packs"])
    folder, ours, theirs = tenants_copies(bundle)
    if synced:
        bundle("sync", "again")
    bundle("export", "--build-dir", "again", "-o", "intact.gtbundle")
    first, second = ours.read_bytes(), theirs.read_bytes()
    ours.write_bytes(second)
    theirs.write_bytes(first)
    refusal = bundle("export", "--build-dir", "again", "-o", "b.gtbundle", code=1).stderr
    assert f"is {sha256(second)}, but the lock has {sha256(first)}" in refusal
    if not synced:
        packs = bundle("verify", squash(folder), "--json", code=1).json["packs"]
        assert [folder / pack["path"] for pack in packs if not pack["ok"]] == [ours, theirs]


def test_a_pin_holds_beside_an_unpinned_pack_of_the_same_id(bundle):
    pinned(bundle, TWO_TENANTS)
    folder, ours, theirs = tenants_copies(bundle)
    lock = json.loads((folder / "bundle-lock.json").read_text())
    lock["app_packs"][0]["digest"] = None
    (folder / "bundle-lock.json").write_text(json.dumps(lock))
    write_pack(theirs, version="6.6.6")
    bundle("export", "--build-dir", "again", "-o", "b.gtbundle")
    shutil.copy(theirs, ours)
    refusal = bundle("export", "--build-dir", "again", "-o", "b.gtbundle", code=1).stderr
    assert "the lock has" in refusal


def test_pins_follow_mappings_that_were_reordered_by_hand(bundle, tmp_path):
    ws = pinned(bundle, ONLY_MAPPINGS)
    path = tmp_path / "ws/bundle.yaml"
    reordered = mappings(
        mapping("../other/App.gtpack", "tenant", tenant="b"),
        mapping("../in/App.gtpack", "tenant", tenant="a"),
    )
    assert ONLY_MAPPINGS in path.read_text()
    path.write_text(path.read_text().replace(ONLY_MAPPINGS, reordered))
    ws("build", "--output", "../b.gtbundle")
    assert all(p["digest_ok"] for p in bundle("verify", "b.gtbundle", "--json").json["packs"])


def test_pins_replace_those_of_the_workspace_that_they_fall_on(bundle, tmp_path):
    ws = pinned(bundle)
    shipped = digests(ws.ship())
    ws.change_lock(app_packs=[])
    bundle("unbundle", "a.gtbundle", "--out", "ws")
    assert digests(ws.ship()) == shipped == [sha256((tmp_path / "in/App.gtpack").read_bytes())]
