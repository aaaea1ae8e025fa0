"""Runs the shards of an analysis on a Dask cluster."""

import json
import subprocess
import threading
import uuid
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from . import _engine
from ._engine import Listener, Memory

if TYPE_CHECKING:
    import distributed

# In a worker: the commands that run for each call, and the calls that were given up.
_lock = threading.Lock()
_running: dict[subprocess.Popen[bytes], str] = {}
_stopped: set[str] = set()


class _Call:
    """What all shards of one call share. Dask does not look inside it."""

    def __init__(self, arguments: Sequence[str], inputs: Sequence[str | Memory]) -> None:
        self.token = "headwater-" + uuid.uuid4().hex
        self.arguments = list(arguments)
        # A worker has a working folder of its own.
        self.inputs = [
            replace(i, parts=[b"".join(i.parts)]) if isinstance(i, Memory) else _engine.absolute(i)
            for i in inputs
        ]


def run(
    client: "distributed.Client",
    shards: int | None,
    arguments: Sequence[str],
    inputs: Sequence[str | Memory],
    progress: Callable[[float, float | None], None],
) -> bytes:
    """Returns the merged result. Whatever interrupts it also ends the workers' commands."""
    from distributed import as_completed

    if shards is not None and shards < 1:
        raise ValueError(f"shards must be at least 1, not {shards}")
    call = _Call(arguments, inputs)
    said: set[str] = set()

    def warn_once(text: str) -> None:
        if text not in said:
            said.add(text)
            _engine.warn(text)

    def outcome(future: "distributed.Future") -> bytes:
        output: bytes
        output, warned = future.result()
        for text in warned:
            warn_once(text)
        return output

    with warnings.catch_warnings():
        # Data in the graph outlives any worker, as scattered data would not.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(_hold, call, key=call.token)
    futures = [shared]

    def submit(name: str, *flags: str) -> "distributed.Future":
        # A worker that is shut down may outlive its command, and so report a failure.
        futures.append(client.submit(_work, shared, flags, key=f"{call.token}-{name}", retries=2))
        return futures[-1]

    try:
        units = json.loads(outcome(submit("plan", "--dry-run")))["units"]
        # Many shards for each thread even out their costs, and leave room for workers yet to come.
        count = max(1, min(units, shards or max(32, 4 * sum(client.nthreads().values()))))
        parts: list[Memory] = []
        for future in as_completed([submit(str(i), f"--shard={i}/{count}") for i in range(1, count + 1)]):
            parts.append(Memory(f"{len(parts)}.json", [outcome(future)]))
            progress(len(parts) / count, None)
    except BaseException:
        with suppress(Exception):  # the cluster itself may be what failed
            client.cancel(futures)
            client.run(_stop, call.token, on_error="ignore")
        raise
    return _engine.run(["merge", "--json"], parts, Listener(warning=warn_once))


def _hold(call: _Call) -> _Call:
    return call


def _work(call: _Call, flags: Sequence[str]) -> tuple[bytes, list[str]]:
    from distributed import get_worker

    warned: list[str] = []
    mine: list[subprocess.Popen[bytes]] = []

    def started(process: subprocess.Popen[bytes]) -> None:
        mine.append(process)
        with _lock:
            _running[process] = call.token
            if call.token in _stopped:
                process.terminate()

    # Each task has one of the worker's threads, unless the call's own flag follows.
    arguments = [call.arguments[0], "--threads=1", *call.arguments[1:], *flags]
    try:
        listener = Listener(warning=warned.append, started=started)
        return _engine.run(arguments, call.inputs, listener, get_worker().local_directory), warned
    finally:
        with _lock:
            for process in mine:
                del _running[process]


def _stop(token: str) -> None:
    """Dask cannot interrupt a task that has begun, so its command is ended under it."""
    with _lock:
        _stopped.add(token)
        for process, owner in _running.items():
            if owner == token:
                process.terminate()
