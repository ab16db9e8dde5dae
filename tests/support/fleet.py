"""A folder with a fleet's keys and policy, and packs and bundles to hold to it. Certificates and
revocation lists come from `openssl`, and signatures from Python."""

import base64
import hashlib
import json
import subprocess

import cbor2
import yaml

from handmade import manifest, sbom
from harness import write_files
from images import signed_bytes
from signing import key_for, private_bytes, public_bytes, write_entries

PEOPLE = ["old", "new", "audit", "leaver", "stranger"]
CA_CONFIG = """[ca]
default_ca = here
[here]
database = {name}.index
certificate = {name}.pem
private_key = {name}.key
default_md = default
default_crl_days = 7
"""


def b64(data):
    return base64.b64encode(data).decode()


def envelope(files, signers, builder="test"):
    """Signs the bytes of `files`. A signer is a key's name, or that and its chain."""
    subjects = [{"name": "x", "digest": {"sha256": hashlib.sha256(f).hexdigest()}} for f in files]
    statement = {"_type": "https://in-toto.io/Statement/v1", "subject": subjects}
    payload = json.dumps(statement | {"predicate": {"builder_id": builder}}).encode()
    signatures = []
    for signer in signers:
        name, chain = (signer, None) if isinstance(signer, str) else signer
        signature = {"sig": b64(key_for(name).sign(signed_bytes(payload)))}
        signatures.append(signature | ({"cert": chain} if chain else {}))
    fields = {"payloadType": "application/vnd.in-toto+json", "payload": b64(payload)}
    return json.dumps(fields | {"signatures": signatures})


def signers_of(text, data):
    """The people whose signatures in a detached signature are good for `data`."""
    found = []
    lines = [text] if text.startswith("{\n") else text.splitlines()
    for fields in map(json.loads, lines):
        payload = base64.b64decode(fields["payload"])
        (subject,) = json.loads(payload)["subject"]
        assert subject["digest"] == {"sha256": hashlib.sha256(data).hexdigest()}
        names = {b64(key_for(name).sign(signed_bytes(payload))): name for name in PEOPLE}
        found += [names[entry["sig"]] for entry in fields["signatures"]]
    return found


class Fleet:
    def __init__(self, folder):
        self.folder = folder
        for name in PEOPLE:
            key = key_for(name)
            self.write({f"{name}.key": private_bytes(key), f"{name}.pub": public_bytes(key)})

    def write(self, files):
        write_files(self.folder, files)

    def read(self, *names):
        return "".join((self.folder / name).read_text() for name in names)

    def policy(self, *rules, name="trust.yaml", revoked=None, **signers):
        signers = signers or {
            "acme": {"keys": ["old.pub", "new.pub", "leaver.pub"]},
            "audit": {"keys": ["audit.pub"]},
        }
        document = {"version": 1, "signers": signers, "revoked": revoked, "rules": list(rules)}
        self.write({name: yaml.safe_dump(document)})

    def pack(self, pack_id="acme.shop", version="1.2.3", signers=(), name="a.gtpack"):
        entries = {"manifest.cbor": cbor2.dumps(manifest(pack_id=pack_id, version=version))}
        write_entries(self.folder / name, entries | {"sbom.cbor": sbom(entries)})
        return self.sign(name, signers)

    def sign(self, name, signers):
        path, detached = self.folder / name, self.folder / f"{name}.sig"
        detached.unlink(missing_ok=True)
        if signers:
            detached.write_text(envelope([path.read_bytes()], signers))
        return path

    def openssl(self, line, stdin=None):
        command = ["openssl", *line.split()]
        done = subprocess.run(command, cwd=self.folder, input=stdin, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def certify(self, name, issuer=None, *, subject=None, key=None, ca=False):
        """Writes NAME.pem for the key of `key` or NAME. Without an issuer it is a root."""
        self.write(
            {
                f"{name}.key": private_bytes(key_for(key or name)),
                f"{name}.cnf": CA_CONFIG.format(name=name),
                f"{name}.index": "",
            }
        )
        signed_by = f"-CA {issuer}.pem -CAkey {issuer}.key" if issuer else ""
        self.openssl(
            f"req -x509 -key {name}.key -subj /CN={subject or name} -days 9 {signed_by} "
            f"-addext basicConstraints=critical,CA:{ca or not issuer} -out {name}.pem".replace(
                "True", "TRUE"
            ).replace("False", "FALSE")
        )

    def crl(self, name, issuer, *revoked, flags=""):
        self.write({f"{issuer}.index": ""})
        for each in revoked:
            self.openssl(f"ca -config {issuer}.cnf -revoke {each}.pem")
        self.openssl(f"ca -config {issuer}.cnf -gencrl {flags} -out {name}")
