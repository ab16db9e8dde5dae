"""One run shows all that is wrong with a source, and nothing that only follows from it."""

import json
from pathlib import Path

import cbor2
import pytest

from findings import app, codes, extension, in_source_and_pack, lint
from harness import ROOT, write_files
from sources import COMPONENT, HEAD, flow, refused, resolve_file

BROKEN = {
    "pack.yaml": HEAD.replace("0.1.0", "one")
    + "assets: [{path: gone.png}, {path: lost.png}]\n"
    + "dependencies: [{alias: a, pack_id: 'a b', version_req: soon}]\n"
    + extension("greentic.static-routes.v1", {"version": 1, "routes": []}).replace("\n", ""),
    "flows/a.ygtc": "id: a\ntype: job\nstart: nil\nnodes:\n"
    "  one:\n    emit.log: {}\n    routing: [{to: tow}, {to: tree, status: x}]\n"
    "  two: {}\n"
    "  three: {ehco.say: {}}\n",
    "flows/b.ygtc": "id: [b\n",
    "flows/c.ygtc": "id: c d\ntype: chat\n",
    "flows/d.ygtc": "id: d\ntype: job\nnodes: {x: {flow.call: {flow_id: b}}}\n",
}
FAULTS = [
    ("flows/a.ygtc", 3, "FLOW_ENTRYPOINT_UNKNOWN"),
    ("flows/a.ygtc", 7, "FLOW_ROUTE_UNKNOWN"),
    ("flows/a.ygtc", 7, "FLOW_ROUTE_UNKNOWN"),
    ("flows/a.ygtc", 8, "FLOW_INVALID"),
    ("flows/a.ygtc", 9, "PACK_FLOW_COMPONENT_MISSING"),
    ("flows/b.ygtc", 2, "FLOW_INVALID"),
    ("flows/c.ygtc", 1, "FLOW_INVALID"),
    ("flows/c.ygtc", 2, "FLOW_INVALID"),
    ("pack.yaml", 2, "SOURCE_INVALID"),
    ("pack.yaml", 5, "PACK_MISSING_FILE"),
    ("pack.yaml", 5, "PACK_MISSING_FILE"),
    ("pack.yaml", 6, "SOURCE_INVALID"),
    ("pack.yaml", 6, "SOURCE_INVALID"),
    ("pack.yaml", 7, "PACK_STATIC_ROUTES_INVALID"),
]


def places(findings, key="path"):
    return [(found[key], found.get("line"), found["code"]) for found in findings]


def test_lint_and_build_show_every_error(pack, tmp_path):
    folder = app(tmp_path, BROKEN)
    assert places(lint(pack, folder)) == FAULTS
    assert "the first of 14 errors" in refused(pack, folder)
    assert (
        sorted(places(pack("build", "--json", cwd=folder, code=1).json["errors"], "file")) == FAULTS
    )


def test_every_error_of_a_pack_toml(pack, tmp_path):
    text = (
        '[pack]\nname = "a b"\nversion = "1"\n'
        '[flows]\na = "a.ygtc"\nb = "b.ygtc"\nc = "gone.ygtc"\n'
        '[components]\nx = "gone.wasm"\n[assets]\np = "gone.png"\n'
    )
    files = {"pack.toml": text, "a.ygtc": "id: a\n", "b.ygtc": flow("y.run")}
    assert places(lint(pack, write_files(tmp_path / "src", files))) == [
        ("a.ygtc", 1, "FLOW_INVALID"),
        ("b.ygtc", 4, "PACK_FLOW_COMPONENT_MISSING"),
        ("pack.toml", 2, "SOURCE_INVALID"),
        ("pack.toml", 3, "SOURCE_INVALID"),
        ("pack.toml", 7, "PACK_MISSING_FILE"),
        ("pack.toml", 9, "COMPONENT_INVALID"),
        ("pack.toml", 11, "PACK_MISSING_FILE"),
    ]


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"pack.yaml": "a: ["}, "SOURCE_INVALID"),
        ({"pack.yaml": "- 1"}, "SOURCE_INVALID"),
        ({"pack.yaml": HEAD + "components: 3"}, "SOURCE_INVALID"),
        ({"pack.yaml": HEAD + "flows: 3"}, "SOURCE_INVALID"),
        ({"pack.yaml": HEAD.replace("application", "toaster")}, "SOURCE_INVALID"),
        ({"flows/main.ygtc.resolve.json": "{"}, "SIDECAR_INVALID"),
        ({"flows/main.ygtc.resolve.json": resolve_file("gone.wasm")}, "SIDECAR_INVALID"),
        ({"components/echo/component.manifest.json": "{"}, "COMPONENT_INVALID"),
        (
            {"components/echo/component.manifest.json": '{"id": "echo", "version": "0.1.0"}'},
            "COMPONENT_INVALID",
        ),
        ({"secret-requirements.json": '[{"key": "k"}]'}, "PACK_SECRET_REQUIREMENTS_INVALID"),
        ({"assets/k.pem": "-----BEGIN PRIVATE KEY-----\n" + "A" * 64}, "PACK_SECRET_PACKED"),
    ],
)
def test_one_fault_is_one_finding(pack, tmp_path, files, code):
    folder = app(tmp_path, {"flows/main.ygtc": flow("echo.say")} | files)
    assert codes(lint(pack, folder)) == ["error " + code]
    assert pack("doctor", folder, "--json", code=1).json["validation"]["has_errors"]
    assert "the first of" not in refused(pack, folder, "--dev")


def test_findings_do_not_depend_on_the_threads(pack, tmp_path):
    padding = "# " + "-" * 2000 + "\n"
    folder = app(tmp_path, {f"flows/{n}.ygtc": padding + f"id: f{n}\n" for n in range(40)})
    one, many = (pack("build", folder, "--threads", count, code=1).stderr for count in (1, 8))
    assert one == many
    assert "the first of 40 errors" in one


def test_stale_locks_and_summaries(pack, tmp_path):
    files = {
        "flows/main.ygtc": flow("say"),
        "flows/main.ygtc.resolve.json": resolve_file("../components/echo/component.wasm"),
    }
    folder = app(tmp_path, files)
    pack("update", folder)
    pack("resolve", folder)
    assert lint(pack, folder) == []

    write_files(folder, {"components/echo/component.wasm": COMPONENT + b"\0\2\1x"})
    assert codes(lint(pack, folder)) == ["warn SIDECAR_STALE", "warn SOURCE_LOCK_STALE"]
    pack("resolve", folder)
    assert lint(pack, folder) == []

    write_files(folder, {"flows/main.ygtc": "id: main\ntype: job\n"})
    assert 'no node "call"' in lint(pack, folder)[0]["message"]
    for sidecar in folder.glob("flows/*.json"):
        sidecar.unlink()
    assert "no flow uses it" in lint(pack, folder)[0]["message"]
    lock = cbor2.dumps({"version": 1, "components": {}})
    write_files(folder, {"flows/main.ygtc": flow("echo.say"), "pack.lock.cbor": lock})
    assert "is not locked" in lint(pack, folder)[0]["message"]
    write_files(folder, {"pack.lock.cbor": b"\xff"})
    assert codes(lint(pack, folder)) == ["warn SOURCE_LOCK_STALE"]


@pytest.mark.parametrize("sidecar", ["resolve", "resolve.summary"])
def test_a_remote_component_is_passed_by(pack, tmp_path, environment, sidecar):
    node = {"component_id": "far", "source": {"kind": "oci", "ref": "registry.invalid/far:1"}}
    files = {
        "flows/main.ygtc": flow("say") + "  lost: {emit.log: {}}\n",
        f"flows/main.ygtc.{sidecar}.json": json.dumps({"nodes": {"call": node}}),
    }
    folder = app(tmp_path, files)
    assert codes(lint(pack, folder)) == ["warn FLOW_NODE_UNREACHABLE"]
    listed = [item["path"] for item in pack("doctor", folder, "--json").json["sbom"]]
    assert listed == ["components/echo.wasm"]  # the manifest and the lock depend on the download
    assert list(Path(environment["HOME"]).iterdir()) == []


def test_declarations(pack, tmp_path):
    files = {"flows/main.ygtc": flow("echo.say")}
    assert in_source_and_pack(pack, app(tmp_path, files, configurators={"basic": "main"})) == []
    folder = app(tmp_path, files, configurators={"basic": "setup"})
    assert in_source_and_pack(pack, folder) == ["error PACK_COMPONENT_CONFIG_FLOW_MISSING"]

    for tenant, wanted in [(" ", ["error PACK_SECRET_REQUIREMENTS_INVALID"]), ("t", [])]:
        secrets = json.dumps([{"key": "k", "scope": {"env": "dev", "tenant": tenant}}])
        assert (
            in_source_and_pack(pack, app(tmp_path, {"secret-requirements.json": secrets})) == wanted
        )

    folder = app(tmp_path, {"drafts/old.ygtc": ""})
    assert in_source_and_pack(pack, folder) == ["error PACK_SOURCE_IN_PROD"]
    pack("build", folder, "--dev", "--output", "dev.gtpack")
    pack("doctor", "dev.gtpack")


def test_output(pack, tmp_path):
    folder = app(tmp_path, {"flows/main.ygtc": flow("echo.sat")})
    assert pack("lint", cwd=folder).stdout == (
        'warning FLOW_OPERATION_UNKNOWN: flows/main.ygtc:4: the node "call" calls the operation '
        '"sat", which "echo" does not list\n'
        '  fix: did you mean "say"?\n'
        "demo.test 0.1.0: ok, 1 warning (1 flow, 1 component)\n"
    )
    assert pack("lint", folder, "--quiet").stdout == ""
    result = pack("lint", "--in", folder, "--json").json
    del result["diagnostics"]
    assert result == {
        "components": 1,
        "dependencies": 0,
        "flows": 1,
        "pack_id": "demo.test",
        "status": "ok",
        "version": "0.1.0",
    }
    assert "no pack.yaml" in pack("lint", tmp_path, code=2).stderr


def test_the_examples_are_sound(pack):
    examples = [path.parent for path in (ROOT / "examples").glob("*/pack.*ml")]
    assert examples
    for folder in examples:
        assert lint(pack, folder) == [], folder
