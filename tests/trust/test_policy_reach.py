"""Every command that opens a pack or a bundle applies the policy, to the packs inside too."""

import itertools
import shlex
import shutil
import subprocess

import pytest

from fleet import Fleet
from harness import Program
from public_cli import walk

# How to give each command a pack or a bundle.
ON_PACKS = """
pack verify {}
pack info {}
pack extract {} --output out
pack doctor {}
pack diff good.gtpack {}
pack sbom {}
pack plan {}
pack providers list {}
pack providers info x --pack {}
pack providers validate {}
pack load {}
pack invoke {} a.b
pack run {}
pack run good.gtpack --with {}
pack test source --with {}
pack serve {} --listen 127.0.0.1:0
pack push {} oci://{registry}/reach/pushed:1
pack pull oci://{registry}/reach/{}:1 --output out
pack verify oci://{registry}/reach/{}:1
pack publish-agent {} --id a --name A --version 1.0.0 --token t --store-url http://{registry}
"""
ON_BUNDLES = """
bundle verify {}
bundle info {}
bundle inspect {}
bundle doctor {}
bundle unbundle {} --out out
bundle access check a --artifact {}
bundle access list --artifact {}
bundle sbom {}
bundle diff good.gtbundle {}
bundle start {} --listen 127.0.0.1:0
bundle verify oci://{registry}/reach/{}:1
pack verify oci://{registry}/reach/{}:1
pack load {}
pack invoke {} a.b
pack run {}
pack serve {} --listen 127.0.0.1:0
pack push {} oci://{registry}/reach/pushed:1
pack pull oci://{registry}/reach/{}:1 --output out
"""
# These work on an author's own files, or on none, and call no pack good. A new command goes here
# only if that is true of it.
AUTHORING = {
    "greentic-pack": """new build lint update components resolve inspect-lock extensions-lock qa
        add-extension wizard gui config keygen sign login logout cache""",
    "greentic-bundle": "init add remove access sync build export wizard sign login logout cache",
}


def lines(text):
    return text.strip().splitlines()


@pytest.fixture(scope="module")
def shipped(tmp_path_factory, registry):
    """Files that are refused for one reason each, in a folder and in the registry."""
    fleet = Fleet(tmp_path_factory.mktemp("reach"))
    home = {"HOME": str(fleet.folder), "GTPACK_POLICY": "none"}
    pack, bundle = (Program(f"greentic-{n}", fleet.folder, home) for n in ("pack", "bundle"))
    fleet.policy({"packs": "acme.*", "signers": ["acme"]}, {"bundles": "*", "signers": ["acme"]})
    pack("new", "source")
    for name, key in [("good", "new"), ("bad", "stranger")]:
        fleet.pack(f"acme.{name}", name=f"{name}.gtpack")
        pack("sign", f"{name}.gtpack", "--key", f"{key}.key")
    for name, key, inner in [
        ("good", "new", "good"),
        ("bad", "stranger", "good"),
        ("inner", "new", "bad"),
    ]:
        source = f"bundle_id: shop\nbundle_name: S\napp_packs: [../{inner}.gtpack]\n"
        access = f"_ = public\n{inner} = public\n"
        fleet.write({f"{name}/bundle.yaml": source, f"{name}/tenants/default/tenant.gmap": access})
        bundle("build", name, "--output", f"{name}.gtbundle", "--signing-key", f"{key}.key")
    for name in ("bad.gtpack", "bad.gtbundle", "inner.gtbundle"):
        pack("push", name, f"oci://{registry.host}/reach/{name}:1")
    return fleet.folder


@pytest.fixture
def run(shipped, pack, bundle, registry, tmp_path):
    shutil.copytree(shipped, tmp_path, dirs_exist_ok=True)

    def run_line(line, name, *flags):
        program, *args = shlex.split(line.replace("{}", name).format(registry=registry.host))
        program = {"pack": pack, "bundle": bundle}[program]
        environment = program.environment | ({} if flags else {"GTPACK_POLICY": "trust.yaml"})
        # A server that wrongly starts would never end.
        settings = {"cwd": tmp_path, "env": environment, "text": True, "timeout": 120}
        done = subprocess.run([program.path, *args, *flags], capture_output=True, **settings)
        return done.returncode, done.stdout + done.stderr

    return run_line


@pytest.mark.parametrize(
    ("line", "name", "rule"),
    [(line, "bad.gtpack", "rule 1") for line in lines(ON_PACKS)]
    + [(line, "bad.gtbundle", "rule 2") for line in lines(ON_BUNDLES)]
    + [(line, "inner.gtbundle", "rule 1") for line in lines(ON_BUNDLES)],
)
def test_it_is_refused(run, tmp_path, line, name, rule):
    for flags in ([], ["--policy", "trust.yaml"]):
        code, output = run(line, name, *flags)
        assert (code, rule in output) == (3, True), output
    assert not (tmp_path / "out").exists()


def test_no_command_is_forgotten(pack, bundle):
    tried = [f"greentic-{line} " for line in lines(ON_PACKS) + lines(ON_BUNDLES)]
    tried.append("greentic-pack dev ")  # It outlasts a refusal, so it has a test of its own.
    for program in (pack, bundle):
        for command in walk(program("--help", "--json").json):
            name, *words = command["path"].split()
            if any(option["name"] == "policy" for option in command["options"]):
                assert any(line.startswith(f"{command['path']} ") for line in tried), words
            elif not command["commands"]:
                assert words[0] in AUTHORING[name].split()


def test_dev_shows_the_refusal_of_another_pack(run, pack):
    flags = ["--with", "bad.gtpack", "--policy", "trust.yaml", "--listen", "127.0.0.1:0"]
    settings = {"cwd": pack.cwd, "env": pack.environment, "text": True}
    with subprocess.Popen(
        [pack.path, "dev", "source", *flags],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        **settings,
    ) as dev:
        shown = "".join(itertools.takewhile(lambda line: "http://" not in line, dev.stdout))
        dev.terminate()
    assert "rule 1" in shown


def test_a_good_bundle_passes(run, tmp_path):
    for line in lines(ON_BUNDLES)[:5]:
        code, output = run(line, "good.gtbundle")
        assert code == 0, output
    assert (tmp_path / "out/packs/good.gtpack").is_file()
    assert run("bundle unbundle {} --out look --no-verify", "bad.gtbundle")[0] == 0


def test_a_workspace_can_be_worked_on_but_is_an_unsigned_bundle_to_start(run):
    for line in ("bundle info {}", "bundle doctor {}", "bundle access check good --root {}"):
        assert run(line, "good")[0] == 0
        assert run(line, "good", "--policy", "trust.yaml")[0] == 2
    code, output = run("bundle start {} --listen 127.0.0.1:0", "good")
    assert (code, "is not signed" in output) == (3, True)


def test_expect_and_the_record_of_a_bundle(run, bundle):
    flags = ["good.gtbundle", "--policy", "trust.yaml", "--record"]
    bundle("verify", *flags, "--expect", "shed", code=3)
    result = bundle("verify", *flags, "--expect", "shop").json
    assert (result["record"]["id"], result["record"]["rule"]["number"]) == ("shop", 2)
    assert [each["record"]["id"] for each in result["packs"]] == ["acme.good"]
    refused = bundle("verify", "inner.gtbundle", *flags[1:], code=3).json
    assert not refused["record"]["trusted"]
