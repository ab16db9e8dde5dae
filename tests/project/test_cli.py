"""What every command shares: usage errors, help, escaping, colour and failed writes."""

import re
import subprocess

import pytest

from handmade import write_pack
from harness import on_terminal


def listed(help_text, title):
    """The lines under one heading of a help page."""
    return help_text.split(f"\n{title}\n")[1].split("\n\n")[0].splitlines()


def test_version(pack, bundle):
    told = pack("verify", "-V", "--json").json
    version = told.pop("version")
    assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    assert told == {"name": "greentic-pack", "compatible_with": "1.2.1"}
    assert pack("--version").stdout == f"greentic-pack 1.2.1 (gtpack {version})\n"
    assert bundle("--version").stdout == f"greentic-bundle 1.2.1 (gtpack {version})\n"


def test_every_command_has_help_that_fits_a_screen(pack):
    commands = [line.split()[0] for line in listed(pack("--help").stdout, "Commands")]
    assert {"verify", "info", "extract"} <= set(commands)
    for command in commands:
        page = pack(command, "--help").stdout
        assert f"Usage: greentic-pack {command} " in page
        assert page == pack("help", command).stdout == pack("-h", command).stdout
        assert max(map(len, page.splitlines())) <= 120


def test_help_gives_the_default_of_each_limit(pack):
    limits = {line.split()[0]: line for line in listed(pack("verify", "-h").stdout, "Limits")}
    assert limits["--max-entries"].endswith("(1000000)")
    assert limits["--max-unpacked-size"].endswith("(64 GiB)")
    assert "--max-steps" not in limits


@pytest.mark.parametrize(
    "line, complaint",
    [
        ("", "name a command"),
        ("verfy", "did you mean `verify`?"),
        ("frobnicate", "run `greentic-pack --help`"),
        ("verify a --pubky k", "did you mean `--pubkey`?"),
        ("verify a -strict", "did you mean `--strict`?"),
        ("verify a --no-verify", "has no option `--no-verify`"),
        ("verify", "PACK is missing"),
        ("info a b", "unexpected argument `b`"),
        ("extract a", "--output DIR is missing"),
        ("extract a b", "usage: greentic-pack extract PACK --output DIR"),
        ("verify a --key k", "give the key as --pubkey"),
        ("extract a --output", "--output needs a value"),
        ("extract a --output --force", "--output needs a value"),
        ("verify a --pubkey=", "--pubkey needs a value"),
        ("verify a --trust k --trust l", "--trust is given twice"),
        ("verify a --strict=no", "--strict takes no value"),
        ("info a --format xml", "--format takes human|json, not `xml`"),
        ("info a --no-verify --pubkey k", "--no-verify contradicts"),
        ("verify a --threads -1", "--threads takes a whole number"),
        ("verify a --threads 4294967297", "--threads must be at most"),
        ("verify a --max-entries 0", "--max-entries must be at least 1"),
        ("verify a --max-entries 1k", "--max-entries takes a whole number"),
        ("verify a --max-entries 18446744073709551616", "--max-entries takes a whole number"),
        ("verify a --max-unpacked-size 99999999T", "--max-unpacked-size takes a size"),
    ],
)
def test_wrong_usage(pack, line, complaint):
    result = pack(*line.split(), code=2)
    assert complaint in result.stderr
    assert result.stdout == ""


def test_an_error_is_also_json_when_asked(pack):
    result = pack("verfy", "--json", code=2)
    assert result.stderr == "error: unknown command `verfy`\n  hint: did you mean `verify`?\n"
    assert result.json == {
        "error": {
            "kind": "usage",
            "message": "unknown command `verfy`",
            "file": None,
            "line": None,
            "hint": "did you mean `verify`?",
        }
    }


def test_global_options_go_on_either_side(pack, tmp_path):
    write_pack(tmp_path / "-a.gtpack")
    options = ["--json", "--offline", "--cache-dir=c", "--log", "warn", "--locale", "en"]
    options += ["--config-override", "x.toml"]
    before = pack(*options, "verify", "--", "-a.gtpack")
    assert before.json["sbom_ok"]
    assert before == pack("verify", "-j1", *options, "--", "-a.gtpack")


@pytest.mark.parametrize(
    "raw, shown",
    [
        (b"\x1b[2J", r"\x1b[2J"),
        (b"a\r\n\t\x7f", r"a\r\n\t\x7f"),
        ("\u009b\u202e\u2066\u2028".encode(), r"\u009b\u202e\u2066\u2028"),
        (b"\x9b\xc0\x9b\xed\xa0\x80\xe2\x80", r"\x9b\xc0\x9b\xed\xa0\x80\xe2\x80"),
        ("größe 大 🙂 %n".encode(), "größe 大 🙂 %n"),
    ],
)
def test_control_characters_are_escaped(pack, raw, shown):
    assert pack(raw, code=2).stderr.splitlines()[0] == f"error: unknown command `{shown}`"


def test_colour_is_for_terminals_only(pack):
    assert "\x1b[31merror" in on_terminal(pack, "verfy")
    assert "\x1b" not in on_terminal(pack, "verfy", env={"NO_COLOR": "1"})
    assert "\x1b" not in on_terminal(pack, "verfy", env={"TERM": "dumb"})
    assert "\x1b" not in pack("verfy", env={"TERM": "xterm"}, code=2).stderr


@pytest.mark.parametrize("redirect", [">/dev/full", ">&-"])
@pytest.mark.parametrize("line", ["--help", "--version --json"])
def test_a_failed_write_fails_the_command(pack, line, redirect):
    done = subprocess.run(
        ["sh", "-c", f'"$0" {line} {redirect}', pack.path], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith("error: cannot write to standard output")
