"""Running HiGHS's MIP solver on behalf of a Search."""

import math
import threading

from nrp_io.errors import AbandonedError, NrpError, UnsupportedError
from nrp_io.problem import HARD, Problem
from nrp_solvers.mip.process import give_back, take
from nrp_solvers.mip.worker import Job, Model, News
from nrp_solvers.search import Search

POLL_SECONDS = 0.02
# How long HiGHS has, once the search is finished, to end by itself and give its last bound.
GRACE_SECONDS = 0.1
MAX_INT = (1 << 31) - 1
# What HiGHS's tolerances may have added to a bound: this much, and this share of it.
ABSOLUTE_ERROR, RELATIVE_ERROR = 1e-3, 1e-9
# Costs are whole, so a gap below 1 is a proof. HiGHS's default stops at a gap of 0.01%.
PROVING_GAP = 0.5


def solve(problem: Problem, search: Search) -> None:
    """Run HiGHS until it has a proof or the search is finished."""
    try:
        model = Model(problem, search.finished)
    except AbandonedError:
        return
    if (model.cells < 0).all(axis=2).any():
        search.raise_bound(HARD)
        return
    if search.finished():
        return
    start = search.tours if search.warm_started and search.cost < HARD else None
    process, returned = take(), threading.Event()
    ended = killed = False

    def listen() -> None:
        nonlocal ended
        try:
            for news in process.solve(Job(model, start, _options(search))):
                ended = news.last
                # HiGHS runs on after a stop, and how far it gets is a matter of chance.
                if not search.finished() or search.seconds_left <= 0:
                    _pass_on(news, problem, search)
        finally:
            returned.set()

    def watch() -> None:
        nonlocal killed
        while not (search.finished() or returned.wait(POLL_SECONDS)):
            pass
        if killed := not returned.wait(GRACE_SECONDS):
            process.popen.kill()

    try:
        search.run_together([listen, watch])
    finally:
        give_back(process, idle=ended and not killed)
    if not (ended or search.finished()):
        raise NrpError(
            f"HiGHS's process ended with status {process.popen.returncode}; "
            "it may have run out of memory"
        )


def warm_up() -> None:
    """Start HiGHS's process, so that no run's clock counts that. There are no kernels."""
    process = take()
    process.wait_until_ready()
    give_back(process, idle=True)


def whole_bound(bound: float) -> int:
    """Round one of HiGHS's bounds up to a cost, once its possible error is taken off."""
    if not math.isfinite(bound):
        return 0
    return min(math.ceil(bound - ABSOLUTE_ERROR - RELATIVE_ERROR * abs(bound)), HARD - 1)


def _pass_on(news: News, problem: Problem, search: Search) -> None:
    if news.fault:
        raise UnsupportedError(f"HiGHS failed on the model: {news.fault}")
    if news.tours is not None:
        # Short of the optimum, HiGHS's objective may include slack that the roster does not need.
        search.offer(news.tours, problem.cost(news.tours))
    search.raise_bound(HARD if news.infeasible else whole_bound(news.bound))


def _options(search: Search) -> dict[str, int | float]:
    options = {
        "threads": search.threads,
        "random_seed": search.seed % MAX_INT,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": PROVING_GAP,
        "time_limit": max(search.seconds_left, 0.0),
    }
    if search.max_iterations is not None:
        options["mip_max_nodes"] = min(search.max_iterations, MAX_INT)
    return options
