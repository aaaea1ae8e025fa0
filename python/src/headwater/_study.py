"""Writes the table that `headwater study` and `headwater group` read."""

import csv
import io
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ._engine import Memory

Inputs = Callable[[Any, str], Sequence[str | Memory]]
"""Gives the command's inputs for some data and a label."""


def table(subjects: Any, inputs: Inputs, correlate: Any) -> tuple[list[str | Memory], str | None]:
    """Returns the table with the files in memory that it names, and the column to correlate with."""
    named = correlate is None or isinstance(correlate, str)
    if isinstance(subjects, Mapping):
        if named and correlate is not None:
            raise ValueError("with a dict of subjects, correlate must be a dict or Series of their numbers")
        rows = _rows(subjects)
    elif not named:
        raise ValueError("with a table, correlate names one of its columns")
    elif isinstance(subjects, str | os.PathLike):
        return [os.path.expanduser(os.fsdecode(subjects))], correlate
    elif hasattr(subjects, "columns") and "file" in subjects.columns:
        rows = subjects.to_dict("records")
    else:
        raise ValueError(
            "a study takes a dict of each subject's data, a DataFrame with a column file, or a table's path"
        )
    if not rows:
        raise ValueError("there are no subjects")
    if not named:
        correlate = _add_numbers(rows, correlate)
    return _write(rows, inputs), correlate


def _rows(subjects: Mapping[Any, Any]) -> list[dict[str, Any]]:
    if all(map(_holds_subjects, subjects.values())):
        subjects = {
            (name, condition): data for condition, of in subjects.items() for name, data in of.items()
        }
    if not any(isinstance(key, tuple) for key in subjects):
        return [{"subject": name, "file": data} for name, data in subjects.items()]
    for key in subjects:
        if not isinstance(key, tuple) or len(key) != 2:
            raise ValueError(f"the key {key!r} is not (subject, condition), as all must be if one is")
    return [{"subject": name, "condition": of, "file": data} for (name, of), data in subjects.items()]


def _holds_subjects(data: object) -> bool:
    """Tells a condition's subjects from one recording's columns or spike trains."""
    return isinstance(data, Mapping) and not any(map(_is_column, data.values()))


def _is_column(values: object) -> bool:
    if isinstance(values, list | tuple | range):
        return len(values) == 0 or (np.isscalar(values[0]) and not isinstance(values[0], str))
    return getattr(values, "ndim", 0) == 1


def _add_numbers(rows: list[dict[str, Any]], numbers: Any) -> str:
    if not hasattr(numbers, "keys"):
        raise ValueError("correlate must be a dict or Series with a number for each subject's name")
    name = str(getattr(numbers, "name", None) or "the given number")
    for row in rows:
        if row["subject"] not in numbers:
            raise ValueError(f"correlate has no number for the subject {row['subject']!r}")
        row[name] = numbers[row["subject"]]
    return name


def _write(rows: list[dict[str, Any]], inputs: Inputs) -> list[str | Memory]:
    text = io.StringIO()
    lines = csv.writer(text, delimiter="\t")
    others = [column for column in rows[0] if column != "file"]
    lines.writerow(["file", *others])
    held: list[str | Memory] = []
    for i, row in enumerate(rows):
        try:
            files = inputs(row["file"], f"data{i + 1}")
        except ValueError as error:
            raise ValueError(f"{row.get('subject', f'row {i}')}: {error}") from error
        # A DataFrame has NaN for an empty cell.
        cells = ["" if row[c] is None or row[c] != row[c] else row[c] for c in others]
        for file in files:
            if isinstance(file, Memory):
                held.append(replace(file, in_table=True))
            lines.writerow([file.name if isinstance(file, Memory) else os.path.abspath(file), *cells])
    return [Memory("subjects.tsv", [text.getvalue().encode()]), *held]
