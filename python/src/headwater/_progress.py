"""The progress bar."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Progress = bool | Callable[[float], object] | None
"""True for a bar, False for none, None for one where somebody watches, or a function of the share done."""


@contextmanager
def reporter(title: str, progress: Progress) -> Iterator[Callable[[float, float | None], None]]:
    """Gives the function to tell the share of the work that is done, and the seconds left if known."""
    start = time.monotonic()
    watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    bar: Any = None

    def update(share: float, seconds_left: float | None) -> None:
        nonlocal bar
        if callable(progress):
            progress(share)
        elif progress or (progress is None and watched and time.monotonic() - start > 0.5):
            bar = _new_bar(title, keep=bool(progress)) if bar is None else bar
            if seconds_left is None and share > 0:
                seconds_left = (time.monotonic() - start) * (1 - share) / share
            if seconds_left is not None:
                bar.set_postfix_str(f"about {bar.format_interval(seconds_left)} left", refresh=False)
            bar.update(share - bar.n)

    try:
        yield update
    finally:
        if bar is not None:
            bar.close()


def _new_bar(title: str, keep: bool) -> Any:
    with warnings.catch_warnings():
        # In a notebook without widgets, tqdm complains and then draws text, which will do.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    return tqdm(desc=title, total=1.0, miniters=0, leave=keep, bar_format=layout)
