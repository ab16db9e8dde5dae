"""The tree that the tarball and the wheel carry, and the example of a release job."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from harness import BUILD, ROOT, SANITIZED

SYSTEM_LIBRARY = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|gcc_s|stdc\+\+))\.so")


def run(*command, **settings):
    done = subprocess.run(command, capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(SANITIZED, reason="a sanitized build is never installed")
def test_a_carried_tree_takes_only_the_c_runtime_from_the_system(tmp_path, environment):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    run(sys.executable, ROOT / "tools/carry.py", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "any where")
    logged = {"LD_DEBUG": "files", "LD_DEBUG_OUTPUT": str(tmp_path / "loader")}
    run(ROOT / "tools/main-job", prefix, tmp_path / "job", env=environment | logged)
    library = prefix / "lib/libgtpack-runtime.so.0"
    loaded = set(re.findall(r"=> (/.*) \(", run("ldd", library, env=environment)))
    for log in map(Path.read_text, tmp_path.glob("loader.*")):
        if "transferring control: greentic-" in log:
            loaded.update(re.findall(r"calling init: (/.*)", log))

    ours = {Path(path).name for path in loaded if path.startswith(str(prefix))}
    others = {Path(path).name for path in loaded} - ours
    assert all(map(SYSTEM_LIBRARY.match, others)), others
    late = ["crypto", "curl", "event", "hiredis", "sqlite3", "squashfs", "wasmtime"]
    assert [name for name in late if not any(f"lib{name}" in file for file in ours)] == []
    assert (prefix / "lib/gtpack/gtpack-libwslay.so.1").exists()
    licences = prefix / "share/doc/gtpack/licences/carried"
    assert "LGPL" in (licences / "libsquashfs1.txt").read_text()
    assert (licences / "common-licenses/LGPL-3").exists()

    (prefix / "lib/gtpack/gtpack-libsquashfs.so.1").unlink()  # The system's copy takes its place.
    run(prefix / "bin/greentic-bundle", "verify", tmp_path / "job/shop.gtbundle", env=environment)


def test_the_release_job_pushes_a_signed_pack(tmp_path, environment, pack, secure_registry):
    job = yaml.safe_load((ROOT / "examples/ci/release.yml").read_text())["jobs"]["release"]
    source = shutil.copytree(ROOT / "examples/cafe", tmp_path / "checkout")
    pack("keygen", "--output", "release.pem")
    given = {
        "${{ secrets.PACK_SIGNING_KEY }}": (tmp_path / "release.pem").read_text(),
        "${{ vars.PACK_PUBLIC_KEY }}": (tmp_path / "release.pub").read_text(),
    }
    runner = environment | job["env"] | secure_registry.env
    runner |= {"REGISTRY": secure_registry.host, "GITHUB_REF_NAME": "v1.2.3"}
    runner |= {"RUNNER_TEMP": str(tmp_path), "PATH": f"{BUILD}/bin:{os.environ['PATH']}"}
    install, *steps = (step for step in job["steps"] if "run" in step)
    assert install["name"] == "Install gtpack"  # `make proofs` tries the wheel.
    for step in steps:
        settings = {name: given[value] for name, value in step.get("env", {}).items()}
        run("bash", "-ec", step["run"], cwd=source, env=runner | settings)

    assert not (tmp_path / "key.pem").exists()
    reference = f"oci://{secure_registry.host}/{job['env']['REPOSITORY']}:1.2.3"
    pack("pull", reference, "-o", "got.gtpack", "--pubkey", "release.pub", env=secure_registry.env)
    assert (tmp_path / "got.gtpack").read_bytes() == (tmp_path / "pack.gtpack").read_bytes()
