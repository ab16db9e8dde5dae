"""The installed product, moved away from where it was installed, as its users meet it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BUILD, ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is never installed")
EXAMPLES = ROOT / "examples"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


class Site:
    """An installed tree, and a folder to work in with a signed pack."""

    def __init__(self, folder):
        self.work, self.prefix = folder, folder / "moved"
        self.environment = {
            "PATH": f"{self.prefix}/bin:{os.environ['PATH']}",
            "HOME": str(folder),
            "LC_ALL": "C.UTF-8",
            "PKG_CONFIG_PATH": f"{self.prefix}/lib/pkgconfig",
        }
        self.with_libraries = {"LD_LIBRARY_PATH": f"{self.prefix}/lib"}

    def __call__(self, *args, env=None, code=0, stdin=""):
        """What a command prints, on both streams."""
        done = subprocess.run(
            args,
            cwd=self.work,
            env=self.environment | (env or {}),
            input=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == code, done.stdout
        return done.stdout

    def compile(self, name, package, *flags):
        """Builds an example through pkg-config."""
        found = self("pkg-config", "--cflags", "--libs", *flags, package).split()
        if "--static" in flags:
            found = [re.sub(r"^-l(gtpack.*)", r"-l:lib\1.a", flag) for flag in found]
        self("cc", EXAMPLES / f"{name}.c", *found, "-o", name)
        return self.work / name


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    site("cmake", "--install", BUILD, "--prefix", site.work / "first")
    (site.work / "first").rename(site.prefix)
    shutil.copytree(site.prefix / "share/doc/gtpack/examples/hello", site.work / "hello")
    site("greentic-pack", "keygen", "--output", "key.pem")
    site("greentic-pack", "keygen", "--output", "other.pem")
    site("greentic-pack", "build", "hello", "--output", "hello.gtpack", "--key", "key.pem")
    return site


def check_verifier(site, *command, env=None):
    assert "intact, signature checked" in site(*command, "hello.gtpack", "key.pub", env=env)
    assert site(*command, "hello.gtpack", "other.pub", env=env, code=1).startswith("untrusted: ")


def check_embedder(site, program, env=None):
    """It must run on the Wasmtime that was installed with it, not on one from the build."""
    output = site(program, "hello.gtpack", "Ada", env={"LD_DEBUG": "files"} | (env or {}))
    assert "Hello, Ada!" in output
    loaded = re.search(r"calling init: (.*libwasmtime.*)", output)[1]
    assert site.prefix in Path(loaded).resolve().parents


def test_the_programs_do_the_main_job(site):
    run = ["greentic-pack", "run", "hello.gtpack", "--pubkey", "key.pub"]
    output = site(*run, "--input", '{"name": "Ada"}', env={"LD_DEBUG": "files"})
    assert "Hello, Ada!" in output
    assert f"{site.prefix}/bin/../lib/gtpack/libwasmtime" in output
    assert site("packc", "--version").startswith("packc 1.2.1 ")
    site("greentic-bundle", "init", "shop", "--execute")
    site("greentic-bundle", "build", "--root", "shop", "--output", site.work / "shop.gtbundle")
    site("greentic-bundle", "verify", "shop.gtbundle")


def test_nothing_installed_leads_back_to_the_build(site):
    for path in site.prefix.rglob("*"):
        assert site.prefix in path.resolve().parents
        if path.suffix in (".pc", ".cmake"):
            named = re.findall(r"[\w${}.]*/[\w./-]+", re.sub(r"-[IL]", "", path.read_text()))
            for folder in (ROOT, BUILD, site.work):
                assert not [each for each in named if Path(each).is_relative_to(folder)]


@pytest.mark.parametrize("name", ["libgtpack", "libgtpack-runtime"])
def test_shared_libraries_have_a_soname(site, name):
    assert f"soname: [{name}.so.0]" in site("readelf", "--dynamic", f"moved/lib/{name}.so")


def test_the_static_library_claims_no_name_of_another_project(site):
    listed = site("nm", "--extern-only", "--defined-only", "moved/lib/libgtpack.a")
    strong = re.findall(r"^\w+ [TDBR] (\S+)$", listed, re.M)
    assert "gt_pack_open" in strong
    assert [name for name in strong if not name.startswith("gt_")] == []
    assert "gt_own_toml" in listed and "N4toml" not in listed  # toml++'s namespace, mangled


def test_the_runtime_claims_no_name_of_llhttp(site):
    for library in ["libgtpack-runtime.a", "libgtpack-runtime.so"]:
        listed = site("nm", "--extern-only", f"moved/lib/{library}")
        assert " gt_server_new" in listed and " llhttp" not in listed


def test_pkg_config_links_the_shared_libraries(site):
    check_verifier(site, site.compile("verify", "gtpack"), env=site.with_libraries)
    check_embedder(site, site.compile("embed", "gtpack-runtime"), env=site.with_libraries)


def test_pkg_config_links_the_static_libraries(site):
    check_verifier(site, site.compile("verify", "gtpack", "--static"))
    check_embedder(site, site.compile("embed", "gtpack-runtime", "--static"))


def test_a_cmake_project_finds_the_package(site):
    site("cmake", "-S", EXAMPLES, "-B", "cmake", "-GNinja", f"-DCMAKE_PREFIX_PATH={site.prefix}")
    site("cmake", "--build", "cmake")
    for suffix in ("", "_static"):
        check_verifier(site, f"cmake/verify{suffix}")
        check_embedder(site, f"cmake/embed{suffix}")


def test_python_verifies_through_ctypes(site):
    check_verifier(site, sys.executable, EXAMPLES / "verify.py", env=site.with_libraries)


@pytest.mark.parametrize("compiler", ["cc -xc -std=c99", "c++ -xc++ -std=c++11"])
def test_each_header_compiles_alone(site, compiler):
    headers = sorted((site.prefix / "include/gtpack").iterdir())
    assert [each.name for each in headers] == sorted(os.listdir(ROOT / "include/gtpack"))
    site(*compiler.split(), *STRICT, "-fsyntax-only", "-Imoved/include", *headers)
    assert all('extern "C"' in each.read_text() for each in headers)


def test_licences_are_installed(site):
    licences = site.prefix / "share/doc/gtpack/licences"
    assert "Permission is hereby granted" in (licences / "yyjson.txt").read_text()
    assert "Fedor Indutny" in (licences / "llhttp.txt").read_text()
    assert "Microsoft" in (licences / "adaptivecards.txt").read_text()
    assert "Vitaly Puzrin" in (licences / "markdown-it.txt").read_text()
    assert "Redistribution and use" in (licences / "entities.txt").read_text()
    assert "CC0" in (licences / "blake3.txt").read_text()
    assert "Apache License" in (licences / "wasmtime.txt").read_text()


def test_the_deb_depends_on_all_that_is_loaded_late():
    sources = "".join(path.read_text() for path in (ROOT / "src").rglob("*.c"))
    packages = set(re.findall(r'GT_LAZY\(\s*"[^"]+",\s*"([^"]+)"', sources))
    depends = re.search(r'_PACKAGE_DEPENDS "(.*)"', (BUILD / "CPackConfig.cmake").read_text())
    assert set(depends[1].split(", ")) == packages | {"ca-certificates"}


def test_man_pages_render(site):
    pages = sorted((site.prefix / "share/man/man1").iterdir())
    assert site("mandoc", "-Tlint", "-Wwarning", *pages) == ""
    page = site("mandoc", "-Tascii", "moved/share/man/man1/greentic-bundle-access-allow.1")
    assert "greentic-bundle access allow" in re.sub(".\b", "", page)


def complete_in_bash(site, line):
    script = """source "moved/share/bash-completion/completions/$1"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); "_${1//-/_}"; echo "${COMPREPLY[@]}" """
    return site("bash", "-c", script, "bash", *line.split(" ")).split()


def complete_in_fish(site, line):
    script = "source moved/share/fish/vendor_completions.d/$argv[1].fish; complete -C $argv[2]"
    offers = site("fish", "--no-config", "-c", script, line.split()[0], line)
    return [offer.split("\t")[0] for offer in offers.splitlines()]


def complete_in_zsh(site, line):
    """zsh completes only on a terminal, so this types the line, a tab and a return into one."""
    script = r"""zmodload zsh/zpty; zpty shell zsh -f
        zpty -w shell 'fpath+=($PWD/moved/share/zsh/site-functions); autoload compinit; compinit -u'
        zpty -w shell 'greentic-{pack,bundle}() { print -r -- "<<${@[-1]}>>"; exit }'
        zpty -w shell "$1"$'\t'; zpty -r shell"""
    return re.findall(r"<<([^$]*?)=?>>", site("zsh", "-fc", script, "zsh", line))


@pytest.mark.parametrize("complete", [complete_in_bash, complete_in_fish, complete_in_zsh])
def test_shells_complete_commands_options_and_choices(site, complete):
    assert complete(site, "greentic-pack keyg") == ["keygen"]
    assert complete(site, "greentic-pack --quiet sbom x --format cy") == ["cyclonedx"]
    assert complete(site, "greentic-bundle access allow --tena") == ["--tenant"]
