"""The layer check, on one include at a time and on compiled files."""

import subprocess
import sys

import pytest

from harness import BUILD, ROOT, write_files


@pytest.mark.parametrize(
    "source, header, allowed",
    [
        ("src/pack/read/a.c", '"base/error.h"', True),
        ("src/pack/read/a.c", "<gtpack/pack.h>", True),
        ("src/cli/pack/a.c", '"cli/cli.h"', True),
        ("src/base/a.c", '"trust/trust.h"', False),
        ("src/value/a.c", '"crypto/hash.h"', False),
        ("src/value/a.c", '"value/../pack/trust.h"', False),
        ("src/pack/read/a.c", '"pack/write/write.h"', False),
        ("src/workspace/a.c", '"source/source.h"', False),
        ("src/nowhere/a.c", '"base/error.h"', False),
        ("src/cli/a.c", '"base/error.h"', False),
        ("src/cli/a.c", "<base/error.h>", False),
        ("include/gtpack/a.h", '"base/error.h"', False),
    ],
)
def test_include(tmp_path, source, header, allowed):
    write_files(tmp_path, {source: f"\n#include {header}\n"})
    command = [sys.executable, ROOT / "tools/check_layers.py", source]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == (0 if allowed else 1)
    assert done.stderr.startswith(f"{source}:2: ") != allowed


def check_objects(root, build):
    command = [sys.executable, ROOT / "tools/check_layers.py", "--objects", build]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


@pytest.mark.parametrize(
    "calls, fault",
    [
        ({"value/a": "b", "base/b": "b"}, ""),
        ({"base/a": "b", "value/b": "b"}, "src/value is not below src/base"),
        ({"base/a": "b", "base/b": "c", "base/c": "a"}, "leads back here"),
    ],
)
def test_what_compiled_files_call(tmp_path, calls, fault):
    for path, callee in calls.items():
        text = f"void {callee}(void); void {path[-1]}(void) {{ {callee}(); }}"
        write_files(tmp_path, {f"src/{path}.c": text, f"CMakeFiles/t/src/{path}.c.o": ""})
        command = ["cc", "-w", "-c", f"src/{path}.c", "-o", f"CMakeFiles/t/src/{path}.c.o"]
        subprocess.run(command, cwd=tmp_path, check=True)
    done = check_objects(tmp_path, ".")
    assert done.returncode == bool(fault)
    assert fault in done.stderr


def test_our_own_files_form_no_circle():
    done = check_objects(ROOT, BUILD)
    assert (done.returncode, done.stderr) == (0, "")
