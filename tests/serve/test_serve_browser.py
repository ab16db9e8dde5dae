"""A real browser loads the example site."""

import shutil

import pytest
from playwright.sync_api import expect

from harness import ROOT
from serving import Server


@pytest.mark.parametrize("link, title", [("", "Welcome"), ("/guide/deep-links", "Deep links")])
def test_chromium_shows_the_page(pack, tmp_path, page, link, title):
    shutil.copytree(ROOT / "examples/site", tmp_path / "site")
    pack("build", "site", "--output", "site.gtpack")
    with Server(pack, tmp_path / "site.gtpack") as server:
        page.goto(f"{server.origin}/v1/web/site/acme{link}")
        # Only the module writes these, and only a right media type lets it run.
        expect(page.locator("h1")).to_have_text(title)
        expect(page.locator("footer")).to_have_text("Tenant: acme")
    assert page.blocked == page.failures == []
