"""Runs the command for a benchmark, and prints figures beside their targets."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    peak_mib: float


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
    return Run(json.loads(text or "{}"), time.perf_counter() - start, usage.ru_maxrss / unit)


def fastest(repeats: int, *args: object) -> Run:
    return min((command(*args) for _ in range(repeats)), key=lambda run: run.seconds)


def best_seconds(repeats: int, job: Callable[[], object]) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def report(figure: str, target: str, met: bool) -> None:
    print(f"{figure} (target: {target}){'' if met else '  MISSED'}", flush=True)
