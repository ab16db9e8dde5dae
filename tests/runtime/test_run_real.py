"""Flows of the public greentic-demo repository."""

import json

import pytest

import real
from running import trace_of

DEMO = real.FOLDER / "greentic-demo"
CHANGED = {"cards-demo", "quickstart", "helpdesk-itsm"}  # after their SBOM was written
APPS = "apps/quickstart-app/dist"
TITLE = "renderedCard/body/0/text"
FORM = {"metadata": {"routeToCardId": "employee_form_card"}}
ECHO = [{"messages": [{"text": "Echo: hello", "type": "text"}]}]

pytestmark = real.needs("greentic-demo")


@pytest.fixture
def run(pack, compiled_cache):
    """The result and the number of steps. The tests share their compiled code."""

    def run_flow(name, flow, given):
        path = DEMO / f"{name}.gtpack"
        flags = ["--flow", flow, "--input", json.dumps(given), "--trace"]
        flags += ["--no-verify"] * (path.stem in CHANGED)
        result = pack("run", path, *flags, env=compiled_cache)
        return result.json, len(trace_of(result))

    return run_flow


def at(value, pointer):
    for key in filter(None, pointer.split("/")):
        value = value[int(key) if isinstance(value, list) else key]
    return value


@pytest.mark.parametrize(
    ("name", "given", "steps", "wanted"),
    [
        ("hr-onboarding", {}, 1, {"renderedCard/actions/0/title": "Start Onboarding"}),
        ("hr-onboarding", FORM, 0, {TITLE: "New Employee Registration"}),
        ("cards-demo", {}, 3, {TITLE: "Card 1", "validationIssues": []}),
        ("quickstart", {}, 2, {"renderedCard/body/1/text": "What would you like to explore?"}),
        ("helpdesk-itsm", {}, 9, {TITLE: "Ticket Timeline & Status"}),
        ("telco-x", {"text": ""}, 2, {"0/messages/0/type": "adaptive_card"}),
    ],
)
def test_a_demo_renders_its_card(run, name, given, steps, wanted):
    result, taken = run(f"demos/{name}", "main", given)
    assert ({pointer: at(result, pointer) for pointer in wanted}, taken) == (wanted, steps)


def test_the_apps_answer_a_message(run):
    assert run(f"{APPS}/msg-event-app", "on_message", {"text": "hello"}) == (ECHO, 1)
    result, steps = run(f"{APPS}/quickstart-app", "on_message", {"text": "hello"})
    assert steps == 2 and at(result, "0/messages/0/text").startswith("Received: hello")
