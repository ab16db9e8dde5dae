"""Loading packs, calling their components and running their flows."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._call import Call, Limits
from ._handle import Handle
from ._library import C, StrPath, ffi, lib, text
from ._pack import Source, open_in_c
from ._services import Caller, Request, Response, Services, State
from ._trust import Trust
from ._values import to_c, to_python

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Invocation:
    output: Any
    failed: bool  # the output is the component's report of a failure


@dataclass(frozen=True)
class Run:
    output: Any
    waiting: bool  # the next run with the same session resumes the flow
    flow_id: str
    node_id: str
    steps: int


def _free(process: int, runtime: C) -> None:
    # A forked process lacks the runtime's threads, and would wait for them for ever.
    if os.getpid() == process:
        lib.gt_runtime_free(runtime)


class Runtime(Handle):
    """Runs packs. By default components reach nothing outside the process, and state is kept in
    memory. Threads may share it; a service then runs on each of them."""

    def __init__(
        self,
        *,
        env: str | None = None,
        tenant: str | None = None,
        team: str | None = None,
        secrets: Mapping[str, str | bytes] | None = None,
        state_path: StrPath | None = None,
        allowed_hosts: Sequence[str] | None = None,
        offline: bool = False,
        limits: Limits | None = None,
        secret: Callable[[Caller, str], bytes | str | None] | None = None,
        state: State | None = None,
        http: Callable[[Caller, Request], Response] | None = None,
        log: Callable[[Caller, str], object] | None = None,
    ) -> None:
        self._process = os.getpid()
        self._limits = dict(limits or {})
        self._services = Services(secret, state, http, log)
        with self._call() as call:
            call.context()  # This refuses a mistyped limit now, rather than at the first use.
            options = call.options(
                "gt_runtime_options",
                host=self._services.to_c(call),
                env=call.text(env),
                tenant=call.text(tenant),
                team=call.text(team),
                secrets=call.value(secrets),
                state_path=call.path(state_path),
                allowed_hosts=call.value(allowed_hosts),
                fetch=call.options("gt_fetch_options", offline=offline),
            )
            free = functools.partial(_free, self._process)
            self._owner = call.own("gt_runtime", free, lib.gt_runtime_new, options)

    def load(self, *sources: Source, replace: bool = False, **trust: Unpack[Trust]) -> list[str]:
        """Verifies and registers all of the packs or none, and returns their ids."""
        with self._call() as call:
            runtime = self._lend(call)
            options = call.options("gt_load_options", context=call.context(), replace=replace)
            owners = [open_in_c(call, source, trust) for source in sources]
            ids = [text(lib.gt_pack_manifest(owner).id) for owner in owners]
            packs = call.array("gt_pack *", owners)
            for owner in owners:  # The runtime takes them over, also if it fails.
                ffi.gc(owner, None)
            call(lib.gt_runtime_adopt, runtime, packs, len(packs), options, ffi.NULL)
            return ids

    def unload(self, pack_id: str) -> None:
        with self._call() as call:
            call(lib.gt_runtime_unload, self._lend(call), call.text(pack_id or ""))

    def packs(self) -> list[str]:
        """The ids of the loaded packs, each after those that it depends on."""
        with self._call() as call:
            return list(to_python(call.result("gt_value", lib.gt_runtime_list, self._lend(call))))

    def invoke(
        self,
        reference: str,
        input: object = None,
        *,
        pack_id: str | None = None,
        session: str | None = None,
    ) -> Invocation:
        """Calls "component.operation" in a new instance."""
        with self._call() as call:
            options = call.options(
                "gt_invoke_options",
                context=call.context(),
                pack_id=call.text(pack_id),
                session_id=call.text(session),
            )
            arguments = (self._lend(call), call.text(reference or ""), to_c(call.arena, input))
            result = call.result("gt_invoke_result", lib.gt_runtime_invoke, *arguments, options)
            return Invocation(to_python(result.output), result.failed)

    def run(
        self,
        pack_id: str,
        input: object = None,
        *,
        flow: str | None = None,
        session: str | None = None,
        config: Mapping[str, object] | None = None,
    ) -> Run:
        """Runs a flow of a loaded pack until it ends or waits."""
        with self._call() as call:
            options = call.options(
                "gt_run_options",
                context=call.context(),
                flow_id=call.text(flow),
                session_id=call.text(session),
                config=call.value(config),
            )
            arguments = (self._lend(call), call.text(pack_id or ""), call.value(input))
            run = call.result("gt_run_result", lib.gt_runtime_run, *arguments, options)
            output, waiting = to_python(run.output), bool(run.snapshot)
            return Run(output, waiting, text(run.flow_id), text(run.node_id), run.steps)

    def _call(self) -> Call:
        if os.getpid() != self._process:
            raise RuntimeError("a Runtime does not work after a fork; make it in the new process")
        return Call(self._limits, self._services)
