"""Seeded trees of files come back from each container, whatever the number of threads."""

import random

import pytest

from harness import write_files
from images import files_in
from sources import HEAD

PIECE = 256 << 10
SIZES = [0, 1, 511, 512, 513, 4096, PIECE // 2, PIECE - 1, PIECE, PIECE + 1, 3 * PIECE + 7]
WORDS = ["a", "B c", "é", "日本", "x.y", "-", "n" * 120]
SOURCES = {
    "zip": {"pack.yaml": HEAD},
    "zstd": {"pack.toml": '[pack]\nname = "a"\nversion = "1.0.0"\n[assets]\nall = "assets/"\n'},
    "bundle": {"bundle.yaml": "bundle_id: a\nbundle_name: A\n"},
}


def random_files(seed):
    chance = random.Random(seed)
    files = {}
    for number, size in enumerate(SIZES + chance.choices(SIZES, k=10) + [5 << 20]):
        name = "/".join(chance.choices(WORDS, k=chance.randint(1, 4))) + f"-{number}.bin"
        run = chance.randbytes(chance.choice([1, 100, size + 1]))
        files[name] = (run * (size // len(run) + 1))[:size]
    return files


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", SOURCES)
def test_what_is_built_comes_back(pack, bundle, tmp_path, form, seed):
    files = random_files(seed)
    source = write_files(tmp_path / "src", SOURCES[form])
    write_files(source / "assets", files)
    program = bundle if form == "bundle" else pack
    for threads in [1, 2, 7]:
        program("build", "--output", tmp_path / str(threads), "--threads", threads, cwd=source)
        assert (tmp_path / str(threads)).read_bytes() == (tmp_path / "1").read_bytes()
    unpack = ["unbundle", "1", "--out"] if form == "bundle" else ["extract", "1", "--output"]
    for threads in [1, 5]:
        program(*unpack, f"out-{threads}", "--threads", threads)
        assert files_in(tmp_path / f"out-{threads}/assets") == files
