"""The Python module, as `make python` leaves it in the build folder."""

import subprocess
import sys

import pytest

from harness import BUILD, SANITIZED

if SANITIZED:
    pytest.skip("Python cannot load a sanitized library", allow_module_level=True)
sys.path.insert(0, str(BUILD / "python"))
import gtpack  # noqa: E402, F401


def run_script(script, folder, environment):
    """Runs Python in a process of its own, where freed memory is overwritten at once."""
    settings = {"PYTHONPATH": str(BUILD / "python"), "MALLOC_PERTURB_": "165"}
    done = subprocess.run(
        [sys.executable, "-X", "dev", "-c", script],
        cwd=folder,
        env=environment | settings,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout
