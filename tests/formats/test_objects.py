"""The objects of xarray, Neo and pynapple, and the intervals in which units were observed."""

import datetime

import h5py
import neo
import numpy as np
import pandas as pd
import pynapple as nap
import pynwb
import pytest
import xarray as xr
from pynwb.ecephys import LFP, ElectricalSeries


def test_xarray(handed, x):
    trials = x.reshape(4, 50, 3)
    coords = {"roi": ["a", "b", "c"], "times": np.arange(-10, 40) / 250}
    array = xr.DataArray(trials, dims=["trials", "times", "roi"], coords=coords)
    in_ms = array.assign_coords(times=("times", 1000 * coords["times"], {"units": "ms"}))
    for data in (
        array,
        array.transpose("roi", "trials", "times"),
        array.to_dataset("roi"),
        in_ms,
        array[:, ::-1],
        list(array),
    ):
        read = handed(data)
        assert (read.processes, read.trials, read.rate) == (["a", "b", "c"], 4, 250)
        assert read.start == pytest.approx(-0.04)
        np.testing.assert_allclose(read.values, x, rtol=1e-12)
    monthly = xr.DataArray(
        x, coords={"when": pd.date_range("2000", periods=200, freq="MS"), "site": list("abc")}
    )
    assert handed(monthly).step == {"count": 1, "unit": "month"}
    assert handed(xr.DataArray(x)).processes == ["x1", "x2", "x3"]
    with pytest.raises(ValueError, match="lat, lon cannot be told apart"):
        handed(xr.DataArray(trials, dims=["lat", "time", "lon"]))


def by_trial(read):
    return [
        {str(unit): rows.time.dropna().tolist() for unit, rows in trial.groupby("unit")}
        for _, trial in read.table.groupby("trial")
    ]


def test_neo(handed):
    a = neo.SpikeTrain([100, 300, 900], t_stop=1000, units="ms", name="a")
    b = neo.SpikeTrain([0.25, 0.5], t_start=0.2, t_stop=2, units="s", name="b")
    assert handed([a, b], events=True).trains == {"a": [0.3, pytest.approx(0.9)], "b": [0.25, 0.5]}
    assert handed({"p": a, "q": b}, "--marks=ignore").trains["p"] == pytest.approx([0.1, 0.3, 0.9])
    block = neo.Block()
    for times in ([1.0, 2.0], [3.0]):
        block.segments.append(neo.Segment())
        block.segments[-1].spiketrains.extend(
            [neo.SpikeTrain(t, t_stop=5, units="s") for t in (times, [4.0])]
        )
    assert by_trial(handed(block, events=True)) == [{"x1": [1, 2], "x2": [4]}, {"x1": [3], "x2": [4]}]


def test_pynapple(handed, x):
    trains = {1: nap.Ts(np.array([0.5, 1.5, 5.0, 8.5])), 4: nap.Ts(np.array([1.0, 9.0]))}
    assert handed(trains, events=True).trains == {"1": [0.5, 1.5, 5, 8.5], "4": [1, 9]}
    group = nap.TsGroup(trains, time_support=nap.IntervalSet([0, 8], [2, 10]), bypass_check=True)
    assert by_trial(handed(group, events=True)) == [{"1": [0.5, 1.5], "4": [1]}, {"1": [8.5], "4": [9]}]
    read = handed(nap.TsdFrame(t=np.arange(200) / 50, d=x, columns=["a", "b", "c"]))
    assert (read.processes, read.rate) == (["a", "b", "c"], 50)


def session():
    return pynwb.NWBFile("a test", "id", datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC))


def save(file):
    with pynwb.NWBHDF5IO("t.nwb", "w") as io:
        io.write(file)


def test_nwb_observation_intervals(convert):
    file = session()
    file.add_unit(spike_times=[0.5, 1.5, 5.0, 8.5, 9.6], obs_intervals=[[0.0, 10.0]])
    file.add_unit(spike_times=[1.0, 9.0], obs_intervals=[[0.75, 2.0], [8.0, 10.0]])
    file.add_invalid_time_interval(9.5, 9.9)
    save(file)
    assert by_trial(convert("t.nwb")) == [{"0": [1.5], "1": [1]}, {"0": [8.5], "1": [9]}]
    assert convert("t.nwb", "--processes=0").trains == {"0": [0.5, 1.5, 5, 8.5]}
    assert len(convert("t.nwb", "--marks=ignore").trains["0"]) == 5


@pytest.mark.parametrize("storage", [{}, {"chunks": (64, 2), "compression": "gzip"}])
def test_nwb_time_series(convert, x, storage):
    file, counts = session(), x.astype("i2")
    group = file.create_electrode_group("g", "", "here", file.create_device("d"))
    file.add_electrode_column("label", "its name")
    for name in "pqrs":
        file.add_electrode(group=group, location="here", label=name)
    file.create_processing_module("ecephys", "").add(LFP())
    electrodes = file.create_electrode_table_region([3, 0, 1], "")
    scale = {"conversion": 0.5, "offset": 2.0, "channel_conversion": [1.0, 2.0, 4.0]}
    data = pynwb.H5DataIO(counts, **storage)
    file.processing["ecephys"]["LFP"].add_electrical_series(
        ElectricalSeries(name="s", data=data, electrodes=electrodes, rate=100.0, starting_time=5.0, **scale)
    )
    file.add_invalid_time_interval(6.0, 6.1)
    save(file)
    expected = counts * np.array([0.5, 1, 2]) + 2
    expected[100:110] = np.nan
    read = convert("t.nwb")
    assert (read.processes, read.rate, read.start) == (["s", "p", "q"], 100, 5)
    np.testing.assert_array_equal(read.values, expected)
    part = convert("t.nwb", "--processes=q,s", "--from=5.7s", "--to=6.5s")
    np.testing.assert_array_equal(part.values, expected[70:150, [2, 0]])


@pytest.mark.parametrize("version", ["earliest", "latest"])
def test_soft_links(convert, refused, x, version):
    with h5py.File("t.h5", "w", libver=version, userblock_size=2048) as file:
        file["raw/x"] = x
        file["raw/near"], file["group"] = h5py.SoftLink("x"), h5py.SoftLink("/raw")
        file["loop"], file["nowhere"] = h5py.SoftLink("/loop"), h5py.SoftLink("/gone")
    np.testing.assert_allclose(convert("t.h5", "--variable=group/near").values, x, rtol=1e-12)
    assert 'there is no "loop"' in refused("t.h5", "--variable=loop")
