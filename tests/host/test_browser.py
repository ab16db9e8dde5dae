"""A person chats with a hosted bundle in Chromium."""

import json

import pytest
from playwright.sync_api import expect

import real
from browser import widget
from chat_provider import make_bundle
from hosts import Host
from running import flow, node, zip_source

WIDGET_ADDRESS = "https://cdn.botframework.com/botframework-webchat/latest/webchat.js"


@pytest.fixture(autouse=True)
def local_widget(page):
    page.route(WIDGET_ADDRESS, lambda route: route.fulfill(path=widget()))


def card(title, *inputs, **buttons):
    """Each button leads to the card that it names."""
    actions = [
        {"type": "Action.Submit", "title": label, "data": {"routeToCardId": target}}
        for label, target in buttons.items()
    ]
    body = [{"type": "TextBlock", "text": title}, *inputs]
    return {"type": "AdaptiveCard", "version": "1.3", "body": body, "actions": actions}


def app_source():
    welcome = {"renderedCard": card("Welcome aboard", Begin="form")}
    form = card(
        "Who are you?", {"type": "Input.Text", "id": "name", "label": "Name"}, Submit="thanks"
    )
    main = flow("main", {"greet": node("emit.response", welcome)})
    return zip_source([main], "") | {
        "flows/main.ygtc": json.dumps(main),
        "assets/cards/form.json": json.dumps(form),
        "assets/cards/thanks.json": json.dumps(card("Thank you, ${name}")),
    }


def say(page, text):
    box = page.locator("[data-id=webchat-sendbox-input]")
    box.fill(text)
    box.press("Enter")


def expect_card(page, text):
    """Waits for the one card that shows this text, and returns it."""
    shown = page.locator(".ac-adaptiveCard", has_text=text)
    expect(shown).to_be_visible()
    return shown


def press(shown, label):
    shown.get_by_role("button", name=label).click()


def test_a_conversation_through_our_own_provider(bundle, tmp_path, page):
    with Host(bundle, make_bundle(tmp_path, app_source(), ["demo"])) as host:
        page.goto(f"{host.origin}/v1/web/webchat/demo")
        say(page, "hello")
        press(expect_card(page, "Welcome aboard"), "Begin")
        form = expect_card(page, "Who are you?")
        form.get_by_label("Name").fill("Zoë")
        press(form, "Submit")
        expect_card(page, "Thank you, Zoë")
        page.screenshot(path=tmp_path / "chat.png")
        expect(page.locator(".ac-adaptiveCard")).to_have_count(3)
        expect(page.get_by_text("webchat universal payload")).to_have_count(0)
    assert page.blocked == page.failures == []


@real.needs("greentic-messaging-providers")
@real.needs("greentic-demo")
def test_onboarding_on_the_real_page(bundle, tmp_path, page, compiled_cache):
    provider = real.FOLDER / "greentic-messaging-providers/dist/packs/messaging-webchat-gui.gtpack"
    app = real.FOLDER / "greentic-demo/demos/hr-onboarding.gtpack"
    made = make_bundle(tmp_path, app, ["demo"], providers=[provider])
    with Host(bundle, made, env=compiled_cache) as host:
        page.goto(f"{host.origin}/v1/web/webchat/demo")
        page.get_by_role("button", name="Demo Login").click()
        expect(page.locator(".ac-adaptiveCard")).to_have_count(1)
        say(page, "hello")
        press(expect_card(page, "Start Onboarding"), "Start Onboarding")
        form = expect_card(page, "New Employee Registration")
        press(form, "Confirm Registration")
        expect_card(page, "Onboarding Checklist")
        page.screenshot(path=tmp_path / "chat.png", full_page=True)
        # The page shows a menu card of its own before ours.
        expect(page.locator(".ac-adaptiveCard")).to_have_count(4)
        expect(page.get_by_text("webchat universal payload")).to_have_count(0)
    assert page.failures == []
