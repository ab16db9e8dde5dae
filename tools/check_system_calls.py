"""Checks that the library makes its system calls in src/base/os/, and that tests can fail each.

Usage: check_system_calls.py FILE...    paths start at the project's root
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

HOME = Path("src/base/os")
INJECTOR = Path("tests/support/faults/inject.c")

# The calls on files, folders, locks, processes and sockets, as patterns.
CALLS = r"""
    open(at2?)? creat f(d|re)?open tmpfile mko?stemps? mkdtemp memfd_create close(_range)? dup[23]?
    pipe2? eventfd p?readv? p?writev? lseek copy_file_range sendfile splice mmap f?truncate
    (posix_)?fallocate posix_fadvise f(data)?sync syncfs fcntl ioctl flock lockf
    [fl]?stat fstatat statx f?statv?fs access faccessat realpath readlink(at)? getcwd f?chdir
    (fd)?opendir readdir closedir scandir n?ftw glob mkdir(at)? mkfifo(at)? rmdir remove
    (un|sym)?link(at)? rename(at2?)? f?chmod(at)? [fl]?chown(at)? f?utimes? futimens utimensat umask
    v?fork f?exec[lv]p?e? posix_spawnp? popen system waitp?id wait[34] kill syscall
    socket(pair)? bind listen accept4? connect shutdown [gs]etsockopt get(sock|peer)name getaddrinfo
    send(to|msg)? recv(from|msg)? p?poll p?select epoll_\w+ inotify_\w+
"""
CALL = re.compile(rf"(?<![\w.])(?<!->)({'|'.join(CALLS.split())})(?:64)?\(")
NOT_CODE = re.compile(r"""/\*.*?\*/|//[^\n]*|"(\\.|[^"\\])*"|'(\\.|[^'\\])*'""", re.DOTALL)


def calls_in(source: Path) -> Iterator[tuple[int, str]]:
    text = source.read_text(encoding="utf-8")
    code = NOT_CODE.sub(lambda match: "\n" * match[0].count("\n"), text)
    for number, line in enumerate(code.split("\n"), 1):
        for match in CALL.finditer(line):
            yield number, match[1]


def faults_in(source: Path) -> Iterator[str]:
    for number, call in calls_in(source):
        if source.parent != HOME:
            yield f"{source}:{number}: {call} is a system call; make it through {HOME}/"
        elif not re.search(rf"(?m)^WRAP\w*\({call}(64)?,", INJECTOR.read_text(encoding="utf-8")):
            yield f"{source}:{number}: no test can make {call} fail; wrap it in {INJECTOR}"


def main() -> int:
    paths = map(Path, sys.argv[1:])
    library = (path for path in paths if path.parts[0] == "src" and path.parts[1] != "cli")
    found = [message for source in library for message in faults_in(source)]
    for message in found:
        print(message, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
