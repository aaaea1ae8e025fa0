"""Times whole networks beside tigramite and infomeasure on the same data, with each one's accuracy.

usage: peers.py HEADWATER

Every tool gets all cores. A peer's time leaves out its imports, its compilation and reading the
data, and its links are taken at whichever of four thresholds suits the known truth best.
"""

import json
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import permutations
from pathlib import Path

import infomeasure
import numpy as np
from harness import Array, best_seconds, command, fastest
from scipy.stats import false_discovery_control
from statsmodels.tsa.api import VAR
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.cmiknn import CMIknn
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

Links = set[tuple[str, str]]
# A peer gives a p-value for each source, target and lag from 1.
Peer = Callable[[Array, int], Array]
SURROGATES = 100


def pcmci(test: Callable[[], object], values: Array, max_lag: int) -> Array:
    search = PCMCI(DataFrame(values), test())
    return np.asarray(search.run_pcmci(tau_min=1, tau_max=max_lag, pc_alpha=0.05)["p_matrix"][:, :, 1:])


def transfer_test(values: Array, source: int, target: int, lag: int) -> float:
    estimator = infomeasure.estimator(
        values[:, source], values[:, target], measure="te", approach="ksg", prop_time=lag - 1
    )
    return float(estimator.statistical_test(n_tests=SURROGATES, method="permutation_test").p_value)


def pairwise(values: Array, max_lag: int) -> Array:
    """infomeasure has no network search, so each pair and lag gets a test of its own."""
    count = values.shape[1]
    tests = [(*pair, lag) for pair in permutations(range(count), 2) for lag in range(1, max_lag + 1)]
    p = np.ones((count, count, max_lag))
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(partial(transfer_test, values), *zip(*tests, strict=True))
        for (source, target, lag), outcome in zip(tests, outcomes, strict=True):
            p[source, target, lag - 1] = outcome
    return p


def best_links(p: Array, truth: Links) -> Links:
    choices = [
        p <= 0.05,
        p <= 0.01,
        p <= 0.001,
        false_discovery_control(p, axis=None).reshape(p.shape) <= 0.05,
    ]
    found = [{(f"x{a + 1}", f"x{b + 1}") for a, b, _ in np.argwhere(c) if a != b} for c in choices]
    return min(found, key=lambda links: len(links ^ truth))


def show(name: str, seconds: float, found: Links, truth: Links, beside: str) -> None:
    accuracy = f"{len(found & truth)} of {len(truth)} links, {len(found - truth)} false"
    print(f"  {name}: {seconds:.3f} s, {accuracy}, {beside}", flush=True)


def contest(path: Path, system: str, max_lag: int, flags: str, peers: dict[str, Peer]) -> None:
    print(f"{system}, lags 1 to {max_lag}")
    command("simulate", *system.split(), "--max-lag", max_lag, "-o", path)
    links = json.loads(path.with_suffix(".truth.json").read_text())["links"]
    truth = {(link["source"], link["target"]) for link in links}
    ours = fastest(3, "infer", path, "--max-lag", max_lag, "--backend", "cpu", *flags.split())
    found = {(link["source"], link["target"]) for link in ours.result["links"]}
    show("headwater", ours.seconds, found, truth, "1x")
    values = np.loadtxt(path, delimiter=",", skiprows=1)
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    for name, peer in peers.items():
        peer(values[:50, :2], 1)
        start = time.perf_counter()
        p = peer(values, max_lag)
        seconds = time.perf_counter() - start
        show(name, seconds, best_links(p, truth), truth, f"{seconds / ours.seconds:.0f}x")


def smooth_recording(path: Path) -> None:
    """One target of the EEG twin, since the peers would take many minutes for all."""
    print("eeg-like, 32 x 7680, lags 1 to 5, for each target")
    command("simulate", "eeg-like", "-o", path)
    values = np.loadtxt(path, delimiter=",", skiprows=1)[:, -32:]
    ours = {name: command("infer", path, "--estimator", name).seconds / 32 for name in ("gaussian", "auto")}

    def granger() -> None:
        fit = VAR(values).fit(5)
        for source in range(1, 32):
            fit.test_causality(0, source)

    def one_target() -> None:
        links = {j: {(i, -lag): "-?>" for i in range(32) for lag in range(1, 6) if j == 0} for j in range(32)}
        PCMCI(DataFrame(values), ParCorr()).run_pcmci(
            link_assumptions=links, tau_min=1, tau_max=5, pc_alpha=0.05
        )

    for name, peer in (("statsmodels, VAR and Granger tests", granger), ("tigramite, ParCorr", one_target)):
        seconds = best_seconds(1, peer)
        ratios = ", ".join(
            f"{seconds / time:.0f}x {ours_name} ({time:.3f} s)" for ours_name, time in ours.items()
        )
        print(f"  {name}: {seconds:.2f} s, {ratios}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch) / "data.csv"
        smooth_recording(data)
        linear: dict[str, Peer] = {"tigramite, ParCorr": partial(pcmci, ParCorr)}
        contest(data, "var --processes 10 --samples 10000", 5, "--estimator gaussian", linear)
        nonlinear: dict[str, Peer] = {
            "tigramite, CMIknn": partial(pcmci, partial(CMIknn, knn=10, sig_samples=SURROGATES)),
            "infomeasure, KSG": pairwise,
        }
        contest(
            data,
            "logistic --processes 4 --samples 500 --degree 2",
            2,
            f"--surrogates {SURROGATES}",
            nonlinear,
        )
