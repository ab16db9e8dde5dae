"""Keys, certificates and signed packs, made and checked without any of our code."""

import base64
import hashlib
import json
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import cbor2
from blake3 import blake3
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
)

from handmade import manifest, sbom

ENVELOPE = "signatures/pack.sig"
CHAIN = "signatures/chain.pem"


def key_for(name):
    return Ed25519PrivateKey.from_private_bytes(hashlib.sha256(name.encode()).digest())


def private_bytes(key, encoding=Encoding.PEM, form=PrivateFormat.PKCS8, encryption=None):
    return key.private_bytes(encoding, form, encryption or NoEncryption())


def public_bytes(key, encoding=Encoding.PEM, form=PublicFormat.SubjectPublicKeyInfo):
    return key.public_key().public_bytes(encoding, form)


def fingerprint(key):
    return blake3(key.public_key().public_bytes_raw()).hexdigest()


@dataclass
class Holder:
    """Someone with a key and a certificate."""

    key: object
    certificate: x509.Certificate

    @property
    def pem(self):
        return self.certificate.public_bytes(Encoding.PEM)


def issue(name, issuer=None, *, key=None, signed_with=None, days=(-2, 2), extensions=()):
    """A certificate for CN=name, self-signed if there is no issuer. `days` count from now."""
    key = key or key_for(name)
    signed_with = signed_with or (issuer.key if issuer else key)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer_name=issuer.certificate.subject if issuer else subject,
        subject_name=subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=datetime.now(UTC) + timedelta(days=days[0]),
        not_valid_after=datetime.now(UTC) + timedelta(days=days[1]),
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    digest = None if isinstance(signed_with, Ed25519PrivateKey) else hashes.SHA256()
    return Holder(key, builder.sign(signed_with, digest))


def authority(name, issuer=None, *, path_length=None, **settings):
    return issue(name, issuer, extensions=[x509.BasicConstraints(True, path_length)], **settings)


def chain_of(*holders):
    return b"".join(holder.pem for holder in holders)


def unsigned_entries(greeting=b"hello\n"):
    """The entries of a small pack, by name."""
    entries = {"assets/greeting.txt": greeting, "manifest.cbor": cbor2.dumps(manifest())}
    return entries | {"sbom.cbor": sbom(entries)}


def signing_digest(entries):
    digest = blake3(entries["manifest.cbor"] + entries["sbom.cbor"])
    for item in sorted(cbor2.loads(entries["sbom.cbor"])["files"], key=lambda item: item["path"]):
        digest.update(f"{item['path']}\n{item['hash_blake3']}".encode())
    return digest.digest()


def signed_entries(*chain, key=None, **fields):
    """The same pack, signed by the first of `chain`. `fields` replace those of the envelope."""
    entries = unsigned_entries()
    digest = signing_digest(entries)
    signature = (key or chain[0].key).sign(digest)
    envelope = {
        "alg": "ed25519",
        "sig": base64.urlsafe_b64encode(signature).decode().rstrip("="),
        "digest": digest.hex(),
        "signed_at_utc": "2024-05-06T07:08:09Z",
    }
    return entries | {ENVELOPE: json.dumps(envelope | fields).encode(), CHAIN: chain_of(*chain)}


def write_entries(path, entries):
    """An entry whose content is None is left out."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            if content is not None:
                archive.writestr(name, content)
    return path


def read_entries(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def check_signature(path, key):
    """Asserts that `key` signed the pack, and returns its envelope and certificates."""
    entries = read_entries(path)
    envelope = json.loads(entries[ENVELOPE])
    certificates = x509.load_pem_x509_certificates(entries[CHAIN])
    digest = signing_digest(entries)
    assert envelope["alg"] == "ed25519"
    assert envelope["digest"] == digest.hex()
    assert envelope["sig"] == base64.urlsafe_b64encode(key.sign(digest)).decode().rstrip("=")
    assert envelope["key_fingerprint"] == fingerprint(key)
    assert certificates[0].public_key() == key.public_key()
    return envelope, certificates
