"""Times the reading of a 200 MB CSV file beside pandas, and measures its memory and its growth."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

HEADWATER = Path(__file__).parents[2] / "bin" / "headwater"
COLUMNS = 20
PANDAS = (
    "import sys, time, pandas; t = time.perf_counter(); "
    "pandas.read_csv(sys.argv[1]); print(time.perf_counter() - t)"
)


def write_timed(path: Path, size: float) -> int:
    """Writes a narrow table with a trial and a time column, and returns the number of values."""
    rows = np.random.default_rng(1).normal(size=(5000, 3)).tolist()
    block = "".join(f"@,{i / 500},{a:.6f},{b:.6f},{c:.6f}\n" for i, (a, b, c) in enumerate(rows))
    repeats = round(size / (len(block) + 2 * len(rows)))
    with path.open("w") as file:
        file.write("trial,time,a,b,c\n")
        file.writelines(block.replace("@", f"{trial:03}") for trial in range(repeats))
    return repeats * len(rows) * 5


def write(spell: Callable[[float], str], path: Path, size: float) -> int:
    """Writes a table of about size bytes, and returns the number of values."""
    rows = np.random.default_rng(1).normal(size=(5000, COLUMNS)).tolist()
    block = "".join(",".join(map(spell, row)) + "\n" for row in rows)
    repeats = round(size / len(block))
    with path.open("w") as file:
        file.write(",".join(f"c{i}" for i in range(COLUMNS)) + "\n")
        file.writelines([block] * repeats)
    return repeats * len(rows) * COLUMNS


KINDS: dict[str, Callable[[Path, float], int]] = {
    "17 digits": partial(write, repr),
    "6 decimals": partial(write, lambda v: f"{v:.6f}"),
    "integers": partial(write, lambda v: str(round(1000 * v))),
    "trial, time": write_timed,
}


def headwater(path: Path) -> tuple[float, int]:
    """Returns the seconds and the peak bytes of the whole command."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [HEADWATER, "convert", path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"headwater could not read {path}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def pandas(path: Path) -> float:
    """Returns the seconds of read_csv alone, without starting Python."""
    return float(subprocess.check_output([sys.executable, "-c", PANDAS, path]))


def main() -> None:
    print("200 MB of     headwater  pandas  speed (≥ 1)  memory (≤ 2)  time for 10x rows (≈ 10)")
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        for kind, make in KINDS.items():
            values, few = make(large, 200e6), make(small, 20e6)
            runs = [(*headwater(large), pandas(large), headwater(small)[0]) for _ in range(5)]
            ours, _, theirs, short = (min(column) for column in zip(*runs, strict=True))
            memory = max(run[1] for run in runs) / (8 * values)
            growth = ours / short * 10 * few / values
            speed = theirs / ours
            print(f"{kind:13} {ours:7.2f} s {theirs:5.2f} s {speed:11.2f}x {memory:12.2f}x {growth:24.1f}x")


if __name__ == "__main__":
    main()
