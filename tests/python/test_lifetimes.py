"""No order of closing, collecting, threads and exit can crash the interpreter."""

import pytest

from bindings import run_script
from components import pack_of, probe

START = """
import contextlib, gc, os, signal, threading, gtpack

def start(**settings):
    runtime = gtpack.Runtime(limits={"max-call-ms": 500_000}, **settings)
    runtime.load("a.gtpack")
    return runtime

def in_threads(work, count=4, daemon=False):
    threads = [threading.Thread(target=work, daemon=daemon) for _ in range(count)]
    for thread in threads:
        thread.start()
    return threads
"""

SCRIPTS = {
    "closed while threads read": """
for _ in range(20):
    pack, reading = gtpack.open("a.gtpack"), threading.Event()
    def read():
        with contextlib.suppress(ValueError):
            while True:
                assert pack.read("assets/large") == bytes(200_000) and pack.manifest()
                reading.set()
    threads = in_threads(read)
    reading.wait()
    pack.close()
    for thread in threads:
        thread.join()
""",
    "closed while threads are inside a component": """
inside, outputs = threading.Barrier(5), []
def secret(*_):
    inside.wait()
    inside.wait()
    return "value"
runtime = start(secret=secret)
threads = in_threads(lambda: outputs.append(runtime.invoke("probe.secret", "k").output))
inside.wait()
runtime.close()
inside.wait()
for thread in threads:
    thread.join()
assert outputs == ["value"] * 4
""",
    "unloaded, closed and collected by its own service": """
def secret(*_):
    runtime.unload(*runtime.packs())
    runtime.close()
    gc.collect()
    return "value"
runtime = start(secret=secret)
assert runtime.invoke("probe.secret", "k").output == "value"
""",
    "a service that calls itself without end": """
runtime = start(secret=lambda *_: runtime.invoke("probe.secret", "k").output)
with contextlib.suppress(RecursionError):
    runtime.invoke("probe.secret", "k")
    assert False
""",
    "the GIL is free during a call, which Ctrl-C stops": """
signal.signal(signal.SIGINT, signal.default_int_handler)
runtime = start()
with contextlib.suppress(KeyboardInterrupt):
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    runtime.invoke("probe.loop", "")
assert runtime.invoke("probe.echo", "still").output == "still"
""",
    "exit while daemon threads work": """
gtpack.keygen("key.pem")
gtpack.sign("a.gtpack", "key.pem")
runtime, working = start(secret=lambda *_: "value"), threading.Barrier(4)
def repeat(work):
    def loop():
        working.wait()
        while True:
            work()
    in_threads(loop, 1, daemon=True)
repeat(lambda: runtime.invoke("probe.loop", ""))
repeat(lambda: runtime.invoke("probe.secret", "k"))
repeat(lambda: gtpack.verify("a.gtpack", pubkey="key.pub"))
working.wait()
runtime.invoke("probe.echo", "")
""",
    "a component that traps": """
runtime = start()
for operation in ("trap", "overflow", "bad-pointer"):
    with contextlib.suppress(gtpack.Error):
        runtime.invoke(f"probe.{operation}", "")
        assert False
""",
    "a fork": """
import warnings; warnings.simplefilter("ignore")
inherited = start()
inherited.invoke("probe.echo", "")
if (child := os.fork()) == 0:
    with contextlib.suppress(RuntimeError):
        inherited.invoke("probe.echo", "")
        assert False
    own = start()
    assert own.invoke("probe.echo", "child").output == "child"
    inherited.close()
    raise SystemExit
assert os.waitpid(child, 0) == (child, 0)
""",
    "None for each argument in turn": """
key = gtpack.keygen("key.pem")
pack, runtime = gtpack.open("a.gtpack"), start()
calls = [(f, "x") for f in (gtpack.open, gtpack.verify, gtpack.open_bundle, gtpack.verify_bundle,
    gtpack.keygen, gtpack.build, gtpack.init_bundle, gtpack.build_bundle, pack.read, pack.extract,
    runtime.load, runtime.unload, runtime.invoke, runtime.run)]
for function, *good in [*calls, (gtpack.sign, "a.gtpack", "key.pem")]:
    for position in range(len(good)):
        with contextlib.suppress(TypeError, KeyError, gtpack.Error):
            function(*good[:position], None, *good[position + 1:])
            assert False, function
""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_the_interpreter_survives(name, tmp_path, environment, compiled_cache):
    pack_of(tmp_path / "a.gtpack", {"probe": probe()}, {"assets/large": bytes(200_000)})
    script = f"{START}import logging; logging.disable()\n{SCRIPTS[name]}print('survived')"
    assert run_script(script, tmp_path, environment | compiled_cache) == "survived\n"
