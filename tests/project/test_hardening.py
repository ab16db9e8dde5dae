"""What readelf says of the programs and shared libraries of a Release build."""

import subprocess

import pytest

from harness import BUILD
from measured import release_only


@release_only
@pytest.mark.parametrize(
    "name",
    ["bin/greentic-pack", "bin/greentic-bundle", "lib/libgtpack.so", "lib/libgtpack-runtime.so"],
)
def test_hardened(name):
    if name.startswith("lib/") and not (BUILD / name).exists():
        pytest.skip('needs "make libraries"')
    command = ["readelf", "--wide", "--program-headers", "--dynamic", "--dyn-syms", BUILD / name]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Elf file type is DYN" in text
    assert "TEXTREL" not in text
    assert "GNU_RELRO" in text
    assert "BIND_NOW" in text
    [stack] = [line.split() for line in text.splitlines() if "GNU_STACK" in line]
    assert stack[-2] == "RW"
    assert "__stack_chk_fail" in text
    assert "printf_chk" in text
