"""Chromium, driven by Playwright and held to 127.0.0.1. CHROMIUM names one that is not on PATH."""

import functools
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import ROOT, SANITIZED

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
ELSEWHERE = re.compile(r"^https?://(?!127\.0\.0\.1[:/])")
PATIENCE_MILLIS = 120_000


def executable():
    found = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert found, "install chromium, or set CHROMIUM"
    return found


@functools.cache
def widget():
    """The path of botframework-webchat's script, which defines window.WebChat. Load it with a
    script tag, since it draws no cards as one of Playwright's init scripts."""
    command = [ROOT / "tools/download", "botframework-webchat"]
    return Path(subprocess.check_output(command, text=True).strip()) / "dist/webchat.js"


@pytest.fixture(scope="module")
def chromium():
    """It ends with its module, because Playwright's event loop rules out asyncio.run meanwhile."""
    if SANITIZED:
        pytest.skip("a browser is too slow for the runs that sanitize")
    from playwright.sync_api import expect, sync_playwright  # noqa: PLC0415 (it is slow to load)

    expect.set_options(timeout=PATIENCE_MILLIS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable(), args=FLAGS)


@pytest.fixture
def page(chromium):
    """A tab with a profile of its own. `page.blocked` lists the addresses that it was refused, and
    `page.failures` the exceptions that its scripts did not catch."""

    def block(route):
        tab.blocked.append(route.request.url)
        route.abort()

    with chromium.new_context(locale="en-US") as context:
        context.set_default_timeout(PATIENCE_MILLIS)
        context.route(ELSEWHERE, block)
        tab = context.new_page()
        tab.blocked, tab.failures = [], []
        tab.on("pageerror", lambda error: tab.failures.append(str(error)))
        yield tab
