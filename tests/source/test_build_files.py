"""build: which files of a source folder are packed, and under which names."""

import json
import os

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519

from harness import write_files
from sources import Built, entries, flow, refused, source

PEM, DER = serialization.Encoding.PEM, serialization.Encoding.DER


def private_key(encoding=PEM, key=None, form=serialization.PrivateFormat.PKCS8):
    key = key or ed25519.Ed25519PrivateKey.generate()
    return key.private_bytes(encoding, form, serialization.NoEncryption())


def warned_of(built, folder):
    return {os.path.relpath(warning["file"], folder) for warning in built.warnings}


@pytest.mark.parametrize("output", ["out.zip", "assets/out.bin", "new/out", "dist/x"])
def test_an_output_in_the_source_is_never_packed(pack, tmp_path, output):
    folder = source(tmp_path, {"assets/a.txt": "a"})
    (tmp_path / "link").symlink_to(folder)
    pack("build", folder, "--output", folder / output, "--manifest", "assets/m")
    first = (folder / output).read_bytes()
    pack("build", "src", "--output", f"link/./{output}", "--manifest", "assets/m")
    assert (folder / output).read_bytes() == first
    assert [name for name in entries(folder / output) if "/" in name] == ["assets/a.txt"]


@pytest.mark.parametrize("flags", [[], ["--compat"]])
def test_secrets_are_left_out(pack, tmp_path, flags):
    older = serialization.PrivateFormat.TraditionalOpenSSL
    secret = {
        ".env": "TOKEN=hunter2",
        ".env.production": "TOKEN=hunter2",
        "config/.env": "TOKEN=hunter2",
        "notes.txt": b"my key:\n" + private_key(),
        "keys/signing.der": private_key(DER),
        "keys/deploy": private_key(PEM, ec.generate_private_key(ec.SECP256R1()), older),
        "keys/service-account.json": json.dumps({"private_key": private_key().decode()}),
    }
    harmless = {
        ".env.example": "TOKEN=",
        "README.md": "Paste yours:\n-----BEGIN PRIVATE KEY-----\n...\n-----END PRIVATE KEY-----\n",
        ".git/config": "",
    }
    folder = source(tmp_path, secret | harmless)
    built = Built(pack, folder, *flags)
    assert built.files == {"assets/.env.example", "assets/README.md"}
    assert warned_of(built, folder) == set(secret)
    assert "hunter2" not in built.stderr
    assert "assets/.env" in Built(pack, folder, "--allow-secret", ".env", *flags).files


def test_a_key_under_assets_must_be_allowed_by_name(pack, tmp_path):
    folder = source(tmp_path, {"assets/tls/test.pem": private_key()})
    assert "--allow-secret assets/tls/test.pem" in refused(pack, folder)
    allowed = Built(pack, folder, "--allow-secret", "./assets/tls/test.pem")
    assert allowed.files == {"assets/tls/test.pem"}
    source(tmp_path, yaml="assets: [{path: assets/tls/test.pem}]\n")
    assert "assets/tls/test.pem" in Built(pack, folder).files


def test_litter_is_left_out_unless_compat(pack, tmp_path):
    kept_by_compat = {"assets/Thumbs.db", "assets/a.txt~", "assets/#a.txt#", "assets/a.bak"}
    hidden = [".DS_Store", "assets/.DS_Store", "assets/.a.swp", "flows/._main.ygtc"]
    folder = source(tmp_path, dict.fromkeys([*kept_by_compat, *hidden], "\0"))
    built = Built(pack, folder)
    assert (built.files, built.warnings) == (set(), [])
    assert Built(pack, folder, "--compat").files == kept_by_compat | {"assets/.DS_Store"}


def test_links_and_pipes_are_named_and_left_out(pack, tmp_path):
    folder = source(tmp_path, {"assets/a.txt": "a", "flows/main.ygtc": flow("emit.log")})
    write_files(tmp_path, {"outside/x.wasm": ""})
    links = {
        "assets/loop": "..",
        "self": "self",
        "b.txt": "../outside/x.wasm",
        "components": "../outside",
    }
    for name, target in links.items():
        (folder / name).symlink_to(target)
    pipes = ["assets/pipe", "flows/pipe.ygtc"]
    for name in pipes:
        os.mkfifo(folder / name)
    built = Built(pack, folder)
    assert built.files == {"assets/a.txt"}
    assert warned_of(built, folder) == {*links, *pipes}


@pytest.mark.parametrize(
    ("name", "listed"),
    [
        ("data/x", "assets: [{path: data/x}]"),
        ("flows/x.ygtc", "flows: [{id: main, file: flows/x.ygtc}]"),
        ("components/x.wasm", "components: [{id: x, version: 1.0.0, wasm: components/x.wasm}]"),
    ],
)
def test_a_listed_link_must_stay_inside(pack, tmp_path, name, listed):
    content = flow("emit.log")
    folder = source(tmp_path, {".inside": content, "../src-outside": content}, listed)
    link = folder / name
    link.parent.mkdir()
    link.symlink_to("../../src-outside")
    assert f'pack.yaml:5: "{name}" leads outside' in refused(pack, folder)
    link.unlink()
    link.symlink_to("../.inside")
    built = Built(pack, folder, "--dev")
    in_place = name == "data/x"  # as any file in such a folder is
    assert list(built.entries.values()).count(content.encode()) == 2 + in_place


def test_a_listed_pipe_is_an_error(pack, tmp_path):
    folder = source(tmp_path, yaml="assets: [{path: pipe}]\n")
    os.mkfifo(folder / "pipe")
    assert "is a pipe" in refused(pack, folder)


@pytest.mark.parametrize("names", [("Logo.svg", "logo.svg"), ("caf\u00e9", "cafe\u0301")])
def test_names_that_other_systems_confuse(pack, tmp_path, names):
    built = Built(pack, source(tmp_path, {names[0]: "a", f"assets/{names[1]}": "b"}))
    assert built.codes == ["SOURCE_NAMES_COLLIDE"]
    assert built.files == {f"assets/{name}" for name in names}


@pytest.mark.parametrize("name", ["assets/a", "assets/a/b"])
def test_assets_win_over_a_root_file(pack, tmp_path, name):
    built = Built(pack, source(tmp_path, {"a": "root", name: "assets"}))
    assert (built.files, built.entries[name]) == ({name}, b"assets")
    assert built.codes == ["SOURCE_FILE_SHADOWED"]


def test_a_listed_file_wins_and_warns_only_if_the_other_differs(pack, tmp_path):
    files = {"a": "same", "assets/a": "same", "b": "mine", "assets/b": "else"}
    folder = source(tmp_path, files, "assets: [{path: a}, {path: b}]\n")
    built = Built(pack, folder)
    assert built.entries["assets/b"] == b"mine"
    assert warned_of(built, folder) == {"assets/b"}


@pytest.mark.parametrize("path", ["assets/cards", "assets/cards/"])
def test_a_listed_folder(pack, tmp_path, path):
    files = {"assets/cards/a.json": "{}", "assets/b": ""}
    folder = source(tmp_path, files, f"assets: [{{path: {path}}}]\n")
    assert Built(pack, folder, "--no-extra-dirs").files == {"assets/cards/a.json"}
    built = Built(pack, folder)
    assert (built.files, built.warnings) == (set(files), [])


@pytest.mark.parametrize("name", ["assets/a\\b", "signatures/pack.sig"])
def test_a_name_that_no_reader_would_take(pack, tmp_path, name):
    assert name in refused(pack, source(tmp_path, {name: ""}))


@pytest.mark.parametrize(
    ("lock", "entry"),
    [("my.lock", "assets/my.lock"), ("locks/a.cbor", "locks/a.cbor"), ("dist/a.cbor", None)],
)
def test_compat_packs_a_lock_of_another_name_as_any_file_there(pack, tmp_path, lock, entry):
    folder = source(tmp_path, {"locks/keep": "", "dist/keep": ""})
    names = set(Built(pack, folder, "--compat", "--lock", lock).entries)
    assert names - {"manifest.cbor", "sbom.cbor", "locks/keep"} == {entry} - {None}
