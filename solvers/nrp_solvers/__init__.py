"""Solvers that turn a Problem into a roster. Only this package imports numba.

`BUILT_IN` is the table of solvers, and `load` returns one of them, ready to run.
"""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from nrp_io.kinds import NURSE_ROSTERING, TOUR_SCHEDULING

BUILT_IN: dict[str, dict[str, str]] = {
    NURSE_ROSTERING: {
        "chair-bp": "nrp_solvers.chair_bp.control",
        "chair": "nrp_solvers.chair.control",
        "cpsat": "nrp_solvers.cpsat.control",
        "highs": "nrp_solvers.mip.control",
    },
    TOUR_SCHEDULING: {
        "sofa": "nrp_solvers.hourly.sofa",
        "sofa-s1": "nrp_solvers.hourly.sofa",
        "sofa-s2": "nrp_solvers.hourly.sofa",
        "chair": "nrp_solvers.hourly.chair",
        "chair-c1": "nrp_solvers.hourly.chair",
        "chair-c2": "nrp_solvers.hourly.chair",
    },
}
"""Each solver's module, by kind of problem and name.

A module has ``solve(problem, search)`` and ``warm_up()``. One that serves several names also has
``VARIANTS``, which gives by name a third argument for ``solve``.
"""

SOLVERS = BUILT_IN[NURSE_ROSTERING]

_loaded: set[str] = set()


def load(
    name: str, on_compile: Callable[[], None], kind: str = NURSE_ROSTERING
) -> Callable[..., None]:
    """Return ``solve(problem, search)``, calling `on_compile` if its kernels are not cached."""
    module = warmed_up(BUILT_IN[kind][name], on_compile)
    if variants := getattr(module, "VARIANTS", None):
        return lambda problem, search: module.solve(problem, search, variants[name])
    solve: Callable[..., None] = module.solve
    return solve


def warmed_up(module_name: str, on_compile: Callable[[], None]) -> ModuleType:
    """Import a solver's module and, the first time, compile or load its kernels."""
    from nrp_solvers.kernels.cache_folder import warn_if_not_stored
    from nrp_solvers.kernels.jit import watching_compiler

    module = import_module(module_name)
    if module_name not in _loaded:
        with watching_compiler(on_compile):
            module.warm_up()
        _loaded.add(module_name)
        warn_if_not_stored()
    return module
