"""What the converters of other libraries' objects share."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Content = tuple[dict[str, object], list[Floats]]
"""The header and the values that shared/format/internal/handover reads."""


def is_a(data: object, module: str, *names: str) -> bool:
    """Is isinstance, without the time it takes to import a library that is not in use."""
    found = sys.modules.get(module)
    return found is not None and isinstance(data, tuple(getattr(found, name) for name in names))


def floats(values: Any, what: str) -> Floats:
    """Converts without losing anything unseen. A masked value becomes a gap."""
    try:
        array = np.ma.asarray(values)
        if array.dtype.kind in "cmMV":
            raise TypeError(f"{array.dtype} is not a real number")
        filled: Floats = np.ma.filled(array.astype(np.float64, copy=False), np.nan)
        return np.asarray(filled)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{what} cannot be read as an array of numbers: {error}") from None
