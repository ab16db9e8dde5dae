"""What ships is the author's choice: .gtpackignore, test files, and `build --list`."""

import random
import subprocess

import pytest

from harness import write_files
from sources import COMPONENT, Built, entries, flow, refused, snapshot, source

TOML = '[pack]\nname = "a"\nversion = "1.0.0"\n[capabilities]\nid = "greentic.cap.app.v1"\n'
NAMES = ["a", "b", "ab", "a.b", "A1", "a b", "a ", "#a", "!a", "[a]", "a-", "*", "é"]
PIECES = ["a", "b", "a", "b", ".", "*", "*", "?", "[ab]", "[!a]", "[^a-b]", "[]a]", "[a-]", "[b-a]"]
PIECES += ["[[:upper:]]", "[[:digit:][:punct:]]", "[[:no:]]", "[a/]", "[", "\\", "\\ ", " ", "\\*"]
PIECES += ["\\#", "\\!", "#", "é", "\\[a]"]


def listed(pack, folder, *flags):
    result = pack("build", folder, "--list", "--json", *flags).json
    return [entry["name"] for entry in result["entries"]]


def assets(pack, folder, *flags):
    return [name for name in listed(pack, folder, *flags) if name.startswith(("assets", "tests"))]


def random_pattern(rng):
    def part():
        text = "".join(rng.choices(PIECES, k=rng.choice([1, 1, 2, 3])))
        # Git before 2.52 lets the "**" of "a**/b" cross folders, against its own manual.
        text = text.replace("***", "*").replace("**", "*")
        return rng.choice([text, text, text, "**", "*", rng.choice(NAMES)])

    body = "/".join(part() for _ in range(rng.choice([1, 1, 2, 3]))).replace("**\\/", "**/")
    start = rng.choice(["", "", "/assets/", "assets/", "**/", "/"])
    return rng.choice(["", "", "!"]) + start + body + rng.choice(["", "", "", "/", " "])


def test_random_patterns_leave_out_what_git_does(pack, tmp_path, environment):
    rng = random.Random(20)
    paths = {"/".join(["assets", *rng.choices(NAMES, k=rng.randint(1, 4))]) for _ in range(300)}
    paths = {path for path in paths if not any(other.startswith(path + "/") for other in paths)}
    paths |= {f"assets/b{name}" for name in NAMES}
    folder = source(tmp_path, dict.fromkeys(paths, ""))
    subprocess.run(["git", "init", "-q", folder], env=environment, check=True)
    sizes = set()
    for _ in range(80):
        text = rng.choice(["\n", "\r\n"]).join(
            random_pattern(rng) for _ in range(rng.randint(1, 6))
        )
        write_files(folder, {".gtpackignore": text, ".git/info/exclude": text})
        git = subprocess.run(
            ["git", "check-ignore", "-z", "--stdin"],
            input="\0".join(paths).encode(),
            cwd=folder,
            env=environment,
            capture_output=True,
        )
        assert git.returncode in (0, 1), git.stderr
        kept = paths - set(git.stdout.decode().split("\0"))
        assert set(assets(pack, folder)) == kept, text
        sizes.add(len(kept))
    assert len(sizes) > 15


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_file_is_read_as_people_save_it(pack, tmp_path, encoding, end):
    text = f"*.local.json{end}# Not yet.{end}/drafts/{end}".encode(encoding)
    files = {".gtpackignore": text, "setup.local.json": "{}", "drafts/a.md": "a", "kept.md": "b"}
    built = Built(pack, source(tmp_path, files))
    assert (built.files, built.codes) == ({"assets/kept.md"}, [])


def test_only_an_escaped_space_counts_at_the_end_of_a_line(pack, tmp_path):
    files = dict.fromkeys(["assets/a ", "assets/#", "assets/a"], "")
    folder = source(tmp_path, files | {".gtpackignore": "a\\  \n\\# \n"})
    assert assets(pack, folder) == ["assets/a"]


@pytest.mark.parametrize("flags", [[], ["--dev"], ["--compat"]])
def test_tests_and_the_ignore_file_never_ship(pack, tmp_path, flags):
    files = dict.fromkeys(["tests/a.test.yaml", "tests/b/b.test.yml", "tests/data.yaml"], "{}")
    folder = source(tmp_path, files | {".gtpackignore": "!*\n"})
    assert assets(pack, folder, *flags) == ["tests/data.yaml"]


def test_a_pack_toml_leaves_out_the_same(pack, tmp_path):
    files = dict.fromkeys(["a.md", "a.tmp", "tests/a.test.yaml"], "a")
    files |= {"pack.toml": TOML + '[assets]\nall = "."\n', ".gtpackignore": "*.tmp\n*.toml\n"}
    assert assets(pack, write_files(tmp_path / "src", files)) == ["assets/a.md"]
    write_files(tmp_path / "src", {"pack.toml": TOML + '[assets]\none = "a.tmp"\n'})
    assert 'pack.toml:7: "a.tmp" is named here' in refused(pack, tmp_path / "src")


def test_ignored_flows_components_and_secrets_are_passed_by(pack, tmp_path):
    files = {"flows/draft.ygtc": "[", "components/old/a.wasm": "no", ".env": "A=1"}
    built = Built(pack, source(tmp_path, files | {".gtpackignore": "draft.*\nold/\n.env\n"}))
    assert (built.files, built.codes, built.manifest["flows"]) == (set(), [], [])


def calling(call):
    return {"flows/main.ygtc": f"id: main\ntype: messaging\nnodes:\n  call:\n    {call}\n"}


CARD = "x.show: {card_source: asset, card_spec: {asset_path: %s}}"


@pytest.mark.parametrize(
    ("name", "yaml", "files", "place"),
    [
        ("notes/a.md", "assets: [{path: notes/a.md}]\n", {}, "pack.yaml:5"),
        ("flows/a.ygtc", "flows: [{id: a, file: flows/a.ygtc}]\n", {}, "pack.yaml"),
        (
            "components/a/a.wasm",
            "components: [{id: a, version: 1.0.0, wasm: components/a/a.wasm}]\n",
            {},
            "pack.yaml",
        ),
        ("assets/a.json", "", calling(CARD % "assets/a.json"), "main.ygtc:5"),
        ("assets/a.json", "", calling(CARD % "a.json"), "main.ygtc:5"),
        ("flows/a.ygtc", "", calling("flow.call: {flow_id: a}"), "main.ygtc:5"),
        ("components/a.wasm", "", calling("a.run: {}"), "main.ygtc:"),
    ],
)
def test_ignoring_a_file_that_is_named_is_an_error(pack, tmp_path, name, yaml, files, place):
    content = COMPONENT if name.endswith(".wasm") else flow("emit.response", "a")
    files = files | {name: content, "components/x.wasm": COMPONENT, ".gtpackignore": "\na.*\n"}
    error = refused(pack, source(tmp_path, files, yaml))
    cause = f'"{name}" is named here, but line 2 of .gtpackignore ("a.*") leaves it out'
    assert any(place in line and cause in line for line in error.splitlines()), error


@pytest.mark.parametrize("line", ["drafts\\notes.md", "./drafts", "[a", " a", "a # old"])
def test_a_line_that_is_likely_a_mistake_gets_a_warning(pack, tmp_path, line):
    (warning,) = Built(pack, source(tmp_path, {".gtpackignore": f"ok\n{line}\n"})).warnings
    assert (warning["code"], warning["line"]) == ("SOURCE_IGNORE_SUSPECT", 2)


@pytest.mark.parametrize("name", [".gtpackignore.txt", "gtpackignore", "assets/.gtpackignore"])
def test_an_ignore_file_that_is_not_read_gets_a_warning(pack, tmp_path, name):
    assert Built(pack, source(tmp_path, {name: "*\n"})).codes == ["SOURCE_FILE_MISNAMED"]


def test_an_ignore_file_that_cannot_be_used_stops_the_build(pack, tmp_path):
    folder = source(tmp_path, {".gtpackignore": "a\n" * 40000})
    assert "64 KiB" in refused(pack, folder)
    (folder / ".gtpackignore").unlink()
    (folder / ".gtpackignore").symlink_to("gone")
    assert "must be a file" in refused(pack, folder)


def test_many_wildcards_do_not_hang_a_build(pack, tmp_path):
    name = "assets/" + "a/" * 40 + "a" * 200
    patterns = "*a" * 60 + "b\n" + "**/a/" * 20 + "b\n"
    assert assets(pack, source(tmp_path, {name: "", ".gtpackignore": patterns})) == [name]


@pytest.mark.parametrize("flags", [[], ["--dev"], ["--no-extra-dirs"]])
def test_the_list_is_what_a_build_packs(pack, tmp_path, flags):
    folder = source(tmp_path, {"notes.txt": "abc", "flows/main.ygtc": flow("emit.response")})
    before = snapshot(tmp_path)
    text = pack("build", folder, "--list", *flags).stdout
    sizes = pack("build", folder, "--list", "--json", *flags).json["entries"]
    assert snapshot(tmp_path) == before
    packed = entries(Built(pack, folder, *flags).path)
    assert text.splitlines() == list(packed)
    assert {"name": "manifest.cbor", "size": len(packed["manifest.cbor"])} in sizes
