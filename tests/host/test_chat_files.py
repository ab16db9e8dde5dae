"""The files that the host serves although no pack has them at that path."""

import json
import shutil

import pytest

from chat_provider import make_bundle, write_provider
from harness import ROOT, write_files
from hosts import Host
from serving import Server

BASE, WEB = "/v1/web/webchat/demo", "assets/webchat-gui"
WAYS = [{"id": "github", "enabled": False}, {"id": "guest", "enabled": True}]
TEMPLATE = {"tenant_id": "default", "webchat": {"locale": "en"}, "auth": {"providers": WAYS}}


@pytest.fixture
def start(bundle, tmp_path):
    def started(template=TEMPLATE, **more):
        app = shutil.copytree(ROOT / "examples/hello", tmp_path / "hello")
        names = ["fr.json", "de.json", "glossary.json", "old/it.json", "notes.txt"]
        write_files(app / "assets/i18n", dict.fromkeys(names, "{}"))
        files = {
            f"{WEB}/config/tenants/default.json": json.dumps(template).encode(),
            f"{WEB}/i18n/es.json": b"{}",
            f"{WEB}/js/app.js": b"script",
        }
        provider = write_provider(tmp_path / "messaging-webchat.gtpack", files=files)
        made = make_bundle(tmp_path, app, ["demo"], providers=[provider], **more)
        return Host(bundle, made)

    return started


def is_the_page(reply):
    return reply.status == 200 and reply.body.startswith(b"<!doctype html>")


def test_the_tenants_configuration_and_the_apps_locales(start):
    settings = {"skin": "dark", "oauth_enable_github": True, "jwt_signing_key": "k", "other": "x"}
    with start(settings=settings) as host:
        assert host.ask("GET", f"{BASE}/config/tenants/demo.json").json == {
            "tenant_id": "demo",
            "skin": "dark",
            "webchat": {
                "locale": "en",
                "directline": {"token_url": "/v1/messaging/webchat/demo/token"},
            },
            "auth": {"providers": [way | {"enabled": True} for way in WAYS]},
        }
        assert host.ask("GET", f"{BASE}/config/tenants/default.json").json == TEMPLATE
        assert is_the_page(host.ask("GET", f"{BASE}/config/tenants/other.json"))
        assert host.ask("GET", f"{BASE}/i18n/_manifest.json").json == ["de", "fr"]


def test_a_file_of_the_bundle_hides_the_one_that_is_made(start):
    with start(files={f"{WEB}/config/tenants/demo.json": "[1]"}) as host:
        assert host.ask("GET", f"{BASE}/config/tenants/demo.json").body == b"[1]"


def test_a_bad_template_costs_a_warning_and_one_file(start):
    with start(template=[]) as host:
        assert is_the_page(host.ask("GET", f"{BASE}/config/tenants/demo.json"))
    assert "default.json" in host.log and "not a JSON object" in host.log


def test_leading_folders_are_dropped_by_the_host_but_not_by_serve(start, pack, tmp_path):
    with start() as host:
        assert host.ask("GET", f"{BASE}/a/b/js/app.js").body == b"script"
        for path in ["a/app.js", "a/js/app.js/", "a/" * 17 + "js/app.js", "a/setup.yaml"]:
            assert is_the_page(host.ask("GET", f"{BASE}/{path}")), path
    with Server(pack, tmp_path / "chat/dist/chat.gtbundle", "--tenant", "demo") as plain:
        assert is_the_page(plain.get(f"{BASE}/a/b/js/app.js"))
