"""Bundles and their workspaces inside a pack's source."""

import pytest

from sources import Built, source

WORKSPACE = {"bundle.yaml": "bundle_id: demo\n", "state/token": "x", "dist/demo.gtbundle": "x"}


def under(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


@pytest.mark.parametrize(
    "files",
    [
        under("demo", WORKSPACE),
        under("deploy/demo", WORKSPACE),
        under("demo", {"bundle.yaml": "", "bundle-manifest.json": "{}"}),
        {"demo.gtbundle": "x"},
        {"out/demo.GTBUNDLE": "x", "out/demo.gtbundle.sig": "x"},
    ],
)
def test_a_bundle_is_left_out_with_a_warning(pack, tmp_path, files):
    built = Built(pack, source(tmp_path, files))
    assert set(built.codes) == {"SOURCE_HOLDS_BUNDLE"}
    assert not [name for name in built.entries if "demo" in name]


@pytest.mark.parametrize(
    ("name", "yaml"), [("assets/a.gtbundle", ""), ("more/a.gtbundle", "assets: [{path: more}]\n")]
)
def test_a_bundle_that_was_put_there_to_ship_is_packed(pack, tmp_path, name, yaml):
    built = Built(pack, source(tmp_path, {name: "a bundle"}, yaml))
    assert "SOURCE_HOLDS_BUNDLE" in built.codes
    assert b"a bundle" in built.entries.values()


def test_a_source_that_is_a_workspace_keeps_its_state_out(pack, tmp_path):
    built = Built(pack, source(tmp_path, WORKSPACE))
    assert "SOURCE_HOLDS_BUNDLE" in built.codes
    assert not [name for name in built.entries if "token" in name or "gtbundle" in name]


def test_a_file_that_is_only_named_bundle_yaml_is_packed(pack, tmp_path):
    built = Built(pack, source(tmp_path, {"config/bundle.yaml": "a: 1"}))
    assert (built.codes, built.entries["config/bundle.yaml"]) == ([], b"a: 1")
