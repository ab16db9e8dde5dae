"""What a pack stores once and uses many times counts each time, against the limit of a document."""

import json

import pytest

from handmade import manifest, write_pack
from harness import write_files
from measured import MIB, capped, release_only
from running import flow, node
from sources import HEAD
from zstd_form import content_hash, digest, make, tar

LONG = "k" * 200_000
USES = 2000
LIMIT = ["--max-document-size", "16M"]


def stored_flow(nodes, flow_id="main"):
    record = {"id": flow_id, "kind": "messaging", "nodes": nodes}
    return {"id": flow_id, "kind": "messaging", "flow": record, "tags": [], "entrypoints": []}


def stored_node(name, routing="End"):
    mapping = {"mapping": None}
    call = {"id": name, "component": {"id": 0}, "routing": routing}
    return call | {"input": mapping, "output": mapping}


def needs(**fields):
    return {"alias": "a", "pack_id": "other", "version_req": "*"} | fields


def repeating(use, count):
    """The fields of a manifest that uses one long name `count` times, in that way."""
    names = [f"n{i}" for i in range(count)]
    table, fields = {
        "capability": ("capability_names", {"capabilities": [{"name": 0}] * count}),
        "required": (
            "capability_names",
            {"dependencies": [needs(required_capabilities=[0] * count)]},
        ),
        "dependency": ("pack_ids", {"dependencies": [needs(pack_id=0)] * count}),
        "component": ("component_ids", {"components": [{"id": 0}] * count}),
        "call": (
            "component_ids",
            {"flows": [stored_flow([stored_node(i + 1) for i in range(count)])]},
        ),
        "node": ("node_ids", {"flows": [stored_flow([stored_node(0)], name) for name in names]}),
        "route": (
            "node_ids",
            {
                "flows": [
                    stored_flow(
                        [stored_node(0, {"Branch": {"on_status": dict.fromkeys(names, 0)}})]
                    )
                ]
            },
        ),
    }[use]
    symbols = manifest()["symbols"] | {"component_ids": ["emit.log"], "node_ids": ["a", *names]}
    symbols[table] = [LONG, *symbols[table][1:]]
    return fields | {"symbols": symbols}


@pytest.mark.parametrize(
    "use", ["capability", "required", "dependency", "component", "call", "node", "route"]
)
def test_each_use_of_a_symbol_counts(pack, tmp_path, use):
    pack("info", write_pack(tmp_path / "few", **repeating(use, 1)), *LIMIT)
    path = write_pack(tmp_path / "many", **repeating(use, 100))
    error = pack("info", path, *LIMIT, code=1).stderr
    assert "once what it repeats is written out" in error
    assert f"past the limit of {16 * MIB} " in error


@release_only
@pytest.mark.parametrize("command", ["verify", "info", "inspect", "doctor", "load"])
def test_no_command_writes_the_symbols_out_first(pack, tmp_path, command):
    path = write_pack(tmp_path / "p", **repeating("call", USES))
    result = capped(pack)(command, path, "--threads", 1, code=1)
    assert "--max-document-size" in result.stdout + result.stderr


def test_a_file_counts_for_each_flow_that_names_it(pack, tmp_path):
    text = json.dumps(flow("main", {"a": node("emit.log", LONG)})).encode()
    for count, code in [(2, 0), (100, 1)]:
        flows = {f"f{i}": {"path": "flows/a", "hash": digest(text).hex()} for i in range(count)}
        total = content_hash({"flows": flows, "components": {}, "assets": {}}, {"flows/a": text})
        entries = make({"flows/a": text}, flows=flows, content_hash=total.hex())
        (tmp_path / "p").write_bytes(tar(entries))
        error = pack("verify", "p", *LIMIT, code=code).stderr
    assert "--max-document-size" in error


def test_a_build_refuses_what_a_reader_would(pack, tmp_path):
    """Each flow is small, and so is the manifest, which holds the node's name once."""
    nodes = {"start": node("emit.log", "a", "k" * 1000), "k" * 1000: node("emit.log", "b")}
    flows = [flow(f"f{i}", nodes) for i in range(50)]
    files = {f"flows/{each['id']}.ygtc": json.dumps(each) for each in flows}
    write_files(tmp_path / "src", files | {"pack.yaml": HEAD})
    pack("build", "src", "--output", "p")
    for command in [["verify", "p"], ["build", "src", "--output", "q"]]:
        assert "what it repeats" in pack(*command, "--max-document-size", 100_000, code=1).stderr
        pack(*command, "--max-document-size", 102_000)


def test_a_difference_repeats_the_keys_above_it(pack, tmp_path):
    for value in [1, 2]:
        inline = {LONG: {f"k{i}": value for i in range(100)}}
        extension = {"kind": "a", "version": "1", "inline": inline}
        write_pack(tmp_path / f"p{value}", extensions={"a": extension})
    assert "--max-document-size" in pack("diff", "p1", "p2", *LIMIT, code=None).stderr
