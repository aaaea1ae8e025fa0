import json

import numpy as np
import pytest
import scipy.signal
from numpy.testing import assert_allclose


@pytest.mark.parametrize("factor", [2, 5])
def test_decimation_agrees_with_scipy(convert, x, factor):
    np.save("a.npy", x)
    read = convert("a.npy", "--decimate", factor, "--rate", 100)
    want = scipy.signal.resample_poly(x, 1, factor, window="hamming", padtype="reflect")
    assert read.rate == 100 / factor
    assert_allclose(read.values / x.std(0), want / x.std(0), atol=1e-6)


def test_the_band_pass_agrees_with_scipy(convert):
    x = np.random.default_rng(1).normal(size=(4000, 2))
    np.save("a.npy", x)
    want = x
    for edge, kind in (2, "high"), (20, "low"):
        want = scipy.signal.sosfiltfilt(
            scipy.signal.butter(4, edge, kind, fs=1000, output="sos"), want, axis=0
        )
    # SciPy's bilinear transform bends the frequencies a little, and it pads the ends otherwise.
    assert_allclose(
        convert("a.npy", "--band-pass", "2:20", "--rate", 1000).values[1500:-1500],
        want[1500:-1500],
        atol=2e-3,
    )


def test_the_other_steps_agree_with_numpy(convert, x):
    np.save("a.npy", x)
    assert_allclose(convert("a.npy", "--detrend").values, scipy.signal.detrend(x, axis=0), atol=1e-9)
    assert_allclose(convert("a.npy", "--difference", "--span", "10:90").values, np.diff(x[10:90], axis=0))
    assert_allclose(convert("a.npy", "--bin", "7").values, x[:196].reshape(-1, 7, 3).mean(1))
    assert_allclose(convert("a.npy", "--levels", "4").values, x.argsort(0).argsort(0) // 50)


@pytest.mark.parametrize("kind", ["--difference", "--detrend", "--decimate", "--span"])
def test_a_warning_names_a_remedy_that_ends_it(headwater, kind):
    noise = np.random.default_rng(1).normal(size=(8000, 2))
    t = np.arange(8000)[:, None] / 8000
    spoilt = {
        "--difference": noise.cumsum(0),
        "--detrend": noise + 20 * t,
        "--decimate": scipy.signal.sosfilt(scipy.signal.butter(4, 0.02, output="sos"), noise, axis=0),
        "--span": noise * np.where(t < 0.5, 1, 10),
    }
    np.save("a.npy", spoilt[kind])

    rules = ["--off", "trends,drifts"] if kind == "--detrend" else []  # or it is subtracted unasked

    def warnings(*flags):
        done = headwater(
            "infer", "a.npy", "--estimator", "gaussian", "--json", "--max-lag", "5", *rules, *flags
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["warnings"]

    (warning,) = [text for text in warnings() if kind in text]
    remedy = warning[warning.index(kind) :].split(",")[0].split()
    assert warnings(*remedy) == []
