"""add-extension, and the files of `new` and `update` that other tools' scripts go on to edit."""

import json
import random

import pytest
import yaml

from golden import cases, files_of, run_case
from sources import CORE_MODULE, HEAD, source

CAPABILITIES = "greentic.ext.capabilities.v1"
OFFER = ["capability", "--cap-id", "demo.cap", "--component-ref", "c", "--op", "run"]


@pytest.mark.parametrize("case", cases("commands/add-*", "commands/new", "commands/update-sidecar"))
def test_golden(case, tmp_path, environment):
    run_case(case, tmp_path, environment)


def add(pack, kind, *arguments, code=0):
    return pack("add-extension", kind, "--pack-dir", "src", *arguments, code=code)


def inline(folder, key):
    return yaml.safe_load((folder / "pack.yaml").read_text())["extensions"][key]["inline"]


def test_a_new_source_has_the_lines_that_scripts_replace(pack, tmp_path):
    pack("new", "--dir", "src", "app")
    (tmp_path / "src/components/app.wasm").write_bytes(CORE_MODULE)
    pack("components", "src")
    add(pack, "provider", "--id", "app", "--kind", "hook")
    text = (tmp_path / "src/pack.yaml").read_text()
    assert "\nversion: 0.1.0\n" in text
    assert "\ndependencies: []\n" in text
    assert "\ncomponents:\n- id: app\n  version: 0.1.0\n  world: " in text


LAYOUTS = [
    "extensions: # 1\n# 2\nassets: [] # 3\n",
    "extensions: {} # 1\n# 2\nassets: [] # 3",
    "# 1\nextensions:\n    # 2\n    x: {kind: x, version: '1'} # 3\n",
    f"extensions:\n  {CAPABILITIES}: # 1\n    kind: {CAPABILITIES}\n    version: 1.0.0 # 2\n"
    "    inline:\n      offers: [] # 3\n",
    f"extensions:\n  {CAPABILITIES}:\n    kind: {CAPABILITIES}\n    version: 1.0.0\n    inline:\n"
    "      offers:\n        # 1\n        - {offer_id: b} # x\n        - offer_id: z # 2\n# 3\n",
]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_edits_keep_comments(pack, tmp_path, layout, newline):
    folder = source(tmp_path, {"pack.yaml": (HEAD + layout).replace("\n", newline)})
    chance, priorities = random.Random(1), {}
    for _ in range(6):
        name, priority = chance.choice("abc"), chance.randint(-9, 9)
        priorities[name] = priority
        setup = chance.choice([[], ["--qa-ref", "qa/a.json"], ["--hook-op-name", "a: b"]])
        assert (
            "comments"
            not in add(pack, *OFFER, "--offer-id", name, "--priority", priority, *setup).stderr
        )
        ops = [word for op in chance.sample("pqrs", chance.randint(1, 4)) for word in ("--op", op)]
        add(pack, "deployer", "--contract-id", "k", *ops)
        assert inline(folder, "greentic.deployer.v1")["provides"][0]["ops"] == ops[1::2]
    offers = [offer for offer in inline(folder, CAPABILITIES)["offers"] if "priority" in offer]
    assert [(o["offer_id"], o["priority"]) for o in offers] == sorted(priorities.items())
    text = (folder / "pack.yaml").read_bytes().decode()
    assert all(f"# {number}" in text for number in "123")
    assert text.count("\n") == text.count(newline)


def test_text_stays_text(pack, tmp_path):
    folder, title = source(tmp_path), "a\nkind: library # '\"\n\n  b"
    add(pack, "provider", "--id", "1.10", "--kind", "events", "--title", title)
    [provider] = inline(folder, "greentic.provider-extension.v1")["providers"]
    assert (provider["provider_type"], provider["title"]) == ("1.10", title)
    assert provider["ops"] == ["emit", "subscribe"]
    assert provider["config_schema_ref"] == "schemas/events/1.10/config.schema.json"


def test_a_dry_run_prints_the_file(pack, tmp_path):
    folder = source(tmp_path)
    arguments = ["deployer", "--contract-id", "k", "--flow-ref", "plan=flows/p.ygtc"]
    printed = add(pack, *arguments, "--dry-run").stdout
    assert files_of(folder) == {"pack.yaml": HEAD.encode()}
    add(pack, *arguments)
    assert printed.split("\n", 1)[1] == (folder / "pack.yaml").read_text()
    record = json.loads((folder / "extensions/deployer.json").read_text())
    assert record["deployer_extension"]["flow_refs"] == {"plan": "flows/p.ygtc"}


def test_an_unlisted_component_is_a_warning(pack, tmp_path):
    source(tmp_path)
    assert 'the component "c"' in add(pack, *OFFER, "--offer-id", "a").stderr


@pytest.mark.parametrize("dry", [[], ["--dry-run"]])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["provider", "--id", " ", "--kind", "x"], "id"),
        ([*OFFER, "--offer-id", "a", "--requires-setup"], "needs a qa_ref"),
        ([*OFFER, "--offer-id", "a", "--priority", "4294967296"], "32 bits"),
        ([*OFFER, "--offer-id", "a", "--priority", "high"], "whole number"),
        (["deployer", "--contract-id", "k", "--op", " "], "at least one operation"),
        (["deployer", "--contract-id", "k", "--flow-ref", "plan"], "OP=PATH"),
        (["dependency", "--id", "a", "--role", "tool", "--ref", "oci://a/b:1"], "has no digest"),
        (["dependency", "--id", "a", "--role", "tool", "--ref", "ftp://a"], 'scheme "ftp"'),
    ],
)
def test_bad_fields_change_nothing(pack, tmp_path, arguments, cause, dry):
    folder = source(tmp_path)
    assert cause in add(pack, *arguments, *dry, code=1).stderr
    assert files_of(folder) == {"pack.yaml": HEAD.encode()}
