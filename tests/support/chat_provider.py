"""A small web chat provider of our own, and bundles that hold it. Its source is in
tests/cases/chat_provider/, and clang compiles it once for each process.

It has the operations and the habits of the real messaging-webchat-gui 0.4.38:
- It serves Direct Line's tokens, conversations and activities, with HS256 tokens that the secret
  `jwt_signing_key` signs. One user gets five tokens a minute.
- A list of activities ends with the next watermark to be used, yet `?watermark=N` gives only those
  above N. A client that sends the watermark back therefore misses an activity.
- A reply is lost, with `ok: true`, if the token has a team, or unless the encoded body has the
  token's `tenant`. A card without text gets the text "webchat universal payload".

It also has these, which the real one lacks:
- A POST of {session, text, metadata?} to any other path yields one message. A POST to a path with
  "/events/", or of {event_type, payload?}, yields one event. The answer is {ok, given}, where
  `given` is the operation's whole input.
- With the setting `reply_url`, `send_payload` posts {session_id, text, adaptive_card?, given}
  to that address, and keeps nothing.
"""

import functools
import os
import subprocess
import tempfile
from pathlib import Path

import cbor2
import yaml

from components import BYTES, pack_of, record, wat
from harness import CASES, Program, write_files
from importer import Import, instance

SOURCE = CASES / "chat_provider"
PACK_ID, COMPONENT, PROVIDER_TYPE = "messaging-webchat", "provider", "messaging.webchat"
OPERATIONS = ["ingest_http", "render_plan", "encode", "send_payload"]


def result(ok, err=None):
    return ("result", {"ok": ok, "err": err or record(code="string", message="string")})


STATE = "greentic:state/state-store@1.0.0"
HTTP_MESSAGE = {"headers": ("list", ("tuple", "string", "string")), "body": ("option", BYTES)}
IMPORTS = [
    Import(STATE, "read", ["string"], result(BYTES)),
    Import(STATE, "write", ["string", BYTES], result(("enum", ["ok"]))),
    Import(
        "greentic:secrets-store/secrets-store@1.0.0",
        "get",
        ["string"],
        result(("option", BYTES), ("enum", ["not-found", "denied", "invalid-key", "internal"])),
    ),
    Import(
        "greentic:http/http-client@1.0.0",
        "send",
        [record(method="string", url="string", **HTTP_MESSAGE)],
        result(record(status="u16", **HTTP_MESSAGE)),
    ),
    Import("wasi:clocks/wall-clock@0.2.6", "now", [], record(seconds="u64", nanoseconds="u32")),
    Import("wasi:random/random@0.2.6", "get-random-bytes", ["u64"], BYTES),
]

# The first two pages are the C module's data and stack. Blocks are aligned to 8, and never freed.
HEAP = """
(core module $heap
  (memory (export "memory") 2)
  (global $top (mut i32) (i32.const 0x20000))
  (func (export "allocate") (param i32 i32 i32) (param $size i32) (result i32)
    (global.get $top)
    (global.set $top (i32.and (i32.add (i32.add (global.get $top) (local.get $size)) (i32.const 7))
                              (i32.const -8)))
    (drop (memory.grow (i32.sub (i32.add (i32.shr_u (global.get $top) (i32.const 16)) (i32.const 1))
                                (memory.size))))))
(core instance $heap (instantiate $heap))
(alias core export $heap "memory" (core memory $m))
(alias core export $heap "allocate" (core func $a))
"""


def compile_module():
    flags = ["--target=wasm32", "-Os", "-mbulk-memory", "-ffreestanding", "-nostdlib"]
    flags += ["-Wall", "-Werror", "-Wl,--no-entry,--import-memory,--strip-all"]
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder) / "provider.wasm"
        subprocess.run(["clang", *flags, SOURCE / "provider.c", "-o", module], check=True)
        return module.read_bytes()


def module_section(module):
    size = bytes(len(module) >> shift & 127 | 128 for shift in (0, 7, 14))
    return b"\1" + size + b"\0" + module


@functools.cache
def component():
    """Wraps the C module. The text has an empty module, whose place it takes after assembly."""
    interfaces = dict.fromkeys(each.interface for each in IMPORTS)
    lowered = [
        f'(core func ${each.function} (canon lower (func $"{each.interface}" "{each.function}")'
        " (memory $m) (realloc $a)))"
        for each in IMPORTS
    ]
    given = [f'(export "{each.function}" (func ${each.function}))' for each in IMPORTS]
    wrapper = wat(f"""(component
      {" ".join(instance(interface, IMPORTS) for interface in interfaces)}
      {HEAP} {" ".join(lowered)}
      (core module)
      (core instance $main (instantiate 1
        (with "env" (instance (export "memory" (memory $m))))
        (with "host" (instance (export "allocate" (func $a)) {" ".join(given)}))))
      (func $invoke (param "op" string) (param "input" (list u8)) (result (list u8))
        (canon lift (core func $main "invoke") (memory $m) (realloc $a)))
      (instance $api (export "invoke" (func $invoke)))
      (export "greentic:provider-schema-core/schema-core-api@1.0.0" (instance $api)))""")
    before, after = wrapper.split(b"\1\x08\0asm\1\0\0\0")
    return before + module_section(compile_module()) + after


def extension(kind, **inline):
    return {kind: {"kind": kind, "version": "1", "inline": inline}}


def write_provider(path, pack_id=PACK_ID, *, page=True, extensions=None, files=None, others=None):
    """Writes the provider's pack, with `others` as more components. Only one pack in a bundle may
    have the `page`."""
    provider = {
        "provider_type": PROVIDER_TYPE,
        "capabilities": ["messaging"],
        "ops": OPERATIONS,
        "config_schema_ref": "schemas/config.json",
        "runtime": {
            "component_ref": COMPONENT,
            "export": "schema-core-api",
            "world": "greentic:provider/schema-core@1.0.0",
        },
    }
    route = {
        "id": "webchat-gui",
        "public_path": "/v1/web/webchat/{tenant}",
        "source_root": "assets/webchat-gui",
        "index_file": "index.html",
        "spa_fallback": "index.html",
        "scope": {"tenant": True},
    }
    questions = [{"name": "jwt_signing_key", "secret": True}, {"name": "reply_url"}]
    entries = {
        "schemas/config.json": b"{}",
        "assets/setup.yaml": yaml.safe_dump({"questions": questions}).encode(),
    }
    declared = extension("greentic.provider-extension.v1", providers=[provider])
    if page:
        entries["assets/webchat-gui/index.html"] = (SOURCE / "page/index.html").read_bytes()
        declared |= extension("greentic.static-routes.v1", version=1, routes=[route])
    return pack_of(
        path,
        {COMPONENT: component()} | (others or {}),
        entries | (files or {}),
        pack_id=pack_id,
        extensions=declared | (extensions or {}),
    )


def make_bundle(
    folder, app_source, tenants=("default",), *, providers=None, settings=None, files=None
):
    """Makes the workspace `folder`/chat, and returns the bundle that it builds.

    app_source  a source folder, its {name: content}, or a built pack; the rules know it as "app"
    tenants     names that may reach the app, or {name: text of its access map}
    providers   packs to use in place of ours
    settings    our provider's settings, such as {"reply_url": ...}
    files       more {name: content} for the workspace
    """
    folder.mkdir(parents=True, exist_ok=True)
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder)}
    app = folder / "app.gtpack"
    if isinstance(app_source, dict):
        app_source = write_files(folder / "app", app_source)
    if app_source.is_dir():
        Program("greentic-pack", folder, environment)("build", app_source, "--output", app)
    else:
        app.write_bytes(app_source.read_bytes())

    providers = providers or [write_provider(folder / f"{PACK_ID}.gtpack")]
    described = {
        "bundle_id": "chat",
        "bundle_name": "Chat",
        "app_packs": ["../app.gtpack"],
        "extension_providers": [os.path.relpath(each, folder / "chat") for each in providers],
    }
    if not isinstance(tenants, dict):
        tenants = dict.fromkeys(tenants, "_ = forbidden\napp = public\n")
    content = {f"tenants/{name}/tenant.gmap": rules for name, rules in tenants.items()}
    content["bundle.yaml"] = yaml.safe_dump(described)
    if settings:
        content[f".providers/{PACK_ID}/config.envelope.cbor"] = cbor2.dumps({"config": settings})
    workspace = write_files(folder / "chat", content | (files or {}))
    built = Program("greentic-bundle", workspace, environment)("build")
    return workspace / built.json["artifact_path"]
