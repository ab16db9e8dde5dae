"""An app for the host's tests. The text of a message chooses what it does."""

import json

from chat_provider import make_bundle
from components import probe
from running import flow, node, say, zip_source

CARD = {
    "type": "AdaptiveCard",
    "version": "1.3",
    "body": [{"type": "TextBlock", "text": "{{i18n:greeting}} ${name}"}],
    "actions": [{"type": "Action.Submit", "title": "Go", "data": {"go": "on"}}],
}
COMMANDS = ["ask", "fail", "loop", "quiet", "input", "twice", "count", "fetch", "secret", "card"]


def nodes(word):
    routes = [{"condition": f'response.text == "{each}"', "to": each} for each in COMMANDS]
    routes += [
        {"condition": "in.event.source.domain == events", "to": "note_event"},
        {"to": "echo"},
    ]
    argument = "{{entry.input.metadata.argument}}"
    return {
        "start": node("var.set", {"name": "turn", "value": 1}, routes),
        "echo": say({"text": word + " {{entry.input.text}}"}),
        "ask": say({"text": "Who are you?"}, "wait"),
        "wait": node("session.wait", {"reason": "name"}, f"{word}_greet"),
        f"{word}_greet": say({"text": "Hello {{entry.input.text}}"}),
        "fail": node("flow.goto", {"flow_id": argument}),
        "loop": node("probe.loop"),
        "quiet": node("var.set", {"name": "turn", "value": 2}),
        "input": say({"result": {"structured_content": "{{entry}}"}}),
        "twice": say({"text": "one"}, "again"),
        "again": say({"text": "two"}),
        "fetch": node("probe.get", argument, "fetched"),
        "fetched": say({"text": "fetched"}),
        "secret": node("probe.secret", argument, "reveal"),
        "reveal": say({"text": "it is {{prev}}"}),
        "card": say({"renderedCard": CARD | {"body": [{"type": "TextBlock", "text": "Welcome"}]}}),
        "note_event": node("state.set", {"key": "event", "value": "{{entry.event}}"}),
        "count": node("state.get", {"key": "event"}, "tell"),
        "tell": say({"result": {"structured_content": "{{prev}}"}}),
    }


def source(word="echo", head=""):
    main = flow("main", nodes(word), start="start")
    return zip_source([main], head) | {
        "flows/main.ygtc": json.dumps(main),
        "components/probe.wasm": probe(),
        "assets/cards/welcome.json": json.dumps(CARD),
        "assets/i18n/en.json": '{"greeting": "Welcome"}',
        "assets/i18n/de.json": '{"greeting": "Willkommen"}',
    }


def chat_bundle(folder, tenants=("default",), **more):
    return make_bundle(folder, source(), tenants, **more)
