"""Spike trains: plain ones, and those of pynapple and Neo, which know when they were observed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Content, Floats, floats, is_a


def is_train(data: object) -> bool:
    return is_a(data, "neo", "SpikeTrain") or is_a(data, "pynapple", "Ts")


def is_container(data: object) -> bool:
    """Whether data can only be one trial of spike trains."""
    if isinstance(data, dict):
        data = list(data.values())
    return (
        is_a(data, "neo", "Segment")
        or is_a(data, "pynapple", "TsGroup")
        or is_a(data, "neo.core.spiketrainlist", "SpikeTrainList")
        or (isinstance(data, list | tuple) and len(data) > 0 and all(map(is_train, data)))
    )


def trials(data: Any) -> Any:
    """Lists the segments of a Neo Block, and leaves other data as it is."""
    return list(data.segments) if is_a(data, "neo", "Block") else data


def content(data: Any) -> Content:
    header: dict[str, object] = {}
    if is_a(data, "neo", "Segment"):
        data = data.spiketrains
        if len(data) == 0:
            raise ValueError(
                "the segment has no spike trains; for signals, pass an array of them with its rate"
            )
    if isinstance(data, Mapping):
        header["names"] = [str(unit) for unit in data]
        labelled = [(f"unit {unit!r}", train) for unit, train in data.items()]
    else:
        labelled = [(f"train {i}", train) for i, train in enumerate(data)]
        names = [train.name if is_a(train, "neo", "SpikeTrain") else None for _, train in labelled]
        if all(names) and len(set(names)) == len(names):
            header["names"] = [str(name) for name in names]
    times = [_seconds(train, label) for label, train in labelled]
    if any(train.squeeze().ndim > 1 for train in times):
        raise ValueError("each unit needs one row of spike times; for trials, pass a list of dicts")
    if is_a(data, "pynapple", "TsGroup"):
        header["observed"] = [data.time_support.values.tolist()] * len(times)
    else:
        header["observed"] = [_observed(train) for _, train in labelled]
    return header | {"trains": [[train.size for train in times]]}, times


def _seconds(train: Any, label: str) -> Floats:
    if is_a(train, "quantities", "Quantity"):
        train = np.asarray(train.magnitude, float) * float(train.units.rescale("s"))
    elif is_a(train, "pynapple", "Ts", "Tsd"):
        train = train.t
    return floats(train, label)


def _observed(train: Any) -> list[list[float]]:
    if is_a(train, "neo", "SpikeTrain"):
        return [[float(_seconds(end, "its ends")) for end in (train.t_start, train.t_stop)]]
    if is_a(train, "pynapple", "Ts") and not _spans_itself(train):
        return [[float(start), float(end)] for start, end in train.time_support.values]
    return []


def _spans_itself(train: Any) -> bool:
    """Whether a train's support is only pynapple's default, from its first spike to its last."""
    support = train.time_support.values
    return len(train) == 0 or (
        len(support) == 1 and support[0, 0] == train.t[0] and support[0, 1] == train.t[-1]
    )
