"""With musl's 128 KiB of stack, work at the limits is done, or refused with what it needs."""

import json
import subprocess

import pytest

from handmade import write_pack
from harness import write_files
from images import unsquash
from measured import release_only, under
from running import Flows, flow, node, say, zip_source, zstd_source
from sources import HEAD
from workspaces import Workspace

pytestmark = release_only
DEPTH = 118  # the documents around a value take up the rest of the 128 levels
TOML = '[pack]\nname = "a"\nversion = "1.0.0"\n[config]\n'


def small(program, kib=128):
    return under(program, "prlimit", f"--stack={kib * 1024}")


def nested(depth, inner=1):
    for level in range(depth):
        inner = {"a": inner} if level % 2 else [inner]
    return inner


def source_of(tmp_path, flows, form=zip_source, files=None):
    head = '[assets]\nall = "assets/"\n' if form is zstd_source else ""
    texts = {f"flows/{each['id']}.ygtc": json.dumps(each) for each in flows}
    return write_files(tmp_path / "src", form(flows, head) | texts | (files or {}))


@pytest.mark.parametrize("form", [zip_source, zstd_source])
def test_the_life_of_a_pack_at_the_nesting_limit(pack, tmp_path, form):
    flows = [flow("main", {"a": say(nested(DEPTH, "{{in.x}}"))})]
    wasm = {"components/acme.echo.wasm": b"\0asm\1\0\0\0"} if form is zstd_source else {}
    source = source_of(tmp_path, flows, form, wasm | {"assets/a": "a" * 1_000_000})
    run = small(pack)
    run("keygen", "--output", "key.pem")
    run("lint", source)
    run("build", source, "--output", "p")
    run("sign", "p", "--key", "key.pem", "--output", "signed")
    run("verify", "signed", "--pubkey", "key.pub")
    for command in ["info", "doctor", "sbom"]:
        run(command, "signed", "--json")
    run("diff", "p", "signed", code=None)
    run("extract", "signed", "--output", "out")
    assert (tmp_path / "out/assets/a").stat().st_size == 1_000_000


def test_a_bundle(bundle, tmp_path):
    write_pack(tmp_path / "a.gtpack", extensions={"a": {"inline": nested(DEPTH)}})
    workspace = Workspace(bundle, "app_packs: [../a.gtpack]\n")
    small(bundle)("build", "--output", tmp_path / "b", cwd=workspace.root)
    for command in ["verify", "info", "doctor"]:
        small(bundle)(command, "b")
    assert list(unsquash(tmp_path / "b", tmp_path / "tree").rglob("*.gtpack"))


@pytest.mark.parametrize(
    "spell",
    [
        lambda depth: "a = " + "[" * depth + "]" * depth,
        lambda depth: "a = " + "{a = " * depth + "1" + "}" * depth,
        lambda depth: "a" + ".a" * depth + " = 1",
    ],
    ids=["arrays", "tables", "dots"],
)
def test_toml(pack, tmp_path, spell):
    write_files(
        tmp_path, {"fits/pack.toml": TOML + spell(DEPTH), "not/pack.toml": TOML + spell(250)}
    )
    small(pack)("build", "fits")
    assert "--max-depth" in small(pack)("build", "not", code=1).stderr


def test_flows_templates_and_values_all_at_their_deepest(pack, tmp_path):
    template = "{{#if 1}}" * 49 + "{{" + "not (" * 48 + "not in" + ")" * 48 + "}}" + "{{/if}}" * 49
    calls = [
        flow(f"f{i}", {"a": node("flow.call", {"flow_id": f"f{i + 1}", "input": "{{in}}"})})
        for i in range(16)
    ]
    keep = node("state.set", {"key": "k", "value": nested(100, template)}, "get")
    last = flow("f16", {"keep": keep, "get": node("state.get", {"key": "k"})})
    pack("build", source_of(tmp_path, [*calls, last]), "--output", "p")
    given = json.dumps(nested(100))
    result = small(pack)("run", "p", "--input", given, "--trace", "--state", "state")
    assert result.json["value"] == nested(100, "false")


def test_what_cannot_fit_is_refused_with_its_need(pack, tmp_path):
    write_pack(tmp_path / "p", {"components/a.wasm": b"\0asm\1\0\0\0"}, components=[{"id": "a"}])
    assert "loading a component needs 672 KiB of stack" in small(pack)("load", "p", code=1).stderr
    small(pack, 768)("load", "p")
    assert "needs 80 KiB of stack" in small(pack, 72)("verify", "p", code=1).stderr
    assert "--max-depth" in small(pack)("verify", "p", "--max-depth", 1000, code=1).stderr


def test_a_raised_limit_needs_no_more_than_is_stated(pack, tmp_path):
    source = source_of(tmp_path, [flow("main", {"a": say(nested(850))})])
    for command in [["build", source, "--output", "p"], ["doctor", "p"], ["run", "p"]]:
        small(pack, 780)(*command, "--max-depth", 1000)


def test_deep_folders(pack, bundle, tmp_path):
    name = "assets/" + "a/" * 900 + "f"
    write_pack(tmp_path / "p", {name: b""})
    small(pack)("verify", "p")
    refusals = [small(pack)("extract", "p", "--output", "out", code=1)]
    assert [path.name for path in tmp_path.iterdir()] == ["p"]
    root = Workspace(bundle, files={"pack.yaml": HEAD}).root
    pack("extract", "p", "--output", "out")
    (tmp_path / "out/assets").rename(root / "assets")
    refusals += [small(pack)("build", root, code=1), small(bundle)("build", cwd=root, code=1)]
    subprocess.run(["rm", "-r", root], check=True)  # Python's own removal recurses
    assert all("a path with so many folders needs" in each.stderr for each in refusals)


def test_a_long_chain_of_dependencies(pack, tmp_path):
    """The secret that the last of them lacks is named, so the whole chain was loaded."""
    count = 900  # each holds a file descriptor
    write_pack(tmp_path / "p0", pack_id="p0", secret_requirements=[{"key": "DEEP"}])
    for i in range(1, count):
        needs = [{"pack_id": f"p{i - 1}", "version_req": "*"}]
        write_pack(tmp_path / f"p{i}", pack_id=f"p{i}", dependencies=needs)
    head = f"dependencies: [{{alias: a, pack_id: p{count - 1}, version_req: '*'}}]\n"
    flows = Flows(pack, {"a": say("done")}, head=head)
    names = [f"p{i}" for i in reversed(range(count))]
    loaded = small(pack)("load", *names, "--json").json["packs"]
    assert [(each["id"], len(each["steps"])) for each in loaded] == [(name, 8) for name in names]
    warnings = flows.start({}, *(f"--with={name}" for name in names)).stderr
    assert '"DEEP" was not given' in warnings
