"""The known extensions, whose rules stop a build. Each fault is one edit of a sound value."""

import copy

import pytest

from findings import app, codes, doctor, extension, in_source_and_pack, lint
from handmade import write_pack
from sources import refused

PROVIDERS, OLD_PROVIDERS = "greentic.provider-extension.v1", "greentic.ext.provider"
REFS, DEPLOYER, OFFERS = (
    "greentic.components",
    "greentic.deployer.v1",
    "greentic.ext.capabilities.v1",
)
ROUTES = "greentic.static-routes.v1"
FILES = {
    "schemas/c.json": "{}",
    "setup.yaml": "{}",
    "deploy/plan.txt": "",
    "assets/web/index.html": "",
}
PROVIDER = {
    "provider_type": "demo.mail",
    "capabilities": ["messaging"],
    "ops": ["send"],
    "config_schema_ref": "schemas/c.json",
    "docs_ref": "",
    "runtime": {
        "component_ref": "echo",
        "export": "api",
        "world": "greentic:provider/schema-core@1.0.0",
    },
}
OFFER = {
    "offer_id": "o",
    "cap_id": "c",
    "version": "1",
    "provider": {"component_ref": "echo", "op": "say"},
    "requires_setup": True,
    "setup": {"qa_ref": "setup.yaml"},
}
SOUND = {
    PROVIDERS: ("PACK_PROVIDERS_INVALID", {"providers": [PROVIDER]}),
    OLD_PROVIDERS: ("PACK_PROVIDERS_INVALID", {"providers": [PROVIDER]}),
    REFS: (
        "PACK_COMPONENT_REFS_INVALID",
        {"refs": ["r.example/a@sha256:" + "0" * 64], "mode": "lazy"},
    ),
    DEPLOYER: (
        "PACK_DEPLOYER_INVALID",
        {
            "version": 1,
            "provides": [{"capability": "c", "contract": "k", "ops": ["plan"]}],
            "flow_refs": {"plan": "deploy/plan.txt", "unoffered": "nowhere"},
        },
    ),
    OFFERS: ("PACK_CAPABILITIES_INVALID", {"schema_version": 1, "offers": [OFFER]}),
    ROUTES: (
        "PACK_STATIC_ROUTES_INVALID",
        {
            "version": 1,
            "routes": [
                {
                    "id": "r",
                    "public_path": "/v1/web/r",
                    "source_root": "assets/web",
                    "index_file": "index.html",
                }
            ],
        },
    ),
}


def edited(kind, path, value):
    inline = holder = copy.deepcopy(SOUND[kind][1])
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        holder = holder[key]
    holder[last] = value
    return extension(kind, inline)


@pytest.mark.parametrize("kind", SOUND)
def test_sound(pack, tmp_path, kind):
    assert in_source_and_pack(pack, app(tmp_path, FILES, extension(kind, SOUND[kind][1]))) == []


@pytest.mark.parametrize("kind", SOUND)
def test_inline_is_required_of_a_source_and_of_a_pack(pack, tmp_path, kind):
    wanted = ["error " + SOUND[kind][0]]
    assert codes(lint(pack, app(tmp_path, FILES, extension(kind, None)))) == wanted
    path = write_pack(tmp_path / "a.gtpack", extensions={kind: {"kind": kind, "version": "1"}})
    assert codes(doctor(pack, path)) == wanted


@pytest.mark.parametrize(
    ("kind", "path", "value", "said"),
    [
        (PROVIDERS, "providers", [], "at least one"),
        (OLD_PROVIDERS, "providers", [], "at least one"),
        (PROVIDERS, "providers.0.provider_type", " ", "provider_type"),
        (PROVIDERS, "providers.0.capabilities", [], "capabilities"),
        (PROVIDERS, "providers.0.ops", [""], "ops[0]"),
        (PROVIDERS, "providers.0.config_schema_ref", "", "config_schema_ref"),
        (PROVIDERS, "providers.0.runtime.export", "", "export"),
        (PROVIDERS, "providers.0.runtime.world", "a:b/c", "schema-core@1.0.0"),
        (REFS, "refs.0", "r.example/a:1", "--allow-oci-tags"),
        (REFS, "refs.0", "r.example:5000/a", "add a tag"),
        (REFS, "refs.0", "r.example/a@sha256:00", "64 hex digits"),
        (REFS, "refs.0", "a@sha256:" + "0" * 64, "HOST/PATH"),
        (REFS, "mode", "soon", "eager"),
        (DEPLOYER, "version", 0, "1 or more"),
        (DEPLOYER, "provides", [], "at least one"),
        (DEPLOYER, "provides.0.contract", "", "contract"),
        (DEPLOYER, "provides.0.ops", [], "ops"),
        (DEPLOYER, "flow_refs.plan", "deploy/gone.txt", "does not exist"),
        (OFFERS, "schema_version", 2, "schema_version"),
        (OFFERS, "offers.0.cap_id", "", "cap_id"),
        (OFFERS, "offers.0.provider.op", "", "provider.op"),
        (OFFERS, "offers.0.provider.component_ref", "mute", 'no component "mute"'),
        (OFFERS, "offers.0.setup", None, "needs a setup.qa_ref"),
        (OFFERS, "offers.0.setup.qa_ref", "gone.yaml", "does not exist"),
        (ROUTES, "routes.0.public_path", "/r", "/v1/web/"),
        (ROUTES, "routes.0.source_root", "assets/we", "assets/we"),
        (ROUTES, "routes.0.index_file", "gone.html", "gone.html"),
    ],
)
def test_faulty(pack, tmp_path, kind, path, value, said):
    folder = app(tmp_path, FILES, edited(kind, path, value))
    (found,) = lint(pack, folder)
    assert (found["severity"], found["code"], found["path"]) == (
        "error",
        SOUND[kind][0],
        "pack.yaml",
    )
    assert found["line"] > 5
    assert said in refused(pack, folder)


def test_a_tag_needs_its_flag(pack, tmp_path):
    folder = app(tmp_path, FILES, edited(REFS, "refs.0", "r.example/a:1"))
    assert in_source_and_pack(pack, folder, "--allow-oci-tags") == []


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("config_schema_ref", "PACK_MISSING_FILE"),
        ("state_schema_ref", "PACK_MISSING_FILE"),
        ("docs_ref", "PACK_MISSING_FILE"),
        ("runtime.component_ref", "PACK_MISSING_COMPONENT_REFERENCE"),
    ],
)
def test_what_a_provider_names_and_lacks_still_builds(pack, tmp_path, path, code):
    folder = app(tmp_path, FILES, edited(PROVIDERS, "providers.0." + path, "gone"))
    assert in_source_and_pack(pack, folder) == ["error " + code]
    assert '"gone"' in pack("providers", "validate", "--json", cwd=folder).json["warnings"][0]
    pack("providers", "validate", "--strict", "--pack", "built.gtpack", code=1)


def test_providers(pack, tmp_path):
    folder = app(tmp_path, FILES, extension(PROVIDERS, SOUND[PROVIDERS][1]))
    pack("build", folder, "--output", "a.gtpack")
    for path in (folder, "a.gtpack"):
        assert pack("providers", "list", "--pack", path, "--json").json == [PROVIDER]
        assert pack("providers", "list", "--pack", path).stdout.split() == [
            "demo.mail",
            "echo",
            "send",
        ]
        assert pack("providers", "info", "demo.mail", "--pack", path, "--json").json == PROVIDER
        assert "schemas/c.json" in pack("providers", "info", "demo.mail", "--pack", path).stdout
        assert "no provider" in pack("providers", "info", "x", "--pack", path, code=1).stderr
        result = pack("providers", "validate", "--pack", path, "--strict", "--json").json
        assert result == {"providers_present": True, "status": "ok", "warnings": []}
        assert pack("providers", "validate", path, "--json").json == result
        assert pack("providers", "list", path, "--json").json == [PROVIDER]
        assert pack("providers", "info", "demo.mail", path, "--json").json == PROVIDER
        pack("providers", "list", path, "--pack", path, code=2)


def test_providers_of_a_bad_source_or_a_damaged_pack(pack, tmp_path):
    folder = app(tmp_path, FILES, edited(PROVIDERS, "providers.0.ops", []))
    assert "ops" in pack("providers", "validate", "--pack", folder, code=1).stderr
    assert (
        pack("providers", "list", "--pack", write_pack(tmp_path / "a.gtpack"), "--json").json == []
    )
    damaged = write_pack(tmp_path / "b.gtpack", {"x": b"1"}, tampered={"x": b"2"})
    pack("providers", "list", "--pack", damaged, code=1)
