"""A result as an xarray Dataset, by source, target, window and frequency."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

Row = Mapping[str, Any]


def windowed(result: Row, key: str) -> Iterator[dict[str, Any]]:
    """The items under a key, at the top or in each window, whose `start` and `end` they then get."""
    yield from map(dict, result.get(key) or [])
    for window in result.get("windows", []):
        for item in window.get(key) or []:
            yield {"start": window["start"], "end": window["end"]} | item


def scores(result: Row) -> Iterator[dict[str, Any]]:
    """Every ordered pair's score, selected or not."""
    for target in windowed(result, "targets"):
        window = {key: target[key] for key in ("start", "end") if key in target}
        for score in target.get("scores", []):
            yield window | {"source": score["source"], "target": target["name"], "score": score["value"]}
    for scan in windowed(result, "scans"):
        if "score" in scan:
            yield {key: scan[key] for key in ("start", "end", "source", "target", "score")}


def dataset(result: Row, edges: Iterable[Row]) -> "xr.Dataset":
    try:
        import xarray as xr
    except ImportError as error:
        raise ImportError("to_xarray() needs xarray; install it with `pip install xarray`") from error

    names, data = result["processes"], result["data"]
    rate, unit = data.get("rate"), _unit(result)
    spans = result.get("windows") or result.get("differences") or []
    windows = list(dict.fromkeys((w.get("start", 0), w["end"]) for w in spans if "end" in w))
    cube = xr.Dataset(coords={"source": names, "target": names}, attrs={"analysis": result["analysis"]})
    axes, shape = ["source", "target"], [len(names), len(names)]
    if windows:
        axes, shape = [*axes, "window"], [*shape, len(windows)]
        start, end = np.array(windows).T
        cube.coords.update({"start": ("window", start), "end": ("window", end)})
        middle = (start + end) / 2
        times = data.get("start", 0) + middle / rate if rate else middle
        cube.coords["time"] = ("window", times, {"units": "s" if rate else "samples"})
    index: dict[Any, int] = {name: i for i, name in enumerate(names)} | {w: i for i, w in enumerate(windows)}

    def place(row: Row) -> tuple[int, ...]:
        pair = index[row["source"]], index[row["target"]]
        return (*pair, index[row.get("start", 0), row["end"]]) if windows else pair

    def add(name: str, rows: Iterable[Row], key: str, units: str = "", along: str = "") -> None:
        known = [row for row in rows if row.get(key) is not None]
        values = np.full([*shape, cube.sizes[along]] if along else shape, np.nan)
        for row in known:
            values[place(row)] = row[key]
        if known or name == "value":
            cube[name] = ([*axes, along] if along else axes, values, {"units": units} if units else {})

    found = [edge | {"doubted": bool(edge.get("doubts"))} for edge in map(dict, edges)]
    add("value", found, "value", unit)
    cube["significant"] = cube["value"].notnull().drop_attrs(deep=False)
    add("doubted", found, "doubted")
    cube["doubted"] = cube["doubted"] == 1 if found else cube["significant"]
    for key, units in {"p": "", "q": "", "sign": "", "lag": "samples", "latency": ""}.items():
        add(key, found, key, units if result["analysis"] != "spikes" else "")
    add("score", scores(result), "score", unit)
    add("mean", result.get("tallies", []), "value", unit)
    add("difference", result.get("differences", []), "difference", unit)

    scans = list(windowed(result, "scans"))
    if scans:
        cube.coords["delay"] = ("delay", scans[0]["delays"], {"units": "samples"})
        add("by_delay", scans, "values", unit, along="delay")
    spectra = [link | link["spectrum"] for link in windowed(result, "links") if "spectrum" in link]
    if spectra:
        cube.coords["frequency"] = (
            "frequency",
            spectra[0]["frequencies"],
            {"units": "Hz" if rate else "1/sample"},
        )
        add("spectrum", spectra, "values", unit, along="frequency")
    return cube


def _unit(result: Row) -> str:
    if result["settings"].get("method") == "ema":
        return "radians"
    if result["analysis"] == "spikes":
        return "nats per unit time"
    return "spikes per spike" if result["analysis"] == "compare" and not result["data"]["samples"] else "nats"
