"""Checks that C files include only their own layer and the layers below it.

Usage: check_layers.py FILE...   (paths relative to the project's root)
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the bottom up. Folders in one row do not know each other.
ROWS = [
    ["base"],
    ["crypto", "value"],
    ["archive"],  # It hashes entries as they pass.
    ["draft", "answers", "flow", "trust"],
    ["pack"],
    ["check"],
    ["fetch"],
    ["source", "build"],
    ["bundle", "workspace"],
    ["runtime", "serve"],
    ["host"],
    ["cli"],
]
HEIGHT = {layer: height for height, row in enumerate(ROWS) for layer in row}
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')


def fault(source: Path, header: str, quoted: bool) -> str | None:
    """Says why `source` may not include `header`, if it may not."""
    used = header.split("/")[0]
    if not quoted and used not in HEIGHT:
        return None
    if source.parts[0] == "include":
        return "a public header includes only <gtpack/...> and the C library"
    layer = source.parts[1]
    if layer not in HEIGHT:
        return f"src/{layer} is not a layer"
    if used not in HEIGHT or ".." in header:
        return 'write "layer/name.h" for a private header, <gtpack/name.h> for a public one'
    if used == layer:
        return None
    if layer == "cli":
        return "src/cli uses only the public headers"
    if HEIGHT[used] >= HEIGHT[layer] and {used, layer} not in (
        {"source", "build"},
        {"bundle", "workspace"},
    ):
        return f"src/{used} is not below src/{layer}"
    return None


def faults(source: Path) -> Iterator[str]:
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        match = INCLUDE.match(line)
        if match and (why := fault(source, match[2], quoted=match[1] == '"')):
            yield f"{source}:{number}: {match[2]}: {why}"


def main() -> int:
    sources = [path for path in map(Path, sys.argv[1:]) if path.parts[0] in ("src", "include")]
    found = [message for source in sources for message in faults(source)]
    for message in found:
        print(message, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
