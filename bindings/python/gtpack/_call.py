"""One call into the library: the memory of its arguments, its error and its callbacks.

cffi releases the GIL for each C function. The library runs callbacks on the thread that called it,
so a callback finds its Call in a thread-local variable, and C never holds a Python object.
"""

import atexit
import logging
import os
import threading
import time
from collections.abc import Callable, Mapping
from types import TracebackType
from typing import Any, TypeAlias

from ._errors import exception_for, printable
from ._library import C, StrPath, ffi, lib, optional_text, text
from ._values import c_string, to_c

Limits: TypeAlias = Mapping[str, int]

# A callback may call the library again, and each such level takes much of the C stack.
_DEEPEST_NESTING = 16
_SECONDS_TO_STOP = 5
_LEVELS = {lib.GT_SEVERITY_WARNING: logging.WARNING, lib.GT_SEVERITY_ERROR: logging.ERROR}
_LIMITS = {
    text(info.flag): limit
    for limit in range(lib.GT_LIMIT_SLOTS)
    if (info := lib.gt_limit_describe(limit))
}


class _Thread(threading.local):
    def __init__(self) -> None:
        self.calls: list[Call] = []


_thread = _Thread()
_under_way: set["Call"] = set()
_exiting_thread: int | None = None


class Call:
    """Keeps alive all that C may point to, until the `with` block ends."""

    def __init__(self, limits: Limits | None = None, host: Any = None) -> None:
        self.limits = limits or {}
        self.host = host  # what the callbacks of this call serve
        self.failure: BaseException | None = None  # what one of them raised
        self._kept: list[C] = []

    def __enter__(self) -> "Call":
        if len(_thread.calls) >= _DEEPEST_NESTING:
            raise RecursionError("callbacks have called gtpack too many levels deep")
        self.arena = self.keep(ffi.gc(lib.gt_arena_new(), lib.gt_arena_free))
        if not self.arena:
            raise MemoryError
        return self

    def __exit__(self, *_: object) -> None:
        self.arena = None
        self._kept.clear()

    def __call__(self, function: C, *arguments: C) -> None:
        """Calls a function whose last parameter is a gt_error, and raises its failure."""
        error = ffi.new("gt_error *")
        outer = _thread.calls
        try:
            _thread.calls = [*outer, self]
            _under_way.add(self)
            if _is_abandoned():
                raise SystemExit
            status = function(*arguments, error)
        finally:
            _thread.calls = outer
            _under_way.discard(self)
        if _is_abandoned():
            raise SystemExit
        if self.failure is not None:
            raise self.failure
        if status != lib.GT_OK:
            raise exception_for(status, error)

    def result(self, kind: str, function: C, *arguments: C) -> C:
        """Calls a function that ends in an arena, a result and an error, and returns the result."""
        result = ffi.new(f"{kind} **")
        self(function, *arguments, self.arena, result)
        return result[0]

    def own(self, kind: str, free: C, function: C, *arguments: C) -> C:
        """Calls a function that makes a handle, which is freed with its last reference."""
        result = ffi.new(f"{kind} **")
        self(function, *arguments, result)
        return ffi.gc(result[0], free)

    def keep(self, owner: C) -> C:
        """Returns a plain pointer, so that a traceback which holds it delays no release."""
        self._kept.append(owner)
        return ffi.cast(ffi.typeof(owner), owner)

    def array(self, kind: str, items: C) -> C:
        self._kept.append(array := ffi.new(f"{kind}[]", items))
        return array

    def text(self, value: str | None) -> C:
        return ffi.NULL if value is None else self.array("char", c_string(value))

    def path(self, value: StrPath | None) -> C:
        if value is None:
            return ffi.NULL
        if b"\0" in (encoded := os.fsencode(value)):
            raise ValueError("embedded null character")
        return self.array("char", encoded)

    def value(self, value: object) -> C:
        return ffi.NULL if value is None else to_c(self.arena, value)

    def options(self, kind: str, **fields: C) -> C:
        return self.keep(ffi.new(f"{kind} *", {"size": ffi.sizeof(kind), **fields}))

    def context(self, *, watched: bool = True) -> C:
        """A watched call logs its warnings, and Ctrl-C stops it. Both take the GIL now and then."""
        context = self.options("gt_context")
        for name, number in self.limits.items():
            if name not in _LIMITS:
                raise ValueError(f"there is no limit {name!r}; there are {', '.join(_LIMITS)}")
            context.limits[_LIMITS[name]] = number
        if watched:
            context.diagnose, context.cancelled = _diagnose, _cancelled
        return context


def current_call() -> Call:
    return _thread.calls[-1]


def _keep_failure(_: object, failure: BaseException, __: TracebackType | None) -> None:
    call = current_call()
    if call.failure is None:
        call.failure = failure


def callback(struct: str, field: str, on_failure: C = None) -> Callable[[Callable[..., Any]], C]:
    """Makes a function fit a struct's field. If it raises, C gets `on_failure`, the call is
    cancelled, and the exception is raised again once C has returned."""
    kind = dict(ffi.typeof(struct).fields)[field].type
    return lambda function: ffi.callback(kind, function, on_failure, _keep_failure)


@callback("gt_context", "cancelled", True)
def _cancelled(_: C) -> bool:
    return current_call().failure is not None or _is_abandoned()


@callback("gt_context", "diagnose")
def _diagnose(_: C, found: C) -> None:
    place = ":".join(str(part) for part in (optional_text(found.file), found.line) if part)
    line = printable(f"{place}: {text(found.message)}" if place else text(found.message))
    level = _LEVELS.get(found.severity, logging.INFO)
    logging.getLogger("gtpack").log(level, "%s", line, extra={"code": text(found.code)})


def _is_abandoned() -> bool:
    return _exiting_thread not in (None, threading.get_ident())


@atexit.register
def _stop_daemon_threads() -> None:
    """Python would end such a thread inside C, while OpenSSL frees what that thread is using."""
    global _exiting_thread
    _exiting_thread = threading.get_ident()
    deadline = time.monotonic() + _SECONDS_TO_STOP
    while _under_way and time.monotonic() < deadline:
        time.sleep(0.001)


os.register_at_fork(after_in_child=_under_way.clear)
