"""What shells and pipelines hand a program: `-`, a `~` that was not expanded, a full output."""

import os
import subprocess

import pytest

from public_cli import path_slots
from sources import source


@pytest.fixture
def built(pack, tmp_path):
    """A pack whose listing is far larger than the buffer of standard output."""
    pack("build", source(tmp_path, {f"assets/{n}.txt": str(n) for n in range(300)}), "-o", "a")
    return "a"


def test_no_path_takes_a_dash_for_a_name(pack, bundle, tmp_path):
    for program in (pack, bundle):
        for words, prefix in path_slots(program):
            if (words, prefix) != (["sbom"], "--output="):
                assert "write ./-" in program(*words, f"{prefix}-", code=2).stderr
    assert not list(tmp_path.iterdir())


def test_no_path_takes_a_tilde_for_a_folder(pack, bundle, tmp_path):
    for program in (pack, bundle):
        for words, prefix in path_slots(program):
            said = program(*words, f"{prefix}~/x", env={"HOME": ""}, code=2).stderr
            assert "HOME names no folder" in said
    assert "only `~/`" in pack("keygen", "--output=~ada/key.pem", code=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_tilde_is_the_home(pack, bundle, tmp_path):
    home = {"HOME": str(tmp_path / "home")}
    pack("keygen", "--output=~/key.pem", env=home)
    pack("new", "~/app", env=home)
    pack("build", "--in=~/app", "-o~/app.gtpack", "--key=~/key.pem", env=home)
    pack("verify", "home/app.gtpack", "--pubkey", "home/key.pub")
    bundle("init", "~/ws", "--execute", env=home)
    assert (tmp_path / "home/ws/bundle.yaml").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


def test_a_dash_sends_the_sbom_to_standard_output(pack, built, tmp_path):
    assert pack("sbom", built, "--output", "-").json["bomFormat"] == "CycloneDX"
    assert not (tmp_path / "-").exists()
    pack("sbom", built, "--output", "./-")
    assert "CycloneDX" in (tmp_path / "-").read_text()


def run_into(output, program, *args):
    return subprocess.run(
        [program.path, *args],
        cwd=program.cwd,
        env=program.environment,
        stdout=output,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_a_pack_is_not_put_in_the_place_of_a_redirected_stream(pack, built, tmp_path):
    with (tmp_path / "log").open("wb") as log:
        done = run_into(log, pack, "build", "src", "--output", "/dev/fd/1")
    assert done.returncode == 2
    assert "not a pipe or a device" in done.stderr


LINES = ["sbom a", "info a --json", "info a", "doctor a --json", "--help", "--help --json"]


@pytest.mark.parametrize("line", LINES)
def test_a_full_disk_is_named_and_a_closed_pipe_is_not(pack, built, line):
    with open("/dev/full", "wb") as full:
        done = run_into(full, pack, *line.split(), "--quiet")
    assert done.returncode == 1
    assert done.stderr.count("No space left") == 1

    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as gone:
        done = run_into(gone, pack, *line.split(), "--quiet")
    assert done.returncode != 0
    assert done.stderr == ""
