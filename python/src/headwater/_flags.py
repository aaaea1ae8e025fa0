"""Spells keywords as the command's flags. Only the command checks their values."""

import csv
import difflib
import io
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, get_args

import numpy as np

Text = str | float | os.PathLike[str] | Iterable[str | float] | None
"""A flag's text. A sequence or range is joined by colons: (200, 500) is 200:500."""

Items = str | Iterable[Text] | None
"""A flag's list: its text, such as "a,b", or a sequence with one Text for each item."""

Function = TypeVar("Function", bound=Callable[..., object])


def spell(options: Mapping[str, object], known: type) -> list[str]:
    """Returns the flags for options, which are among those of the TypedDict known."""
    flags = []
    for given, value in options.items():
        key = "from_" if given == "from" else given
        if key not in known.__annotations__:
            near = difflib.get_close_matches(key, known.__annotations__, n=1)
            raise ValueError(f"there is no option {key}" + (f"; did you mean {near[0]}?" if near else ""))
        if value is None:
            continue
        kind = get_args(known.__annotations__[key])[0]
        text = _items(key, value) if kind == Items else _text(value)
        if key == "positions" and isinstance(value, Mapping):
            text = _items(key, value)
        if (
            kind == Text
            and key in _WITH_COMMAS
            and isinstance(value, Iterable)
            and not isinstance(value, str)
        ):
            text = ",".join(map(_text, value))
        if text and (
            key == "checkpoint" or (key == "positions" and os.path.exists(os.path.expanduser(text)))
        ):
            text = os.path.abspath(os.path.expanduser(text))
        flags.append(f"--{key.rstrip('_').replace('_', '-')}={text}")
    return flags


def _text(value: object) -> str:
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, range) and value:
        value = (value[0], value[-1]) if value.step == 1 else (value[0], value[-1], value.step)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ":".join(map(_text, value))
    return str(value)


def _items(key: str, value: object) -> str:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return _text(value)
    if isinstance(value, Mapping):
        items = [f"{name}={_text(item)}" for name, item in value.items()]
    elif key in _OF_SPANS and isinstance(value, tuple | list) and value and all(map(_is_end, value)):
        items = [_text(value)]
    else:
        items = [_text(item) for item in value]
    if not items and key != "given":
        raise ValueError(f"{key} is empty; leave it out, or pass None, for the default")
    line = io.StringIO()
    csv.writer(line, quoting=csv.QUOTE_ALL, lineterminator="").writerow(items)
    return line.getvalue()


# These flags take one text, in which commas separate several things.
_WITH_COMMAS = {
    "bipolar",
    "difference_only",
    "epochs",
    "log",
    "notch",
    "numbers",
    "off",
    "reference",
    "season",
    "variable",
}

# For these lists, a bare (8, 12) is one item and not two.
_OF_SPANS = {"windows", "band", "embedding", "source_embedding"}


def _is_end(item: object) -> bool:
    return not {":", "="} & set(_text(item))


def _in_keywords(message: str, known: type) -> str:
    """Rewrites the flags in one of the command's messages as keywords."""

    def keyword(match: re.Match[str]) -> str:
        key = "from_" if match[1] == "from" else match[1].replace("-", "_")
        return key if key in known.__annotations__ else match[0]

    return re.sub(r"(?<![\w\"-])--([a-z][a-z-]*)", keyword, message)


@contextmanager
def errors_in_keywords(known: type) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise ValueError(_in_keywords(str(error), known)) from None


def documented(known: type) -> Callable[[Function], Function]:
    """Adds the options of the TypedDict known to a function's docstring."""

    def add(function: Function) -> Function:
        options: dict[str, Any] = known.__annotations__
        lines = (f"{key}: {_in_keywords(get_args(kind)[1], known)}" for key, kind in options.items())
        wrapped = (textwrap.fill(line, 100, initial_indent="  ", subsequent_indent=" " * 6) for line in lines)
        summary, _, rest = (function.__doc__ or "").partition("\n")
        function.__doc__ = f"{summary}\n{textwrap.dedent(rest)}\nOptions:\n" + "\n".join(wrapped)
        return function

    return add
