"""Build, sign, verify and run Greentic packs and bundles. See docs/python.md."""

from ._build import Built, Key, build, build_bundle, init_bundle, keygen, sign
from ._bundle import Bundle, open_bundle, verify_bundle
from ._errors import Error, NotTrusted
from ._library import lib, text
from ._pack import Pack, open, verify
from ._runtime import Invocation, Run, Runtime
from ._services import Caller, Request, Response, State
from ._trust import Report, Signer, Trust

__version__ = text(lib.gt_version())
__all__ = [
    "Built",
    "Bundle",
    "Caller",
    "Error",
    "Invocation",
    "Key",
    "NotTrusted",
    "Pack",
    "Report",
    "Request",
    "Response",
    "Run",
    "Runtime",
    "Signer",
    "State",
    "Trust",
    "build",
    "build_bundle",
    "init_bundle",
    "keygen",
    "open",
    "open_bundle",
    "sign",
    "verify",
    "verify_bundle",
]
