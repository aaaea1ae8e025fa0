"""Hands data to the command, in the form that shared/format/internal/handover reads.

The command decides what an array's axes and a table's columns mean, as for a file.
"""

import json
import os
import struct
from collections.abc import Iterable, Mapping, Sequence
from types import GeneratorType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _frames, _mne, _spikes
from ._arrays import Content, Floats, floats, is_a
from ._engine import Memory

if TYPE_CHECKING:
    import mne
    import pandas as pd

Recording: TypeAlias = (
    "ArrayLike | pd.DataFrame | Mapping[Any, Any] | os.PathLike[str]"
    " | mne.io.BaseRaw | mne.BaseEpochs | mne.Evoked | mne.SourceEstimate"
)
Data: TypeAlias = "Recording | Sequence[Recording]"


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
    data = _spikes.trials(list(data) if isinstance(data, GeneratorType) else data)
    listed = isinstance(data, list | tuple) and len(data) > 0 and all(map(_is_recording, data))
    several = listed and len(str(options.get("axes") or "")) < 3
    items = data if several or (listed and _is_path(data[0])) else [data]
    if named is not None and any(map(_has_names, items)):
        raise ValueError(
            "names is for arrays, and these data have their own; choose among them with processes"
        )
    renamed = {} if named is None else {"names": named}
    found: list[str | Memory] = []
    for i, item in enumerate(items):
        if _is_path(item):
            found.append(os.path.expanduser(os.fsdecode(item)))
            continue
        header, values = _content(item, events, options)
        found.append(_encode(f"{label}[{i}]" if several else label, header | renamed, values))
    return found


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _has_names(data: object) -> bool:
    return (
        _is_path(data) or isinstance(data, Mapping) or is_a(data, "pandas", "DataFrame") or _mne.is_mne(data)
    )


def _is_recording(data: object) -> bool:
    return _has_names(data) or getattr(data, "ndim", 0) == 2 or _spikes.is_container(data)


def _content(data: Any, events: bool, options: Mapping[str, object]) -> Content:
    if is_a(data, "pandas", "DataFrame"):
        return _frames.frame(data)
    if _mne.is_mne(data):
        return _mne.content(data)
    if (
        _frames.is_labelled(data)
        and not events
        and options.get("axes") is None
        and options.get("names") is None
    ):
        return _frames.labelled(data)
    if _spikes.is_container(data) or (events and isinstance(data, Mapping)):
        return _spikes.content(data)
    if isinstance(data, Mapping):
        import pandas as pd

        return _frames.frame(pd.DataFrame(dict(data)))
    if events and isinstance(data, list | tuple) and all(np.ndim(times) == 1 for times in data):
        return _spikes.content(data)
    array = floats(data, "the data")
    return {"shape": array.shape}, [array]


def _encode(name: str, header: Mapping[str, object], values: Iterable[Floats]) -> Memory:
    text = json.dumps(header).encode()
    blocks = (np.ascontiguousarray(v, "<f8").reshape(-1).view(np.uint8).data for v in values)
    return Memory(name, [b"\x89HWPY" + struct.pack("<I", len(text)) + text, *blocks])
