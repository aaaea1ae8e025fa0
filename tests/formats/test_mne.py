"""FIF files, and what MNE's objects and their files have in common."""

from pathlib import Path

import mne
import numpy as np
import pytest

mne.set_log_level("error")

NAMES = ["Fz", "Cz", "T8", "Oz", "a name: of over fifteen letters", "STI 014"]


@pytest.fixture
def raw():
    """Ten seconds at 100 Hz, with Oz bad, 2 to 2.5 s bad, and triggers."""
    values = np.random.default_rng(2).normal(size=(6, 1000)) * 1e-5
    values[5] = 0
    values[5, [100, 400, 700]], values[5, [550, 850]] = 1, 2
    info = mne.create_info(NAMES, 100, ["eeg"] * 4 + ["misc", "stim"])
    info["bads"] = ["Oz"]
    for i, channel in enumerate(info["chs"][:5]):
        channel["cal"] = 2.0 ** -(28 + i % 2)
    raw = mne.io.RawArray(values, info, first_samp=1234)
    raw.set_montage("standard_1020")
    return raw.set_annotations(mne.Annotations([2, 6], [0.5, 0], ["BAD_blink", "go: now"]))


GOOD = [0, 1, 2, 4]


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(
    ("name", "fmt"),
    [("raw.fif", f) for f in ("single", "double", "int", "short")] + [("raw.fif.gz", "single")],
)
def test_raw(convert, raw, name, fmt, dated):
    if dated:
        raw.set_meas_date(1.6e9)
    raw.save(name, fmt=fmt)
    read = convert(name)
    assert (read.processes, read.rate, read.columns[0]["unit"]) == ([NAMES[i] for i in GOOD], 100, "V")
    expected = mne.io.read_raw_fif(name).get_data(GOOD, reject_by_annotation="NaN").T
    assert np.isnan(expected[:, 0]).sum() == 50
    np.testing.assert_allclose(read.values, expected, rtol=1e-12)


def test_a_span_and_epochs_of_raw(convert, raw):
    raw.save("raw.fif", fmt="double")
    values = raw.get_data().T
    np.testing.assert_allclose(
        convert("raw.fif", "--processes=Oz", "--from=3s", "--to=5s").values, values[300:500, [3]]
    )
    cut = convert("raw.fif", "--epochs=2,go: now", "--from=-2", "--to=3")
    np.testing.assert_allclose(
        cut.values, np.vstack([values[at - 2 : at + 3, GOOD] for at in (550, 600, 850)])
    )


def test_split_files_are_one_recording(convert, refused):
    values = np.random.default_rng(3).normal(size=(4, 20000))
    Path("rec").mkdir()
    mne.io.RawArray(values, mne.create_info(4, 1000, "eeg")).save(
        "rec/raw.fif", fmt="double", split_size="1.3MB"
    )
    assert len(list(Path("rec").iterdir())) > 1
    for name in ("rec/raw.fif", "rec"):
        read = convert(name)
        assert read.trials == 1
        np.testing.assert_allclose(read.values, values.T)
    Path("rec/raw-1.fif").unlink()
    assert "continues in raw-1.fif" in refused("rec/raw.fif")


def test_skipped_buffers_are_gaps(convert, raw):
    raw.set_annotations(mne.Annotations([3], [2], ["BAD_ACQ_SKIP"])).save(
        "raw.fif", fmt="double", buffer_size_sec=1
    )
    np.testing.assert_allclose(convert("raw.fif").values, raw.get_data(GOOD, reject_by_annotation="NaN").T)


def test_epochs_and_evoked(convert, handed, raw):
    events = mne.find_events(raw, shortest_event=1)
    epochs = mne.Epochs(raw, events, {"left/loud": 1, "right/loud": 2}, tmin=-0.1, tmax=0.2, baseline=None)
    epochs.save("x-epo.fif", fmt="double")
    for read, chosen in (
        (convert("x-epo.fif"), epochs),
        (convert("x-epo.fif", "--epochs=right"), epochs["right"]),
    ):
        assert (read.trials, read.start) == (len(chosen), pytest.approx(-0.1))
        np.testing.assert_allclose(read.values, np.hstack(chosen.get_data(GOOD)).T)
    np.testing.assert_allclose(handed(epochs, "--epochs=right").values, read.values)
    averages = [epochs[side].average() for side in ("left", "right")]
    mne.write_evokeds("x-ave.fif", averages)
    for read in (convert("x-ave.fif"), handed(averages)):
        assert (read.processes, read.trials, read.start) == (NAMES[:3], 2, pytest.approx(-0.1))
        np.testing.assert_allclose(read.values, np.hstack([a.data[:3] for a in averages]).T, rtol=1e-6)


def test_source_estimates(handed, x):
    surface = mne.SourceEstimate(x.T, [[3, 7], [3]], tmin=-0.2, tstep=0.004)
    read = handed(surface for _ in range(2))
    assert (read.processes, read.trials, read.rate, read.start) == (["lh_3", "lh_7", "rh_3"], 2, 250, -0.2)
    np.testing.assert_allclose(read.values, np.vstack([x, x]))
    assert handed(mne.VolSourceEstimate(x.T, [[1, 2, 5]], 0, 1)).processes == ["vol_1", "vol_2", "vol_5"]


@pytest.mark.parametrize("name", ["raw.fif", "raw.edf", "raw.vhdr", "raw.set"])
def test_marks_mean_the_same_in_every_file_and_through_mne(convert, handed, raw, name):
    raw.pick(NAMES[:3])
    joined = mne.concatenate_raws([raw.copy(), raw.copy()])
    joined.save(name) if name.endswith("fif") else joined.export(name)
    gaps = np.isnan(joined.get_data(reject_by_annotation="NaN").T)
    assert gaps.sum() == 300
    for read in (convert(name), handed(mne.io.read_raw(name)), handed(joined)):
        assert read.table.trial.tolist() == [1] * 1000 + [2] * 1000
        np.testing.assert_array_equal(np.isnan(read.values), gaps)


@pytest.mark.parametrize("name", ["boundary.set", "paused.vhdr", "joined.edf", "padded.edf"])
def test_a_file_and_its_raw_agree(convert, handed, cases, name):
    by_path, through_mne = convert(cases / name), handed(mne.io.read_raw(cases / name))
    np.testing.assert_allclose(through_mne.values * 1e6, by_path.values, rtol=1e-6, atol=1e-9)
    assert (
        through_mne.table.get("trial", np.zeros(1)).tolist()
        == by_path.table.get("trial", np.zeros(1)).tolist()
    )


@pytest.mark.parametrize("name", ["raw.fif", "raw.edf"])
def test_a_mark_of_one_channel(convert, raw, name):
    raw.pick(NAMES[:3]).set_annotations(mne.Annotations([1], [1], ["bad contact"], ch_names=[["Cz"]]))
    raw.save(name) if name.endswith("fif") else raw.export(name)
    assert [column["gaps"] for column in convert(name).columns] == [0, 100, 0]


def test_positions_agree_with_the_10_20_system(convert, handed):
    names = ["Fp1", "AF4", "F7", "Fz", "FC5", "C3", "Cz", "T8", "TP9", "P4", "PO7", "Oz"]
    raw = mne.io.RawArray(
        np.random.default_rng(4).normal(size=(12, 100)) * 1e-5, mne.create_info(names, 100, "eeg")
    )
    raw.set_montage("standard_1020")
    raw.save("raw.fif")
    raw.export("raw.set")
    points = raw.get_montage().get_positions()["ch_pos"]
    Path("ras.tsv").write_text(
        "name\tx\ty\tz\n" + "".join(f"{n}\t{x}\t{y}\t{z}\n" for n, (x, y, z) in points.items())
    )
    Path("als.csv").write_text(
        "".join(f"{n},{1000 * y},{-1000 * x},{1000 * z}\n" for n, (x, y, z) in points.items())
    )

    def places(read):
        return [[read.positions[name][axis] for axis in "xy"] for name in names]

    measured = places(convert("raw.fif"))
    np.testing.assert_allclose(measured, places(convert("raw.fif", "--positions=10-20")), atol=0.15)
    for read in (
        handed(raw),
        convert("raw.set"),
        *(convert("raw.fif", "--positions", t) for t in ("ras.tsv", "als.csv")),
    ):
        np.testing.assert_allclose(places(read), measured, atol=1e-3)
