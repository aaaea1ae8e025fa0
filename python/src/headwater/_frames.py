"""Labelled tables and arrays: those of pandas, xarray and pynapple."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import Content, floats, is_a

if TYPE_CHECKING:
    import pandas as pd

_TIME_AXES = {"time", "times", "t", "sample", "samples", "date", "datetime", "timestamp", "year", "month"}
_TRIAL_AXES = {
    "trial",
    "trials",
    "epoch",
    "epochs",
    "replication",
    "repetition",
    "subject",
    "subjects",
    "run",
}


def frame(table: "pd.DataFrame") -> Content:
    columns: list[tuple[str, Any, bool]] = []
    for level, name in enumerate(table.index.names):
        index = table.index.get_level_values(level)
        title = _index_title(index, level) if name is None else str(name)
        if title is not None:
            columns.append((title, index.to_series(), True))
    for name, series in table.items():
        columns.append((" ".join(map(str, name)) if isinstance(name, tuple) else str(name), series, False))
    described, values = [], []
    for title, cells, is_index in columns:
        column: dict[str, object] = {"name": title, "index": is_index}
        if is_a(cells.dtype, "pandas", "PeriodDtype"):
            cells = cells.dt.start_time
        if cells.dtype.kind == "m":
            values.append(cells.dt.total_seconds().to_numpy(float, na_value=np.nan))
        elif cells.dtype.kind == "c":
            values.append(floats(cells, f"column {title!r}"))
        elif cells.dtype.kind in "biuf":
            values.append(cells.to_numpy(float, na_value=np.nan))
        else:
            column["text"] = cells.astype(str).where(cells.notna(), "").tolist()
        described.append(column)
    return {"columns": described, "rows": len(table)}, values


def _index_title(index: "pd.Index[Any]", level: int) -> str | None:
    """Names a nameless index that may hold times.

    Row numbers that do not rise are left over from joining or sorting, and get no name.
    """
    if index.dtype.kind in "mM" or index.inferred_type in ("period", "date", "datetime"):
        return "time"
    if index.dtype.kind not in "iuf":
        return f"Unnamed: {level}"  # text, which may spell dates
    if len(index) < 2 or not index.is_unique:
        return None
    if index.is_monotonic_decreasing and index[-1] >= 1500 and index[0] <= 2200:
        return "year"
    return (
        f"Unnamed: {level}"
        if index.is_monotonic_increasing and not is_a(index, "pandas", "RangeIndex")
        else None
    )


def is_labelled(data: Any) -> bool:
    """Whether data is an array that says which of its axes is time."""
    if is_a(data, "xarray", "DataArray", "Dataset"):
        return _time_axis(data) is not None
    return is_a(data, "pynapple", "TsdFrame")


def _time_axis(data: Any) -> Any:
    named = [axis for axis in data.dims if str(axis).lower() in _TIME_AXES]
    dated = [axis for axis in data.dims if data[axis].dtype.kind in "mM"]
    return (dated + named + [None])[0]


def labelled(data: Any) -> Content:
    import pandas as pd

    if is_a(data, "pynapple", "TsdFrame"):
        return frame(data.as_dataframe().rename_axis("time (s)"))
    if is_a(data, "xarray", "Dataset"):
        data = data.to_dataarray("process")
    time = _time_axis(data)
    trials = [axis for axis in data.dims if str(axis).lower() in _TRIAL_AXES]
    data = data.squeeze(
        [axis for axis in data.dims if axis != time and data.sizes[axis] == 1 and data.ndim > 3]
    )
    processes = [axis for axis in data.dims if axis != time and axis not in trials]
    trials = [axis for axis in trials if axis in data.dims]
    if len(processes) > 1 or len(trials) > 1:
        raise ValueError(
            f"the axes {', '.join(map(str, processes + trials))} cannot be told apart; besides {time}, "
            "keep one for the processes and one named trial, or give axes"
        )
    values = floats(data.transpose(*trials, *processes, time).values, "the data")
    values = values.reshape(data.sizes[trials[0]] if trials else 1, -1, data.sizes[time])
    names = [f"x{i + 1}" for i in range(values.shape[1])]
    if processes and processes[0] in data.coords:
        names = [str(name) for name in data[processes[0]].values]
    header: dict[str, object] = {"shape": values.shape, "axes": "rps", "names": names}
    if time not in data.coords or str(time).lower().startswith("sample"):
        return header | {"rate": float(data.attrs.get("sfreq", 0))}, [values]
    times, unit = data.indexes[time], data[time].attrs.get("units", "s")
    if times.dtype.kind in "iuf" and unit in ("s", "seconds") and str(time).lower() in ("time", "times", "t"):
        steps = np.diff(times)
        if len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-4, atol=0):
            return header | {"rate": float(f"{1 / steps.mean():.10g}"), "start": float(times[0])}, [values]
    # Dates, other units, gaps and any other order are read as they are in a table.
    title = f"{time} ({unit})" if "units" in data[time].attrs else str(time)
    tables = [pd.DataFrame(trial.T, times.rename(title), names) for trial in values]
    return frame(pd.concat(tables, keys=range(1, len(tables) + 1), names=["trial"]) if trials else tables[0])
