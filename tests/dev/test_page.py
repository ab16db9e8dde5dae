"""The pages of `dev` and of `start --chat`, in Chromium."""

import json

import pytest

from hosts import Host
from running import flow, node, say

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def expect(page):
    """Playwright's assertions. It also checks that the page broke no rule and loaded nothing."""
    from playwright.sync_api import expect  # noqa: PLC0415 (it is slow to load)

    complaints = []
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    yield expect
    assert not page.blocked and not page.failures
    assert not [line for line in complaints if "Content Security Policy" in line]


def send(page, text):
    page.get_by_label("Message").fill(text)
    page.keyboard.press("Enter")


def order_tea(page, expect):
    page.get_by_label("Drink").select_option("tea")
    page.get_by_role("button", name="Order").press("Enter")
    expect(page.locator(".bubble.bot")).to_have_text("One tea, coming up.")


def test_the_authors_loop(develop, pack, cafe, page, expect):
    main = cafe / "flows/main.ygtc"
    good = main.read_text()
    with develop(cafe) as dev:
        page.goto(dev.origin)
        send(page, "hi")
        expect(page.locator(".node.waits .name")).to_have_text("wait")
        main.write_text(good.replace("to: goodbye", "to: godbye"))
        expect(page.locator(".findings li")).to_contain_text('no node is named "godbye"')
        order_tea(page, expect)
        expect(page.locator(".edge.taken")).to_have_count(2)
        page.locator("[data-node=choice]").press("Enter")
        expect(page.locator(".inspector")).to_contain_text('name: "drink"')

        main.write_text(good.replace("coming up", "at once"))
        expect(page.locator(".findings")).to_be_hidden()
        page.get_by_role("button", name="Replay").click()
        expect(page.locator(".bubble.bot")).to_have_text("One tea, at once.")
        page.get_by_role("button", name="Save as test").click()
        page.keyboard.press("Enter")
        expect(page.locator(".save-outcome")).to_contain_text("Saved tests/conversation.test.yaml")
    assert "1 passed" in pack("test", cafe).stdout


def test_text_stays_text_and_a_failure_shows_on_its_node(develop, cafe, page, expect):
    links = "[bad](javascript:alert(1)) [good](https://a.example) ![i](https://a.example/i.png)"
    script = {"type": "Action.OpenUrl", "title": MARKUP, "url": "javascript:alert(1)"}
    card = {
        "type": "AdaptiveCard",
        "version": "1.5",
        "backgroundImage": "https://a.example/back.png",
        "body": [
            {"type": "TextBlock", "text": f"{MARKUP} {links}"},
            {"type": "Image", "url": "https://a.example/i.png"},
            {"type": "Media", "sources": [{"url": "https://a.example/m.mp4"}]},
            {"type": "FactSet", "facts": [{"title": MARKUP, "value": MARKUP}]},
            {"type": "Input.Toggle", "id": "t", "title": MARKUP, "label": MARKUP},
            {
                "type": "RichTextBlock",
                "inlines": [{"type": "TextRun", "text": MARKUP, "selectAction": script}],
            },
        ],
        "actions": [script | {"iconUrl": "https://a.example/icon.png"}],
    }
    nodes = {
        "echo": say("{{in.input.text}}", "card"),
        "card": say({"renderedCard": card}, "wait"),
        "wait": node("session.wait", {}, "jump"),
        "jump": node("flow.goto", {"flow_id": "{{in.input.text}}"}),
    }
    (cafe / "flows/main.ygtc").write_text(json.dumps(flow("main", nodes, start="echo")))
    with develop(cafe) as dev:
        page.goto(dev.origin)
        send(page, f"{MARKUP} {links}")
        expect(page.locator(".bubble.bot")).to_contain_text(MARKUP)
        expect(page.locator(".card")).to_contain_text(MARKUP)
        send(page, MARKUP)
        expect(page.locator(".node.failed .name")).to_have_text("jump")
        expect(page.locator(".inspector .failure")).to_contain_text("flows/main.ygtc:1")
        expect(page.locator(".inspector .failure")).to_contain_text(MARKUP)
        assert page.locator("img:not([src^='data:']), video, iframe").count() == 0
        assert page.locator("a[href^='https:']").count() > 0
        assert page.locator("a[href^='javascript:']").count() == 0


def test_a_bundle_with_no_provider_has_a_chat(pack, bundle, cafe, page, expect):
    page.set_viewport_size({"width": 360, "height": 640})
    pack("build", cafe, "--output", "cafe.gtpack")
    bundle("init", "shop", "--execute")
    bundle("add", "app-pack", "../cafe.gtpack", "--root", "shop", "--execute")
    bundle("access", "allow", "cafe", "--root", "shop", "--execute")
    with Host(bundle, "shop", "--chat") as host:
        page.goto(f"{host.origin}/chat/default")
        page.get_by_role("button", name="Say hello").click()
        expect(page.locator(".card")).to_be_visible()
        page.reload()
        order_tea(page, expect)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_role("button", name="Start again").click()
        expect(page.locator(".turn")).to_have_count(0)
