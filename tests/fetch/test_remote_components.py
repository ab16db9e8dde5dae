"""Components in registries: pulled, pinned by `resolve`, and embedded by `build`."""

import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import cbor2
import pytest
from packageurl import PackageURL

from extensions import calling, component, remote_source
from harness import write_files
from servers import COMPONENT_MANIFEST_TYPE, WASM_TYPE, Reply
from sources import Built, component_manifest, flow, refused, resolve_file, sha256, source

OLD, NEW = component("old"), component("new")
SUMMARY = "flows/main.ygtc.resolve.summary.json"


def layers(wasm, version="1.0.0"):
    manifest = component_manifest("demo.part", version).encode()
    return [(COMPONENT_MANIFEST_TYPE, manifest), (WASM_TYPE, wasm)]


def blob(wasm):
    return f"blobs/sha256/{sha256(wasm)[7:]}.wasm"


def origins(built):
    extension = built.manifest["extensions"]["greentic.pack.component_sources@v1"]
    return extension["inline"]["components"]


@pytest.fixture
def tagged(tmp_path, server):
    """A source that names OLD by a tag."""
    server.put("demo/part", "latest", layers(OLD))
    return remote_source(tmp_path, calling(f"oci://{server.host}/demo/part:latest"))


def test_pulled_embedded_and_adopted(pack, tmp_path, secure_registry):
    secure_registry.put("flows/part", "1.0.0", layers(OLD))
    ref = f"oci://{secure_registry.host}/flows/part:1.0.0"
    built = Built(pack, remote_source(tmp_path, calling(ref)), env=secure_registry.env)
    paths = {"manifest_path": "components/demo.part.manifest.cbor", "wasm_path": blob(OLD)}
    assert built.files == {*paths.values(), "components/demo.part.wasm"}
    assert built.entries[blob(OLD)] == built.entries["components/demo.part.wasm"] == OLD
    assert built.manifest["components"][0]["version"] == "1.0.0"
    assert origins(built) == [
        {
            "artifact": {"inline": paths},
            "component_id": "demo.part",
            "name": "demo.part",
            "resolved": {"digest": sha256(OLD)},
            "source": ref,
        }
    ]
    assert built.codes == []
    pack("verify", built.path)


def test_a_moved_tag_holds_until_resolve(pack, tmp_path, registry):
    first = registry.put("moving/part", "latest", layers(OLD))
    folder = remote_source(tmp_path, calling(f"oci://{registry.host}/moving/part:latest"))
    pack("resolve", folder)
    assert json.loads((folder / SUMMARY).read_text())["nodes"]["call"]["digest"] == first
    before = Built(pack, folder).entries

    registry.put("moving/part", "latest", layers(NEW, "2.0.0"))
    assert Built(pack, folder).entries == before
    assert Built(pack, folder, "--cache-dir", tmp_path / "empty").entries == before
    pack("resolve", folder, "--offline")
    assert Built(pack, folder).entries == before

    pack("resolve", folder)
    built = Built(pack, folder, "--offline")
    assert built.entries[blob(NEW)] == NEW
    assert built.lock["demo.part"]["component_version"] == "2.0.0"
    assert built.entries["pack.lock.cbor"] == (folder / "pack.lock.cbor").read_bytes()


@pytest.mark.parametrize("removed", [SUMMARY, "pack.lock.cbor"])
def test_either_file_holds_a_tag(pack, tmp_path, server, tagged, removed):
    pack("resolve", tagged)
    (tagged / removed).unlink()
    server.put("demo/part", "latest", layers(NEW))
    assert Built(pack, tagged, "--cache-dir", tmp_path / "empty").entries[blob(OLD)] == OLD


def test_the_lock_wins_over_a_summary(pack, server, tagged):
    pack("resolve", tagged)
    old_summary = (tagged / SUMMARY).read_text()
    server.put("demo/part", "latest", layers(NEW))
    pack("resolve", tagged)
    built = Built(pack, write_files(tagged, {SUMMARY: old_summary}))
    assert (built.entries[blob(NEW)], built.codes) == (NEW, ["SIDECAR_STALE"])


def test_a_typed_digest_outlasts_resolve(pack, tmp_path, server):
    digest = server.put("demo/part", "latest", layers(OLD))
    server.put("demo/part", "latest", layers(NEW))
    ref = f"oci://{server.host}/demo/part:latest"
    folder = remote_source(tmp_path, calling(ref, digest=digest))
    pack("resolve", folder)
    assert Built(pack, folder).entries[blob(OLD)] == OLD
    assert "64 lower-case" in refused(pack, write_files(folder, calling(ref, digest="sha256:12")))


def test_a_file_reference_is_not_held(pack, tmp_path):
    files = {"flows/main.ygtc": flow("render"), "components/part.wasm": OLD}
    files["flows/main.ygtc.resolve.json"] = resolve_file("file://../components/part.wasm")
    files["components/component.manifest.json"] = component_manifest("part")
    folder = remote_source(tmp_path, files)
    pack("resolve", folder)
    built = Built(pack, write_files(folder, {"components/part.wasm": NEW}))
    assert built.entries["components/part.wasm"] == NEW
    assert built.lock["part"]["resolved_digest"] == sha256(NEW)


def test_bundle_none_keeps_only_what_a_tag_names(pack, tmp_path, server, tagged):
    digest = server.put("demo/other", "1", [(WASM_TYPE, NEW)])
    write_files(tagged, calling(f"oci://{server.host}/demo/other@{digest}", "second"))
    assert Built(pack, tagged).entries["components/other.wasm"] == NEW
    built = Built(pack, tagged, "--bundle", "none")
    assert NEW not in built.entries.values()
    assert built.entries[blob(OLD)] == OLD
    assert [origin["artifact"] == "remote" for origin in origins(built)] == [False, True]
    assert built.codes == ["COMPONENT_NOT_EMBEDDED"]
    assert "not embedded" in refused(
        pack, tagged, "--bundle", "none", "--require-component-manifests"
    )


def test_offline_names_what_is_missing(pack, server, tagged):
    other = f"oci://{server.host}/other@{server.put('other', '1', [(WASM_TYPE, NEW)])}"
    write_files(tagged, calling(other, "second"))
    of_build = refused(pack, tagged, "--offline")
    assert other in of_build
    for error in [of_build, pack("resolve", tagged, "--offline", code=1).stderr]:
        assert f"oci://{server.host}/demo/part:latest" in error
        assert "main.ygtc.resolve.json" in error
    assert server.connections == 0
    assert Built(pack, tagged).entries == Built(pack, tagged, "--offline").entries


def test_components_are_pulled_side_by_side_and_once(pack, tmp_path, server):
    both_asked = threading.Barrier(2, timeout=120)

    def once_both_are_asked_for(wasm):
        def reply(_request):
            both_asked.wait()
            return Reply(wasm)

        return reply

    files = {}
    for name, wasm in {"a": OLD, "b": NEW}.items():
        server.put(name, "1", [(WASM_TYPE, wasm)])
        server.on(f"/v2/{name}/blobs/{sha256(wasm)}", once_both_are_asked_for(wasm))
        for flow_id in [name, f"{name}_again"]:
            files |= calling(f"oci://{server.host}/{name}:1", flow_id)
    assert Built(pack, remote_source(tmp_path, files)).files == {blob(OLD), blob(NEW)}
    assert len(server.requests) == 4


def test_two_repositories_with_one_short_name(pack, tmp_path, server):
    files = {}
    for name, wasm in {"a": OLD, "b": NEW}.items():
        server.put(f"{name}/part", "1", [(WASM_TYPE, wasm)])
        files |= calling(f"oci://{server.host}/{name}/part:1", name)
    assert 'the id "part" stands for' in refused(pack, remote_source(tmp_path, files))


def test_builds_share_a_cache_and_mend_it(pack, tmp_path, tagged):
    def build(number):
        path = tmp_path / f"{number}.gtpack"
        pack("build", tagged, "--output", path, "--cache-dir", "cache")
        return path.read_bytes()

    with ThreadPoolExecutor(4) as pool:
        [first] = set(pool.map(build, range(4)))
    cached = tmp_path / "cache/blobs/sha256" / sha256(OLD)[7:]
    cached.write_bytes(NEW)
    assert "offline" in refused(pack, tagged, "--offline", "--cache-dir", "cache")
    assert build(4) == first
    assert cached.read_bytes() == OLD


def test_a_cache_that_the_rust_tool_filled(pack, tmp_path, tagged):
    """It files the Wasm under the digest of its manifest."""
    pack("resolve", tagged, "--cache-dir", "ours")
    shutil.rmtree(tmp_path / "ours")
    key = json.loads((tagged / SUMMARY).read_text())["nodes"]["call"]["digest"][7:]
    name = f".greentic/cache/artifacts/sha256/{key[:2]}/{key[2:]}/blob"
    manifest = f".greentic/cache/legacy-components/{key}/component.manifest.json"
    write_files(tagged, {name: OLD, manifest: component_manifest("demo.part")})
    assert Built(pack, tagged, "--offline").entries["components/demo.part.wasm"] == OLD
    assert "offline" in refused(pack, write_files(tagged, {name: NEW}), "--offline")


def test_inspect_lock(pack, tagged):
    assert "greentic-pack resolve" in pack("inspect-lock", tagged, code=2).stderr
    pack("resolve", tagged)
    lock = cbor2.loads((tagged / "pack.lock.cbor").read_bytes())
    printed = pack("inspect-lock", "--in", tagged).stdout
    assert printed == json.dumps(lock, indent=2, sort_keys=True) + "\n"


@pytest.mark.parametrize("content", [b"\xa2", cbor2.dumps({"version": 1, "components": []})])
def test_a_damaged_lock_is_never_passed_over(pack, tmp_path, tagged, content):
    write_files(tagged, {"pack.lock.cbor": content})
    pack("inspect-lock", tagged, code=1)
    assert "greentic-pack resolve" in refused(pack, tagged)
    pack("resolve", tagged)
    assert blob(OLD) in Built(pack, tagged).files
    Built(pack, source(tmp_path / "all local", {"pack.lock.cbor": content}))


def test_a_pinned_component_has_its_registrys_purl(pack, tmp_path, server):
    digest = server.put("demo/part", "1", layers(OLD))
    built = Built(pack, remote_source(tmp_path, calling(f"oci://{server.host}/demo/part@{digest}")))
    (text,) = [
        part["purl"] for part in pack("sbom", built.path).json["components"] if "purl" in part
    ]
    expected = PackageURL(
        "oci", None, "part", digest, {"repository_url": f"{server.host}/demo/part"}
    )
    assert PackageURL.from_string(text) == expected
