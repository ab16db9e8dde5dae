"""Copies into an installed tree every library that it links or loads late, with their licences.

Usage: carry.py PREFIX

Each copy is lib/gtpack/gtpack-SONAME. Under its own name it could stand in for the system's library
when other code in the process asks for that, as Python's ssl module does.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

# The C and C++ runtimes belong to the system that runs the programs.
NOT_CARRIED = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|gcc_s|stdc\+\+|gtpack.*))\.so")
# This finds both what a file links and what it gives to base/lazy.h.
SONAME = re.compile(rb"(?<![\w/-])lib[\w.+-]+\.so(?:\.\d+)+(?=\0)")
COMMON_LICENCES = Path("/usr/share/common-licenses")
LIST_HEAD = """\
The libraries in lib/gtpack/ whose names start with "gtpack-" come from the packages below. Only
their names and search paths were changed. You may replace each with another build, or delete it to
use the system's. `apt-get source SOURCE=VERSION` on the distribution below fetches its source.

"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def carried_name(soname: str) -> str:
    return f"gtpack-{soname}"


def needed_by(file: Path) -> set[str]:
    names = output_of("patchelf", "--print-needed", file).split()
    return {name for name in names if not NOT_CARRIED.match(name)}


def named_in(file: Path) -> set[str]:
    names = (name.decode() for name in SONAME.findall(file.read_bytes()))
    return {name for name in names if not NOT_CARRIED.match(name)}


def find_with_dependencies(wanted: set[str]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    while wanted:
        soname = wanted.pop()
        path = Path(output_of("cc", f"-print-file-name={soname}"))
        if not path.is_absolute():
            sys.exit(f"{soname} is not installed, so it cannot be carried.")
        found[soname] = path.resolve()
        wanted |= needed_by(path) - found.keys()
    return found


def point_at_copies(file: Path, search_path: str) -> None:
    # Old versions of patchelf damage a file if one run changes several kinds of thing.
    pairs = [("--replace-needed", name, carried_name(name)) for name in sorted(needed_by(file))]
    if pairs:
        output_of("patchelf", *(word for pair in pairs for word in pair), file)
    output_of("patchelf", "--set-rpath", search_path, file)


def find_packages(files: list[Path]) -> list[str]:
    # dpkg knows a file in /usr/lib either by that path or by its older one in /lib.
    older = [str(file).removeprefix("/usr") for file in files]
    search = ["dpkg-query", "--search", *older, *(f"/usr{path}" for path in older)]
    lines = subprocess.run(search, capture_output=True, text=True).stdout.splitlines()
    rows = (line.split(": ") for line in lines)
    owners = {path.removeprefix("/usr"): package for package, path in rows}
    if strangers := [path for path in older if path not in owners]:
        sys.exit(f"No package owns {', '.join(strangers)}, so no licence is known.")
    return sorted(set(owners.values()))


def copy_licences(files: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True)
    packages = find_packages(files)
    for package in (name.split(":")[0] for name in packages):
        text = Path("/usr/share/doc", package, "copyright").read_bytes()
        (folder / f"{package}.txt").write_bytes(text)
    # Debian's copyright files refer to these for the full texts.
    shutil.copytree(COMMON_LICENCES, folder / COMMON_LICENCES.name)
    row = "${Package}, from ${source:Package}=${source:Version}\n"
    table = output_of("dpkg-query", "--show", "--showformat", row, *packages)
    system = output_of("sh", "-c", '. /etc/os-release; echo "$PRETTY_NAME"')
    (folder / "README.txt").write_text(f"{LIST_HEAD}{system}\n\n{table}\n")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    prefix = Path(sys.argv[1])
    programs = list(prefix.glob("bin/*"))
    libraries = {path.resolve() for path in prefix.glob("lib/libgtpack*.so")}
    found = find_with_dependencies({name for file in libraries for name in named_in(file)})
    (prefix / "lib/gtpack").mkdir(exist_ok=True)
    for soname, original in found.items():
        copy = shutil.copyfile(original, prefix / "lib/gtpack" / carried_name(soname))
        output_of("patchelf", "--set-soname", copy.name, copy)
        point_at_copies(copy, "$ORIGIN")
    for library in libraries:
        point_at_copies(library, "$ORIGIN:$ORIGIN/gtpack")
    for program in programs:
        if not program.is_symlink():
            point_at_copies(program, "$ORIGIN/../lib/gtpack")
    copy_licences(list(found.values()), prefix / "share/doc/gtpack/licences/carried")


if __name__ == "__main__":
    main()
