"""Greentic's own Telegram provider, against a mock of Telegram's API."""

import json
import zipfile

import cbor2

import real
from chat_app import chat_bundle
from components import pack_of
from hosts import wait_for
from servers import Reply

pytestmark = real.needs("greentic-messaging-providers")
DIST = real.FOLDER / "greentic-messaging-providers/dist"
HOOK = "/v1/messaging/ingress/telegram/acme"
CHAT = {"chat": {"id": 42}, "from": {"id": 7}}


def telegram_pack(path):
    """The published pack's component predates `ingest_http`, so the newer one takes its place."""
    with zipfile.ZipFile(DIST / "packs/messaging-telegram.gtpack") as published:
        manifest = cbor2.loads(published.read("manifest.cbor"))
        files = {
            name: published.read(name)
            for name in published.namelist()
            if name.startswith("assets/")
        }
    component, kind = "messaging-provider-telegram", "greentic.provider-extension.v1"
    return pack_of(
        path,
        {component: (DIST / f"wasms/{component}.wasm").read_bytes()},
        files,
        pack_id="messaging-telegram",
        extensions={kind: manifest["extensions"][kind]},
    )


def test_telegram(start, tmp_path, server):
    server.on("/bot123:token/sendMessage", Reply(b'{"ok": true, "result": {"message_id": 1}}'))
    settings = {"public_base_url": "https://bot.example", "api_base_url": server.url}
    files = {
        ".providers/messaging-telegram/config.envelope.cbor": cbor2.dumps({"config": settings})
    }
    providers = [telegram_pack(tmp_path / "messaging-telegram.gtpack")]
    path = chat_bundle(tmp_path, ["acme"], providers=providers, files=files)
    flags = ["--allow-host", server.host, "--secret", "acme/TELEGRAM_BOT_TOKEN"]

    def answer_to(update):
        count = len(server.requests)
        assert host.ask("POST", HOOK, update).status == 200
        return json.loads(wait_for(lambda: server.requests[count:])[0].body)

    with start(path, *flags, env={"TELEGRAM_BOT_TOKEN": "123:token"}) as host:
        assert answer_to({"message": CHAT | {"text": "ask"}}) == {
            "chat_id": "42",
            "text": "Who are you?",
        }
        assert answer_to({"message": CHAT | {"text": "Ada"}})["text"] == "Hello Ada"
        card = answer_to({"message": CHAT | {"text": "card"}})
        assert "Welcome" in card["text"]
        assert card["reply_markup"]["inline_keyboard"][0][0]["text"] == "Go"
    assert "123:token" not in host.log and "failed" not in host.log
