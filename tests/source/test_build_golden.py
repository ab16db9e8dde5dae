"""Whole sources against the packs that the Rust tool builds from them."""

import csv
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import real
from harness import CASES, write_files
from sources import assert_follows_manual, entries, flow, sha256, snapshot, source

GOLDEN = [
    "agents",
    "bundle-none",
    "component-describe",
    "component-local",
    "dependencies",
    "dev",
    "ext-component",
    "extra-dirs",
    "flows-builtin",
    "minimal",
    "non-ascii",
    "oci-cached",
    "provider",
    "root-files",
    "secrets",
    "static-routes",
]
REAL = list(
    csv.DictReader((CASES / "pack/real-sources.tsv").read_text().splitlines(), delimiter="\t")
)


def command(case):
    return (CASES / "pack" / case / "cmd").read_text().split()


def expected(case):
    return CASES / "pack" / case / "expected.gtpack"


@pytest.mark.parametrize("case", GOLDEN)
def test_compat_gives_the_same_bytes_and_changes_only_dist(pack, copy_case, case):
    folder = copy_case(f"pack/{case}/src")
    before = snapshot(folder)
    pack(*command(case), "--compat", cwd=folder)
    assert (folder / "dist/out.gtpack").read_bytes() == expected(case).read_bytes()
    after = snapshot(folder)
    assert before.items() <= after.items()
    assert set(after) - set(before) - {"dist"} == {"dist/out.gtpack", "dist/manifest.cbor"}


@pytest.mark.parametrize("case", GOLDEN)
def test_default_follows_the_manual(pack, copy_case, case):
    folder = copy_case(f"pack/{case}/src")
    pack(*command(case), cwd=folder)
    built = folder / "dist/out.gtpack"
    assert_follows_manual(built, expected(case))
    assert (folder / "dist/manifest.cbor").read_bytes() == entries(expected(case))["manifest.cbor"]
    subprocess.run(["unzip", "-tqq", built], check=True)
    assert pack("verify", built, "--json").json["signature_ok"] == (case == "dev")


def test_an_extension_needs_no_prepared_cache(pack, copy_case):
    folder = copy_case("pack/ext-component/src")
    shutil.rmtree(folder / ".cache")
    pack(*command("ext-component"), "--compat", cwd=folder)
    assert (folder / "dist/out.gtpack").read_bytes() == expected("ext-component").read_bytes()


def test_compat_from_the_environment(pack, copy_case):
    folder = copy_case("pack/provider/src")
    pack(*command("provider"), cwd=folder, env={"GREENTIC_PACK_COMPAT": "1"})
    assert (folder / "dist/out.gtpack").read_bytes() == expected("provider").read_bytes()


def test_same_bytes_in_any_circumstances(pack, tmp_path):
    padding = "# " + "-" * 2000 + "\n"  # enough work for several threads
    files = {
        f"flows/{n}.ygtc": padding + flow("emit.log", f"f{n}") + "typo: 1\n" for n in range(40)
    }
    files |= {f"assets/{name}": name * 200_000 for name in ["a", "B", "é", "z/y"]}
    first = source(tmp_path, files)
    second = source(tmp_path / "other place", dict(reversed(files.items())))
    for path in second.rglob("*"):
        os.utime(path, (86400, 86400))
        path.chmod(0o700)

    one = pack("build", "-o", "../a.gtpack", "--threads", 1, "--verbose", cwd=first)
    umask = os.umask(0o077)
    try:
        elsewhere = {"TZ": "Asia/Kathmandu", "LC_ALL": "tr_TR.ISO-8859-9"}
        many = pack("build", "-o", "../a.gtpack", "-j", 8, "-v", cwd=second, env=elsewhere)
    finally:
        os.umask(umask)
    pack("build", second, "-o", "b.gtpack")
    wanted = (tmp_path / "a.gtpack").read_bytes()
    assert (second.parent / "a.gtpack").read_bytes() == wanted
    assert (tmp_path / "b.gtpack").read_bytes() == wanted
    assert one.stderr.count("typo") == 40
    assert one.stderr == many.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(pack, copy_case, encoding):
    folder = copy_case("pack/component-local/src")
    for path in folder.rglob("*"):
        if path.suffix in (".yaml", ".ygtc", ".json"):
            text = path.read_text().rstrip().replace("\n", "\r\n")
            write_files(path.parent, {path.name: text.encode(encoding)})
    pack(*command("component-local"), "--compat", cwd=folder)
    assert (folder / "dist/out.gtpack").read_bytes() == expected("component-local").read_bytes()


@pytest.mark.parametrize("row", REAL, ids=lambda row: Path(row["folder"]).name)
def test_real_source(pack, tmp_path, row):
    repository = Path(row["repository"]).name
    original = real.FOLDER / repository / row["folder"]
    if not original.is_dir():
        pytest.skip(f"GTPACK_REAL does not name a folder that holds {repository}")
    folder = shutil.copytree(original, tmp_path / "src", copy_function=shutil.copyfile)
    pack("build", folder, "-o", "compat.gtpack", "--compat", *row["flags"].split())
    assert sha256((tmp_path / "compat.gtpack").read_bytes()) == "sha256:" + row["sha256"]
    result = pack("build", folder, "-o", "default.gtpack", *row["flags"].split())
    assert_follows_manual(tmp_path / "default.gtpack", tmp_path / "compat.gtpack")
    assert len(result.stderr.splitlines()) <= 10
