"""Solving an Instance: translate, run a solver, and have the validator rescore its roster."""

from __future__ import annotations

import logging
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

import nrp_solvers
from nrp_io.errors import InputError, ScoringError
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit import plugins
from nrp_toolkit.result import Progress, Result, Status
from nrp_validators import validate

if TYPE_CHECKING:
    from nrp_solvers.search import Search

DEFAULT_SOLVER = "chair-bp"

logger = logging.getLogger("nrp_toolkit")


def solver_names() -> list[str]:
    """Return the names that `solve` accepts: ours, then those that other packages register."""
    return list(dict.fromkeys([*nrp_solvers.SOLVERS, *plugins.registered()]))


def check_solver(name: str) -> None:
    """Raise an InputError unless `solve` accepts this name."""
    if name not in nrp_solvers.SOLVERS and name not in plugins.registered():
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(solver_names())}")


def num_cores() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def solve(
    instance: Instance,
    *,
    solver: str = DEFAULT_SOLVER,
    time_limit: float = 60.0,
    seed: int = 0,
    threads: int | None = None,
    max_iterations: int | None = None,
    start: Roster | None = None,
    target: Number | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a roster with at most one shift a day. Ctrl-C returns the best one so far.

    Parameters
    ----------
    solver
        One of ours, or one that another package registers through an entry point.
    time_limit
        Seconds of wall time, set-up included. Compiling the solver on its first use is extra.
    threads
        By default two, or one on a single core.
    max_iterations
        Stop after so many of the solver's iterations. With one thread and time to spare, the
        same seed then gives the same roster.
    start
        A roster to begin from. The result is never worse.
    target
        Stop at a feasible roster of this penalty or less. The solver is not told of it.
    on_progress
        Called at every change of the incumbent or the bound, from a solver's thread.

    Raises
    ------
    InputError
        If an argument is out of range, or a rule cannot be translated (`UnsupportedError`).
    ScoringError
        If the validator does not confirm the solver's cost.
    NrpError
        If another package's solver fails.
    """
    threads = min(2, num_cores()) if threads is None else threads
    _check_arguments(solver, time_limit, threads, max_iterations)
    if solver not in nrp_solvers.SOLVERS:
        return plugins.solve(
            solver,
            instance,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            max_iterations=max_iterations,
            start=start,
            target=target,
            on_progress=on_progress,
        )
    called = time.perf_counter()
    # Imported here so that reading and validating never wait for numpy or numba.
    from nrp_io.problem import HARD
    from nrp_io.translate import to_roster, to_tours, translate
    from nrp_solvers.search import Search

    began = time.perf_counter()
    problem = translate(instance)
    first = problem.empty_tours() if start is None else to_tours(instance, start, problem)
    loading = time.perf_counter()
    announce = cache(lambda: logger.info("Compiling the solver; later runs will not need to."))
    run = nrp_solvers.load(solver, on_compile=announce)
    compile_seconds = time.perf_counter() - loading
    began += compile_seconds
    # Loading from the cache is paid for out of the limit, unless that would leave too little.
    overhead = 0.0 if announce.cache_info().misses else min(began - called, time_limit / 2)

    history: list[Progress] = []
    seconds_to_best = 0.0
    best_cost = None

    def penalty(cost: int) -> Number:
        fraction = Fraction(cost, problem.scale)
        return fraction.numerator if fraction.denominator == 1 else fraction

    def record(search: Search) -> None:
        nonlocal best_cost, seconds_to_best
        seconds = time.perf_counter() - began
        if search.cost != best_cost:
            best_cost, seconds_to_best = search.cost, seconds
        incumbent = penalty(search.cost) if search.cost < HARD else None
        proved = 0 < search.bound < HARD or search.cost == 0
        progress = Progress(seconds, incumbent, penalty(search.bound) if proved else None)
        if target is not None and incumbent is not None and incumbent <= target:
            search.stop()
        if not history or history[-1][1:] != progress[1:]:
            history.append(progress)
            if on_progress is not None:
                on_progress(progress)

    left = time_limit - overhead - (time.perf_counter() - began)
    search = Search(left, seed, threads, max_iterations, record)
    search.offer(first, problem.cost(first))
    search.warm_started = start is not None
    interrupted = not search.finished() and _run_until_interrupted(
        lambda: run(problem, search), search
    )
    seconds = time.perf_counter() - began

    assert search.tours is not None
    roster = to_roster(instance, search.tours)
    report = validate(instance, roster)
    num_hard, soft = divmod(search.cost, HARD)
    if (penalty(soft), num_hard == 0) != (report.penalty, report.feasible):
        raise ScoringError(
            f"{solver} scored its roster for {instance.name} at {penalty(soft)} but the validator "
            f"at {report.penalty}, or they differ on the hard rules; please report this fault"
        )
    if search.bound > search.cost:
        raise ScoringError(
            f"{solver} proved a bound above its own roster for {instance.name}; "
            "please report this fault"
        )
    status = Status.OPTIMAL if search.cost == search.bound else Status.FEASIBLE
    return Result(
        roster=roster,
        report=report,
        status=status if report.feasible else Status.INFEASIBLE,
        lower_bound=history[-1].lower_bound,
        seconds=seconds,
        seconds_to_best=seconds_to_best,
        compile_seconds=compile_seconds,
        solver=solver,
        seed=seed,
        threads=threads,
        history=tuple(history),
        interrupted=interrupted,
    )


def _check_arguments(
    solver: str, time_limit: float, threads: int, max_iterations: int | None
) -> None:
    check_solver(solver)
    if not time_limit > 0:
        raise InputError(f"the time limit must be positive, not {time_limit}")
    if threads < 1:
        raise InputError(f"the number of threads must be at least 1, not {threads}")
    if max_iterations is not None and max_iterations < 1:
        raise InputError(f"the iteration limit must be at least 1, not {max_iterations}")


def _run_until_interrupted(run: Callable[[], None], search: Search) -> bool:
    """Run the solver off the main thread, so that Ctrl-C never lands in the middle of a move."""
    interrupted = False
    with ThreadPoolExecutor(1) as executor:
        future = executor.submit(run)
        while not future.done():
            try:
                wait([future], timeout=0.2)
            except KeyboardInterrupt:
                interrupted = True
                search.stop()
    future.result()
    return interrupted
