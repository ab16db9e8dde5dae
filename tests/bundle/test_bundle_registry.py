"""push and pull hold a bundle to the checks of `greentic-bundle verify`."""

import pytest

from handmade import write_pack
from harness import write_files
from images import golden_tree, sign, squash
from signing import key_for, public_bytes


@pytest.fixture
def tree(tmp_path):
    write_files(tmp_path, {f"{name}.pub": public_bytes(key_for(name)) for name in ["us", "them"]})
    return golden_tree("tenants-teams", tmp_path / "tree")


def test_pull_checks_the_sidecar_and_the_packs_inside(pack, bundle, registry, tree, tmp_path):
    image, reference = squash(tree), f"oci://{registry.host}/bundle/signed:1"
    sign(image, key_for("us"))
    pack("push", image, reference, "--pubkey", "us.pub")

    pack("pull", reference, "-o", "refused", "--pubkey", "them.pub", code=3)
    pack("pull", reference, "-o", "refused", "--pack-pubkey", "us.pub", code=3)
    assert list(tmp_path.glob("refused*")) == []
    pulled = pack("pull", reference, "-o", "copy", "--pubkey", "us.pub", "--json").json
    assert (pulled["kind"], pulled["signature_ok"], len(pulled["packs"])) == ("bundle", True, 4)
    assert (tmp_path / "copy").read_bytes() == image.read_bytes()
    bundle("verify", "copy", "--pubkey", "us.pub")


def test_a_pack_does_not_pass_for_a_bundle_whose_packs_are_pinned(pack, registry, tree, tmp_path):
    path, reference = write_pack(tmp_path / "a.gtpack"), f"oci://{registry.host}/bundle/none:1"
    assert "--pubkey" in pack("push", path, reference, "--pack-pubkey", "us.pub", code=2).stderr
    pack("push", path, reference)
    pack("pull", reference, "-o", "refused", "--pack-pubkey", "us.pub", code=2)
    assert not (tmp_path / "refused").exists()
