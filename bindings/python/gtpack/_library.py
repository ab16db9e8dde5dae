"""Loads the C libraries that were installed with this module, and reads their text."""

import importlib
import os
from pathlib import Path
from typing import Any, TypeAlias

# A pointer, struct or function of cffi's, whose type only the C headers know.
C: TypeAlias = Any
StrPath: TypeAlias = str | os.PathLike[str]

ffi: C = importlib.import_module("gtpack._declarations").ffi


def _load() -> C:
    """Opens the runtime, through which the functions of libgtpack are found too."""
    package = Path(__file__).resolve().parent
    # pip puts lib/ beside the package for --target, and otherwise above pythonX.Y/site-packages/.
    for folder in (package.parent / "lib", *(above / "lib" for above in package.parents[3:4])):
        path = folder / "libgtpack-runtime.so.0"
        if path.exists():
            # The library has threads of its own, so it must stay loaded while Python shuts down.
            return ffi.dlopen(str(path), os.RTLD_NOW | os.RTLD_NODELETE)
    raise ImportError(f"libgtpack-runtime.so.0 was not installed with {package}")


lib: C = _load()


def text(pointer: C) -> str:
    """Bytes that are not UTF-8 are kept as Python keeps those of a file's name."""
    content: bytes = ffi.string(pointer)
    return content.decode(errors="surrogateescape")


def optional_text(pointer: C) -> str | None:
    return text(pointer) if pointer else None


def copy_bytes(pointer: C, size: int) -> bytes:
    return bytes(ffi.buffer(pointer, size)) if size else b""
