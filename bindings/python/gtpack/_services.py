"""Serves a runtime's components from Python callables."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ._call import Call, callback, current_call
from ._library import C, copy_bytes, ffi, lib, optional_text, text
from ._values import to_c, to_python


@dataclass(frozen=True)
class Caller:
    """On whose behalf a service is asked. A component cannot change any of it."""

    env: str
    tenant: str
    team: str | None
    pack_id: str | None
    component_id: str | None
    flow_id: str | None
    node_id: str | None
    session_id: str | None


@dataclass(frozen=True)
class Request:
    method: str
    url: str
    headers: list[tuple[str, str]]
    body: bytes | None
    timeout: float  # in seconds


@dataclass(frozen=True)
class Response:
    status: int
    body: bytes | str = b""
    headers: Sequence[tuple[str, str]] = ()


class State(Protocol):
    """Keeps what components store, and flows that wait. None stands for no value."""

    def read(self, caller: Caller, space: str, key: str, /) -> bytes | None: ...

    def write(self, caller: Caller, space: str, key: str, value: bytes | None, /) -> None: ...


@dataclass(frozen=True)
class Services:
    secret: Callable[[Caller, str], bytes | str | None] | None
    state: State | None
    http: Callable[[Caller, Request], Response] | None
    log: Callable[[Caller, str], object] | None

    def to_c(self, call: Call) -> C:
        host = call.options("gt_host")
        if self.secret is not None:
            host.secret = _secret
        if self.state is not None:
            host.state_read, host.state_write = _state_read, _state_write
        if self.http is not None:
            host.http = _http
        if self.log is not None:
            host.log = _log
        return host


def _caller(caller: C) -> Caller:
    optional = (optional_text(getattr(caller, f.name)) for f in dataclasses.fields(Caller)[2:])
    return Caller(text(caller.env), text(caller.tenant), *optional)


def _service(field: str) -> Callable[[Callable[..., C]], C]:
    """Wraps a service that can fail. A refusal or a network fault goes to the component."""

    def wrap(serve: Callable[..., C]) -> C:
        @functools.wraps(serve)
        def guarded(_: C, caller: C, *arguments: C) -> C:
            call, error = current_call(), arguments[-1]
            if call.failure is not None:
                return lib.GT_ERR_CANCELLED
            try:
                status, cause = serve(call.host, _caller(caller), *arguments[:-1]), "not found"
            except PermissionError as refusal:
                status, cause = lib.GT_ERR_UNTRUSTED, str(refusal)
            except (ConnectionError, TimeoutError) as fault:
                status, cause = lib.GT_ERR_NETWORK, str(fault)
            if error and status != lib.GT_OK:
                error.kind, error.message = status, cause[:500].encode(errors="replace")
            return status

        return callback("gt_host", field, lib.GT_ERR_CANCELLED)(guarded)

    return wrap


def _give(arena: C, content: object, result: C) -> C:
    """Copies a service's answer into the library's arena, and points a gt_bytes at it."""
    if content is None:
        return lib.GT_ERR_NOT_FOUND
    if not isinstance(content, str | bytes | bytearray | memoryview):
        raise TypeError(f"a service must give bytes or str, not {type(content).__name__}")
    size = ffi.new("size_t *")
    result.data = lib.gt_value_data(to_c(arena, content), size)
    result.size = size[0]
    return lib.GT_OK


@_service("secret")
def _secret(services: C, caller: Caller, name: C, arena: C, value: C) -> C:
    return _give(arena, services.secret(caller, text(name)), value)


@_service("state_read")
def _state_read(services: C, caller: Caller, space: C, key: C, arena: C, value: C) -> C:
    return _give(arena, services.state.read(caller, text(space), text(key)), value)


@_service("state_write")
def _state_write(services: C, caller: Caller, space: C, key: C, value: C) -> C:
    content = copy_bytes(value.data, value.size) if value else None
    services.state.write(caller, text(space), text(key), content)
    return lib.GT_OK


@_service("http")
def _http(services: C, caller: Caller, asked: C, arena: C, response: C) -> C:
    headers = [(name, value) for name, value in to_python(asked.headers) or ()]
    body = copy_bytes(asked.body.data, asked.body.size) if asked.body.data else None
    seconds = asked.timeout_millis / 1000
    answer = services.http(
        caller, Request(text(asked.method), text(asked.url), headers, body, seconds)
    )
    response.status = answer.status
    response.headers = to_c(arena, [(str(name), str(value)) for name, value in answer.headers])
    return _give(arena, answer.body, response.body)


@callback("gt_host", "log")
def _log(_: C, caller: C, line: C) -> None:
    current_call().host.log(_caller(caller), text(line))
