"""Release scripts count the errors in a report and lose the exit code, so a failure must show."""

import pytest

from harness import write_files
from sources import source


@pytest.fixture(autouse=True)
def _files(pack, tmp_path):
    pack("build", source(tmp_path), "-o", "good")
    write_files(tmp_path, {"text": "no pack\n", "empty/x": "", "ws/bundle.yaml": "["})


def errors_in(result, diagnostics):
    assert result.returncode != 0
    return [found for found in diagnostics if found["severity"] == "error" and found["message"]]


@pytest.mark.parametrize("as_json", ["--json", "--format json", "--format=json"])
def test_doctor(pack, as_json):
    lines = [
        "--pack text",
        "missing",
        "empty",
        "good --strict",
        "good --pubkey missing",
        "good --validator-pack missing --validator-policy required",
        "good --max-entries 1",
        "good --no-such-flag",
        "--in src --strict",
    ]
    for line in lines:
        result = pack("doctor", *line.split(), *as_json.split(), code=None)
        assert errors_in(result, result.json["validation"]["diagnostics"]), line
        assert result.json["validation"]["has_errors"]


def test_lint(pack):
    for line in ["text", "missing", "empty", "src --no-such-flag", "src src"]:
        result = pack("lint", *line.split(), "--json", code=None)
        assert errors_in(result, result.json["diagnostics"]), line
        assert result.json["status"] == "failed"


def test_the_doctor_of_bundles(bundle):
    for line in ["text", "missing", "empty", "good", "ws", "ws --no-such-flag"]:
        result = bundle("doctor", *line.split(), code=None)
        assert result.returncode != 0
        assert result.json["ok"] is False
        assert [check for check in result.json["checks"] if not check["ok"]], line
