"""`run`: buttons that name a node or a card, and cards in other languages."""

import json

import pytest

from running import Flows, node, say

FORM = {
    "body": [{"text": "{{i18n:hi}} ${name}, {{i18n:lost}} ${unknown}${prefill_age}"}],
    "actions": [
        {"type": "Action.Submit", "title": "Next", "data": {"step": "2"}},
        {"type": "Action.Submit", "data": "plain"},
    ],
}
ASSETS = {
    "assets/cards/form.json": json.dumps(FORM),
    "assets/cards/details.json": "{}",
    "assets/private.json": '{"hi": "hidden"}',
    "assets/i18n/en.json": '{"hi": "Hello", "next": "Next"}',
    "assets/i18n/de.json": '{"hi": "Hallo", "next": "Weiter"}',
}
NODES = {"menu": say("menu"), "details": say("{{in.metadata}}")}


@pytest.mark.parametrize("key", ["routeToCardId", "toCardId", "nextCardId"])
def test_a_button_starts_the_flow_at_its_node(pack, key):
    flows = Flows(pack, NODES, files=ASSETS)
    message = {"metadata": {key: "details", "order": "7"}}
    assert flows(message) == [{"order": "7"}]
    assert flows(message, "--node", "menu") == ["menu"]
    assert flows({"input": message}) != ["menu"]
    for unknown in "nowhere", "../private":
        assert flows({"metadata": {key: unknown}}) == ["menu"]


def test_a_button_gets_its_card_filled_in(pack):
    flows = Flows(pack, NODES, files=ASSETS)
    name = '"${step}" {{i18n:hi}}'
    metadata = {"nextCardId": "form", "name": name, "step": "1", "action_id": "go"}
    for locale, hello, title in [
        ("de", "Hallo", "Weiter"),
        ("fr", "Hello", "Next"),
        ("../private", "Hello", "Next"),
    ]:
        assert flows({"metadata": metadata | {"locale": locale}})["renderedCard"] == {
            "body": [{"text": f"{hello} {name}, lost ${{unknown}}"}],
            "actions": [
                {"type": "Action.Submit", "title": title, "data": {"step": "2", "name": name}},
                FORM["actions"][1],
            ],
        }


def test_the_cards_of_a_flow_are_translated_and_nothing_else(pack):
    def replies(text):
        card = {"body": [{"text": text}, {"text": "Next time"}]}
        return [{"type": "adaptive_card", "card": card}, {"renderedCard": card}, {"text": "Next"}]

    flows = Flows(pack, {"a": node("emit.response", {"messages": replies("Next")})}, files=ASSETS)
    assert flows({"metadata": {"locale": "de"}}) == [{"messages": replies("Weiter")}]
    assert flows({"metadata": {"locale": "en"}}) == [{"messages": replies("Next")}]


def test_a_run_that_waits_takes_a_button_without_its_target(pack):
    nodes = {"wait": node("session.wait", {}, "answer"), "answer": say({"got": "{{in.metadata}}"})}
    flows = Flows(pack, nodes | NODES)
    flows({}, "--state", "s")
    message = {"metadata": {"nextCardId": "details", "order": "7"}}
    assert flows(message, "--state", "s") == [{"got": {"order": "7"}}]
