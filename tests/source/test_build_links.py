"""Which symbolic links a build follows, and the secrets that it keeps from coming through them."""

import subprocess

import pytest

from harness import write_files
from sources import COMPONENT, Built, refused, source

LISTED = "components: [{id: x, version: 1.0.0, wasm: components/x.wasm}]\n"


def linked(tmp_path, links, files=None, yaml="", git=True):
    """A source with these links. `files` lie beside it."""
    write_files(tmp_path, (files or {}) | ({".git/config": "[core]\n"} if git else {}))
    folder = source(tmp_path, yaml=yaml)
    for name, target in links.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).symlink_to(target)
    return folder


@pytest.mark.parametrize("yaml", [LISTED, ""])
def test_components_are_shared_within_a_work_tree(pack, tmp_path, yaml):
    folder = linked(tmp_path, {"components": "../parts"}, {"parts/x.wasm": COMPONENT}, yaml)
    assert Built(pack, folder).entries["components/x.wasm"] == COMPONENT


def test_without_a_work_tree_only_an_update_follows_a_link_out(pack, tmp_path):
    files = {"parts/x.wasm": COMPONENT}
    folder = linked(tmp_path, {"components": "../parts"}, files, LISTED, git=False)
    pack("update", folder)
    assert LISTED in (folder / "pack.yaml").read_text()
    assert "leads outside" in refused(pack, folder)


def test_found_links_are_followed_but_not_under_compat(pack, tmp_path):
    links = {"assets/site": "../../site", "assets/one.txt": "../../site/a.txt"}
    folder = linked(tmp_path, links, {"site/a.txt": "a", "site/deep/b.txt": "b"})
    built = Built(pack, folder)
    assert built.files == {"assets/one.txt", "assets/site/a.txt", "assets/site/deep/b.txt"}
    assert built.entries["assets/one.txt"] == b"a"
    assert Built(pack, folder, "--compat").files == set()


def test_links_cannot_loop_or_pack_an_earlier_build(pack, tmp_path):
    links = {"a/b": "../b", "b/a": "../a", "a/up": "../..", "old": "dist"}
    folder = linked(tmp_path, links, {"src/a/1": "", "src/b/2": ""})
    for _ in range(2):
        assert Built(pack, folder).files == {"a/1", "a/b/2", "b/2", "b/a/1"}


@pytest.mark.parametrize("target", [".git/config", ".env", "keys/signer.pem", "phrase"])
def test_no_secret_comes_through_a_link(pack, tmp_path, target):
    files = {".env": "TOKEN=1", "phrase": "open sesame", "keys/note": ""}
    folder = linked(tmp_path, {"data/x.txt": f"../../{target}"}, files)
    pack("keygen", "--output", "keys/signer.pem")
    lock = "openssl pkcs8 -topk8 -iter 1 -in keys/signer.pem -out key.pem -passout file:phrase"
    subprocess.run(lock.split(), cwd=tmp_path, check=True)
    signing = "--key", "key.pem", "--passphrase-file", "phrase"
    built = Built(pack, folder, *signing)
    assert "data/x.txt" not in built.files and "left out" in built.stderr

    source(tmp_path, yaml="assets: [{path: data/x.txt}]\n")
    assert "through a link" in refused(pack, folder, *signing)
    if target != ".git/config":
        assert "assets/data/x.txt" in Built(pack, folder, "--allow-secret", "data/x.txt").files


def test_the_guard_holds_inside_a_linked_folder(pack, tmp_path):
    files = {"shared/.env": "TOKEN=1", "shared/a.txt": "a", ".aws/credentials": "x"}
    folder = linked(tmp_path, {"data": "../shared", "cloud": "../.aws"}, files)
    pack("keygen", "--output", "shared/signer.pem")
    assert Built(pack, folder).files == {"data/a.txt", "data/signer.pub"}
