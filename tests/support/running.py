"""Packs with flows to run, and a component that answers with what it is given."""

import functools
import json
import sys

from harness import BUILD, ROOT, write_files
from sources import HEAD

sys.path.append(str(ROOT / "tools"))
from wat2wasm import assemble  # noqa: E402

# Echoes its input. An operation that starts with "op" gives its own name, and "trap" traps.
ECHO = r"""
(component
  (core module $m
    (memory (export "memory") 1)
    (func (export "allocate") (param i32 i32 i32 i32) (result i32)
      (i32.shl (memory.grow (i32.add (i32.shr_u (local.get 3) (i32.const 16)) (i32.const 1)))
               (i32.const 16)))
    (func (export "invoke") (param $op i32) (param $op_size i32) (param i32 i32) (result i32)
      (if (i32.eq (i32.load (local.get $op)) (i32.const 0x70617274)) (then unreachable))
      (i64.store (i32.const 0)
        (i64.or (i64.extend_i32_u (local.get 2))
                (i64.shl (i64.extend_i32_u (local.get 3)) (i64.const 32))))
      (if (i32.eq (i32.load16_u (local.get $op)) (i32.const 0x706f))
        (then (i32.store (i32.const 0) (local.get $op))
              (i32.store (i32.const 4) (local.get $op_size))))
      (i32.const 0)))
  (core instance $i (instantiate $m))
  (func $invoke (param "op" string) (param "input" (list u8)) (result (list u8))
    (canon lift (core func $i "invoke")
      (memory (core memory $i "memory")) (realloc (core func $i "allocate"))))
  (instance $api (export "invoke" (func $invoke)))
  (export "greentic:provider-schema-core/schema-core-api@1.0.0" (instance $api)))
"""

# Fails as retryable until the third attempt, and then echoes. Its context has `tenant.env`.
BUSY = r"""
(component
  (core module $m
    (memory (export "memory") 1)
    (data (i32.const 32) "\01\00\00\00\40\00\00\00\04\00\00\00\40\00\00\00\04\00\00\00\01")
    (data (i32.const 64) "busy")
    (func (export "allocate") (param i32 i32 i32 i32) (result i32)
      (i32.shl (memory.grow (i32.const 1)) (i32.const 16)))
    (func (export "invoke") (param i32 i32) (param $attempt i32) (param i32 i32)
                            (param $input i32) (param $size i32) (result i32)
      (i32.store (i32.const 4) (local.get $input))
      (i32.store (i32.const 8) (local.get $size))
      (select (i32.const 32) (i32.const 0) (i32.lt_u (local.get $attempt) (i32.const 3)))))
  (core instance $i (instantiate $m))
  (type $tenant (record (field "env" string) (field "attempt" u32)))
  (type $ctx (record (field "tenant" $tenant)))
  (type $error (record (field "code" string) (field "message" string) (field "retryable" bool)))
  (type $result (variant (case "ok" string) (case "err" $error)))
  (func $invoke (param "ctx" $ctx) (param "op" string) (param "input" string) (result $result)
    (canon lift (core func $i "invoke")
      (memory (core memory $i "memory")) (realloc (core func $i "allocate"))))
  (instance $node
    (export "tenant" (type $tenant)) (export "ctx" (type $ctx)) (export "error" (type $error))
    (export "outcome" (type $result)) (export "invoke" (func $invoke)))
  (export "greentic:component/node@0.5.0" (instance $node)))
"""


@functools.cache
def echo():
    return assemble(BUILD, ECHO)


def node(call, mapping=None, to=None, **keys):
    """`to` is the next node's name, or a list of routes."""
    routing = [{"to": to}] if isinstance(to, str) else to or "out"
    return {call: {} if mapping is None else mapping, "routing": routing} | keys


def say(value, to=None):
    return node("emit.response", {"input": value}, to)


def flow(flow_id, nodes, **keys):
    return {"id": flow_id, "type": "messaging", "nodes": nodes} | keys


def zip_source(flows, head):
    listed = [{"id": f["id"], "file": f"flows/{f['id']}.ygtc"} for f in flows]
    listed[0]["tags"] = ["default"]
    return {"pack.yaml": f"{HEAD}flows: {json.dumps(listed)}\n{head}"}


def zstd_source(flows, head):
    listed = "".join(f'{f["id"]} = "flows/{f["id"]}.ygtc"\n' for f in flows)
    return {
        "pack.toml": '[pack]\nname = "demo.test"\nversion = "0.1.0"\n'
        '[capabilities]\nid = "greentic.cap.app.v1"\n'
        f'[flows]\n{listed}[components]\n"acme.echo" = "components/acme.echo.wasm"\n{head}'
    }


class Flows:
    """Builds a pack of the flow `main`, other flows, and the component acme.echo; then runs it."""

    def __init__(self, pack, nodes, *others, form="zip", head="", files=None, **keys):
        flows = [flow("main", nodes, **keys), *others]
        source = (zip_source if form == "zip" else zstd_source)(flows, head)
        source |= {f"flows/{each['id']}.ygtc": json.dumps(each) for each in flows}
        source |= {"components/acme.echo.wasm": echo()} | (files or {})
        self.pack = pack
        self.path = pack.cwd / "flows.gtpack"
        pack("build", write_files(pack.cwd / "source", source), "--output", self.path)

    def start(self, given=None, *flags, code=0):
        text = json.dumps({} if given is None else given)
        return self.pack("run", self.path, "--input", text, *flags, code=code)

    def __call__(self, given=None, *flags):
        return self.start(given, *flags).json

    def error(self, given=None, *flags, code=1):
        result = self.start(given, *flags, code=code)
        assert result.stdout == ""
        return result.stderr[result.stderr.index("error: ") :]


def trace_of(result):
    return [json.loads(line) for line in result.stderr.splitlines() if line.startswith("{")]
