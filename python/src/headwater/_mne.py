"""MNE's recordings and source estimates, with all that their files would say."""

from typing import Any

import numpy as np

from ._arrays import Content, floats, is_a

# The units of FIF, by their codes.
_UNITS = {6: "mol", 107: "V", 110: "S", 112: "T", 114: "°C", 117: "V/m²", 201: "T/m"}
_MEG, _EEG, _FNIRS = 1, 2, 1100


def is_mne(data: object) -> bool:
    return (
        _is_raw(data)
        or is_a(data, "mne.epochs", "BaseEpochs")
        or is_a(data, "mne.evoked", "Evoked")
        or _is_sources(data)
    )


def _is_raw(data: object) -> bool:
    return is_a(data, "mne.io.base", "BaseRaw")


def _is_sources(data: object) -> bool:
    kinds = [f"{space}{vector}SourceEstimate" for space in ("", "Vol", "Mixed") for vector in ("", "Vector")]
    return is_a(data, "mne.source_estimate", *kinds)


def content(data: Any) -> Content:
    if _is_sources(data):
        return _sources(data)
    kinds = zip(data.ch_names, data.get_channel_types(), strict=True)
    picks = np.arange(len(data.ch_names))
    header: dict[str, object] = {
        "names": data.ch_names,
        "units": [_UNITS.get(channel["unit"], "") for channel in data.info["chs"]],
        "unfit": [name for name, kind in kinds if kind == "stim"] + list(data.info["bads"]),
        "points": _points(data.info),
        "rate": data.info["sfreq"],
        "start": float(data.times[0]),
        "axes": "ps",
    }
    if _is_raw(data):
        values = data.get_data(picks, verbose="error")
        header["marks"] = _marks(data)
    elif is_a(data, "mne.evoked", "Evoked"):
        values = data.data
    else:
        values = data.get_data(picks, verbose="error")  # this drops bad epochs, so the events come after
        names = {code: name for name, code in data.event_id.items()}
        header |= {"axes": "rps", "conditions": [str(names.get(code, code)) for code in data.events[:, 2]]}
    return header | {"shape": values.shape}, [floats(values, "the data")]


def _marks(raw: Any) -> list[dict[str, object]]:
    """The annotations, in samples from the first."""
    found, rate = raw.annotations, raw.info["sfreq"]
    starts = (found.onset - raw.first_time) * rate
    ends = starts + np.nan_to_num(found.duration) * rate
    return [
        {"name": str(name), "from": float(start), "to": float(end), "channels": list(channels)}
        for name, start, end, channels in zip(found.description, starts, ends, found.ch_names, strict=True)
    ]


def _points(info: Any) -> dict[str, list[float]]:
    """The sensors on or above the scalp, in the frame of the head."""
    points = {}
    for channel in info["chs"]:
        place = channel["loc"][:3]
        if channel["kind"] not in (_MEG, _EEG, _FNIRS) or not np.isfinite(place).all() or not place.any():
            continue
        if channel["kind"] == _MEG and info["dev_head_t"] is not None:
            place = (info["dev_head_t"]["trans"] @ [*place, 1])[:3]
        points[channel["ch_name"]] = place.tolist()
    return points


def _sources(estimate: Any) -> Content:
    """Names each source by its space and vertex, such as lh_1042."""
    if estimate.data.ndim != 2:
        raise ValueError(
            "a vector source estimate has three signals for each source; use its magnitude() or project()"
        )
    surfaces = [] if is_a(estimate, "mne.source_estimate", "VolSourceEstimate") else ["lh", "rh"]
    volumes = len(estimate.vertices) - len(surfaces)
    spaces = surfaces + (["vol"] if volumes == 1 else [f"vol{i + 1}" for i in range(volumes)])
    names = [
        f"{space}_{v}" for space, vertices in zip(spaces, estimate.vertices, strict=True) for v in vertices
    ]
    header = {"shape": estimate.data.shape, "axes": "ps", "names": names}
    times = {"rate": float(estimate.sfreq), "start": float(estimate.tmin)}
    return header | times, [floats(estimate.data, "the data")]
