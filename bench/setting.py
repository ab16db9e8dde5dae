"""What the rows share: the programs, the workloads, and the packs built from them."""

import shutil
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import workloads
from timing import BUNDLE, PACK, Unavailable, Work, run


@dataclass
class Setting:
    workloads: Path
    scratch: Path  # on the same file system, and removed at the end
    upstream: Path | None  # the folder of upstream's programs
    real: Path | None  # a folder that holds real packs and sources
    cpu: bool  # whether to measure CPU time and not the clock

    @property
    def output(self) -> Path:
        return self.scratch / "output.gtpack"

    def source(self, name: str) -> Path:
        return workloads.source(self.workloads, name)

    def pack(self, name: str, signed: bool = False) -> Path:
        path = self.scratch / f"{name}{'-signed' if signed else ''}.gtpack"
        if not path.exists():
            key: list[str | Path] = ["--key", self.key] if signed else []
            run(PACK, "build", self.source(name), "--output", path, *key)
        return path

    def theirs(self, program: Path, *arguments: str | Path, writes: bool = False) -> Work | None:
        """Work for upstream's program of the same name, if it was given."""
        if not self.upstream:
            return None
        command = [self.upstream / program.name, "--offline", *arguments]
        return Work([command], self.output if writes else None)

    def find_real(self, pattern: str) -> list[Path]:
        found = sorted(self.real.rglob(pattern)) if self.real else []
        if not found:
            raise Unavailable(f"--real holds no {pattern}")
        return found

    @cached_property
    def key(self) -> Path:
        run(PACK, "keygen", "--output", self.scratch / "key.pem")
        return self.scratch / "key.pem"

    @cached_property
    def real_packs(self) -> list[Path]:
        """The intact ones, once each, without toys."""

        def intact(path: Path) -> bool:
            return subprocess.run([PACK, "verify", path], capture_output=True).returncode == 0

        packs = {path.name: path for path in self.find_real("*.gtpack") if intact(path)}
        return [path for path in packs.values() if path.stat().st_size > 100_000]

    @cached_property
    def deflated_packs(self) -> list[Path]:
        """The real packs with every entry deflated, because most of them store their entries."""
        return [workloads.deflated(pack, self.scratch / "deflated") for pack in self.real_packs]

    @cached_property
    def workspace(self) -> Path:
        """A bundle's workspace with ten packs, built once."""
        root = self.scratch / "workspace"
        packs = self.real_packs if self.real else workloads.stand_in_packs(self.scratch / "packs")
        run(BUNDLE, "init", root, "--bundle-id", "bench", "--execute")
        (root / "in").mkdir()
        for pack in packs[:10]:
            shutil.copy(pack, root / "in")
            run(BUNDLE, "add", "app-pack", f"in/{pack.name}", "--root", root, "--execute")
        run(BUNDLE, "build", "--root", root)
        return root
