"""Hands data to the command, in the form that shared/format/internal/handover reads.

The command decides what an array's axes and a table's columns mean, as for a file.
"""

import json
import os
import struct
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._engine import Memory

if TYPE_CHECKING:
    import mne
    import pandas as pd

Recording: TypeAlias = (
    "ArrayLike | pd.DataFrame | Mapping[Any, ArrayLike] | mne.io.BaseRaw | mne.BaseEpochs | os.PathLike[str]"
)
Data: TypeAlias = "Recording | Sequence[Recording]"
Floats = NDArray[np.float64]
Content = tuple[dict[str, object], list[Floats]]


def inputs(
    data: Any,
    names: Iterable[object] | None,
    options: Mapping[str, object],
    events: bool,
    label: str = "data",
) -> list[str | Memory]:
    """Returns the command's inputs: a path, or a recording in memory, for each file's worth."""
    events = events or bool(options.get("spike_times"))
    named = None if names is None else [str(name) for name in ([names] if isinstance(names, str) else names)]
    listed = isinstance(data, list | tuple) and len(data) > 0 and all(map(_is_recording, data))
    several = listed and len(str(options.get("axes") or "")) < 3
    items = data if several or (listed and _is_path(data[0])) else [data]
    if named is not None and any(map(_has_names, items)):
        raise ValueError(
            "names is for arrays, and these data have their own; choose among them with processes"
        )
    found: list[str | Memory] = []
    for i, item in enumerate(items):
        if _is_path(item):
            found.append(os.path.expanduser(os.fsdecode(item)))
            continue
        header, values = _content(item, events, chosen=options.get("processes") is not None)
        found.append(_encode(f"{label}[{i}]" if several else label, {"names": named} | header, values))
    return found


def _is(data: object, module: str, name: str) -> bool:
    """Is isinstance, without the time it takes to import a library that is not in use."""
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], name))


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _is_mne(data: object) -> bool:
    return _is(data, "mne.io.base", "BaseRaw") or _is(data, "mne.epochs", "BaseEpochs")


def _has_names(data: object) -> bool:
    return _is_path(data) or isinstance(data, Mapping) or _is(data, "pandas", "DataFrame") or _is_mne(data)


def _is_recording(data: object) -> bool:
    return _has_names(data) or getattr(data, "ndim", 0) == 2


def _content(data: Any, events: bool, chosen: bool) -> Content:
    if _is(data, "pandas", "DataFrame"):
        return _frame(data)
    if _is_mne(data):
        return _mne(data, chosen)
    if isinstance(data, Mapping):
        if events:
            header, values = _trains([_floats(times, f"unit {unit!r}") for unit, times in data.items()])
            return header | {"names": [str(unit) for unit in data]}, values
        import pandas as pd

        return _frame(pd.DataFrame(data))
    if events and isinstance(data, list | tuple) and all(np.ndim(times) == 1 for times in data):
        return _trains([_floats(times, f"train {i}") for i, times in enumerate(data)])
    array = _floats(data, "the data")
    return {"shape": array.shape}, [array]


def _floats(values: Any, what: str) -> Floats:
    """Converts without losing anything unseen. A masked value becomes a gap."""
    try:
        array = np.ma.asarray(values)
        if array.dtype.kind in "cmMV":
            raise TypeError(f"{array.dtype} is not a real number")
        filled: Floats = np.ma.filled(array.astype(np.float64, copy=False), np.nan)
        return np.asarray(filled)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} cannot be read as an array of numbers: {error}") from None


def _trains(trains: list[Floats]) -> Content:
    if any(train.squeeze().ndim > 1 for train in trains):
        raise ValueError("each unit needs one row of spike times; for trials, pass a list of dicts")
    return {"trains": [[train.size for train in trains]]}, trains


def _frame(frame: "pd.DataFrame") -> Content:
    import pandas as pd

    columns: list[tuple[str, Any, bool]] = []
    if not (isinstance(frame.index, pd.RangeIndex) and frame.index.name is None):
        for level, name in enumerate(frame.index.names):
            index = frame.index.get_level_values(level)
            default = "time" if index.dtype.kind in "mM" else f"Unnamed: {level}"
            # Row labels that do not rise are left over from joining or sorting.
            if name is not None or index.dtype.kind in "mM" or _rises(index):
                columns.append((default if name is None else str(name), index.to_series(), True))
    for name, series in frame.items():
        columns.append((" ".join(map(str, name)) if isinstance(name, tuple) else str(name), series, False))
    described, values = [], []
    for title, cells, is_index in columns:
        column: dict[str, object] = {"name": title, "index": is_index}
        if cells.dtype.kind == "m":
            values.append(cells.dt.total_seconds().to_numpy(float, na_value=np.nan))
        elif cells.dtype.kind == "c":
            values.append(_floats(cells, f"column {title!r}"))
        elif cells.dtype.kind in "biuf":
            values.append(cells.to_numpy(float, na_value=np.nan))
        else:
            column["text"] = cells.astype(str).where(cells.notna(), "").tolist()
        described.append(column)
    return {"columns": described, "rows": len(frame)}, values


def _rises(index: "pd.Index[Any]") -> bool:
    return index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique


def _mne(data: Any, chosen: bool) -> Content:
    """Leaves out stimulus and bad channels, unless the caller has chosen the processes."""
    kinds = zip(data.ch_names, data.get_channel_types(), strict=True)
    unfit = set() if chosen else {name for name, kind in kinds if kind == "stim"} | set(data.info["bads"])
    picks = [i for i, name in enumerate(data.ch_names) if name not in unfit]
    if not picks:
        raise ValueError("every channel is a stimulus channel or marked bad; name some with processes")
    notes = [f"left out the stimulus and bad channels: {', '.join(sorted(unfit))}"] if unfit else []
    if _is(data, "mne.io.base", "BaseRaw"):
        axes, values = "ps", data.get_data(picks, reject_by_annotation="NaN", verbose="error")
        # Where recordings were joined, the mark has no length, and no lag may cross it.
        for mark in data.annotations:
            if mark["description"].lower().startswith("bad") and mark["duration"] == 0:
                at = round((mark["onset"] - data.first_time) * data.info["sfreq"])
                values[:, at : at + 1] = np.nan
    else:
        axes, values = "rps", data.get_data(picks, verbose="error")
    header = {"shape": values.shape, "axes": axes, "names": [data.ch_names[i] for i in picks], "notes": notes}
    return header | {"rate": data.info["sfreq"], "start": float(data.times[0])}, [_floats(values, "the data")]


def _encode(name: str, header: Mapping[str, object], values: Iterable[Floats]) -> Memory:
    text = json.dumps(header).encode()
    blocks = (np.ascontiguousarray(v, "<f8").reshape(-1).view(np.uint8).data for v in values)
    return Memory(name, [b"\x89HWPY" + struct.pack("<I", len(text)) + text, *blocks])
