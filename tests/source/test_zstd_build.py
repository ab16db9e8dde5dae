"""Building the zstd form from a pack.toml."""

import json
import random
import subprocess
import tarfile

import blake3
import cbor2
import pytest
from cryptography.hazmat.primitives.serialization import load_pem_public_key
from spdx_tools.spdx.parser.jsonlikedict.json_like_dict_parser import JsonLikeDictParser
from spdx_tools.spdx.validation.document_validator import validate_full_spdx_document

from harness import CASES, write_files
from zstd_form import check_signatures, digest, read, zstd

COMPONENT = (CASES / "pack/component-describe/src/components/live/component.wasm").read_bytes()
HEAD = '[pack]\nname = "shop"\nversion = "1.0.0"\n'
SOURCE = {
    "pack.toml": HEAD
    + """description = "Sells things"
authors = ["Example Works <works@example.com>"]
license = "MIT OR Apache-2.0"
repository = "https://example.com/works/shop"
homepage = "https://example.com"
readme = "README.md"

[capabilities]
id = "greentic.cap.tool.v1"
provides = ["checkout"]

[dependencies]
greentic-templates = "^0.4"
org.works.tax = ">=1, <2"

[flows]
main = "flows/main.ygtc"

[components]
org.works.till = "lib/till.wasm"

[assets]
cards = "assets/cards/"
logo = "logo.svg"

[secrets]
required = ["api_key"]
optional = ["hook"]

[config]
retries = 3
ratio = 0.5
since = 2024-05-06T07:08:09Z
nested.list = [true, "a"]
""",
    "README.md": "Read me",
    "logo.svg": "<svg/>",
    "flows/main.ygtc": """id: main
type: messaging
nodes:
  pay: {org.works.till.pay: {}, routing: [{to: show}]}
  show: {component-templates.render: {}, routing: [{to: reply}]}
  reply: {emit.response: {}}
""",
    "lib/till.wasm": COMPONENT,
    "assets/cards/a.json": "{}",
    "assets/cards/deep/b.json": "[]",
    "assets/unlisted.txt": "not packed",
}


@pytest.fixture
def build(pack, tmp_path):
    """Builds SOURCE with these files replaced, and returns the entries or the error."""

    def run(files=None, *flags, code=0):
        write_files(tmp_path / "my-pack", SOURCE | (files or {}))
        result = pack("build", "my-pack", "--output", "out/p.gtpack", *flags, code=code)
        assert (tmp_path / "out").exists() == (code == 0)
        return read(tmp_path / "out/p.gtpack") if code == 0 else result.stderr

    return run


def record(entries, path, **more):
    return {"path": path, "hash": digest(entries[path]).hex()} | more


def test_every_key_reaches_the_manifest(build):
    entries = build()
    manifest = cbor2.loads(entries["manifest.cbor"])
    assert entries["manifest.cbor"] == cbor2.dumps(manifest, canonical=True)
    assert list(entries) == ["manifest.cbor", "sbom.json", *sorted(list(entries)[2:])]
    assert len(entries) == 8
    uses = ["component-templates.render", "org.works.till.pay"]
    interface = "greentic:component/component-descriptor@0.6.0"
    del manifest["content_hash"]
    assert manifest == {
        "pack_format_version": 1,
        "name": "shop",
        "version": "1.0.0",
        "description": "Sells things",
        "authors": ["Example Works <works@example.com>"],
        "license": "MIT OR Apache-2.0",
        "repository": "https://example.com/works/shop",
        "homepage": "https://example.com",
        "capabilities": {"id": "greentic.cap.tool.v1", "provides": ["checkout"]},
        "dependencies": {"greentic-templates": "^0.4", "org.works.tax": ">=1, <2"},
        "flows": {"main": record(entries, "flows/main.ygtc", uses=uses)},
        "components": {
            "org.works.till": record(entries, "components/lib/till.wasm", interface=interface)
        },
        "assets": {
            "cards/a.json": record(entries, "assets/cards/a.json"),
            "cards/deep/b.json": record(entries, "assets/cards/deep/b.json"),
            "logo": record(entries, "assets/logo.svg"),
            "readme": record(entries, "assets/README.md"),
        },
        "secrets": {"required": ["api_key"], "optional": ["hook"]},
        "config": {
            "retries": 3,
            "ratio": 0.5,
            "since": "2024-05-06T07:08:09Z",
            "nested": {"list": [True, "a"]},
        },
        "created_at": 315532800,
    }


def test_the_least_source(build):
    manifest = cbor2.loads(build({"pack.toml": HEAD})["manifest.cbor"])
    assert manifest["capabilities"] == {"id": "greentic.cap.app.v1", "provides": []}
    assert manifest["description"] is None
    assert manifest["flows"] == manifest["dependencies"] == {}
    assert not {"license", "config"} & set(manifest)


@pytest.mark.parametrize("maker", ["keygen", "openssl"])
def test_the_manuals_five_commands(pack, tmp_path, maker):
    write_files(tmp_path / "my-pack", SOURCE)
    if maker == "keygen":
        pack("keygen", "--output", "signing-key.pem")
        (tmp_path / "signing-key.pub").rename(tmp_path / "publisher.pub")
    else:
        command = (
            "openssl genpkey -algorithm ed25519 -out signing-key.pem && "
            "openssl pkey -in signing-key.pem -pubout -out publisher.pub"
        )
        subprocess.run(command, shell=True, cwd=tmp_path, check=True)
    pack("build", "./my-pack", "--output", "my-feature.gtpack")
    pack("sign", "my-feature.gtpack", "--key", "signing-key.pem")
    pack("verify", "my-feature.gtpack", "--pubkey", "publisher.pub")
    page = pack("info", "my-feature.gtpack").stdout
    pack("extract", "my-feature.gtpack", "--output", "./extracted/")

    assert all(word in page for word in ["shop", "org.works.till", "api_key", "tool.v1"])
    assert (tmp_path / "extracted/assets/logo.svg").read_text() == "<svg/>"
    entries = read(tmp_path / "my-feature.gtpack")
    assert list(entries)[:4] == ["manifest.cbor", "sbom.json", "signature.sig", "manifest.sig"]
    check_signatures(entries, load_pem_public_key((tmp_path / "publisher.pub").read_bytes()))
    pack("build", "./my-pack", "--output", "at-once.gtpack", "--key", "signing-key.pem")
    signed_at_once = (tmp_path / "at-once.gtpack").read_bytes()
    assert signed_at_once == (tmp_path / "my-feature.gtpack").read_bytes()


def test_sign_keeps_the_payloads_frames(build, pack, tmp_path):
    build()
    path = tmp_path / "out/p.gtpack"
    stream = zstd(path.read_bytes(), "-d")
    cut = stream.index(b"assets/README.md\0")
    body = zstd(stream[cut:], "-19")
    path.write_bytes(zstd(stream[:cut]) + body)
    pack("keygen", "--output", "key.pem")
    pack("sign", path, "--key", "key.pem")
    assert path.read_bytes().endswith(body)
    pack("verify", path, "--pubkey", "key.pub")


@pytest.mark.parametrize(
    "more",
    [
        SOURCE["pack.toml"].removeprefix(HEAD),
        'license = "Ours alone"\nhomepage = "see the wiki"\nrepository = "git@host:a/b"\n',
        "",
    ],
    ids=["plain", "odd", "none"],
)
def test_the_spdx_validator_finds_no_fault(build, more):
    sbom = json.loads(build({"pack.toml": HEAD + more})["sbom.json"])
    assert validate_full_spdx_document(JsonLikeDictParser().parse(sbom)) == []
    assert sbom["name"] == "shop-sbom"
    if "[flows]" in more:
        kinds = [link["relationshipType"] for link in sbom["relationships"]]
        assert kinds == ["DESCRIBES", "CONTAINS", "DEPENDS_ON", "DEPENDS_ON"]
        checksum = sbom["packages"][1]["checksums"][0]["checksumValue"]
        assert checksum == blake3.blake3(COMPONENT).hexdigest(128)


def test_the_bytes_do_not_depend_on_the_threads(build, pack, tmp_path):
    noise = random.Random(7)
    sizes = [0, 1, 511, 512, (2 << 20) - 4096, 0, 5 << 20, *noise.choices(range(40_000), k=150)]
    files = {f"assets/cards/{n:03}": noise.randbytes(size) for n, size in enumerate(sizes)}
    files |= {f"assets/cards/{'d' * 90}/{'n' * 100}": b"split", f"assets/cards/{'p' * 200}": b"pax"}
    packs = set()
    for threads in (1, 2, 8):
        assert build(files, "--threads", threads).items() >= files.items()
        packs.add((tmp_path / "out/p.gtpack").read_bytes())
        pack("extract", "out/p.gtpack", "--output", f"x{threads}", "--threads", threads)
        assert all((tmp_path / f"x{threads}" / n).read_bytes() == data for n, data in files.items())
    assert len(packs) == 1

    subprocess.run("zstd -dc out/p.gtpack > p.tar", shell=True, cwd=tmp_path, check=True)
    listing = subprocess.run(["tar", "-tf", "p.tar"], cwd=tmp_path, capture_output=True, text=True)
    assert set(listing.stdout.split()) >= set(files)
    assert not listing.stderr
    with tarfile.open(tmp_path / "p.tar") as archive:
        assert {(m.mode, m.uid, m.mtime, m.isreg()) for m in archive} == {(0o644, 0, 0, True)}
        assert [len(m.name) for m in archive if m.pax_headers] == [len("assets/cards/") + 200]


def test_source_date_epoch(pack, tmp_path):
    write_files(tmp_path, {"s/pack.toml": HEAD})
    pack("build", "s", env={"SOURCE_DATE_EPOCH": "1700000000"})
    assert (
        pack("info", "s/dist/s.gtpack", "--json").json["created_at_utc"] == "2023-11-14T22:13:20Z"
    )


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEAD + '[flows]\nmain = "flows/gone.ygtc"\n', 5, "gone.ygtc"),
        (HEAD + '[assets]\n\na = "nowhere/"\n', 6, "nowhere"),
        (HEAD + '[components]\na = "assets"\n', 5, "folder"),
        (HEAD + '[flows]\nmain = "Flows/main.ygtc"\n', 5, "flows"),
        (HEAD.replace("1.0.0", "1.10"), 3, "1.10.0"),
        (HEAD + '[dependencies]\na = "newest"\n', 5, "newest"),
        (HEAD + '[assets]\na = "../outside"\n', 5, "../outside"),
        (HEAD + '[assets]\na = "/etc"\n', 5, "/etc"),
        (HEAD + '[secrets]\nrequired = ["k"]\noptional = ["k"]\n', 6, "both required and optional"),
        (HEAD + "pack_format_version = 2\n", 4, "it is 2"),
        (HEAD + 'name = "again"\n', 4, "name"),
        (HEAD + "description = \u201cCurly\u201d\n", 4, "curly quotes"),
        (HEAD + '[flows]\nmain = "flows\\main.ygtc"\n', 5, "single quotes"),
        (HEAD + 'authors = "One"\n', 4, "list"),
        (HEAD + '[flows]\na.b = "flows/main.ygtc"\n"a.b" = "flows/main.ygtc"\n', 6, "twice"),
        (HEAD.replace("version", "verison"), 3, "verison"),
    ],
)
def test_an_error_has_its_line(build, text, line, cause):
    error = build({"pack.toml": text}, code=1)
    assert f"pack.toml:{line}:" in error
    assert cause in error


def test_a_secrets_value_is_refused_and_not_shown(build):
    error = build({"pack.toml": HEAD + '[secrets]\nrequired = ["key=hunter2"]\n'}, code=1)
    assert "never values" in error
    assert "hunter2" not in error


def test_two_files_for_one_entry(build):
    text = HEAD + '[assets]\na = "logo.svg"\nb = "assets/logo.svg"\n'
    assert "both" in build({"pack.toml": text, "assets/logo.svg": "other"}, code=1)


def test_a_used_component_must_be_one(build):
    assert "core module" in build({"lib/till.wasm": b"\0asm\1\0\0\0"}, code=1)


@pytest.mark.parametrize("key", ["a." * 100_000 + "a", '"x,".' * 300 + "a"], ids=["bare", "quoted"])
def test_a_key_cannot_nest_past_the_limit(build, key):
    assert "--max-depth" in build({"pack.toml": f"{HEAD}[config]\n{key} = 1\n"}, code=1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(build, encoding):
    text = SOURCE["pack.toml"].replace('"flows/main.ygtc"', "'.\\flows\\main.ygtc'")
    assert build() == build({"pack.toml": text.replace("\n", "\r\n").encode(encoding)})


def test_warnings(pack, tmp_path):
    text = HEAD + '[capabilities]\nid = "greentic.cap.ap.v1"\n[flows]\nold = "old.ygtc"\n'
    flow = "name: old\nnodes:\n  - {id: a, type: reply}\n"
    write_files(tmp_path, {"s/pack.toml": text, "s/old.ygtc": flow})
    warnings = pack("build", "s").stderr
    assert 'did you mean "greentic.cap.app.v1"' in warnings
    assert "nodes is a list" in warnings
    assert read(tmp_path / "s/dist/s.gtpack")["flows/old.ygtc"] == flow.encode()


def test_new_starts_a_source_that_builds(pack):
    pack("new", "fresh", "--form", "zstd")
    pack("build", "fresh")
    assert pack("info", "fresh/dist/fresh.gtpack", "--json").json["entry_flows"] == ["main"]
