"""`--help --json`, and the page that is written from it."""

import subprocess
import sys

from harness import ROOT


def test_help_as_json_describes_a_command(pack):
    command = pack("sbom", "--help", "--json").json
    assert (command["path"], command["operands"]) == ("greentic-pack sbom", "PACK")
    options = {option["name"]: option for option in command["options"]}
    assert options["format"]["choices"] == ["cyclonedx", "spdx"]
    assert options["max-entries"]["help"].endswith("(1000000)")
    assert command in pack("--help", "--json").json["commands"]


def test_the_page_of_commands_is_current(pack, bundle, tmp_path):
    generator, page = ROOT / "tools/reference/generate.py", tmp_path / "commands.md"
    subprocess.run([sys.executable, "-B", generator, "page", page, pack.path, bundle.path])
    assert page.read_text() == (ROOT / "docs/commands.md").read_text(), "run `make docs`"
