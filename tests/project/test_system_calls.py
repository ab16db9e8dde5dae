"""The check that keeps the library's system calls in src/base/os/."""

import subprocess
import sys

import pytest

from harness import ROOT, write_files


@pytest.mark.parametrize(
    "source, code, complaint",
    [
        ("src/pack/a.c", "(void)unlink(path);", "unlink is a system call"),
        ("src/base/io/a.h", 'f("/*", n>pread64(fd), "*/");', "pread is a system call"),
        ("src/pack/a.c", "f('\"', socket(a), '\"');", "socket is a system call"),
        ("src/pack/a.c", "gt_os_open(a); self->read(a); table.close(a);", None),
        ("src/pack/a.c", '/* open(a) */ f("\\" close(a)");', None),
        ("src/cli/a.c", "unlink(path);", None),
        ("src/base/os/a.c", "pread(fd);", None),
        ("src/base/os/a.c", "read(fd);", "no test can make read fail"),
    ],
)
def test_call(tmp_path, source, code, complaint):
    injector = {"tests/support/faults/inject.c": "WRAP(pread64, ssize_t)\n"}
    write_files(tmp_path, {source: f"/* Two\n * lines. */\n{code}\n"} | injector)
    command = [sys.executable, ROOT / "tools/check_system_calls.py", source]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == (1 if complaint else 0)
    assert done.stderr.startswith(f"{source}:3: {complaint}") if complaint else not done.stderr
