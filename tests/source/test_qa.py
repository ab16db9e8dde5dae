"""`qa` asks the questions of a source's components, and keeps the answers."""

import json

import cbor2
import pytest

from components import wat
from described import MODES, description, escaped, part, question, spec
from findings import app
from harness import write_files
from sources import flow, snapshot

WASM = "components/echo/component.wasm"
COLOURS = [{"value": value, "label": {"key": value, "fallback": value.upper()}} for value in "rgb"]
QUESTIONS = [
    question("name"),
    question("count", "number"),
    question("loud", "bool"),
    question("colour", {"type": "choice", "options": COLOURS}),
    question("extra", "inline_json"),
    question("size", "number", default=3),
    question("note", required=False),
]


def asking(pack, tmp_path, wasm):
    folder = app(tmp_path, {"flows/main.ygtc": flow("echo.say"), WASM: wasm})
    pack("update", folder)
    pack("resolve", folder)
    return folder


def component(questions, **changes):
    return part(description(name="echo"), [spec(mode, questions) for mode in MODES], **changes)


def stored(stem):
    """What both files hold."""
    as_json, as_cbor = (stem.with_name(stem.name + ending) for ending in [".json", ".cbor"])
    value = json.loads(as_json.read_text())
    assert as_cbor.read_bytes() == cbor2.dumps(value, canonical=True)
    assert {path.stat().st_mode & 0o777 for path in [as_json, as_cbor]} == {0o600}
    return value


def test_the_case_of_the_rust_tool(pack, copy_case):
    case = copy_case("commands/qa")
    shown = pack(*(case / "cmd").read_text().split()[1:], cwd=case / "src").stdout
    assert shown.startswith((case / "expected.stdout").read_text())
    for wanted in (case / "expected/answers").iterdir():
        assert (case / "src/answers" / wanted.name).read_bytes() == wanted.read_bytes()


def test_typed_answers(pack, tmp_path):
    folder = asking(pack, tmp_path, component(QUESTIONS))
    write_files(folder, {"assets/i18n/nl.json": '{"qa.name": "Naam"}'})
    typed = b'\n Ada \nmany\n2\nmaybe\nYES\n4\nG\n{\n{"a": [1]}\n\n\n'
    shown = pack("qa", folder, "--locale", "nl", stdin=typed).stdout
    assert shown.count("Naam: ") == 2
    answers = {"name": "Ada", "count": 2, "loud": True, "colour": "g", "extra": {"a": [1]}}
    wanted = {"components": {"echo": answers | {"size": 3}}, "mode": "default", "schema_version": 1}
    assert stored(folder / "answers/default.answers") == wanted
    assert "Naam" not in pack("qa", folder, "--locale", "nl", stdin=b"\n").stdout


def test_reask_keeps_the_other_components(pack, tmp_path):
    folder = asking(pack, tmp_path, component([question("name")]))
    old = {"components": {"echo": {"name": "Ada"}, "other": {"a": 1}}}
    write_files(tmp_path, {"kept/a.json": json.dumps(old)})
    flags = ["--reask", "--mode", "upgrade", "--answers", "kept/a.cbor", "--all-locked"]
    pack("qa", "--pack", folder, *flags, stdin=b"Bo\n")
    found = stored(tmp_path / "kept/a")
    assert found["components"] == {"echo": {"name": "Bo"}, "other": {"a": 1}}
    assert found["mode"] == "update"


def test_a_failure_writes_nothing(pack, tmp_path):
    folder = asking(pack, tmp_path, component([question("name")], apply="unreachable"))

    def refusal(*flags, stdin=b"", code=1):
        before = snapshot(folder)
        said = pack("qa", folder, *flags, stdin=stdin, code=code).stderr
        assert snapshot(folder) == before
        return said

    assert '"name" needs an answer' in refusal("--non-interactive")
    assert "input ended" in refusal()
    assert "s3cret" not in refusal(stdin=b"s3cret\n")
    assert "not locked" in refusal("--component", "other")
    assert "greentic.qa" in refusal("--pack-only")
    assert "choose one" in refusal("--pack-only", "--all-locked", code=2)
    assert "not a locale" in refusal("--locale", "../en", code=2)
    write_files(folder, {WASM: component([])})
    assert "has changed" in refusal()
    write_files(folder, {"answers/default.answers.json": '{"components": []]'})
    assert "default.answers.json" in refusal()


def test_the_questions_of_the_pack(pack, tmp_path):
    own = cbor2.dumps(spec("default", [question("region", default="eu")]))
    for where in [{"RefPackPath": "qa.cbor"}, {"InlineCbor": own}]:
        described = cbor2.dumps({"metadata": {"greentic.qa": where}})
        folder = app(tmp_path, {"pack.cbor": described, "qa.cbor": own})
        pack("qa", folder, "--pack-only", "--non-interactive", "--reask", "--answers", "a.txt")
        assert stored(tmp_path / "a.answers")["pack"] == {"region": "eu"}


def node(accepts):
    """It has its questions in the descriptor of its node, and takes the answers in `invoke`."""
    questions = cbor2.dumps(spec("default", [question("name", default="Ada")]))
    memory = '(memory (core memory $i "mem"))'

    def words(*numbers):
        return escaped(b"".join(number.to_bytes(4, "little") for number in numbers))

    return wat(f"""(component
      (core module $m
        (memory (export "mem") 1)
        (data (i32.const 0) "{words(64, 1, 1, 0, 256, len(questions))}")
        (data (i32.const 32) "{words(0, accepts, 200, 1)}")
        (data (i32.const 64) "{words(128, 19)}")
        (data (i32.const 128) "setup.apply_answers")
        (data (i32.const 200) "\\a0")
        (data (i32.const 256) "{escaped(questions)}")
        (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 4096))
        (func (export "describe") (result i32) (i32.const 0))
        (func (export "invoke") (param i32 i32 i32 i32) (result i32) (i32.const 32)))
      (core instance $i (instantiate $m))
      (type $op (record (field "name" string)))
      (type $source (variant (case "inline-cbor" (list u8))))
      (type $setup (record (field "qa-spec" $source)))
      (type $about (record (field "ops" (list $op)) (field "setup" (option $setup))))
      (type $envelope (record (field "payload-cbor" (list u8))))
      (type $done (record (field "ok" bool) (field "output-cbor" (list u8))))
      (func $describe (result $about) (canon lift (core func $i "describe") {memory}))
      (func $invoke (param "op" string) (param "envelope" $envelope) (result (result $done))
        (canon lift (core func $i "invoke") {memory} (realloc (core func $i "realloc"))))
      (instance $n (export "op" (type $op)) (export "source" (type $source))
        (export "setup" (type $setup)) (export "about" (type $about))
        (export "envelope" (type $envelope)) (export "done" (type $done))
        (export "describe" (func $describe)) (export "invoke" (func $invoke)))
      (export "greentic:component/node@0.6.0" (instance $n)))""")


@pytest.mark.parametrize("accepts", [True, False])
def test_the_setup_of_a_node(pack, tmp_path, accepts):
    folder = asking(pack, tmp_path, node(accepts))
    said = pack("qa", folder, "--non-interactive", code=0 if accepts else 1).stderr
    if accepts:
        assert stored(folder / "answers/default.answers")["components"] == {"echo": {"name": "Ada"}}
    else:
        assert "refuses the answers" in said
