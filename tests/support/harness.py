"""Where things are, and how a test runs a program."""

import contextlib
import json
import os
import pty
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
BUILD = Path(os.environ.get("GTPACK_BUILD_DIR", ROOT / "build")).resolve()
DEPS = Path(os.environ.get("GTPACK_DEPS", ROOT / "build/deps"))
SANITIZED = bool(os.environ.get("GTPACK_SANITIZE"))


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


class Program:
    def __init__(self, name, cwd, environment):
        self.path = BUILD / "bin" / name
        self.cwd = cwd
        self.environment = environment

    def __call__(self, *args, cwd=None, env=None, code=0, stdin=b""):
        """Runs the program and checks its exit code. code=None takes any of the documented ones."""
        done = subprocess.run(
            [self.path, *(arg if isinstance(arg, bytes) else str(arg) for arg in args)],
            cwd=cwd or self.cwd,
            env=self.environment | (env or {}),
            input=stdin,
            capture_output=True,
            timeout=600,
        )
        result = Result(done.returncode, done.stdout.decode(), done.stderr.decode())
        allowed = range(4) if code is None else [code]
        assert result.returncode in allowed, (
            f"{args} exited {result.returncode}, not {code}\n{result.stdout}{result.stderr}"
        )
        return result


def write_files(folder, files):
    """Writes {relative path: text or bytes} under folder, and returns folder."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def on_terminal(program, *args, env=None):
    """All that a run shows on a terminal."""
    ours, theirs = pty.openpty()
    environment = program.environment | {"TERM": "xterm"} | (env or {})
    with subprocess.Popen(
        [program.path, *args], cwd=program.cwd, env=environment, stdout=theirs, stderr=theirs
    ):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # EIO once the program has gone
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    return shown.decode()
