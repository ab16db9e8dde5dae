"""Makes bundle images with squashfs-tools, so that reading is tested apart from building."""

import base64
import hashlib
import json
import subprocess

from harness import CASES

GOLDEN = CASES / "bundle"
NAMES = sorted(path.parent.name for path in GOLDEN.glob("*/cmd"))
PAYLOAD_TYPE = "application/vnd.in-toto+json"


def unsquash(image, folder):
    subprocess.run(["unsquashfs", "-q", "-n", "-d", folder, image], check=True, capture_output=True)
    return folder


def golden_tree(name, folder):
    return unsquash(GOLDEN / name / "expected.gtbundle", folder)


def squash(folder, *options):
    """Writes <folder>.gtbundle."""
    image = folder.with_suffix(".gtbundle")
    command = ["mksquashfs", folder, image, "-noappend", "-processors", "1", *options]
    subprocess.run(command, check=True, capture_output=True)
    return image


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def edit_json(path, **fields):
    """Replaces fields; None removes one."""
    document = json.loads(path.read_text()) | fields
    path.write_text(
        json.dumps({key: value for key, value in document.items() if value is not None})
    )


def replace_once(image, old, new):
    content = image.read_bytes()
    assert content.count(old) == 1
    image.write_bytes(content.replace(old, new))


def signed_bytes(payload):
    return f"DSSEv1 {len(PAYLOAD_TYPE)} {PAYLOAD_TYPE} {len(payload)} ".encode() + payload


def sign(image, *keys):
    """Writes <image>.sig, and returns its path."""
    subject = {
        "name": image.name,
        "digest": {"sha256": hashlib.sha256(image.read_bytes()).hexdigest()},
    }
    payload = json.dumps(
        {"_type": "https://in-toto.io/Statement/v1", "subject": [subject]}
    ).encode()
    signatures = [base64.b64encode(key.sign(signed_bytes(payload))).decode() for key in keys]
    envelope = {
        "payloadType": PAYLOAD_TYPE,
        "payload": base64.b64encode(payload).decode(),
        "signatures": [{"keyid": "", "sig": signature} for signature in signatures],
    }
    sidecar = image.with_name(image.name + ".sig")
    sidecar.write_text(json.dumps(envelope))
    return sidecar
