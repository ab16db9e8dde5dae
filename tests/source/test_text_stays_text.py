"""Text from files, names and servers reaches no terminal, file, URL or header as anything else."""

import json
import re
from urllib.parse import quote, unquote

import pytest
import yaml

from extensions import EXT, calling, declare, gtxpack, remote_source
from harness import on_terminal, write_files
from running import Flows, node, say
from servers import Reply
from serving import BASE, Server, route, site
from sources import HEAD, Built, entries, source
from workspaces import Workspace

IN_A_LINE = "\x7f\x9b31m\u202e\u2066\u2028\x85\"'`<b>&%s%n: #é"
ODD = f"\x1b[2J\x1b]0;t\x07{IN_A_LINE}\r\nFORGED: yes"
QUOTED = json.dumps(ODD)  # as JSON, YAML and TOML all read it
OBEYED = re.compile("[\0-\t\v-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]|^FORGED", re.M)


def shown(program, *args, code=None, **how):
    """Runs a command for people and for scripts. Returns all that both printed."""
    plain, scripted = program(*args, code=code, **how), program(*args, "--json", code=code, **how)
    assert isinstance(scripted.json, dict | list)
    text = "\n".join([plain.stdout, plain.stderr, scripted.stdout, scripted.stderr])
    assert not OBEYED.search(text), (args, text)
    return text


def odd_source(tmp_path, form):
    nodes = {"a": node("emit.log", {ODD: ODD}, [{"to": "b", "status": ODD}]), "b": say(ODD)}
    flow = {"id": "main", "type": "job", "title": ODD, "tags": [ODD], ODD: 1, "nodes": nodes}
    zip_form = {"pack_id": "a", "version": "1.0.0", "kind": "application", "publisher": ODD}
    zip_form |= {
        "name": ODD,
        "capabilities": [{"name": ODD, "description": ODD}],
        "extensions": {ODD: {"kind": ODD, "version": ODD, "inline": {ODD: ODD}}},
        "flows": [{"id": "old", "file": "flows/main.ygtc", "tags": [ODD], "x-note": ODD}],
    }
    zstd_form = (
        f'[pack]\nname = "a"\nversion = "1.0.0"\ndescription = {QUOTED}\nauthors = [{QUOTED}]\n'
        f"license = {QUOTED}\n[capabilities]\nprovides = [{QUOTED}]\n[config]\n{QUOTED} = 1\n"
        f'[flows]\nmain = "flows/main.ygtc"\n[assets]\n{QUOTED} = "assets"\n'
    )
    files = {"pack.yaml": json.dumps(zip_form)} if form == "zip" else {"pack.toml": zstd_form}
    files |= {"flows/main.ygtc": json.dumps(flow), f"assets/{ODD}": "x"}
    return write_files(tmp_path / ODD, files)


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_through_every_command_on_a_pack(pack, tmp_path, registry, form):
    folder, path = odd_source(tmp_path, form), f"{ODD}.gtpack"
    other = Built(pack, source(tmp_path)).path
    for command in [
        ["build", folder, "--output", path, "--verbose"],
        ["keygen", "--output", f"{ODD}.pem", "--force"],
        ["sign", path, "--key", f"{ODD}.pem"],
        ["verify", path],
        ["info", path],
        ["info", path, "--graph"],
        ["info", path, "--graph=dot"],
        ["sbom", path, "--format", "spdx"],
        ["sbom", path, "--format", "cyclonedx"],
        ["extract", path, "--output", f"{ODD}.d", "--force"],
        ["run", path, "--trace"],
        ["push", path, f"oci://{registry.host}/odd/{form}:1"],
        ["pull", f"oci://{registry.host}/odd/{form}:1", "--output", f"{ODD}.pulled"],
    ]:
        assert "FORGED" in shown(pack, *command, code=0), command
    for command in [
        ["lint", folder],
        ["doctor", folder],
        ["doctor", path],
        ["diff", other, path],
        ["load", path],
        ["providers", "info", ODD, path],
        ["update", folder],
        ["resolve", folder],
        ["new", f"{ODD}.new"],
        ["run", path, "--flow", ODD],
        ["invoke", path, ODD],
        ["info", f"{ODD}.absent"],
        [ODD],
    ]:
        shown(pack, *command)
    assert pack("run", path, "--node", "b").json == [ODD]
    assert (tmp_path / f"{ODD}.d/assets/{ODD}").read_text() == "x"


def test_on_a_terminal_only_our_own_colours_are_obeyed(pack, tmp_path):
    path = Built(pack, odd_source(tmp_path, "zip")).path
    for command in ["info", "doctor", "load"]:
        screen = on_terminal(pack, command, path).replace("\r\n", "\n")
        plain = re.sub(r"\x1b\[(0|1|2|3[1-6])m", "", screen)
        assert plain != screen and not OBEYED.search(plain), screen


def test_in_the_pack_yaml_that_is_written(pack, tmp_path):
    folder = odd_source(tmp_path, "zip")
    typed = json.loads((folder / "pack.yaml").read_text())
    packed = yaml.safe_load(Built(pack, folder, "--dev").entries["pack.yaml"])
    assert (packed["publisher"], packed["extensions"]) == (ODD, typed["extensions"])
    pack("update", folder)
    typed["flows"][0] |= {"id": "main", "entrypoints": ["default"]}
    assert yaml.safe_load((folder / "pack.yaml").read_bytes()) == typed


def test_through_every_command_on_a_bundle(pack, bundle, tmp_path):
    name = f"{IN_A_LINE}.gtpack"
    ws = Workspace(bundle, f"locale: {QUOTED}\nhooks: [{QUOTED}]\n{QUOTED}: 1\n")
    ws.write({name: Built(pack, odd_source(tmp_path, "zip")).path.read_bytes()})
    ws.edit("add", "app-pack", name)
    ws.edit("access", "allow", "a", "--tenant", IN_A_LINE, "--team", IN_A_LINE)
    shipped, image = ws.ship(), "dist/demo.gtbundle"
    for command in [["info"], ["inspect"], ["doctor"], ["verify"], ["unbundle", "--out", ODD]]:
        shown(ws, *command, image, code=0)
    for command in ["sync", "build", "doctor"]:
        shown(ws, command, code=0)
    shown(ws, "access", "check", "a", "--tenant", IN_A_LINE, code=None)

    assert yaml.safe_load((ws / "bundle.yaml").read_bytes())["app_packs"] == [name]
    resolved = yaml.safe_load(shipped[f"resolved/{IN_A_LINE}.{IN_A_LINE}.yaml"])
    assert (resolved["team"], resolved["hooks"]) == (IN_A_LINE, [ODD])
    assert json.loads(shipped["bundle-manifest.json"])["locale"] == ODD
    for path in ["a\nb = public", "a\u2028b", "a\x85b", "# a", "a\u202e"]:
        assert not OBEYED.search(ws.refuses("access", "allow", path, "--execute", code=2))


@pytest.mark.parametrize("status", [200, 302, 401, 404])
def test_in_what_a_server_says(pack, server, status):
    header = "\x1b[2J\x9b"
    body = json.dumps({"mediaType": ODD, "errors": [{"code": ODD, "message": ODD}]}).encode()
    headers = {"Location": header, "WWW-Authenticate": header, "Docker-Content-Digest": header}
    server.on("/v2/a/manifests/1", Reply(body, status, headers))
    shown(pack, "pull", f"oci://{server.host}/a:1", "--output", "a.gtpack", code=None)
    assert server.asked("/v2/a/manifests/1")


def test_a_token_adds_no_header_and_a_scope_no_parameter(pack, server):
    challenge = f'Bearer realm="{server.url}/token",service="a&b=c #d"'
    server.on("/v2/a/manifests/1", Reply(status=401, headers={"WWW-Authenticate": challenge}))
    server.on("/token", Reply(json.dumps({"token": "hunter2\r\nForged: yes"}).encode()))
    assert "hunter2" not in shown(pack, "pull", f"oci://{server.host}/a:1", "-o", "a.gtpack")
    assert server.asked("/token")[0].query == {
        "service": ["a&b=c #d"],
        "scope": ["repository:a:pull"],
    }
    assert not any("forged" in request.headers for request in server.requests)


def test_a_name_stays_one_segment_of_a_url(pack, tmp_path, server):
    version = "../1?a=b#c %2F\r\nForged: é"
    folder = remote_source(tmp_path, calling(EXT) | declare({"demo.http": f"store://a@{version}"}))
    server.guard = lambda _request: Reply(gtxpack(), 404)
    shown(pack, "build", folder, env={"GREENTIC_STORE_URL": server.url}, code=1)
    request = server.requests[0]
    assert [unquote(part) for part in request.path.split("/")[4:]] == ["a", version, "artifact"]
    assert (request.query, "forged" in request.headers) == ({}, False)


def test_in_what_is_served(pack, tmp_path):
    names = ["a\r\nForged: b", '"<b>é']
    path = site(
        tmp_path / "a.gtpack",
        route(index_file="index.html"),
        files={f"assets/web/{name}/index.html": b"x" for name in names},
    )
    with Server(pack, path) as server:
        broken, moved = (server.get(f"{BASE}/{quote(name)}") for name in names)
        assert "Forged" not in broken.headers
        assert moved.headers["Location"].endswith("/%22%3Cb%3E%C3%A9/")
        assert b"<b>" not in moved.body + server.get(f"{BASE}/%3Cb%3E.js").body


def test_a_secret_is_in_no_trace_error_or_state(pack, tmp_path):
    nodes = {"a": node("acme.echo.say", "x", "b"), "b": node("session.wait", {}, "c")}
    nodes["c"] = node("acme.echo.trap")
    flows = Flows(pack, nodes, form="zstd", head='[secrets]\nrequired = ["k"]\n')
    run = ["run", flows.path, "--secret", "k=env:K", "--trace", "--state", "state"]
    assert "hunter2" not in shown(pack, *run, env={"K": "hunter2"})
    kept = [path.read_bytes() for path in (tmp_path / "state").rglob("*") if path.is_file()]
    assert kept
    assert b"hunter2" not in b"".join(kept)


def test_a_value_in_a_list_of_secrets_is_neither_shown_nor_packed(pack, tmp_path):
    listed = [{"key": "k", "value": "hunter2", "scope": {"env": "dev", "tenant": "a"}}]
    write_files(tmp_path, {"needs.json": json.dumps(listed), "src/pack.yaml": HEAD})
    build = ["build", "src", "--dev", "--secrets-req", "needs.json", "-o", "a.gtpack"]
    assert "hunter2" not in shown(pack, *build, code=0)
    assert b"hunter2" not in b"".join(entries(tmp_path / "a.gtpack").values())
