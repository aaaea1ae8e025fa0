import datetime
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl.utils.datetime import CALENDAR_MAC_1904

NAMES = ["Fz", "heart rate", "µ-rhythm"]


@pytest.fixture
def frame(x):
    x[5, 1] = np.nan
    return pd.DataFrame(x, columns=NAMES)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False},
        {"sep": "\t", "encoding": "utf-16"},
        {"sep": ";", "decimal": ",", "encoding": "cp1252", "lineterminator": "\r\n"},
        {"decimal": ",", "encoding": "utf-8-sig"},
        {"sep": " ", "na_rep": "NA", "index": False},
        {"sep": "|", "quoting": 1, "na_rep": "#N/A"},
        {"compression": "gzip", "lineterminator": "\r"},
    ],
    ids=str,
)
def test_pandas_csv_by_name_and_on_standard_input(convert, frame, options):
    frame.to_csv("t.csv", **options)
    for read in convert("t.csv"), convert("-", stdin=Path("t.csv").read_bytes()):
        assert read.processes == NAMES
        assert_array_equal(read.values, frame.to_numpy())


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-02-28 23:59:59.9", periods=200, freq="4ms"),
        pd.Index(np.arange(200) * 4, name="Time [ms]"),
        pd.Index(np.arange(200) / 250),
        pd.timedelta_range(0, periods=200, freq="4ms"),
    ],
    ids=["dates", "milliseconds", "unnamed", "durations"],
)
def test_the_index_gives_the_rate_and_the_gaps(convert, frame, index, suffix):
    frame.index = index
    jumping = frame.drop(index[50:53])
    if suffix == "csv":
        jumping.to_csv("t.csv")
    else:
        jumping.to_excel("t.xlsx")
    if suffix == "xlsx" and isinstance(index, pd.TimedeltaIndex):
        # pandas writes durations as bare fractions of a day.
        book = openpyxl.load_workbook("t.xlsx")
        for (cell,) in book.active.iter_rows(min_row=2, max_col=1):
            cell.number_format = "[h]:mm:ss.000"
        book.save("t.xlsx")
    frame.iloc[50:53] = np.nan
    read = convert(f"t.{suffix}")
    assert (read.processes, read.rate) == (NAMES, 250)
    assert_allclose(read.values, frame.to_numpy(), rtol=1e-15)


def test_times_across_a_change_of_clocks(convert, frame):
    frame.index = pd.date_range("2024-10-26", periods=200, freq="h", tz="Europe/Berlin")
    frame.to_csv("t.csv")
    read = convert("t.csv")
    assert (read.samples, read.warnings) == (200, [])
    assert read.rate == pytest.approx(1 / 3600)


def test_melted_and_transposed_frames(convert, frame):
    frame.T.to_csv("rows.csv")
    frame.T.to_excel("rows.xlsx")
    frame.assign(time=np.arange(200) / 8).melt("time").to_csv("long.csv")
    frame.assign(time=np.arange(200) / 8).melt("time").sample(frac=1, random_state=1).to_csv(
        "any.csv", index=False
    )
    for name in "rows.csv", "rows.xlsx", "long.csv", "any.csv":
        assert_allclose(convert(name, "--processes", ",".join(NAMES)).values, frame.to_numpy(), rtol=1e-15)


@pytest.mark.parametrize("options", [{}, {"delimiter": ",", "header": "a,b,c"}, {"header": "a b c"}], ids=str)
def test_savetxt(convert, x, options):
    np.savetxt("t.txt", x, **options)
    read = convert("t.txt")
    assert read.processes == (["a", "b", "c"] if options else ["x1", "x2", "x3"])
    assert_array_equal(read.values, x)


def test_a_workbook_as_people_keep_one(convert, refused, x):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Recorded on", datetime.date(2024, 1, 31)])
    sheet = book.create_sheet("Data")
    sheet.append(["Subject 4"])
    sheet.append([])
    sheet.append([None, "Date", "Time", "a", "b", None, "c", "Remarks"])
    sheet.append([None, None, None, "mV", "bpm", None, "%"])
    x = x.round(3)
    for i, (a, b, c) in enumerate(x):
        when = datetime.datetime(2024, 1, 31, 23, 59) + datetime.timedelta(seconds=2 * i)
        sheet.append([None, when.date(), when.time(), a, str(b), None, c, "moved" if i == 7 else None])
    sheet["D9"], x[4, 0] = "#DIV/0!", np.nan
    sheet.append([None, "Mean", None, 0.1, 0.2, None, 0.3])
    book.save("t.xlsx")
    read = convert("t.xlsx")
    assert (read.processes, read.rate, read.warnings) == (["a", "b", "c"], 0.5, [])
    assert [c["unit"] for c in read.columns] == ["mV", "bpm", "%"]
    assert_array_equal(read.values, x)
    assert '"Sheet", "Data"' in refused("t.xlsx", "--sheet", "nothing")
    sheet["D10"] = "=1+1"
    book.save("t.xlsx")
    assert "D10 has a formula without a value" in refused("t.xlsx")


def test_categories_reach_the_discrete_estimator(headwater):
    cause = np.random.default_rng(2).choice(["wake", "REM", "deep"], 500)
    pd.DataFrame({"a": cause[1:], "b": cause[:-1]}).to_csv("t.csv", index=False)
    done = headwater("infer", "t.csv", "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert result["settings"]["estimator"] == "discrete"
    assert [(link["source"], link["target"], link["lag"]) for link in result["links"]] == [("a", "b", 1)]


def test_awkward_names_stay_text(convert, x):
    names = ["=1+1", 'a"b', "</svg>"]
    pd.DataFrame(x, columns=names).to_csv("t.csv", index=False)
    read = convert("t.csv")
    assert read.processes == names
    assert list(read.table.columns) == ["'=1+1", 'a"b', "</svg>"]
