"""The exceptions, which carry what a gt_error holds."""

from ._library import C, lib, text


def printable(line: str) -> str:
    """Escapes control characters, with which text from a pack could take over a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)


class Error(Exception):
    """A failure of the library. `kind` is a stable name, such as "damaged" or "not-found"."""

    def __init__(
        self, kind: str, message: str, file: str | None, line: int | None, hint: str | None
    ) -> None:
        super().__init__(kind, message, file, line, hint)
        self.kind, self.message, self.file, self.line, self.hint = kind, message, file, line, hint

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        cause = f"{place}: {self.message}" if place else self.message
        return printable(f"{cause} ({self.hint})" if self.hint else cause)


class NotTrusted(Error):
    """The signature, or its absence, was refused."""


def exception_for(status: int, error: C) -> Error:
    kind = NotTrusted if status == lib.GT_ERR_UNTRUSTED else Error
    file, hint = text(error.file) or None, text(error.hint) or None
    return kind(
        text(lib.gt_status_name(status)), text(error.message), file, error.line or None, hint
    )
