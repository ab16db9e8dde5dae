"""The signer's key and passphrase are never shipped, and never written over."""

import base64

import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding

from findings import codes, doctor
from handmade import write_pack
from harness import write_files
from signing import issue, key_for, private_bytes
from sources import Built, source
from workspaces import Workspace

KEY = private_bytes(key_for("us"))
DER = private_bytes(key_for("us"), Encoding.DER)
LOCKED = private_bytes(key_for("us"), encryption=BestAvailableEncryption(b"hunter2"))
FORMS = {
    "utf-16": KEY.decode().encode("utf-16"),
    "utf-16-be": KEY.decode().encode("utf-16-be"),
    "utf-32": KEY.decode().encode("utf-32"),
    "base64": base64.b64encode(DER) + b"\n",
    "hex": DER.hex().upper().encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_key_is_known_in_each_form_that_signs(pack, tmp_path, form):
    folder = source(tmp_path, {"key.pem": FORMS[form]})
    built = Built(pack, folder)
    assert (built.files, built.codes) == (set(), ["SOURCE_SECRET_LEFT_OUT"])
    pack("sign", built.path, "--key", folder / "key.pem")
    leaky = write_pack(tmp_path / "leaky.gtpack", {"assets/key.pem": FORMS[form]})
    assert "error PACK_SECRET_PACKED" in codes(doctor(pack, leaky))


def test_a_pack_leaves_out_the_passphrase_and_stored_logins(pack, tmp_path):
    files = dict.fromkeys(["words.txt", ".netrc", ".git-credentials", ".ENV"], "hunter2")
    folder = source(tmp_path, files | {"locked.pem": LOCKED})
    flags = ["--key", folder / "locked.pem", "--passphrase-file", folder / "words.txt"]
    assert b"hunter2" not in Built(pack, folder, *flags).path.read_bytes()


@pytest.mark.parametrize("name", ["key.pem", "words.txt", "cert.pem"])
def test_no_output_replaces_one(pack, bundle, tmp_path, name):
    certificate = issue("us", key=key_for("us")).pem
    files = {"key.pem": LOCKED, "words.txt": b"hunter2", "cert.pem": certificate}
    write_files(tmp_path, files)
    signer = ["--key", tmp_path / "key.pem", "--passphrase-file", tmp_path / "words.txt"]
    target, folder = f"{tmp_path}/new/./deeper//../../{name}", source(tmp_path)
    commands = [["sign", write_pack(tmp_path / "p"), "--output", target]]
    commands += [["build", folder, flag, target] for flag in ["--output", "--manifest", "--sbom"]]
    for command in commands:
        assert "would overwrite" in pack(*command, *signer, "--cert", "cert.pem", code=2).stderr
    if name != "cert.pem":
        assert "would overwrite" in Workspace(bundle).refuses(
            "build", *signer, "-o", target, code=2
        )
    assert (tmp_path / name).read_bytes() == files[name]


def test_a_bundle_ships_no_copy_of_them_and_warns_of_other_secrets(bundle, tmp_path):
    write_files(tmp_path, {"locked.pem": LOCKED, "words.txt": "hunter2"})
    ws = Workspace(bundle, files={"assets/other.pem": KEY, "assets/.netrc": "x"})
    flags = ["--key", "../locked.pem", "--passphrase-file", "../words.txt"]
    said = ws("build", *flags).stderr
    assert "assets/other.pem: this is a private key" in said and "assets/.netrc" in said
    for content in [LOCKED, "hunter2"]:
        ws.write({"assets/deep/a.txt": content})
        assert "assets/deep/a.txt: this is the signing key" in ws.refuses("build", *flags)


def test_the_answers_of_qa_stay_out_of_a_pack(pack, tmp_path):
    pack("new", "app")
    files = {"answers/setup.answers.json": "hunter2", "answers/other.answers.json": "plain"}
    write_files(tmp_path / "app", files)
    assert "setup.answers.json" in pack("build", "app", "--output", "app.gtpack").stderr
    content = (tmp_path / "app.gtpack").read_bytes()
    assert b"hunter2" not in content and b"plain" in content
