"""Times a 100-surrogate test on 10,000 spikes, beside SciPy's k-d tree, each on one core.

The peer is the paper's algorithm, vectorised, on the same scale and with the same ratios. It
finds the neighbours in C once for all surrogates, and does not slide its donors.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import digamma

SPIKES, SURROGATES, K, K_PERM = 10_000, 100, 4, 10
TARGET_RATIO, TARGET_MIB = 20, 1024


def tree(points):
    return cKDTree(points, balanced_tree=False, compact_nodes=False)


def overlap(mine, theirs):
    """Whether any of a point's windows meets any of a neighbour's. Each is (starts, ends)."""
    met = False
    for start, end in mine:
        for other_start, other_end in theirs:
            met = met | (start[:, None] <= other_end) & (other_start <= end[:, None])
    return met


class Neighbours:
    """The nearest points of one set to each query, fetched again where they run out."""

    def __init__(self, queries, points_tree, first):
        self.queries, self.tree = queries, points_tree
        self.first = self.tree.query(queries, first, p=1)

    def distances(self, rows, depth, mine, theirs):
        """Returns the distances, infinite where excluded, and how far they are complete."""
        count = min(self.first[0].shape[1] << depth, self.tree.n)
        dist, index = self.tree.query(self.queries[rows], count, p=1) if depth else self.first
        met = overlap([(a[rows], b[rows]) for a, b in mine], [(a[index], b[index]) for a, b in theirs])
        return np.where(met, np.inf, dist), dist[:, -1] if count < self.tree.n else np.inf


def mean_term(in_x, in_u, x_windows, u_windows):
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


def with_scipy(source, target, ratio, linear):
    rng = np.random.default_rng(1)
    start, end = max(target[1], source[0]), target[-1]

    def histories(times):
        """The points in J, whose first two columns are C, and the starts of their windows."""
        t, s = np.searchsorted(target, times) - 1, np.searchsorted(source, times) - 1
        points = np.column_stack([times - target[t], target[t] - target[t - 1], times - source[s]])
        if not linear:
            points /= points + 0.25 * end / np.array([len(target), len(target), len(source)])
        return points, np.minimum(target[t - 1], source[s])

    def scatter(n):
        return start + (np.arange(n) + rng.random(n)) * (end - start) / n

    events = target[target > start]
    n = len(events)
    samples = scatter(n)
    (x, x_since), (u, u_since) = histories(events), histories(samples)
    own, u_windows, u_tree = (x_since, events), [(u_since, samples)], tree(u)
    in_c = [Neighbours(x[:, :2], tree(points[:, :2]), 16) for points in (x, u)]

    def rate(points, windows):
        in_j = Neighbours(points, tree(points), 12), Neighbours(points, u_tree, 12)
        return (
            (mean_term(*in_j, windows, u_windows) - mean_term(*in_c, windows, u_windows)) * n / (end - start)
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
    return value, value - np.mean(null)


def with_headwater(line):
    """Returns the best of three times, the peak memory in MiB and the result."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
            result = json.load(process.stdout)
            usage = os.wait4(process.pid, 0)[2]
        times.append(time.perf_counter() - start)
    return min(times), usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10), result


def main(command):
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "spikes.csv"
        simulate = [command, "simulate", "coupled-spikes", f"--spikes={SPIKES}", "-o", path]
        subprocess.run(simulate, check=True, stdout=subprocess.DEVNULL)
        units, times = np.loadtxt(path, dtype=str, delimiter=",", skiprows=1).T
        source, target = (times[units == name].astype(float) for name in ("source", "target"))
        for title, ratio, scale in (("defaults", 10, "recent"), ("the paper's settings", 1, "linear")):
            flags = f"--surrogates={SURROGATES} --surrogate-ratio={ratio} --scale={scale} --threads=1 --json"
            line = [command, "spikes", path, "--source=source", "--target=target", *flags.split()]
            seconds, mib, result = with_headwater(line)
            start = time.perf_counter()
            value, corrected = with_scipy(source, target, ratio, scale == "linear")
            peer = time.perf_counter() - start
            print(f"{title}: {seconds:.2f} s, SciPy {peer:.1f} s")
            print(f"  {peer / seconds:.1f} times as fast (target: at least {TARGET_RATIO})")
            print(f"  {mib:.0f} MiB (target: under {TARGET_MIB})")
            print(f"  value {result['value']:.3f} and {value:.3f}")
            print(f"  corrected {result['corrected']:.3f} and {corrected:.3f}")
            # The two draw different sample times, which moves an estimate by about 0.02.
            missed |= (
                peer / seconds < TARGET_RATIO or mib >= TARGET_MIB or abs(value - result["value"]) > 0.08
            )
    if missed:
        sys.exit("a target was missed, or the two values disagree")


if __name__ == "__main__":
    main(sys.argv[1])
