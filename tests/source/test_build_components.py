"""build: components, the nodes that call them, and the lock."""

import hashlib
import json

import cbor2
import pytest

from harness import CASES, write_files
from sources import (
    COMPONENT,
    CORE_MODULE,
    Built,
    component_manifest,
    entries,
    flow,
    refused,
    resolve_file,
    sha256,
    source,
)

LISTED = "components:\n- {id: tool, version: 2.0.0, wasm: components/tool.wasm}\n"
DESCRIBED = CASES / "pack/component-describe"
REBUILT = COMPONENT + b"\0\2\1x"  # one more custom section


def calling(tmp_path, key, wasm=COMPONENT, files=None):
    own = {"components/tool.wasm": wasm, "flows/main.ygtc": flow(key)}
    return source(tmp_path, own | (files or {}), LISTED)


def called(built):
    component = built.manifest["flows"][0]["flow"]["nodes"][0]["component"]
    return built.manifest["symbols"]["component_ids"][component["id"]], component["operation"]


def test_a_node_needs_no_sidecar_and_a_component_no_manifest_file(pack, tmp_path):
    built = Built(pack, calling(tmp_path, "tool.render"))
    assert built.warnings == []
    assert built.files == {"components/tool.wasm", "components/tool.manifest.cbor"}
    assert called(built) == ("tool.render", None)
    assert built.lock["tool"]["resolved_digest"] == sha256(COMPONENT)
    assert built.lock["tool"]["component_version"] == "2.0.0"


def test_an_id_that_starts_like_a_builtin(pack, tmp_path):
    folder = source(tmp_path, {"flows/main.ygtc": flow("emitter.send")})
    assert 'main.ygtc:4: the node "call" calls "emitter.send"' in refused(pack, folder)
    write_files(folder, {"components/emitter.wasm": COMPONENT})
    built = Built(pack, folder)
    assert (list(built.lock), built.codes) == (["emitter"], ["COMPONENT_UNDESCRIBED"])
    assert Built(pack, folder, "--allow-pack-schema").codes == []
    assert "no manifest file" in refused(pack, folder, "--require-component-manifests")


def test_a_node_without_a_component(pack, tmp_path):
    assert 'did you mean the component "tool"' in refused(pack, calling(tmp_path, "tol.render"))
    assert "flows/main.ygtc.resolve.json" in refused(pack, calling(tmp_path, "render"))


@pytest.mark.parametrize(
    ("wasm", "what"),
    [
        (CORE_MODULE, "a core module"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "a Git LFS pointer"),
        (b"(component)\n", "this is text"),
        (b"", "empty"),
        (b"\x7fELF\0\0", "not a Wasm file"),
        (COMPONENT[:-1], "cut short"),
        (COMPONENT[:6], "cut short"),
    ],
)
def test_what_is_not_a_component(pack, tmp_path, wasm, what):
    assert what in refused(pack, calling(tmp_path, "tool.render", wasm))
    assert what in Built(pack, calling(tmp_path, "emit.log", wasm)).stderr


def test_a_rebuilt_component_gets_its_new_digest(pack, tmp_path):
    sidecar = resolve_file("file://../components/tool.wasm", "pinned", digest=sha256(COMPONENT))
    folder = calling(tmp_path, "render", files={"flows/main.ygtc.resolve.json": sidecar})
    pack("resolve", folder)
    assert Built(pack, folder).codes == []
    write_files(folder, {"components/tool.wasm": REBUILT})
    built = Built(pack, folder)
    assert called(built) == ("tool", "render")
    assert built.entries["components/tool.wasm"] == REBUILT
    assert built.lock["tool"]["resolved_digest"] == sha256(REBUILT)
    assert built.codes == ["COMPONENT_PIN_MOVED"]


@pytest.mark.parametrize("place", [".vendor/x", "../workspace/x"])
def test_adoption(pack, tmp_path, place):
    files = {
        "flows/main.ygtc": flow("render"),
        "flows/main.ygtc.resolve.json": resolve_file(f"../{place}/x.wasm"),
        f"{place}/x.wasm": COMPONENT,
        "../component.manifest.json": component_manifest("above.the.source"),
    }
    folder = source(tmp_path, files)
    assert "nothing gives it a component id" in refused(pack, folder)
    manifest = folder / place / "component.manifest.json"
    manifest.write_text(component_manifest("far.x"))
    built = Built(pack, folder)
    assert built.files == {"components/far.x.wasm", "components/far.x.manifest.cbor"}
    assert len(built.manifest["components"]) == 1

    assert "does not list this flow" in pack("resolve", folder).stderr
    pack("update", folder)
    pack("resolve", folder)
    manifest.unlink()
    built = Built(pack, folder)
    assert (built.files, built.manifest["components"]) == ({"components/far.x.wasm"}, [])
    assert built.codes == ["COMPONENT_UNDESCRIBED"]
    assert "no manifest file" in refused(pack, folder, "--require-component-manifests")


def test_bundle_none_embeds_only_what_flows_use(pack, tmp_path):
    folder = calling(tmp_path, "tool.render", files={"components/idle.wasm": COMPONENT})
    built = Built(pack, folder, "--bundle", "none")
    assert (built.files, len(built.manifest["components"])) == ({"components/tool.wasm"}, 2)


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [
        (component_manifest("other", "2.0.0"), 'the id is "other" here, but "tool" in pack.yaml'),
        (component_manifest("tool"), 'the version is "0.1.0" here, but "2.0.0"'),
        (component_manifest("tool", "2.0.0").replace("capabilities", "capabilites"), "capabilites"),
        ("{", "tool.manifest.json:1"),
    ],
)
def test_faults_in_a_manifest_file(pack, tmp_path, manifest, cause):
    folder = calling(tmp_path, "emit.log", files={"components/tool.manifest.json": manifest})
    assert cause in refused(pack, folder)


def test_the_listed_file_wins_an_id_that_two_would_give(pack, tmp_path):
    files = {"components/tool.wasm": COMPONENT, "components/tool/a.wasm": REBUILT}
    for second in ["", "- {id: tool, version: 2.0.0, wasm: components/tool/a.wasm}\n"]:
        built = Built(pack, source(tmp_path, files, LISTED + second))
        assert built.entries["components/tool.wasm"] == COMPONENT
        assert built.codes == ["COMPONENT_SHADOWED"]


def test_a_folder_that_cargo_built(pack, tmp_path):
    files = {
        "target/release/a.component.wasm": COMPONENT,
        "target/release/a.wasm": CORE_MODULE,
        "component.json": component_manifest("a"),
    }
    folder = source(tmp_path, files, "components: [{id: a, version: 0.1.0, wasm: target/release}]")
    built = Built(pack, folder, "--no-update")
    assert built.entries["components/a.wasm"] == COMPONENT
    assert built.manifest["components"][0]["world"] == "demo:parts/part"
    write_files(folder, {"target/release/b.component.wasm": COMPONENT})
    assert "holds 2" in refused(pack, folder, "--no-update")


def test_one_id_with_two_sources_in_a_flow(pack, tmp_path):
    nodes = {
        name: {"component_id": "tool", "source": {"kind": "local", "path": f"../components/{name}"}}
        for name in ["tool.wasm", "other.wasm"]
    }
    files = {
        "components/other.wasm": REBUILT,
        "flows/main.ygtc.resolve.summary.json": json.dumps({"nodes": nodes}),
    }
    assert "two sources" in refused(pack, calling(tmp_path, "emit.log", files=files))


def test_a_saved_description_gives_the_golden_lock_entry(pack, copy_case):
    folder = copy_case("pack/component-describe/src")
    write_files(folder, {"components/live/component.wasm": COMPONENT})
    golden = entries(DESCRIBED / "expected.gtpack")
    built = Built(pack, folder)
    wanted = cbor2.loads(golden["pack.lock.cbor"])["components"]
    assert built.lock["demo.filed"] == wanted["demo.filed"]
    assert built.files == {name for name in golden if name.startswith("components/")}


def test_a_description_is_normalised_before_it_is_hashed(pack, copy_case):
    folder = copy_case("pack/component-describe/src")
    wasm = (folder / "components/live/component.wasm").read_bytes()
    description = cbor2.loads(wasm[wasm.index(b"\xa6dinfo") :][:0x21F])
    write_files(folder, {"components/live/component.wasm.describe.cbor": cbor2.dumps(description)})
    golden = entries(DESCRIBED / "expected.gtpack")["pack.lock.cbor"]
    built = Built(pack, folder)
    assert built.entries["pack.lock.cbor"] == golden
    as_saved = hashlib.sha256(cbor2.dumps(description, canonical=True)).hexdigest()
    assert built.lock["demo.live"]["describe_hash"] != as_saved


def test_a_description_corrects_the_id(pack, tmp_path):
    saved = (DESCRIBED / "src/components/filed/component.wasm.describe.cbor").read_bytes()
    files = {
        "components/tool.wasm.describe.cbor": saved,
        "flows/main.ygtc.resolve.json": resolve_file("../components/tool.wasm"),
    }
    built = Built(pack, calling(tmp_path, "check", files=files))
    assert (list(built.lock), called(built)) == (["demo.filed"], ("demo.filed", "check"))
    assert "COMPONENT_ID_DIFFERS" in built.codes
