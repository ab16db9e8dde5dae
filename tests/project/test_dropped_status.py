"""A dropped gt_status warns in our own build, and never in a caller's."""

import json
import shutil
import subprocess

import pytest

from harness import BUILD, ROOT


def our_definitions():
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    command = next(c["command"] for c in commands if c["file"].endswith("src/base/arena.c"))
    return [word for word in command.split() if word.startswith("-D") and "=" not in word]


def warnings_of(compiler, statement, flags):
    source = f"#include <gtpack/core.h>\ngt_status f(void);\nvoid g(void) {{ {statement} }}\n"
    command = [
        compiler,
        f"-I{ROOT}/include",
        "-Wall",
        "-Wextra",
        *flags,
        "-fsyntax-only",
        "-xc",
        "-",
    ]
    return subprocess.run(command, input=source, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize("compiler", [name for name in ("cc", "clang") if shutil.which(name)])
def test_only_our_build_warns(compiler):
    assert "-Wunused-result" in warnings_of(compiler, "f();", our_definitions())
    assert not warnings_of(compiler, "(void)f();", our_definitions())
    assert not warnings_of(compiler, "f();", ["-std=c99", "-pedantic"])
