"""How much time the checks of links add to an analysis: checks.py HEADWATER"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import command, in_turns, report

OFF = ["--off", "link_doubts,link_effects,same_time"]
GAUSSIAN = "infer --estimator gaussian"
CASES = [
    ("mixed-with-link", "infer", 5),
    ("mixed-with-link", GAUSSIAN, 9),
    ("var --processes 10", "infer", 3),
    ("var --processes 10", GAUSSIAN, 9),
    ("eeg-like", GAUSSIAN, 3),
    ("var --processes 100 --samples 10000", GAUSSIAN, 2),
    (
        "ar --samples 600 --onset 0",
        "ensemble --estimator gaussian --windows 100:600 --width 100 --delays 1:20",
        3,
    ),
]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "data.csv"
        for system, analysis, rounds in CASES:
            subprocess.run(
                [sys.argv[1], "simulate", *system.split(), "-o", data], check=True, capture_output=True
            )
            run = partial(command, *analysis.split(), data)
            checked, bare = in_turns(rounds, run, partial(run, *OFF))
            added = checked / bare - 1
            figure = f"{system}, {analysis}: the checks add {added:.0%} to {bare:.2f} s"
            report(figure, "at most 33%", added <= 1 / 3)


if __name__ == "__main__":
    main()
