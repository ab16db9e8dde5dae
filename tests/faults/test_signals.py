"""A signal at each system call that changes a file. strace delivers it, so nothing is timed."""

import signal

import pytest

from harness import write_files
from measured import release_only
from sources import HEAD
from traced import CHANGING, Traced, state_of

pytestmark = release_only  # a sanitizer's leak check cannot run under a tracer
TOML = '[pack]\nname = "a"\nversion = "1.0.0"\n[assets]\nall = "assets/"\n'
ASSETS = {"assets/a": "one", "assets/more/b": "two"}
OLD_PACK = {"dist/out": "the old pack", "dist/manifest.cbor": "the old manifest"}
CASES = {
    "build": ({"pack.yaml": HEAD} | ASSETS | OLD_PACK, "build . --output dist/out"),
    "build-zstd": ({"pack.toml": TOML} | ASSETS, "build . --output dist/out"),
    "sign": ({}, "sign pack --key ../key.pem"),
    "extract": ({}, "extract pack --output out"),
    "bundle": (
        {"bundle.yaml": "bundle_id: a\nbundle_name: A\n", "dist/a.gtbundle": "old"} | ASSETS,
        "build --signing-key ../key.pem",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_signal_leaves_the_old_or_the_new(pack, bundle, tmp_path, case):
    files, command = CASES[case]
    template = write_files(tmp_path / "template", files | {"README": "here"})
    pack("keygen", "--output", "key.pem")
    write_files(tmp_path / "src", {"pack.yaml": HEAD} | ASSETS)
    pack("build", "src", "--output", template / "pack")
    run = Traced(bundle if case == "bundle" else pack, template, f"{command} --threads=1")
    old = state_of(template)
    done, new = run(f"--trace={CHANGING}")
    assert done.returncode == 0, done.stderr
    assert new != old

    endings = set()
    for moment in run.moments():
        done, state = run(f"--inject={moment}:signal=INT")
        assert state in (old, new), moment
        assert done.returncode in (-signal.SIGINT, 0 if state == new else None), moment
        endings.add(state == new)
    assert endings == {False, True}
