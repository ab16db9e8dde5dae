"""build: finding and reading pack.yaml, the flags, and the outputs."""

import json

import pytest

from harness import write_files
from sources import CORE_MODULE, HEAD, Built, entries, flow, refused, snapshot, source

PROVIDER = "greentic.provider-extension.v1"
DEPENDENCY = "- {alias: a, pack_id: b, version_req: '%s'}\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD.replace("0.1.0", "1.10"), ["pack.yaml:2", "1.10.0"]),
        (HEAD.replace("publisher", "publsher"), ["publisher", "publsher"]),
        (HEAD.replace("application", "app"), ["pack.yaml:3", '"app"', "library"]),
        (HEAD.replace("demo.test", "a b"), ["pack.yaml:1", "pack_id"]),
        ("", ["pack.yaml", "pack_id"]),
        (HEAD + "kind: library\n", ["pack.yaml:5", "kind"]),
        (HEAD + "flows: {id: a}\n", ["pack.yaml:5", "flows", "list"]),
        (HEAD + "assets:\n- path: ../x\n", ["pack.yaml:6", "../x"]),
        (HEAD + "assets:\n- path: x\n", ["pack.yaml:6", '"x" does not exist']),
        (HEAD + "bootstrap: {install_flow: a}\n", ["pack.yaml:5", 'no flow "a"']),
        (HEAD + "bootstrap: {installer_component: a}\n", ['no component "a"']),
        (HEAD + "dependencies:\n" + DEPENDENCY % "*" * 2, ["pack.yaml:7", 'alias "a"']),
        (HEAD + "dependencies:\n" + DEPENDENCY % "new", ["pack.yaml:6", "version_req"]),
        (HEAD + "extensions: {a: {kind: b, version: v1}}\n", ["extensions.a", '"b"']),
        (
            HEAD + f"extensions:\n  {PROVIDER}: {{kind: {PROVIDER}, version: v1, inline: {{}}}}\n",
            ["pack.yaml:6", "providers"],
        ),
    ],
)
def test_faults_in_pack_yaml(pack, tmp_path, text, words):
    error = refused(pack, source(tmp_path, {"pack.yaml": text}))
    assert [word for word in words if word not in error] == []


def test_misspelt_field_warns_and_another_tools_does_not(pack, tmp_path):
    built = Built(pack, source(tmp_path, yaml="asets: []\nx-made-by: me\n"))
    assert built.codes == ["SOURCE_UNKNOWN_FIELD"]
    assert 'did you mean "assets"' in built.stderr


def test_repeated_warnings_are_folded(pack, tmp_path):
    folder = source(tmp_path, yaml="".join(f"extra{n}: 1\n" for n in range(10)))
    built = Built(pack, folder)
    assert (built.stderr.count("warning: "), len(built.warnings)) == (3, 10)
    assert "7 more warnings" in built.stderr
    assert Built(pack, folder, "--verbose").stderr.count("warning: ") == 10


def test_finding_the_source(pack, tmp_path):
    assert "nowhere" in pack("build", "nowhere", code=2).stderr
    assert "no pack.yaml" in pack("build", code=2).stderr
    folder = write_files(tmp_path / "src", {"pack.yml": HEAD, "notes.txt": ""})
    assert Built(pack, folder).files == {"assets/notes.txt"}
    assert "pack.yaml" in Built(pack, folder, "--dev").files
    pack("build", folder / "pack.yml", "--gtpack-out", "dist/a.gtpack")
    assert (folder / "dist/a.gtpack").exists()
    assert "not a source folder" in pack("build", folder / "notes.txt", code=2).stderr
    write_files(folder, {"pack.toml": ""})
    assert "both pack.yml and pack.toml" in refused(pack, folder)


def test_where_outputs_go(pack, tmp_path):
    folder = source(tmp_path)
    assert pack("build", "src", "--json").json["path"] == "src/dist/src.gtpack"
    pack("build", "src", "--output", "new/a.gtpack")
    pack("build", "--in", "src", "--gtpack-out", "b.gtpack", "--manifest", "m", "--out", "s.wasm")
    wanted = (folder / "dist/src.gtpack").read_bytes()
    assert (tmp_path / "new/a.gtpack").read_bytes() == wanted
    assert (folder / "b.gtpack").read_bytes() == wanted
    assert (folder / "m").read_bytes() == (folder / "dist/manifest.cbor").read_bytes()
    assert (folder / "s.wasm").read_bytes() == CORE_MODULE


@pytest.mark.parametrize(
    "flags",
    [
        ["--output", "src/pack.yaml"],
        ["--output", "src/flows/main.ygtc"],
        ["--output", "src/flows"],
        ["--output", "src/dist/manifest.cbor"],
        ["--output", "a", "--gtpack-out", "b"],
        ["--out", "a.gtpack"],
        ["--default-secret-scope", "dev"],
        ["--secrets-req", "missing.json"],
        ["--cert", "chain.pem"],
    ],
)
def test_wrong_usage_writes_nothing(pack, tmp_path, flags):
    folder = source(tmp_path, {"flows/main.ygtc": flow("emit.log")})
    before = snapshot(tmp_path)
    pack("build", folder.name, *flags, code=2)
    assert snapshot(tmp_path) == before


def test_dry_run_checks_and_writes_nothing(pack, tmp_path):
    folder = source(tmp_path, {"a.txt": "a"})
    before = snapshot(tmp_path)
    assert pack("build", folder, "--dry-run", "--json").json["status"] == "checked"
    assert snapshot(tmp_path) == before
    assert "--max-entries" in refused(pack, folder, "--dry-run", "--max-entries", 2)


@pytest.mark.parametrize("limit", ["--max-entries", "--max-unpacked-size", "--max-name-length"])
def test_past_a_limit_keeps_the_old_pack(pack, tmp_path, limit):
    folder = source(tmp_path, {f"assets/file-{n}": "x" for n in range(12)})
    assert limit in refused(pack, folder, limit, 10)
    pack("build", folder)
    assert limit in refused(pack, folder, limit, 10)


def test_signing_in_the_same_pass(pack, tmp_path):
    folder = source(tmp_path, {"a.txt": "a"})
    pack("keygen", "--output", "key.pem")
    epoch = {"SOURCE_DATE_EPOCH": "1700000000"}
    pack("build", folder, "-o", "one.gtpack", "--key", "key.pem", env=epoch)
    pack("build", folder, "-o", "two.gtpack")
    pack("sign", "two.gtpack", "--key", "key.pem", env=epoch)
    assert (tmp_path / "one.gtpack").read_bytes() == (tmp_path / "two.gtpack").read_bytes()
    for flags in ["--dev"], ["--compat"]:
        pack("verify", Built(pack, folder, "--key", "key.pem", *flags).path, "--pubkey", "key.pub")


def test_dev_signs_with_a_throw_away_key(pack, tmp_path):
    pack("build", source(tmp_path), "--dev", "-o", "dev.gtpack")
    (report,) = pack("verify", "dev.gtpack", "--json").json["packs"]
    assert report["signer"]["subject"] == "CN=greentic-dev-local"
    pack("verify", "dev.gtpack", "--strict", code=3)
    assert entries(tmp_path / "dev.gtpack")["pack.yaml"].startswith(HEAD.encode())


def test_no_update_takes_the_lists_as_written(pack, tmp_path):
    files = {"flows/found.ygtc": flow("emit.log", "found"), ".mine/a.ygtc": flow("emit.log", "a")}
    folder = source(tmp_path, files, "# mine\nflows:\n- {id: a, file: .mine/a.ygtc}\n")
    built = Built(pack, folder)
    assert [item["id"] for item in built.manifest["flows"]] == ["found"]
    assert built.codes == ["SOURCE_ITEM_DROPPED"]
    built = Built(pack, folder, "--no-update", "--dev")
    assert [item["id"] for item in built.manifest["flows"]] == ["a"]
    assert built.entries["pack.yaml"] == (folder / "pack.yaml").read_bytes()


@pytest.mark.parametrize("flags", [[], ["--no-update"]])
def test_spellings_of_a_path(pack, tmp_path, flags):
    def listing(path):
        listed = f"flows:\n- {{id: main, file: '{path}', tags: [mine]}}\n"
        return source(tmp_path, {"flows/main.ygtc": flow("emit.log")}, listed)

    wanted = Built(pack, listing("flows/main.ygtc"), *flags).entries
    for path in ["./flows/main.ygtc", "flows\\main.ygtc"]:
        assert Built(pack, listing(path), *flags).entries == wanted
    assert '"flows/main.ygtc" does' in refused(pack, listing("Flows/Main.ygtc"), *flags)


def test_two_flows_with_one_id(pack, tmp_path):
    folder = source(tmp_path, {"flows/a.ygtc": flow("emit.log"), "flows/b.ygtc": flow("emit.log")})
    assert 'b.ygtc: the flow id "main" is also that of flows/a.ygtc' in refused(pack, folder)


def test_secrets_from_a_file(pack, tmp_path):
    folder = source(tmp_path, {"secret-requirements.json": json.dumps([{"key": "/a"}])})
    assert '"/a" is not a secret\'s key' in refused(pack, folder)
    write_files(tmp_path, {"list.yaml": "- key: token\n"})
    flags = ["--secrets-req", "list.yaml"]
    assert 'list.yaml:1: the secret "token" has no scope' in refused(pack, folder, *flags)
    built = Built(pack, folder, *flags, "--default-secret-scope", "a/b/c")
    scope = {"env": "a", "tenant": "b", "team": "c"}
    assert built.manifest["secret_requirements"] == [
        {"key": "token", "required": True, "scope": scope}
    ]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [("location: 'oci://x'", "no digest"), ("location: 'ftp://x', digest: d", "must start")],
)
def test_strict_extensions(pack, tmp_path, fields, cause):
    folder = source(tmp_path, yaml=f"extensions: {{a: {{kind: a, version: v1, {fields}}}}}\n")
    assert cause in refused(pack, folder, env={"GREENTIC_PACK_STRICT_EXTENSIONS": "1"})
    assert "a" in Built(pack, folder).manifest["extensions"]
