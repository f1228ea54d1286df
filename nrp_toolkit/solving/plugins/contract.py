"""What is asked of a solver's function, and the error for one that fails or breaks the terms."""

import contextlib
import functools
import inspect
import sys
import traceback
from collections.abc import Callable

from nrp_io.errors import NrpError
from nrp_toolkit.solving.interrupts import catching

Function = Callable[..., object]
SIGNATURE = "function(instance, *, time_limit, seed, threads)"
_CALLERS = "nrp_toolkit.solving", "nrp_toolkit.bench", "importlib"


class PluginError(NrpError):
    """Somebody else's solver cannot be loaded, has failed, or has broken the contract.

    Attributes
    ----------
    traceback
        The solver's own traceback as Python prints it, or None if it raised nothing.
    """

    def __init__(self, message: str, traceback: str | None = None) -> None:
        super().__init__(message)
        self.traceback = traceback


def crash(what: str, error: BaseException) -> PluginError:
    """Return the error for a solver's exception, without the frames that led into its code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith(_CALLERS):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames)
    return PluginError(f"{what}: {type(error).__name__}: {error}", "".join(lines))


def imported(loader: Callable[[], Function], fault: str) -> Function:
    """Call `loader`, which runs the user's code, and report its exception as `fault`."""
    try:
        with catching() as interrupts, contextlib.redirect_stdout(sys.stderr):
            interrupts.release()  # so that Ctrl-C can end a slow import
            return loader()
    except (Exception, SystemExit) as error:
        raise crash(fault, error) from error


def load_solver(name: str, loader: Callable[[], Function]) -> Function:
    """Return the function that `loader` imports, if it takes a solver's arguments."""
    function = imported(loader, f"solver {name} cannot be loaded")
    if not callable(function) or not has_solver_signature(function):
        raise PluginError(f"solver {name} must be a {SIGNATURE}")
    return function


def name_of(function: object) -> str:
    """Return what to call a function in results. A partial one shows its plain settings."""
    if hasattr(function, "__name__") or not isinstance(function, functools.partial):
        return str(getattr(function, "__name__", type(function).__name__))
    plain = [f"{k}={v}" for k, v in function.keywords.items() if isinstance(v, int | float | str)]
    return name_of(function.func) + (f"({', '.join(plain)})" if plain else "")


def has_solver_signature(function: Function) -> bool:
    """Tell whether a function takes the arguments that every solver is given."""
    try:
        optional = {"report": None} if takes(function, "report") else {}
        inspect.signature(function).bind(None, time_limit=1, seed=0, threads=1, **optional)
    except TypeError:
        return False
    except ValueError:  # a compiled function need not have a signature
        pass
    return True


def takes(function: Function, keyword: str) -> bool:
    """Tell whether a function declares a parameter of this name."""
    try:
        return keyword in inspect.signature(function).parameters
    except ValueError:  # a compiled function need not have a signature
        return False
