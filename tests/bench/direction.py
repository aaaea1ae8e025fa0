"""Times `headwater direction` on 10,000 samples and 100 surrogates, beside NumPy."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.signal import hilbert
from scipy.special import xlogy

SURROGATES = 100
TARGET_SECONDS = 2


def best_of(repeats, job):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        outcome = job()
        times.append(time.perf_counter() - start)
    return min(times), outcome


def with_numpy(path, settings):
    """The same cmi estimates, each a bincount, with everything else shared."""
    q, step, longest = settings["bins"], settings["tau_step"], settings["max_tau"]
    x = np.loadtxt(path, delimiter=",", skiprows=1).T
    phases = np.unwrap(np.angle(hilbert(x - x.mean(axis=1, keepdims=True))))[:, 24:-24]
    n, rng = phases.shape[1] - longest, np.random.default_rng(1)

    def bins(values):
        return values.argsort().argsort() * q // n

    def n_log_n(cells):
        counts = np.bincount(cells)
        return xlogy(counts, counts).sum()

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
    return values[0]


def main(command):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rossler.csv"
        subprocess.run([command, "simulate", "rossler", "-o", path], check=True, stdout=subprocess.DEVNULL)

        def run(repeats, flags):
            line = [command, "direction", path, "--json", f"--surrogates={SURROGATES}", *flags.split()]
            return best_of(repeats, lambda: json.loads(subprocess.check_output(line)))

        seconds, result = run(5, "--threads 2")
        print(f"cmi, two cores: {seconds:.3f} s (target: under {TARGET_SECONDS} s)")
        alone, _ = run(5, "--threads 1")
        peer, value = best_of(3, lambda: with_numpy(path, result["settings"]))
        ours = result["pairs"][0]["forward"]["value"]
        print(f"cmi, one core: {alone:.3f} s; NumPy {peer:.3f} s, or {peer / alone:.1f} times as long")
        print(f"values: {ours:.4f} and {value:.4f} nats")
        for flags in ("--null iaaft", "--method ema", "--method knn"):
            print(f"{flags}, two cores: {run(2, '--threads 2 ' + flags)[0]:.2f} s")
    if seconds >= TARGET_SECONDS or abs(ours - value) > 0.002:
        sys.exit("the target was missed, or the two values disagree")


if __name__ == "__main__":
    main(sys.argv[1])
