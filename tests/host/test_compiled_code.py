"""A host starts on the code that a turn needs, and makes the rest while it serves."""

from chat_app import chat_bundle, source
from chat_provider import PACK_ID, make_bundle, write_provider
from components import probe, wat
from hosts import Chat, wait_for


def test_it_answers_while_it_changes_over_to_optimised_code(start, shop, tmp_path):
    folder = tmp_path / "empty/gtpack/runtime"
    with start(shop, env={"XDG_CACHE_HOME": str(tmp_path / "empty")}) as host:
        chat = Chat(host)

        def is_optimised():
            assert chat.say("hi")["text"] == "echo hi"
            return len(list(folder.glob("*.wasmtime-*"))) == 2 and not any(folder.glob("*.winch-*"))

        wait_for(is_optimised, "Cranelift's code")
        assert chat.say("again")["text"] == "echo again"


def test_a_bad_component_of_the_app_stops_the_start(bundle, tmp_path):
    app = source() | {"components/probe.wasm": wat('(component (import "m" (core module)))')}
    error = bundle("start", make_bundle(tmp_path, app), "--listen", "0", code=1).stderr
    assert 'step 7 (components): component "probe": it does not instantiate' in error


def test_a_bad_component_that_no_turn_calls_is_only_logged(start, tmp_path):
    provider = write_provider(tmp_path / f"{PACK_ID}.gtpack", others={"setup": probe()[:-9]})
    with start(chat_bundle(tmp_path, providers=[provider])) as host:
        assert Chat(host).say("hi")["text"] == "echo hi"
        wait_for(lambda: 'setup\\": it does not compile' in host.log, "the warning")
