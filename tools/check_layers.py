"""Checks that each folder of src/ uses only the folders below it, and that no files form a circle.

Usage: check_layers.py FILE...          checks the #include lines; paths start at the project's root
       check_layers.py --objects BUILD  checks what the compiled files in that folder link to
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

# From the bottom up. docs/architecture.md says what each folder is for.
ROWS = """
    base/os base base/text base/io
    value value/yaml value/codec value/schema
    crypto crypto/keys
    archive/entry archive/zip archive/tar archive/squashfs archive
    draft answers trust flow/expression flow
    pack/format pack/read pack/write pack/routes pack/inspect
    check/rules check
    fetch/http fetch/cache fetch/oci fetch
    source source/resolve source/edit build/contents build build/gui build/wizard
    bundle/format bundle workspace workspace/edit workspace/build workspace/wizard
    runtime/wasm runtime/services runtime/wasi runtime runtime/flow
    serve/http serve host/storage host host/site host/turn host/web host/server dev dev/live
    cli cli/shared cli/pack/source cli/pack/runtime cli/pack cli/bundle/audit
    cli/bundle/runtime cli/bundle
"""
HEIGHT = {folder: height for height, folder in enumerate(ROWS.split())}
# These do not know the ones that are listed for them, although those are below.
STRANGERS = {
    "crypto": ["value"],
    "bundle": ["source", "build"],
    "workspace": ["source", "build"],
    "serve": ["runtime"],
}
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')

Graph = dict[Path, dict[Path, str]]  # For each source, the sources that it uses and by which name.


def top(folder: str) -> str:
    return folder.split("/")[0]


def use_fault(user: str, used: str) -> str | None:
    """Says why the folder `user` may not use the folder `used`, if it may not."""
    if user not in HEIGHT:
        return f"src/{user} is not in the rows of tools/check_layers.py"
    if HEIGHT.get(used, len(HEIGHT)) > HEIGHT[user]:
        return f"src/{used} is not below src/{user}"
    if top(used) in STRANGERS.get(top(user), []):
        return f"src/{top(user)} does not know src/{top(used)}"
    return None


def include_fault(source: Path, header: str, quoted: bool) -> str | None:
    if not quoted and top(header) not in map(top, HEIGHT):
        return None
    if source.parts[0] == "include":
        return "a public header includes only <gtpack/...> and the C library"
    user, used = "/".join(source.parts[1:-1]), header.rpartition("/")[0]
    if used not in HEIGHT:
        return 'write "folder/name.h" for a private header, <gtpack/name.h> for a public one'
    if top(user) == "cli" and top(used) != "cli":
        return "src/cli uses only the public headers"
    return use_fault(user, used)


def include_faults(source: Path) -> Iterator[str]:
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        match = INCLUDE.match(line)
        if match and (why := include_fault(source, match[2], quoted=match[1] == '"')):
            yield f"{source}:{number}: {match[2]}: {why}"


def symbols(objects: dict[str, Path], which: str) -> Iterator[tuple[Path, str]]:
    """Yields each source with each of its symbols. `objects` maps a compiled file to its source."""
    command = ["nm", "--extern-only", "--portability", "--print-file-name", which, *objects]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for line in output.splitlines():
        compiled, _, rest = line.rpartition(": ")
        yield objects[compiled], rest.split()[0]


def read_graph(build: Path) -> Graph:
    """A build folder keeps the objects of sources that have moved, so those are left out."""
    objects = {
        str(path): source
        for path in build.glob("CMakeFiles/*/src/**/*.o")
        if (source := Path(*path.relative_to(build).parts[2:]).with_suffix("")).exists()
    }
    if not objects:
        sys.exit(f"There are no compiled sources in {build}.")
    owners = {name: source for source, name in symbols(objects, "--defined-only")}
    graph: Graph = {source: {} for source in objects.values()}
    for source, name in symbols(objects, "--undefined-only"):
        if name in owners:
            graph[source][owners[name]] = name
    return graph


def reachable(graph: Graph, start: Path) -> set[Path]:
    found: set[Path] = set()
    pending = [start]
    while pending:
        new = graph[pending.pop()].keys() - found
        found |= new
        pending += new
    return found


def link_faults(graph: Graph) -> Iterator[str]:
    reach = {source: reachable(graph, source) for source in graph}
    for source, uses in sorted(graph.items()):
        for used, name in uses.items():
            why = use_fault(*("/".join(path.parts[1:-1]) for path in (source, used)))
            if why or source in reach[used]:
                yield f"{source}: {name} of {used}: {why or 'that file leads back here'}"


def main() -> int:
    if sys.argv[1:2] == ["--objects"]:
        found = list(link_faults(read_graph(Path(sys.argv[2]))))
    else:
        paths = (path for path in map(Path, sys.argv[1:]) if path.parts[0] in ("src", "include"))
        found = [message for path in paths for message in include_faults(path)]
    for message in found:
        print(message, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
