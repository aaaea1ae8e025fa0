"""Results, as tables, graphs and figures."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from . import _cube, _engine
from ._engine import Listener, Memory
from ._options import View

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import xarray as xr

_LINK = ("source", "target", "lag", "lags", "value", "p")
_QUALITIES = ("doubted", "doubts", "sign", "interval", "p_from", "found_by", "value_from", "marginal")


class Result:
    """What an analysis found. Values are in nats. `to_dict()` has all of it."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self._json: dict[str, Any] = json.loads(text)

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        copy: dict[str, Any] = json.loads(self._text)
        return copy

    def to_json(self) -> str:
        """The command's JSON, as text."""
        return self._text.decode()

    @property
    def analysis(self) -> str:
        """The name of the analysis, such as `infer`."""
        return str(self._json["analysis"])

    @property
    def processes(self) -> list[str]:
        """The names of the signals or units that were analysed."""
        return list(self._json["processes"])

    @property
    def settings(self) -> dict[str, Any]:
        """Every choice made, automatic ones too. As keywords they repeat the analysis."""
        return dict(self.to_dict()["settings"])

    @property
    def warnings(self) -> list[str]:
        """What may change the result's meaning."""
        return list(self._json["warnings"])

    @property
    def notes(self) -> list[str]:
        """What was decided about the data and the settings."""
        return list(self._json["notes"])

    @property
    def verdict(self) -> str:
        """The finding in a sentence or two. Results of release 0.1.0 have none."""
        return str(self._json.get("verdict", ""))

    @property
    def decisions(self) -> "pd.DataFrame":
        """Each automatic rule that acted, with its target if it concerns one."""
        return _table(self._json.get("decisions", [])).reindex(columns=["rule", "target", "text"])

    @property
    def study(self) -> dict[str, Any]:
        """The subjects behind a test over subjects, with their settings, warnings and doubts."""
        self._member("study")
        return dict(self.to_dict()["study"])

    @property
    def positions(self) -> dict[str, tuple[float, float]]:
        """The sensors' places, where known, on a head of radius 1 seen from above."""
        return {name: (at["x"], at["y"]) for name, at in self._json.get("positions", {}).items()}

    @property
    def run(self) -> dict[str, Any]:
        """Where and how long it ran: the only part that differs between equal runs."""
        return dict(self._json["run"])

    @property
    def value(self) -> float:
        """The value of a single estimate."""
        return float(self._member("value"))

    @property
    def p(self) -> float | None:
        """The p-value of a single estimate, or None if it was not tested."""
        self._member("value")
        p: float | None = self._json.get("p")
        return p

    @property
    def links(self) -> "pd.DataFrame":
        """The significant links, sure and `doubted`. Those of windows begin with `start` and `end`."""
        if "windows" not in self._json:
            self._member("links")
        first = ("start", "end", *_LINK) if "windows" in self._json else _LINK
        return _qualified(_cube.windowed(self._json, "links"), first)

    @property
    def edges(self) -> "pd.DataFrame":
        """What any analysis found, in the one form that graphs and figures are made from."""
        return _qualified(self._edges(), ("source", "target", "value", "p"))

    @property
    def doubts(self) -> "pd.DataFrame":
        """The reason for each doubt that some link carries, and how to settle it."""
        return _table(self._json.get("doubts", []), ("name", "reason", "remedy"))

    @property
    def same_time(self) -> "pd.DataFrame":
        """The pairs that depend on each other within one sample, which has no direction."""
        return _table(self._json.get("same_time", []), ("a", "b", "value", "p"))

    @property
    def spectra(self) -> "pd.DataFrame":
        """The linear part of each link by frequency, after `spectrum=True`."""
        links = list(_cube.windowed(self._json, "links"))
        if not any("spectrum" in link for link in links) and not self._json["settings"].get("spectrum"):
            raise AttributeError(
                f"this result of {self.analysis} has no spectra; infer(spectrum=True) gives them"
            )
        rows = (
            {key: link[key] for key in ("start", "end", "source", "target") if key in link}
            | {"frequency": frequency, "value": value}
            for link in links
            if "spectrum" in link
            for frequency, value in zip(
                link["spectrum"]["frequencies"], link["spectrum"]["values"], strict=True
            )
        )
        return _table(rows, ("source", "target", "frequency", "value"))

    @property
    def scores(self) -> "pd.DataFrame":
        """What each source tells of each target, selected or not, less the estimator's bias."""
        return _table(_cube.scores(self._json), ("source", "target", "score"))

    @property
    def targets(self) -> "pd.DataFrame":
        """The evidence on each target of a network, in each window if it has them."""
        return _table(list(_cube.windowed(self._json, "targets")) or self._member("targets"))

    @property
    def scans(self) -> "pd.DataFrame":
        """The evidence on every pair in every window of an ensemble analysis."""
        return _table(scan for window in self._member("windows") for scan in window.get("scans", []))

    @property
    def pairs(self) -> "pd.DataFrame":
        """The direction of coupling of each pair of oscillators."""
        return _table(self._member("pairs")).astype({"index": float})

    @property
    def tallies(self) -> "pd.DataFrame":
        """How many subjects of a group show each link."""
        return _table(map(_flat, self._member("tallies")), (*_LINK, "count", "subjects", "q", "significant"))

    @property
    def differences(self) -> "pd.DataFrame":
        """Each link's difference between two conditions."""
        columns = ("source", "target", "a", "b", "difference", "p", "q", "significant")
        return _table(map(_flat, self._member("differences")), columns)

    @property
    def local(self) -> "pd.DataFrame":
        """The value at each sample, after `local=True`."""
        import pandas as pd

        frames = [pd.DataFrame(link) for link in self._member("local")]
        empty = ("source", "target", "trial", "sample", "value")
        return pd.concat(frames, ignore_index=True) if frames else _table([], empty)

    def _member(self, key: str) -> Any:
        if key not in self._json:
            raise AttributeError(f"this result of {self.analysis} has no {key}")
        return self._json[key]

    def _edges(self) -> list[dict[str, Any]]:
        # The engine works them out for a result of release 0.1.0.
        whole = self.to_dict() if "edges" in self._json else json.loads(self._export(".json"))
        return [edge | {"start": edge.get("start", 0)} if "end" in edge else edge for edge in whole["edges"]]

    def to_networkx(self) -> "nx.DiGraph[str]":
        """The processes and the `edges` between them, as in the GraphML and DOT files.

        With several windows it is a MultiDiGraph, whose edges have `start` and `end`. Nodes have
        `pos` where it is known, and `graph.graph["same_time"]` has the ties without direction.
        """
        import networkx as nx

        whole = self.to_dict()
        couplings = [pair[way] for pair in whole.get("pairs", []) for way in ("forward", "backward")]
        records = [*couplings, *whole.get("differences", []), *_cube.windowed(whole, "links")]
        details = {_place(record): record for record in records}
        spans = whole.get("windows") or whole.get("differences") or []
        several = len({(span.get("start"), span.get("end")) for span in spans}) > 1
        graph: nx.DiGraph[str] = nx.MultiDiGraph() if several else nx.DiGraph()
        if "value" not in whole:
            graph.add_nodes_from(self.processes)
        nx.set_node_attributes(graph, self.positions, "pos")
        if whole.get("same_time"):
            graph.graph["same_time"] = whole["same_time"]
        for edge in self._edges():
            own: dict[str, Any] = edge | {"doubted": "doubts" in edge} | details.get(_place(edge), {})
            graph.add_edge(own.pop("source"), own.pop("target"), **own)
        return graph

    def to_xarray(self) -> "xr.Dataset":
        """The findings by `source` and `target`, and by `window`, `delay` and `frequency` if it has them.

        `value`, `p` and `lag` are NaN where there is no link. It needs the xarray package.
        """
        if "value" in self._json:
            raise ValueError("a single estimate has no axes; use its value and p")
        return _cube.dataset(self._json, self._edges())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file of the kind that its extension names, as the command's -o does."""
        output = "--output=" + os.path.abspath(os.path.expanduser(path))
        _engine.run(["report", output], [self._input("result")], Listener(warning=lambda _: None))

    def figure(self, view: View | None = None) -> "Figure":
        """The main figure, or the view of that name, such as "matrix"."""
        if view is not None and view not in get_args(View):
            raise ValueError(f"there is no figure {view!r}; the figures are {', '.join(get_args(View))}")
        return Figure(self, view)

    def _input(self, name: str) -> Memory:
        return Memory(name + ".json", [self._text])

    def _export(self, ending: str) -> bytes:
        with tempfile.TemporaryDirectory(prefix="headwater-") as folder:
            path = Path(folder, "result" + ending)
            self.save(path)
            return path.read_bytes()

    def __repr__(self) -> str:
        return self._export(".txt").decode().rstrip()

    def _repr_svg_(self) -> str:
        return self.figure().svg


class Figure:
    """A picture of a result, which a notebook shows. `svg` is its text."""

    def __init__(self, result: Result, view: str | None) -> None:
        self._result, self._view = result, f".{view}" if view else ""
        self.svg = result._export(self._view + ".svg").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .svg, .png or .pdf file."""
        target = Path(path).expanduser()
        if target.suffix.lower() not in (".svg", ".png", ".pdf"):
            raise ValueError(f"{target}: a figure is saved as .svg, .png or .pdf")
        picture = self._result._export(self._view + target.suffix)
        with tempfile.TemporaryDirectory(prefix=".headwater-", dir=target.parent) as folder:
            Path(folder, "new").write_bytes(picture)
            Path(folder, "new").replace(target)

    def _repr_svg_(self) -> str:
        return self.svg


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a result that this or an earlier release saved as JSON."""
    return Result(_engine.run(["report", "--json"], [os.path.expanduser(path)], Listener()))


def _place(row: Mapping[str, Any]) -> tuple[str, str, int, int]:
    return row["source"], row["target"], row.get("start", 0), row.get("end", 0)


def _flat(test: Mapping[str, Any]) -> dict[str, Any]:
    """Gives the parts of a test's spread over subjects columns of their own."""
    spread = {f"spread_{key}": value for key, value in test.get("spread", {}).items()}
    return {key: value for key, value in test.items() if key != "spread"} | spread


def _qualified(links: Iterable[Mapping[str, Any]], first: Iterable[str]) -> "pd.DataFrame":
    """A table of links that has the columns of their qualities whether or not any is set."""
    rows = [{"doubts": [], "marginal": [], **link, "doubted": bool(link.get("doubts"))} for link in links]
    table = _table(rows)
    # These followed the first in release 0.1.0.
    older = [key for key in ("corrected", "indirect", "via") if key in table]
    columns = dict.fromkeys([*first, *older, *_QUALITIES, *table.columns])
    return table.reindex(columns=list(columns)).astype({"doubted": bool})


def _table(rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()) -> "pd.DataFrame":
    """Has the rows' own columns, or those given if there are no rows."""
    import pandas as pd

    listed = list(rows)
    return pd.DataFrame(listed) if listed else pd.DataFrame(columns=list(columns))
