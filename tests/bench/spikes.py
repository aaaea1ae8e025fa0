"""Times a 100-surrogate test on 10,000 spikes, beside SciPy's k-d tree, each on one core.

The peer is the paper's algorithm, vectorised, on the same scale and with the same ratios. It
finds the neighbours in C once for all surrogates, and does not slide its donors.

The part `network` times whole networks with the defaults, on two cores.
"""

import time
from pathlib import Path

import numpy as np
from harness import Array, agree, command, fastest, report, run_parts
from numpy.typing import NDArray
from scipy.spatial import cKDTree
from scipy.special import digamma

SPIKES, SURROGATES, K, K_PERM = 10_000, 100, 4, 10
# The stretches of time that points cover, each as starts and ends.
Windows = list[tuple[Array, Array]]


def tree(points: Array) -> cKDTree:
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def overlap(mine: Windows, theirs: Windows) -> NDArray[np.bool_]:
    """Whether any of a point's windows meets any of a neighbour's."""
    met = np.asarray(False)
    for start, end in mine:
        for other_start, other_end in theirs:
            met = met | (start[:, None] <= other_end) & (other_start <= end[:, None])
    return met


class Neighbours:
    """The nearest points of one set to each query, fetched again where they run out."""

    def __init__(self, queries: Array, points_tree: cKDTree, first: int) -> None:
        self.queries, self.tree = queries, points_tree
        self.first = self.tree.query(queries, first, p=1)

    def distances(
        self, rows: NDArray[np.intp], depth: int, mine: Windows, theirs: Windows
    ) -> tuple[Array, Array | float]:
        """Returns the distances, infinite where excluded, and how far they are complete."""
        count = min(self.first[0].shape[1] << depth, self.tree.n)
        dist, index = self.tree.query(self.queries[rows], count, p=1) if depth else self.first
        met = overlap([(a[rows], b[rows]) for a, b in mine], [(a[index], b[index]) for a, b in theirs])
        return np.where(met, np.inf, dist), dist[:, -1] if count < self.tree.n else np.inf


def mean_term(in_x: Neighbours, in_u: Neighbours, x_windows: Windows, u_windows: Windows) -> float:
    rows, dims, total = np.arange(len(in_x.queries)), in_x.queries.shape[1], 0.0
    for depth in range(32):
        x, x_reach = in_x.distances(rows, depth, x_windows, x_windows)
        u, u_reach = in_u.distances(rows, depth, x_windows, u_windows)
        radius = np.maximum(np.partition(x, K - 1)[:, K - 1], np.partition(u, K - 1)[:, K - 1])
        done = radius < np.minimum(x_reach, u_reach)
        for sign, dist in ((1, x[done]), (-1, u[done])):
            inside = dist <= radius[done, None]
            total += sign * np.sum(digamma(inside.sum(1)) - dims * np.log(np.where(inside, dist, 0).max(1)))
        rows = rows[~done]
        if not len(rows):
            break
    return total / len(in_x.queries)


def with_scipy(source: Array, target: Array, ratio: int, linear: bool) -> tuple[float, float]:
    rng = np.random.default_rng(1)
    start, end = max(target[1], source[0]), target[-1]

    def histories(times: Array) -> tuple[Array, Array]:
        """The points in J, whose first two columns are C, and the starts of their windows."""
        t, s = np.searchsorted(target, times) - 1, np.searchsorted(source, times) - 1
        points = np.column_stack([times - target[t], target[t] - target[t - 1], times - source[s]])
        if not linear:
            points /= points + 0.25 * end / np.array([len(target), len(target), len(source)])
        return points, np.minimum(target[t - 1], source[s])

    def scatter(n: int) -> Array:
        return np.asarray(start + (np.arange(n) + rng.random(n)) * (end - start) / n)

    events = target[target > start]
    n = len(events)
    samples = scatter(n)
    (x, x_since), (u, u_since) = histories(events), histories(samples)
    own, u_windows, u_tree = (x_since, events), [(u_since, samples)], tree(u)
    c_x, c_u = (Neighbours(x[:, :2], tree(points[:, :2]), 16) for points in (x, u))

    def rate(points: Array, windows: Windows) -> float:
        in_j = Neighbours(points, tree(points), 12), Neighbours(points, u_tree, 12)
        return float(
            (mean_term(*in_j, windows, u_windows) - mean_term(c_x, c_u, windows, u_windows))
            * n
            / (end - start)
        )

    null = []
    for _ in range(SURROGATES):
        times = scatter(ratio * n)
        pool, since = histories(times)
        near = tree(pool[:, :2]).query(x[:, :2], K_PERM, p=1)[1]
        near[overlap([own], [(since[near], times[near])])] = -1
        choices, used, donors = rng.permuted(near, axis=1).tolist(), {-1}, [0] * n
        for i in rng.permutation(n).tolist():
            for donor in choices[i]:
                if donor not in used:
                    break
            else:
                donor = max(choices[i])
            used.add(donor)
            donors[i] = donor
        null.append(rate(np.column_stack([x[:, :2], pool[donors, 2]]), [own, (since[donors], times[donors])]))
    value = rate(x, [own])
    return value, value - float(np.mean(null))


def spikes(folder: Path) -> None:
    path = folder / "spikes.csv"
    command("simulate", "coupled-spikes", "--spikes", SPIKES, "-o", path)
    units, times = np.loadtxt(path, dtype=str, delimiter=",", skiprows=1).T
    source, target = (times[units == name].astype(float) for name in ("source", "target"))
    for title, ratio, scale in (("defaults", 10, "recent"), ("the paper's settings", 1, "linear")):
        flags = (
            f"--method paper --surrogates {SURROGATES} --surrogate-ratio {ratio} --scale {scale} --threads 1"
        )
        run = fastest(3, "spikes", path, "--source", "source", "--target", "target", *flags.split())
        start = time.perf_counter()
        value, corrected = with_scipy(source, target, ratio, scale == "linear")
        peer = time.perf_counter() - start
        # The two draw different sample times, which moves an estimate by about 0.02.
        agree(run.result["value"], value, 0.08)
        agree(run.result["corrected"], corrected, 0.08)
        speed = peer / run.seconds
        figure = f"{title}: {run.seconds:.2f} s, SciPy {peer:.1f} s, {speed:.1f}x, {run.peak_mib:.0f} MiB"
        report(figure, "20x, 1024 MiB", speed >= 20 and run.peak_mib < 1024)


def network(folder: Path) -> None:
    path = folder / "circuit.csv"
    for units, count in ((25, 2_500), (25, 10_000), (25, 40_000), (50, 10_000), (100, 10_000)):
        command("simulate", "circuit", "--processes", units, "--spikes", count, "-o", path)
        run = command("spikes", path, "--threads", 2)
        figure = f"{units} units x {count:,} spikes: {run.seconds:.0f} s, {run.peak_mib:.0f} MiB"
        if units == 100:
            report(figure, "600 s, 2048 MiB", run.seconds < 600 and run.peak_mib < 2048)
        else:
            print(figure, flush=True)


if __name__ == "__main__":
    run_parts(spikes, network)
