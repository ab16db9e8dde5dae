"""cache info and cache prune, the bound on each cache, and what pruning must leave alone."""

import json
import os
import random
import subprocess
import threading
import time
from pathlib import Path

import pytest

from components import pack_of, probe
from handmade import write_pack
from harness import write_files
from servers import PACK_TYPE, Reply, digest_of

DAY = 24 * 60 * 60


@pytest.fixture
def cache(environment):
    return Path(environment["XDG_CACHE_HOME"]) / "gtpack"


@pytest.fixture
def blobs(cache):
    """Blobs of 1000 bytes, whose names start with the days since their last use."""
    folder = write_files(cache / "blobs/sha256", {str(d) * 64: bytes(1000) for d in (1, 5, 9)})
    for path in folder.iterdir():
        os.utime(path, (time.time() - int(path.name[0]) * DAY, 1))
    return folder


def ages(folder):
    return sorted(int(path.name[0]) for path in folder.iterdir())


def test_info_counts_both_caches_and_makes_nothing(pack, bundle, cache):
    assert pack("cache", "info", "--json").json["downloads"]["items"] == 0
    pack("cache", "prune", "--all")
    assert not cache.exists()
    files = {f"runtime/{'a' * 64}.assets/b/c": "12345", f"runtime/{'a' * 64}.code": "678"}
    write_files(cache, files | {f"blobs/sha256/{'b' * 64}": "12"})
    report = bundle("cache", "info", "--json", env={"GTPACK_CACHE_SIZE": "2MiB"}).json
    facts = {name: (c["items"], c["size_bytes"], c["max_bytes"]) for name, c in report.items()}
    assert facts == {"downloads": (1, 2, 2 << 20), "compiled": (2, 8, 2 << 20)}
    for size in ["lots", "-1", "1.5G", "2X"]:
        assert size in pack("cache", "info", env={"GTPACK_CACHE_SIZE": size}, code=2).stderr


@pytest.mark.parametrize(
    ("flags", "left"),
    [
        ([], [1, 5, 9]),
        (["--max-size", "2k"], [1, 5]),
        (["--older-than", "3"], [1]),
        (["--max-size", "0"], []),
        (["--all"], []),
    ],
)
def test_what_was_unused_for_longest_goes_first(pack, blobs, flags, left):
    planned = pack("cache", "prune", *flags, "--dry-run", "--json").json
    assert ages(blobs) == [1, 5, 9]
    assert pack("cache", "prune", *flags, "--json").json == planned
    assert ages(blobs) == left
    assert planned["downloads"]["removed_bytes"] == 1000 * (3 - len(left))


def test_pruning_touches_nothing_but_our_own_items(pack, tmp_path):
    mine = {"notes.txt": "a", "blobs/sha256/notes.txt": "b", f"runtime/{'a' * 64}": "c", "x/y": "d"}
    folder = write_files(tmp_path / "shared", mine)
    (folder / "blobs/sha256" / ("c" * 64)).symlink_to(folder / "x")
    pruned = pack("cache", "prune", "--all", "--cache-dir", folder, "--json").json
    assert pruned["downloads"]["removed_items"] == 1
    assert {name: (folder / name).read_text() for name in mine} == mine


def test_downloads_keep_to_the_bound(pack, server, blobs, tmp_path):
    write_pack(tmp_path / "app", {"assets/noise": random.Random(1).randbytes(50_000)})
    data = (tmp_path / "app").read_bytes()
    manifest = server.put("app", "1", [(PACK_TYPE, data)])
    pack("pull", f"oci://{server.host}/app:1", "-o", "out", env={"GTPACK_CACHE_SIZE": "10k"})
    assert (tmp_path / "out").read_bytes() == data  # it is past the bound, but was in use
    assert {f"sha256:{path.name}" for path in blobs.iterdir()} == {manifest, digest_of(data)}


def test_compiled_code_keeps_to_the_bound(pack, cache, tmp_path):
    cache.mkdir(0o700, parents=True)
    (cache / "runtime").mkdir(0o700)
    old = cache / "runtime" / f"{'a' * 64}.code"
    old.write_bytes(bytes(2 << 20))
    os.utime(old, (1, 1))
    pack(
        "load", pack_of(tmp_path / "a.gtpack", {"probe": probe()}), env={"GTPACK_CACHE_SIZE": "2M"}
    )
    assert not old.exists()
    assert pack("cache", "info", "--json").json["compiled"]["items"] > 0


def prune_during(pack, server, path, reply, *command):
    """Prunes everything while `command` waits for `path`. Returns the report and the output."""
    asked, pruned = threading.Event(), threading.Event()
    server.on(path, lambda _request: asked.set() or (pruned.wait() and reply))
    settings = {"cwd": pack.cwd, "env": pack.environment, "stdout": subprocess.PIPE}
    with subprocess.Popen([pack.path, *command], **settings) as running:
        try:
            assert asked.wait(120)
            report = pack("cache", "prune", "--all", "--json").json
        finally:
            pruned.set()
        output = running.stdout.read()
    assert running.returncode == 0
    return report, output


def test_a_running_download_keeps_what_it_has_fetched(pack, server, blobs, tmp_path):
    write_pack(tmp_path / "app")
    data = (tmp_path / "app").read_bytes()
    server.put("app", "1", [(PACK_TYPE, data)])
    command = ["pull", f"oci://{server.host}/app:1", "-o", "out"]
    report, _ = prune_during(
        pack, server, f"/v2/app/blobs/{digest_of(data)}", Reply(data), *command
    )
    assert (report["downloads"]["removed_items"], report["downloads"]["items_in_use"]) == (3, 1)
    assert pack("cache", "prune", "--all", "--json").json["downloads"]["items"] == 0


def test_a_running_component_keeps_its_assets_and_its_code(pack, server, cache, tmp_path):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()}, {"assets/a.txt": b"an asset"})
    command = ["invoke", path, "probe.get", "--input", json.dumps(f"{server.url}/wait")]
    command += ["--allow-host", server.host]
    report, output = prune_during(pack, server, "/wait", Reply(b'"done"'), *command)
    assert b"done" in output
    assert report["compiled"]["removed_items"] > 0
    assert [path.read_text() for path in cache.glob("runtime/*/*")] == ["an asset"]
    assert pack("cache", "prune", "--all", "--json").json["compiled"]["items"] == 0
