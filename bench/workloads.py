"""Seeded source folders. Each is made once, and then kept."""

import itertools
import random
import shutil
import zipfile
from functools import cache
from pathlib import Path

MB = 1_000_000
MIB = 1 << 20
GIB = 1 << 30

# Files, and their bytes in all. The last is for checking that costs grow in step with entries.
ASSETS = {
    "small": (20, 3 * MB // 2),
    "web": (5_000, 50 * MB),
    "large": (50_000, GIB),
    "blob": (1, GIB),
    "many": (500_000, 100 * MB),
}
FLOWS, NODES = 200, 50
FILES_IN_A_FOLDER = 100

PACK_YAML = "pack_id: bench.{name}\nversion: 1.0.0\nkind: application\npublisher: Bench\n"
PACK_TOML = '[pack]\nname = "{name}"\nversion = "1.0.0"\n\n[assets]\nall = "assets/"\n'


@cache
def prose() -> bytes:
    """Made-up words by Zipf's law, far longer than a compressor's window."""
    generator = random.Random("prose")
    letters, ends = "eeeettaaooiinnsshrdlcumwfgypbvk", [" "] * 12 + [", ", ".\n"]
    words = [
        "".join(generator.choices(letters, k=generator.randint(2, 9))) + generator.choice(ends)
        for _ in range(20_000)
    ]
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(words) + 1)))
    return "".join(generator.choices(words, cum_weights=weights, k=5_000_000)).encode()


def write_content(path: Path, size: int, generator: random.Random, text: bool) -> None:
    """Text and noise take turns, a MiB at a time."""
    with path.open("wb") as file:
        for offset in range(0, size, MIB):
            length = min(MIB, size - offset)
            start = generator.randrange(len(prose()) - length)
            file.write(prose()[start : start + length] if text else generator.randbytes(length))
            text = not text


def write_assets(root: Path, name: str) -> None:
    """Sizes are log-normal, as on a web site: many small files and a few large ones."""
    count, total = ASSETS[name]
    generator = random.Random(name)
    shares = [generator.lognormvariate(0, 1) for _ in range(count)]
    scale = total / sum(shares)
    for number, share in enumerate(shares):
        text = number % 2 == 0
        folder = root / f"assets/part-{number // FILES_IN_A_FOLDER:04}"
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"file-{number:06}.{'txt' if text else 'bin'}"
        write_content(path, round(share * scale), generator, text)


def write_flows(root: Path) -> None:
    generator = random.Random("flows")
    words = prose()[:MIB].decode().replace(",", "").replace(".", "").split()
    (root / "flows").mkdir()
    for flow in range(FLOWS):
        lines = [f"id: flow-{flow}", "type: messaging", "start: step-0", "nodes:"]
        for node in range(NODES):
            route = f"[{{to: step-{node + 1}}}]" if node + 1 < NODES else "out"
            lines += [
                f"  step-{node}:",
                "    emit.response:",
                f'      text: "{" ".join(generator.choices(words, k=8))}"',
                f"      attempt: {generator.randrange(100)}",
                f"    routing: {route}",
            ]
        (root / f"flows/flow-{flow}.ygtc").write_text("\n".join(lines) + "\n")


def source(folder: Path, name: str) -> Path:
    """The source folder of a workload. NAME-zstd has the files of NAME, and a pack.toml."""
    root = folder / name
    if root.exists():
        return root
    draft = folder / f"{name}.draft"
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    if name.endswith("-zstd"):
        link_assets(source(folder, name.removesuffix("-zstd")), draft)
        (draft / "pack.toml").write_text(PACK_TOML.format(name=name))
    else:
        write_flows(draft) if name == "flows" else write_assets(draft, name)
        (draft / "pack.yaml").write_text(PACK_YAML.format(name=name))
    return draft.rename(root)


def link_assets(root: Path, copy: Path) -> None:
    def link(file: str, name: str) -> None:
        Path(name).hardlink_to(file)

    shutil.copytree(root / "assets", copy / "assets", copy_function=link)


def working_copy(root: Path, copy: Path) -> Path:
    """For a tool that rewrites its source. Assets, which it leaves alone, are shared."""
    shutil.copytree(root, copy, ignore=lambda at, _: ["assets"] if at == str(root) else [])
    if (root / "assets").exists():
        link_assets(root, copy)
    return copy


def deflated(pack: Path, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(pack) as source, zipfile.ZipFile(folder / pack.name, "w") as copy:
        for entry in source.infolist():
            copy.writestr(entry, source.read(entry), zipfile.ZIP_DEFLATED)
    return folder / pack.name


def stand_in_packs(folder: Path) -> list[Path]:
    """Ten files of a real pack's size. Building a bundle copies a pack without opening it."""
    generator = random.Random("packs")
    folder.mkdir()
    for number in range(10):
        write_content(folder / f"pack-{number}.gtpack", 13 * MB // 10, generator, number % 2 == 0)
    return sorted(folder.iterdir())
