"""A node that calls the host's imports with fixed arguments, and shows a part of the last answer.

Types are written as in components.py.
"""

import re
import struct
from dataclasses import dataclass

from components import is_span, locate, parts, spell, wat

ANSWER_AT, DIGIT_AT, DATA_AT = 64, 32, 1024


@dataclass
class Import:
    interface: str
    function: str
    parameters: list
    result: object = None

    def __call__(self, *arguments):
        """Arguments are flattened: a number, text, or a list of texts or of pairs of texts."""
        return self, arguments

    def declaration(self, named):
        signature = [f'(param "p{i}" {spell(p, named)})' for i, p in enumerate(self.parameters)]
        signature += [f"(result {spell(self.result, named)})"] if self.result else []
        return f'(export "{self.function}" (func {" ".join(signature)}))'


def instance(interface, imports):
    named = []
    functions = [each.declaration(named) for each in imports if each.interface == interface]
    exported = r'(type $d\1 \2) (export "t\1" (type $t\1 (eq $d\1)))'
    types = [re.sub(r"\(type \$t(\d+) (.*)\)", exported, each) for each in named]
    return f'(import "{interface}" (instance $"{interface}" {" ".join(types + functions)}))'


def place(data, argument):
    """Adds text or a list to `data`, and returns the argument's words."""
    if isinstance(argument, int):
        return [argument]
    if isinstance(argument, str):
        content, count = argument.encode(), len(argument.encode())
    else:
        texts = [t for item in argument for t in (item if isinstance(item, tuple) else [item])]
        content = b"".join(struct.pack("<II", *place(data, text)) for text in texts)
        count = len(argument)
    data += bytes(-len(data) % 4) + content
    return [DATA_AT + len(data) - len(content), count]


def showing(kind, path):
    """Code that outputs the text or digit at `path` of the answer, if the answer has that part."""
    if kind is None:
        return "(call $show (i32.const 40) (i32.const 4))"
    at, cases = locate(kind, path)
    for name in filter(None, path.split(".")):
        kind = parts(kind)[name]
    code = [
        f"(if (i32.ne (i32.load8_u (i32.const {ANSWER_AT + offset})) (i32.const {case}))"
        " (then (return (call $show (i32.const 44) (i32.const 6)))))"
        for offset, case in cases
    ]
    start = f"(i32.const {ANSWER_AT + at})"
    if is_span(kind):
        return " ".join([*code, f"(call $show (i32.load {start}) (i32.load offset=4 {start}))"])
    digit = f"(i32.store8 (i32.const {DIGIT_AT}) (i32.add (i32.load8_u {start}) (i32.const 48)))"
    return " ".join([*code, digit, f"(call $show (i32.const {DIGIT_AT}) (i32.const 1))"])


def importer(*calls, show="", until_true=False):
    """Its output is "done" after a function without a result, and "absent" for a missing part."""
    imports = list({id(each): each for each, _ in calls}.values())
    data, code, core_imports = bytearray(), [], {}
    for each, arguments in calls:
        words = [word for argument in arguments for word in place(data, argument)]
        direct = {"bool": "i32", "u64": "i64"}.get(str(each.result))
        words += [ANSWER_AT] if each.result and not direct else []
        word, n = "i64" if each.parameters == ["u64"] else "i32", imports.index(each)
        core_imports[n] = (
            f'(import "host" "f{n}" (func $f{n} (param {f"{word} " * len(words)})'
            f" (result {direct or ''})))"
        )
        call = f"(call $f{n} {' '.join(f'({word}.const {w})' for w in words)})"
        code.append(f"({direct}.store (i32.const {ANSWER_AT}) {call})" if direct else call)
    if until_true:
        again = f"(br_if $again (i32.eqz (i32.load8_u (i32.const {ANSWER_AT}))))"
        code[-1] = f"(loop $again {code[-1]} {again})"
    interfaces = dict.fromkeys(each.interface for each in imports)
    lowered = [
        f'(core func $f{n} (canon lower (func $"{each.interface}" "{each.function}")'
        " (memory $m) (realloc $a)))"
        for n, each in enumerate(imports)
    ]
    given = [f'(export "f{n}" (func $f{n}))' for n in core_imports]
    escaped = "".join(f"\\{byte:02x}" for byte in data)
    return wat(f"""(component
      {" ".join(instance(interface, imports) for interface in interfaces)}
      (core module $heap
        (memory (export "memory") 8)
        (func (export "allocate") (param i32 i32 i32 i32) (result i32)
          (i32.shl (memory.grow (i32.const 1)) (i32.const 16))))
      (core instance $heap (instantiate $heap))
      (alias core export $heap "memory" (core memory $m))
      (alias core export $heap "allocate" (core func $a))
      {" ".join(lowered)}
      (core module $main
        (import "host" "memory" (memory 1))
        {" ".join(core_imports.values())}
        (data (i32.const 40) "doneabsent") (data (i32.const {DATA_AT}) "{escaped}")
        (func $show (param i32 i32) (result i32)
          (i32.store (i32.const 4) (local.get 0)) (i32.store (i32.const 8) (local.get 1))
          (i32.const 0))
        (func (export "invoke") (param i32 i32 i32 i32 i32 i32) (result i32)
          {" ".join(code)} {showing(calls[-1][0].result, show)}))
      (core instance $main (instantiate $main
        (with "host" (instance (export "memory" (memory $m)) {" ".join(given)}))))
      (type $ctx (record (field "flow-id" string)))
      (type $result (variant (case "ok" string) (case "err" string)))
      (func $invoke (param "ctx" $ctx) (param "op" string) (param "input" string) (result $result)
        (canon lift (core func $main "invoke") (memory $m) (realloc $a)))
      (instance $node (export "exec-ctx" (type $ctx)) (export "invoke-result" (type $result))
        (export "invoke" (func $invoke)))
      (export "greentic:component/node@0.5.0" (instance $node)))""")
