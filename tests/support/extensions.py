"""Extensions, and sources whose flows use components that live elsewhere."""

import io
import json
import zipfile

from harness import write_files
from sources import COMPONENT, flow, sha256, source

EXT = "ext://demo.http#component"
STORE = "store://demo-http@1.0.0"


def component(mark):
    """A valid component whose bytes depend on `mark`, which a custom section holds."""
    return COMPONENT + bytes([0, len(mark) + 1, len(mark)]) + mark.encode()


def archive(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as output:
        for name, content in files.items():
            data = json.dumps(content) if isinstance(content, dict) else content
            output.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def gtxpack(wasm=COMPONENT, name="component.wasm", **fields):
    described = {"id": "not.compared", "asset": name, "digest": sha256(wasm)} | fields
    return archive({"component.json": {"component": described}, name: wasm})


def toolbox(**tools):
    """An extension whose tools need these secrets, each a key or a whole requirement."""
    offered = [
        {
            "name": name,
            "secret_requirements": [{"key": s} if isinstance(s, str) else s for s in secrets],
        }
        for name, secrets in tools.items()
    ]
    return archive({"describe.json": {"contributions": {"tools": offered}}})


def declare(references, **source_fields):
    """pack.extensions.json for {id: reference}."""
    items = []
    for extension_id, ref in references.items():
        scheme = ref.partition("://")[0] if "://" in ref else "file"
        where = {"kind": scheme, "ref": ref, "allow_tags": True} | source_fields
        items.append({"id": extension_id, "role": "tool", "source": where})
    return {"pack.extensions.json": json.dumps({"version": 1, "extensions": items})}


def calling(ref, flow_id="main", operation="render", **source_fields):
    """A flow whose node `call` has this remote source."""
    node = {"source": {"kind": ref.partition("://")[0], "ref": ref} | source_fields}
    return {
        f"flows/{flow_id}.ygtc": flow(operation, flow_id),
        f"flows/{flow_id}.ygtc.resolve.json": json.dumps({"nodes": {"call": node}}),
    }


def remote_source(tmp_path, files):
    """A source that lists its flows, so that `resolve` takes them."""
    flows = [{"id": name[6:-5], "file": name} for name in files if name.endswith(".ygtc")]
    return source(tmp_path, files, f"flows: {json.dumps(flows)}\n")


def local_extension(tmp_path, data, **source_fields):
    files = calling(EXT, **source_fields) | declare({"demo.http": "file://.vendor/http.gtxpack"})
    return replace_extension(remote_source(tmp_path, files), data)


def replace_extension(folder, data):
    return write_files(folder, {".vendor/http.gtxpack": data})
