"""Writes the module gtpack._declarations, which tells cffi what the public headers declare.

Usage: declare.py OUTPUT
"""

import re
import sys
from pathlib import Path

import cffi

INCLUDE = Path(__file__).resolve().parents[2] / "include"
# What cffi cannot read: comments, the guards for C++, and macros.
NOT_PLAIN_C = re.compile(
    r"/\*.*?\*/|^#ifdef __cplusplus.*?#endif|^#(?!define GT_\w+ \d+$)[^\n]*|GT_API|GT_NODISCARD",
    re.M | re.S,
)


def declarations(header: str, seen: set[str]) -> str:
    """The plain C of a header, after that of the headers that it includes."""
    if header in seen:
        return ""
    seen.add(header)
    text = (INCLUDE / header).read_text()
    included = re.findall(r"^#include <(gtpack/.*)>", text, re.M)
    return "".join(declarations(name, seen) for name in included) + NOT_PLAIN_C.sub("", text)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    seen: set[str] = set()
    ffi = cffi.FFI()
    for header in ("build", "workspace", "run"):
        ffi.cdef(declarations(f"gtpack/{header}.h", seen))
    ffi.set_source("gtpack._declarations", None, compiler_verbose=False)
    ffi.emit_python_code(sys.argv[1])


if __name__ == "__main__":
    main()
