"""What a Python call adds to the command's own time, on 10 processes of 10,000 samples."""

import os
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import headwater
import mne
import numpy as np
import pandas as pd
from harness import best_seconds, report

TARGET = 0.1
ROUNDS = 21


def call(data: Any) -> pd.DataFrame:
    return headwater.infer(data, estimator="gaussian").links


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
                alone.append(
                    best_seconds(1, partial(subprocess.run, command, check=True, capture_output=True))
                )
                added.append(best_seconds(1, partial(call, data)) - alone[-1])
            own, extra = statistics.median(alone), statistics.median(added)
            figure = f"{name}: the command takes {own:.3f} s, and Python adds {extra:.3f} s"
            report(figure, f"under {TARGET} s", extra < TARGET)


if __name__ == "__main__":
    main()
