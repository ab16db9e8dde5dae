"""Running a program under another that watches or bounds it."""

import copy
import os
import re

import pytest

from harness import BUILD

CACHE = (BUILD / "CMakeCache.txt").read_text()
IS_RELEASE = "CMAKE_BUILD_TYPE:STRING=Release\n" in CACHE and "GTPACK_SANITIZE:STRING=\n" in CACHE
release_only = pytest.mark.skipif(not IS_RELEASE, reason="needs Release, with no sanitizer")
MIB = 1 << 20


def under(program, tool, *arguments):
    """The same program, started through `tool`."""
    wrapped = copy.copy(program)
    wrapped.path = tool
    return lambda *args, **settings: wrapped(*arguments, program.path, *args, **settings)


def peak_memory(program, *args, **settings):
    """Runs the program, and returns the most bytes that it had resident."""
    result = under(program, "time", "--format=peak %M")(*args, **settings)
    return int(re.findall(r"peak (\d+)", result.stderr)[-1]) * 1024


def capped(program):
    """With 256 MiB of address space, and seconds of processor time, which load does not eat."""
    return under(program, "prlimit", f"--as={256 * MIB}", "--cpu=5")


def sparse(path, size):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    os.truncate(path, size)
    return path
