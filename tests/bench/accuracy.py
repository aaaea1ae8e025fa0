"""Precision and recall beside tigramite and conditional Granger causality, on systems that tell them apart.

usage: accuracy.py HEADWATER [cmiknn]

Every tool controls the false discovery rate at 0.05. Headwater gets no flags. The peers are told
the longest true lag, or 5 if that is more. cmiknn adds tigramite's CMIknn, which takes hours.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from harness import Array, command
from peers import Links, pcmci
from scipy import stats
from tigramite.independence_tests.cmiknn import CMIknn
from tigramite.independence_tests.parcorr import ParCorr

SYSTEMS = (
    "var --processes 10 --samples 300",
    "var --processes 10",
    "logistic --processes 10",
    "weak-bends",
    "volatility",
    "far",
    "chain",
    "squared-driver",
    "henon",
    "shared-variance",
)
RUNS = 10


def granger(values: Array, max_lag: int) -> Array:
    """The F test of each source's lags in a full vector autoregression."""
    samples, count = values.shape
    past = np.stack([values[max_lag - lag : samples - lag] for lag in range(1, max_lag + 1)], axis=2)

    def squares(sources: Array) -> Array:
        design = np.column_stack([np.ones(len(sources)), sources.reshape(len(sources), -1)])
        rest = values[max_lag:] - design @ np.linalg.lstsq(design, values[max_lag:])[0]
        return np.asarray((rest**2).sum(axis=0))

    full, freedom = squares(past), len(past) - count * max_lag - 1
    ratios = np.array([squares(np.delete(past, source, axis=1)) / full - 1 for source in range(count)])
    return np.asarray(stats.f.sf(ratios * freedom / max_lag, max_lag, freedom))[:, :, None]


def discoveries(p: Array) -> Links:
    between = ~np.eye(len(p), dtype=bool)
    q = np.ones_like(p)
    q[between] = stats.false_discovery_control(p[between], axis=None).reshape(-1, p.shape[2])
    return {(f"x{a + 1}", f"x{b + 1}") for a, b, _ in np.argwhere(q <= 0.05)}


def cell(count: Counter[str]) -> str:
    right, found, true = count["right"], count["found"], count["true"]
    return f"{right / max(found, 1):.2f} / {right / true:.2f} / {2 * right / (found + true):.2f}"


def row(path: Path, system: str, peers: dict[str, Callable[[Array, int], Array]]) -> str:
    counts: dict[str, Counter[str]] = {name: Counter() for name in ("Headwater", *peers)}
    for seed in range(101, 101 + RUNS):
        command("simulate", *system.split(), "--seed", seed, "-o", path)
        links = json.loads(path.with_suffix(".truth.json").read_text())["links"]
        truth, longest = {(k["source"], k["target"]) for k in links}, max(5, *(k["lag"] for k in links))
        values = np.loadtxt(path, delimiter=",", skiprows=1)
        found = {name: discoveries(peer(stats.zscore(values), longest)) for name, peer in peers.items()}
        found["Headwater"] = {(k["source"], k["target"]) for k in command("infer", path).result["links"]}
        for name, pairs in found.items():
            counts[name].update(right=len(pairs & truth), found=len(pairs), true=len(truth))
    return f"| `{system}` | {' | '.join(map(cell, counts.values()))} |"


def main() -> None:
    peers: dict[str, Callable[[Array, int], Array]] = {
        "PCMCI, ParCorr": partial(pcmci, ParCorr),
        "Conditional Granger": granger,
    }
    if "cmiknn" in sys.argv[2:]:
        peers["PCMCI, CMIknn"] = partial(pcmci, partial(CMIknn, knn=10))
    print(f"Precision / recall / F1 over {RUNS} runs\n| System | Headwater | {' | '.join(peers)} |")
    with tempfile.TemporaryDirectory() as scratch:
        for system in SYSTEMS:
            print(row(Path(scratch) / "data.csv", system, peers), flush=True)


if __name__ == "__main__":
    main()
