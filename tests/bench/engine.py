"""Times infer, estimate and ensemble beside a SciPy k-d tree, and measures their memory.

usage: engine.py HEADWATER [cells|idtxl|ensemble|memory]...
"""

from functools import partial
from pathlib import Path

import numpy as np
from harness import (
    TWO_CORES,
    Array,
    agree,
    best_seconds,
    command,
    fastest,
    guessed,
    in_turns,
    report,
    run_parts,
)
from scipy.spatial import cKDTree
from scipy.special import digamma

ONE_CORE = ("--threads", 1, "--backend", "cpu")


def with_scipy(x: Array, y: Array, z: Array, k: int = 4) -> float:
    """One KSG estimate as the usual tools make it: a new tree for each space."""
    joint = np.hstack([x, y, z])
    radii = np.nextafter(cKDTree(joint).query(joint, k + 1, p=np.inf)[0][:, -1], 0)

    def term(*parts: Array) -> float:
        points = np.hstack(parts)
        return float(
            digamma(cKDTree(points).query_ball_point(points, radii, p=np.inf, return_length=True)).mean()
        )

    return float(digamma(k)) + term(z) - term(x, z) - term(y, z)


def white(samples: int, conditions: int) -> Array:
    values = np.random.default_rng(1).standard_normal((samples, 2 + conditions))
    return np.asarray(values / values.std(axis=0))


def cells(folder: Path) -> None:
    ratios = []
    for samples in (1000, 10000):
        for conditions in (1, 3, 5):
            values = white(samples, conditions)
            np.save(folder / "cell.npy", values)
            given = ",".join(f"x{3 + i}" for i in range(conditions))
            test = f"--source x1 --target x2 --given {given} --null shuffle --surrogates 1000".split()
            job = partial(command, "estimate", folder / "cell.npy", *test, *ONE_CORE)
            run = job()
            peer = partial(with_scipy, values[:, :1], values[:, 1:2], values[:, 2:])
            agree(run.result["value"], peer(), 2e-4)
            whole, theirs = in_turns(9, job, peer)
            ours = whole / 1001
            ratios.append(theirs / ours)
            figure = f"{samples} samples, {conditions} in Z: {ours * 1e3:.3f} ms, SciPy {theirs * 1e3:.1f} ms"
            report(f"{figure}, {ratios[-1]:.0f}x, {run.peak_mib:.0f} MiB", "100x", ratios[-1] >= 100)
    mean = float(np.exp(np.mean(np.log(ratios))))
    report(f"geometric mean with the {run.result['run']['kernel']} kernel: {mean:.0f}x", "500x", mean >= 500)


def yardstick() -> float:
    """The seconds of one SciPy estimate, by which times from other machines are scaled."""
    values = white(1000, 3)
    return best_seconds(20, partial(with_scipy, values[:, :1], values[:, 1:2], values[:, 2:]))


def idtxl(_: Path) -> None:
    """IDTxl 1.6 was timed on two cores of a machine where the yardstick took 21.9 ms."""
    scale = yardstick() / 0.0219
    for name, flags, seconds, links, target in (
        ("idtxl-clm-5x1000.npy", "--estimator ksg", 792, 8, 1000),
        ("idtxl-clm-5x1000.npy", "--estimator ksg --no-shortcuts", 792, 8, 300),
        ("idtxl-clm-5x1000.npy", "--estimator auto", 792, 8, 1000),
        ("idtxl-var-10x10000.npy", "--estimator gaussian", 129, 35, 500),
    ):
        job = ("infer", Path(__file__).parent / "data" / name, *f"{flags} --surrogates 200 --no-fdr".split())
        run = fastest(3, *job, *TWO_CORES)
        ratio, found = seconds * scale / run.seconds, len(run.result["links"])
        figure = f"{name} {flags}: {run.seconds:.3f} s, IDTxl {seconds * scale:.0f} s (scaled by {scale:.2f})"
        met = ratio >= target and found == links
        report(
            f"{figure}, {ratio:.0f}x, {found} links, {run.peak_mib:.0f} MiB", f"{target}x, {links} links", met
        )
        guessed(run, *job)


def ensemble(folder: Path) -> None:
    for trials, width, dimension, repeats in ((50, 300, 1, 3), (82, 367, 8, 1)):
        path, start, delay = folder / "trials.csv", 30, 10
        command("simulate", "ar", "--trials", trials, "--samples", start + width, "--onset", 0, "-o", path)
        unit = (
            f"--sources x1 --windows {start}:{start + width} --delays {delay} --embedding {dimension}".split()
        )
        run = fastest(repeats, "ensemble", path, *unit, "--estimator", "ksg", "--surrogates", 500, *ONE_CORE)

        table = np.loadtxt(path, delimiter=",", skiprows=1)[:, -2:]
        values = (table / table.std(axis=0)).reshape(trials, start + width, 2)
        x, y, z = (
            np.stack(
                [values[:, start - lag : start + width - lag, p].ravel() for lag in range(first, first + n)],
                1,
            )
            for p, first, n in ((0, delay, dimension), (1, 0, 1), (1, 1, dimension))
        )
        agree(run.result["windows"][0]["scans"][0]["value"], with_scipy(x, y, z), 2e-4)
        ours, theirs = run.seconds / 501, best_seconds(repeats, partial(with_scipy, x, y, z))
        figure = (
            f"{trials * width} points, {2 * dimension + 1} dimensions: {ours * 1e3:.2f} ms, "
            f"SciPy {theirs * 1e3:.0f} ms (best of {repeats}), "
            f"{theirs / ours:.0f}x, {run.peak_mib:.0f} MiB"
        )
        report(figure, "50x, 2048 MiB", theirs / ours >= 50 and run.peak_mib < 2048)


def memory(folder: Path) -> None:
    """KSG gets fewer targets, lags and surrogates than the default, but enough to fill its batches."""
    for processes, samples, settings in (
        (300, 10000, ("--estimator", "gaussian")),
        (
            5,
            100000,
            (
                "--estimator",
                "ksg",
                "--targets",
                "x1,x2",
                "--max-lag",
                2,
                "--surrogates",
                24,
                "--backend",
                "cpu",
            ),
        ),
    ):
        path = folder / "large.npy"
        command("simulate", "var", "--processes", processes, "--samples", samples, "-o", path)
        run = command("infer", path, *settings)
        figure = f"{settings[1]} on {processes} x {samples}: {run.peak_mib:.0f} MiB, {run.seconds:.1f} s"
        report(figure, "1024 MiB", run.peak_mib < 1024)


if __name__ == "__main__":
    run_parts(cells, idtxl, ensemble, memory)
