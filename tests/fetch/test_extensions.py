"""ext:// components, from every kind of source, and the lock that pins extensions."""

import json

import pytest

from extensions import (
    EXT,
    STORE,
    archive,
    calling,
    component,
    declare,
    gtxpack,
    local_extension,
    remote_source,
    replace_extension,
)
from harness import write_files
from servers import Reply
from sources import COMPONENT, Built, component_manifest, refused, sha256, source

OLD, NEW = component("old"), component("new")
WRONG = "sha256:" + "0" * 64
EMBEDDED = "components/call.wasm"
LOCK = "pack.extensions.lock.json"


def using(tmp_path, ref, **fields):
    return remote_source(tmp_path, calling(EXT) | declare({"demo.http": ref}, **fields))


def store_of(server):
    return {"GREENTIC_STORE_URL": server.url + "//"}


@pytest.mark.parametrize("ref", ["file://.x/a.gtxpack", ".x/a.gtxpack", r".x\a.gtxpack", "{src}"])
def test_a_path_starts_at_the_source(pack, tmp_path, ref):
    folder = using(tmp_path, ref.format(src=tmp_path / "src/.x/a.gtxpack"))
    write_files(folder, {".x/a.gtxpack": gtxpack(name="assets/deep/http.wasm")})
    built = Built(pack, folder, "--offline")
    assert built.entries[EMBEDDED] == COMPONENT
    assert built.lock["call"]["ref"] == EXT
    assert built.lock["call"]["resolved_digest"] == sha256(COMPONENT)
    assert "greentic.pack.component_sources@v1" not in built.manifest["extensions"]


def test_a_manifest_in_the_source_adopts_the_component(pack, tmp_path):
    folder = local_extension(tmp_path, gtxpack())
    assert "components/call.manifest.json" in Built(pack, folder).warnings[0]["hint"]
    write_files(folder, {"components/call.manifest.json": component_manifest("call")})
    built = Built(pack, folder)
    assert (built.codes, len(built.manifest["components"])) == ([], 1)


@pytest.mark.parametrize(
    ("ref", "cause"),
    [
        ("demo.http#component", "must start with 'ext://'"),
        ("ext://demo.http", "must have the form"),
        ("ext://demo.http#tool", "fragment must be '#component'"),
        ("ext:// #component", "id must not be empty"),
        ("ext://demo.htp#component", "not declared in pack.extensions.json"),
    ],
)
def test_bad_references(pack, tmp_path, ref, cause):
    files = calling(ref, kind="ext") | declare({"demo.http": "a.gtxpack"})
    error = refused(pack, remote_source(tmp_path, files))
    assert cause in error
    assert "main.ygtc.resolve.json:1" in error


def test_no_list_of_extensions(pack, tmp_path):
    assert "has no such file" in refused(pack, remote_source(tmp_path, calling(EXT)))


@pytest.mark.parametrize(
    ("data", "causes"),
    [
        (b"<html></html>", ["open extension .gtxpack", "HTML"]),
        (gtxpack()[:-30], ["open extension .gtxpack", "cut short"]),
        (archive({"describe.json": {}}), ["does not embed a runtime", "no component.json"]),
        (archive({"component.json": "{"}), ["http.gtxpack/component.json"]),
        (archive({"component.json": {"component": {"id": "a", "asset": "b"}}}), ["digest"]),
        (gtxpack(asset=" "), ["does not embed a runtime component", "blank"]),
        (gtxpack(asset="gone.wasm"), ["does not embed a runtime component", "gone.wasm"]),
        (gtxpack(digest=WRONG), ["embedded component digest mismatch", WRONG, sha256(COMPONENT)]),
        (gtxpack(digest=sha256(COMPONENT).upper()), ["embedded component digest mismatch"]),
        (gtxpack(b"some text\n"), [EXT, "this is text"]),
    ],
    ids=range(10),
)
def test_bad_archives(pack, tmp_path, data, causes):
    error = refused(pack, local_extension(tmp_path, data))
    assert [cause for cause in causes if cause not in error] == []


@pytest.mark.parametrize(
    ("ref", "fields", "cause"),
    [
        ("file://gone.gtxpack", {}, "cannot acquire source for extension"),
        (STORE, {"allow_tags": False}, "allow_tags"),
        ("oci://127.0.0.1/a:1", {"allow_tags": False}, "allow_tags"),
        (STORE, {"kind": "oci"}, 'must be "store"'),
        ("ftp://127.0.0.1/a", {}, "unsupported scheme"),
        ("http://127.0.0.1/a", {}, "unsupported scheme"),
        ("repo://a:1", {}, "unsupported scheme"),
        ("store://demo", {}, "<name>@<version>"),
        ("store://..@1", {}, 'must not be ".."'),
    ],
)
def test_bad_sources(pack, tmp_path, ref, fields, cause):
    error = refused(pack, using(tmp_path, ref, **fields), "--offline")
    assert cause in error
    assert "pack.extensions.json:1" in error


def test_the_list_is_checked_even_if_nothing_uses_it(pack, tmp_path):
    item = json.loads(declare({"a": "a.gtxpack"})["pack.extensions.json"])["extensions"][0]
    for document, cause in [
        ({"version": 2}, "must be 1"),
        ({"version": 1, "extensions": [item, item]}, 'two extensions have the id "a"'),
        ({"version": 1, "extensions": [item | {"role": " "}]}, "role"),
    ]:
        folder = source(tmp_path, {"pack.extensions.json": json.dumps(document)})
        assert cause in refused(pack, folder)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_saved_on_windows(pack, tmp_path, encoding):
    path = local_extension(tmp_path, gtxpack()) / "pack.extensions.json"
    path.write_bytes((path.read_text() + "\r\n").encode(encoding))
    assert Built(pack, path.parent).entries[EMBEDDED] == COMPONENT


def test_a_rebuilt_local_extension_is_packed_with_its_new_digest(pack, tmp_path):
    folder = local_extension(tmp_path, gtxpack(OLD))
    pack("resolve", folder)
    built = Built(pack, replace_extension(folder, gtxpack(NEW)))
    assert built.entries[EMBEDDED] == NEW
    assert built.lock["call"]["resolved_digest"] == sha256(NEW)
    assert "COMPONENT_PIN_MOVED" in built.codes


def test_a_digest_in_the_resolve_file_is_enforced(pack, tmp_path):
    folder = local_extension(tmp_path, gtxpack(NEW), digest=sha256(OLD))
    error = refused(pack, folder)
    assert sha256(OLD) in error
    assert sha256(NEW) in error
    pack("resolve", folder, code=1)


def test_nodes_of_one_name_cannot_mix_up_two_extensions(pack, tmp_path):
    files = calling("ext://a/tool#component") | calling("ext://b/tool#component", "other")
    files |= declare({"a/tool": ".a", "b/tool": ".b"}) | {".a": gtxpack(OLD), ".b": gtxpack(NEW)}
    error = refused(pack, remote_source(tmp_path, files))
    assert "ext://a/tool#component" in error
    assert "ext://b/tool#component" in error


def test_from_the_store_and_then_offline(pack, tmp_path, server):
    folder = using(tmp_path, "store://acme/http@1.0.0+build.7")
    error = refused(pack, folder, "--offline", env=store_of(server))
    assert "store://acme/http@1.0.0+build.7" in error
    assert "offline" in error
    assert "GREENTIC_STORE_URL" in refused(pack, folder)
    assert server.connections == 0

    path = server.put_extension("acme%2Fhttp", "1.0.0+build.7", gtxpack())
    online = Built(pack, folder, env=store_of(server))
    assert online.entries[EMBEDDED] == COMPONENT
    assert "authorization" not in server.asked(path)[0].headers
    assert Built(pack, folder, "--offline").entries == online.entries
    assert len(server.requests) == 1


def test_the_stores_digest_is_checked(pack, tmp_path, server):
    folder, data = using(tmp_path, STORE), gtxpack()
    path = server.put_extension("demo-http", "1.0.0", data)
    server.on(path, Reply(data, headers={"x-artifact-sha256": "0" * 64}))
    assert sha256(data) in refused(pack, folder, env=store_of(server))
    assert "offline" in refused(pack, folder, "--offline")
    for headers in [{"X-Artifact-SHA256": sha256(data)[7:].upper()}, {}]:
        server.on(path, Reply(data, headers=headers))
        assert Built(pack, folder, env=store_of(server)).entries[EMBEDDED] == COMPONENT


def test_a_digest_in_a_store_reference(pack, tmp_path, server):
    folder = using(tmp_path, f"{STORE}@{sha256(gtxpack(OLD))}", allow_tags=False)
    server.put_extension("demo-http", "1.0.0", gtxpack(NEW))
    assert sha256(gtxpack(NEW)) in refused(pack, folder, env=store_of(server))
    server.put_extension("demo-http", "1.0.0", gtxpack(OLD))
    assert Built(pack, folder, env=store_of(server)).entries[EMBEDDED] == OLD


def test_a_component_from_the_store_holds_until_resolve(pack, tmp_path, server):
    folder, env = using(tmp_path, STORE), store_of(server)
    server.put_extension("demo-http", "1.0.0", gtxpack(OLD))
    pack("resolve", folder, env=env)
    server.put_extension("demo-http", "1.0.0", gtxpack(NEW))
    assert "greentic-pack resolve" in refused(pack, folder, env=env)
    pack("resolve", folder, env=env)
    assert Built(pack, folder, env=env).entries[EMBEDDED] == NEW


def test_the_lock_pins_the_store(pack, tmp_path, server):
    folder, env = using(tmp_path, STORE), store_of(server)
    server.put_extension("demo-http", "1.0.0", gtxpack(OLD))
    printed = pack("extensions-lock", folder, "--json", env=env).json
    pin = {"id": "demo.http", "role": "tool", "source_ref": STORE, "resolved_ref": STORE}
    pin |= {"digest": sha256(gtxpack(OLD)), "size_bytes": len(gtxpack(OLD))}
    assert json.loads((folder / LOCK).read_text()) == {"version": 1, "extensions": [pin]}
    assert printed["extensions"] == [pin]

    server.put_extension("demo-http", "1.0.0", gtxpack(NEW))
    assert Built(pack, folder, env=env).entries[EMBEDDED] == OLD
    error = refused(pack, folder, "--cache-dir", tmp_path / "empty", env=env)
    assert sha256(gtxpack(OLD)) in error
    assert sha256(gtxpack(NEW)) in error
    pack("extensions-lock", "--in", folder, env=env)
    assert Built(pack, folder, env=env).entries[EMBEDDED] == NEW


def test_the_lock_pins_a_registry(pack, tmp_path, registry):
    ref = f"oci://{registry.host}/extensions/http:stable"
    folder = using(tmp_path, ref)
    digest = registry.put("extensions/http", "stable", [("application/zip", gtxpack(OLD))])
    [pin] = pack("extensions-lock", folder, "--json").json["extensions"]
    assert (pin["digest"], pin["resolved_ref"]) == (digest, f"{ref}@{digest}")
    registry.put("extensions/http", "stable", [("application/zip", gtxpack(NEW))])
    assert Built(pack, folder, "--cache-dir", tmp_path / "empty").entries[EMBEDDED] == OLD

    by_digest = using(tmp_path / "other", ref.replace(":stable", f"@{digest}"), allow_tags=False)
    assert Built(pack, by_digest).entries[EMBEDDED] == OLD


def test_the_lock_pins_a_file_and_survives_a_failure(pack, tmp_path):
    folder = local_extension(tmp_path, gtxpack(OLD))
    pack("extensions-lock", cwd=folder)
    locked = (folder / LOCK).read_bytes()
    error = refused(pack, replace_extension(folder, gtxpack(NEW)))
    assert sha256(gtxpack(OLD)) in error
    assert sha256(gtxpack(NEW)) in error
    (folder / ".vendor/http.gtxpack").unlink()
    pack("extensions-lock", folder, code=1)
    assert (folder / LOCK).read_bytes() == locked
    assert "pack.extensions.json" in pack("extensions-lock", tmp_path, code=2).stderr


@pytest.mark.parametrize(
    ("references", "cause"),
    [
        ({}, "is no longer in"),
        ({"a": ".a", "b": ".a"}, "is not locked"),
        ({"a": "file://.a"}, "has another ref"),
    ],
)
def test_a_lock_that_is_out_of_date(pack, tmp_path, references, cause):
    folder = source(tmp_path, declare({"a": ".a"}) | {".a": gtxpack()})
    pack("extensions-lock", folder)
    error = refused(pack, write_files(folder, declare(references)))
    assert cause in error
    assert "extensions-lock" in error


def test_a_copy_that_the_rust_tool_kept_must_match_a_pin(pack, tmp_path):
    copy = ".packc/ext-store/demo-http_1.0.0.gtxpack"
    folder = write_files(using(tmp_path, STORE), {copy: gtxpack(OLD)})
    assert "EXTENSION_UNPINNED" in Built(pack, folder, "--offline").codes
    pack("extensions-lock", folder, "--offline")
    assert "EXTENSION_UNPINNED" not in Built(pack, folder, "--offline").codes
    assert "offline" in refused(pack, write_files(folder, {copy: gtxpack(NEW)}), "--offline")
