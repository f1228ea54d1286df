"""The one switch between two ways of compiling kernels, which give the same results.

`tuned` overrides private parts of numba, to compile in half the time and search faster. It serves
only on the versions that we test, and only if a trial works. `stock` serves on any other. Both
have `kernel`, `part`, `address_of` and `call_at`.
"""

import os
import re
import warnings
from importlib import import_module
from types import ModuleType

from nrp_io.errors import NrpError, NrpWarning

FLOOR = (0, 63)
TESTED = (FLOOR, (0, 68))
"""The series of numba that the checks run on: the floor, and the newest."""


def _choose() -> ModuleType:
    try:
        import numba
    except ImportError as error:
        raise NrpError(
            f"the solvers need numba, which cannot be imported: {_gist(error)}"
        ) from None
    series = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
    if series < FLOOR:
        raise NrpError(
            f"the solvers need numba {_dotted(FLOOR)} or later, and {numba.__version__} is "
            "installed; run `python -m pip install --upgrade numba`"
        )
    if os.environ.get("NRP_STOCK_NUMBA", "0") in ("", "0") and not numba.config.DISABLE_JIT:
        cause = f"they are tested only on numba {' and '.join(map(_dotted, TESTED))}"
        if series in TESTED:
            try:
                tuned = import_module(f"{__name__}.tuned")
                tuned.try_out()
                return tuned
            except Exception as error:
                cause = f"they failed ({_gist(error)})"
        message = (
            f"using stock numba {numba.__version__} without our compiler patches, since {cause}. "
            "The rosters are the same, but solving is slower. NRP_STOCK_NUMBA=1 hides this warning"
        )
        warnings.warn(message, NrpWarning, stacklevel=2)
    return import_module(f"{__name__}.stock")


def _dotted(series: tuple[int, ...]) -> str:
    return ".".join(map(str, series))


def _gist(error: Exception) -> str:
    return " ".join(str(error).split())[:200]


chosen = _choose()
NAME = chosen.__name__.rpartition(".")[2]
