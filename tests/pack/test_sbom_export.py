"""`sbom` and `build --sbom`, judged by the CycloneDX and SPDX projects' own validators."""

import hashlib

import blake3
import pytest
from packageurl import PackageURL

from handmade import write_pack
from harness import write_files
from sboms import check_cyclonedx, check_spdx, purls_of_spdx
from sources import COMPONENT, entries, source

FILES = {"assets/a.txt": "one", 'assets/caf\u00e9 "x".txt': "", "components/echo.wasm": COMPONENT}
TOML = """
[pack]
name = "shop"
version = "1.0.0"
authors = ["Example Works"]
license = "LICENSE"
homepage = "not a URL"
[dependencies]
base = "^0.4"
[components]
echo = "components/echo.wasm"
[assets]
all = "assets/"
"""


def digests(listed, name, value):
    return {digest[name]: digest[value] for digest in listed}


@pytest.fixture(params=["zip", "classic", "MIT OR Apache-2.0", "Our own terms"])
def built(request, pack, tmp_path, copy_case):
    """A pack of each form with a component, and the files that its SBOM must list."""
    if request.param in ("zip", "classic"):
        folder = write_files(copy_case("pack/dev/src"), {"assets/caf\u00e9 x.txt": ""})
    else:
        files = FILES | {"pack.toml": TOML.replace("LICENSE", request.param)}
        folder = write_files(tmp_path / "src", files)
    flags = ["--shape", "classic"] if request.param == "classic" else []
    pack("build", folder, "--output", "a.gtpack", "--sbom", "dist/sbom.cdx.json", *flags)
    pack("extract", "a.gtpack", "--output", "out")
    out = tmp_path / "out"
    files = {str(p.relative_to(out)): p.read_bytes() for p in out.rglob("*") if p.is_file()}
    return {name: data for name, data in files.items() if name not in ("sbom.cbor", "sbom.json")}


def test_cyclonedx(pack, tmp_path, built):
    text = pack("sbom", "a.gtpack").stdout
    assert text == (tmp_path / "src/dist/sbom.cdx.json").read_text()
    document = check_cyclonedx(text)
    hashes = {"file": {}, "library": {}}
    for part in document["components"]:
        hashes[part["type"]][part["name"]] = digests(part.get("hashes", []), "alg", "content")
    assert hashes["file"] == {
        name: {
            "BLAKE3": blake3.blake3(data).hexdigest(),
            "SHA-256": hashlib.sha256(data).hexdigest(),
        }
        for name, data in built.items()
    }
    wasm = hashlib.sha256(COMPONENT).hexdigest()
    assert wasm in [found.get("SHA-256") for found in hashes["library"].values()]
    assert document["dependencies"][0]["dependsOn"] == [
        part["bom-ref"] for part in document["components"] if part["type"] == "library"
    ]


def test_spdx(pack, built):
    document = check_spdx(pack("sbom", "a.gtpack", "--format", "spdx").stdout)
    listed = {
        file["fileName"]: digests(file["checksums"], "algorithm", "checksumValue")
        for file in document["files"]
    }
    assert listed == {
        f"./{name}": {
            "SHA1": hashlib.sha1(data).hexdigest(),
            "SHA256": hashlib.sha256(data).hexdigest(),
        }
        for name, data in built.items()
    }
    joined = "".join(sorted(file["SHA1"] for file in listed.values()))
    code = document["packages"][0]["packageVerificationCode"]["packageVerificationCodeValue"]
    assert code == hashlib.sha1(joined.encode()).hexdigest()


def test_signing_changes_nothing_and_the_time_can_be_set(pack, built):
    before = pack("sbom", "a.gtpack").stdout
    pack("keygen", "--output", "key.pem")
    pack("sign", "a.gtpack", "--key", "key.pem")
    assert pack("sbom", "a.gtpack", "--threads", "1").stdout == before
    dated = pack("sbom", "a.gtpack", env={"SOURCE_DATE_EPOCH": "86400"}).json
    assert dated["metadata"]["timestamp"] == "1970-01-02T00:00:00Z"


def test_outputs(pack, tmp_path):
    folder = source(tmp_path)
    for _ in range(2):
        pack("build", folder, "--output", "a.gtpack", "--sbom", "assets/a.spdx.json")
    assert "assets/a.spdx.json" not in entries(tmp_path / "a.gtpack")
    pack("sbom", "a.gtpack", "--format", "spdx", "--output", "new/b.json")
    assert (tmp_path / "new/b.json").read_text() == (folder / "assets/a.spdx.json").read_text()

    assert "replace the pack" in pack("sbom", "a.gtpack", "-o", "./a.gtpack", code=2).stderr
    pack("build", folder, "--output", "a.gtpack", "--sbom", "../a.gtpack", code=2)
    pack("verify", "a.gtpack")
    assert pack("build", folder, "-o", "b.gtpack", "--sbom", "pack.yaml/x", code=None).returncode
    pack("build", folder, "-o", "b.gtpack", "--sbom", "c.json", "--dry-run")
    assert not (tmp_path / "b.gtpack").exists() and not (folder / "c.json").exists()


def test_a_damaged_pack_gets_no_sbom(pack, tmp_path):
    write_pack(tmp_path / "a.gtpack", {"a": b"1"}, tampered={"a": b"2"})
    pack("sbom", "a.gtpack", "--output", "a.json", code=1)
    assert not (tmp_path / "a.json").exists()


def test_the_pack_and_each_component_have_a_purl(pack, built):
    document = check_cyclonedx(pack("sbom", "a.gtpack").stdout)
    components = [c for c in document["components"] if c["bom-ref"].startswith("component:")]
    parts = [document["metadata"]["component"], *components]
    assert components
    for part in parts:
        purl = PackageURL.from_string(part["purl"])
        assert (purl.name, purl.version) == (part["name"], part.get("version"))
        assert purl.to_string() == part["purl"]
    spdx = check_spdx(pack("sbom", "a.gtpack", "--format", "spdx").stdout)
    assert purls_of_spdx(spdx) == [part["purl"] for part in parts]


def test_a_name_stays_one_part_of_its_purl(pack, tmp_path):
    name = "a b/c@d?e#f%\u00e9"
    symbols = {"component_ids": [name]}
    write_pack(tmp_path / "a.gtpack", components=[{"id": 0, "version": "1.0.0+x"}], symbols=symbols)
    (_, text) = purls_of_spdx(check_spdx(pack("sbom", "a.gtpack", "--format", "spdx").stdout))
    purl = PackageURL.from_string(text)
    assert (purl.namespace, purl.name, purl.version) == ("greentic", name, "1.0.0+x")
