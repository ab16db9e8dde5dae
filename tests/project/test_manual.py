"""The manual says what is so: its commands run, its C compiles, and its links lead somewhere."""

import re
import shutil
import subprocess

import pytest

from developing import Dev
from harness import BUILD, ROOT
from hosts import Host, post

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")])
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
# A command, with its here-document if it has one, and then what it prints.
EXCHANGE = re.compile(r"^\$ ([^\n]*<<'END'\n.*?\nEND|[^\n]*)\n(.*?)(?=^\$ |\Z)", re.M | re.S)


def blocks(text, language):
    return [body for name, body in FENCED.findall(text) if name == language]


def prose(page):
    return FENCED.sub("", page.read_text())


def shell(script, folder, environment):
    """Runs a script up to its first failure, and returns both of its streams as one."""
    settings = environment | {"GTPACK": str(ROOT), "PATH": f"{BUILD}/bin:{environment['PATH']}"}
    command = ["bash", "-ec", f"exec 2>&1\n{script}"]
    done = subprocess.run(command, cwd=folder, env=settings, stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_lesson(page, tmp_path, environment, registry):
    text = (DOCS / page).read_text().replace("127.0.0.1:5050", registry.host)
    exchanges = EXCHANGE.findall("".join(blocks(text, "console")))
    script = "".join(f"{command}\nprintf '\\0'\n" for command, _ in exchanges)
    outputs = shell(script, tmp_path, environment).split("\0")[:-1]
    assert len(exchanges) == text.count("\n$ ")
    for (command, shown), output in zip(exchanges, outputs, strict=True):
        pattern = ".*".join(map(re.escape, shown.strip().split("…")))
        assert re.fullmatch(pattern, output.strip(), re.S), f"$ {command}\n{output}"


@pytest.mark.parametrize("page", ["testing.md", "trust.md"])
def test_a_lesson_runs_as_printed(tmp_path, environment, registry, page):
    run_lesson(page, tmp_path, environment, registry)


def arguments_in_tutorial(start):
    """Those of the command that starts so. It serves until it is stopped, so it is no exchange."""
    commands = blocks((DOCS / "tutorial.md").read_text(), "sh")
    [command] = [each for each in commands if each.startswith(start)]
    return command.removeprefix(start).split()


def test_the_tutorial_ends_in_a_running_bundle(tmp_path, environment, registry, pack, bundle):
    run_lesson("tutorial.md", tmp_path, environment, registry)
    with Dev(pack, *arguments_in_tutorial("greentic-pack dev")) as dev:
        assert dev.say("Hello")["waiting"]["node"] == "wait"
    bundle.cwd = tmp_path / "shop"
    with Host(bundle, *arguments_in_tutorial("greentic-bundle start")) as host:
        conversation = post(host, "/chat/acme", {}).json["conversation"]
        post(host, "/chat/acme", {"text": "Hello"}, conversation)
        order = {"value": {"action": "order", "drink": "tea"}}
        replies = post(host, "/chat/acme", order, conversation).json["replies"]
        assert replies == [{"text": "One tea, coming up."}]


def test_the_readme_runs_as_printed(tmp_path, environment):
    making, using = blocks((ROOT / "README.md").read_text(), "sh")
    for target in re.findall(r"^make (\w+)", making, re.M):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    shutil.copytree(ROOT / "examples/hello", tmp_path / "hello")
    assert '"text": "Hello, Ada!"' in shell(using, tmp_path, environment)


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
