"""The manual says what is so: its tables hold, its C compiles, and its links lead somewhere.
test_manual_commands.py runs its commands."""

import re
import subprocess

import pytest

from harness import ROOT
from manual import DOCS, PAGES, blocks, prose


def migration_rows():
    """(program, command, flags, verdict) for each command in the tables of migrating.md."""
    for section in prose(DOCS / "migrating.md").split("\n## greentic-")[1:]:
        program, table = section.split("\n\n")[:2]
        for row in table.splitlines()[2:]:
            commands, flags, verdict = (cell.strip() for cell in row.split("|")[1:4])
            for command in re.findall(r"`(.*?)`", commands) or [""]:
                yield program, command.split(), re.findall(r"`(.*?)`", flags), verdict


def test_the_tables_for_migrating_hold(pack, bundle):
    rows = list(migration_rows())
    assert {verdict for *_, verdict in rows} <= {"same", "different", "ignored"}
    for name, command, flags, _ in rows:
        program = {"pack": pack, "bundle": bundle}[name]
        for flag in flags or [""]:
            program(*command, *flag.split(), "--help")


def test_the_c_examples_compile():
    examples = blocks((DOCS / "c-api.md").read_text(), "c")
    assert examples
    for example in examples:
        command = ["cc", "-std=c17", "-Wall", "-Werror", "-fsyntax-only", "-Iinclude", "-xc", "-"]
        subprocess.run(command, input=example, text=True, cwd=ROOT, check=True)


def test_the_c_api_names_every_header_and_only_what_exists():
    page = (DOCS / "c-api.md").read_text()
    headers = {path.name: path.read_text() for path in (ROOT / "include/gtpack").iterdir()}
    assert set(re.findall(r"`(\w+\.h)`", page)) == set(headers)
    declared = set(re.findall(r"\bgt_\w+", "".join(headers.values())))
    assert set(re.findall(r"\bgt_\w+", page)) <= declared


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text(), re.M)
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


def test_the_architecture_names_files_that_exist():
    names = re.findall(r"`((?:\w+/)+(?:\w+\.[ch])?)`", prose(DOCS / "architecture.md"))
    for name in names:
        assert (ROOT / name).exists() or (ROOT / "src" / name).exists(), name
    assert {f"src/{folder.name}/" for folder in (ROOT / "src").iterdir()} <= set(names)
