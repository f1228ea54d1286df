"""Solvers for hourly tour scheduling: SOFA and CHAIR, chapters 3 and 4 of Crowe (2012)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from nrp_solvers import warmed_up

if TYPE_CHECKING:
    from nrp_io.hourly.problem import TourProblem
    from nrp_solvers.hourly.search import TourSearch

SOLVERS = {
    "sofa": "nrp_solvers.hourly.sofa",
    "sofa-s1": "nrp_solvers.hourly.sofa",
    "sofa-s2": "nrp_solvers.hourly.sofa",
    "chair": "nrp_solvers.hourly.chair",
    "chair-c1": "nrp_solvers.hourly.chair",
    "chair-c2": "nrp_solvers.hourly.chair",
}
"""Each solver's module, which has ``solve(problem, search, settings)``, ``VARIANTS`` (the
settings by solver name) and ``warm_up()``."""

DEFAULT = "sofa"


def load(name: str, on_compile: Callable[[], None]) -> Callable[[TourProblem, TourSearch], None]:
    """Return a solver with its kernels ready, calling `on_compile` if they are not cached."""
    module = warmed_up(SOLVERS[name], on_compile)
    return partial(module.solve, settings=module.VARIANTS[name])
