"""Running a command under strace, which can send a signal at any one of its system calls."""

import re
import shutil
import subprocess
from collections import Counter

CHANGING = (
    "/^(p?write|copy_file|fallocate|f(data)?sync|rename|(sym)?link|mkdir|rmdir|unlink|fchmod)"
)


def state_of(folder):
    paths = folder.rglob("*")
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in paths}


class Traced:
    """Runs one command, each time in a fresh copy of the same folder."""

    def __init__(self, program, template, command):
        self.program, self.template, self.command = program, template, command.split()
        self.log = template.parent / "trace"
        self.folder = template.parent / "work"

    def __call__(self, *options):
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(self.template, self.folder, symlinks=True)
        return self.again("strace", "-o", self.log, *options)

    def again(self, *tracer):
        """Runs it on what the last run left."""
        done = subprocess.run(
            [*tracer, self.program.path, *self.command],
            cwd=self.folder,
            env=self.program.environment | {"SOURCE_DATE_EPOCH": "1700000000"},
            capture_output=True,
        )
        return done, state_of(self.folder)

    def moments(self):
        """Each call of the last run, as strace addresses it."""
        counts = Counter(re.findall(r"^(\w+)\(", self.log.read_text(), re.MULTILINE))
        return [f"{name}:when={n + 1}" for name, count in counts.items() for n in range(count)]
