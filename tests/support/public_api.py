"""What programs in C rely on, as lines of text: prototypes, layouts, constants and symbols."""

import copy
import re
import subprocess

from pycparser import c_ast, c_generator, c_parser

from harness import BUILD, ROOT, write_files

INCLUDES = "".join(f"#include <gtpack/{h.name}>\n" for h in sorted(ROOT.glob("include/gtpack/*")))
# pycparser cannot read the system's headers, and needs only to know which names are types.
STAND_INS = {
    "stdbool.h": "#pragma once\ntypedef int bool;",
    "stddef.h": "#pragma once\ntypedef int size_t;",
    "stdint.h": "#pragma once\n"
    + "".join(f"typedef int int{bits}_t, uint{bits}_t;" for bits in (8, 16, 32, 64)),
}


def output_of(*args, stdin=None):
    return subprocess.check_output(args, input=stdin, text=True)


def compiler(*flags, source):
    return output_of("cc", f"-I{ROOT}/include", *flags, "-xc", "-", stdin=source)


def nodes_under(node):
    yield node
    for child in node:
        yield from nodes_under(child)


def spelling(kind):
    """A type without the names of its parameters, which may change."""
    kind = copy.deepcopy(kind)
    for node in nodes_under(kind):
        if isinstance(node, c_ast.TypeDecl):
            node.declname = None
    return c_generator.CGenerator().visit(c_ast.Typename(None, [], None, kind))


def has_fixed_size(struct, uses):
    """Whether callers hold it themselves or step through an array of it, with no size to say."""
    held = rf"[(,] ?{struct.name} ?\*?[,)]|const {struct.name} \*(, |; )size_t"
    return struct.decls[0].name != "size" and re.search(held, uses)


def measures(tree):
    """Pairs of a line's text, and the C expression whose value ends it."""
    structs = [n for n in nodes_under(tree) if isinstance(n, c_ast.Struct) and n.decls]
    uses = [spelling(n.type) for n in tree.ext if isinstance(n.type, c_ast.FuncDecl)]
    uses += ["; ".join(spelling(field.type) for field in struct.decls) for struct in structs]
    for struct in structs:
        if has_fixed_size(struct, "\n".join(uses)):
            yield f"{struct.name} has size", f"sizeof({struct.name})"
        for field in struct.decls:
            text = f"{struct.name}.{field.name}: {spelling(field.type)} at"
            yield text, f"offsetof({struct.name}, {field.name})"
    names = [node.name for node in nodes_under(tree) if isinstance(node, c_ast.Enumerator)]
    names += re.findall(r"#define (GT_\w+) [\d(]", compiler("-E", "-dM", source=INCLUDES))
    yield from ((f"{name} =", name) for name in names)


def parsed_headers(folder):
    write_files(folder, STAND_INS)
    return c_parser.CParser().parse(compiler("-E", "-nostdinc", f"-I{folder}", source=INCLUDES))


def sized_structs(folder):
    structs = [n for n in nodes_under(parsed_headers(folder)) if isinstance(n, c_ast.Struct)]
    return [struct for struct in structs if struct.decls and struct.decls[0].name == "size"]


def declarations(folder):
    tree = parsed_headers(folder)
    for node in tree.ext:
        if isinstance(node.type, c_ast.FuncDecl | c_ast.PtrDecl):
            yield f"{node.name}: {spelling(node.type)}"
    prints = "".join(f'printf("{text} %lld\\n", (long long){of});' for text, of in measures(tree))
    source = f"#include <stdio.h>\n{INCLUDES}int main(void) {{ {prints} }}"
    compiler("-o", folder / "measure", source=source)
    yield from output_of(folder / "measure").splitlines()


def symbols():
    for name in ("libgtpack.so.0", "libgtpack-runtime.so.0"):
        listing = output_of("nm", "--dynamic", "--defined-only", BUILD / "lib" / name)
        for symbol in re.findall(r" [A-Z] (\S+@@GTPACK_\d\S*)", listing):
            yield f"{name} {symbol}"
