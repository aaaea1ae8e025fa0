"""One function for each of the command's analyses."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, TypedDict, Unpack

from . import _cluster, _engine, _flags, _options, _study
from ._data import Data, inputs
from ._engine import VERSUS, Listener, Memory
from ._flags import documented
from ._progress import Progress, reporter
from ._result import Result

if TYPE_CHECKING:
    import distributed
    import pandas as pd

Subjects: TypeAlias = Sequence[Result | str | os.PathLike[str]]


class Call(TypedDict, total=False):
    """The keywords that are Python's own."""

    names: Annotated[Iterable[object] | None, "a name for each process of an array (default x1, x2, ...)"]
    progress: Annotated[Progress, "True or False for a bar, or a function to tell the share that is done"]
    client: Annotated["distributed.Client | None", "run on this Dask cluster"]
    shards: Annotated[int | None, "with client: the number of tasks"]


class Infer(Call, _options.Infer): ...


class Estimate(Call, _options.Estimate): ...


class Ensemble(Call, _options.Ensemble): ...


class Spikes(Call, _options.Spikes): ...


class Direction(Call, _options.Direction): ...


class Compare(Call, _options.Compare): ...


class InferStudy(Infer, _options.Study): ...


class EnsembleStudy(Ensemble, _options.Study): ...


class SpikesStudy(Spikes, _options.Study): ...


@documented(Infer)
def infer(data: Data, **options: Unpack[Infer]) -> Result:
    """Finds who drives whom among sampled signals, and with what delay. See `Result.links`.

    data is an array, a DataFrame, a dict of columns, an MNE Raw or Epochs, or a
    file's path. A list of them is a list of trials.
    """
    return _analyse("infer", Infer, {"data": data}, options)


@documented(Estimate)
def estimate(data: Data, **options: Unpack[Estimate]) -> Result:
    """Estimates one I(source; target | given). See `Result.value` and `Result.p`.

    data is as for `infer`. A variable is "name:lag", or (name, lag) within a list.
    """
    return _analyse("estimate", Estimate, {"data": data}, options)


@documented(Ensemble)
def ensemble(data: Data, **options: Unpack[Ensemble]) -> Result:
    """Follows links through an experiment, pooled over its trials. See `Result.links` and `Result.scans`.

    data is as for `infer`.
    """
    return _analyse("ensemble", Ensemble, {"data": data}, options)


@documented(Spikes)
def spikes(data: Data, **options: Unpack[Spikes]) -> Result:
    """Finds who drives whom among spike trains. See `Result.links`, or `Result.value` for one pair.

    data is a dict of each unit's spike times, a DataFrame of unit and time, or a
    file's path. A list of them is a list of trials.
    """
    return _analyse("spikes", Spikes, {"data": data}, options)


@documented(Direction)
def direction(data: Data, **options: Unpack[Direction]) -> Result:
    """Finds which of two oscillators drives the other. See `Result.pairs`.

    data is as for `infer`.
    """
    return _analyse("direction", Direction, {"data": data}, options)


@documented(Compare)
def compare(
    a: "Data | Subjects",
    b: "Data | Subjects | None" = None,
    *,
    paired: bool = False,
    **options: Unpack[Compare],
) -> Result:
    """Tests whether links differ between two conditions. See `Result.differences`.

    Within a subject, a and b are recordings as for `infer`; without b, first_trials
    splits a. Between subjects, each is a list with a Result for each subject, and
    paired says that both have the same subjects in the same order.
    """
    sides = {"a": a} if b is None else {"a": a, "b": b}
    return _analyse("compare", Compare, sides, options, ["--paired"] if paired else [])


@documented(_options.Group)
def group(
    results: "Subjects | Mapping[Any, Result | str | os.PathLike[str]]", **options: Unpack[_options.Group]
) -> Result:
    """Tests which links hold across subjects. See `Result.verdict`, `Result.links` and `Result.tallies`.

    results has a Result, or the path of a saved one, for each subject. In a dict, the keys name the subjects.
    """
    arguments = ["group", "--json", *_flags.spell(options, _options.Group)]
    if isinstance(results, Mapping):
        files, _ = _study.table(results, _subjects, None)
    else:
        files = _subjects(results, "results")
    with _flags.errors_in_keywords(_options.Group):
        return Result(_engine.run(arguments, files, Listener()))


@documented(_options.Study)
def study(
    subjects: "Mapping[Any, Any] | pd.DataFrame | str | os.PathLike[str]",
    analysis: Literal["infer", "ensemble", "spikes"] = "infer",
    **options: Any,
) -> Result:
    """Analyses every subject, and tests across them. See `Result.verdict`.

    subjects is {subject: data}, {condition: {subject: data}} or {(subject, condition): data},
    with data as the analysis takes it; or a table with the columns file, subject and condition,
    as a DataFrame or a path. One condition gives a result like that of `group`, and two like
    that of `compare`. With a dict, correlate is a dict or Series of the subjects' numbers.
    All the analysis's own options apply too.
    """
    studies = {"infer": InferStudy, "ensemble": EnsembleStudy, "spikes": SpikesStudy}
    if analysis not in studies:
        raise ValueError(f"analysis must be one of {', '.join(studies)}, not {analysis!r}")

    def files_of(data: Any, label: str) -> list[str | Memory]:
        return inputs(data, options.get("names"), options, analysis == "spikes", label)

    files, options["correlate"] = _study.table(subjects, files_of, options.get("correlate"))
    if options.get("results"):
        options["results"] = os.path.abspath(os.path.expanduser(options["results"]))
    known = studies[analysis]
    return _call(["study", analysis, *_spell(options, known)], known, files, options)


def _subjects(results: Any, label: str) -> list[str | Memory]:
    listed = [results] if isinstance(results, Result | str | os.PathLike) else list(results)
    if not all(isinstance(r, Result | str | os.PathLike) for r in listed):
        raise ValueError(f"{label} must have a Result, or the path of a saved one, for each subject")
    return [
        r._input(f"{label}[{i}]") if isinstance(r, Result) else os.path.expanduser(r)
        for i, r in enumerate(listed)
    ]


def _analyse(
    command: str, known: type, sides: Mapping[str, Any], options: Mapping[str, Any], more: Sequence[str] = ()
) -> Result:
    arguments = [command, *more, *_spell(options, known)]
    files: list[str | Memory] = []
    for label, data in sides.items():
        files += [VERSUS] if files else []
        if command == "compare" and any(
            isinstance(r, Result) for r in (data if isinstance(data, list | tuple) else [data])
        ):
            files += _subjects(data, label)
        else:
            files += inputs(data, options.get("names"), options, command == "spikes", label)
    return _call(arguments, known, files, options)


def _spell(options: Mapping[str, Any], known: type) -> list[str]:
    return _flags.spell(
        {key: value for key, value in options.items() if key not in Call.__annotations__}, known
    )


def _call(arguments: list[str], known: type, files: list[str | Memory], options: Mapping[str, Any]) -> Result:
    client, shards = options.get("client"), options.get("shards")
    if client is None and shards is not None:
        raise ValueError("shards applies to a Dask cluster; pass its client too")
    # The engine also writes progress for no listener: that is how it learns that Python has died.
    arguments = [*arguments, "--json", "--progress=json"]
    with reporter(arguments[0], options.get("progress")) as progress, _flags.errors_in_keywords(known):
        if client is not None:
            return Result(_cluster.run(client, shards, arguments, files, progress))
        return Result(_engine.run(arguments, files, Listener(progress=progress)))
