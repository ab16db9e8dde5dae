"""Packs past the bounds of the first ZIP format, and the memory that many files take."""

import os
import shutil
import subprocess
import zipfile

import pytest

from harness import write_files
from measured import MIB, peak_memory, release_only, sparse
from sources import HEAD

pytestmark = release_only
TOML = '[pack]\nname = "a"\nversion = "1.0.0"\n[assets]\nall = "assets/"\n'


@pytest.fixture(autouse=True)
def keep_nothing(tmp_path):
    yield
    shutil.rmtree(tmp_path)


def link_files(folder, numbers):
    """Fills folders of a thousand with links to one small file each."""
    for number in numbers:
        first = f"{folder}/{number // 1000}/first.txt"
        if number % 1000:
            os.link(first, f"{folder}/{number // 1000}/file-{number}.txt")
        else:
            write_files(folder, {first: f"{number}\n" * 100})


def change_byte(path, offset):
    with path.open("r+b") as file:
        file.seek(offset)
        old = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([old ^ 1]))


def check_signed(pack, path, last_name):
    """Verifies, asks other readers, then changes the last byte of an entry."""
    assert pack("verify", path, "--pubkey", "key.pub", "--json").json["signature_ok"]
    with zipfile.ZipFile(path) as archive:
        infos = archive.infolist()
        position = infos.index(archive.getinfo(last_name))
        assert archive.read("signatures/pack.sig").startswith(b"{")
    listing = subprocess.run(["unzip", "-Z1", path], capture_output=True, text=True, check=True)
    assert listing.stdout.splitlines() == [info.filename for info in infos]
    subprocess.run(["unzip", "-tqq", path, "*.cbor", "signatures/*"], check=True)
    change_byte(path, infos[position + 1].header_offset - 1)
    assert last_name in pack("verify", path, "--pubkey", "key.pub", code=1).stderr
    return infos


def test_many_files(pack, tmp_path):
    source = write_files(tmp_path / "src", {"pack.toml": TOML})
    link_files(source / "assets", range(50_000))
    build = ["build", source, "--output", "p", "--threads=2"]
    verify = ["verify", "p", "--threads=2"]
    assert peak_memory(pack, *build) < 96 * MIB
    assert peak_memory(pack, *verify) < 96 * MIB
    (source / "pack.toml").unlink()
    write_files(source, {"pack.yaml": HEAD})
    assert peak_memory(pack, *build) < 64 * MIB
    assert peak_memory(pack, *verify) < 64 * MIB

    link_files(source / "assets", range(50_000, 66_000))
    pack(*build)
    pack("keygen", "--output", "key.pem")
    pack("sign", "p", "--key", "key.pem")
    infos = check_signed(pack, tmp_path / "p", "assets/9/first.txt")
    assert sum(info.filename.startswith("assets/") for info in infos) == 66_000


def test_an_entry_over_4_gib(pack, tmp_path):
    size = 4096 * MIB + 5
    if shutil.disk_usage(tmp_path).free < 2 * size:
        pytest.skip("needs 8 GiB of free disk")
    source = write_files(tmp_path / "src", {"pack.yaml": HEAD, "assets/next": "after it"})
    sparse(source / "assets/huge", size)
    pack("keygen", "--output", "key.pem")
    build = ["build", source, "--output=p", "--key=key.pem", "--threads=2"]
    assert peak_memory(pack, *build) < 32 * MIB
    infos = check_signed(pack, tmp_path / "p", "assets/huge")
    assert [info.file_size for info in infos if info.filename == "assets/huge"] == [size]
