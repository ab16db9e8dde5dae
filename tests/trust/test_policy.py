"""The rules of a policy file, and the flags that do without one."""

import hashlib
import json
import os
from datetime import UTC, datetime

import jsonschema
import pytest
import yaml

import zstd_form
from fleet import Fleet
from harness import ROOT
from signing import fingerprint, issue, key_for, signed_entries, write_entries

POLICY = """version: 1
signers:
  acme: {keys: [old.pub, new.pub, leaver.pub]}
  audit: {keys: [audit.pub]}
  alias: {keys: [new.pub]}
revoked: {keys: [leaver.pub], packs: ["acme.shop@1.0.0", "acme.old@<2", "scratch.bad*"]}
rules:
- {packs: "acme.vault", signers: [acme, audit], threshold: 2}
- {packs: "acme.twice", signers: [acme, alias], threshold: 2}
- {packs: "acme.either", signers: [acme, audit]}
- {packs: "acme.old", signers: [acme]}
- {packs: "acme.beta", signers: [acme], versions: ">=2.0.0-rc.1"}
- {packs: "acme.*", signers: [acme], versions: ">=1.0"}
- {bundles: "other.*", unsigned: true}
- {packs: "scratch.*", unsigned: true}
- {packs: "a*b*c", unsigned: true}
"""
SCHEMA = jsonschema.Draft7Validator(json.loads((ROOT / "schemas/trust.schema.json").read_text()))


@pytest.fixture
def fleet(tmp_path):
    made = Fleet(tmp_path)
    made.write({"trust.yaml": POLICY})
    return made


def verify(pack, *flags, **settings):
    return pack("verify", "a.gtpack", "--policy", "trust.yaml", *flags, **settings)


# A pack, who signed it, and what its refusal says.
TABLE = [
    ("acme.shop 1.2.3", "old", None),
    ("acme.shop 1.2.3", "new", None),
    ("acme.shop 1.2.3", "stranger new", None),
    ("acme.shop 1.2.3", "", 'rule 6 (packs: "acme.*") of trust.yaml needs 1 of its signers'),
    ("acme.shop 1.2.3", "audit", "missing: acme"),
    ("acme.shop 1.2.3", "leaver", "is revoked in trust.yaml"),
    ("acme.shop 1.2.3", "leaver new", None),
    ("acme.shop 0.9.0", "new", "needs a version >=1.0"),
    ("acme.shop 1.1.0-rc.1", "new", "a pre-release passes only"),
    ("acme.beta 2.0.0-rc.2", "new", None),
    ("acme.shop 1.0.0", "new", 'lists "acme.shop@1.0.0"'),
    ("acme.shop 1.0.0+again", "new", "is revoked"),
    ("acme.shop 1.0.1", "new", None),
    ("acme.old 1.5.0-rc.1", "new", "is revoked"),
    ("acme.old 2.0.0", "new", None),
    ("acme.vault 1.0.0", "new audit", None),
    ("acme.vault 1.0.0", "new", "has 1; missing: audit"),
    ("acme.vault 1.0.0", "old new", "has 1; missing: audit"),
    ("acme.vault 1.0.0", "audit audit", "missing: acme"),
    ("acme.vault 1.0.0", "audit leaver", "missing: acme (the key"),
    ("acme.twice 1.0.0", "new", "counted for another signer"),
    ("acme.twice 1.0.0", "new new", "counted for another signer"),
    ("acme.twice 1.0.0", "new old", None),
    ("acme.either 1.0.0", "audit", None),
    ("acmeXshop 1.0.0", "new", "no rule of trust.yaml matches the pack acmeXshop 1.0.0"),
    ("other.pack 1.0.0", "new", "no rule"),
    ("scratch.pad 0.0.1", "", None),
    ("scratch.pad 0.0.1", "stranger", None),
    ("scratch.pad 0.0.1", "leaver", "is revoked"),
    ("scratch.badly 0.0.1", "", "is revoked"),
    ("abxbcc 1.0.0", "", None),
    ("abxbcx 1.0.0", "", "no rule"),
]


@pytest.mark.parametrize(("what", "signers", "cause"), TABLE)
def test_table(pack, fleet, what, signers, cause):
    fleet.pack(*what.split(), signers.split())
    result = verify(pack, "--json", code=3 if cause else 0)
    assert (cause or "") in result.stderr
    assert result.json["signature_ok"] == (not cause and what.startswith("acme"))


def test_the_id_inside_picks_the_rule_whatever_the_file_is_called(pack, fleet):
    fleet.pack("acme.vault", name="scratch.pad.gtpack")
    pack("verify", "scratch.pad.gtpack", "--policy", "trust.yaml", code=3)


def test_a_pack_without_an_id_matches_no_rule(pack, fleet):
    fleet.policy({"packs": "*", "unsigned": True})
    fleet.pack("")
    assert verify(pack, code=None).returncode in (1, 3)
    fleet.write({"loose.wasm": b"\0asm\r\0\1\0"})
    result = pack("invoke", "loose.wasm", "run", "--policy", "trust.yaml", code=3)
    assert "without an id" in result.stderr


def test_the_signature_inside_counts_with_those_beside(pack, fleet):
    fleet.policy({"packs": "test.pack", "signers": ["acme", "audit"], "threshold": 2})
    write_entries(fleet.folder / "a.gtpack", signed_entries(issue("new")))
    for signer, code in [("new", 3), ("old", 3), ("audit", 0)]:
        fleet.sign("a.gtpack", [signer])
        result = verify(pack, code=code)
    assert "signed by acme, audit" in result.stdout
    write_entries(fleet.folder / "a.gtpack", signed_entries(issue("new"), key=key_for("old")))
    fleet.sign("a.gtpack", ["new", "audit"])
    assert "did not sign" in verify(pack, code=3).stderr


def test_a_signature_that_leaves_out_the_id_meets_no_rule(pack, fleet):
    fleet.policy({"packs": "*", "signers": ["acme"]})
    entries = zstd_form.make({"assets/a": b"a"}, key_for("new"))
    fleet.write({"a.gtpack": zstd_form.zstd(zstd_form.tar(entries))})
    verify(pack)
    del entries["manifest.sig"]
    fleet.write({"a.gtpack": zstd_form.zstd(zstd_form.tar(entries))})
    assert "does not cover the id" in verify(pack, "--content-only", code=3).stderr


def test_flags_add_demands_and_never_lift_one(pack, fleet):
    fleet.pack(signers=["stranger"])
    verify(pack, "--pubkey", "stranger.pub", code=3)
    fleet.pack(signers=["new"])
    verify(pack, "--pubkey", "stranger.pub", code=3)
    verify(pack, "--expect", "acme.vault", code=3)
    fleet.pack(signers=["new", "stranger", "leaver"])
    verify(pack, "--pubkey", "stranger.pub")
    verify(pack, "--pubkey", "leaver.pub", code=3)


@pytest.mark.parametrize(("signer", "code"), [("old", 0), ("new", 0), ("stranger", 3)])
def test_any_of_several_keys_suffices(pack, fleet, signer, code):
    fleet.write({"both.pub": fleet.read("old.pub", "new.pub")})
    fleet.pack(signers=[signer])
    write_entries(fleet.folder / "b.gtpack", signed_entries(issue(signer)))
    for name in ("a.gtpack", "b.gtpack"):
        pack("verify", name, "--pubkey", "old.pub", "--pubkey", "new.pub", code=code)
        pack("verify", name, "--pubkey", "both.pub", code=code)


EXPECTED = {"acme.shop": 0, "acme.*@1": 0, "acme.shop@1.2.3": 0, "acme.shop@>=1.2, <2": 0}
EXPECTED |= {"acme.sho": 3, "acme.shop@1.0.0": 3, "acme.shop@>=2": 3, "acme.shop@": 2, "a@b": 2}


@pytest.mark.parametrize("expected", EXPECTED)
def test_expect(pack, fleet, expected):
    fleet.pack()
    pack("verify", "a.gtpack", "--expect", expected, code=EXPECTED[expected])


def test_expect_leaves_the_packs_that_come_along_alone(pack, fleet):
    fleet.pack()
    fleet.pack("acme.library", name="b.gtpack")
    pack("load", "a.gtpack", "b.gtpack", "--expect", "acme.shop")
    pack("load", "b.gtpack", "a.gtpack", "--expect", "acme.shop", code=3)
    pack("verify", "a.gtpack", "b.gtpack", "--expect", "acme.shop", code=3)


HEAD = "version: 1\nsigners: {a: {keys: [new.pub]}}\n"
# A policy, what its error says, and whether the schema for editors sees the fault too.
FAULTS = [
    ("", "the policy is empty", True),
    ("# later\n", "the policy is empty", True),
    ("[1", "trust.yaml:", False),
    ("rules: []", "version", True),
    ("version: 2\nrules: []", "only version 1", True),
    ("version: 1", "rules", True),
    (HEAD + "rules: []\nrevokd: {}", '"revoked"', True),
    (HEAD + "rules: []\nrules: []", "trust.yaml:4", False),
    (HEAD + "rules: [{packs: a, signers: [a], treshold: 2}]", '"threshold"', True),
    (HEAD + "rules: [{packs: a, signers: [a], threshold: 2}]", "from 1 to", False),
    (HEAD + "rules: [{packs: a, signers: [a], threshold: 0}]", "from 1 to", True),
    (HEAD + "rules: [{packs: a, signers: [a, a], threshold: 2}]", "twice", True),
    (HEAD + "rules: [{packs: a, signers: [b]}]", 'no signer "b"', False),
    (HEAD + "rules: [{packs: a, signers: []}]", "at least one", True),
    (HEAD + "rules: [{packs: a}]", "either", True),
    (HEAD + "rules: [{packs: a, unsigned: false}]", "either", True),
    (HEAD + "rules: [{packs: a, signers: [a], unsigned: true}]", "either", True),
    (HEAD + "rules: [{packs: a, bundles: a, unsigned: true}]", "either", True),
    (HEAD + "rules: [{packs: a@1, signers: [a]}]", "not one pattern", False),
    (HEAD + "rules: [{packs: a, signers: [a], versions: }]", "has no value", True),
    (HEAD + "rules: [{packs: a, signers: [a], versions: new}]", "versions", False),
    (HEAD + "rules: [{bundles: a, signers: [a], versions: '1'}]", "no version", True),
    (HEAD + "rules: []\nrevoked: {packs: ['a@one']}", "ID@VERSION", False),
    (HEAD + "rules: []\nrevoked: {packs: ['a 1.0.0']}", "ID@VERSION", False),
    (HEAD + "rules: []\nrevoked: {keys: [gone.pub]}", "trust.yaml:4: gone.pub", False),
    (HEAD + "rules: []\nrevoked: {keys: [new.key]}", "private key", False),
    ("version: 1\nrules: []\nsigners: {a: {}}", '"keys" or "roots"', True),
    ("version: 1\nrules: []\nsigners: {a: {keys: [new.pub], subject: x}}", "roots", True),
]


@pytest.mark.parametrize(("text", "cause", "seen_by_schema"), FAULTS)
def test_a_faulty_policy_passes_nothing(pack, fleet, text, cause, seen_by_schema):
    fleet.write({"trust.yaml": text})
    fleet.pack("a", signers=["new"])
    assert cause in verify(pack, code=1).stderr
    assert not seen_by_schema or not SCHEMA.is_valid(yaml.safe_load(text))


def test_the_schema_takes_the_policies_here_and_in_the_manual():
    SCHEMA.validate(yaml.safe_load(POLICY))
    manual = (ROOT / "docs/trust.md").read_text()
    SCHEMA.validate(yaml.safe_load(manual.split("```yaml\n")[1].split("```")[0]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_policy_from_windows_in_another_folder(pack, fleet, encoding):
    text = POLICY.replace("[old", "[..\\old").replace(" new.pub", " ../new.pub")
    for name in ("[new", "[audit.", "[leaver"):
        text = text.replace(name, f"[../{name[1:]}")
    text = text.replace(" leaver", " ../leaver").replace("\n", "\r\n")
    fleet.write({"etc/trust.yaml": text.encode(encoding)})
    fleet.pack(signers=["old"])
    pack("verify", "a.gtpack", "--policy", "etc/trust.yaml")


def test_where_the_policy_is_found(pack, fleet):
    fleet.pack()
    lax, firm = "version: 1\nrules: [{packs: '*', unsigned: true}]", "version: 1\nrules: []"
    fleet.write({"home/.config/gtpack/trust.yaml": firm, "xdg/gtpack/trust.yaml": lax})
    fleet.write({"firm.yaml": firm, "lax.yaml": lax})
    env = {"GTPACK_POLICY": "", "HOME": str(fleet.folder / "home")}
    assert ".config/gtpack/trust.yaml" in pack("verify", "a.gtpack", env=env, code=3).stderr
    pack("verify", "a.gtpack", env=env | {"GTPACK_POLICY": "none"})
    env["XDG_CONFIG_HOME"] = str(fleet.folder / "xdg")
    pack("verify", "a.gtpack", env=env)
    pack("verify", "a.gtpack", env=env | {"GTPACK_POLICY": "firm.yaml"}, code=3)
    pack("verify", "a.gtpack", "--policy=lax.yaml", env=env | {"GTPACK_POLICY": "firm.yaml"})
    for name in ("gone.yaml", "xdg"):
        result = pack("verify", "a.gtpack", env=env | {"GTPACK_POLICY": name}, code=2)
        assert "the trust policy" in result.stderr
    os.remove(fleet.folder / "xdg/gtpack/trust.yaml")
    os.symlink("gone.yaml", fleet.folder / "xdg/gtpack/trust.yaml")
    pack("verify", "a.gtpack", env=env, code=2)


def test_no_verify_looks_inside_but_runs_nothing(pack, fleet):
    fleet.pack()
    env = {"GTPACK_POLICY": "trust.yaml"}
    shown = pack("info", "a.gtpack", "--no-verify", "--json", env=env).json
    assert [fault["code"] for fault in shown["faults"]] == ["PACK_UNTRUSTED"]
    assert "contradicts" in pack("load", "a.gtpack", "--no-verify", env=env, code=2).stderr
    for flag in ("--policy=trust.yaml", "--expect=acme.shop"):
        pack("info", "a.gtpack", "--no-verify", flag, code=2)


def test_a_source_runs_only_where_it_needs_no_signature(pack, fleet):
    env = {"GTPACK_POLICY": "trust.yaml"}
    pack("new", "scratch.pad")
    pack("new", "acme.shop")
    pack("run", "scratch.pad", env=env)
    assert "rule 6" in pack("run", "acme.shop", env=env, code=3).stderr
    pack("doctor", "acme.shop", env=env)
    pack("doctor", "acme.shop", "--policy", "trust.yaml", code=2)


def test_the_record(pack, fleet):
    path = fleet.pack("acme.vault", signers=["audit", "stranger", "new"])
    before = datetime.now(UTC).replace(microsecond=0)
    record = verify(pack, "--json", "--record", env={"SOURCE_DATE_EPOCH": "1"}).json["packs"][0]
    record = record["record"]
    assert datetime.fromisoformat(record.pop("verified_at")) >= before
    assert record == {
        "trusted": True,
        "id": "acme.vault",
        "version": "1.2.3",
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
        "signers": [
            {"name": name, "fingerprint": fingerprint(key_for(key)), "subject": None}
            for name, key in [("acme", "new"), ("audit", "audit")]
        ],
        "rule": {"number": 1} | yaml.safe_load(POLICY)["rules"][0],
        "policy": "trust.yaml",
        "policy_sha256": hashlib.sha256(POLICY.encode()).hexdigest(),
    }
    fleet.sign("a.gtpack", [])
    refused = verify(pack, "--record", code=3).json["packs"][0]["record"]
    assert (refused["trusted"], refused["sha256"]) == (False, record["sha256"])
    plain = pack("verify", "a.gtpack", "--record").json["packs"][0]["record"]
    assert (plain["sha256"], plain["policy"], plain["rule"]) == (record["sha256"], None, None)
