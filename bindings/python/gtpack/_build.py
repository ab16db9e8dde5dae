"""Making keys, packs and bundles, and signing."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ._call import Call, Limits, callback, current_call
from ._library import C, StrPath, ffi, lib, optional_text, text
from ._values import to_python


@dataclass(frozen=True)
class Key:
    """A private key that needs more than its path: certificates, or a passphrase."""

    path: StrPath
    chain: StrPath | None = None
    passphrase: str | bytes | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Built:
    id: str
    version: str
    path: Path
    size: int
    signer: str | None


@callback("gt_identity_options", "ask_passphrase", lib.GT_ERR_CANCELLED)
def _give_passphrase(_: C, __: C, buffer: C, capacity: int, size: C, ___: C) -> C:
    given = current_call().host.passphrase
    passphrase = given.encode() if isinstance(given, str) else bytes(memoryview(given))
    if len(passphrase) > capacity:
        raise ValueError(f"the passphrase is longer than {capacity} bytes")
    ffi.memmove(buffer, passphrase, len(passphrase))
    size[0] = len(passphrase)
    return lib.GT_OK


def _identity(call: Call, key: Key | StrPath | None) -> C:
    if key is None:
        return ffi.NULL
    call.host = key = key if isinstance(key, Key) else Key(key)
    options = call.options(
        "gt_identity_options",
        context=call.context(),
        key_path=call.path(os.fspath(key.path)),
        chain_path=call.path(key.chain),
        ask_passphrase=ffi.NULL if key.passphrase is None else _give_passphrase,
    )
    return call.keep(call.own("gt_identity", lib.gt_identity_free, lib.gt_identity_load, options))


def keygen(path: StrPath, *, force: bool = False) -> Path:
    """Writes a new private key, and its public key beside it, whose path is returned."""
    with Call() as call:
        options = call.options("gt_keygen_options", context=call.context(), force=force)
        files = call.result(
            "gt_key_files", lib.gt_key_generate, call.path(os.fspath(path)), options
        )
        return Path(text(files.public_key_path))


def build(
    source: StrPath,
    output: StrPath | None = None,
    *,
    key: Key | StrPath | None = None,
    compat: bool = False,
    offline: bool = False,
    limits: Limits | None = None,
) -> Built:
    """Builds a source folder to a pack, by default in its dist/. With `key`, it is signed."""
    with Call(limits) as call:
        context = call.context()
        options = call.options(
            "gt_build_options",
            context=context,
            fetch=call.options("gt_fetch_options", offline=offline),
            output_path=call.path(output),
            identity=_identity(call, key),
            describe=lib.gt_component_describe,
            user=context,
            compat=compat,
        )
        made = call.result(
            "gt_build_result", lib.gt_pack_build, call.path(os.fspath(source)), options
        )
        path, signer = Path(text(made.path)), optional_text(made.signer)
        return Built(text(made.pack_id), text(made.version), path, made.size, signer)


def sign(
    path: StrPath, key: Key | StrPath, *, output: StrPath | None = None, detached: bool = False
) -> None:
    """Signs a pack in place, or into `output`. A `detached` signature, and any of a bundle, is
    added to those in `output`, or else in the file whose name is `path` plus ".sig"."""
    with Call() as call:
        file = call.path(os.fspath(path))
        options = call.options(
            "gt_sign_options",
            context=call.context(),
            identity=_identity(call, key),
            output_path=call.path(output),
        )
        sign_pack = lib.gt_pack_sign_detached if detached else lib.gt_pack_sign
        call(lib.gt_bundle_sign if lib.gt_is_bundle(file) else sign_pack, file, options)


def _workspace_options(call: Call, offline: bool) -> C:
    fetch = call.options("gt_fetch_options", offline=offline)
    return call.options("gt_workspace_options", context=call.context(), fetch=fetch)


def init_bundle(root: StrPath, packs: Iterable[StrPath] = (), *, offline: bool = False) -> None:
    """Starts a bundle's workspace, and then adds each app pack: a reference, or a path that counts
    from `root`."""
    if isinstance(packs, str):
        raise TypeError("packs must be a list, not one str")
    with Call() as call:
        folder, options = call.path(os.fspath(root)), _workspace_options(call, offline)
        references = [call.path(os.fspath(pack)) for pack in packs]
        call.result("gt_value", lib.gt_workspace_init, folder, ffi.NULL, options)
        for reference in references:
            arguments = (folder, lib.GT_WORKSPACE_APP_PACKS, reference, options)
            call.result("gt_value", lib.gt_workspace_add, *arguments)


def build_bundle(
    root: StrPath,
    output: StrPath | None = None,
    *,
    key: Key | StrPath | None = None,
    offline: bool = False,
    limits: Limits | None = None,
) -> Path:
    """Builds a workspace to a bundle, by default in its dist/, and returns the bundle's path."""
    with Call(limits) as call:
        paths = (call.path(os.fspath(root)), call.path(output))
        artifact = call.options("gt_artifact_options", identity=_identity(call, key))
        options = _workspace_options(call, offline)
        report = call.result("gt_value", lib.gt_workspace_build, *paths, artifact, options)
        return Path(to_python(report)["artifact_path"])
