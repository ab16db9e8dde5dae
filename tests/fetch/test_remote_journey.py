"""Components from elsewhere, all the way from a source to a flow's result."""

import json

import pytest

from extensions import EXT, STORE, calling, declare, gtxpack, remote_source
from running import echo, flow, node
from servers import WASM_TYPE

GREETING = {"name": "Ada"}


def greeter(ref):
    document = flow("main", {"call": node("greet", {"name": "{{entry.name}}"})})
    return calling(ref) | {"flows/main.ygtc": json.dumps(document)}


def test_built_signed_pushed_pulled_and_run(pack, tmp_path, server, secure_registry):
    server.put_extension("demo-http", "1.0.0", gtxpack(echo()))
    folder = remote_source(tmp_path, greeter(EXT) | declare({"demo.http": STORE}))
    pack("build", folder, "--output", "built.gtpack", env={"GREENTIC_STORE_URL": server.url})
    pack("keygen", "--output", "key.pem")
    pack("sign", "built.gtpack", "--key", "key.pem")

    ref = f"oci://{secure_registry.host}/journey/greeter:0.1.0"
    pack("push", "built.gtpack", ref, env=secure_registry.env)
    fleet = secure_registry.env | {"XDG_CACHE_HOME": str(tmp_path / "another machine")}
    pack("pull", ref, "--output", "pulled.gtpack", "--pubkey", "key.pub", env=fleet)
    assert (tmp_path / "pulled.gtpack").read_bytes() == (tmp_path / "built.gtpack").read_bytes()

    flags = ["--pubkey", "key.pub", "--offline", "--input", json.dumps(GREETING)]
    assert pack("run", "pulled.gtpack", *flags, env=fleet).json == GREETING
    assert len(server.requests) == 1


@pytest.mark.parametrize("call", ["call.greet", "call.greet.warmly"])
def test_an_extensions_component_runs_when_the_node_names_it(pack, tmp_path, call):
    document = flow("main", {"call": node(call, {"name": "{{entry.name}}"})})
    files = calling(EXT) | declare({"demo.http": "a.gtxpack"}) | {"a.gtxpack": gtxpack(echo())}
    folder = remote_source(tmp_path, files | {"flows/main.ygtc": json.dumps(document)})
    pack("build", folder, "--output", "built.gtpack")
    assert pack("run", "built.gtpack", "--input", json.dumps(GREETING)).json == GREETING


@pytest.mark.parametrize("shape", [[], ["--shape", "classic"]])
@pytest.mark.parametrize("by_digest", [False, True])
def test_a_component_from_a_registry_runs(pack, tmp_path, server, by_digest, shape):
    digest = server.put("demo/echo", "1", [(WASM_TYPE, echo())])
    ref = f"oci://{server.host}/demo/echo" + (f"@{digest}" if by_digest else ":1")
    pack("build", remote_source(tmp_path, greeter(ref)), "--output", "built.gtpack", *shape)
    assert pack("run", "built.gtpack", "--input", json.dumps(GREETING)).json == GREETING
