"""The image and the sidecar that export writes, judged by unsquashfs and by `cryptography`."""

import base64
import hashlib
import json
import random
import struct

import pytest

from harness import write_files
from images import files_in, golden_tree, signed_bytes, unsquash
from signing import key_for, private_bytes, public_bytes

KEY = key_for("operator")
KEY_ID = hashlib.sha256(KEY.public_key().public_bytes_raw()).hexdigest()[:32]


@pytest.fixture
def tree(tmp_path):
    write_files(tmp_path, {"key.pem": private_bytes(KEY), "key.pub": public_bytes(KEY)})
    return golden_tree("packs-providers", tmp_path / "tree")


@pytest.fixture
def export(bundle, tree):
    def run(*flags, code=0):
        return bundle("export", "--build-dir", tree, "--output", "out", *flags, code=code)

    return run


@pytest.mark.parametrize(("compression", "number"), [("gzip", 1), ("xz", 4), ("zstd", 6)])
def test_unsquashfs_reads_each_compression(export, tree, tmp_path, compression, number):
    files = {f"assets/many/{'long' * 20}{n}": str(n) for n in range(900)}
    noise = random.Random(1).randbytes(300_000)
    write_files(tree, files | {"assets/many-noise": noise, "assets/many.twin": noise})
    export("--compression", compression, "--level", "1", "--threads", "1")
    image = (tmp_path / "out").read_bytes()
    assert struct.unpack_from("<H18xQ", image, 20) == (number, len(image))
    assert len(image) < 2 * len(noise)
    assert files_in(unsquash(tmp_path / "out", tmp_path / "back")) == files_in(tree)
    export("--compression", compression, "--level", "1", "--threads", "7")
    assert (tmp_path / "out").read_bytes() == image


def test_the_sidecar_signs_the_images_digest(export, bundle, tmp_path):
    export("--signing-key", "key.pem", "--key-id", KEY_ID, "--builder-id", 'a "b"')
    envelope = json.loads((tmp_path / "out.sig").read_text())
    payload, (signature,) = base64.b64decode(envelope["payload"]), envelope["signatures"]
    KEY.public_key().verify(base64.b64decode(signature["sig"]), signed_bytes(payload))
    digest = hashlib.sha256((tmp_path / "out").read_bytes()).hexdigest()
    assert json.loads(payload)["subject"] == [{"name": "out", "digest": {"sha256": digest}}]
    assert json.loads(payload)["predicate"]["builder_id"] == 'a "b"'
    assert signature["keyid"] == KEY_ID
    bundle("verify", "out", "--pubkey", "key.pub")


def test_an_unsigned_rebuild_keeps_only_a_sidecar_that_fits(export, tmp_path):
    export("--signing-key", "key.pem")
    export()
    assert (tmp_path / "out.sig").exists()
    assert "out.sig: removed" in export("--compression", "gzip").stderr
    assert not (tmp_path / "out.sig").exists()


@pytest.mark.parametrize(
    ("flags", "code", "cause"),
    [
        ("--compression xz --level 10", 2, "1 to 9"),
        ("--level 0", 2, "1 to 22"),
        ("--key-id 00", 2, "needs --signing-key"),
        ("--signing-key key.pem --key-id 00", 1, KEY_ID),
        ("--signing-key key.pub", 1, "public key"),
        ("--signing-key key.pem --signature-output ./out", 2, "overwrite the artifact"),
        ("--signing-key key.pem --signature-output key.pem", 2, "overwrite the signing key"),
        ("--signing-key key.pem --signature-output tree", 2, "not a folder"),
        ("--max-entries 20", 1, "--max-entries"),
    ],
)
def test_a_refusal_leaves_the_old_artifact(export, tmp_path, flags, code, cause):
    write_files(tmp_path, {"out": "old"})
    before = files_in(tmp_path)
    assert cause in export(*flags.split(), code=code).stderr
    assert files_in(tmp_path) == before


def test_the_public_key_beside_the_signing_key_must_be_its_own(export, tmp_path):
    write_files(tmp_path, {"key.pem.pub": public_bytes(key_for("stranger"))})
    assert "key.pem.pub" in export("--signing-key", "key.pem", code=1).stderr
