"""The solvers that installed packages register."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, NamedTuple

from nrp_toolkit.solving.plugins.contract import Function, PluginError, imported

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "nrp_toolkit.solvers"


class Registered(NamedTuple):
    """A function that an entry point names."""

    point: EntryPoint

    def load(self, name: str) -> Function:
        target = self.point.value
        function = imported(self.point.load, f"solver {name} cannot be loaded from {target}")
        if not callable(function):
            raise PluginError(f"solver {name} is registered as {target}, which is not a function")
        return function


def registered() -> dict[str, Registered]:
    """Return the registered solvers by name, in lower case. No solver's code is imported."""
    from importlib.metadata import distributions  # slow to import

    found: dict[str, Registered] = {}
    # `entry_points()` would fail altogether if one package's metadata were faulty.
    for package in distributions():
        with contextlib.suppress(OSError, TypeError, ValueError):
            for point in package.entry_points.select(group=GROUP):
                found.setdefault(point.name.lower(), Registered(point))
    return dict(sorted(found.items()))
