"""A key or a secret that is typed in place of its file stays out of every message."""

import base64

import pytest
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    PrivateFormat,
)

from components import pack_of, probe
from harness import write_files
from public_cli import path_slots
from signing import key_for, private_bytes
from sources import source

KEY = key_for("typed")
PEM = private_bytes(KEY).decode()
FORMS = {
    "PEM": PEM,
    "one line": PEM.replace("\n", "\\n"),
    "body": PEM.splitlines()[1],
    "encoded again": base64.b64encode(PEM.encode()).decode(),
    "OpenSSH": private_bytes(KEY, form=PrivateFormat.OpenSSH).decode(),
    "DER in hex": private_bytes(KEY, Encoding.DER).hex(),
    "seed": base64.b64encode(KEY.private_bytes_raw()).decode(),
    "seed in hex": KEY.private_bytes_raw().hex(),
}


def assert_hidden(text, result):
    said = result.stdout + result.stderr
    assert not any(text[at : at + 16] in said for at in range(len(text) - 16)), said


def test_no_path_of_any_command_repeats_a_key(pack, bundle, tmp_path):
    for program in (pack, bundle):
        for words, prefix in path_slots(program):
            result = program(*words, prefix + PEM, "--json", code=2)
            assert "looks like the text of a key" in result.stderr
            assert_hidden(PEM, result)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_key_is_hidden(pack, tmp_path, form):
    text = FORMS[form]
    pack("build", source(tmp_path), "-o", "a")
    lines = [
        ["sign", "a", "--key", text],
        ["sign", "a", "--key", *text.split()],
        ["verify", "a", "--pubkey", text],
        ["doctor", "a", "--trust", text],
        ["sign", "a", text],
        ["build", "src", "--threads", text],
        [text],
    ]
    for line in lines:
        assert_hidden(text, pack(*line, "--json", code=2))


def test_hiding_does_not_depend_on_a_lucky_key(pack):
    for number in range(100):
        seed = key_for(str(number)).private_bytes_raw()
        for text in (base64.b64encode(seed), base64.urlsafe_b64encode(seed).rstrip(b"=")):
            assert_hidden(text.decode(), pack("verify", "a", b"--pubkey=" + text, code=2))


def test_a_passphrase_in_place_of_its_file(pack, tmp_path):
    pack("build", source(tmp_path), "-o", "a")
    locked = private_bytes(KEY, encryption=BestAvailableEncryption(b"open sesame"))
    write_files(tmp_path, {"key.pem": locked})
    for typed in (["open sesame"], ["open", "sesame"]):
        result = pack("sign", "a", "--key", "key.pem", "--passphrase-file", *typed, code=2)
        assert "sesame" not in result.stderr


@pytest.mark.parametrize("typed", ["hunter2", "k=@hunter2", "k=env:hunter2", "K hunter2"])
def test_a_secret_in_place_of_its_source(pack, tmp_path, typed):
    path = pack_of(tmp_path / "a.gtpack", {"probe": probe()})
    result = pack("invoke", path, "probe.echo", "--json", "--secret", *typed.split(), code=2)
    assert "hunter2" not in result.stdout + result.stderr


@pytest.mark.parametrize(
    "name", ["keys/release.pem", "assets/KaTeX_SansSerif-BoldItalic-DzxPm3GaQ7.woff2"]
)
def test_the_name_of_a_missing_file_is_still_shown(pack, name):
    assert name in pack("verify", name, code=2).stderr
