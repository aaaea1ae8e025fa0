"""Who drives whom in recordings of many signals, with what delay, and is it real?

    import headwater
    result = headwater.infer(data, max_lag=3)
    result.links

Every function runs the bundled `headwater` command, and takes its flags as keywords.
"""

from ._analyses import compare, direction, ensemble, estimate, group, infer, spikes, study
from ._engine import EngineError, HeadwaterWarning
from ._result import Figure, Result, load

__version__ = "0.2.0"

__all__ = [
    "EngineError",
    "Figure",
    "HeadwaterWarning",
    "Result",
    "compare",
    "direction",
    "ensemble",
    "estimate",
    "group",
    "infer",
    "load",
    "spikes",
    "study",
]
