"""`diff` and `info --graph`."""

import json
import re

import pytest

from harness import write_files
from sources import COMPONENT, source

CUSTOM_SECTION = b"\0\2\1x"
TOML = """
[pack]
name = "shop"
version = "{version}"
[capabilities]
provides = {capabilities}
[secrets]
required = {secrets}
[components]
echo = "components/echo.wasm"
[flows]
main = "flows/main.ygtc"
[assets]
all = "assets/"
"""


def flow(nodes):
    return json.dumps({"id": "main", "type": "messaging", "nodes": nodes})


def shop(pack, tmp_path, name, files=None, wasm=COMPONENT, text="hi", **fields):
    fields = {"version": "1.0.0", "capabilities": ["pay"], "secrets": ["old"]} | fields
    files = {
        "pack.toml": TOML.format(**fields),
        "components/echo.wasm": wasm,
        "flows/main.ygtc": flow({"say": {"echo.run": {"text": text}, "routing": "out"}}),
        "assets/same.txt": "same",
    } | (files or {})
    pack("build", write_files(tmp_path / name, files), "--output", f"{name}.gtpack")
    return f"{name}.gtpack"


def summary(changes):
    return {change["name"]: change["change"] for change in changes}


def test_equal_packs(pack, tmp_path):
    a, b = shop(pack, tmp_path, "a"), shop(pack, tmp_path, "b")
    assert pack("diff", a, b, "--exit-code").stdout == "No differences\n"
    found = pack("diff", a, b, "--json").json
    assert found.pop("identical") is True and not any(found.values())


def test_every_section(pack, tmp_path):
    a = shop(pack, tmp_path, "a", {"assets/gone.txt": "1", "assets/edit.txt": "1"})
    files = {"assets/new.txt": "1", "assets/edit.txt": "2"}
    changed = {"version": "1.1.0", "capabilities": ["pay", "ship"], "secrets": ["new"]}
    b = shop(pack, tmp_path, "b", files, COMPONENT + CUSTOM_SECTION, "\x1b[2J", **changed)
    found = pack("diff", a, b, "--json", "--exit-code", code=1).json
    assert found["identical"] is False and "error" not in found
    assert summary(found["pack"]) == {"version": "changed"}
    assert summary(found["capabilities"]) == {"ship": "added"}
    assert summary(found["secrets"]) == {"new": "added", "old": "removed"}
    assert summary(found["components"]) == {"echo": "changed"}
    assert found["flows"][0]["details"] == [
        {
            "name": "nodes.say.input.mapping.text",
            "change": "changed",
            "before": "hi",
            "after": "\x1b[2J",
        }
    ]
    assets = {name: how for name, how in summary(found["entries"]).items() if "assets/" in name}
    assert assets == {
        "assets/edit.txt": "changed",
        "assets/gone.txt": "removed",
        "assets/new.txt": "added",
    }
    text = pack("diff", a, b).stdout
    assert 'pack\n  ~ version: "1.0.0" -> "1.1.0"\n' in text
    assert "secrets\n  + new\n  - old\n" in text and "\x1b" not in text


def test_the_signer(pack, tmp_path):
    pack("build", source(tmp_path), "--output", "plain.gtpack")
    for name in "ab":
        pack("keygen", "--output", f"{name}.pem")
        pack("sign", "plain.gtpack", "--key", f"{name}.pem", "--output", f"{name}.gtpack")
    [signed] = pack("diff", "plain.gtpack", "a.gtpack", "--json").json["signer"]
    assert signed["change"] == "added"
    assert signed["after"]["fingerprint"] in pack("diff", "plain.gtpack", "a.gtpack").stdout
    [swapped] = pack("diff", "a.gtpack", "b.gtpack", "--json").json["signer"]
    assert "fingerprint" in summary(swapped["details"])


BOX = {"mermaid": r' +(n\d+)\(?\["([^"]*)"\]\)?', "dot": r' +(n\d+) \[.*label="([^"]*)"\]'}
ARROW = {
    "mermaid": r' +(?P<a>n\d+) -->(?:\|"(?P<caption>[^"]*)"\|)? (?P<b>n\d+)',
    "dot": r' +(?P<a>n\d+) -> (?P<b>n\d+)(?: \[label="(?P<caption>[^"]*)"\])?',
}
ODD = 'a" ] --> <b>x</b> #35; &amp; | \\N `%%'


def arrows(text, language):
    """(from, to, caption) for each line that is an arrow, with its labels decoded."""

    def decode(label):
        name = label.split("<br>" if language == "mermaid" else "\\n")[0]
        assert language == "dot" or not set(name) & set("<>&`|%")
        entity = r"#(\d+);" if language == "mermaid" else r"&#(\d+);"
        return re.sub(entity, lambda code: chr(int(code[1])), name.replace("\\\\", "\\"))

    lines = text.splitlines()
    boxes = dict(m.groups() for line in lines if (m := re.fullmatch(BOX[language], line)))
    found = [m for line in lines if (m := re.fullmatch(ARROW[language], line))]
    return {
        (decode(boxes[m["a"]]), decode(boxes[m["b"]]), decode(m["caption"] or "")) for m in found
    }


@pytest.mark.parametrize("language", ["mermaid", "dot"])
def test_a_graph_has_every_route_and_its_labels_stay_text(pack, tmp_path, language):
    routes = {
        "first": [{"to": "pick"}],
        "pick": [{"status": ODD, "to": "ask"}, {"to": "end"}],
        "ask": [{"condition": "a\nb", "to": "first"}, {"reply": True}],
        "end": "out",
    }
    nodes = {name: {"echo.run": {}, "routing": routing} for name, routing in routes.items()}
    path = shop(pack, tmp_path, "a", {"flows/main.ygtc": flow(nodes)})
    text = pack("info", path, "--graph", language).stdout
    assert arrows(text, language) == {
        ("default", "first", ""),
        ("first", "pick", ""),
        ("pick", "ask", ODD),
        ("pick", "end", "otherwise"),
        ("ask", "first", "a b"),
        ("ask", "reply", ""),
        ("end", "end", ""),
    }
    assert pack("info", path, f"--graph={language}", "--json").json["graph"] == text


def test_the_language_is_optional(pack, tmp_path):
    path = shop(pack, tmp_path, "a")
    for arguments in [(path, "--graph"), ("--graph", path)]:
        assert pack("info", *arguments).stdout.startswith("flowchart TD\n")
    assert "mermaid|dot" in pack("info", path, "--graph=svg", code=2).stderr
