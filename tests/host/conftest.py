"""Fixtures for the tests that start a host."""

import functools

import pytest

from chat_app import chat_bundle
from hosts import Host

ALLOWED = "_ = forbidden\napp = public\n"


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """A bundle of the test app for the tenants `default` and `acme`. `banned` is forbidden."""
    tenants = {"default": ALLOWED, "acme": ALLOWED, "banned": "_ = forbidden\n"}
    teams = {
        "tenants/acme/teams/ops/team.gmap": "",
        "tenants/acme/teams/out/team.gmap": "app = forbidden\n",
    }
    return chat_bundle(tmp_path_factory.mktemp("shop"), tenants, files=teams)


@pytest.fixture
def start(bundle, compiled_cache):
    """Starts a host: `with start(path, *flags) as host:`."""
    bundle.environment = bundle.environment | compiled_cache
    return functools.partial(Host, bundle)


@pytest.fixture
def host(start, shop):
    with start(shop) as started:
        yield started
