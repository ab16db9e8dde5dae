"""Key files in the forms that people bring, and making new ones."""

import base64
import json
import os
import pty
import signal
import subprocess
import termios
import textwrap

import pytest
from cryptography.hazmat.primitives import hashes, padding
from cryptography.hazmat.primitives.asymmetric import ec, ed448, rsa, x25519
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    PrivateFormat,
    PublicFormat,
    load_pem_private_key,
)

from harness import write_files
from signing import (
    authority,
    check_signature,
    fingerprint,
    issue,
    key_for,
    private_bytes,
    public_bytes,
    signed_entries,
    unsigned_entries,
    write_entries,
)

KEY = key_for("signer")
OTHER = key_for("other")
RSA = rsa.generate_private_key(65537, 2048)
P256 = ec.derive_private_key(7, ec.SECP256R1())
ROOT = authority("Root")
PASSPHRASE = "pässword 1"
LOCK = BestAvailableEncryption(PASSPHRASE.encode())
TRADITIONAL = PrivateFormat.TraditionalOpenSSL


def der(tag, *parts):
    content = b"".join(parts)
    return bytes([tag, *([0x81] if len(content) > 127 else []), len(content)]) + content


def armour(label, content):
    return f"-----BEGIN {label}-----\n{base64.encodebytes(content).decode()}-----END {label}-----\n"


def pkcs8_v2(public_half=KEY, wrap=lambda bits: der(0x81, bits)):
    algorithm = der(0x30, der(6, b"\x2b\x65\x70"))
    bits = b"\0" + public_half.public_key().public_bytes_raw()
    return der(0x30, der(2, b"\1"), algorithm, der(4, der(4, KEY.private_bytes_raw())), wrap(bits))


def encrypt(plain):
    """PBES2 with PBKDF2-HMAC-SHA1 and AES-256-CBC, around any bytes."""
    salt, iv, rounds = b"saltsalt", bytes(16), 100
    secret = PBKDF2HMAC(hashes.SHA1(), 32, salt, rounds).derive(PASSPHRASE.encode())
    padder = padding.PKCS7(128).padder()
    cipher = Cipher(algorithms.AES(secret), modes.CBC(iv)).encryptor()
    sealed = cipher.update(padder.update(plain) + padder.finalize())
    settings = der(0x30, der(4, salt), der(2, bytes([rounds])))
    kdf = der(0x30, der(6, bytes.fromhex("2a864886f70d01050c")), settings)
    aes = der(0x30, der(6, bytes.fromhex("60864801650304012a")), der(4, iv))
    scheme = der(0x30, der(6, bytes.fromhex("2a864886f70d01050d")), der(0x30, kdf, aes))
    return der(0x30, scheme, der(4, sealed))


def as_people_save(text):
    return {
        "plain": text,
        "CRLF": text.replace("\n", "\r\n"),
        "no final newline": text.strip(),
        "indented": textwrap.indent(text, "\t  "),
        "BOM": text.encode("utf-8-sig"),
        "UTF-16": text.replace("\n", "\r\n").encode("utf-16"),
        "UTF-16BE": text.encode("utf-16-be"),
    }


def pem_forms(pem):
    return as_people_save(pem) | {
        "text around": f"Bag Attributes\n  name: José\n{pem}Regards\n".encode("cp1252"),
        "one line": pem.replace("\n", " "),
        "from JSON": json.dumps(pem),
        "no armour": "".join(pem.splitlines()[1:-1]),
    }


def ssh_line(key):
    return public_bytes(key, Encoding.OpenSSH, PublicFormat.OpenSSH).decode() + " me@host\n"


def public_forms(key):
    raw = key.public_key().public_bytes_raw()
    holder = issue("signer", ROOT, key=key)
    return (
        pem_forms(public_bytes(key).decode())
        | {f"hex, {name}": form for name, form in as_people_save(raw.hex() + "\n").items()}
        | {f"ssh, {name}": form for name, form in as_people_save(ssh_line(key)).items()}
        | {
            "DER": public_bytes(key, Encoding.DER),
            "raw": raw,
            "hex in capitals": "0x" + raw.hex().upper(),
            "base64": base64.encodebytes(raw),
            "base64url": base64.urlsafe_b64encode(raw).rstrip(b"="),
            "ssh, commented": f"# {ssh_line(ROOT.key)}restrict {ssh_line(key)}",
            "certificate": holder.pem,
            "certificate, DER": holder.certificate.public_bytes(Encoding.DER),
            "chain": holder.pem + ROOT.pem,
        }
    )


PEM = private_bytes(KEY).decode()
PRIVATE_FORMS = pem_forms(PEM) | {
    "DER": private_bytes(KEY, Encoding.DER),
    "v2": armour("PRIVATE KEY", pkcs8_v2()),
    "v2, DER": pkcs8_v2(),
    "v2 from ring": pkcs8_v2(wrap=lambda bits: der(0xA1, der(3, bits))),
    "after its certificate": issue("signer").pem.decode() + PEM,
    "OpenSSH": private_bytes(KEY, form=PrivateFormat.OpenSSH),
    "encrypted": private_bytes(KEY, encryption=LOCK),
    "encrypted, DER": private_bytes(KEY, Encoding.DER, encryption=LOCK),
    "encrypted v2": encrypt(pkcs8_v2()),
}
PUBLIC_FORMS, OTHER_PUBLIC_FORMS = public_forms(KEY), public_forms(OTHER)

NOT_PRIVATE_KEYS = {
    "RSA": (private_bytes(RSA), "an RSA private key"),
    "RSA, DER": (private_bytes(RSA, Encoding.DER, TRADITIONAL), "an RSA private key"),
    "RSA, encrypted": (private_bytes(RSA, encryption=LOCK), "an RSA private key"),
    "RSA, old encryption": (private_bytes(RSA, form=TRADITIONAL, encryption=LOCK), "an RSA"),
    "RSA, OpenSSH": (private_bytes(RSA, form=PrivateFormat.OpenSSH), "an RSA private key"),
    "P-256": (private_bytes(P256), "a P-256 private key"),
    "P-256 from ecparam": (
        armour("EC PARAMETERS", b"\x06\x01\x00") + private_bytes(P256, form=TRADITIONAL).decode(),
        "a P-256 private key",
    ),
    "X25519": (private_bytes(x25519.X25519PrivateKey.generate()), "an X25519 private key"),
    "Ed448": (private_bytes(ed448.Ed448PrivateKey.generate()), "an Ed448 private key"),
    "public": (public_bytes(KEY), "an Ed25519 public key"),
    "ssh line": (ssh_line(KEY), "an Ed25519 public key"),
    "certificate": (issue("signer").pem, "a certificate"),
    "two keys": (PEM + private_bytes(OTHER).decode(), "holds 2"),
    "halves differ": (pkcs8_v2(OTHER), "do not match"),
    "decrypts to noise": (encrypt(b"noise"), "passphrase is wrong"),
    "cut short": (PEM[:70], "cut short"),
    "a character lost": (PEM[:40] + PEM[41:], "damaged"),
    "empty": ("", "no key"),
}

NOT_PUBLIC_KEYS = {
    "RSA": (public_bytes(RSA), "an RSA public key"),
    "RSA, PKCS#1": (public_bytes(RSA, form=PublicFormat.PKCS1), "an RSA public key"),
    "RSA, ssh": (ssh_line(RSA), "an RSA public key"),
    "P-256": (public_bytes(P256), "a P-256 public key"),
    "P-256, ssh": (ssh_line(P256), "a P-256 public key"),
    "RSA certificate": (issue("signer", key=RSA).pem, "a certificate for an RSA key"),
    "private": (PEM, "an Ed25519 private key"),
    "32 characters": ("this is not a key, but a phrase\n", "no key"),
    "short hex": ("ab" * 31, "no key"),
}


@pytest.fixture
def unsigned(tmp_path):
    write_files(tmp_path, {"passphrase": PASSPHRASE})
    return write_entries(tmp_path / "a.gtpack", unsigned_entries())


def sign(pack, key_file, *flags, **settings):
    write_files(pack.cwd, {"key": key_file})
    return pack("sign", "a.gtpack", "--key", "key", *flags, **settings)


@pytest.mark.parametrize("form", PRIVATE_FORMS)
def test_private_key_forms(pack, unsigned, form):
    sign(pack, PRIVATE_FORMS[form], "--passphrase-file", "passphrase")
    check_signature(unsigned, KEY)


def test_a_key_may_come_through_a_pipe(pack, unsigned):
    pack("sign", unsigned, "--key", "/dev/stdin", stdin=PEM.encode())
    check_signature(unsigned, KEY)


def test_a_piped_public_key_serves_every_pack(pack, unsigned):
    pack("sign", unsigned, "--key", "/dev/stdin", stdin=PEM.encode())
    command = ["verify", unsigned, unsigned, "--pubkey", "/dev/stdin"]
    assert pack(*command, stdin=public_bytes(KEY)).stdout.count(": ok") == 2
    pack(*command, stdin=public_bytes(key_for("other")), code=3)


@pytest.mark.parametrize("form", PUBLIC_FORMS)
def test_public_key_forms(pack, tmp_path, form):
    write_entries(tmp_path / "a.gtpack", signed_entries(issue("signer")))
    write_files(tmp_path, {"right": PUBLIC_FORMS[form], "wrong": OTHER_PUBLIC_FORMS[form]})
    pack("verify", "a.gtpack", "--pubkey", "right")
    assert "another key" in pack("verify", "a.gtpack", "--pubkey", "wrong", code=3).stderr


@pytest.mark.parametrize("form", NOT_PRIVATE_KEYS)
def test_what_is_no_private_key_is_named(pack, unsigned, tmp_path, form):
    content, cause = NOT_PRIVATE_KEYS[form]
    before = unsigned.read_bytes()
    result = sign(pack, content, "--passphrase-file", "passphrase", code=1)
    assert cause in result.stderr
    assert PEM[52:64] not in result.stderr
    assert unsigned.read_bytes() == before
    assert sorted(os.listdir(tmp_path)) == ["a.gtpack", "key", "passphrase"]


@pytest.mark.parametrize("form", NOT_PUBLIC_KEYS)
def test_what_is_no_public_key_is_named(pack, unsigned, tmp_path, form):
    content, cause = NOT_PUBLIC_KEYS[form]
    write_files(tmp_path, {"key": content})
    assert cause in pack("verify", unsigned, "--pubkey", "key", code=1).stderr


@pytest.mark.parametrize("form", ["plain", "CRLF", "BOM", "UTF-16"])
def test_passphrase_file_forms(pack, unsigned, tmp_path, form):
    write_files(tmp_path, {"passphrase": as_people_save(f"{PASSPHRASE}\nignored\n")[form]})
    sign(pack, PRIVATE_FORMS["encrypted"], "--passphrase-file", "passphrase")
    check_signature(unsigned, KEY)


@pytest.mark.parametrize("guess", ["", "hunter2"])
def test_a_wrong_passphrase(pack, unsigned, tmp_path, guess):
    write_files(tmp_path, {"passphrase": guess})
    result = sign(pack, PRIVATE_FORMS["encrypted"], "--passphrase-file", "passphrase", code=1)
    assert "passphrase is wrong" in result.stderr
    assert "hunter2" not in result.stderr


def test_a_script_is_not_asked_for_a_passphrase(pack, unsigned):
    assert "--passphrase-file" in sign(pack, PRIVATE_FORMS["encrypted"], code=2).stderr


@pytest.mark.parametrize(("typed", "code"), [(PASSPHRASE + "\n", 0), ("\x03", -signal.SIGINT)])
def test_the_prompt_hides_typing_and_puts_the_echo_back(pack, unsigned, tmp_path, typed, code):
    write_files(tmp_path, {"key": PRIVATE_FORMS["encrypted"]})
    screen, terminal = pty.openpty()
    command = ["setsid", "--ctty", "env", "--default-signal=INT", pack.path]
    with subprocess.Popen(
        [*command, "sign", unsigned, "--key", tmp_path / "key"],
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        env=pack.environment,
    ) as process:
        os.close(terminal)
        shown = b""
        while not shown.endswith(b"key: "):
            shown += os.read(screen, 4096)
        assert not termios.tcgetattr(screen)[3] & termios.ECHO
        os.write(screen, typed.encode())
    assert process.returncode == code
    assert termios.tcgetattr(screen)[3] & termios.ECHO
    os.close(screen)
    if code == 0:
        check_signature(unsigned, KEY)


@pytest.mark.parametrize(("private", "public"), [("k.pem", "k.pub"), ("a.b/id", "a.b/id.pub")])
def test_keygen(pack, tmp_path, private, public):
    result = pack("keygen", "--output", private, "--json").json
    key = load_pem_private_key((tmp_path / private).read_bytes(), None)
    assert (tmp_path / private).read_bytes() == private_bytes(key)
    assert (tmp_path / private).stat().st_mode & 0o777 == 0o600
    assert (tmp_path / public).read_bytes() == public_bytes(key)
    assert result == {"private_key": private, "public_key": public, "fingerprint": fingerprint(key)}


@pytest.mark.parametrize("existing", ["key.pem", "key.pub"])
def test_keygen_overwrites_nothing(pack, tmp_path, existing):
    write_files(tmp_path, {existing: "precious"})
    assert "--force" in pack("keygen", "--output", "key.pem", code=1).stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {existing: "precious"}


def test_keygen_with_force_makes_another_private_key(pack, tmp_path):
    first = pack("keygen", "--output", "key.pem", "--json").json
    (tmp_path / "key.pem").chmod(0o644)
    assert pack("keygen", "--output", "key.pem", "--force", "--json").json != first
    assert (tmp_path / "key.pem").stat().st_mode & 0o777 == 0o600


def test_keygen_gives_no_private_key_a_public_name(pack, tmp_path):
    pack("keygen", "--output", "key.pub", code=2)
    assert not os.listdir(tmp_path)
