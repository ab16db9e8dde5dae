"""What release scripts and Greentic's manual expect: packc, config, --warmup and the layout."""

import json
import shutil

import cbor2
import pytest

from harness import ROOT, Program, write_files
from sources import Built, refused, sha256
from workspaces import Workspace


@pytest.fixture
def hello(tmp_path):
    ignored = shutil.ignore_patterns("dist")
    return shutil.copytree(ROOT / "examples/hello", tmp_path / "hello", ignore=ignored)


def test_only_packc_leaves_an_sbom_in_dist(pack, hello):
    sbom = hello / "dist/sbom.cdx.json"
    pack("build", "--in", "hello")
    assert not sbom.exists()
    Program("packc", pack.cwd, pack.environment)("build", "--in", "hello")
    assert json.loads(sbom.read_text())["bomFormat"] == "CycloneDX"


def test_config_tells_each_setting_and_its_origin(pack, tmp_path):
    assert "environment.connection: online (default)" in pack("config").stdout
    write_files(tmp_path, {".greentic/config.toml": ""})
    offline = {"GREENTIC_ENVIRONMENT_CONNECTION": "offline"}
    assert pack("config", "--json", "--cache-dir", "c", env=offline).json == {
        "config": {"environment": {"connection": "offline"}, "paths": {"cache_dir": "c"}},
        "provenance": {"environment.connection": "env", "paths.cache_dir": "cli"},
        "warnings": [".greentic/config.toml is not read; use --offline and --cache-dir"],
    }


def test_the_versioned_layout_names_its_paths_and_runs(pack, hello):
    built = Built(pack, hello, "--layout", "versioned")
    (record,) = built.manifest["extensions"]["greentic.pack.component_sources@v1"]["inline"][
        "components"
    ]
    folder = f"components/greeter@{built.manifest['components'][0]['version']}/"
    paths = {"wasm_path": folder + "component.wasm", "manifest_path": folder + "manifest.cbor"}
    assert record["artifact"] == {"inline": paths}
    assert record["resolved"]["digest"] == sha256((hello / "components/greeter.wasm").read_bytes())
    assert cbor2.loads(built.entries[paths["manifest_path"]])["id"] == "greeter"
    code = {name for name in built.entries if not name.startswith("assets/")}
    assert code == {*paths.values(), "manifest.cbor", "sbom.cbor"}
    assert "Hello, Ada!" in pack("run", built.path, "--input", '{"name": "Ada"}').stdout
    pack("doctor", built.path)
    assert "--compat" in refused(pack, hello, "--layout", "versioned", "--compat", code=2)


def test_warmup_fills_the_cache_and_leaves_the_artifact_alone(pack, bundle, hello):
    pack("build", hello, "--output", "hello.gtpack")
    ws = Workspace(bundle)
    ws.edit("add", "app-pack", "../hello.gtpack")
    cold, cache = ws.ship(), {"XDG_CACHE_HOME": str(bundle.cwd / "cache")}
    ws("build", "--warmup", "--dry-run", env=cache)
    assert not (bundle.cwd / "cache/gtpack").exists()
    assert ws.ship("--warmup", env=cache) == cold
    loaded = pack("load", "hello.gtpack", "--json", env=cache).stdout
    assert '"cached": true' in loaded and '"cached": false' not in loaded


def test_a_component_that_does_not_compile_is_only_a_warning(pack, bundle, hello):
    wasm = hello / "components/greeter.wasm"
    wasm.write_bytes(wasm.read_bytes() + b"\x07\x01\x01")  # a type section that lacks its one type
    pack("build", hello, "--output", "hello.gtpack")
    ws = Workspace(bundle)
    ws.edit("add", "app-pack", "../hello.gtpack")
    assert "packs/hello.gtpack" in ws.ship("--warmup")
    assert "packs/hello.gtpack is not compiled" in ws.built.stderr
