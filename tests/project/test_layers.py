"""The layer check, on one include at a time."""

import subprocess
import sys

import pytest

from harness import ROOT, write_files


@pytest.mark.parametrize(
    "source, header, allowed",
    [
        ("src/pack/a.c", '"base/error.h"', True),
        ("src/pack/a.c", "<gtpack/pack.h>", True),
        ("src/cli/pack/a.c", '"cli/cli.h"', True),
        ("src/base/a.c", '"trust/trust.h"', False),
        ("src/value/a.c", '"crypto/hash.h"', False),
        ("src/value/a.c", '"value/../pack/trust.h"', False),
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
