"""Times the defaults on simulated twins of real recordings: smooth, tied and densely related.

usage: recordings.py HEADWATER [twins|growth|large]...

The targets are for a machine where the yardstick takes 31 ms, and are scaled to this one.
"""

from pathlib import Path

from engine import yardstick
from harness import TWO_CORES, command, guessed, report, run_parts


def timed(label: str, path: Path, flags: tuple[object, ...], seconds: float, share: float = 1) -> None:
    """Runs a job, or a share of its targets."""
    target = seconds * yardstick() / 0.031
    run = command("infer", path, *flags, *TWO_CORES)
    whole = run.seconds / share
    figure = f"{label}: {whole:.1f} s, {run.peak_mib:.0f} MiB, {len(run.result['links'])} links"
    report(figure, f"{target:.1f} s, 4096 MiB", whole <= target and run.peak_mib < 4096)
    guessed(run, "infer", path, *flags)


def twins(folder: Path) -> None:
    path = folder / "twin.npy"
    command("simulate", "eeg-like", "-o", path)
    timed("eeg-like, 32 x 7680, gaussian", path, ("--estimator", "gaussian"), 3.2)
    timed("eeg-like, 32 x 7680", path, (), 100)
    command("simulate", "calibration", "-o", path)
    timed("calibration, 5 x 7900", path, (), 5)
    command("simulate", "physiology", "-o", path)
    timed("physiology, 3 x 34000", path, (), 15)
    command("simulate", "bursts", "--samples", 34000, "-o", path)
    timed("bursts, 4 x 34000", path, (), 15)


def growth(folder: Path) -> None:
    path = folder / "long.csv"
    for analysis, system, flag, sizes in (
        ("infer", ("logistic", "--processes", 4), "--samples", (10000, 100000)),
        ("infer", ("physiology",), "--samples", (10000, 100000)),
        ("ensemble", ("ar", "--onset", 0, "--samples", 520), "--trials", (20, 200)),
    ):
        runs = []
        for size in sizes:
            command("simulate", *system, flag, size, "-o", path)
            runs.append(command(analysis, path, *TWO_CORES))
        seconds = [run.seconds for run in runs]
        figure = (
            f"{analysis} on {system[0]}, 10,000 and 100,000 samples: {seconds[0]:.2f} and {seconds[1]:.2f} s"
        )
        figure += f", {seconds[1] / seconds[0]:.1f}x, {runs[1].peak_mib:.0f} MiB"
        report(figure, "15x", seconds[1] <= 15 * seconds[0])
        guessed(runs[1], analysis, path)


def large(folder: Path) -> None:
    path = folder / "large.npy"
    command("simulate", "eeg-like", "--processes", 64, "--samples", 60000, "-o", path)
    targets = ",".join(f"x{i}" for i in range(1, 65, 8))
    timed("eeg-like, 64 x 60000, from 8 targets", path, ("--targets", targets), 1800, share=1 / 8)


if __name__ == "__main__":
    run_parts(twins, growth, large)
