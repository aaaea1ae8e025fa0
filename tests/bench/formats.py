"""Times the reading of a 200 MB CSV file beside pandas, and the refusal of files that claim too much."""

import gzip
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from harness import command, report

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


def pandas(path: Path) -> float:
    """Returns the seconds of read_csv alone, without starting Python."""
    return float(subprocess.check_output([sys.executable, "-c", PANDAS, path]))


def loading(folder: Path) -> None:
    large, small = folder / "large.csv", folder / "small.csv"
    for kind, make in KINDS.items():
        values, few = make(large, 200e6), make(small, 20e6)
        runs = [(command("convert", large), pandas(large), command("convert", small)) for _ in range(5)]
        ours, theirs = min(run[0].seconds for run in runs), min(run[1] for run in runs)
        memory = max(run[0].peak_mib for run in runs) * 2**20 / (8 * values)
        growth = ours / min(run[2].seconds for run in runs) * 10 * few / values
        figure = f"200 MB of {kind}: {ours:.2f} s, pandas {theirs:.2f} s, {theirs / ours:.1f} times as fast"
        report(figure, "at least 1", ours <= theirs)
        report(f"  {memory:.2f} times the memory of its numbers", "at most 2", memory <= 2)
        report(f"  ten times the rows take {growth:.1f} times as long", "about 10", growth < 13)


def refusing(folder: Path) -> None:
    zeros = bytes(2**23)
    header = {"descr": "<f8", "fortran_order": False, "shape": (2**20, 128)}
    with (folder / "lying.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(b"0,0\n" * 2**21) * 1280)
    with (
        zipfile.ZipFile(folder / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x.npy", "w") as member,
    ):
        member.write((folder / "lying.npy").read_bytes())
        for _ in range(128):
            member.write(zeros)
    for name in ("lying.npy", "bomb.csv.gz", "bomb.npz"):
        run = command("convert", folder / name, expected_status=2)
        megabytes = run.peak_mib * 2**20 / 1e6
        figure = f"{name} is refused in {run.seconds:.2f} s and {megabytes:.0f} MB"
        report(figure, "1 s and 200 MB", run.seconds < 1 and megabytes < 200)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        refusing(Path(temporary))
        loading(Path(temporary))
