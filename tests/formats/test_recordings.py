import datetime
import json
from pathlib import Path

import edfio
import eeglabio.epochs
import eeglabio.raw
import numpy as np
import pybv
import pynwb
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

NAMES = ["Fz", "Cz", "Pz"]
ONSETS = [5, 40, 95, 150]
EPOCHS = ["--from", "-100ms", "--to", "200ms"]


def check_recording(convert, name, x, event, tolerance):
    """x is 2 s at 100 Hz in µV, with the event at ONSETS. The first is too early for a trial."""
    read = convert(name)
    assert (read.processes, read.rate) == (NAMES, 100)
    assert {c["unit"] for c in read.columns} == {"µV"}
    assert_allclose(read.values, x, **tolerance)
    for span in ["--from", "0.5s", "--to", "1.5s"], ["--span", "500ms:1.5s"], ["--span", "50:150"]:
        read = convert(name, "--processes", "Pz,Fz", *span)
        assert read.start == pytest.approx(0.5)
        assert_allclose(read.values, x[50:150, [2, 0]], **tolerance)
    read = convert(name, "--epochs", event, *EPOCHS)
    assert (read.trials, read.start) == (3, -0.1)
    assert "left out 1 of 4 trials" in read.warnings[0]
    assert_allclose(read.values, np.vstack([x[i - 10 : i + 20] for i in ONSETS[1:]]), **tolerance)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf(convert, refused, x, kind):
    make_signal, make_file = getattr(edfio, f"{kind}Signal"), getattr(edfio, kind)
    signals = [make_signal(v, 100, label=n, physical_dimension="uV") for n, v in zip(NAMES, x.T, strict=True)]
    stored = np.array([s.data for s in signals]).T
    status = np.zeros(200)
    for i in ONSETS:
        status[i : i + 3] = 7
    signals.append(make_signal(status, 100, label="Status", physical_range=(0, 255), digital_range=(0, 255)))
    annotations = [edfio.EdfAnnotation(i / 100, 0.1, "go ✓") for i in ONSETS]
    annotations.append(edfio.EdfAnnotation(1, None, "stop"))
    make_file(signals, annotations=annotations, data_record_duration=0.25).write("a.edf")
    for event in "go ✓", "7":
        check_recording(convert, "a.edf", stored, event, {"atol": 1e-9})
    assert '"stop"' in refused("a.edf", "--epochs", "nothing", *EPOCHS)

    make_file([signals[0], make_signal(x[:50, 1], 25, label="slow")]).write("b.edf")
    assert '100 Hz ("Fz") and 25 Hz ("slow")' in refused("b.edf")
    assert convert("b.edf", "--processes", "slow").rate == 25


@pytest.mark.parametrize(
    ("fmt", "tolerance"), [("binary_float32", {"rtol": 1e-6}), ("binary_int16", {"atol": 0.5})]
)
def test_brainvision(convert, x, fmt, tolerance):
    events = np.array([[i, 1] for i in ONSETS] + [[160, 12]])
    pybv.write_brainvision(
        data=x.T * 1e-6,
        sfreq=100,
        ch_names=NAMES,
        fname_base="a",
        folder_out=".",
        events=events,
        fmt=fmt,
        resolution=0.5,
    )
    for name, event in ("a.vhdr", "S  1"), ("a.eeg", "Stimulus/S1"), ("a.vmrk", "1"):
        check_recording(convert, name, x, event, tolerance)
    assert convert("a.eeg", "a.vhdr", "a.vmrk").trials == 1


@pytest.mark.parametrize("fmt", ["v5", "v7.3"])
def test_eeglab(convert, x, fmt):
    annotations = [np.array(["go"] * 4), np.array(ONSETS) / 100, np.zeros(4)]
    eeglabio.raw.export_set("a.set", x.T * 1e-6, 100, NAMES, annotations=annotations, fmt=fmt)
    check_recording(convert, "a.set", x, "go", {"rtol": 1e-6})


def test_eeglab_with_an_fdt_file_and_a_boundary(convert, refused, x):
    events = [("go", i + 1.0) for i in ONSETS]
    dataset = {
        "data": "a.fdt",
        **{"nbchan": 3.0, "pnts": 200.0, "trials": 1.0, "srate": 100.0, "xmin": 0.0},
        "chanlocs": np.array([(n,) for n in NAMES], dtype=[("labels", "O")]),
        "event": np.array(events, dtype=[("type", "O"), ("latency", "O")]),
    }
    scipy.io.savemat("a.set", {"EEG": dataset}, appendmat=False)
    x.astype("<f4").tofile("a.fdt")
    for name in "a.set", "a.fdt":
        check_recording(convert, name, x, "go", {"rtol": 1e-6})
    dataset["event"] = np.array([*events, ("boundary", 100.5)], dtype=dataset["event"].dtype)
    scipy.io.savemat("a.set", dataset, appendmat=False)
    assert convert("a.set").table.trial.tolist() == [1] * 100 + [2] * 100
    assert convert("a.set", "--epochs", "go", *EPOCHS).trials == 2
    x[1:].astype("<f4").tofile("a.fdt")
    assert "truncated" in refused("a.set")
    Path("a.fdt").unlink()
    assert "needs a.fdt" in refused("a.set")


def test_eeglab_epochs(convert, x):
    events = np.array([[i, 0, 1] for i in (10, 60, 110, 160)])
    trials = x.reshape(4, 50, 3).transpose(0, 2, 1) * 1e-6
    eeglabio.epochs.export_set("a.set", trials, 100, events, -0.1, 0.39, NAMES, {"go": 1})
    read = convert("a.set")
    assert (read.trials, read.start) == (4, -0.1)
    assert_allclose(read.values, x, rtol=1e-6)


def test_a_raw_recording_goes_straight_into_an_analysis(headwater):
    x = np.random.default_rng(3).normal(size=(2, 8000))
    x[1, 8:] += x[0, :-8]
    events = np.array([[i, 1] for i in range(100, 7800, 200)])
    pybv.write_brainvision(
        data=x * 1e-6, sfreq=400, ch_names=["a", "b"], fname_base="a", folder_out=".", events=events
    )
    flags = "--epochs S1 --from -100ms --to 400ms --decimate 4 --detrend --estimator gaussian --json"
    done = headwater("infer", "a.vhdr", *flags.split())
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert (result["settings"]["decimate"], result["settings"]["detrend"]) == (4, True)
    assert [(link["source"], link["target"], link["lag"]) for link in result["links"]] == [("a", "b", 2)]


def test_nwb_units(convert, refused):
    def write(trains):
        file = pynwb.NWBFile("a test", "1", datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC))
        file.add_acquisition(
            pynwb.TimeSeries(name="v", data=np.arange(40.0).reshape(20, 2), unit="V", rate=10.0)
        )
        for unit, times in trains.items():
            file.add_unit(id=int(unit), spike_times=times)
        with pynwb.NWBHDF5IO("a.nwb", "w") as io:
            io.write(file)

    rng = np.random.default_rng(1)
    trains = {str(unit): np.sort(rng.uniform(0, 50, n)).tolist() for unit, n in [(3, 400), (7, 0), (12, 90)]}
    write(trains)
    assert convert("a.nwb").trains == trains
    assert convert("a.nwb", "--processes", "12").trains == {"12": trains["12"]}
    assert_array_equal(convert("a.nwb", "--bin", "1s").values[:, 0], np.histogram(trains["3"], range(51))[0])
    write({})
    assert "no units table" in refused("a.nwb", "--spike-times")
    assert convert("a.nwb").rate == 10
    assert_array_equal(convert("a.nwb", "--variable", "acquisition/v/data").values.ravel(), np.arange(40))


def test_phy(convert, refused):
    folder = Path("sorted")
    folder.mkdir()
    np.save(folder / "spike_times.npy", np.array([[10], [20], [30], [40], [50]], dtype="u8"))
    np.save(folder / "spike_templates.npy", np.array([[0], [0], [1], [1], [0]], dtype="u4"))
    assert "--rate" in refused(folder)
    assert convert(folder, "--rate", "10").trains == {"0": [1, 2, 5], "1": [3, 4]}
    (folder / "params.py").write_text("dat_path = 'a.bin'\nsample_rate = 20.\nhp_filtered = False\n")
    np.save(folder / "spike_clusters.npy", np.array([10, 2, 3, 3, 10], dtype="i4"))
    (folder / "cluster_group.tsv").write_text("cluster_id\tgroup\r\n2\tnoise\r\n3\tmua\r\n10\tgood\r\n")
    for names in [folder], [folder / "spike_times.npy"], sorted(folder.iterdir()):
        assert convert(*names).trains == {"3": [1.5, 2], "10": [0.5, 2.5]}
    assert convert(folder, "--clusters", "good").processes == ["10"]
    assert convert(folder, "--clusters", "all").processes == ["2", "3", "10"]
