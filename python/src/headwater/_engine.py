"""Runs the bundled command."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).parent

VERSUS = "vs"
"""The word between the inputs of two conditions."""


class HeadwaterWarning(UserWarning):
    """A doubt about the data or the run, which may change what the result means."""


class EngineError(RuntimeError):
    """A failure that is no fault of the data or the settings."""


@dataclass(frozen=True)
class Memory:
    """An input that is in memory, with its name in messages."""

    name: str
    parts: Sequence[bytes | memoryview]
    in_table: bool = False
    """It is named by a table among the inputs, and not on the command line."""


def program() -> str:
    """The path of the command. HEADWATER_BINARY names another than the bundled one."""
    bundled = _PACKAGE / "bin" / ("headwater.exe" if os.name == "nt" else "headwater")
    return os.path.abspath(os.environ.get("HEADWATER_BINARY") or bundled)


def absolute(path: str) -> str:
    return path if path == VERSUS else os.path.abspath(path)


def warn(text: str) -> None:
    """Warns in the name of the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == _PACKAGE:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, HeadwaterWarning, stacklevel=level)


@dataclass
class Listener:
    """What to do with all that a run says before its end."""

    warning: Callable[[str], None] = warn
    progress: Callable[[float, float | None], None] = lambda _share, _seconds_left: None
    started: Callable[[subprocess.Popen[bytes]], None] = lambda _: None


def run(
    arguments: Sequence[str], inputs: Sequence[str | Memory], listener: Listener, scratch: str | None = None
) -> bytes:
    """Returns what the command prints. Paths among the arguments must be absolute.

    Whatever interrupts it also ends the command. Inputs in memory pass through
    files under scratch.
    """
    with tempfile.TemporaryDirectory(prefix="headwater-", dir=scratch) as folder:
        in_memory = [i for i in inputs if isinstance(i, Memory)]
        for memory in in_memory:
            with open(Path(folder, memory.name), "wb") as file:
                file.writelines(memory.parts)
        named = [i for i in inputs if not (isinstance(i, Memory) and i.in_table)]
        names = [i.name if isinstance(i, Memory) else absolute(i) if in_memory else i for i in named]
        # Inside the folder, messages say "data" rather than a temporary path.
        with tempfile.TemporaryFile(dir=folder) as output:
            try:
                process = subprocess.Popen(
                    [program(), *arguments, "--", *names],
                    cwd=folder if in_memory else None,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.PIPE,
                )
            except OSError as error:
                raise EngineError(f"cannot start {program()}: {error.strerror}") from error
            _follow(process, listener)
            output.seek(0)
            return output.read()


def _follow(process: subprocess.Popen[bytes], listener: Listener) -> None:
    assert process.stderr
    failure: list[str] = []
    try:
        listener.started(process)
        for raw in process.stderr:
            line = raw.decode(errors="replace").rstrip("\r\n")
            if line.startswith('{"fraction":'):
                report = json.loads(line)
                listener.progress(report["fraction"], report.get("seconds"))
            elif line.startswith("warning: "):
                listener.warning(line.removeprefix("warning: "))
            elif not line.startswith("note: "):  # the result has those
                failure.append(line.removeprefix("headwater: "))
        status = process.wait()
    finally:
        _stop(process)
    # Go's runtime also exits with 2 when it crashes.
    if status == 2 and not any(line.startswith("goroutine ") for line in failure):
        raise ValueError("\n".join(failure))
    if status != 0:
        raise EngineError("\n".join(failure) or f"the engine ended with status {status}")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Ends the command if it still runs, after a moment in which to save its checkpoint."""
    try:
        if process.poll() is None:
            process.terminate()
            process.communicate(timeout=5)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()
        if process.stderr:
            process.stderr.close()
