"""greentic-pack sign on an archive."""

import os
import subprocess
from datetime import UTC, datetime

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from harness import write_files
from signing import (
    CHAIN,
    ENVELOPE,
    authority,
    chain_of,
    check_signature,
    fingerprint,
    issue,
    key_for,
    private_bytes,
    public_bytes,
    read_entries,
    signed_entries,
    unsigned_entries,
    write_entries,
)

KEY = key_for("signer")
ROOT = authority("Root")
MIDDLE = authority("Middle", ROOT)
LEAF = issue("signer", MIDDLE)


@pytest.fixture
def archive(tmp_path):
    files = {"key.pem": private_bytes(KEY), "key.pub": public_bytes(KEY), "root.pem": ROOT.pem}
    return write_entries(write_files(tmp_path, files) / "a.gtpack", unsigned_entries())


@pytest.fixture
def sign(pack, archive):
    def run(*flags, chain=None, **settings):
        if chain is not None:
            write_files(archive.parent, {"chain.pem": chain})
            flags = (*flags, "--cert", "chain.pem")
        return pack("sign", archive.name, "--key", "key.pem", *flags, **settings)

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_signing_adds_two_entries_and_changes_no_other(sign, archive):
    start = datetime.now(UTC).replace(microsecond=0)
    result = sign("--json").json
    envelope, _ = check_signature(archive, KEY)
    assert start <= datetime.fromisoformat(envelope["signed_at_utc"]) <= datetime.now(UTC)
    assert result["signer"]["fingerprint"] == fingerprint(KEY)
    entries = read_entries(archive)
    del entries[ENVELOPE], entries[CHAIN]
    assert entries == unsigned_entries()
    subprocess.run(["unzip", "-tq", archive], check=True, capture_output=True)


def test_without_a_chain_the_key_signs_its_own_certificate(pack, sign, archive):
    sign()
    _, (certificate,) = check_signature(archive, KEY)
    certificate.verify_directly_issued_by(certificate)
    assert certificate.subject.rfc4514_string() == f"CN=key-{fingerprint(KEY)[:16]}"
    pack("verify", archive, "--pubkey", "key.pub")
    pack("verify", archive, "--strict", code=3)


@pytest.mark.parametrize(
    "chain",
    [
        pytest.param(chain_of(LEAF, MIDDLE, ROOT), id="leaf first"),
        pytest.param(chain_of(ROOT, MIDDLE, LEAF), id="root first"),
        pytest.param(chain_of(LEAF, ROOT, MIDDLE).replace(b"\n", b"\r\n  "), id="untidy"),
        pytest.param(private_bytes(KEY) + chain_of(LEAF, MIDDLE, ROOT), id="with the private key"),
    ],
)
def test_the_chain_is_written_leaf_first_and_alone(pack, sign, archive, chain):
    assert "warning" not in sign(chain=chain).stderr
    check_signature(archive, KEY)
    assert read_entries(archive)[CHAIN] == chain_of(LEAF, MIDDLE, ROOT)
    pack("verify", archive, "--trust", "root.pem")


def test_an_unrelated_certificate_is_left_out(sign, archive):
    assert "left out 1 of 3" in sign(chain=chain_of(LEAF, authority("Other"), MIDDLE)).stderr
    assert read_entries(archive)[CHAIN] == chain_of(LEAF, MIDDLE)


def test_the_signer_hears_of_an_expired_certificate(sign):
    assert "expired on" in sign(chain=issue("signer", ROOT, days=(-9, -2)).pem).stderr


@pytest.mark.parametrize(("issuers", "code"), [(15, 0), (16, 1)])
def test_no_chain_is_written_that_would_not_be_read(pack, sign, archive, issuers, code):
    chain = [ROOT]
    while len(chain) < issuers:
        chain.insert(0, authority(f"Level {len(chain)}", chain[0]))
    sign(chain=chain_of(issue("signer", chain[0]), *chain), code=code)
    pack("verify", archive, "--trust", "root.pem", code=3 if code else 0)


@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        (issue("other", ROOT).pem, "does not match the certificate of CN=other"),
        (issue("other", key=ec.derive_private_key(7, ec.SECP256R1())).pem, "for a P-256 key"),
        (public_bytes(KEY), "expected a certificate, but this is an Ed25519 public key"),
    ],
    ids=["another key's", "P-256", "no certificate"],
)
def test_a_wrong_certificate_is_named(sign, tmp_path, chain, cause):
    before = contents(tmp_path) | {"chain.pem": chain}
    assert cause in sign("--output", "b.gtpack", chain=chain, code=1).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("flags", [[], ["--output", "b.gtpack"]])
@pytest.mark.parametrize(
    "damage",
    [{"assets/greeting.txt": b"jello\n"}, {"assets/greeting.txt": None}, {"assets/extra": b"x"}],
)
def test_a_damaged_pack_is_never_signed(sign, archive, tmp_path, damage, flags):
    write_entries(archive, unsigned_entries() | damage)
    before = contents(tmp_path)
    assert next(iter(damage)) in sign(*flags, code=1).stderr
    assert contents(tmp_path) == before


def test_a_new_signature_replaces_the_old(sign, archive):
    write_entries(archive, signed_entries(issue("other")))
    sign()
    check_signature(archive, KEY)


def test_a_pack_that_changed_under_its_signature_is_not_signed_again(sign, archive):
    write_entries(archive, signed_entries(issue("other")) | unsigned_entries(b"jello\n"))
    before = archive.read_bytes()
    assert "changed after it was signed" in sign(code=3).stderr
    assert archive.read_bytes() == before


def test_output_leaves_the_original(sign, archive, tmp_path):
    before = archive.read_bytes()
    sign("--output", "b.gtpack")
    check_signature(tmp_path / "b.gtpack", KEY)
    assert archive.read_bytes() == before


def test_signing_in_place_keeps_the_mode_and_follows_a_link(pack, archive, tmp_path):
    archive.chmod(0o640)
    os.symlink(archive.name, tmp_path / "latest.gtpack")
    pack("sign", "latest.gtpack", "--key", "key.pem")
    check_signature(archive, KEY)
    assert archive.stat().st_mode & 0o777 == 0o640


def test_source_date_epoch_makes_the_bytes_reproducible(sign, archive, tmp_path):
    env = {"SOURCE_DATE_EPOCH": "1700000000"}
    sign("--output", "b.gtpack", env=env)
    sign(env={"SOURCE_DATE_EPOCH": "0"})
    sign("--threads", "1", env=env | {"TZ": "JST-9"})
    assert archive.read_bytes() == (tmp_path / "b.gtpack").read_bytes()
    assert check_signature(archive, KEY)[0]["signed_at_utc"] == "2023-11-14T22:13:20Z"


def test_a_malformed_source_date_epoch_is_wrong_usage(sign):
    assert "SOURCE_DATE_EPOCH" in sign(env={"SOURCE_DATE_EPOCH": "today"}, code=2).stderr
