"""A real browser loads the example site. CHROMIUM names one that is not on PATH."""

import os
import shutil
import subprocess

import pytest

from harness import ROOT
from serving import Server

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--virtual-time-budget=60000",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),  # it will not start as root otherwise
]


@pytest.mark.parametrize("link, title", [("", "Welcome"), ("/guide/deep-links", "Deep links")])
def test_chromium_shows_the_page(pack, tmp_path, environment, link, title):
    browser = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert browser, "install chromium, or set CHROMIUM"
    shutil.copytree(ROOT / "examples/site", tmp_path / "site")
    pack("build", "site", "--output", "site.gtpack")
    with Server(pack, tmp_path / "site.gtpack") as server:
        url = f"{server.origin}/v1/web/site/acme{link}"
        page = subprocess.run(
            [browser, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", url],
            env=environment,
            capture_output=True,
            text=True,
            check=True,
            timeout=300,
        ).stdout
    # Only the module writes these, and only a right media type lets it run.
    assert f"<h1>{title}</h1>" in page and "<footer>Tenant: acme</footer>" in page
