"""The eight steps of loading, a failure of each, and the cache of compiled code."""

import itertools
import stat
from pathlib import Path

import pytest

from components import pack_of, probe, wat
from handmade import write_pack
from harness import write_files
from servers import WASM_TYPE, digest_of

STEPS = [
    "extract",
    "manifest",
    "signature",
    "hashes",
    "capabilities",
    "flows",
    "components",
    "register",
]


def fails_at(pack, step, *arguments, code=1):
    """Returns the message."""
    result = pack("load", *arguments, "--json", code=code).json
    steps = [step for outcome in result["packs"] for step in outcome["steps"]]
    assert [found["name"] for found in steps if not found["ok"]] == [step]
    assert not any("id" in outcome for outcome in result["packs"])
    assert result["error"]["message"].startswith(f"step {STEPS.index(step) + 1} ({step}): ")
    return result["error"]["message"]


def needing(tmp_path, name, version="1.2.3", **needs):
    dependencies = [{"pack_id": other, "version_req": text} for other, text in needs.items()]
    path = tmp_path / f"{name}-{version}.gtpack"
    return write_pack(path, pack_id=name, version=version, dependencies=dependencies)


def zstd_pack(pack, tmp_path, tables="", flow=None, name="app"):
    files = {"pack.toml": f'[pack]\nname = "{name}"\nversion = "1.0.0"\n{tables}\n'}
    files["pack.toml"] += '[components]\n"org.probe" = "probe.wasm"\n'
    if flow:
        files["pack.toml"] += '[flows]\nmain = "main.ygtc"\n'
        files["main.ygtc"] = f"id: main\ntype: messaging\nnodes:\n{flow}"
    folder = write_files(tmp_path / name, files | {"probe.wasm": probe()})
    pack("build", folder, "--output", f"{name}.gtpack")
    return f"{name}.gtpack"


def sourced(**source):
    inline = {"components": [{"component_id": "probe"} | source]}
    return {"greentic.pack.component_sources@v1": {"inline": inline}}


def test_both_forms_pass_every_step(pack, tmp_path):
    zipped = pack_of(tmp_path / "a.gtpack", {"org.probe": probe(), "old": wat("(module)")})
    other = zstd_pack(pack, tmp_path, '[dependencies]\n"test.pack" = "^1"')
    first, second = pack("load", other, zipped, "--json").json["packs"]
    for outcome in first, second:
        assert [(step["name"], step["ok"]) for step in outcome["steps"]] == [
            (name, True) for name in STEPS
        ]
        assert outcome["components"][0]["worlds"] == ["greentic:component/node@0.5.0"]
    assert (first["id"], second["components"][1]["kind"]) == ("app", "core module")
    assert "Registered test.pack 1.2.3" in pack("load", zipped).stdout
    assert pack("invoke", other, "org.probe.echo", "--with", zipped, "-i", "7").json == 7


def test_the_first_four_steps_are_named(pack, tmp_path):
    (tmp_path / "text").write_text("no pack")
    fails_at(pack, "extract", "text", code=2)
    fails_at(pack, "extract", "missing", code=2)
    fails_at(pack, "manifest", write_pack(tmp_path / "a.gtpack", schema_version="pack-v9"))
    fails_at(pack, "signature", write_pack(tmp_path / "a.gtpack"), "--strict", code=3)
    changed = write_pack(tmp_path / "a.gtpack", {"a": b"1"}, tampered={"a": b"2"})
    fails_at(pack, "hashes", changed)
    assert "TAMPERED" in pack("load", changed, "--no-verify", "--quiet").stderr


def test_a_capability_must_be_accepted(pack, tmp_path):
    custom = zstd_pack(pack, tmp_path, '[capabilities]\nid = "my.cap"\nprovides = []')
    assert "my.cap" in fails_at(pack, "capabilities", custom)
    pack("load", custom, "--accept-capability", "my.cap")
    zipped = write_pack(tmp_path / "a.gtpack", capabilities=[{"name": "any.name"}])
    pack("load", zipped)
    assert "any.name" in fails_at(pack, "capabilities", zipped, "--accept-capability", "my.cap")


def test_dependencies_hold_in_any_order(pack, tmp_path):
    packs = [
        needing(tmp_path, "a", b="^0.4", c=">=1, <2"),
        needing(tmp_path, "b", "0.4.9", c="~1.2"),
        needing(tmp_path, "c"),
    ]
    for order in itertools.permutations(packs):
        pack("load", *order)
    assert '"a" needs "b" ^0.4, which is not' in fails_at(pack, "capabilities", packs[0], packs[2])
    newer = needing(tmp_path, "b", "0.5.0")
    assert "^0.4, not 0.5.0" in fails_at(pack, "capabilities", newer, packs[0], packs[2])
    assert "given twice" in fails_at(pack, "capabilities", packs[2], packs[2])


def test_a_cycle_is_named(pack, tmp_path):
    packs = [needing(tmp_path, a, **{b: "*"}) for a, b in ["ab", "bc", "cb"]]
    assert fails_at(pack, "capabilities", *packs).endswith("cycle: b -> c -> b")


def test_flows_are_parsed_and_their_references_looked_up(pack, tmp_path):
    old = zstd_pack(pack, tmp_path, flow="  - id: a\n    type: reply\n", name="old")
    assert "main.ygtc" in fails_at(pack, "flows", old)
    nodes = {"a": "org.probe.echo", "b": "emit.log", "c": "org.gone.echo"}
    flow = "".join(
        f"  {name}:\n    {call}: {{}}\n    routing: out\n" for name, call in nodes.items()
    )
    warned = pack("load", zstd_pack(pack, tmp_path, flow=flow)).stderr
    assert warned.count("no builtin") == 1
    assert 'the node "c"' in warned


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"words", "not Wasm"),
        (lambda: probe()[:-9], "does not compile"),
        (lambda: None, "does not hold it"),
        (lambda: wat('(component (import "m" (core module)))'), "does not instantiate"),
    ],
)
def test_a_bad_component_is_named(pack, tmp_path, make, words):
    path = pack_of(tmp_path / "a.gtpack", {"good": probe(), "bad": make()})
    message = fails_at(pack, "components", path)
    assert 'component "bad"' in message
    assert words in message


def test_a_start_function_is_guarded_too(pack, tmp_path):
    module = "(core module $m (func $f (loop $l (br $l))) (start $f))"
    wasm = wat(f"(component {module} (core instance (instantiate $m)))")
    path = pack_of(tmp_path / "a.gtpack", {"spin": wasm})
    assert "--max-call-ms" in fails_at(pack, "components", path, "--max-call-ms", "100")


def test_a_digest_is_checked_warm_or_cold(pack, tmp_path):
    def with_digest(data):
        extensions = sourced(resolved={"digest": digest_of(data)})
        return pack_of(tmp_path / "a.gtpack", {"probe": probe()}, extensions=extensions)

    for _ in range(2):
        assert digest_of(probe()) in fails_at(pack, "components", with_digest(b"other"))
        assert "not the manifest's" in pack("load", with_digest(b"other"), "--no-verify").stderr
        pack("load", with_digest(probe()))


def test_a_remote_component_is_fetched_by_digest(pack, tmp_path, server):
    def naming(data):
        source = f"oci://{server.host}/probe:1"
        extensions = sourced(source=source, resolved={"digest": digest_of(data)})
        return pack_of(tmp_path / "a.gtpack", {}, extensions=extensions)

    server.put("probe", "1", [(WASM_TYPE, probe())])
    assert "offline" in fails_at(pack, "components", naming(probe()), "--offline")
    fails_at(pack, "components", naming(probe()), "--max-download-size", "100")
    fails_at(pack, "components", naming(b"other"))
    assert pack("invoke", naming(probe()), "probe.echo").json == {}
    assert pack("invoke", naming(probe()), "probe.echo", "--offline").json == {}


def was_cached(pack, path, *flags, **settings):
    outcome = pack("load", path, "--json", *flags, **settings).json["packs"][0]
    return outcome["components"][0]["cached"]


def test_code_is_cached_in_private_and_checked(pack, tmp_path, environment):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    assert [was_cached(pack, path, "--cache-dir", "here") for _ in range(2)] == [False, True]
    assert not (tmp_path / "here").exists()
    folder = Path(environment["XDG_CACHE_HOME"]) / "gtpack/runtime"
    assert {stat.S_IMODE(each.stat().st_mode) for each in (folder, folder.parent)} == {0o700}

    (code,) = folder.iterdir()
    good = code.read_bytes()
    code.write_bytes(good)
    assert was_cached(pack, path)
    for bad in [b"", good[:5000], good[:5000] + bytes(500) + good[5500:]]:
        code.write_bytes(bad)
        assert [was_cached(pack, path) for _ in range(2)] == [False, True]

    folder.chmod(0o777)
    assert not was_cached(pack, path)
    assert "other users" in pack("load", path).stderr


def test_large_code_that_has_been_written_to_is_checked_again(pack, tmp_path, environment):
    module = f'(core module (memory 4) (data (i32.const 0) "{"x" * 200_000}"))'
    path = pack_of(tmp_path / "a.gtpack", {"large": wat(f"(component {module})")})
    assert [was_cached(pack, path) for _ in range(2)] == [False, True]
    (code,) = (Path(environment["XDG_CACHE_HOME"]) / "gtpack/runtime").iterdir()
    good = code.read_bytes()
    code.write_bytes(good)
    assert [was_cached(pack, path) for _ in range(2)] == [True, True]
    code.write_bytes(good.replace(b"xxxx", b"xxxy", 1))
    assert [was_cached(pack, path) for _ in range(2)] == [False, True]


def test_a_relative_cache_folder_is_ignored(pack, tmp_path):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    was_cached(pack, path, env={"XDG_CACHE_HOME": "cache"})
    assert not (tmp_path / "cache").exists()


def test_only_commands_that_run_components_load_wasmtime(pack, tmp_path):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    assert "libwasmtime" in pack("load", path, env={"LD_DEBUG": "files"}).stderr
    assert "libwasmtime" not in pack("verify", path, env={"LD_DEBUG": "files"}).stderr


def test_a_description_is_cached_by_digest(pack, copy_case):
    folder = copy_case("pack/component-describe/src")
    traced = {"LD_DEBUG": "files"}
    (folder / "components/filed/component.wasm").write_bytes(wat("(component)"))
    assert "libwasmtime" in pack("build", folder, "--output", "cold.gtpack", env=traced).stderr
    assert "libwasmtime" not in pack("build", folder, "--output", "warm.gtpack", env=traced).stderr
    cold, warm = (folder.parent / f"{name}.gtpack" for name in ["cold", "warm"])
    assert cold.read_bytes() == warm.read_bytes()
