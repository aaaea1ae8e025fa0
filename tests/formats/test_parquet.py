"""Parquet files as pyarrow and pandas write them."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


@pytest.mark.parametrize(
    "options",
    [
        *({"compression": codec} for codec in ("none", "snappy", "gzip", "zstd", "lz4", "brotli")),
        {"use_dictionary": False, "write_page_checksum": True},
        {"data_page_version": "2.0", "row_group_size": 700, "data_page_size": 512},
        {"dictionary_pagesize_limit": 256, "version": "1.0"},
        {
            "use_dictionary": False,
            "data_page_version": "2.0",
            "column_encoding": {
                "a": "BYTE_STREAM_SPLIT",
                "i": "DELTA_BINARY_PACKED",
                "trial": "DELTA_BYTE_ARRAY",
            },
        },
        {
            "use_dictionary": False,
            "column_encoding": {"u": "DELTA_BINARY_PACKED", "trial": "DELTA_LENGTH_BYTE_ARRAY"},
        },
        {"store_decimal_as_integer": True},
    ],
)
def test_every_way_of_storing(convert, options):
    rng, n = np.random.default_rng(5), 2500
    numbers = {
        "a": np.where(rng.random(n) < 0.1, np.nan, rng.normal(size=n)),
        "late": np.where(np.arange(n) < 1500, np.nan, rng.normal(size=n)).astype("f4"),
        "half": rng.normal(size=n).astype("f2"),
        "i": rng.integers(-(2**40), 2**40, n),
        "u": rng.integers(0, 2**32, n).astype("u4"),
        "yes": rng.random(n) < 0.5,
    }
    cents = rng.integers(-9999, 9999, n)
    columns = {name: pa.array(values, from_pandas=name != "half") for name, values in numbers.items()}
    columns["price"] = pa.array([Decimal(int(c)).scaleb(-2) for c in cents], pa.decimal128(9, 2))
    pq.write_table(pa.table({"trial": np.repeat(["one", "two"], n // 2)} | columns), "t.parquet", **options)
    read = convert("t.parquet")
    assert (read.processes, read.trials) == (list(columns), 2)
    np.testing.assert_allclose(
        read.values.astype(float), np.column_stack([*numbers.values(), cents / 100]), rtol=1e-12
    )


INDEXES = {
    "milliseconds": (pd.date_range("2024-03-01", periods=200, freq="4ms"), 250, None),
    "durations": (pd.to_timedelta(np.arange(200) * 10, "ms"), 100, None),
    "times of day": (pd.Index([datetime.time(1, i // 60, i % 60) for i in range(200)], name="at"), 1, None),
    "business days": (
        pd.bdate_range("2023-01-02", periods=200, tz="Europe/Berlin"),
        1 / 86400,
        "business day",
    ),
    "month ends": (pd.date_range("1960-01-31", periods=200, freq="ME"), 1 / 2629800, "month"),
    "date objects": (pd.Index(pd.date_range("2020-01-05", periods=200, freq="W").date), 1 / 604800, "week"),
    "dates as text": (pd.date_range("2020-01-05", periods=200).strftime("%d %b %Y"), 1 / 86400, "day"),
    "years": (pd.Index(range(1820, 2020), name="year") + np.zeros(200, int), 1 / 31557600, "year"),
} | {
    f"periods of a {unit}": (
        pd.period_range("1901-01-01", periods=200, freq=unit[0].upper()),
        1 / seconds,
        unit,
    )
    for unit, seconds in {
        "day": 86400,
        "week": 604800,
        "month": 2629800,
        "quarter": 7889400,
        "year": 31557600,
    }.items()
}


@pytest.mark.parametrize("kind", INDEXES)
def test_an_index_gives_the_order_and_the_step_in_a_file_and_in_python(convert, handed, x, kind):
    index, rate, unit = INDEXES[kind]
    newest_first = pd.DataFrame(x, index, ["a", "b", "c"])[::-1]
    newest_first.to_parquet("t.parquet", index=True)
    for read in (convert("t.parquet"), handed(newest_first)):
        np.testing.assert_allclose(read.values, x, rtol=1e-12)
        assert (read.rate, read.step) == (pytest.approx(rate), unit and {"count": 1, "unit": unit})


def test_other_tables(convert, x):
    table = pd.DataFrame(x, columns=["a", "b", "c"])
    table.assign(lists=[[1, 2]] * 200, d=1.5).set_axis(np.arange(200) % 50).to_parquet("nested.parquet")
    read = convert("nested.parquet")
    assert (read.processes, read.trials, "lists" in read.warnings[0]) == (["a", "b", "c", "d"], 1, True)
    times = pd.date_range("2020", periods=200, freq="h")
    table.assign(at=times).to_parquet("spark.parquet", use_deprecated_int96_timestamps=True)
    assert convert("spark.parquet").rate == pytest.approx(1 / 3600)
    pd.DataFrame({"unit": pd.Categorical(["p", "q", "p"]), "time": [0.1, 0.2, 0.4]}).to_parquet(
        "spikes.parquet"
    )
    assert convert("spikes.parquet").trains == {"p": [0.1, 0.4], "q": [0.2]}
