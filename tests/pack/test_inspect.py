"""What verify, info and extract print, and the demo that shows them."""

import subprocess

import pytest

from handmade import write_pack
from harness import BUILD, ROOT

FILES = {"assets/a.txt": b"one", "assets/web/x.js": b"x" * 1024, "assets/web/y/z": b"z" * 512}


@pytest.fixture(autouse=True)
def packs(tmp_path):
    write_pack(tmp_path / "good", FILES, name="Good Pack")
    write_pack(tmp_path / "bad", FILES, tampered={"assets/a.txt": b"two", "extra": b""})


def test_verify_gives_a_line_for_each_pack_and_the_first_failure(pack):
    result = pack("verify", "good", "bad", "absent", "good", code=1)
    verdicts = ["good: ok, unsigned", "bad: FAILED", "absent: FAILED", "good: ok, unsigned"]
    assert result.stdout.splitlines() == verdicts
    assert "assets/a.txt" in result.stderr and "extra" in result.stderr
    pack("verify", "absent", "bad", code=2)
    pack("verify", "good", "--strict", code=3)


def test_quiet_leaves_only_errors(pack):
    assert "warning" in pack("verify", "good").stderr
    result = pack("verify", "good", "--quiet")
    assert result.stdout + result.stderr == ""
    assert "assets/a.txt" in pack("verify", "bad", "--quiet", code=1).stderr


def test_verify_json_sums_up_its_packs(pack):
    one = pack("verify", "good", "--json").json
    assert (one["ok"], one["sbom_ok"], one["signature_ok"]) == (True, True, False)
    assert one["warnings"] and one["faults"] == [] and "error" not in one

    both = pack("verify", "good", "bad", "--json", code=1).json
    assert (both["ok"], both["sbom_ok"], both["error"]["kind"]) == (False, False, "damaged")
    assert [(each["path"], each["ok"]) for each in both["packs"]] == [
        ("good", True),
        ("bad", False),
    ]
    assert {fault["path"] for fault in both["faults"]} == {"assets/a.txt", "extra"}


def test_limit_flags_reach_the_reader(pack):
    pack("verify", "good", "--max-entries=5", "--max-unpacked-size=1MiB")
    for flag in ["--max-entries=4", "--max-unpacked-size=1k"]:
        assert pack("verify", "good", flag, "--json", code=1).json["error"]["kind"] == "limit"


def test_info_page(pack):
    lines = [" ".join(line.split()) for line in pack("info", "good").stdout.splitlines()]
    assert lines[0] == "Good Pack 1.2.3"
    assert {"Id test.pack", "Kind application", "By Example", "Signature unsigned"} <= set(lines)
    assert lines[lines.index("Assets") + 1 :] == ["a.txt 3 B", "web/ 1.5 KiB 2 files"]


def test_info_json_has_the_fields_of_the_rust_tool(pack):
    info = pack("info", "good", "--json").json
    assert info == pack("info", "good", "--format", "json").json
    expected = dict.fromkeys(["description", "homepage", "license", "support", "vendor"])
    expected |= {key: [] for key in ["components", "entry_flows", "imports", "interfaces"]}
    expected |= {
        "authors": ["Example"],
        "created_at_utc": "1970-01-01T00:00:00Z",
        "info_schema_version": 1,
        "kind": "application",
        "name": "Good Pack",
        "signature": {"key_id": None, "status": "unsigned"},
        "version": "1.2.3",
    }
    assert {key: info[key] for key in expected} == expected


def test_text_from_a_pack_cannot_drive_the_terminal(pack, tmp_path):
    text = "\x1b]0;x\x07\u009b\u202e\nSignature signed"
    write_pack(tmp_path / "sly", name=text, publisher=text)
    page, as_json = pack("info", "sly"), pack("info", "sly", "--json")
    assert page.stdout.count(r"\x1b]0;x\x07\u009b\u202e\nSignature signed") == 2
    assert as_json.stdout.isascii() and as_json.json["name"] == text


def test_a_damaged_pack_is_shown_only_on_request(pack, tmp_path):
    assert pack("info", "bad", code=1).stdout == ""
    assert "DO NOT MATCH" in pack("info", "bad", "--no-verify").stdout
    pack("extract", "bad", "--output", "out", code=1)
    assert not (tmp_path / "out").exists()
    pack("extract", "bad", "--output", "out", "--no-verify")
    assert (tmp_path / "out/assets/a.txt").read_bytes() == b"two"


def test_extract_overwrites_only_with_force(pack, tmp_path):
    assert pack("extract", "good", "-o", "out", "--json").json["entry_count"] == 5
    (tmp_path / "out/assets/a.txt").write_bytes(b"mine")
    pack("extract", "good", "-o", "out", code=1)
    assert (tmp_path / "out/assets/a.txt").read_bytes() == b"mine"
    pack("extract", "good", "-o", "out", "--force")
    assert {name: (tmp_path / "out" / name).read_bytes() for name in FILES} == FILES


def test_the_demo_runs_the_commands_in_the_readme(tmp_path, environment):
    environment["GTPACK_BUILD_DIR"] = str(BUILD)
    for _ in range(2):  # The second run finds the results of the first in its way.
        shown = subprocess.check_output([ROOT / "tools/demo", tmp_path], env=environment, text=True)
    commands = [line[2:] for line in shown.splitlines() if line.startswith("$ ")]
    assert len(commands) == 7 and "\n".join(commands) in (ROOT / "README.md").read_text()
    assert '"text": "Hello, Ada!"' in shown.rpartition("$ ")[2]
    asset = "assets/welcome.json"
    assert (tmp_path / "unpacked" / asset).read_text() == (tmp_path / "hello" / asset).read_text()
