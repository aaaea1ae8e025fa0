"""Results, as tables, graphs and figures."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from . import _engine
from ._engine import Listener, Memory
from ._options import View

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_LINK = ("source", "target", "lag", "lags", "value", "p")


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
        return str(self._json["analysis"])

    @property
    def processes(self) -> list[str]:
        return list(self._json["processes"])

    @property
    def settings(self) -> dict[str, Any]:
        """Every choice made, automatic ones too. As keywords they repeat the analysis."""
        return dict(self.to_dict()["settings"])

    @property
    def warnings(self) -> list[str]:
        return list(self._json["warnings"])

    @property
    def notes(self) -> list[str]:
        return list(self._json["notes"])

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
        """The significant links. Those of windows begin with `start` and `end`."""
        return _table(self._links(), ("start", "end", *_LINK) if "windows" in self._json else _LINK)

    @property
    def targets(self) -> "pd.DataFrame":
        """The evidence on each target of a network."""
        return _table(self._member("targets"))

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
        return _table(self._member("tallies"), (*_LINK, "count", "subjects", "q", "significant"))

    @property
    def differences(self) -> "pd.DataFrame":
        """Each link's difference between two conditions."""
        columns = ("source", "target", "a", "b", "difference", "p", "q", "significant")
        return _table(self._member("differences"), columns)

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

    def _links(self) -> list[dict[str, Any]]:
        if "windows" not in self._json:
            return list(self._member("links"))
        windows = self._json["windows"]
        return [{"start": w["start"], "end": w["end"]} | link for w in windows for link in w["links"]]

    def to_networkx(self) -> "nx.DiGraph[str]":
        """The processes and what is significant between them.

        With several windows it is a MultiDiGraph, whose edges have `start` and `end`.
        """
        import networkx as nx

        if "pairs" in self._json:
            ways = {"forward": ("a->b", "both"), "backward": ("b->a", "both")}
            edges = [p[way] for p in self._json["pairs"] for way in ways if p["verdict"] in ways[way]]
        elif "differences" in self._json:
            edges = [d for d in self._json["differences"] if d["significant"]]
        else:
            edges = self._links()
        spans = self._json.get("windows") or self._json.get("differences") or []
        several = len({(span.get("start"), span.get("end")) for span in spans}) > 1
        graph: nx.DiGraph[str] = nx.MultiDiGraph() if several else nx.DiGraph()
        graph.add_nodes_from(self.processes)
        for edge in edges:
            details = {key: value for key, value in edge.items() if key not in ("source", "target")}
            graph.add_edge(edge["source"], edge["target"], **details)
        return graph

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


def _table(rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()) -> "pd.DataFrame":
    """Has the rows' own columns, or those given if there are no rows."""
    import pandas as pd

    listed = list(rows)
    return pd.DataFrame(listed) if listed else pd.DataFrame(columns=list(columns))
