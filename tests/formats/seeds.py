"""Writes the files in shared/format/testdata, which seed the fuzz targets and tests of corrupt files.

Each holds the signals a = 1, 3, 5, … and b = 2, 4, 6, … of six samples, or the same numbers as spike times.
"""

import os
from pathlib import Path

import h5py
import hdf5storage
import mne
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

X = np.arange(1.0, 13).reshape(6, 2)


def cell(*items: object) -> np.ndarray:
    out = np.empty((1, len(items)), dtype=object)
    for i, item in enumerate(items):
        out[0, i] = item
    return out


def write_matlab() -> None:
    fieldtrip = {"data": {"trial": cell(X.T), "time": cell(np.arange(6)[None] / 2), "label": cell("a", "b")}}
    scipy.io.savemat("v4.mat", {"x": X, "names": ["a ", "b "]}, format="4")
    scipy.io.savemat("v7.mat", {"x": X, "names": ["a", "b"]}, do_compression=True)
    scipy.io.savemat("sparse.mat", {"x": scipy.sparse.csc_matrix(X), "names": cell("a", "b")})
    scipy.io.savemat("fieldtrip.mat", fieldtrip)
    hdf5storage.savemat("v73.mat", fieldtrip, store_python_metadata=False, truncate_existing=True)
    eeglab = {
        **{"data": X.T.astype("f4"), "nbchan": 2.0, "pnts": 6.0, "trials": 1.0, "srate": 2.0, "xmin": 0.0},
        "chanlocs": np.array([("a",), ("b",)], dtype=[("labels", "O")]),
        "event": np.array([("go", 2.0), (1.0, 4.0)], dtype=[("type", "O"), ("latency", "O")]),
    }
    scipy.io.savemat("eeglab.set", eeglab, appendmat=False)


def write_hdf5() -> None:
    layouts: dict[str, dict[str, object]] = {
        "old": {"chunks": (4, 1), "compression": "gzip", "shuffle": True, "fletcher32": True},
        "fixed": {"chunks": (4, 1), "compression": "lzf"},
        "extensible": {"chunks": (1, 1), "maxshape": (None, 2)},
        "tree": {"chunks": (2, 2), "maxshape": (None, None), "fillvalue": 1},
    }
    for name, options in layouts.items():
        with h5py.File(f"{name}.h5", "w", libver="earliest" if name == "old" else ("v110", "v110")) as file:
            file.create_dataset("x", data=X, **options)
            file["names"] = np.array(["a", "b"], dtype=h5py.string_dtype() if name == "old" else "S1")
    with h5py.File("units.nwb", "w", libver=("v108", "v108")) as file:
        for i in range(9):  # enough for dense storage
            file.attrs[f"a{i}"], file[f"l{i}"] = i, h5py.SoftLink("/units")
        file.attrs["nwb_version"] = np.bytes_("2.8.0")
        file["units/spike_times"], file["units/spike_times_index"], file["units/id"] = (
            X.T.ravel(),
            [6, 12],
            [1, 2],
        )


def write_fif_and_parquet() -> None:
    info = mne.create_info(["a", "b"], 2, "eeg")
    raw = mne.io.RawArray(X.T, info).set_annotations(mne.Annotations([1], [0], ["go"]))
    raw.save("raw.fif", overwrite=True)
    mne.EpochsArray(X.T[None], info).save("trial-epo.fif", overwrite=True)
    table = pd.DataFrame({"trial": "one", "a": X[:, 0], "b": X[:, 1].astype(int)})
    table.to_parquet("snappy.parquet")
    table.to_parquet("plain.parquet", compression=None, data_page_version="2.0")
    deltas = {"trial": "DELTA_BYTE_ARRAY", "a": "BYTE_STREAM_SPLIT", "b": "DELTA_BINARY_PACKED"}
    table.to_parquet("delta.parquet", compression=None, use_dictionary=False, column_encoding=deltas)


if __name__ == "__main__":
    folder = Path(__file__).parents[2] / "shared" / "format" / "testdata"
    folder.mkdir(exist_ok=True)
    os.chdir(folder)
    np.save("array.npy", X.astype(">i2", order="F"))
    np.savez("archive.npz", x=X, names=["a", "b"], fs=2)
    write_matlab()
    write_hdf5()
    write_fif_and_parquet()
