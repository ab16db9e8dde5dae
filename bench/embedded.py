"""Times verifying small signed packs through the Python module, and with a process for each.

Usage, after `make programs python`: PYTHONPATH=build/python python bench/embedded.py [COUNT]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import gtpack
from timing import BUILD, ROOT


def make_packs(folder: Path, count: int) -> list[Path]:
    packs = [folder / f"{number}.gtpack" for number in range(count)]
    content = gtpack.build(
        ROOT / "examples/hello", packs[0], key=folder / "key.pem"
    ).path.read_bytes()
    for path in packs:
        path.write_bytes(content)
    return packs


def time_each(verify: Callable[[Path], object], packs: list[Path]) -> tuple[float, float]:
    """The seconds that pass, and those that this process and its children compute."""
    start, cpu_start = time.perf_counter(), sum(os.times()[:4])
    for path in packs:
        verify(path)
    return time.perf_counter() - start, sum(os.times()[:4]) - cpu_start


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as folder:
        key = gtpack.keygen(Path(folder) / "key.pem")
        packs = make_packs(Path(folder), count)
        command: list[str | Path] = [
            BUILD / "bin/greentic-pack",
            "verify",
            "--quiet",
            "--pubkey",
            key,
        ]
        module = time_each(lambda path: gtpack.verify(path, pubkey=key), packs)
        processes = time_each(lambda path: subprocess.run([*command, path], check=True), packs)
    for clock, ours, theirs in zip(("wall", "CPU"), module, processes, strict=True):
        print(f"{clock}: module {ours:.2f} s, processes {theirs:.2f} s, ratio {theirs / ours:.1f}")


if __name__ == "__main__":
    main()
