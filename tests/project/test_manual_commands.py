"""Every command in the manual's sh and console blocks is run here, or is listed in ELSEWHERE.

A page is typed from top to bottom in a folder of its own, which its scene has filled with the
files that the page takes for granted. The tests' registry stands in for any other."""

import re
import shlex
import sys

import pytest

from chat_provider import write_provider
from described import validator
from developing import Dev
from extensions import gtxpack, local_extension
from handmade import write_pack
from harness import BUILD, ROOT, SANITIZED, Program
from hosts import Chat, Host, card_of, post
from manual import FENCED, PAGES, Shell, blocks, commands, prose
from public_cli import walk

REGISTRIES = re.compile(r"registry\.example\.com|127\.0\.0\.1:5050")
SERVERS = ("greentic-pack dev", "greentic-pack serve", "greentic-bundle start")

# The commands that install, download or compile, each with the file that runs it and the words
# by which it does. `make proofs` runs tools/proofs. None means that only a person runs it.
ELSEWHERE = {
    "make": ("Makefile", "demo: programs"),
    "make demo": ("tools/proofs", "make demo"),
    "make test": ("tools/proofs", "make test"),
    "pip install .": ("tools/proofs", "pip install git+file://"),
    "cc examples/verify.c $(pkg-config --cflags --libs gtpack) -o verify": (
        "tests/project/test_install.py",
        'compile("verify", "gtpack"',
    ),
    "cc examples/embed.c $(pkg-config --cflags --libs gtpack-runtime) -o embed": (
        "tools/proofs",
        "examples/embed.c $(pkg-config --cflags --libs gtpack-runtime)",
    ),
    "cmake -B build -G Ninja -DGTPACK_DOWNLOAD=OFF -DGTPACK_STATIC_DEPS=OFF -DGTPACK_RUNTIME=OFF": (
        "tools/proofs",
        "cmake -B build -G Ninja -DGTPACK_DOWNLOAD=OFF -DGTPACK_STATIC_DEPS=OFF",
    ),
    "docker-registry serve registry.yml > registry.log 2>&1 &": (
        "tests/support/servers.py",
        '"docker-registry", "serve"',
    ),
    "make bench": None,
    "make bench BENCH_ARGS='--upstream DIR --real DIR --write'": None,
    "make bench BENCH_ARGS='--only web --cpu'": None,
    "make fuzz": None,
    "make fuzz TARGET=zip SECONDS=60": None,
    "build/fuzz/tests/fuzz_zip FILE": None,
    "for repository in greenticai/greentic-{demo,messaging-providers,pack} "
    "greentic-ai/greentic-runner; do\n"
    '    git clone --depth 1 "https://github.com/$repository" '
    '~/.cache/gtpack-real/"${repository#*/}"\ndone': None,
}

MY_PACK = """
cp -r "$GTPACK/examples/hello" my-pack
greentic-pack build my-pack --output my.gtpack
"""
BILLING = """
greentic-pack new billing
sed -i 's/id: main/id: invoice/' billing/pack.yaml billing/flows/main.ygtc
greentic-pack build billing --output billing.gtpack
greentic-bundle init my --execute
greentic-bundle add app-pack ../billing.gtpack --root my --execute
greentic-bundle access allow billing --tenant acme --team ops --root my --execute
greentic-bundle build my --output my.gtbundle
"""
HELLO = 'cp -r "$GTPACK/examples/hello" .; greentic-pack build hello --output hello.gtpack\n'
SCENES = {
    "README.md": 'cp -r "$GTPACK/examples" "$GTPACK/examples/hello" .',
    "bundles.md": BILLING,
    "doctor.md": MY_PACK
    + 'cp -r my-pack slip; sed -i "s/to: answer/to: anwser/" slip/flows/main.ygtc',
    "flows.md": HELLO,
    "hosting.md": """
        cp -r "$GTPACK/examples/cafe" .
        greentic-pack build cafe --output hr-onboarding.gtpack
    """,
    "inspecting.md": MY_PACK
    + BILLING
    + """
        cp my.gtbundle v1.gtbundle
        greentic-bundle access allow billing --root my --execute
        greentic-bundle build my --output v2.gtbundle
        greentic-pack new app
        echo old > app/old.png
        greentic-pack build app --output v1.gtpack
        rm app/old.png
        sed -i 's/version: 0.1.0/version: 0.2.0/' app/pack.yaml
        sed -i 's/text: Hello/text: Welcome/' app/flows/main.ygtc
        echo '[{"key": "api_key"}]' > secrets.json
        greentic-pack build app --output v2.gtpack --secrets-req "$PWD/secrets.json" \\
            --default-secret-scope dev/acme
    """,
    "registries.md": MY_PACK
    + """
        greentic-pack keygen --output key.pem
        greentic-pack sign my.gtpack --key key.pem
        echo 'a token' > token.txt
    """,
    "runtime.md": HELLO
    + "greentic-pack new other; greentic-pack build other --output other.gtpack",
    "static-routes.md": 'cp -r "$GTPACK/examples" .',
    "trust.md": MY_PACK + "greentic-pack push my.gtpack oci://registry.example.com/packs/my:1.0.0",
    "tutorial.md": f'ln -s "$GTPACK/examples" .; ln -s {shlex.quote(str(BUILD))} build',
    "workspaces.md": HELLO,
}


def add_validator(folder):
    world = "greentic:pack-validate@0.1.0/pack-validator"
    listed = [{"id": "rules", "version": "1.0.0", "world": world}]
    passes_all = {"components/rules.wasm": validator("(i32.const 0)")}
    write_pack(folder / "rules.gtpack", passes_all, components=listed)


# What a scene needs that no command makes.
PROPS = {
    "doctor.md": add_validator,
    "extensions.md": lambda folder: local_extension(folder, gtxpack()).rename(folder / "my-pack"),
    "hosting.md": lambda folder: write_provider(folder / "messaging-webchat-gui.gtpack"),
}


def say_hello_to_dev(dev):
    assert dev.say("Hello")["waiting"]["node"] == "wait"


def be_greeted(host):
    conversation = post(host, "/chat/default", {}).json["conversation"]
    answer = post(host, "/chat/default", {"text": "Hello"}, conversation)
    assert answer.json["replies"] == [{"text": "Hello, world!"}]


def order_tea(host):
    path = "/chat/acme"
    conversation = post(host, path, {}).json["conversation"]
    post(host, path, {"text": "Hello"}, conversation)
    order = {"value": {"action": "order", "drink": "tea"}}
    assert post(host, path, order, conversation).json["replies"] == [
        {"text": "One tea, coming up."}
    ]


def use_web_chat(host):
    assert card_of(Chat(host).say("Hello"))["body"][0]["text"] == "What would you like?"


def open_the_site(server):
    page = (ROOT / "examples/site/assets/site/index.html").read_bytes()
    assert server.ask("GET", "/v1/web/site/acme/").body == page


# What the reader does with each server that a page starts.
VISITS = {
    ("README.md", "dev"): say_hello_to_dev,
    ("README.md", "start"): be_greeted,
    ("dev.md", "dev"): say_hello_to_dev,
    ("hosting.md", "start"): use_web_chat,
    ("static-routes.md", "serve"): open_the_site,
    ("tutorial.md", "dev"): say_hello_to_dev,
    ("tutorial.md", "start"): order_tea,
}


def visit(page, shell, command):
    """Starts a server on a free port, uses it, and stops it."""
    name, verb, *arguments = shell.words(command)
    program = Program(name, shell.cwd, shell.environment)
    server = Dev(program, *arguments) if verb == "dev" else Host(program, *arguments, command=verb)
    with server:
        VISITS[page.name, verb](server)


def runs_here(page):
    return any(command.text not in ELSEWHERE for command in commands(page.read_text()))


@pytest.mark.skipif(SANITIZED, reason="other tests run these commands in a sanitized build")
@pytest.mark.parametrize("page", [*filter(runs_here, PAGES)], ids=lambda page: page.name)
def test_a_page_runs_as_printed(page, tmp_path, environment, registry):
    shell = Shell(tmp_path, environment)
    shell(REGISTRIES.sub(registry.host, SCENES.get(page.name, "")))
    if page.name in PROPS:
        PROPS[page.name](tmp_path)
    for command in commands(REGISTRIES.sub(registry.host, page.read_text())):
        if command.text.startswith(SERVERS):
            visit(page, shell, command.text)
        elif command.text not in ELSEWHERE:
            output = shell(command.text)
            assert command.fits(output), f"$ {command.text}\n{output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_command_hides_in_another_kind_of_block(page):
    assert "```" not in prose(page) and "~~~" not in prose(page)
    other = {"", "c", "gitignore", "ini", "json", "nginx", "python", "text", "toml", "yaml"}
    for language, body in FENCED.findall(page.read_text()):
        if language not in ("sh", "console"):
            assert language in other
            assert not re.search(r"^(\$ |(greentic-pack|greentic-bundle|make|pip) )", body, re.M)


def test_what_is_listed_is_in_the_manual_and_runs_where_it_says():
    printed = {command.text for page in PAGES for command in commands(page.read_text())}
    assert set(ELSEWHERE) <= printed
    for file, words in filter(None, ELSEWHERE.values()):
        assert words in (ROOT / file).read_text(), file


def mentioned(*programs):
    """The words of each command for these programs that is not run here: those that are listed,
    those within a sentence or a table, and the one in the systemd unit."""
    found = list(ELSEWHERE)
    for page in PAGES:
        found += re.findall(r"`([^`]+)`", prose(page))
        for unit in blocks(page.read_text(), "ini"):
            found += re.findall(r"^ExecStart=(.*)", unit.replace("\\\n", ""), re.M)
    parts = (part.removeprefix("sudo ") for each in found for part in each.split(" && "))
    return [shlex.split(part) for part in parts if part.split()[0] in programs]


def test_the_programs_have_each_command_and_flag_that_is_mentioned(pack, bundle):
    helps = [each for program in (pack, bundle) for each in walk(program("--help", "--json").json)]
    for words in mentioned("greentic-pack", "greentic-bundle"):
        path = [each for each in helps if f"{' '.join(words)} ".startswith(f"{each['path']} ")]
        rest = words[len(path) :]
        if path[-1]["commands"] and rest:
            assert not rest[0][0].isalpha(), f"{words} names no command"
        options = [option for command in path for option in command["options"]]
        known = {f"--{option[key]}" for option in options for key in ("name", "alias")}
        assert {word for word in rest if word.startswith("--")} <= known, words


def test_the_build_has_each_target_and_setting_that_is_mentioned(tmp_path, environment):
    makefile = (ROOT / "Makefile").read_text()
    bench = Shell(tmp_path, environment)(f'"{sys.executable}" -B "$GTPACK/bench/run.py" --help')
    for _, *words in mentioned("make"):
        for name, is_setting, value in (word.partition("=") for word in words):
            assert re.search(rf"\$\({name}\)" if is_setting else rf"^{name}:", makefile, re.M), name
            if name == "BENCH_ARGS":
                assert set(re.findall(r"--\w+", value)) <= set(re.findall(r"--\w+", bench))
    cmake = "".join(each.read_text() for each in [ROOT / "CMakeLists.txt", *ROOT.glob("cmake/*.*")])
    for page in PAGES:
        for name in re.findall(r"-D(GTPACK_\w+)", page.read_text()):
            assert re.search(rf"\b{name}\b", cmake), name
