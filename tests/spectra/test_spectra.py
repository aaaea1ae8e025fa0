"""Sets a link's spectrum beside the spectral Granger causality of MNE-Connectivity."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from mne_connectivity import spectral_connectivity_epochs
from scipy import signal

HEADWATER = Path(__file__).parents[2] / "bin" / "headwater"
RATE, TRIALS, SAMPLES = 200, 100, 400


@pytest.mark.filterwarnings("ignore:divide by zero")  # MNE divides by fmin to word a message
@pytest.mark.parametrize("shared_noise", [0, 0.5])
def test_a_pair_agrees_with_mne(tmp_path, shared_noise):
    noise = np.random.default_rng(1).normal(size=(2, TRIALS, SAMPLES + 200))
    x = signal.lfilter([1], [1, -2 * 0.85 * np.cos(2 * np.pi * 22 / RATE), 0.85**2], noise[0])
    y = signal.lfilter([1], [1, -0.5], 0.2 * np.roll(x, 2, axis=1) + noise[1] + shared_noise * noise[0])
    trials = np.stack([x, y], axis=1)[:, :, 200:]
    np.save(tmp_path / "pair.npy", trials)

    flags = f"--axes rps --rate {RATE} --estimator gaussian --max-lag 15 --targets x2 --spectrum --json"
    done = subprocess.run(
        [HEADWATER, "infer", tmp_path / "pair.npy", *flags.split()], capture_output=True, check=True
    )
    (link,) = json.loads(done.stdout)["links"]
    # MNE fits its model to the frequencies that it keeps, so it must keep them all.
    peer = spectral_connectivity_epochs(
        trials,
        method="gc",
        indices=([[0]], [[1]]),
        sfreq=RATE,
        mode="fourier",
        fmin=0,
        gc_n_lags=15,
        verbose="error",
    )

    # MNE gives the logarithm of a ratio of variances, which is twice the nats.
    theirs = peer.get_data()[0] / 2
    ours = np.interp(peer.freqs, link["spectrum"]["frequencies"], link["spectrum"]["values"])
    assert np.abs(ours - theirs).max() < 0.1 * theirs.max()
    assert link["spectrum"]["peak"] == pytest.approx(peer.freqs[theirs.argmax()], abs=2)
    assert np.trapezoid(link["spectrum"]["values"], link["spectrum"]["frequencies"]) / (
        RATE / 2
    ) == pytest.approx(link["value"])
