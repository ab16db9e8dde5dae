"""Several people signing one file, and signing through a command."""

import json

import pytest

from fleet import Fleet, envelope, signers_of
from images import squash
from signing import check_signature, key_for

OPENSSL = "openssl pkeyutl -sign -rawin -in /dev/stdin -inkey new.key"


@pytest.fixture
def fleet(tmp_path):
    made = Fleet(tmp_path)
    made.pack()
    return made


@pytest.fixture(params=["pack", "bundle"])
def subject(request, fleet, bundle):
    """A program, and a file that it signs."""
    if request.param == "bundle":
        fleet.write({"ws/bundle.yaml": "bundle_id: a\nbundle_name: A\napp_packs: [../a.gtpack]\n"})
        bundle("build", "ws", "--output", "a.gtbundle")
    return request.getfixturevalue(request.param), fleet.folder / f"a.gt{request.param}"


def signers(path):
    return signers_of(path.with_name(f"{path.name}.sig").read_text(), path.read_bytes())


def test_people_sign_in_turn(subject, fleet):
    program, path = subject
    before = path.read_bytes()
    for name in ("new", "audit", "new"):
        result = program("sign", path, "--detach", "--key", f"{name}.key", "--json")
    assert (result.json["signature_path"], result.stderr) == (f"{path}.sig", "")
    assert (path.read_bytes(), signers(path)) == (before, ["new", "audit"])
    assert len(json.loads(fleet.read(f"{path.name}.sig"))["signatures"]) == 2
    for name, code in [("new", 0), ("audit", 0), ("old", 3)]:
        program("verify", path, "--pubkey", f"{name}.pub", code=code)


def test_a_detached_signature_carries_its_chain(subject, fleet):
    program, path = subject
    fleet.certify("root")
    fleet.certify("audit", "root")
    program("sign", path, "--detach", "--key", "audit.key", "--cert", "audit.pem")
    rules = [{"bundles": "a", "signers": ["x"]}, {"packs": "*", "unsigned": True}]
    if path.suffix == ".gtpack":
        rules = [{"packs": "*", "signers": ["x"]}]
    fleet.policy(*rules, x={"roots": ["root.pem"]})
    program("verify", path, "--policy", "trust.yaml")
    assert program("verify", path, "--json").json["signature_ok"] == (path.suffix == ".gtpack")


def test_signatures_of_other_content_are_refused_and_then_replaced(subject, fleet):
    program, path = subject
    fleet.write({f"{path.name}.sig": envelope([b"an earlier build"], ["old"])})
    assert "for other content" in program("verify", path, code=3).stderr
    assert "dropped" in program("sign", path, "--detach", "--key", "new.key").stderr
    assert signers(path) == ["new"]


def test_what_signing_will_not_overwrite(subject, fleet):
    program, path = subject
    for text in ("-----BEGIN PGP SIGNATURE-----", '{"payload": '):
        fleet.write({f"{path.name}.sig": text})
        program("sign", path, "--detach", "--key", "new.key", code=3)
        assert fleet.read(f"{path.name}.sig") == text
    for output in (path, "new.key"):
        program("sign", path, "--detach", "--key", "new.key", "--output", output, code=2)


def test_a_signer_vouches_for_no_file_that_another_slipped_into_the_statement(pack, fleet):
    path, evil = fleet.folder / "a.gtpack", fleet.pack("acme.evil", name="evil.gtpack")
    fleet.write({"a.gtpack.sig": envelope([path.read_bytes(), evil.read_bytes()], ["stranger"])})
    pack("sign", path, "--detach", "--key", "new.key")
    pack("verify", path, "--pubkey", "new.pub")
    for line in fleet.read("a.gtpack.sig").splitlines():
        fleet.write({"evil.gtpack.sig": line})
        pack("verify", evil, "--pubkey", "new.pub", code=3)


def test_another_tools_signature_beside_a_pack_is_left_alone(pack, fleet):
    fleet.write({"a.gtpack.sig": "MEUCIQDx"})
    pack("sign", "a.gtpack", "--key", "new.key")
    pack("verify", "a.gtpack", "--pubkey", "new.pub")


def test_signing_inside_does_not_void_the_signatures_beside(pack, fleet):
    path = fleet.sign("a.gtpack", ["audit"])
    assert "--detach" in pack("sign", path, "--key", "new.key", code=1).stderr
    assert signers(path) == ["audit"]
    pack("sign", path, "--key", "new.key", "--output", "b.gtpack")


def test_a_damaged_file_is_not_signed(pack, bundle, fleet):
    damaged = (fleet.folder / "a.gtpack").read_bytes().replace(b"acme.shop", b"acme.shed")
    fleet.write({"a.gtpack": damaged})
    pack("sign", "a.gtpack", "--detach", "--key", "new.key", code=1)
    fleet.write({"ws/bundle.yaml": "bundle_id: a\nbundle_name: A\n"})
    bundle("build", "ws", "--output", "a.gtbundle")
    bundle("unbundle", "a.gtbundle", "--out", "tree")
    fleet.write({"tree/packs/a.gtpack": damaged})
    bundle("sign", squash(fleet.folder / "tree"), "--key", "new.key", code=1)
    bundle("sign", "ws", "--key", "new.key", code=2)
    assert not list(fleet.folder.glob("*.sig"))


@pytest.mark.parametrize("form", ["", "| base64", "| od -An -v -tx1 | tr -d ' \\n'"])
def test_a_command_signs_once_for_a_detached_signature(subject, fleet, form):
    program, path = subject
    command = f"echo ran >>log; {OPENSSL} {form}"
    program("sign", path, "--detach", "--sign-with", command, "--pubkey", "new.pub")
    assert (signers(path), fleet.read("log")) == (["new"], "ran\n")


def test_a_command_signs_inside_as_its_key_would(pack, fleet):
    fleet.certify("root")
    fleet.certify("new", "root")
    env = {"SOURCE_DATE_EPOCH": "1700000000"}
    for told, cert in [(["--pubkey=new.pub"], []), ([], ["--cert=new.pem"])]:
        pack("sign", "a.gtpack", "--sign-with", OPENSSL, *told, *cert, "-o", "b.gtpack", env=env)
        pack("sign", "a.gtpack", "--key", "new.key", *cert, "-o", "c.gtpack", env=env)
        _, (leaf,) = check_signature(fleet.folder / "b.gtpack", key_for("new"))
        key_for("root" if cert else "new").public_key().verify(
            leaf.signature, leaf.tbs_certificate_bytes
        )
        assert (fleet.folder / "b.gtpack").read_bytes() == (fleet.folder / "c.gtpack").read_bytes()


@pytest.mark.parametrize("flags", [[], ["--detach"]])
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (OPENSSL.replace("new", "old"), "does not fit the key"),
        (f"{OPENSSL}; exit 7", "exited with 7"),
        ("echo the token is locked >&2; false", "the token is locked"),
        ("echo pin-1234", "did not print a signature"),
        ("exec yes", "did not print a signature"),
        ("true", "did not print a signature"),
    ],
)
def test_what_a_command_gives_is_checked_first(pack, fleet, flags, command, cause):
    before = (fleet.folder / "a.gtpack").read_bytes()
    result = pack("sign", "a.gtpack", *flags, "--sign-with", command, "--pubkey=new.pub", code=1)
    assert cause in result.stderr
    assert "pin-1234" not in result.stderr
    assert (fleet.folder / "a.gtpack").read_bytes() == before
    assert not (fleet.folder / "a.gtpack.sig").exists()


@pytest.mark.parametrize(
    "flags", ["", "--sign-with=x", "--sign-with=x --key=new.key", "--key=new.key --pubkey=new.pub"]
)
def test_one_signer_must_be_named(pack, fleet, flags):
    pack("sign", "a.gtpack", *flags.split(), code=2)


def test_a_packs_signatures_go_into_a_bundle_with_it(bundle, fleet):
    rule = {"packs": "*", "signers": ["acme", "audit"], "threshold": 2}
    fleet.policy(rule, {"bundles": "*", "unsigned": True})
    fleet.write({"ws/bundle.yaml": "bundle_id: a\nbundle_name: A\napp_packs: [../a.gtpack]\n"})
    for signers, code in [(["new", "audit"], 0), ([], 3), (["new"], 3)]:
        fleet.sign("a.gtpack", signers)
        bundle("build", "ws", "--output", "a.gtbundle")
        bundle("verify", "a.gtbundle", "--policy", "trust.yaml", code=code)
    bundle("remove", "app-pack", "../a.gtpack", "--root", "ws", "--execute")
    assert not list(fleet.folder.glob("ws/packs/*"))
