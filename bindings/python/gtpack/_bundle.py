"""Opening and verifying a bundle, and reading its files and packs."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from ._call import Call, Limits
from ._handle import Handle
from ._library import C, StrPath, copy_bytes, lib, text
from ._pack import Pack, Source, wrap_pack
from ._trust import Report, Trust, report_to_python, trust_to_c
from ._values import to_python

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Bundle(Handle):
    """An open bundle, from `open_bundle`. Threads may share it."""

    id: str
    _limits: Limits

    def __init__(self) -> None:
        raise TypeError("a Bundle comes from gtpack.open_bundle")

    def __repr__(self) -> str:
        return f"<gtpack.Bundle {self.id!r}>"

    def manifest(self) -> dict[str, Any]:
        with Call() as call:
            surface = lib.gt_bundle_runtime_surface(self._lend(call))
            return dict(to_python(surface.manifest.document))

    def names(self) -> list[str]:
        """The names of the regular files, in the order of their bytes."""
        with Call() as call:
            return [text(f.name) for f in self._files(call) if f.kind == lib.GT_BUNDLE_REGULAR]

    def packs(self) -> list[str]:
        """The names of the files that are packs."""
        with Call() as call:
            return [text(f.name) for f in self._files(call) if lib.gt_bundle_file_is_pack(f)]

    def read(self, name: str) -> bytes:
        """A file's bytes. Raises KeyError if there is no such file."""
        with Call() as call:
            bundle, file = self._find(call, name)
            return copy_bytes(call.result("void", lib.gt_bundle_read, bundle, file), file.size)

    def open(self, name: str) -> Pack:
        """Verifies and opens a pack inside. It stays usable after the bundle is closed."""
        with Call(self._limits) as call:
            arguments = (*self._find(call, name), call.context(watched=False))
            owner = call.own("gt_pack", lib.gt_pack_close, lib.gt_bundle_open_pack, *arguments)
            return wrap_pack(owner)

    def _files(self, call: Call) -> list[C]:
        bundle = self._lend(call)
        return [lib.gt_bundle_file_at(bundle, i) for i in range(lib.gt_bundle_file_count(bundle))]

    def _find(self, call: Call, name: str) -> tuple[C, C]:
        bundle = self._lend(call)
        file = lib.gt_bundle_find(bundle, call.text(name or ""))
        if not file:
            raise KeyError(name)
        return bundle, file


def _options(call: Call, signature: StrPath | None, pack_pubkey: StrPath | None, trust: Trust) -> C:
    return call.options(
        "gt_bundle_options",
        context=call.context(watched=False),
        trust=trust_to_c(call, trust),
        signature_path=call.path(signature),
        pack_public_key_path=call.path(pack_pubkey),
    )


def open_bundle(
    source: Source,
    *,
    signature: StrPath | None = None,
    pack_pubkey: StrPath | None = None,
    limits: Limits | None = None,
    **trust: Unpack[Trust],
) -> Bundle:
    """Checks a bundle's signature, manifest and lock. Its packs are checked as they are opened."""
    with Call(limits) as call:
        options = _options(call, signature, pack_pubkey, trust)
        opening: tuple[C, ...]
        if isinstance(source, bytes | bytearray | memoryview):
            content = bytes(source)
            opening = (lib.gt_bundle_open_memory, content, len(content))
        else:
            opening = (lib.gt_bundle_open, call.path(os.fspath(source)))
        owner = call.own("gt_bundle", lib.gt_bundle_close, *opening, options)
        bundle = Bundle.__new__(Bundle)
        bundle.id = text(lib.gt_bundle_runtime_surface(owner).manifest.bundle_id)
        bundle._owner, bundle._limits = owner, call.limits
        return bundle


def verify_bundle(
    path: StrPath,
    *,
    signature: StrPath | None = None,
    pack_pubkey: StrPath | None = None,
    limits: Limits | None = None,
    **trust: Unpack[Trust],
) -> Report:
    """Checks a bundle's signature, all of its files and every pack in it."""
    with Call(limits) as call:
        arguments = (call.path(os.fspath(path)), _options(call, signature, pack_pubkey, trust))
        return report_to_python(call.result("gt_bundle_report", lib.gt_bundle_verify, *arguments))
