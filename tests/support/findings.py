"""Sources with a chosen fault, and what `lint` and `doctor` find in them."""

import json
import re

from harness import ROOT
from sources import COMPONENT, component_manifest, snapshot, source

FOR_AUTHORS = re.findall(
    r"`([A-Z0-9_]{9,})`",
    (ROOT / "docs/doctor.md").read_text().split("## Advice for authors")[1].split("\n## ")[0],
)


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
    """Packs that are made by hand seldom have a lock, so that warning is left out."""
    result = pack("doctor", path, "--json", *flags, code=None)
    found = checked(result, result.json["validation"]["diagnostics"])
    return [finding for finding in found if finding["code"] != "PACK_LOCK_MISSING"]


def codes(findings):
    return [f"{found['severity']} {found['code']}" for found in findings]


def in_source_and_pack(pack, folder, *flags):
    """The codes that a source gets, which must be those that its pack gets.

    Advice that only an author gets is left out.
    """
    found = [
        code for code in codes(lint(pack, folder, *flags)) if code.split()[1] not in FOR_AUTHORS
    ]
    pack("build", folder, "--output", "built.gtpack", *flags)
    of_pack = codes(doctor(pack, "built.gtpack", *flags))
    # Only doctor asks a component to describe itself, and these do not.
    of_pack = [code for code in of_pack if code != "warn PACK_LOCK_COMPONENT_DESCRIBE_FAILED"]
    assert sorted(of_pack) == sorted(found)
    return found
