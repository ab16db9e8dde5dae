"""Opening and verifying a pack, and reading what it holds."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, TypeAlias

from ._call import Call, Limits
from ._handle import Handle
from ._library import C, StrPath, copy_bytes, ffi, lib, text
from ._trust import Report, Trust, report_to_python, trust_to_c
from ._values import to_python

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A path, or the content itself.
Source: TypeAlias = StrPath | bytes | bytearray | memoryview


class Pack(Handle):
    """A verified pack, from `open` or `Bundle.open`. Threads may share it."""

    id: str
    version: str
    flows: list[str]
    components: list[str]
    report: Report

    def __init__(self) -> None:
        raise TypeError("a Pack comes from gtpack.open")

    def __repr__(self) -> str:
        return f"<gtpack.Pack {self.id!r} {self.version!r}>"

    def manifest(self) -> dict[str, Any]:
        """manifest.cbor, decoded."""
        with Call() as call:
            return dict(to_python(lib.gt_pack_manifest(self._lend(call)).document))

    def names(self) -> list[str]:
        """The names of the entries, in the order of their bytes."""
        with Call() as call:
            pack = self._lend(call)
            count = lib.gt_pack_entry_count(pack)
            return [text(lib.gt_pack_entry_at(pack, i).name) for i in range(count)]

    def read(self, name: str) -> bytes:
        """An entry's bytes, which are checked again. Raises KeyError if there is no such entry."""
        with Call() as call:
            pack = self._lend(call)
            entry = lib.gt_pack_find(pack, call.text(name or ""))
            if not entry:
                raise KeyError(name)
            return copy_bytes(call.result("void", lib.gt_pack_read, pack, entry), entry.size)

    def extract(self, directory: StrPath, *, force: bool = False) -> None:
        """Writes every entry under `directory`. `force` replaces files that exist."""
        with Call() as call:
            options = call.options("gt_extract_options", context=call.context(), force=force)
            call(lib.gt_pack_extract, self._lend(call), call.path(os.fspath(directory)), options)


def wrap_pack(owner: C) -> Pack:
    pack = Pack.__new__(Pack)
    manifest = lib.gt_pack_manifest(owner)
    pack.id, pack.version = text(manifest.id), text(manifest.version)
    pack.flows = [text(manifest.flows[i].id) for i in range(manifest.flow_count)]
    pack.components = [text(manifest.components[i].id) for i in range(manifest.component_count)]
    pack.report = report_to_python(lib.gt_pack_report(owner))
    pack._owner = owner
    return pack


def open_in_c(call: Call, source: Source, trust: Trust) -> C:
    # The report holds the warnings, so nothing here needs to take the GIL.
    context = call.context(watched=False)
    options = call.options("gt_open_options", context=context, trust=trust_to_c(call, trust))
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
        opening = (lib.gt_pack_open_memory, content, len(content), ffi.NULL, options)
        return call.own("gt_pack", lib.gt_pack_close, *opening)
    path = call.path(os.fspath(source))
    return call.own("gt_pack", lib.gt_pack_close, lib.gt_pack_open, path, options)


def open(source: Source, *, limits: Limits | None = None, **trust: Unpack[Trust]) -> Pack:
    """Verifies a pack and opens it. Raises NotTrusted, or Error for any other fault."""
    with Call(limits) as call:
        return wrap_pack(open_in_c(call, source, trust))


def verify(source: Source, *, limits: Limits | None = None, **trust: Unpack[Trust]) -> Report:
    """Checks a pack as `open` does, and keeps nothing open."""
    with Call(limits) as call:
        return report_to_python(lib.gt_pack_report(call.keep(open_in_c(call, source, trust))))
