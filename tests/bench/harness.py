"""Runs the command for a benchmark, and prints figures beside their targets."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
TWO_CORES = ("--threads", 2, "--backend", "cpu")


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    peak_mib: float
    core_seconds: float


def command(*args: object, expected_status: int = 0) -> Run:
    """Times one whole process, start-up and reading included."""
    start = time.perf_counter()
    words = [sys.argv[1], *map(str, args), "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        text = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) != expected_status:
        sys.exit(f"failed: {' '.join(words)}")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    seconds = time.perf_counter() - start
    return Run(json.loads(text or "{}"), seconds, usage.ru_maxrss / unit, usage.ru_utime + usage.ru_stime)


def fastest(repeats: int, *args: object) -> Run:
    return min((command(*args) for _ in range(repeats)), key=lambda run: run.seconds)


def best_seconds(repeats: int, job: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(rounds: int, *jobs: Callable[[], object]) -> list[float]:
    """The best time of each job. They take turns, so that a busy spell of the machine slows all alike."""
    times = [[best_seconds(1, job) for job in jobs] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def report(figure: str, target: str, met: bool) -> None:
    print(f"{figure} (target: {target}){'' if met else '  MISSED'}", flush=True)


def guessed(run: Run, *args: object) -> None:
    """Sets the guess of --dry-run beside the processor time of the run."""
    dry = command(*args, *TWO_CORES, "--dry-run")
    ratio = dry.result["core_seconds"] / run.core_seconds
    figure = f"  the guess is {ratio:.2f} of the processor time, and took {dry.seconds:.1f} s"
    report(figure, "within a factor of 3, in 2 s", 1 / 3 <= ratio <= 3 and dry.seconds < 2)


def agree(ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance:
        sys.exit(f"the command gave {ours} and its peer {theirs}, so they did not do the same work")


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Runs the parts that the command line names, or all, in a scratch folder."""
    names = [part.__name__ for part in parts]
    if unknown := set(sys.argv[2:]) - set(names):
        sys.exit(f"there is no part {unknown.pop()}; the parts are {', '.join(names)}")
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts:
            if part.__name__ in (sys.argv[2:] or names):
                part(Path(scratch))
