"""Runs a golden case: a folder with `src/`, a shell line in `cmd`, and what must come of it.

    before           shell lines that run first
    expected/        files that `cmd` writes. YAML, flows and JSON count by value, others by bytes
    expected.paths   `P` exists (`P/` as a folder), `!P` does not, `P = Q` have the same bytes and
                     `P ~ TEXT` holds the text. `A#E` is the entry E of the pack or bundle A
    expected.stdout  JSON whose fields must be printed, or lines that must be shown
    expected.status  the exit code, if it is not 0

Any other file of `src/` must stay as it is.
"""

import json
import re
import shutil
import subprocess
import zipfile

import yaml

from harness import BUILD, CASES


def cases(*patterns):
    return sorted(str(case.relative_to(CASES)) for each in patterns for case in CASES.glob(each))


def files_of(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def value_of(name, content, free_keys):
    if name.endswith(".json"):
        value = json.loads(content)
    elif name.endswith((".yaml", ".ygtc")):
        value = yaml.safe_load(content)
    else:
        return content
    return value | dict.fromkeys(value.keys() & free_keys) if isinstance(value, dict) else value


def content_of(folder, name):
    path, _, entry = name.partition("#")
    if not entry:
        return (folder / path).read_bytes()
    if zipfile.is_zipfile(folder / path) and path.endswith(".gtpack"):
        with zipfile.ZipFile(folder / path) as archive:
            return archive.read(entry)
    return subprocess.check_output(["unsquashfs", "-cat", folder / path, entry])


def check_path(folder, line):
    name, relation, other = [*re.split(" ([=~]) ", line, maxsplit=1), None, None][:3]
    if relation == "=":
        assert content_of(folder, name) == content_of(folder, other), line
    elif relation == "~":
        assert other.encode() in content_of(folder, name), line
    elif name.startswith("!"):
        assert not (folder / name[1:]).exists(), line
    elif name.endswith("/"):
        assert (folder / name).is_dir(), line
    else:
        content_of(folder, name)


def cut_to(found, wanted):
    """Leaves out of `found` the fields that `wanted` lacks, at every depth."""
    if isinstance(found, dict) and isinstance(wanted, dict):
        return {key: cut_to(found[key], wanted[key]) for key in found.keys() & wanted.keys()}
    if isinstance(found, list) and isinstance(wanted, list) and len(found) == len(wanted):
        return [cut_to(*pair) for pair in zip(found, wanted, strict=True)]
    return found


def check_stdout(printed, wanted):
    if wanted.startswith(("{", "[")):
        assert cut_to(json.loads(printed), json.loads(wanted)) == json.loads(wanted)
    else:
        assert [line for line in wanted.splitlines() if line not in printed] == []


def run_case(name, tmp_path, environment, free_keys=()):
    """`free_keys` are top-level keys of a document that must be there, with any value."""
    case = CASES / name
    folder = shutil.copytree(case / "src", tmp_path / "case")
    environment = environment | {"PATH": f"{BUILD / 'bin'}:{environment['PATH']}"}

    def told(file):
        return (case / file).read_text() if (case / file).exists() else ""

    def shell(line):
        return subprocess.run(
            ["sh", "-ec", line],
            cwd=folder,
            env=environment,
            input="",
            capture_output=True,
            text=True,
        )

    shell(told("before")).check_returncode()
    before = files_of(folder)
    done = shell(told("cmd"))
    assert done.returncode == int(told("expected.status") or 0), done.stderr

    after, expected = files_of(folder), files_of(case / "expected")
    for file, content in expected.items():
        assert value_of(file, after[file], free_keys) == value_of(file, content, free_keys), file
    for line in told("expected.paths").splitlines():
        check_path(folder, line)
    check_stdout(done.stdout, told("expected.stdout"))
    named = expected.keys() | set(re.split(r"[\s#!]+", told("expected.paths")))
    assert [file for file in before.keys() - named if after.get(file) != before[file]] == []
    return done
