"""Components that describe themselves and ask questions, and validators."""

import hashlib
import struct

import cbor2

from components import wat
from handmade import write_pack
from harness import CASES
from sources import sha256

MODES = ["default", "setup", "update", "remove"]
NOTHING = {"type": "null"}
VALIDATOR_CASE = CASES / "commands/doctor-validator"


def hash_of(value):
    return hashlib.sha256(cbor2.dumps(value, canonical=True)).hexdigest()


def description(config=NOTHING, name="part"):
    """In the normal form, if `config` is. It has the one operation `run`."""
    operation = {
        "id": "run",
        "display_name": None,
        "input": {"schema": NOTHING},
        "output": {"schema": NOTHING},
        "defaults": {},
        "redactions": [],
        "constraints": {},
        "schema_hash": hash_of({"input": NOTHING, "output": NOTHING, "config": config}),
    }
    return {
        "info": {"id": name, "version": "1.0.0", "role": "tool", "display_name": None},
        "provided_capabilities": [],
        "required_capabilities": [],
        "metadata": {},
        "operations": [operation],
        "config_schema": config,
        "outcomes": [],
    }


def question(name, kind="text", **fields):
    kind = kind if isinstance(kind, dict) else {"type": kind}
    return {"id": name, "label": {"key": f"qa.{name}"}, "kind": kind, "required": True} | fields


def spec(mode, questions=()):
    return {"mode": mode, "title": {"key": "qa.title"}, "questions": questions, "defaults": {}}


def escaped(data):
    return "".join(f"\\{byte:02x}" for byte in data)


def part(described=None, specs=None, describe="(i32.const 0)", apply="", asks=True):
    """`describe` is the body of that function, and `apply` starts that of `apply-answers`."""
    specs = [spec(mode) for mode in MODES] if specs is None else specs
    documents = [cbor2.dumps(item) for item in [described or description(), *specs]]
    table, at = b"", 64
    for document in documents:
        table += struct.pack("<II", at, len(document))
        at += len(document)
    memory = '(memory (core memory $i "mem"))'
    questions = f"""
      (type $mode (enum "default" "setup" "update" "remove"))
      (func $spec (param "mode" $mode) (result (list u8))
        (canon lift (core func $i "spec") {memory}))
      (func $apply (param "mode" $mode) (param "config" (list u8)) (param "answers" (list u8))
        (result (list u8))
        (canon lift (core func $i "apply") {memory} (realloc (core func $i "realloc"))))
      (instance $q (export "mode" (type $mode)) (export "qa-spec" (func $spec))
        (export "apply-answers" (func $apply)))
      (export "greentic:component/component-qa@0.6.0" (instance $q))"""
    return wat(f"""(component
      (core module $m
        (memory (export "mem") 1)
        (data (i32.const 0) "{escaped(table)}")
        (data (i32.const 64) "{escaped(b"".join(documents))}")
        (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 32768))
        (func (export "spec") (param i32) (result i32)
          (i32.add (i32.const 8) (i32.shl (local.get 0) (i32.const 3))))
        (func (export "apply") (param i32 i32 i32 i32 i32) (result i32) {apply}
          (i32.store (i32.const 56) (local.get 3)) (i32.store (i32.const 60) (local.get 4))
          (i32.const 56))
        (func (export "describe") (result i32) {describe}))
      (core instance $i (instantiate $m))
      (func $describe (result (list u8)) (canon lift (core func $i "describe") {memory}))
      (instance $d (export "describe" (func $describe)))
      (export "greentic:component/component-descriptor@0.6.0" (instance $d))
      {questions if asks else ""})""")


def locked_pack(path, wasm, described=None, files=None, **changes):
    """A pack whose lock fits the component `part`, but for `changes`."""
    described = described or description()
    hashes = [{"operation_id": "run", "schema_hash": described["operations"][0]["schema_hash"]}]
    entry = {
        "abi_version": "0.6.0",
        "resolved_digest": sha256(wasm),
        "describe_hash": hash_of(described),
        "operations": hashes,
    }
    lock = cbor2.dumps({"version": 1, "components": {"part": entry | changes}})
    content = {"components/part.wasm": wasm, "pack.lock.cbor": lock} | (files or {})
    held = {name: data for name, data in content.items() if data is not None}
    listed = [{"id": "part", "version": "1.0.0"}] * ("components/part.wasm" in held)
    return write_pack(path, held, components=listed)


def validator(applies="(i32.const 1)", version="0.1.0"):
    """It reports DEMO_SBOM, DEMO_NO_OWNER and DEMO_ENTRIES. `applies` is that function's body."""
    text = (VALIDATOR_CASE / "check.wat").read_text()
    text = text.replace("(result i32) (i32.const 1))", f"(result i32) {applies})")
    return wat(text.replace("validator@0.1.0", f"validator@{version}"))
