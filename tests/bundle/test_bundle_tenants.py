"""load, run and serve take a bundle for a tenant or a team, and obey its access rules."""

import json
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

from harness import write_files
from images import edit_json, golden_tree, sign, squash
from running import echo, flow, node, say
from signing import key_for, public_bytes

RULES = {
    "default/tenant.gmap": "_ = forbidden\n",
    "acme/tenant.gmap": "_ = forbidden\nshop = public\nshop/admin = forbidden\n",
    "acme/teams/ops/team.gmap": "shop/admin = public\nbilling = public\n",
    "acme/teams/interns/team.gmap": "shop/main/answer = forbidden\n",
    "acme/teams/locked/team.gmap": "_ = forbidden\n",
    "guest/tenant.gmap": "shop/admin = public\n",
}


@pytest.fixture
def add_pack(pack, tmp_path):
    """Builds a pack into the bundle's tree, whose flow `main` and whose page answer with `mark`."""

    def add(place, mark, *others):
        name = place.rsplit("/", 1)[1]
        route = {
            "id": name,
            "public_path": f"/v1/web/{name}/{{tenant}}/{{team}}",
            "source_root": "assets/site",
            "index_file": "index.html",
            "scope": {"tenant": True, "team": True},
        }
        kind = "greentic.static-routes.v1"
        routes = {"kind": kind, "version": "1.0.0", "inline": {"version": 1, "routes": [route]}}
        head = {"pack_id": f"demo.{name}", "version": "0.1.0", "kind": "application"}
        main = {"ask": node("acme.echo.say", {"from": mark}, "answer"), "answer": say("{{prev}}")}
        files = {
            f"flows/{each['id']}.ygtc": json.dumps(each) for each in [flow("main", main), *others]
        }
        files["pack.yaml"] = json.dumps(head | {"publisher": "x", "extensions": {kind: routes}})
        files |= {"assets/site/index.html": mark, "components/acme.echo.wasm": echo()}
        files |= {"assets/site/own.txt": mark, "assets/cards/menu.json": "{}"}
        source = write_files(tmp_path / "sources" / mark, files)
        pack("build", source, "--output", tmp_path / "tree" / f"{place}.gtpack")

    return add


@pytest.fixture
def tree(tmp_path, add_pack):
    folder = golden_tree("empty", tmp_path / "tree")
    write_files(folder / "tenants", RULES)
    admin = flow("admin", {"reset": say("was reset")})
    detour = flow("detour", {"call": node("flow.call", {"flow_id": "admin"})})
    add_pack("packs/shop", "global-shop", admin, detour)
    add_pack("tenants/acme/teams/ops/packs/billing", "ops-billing")
    return folder


def loaded(pack, image, *flags):
    report = pack("load", image, *flags, "--json").json
    return [each["path"].split(":")[1].removesuffix(".gtpack") for each in report["packs"]]


def test_load_takes_only_what_is_allowed(pack, tree):
    write_files(tree, {"packs/forbidden.gtpack": "never opened"})
    image = squash(tree)
    assert loaded(pack, image, "--tenant", "acme") == ["packs/shop"]
    assert loaded(pack, image, "--tenant", "guest") == ["packs/shop"]
    both = ["tenants/acme/teams/ops/packs/billing", "packs/shop"]
    assert loaded(pack, image, "--tenant", "acme", "--team", "ops") == both
    assert "tenants/default/tenant.gmap:1" in pack("load", image, code=3).stderr
    pack("load", image, "--tenant", "acme", "--team", "locked", code=3)
    assert 'no tenant "acne"' in pack("load", image, "--tenant", "acne", code=2).stderr
    assert 'no team "op"' in pack("load", image, "--tenant", "acme", "--team", "op", code=2).stderr


def test_a_provider_loads_unless_a_rule_names_it(pack, tree, add_pack):
    add_pack("providers/messaging/chat", "chat")
    write_files(tree, {"tenants/guest/tenant.gmap": "shop = public\nchat = forbidden\n"})
    image = squash(tree)
    assert loaded(pack, image) == ["providers/messaging/chat"]
    assert loaded(pack, image, "--tenant", "guest") == ["packs/shop"]
    assert "may not reach chat/main" in pack("run", image, "--pack", "chat", code=3).stderr


def test_run_obeys_the_rules_for_flows_and_nodes(pack, tree):
    image = squash(tree)

    def run(flags, code=0):
        done = pack("run", image, *flags.split(), code=code)
        return done.stderr if code else done.stdout

    assert "global-shop" in run("--tenant acme --flow main")
    assert 'tenants/acme/tenant.gmap:3 has "shop/admin' in run("--tenant acme --flow admin", 3)
    assert "may not reach shop/admin/reset" in run("--tenant acme --flow detour", 3)
    assert "was reset" in run("--tenant acme --team ops --flow admin")
    assert "shop/main/answer" in run("--tenant acme --team interns --flow main", 3)
    assert "was reset" in run("--tenant guest --flow admin")
    assert "no rule allows it" in run("--tenant guest --flow main", 3)

    assert "billing, shop" in run("--tenant acme --team ops --flow main", 2)
    assert "ops-billing" in run("--tenant acme --team ops --pack billing")
    assert "ops-billing" in run("--tenant acme --team ops --pack demo.billing")
    assert 'no pack "billing"' in run("--tenant acme --pack billing", 2)


def test_a_button_opens_no_way_round_the_rules(pack, tree):
    run = ["run", squash(tree), "--flow", "main", "--input"]
    to_card, to_node = (json.dumps({"metadata": {"toCardId": id}}) for id in ["menu", "answer"])
    assert pack(*run, to_card, "--tenant", "acme").json == {"renderedCard": {}}
    pack(*run, to_card, "--tenant", "guest", code=3)
    pack(*run, to_node, "--tenant", "acme", "--team", "interns", code=3)


def test_invoke_calls_a_pack_that_is_allowed_as_a_whole(pack, tree):
    invoke = ["invoke", squash(tree), "acme.echo.say", "--input", "7", "--tenant"]
    assert pack(*invoke, "acme").json == 7
    assert "may not reach shop" in pack(*invoke, "guest", code=3).stderr
    assert "billing, shop" in pack(*invoke, "acme", "--team", "ops", code=2).stderr
    assert pack(*invoke, "acme", "--team", "ops", "--pack", "billing").json == 7
    invoke[2] = "absent.say"
    assert "those loaded are acme.echo" in pack(*invoke, "acme", code=2).stderr
    assert "of the pack shop" in pack(*invoke, "acme", "--pack", "shop", code=2).stderr


def test_run_says_why_no_pack_fits(pack, tree, add_pack):
    run = ["run", squash(tree), "--tenant", "acme", "--flow", "absent"]
    assert 'has the flow "absent"' in pack(*run, code=2).stderr
    add_pack("packs/hidden", "hidden")
    squash(tree)
    assert "name the pack with --pack" in pack(*run, code=3).stderr
    assert "may not reach hidden" in pack(*run, "--pack", "hidden", code=3).stderr


def test_a_pack_from_outside_loads_beside_a_bundle(pack, tree):
    other = tree / "tenants/acme/teams/ops/packs/billing.gtpack"
    report = pack("load", squash(tree), "--tenant", "acme", "--with", other, "--json").json
    assert [each["id"] for each in report["packs"]] == ["demo.shop", "demo.billing"]


def test_a_tenants_own_pack_hides_the_global_one(pack, tree, add_pack):
    add_pack("tenants/acme/packs/shop", "acme-shop")
    assert "acme-shop" in pack("run", squash(tree), "--tenant", "acme").stdout


def test_trust_and_locked_digests_hold_before_anything_runs(pack, tree, tmp_path):
    write_files(tmp_path, {"key.pub": public_bytes(key_for("operator"))})
    run = ["run", squash(tree), "--tenant", "acme", "--flow", "main"]
    pack(*run, "--pubkey", "key.pub", code=3)
    sidecar = sign(squash(tree), key_for("operator"))
    assert pack(*run, "--pubkey", "key.pub").stderr == ""
    pack(*run, "--no-verify", code=2)

    locked = [{"reference": "shop.gtpack", "digest": "sha256:" + "0" * 64}]
    edit_json(tree / "bundle-lock.json", app_packs=locked)
    squash(tree)
    assert "for other content" in pack(*run, code=3).stderr
    sidecar.unlink()
    assert "but the lock has" in pack(*run, code=1).stderr


def test_a_bad_line_is_an_error_and_no_fallback(pack, bundle, tree):
    write_files(tree, {"tenants/acme/teams/locked/team.gmap": "_ = forbiden\n"})
    image = squash(tree)
    assert (
        "team.gmap:1" in pack("run", image, "--tenant", "acme", "--team", "locked", code=1).stderr
    )
    assert "team.gmap:1" in bundle("verify", image, code=1).stderr


@contextmanager
def serving(pack, *arguments):
    """Gives a function from a path to its page, or to the status that refused it."""
    command = [pack.path, "serve", *arguments, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(
        command, env=pack.environment, stdout=subprocess.PIPE, text=True
    ) as server:

        def get(path):
            try:
                with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                    origin + path
                ) as response:
                    return response.read().decode()
            except urllib.error.HTTPError as refusal:
                return refusal.code

        try:
            origin = server.stdout.readline().split()[-1]
            yield get
        finally:
            server.terminate()


def test_serve_answers_for_one_tenant_and_team(pack, tree):
    write_files(tree, {"tenants/acme/teams/ops/team.gmap": "billing = public\nshop = forbidden\n"})
    image = squash(tree)
    with serving(pack, image, "--tenant", "acme") as get:
        assert get("/v1/web/shop/acme/default/") == "global-shop"
        assert get("/v1/web/shop/acme/ops/") == get("/v1/web/shop/guest/default/") == 404
    with serving(pack, image, "--tenant", "acme", "--team", "ops") as get:
        assert get("/v1/web/billing/acme/ops/") == "ops-billing"
        assert get("/v1/web/shop/acme/ops/") == 404
    assert "may not reach shop" in pack("serve", image, "--tenant", "guest", code=3).stderr
    pack("serve", image, "--tenant", "acme", "--tenant", "guest", code=2)


def test_a_bundles_own_assets_overlay_a_route(pack, tree):
    large = "".join(f"{number}\n" for number in range(500_000))
    files = {"site/index.html": "overlaid", "site/new/large.txt": large, "outside.txt": "kept in"}
    write_files(tree / "assets", files)
    (tree / "assets/site/link.txt").symlink_to("../outside.txt")
    with serving(pack, squash(tree), "--tenant", "acme") as get:
        site = "/v1/web/shop/acme/default/"
        assert get(site) == get(site + "index.html") == "overlaid"
        assert get(site + "new/large.txt") == large
        assert get(site + "own.txt") == "global-shop"
        assert get(site + "link.txt") == get(site + "outside.txt") == 404


def test_serve_does_not_answer_for_a_default_team_that_is_forbidden(pack, tree):
    write_files(tree, {"tenants/acme/teams/default/team.gmap": "shop = forbidden\n"})
    error = pack("serve", squash(tree), "--tenant", "acme", "--listen", "0", code=3).stderr
    assert "teams/default/team.gmap:1" in error


def test_the_publishers_key_holds_for_a_pack_that_is_added(pack, tree, tmp_path):
    pack("keygen", "--output", "key.pem")
    pack("sign", tree / "packs/shop.gtpack", "--key", "key.pem")
    pack("new", "extra")
    pack("build", "extra", "--output", "extra.gtpack")
    command = ["load", squash(tree), "--tenant", "acme", "--pack-pubkey", "key.pub"]
    assert "extra.gtpack" in pack(*command, "--with", "extra.gtpack", code=3).stderr
    pack("sign", "extra.gtpack", "--key", "key.pem")
    pack(*command, "--with", "extra.gtpack")
