"""Times `headwater direction` on 10,000 samples and 100 surrogates, beside NumPy."""

from pathlib import Path
from typing import Any

import numpy as np
from harness import Array, agree, best_seconds, command, fastest, report, run_parts
from numpy.typing import NDArray
from scipy.signal import hilbert
from scipy.special import xlogy

SURROGATES = 100


def with_numpy(path: Path, settings: dict[str, Any]) -> float:
    """The same cmi estimates, each a bincount, with everything else shared."""
    q, step, longest = settings["bins"], settings["tau_step"], settings["max_tau"]
    x = np.loadtxt(path, delimiter=",", skiprows=1).T
    phases = np.unwrap(np.angle(hilbert(x - x.mean(axis=1, keepdims=True))))[:, 24:-24]
    n, rng = phases.shape[1] - longest, np.random.default_rng(1)

    def bins(values: Array) -> NDArray[np.intp]:
        return np.asarray(values.argsort().argsort() * q // n)

    def n_log_n(cells: NDArray[np.intp]) -> float:
        counts = np.bincount(cells)
        return float(xlogy(counts, counts).sum())

    values = []
    for driver, driven in (phases, phases[::-1]):
        own, z = bins(driver[:n] % (2 * np.pi)), bins(driven[:n] % (2 * np.pi))
        taus = range(step, longest + 1, step)
        yz = [(bins(driven[tau : tau + n] - driven[:n]) * q + z) * q for tau in taus]
        base = np.mean([n_log_n(cells) for cells in yz]) - n_log_n(z)
        for surrogate in range(SURROGATES + 1):
            moved = np.roll(own, rng.integers(n) if surrogate else 0)
            joint = np.mean([n_log_n(cells + moved) for cells in yz])
            values.append((joint - n_log_n(z * q + moved) - base) / n)
    return float(values[0])


def direction(folder: Path) -> None:
    path = folder / "rossler.csv"
    command("simulate", "rossler", "-o", path)
    line = ("direction", path, "--surrogates", SURROGATES, "--threads")
    run, alone = fastest(5, *line, 2), fastest(5, *line, 1).seconds
    settings = run.result["settings"]
    agree(run.result["pairs"][0]["forward"]["value"], with_numpy(path, settings), 0.002)
    report(f"cmi, two cores: {run.seconds:.3f} s", "2 s", run.seconds < 2)
    peer = best_seconds(3, lambda: with_numpy(path, settings))
    print(f"cmi, one core: {alone:.3f} s, NumPy {peer:.3f} s, {peer / alone:.1f}x")
    for flags in ("--null iaaft", "--method ema", "--method knn"):
        print(f"{flags}, two cores: {command(*line, 2, *flags.split()).seconds:.2f} s")


if __name__ == "__main__":
    run_parts(direction)
