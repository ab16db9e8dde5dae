"""greentic-bundle wizard: answer documents, their faults, setup state and the menus."""

import json
import stat

import jsonschema
import pytest
import yaml

from golden import cases, run_case
from handmade import write_pack
from harness import CASES, write_files
from images import files_in, unsquash
from workspaces import state_of

HEADER = {
    "wizard_id": "greentic-bundle.wizard.run",
    "schema_id": "greentic-bundle.wizard.answers",
    "schema_version": "1.0.0",
    "locale": "en",
}
IDENTITY = {"bundle_name": "Shop", "bundle_id": "shop", "output_dir": "ws"}
BUILD = {"execution": "execute"}
ASSETS = ["greentic.cap.bundle_assets.read.v1"]
ANSWERS_TYPE = "application/vnd.greentic.answers.create.v1+json"
SECRET = "hunter2"


def document(locks=None, **answers):
    return HEADER | {"answers": IDENTITY | answers, "locks": locks or {}}


def entry(reference, scope="global", **target):
    labels = {"detected_kind": "local_file", "pack_id": "app", "display_name": "App"}
    return labels | {"reference": reference, "mapping": {"scope": scope} | target}


def rule(path, policy, tenant="default", **team):
    return {"rule_path": path, "policy": policy, "tenant": tenant} | team


def setup(*questions, provider="p", **given):
    spec = {"type": "legacy", "spec": {"questions": list(questions)}}
    return {
        "setup_execution_intent": True,
        "setup_specs": {provider: spec},
        "setup_answers": {provider: given},
    }


class Wizard:
    def __init__(self, bundle):
        self.bundle, self.folder, self.root = bundle, bundle.cwd, bundle.cwd / "ws"
        write_pack(self.folder / "app.gtpack")

    def __call__(self, content, *flags, command="apply", code=0):
        (self.folder / "a.json").write_text(json.dumps(content))
        before = state_of(self.folder)
        done = self.bundle("--offline", "wizard", command, "--answers", "a.json", *flags, code=code)
        assert code == 0 or state_of(self.folder) == before
        assert SECRET not in done.stdout + done.stderr
        return done

    def menu(self, *lines, flags=(), code=0):
        typed = "".join(f"{line}\n" for line in lines).encode()
        return self.bundle("--offline", "wizard", *flags, stdin=typed, code=code)

    def read(self, name):
        text = (self.root / name).read_text()
        return text if name.endswith(".gmap") else yaml.safe_load(text)

    def shipped(self):
        return files_in(unsquash(self.root / "dist/shop.gtbundle", self.folder / "tree"))


@pytest.fixture
def wizard(bundle):
    return Wizard(bundle)


@pytest.mark.parametrize("name", cases("wizard/bundle-*"))
def test_it_writes_what_the_rust_tool_wrote(tmp_path, environment, name):
    run_case(name, tmp_path, environment, free_keys=["tool_version", "project_root"])


@pytest.mark.parametrize("command", [[], ["run"], ["validate"], ["apply"]])
def test_the_schema_takes_the_golden_documents_and_applies_nothing(wizard, command):
    write_files(wizard.folder, {"a.json": json.dumps(document())})
    schema = wizard.bundle("wizard", *command, "--schema", "--answers", "a.json").json
    assert not wizard.root.exists()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in (CASES / "wizard").glob("bundle-*/src/**/answers.json"):
        validator.validate(json.loads(path.read_text()))
    assert not validator.is_valid(document(access_rules=[rule("app", "private")]))


def test_the_schema_lists_every_answer_that_is_emitted(wizard):
    wizard(document(), "--emit-answers", "out.json", command="validate")
    emitted = json.loads((wizard.folder / "out.json").read_text())["answers"]
    listed = wizard.bundle("wizard", "--schema").json["properties"]["answers"]["properties"]
    assert set(listed) == set(emitted) | {"cloud_deployer_target"}


FAULTS = {
    "newer than 1.0.0": document() | {"schema_version": "1.1.0"},
    "--migrate": document() | {"schema_version": "0.9.0"},
    "this wizard reads": document() | {"schema_id": "greentic-dev.launcher.main"},
    'no "locale"': {key: value for key, value in document().items() if key != "locale"},
    "expected a map": [],
    "bundle_name": document(bundle_name=" "),
    "ASCII letter": document(bundle_id="!!"),
    "export_intent": document(export_intent="yes"),
    '"access_rules" is null': document(access_rules=None),
    "selected_action": document(selected_action="pack"),
    "privat": document(access_rules=[rule("app", "privat")]),
    "both public and": document(access_rules=[rule("app", "allow"), rule("/app", "forbid")]),
    "three parts": document(access_rules=[rule("a/b/c/d", "public")]),
    "cannot name a file": document(access_rules=[rule("app", "public", "../x")]),
    "tenat": document(app_pack_entries=[entry("app.gtpack", "tenat")]),
    "mapping.team": document(app_pack_entries=[entry("app.gtpack", "team", team="..")]),
    "password": document(app_packs=[f"https://me:{SECRET}@host.invalid/a.gtpack"]),
    "is missing": document(BUILD, app_packs=["gone.gtpack"]),
    "offline": document(extension_providers=["oci://127.0.0.1:1/packs/a/b:1"]),
    "does not exist": document(remote_catalogs=["gone.json"]),
    "requires this": document(**setup({"name": "a", "required": True, "default": "x"})),
    '"number"': document(**setup({"name": "a", "kind": "number"}, a=SECRET)),
    '"boolean"': document(**setup({"name": "enabled"}, enabled=SECRET)),
    '["x"]': document(**setup({"name": "a", "kind": "enum", "choices": ["x"]}, a=SECRET)),
    "twice": document(**setup({"name": "a"}, {"name": "a"})),
    "holds a slash": document(**setup(provider="../p")),
    "id of a secret": document(**setup({"name": "a/secret"}, **{"a/secret": SECRET})),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_and_changes_nothing(wizard, cause):
    assert cause in wizard(FAULTS[cause], "--emit-answers", "log/out.json", code=1).stderr


def test_wrong_usage(wizard):
    assert "--answers" in wizard.bundle("wizard", "apply", code=2).stderr
    assert "environment" in wizard(document(), "--env", "a/b", code=2).stderr
    assert "workspace" in wizard(document(), "--emit-answers", "ws/bundle.yaml", code=2).stderr
    assert "--max-source-size" in wizard(document(), "--max-source-size", "10", code=1).stderr


@pytest.mark.parametrize(
    "old", [IDENTITY, {"answers": IDENTITY}, document() | {"schema_version": "0.9.0"}]
)
def test_migrating(wizard, old):
    assert "--migrate" in wizard(old, code=1).stderr
    wizard(old, "--migrate", "--emit-answers", "a.json")
    assert HEADER.items() <= json.loads((wizard.folder / "a.json").read_text()).items()
    assert wizard.read("bundle.yaml")["bundle_id"] == "shop"


def test_the_words_of_the_rust_tools_schema_mean_what_they_say(wizard):
    entries = [entry("app.gtpack", "team", tenant="a", team="b")]
    wizard(document(app_pack_entries=entries, access_rules=[rule("app", "forbid", "a")]))
    assert wizard.read("tenants/a/tenant.gmap") == "_ = forbidden\napp = forbidden\n"
    assert (wizard.root / "tenants/a/teams/b/packs/app.gtpack").exists()
    assert not (wizard.root / "packs").exists()


def test_every_pack_ships_and_a_made_rule_names_its_pack(wizard):
    write_pack(wizard.folder / "a__b.gtpack")
    wizard(document(app_packs=["a__b.gtpack", " "]))
    assert wizard.read("tenants/default/tenant.gmap") == "_ = forbidden\na-b = public\n"
    wizard(document(BUILD, app_packs=["a__b.gtpack"], app_pack_entries=[entry("app.gtpack")]))
    assert {"packs/a-b.gtpack", "packs/app.gtpack"} <= set(wizard.shipped())


def test_many_rules_join_a_map_with_comments(wizard):
    write_files(wizard.root, {"tenants/default/tenant.gmap": "# ours\np1 = forbidden"})
    wizard(document(access_rules=[rule(f"p{number}", "public") for number in range(20_000)]))
    lines = wizard.read("tenants/default/tenant.gmap").split("\n")
    assert lines[:2] == ["# ours", "p1 = public"]
    assert sum(line.endswith(" = public") for line in lines) == 20_000


def test_an_update_keeps_what_answers_cannot_say_and_tells_what_goes(wizard):
    wizard(document(app_packs=["app.gtpack"], **setup()))
    source = (wizard.root / "bundle.yaml").read_text().replace("hooks: []", "hooks: [a] # ours")
    write_files(wizard.root, {"bundle.yaml": source})
    assert 'take "app.gtpack" out' in wizard(document(mode="UPDATE")).stderr
    assert "hooks: [a] # ours" in (wizard.root / "bundle.yaml").read_text()
    assert wizard.read("bundle.lock.json")["setup_state_files"] == ["state/setup/p.json"]
    assert not (wizard.root / "packs/app.gtpack").exists()
    wizard.bundle("doctor", "ws")


@pytest.mark.parametrize("command", ["apply", "validate"])
def test_a_secret_is_only_in_the_emitted_file_which_is_private(wizard, command):
    write_files(wizard.folder, {"out.json": "old"})
    content = document(BUILD, **setup({"name": "bot_token"}, bot_token=SECRET))
    wizard(content, "--emit-answers", "out.json", command=command)
    assert stat.S_IMODE((wizard.folder / "out.json").stat().st_mode) == 0o600
    holders = [name for name, data in files_in(wizard.folder).items() if SECRET.encode() in data]
    assert sorted(holders) == ["a.json", "out.json"]


def test_answers_from_a_dry_run_say_that_they_build_nothing(wizard):
    wizard(document(BUILD), "--emit-answers", "out.json", "--dry-run")
    assert not wizard.root.exists()
    assert "no artifact" in wizard(json.loads((wizard.folder / "out.json").read_text())).stderr
    assert not (wizard.root / "dist").exists()


def test_setup_state_stays_with_its_environment(wizard):
    content = document(**setup())
    content["answers"]["setup_specs"]["p"]["spec"] = "title: As text\nquestions: [{name: a}]"
    wizard(content, "-e", "staging")
    assert wizard.read("state/setup/p.json")["form"]["title"] == "As text"
    assert '"staging"' in wizard(content, code=1).stderr


def test_a_cloud_deployer_takes_the_place_of_another(wizard):
    cached = "state/cache/catalogs/by-ref/oci-ghcr-io-greenticai-greentic-bundle-providers-stable"
    write_files(wizard.root, {f"{cached}.json": "[]"})
    content = document(extension_providers=["in/aws.gtpack", "a"], cloud_deployer_target="gcp")
    summary = wizard(content, command="validate").json["normalized_input_summary"]
    gcp = "oci://ghcr.io/greenticai/packs/deployer/greentic.deploy.gcp:stable"
    assert summary["extension_providers"] == ["a", gcp]


def test_no_asset_leaves_the_workspace(wizard):
    write_pack(wizard.folder / "a-b.gtpack", {"assets/webchat-gui/../../../out": b"x"})
    done = wizard(document(extension_providers=["a-b.gtpack"], capabilities=ASSETS))
    assert "no assets are taken" in done.stderr
    assert list(wizard.folder.rglob("out")) == list((wizard.root / "assets").iterdir()) == []


def test_answers_from_a_registry(wizard, registry):
    def publish(tag, content, media_type=ANSWERS_TYPE, code=0):
        layers = [("text/plain", b"notes"), (media_type, json.dumps(content).encode())]
        registry.put("wizard/answers", tag, layers)
        reference = f"oci://{registry.host}/wizard/answers:{tag}"
        return wizard.bundle("wizard", "apply", "--answers", reference, code=code).stderr

    assert "may name only" in publish("local", document(app_packs=["app.gtpack"]), code=1)
    assert "current folder" in publish("outside", document(output_dir="ws/../../x"), code=1)
    assert "holds no answers" in publish("other", document(), "application/json", code=1)
    assert not wizard.root.exists()
    app = (wizard.folder / "app.gtpack").read_bytes()
    registry.put("wizard/app", "1", [("application/octet-stream", app)])
    publish("good", document(BUILD, app_packs=[f"oci://{registry.host}/wizard/app:1"]))
    assert wizard.shipped()["packs/app.gtpack"] == app


# A name, an id, a folder; a pack with its tenant and team; no more packs, providers or deployer.
CREATE = ["1", "Shop", "", "ws", "app.gtpack", "acme", "", "", "", "0"]


def test_the_menu_builds_a_bundle_and_its_answers_repeat_that(wizard):
    done = wizard.menu("9", *CREATE, "maybe", "y", "1", flags=["--emit-answers", "out.json"])
    assert "from 0 to 6" in done.stdout and "y or n" in done.stdout
    assert wizard.read("tenants/acme/tenant.gmap") == "_ = forbidden\napp = public\n"
    assert wizard.read("bundle.yaml")["capabilities"] == ASSETS
    first = files_in(wizard.root)
    assert "dist/shop.gtbundle" in first
    wizard.root.rename(wizard.folder / "first")
    wizard(json.loads((wizard.folder / "out.json").read_text()))
    assert files_in(wizard.root) == first


def test_the_menu_writes_no_workspace_until_it_is_told_to(wizard):
    wizard.menu("0")
    assert "input ended" in wizard.menu(*CREATE, code=1).stderr
    for ending in [["0"], ["2"], ["3", ""]]:
        wizard.menu(*CREATE, "", *ending)
    assert sorted(files_in(wizard.folder)) == ["answers.json", "app.gtpack"]


def test_the_menu_updates_without_opening_what_was_forbidden(wizard):
    wizard(document(app_packs=["app.gtpack"], access_rules=[rule("app", "forbidden")]), "-e", "b")
    wizard.menu("ws", "Store", "", "y", "", "", "0", "", "1", flags=["run", "--mode", "update"])
    assert wizard.read("bundle.yaml")["bundle_name"] == "Store"
    assert wizard.read("bundle.lock.json")["env_id"] == "b"
    assert wizard.shipped()["tenants/default/tenant.gmap"] == b"_ = forbidden\napp = forbidden\n"


def test_the_menu_looks_at_a_bundle(wizard):
    wizard(document(BUILD, app_packs=["app.gtpack"]))
    assert '"dry_run"' in wizard.menu("3", "ws").stdout
    assert "lock drift" in wizard.menu("4", "ws").stdout
    assert "packs/app.gtpack" in wizard.menu("5", "ws/dist/shop.gtbundle").stdout
    wizard.menu("6", "ws/dist/shop.gtbundle", "files")
    assert files_in(wizard.folder / "files") == wizard.shipped()
