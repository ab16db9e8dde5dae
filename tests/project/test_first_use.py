"""What a newcomer meets: commands that are elsewhere, near misses, and --quiet."""

import pytest

from sources import snapshot


@pytest.fixture
def shop(pack, bundle):
    """A workspace with one pack, whose id is hello."""
    pack("new", "hello")
    pack("build", "hello", "--output", "hello.gtpack")
    bundle("init", "shop", "--execute")
    bundle("add", "app-pack", "../hello.gtpack", "--root", "shop", "--execute")
    return "shop"


def test_quiet_work_prints_nothing(pack):
    for line in [
        "new hello",
        "keygen --output key.pem",
        "update hello",
        "resolve hello",
        "lint hello",
        "providers validate --pack hello",
        "build hello --output hello.gtpack",
        "sign --pack hello --key key.pem",
        "sign hello.gtpack --key key.pem",
        "verify hello.gtpack",
        "extract hello.gtpack --output out",
    ]:
        result = pack(*line.split(), "--quiet")
        assert result.stdout + result.stderr == "", line
    assert pack("build", "hello", "--quiet", "--json").json["status"] == "built"


@pytest.mark.parametrize(
    "line, instead",
    [
        ("push a oci://127.0.0.1/b", "`greentic-pack push`"),
        ("extract a", "unbundle"),
        ("access deny a", "access forbid"),
    ],
)
def test_a_command_that_is_elsewhere_says_where(bundle, line, instead):
    assert instead in bundle(*line.split(), code=2).stderr


def test_a_workspace_can_be_an_operand(bundle, shop):
    assert bundle("sync", shop).json["root"] == shop
    assert bundle("build", shop).json == bundle("build", "--root", shop).json
    assert "unexpected argument" in bundle("build", shop, "--root", "other", code=2).stderr


def test_a_rule_for_a_mistyped_pack_gets_a_warning(bundle, shop, tmp_path):
    def remarks(path, *flags):
        return bundle("access", "forbid", path, "--root", shop, *flags).stderr

    assert 'did you mean "hello"?' in remarks("helo/admin", "--dry-run")
    assert remarks("helo/admin", "--execute").count('did you mean "hello"?') == 1

    (tmp_path / shop / "tenants/default/tenant.gmap").write_text("_ = public\nhelo = forbidden\n")
    assert 'tenant.gmap:2: no pack\'s id is "helo"' in bundle("build", shop).stderr


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("hello/main", None),
        ("_", None),
        ("later/main", None),
        ("*", "no pattern"),
        ("hello/*", "no pattern"),
        ("hello/main/_", "no pattern"),
        ("_/main", "no pattern"),
        ("hello/mian", 'has no flow "mian"; did you mean "main"?'),
        ("hello/main/other", 'has no node "other"'),
        ("hello/_", "wins over the new one"),
        ("example.other", "an id comes from the pack's file name"),
    ],
)
def test_a_rule_that_forbids_nothing_is_a_warning(bundle, shop, path, words):
    bundle("access", "allow", "hello", "--root", shop, "--execute")
    said = bundle("access", "forbid", path, "--root", shop, "--execute").stderr
    assert words in said if words else said == ""


def test_quiet_work_on_a_workspace_prints_nothing(bundle, shop):
    for line in [
        "init other --execute",
        "access allow hello --root shop --execute",
        "sync shop",
        "build shop --output shop.gtbundle",
        "unbundle shop.gtbundle --out out",
        "export --build-dir out --output again.gtbundle",
    ]:
        result = bundle(*line.split(), "--quiet")
        assert result.stdout + result.stderr == "", line
    assert bundle("sync", shop, "--quiet", "--json").json["root"] == shop
    assert bundle("access", "allow", "_", "--root", shop, "--quiet").json["rule_path"] == "_"


@pytest.mark.parametrize("form", ["zip", "zstd"])
def test_a_new_source_runs(pack, form):
    pack("new", "hello", "--form", form)
    pack("build", "hello", "--output", "hello.gtpack")
    assert pack("run", "hello.gtpack").json == [{"text": "Hello"}]


def test_short_flags_combine(pack, shop, tmp_path):
    for flags in [["-qo", "out"], ["-fqoout"], ["-qfj2", "-o=out"]]:
        assert pack("extract", "hello.gtpack", *flags).stderr == ""
    assert (tmp_path / "out/manifest.cbor").exists()
    assert "no option `-qx`" in pack("extract", "hello.gtpack", "-qx", code=2).stderr
    for typed in ["-json", "-output"]:
        assert f"`-{typed}`?" in pack("extract", "hello.gtpack", typed, code=2).stderr


def test_a_second_target_is_not_passed_by(bundle, shop):
    assert "one target" in bundle("info", shop, "--root", "other", code=2).stderr


@pytest.mark.parametrize(
    "line, code, hint",
    [
        ("build shop", 2, "use greentic-bundle"),
        ("lint hello.gtpack", 2, "`greentic-pack doctor`"),
        ("run empty.gtpack", 1, "add a node"),
        ("run oci://127.0.0.1/hello:1", 2, "`greentic-pack pull`"),
        ("extensions-lock hello", 2, "needs no lock"),
    ],
)
def test_a_mistake_gets_a_hint(pack, shop, tmp_path, line, code, hint):
    (tmp_path / "hello/flows/main.ygtc").write_text("id: main\ntype: messaging\nnodes: {}\n")
    pack("build", "hello", "--output", "empty.gtpack")
    assert hint in pack(*line.split(), code=code).stderr.split("hint: ")[1]


def test_a_tag_that_is_not_there_gets_a_hint(pack, registry):
    result = pack("pull", f"oci://{registry.host}/nobody/nothing:1", "--output", "a", code=1)
    assert "hint: check the repository's name" in result.stderr


def test_an_unknown_tenant_is_told_where_to_look(bundle, shop):
    result = bundle("access", "check", "hello", "--root", shop, "--tenant", "acme", code=2)
    assert "resolved_targets" in result.stderr
    targets = bundle("inspect", shop, "--json").json["manifest"]["resolved_targets"]
    assert [target["tenant"] for target in targets] == ["default"]


@pytest.mark.parametrize("flag", ["--secrets-req", "--manifest", "--lock", "--out"])
def test_a_flag_that_a_pack_toml_cannot_heed_is_refused(pack, flag):
    pack("new", "z", "--form", "zstd")
    assert f"{flag} applies only to a pack.yaml" in pack("build", "z", flag, "x", code=2).stderr


def test_the_name_of_an_sbom_chooses_its_format(pack, tmp_path):
    pack("new", "a")
    pack("build", "a", "--output", "p")
    pack("sbom", "p", "--output", "a.spdx.json")
    assert "spdxVersion" in (tmp_path / "a.spdx.json").read_text()
    pack("sbom", "p", "--output", "a.spdx.json", "--format", "cyclonedx")
    assert "bomFormat" in (tmp_path / "a.spdx.json").read_text()


@pytest.mark.parametrize("flags", ["-o a/new/../pack.yaml", "--sbom dist/./a.gtpack"])
def test_an_output_is_known_through_folders_that_are_yet_to_be_made(pack, tmp_path, flags):
    pack("new", "a")
    before = snapshot(tmp_path)
    assert "output" in pack("build", "a", *flags.split(), code=2).stderr
    assert snapshot(tmp_path) == before
