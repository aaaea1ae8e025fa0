"""Small files that were once misread or refused. Each stands for a kind of file."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from conftest import HEADWATER


@pytest.mark.parametrize(
    ("command", "expected", "warning"),
    [
        ("newest_first_year_month.csv", [("a", "b", 2)], "sorted"),
        ("newest_first_quarters.csv", [("a", "b", 2)], "sorted"),
        ("newest_first_weekdays.csv", [("a", "b", 2)], "sorted"),
        ("newest_first_weekdays.csv --time-column none", [("a", "b", 2)], "sorted"),
        ("weekdays.csv", [("a", "b", 1)], ""),
        ("panel.csv", [("a", "b", 2)], ""),
        ("padded.edf", [], ""),
    ],
)
def test_links(headwater, cases, command, expected, warning):
    name, *flags = command.split()
    done = headwater("infer", cases / name, *flags, "--estimator=gaussian", "--alpha=0.01", "--json")
    result = json.loads(done.stdout)
    assert [(link["source"], link["target"], link["lag"]) for link in result["links"]] == expected
    assert warning in " ".join(result["warnings"])


ABC = ["a", "b", "c"]


@pytest.mark.parametrize(
    ("command", "names", "trials", "samples", "gaps", "rate"),
    [
        ("summers.csv", ABC, 1, 291, 216, 1 / 2629800),
        ("panel.csv", ["a", "b"], 3, 900, 0, 1 / 86400),
        ("week_counter.csv", ["brand", "a", "b"], 1, 300, 0, 1 / 604800),
        ("padded.edf", ABC, 1, 2750, 240, 250),
        ("padded.edf --marks ignore", ABC, 1, 2750, 0, 250),
        ("joined.edf", ABC, 2, 2000, 250, 250),
        ("paused.vhdr", ABC, 2, 1000, 200, 100),
        ("boundary.set", ABC, 2, 1000, 0, 100),
        ("biopac.txt", ["ECG", "RSP", "EDA"], 1, 300, 0, 500),
        ("openbci.txt", [f"EXG Channel {i}" for i in range(3)], 1, 300, 0, 250),
        ("matlab_timetable.csv", ABC, 1, 300, 0, 100),
        ("labchart.txt", ["BP", "ECG", "Resp"], 1, 300, 0, 1000),
        ("percent.csv", ABC, 1, 300, 0, 0),
        ("bloomberg_na.csv", ["a", "b"], 1, 40, 1, 0),
        ("short_rows.csv", ["a", "b"], 1, 30, 0, 0),
        ("minutes.xlsx", ["a", "b"], 1, 100, 0, 1 / 60),
        ("ft_with_cfg.mat", ["a", "b"], 3, 180, 0, 200),
        ("ft_timelock.mat", [f"c{i}" for i in range(12)], 1, 8, 0, 400),
        ("ft_in_cells.mat --variable data{1}", ["a", "b"], 3, 180, 0, 200),
        ("sparse_v4.mat", ["x1", "x2"], 1, 40, 0, 0),
        ("userblock.h5", ["x1", "x2", "x3"], 1, 1000, 0, 0),
        ("softlink.h5 --variable data", ["x1", "x2", "x3"], 1, 1000, 0, 0),
        ("series.nwb --variable acquisition/lfp/data", ["x1", "x2", "x3"], 1, 1000, 0, 1250),
        ("series.nwb --variable acquisition/paused/data", ["x1", "x2", "x3"], 2, 1000, 0, 1000),
    ],
)
def test_what_is_read(convert, cases, command, names, trials, samples, gaps, rate):
    name, *flags = command.split()
    read = convert(cases / name, *flags)
    assert (read.processes, read.trials, read.samples, read.columns[-1]["gaps"]) == (
        names,
        trials,
        samples,
        gaps,
    )
    assert read.rate == pytest.approx(rate)


def test_values(convert, cases):
    np.testing.assert_array_equal(convert(cases / "vamp.ahdr").values, np.arange(12)[:, None] + [100, 200])
    np.testing.assert_array_equal(convert(cases / "biopac.txt").values[0], [0.126, -0.132, 0.64])
    np.testing.assert_array_equal(convert(cases / "percent.csv").values[0], [0.13, 49.87, 0.64])
    (sparse,) = (v for name, v in scipy.io.loadmat(cases / "sparse_v4.mat").items() if name[0] != "_")
    np.testing.assert_array_equal(convert(cases / "sparse_v4.mat").values, sparse.toarray())
    lfp = convert(cases / "series.nwb", "--variable=acquisition/lfp/data")
    np.testing.assert_allclose(lfp.values[0], [12e-6, -13e-6, 64e-6])
    assert lfp.columns[0]["unit"] == "V"


def test_a_file_of_matlab_7_4(convert):
    read = convert(Path(scipy.io.__file__).parent / "matlab/tests/data/testhdf5_7.4_GLNX86.mat")
    np.testing.assert_allclose(read.values[:, 0], np.arange(9) * np.pi / 4)


@pytest.mark.parametrize("rows", [12, 401, 4000, 7784, 30001])
def test_uneven_times_are_warned_of_at_any_length(convert, rows):
    times = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.resize([9, 10, 2, 3], rows).cumsum(), "h")
    pd.DataFrame({"Date": times, "a": np.arange(rows) % 7}).to_csv("t.csv", index=False)
    read = convert("t.csv")
    assert read.samples == rows
    assert "not evenly spaced" in " ".join(read.warnings)


@pytest.mark.parametrize(
    "command",
    [
        "infer rec -o rec/subject0.csv",
        "convert rec -o rec/../rec/subject1.csv",
        "infer - -o rec/subject0.csv < rec/subject0.csv",
        "convert - -o link.csv < rec/subject0.csv",
        "infer rec/subject1.csv --positions places.csv -o places.csv",
    ],
)
def test_no_output_replaces_a_file_that_was_read(cases, command):
    Path("rec").mkdir()
    for i in range(2):
        shutil.copy(cases / "percent.csv", f"rec/subject{i}.csv")
    Path("link.csv").symlink_to("rec/subject0.csv")
    Path("places.csv").write_text("a,0,0\n")
    before = {path: path.read_bytes() for path in Path().rglob("*.csv")}
    done = subprocess.run(f"'{HEADWATER}' {command}", shell=True, capture_output=True)
    assert (done.returncode, b"would overwrite the input" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in before} == before


def test_a_closed_pipe_does_not_lose_the_result(cases):
    command = [
        HEADWATER,
        "infer",
        cases / "newest_first_quarters.csv",
        "--estimator=gaussian",
        "-o",
        "r.json",
    ]
    run = subprocess.Popen([*command, "--progress=json"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    run.stdout.close()
    assert run.wait(60) == 0
    assert json.loads(Path("r.json").read_text())["links"]


def test_an_error_comes_with_the_warnings_that_explain_it(headwater, cases):
    done = headwater("infer", cases / "weekdays.csv", "--calendar=daily", "--max-lag=6")
    assert done.returncode == 2
    assert b'warning: column "Date" jumps over' in done.stderr


@pytest.mark.parametrize(
    ("name", "less"),
    [("t.npy", "--to=100"), ("t.csv", "--processes=x1"), ("t.parquet", "--processes=x1"), ("t.mat", None)],
)
def test_a_file_over_the_memory_budget_is_refused_with_a_remedy(convert, refused, monkeypatch, name, less):
    x = np.random.default_rng(0).normal(size=(10000, 20)).round(2)
    table = pd.DataFrame(x, columns=[f"x{i + 1}" for i in range(20)])
    {
        "t.npy": lambda: np.save(name, x),
        "t.csv": lambda: table.to_csv(name, index=False),
        "t.parquet": lambda: table.to_parquet(name),
        "t.mat": lambda: scipy.io.savemat(name, {"x": x}),
    }[name]()
    monkeypatch.setenv("HEADWATER_MEMORY", "1MB")
    message = refused(name)
    assert "MB of memory, and 1 MB are available" in message
    if less:
        assert less.split("=")[0] in message
        np.testing.assert_array_equal(convert(name, less).values[:100, 0], x[:100, 0])
