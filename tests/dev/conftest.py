"""Fixtures for the tests of `dev`."""

import functools
import shutil

import pytest

from developing import Dev
from harness import ROOT


@pytest.fixture
def cafe(tmp_path):
    """A copy of the example that has a card and a wait, without its test."""
    without_tests = shutil.ignore_patterns("tests")
    return shutil.copytree(ROOT / "examples/cafe", tmp_path / "cafe", ignore=without_tests)


@pytest.fixture
def develop(pack, compiled_cache):
    """`with develop(source, *flags) as dev:`"""
    pack.environment = pack.environment | compiled_cache
    return functools.partial(Dev, pack)
