"""Large inputs and outputs, which travel through a function's twin (src/runtime/wasm/twin.h)."""

import json

import pytest

from components import pack_of, wat

PROVIDER = "greentic:provider-schema-core/schema-core-api@1.0.0"
RUNTIME = "greentic:component/runtime@0.6.1"
LARGE = "aé€\U0001f600ÿ" * 400_000  # 4.8 MB


def echo(interface, shift=0, size="(local.get 3)", extra=""):
    """Answers with its input, `shift` bytes into a page. Its core export has the usual name."""
    return wat(f"""(component
      (core module $m
        (memory (export "memory") 1)
        (func $allocate (export "allocate") (param i32 i32 i32 i32) (result i32) (local $at i32)
          (local.set $at (i32.shl
            (memory.grow (i32.add (i32.shr_u (local.get 3) (i32.const 16)) (i32.const 2)))
            (i32.const 16)))
          (memory.copy (local.get $at) (local.get 0)
            (select (local.get 1) (local.get 3) (i32.lt_u (local.get 1) (local.get 3))))
          (local.get $at))
        (func (export "{interface}#invoke") (param i32 i32 i32 i32) (result i32)
          (i32.store (i32.const 0) (i32.add (i32.const {shift})
            (call $allocate (i32.const 0) (i32.const 0) (i32.const 1) (local.get 3))))
          (i32.store (i32.const 4) {size})
          (memory.copy (i32.load (i32.const 0)) (local.get 2) (local.get 3))
          (i32.const 0)))
      (core instance $i (instantiate $m))
      (func $f (param "op" string) (param "input" (list u8)) (result (list u8))
        (canon lift (core func $i "{interface}#invoke")
          (memory (core memory $i "memory")) (realloc (core func $i "allocate"))))
      (instance $api (export "invoke" (func $f)))
      (export "{interface}" (instance $api)) {extra})""")


@pytest.fixture
def call(pack, tmp_path):
    def run(component, given, code=0):
        path = pack_of(tmp_path / "a.gtpack", {"tool": component})
        text = json.dumps(given, ensure_ascii=False).encode()
        return pack("invoke", path, "tool.do", "--input", "@-", stdin=text, code=code)

    return run


@pytest.mark.parametrize(("interface", "shift"), [(PROVIDER, 0), (PROVIDER, 1), (RUNTIME, 1)])
def test_megabytes_come_back_whole_from_an_even_or_odd_address(call, interface, shift):
    is_whole = call(echo(interface, shift), LARGE).json == LARGE
    assert is_whole


def test_an_empty_result_at_an_odd_address_is_like_any_empty_one(call):
    odd, even = (call(echo(PROVIDER, shift, "(i32.const 0)"), 1, code=None) for shift in (1, 0))
    assert (odd.stdout, odd.stderr) == (even.stdout, even.stderr)
    assert "it stopped" not in odd.stderr


def test_a_size_beyond_the_memory_stops_the_component(call):
    assert "it stopped" in call(echo(PROVIDER, size="(i32.const 0x80000001)"), 1, code=1).stderr


def test_a_component_that_cannot_take_a_twin_is_called_as_it_is(call):
    component = echo(PROVIDER, extra='(export "gtpack-twin-provider" (instance $api))')
    assert call(component, "small").json == "small"
