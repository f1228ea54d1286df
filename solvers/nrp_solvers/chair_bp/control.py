"""The run of chair-bp: the proof and the heuristics share the threads."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from nrp_io.problem import HARD, Problem
from nrp_solvers.chair_bp.branching.branch_and_price import BranchAndPrice
from nrp_solvers.chair_bp.heuristics.homotopy import Homotopy
from nrp_solvers.chair_bp.heuristics.local_search import LocalSearch
from nrp_solvers.chair_bp.params import ChairBpParams
from nrp_solvers.chair_bp.shared import STEP_WORK, CostScale, Shared, Steps
from nrp_solvers.chair_bp.tallies import MarkedSearch, with_marks
from nrp_solvers.chair_bp.warm_up import warm_up
from nrp_solvers.kernels.lines import pack_lines
from nrp_solvers.kernels.rows import pack_rows
from nrp_solvers.pricing.graph_builder import GraphBuilder, NoTourError, OutOfTimeError
from nrp_solvers.search import Search

__all__ = ["solve", "warm_up"]

LEAST_STEP = 0.2
"""The share of an iteration that even the shortest step counts as."""


def solve(problem: Problem, search: Search, params: ChairBpParams | None = None) -> None:
    """Search until the bound meets the incumbent or a limit is reached."""
    params = params or ChairBpParams()
    if not problem.num_employees:
        search.raise_bound(min(problem.cost(problem.empty_tours()), HARD))
        return
    if search.tours is None:
        search.offer(problem.empty_tours(), problem.cost(problem.empty_tours()))
    if marked := with_marks(problem, params.pricing.most_totals):
        problem, search = marked[0], MarkedSearch(search, marked[1])
    rules, rows = pack_lines(problem), pack_rows(problem)
    if search.finished():
        return
    try:
        scale, builder = CostScale(problem), GraphBuilder(problem, params.pricing, search.finished)
        pricing = builder.build(params.pricing.first_cost_cap * scale.least)
        shared = Shared(rules, rows, scale, pricing, params, search)
        proof = BranchAndPrice(problem, shared, builder, search.generator(1))
        workers = [_heuristics(problem, shared, thread) for thread in range(search.threads)]
        if shared.is_long:  # so that the proof does not slow the one long cycle
            workers.reverse()
        for thread, worker in enumerate(workers):
            workers[thread] = _take_turns(proof.steps(thread), worker, partial(proof.share, thread))
        search.run_together([partial(_run, worker, search) for worker in workers])
    except NoTourError:
        search.raise_bound(HARD)
    except OutOfTimeError:
        pass


def _heuristics(problem: Problem, shared: Shared, thread: int) -> Steps:
    """Return a thread's search for rosters. The last thread has the quick and short methods."""
    search, params = shared.search, shared.params
    generator, is_last = search.generator(2 + thread), thread == search.threads - 1
    if is_last and not shared.is_long:
        short = Homotopy(shared, params.short_homotopy, generator, is_quick=True)
        long = Homotopy(shared, params.homotopy, generator)
        series = [short, long]
        share = partial(_share_of_short, short, long, params)
        cycles = _take_turns(short.steps(), long.steps(), share)
    else:
        series = [Homotopy(shared, params.homotopy, generator, is_quick=is_last, may_fit=True)]
        cycles = series[0].steps()

    def share_of_cycles() -> float:
        leader = min(series, key=lambda each: each.best)
        if not leader.has_result:
            return 1.0
        if shared.is_long:
            return params.long_share if is_last else 1.0
        if leader.lags:
            return params.lagging_share
        return params.last_thread_share if is_last else 1.0

    local = LocalSearch(problem, shared, generator).steps()
    return _take_turns(cycles, local, share_of_cycles, params.head_start)


def _share_of_short(short: Homotopy, long: Homotopy, params: ChairBpParams) -> float:
    if not short.has_result:
        return 1.0
    if not long.has_result or short.best == long.best:
        return 0.5
    return params.worse_share if short.best > long.best else 1 - params.worse_share


def _take_turns(
    first: Steps, second: Steps, share: Callable[[], float], head_start: float = 0
) -> Steps:
    """Interleave two workers, giving the first a share of the work. The second must not end."""
    debt = -head_start
    while True:
        if (part := share()) == 0 or debt > 0:
            work = next(second)
            debt -= work if part else 0
        elif (work := next(first, -1.0)) >= 0:
            debt += work * (1 - part) / part
        else:
            break
        yield work
    yield from second


def _run(worker: Steps, search: Search) -> None:
    iterations = 0.0
    with suppress(OutOfTimeError):  # which is no failure to stop the others for
        for work in worker:
            iterations += min(max(work / STEP_WORK, LEAST_STEP), 1)
            if search.finished(int(iterations)):
                return
