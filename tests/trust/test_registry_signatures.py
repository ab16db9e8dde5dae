"""Signatures in a registry: docker-registry for the fallback tag, a mock for the referrers API."""

import json

import pytest

from fleet import Fleet, b64, envelope, signers_of
from servers import MANIFEST_TYPE, Reply, descriptor, digest_of, manifest_of

INDEX = "application/vnd.oci.image.index.v1+json"
SIGNATURE = "application/vnd.greentic.signature.v1+json"
DSSE = "application/vnd.dsse.envelope.v1+json"
TWO = {"signers": ["acme", "audit"], "threshold": 2}


@pytest.fixture
def fleet(tmp_path, environment):
    made = Fleet(tmp_path)
    made.pack()
    made.policy(
        {"packs": "acme.shop"} | TWO, {"bundles": "*"} | TWO, {"packs": "*", "unsigned": True}
    )
    return made


@pytest.fixture
def reference(registry, tmp_path):
    return f"oci://{registry.host}/signed/{digest_of(bytes(tmp_path))[7:19]}:1"


def get(registry, reference, path, accept=f"{MANIFEST_TYPE}, {INDEX}"):
    repository = reference.split("/", 3)[3].split(":")[0]
    return registry.request("GET", f"/v2/{repository}/{path}", headers={"Accept": accept})[1]


def pulled_signers(fleet, name="out"):
    return signers_of(fleet.read(f"{name}.sig"), (fleet.folder / name).read_bytes())


def test_two_people_sign_a_pack_under_the_fallback_tag(pack, fleet, registry, reference):
    env = {"GTPACK_POLICY": "trust.yaml"}
    digest = pack("push", "a.gtpack", reference, "--json").json["manifest_digest"]
    for name in ("new", "new"):
        assert pack("sign", reference, "--key", f"{name}.key", env=env).stderr == ""
    assert "missing: audit" in pack("pull", reference, "-o", "out", env=env, code=3).stderr
    assert not list(fleet.folder.glob("out*"))
    pack("sign", reference, "--key", "audit.key", env=env)
    assert "signed by acme, audit" in pack("verify", reference, env=env).stdout
    pack("pull", reference, "-o", "out", env=env)
    assert pulled_signers(fleet) == ["new", "audit"]
    pack("verify", "out", env=env)
    record = pack("verify", reference, "--offline", "--record", env=env).json["packs"][0]["record"]
    assert f"sha256:{record['sha256']}" == digest_of((fleet.folder / "a.gtpack").read_bytes())

    subject = get(registry, reference, "manifests/1")
    assert digest_of(subject) == digest
    index = json.loads(get(registry, reference, f"manifests/{digest.replace(':', '-')}"))
    assert [each["artifactType"] for each in index["manifests"]] == [SIGNATURE] * 2
    for each in index["manifests"]:
        referrer = json.loads(get(registry, reference, f"manifests/{each['digest']}"))
        assert referrer["subject"] == descriptor(MANIFEST_TYPE, subject)


def test_a_push_takes_a_packs_signatures_along(pack, fleet, reference):
    digest = pack("push", "a.gtpack", reference, "--json").json["manifest_digest"]
    fleet.sign("a.gtpack", ["new", "audit"])
    pushed = pack("push", "a.gtpack", reference, "--policy", "trust.yaml", "--json").json
    assert pushed["manifest_digest"] == digest
    pack("pull", reference, "-o", "out", "--policy", "trust.yaml")
    assert pulled_signers(fleet) == ["new", "audit"]

    fleet.pack(version="2.0.0")
    pack("push", "a.gtpack", reference)
    pack("verify", reference, "--pubkey", "new.pub", code=3)
    pack("pull", reference, "-o", "out")
    assert not (fleet.folder / "out.sig").exists()


def test_a_bundles_builder_and_a_later_signer_share_an_envelope(pack, bundle, fleet, reference):
    fleet.write({"ws/bundle.yaml": "bundle_id: a\nbundle_name: A\n"})
    bundle("build", "ws", "--output", "a.gtbundle", "--signing-key", "new.key")
    pack("push", "a.gtbundle", reference)
    bundle("verify", reference, "--policy", "trust.yaml", code=3)
    bundle("sign", reference, "--key", "audit.key")
    assert bundle("verify", reference, "--policy", "trust.yaml", "--record").json["record"][
        "trusted"
    ]
    pack("pull", reference, "-o", "out", "--policy", "trust.yaml")
    assert pulled_signers(fleet) == ["new", "audit"]
    assert len(json.loads(fleet.read("out.sig"))["signatures"]) == 2


def test_upstreams_annotation(pack, bundle, fleet, server):
    fleet.write({"ws/bundle.yaml": "bundle_id: a\nbundle_name: A\n"})
    bundle("build", "ws", "--output", "a.gtbundle")
    data = (fleet.folder / "a.gtbundle").read_bytes()
    layers = [("application/octet-stream", data)]
    server.put("a", "1", layers)
    for signed, key, code in [(b"other", "new", 3), (data, "old", 3), (data, "new", 0)]:
        annotations = {"dev.greentic.dsse": b64(envelope([signed], [key]).encode())}
        manifest = json.loads(manifest_of(layers)) | {"annotations": annotations}
        server.put_manifest("a", "1", json.dumps(manifest).encode())
        pack("pull", f"oci://{server.host}/a:1", "-o", "out", "--pubkey", "new.pub", code=code)
        assert (fleet.folder / "out").exists() == (code == 0)
    assert pulled_signers(fleet) == ["new"]


class WithReferrers:
    """Makes the server a registry of OCI 1.1 that holds a.gtpack, and lists one referrer a page."""

    def __init__(self, server, fleet):
        self.server, self.listed = server, []
        self.data = (fleet.folder / "a.gtpack").read_bytes()
        self.subject = server.put("a", "1", [("application/octet-stream", self.data)])
        self.reference = f"oci://{server.host}/a:1"
        self.api = f"/v2/a/referrers/{self.subject}"
        server.on(self.api, self.page)
        server.on("/v2/a/blobs/uploads/", Reply(status=202, headers={"Location": "/upload"}))
        server.guard = lambda request: self.store(request) if request.method == "PUT" else None

    def page(self, request):
        at = int(request.query.get("at", ["0"])[0])
        more = f'<{self.api}?at={at + 1}>; rel="next"' if at + 1 < len(self.listed) else None
        index = {"schemaVersion": 2, "mediaType": INDEX, "manifests": self.listed[at : at + 1]}
        return Reply(json.dumps(index).encode(), headers={"Link": more})

    def store(self, request):
        if request.path == "/upload":
            self.server.on(f"/v2/a/blobs/{request.query['digest'][0]}", Reply(request.body))
            return Reply(status=201)
        assert request.path == f"/v2/a/manifests/{digest_of(request.body)}"
        self.list(request.body, json.loads(request.body)["artifactType"])
        subject = json.loads(request.body)["subject"]["digest"]
        return Reply(status=201, headers={"OCI-Subject": subject})

    def list(self, manifest, kind):
        self.server.put_manifest("a", "unused", manifest)
        self.listed.append(descriptor(MANIFEST_TYPE, manifest) | {"artifactType": kind})

    def attach(self, text, kind=SIGNATURE):
        self.server.put("a", "unused", [(DSSE, text.encode())])
        self.list(manifest_of([(DSSE, text.encode())]), kind)


def test_the_referrers_api(pack, fleet, server):
    remote = WithReferrers(server, fleet)
    remote.attach("an SBOM", "application/spdx+json")
    remote.attach(envelope([remote.data], ["old"], builder="another"))
    pack("sign", remote.reference, "--key", "audit.key")
    assert pack("pull", remote.reference, "-o", "out", "--policy", "trust.yaml", "-q").stderr == ""
    assert pulled_signers(fleet) == ["old", "audit"]
    assert not [request for request in server.requests if "/sha256-" in request.path]

    del remote.listed[1:]
    for flags in ([], ["--offline"]):
        pack("verify", remote.reference, "--policy", "trust.yaml", *flags, code=3)


def test_bad_referrers_count_for_nothing_and_hide_no_good_one(pack, fleet, server):
    remote = WithReferrers(server, fleet)
    remote.attach("{ broken")
    remote.attach(envelope([b"another pack"], ["audit"]))
    remote.listed.append({"artifactType": SIGNATURE, "digest": digest_of(b"gone")})
    remote.listed.append({"artifactType": SIGNATURE, "digest": "../../elsewhere"})
    remote.attach(envelope([remote.data], ["new"], builder="one"))
    result = pack("verify", remote.reference, "--policy", "trust.yaml", code=3)
    assert (result.stderr.count("warning"), "missing: audit" in result.stderr) == (3, True)
    remote.attach(envelope([remote.data], ["audit"], builder="two"))
    pack("pull", remote.reference, "-o", "out", "--policy", "trust.yaml")
    assert pulled_signers(fleet) == ["new", "audit"]
    pack("verify", "out", "--policy", "trust.yaml")


def test_a_list_that_cannot_be_read_is_no_pass(pack, fleet, server):
    remote = WithReferrers(server, fleet)
    server.on(remote.api, Reply(status=503))
    result = pack("verify", remote.reference, "--pubkey=new.pub", "--attempts=1", "--json", code=3)
    assert "cannot look for signatures" in result.stderr
    assert not result.json["signature_ok"]


def test_a_damaged_pack_in_a_registry_is_not_signed(pack, fleet, server):
    fleet.write({"a.gtpack": (fleet.folder / "a.gtpack").read_bytes().replace(b"shop", b"shed")})
    pack("sign", WithReferrers(server, fleet).reference, "--key", "new.key", code=1)
    assert {request.method for request in server.requests} == {"GET"}
