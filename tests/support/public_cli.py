"""What scripts rely on, as lines of text: commands, flags, and the fields of each one's JSON."""

import json
import re
import shlex
import shutil

from developing import Dev
from extensions import gtxpack, local_extension
from harness import ROOT, write_files
from hosts import Host
from serving import Server
from sources import HEAD

# Each command at least once, in an order that works. A line starts with its exit code.
TOUR = """
0 pack new fresh
0 pack add-extension provider --pack-dir fresh --id a --kind events
0 pack add-extension capability --pack-dir fresh --offer-id a --cap-id b --component-ref c --op d
0 pack add-extension deployer --pack-dir fresh --contract-id a
0 pack add-extension dependency --pack-dir fresh --id a --role tool --ref a.gtxpack
0 pack wizard validate --answers pack-answers.json
0 pack wizard apply --answers pack-answers.json
0 pack wizard run --answers pack-answers.json --dry-run
0 pack keygen --output new.pem
0 pack build hello --output built.gtpack
0 pack build hello --output hello.gtpack --key key.pem
0 pack sign built.gtpack --key key.pem
0 pack sign --pack hello --key key.pem
0 pack verify --pack hello --key key.pub
0 pack verify zip.gtpack --pubkey key.pub
0 pack verify zip.gtpack zstd.gtpack
1 pack verify damaged.gtpack
3 pack verify zip.gtpack --pubkey new.pub
0 pack sign built.gtpack --key key.pem --detach
0 pack verify built.gtpack --policy trust.yaml --record
0 pack info zip.gtpack
0 pack info classic.gtpack
0 pack info zstd.gtpack
2 pack info missing.gtpack
0 pack extract zip.gtpack --output unpacked
0 pack doctor zip.gtpack
1 pack doctor damaged.gtpack
0 pack doctor zip.gtpack --validator-pack missing.gtpack
0 pack lint hello
1 pack lint faulty
0 pack providers list --pack provider
0 pack providers info demo.mail --pack provider
0 pack providers validate --pack provider
0 pack sbom zip.gtpack --output sbom.json
0 pack diff zip.gtpack zstd.gtpack
0 pack push zip.gtpack oci://{registry}/promises/pack:1
0 pack sign oci://{registry}/promises/pack:1 --key new.pem
0 pack verify oci://{registry}/promises/pack:1 --pubkey new.pub
0 pack pull oci://{registry}/promises/pack:1 --output pulled.gtpack
0 pack login {registry} --username ci
0 pack logout {registry}
0 pack cache info
0 pack cache prune
0 bundle cache info
0 bundle cache prune
0 pack update hello
0 pack components hello
0 pack extensions-lock {remote}
0 pack resolve {remote}
0 pack inspect-lock {remote}
0 pack qa asking --mode setup --non-interactive
0 pack config
0 pack plan zip.gtpack
0 pack gui loveable-convert --pack-kind skin --id a --version 1.0.0 --assets-dir site --out g
1 pack publish-agent zip.gtpack --id a --name A --version 1.0.0 --offline
0 pack load zip.gtpack
0 pack load shop.gtbundle
0 pack invoke hello.gtpack greeter.greet --input '"Ada"'
0 pack run zip.gtpack --input {{}}
0 pack new tested
0 pack test tested
0 pack build tested --list
0 bundle init new --execute
0 bundle add app-pack ../hello.gtpack --root new --execute
0 bundle access allow hello --root new --execute
0 bundle access forbid hello/main --root new --execute
1 bundle access check hello/main --root new
0 bundle access list --root new
0 bundle sync new --pin
0 bundle build new --output new.gtbundle --signing-key key.pem
0 bundle sign new.gtbundle --key new.pem
0 bundle verify new.gtbundle --policy trust.yaml --record
0 bundle remove app-pack ../hello.gtpack --root new --execute
0 bundle wizard validate --answers bundle-answers.json --migrate
0 bundle wizard apply --answers bundle-answers.json --migrate
0 bundle wizard run --answers bundle-answers.json --migrate
0 bundle inspect shop
0 bundle inspect shop.gtbundle
0 bundle info shop.gtbundle
0 bundle doctor shop.gtbundle
0 bundle verify shop.gtbundle --pubkey key.pub
0 bundle sbom shop.gtbundle --output sbom.json
0 bundle diff shop.gtbundle new.gtbundle
0 bundle unbundle shop.gtbundle --out tree
0 bundle export --build-dir tree --output exported.gtbundle
"""
PROVIDER = """extensions:
  greentic.provider-extension.v1:
    kind: greentic.provider-extension.v1
    version: 1.0.0
    inline:
      providers:
        - {provider_type: demo.mail, capabilities: [mail], ops: [send], config_schema_ref: c.json,
           runtime: {component_ref: a, export: b, world: "greentic:provider/schema-core@1.0.0"}}
"""
POLICY = """version: 1
signers: {us: {keys: [key.pub]}}
rules: [{packs: "*", signers: [us]}, {bundles: "*", signers: [us]}]
"""
KINDS = {dict: "map", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}


def walk(command):
    yield command
    for each in command["commands"]:
        yield from walk(each)


def path_slots(program):
    """Each place for a path, as a command's words and what precedes the path in the next one."""
    for command in walk(program("--help", "--json").json):
        words = command["path"].split()[1:]
        if command["operands"] and not command["commands"]:
            yield words, ""
        for option in command["options"]:
            if re.fullmatch(r"FILE|DIR|PATH|PACK|KEY(\.pem)?|CA|CHAIN", option["value"] or ""):
                yield words, f"--{option['name']}="


def option_lines(option):
    takes = "" if not option["value"] else " [VALUE]" if option["value_optional"] else " VALUE"
    for dashes, name in (("--", option["name"]), ("--", option["alias"]), ("-", option["letter"])):
        if name:
            yield f"{dashes}{name}{takes}"
    yield from (f"--{option['name']}={choice}" for choice in option["choices"])
    if option["repeats"]:
        yield f"--{option['name']} repeats"


def flags(program):
    top = program("--help", "--json").json
    for command in walk(top):
        path, operands = command["path"], (command["operands"] or "").split()
        options = [o for o in command["options"] if command is top or o not in top["options"]]
        needed = [f"--{option['name']}" for option in options if option["required"]]
        count = sum(not operand.startswith("[") for operand in operands)
        yield " ".join([f"{path} needs {count} operands", *needed])
        for position, operand in enumerate(operands, 1):
            yield f"{path} takes operand {position}"
            if "..." in operand:
                yield f"{path} takes any number of operands"
        if command["alias"]:
            yield f"{path} is also {command['alias']}"
        yield from (f"{path} {line}" for option in options for line in option_lines(option))


def fields(value, path=""):
    """A line for each place in a document, with its kind. A null promises only the place."""
    yield f"{path or '.'} {KINDS[type(value)]}" if value is not None else path
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(member, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")


def prepare(folder):
    """Adds what the tour needs to a copy of the stored files."""
    for name in ("hello", "site"):
        shutil.copytree(ROOT / "examples" / name, folder / name)
    answers = (ROOT / "tests/cases/wizard/pack-deployer/src/answers.json").read_text()
    write_files(folder, {"pack-answers.json": answers, "trust.yaml": POLICY})
    shutil.copytree(ROOT / "tests/cases/commands/qa/src", folder / "asking")
    damaged = (folder / "zip.gtpack").read_bytes().replace(b"a stored asset", b"a forged asset")
    provider = {"provider/pack.yaml": HEAD + PROVIDER, "provider/c.json": "{}"}
    write_files(folder, {"damaged.gtpack": damaged, "faulty/pack.yaml": "kind: x"} | provider)
    answers = {"bundle_name": "Made", "bundle_id": "made", "app_packs": ["hello.gtpack"]}
    write_files(folder, {"bundle-answers.json": json.dumps(answers)})
    return local_extension(folder / "remote", gtxpack())


def tour(pack, bundle, registry):
    """Pairs of a command's path and what it printed."""
    programs = {"pack": pack, "bundle": bundle}
    paths = {c["path"] for p in programs.values() for c in walk(p("--help", "--json").json)}
    for line in TOUR.format(remote=prepare(pack.cwd), registry=registry.host).strip().split("\n"):
        code, name, *args = shlex.split(line)
        path = max((p for p in paths if f"greentic-{line[2:]} ".startswith(f"{p} ")), key=len)
        typed = b"a password" if args[0] == "login" else b""
        yield path, programs[name](*args, "--json", code=int(code), stdin=typed).json
    pack("build", "site", "--output", "site.gtpack")
    with Server(pack, pack.cwd / "site.gtpack") as server:
        yield "greentic-pack serve", server.announced
    with Dev(pack, ROOT / "examples/cafe", "--json") as dev:
        yield "greentic-pack dev", json.loads(dev.greeting)
    with Host(bundle, "shop.gtbundle", "--json") as host:
        yield "greentic-bundle start", json.loads(host.greeting)
    yield "greentic-pack --version", pack("--version", "--json").json
    yield "greentic-pack --help", pack("sbom", "--help", "--json").json
