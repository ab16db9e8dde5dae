"""CI names the skips that it expects, and fails on any other."""

import os
import shutil
import subprocess
import sys

import pytest

from harness import ROOT, write_files


@pytest.mark.parametrize(("expected", "code"), [("", 0), ("a moon|the sun", 0), ("the sun", 1)])
def test_a_skip_must_be_expected(tmp_path, expected, code):
    test = "import pytest\n@pytest.mark.skip('needs a moon')\ndef test_a(): pass\n"
    write_files(tmp_path, {"test_a.py": test})
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    settings = {"GTPACK_EXPECTED_SKIPS": expected, "PYTHONPATH": str(ROOT / "tests/support")}
    command = [sys.executable, "-m", "pytest", "-rs"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | settings, capture_output=True)
    assert done.returncode == code
    assert b"needs a moon" in done.stdout
