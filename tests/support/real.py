"""The public repositories that hold real packs. docs/building.md says how to get them."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("GTPACK_REAL") or os.devnull).resolve()
PACKS = sorted(FOLDER.rglob("*.gtpack")) if FOLDER.is_dir() else []


def needs(repository):
    """Skips a test unless this repository is checked out."""
    reason = f"GTPACK_REAL does not name a folder that holds {repository}"
    return pytest.mark.skipif(not (FOLDER / repository).is_dir(), reason=reason)
