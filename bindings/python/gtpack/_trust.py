"""Whose signature is good enough, and what verification found."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from ._call import Call
from ._library import C, StrPath, ffi, optional_text
from ._values import to_python


class Trust(TypedDict, total=False):
    """The keywords of all that verifies. They mean what the flags with their names do."""

    pubkey: StrPath | Sequence[StrPath]
    root: StrPath
    strict: bool
    content_only: bool
    policy: StrPath
    expect: str


def trust_to_c(call: Call, trust: Trust) -> C:
    # A mistyped keyword, or a setting that was never found, must not let every pack pass.
    for name, value in trust.items():
        if name not in Trust.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value is None:
            raise TypeError(f"{name} cannot be None; leave it out to go without")
    given = trust.get("pubkey", ())
    paths = [given] if isinstance(given, str | bytes | os.PathLike) else list(given)
    if "pubkey" in trust and (not paths or None in paths):
        raise ValueError("pubkey must name one key file or more")
    keys = [*map(call.path, paths), ffi.NULL]
    return call.options(
        "gt_trust",
        public_key_path=keys[0],
        other_key_paths=call.array("char *", keys[1:]) if len(paths) > 1 else ffi.NULL,
        root_path=call.path(trust.get("root")),
        strict=trust.get("strict", False),
        content_only=trust.get("content_only", False),
        policy_path=call.path(trust.get("policy")),
        expect=call.text(trust.get("expect")),
    )


@dataclass(frozen=True)
class Signer:
    """Who signed, as far as the file says. Only Report.signature_ok says whether to believe it."""

    subject: str | None
    issuer: str | None
    fingerprint: str | None
    signed_at: str | None
    self_signed: bool


@dataclass(frozen=True)
class Report:
    signature_ok: bool
    sbom_ok: bool
    warnings: list[str]
    signer: Signer | None
    record: dict[str, Any] | None  # the grounds of the verdict, under a policy file


def report_to_python(report: C) -> Report:
    signer = None
    if found := report.signer:
        texts = (found.subject, found.issuer, found.fingerprint, found.signed_at)
        subject, issuer, fingerprint, signed_at = map(optional_text, texts)
        signer = Signer(subject, issuer, fingerprint, signed_at, found.self_signed)
    warnings, record = to_python(report.warnings), to_python(report.record)
    return Report(report.signature_ok, report.sbom_ok, warnings, signer, record)
