"""Components for tests, assembled from text: the probe, and mirrors of any interface.

A type is a primitive's name, or a tuple: ("list", T), ("option", T), ("tuple", T, ...),
("record", {field: T}), ("variant", {case: T}), ("enum", [case, ...]) or
("result", {"ok": T, "err": T}).
"""

import functools
import sys

from handmade import write_pack
from harness import BUILD, ROOT

sys.path.append(str(ROOT / "tools"))
from wat2wasm import assemble

SIZES = {"bool": 1, "u8": 1, "u32": 4, "u64": 8, "s64": 8}
BYTES = ("list", "u8")
MAYBE_TEXT = ("option", "string")
RESULT_AT, DATA_AT, PARAMETERS_AT = 0, 1024, 512


def wat(text):
    return assemble(BUILD, text)


@functools.cache
def probe():
    return wat((ROOT / "tests/support/probe.wat").read_text())


def pack_of(path, components, files=None, records=None, **fields):
    """Writes a pack of {id: wasm}. `records` adds to a component's part of the manifest."""
    entries = {f"components/{name}.wasm": wasm for name, wasm in components.items() if wasm}
    listed = [{"id": name} | (records or {}).get(name, {}) for name in components]
    return write_pack(path, entries | (files or {}), components=listed, **fields)


def record(**fields):
    return ("record", {name.replace("_", "-"): kind for name, kind in fields.items()})


def parts(kind):
    if kind[0] == "option":
        return {"some": kind[1]}
    return dict(enumerate(kind[1:])) if kind[0] == "tuple" else kind[1]


def is_span(kind):
    return kind == "string" or kind[0] == "list"


def aligned(offset, alignment):
    return -(-offset // alignment) * alignment


def layout(kind):
    """(size, alignment, {part: offset}), by the canonical ABI."""
    if is_span(kind):
        return 8, 4, {}
    if isinstance(kind, str):
        return SIZES[kind], SIZES[kind], {}
    if kind[0] == "enum":
        return 1, 1, {}
    shapes = {name: layout(part) for name, part in parts(kind).items()}
    alignment, offsets, end = max(shape[1] for shape in shapes.values()), {}, 0
    for name, (size, own_alignment, _) in shapes.items():
        in_sequence = kind[0] in ("record", "tuple")
        offsets[name] = aligned(end, own_alignment) if in_sequence else alignment
        end = max(end, offsets[name] + size)
    return aligned(end, alignment), alignment, offsets


def locate(kind, path):
    """The offset of "a.b.c", and the (offset, number) of each case on the way there."""
    offset, cases = 0, []
    for name in filter(None, path.split(".")):
        if kind[0] in ("option", "variant", "result"):
            cases.append((offset, 1 if name == "some" else list(parts(kind)).index(name)))
        offset += layout(kind)[2][name]
        kind = parts(kind)[name]
    return offset, cases


def spell(kind, named):
    """The type as text. Records and variants need names, so they are added to `named`."""
    if isinstance(kind, str):
        return kind
    if kind[0] in ("list", "option", "tuple"):
        return f"({kind[0]} {' '.join(spell(part, named) for part in kind[1:])})"
    if kind[0] == "enum":
        cases = " ".join(f'"{case}"' for case in kind[1])
        named.append(f"(type $t{len(named)} (enum {cases}))")
        return f"$t{len(named) - 1}"
    spelt = {name: spell(part, named) for name, part in kind[1].items()}
    if kind[0] == "result":
        return f"(result {spelt['ok']} (error {spelt['err']}))"
    word = "field" if kind[0] == "record" else "case"
    members = " ".join(f'({word} "{name}" {text})' for name, text in spelt.items())
    named.append(f"(type $t{len(named)} ({kind[0]} {members}))")
    return f"$t{len(named) - 1}"


def store(width, at, value):
    return f"(i32.store{width} (i32.const {at}) (i32.const {value}))"


def mirror(interface, function, parameters, result, fill, twin=False):
    """A component whose function fills its result, part by part, from `fill`: {path: source}.

    A source is the path of a string or list among the parameters, bytes, or a small number. Bytes
    lie at an odd address. With `twin`, the core function has the name that earns it a twin.
    """
    core_name = f"{interface}#{function}" if twin else "f"
    arguments, code, data = ("record", parameters), [], b""
    in_memory = layout(arguments)[0] > 16 * 4  # enough to tell for the types that tests use
    words = 1 if in_memory else 2 * len(parameters)
    for word in range(0 if in_memory else words):
        code.append(f"(i32.store (i32.const {PARAMETERS_AT + 4 * word}) (local.get {word}))")
    start = "(local.get 0)" if in_memory else f"(i32.const {PARAMETERS_AT})"
    for path, source in fill.items():
        at, cases = locate(result, path)
        code += [store(8, *case) for case in cases]
        if isinstance(source, str):
            load = f"(i64.load offset={locate(arguments, source)[0]} {start})"
            code.append(f"(i64.store (i32.const {at}) {load})")
        elif isinstance(source, bytes):
            data += b"" if len(data) % 2 else b"\0"
            code += [store("", at, DATA_AT + len(data)), store("", at + 4, len(source))]
            data += source
        elif isinstance(source, tuple):  # that many zeroes
            code += [store("", at, 1 << 16), store("", at + 4, source[0])]
        else:
            code.append(store(8, at, int(source)))

    named = []
    signature = [f'(param "{name}" {spell(kind, named)})' for name, kind in parameters.items()]
    signature.append(f"(result {spell(result, named)})")
    types = " ".join(f'(export "t{i}" (type $t{i}))' for i in range(len(named)))
    escaped = "".join(f"\\{byte:02x}" for byte in data)
    return wat(f"""(component
      (core module $m
        (memory (export "memory") 64)
        (data (i32.const {DATA_AT}) "{escaped}")
        (func (export "allocate") (param i32 i32 i32 i32) (result i32)
          (if (i32.lt_u (local.get 3) (local.get 1)) (then (return (local.get 0))))
          (i32.shl (memory.grow (i32.add (i32.shr_u (local.get 3) (i32.const 16)) (i32.const 1)))
                   (i32.const 16)))
        (func (export "{core_name}") (param {"i32 " * words}) (result i32)
          {" ".join(code)} (i32.const {RESULT_AT})))
      (core instance $i (instantiate $m))
      {" ".join(named)}
      (func $f {" ".join(signature)} (canon lift (core func $i "{core_name}")
        (memory (core memory $i "memory")) (realloc (core func $i "allocate"))))
      (instance $api {types} (export "{function}" (func $f)))
      (export "{interface}" (instance $api)))""")
