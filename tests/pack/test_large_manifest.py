"""`verify` checks the flows of a large manifest apart from the rest of it, and `build` encodes them
apart. Neither may show: `info` reads the manifest whole, and must come to the same verdict."""

import zipfile

import cbor2
import pytest

from handmade import manifest, write_pack
from harness import write_files
from sources import HEAD

FLOWS, NODES = 30, 20
MARK = cbor2.dumps("the last input")


def stored_flow(number):
    nodes = [
        {
            "id": node,
            "component": {"id": 0},
            "input": {"mapping": "x" * 300},
            "output": {},
            "routing": {"Next": {"node_id": node + 1}} if node + 1 < NODES else "End",
        }
        for node in range(NODES)
    ]
    record = {"id": f"f{number}", "kind": "messaging", "nodes": nodes}
    return {"id": f"f{number}", "kind": "messaging", "flow": record}


def large(last_input=MARK, last_node=None, last_flow=None, **fields):
    """A large manifest's bytes. `last_input` is raw CBOR, and the others replace fields."""
    flows = [stored_flow(number) for number in range(FLOWS)]
    flows[-1]["flow"]["nodes"][-1] |= {"input": {"mapping": cbor2.loads(MARK)}} | (last_node or {})
    flows[-1] |= last_flow or {}
    names = {"component_ids": ["emit.log"], "node_ids": [f"n{i}" for i in range(NODES)]}
    encoded = cbor2.dumps(manifest(flows=flows, symbols=manifest()["symbols"] | names) | fields)
    assert len(encoded) > 128 << 10
    return encoded.replace(MARK, last_input)


def nested(levels):
    """The input's mapping lies seven levels below the manifest's root."""
    return b"\x81" * (levels - 7) + b"\x00"


CASES = {
    "sound": (large(), None),
    "tagged": (large(b"\xc1\xc1\x00"), None),
    "no lengths": (large(b"\x9f\x7f\x61a\xff\xff"), None),
    "as deep as allowed": (large(nested(128)), None),
    "too deep": (large(nested(129)), "levels of nesting"),
    "repeated key": (large(b"\xa2\x61a\x00\x61a\x01"), 'duplicate key "a"'),
    "not UTF-8": (large(b"\x61\xff"), "not UTF-8"),
    "unknown simple value": (large(b"\xf0"), "unknown simple value"),
    "huge count": (large(b"\xbb" + b"\x80" + bytes(7)), "cut short"),
    "cut short": (large()[:-1], "cut short"),
    "trailing byte": (large() + b"\x00", "after its end"),
    "index out of range": (large(last_node={"routing": {"Next": {"node_id": 99}}}), "index 99"),
    "a number for a record": (large(last_flow={"flow": 0}), '"id" must be text'),
    "bytes for a record": (
        large(last_flow={"flow": cbor2.dumps(stored_flow(0)["flow"])}),
        '"id" must be text',
    ),
    "no id": (large(last_flow={"id": ""}), "id"),
    "another version": (large(schema_version="pack-v9"), "pack-v9"),
}


@pytest.mark.parametrize("case", CASES)
def test_verify_agrees_with_a_whole_reading(pack, tmp_path, case):
    encoded, fault = CASES[case]
    path = write_pack(tmp_path / "large.gtpack", {"manifest.cbor": encoded})
    code = 1 if fault else 0
    verified, read = pack("verify", path, code=code), pack("info", path, code=code)
    if fault:
        assert fault in verified.stderr
        assert verified.stderr == read.stderr


def test_values_are_counted_across_flows(pack, tmp_path):
    flows = [stored_flow(number) for number in range(FLOWS)]
    for flow in flows:
        flow["flow"]["metadata"] = {"extra": [0] * 40_000}
    path = write_pack(tmp_path / "large.gtpack", {"manifest.cbor": large(flows=flows)})
    pack("verify", path)
    assert "values in a document" in pack("verify", path, "--max-document-size=4M", code=1).stderr


def write_source(folder):
    node = "  n{0}:\n    emit.response: {{text: {1}, a: {0}}}\n    routing: {2}\n"
    routes = [f"[{{to: n{i + 1}}}]" for i in range(NODES - 1)] + ["out"]
    nodes = "".join(node.format(i, "x" * 300, route) for i, route in enumerate(routes))
    flows = {
        f"flows/f{i:02}.ygtc": f"id: f{i:02}\ntype: messaging\nstart: n0\nnodes:\n{nodes}"
        for i in range(FLOWS)
    }
    return write_files(folder, {"pack.yaml": HEAD} | flows)


def test_flows_are_written_in_order_on_any_number_of_threads(pack, tmp_path):
    source = write_source(tmp_path / "source")
    for threads in (1, 4):
        pack("build", source, "--output", f"{threads}.gtpack", "--threads", threads)
    assert (tmp_path / "1.gtpack").read_bytes() == (tmp_path / "4.gtpack").read_bytes()
    with zipfile.ZipFile(tmp_path / "4.gtpack") as archive:
        encoded = archive.read("manifest.cbor")
    document = cbor2.loads(encoded)
    assert [flow["id"] for flow in document["flows"]] == [f"f{i:02}" for i in range(FLOWS)]
    assert encoded == cbor2.dumps(document, canonical=True)
    assert cbor2.loads((source / "dist/manifest.cbor").read_bytes()) == document


def test_build_holds_all_flows_to_one_limit(pack, tmp_path):
    source = write_source(tmp_path / "source")
    refused = pack("build", source, "--max-document-size=100K", code=1)
    assert "--max-document-size" in refused.stderr
