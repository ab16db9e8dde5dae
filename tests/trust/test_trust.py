"""The trust table of docs/trust.md, cell by cell."""

import json

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import ExtendedKeyUsageOID as Purpose

from harness import write_files
from signing import (
    CHAIN,
    ENVELOPE,
    authority,
    chain_of,
    fingerprint,
    issue,
    key_for,
    private_bytes,
    public_bytes,
    signed_entries,
    signing_digest,
    unsigned_entries,
    write_entries,
)

KEY = key_for("signer")
ROOT = authority("Root")
MIDDLE = authority("Middle", ROOT)
OTHER_ROOT = authority("Other")
PAST, FUTURE = (-9, -2), (2, 9)


def signer(issuer=None, **settings):
    return issue("signer", issuer, **settings)


def below(issuer, *rest):
    return signed_entries(signer(issuer), issuer, *rest)


def for_purposes(*purposes):
    return signed_entries(signer(ROOT, extensions=[x509.ExtendedKeyUsage(purposes)]), ROOT)


GOOD = below(MIDDLE, ROOT)
SHORT_ROOT = authority("Root", path_length=0)
ENCIPHER_ONLY = x509.KeyUsage(False, False, True, False, False, False, False, False, False)
UNKNOWN = x509.UnrecognizedExtension(x509.ObjectIdentifier("2.999.1"), b"\x05\x00")

POLICIES = {
    "default": [],
    "pubkey": ["--pubkey", "key.pub"],
    "other key": ["--pubkey", "other.pub"],
    "strict": ["--strict"],
    "trust": ["--trust", "root.pem"],
    "pubkey, strict": ["--pubkey", "key.pub", "--strict"],
    "other key, trust": ["--pubkey", "other.pub", "--trust", "root.pem"],
}

# The exit code under each policy above, in order.
DAMAGED = (1, 1, 1, 1, 1, 1, 1)
WRONG = (3, 3, 3, 3, 3, 3, 3)
UNSIGNED = (0, 3, 3, 3, 3, 3, 3)
KEY_ONLY = (0, 0, 3, 3, 3, 3, 3)
UNROOTED = (0, 0, 3, 0, 3, 0, 3)
ROOTED = (0, 0, 3, 0, 0, 0, 3)

# Each pack, its exit codes, and what a refusal under --trust says.
TABLE = {
    "changed entry": (GOOD | {"assets/greeting.txt": b"jello\n"}, DAMAGED, "greeting.txt"),
    "unlisted entry": (GOOD | {"assets/extra": b"x"}, DAMAGED, "assets/extra"),
    "unlisted signature file": (GOOD | {"signatures/extra": b"x"}, DAMAGED, "signatures/extra"),
    "changed entry and SBOM": (GOOD | unsigned_entries(b"jello\n"), WRONG, "other content"),
    "changed digest too": (
        signed_entries(signer(ROOT), digest=signing_digest(unsigned_entries(b"jello\n")).hex())
        | unsigned_entries(b"jello\n"),
        WRONG,
        "did not sign",
    ),
    "another's certificate": (
        signed_entries(signer(ROOT), key=key_for("x")),
        WRONG,
        "did not sign",
    ),
    "no envelope": (GOOD | {ENVELOPE: None}, WRONG, "pack.sig is missing"),
    "no chain": (GOOD | {CHAIN: None}, WRONG, "chain.pem is missing"),
    "empty files": (GOOD | {ENVELOPE: b"", CHAIN: b""}, WRONG, "pack.sig"),
    "envelope is a list": (GOOD | {ENVELOPE: b"[]"}, WRONG, "pack.sig"),
    "huge envelope": (GOOD | {ENVELOPE: GOOD[ENVELOPE] + b" " * 65536}, WRONG, "longer than"),
    "other algorithm": (signed_entries(signer(ROOT), alg="none"), WRONG, '"none"'),
    "short signature": (signed_entries(signer(ROOT), sig="AAAA"), WRONG, "64 bytes"),
    "empty chain": (GOOD | {CHAIN: b""}, WRONG, "no key or certificate"),
    "chain cut short": (GOOD | {CHAIN: GOOD[CHAIN][:-40]}, WRONG, "cut short"),
    "key in the chain": (GOOD | {CHAIN: GOOD[CHAIN] + private_bytes(KEY)}, WRONG, "private key"),
    "endless chain": (below(ROOT, *[ROOT] * 15), WRONG, "more than 16"),
    "P-256 leaf": (
        signed_entries(signer(ROOT, key=ec.derive_private_key(7, ec.SECP256R1())), key=KEY),
        WRONG,
        "P-256",
    ),
    "unsigned": (unsigned_entries(), UNSIGNED, "not signed"),
    "dev": (signed_entries(issue("greentic-dev-local", key=KEY)), KEY_ONLY, "self-signed"),
    "self-signed": (signed_entries(signer()), KEY_ONLY, "self-signed"),
    "self-signed, root appended": (signed_entries(signer(), ROOT), KEY_ONLY, "self-signed"),
    "self-signed in the root's name": (
        signed_entries(signer(ROOT, signed_with=KEY)),
        KEY_ONLY,
        "self-signed",
    ),
    "leaf and root": (below(ROOT), ROOTED, None),
    "leaf alone": (signed_entries(signer(ROOT)), ROOTED, None),
    "intermediate": (GOOD, ROOTED, None),
    "root left out": (below(MIDDLE), ROOTED, None),
    "RSA intermediate": (
        below(authority("RSA", ROOT, key=rsa.generate_private_key(65537, 2048))),
        ROOTED,
        None,
    ),
    "for code signing": (for_purposes(Purpose.SERVER_AUTH, Purpose.CODE_SIGNING), ROOTED, None),
    "intermediate left out": (signed_entries(signer(MIDDLE)), UNROOTED, "issued by CN=Middle"),
    "other root": (below(OTHER_ROOT), UNROOTED, "CN=Other is a root that is not trusted"),
    "root's namesake": (below(authority("Root", key=key_for("x"))), UNROOTED, "not signed by"),
    "gap": (signed_entries(signer(MIDDLE), ROOT), KEY_ONLY, "issued by CN=Middle"),
    "forged link": (
        signed_entries(signer(MIDDLE, signed_with=key_for("x")), MIDDLE, ROOT),
        KEY_ONLY,
        "CN=signer was not signed by its issuer",
    ),
    "expired": (signed_entries(signer(ROOT, days=PAST)), KEY_ONLY, "CN=signer expired on"),
    "not yet valid": (signed_entries(signer(ROOT, days=FUTURE)), KEY_ONLY, "not valid before"),
    "expired intermediate": (below(authority("Old", ROOT, days=PAST)), KEY_ONLY, "CN=Old expired"),
    "wrong purpose": (for_purposes(Purpose.SERVER_AUTH), KEY_ONLY, "not for code signing"),
    "any purpose": (for_purposes(Purpose.ANY_EXTENDED_KEY_USAGE), KEY_ONLY, "not for code signing"),
    "wrong key usage": (
        signed_entries(signer(ROOT, extensions=[ENCIPHER_ONLY])),
        KEY_ONLY,
        "not for digital signatures",
    ),
    "unknown critical extension": (
        signed_entries(signer(ROOT, extensions=[UNKNOWN])),
        KEY_ONLY,
        "critical extension",
    ),
    "issuer is no CA": (below(issue("Peer", ROOT), ROOT), KEY_ONLY, "CN=Peer may not issue"),
    "last issuer is no CA": (below(issue("Peer", ROOT)), KEY_ONLY, "CN=Peer may not issue"),
    "weak intermediate": (
        below(authority("Weak", ROOT, key=rsa.generate_private_key(65537, 1024))),
        KEY_ONLY,
        "too weak",
    ),
}


@pytest.fixture
def verify(pack, tmp_path):
    files = {
        "key.pub": public_bytes(KEY),
        "other.pub": public_bytes(key_for("other")),
        "root.pem": ROOT.pem,
    }
    write_files(tmp_path, files)

    def run(entries, *flags, **settings):
        write_entries(tmp_path / "a.gtpack", entries)
        return pack("verify", "a.gtpack", *flags, **settings)

    return run


@pytest.mark.parametrize("row", TABLE)
def test_table(verify, row):
    entries, codes, cause = TABLE[row]
    results = {
        name: verify(entries, "--json", *flags, code=None) for name, flags in POLICIES.items()
    }
    assert {name: result.returncode for name, result in results.items()} == dict(
        zip(POLICIES, codes, strict=True)
    )
    for result in results.values():
        assert result.json["signature_ok"] == (result.returncode == 0 and row != "unsigned")
        assert result.json["sbom_ok"] == (codes != DAMAGED)
    if cause:
        assert cause in results["trust"].stderr


@pytest.mark.parametrize(
    ("row", "policy", "warning"),
    [
        ("unsigned", "default", "not signed"),
        ("dev", "default", "self-signed"),
        ("self-signed", "default", "self-signed"),
        ("self-signed", "pubkey", None),
        ("leaf alone", "default", None),
        ("intermediate", "default", "3 certificates"),
        ("intermediate", "pubkey", None),
        ("intermediate", "strict", "no root was checked"),
        ("intermediate", "trust", None),
    ],
)
def test_warnings(verify, row, policy, warning):
    warnings = verify(TABLE[row][0], "--json", *POLICIES[policy]).json["warnings"]
    assert [warning in text for text in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("roots", "code"),
    [
        pytest.param(MIDDLE.pem, 0, id="an intermediate"),
        pytest.param(authority("Sibling", ROOT).pem, 3, id="another intermediate"),
        pytest.param(chain_of(OTHER_ROOT, ROOT), 0, id="one of several"),
        pytest.param(ROOT.certificate.public_bytes(Encoding.DER), 0, id="DER"),
        pytest.param(ROOT.pem.decode().replace("\n", "\r\n").encode("utf-16"), 0, id="UTF-16"),
        pytest.param(authority("Root", days=PAST).pem, 3, id="expired"),
        pytest.param(SHORT_ROOT.pem, 3, id="allows no intermediate"),
    ],
)
def test_roots(verify, tmp_path, roots, code):
    write_files(tmp_path, {"root.pem": roots})
    verify(GOOD, "--trust", "root.pem", code=code)


def test_a_self_signed_certificate_is_refused_even_as_its_own_root(verify, tmp_path):
    holder = authority("signer")
    write_files(tmp_path, {"root.pem": holder.pem})
    assert "self-signed" in verify(signed_entries(holder), "--trust", "root.pem", code=3).stderr


def test_the_system_roots_are_not_consulted(verify, tmp_path):
    write_files(tmp_path, {"system.pem": OTHER_ROOT.pem})
    env = {"SSL_CERT_FILE": str(tmp_path / "system.pem")}
    verify(below(OTHER_ROOT), "--trust", "root.pem", env=env, code=3)


def test_strict_refuses_a_certificate_that_is_no_link(verify):
    assert "broken" in verify(below(ROOT, OTHER_ROOT, ROOT), "--strict", code=3).stderr


def test_dates_are_held_against_the_present(verify):
    holder = signer(ROOT, days=PAST)
    then = holder.certificate.not_valid_before_utc
    entries = signed_entries(holder, signed_at_utc=then.isoformat())
    verify(entries, "--strict", env={"SOURCE_DATE_EPOCH": str(int(then.timestamp()))}, code=3)


def test_algorithm_and_digest_may_be_in_capitals(verify):
    digest = json.loads(GOOD[ENVELOPE])["digest"].upper()
    verify(signed_entries(signer(), alg="Ed25519", digest=digest), "--pubkey", "key.pub")


def test_the_signer_is_reported_from_the_certificate(verify):
    entries = signed_entries(issue("Zoë", MIDDLE, key=KEY), MIDDLE, key_fingerprint="00" * 32)
    assert verify(entries, "--json").json["packs"][0]["signer"] == {
        "subject": "CN=Zoë",
        "issuer": "CN=Middle",
        "fingerprint": fingerprint(KEY),
        "signed_at": "2024-05-06T07:08:09Z",
        "chain_length": 2,
        "self_signed": False,
    }


def test_a_name_stays_text(verify):
    result = verify(signed_entries(issue("a\x1b[2J\nb\0c")))
    assert "CN=a\\1B[2J\\0Ab\\00c" in result.stdout


@pytest.mark.parametrize("flag", ["--pubkey", "--trust"])
@pytest.mark.parametrize("row", ["unsigned", "intermediate"])
def test_an_unreadable_policy_file_is_an_error(verify, tmp_path, flag, row):
    write_files(tmp_path, {"notes.txt": "nothing here\n"})
    assert "absent.pem" in verify(TABLE[row][0], flag, "absent.pem", code=2).stderr
    assert "notes.txt" in verify(TABLE[row][0], flag, "notes.txt", code=1).stderr


@pytest.mark.parametrize(("row", "loaded"), [("unsigned", False), ("dev", True)])
def test_only_a_signature_loads_openssl(verify, row, loaded):
    assert ("libcrypto" in verify(TABLE[row][0], env={"LD_DEBUG": "files"}).stderr) == loaded


def test_a_bare_signature_is_not_said_to_lead_to_a_root(pack, tmp_path):
    files = {"key.pem": private_bytes(KEY), "key.pub": public_bytes(KEY), "ca.pem": ROOT.pem}
    write_files(tmp_path, files)
    pack("new", "z", "--form", "zstd")
    pack("build", "z", "--output", "p", "--key", "key.pem")
    result = pack("verify", "p", "--pubkey", "key.pub", "--trust", "ca.pem")
    assert "(matches the given key)" in result.stdout and "no root was checked" in result.stderr
