"""Each row of the table: what is run, beside what, and the targets."""

import json
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from chat import time_crowd, time_processor, time_start, time_turn
from serve import time_requests
from setting import Setting
from timing import BUILD, BUNDLE, PACK, ROOT, Race, Timing, Unavailable, Work, run, work
from workloads import working_copy

Plan = Callable[[Setting, str], Race | Timing]


@dataclass(frozen=True)
class Row:
    verb: str
    subject: str
    plan: Plan
    faster: float | None = None  # than upstream, at least
    within: float | None = None  # times the floor, at most
    under: float | None = None  # milliseconds, at most
    adds: float | None = None  # milliseconds over the floor, at most
    memory: int | None = None  # MiB, at most

    @property
    def name(self) -> str:
        return f"{self.verb} {self.subject}"


def verify(setting: Setting, name: str) -> Race:
    pack = setting.pack(name)
    refused = name in ("large", "blob", "many")  # upstream has a ceiling
    upstream = None if refused else setting.theirs(PACK, "info", pack)
    return Race(work(PACK, "verify", pack), upstream, ("b3sum", work("b3sum", pack)))


def verify_avx2(setting: Setting, _: str) -> Race:
    """Where the processor has AVX-512, b3sum would use it, so a stand-in takes its place."""
    flags = Path("/proc/cpuinfo").read_text().split()
    if "avx2" not in flags:
        raise Unavailable("the processor has no AVX2")
    program, pack = BUILD / "bench/bench_avx2", setting.pack("web")
    stand_in = ("BLAKE3 alone", work(program, "hash", pack))
    floor = stand_in if "avx512f" in flags else ("b3sum", work("b3sum", pack))
    return Race(work(program, "verify", pack), floor=floor)


def verify_real(setting: Setting, name: str) -> Race:
    """One process for each pack."""
    packs = setting.deflated_packs if name.endswith("deflated") else setting.real_packs
    upstream = setting.upstream
    return Race(
        Work([[PACK, "verify", pack] for pack in packs]),
        Work([[upstream / PACK.name, "info", pack] for pack in packs]) if upstream else None,
        ("b3sum", Work([["b3sum", pack] for pack in packs])),
    )


def verify_signed(setting: Setting, name: str) -> Race:
    signed, key = setting.pack(name, signed=True), setting.key.with_suffix(".pub")
    unsigned = work(PACK, "verify", setting.pack(name))
    return Race(work(PACK, "verify", signed, "--pubkey", key), floor=("unsigned", unsigned))


def verify_zstd(setting: Setting, name: str) -> Race:
    pack = setting.pack(f"{name}-zstd")
    return Race(work(PACK, "verify", pack), floor=("zstd -t", work("zstd", "-tq", pack)))


def copying(setting: Setting, name: str) -> tuple[str, Work]:
    return "cp", work("cp", setting.pack(name), setting.output, output=setting.output)


def build(setting: Setting, name: str) -> Race:
    source, output = setting.source(name), setting.output
    copy = working_copy(source, setting.scratch / name) if setting.upstream else source
    return Race(
        work(PACK, "build", source, "--output", output, output=output),
        setting.theirs(PACK, "build", "--in", copy, "--gtpack-out", output, writes=True),
        copying(setting, name),
    )


def build_real(setting: Setting, name: str) -> Race:
    source, output = setting.find_real(f"packs/{name}/pack.yaml")[0].parent, setting.output
    mine, copy = (shutil.copytree(source, setting.scratch / f"{name}-{n}") for n in range(2))
    arguments = ["build", "--no-update", "--gtpack-out", str(output), "--in"]
    return Race(
        work(PACK, "--offline", *arguments, mine, output=output),
        setting.theirs(PACK, *arguments, copy, writes=True),
    )


def build_zstd(setting: Setting, name: str) -> Race:
    source, output = setting.source(f"{name}-zstd"), setting.output
    pipe = 'tar -C "$1" -cf - assets | zstd -3 -T0 -q -o "$2"'
    return Race(
        work(PACK, "build", source, "--output", output, output=output),
        floor=("tar, zstd -3 -T0", work("sh", "-c", pipe, "sh", source, output, output=output)),
    )


def sign(setting: Setting, name: str) -> Race:
    pack, output = setting.pack(name), setting.output
    ours = work(PACK, "sign", pack, "--key", setting.key, "--output", output, output=output)
    return Race(ours, floor=copying(setting, name))


def extract(setting: Setting, name: str) -> Race:
    pack, output = setting.pack(name), setting.scratch / "extracted"
    return Race(
        work(PACK, "extract", pack, "--output", output, output=output),
        floor=("unzip", work("unzip", "-q", pack, "-d", output, output=output)),
    )


def invoke_example(setting: Setting, name: str) -> Race:
    pack = setting.scratch / f"{name}.gtpack"
    run(PACK, "build", ROOT / "examples" / name, "--output", pack)
    return Race(work(PACK, "invoke", pack, "greeter.greet", "--input", '"world"'))


def invoke_real(setting: Setting, name: str) -> Race:
    pack = setting.find_real(f"{name}.gtpack")[0]
    card = {"type": "AdaptiveCard", "version": "1.6", "body": [{"type": "TextBlock", "text": "Hi"}]}
    given = json.dumps({"card_source": "inline", "card_spec": {"inline_json": card}})
    operation = "ai.greentic.component-adaptive-card.run"
    return Race(work(PACK, "invoke", pack, operation, "--input", given))


def greeting(setting: Setting, name: str) -> list[str | Path]:
    return [PACK, "run", setting.find_real(f"demos/{name}.gtpack")[0], "-i", '{"text": "hello"}']


def run_cold(setting: Setting, name: str) -> Race:
    """With an empty cache, beside `load`, which is nearly all Cranelift's compiling."""
    command, cache = greeting(setting, name), setting.scratch / "empty-cache"
    cold = ["env", f"XDG_CACHE_HOME={cache}"]
    compiling = work(*cold, PACK, "load", command[2], output=cache)
    return Race(work(*cold, *command, output=cache), floor=("Cranelift", compiling))


def run_warm(setting: Setting, name: str) -> Race:
    command = greeting(setting, name)
    return Race(work(*command), floor=("verify", work(PACK, "verify", command[2])))


def call(setting: Setting, name: str) -> Timing:
    """One call inside a process. The less a component does, the more the library's share shows."""
    pack = setting.find_real(f"dist/{name}.gtpack")[0]
    given = json.dumps({"source_provider": "webchat", "message": {"text": "hello"}})
    printed = subprocess.check_output(
        [BUILD / "bench/bench_call", pack, "component-msg2events.extract", given]
    )
    alone, ours = (float(microseconds) / 1e6 for microseconds in printed.split())
    return Timing(ours, floor=("Wasmtime alone", alone))


def serve(setting: Setting, size: str) -> Timing:
    return time_requests(setting.scratch / f"serve-{size.replace(' ', '')}", size, setting.cpu)


def build_bundle(setting: Setting, method: str) -> Race:
    root, output = setting.workspace, setting.output
    copy = shutil.copytree(root, setting.scratch / f"workspace-{method}")
    tree = root / "state/build/bench/normalized"
    level = ["-Xcompression-level", "3"] if method == "zstd" else []
    image = work("mksquashfs", tree, output, "-comp", method, *level, output=output)
    arguments = ["build", "--output", str(output), "--root"]
    return Race(
        work(BUNDLE, *arguments, root, "--compression", method, output=output),
        setting.theirs(BUNDLE, *arguments, copy, writes=True),
        ("mksquashfs", image),
    )


def inspect_bundle(setting: Setting, _: str) -> Race:
    arguments = ["inspect", str(setting.workspace / "dist/bench.gtbundle"), "--json"]
    return Race(work(BUNDLE, *arguments), setting.theirs(BUNDLE, *arguments))


def inspect_large_bundle(setting: Setting, name: str) -> Race:
    """Beside the bundle of ten small packs: the time must not follow the size."""
    root, image = setting.scratch / "large-workspace", setting.scratch / "large.gtbundle"
    run(BUNDLE, "init", root, "--bundle-id", "bench", "--execute")
    run(BUNDLE, "add", "app-pack", setting.pack(name).resolve(), "--root", root, "--execute")
    run(BUNDLE, "build", "--root", root, "--output", image)
    shutil.rmtree(root)
    small = work(BUNDLE, "inspect", setting.workspace / "dist/bench.gtbundle", "--json")
    return Race(work(BUNDLE, "inspect", image, "--json"), None, ("ten packs", small))


ROWS = [
    Row("verify", "small", verify, faster=3, within=1.25, memory=16),
    Row("verify", "web", verify, faster=6, within=1.2, memory=24),
    Row("verify", "web, AVX2 alone", verify_avx2, within=1.3, memory=24),
    Row("verify", "large", verify, within=1.2, memory=64),
    Row("verify", "blob", verify, within=1.1, memory=16),
    Row("verify", "flows", verify, faster=15),
    Row("verify", "real packs", verify_real, faster=4),
    Row("verify", "real packs, deflated", verify_real, faster=4),
    Row("verify signed", "small", verify_signed, adds=5),
    Row("build", "small", build, faster=6, memory=16),
    Row("build", "web", build, faster=3, within=1.8, memory=24),
    Row("build", "large", build, faster=2.5, within=1.3, memory=64),
    Row("build", "blob", build, faster=2, within=1.1, memory=16),
    Row("build", "flows", build, faster=15),
    Row("build", "messaging-slack", build_real, faster=20),
    Row("zstd build", "web", build_zstd, within=1, memory=96),
    Row("zstd build", "large", build_zstd, within=1, memory=96),
    Row("zstd verify", "web", verify_zstd, within=1, memory=96),
    Row("zstd verify", "large", verify_zstd, within=1, memory=96),
    Row("sign", "small", sign),
    Row("sign", "web", sign),
    Row("extract", "web", extract),
    Row("invoke", "hello", invoke_example),
    Row("invoke", "hr-onboarding", invoke_real, under=25),
    Row("call", "quickstart-app", call, within=1.2),
    Row("first run", "hr-onboarding", run_cold, within=0.3),
    Row("run", "hr-onboarding", run_warm, within=1.7),
    Row("start", "cold", time_start, under=1267),
    Row("start", "warm", time_start, under=75),
    Row("turn", "alone", time_turn, under=10.7, memory=81),
    Row("turn", "8 at once", time_crowd, under=5.95, memory=81),
    Row("turn", "CPU", time_processor, under=8, within=1.3),
    Row("serve", "1 KiB", serve, within=1.3),
    Row("serve", "256 KiB", serve, within=1.3),
    Row("bundle build", "zstd", build_bundle, faster=25, within=0.9),
    Row("bundle build", "xz", build_bundle, faster=1.8, within=1),
    Row("bundle", "inspect", inspect_bundle, faster=3),
    Row("bundle inspect", "blob", inspect_large_bundle),
]

# Run only when asked for by name.
EXTRA_ROWS = [
    Row("verify", "many", verify),
    Row("build", "many", build),
    Row("zstd verify", "many", verify_zstd),
    Row("zstd build", "many", build_zstd),
    Row("serve", "32 KiB", serve, within=1.3),
    Row("serve", "4 MiB", serve, within=1.3),
    Row("sign", "large", sign),
    Row("extract", "large", extract),
]
