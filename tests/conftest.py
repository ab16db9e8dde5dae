"""Fixtures that run the built programs as a user would, cut off from the real home folder."""

import os
import re
import shutil
import signal
from contextlib import closing

import pytest

from browser import chromium, page  # noqa: F401 (they are fixtures)
from harness import CASES, Program
from servers import Registry, Server

# A background job ignores SIGINT, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# The trust policy of this machine must not judge the packs of the tests.
os.environ["GTPACK_POLICY"] = "none"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where GTPACK_EXPECTED_SKIPS is set, a skip whose reason does not match it is a failure."""
    report = yield
    expected = os.environ.get("GTPACK_EXPECTED_SKIPS")
    if report.skipped and expected and not re.search(expected, report.longrepr[2]):
        report.outcome = "failed"
        report.longrepr = f"A skip that was not expected. {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def compiled_cache(tmp_path_factory):
    """The environment of tests that share compiled code, which takes minutes to make for the real
    packs. GTPACK_REAL_CACHE may name a folder that keeps it between runs."""
    kept = os.environ.get("GTPACK_REAL_CACHE")
    return {"XDG_CACHE_HOME": kept or str(tmp_path_factory.mktemp("compiled"))}


@pytest.fixture
def environment(tmp_path_factory):
    """The whole environment of a program under test. Its home is outside tmp_path."""
    home = tmp_path_factory.mktemp("home")
    return {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "XDG_CACHE_HOME": str(home / ".cache"),
        "LC_ALL": "C.UTF-8",
        "GTPACK_POLICY": "none",
        # A sanitizer's default exit code is 1, which would pass for an ordinary failure.
        "ASAN_OPTIONS": "exitcode=99",
        "TSAN_OPTIONS": "exitcode=99 " + os.environ.get("TSAN_OPTIONS", ""),
        "UBSAN_OPTIONS": "exitcode=99:print_stacktrace=1",
    }


@pytest.fixture
def pack(tmp_path, environment):
    """Runs greentic-pack in tmp_path: pack(*args, cwd=, env=, code=0)."""
    return Program("greentic-pack", tmp_path, environment)


@pytest.fixture
def bundle(tmp_path, environment):
    """Runs greentic-bundle in tmp_path: bundle(*args, cwd=, env=, code=0)."""
    return Program("greentic-bundle", tmp_path, environment)


@pytest.fixture
def copy_case(tmp_path):
    """Copies a folder under tests/cases/ into tmp_path, and returns the copy."""

    def copy(name):
        source = CASES / name
        return shutil.copytree(source, tmp_path / source.name, symlinks=True)

    return copy


@pytest.fixture(scope="session")
def registry(tmp_path_factory):
    """An open registry without TLS. Tests share it, so each uses repositories of its own."""
    with closing(Registry(tmp_path_factory.mktemp("registry"))) as started:
        yield started


@pytest.fixture(scope="session")
def secure_registry(tmp_path_factory):
    """The same with TLS and a password: pass its `env` to a program."""
    with closing(Registry(tmp_path_factory.mktemp("registry"), secure=True)) as started:
        yield started


@pytest.fixture
def server():
    """A server to script: a store, a token service, a registry with faults."""
    with closing(Server()) as started:
        yield started


@pytest.fixture
def other_server():
    """A second one, at another origin."""
    with closing(Server()) as started:
        yield started
