import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

TYPES = ["?", "i1", "u1", "<i2", ">u2", ">i4", "<u4", "<i8", ">u8", "<f2", ">f2", "<f4", ">f4", "<f8", ">f8"]


@pytest.mark.parametrize("dtype", TYPES + ["g"] * (np.finfo("g").nmant == 63))
@pytest.mark.parametrize("order", "CF")
def test_npy_of_any_type_and_order(convert, dtype, order):
    a = np.random.default_rng(1).normal(size=(4, 3, 20)) * 30
    a = (abs(a) if "u" in dtype else a > 0 if dtype == "?" else a).astype(dtype, order=order)
    np.save("a.npy", a)
    read = convert("a.npy", "--axes", "rps")
    assert read.trials == 4
    assert_array_equal(read.values, a.astype(float).transpose(0, 2, 1).reshape(-1, 3))


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_the_longer_axis_is_time(convert, x, version):
    for a in x, x.T:
        with open("a.npy", "wb") as file:
            np.lib.format.write_array(file, a, version)
        assert_array_equal(convert("a.npy").values, x)


def test_numpy_reads_what_convert_writes(headwater, x):
    np.savetxt("a.txt", x)
    assert headwater("convert", "a.txt", "-o", "one.npy").returncode == 0
    assert headwater("convert", "a.txt", "a.txt", "-o", "two.npy").returncode == 0
    assert_array_equal(np.load("one.npy"), x)
    assert_array_equal(np.load("two.npy"), [x, x])


def test_pickles_and_complex_numbers_are_refused(refused, x):
    objects = np.array([{}, []], dtype=object)
    np.save("o.npy", objects)
    np.savez("o.npz", data=objects)
    x.dump("o.pkl")
    for name in "o.npy", "o.npz", "o.pkl":
        assert "pickle" in refused(name)
    np.save("c.npy", x * 1j)
    assert "complex" in refused("c.npy")


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(convert, refused, x, save):
    save("a.npz", data=x, fs=250, names=["a", "β", "c"], notes=np.array([{}], dtype=object))
    read = convert("a.npz")
    assert (read.processes, read.rate) == (["a", "β", "c"], 250)
    assert_array_equal(read.values, x)
    save("a.npz", t=np.arange(200) / 50 - 1, a=x[:, 0], b=x[:, 1])
    read = convert("a.npz")
    assert (read.processes, read.rate, read.start) == (["a", "b"], 50, -1)
    assert_array_equal(convert("a.npz", "--variable", "b,a").values, x[:, [1, 0]])
    save("a.npz", eeg=x, other=x[:9])
    assert "eeg (200 × 3), other (9 × 3)" in refused("a.npz")  # noqa: RUF001
    assert_array_equal(convert("a.npz", "--variable", "other").values, x[:9])


def savemat(version, variables):
    if version == "7.3":
        hdf5storage.savemat("a.mat", variables, store_python_metadata=False, truncate_existing=True)
    else:
        scipy.io.savemat(
            "a.mat", variables, format="4" if version == "4" else "5", do_compression=version == "7"
        )


def cells(items):
    out = np.empty((1, len(items)), dtype=object)
    for i, item in enumerate(items):
        out[0, i] = item
    return out


@pytest.mark.parametrize("version", ["4", "6", "7", "7.3"])
def test_matlab_arrays(convert, refused, x, version):
    long = np.tile(x, (30, 1))
    savemat(
        version, {"a": long, "b": x.T.astype("i2"), "c": x.astype("f4"), "z": x * 1j, "note": "hi", "Fs": 8.0}
    )
    assert "--variable" in refused("a.mat")
    assert "complex" in refused("a.mat", "--variable", "z")
    for name, want in {"a": long, "b": x.astype("i2"), "c": x.astype("f4")}.items():
        read = convert("a.mat", "--variable", name)
        assert_array_equal(read.values, want)
        assert read.rate == 8


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_matlab_structures_and_cells(convert, x, version):
    cube = np.stack([x.T, 2 * x.T], axis=2)
    trains = cells([np.array([[0.5, 1.5]]), np.zeros((0, 0)), np.array([[2.5]])])
    savemat(version, {"s": {"inner": {"cube": cube}}, "runs": cells([x, x[:50]]), "trains": trains})
    assert_array_equal(
        convert("a.mat", "--variable", "s.inner.cube", "--axes", "psr").values, np.vstack([x, 2 * x])
    )
    assert_array_equal(convert("a.mat", "--variable", "runs").values, np.vstack([x, x[:50]]))
    assert convert("a.mat", "--variable", "trains", "--spike-times").trains == {
        "x1": [0.5, 1.5],
        "x2": [],
        "x3": [2.5],
    }


@pytest.mark.parametrize("dtype", [float, bool])
def test_matlab_sparse(convert, x, dtype):
    x = (x * (x > 1)).astype(dtype)
    savemat("7", {"a": scipy.sparse.csc_matrix(x)})
    assert_array_equal(convert("a.mat").values, x)


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_fieldtrip(convert, x, version):
    trials = [x[:120].T, x[120:].T]
    data = {
        "trial": cells(trials),
        "time": cells([np.arange(t.shape[1])[None] / 100 - 0.2 for t in trials]),
        "label": cells(["Fz", "Cz", "μ"]).T,
        "fsample": 100.0,
        "cfg": {"previous": {"trl": np.ones((2, 3))}},
    }
    savemat(version, {"data": data})
    read = convert("a.mat")
    assert (read.processes, read.rate, read.start, read.trials) == (["Fz", "Cz", "μ"], 100, -0.2, 2)
    assert_array_equal(read.values, x)
    assert read.table.trial.tolist() == [1] * 120 + [2] * 80


LAYOUTS = {
    "contiguous": {},
    "one chunk": {"chunks": (3000, 3), "compression": "gzip"},
    "chunks": {"chunks": (7, 2)},
    "many chunks": {"chunks": (2, 2), "compression": "gzip"},
    "filters": {"chunks": (701, 2), "compression": "gzip", "shuffle": True, "fletcher32": True},
    "lzf": {"chunks": (999, 2), "compression": "lzf", "shuffle": True},
    "growing": {"chunks": (3, 2), "maxshape": (None, 5)},
    "growing sideways": {"chunks": (16, 1), "maxshape": (3000, None), "compression": "gzip"},
    "growing both ways": {"chunks": (2, 1), "maxshape": (None, None), "compression": "gzip"},
    "big-endian": {"dtype": ">f8"},
}


@pytest.mark.parametrize("libver", ["earliest", "v108", "v110", "latest"])
def test_hdf5_layouts(convert, x, libver):
    x = np.tile(x, (15, 1))
    with h5py.File("a.h5", "w", libver=(libver, "latest"), track_order=libver == "v108") as file:
        group = file.create_group("g")
        for name, options in LAYOUTS.items():
            group.create_dataset(name, data=x, **options)
        group.create_dataset("holes", x.shape, "f8", chunks=(100, 3), fillvalue=np.nan)[100:200] = x[100:200]
        group["names"], group["link"] = ["a", "b", "ç"], h5py.SoftLink("/g/names")
        # Enough members for a group's heap and tree to grow levels.
        for i in range(2500):
            group[f"filler {i:0250}"] = group["names"]
    for name in LAYOUTS:
        read = convert("a.h5", "--variable", f"g/{name}")
        assert read.processes == ["a", "b", "ç"]
        assert_array_equal(read.values, x, name)
    x[:100] = x[200:] = np.nan
    assert_array_equal(convert("a.h5", "--variable", "g/holes").values, x)


def test_fieldtrip_timelock_and_spikes(convert, refused, x):
    def cell(*items):
        out = np.empty((1, len(items)), dtype=object)
        out[0, :] = [*items]
        return out

    labels, trials = cell("a", "b", "c"), x.reshape(4, 50, 3).transpose(0, 2, 1)
    kept = {"trial": trials, "avg": trials.mean(0), "time": np.arange(50) / 100, "dimord": "rpt_chan_time"}
    units = {
        "time": cell(np.array([0.1, 0.2]), np.array([0.3])),
        "trial": cell(np.array([1, 2]), np.array([2])),
    }
    spike = units | {"label": cell("p", "q"), "trialtime": np.zeros((2, 2))}
    power = {"powspctrm": x.T, "freq": np.arange(200), "label": labels, "dimord": "chan_freq"}
    scipy.io.savemat("a.mat", {"kept": kept | {"label": labels}, "spike": spike, "power": power})
    np.testing.assert_allclose(convert("a.mat", "--variable=kept").values, x)
    spikes = convert("a.mat", "--variable=spike")
    assert (spikes.trials, spikes.trains) == (2, {"p": [0.1, 0.2], "q": [0.3]})
    assert "not signals in time" in refused("a.mat", "--variable=power")


def test_one_of_an_array_of_structures(convert, refused, x):
    sets = np.array(
        [[(x.T * k, 3, 200, 100.0) for k in (1, 2)]], [(n, "O") for n in ("data", "nbchan", "pnts", "srate")]
    )
    scipy.io.savemat("a.mat", {"ALLEEG": sets})
    assert "ALLEEG(1)" in refused("a.mat")
    np.testing.assert_allclose(convert("a.mat", "--variable=ALLEEG(2)").values, 2 * x)


def test_times_beside_an_array_give_its_order_and_pauses(convert, x):
    times = np.r_[0:120, 500:580] / 100
    np.savez("a.npz", x=x[::-1], time=times[::-1])
    read = convert("a.npz")
    assert (read.trials, read.rate, "sorted" in read.warnings[0]) == (2, 100, True)
    np.testing.assert_allclose(read.values, x)
