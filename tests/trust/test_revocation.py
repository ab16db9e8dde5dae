"""Certificates and revocation lists from `openssl`, under --trust and under a policy."""

import shutil

import pytest

from fleet import Fleet

PAST = "-crl_lastupdate 20200101000000Z -crl_nextupdate 20200201000000Z"
FUTURE = "-crl_lastupdate 20900101000000Z -crl_nextupdate 20900201000000Z"


@pytest.fixture(scope="module")
def authorities(tmp_path_factory):
    made = Fleet(tmp_path_factory.mktemp("authorities"))
    made.certify("root")
    made.certify("impostor", subject="root")
    made.certify("other")
    made.certify("middle", "root", ca=True)
    made.certify("audit", "middle")
    made.certify("new", "middle")
    made.crl("root.crl", "root")
    made.crl("root-revokes.crl", "root", "middle")
    made.crl("middle.crl", "middle", "new")
    made.crl("middle-revokes.crl", "middle", "audit")
    made.crl("expired.crl", "middle", flags=PAST)
    made.crl("early.crl", "middle", flags=FUTURE)
    made.crl("forged.crl", "impostor")
    made.crl("other.crl", "other")
    made.write({"middle.der": made.openssl("crl -in middle-revokes.crl -outform DER")})
    made.write({"middle.utf16": made.read("middle-revokes.crl").encode("utf-16")})
    return made.folder


@pytest.fixture
def fleet(authorities, tmp_path):
    return Fleet(shutil.copytree(authorities, tmp_path, dirs_exist_ok=True))


def certified(fleet, name):
    return name, fleet.read(f"{name}.pem", "middle.pem")


def policy(fleet, revoked=None, **audit):
    fleet.policy({"packs": "*", "signers": ["audit"]}, revoked=revoked, audit=audit)
    return "verify", "a.gtpack", "--policy", "trust.yaml"


# The roots, the lists, and what the refusal of CN=audit says.
TABLE = [
    ("root", "", None),
    ("root", "root middle", None),
    ("root other", "root middle other", None),
    ("middle", "middle", None),
    ("middle", "middle root", None),
    ("other", "", "neither in the chain nor trusted"),
    ("root", "root middle-revokes", "CN=audit is revoked"),
    ("root", "root middle middle-revokes", "CN=audit is revoked"),
    ("root", "root middle-revokes middle", "CN=audit is revoked"),
    ("root", "root-revokes middle", "CN=middle is revoked"),
    ("root middle", "root-revokes middle", "CN=middle is revoked"),
    ("root", "root", "list of CN=middle is missing"),
    ("root", "middle", "list of CN=root is missing"),
    ("middle", "other", "list of CN=middle is missing"),
    ("root", "root expired", "list of CN=middle is out of date"),
    ("root", "root early", "list of CN=middle is not valid yet"),
    ("root", "forged middle", "list of CN=root is wrongly signed"),
]


@pytest.mark.parametrize(("roots", "lists", "cause"), TABLE)
def test_table(pack, fleet, roots, lists, cause):
    roots, lists = [f"{r}.pem" for r in roots.split()], [f"{name}.crl" for name in lists.split()]
    fleet.write({"ca.pem": fleet.read(*roots, *lists), "chain.pem": certified(fleet, "audit")[1]})
    by_policy = policy(fleet, roots=roots, **({"crls": lists} if lists else {}))
    fleet.pack()
    pack("sign", "a.gtpack", "--key", "audit.key", "--cert", "chain.pem")
    inside = pack("verify", "a.gtpack", "--trust", "ca.pem", code=3 if cause else 0)
    fleet.pack(signers=[certified(fleet, "audit")])
    beside = pack(*by_policy, code=3 if cause else 0)
    for result in (inside, beside):
        assert cause in result.stderr if cause else not result.stderr


@pytest.mark.parametrize("name", ["middle.der", "middle.utf16"])
def test_other_forms_of_a_list(pack, fleet, name):
    fleet.pack(signers=[certified(fleet, "audit")])
    assert "is revoked" in pack(*policy(fleet, roots=["middle.pem"], crls=[name]), code=3).stderr


def test_a_list_that_cannot_be_read_passes_nothing(pack, fleet):
    fleet.pack(signers=[certified(fleet, "audit")])
    whole = fleet.read("middle.crl")
    for text in ("", fleet.read("root.pem"), whole[:-30], whole.replace("\nMI", "\nAA")):
        fleet.write({"bad.crl": text, "ca.pem": fleet.read("middle.pem") + text})
        result = pack(*policy(fleet, roots=["middle.pem"], crls=["bad.crl"]), code=1)
        assert "bad.crl" in result.stderr
        if "CRL" in text:
            pack("verify", "a.gtpack", "--trust", "ca.pem", code=1)


def test_the_subject_must_be_the_signers(pack, fleet):
    command = policy(fleet, roots=["root.pem"], subject="CN=audit")
    fleet.pack(signers=[certified(fleet, "new")])
    assert "for CN=new, not CN=audit" in pack(*command, code=3).stderr
    fleet.pack(signers=[("stranger", certified(fleet, "audit")[1])])
    assert "did not sign" in pack(*command, code=3).stderr
    fleet.pack(signers=[certified(fleet, "new"), certified(fleet, "audit")])
    pack(*command)


@pytest.mark.parametrize(
    ("revoked", "code"), [("audit", 3), ("middle", 3), ("root", 1), ("new", 0)]
)
def test_a_revoked_key_anywhere_in_the_chain(pack, fleet, revoked, code):
    fleet.pack(signers=[certified(fleet, "audit")])
    pack(*policy(fleet, {"keys": [f"{revoked}.pem"]}, roots=["root.pem"]), code=code)


def test_one_key_is_one_signer_under_any_number_of_names(pack, fleet):
    rule = {"packs": "*", "signers": ["a", "b"], "threshold": 2}
    fleet.policy(rule, a={"roots": ["root.pem"]}, b={"keys": ["audit.pub"]})
    fleet.pack(signers=[certified(fleet, "audit"), "audit"])
    pack("verify", "a.gtpack", "--policy", "trust.yaml", code=3)
    fleet.pack(signers=[certified(fleet, "audit"), certified(fleet, "new")])
    pack("verify", "a.gtpack", "--policy", "trust.yaml")
