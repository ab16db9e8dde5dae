"""Reads the manual's pages, and types their commands into a shell as a reader would."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import BUILD, ROOT

DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("*.md"), *DOCS.glob("*.md")])
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
# In a console block: a command, with its here-document if it has one, and then what it prints.
EXCHANGE = re.compile(r"^\$ ([^\n]*<<'END'\n.*?\nEND|[^\n]*)\n(.*?)(?=^\$ |\Z)", re.M | re.S)
# In an sh block, a command goes on over the indented lines below it, and over a loop's `done`.
COMMAND = re.compile(r"^\S.*(?:\n(?: .*|done))*", re.M)


@dataclass
class Command:
    text: str
    shown: str | None = None  # what the page says that it prints, with "…" for any text

    def fits(self, output):
        if self.shown is None:
            return True
        pattern = ".*".join(map(re.escape, self.shown.strip().split("…")))
        return re.fullmatch(pattern, output.strip(), re.S) is not None


def blocks(text, language):
    return [body for name, body in FENCED.findall(text) if name == language]


def prose(page):
    return FENCED.sub("", page.read_text())


def commands(text):
    """Those of every sh and console block, in their order and without their comments."""
    for language, body in FENCED.findall(text):
        if language == "console":
            assert body.startswith("$ "), body
            yield from (Command(*exchange) for exchange in EXCHANGE.findall(body))
        elif language == "sh":
            assert not body[0].isspace(), body
            yield from (Command(re.sub(r" +# .*", "", each)) for each in COMMAND.findall(body))


class Shell:
    """Runs one command at a time. The current folder and the exported variables carry over."""

    def __init__(self, folder, environment):
        self.cwd = folder
        self.memory = Path(environment["HOME"]) / "exported"
        self.environment = environment | {
            "GTPACK": str(ROOT),
            "PATH": f"{BUILD}/bin:{environment['PATH']}",
            "TMPDIR": str(folder),
        }

    def __call__(self, script):
        """Fails at the script's first failure, and returns both of its streams as one."""
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", f'{script}\nenv -0 >"$0"', self.memory],
            cwd=self.cwd,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, f"$ {script}\n{done.stdout}"
        exported = self.memory.read_text().split("\0")[:-1]
        self.environment = dict(each.split("=", 1) for each in exported)
        self.cwd = Path(self.environment["PWD"])
        return done.stdout

    def words(self, command):
        """The command's words, as the shell expands them."""
        return self(f"printf '%s\\0' {command}").split("\0")[:-1]
