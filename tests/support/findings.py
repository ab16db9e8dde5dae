"""Sources with a chosen fault, and what `lint` and `doctor` find in them."""

import json

from sources import COMPONENT, component_manifest, snapshot, source


def flow_of(nodes, **fields):
    """A flow file. JSON is YAML."""
    return json.dumps({"id": "main", "type": "messaging", "nodes": nodes} | fields, indent=1)


def extension(kind, inline):
    return (
        "extensions: "
        + json.dumps({kind: {"kind": kind, "version": "1", "inline": inline}}, indent=1)
        + "\n"
    )


def app(tmp_path, files=None, yaml="", **manifest):
    """A sound source with the component `echo`, whose one operation is `say`."""
    described = json.loads(component_manifest("echo")) | manifest
    described["operations"] = [{"name": "say", "input_schema": {}, "output_schema": {}}]
    parts = {
        "components/echo/component.wasm": COMPONENT,
        "components/echo/component.manifest.json": json.dumps(described),
    }
    return source(tmp_path, parts | (files or {}), yaml)


def checked(result, diagnostics):
    errors = [found for found in diagnostics if found["severity"] == "error"]
    assert result.returncode == (1 if errors else 0)
    assert all(found["hint"] and found["message"] for found in diagnostics)
    return [found for found in diagnostics if found["severity"] != "info"]


def lint(pack, folder, *flags):
    before = snapshot(folder)
    result = pack("lint", "--json", *flags, cwd=folder, code=None)
    assert snapshot(folder) == before
    return checked(result, result.json["diagnostics"])


def doctor(pack, path, *flags):
    result = pack("doctor", path, "--json", *flags, code=None)
    return checked(result, result.json["validation"]["diagnostics"])


def codes(findings):
    return [f"{found['severity']} {found['code']}" for found in findings]


def in_source_and_pack(pack, folder, *flags):
    """The codes that a source gets, which must be those that its pack gets."""
    found = codes(lint(pack, folder, *flags))
    pack("build", folder, "--output", "built.gtpack", *flags)
    assert sorted(codes(doctor(pack, "built.gtpack", *flags))) == sorted(found)
    return found
