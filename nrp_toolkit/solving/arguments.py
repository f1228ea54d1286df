"""The arguments of `solve`: take what can be meant only one way, and say what to pass otherwise."""

import datetime as dt
import math
from decimal import Decimal
from numbers import Real
from typing import Any

from nrp_io.errors import InputError
from nrp_toolkit.files import as_roster
from nrp_toolkit.kinds import AnyInstance, AnyRoster, kind_of


def seconds(given: object) -> float:
    """Return a time limit."""
    if isinstance(given, dt.timedelta):
        given = given.total_seconds()
    limit = float(_number("time_limit", given, "a number of seconds, such as 60"))
    if not limit > 0:
        raise InputError(f"the time limit must be positive, not {given}")
    return limit


def whole(name: str, given: object) -> int:
    """Return a whole number, such as 2.0 or one of numpy's, as an int."""
    number = _number(name, given, "a whole number, such as 1")
    if not -math.inf < number < math.inf or number != int(number):
        raise wrong(name, given, "a whole number, such as 1")
    return int(number)


def num_threads(given: object) -> int:
    """Return a number of threads."""
    if (threads := whole("threads", given)) < 1:
        raise InputError(f"the number of threads must be at least 1, not {given}")
    return threads


def iteration_limit(given: object) -> int | None:
    """Return a number of iterations, or None for no limit."""
    if given is None:
        return None
    limit = _number("max_iterations", given, "a whole number, such as 100, or None")
    if not limit >= 1:
        raise InputError(f"the iteration limit must be at least 1, not {given}")
    return None if limit == math.inf else math.ceil(limit)


def check_hooks(target: object, on_progress: object) -> None:
    """Refuse now what would otherwise fail in the middle of the search."""
    if target is not None:
        _number("target", target, "a penalty to stop at, such as 100, or None")
    if on_progress is not None and not callable(on_progress):
        raise wrong("on_progress", on_progress, "a function of one argument, or None")


def start_for(instance: AnyInstance, given: object) -> AnyRoster | None:
    """Return the roster that `start` stands for."""
    if given is None:
        return None
    if (roster := as_roster(given, instance)) is None:
        name = kind_of(instance).roster_type.__name__
        raise wrong("start", given, f"a {name}, the path of its file, or a result of solve()")
    return roster


def _number(name: str, given: object, wanted: str) -> Any:
    if not isinstance(given, Real | Decimal):
        raise wrong(name, given, wanted)
    return given


def wrong(name: str, given: object, wanted: str) -> InputError:
    """Return the error for an argument of the wrong type."""
    shown = repr(given) if isinstance(given, str | Real | None) else f"a {type(given).__name__}"
    return InputError(f"{name} must be {wanted}, not {shown}")
