"""Running HiGHS's MIP solver on behalf of a Search."""

import math
import threading
from collections.abc import Iterable
from concurrent.futures import Future, wait

import highspy
import numpy as np
from highspy import HighsModelStatus
from highspy.highs import HighsCallbackEvent

from nrp_io.errors import UnsupportedError
from nrp_io.problem import HARD, Problem
from nrp_io.translate.linear import AbandonedError, LinearModel
from nrp_io.translate.program import program
from nrp_solvers.search import Search

THREAD_NAME = "nrp-highs"
POLL_SECONDS = 0.02
GRACE_SECONDS = 1.0
MAX_INT = (1 << 31) - 1
# What HiGHS's tolerances may have added to a bound: this much, and this share of it.
ABSOLUTE_ERROR, RELATIVE_ERROR = 1e-3, 1e-9
# Costs are whole, so a gap below 1 is a proof. HiGHS's default stops at a gap of 0.01%.
PROVING_GAP = 0.5

STOPPED = (
    HighsModelStatus.kOptimal,
    HighsModelStatus.kTimeLimit,
    HighsModelStatus.kSolutionLimit,
    HighsModelStatus.kInterrupt,
)
# Every column has bounds, so the model is never unbounded.
INFEASIBLE = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible


def solve(problem: Problem, search: Search) -> None:
    """Run HiGHS until it has a proof or the search is finished."""
    try:
        model = LinearModel(problem, search.finished)
    except AbandonedError:
        return
    if (model.cells < 0).all(axis=2).any():
        search.raise_bound(HARD)
        return
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    if highs.passModel(program(model)) == highspy.HighsStatus.kError:
        raise UnsupportedError("HiGHS refuses the model; try another solver")
    highs.changeObjectiveOffset(model.offset)
    if search.warm_started and search.tours is not None and search.cost < HARD:
        columns, values = model.cell_values(search.tours)
        highs.setSolution(len(columns), columns.astype(np.int32), values.astype(float))

    left_behind = threading.Event()

    def offer(solution: Iterable[float]) -> None:
        if left_behind.is_set():
            return
        tours = model.tours(solution)
        # Short of the optimum, HiGHS's objective may include slack that the roster does not need.
        search.offer(tours, problem.cost(tours))

    def poll(event: HighsCallbackEvent) -> None:
        if not left_behind.is_set():
            search.raise_bound(whole_bound(event.data_out.mip_dual_bound))
        event.interrupt(search.finished())

    highs.cbMipImprovingSolution.subscribe(lambda event: offer(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(poll)
    _set_options(highs, search)
    if search.finished() or not _run(highs, search):
        left_behind.set()
        return

    status = highs.getModelStatus()
    if status in INFEASIBLE:
        search.raise_bound(HARD)
    elif status in STOPPED:
        if highs.getSolution().value_valid:
            offer(highs.getSolution().col_value)
        search.raise_bound(whole_bound(highs.getInfo().mip_dual_bound))
    else:
        raise UnsupportedError(f"HiGHS failed on the model: {highs.modelStatusToString(status)}")


def warm_up() -> None:
    """Do nothing: there are no kernels to compile."""


def whole_bound(bound: float) -> int:
    """Round one of HiGHS's bounds up to a cost, once its possible error is taken off."""
    if not math.isfinite(bound):
        return 0
    return min(math.ceil(bound - ABSOLUTE_ERROR - RELATIVE_ERROR * abs(bound)), HARD - 1)


def _run(highs: highspy.Highs, search: Search) -> bool:
    """Solve the model, and tell whether HiGHS returned.

    It takes no interrupt within presolve or a relaxation, which can last minutes. So soon after
    the search has finished it is left to stop by itself.
    """
    outcome: Future[object] = Future()

    def run() -> None:
        try:
            outcome.set_result(highs.run())
        except Exception as error:
            outcome.set_exception(error)

    # A new thread has no scheduler yet, so HiGHS accepts any number of threads there.
    threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
    while not (outcome.done() or search.finished()):
        wait([outcome], POLL_SECONDS)
    if wait([outcome], GRACE_SECONDS).not_done:
        return False
    outcome.result()
    return True


def _set_options(highs: highspy.Highs, search: Search) -> None:
    highs.setOptionValue("threads", search.threads)
    highs.setOptionValue("random_seed", search.seed % MAX_INT)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", PROVING_GAP)
    highs.setOptionValue("time_limit", max(search.seconds_left, 0.0))
    if search.max_iterations is not None:
        highs.setOptionValue("mip_max_nodes", min(search.max_iterations, MAX_INT))
