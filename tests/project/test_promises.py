"""What has been released stays. tests/cases/promises/ lists it, and `make promises` adds to it."""

import os
import shutil
import warnings

import pytest

import public_api
import public_cli
from harness import CASES, SANITIZED

PROMISES = CASES / "promises"


def keep(name, lines):
    """Fails if a line of the committed list is no longer among `lines`. New lines are fine."""
    path, lines = PROMISES / name, set(lines)
    kept = lines | {line.rpartition(" ")[0] for line in lines if name == "json.txt"}
    broken = "\n".join(line for line in path.read_text().splitlines() if line not in kept)
    if not os.environ.get("GTPACK_REFRESH_PROMISES"):
        assert not broken, f"promised in {path}, and now gone or changed:\n{broken}"
        return
    if broken:
        warnings.warn(f"dropped from {name}:\n{broken}", stacklevel=1)
    path.write_text("".join(f"{line}\n" for line in sorted(lines)))


@pytest.fixture
def stored(tmp_path):
    """Files that the first release wrote, copied to where the programs run."""
    return shutil.copytree(PROMISES / "stored", tmp_path, dirs_exist_ok=True)


@pytest.mark.skipif(SANITIZED, reason="a sanitized build makes no shared libraries")
def test_exported_symbols(tmp_path):
    symbols = list(public_api.symbols())
    keep("symbols.txt", symbols)
    exported = {line.split()[1].split("@")[0] for line in symbols}
    lines = public_api.declarations(tmp_path)
    functions = {line.split(":")[0] for line in lines if line[-1] == ")" and "(*)" not in line}
    assert functions <= exported, "declared, but in neither library"


def test_prototypes_layouts_and_constants(tmp_path):
    keep("api.txt", public_api.declarations(tmp_path))


def test_commands_and_flags(pack, bundle):
    keep("flags.txt", [*public_cli.flags(pack), *public_cli.flags(bundle)])


def test_json_fields(pack, bundle, registry, stored):
    printed = list(public_cli.tour(pack, bundle, registry))
    commands = [c for p in (pack, bundle) for c in public_cli.walk(p("--help", "--json").json)]
    missed = {c["path"] for c in commands if not c["commands"]} - {path for path, _ in printed}
    assert not missed, "add these to the tour in public_cli.py"
    keep("json.txt", (f"{path}: {f}" for path, value in printed for f in public_cli.fields(value)))


@pytest.mark.parametrize("name", ["zip", "classic", "zstd"])
def test_a_stored_pack_verifies_and_runs(pack, stored, name):
    report = pack("verify", f"{name}.gtpack", "--pubkey", "key.pub", "--json").json
    assert report["signature_ok"] and report["sbom_ok"]
    pack("extract", f"{name}.gtpack", "--output", "out")
    assert (stored / "out/assets/note.txt").read_text() == "a stored asset\n"
    assert pack("run", f"{name}.gtpack", "--input", "{}").json["response"] == [{"text": "Name?"}]


def test_a_stored_wait_resumes(pack, stored):
    answer = pack("run", "zip.gtpack", "--state", "state", "--input", '{"name": "Ann"}').json
    assert answer == ["Ann", 7, "Name?"]


def test_the_stored_key_signs(pack, stored):
    pack("new", "fresh")
    pack("build", "fresh", "--output", "fresh.gtpack", "--key", "key.pem")
    pack("verify", "fresh.gtpack", "--pubkey", "key.pub")


def test_the_stored_bundle_verifies_and_runs(pack, bundle, stored):
    assert bundle("verify", "shop.gtbundle", "--pubkey", "key.pub", "--json").json["signature_ok"]
    bundle("unbundle", "shop.gtbundle", "--out", "tree")
    (inner,) = (stored / "tree").rglob("*.gtpack")
    assert inner.read_bytes() == (stored / "zip.gtpack").read_bytes()
    assert pack("run", "shop.gtbundle", "--input", "{}").json["status"] == "pending"


def test_the_stored_bundle_lock_pins_its_pack(bundle, stored):
    bundle("build", "shop")
    shutil.copy(stored / "classic.gtpack", stored / "zip.gtpack")
    assert "--pin" in bundle("build", "shop", code=1).stderr


def test_the_stored_pack_locks_pin_their_extension(pack, stored):
    (component,) = pack("inspect-lock", "locked").json["components"].values()
    assert component["resolved_digest"].startswith("sha256:")
    pack("build", "locked")
    with open(stored / "locked/.vendor/http.gtxpack", "ab") as extension:
        extension.write(b"\0")
    assert "pack.extensions.lock.json" in pack("build", "locked", code=1).stderr


def test_no_options_struct_ends_in_padding(tmp_path):
    """A field that was added there would not change the size, so nobody could tell it was set."""
    ends = {struct.name: struct.decls[-1].name for struct in public_api.sized_structs(tmp_path)}
    assert "gt_trust" in ends
    checks = "".join(
        f"_Static_assert(offsetof({name}, {last}) + sizeof(({name} *)0)->{last} == sizeof({name}),"
        f' "{name} ends in padding");\n'
        for name, last in ends.items()
    )
    public_api.compiler("-fsyntax-only", source=public_api.INCLUDES + checks)
