"""`gui loveable-convert`: a GUI pack from a site, a project or a repository."""

import json
import subprocess

import pytest

from harness import write_files
from sources import entries

SITE = {
    "index.html": '<p data-greentic-worker = "acme.help">',
    "docs/index.html": '<p data-greentic-worker-slot="side" data-greentic-worker="faq">',
    "docs/login.html": "",
    "404.html": "",
    "styles.css": "",
}
BUILD = "--install-cmd", "echo installing", "--build-cmd", "mkdir dist && cp index.html dist"


@pytest.fixture
def convert(pack, tmp_path):
    write_files(tmp_path / "site", SITE)
    (tmp_path / "tmp").mkdir()

    def run(kind, *flags, code=0):
        line = "gui", "loveable-convert", "--id", "ui", "--version", "1.0.0", "--out", "ui.gtpack"
        scratch = {"TMPDIR": str(tmp_path / "tmp")}
        result = pack(*line, "--json", "--pack-kind", kind, *flags, code=code, env=scratch)
        assert not list((tmp_path / "tmp").iterdir())
        assert (tmp_path / "ui.gtpack").exists() == (code == 0)
        if code == 0:
            result.entries = entries(tmp_path / "ui.gtpack")
            result.manifest = json.loads(result.entries["gui/manifest.json"])
        return result

    return run


def test_a_feature_has_its_pages_and_workers_and_no_secret(convert, tmp_path):
    write_files(tmp_path, {"site/.env": "TOKEN=1", "outside": ""})
    (tmp_path / "site/link").symlink_to("../outside")
    made = convert("feature", "--assets-dir", "site")
    names = {"gui/manifest.json", *(f"gui/assets/{name}" for name in SITE)}
    assert {name for name in made.entries if "gui/" in name} == names | {
        f"assets/{name}" for name in names
    }
    assert (made.json["routes"], made.json["assets_copied"]) == (["/docs", "/docs/login", "/"], 5)
    assert [(w["id"], w["attach"]["selector"]) for w in made.manifest["digital_workers"]] == [
        ("faq", "#side"),
        ("help", '[data-greentic-worker="acme.help"]'),
    ]


def test_each_kind_finds_its_file(convert):
    site = "--assets-dir", "site"
    layout = convert("layout", *site).manifest["layout"]
    assert (layout["entrypoint_html"], layout["spa"]) == ("gui/assets/index.html", False)
    assert convert("auth", *site).manifest["routes"][0]["html"] == "gui/assets/docs/login.html"
    assert convert("skin", *site).manifest["skin"] == {"theme_css": "gui/assets/styles.css"}
    assert convert("telemetry", *site).manifest == {"kind": "gui-telemetry", "telemetry": {}}
    routes = "--route", "/a:index.html", "--routes", "/b:404.html, /c:index.html"
    assert convert("feature", *site, *routes).json["routes"] == ["/a", "/b", "/c"]


def test_a_repository_is_cloned_and_built(convert, tmp_path):
    for line in ("init -qb main", "add .", "-c user.name=a -c user.email=a@b commit -qm a"):
        subprocess.run(["git", *line.split()], cwd=tmp_path / "site", check=True)
    made = convert("layout", "--repo-url", f"file://{tmp_path}/site", *BUILD)
    assert made.manifest["layout"]["spa"] and "installing" in made.stderr


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ([], 2, "give one of"),
        (["--assets-dir", "none"], 2, "no such folder"),
        (["--assets-dir", "site", "--route", "/a:none.html"], 1, "the site lacks"),
        (["--assets-dir", "site", "--route", "index.html"], 1, "/PATH:PAGE"),
        (["--dir", "site", "--offline", *BUILD], 1, "offline"),
        (["--dir", "site", "--install-cmd", "exit 3"], 1, "exited with 3"),
        (["--dir", "site", "--install-cmd", ":", "--build-cmd", ":"], 1, "--build-dir"),
    ],
)
def test_what_is_refused(convert, flags, code, cause):
    assert cause in convert("feature", *flags, code=code).stderr
