"""Shows how the time and memory of infer grow with cores, samples and processes.

usage: scaling.py HEADWATER [cores|samples|processes|largest]...
"""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from harness import TWO_CORES, Run, command, guessed, in_turns, report, run_parts

# One target with two sources, so that only the size differs.
LINKS = ("--links", "x2-x1:2,x3-x1:4")


def one_target(folder: Path, processes: int, samples: int, estimator: str) -> Run:
    path = folder / "network.npy"
    command("simulate", "var", "--processes", processes, "--samples", samples, *LINKS, "-o", path)
    run = command("infer", path, "--targets", "x1", "--estimator", estimator, "--backend", "cpu")
    print(
        f"{estimator}, one target of {processes} x {samples}: {run.seconds:.2f} s, {run.peak_mib:.0f} MiB",
        flush=True,
    )
    return run


def cores(folder: Path) -> None:
    path = folder / "network.npy"
    command("simulate", "logistic", "--processes", 6, "--samples", 1000, "-o", path)
    on = partial(command, "infer", path, "--backend", "cpu", "--threads")
    # Two separate runs share nothing, so they show what the machine's second core is worth.
    with ThreadPoolExecutor(2) as pool:
        one, two, both = in_turns(9, partial(on, 1), partial(on, 2), lambda: list(pool.map(on, (1, 1))))
    figure = f"6 x 1000: one core {one:.2f} s, two {two:.2f} s, {one / two:.2f}x"
    report(f"{figure}; two separate runs gain {2 * one / both:.2f}x", "1.8x", one / two >= 1.8)


def samples(folder: Path) -> None:
    for estimator in ("gaussian", "auto"):
        for length in (1000, 10000, 100000):
            one_target(folder, 3, length, estimator)


def processes(folder: Path) -> None:
    for estimator in ("gaussian", "auto"):
        for count in (10, 30, 100):
            one_target(folder, count, 1000, estimator)


def largest(folder: Path) -> None:
    """The largest case of Novelli et al. (2019), with every setting at its default."""
    path = folder / "network.npy"
    command("simulate", "logistic", "--processes", 100, "--samples", 10000, "-o", path)
    truth = json.loads(path.with_suffix(".truth.json").read_text())
    run = command("infer", path, *TWO_CORES)
    true, found = ({(k["source"], k["target"]): k["lag"] for k in r["links"]} for r in (truth, run.result))
    right = true.keys() & found.keys()
    figure = (
        f"100 x 10000: {run.seconds / 60:.1f} min, {run.peak_mib:.0f} MiB, {len(true)} true links, "
        f"precision {len(right) / len(found):.3f}, recall {len(right) / len(true):.3f}, "
        f"{sum(true[pair] == found[pair] for pair in right)} of {len(right)} lags right"
    )
    met = run.seconds <= 1500 and len(right) >= 0.98 * max(len(found), len(true))
    report(figure, "25 min, precision and recall 0.98", met)
    guessed(run, "infer", path)


if __name__ == "__main__":
    run_parts(cores, samples, processes, largest)
