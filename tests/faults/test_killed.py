"""Each command that writes several files is killed at each of its writes, and then run again."""

import re
import shlex
import signal

import cbor2
import pytest
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from extensions import declare, gtxpack
from handmade import write_pack
from harness import write_files
from measured import release_only
from signing import key_for, private_bytes, public_bytes
from sources import COMPONENT, HEAD, Built, flow, resolve_file
from traced import CHANGING, Traced, state_of
from workspaces import Workspace, mapping, mappings

pytestmark = release_only  # a sanitizer's leak check cannot run under a tracer
TEMPORARY = re.compile(r"\.gtpack-\w+\.tmp")
SOURCE = {
    "src/pack.yaml": HEAD + "flows: [{id: main, file: flows/main.ygtc}]\n",
    "src/components/echo.wasm": COMPONENT,
    "src/flows/main.ygtc": flow("echo.run"),
    "src/flows/main.ygtc.resolve.json": resolve_file("../components/echo.wasm"),
    "src/assets/a": "one",
    "src/assets/more/b": "two",
}
EXTENDED = {"src/.a": gtxpack()} | {f"src/{k}": v for k, v in declare({"a": ".a"}).items()}
QUESTIONS = cbor2.dumps({"mode": "default", "title": {"key": "title"}})
ASKING = {
    "src/pack.yaml": HEAD,
    "src/pack.cbor": cbor2.dumps({"metadata": {"greentic.qa": {"InlineCbor": QUESTIONS}}}),
}
TOML = {"pack.toml": '[pack]\nname = "a"\nversion = "1.0.0"\n', "dist/out": "old"}
PACK_ANSWERS = {
    "a.json": '{"answers": {"pack_dir": "p", "create_pack_scaffold": true, "create_pack_id": "a"}}'
}
WORKSPACE = "bundle_id: a\nbundle_name: A\n"
SWAPPED = {"ws/bundle.yaml": WORKSPACE + "app_packs: [../other/app.gtpack]\n"}
MOVED = {
    "ws/bundle.yaml": WORKSPACE
    + "app_packs: [../app.gtpack]\n"
    + mappings(mapping("../app.gtpack", "tenant", tenant="default"))
}
ANSWERS = {
    "a.json": """{"bundle_name": "A", "bundle_id": "a", "output_dir": "ws",
        "app_packs": ["other/app.gtpack"], "locks": {"execution": "execute"}}"""
}

UPDATED = [SOURCE, "pack update src"]
BUILT = [SOURCE, "pack build src -o out.gtpack"]
LISTED = [{"ws/bundle.yaml": WORKSPACE + "app_packs: [../app.gtpack]\n"}]
SYNCED = [*LISTED, "bundle sync --pin ws"]
SIGNED = [*SYNCED, "bundle build ws -o a.gtbundle --key key.pem"]

# The last step of a case is killed. A step is a command, or files to write.
CASES = {
    "new": ["pack new a/b"],
    "new-zstd": [{"here/README": "here"}, "pack new here --form zstd"],
    "update": [SOURCE, "pack update src -j1"],
    "components": [SOURCE, "pack components src"],
    "add-extension": [SOURCE, "pack add-extension deployer --pack-dir src --contract-id a"],
    "pack-wizard": [PACK_ANSWERS, "pack wizard apply --answers a.json --migrate -j1"],
    "resolve": [*UPDATED, "pack resolve src -j1"],
    "resolve-elsewhere": [*UPDATED, "pack resolve src --lock ../locks/a.cbor -j1"],
    "qa": [ASKING, "pack qa src --pack-only --non-interactive -j1"],
    "extensions-lock": [SOURCE, EXTENDED, "pack extensions-lock src -j1"],
    "build": [*BUILT, {"src/assets/a": "1"}, "pack build src -o out.gtpack --sbom b.json -j1"],
    "build-zstd": [TOML, "pack build . -o dist/out -j1"],
    "sign": [*BUILT, "pack sign out.gtpack --key key.pem -j1"],
    "extract": [*BUILT, "pack extract out.gtpack -o tree -j1"],
    "extract-beside": [*BUILT, {"tree/assets/c": "3"}, "pack extract out.gtpack -o tree -j1"],
    "extract-over": [*BUILT, {"x/assets/a": "old"}, "pack extract out.gtpack -o x --force -j1"],
    "init": ["bundle init ws --execute"],
    "add": [*SYNCED, "bundle add extension-provider ../other/app.gtpack --root ws --execute -j1"],
    "remove": [*SYNCED, "bundle remove app-pack ../app.gtpack --root ws --execute -j1"],
    "allow": [*SYNCED, "bundle access allow app --tenant a --team b --root ws --execute -j1"],
    "forbid": [*SYNCED, "bundle access forbid app --root ws --execute -j1"],
    "sync-pin": [*LISTED, "bundle sync --pin ws -j1"],
    "sync-swapped": [*SYNCED, SWAPPED, "bundle sync ws -j1"],
    "sync-moved": [*SYNCED, MOVED, "bundle sync ws -j1"],
    "bundle": [*SIGNED, SWAPPED, "bundle build ws -o a.gtbundle --key key.pem -j1"],
    "bundle-unsigned": [*SIGNED, {"ws/assets/a": "1"}, "bundle build ws -o a.gtbundle -j1"],
    "bundle-wizard": [
        *SYNCED,
        ANSWERS,
        "bundle wizard apply --answers a.json --migrate --emit-answers log/b.json -j1",
    ],
    "export": [
        *SIGNED,
        "bundle export --build-dir ws/state/build/a/normalized -o b.gtbundle --key key.pem -j1",
    ],
    "unbundle": [*SIGNED, {"tree/README": "here"}, "bundle unbundle a.gtbundle --out tree -j1"],
    "unbundle-over": [*SIGNED, SWAPPED, "bundle unbundle a.gtbundle --out ws -j1"],
}


def lasting(state):
    return {name: content for name, content in state.items() if not TEMPORARY.search(name)}


@pytest.fixture
def prepare(pack, bundle, tmp_path):
    """Takes all steps but the last, and returns that one."""

    def take(*steps):
        template = write_files(tmp_path / "template", {"key.pem": private_bytes(key_for("us"))})
        write_pack(template / "app.gtpack")
        write_files(tmp_path / "other", {"pack.yaml": HEAD})
        pack("build", "other", "-o", template / "other/app.gtpack")
        programs = {"pack": pack, "bundle": bundle}
        for step in steps[:-1]:
            if isinstance(step, dict):
                write_files(template, step)
            else:
                name, *arguments = shlex.split(step)
                programs[name](*arguments, cwd=template)
        name, command = steps[-1].split(maxsplit=1)
        return Traced(programs[name], template, command)

    return take


def deaths(run):
    """Kills the last run's command at each of its moments, and yields each different state."""
    seen = []
    for moment in run.moments():
        done, state = run(f"--inject={moment}:signal=KILL")
        assert done.returncode == -signal.SIGKILL, moment
        likeness = lasting(state), len(state) > len(lasting(state))
        if likeness not in seen:
            seen.append(likeness)
            yield moment, lasting(state)
    assert len(seen) > 1


def check_completed(run):
    old = state_of(run.template)
    done, new = run(f"--trace={CHANGING}")
    assert done.returncode == 0, done.stderr
    assert old != new == lasting(new)
    for moment, state in deaths(run):
        for name in old | new | state:
            assert state.get(name) in (old.get(name), new.get(name)), (moment, name)
        done, after = run.again()
        # What overwrites nothing may refuse to do finished work again.
        assert done.returncode == 0 or state == new, (moment, done.stderr)
        assert lasting(after) == new, moment


@pytest.mark.parametrize("case", CASES)
def test_the_same_command_completes_the_work(prepare, case):
    check_completed(prepare(*CASES[case]))


@pytest.mark.parametrize("key", ["--key key.pem", ""])
def test_a_pull_over_a_signed_bundle(prepare, registry, key):
    reference = f"oci://{registry.host}/killed/pull:{len(key)}"
    pushed = [f"bundle build ws -o b.gtbundle {key}", f"pack push b.gtbundle {reference}"]
    warm_cache = f"pack pull {reference} -o c.gtbundle"
    pull = f"pack pull {reference} -o a.gtbundle -j1"
    check_completed(prepare(*SIGNED, SWAPPED, *pushed, warm_cache, pull))


@pytest.mark.parametrize(
    "steps", [["pack keygen -o new.pem"], ["pack keygen -o new.pem --force"] * 2]
)
def test_keygen_ends_with_a_pair(prepare, steps):
    run = prepare(*steps)
    run(f"--trace={CHANGING}")
    for moment, state in deaths(run):
        done, after = run.again()
        assert done.returncode == 0 or "new.pem" in state, moment
        key = load_pem_private_key(after["new.pem"], None)
        assert after["new.pub"] == public_bytes(key), moment


def test_what_a_killed_command_left_does_not_ship(pack, bundle, tmp_path):
    left = {".gtpack-stage.tmp/0": "left", "assets/.gtpack-0123456789abcdef.tmp": "left"}
    folder = write_files(tmp_path / "src", {"pack.yaml": HEAD, "assets/a": "one"} | left)
    assert Built(pack, folder).files == {"assets/a"}
    workspace = Workspace(bundle, files={"assets/a": "one"} | left)
    assert [name for name in workspace.ship() if "assets/" in name or "tmp" in name] == ["assets/a"]
    assert not (workspace / ".gtpack-stage.tmp").exists()
