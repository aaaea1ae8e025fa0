"""What a Python call adds to the command's own time, on 10 processes of 10,000 samples."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import headwater
import mne
import numpy as np
import pandas as pd

TARGET = 0.1
ROUNDS = 21


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def main() -> None:
    binary = os.environ["HEADWATER_BINARY"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "data.npy")
        simulate = [binary, "simulate", "var", "--processes=10", "--samples=10000", "-o", str(file)]
        subprocess.run(simulate, check=True, capture_output=True)
        array = np.load(file)
        forms = {
            "NumPy array": array,
            "DataFrame": pd.DataFrame(array),
            "MNE Raw": mne.io.RawArray(array.T, mne.create_info(10, 250), verbose="error"),
        }
        # The quickest estimator and file format, so that the analysis hides nothing.
        command = [binary, "infer", str(file), "--estimator=gaussian", "--json"]
        for name, data in forms.items():
            alone, added = [], []
            for _ in range(ROUNDS):
                alone.append(seconds(lambda: subprocess.run(command, check=True, capture_output=True)))
                call = seconds(lambda data=data: headwater.infer(data, estimator="gaussian").links)
                added.append(call - alone[-1])
            own, extra = statistics.median(alone), statistics.median(added)
            verdict = "met" if extra < TARGET else "MISSED"
            print(f"{name}: the command takes {own:.3f} s, and Python adds {extra:.3f} s", end=" ")
            print(f"(target under {TARGET} s: {verdict})")


if __name__ == "__main__":
    main()
