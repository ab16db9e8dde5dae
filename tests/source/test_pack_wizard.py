"""greentic-pack wizard: answer documents, catalogs, other programs and the menus."""

import json
import zipfile

import pytest
import yaml
from jsonschema import Draft202012Validator

from golden import cases, files_of, run_case
from harness import CASES, ROOT, write_files
from servers import Reply
from signing import key_for, private_bytes, public_bytes
from sources import HEAD, flow

BUILT_IN = "file://docs/extensions_capability_packs.catalog.v1.json"
TYPES = yaml.safe_load((ROOT / "src/build/wizard/catalog.yaml").read_text())["extension_types"]
SCAFFOLD = {"create_pack_scaffold": True, "create_pack_id": "demo.new"}
UNBUILT = {"run_doctor": False, "run_build": False}


def document(**answers):
    return {
        "wizard_id": "greentic-pack.wizard.run",
        "schema_id": "greentic-pack.wizard.answers",
        "schema_version": "1.0.0",
        "answers": {"pack_dir": "p"} | answers,
    }


def wizard(pack, answers, *flags, verb="apply", **keys):
    (pack.cwd / "a.json").write_text(json.dumps(document(**answers)))
    return pack("wizard", verb, "--answers", "a.json", *flags, **keys)


def extension(kind, template, catalog=BUILT_IN, qa=None, **edit):
    return {
        "extension_operation": "create_extension_pack",
        "extension_catalog_ref": catalog,
        "extension_type_id": kind,
        "extension_template_id": template,
        "extension_template_qa_answers": qa or {"pack_id": "demo.x", "display_name": 'A "b": c'},
        "extension_edit_answers": edit,
    }


def catalog_of(*plan):
    return json.dumps({"extension_types": [{"id": "a", "templates": [{"id": "t", "plan": plan}]}]})


def staging(source, destination, kind="file", **more):
    return {"asset_staging": [{"source": source, "destination": destination, "kind": kind} | more]}


def stand_in(folder, name, script):
    """Puts a script on a PATH of its own, and returns the environment for that."""
    write_files(folder, {f"bin/{name}": f"#!/bin/sh\nset -e\n{script}\n"})
    (folder / "bin" / name).chmod(0o755)
    return {"PATH": f"{folder / 'bin'}:/usr/bin:/bin"}


def state_of(folder):
    return files_of(folder), sorted(folder.rglob("*"))


@pytest.mark.parametrize("case", cases("wizard/pack-*"))
def test_golden(case, tmp_path, environment):
    run_case(case, tmp_path, environment)


@pytest.mark.parametrize("kind", TYPES, ids=lambda kind: kind["id"])
def test_each_built_in_template_builds(pack, tmp_path, kind):
    edit = {q["id"]: q["default"] for q in kind["edit_questions"]} | kind.get("defaults", {})
    offers = "qa_ref" in kind.get("defaults", {})
    edit |= dict.fromkeys(["create_offer", "requires_setup"], str(offers).lower())
    result = wizard(pack, extension(kind["id"], kind["templates"][0]["id"], **edit), "--json").json
    assert result["path"] == "p/dist/p.gtpack"
    expected = {"COMPONENT_NOT_A_COMPONENT", "SOURCE_FILE_SHADOWED"}  # the stub, and two READMEs
    assert {warning["code"] for warning in result["warnings"]} <= expected
    assert (edit.get("cap_id", "?") in (tmp_path / "p/pack.yaml").read_text()) == offers
    assert [path.name for path in (tmp_path / "p").glob(".*")] == []
    for path in (tmp_path / "p").rglob("*.json"):
        json.loads(path.read_text())
    built = (tmp_path / result["path"]).read_bytes()
    pack("build", "p")
    assert (tmp_path / result["path"]).read_bytes() == built


@pytest.mark.parametrize("verb", ["apply", "run"])
@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ({"run_build": None}, "run_build"),
        ({"pack_dir": "missing"}, "not a folder"),
        ({"create_pack_scaffold": True}, "needs answers.create_pack_id"),
        (SCAFFOLD | {"create_pack_id": "a b"}, '"a b"'),
        (SCAFFOLD | {"pack_dir": "new/deep", "run_delegate_flow": True}, "not installed"),
        (SCAFFOLD | {"sign": True, "sign_key_path": "none.pem"}, "none.pem"),
        (SCAFFOLD | staging("bad.ygtc", "flows/bad.ygtc"), "bad.ygtc"),
        (staging("bad.ygtc", "../out"), "must stay in pack_dir"),
        (staging("bad.ygtc", "pack.yaml", overwrite=False), "exists already"),
        (staging("none", "a"), 'no file "none"'),
        (staging("p", "a", "directory"), "recursive"),
        (extension("deployer", "deployer-basic", component_ref="c"), "contract_id"),
        (extension("deployer", "deployer-basic"), "needs the answer edit.component_ref"),
        (extension("deployer", "deployer-basic", component_ref="../../x"), "leads out"),
        (extension("deployer", "other"), "deployer-basic"),
        (extension("a", "t", "catalog.json"), "must start with file://"),
        (extension("a", "t", "https://catalog.invalid/c.json"), "offline"),
        ({"component_wizard_answers": {"fields": {"operation_names": ["a"]}}}, "operation_names"),
    ],
)
def test_a_failed_run_changes_nothing(pack, tmp_path, answers, cause, verb):
    write_files(tmp_path, {"p/pack.yaml": HEAD, "p/dist/p.gtpack": "old", "bad.ygtc": "nodes: 1"})
    write_files(tmp_path, {"a.json": json.dumps(document(**answers))})
    before = state_of(tmp_path)
    flags = ["--offline", "--emit-answers", "used.json"]
    assert cause in wizard(pack, answers, *flags, verb=verb, code=1, env={"PATH": "/none"}).stderr
    assert state_of(tmp_path) == before


@pytest.mark.parametrize(
    "words", ["--dry-run run", "apply --dry-run", "apply --schema", "validate"]
)
def test_what_only_looks_writes_nothing(pack, tmp_path, words):
    write_files(tmp_path, {"a.json": json.dumps(document(**SCAFFOLD))})
    pack("wizard", *words.split(), "--answers", "a.json")
    assert not (tmp_path / "p").exists()


def test_a_scaffold_warns_only_of_content_that_it_changes(pack, tmp_path):
    for _ in range(2):
        assert "replace" not in wizard(pack, SCAFFOLD).stderr
    write_files(tmp_path, {"p/flows/main.ygtc": flow("emit.log")})
    [warning] = wizard(pack, SCAFFOLD, "--json").json["warnings"]
    assert (warning["code"], warning["file"]) == ("WIZARD_FILE_REPLACED", "p/flows/main.ygtc")


def test_staging_keeps_modes_and_spares_a_file_that_is_its_own_source(pack, tmp_path):
    write_files(tmp_path, {"p/assets/a": "mine", "tools/run": "#!"})
    (tmp_path / "tools/run").chmod(0o750)
    wizard(pack, UNBUILT | staging("p/assets/a", "assets/a"))
    wizard(pack, UNBUILT | staging("tools", ".", "directory", recursive=True))
    assert files_of(tmp_path / "p") == {"assets/a": b"mine", "run": b"#!"}
    assert (tmp_path / "p/run").stat().st_mode & 0o777 == 0o750


def test_an_offer_and_a_dependency_join_a_pack(pack, tmp_path):
    wizard(pack, extension("ops", "ops-basic", component_ref="c", op="run") | UNBUILT)
    listed = tmp_path / "p/pack.yaml"
    listed.write_text(listed.read_text().replace("offers: []", "offers: [] # mine"))
    offer = {"create_offer": "true", "offer_id": "o", "cap_id": "k", "op": "run"}
    item = {"id": "e", "role": "tool", "source": {"kind": "file", "ref": "e.gtxpack"}}

    def added(component):
        more = {"extension_operation": None, "selected_actions": ["main.add_extension"]}
        answers = extension("ops", None, component_ref=component, **offer)
        return answers | more | UNBUILT | {"extension_dependencies": [item]}

    assert 'no component "d"' in wizard(pack, added("d"), code=1).stderr
    wizard(pack, added("c"))
    assert "offers: # mine\n        - offer_id: o\n" in listed.read_text()
    [stored] = json.loads((tmp_path / "p/pack.extensions.json").read_text())["extensions"]
    assert stored == item | {"source": item["source"] | {"allow_tags": False}}


def test_signing_covers_the_loose_manifest(pack, tmp_path):
    key = key_for("us")
    write_files(tmp_path, {"k.pem": private_bytes(key), "k.pub": public_bytes(key)})
    signing = {"sign": True, "sign_key_path": "k.pem"}
    wizard(pack, SCAFFOLD | signing)
    wizard(pack, UNBUILT | signing)
    assert pack("verify", "--pack", "p", "--key", "k.pub", "--json").json["signatures"] == 2


def test_a_delegate_may_call_us_and_its_files_outlast_a_failure(pack, tmp_path):
    write_files(tmp_path, {"p/pack.yaml": HEAD})
    script = f'echo noise; {pack.path} update; echo "$*" > ../words; cp "$7" got.json; exit $CODE'
    env = stand_in(tmp_path, "greentic-component", script)
    fields = {"component_name": "c"}
    answers = SCAFFOLD | {"run_delegate_component": True, "component_wizard_answers": fields}
    assert "exit code 7" in wizard(pack, answers, env=env | {"CODE": "7"}, code=1).stderr
    left = files_of(tmp_path / "p")
    assert left.keys() == {"pack.yaml", "got.json", "flows/main.ygtc.resolve.json"}
    assert left["pack.yaml"] == HEAD.encode()
    wrapped = {"fields": fields, "mode": "create", "schema": "component-wizard-run/v1"}
    assert json.loads(left["got.json"]) == wrapped
    words = (tmp_path / "words").read_text()
    assert words.startswith("wizard --project-root . --execution execute --qa-answers /")
    assert wizard(pack, answers, "--json", env=env | {"CODE": "0"}).json["status"] == "ok"


def test_only_a_local_catalog_runs_commands(pack, tmp_path, server):
    catalog = catalog_of(
        {"type": "write_files", "files": {"a": "{{qa.pack_id}} {{edit.none}} {{other}}"}},
        {"type": "run_cli", "command": "cp", "args": ["a", "{{qa.pack_id}}; b"]},
    )
    server.on("/c.json", Reply(catalog.encode()))
    refused = wizard(pack, extension("a", "t", f"{server.url}/c.json") | UNBUILT, code=1)
    assert 'cannot run "cp"' in refused.stderr
    assert not (tmp_path / "p").exists()
    write_files(tmp_path, {"c.json": catalog})
    assert "edit.none" in wizard(pack, extension("a", "t", "file://c.json") | UNBUILT).stderr
    assert (tmp_path / "p/demo.x; b").read_text() == "demo.x {{edit.none}} {{other}}"


@pytest.mark.parametrize(
    ("files", "flags", "cause"),
    [
        ({"../a": ""}, [], "leads out"),
        ({"/a": ""}, [], "leads out"),
        ({".git/config": ""}, [], "cannot write"),
        ({"a": "x" * 5000}, ["--max-source-size", "4K"], "--max-source-size"),
        ({"a": "{{qa.a}}" * 200}, ["--max-document-size", "64K"], "--max-document-size"),
    ],
)
def test_a_template_stays_within_bounds(pack, tmp_path, files, flags, cause):
    write_files(tmp_path, {"c.json": catalog_of({"type": "write_files", "files": files})})
    answers = extension("a", "t", "file://c.json", {"a": "x" * 1000})
    assert cause in wizard(pack, answers, *flags, code=1).stderr
    assert files_of(tmp_path).keys() == {"a.json", "c.json"}


def test_cards_are_translated(pack, tmp_path):
    choice = {"type": "Input.ChoiceSet", "value": "a", "choices": [{"title": "A", "value": "a"}]}
    card = {"body": [{"text": "Hi"}, {"text": "${x}"}, choice], "speak": "Hello"}
    write_files(tmp_path, {"p/assets/cards/My-Card.json": json.dumps(card)})
    answers = SCAFFOLD | {"langs": ["nl", "fr"]}
    assert "not installed" in wizard(pack, answers, env={"PATH": "/none"}).stderr
    env = stand_in(tmp_path, "greentic-i18n-translator", '[ $3 = nl ]; cp "$5" "${5%/*}/nl.json"')
    assert "fr.json" in wizard(pack, answers, env=env).stderr
    with zipfile.ZipFile(tmp_path / "p/dist/p.gtpack") as built:
        assert json.loads(built.read("assets/i18n/_manifest.json")) == ["en", "nl"]
        assert json.loads(built.read("assets/i18n/nl.json")) == {
            "card.my_card.body_0.text": "Hi",
            "card.my_card.body_2_choices_0.title": "A",
            "card.my_card.speak": "Hello",
        }


def test_the_schema_fits_the_documents_and_holds_those_of_the_delegates(pack, tmp_path):
    env = stand_in(tmp_path, "greentic-flow", """echo '{"title": "'$2'"}'""")
    schema = pack("wizard", "--schema", env=env).json
    Draft202012Validator.check_schema(schema)
    assert schema["$defs"]["greentic_flow_wizard_runtime_schema"]["title"] == "--schema"
    assert schema["$defs"]["greentic_component_wizard_create"]["type"] == "object"
    for path in CASES.glob("wizard/pack-*/src/**/answers.json"):
        Draft202012Validator(schema).validate(json.loads(path.read_text()))
    assert not Draft202012Validator(schema).is_valid(document(sign="yes"))


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ("1,demo.a,p,,,,,0", "pack_id: demo.a"),
        ("3,p,,11,demo.b,B,demo.contract,,plan,,,0", "contract: demo.contract"),
        ("3,p,,14,demo.c,C,,,y,,,y,,,,", "qa_ref: qa/ops-setup.json"),
    ],
)
def test_the_menus_emit_answers_that_repeat_them(pack, tmp_path, keys, wanted):
    typed = keys.replace(",", "\n").encode() + b"\n"
    pack("wizard", "run", "--emit-answers", "used.json", stdin=typed)
    assert wanted in (tmp_path / "p/pack.yaml").read_text()
    asked = (tmp_path / "p").rename(tmp_path / "asked")
    pack("wizard", "apply", "--answers", "used.json")
    assert "dist/p.gtpack" in files_of(asked)
    assert files_of(tmp_path / "p") == files_of(asked)


@pytest.mark.parametrize("typed", [b"", b"0\n", b"1\na\n"])
def test_leaving_the_menu_is_no_failure(pack, tmp_path, typed):
    pack("wizard", "--emit-answers", "used.json", stdin=typed)
    pack("wizard", "apply", "--answers", "used.json")
    assert files_of(tmp_path).keys() == {"used.json"}
