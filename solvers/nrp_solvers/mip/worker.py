"""What runs in HiGHS's process. It reads pickled jobs on stdin, and writes news on stdout."""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus
from highspy.highs import HighsCallbackEvent

from nrp_io.problem import Tours
from nrp_io.translate.linear import LinearModel
from nrp_io.translate.program import program

READY = b"nrp-highs is ready\n"

STOPPED = HighsModelStatus.kOptimal, HighsModelStatus.kTimeLimit, HighsModelStatus.kSolutionLimit
# Every column has bounds, so the model is never unbounded.
INFEASIBLE = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible


class Model(LinearModel):
    """A model that can be pickled once it is built."""

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if not callable(value)}


class Job(NamedTuple):
    """A model, a feasible roster to start from, and HiGHS's options."""

    model: Model
    start: Tours | None
    options: dict[str, int | float]


class News(NamedTuple):
    """A roster or a bound that HiGHS has found, or how it ended."""

    tours: Tours | None = None
    bound: float = 0.0
    infeasible: bool = False
    fault: str = ""
    last: bool = False


def serve() -> None:
    """Solve each job, until stdin closes, as it does when the parent ends in any way."""
    channel, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # so that nothing that HiGHS prints can garble the news

    def tell(news: News) -> None:
        with lock:
            pickle.dump(news, channel)
            channel.flush()

    def work(job: Job) -> None:
        try:
            last = _solve(job, tell)
        except Exception as error:
            last = News(fault=repr(error))
        tell(last._replace(last=True))

    try:
        channel.write(READY)
        channel.flush()
        while True:
            # A new thread has no scheduler yet, so HiGHS accepts any number of threads there.
            threading.Thread(target=work, args=[pickle.load(sys.stdin.buffer)]).start()
    finally:
        os._exit(0)  # a normal exit would wait for HiGHS


def _solve(job: Job, tell: Callable[[News], None]) -> News:
    model, told = job.model, 0.0
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    if highs.passModel(program(model)) == highspy.HighsStatus.kError:
        return News(fault="it refuses the model; try another solver")
    highs.changeObjectiveOffset(model.offset)
    if job.start is not None:
        columns, values = model.cell_values(job.start)
        highs.setSolution(len(columns), columns.astype(np.int32), values.astype(float))
    for name, value in job.options.items():
        highs.setOptionValue(name, value)

    def poll(event: HighsCallbackEvent) -> None:
        nonlocal told
        if event.data_out.mip_dual_bound > told:
            tell(News(bound=(told := event.data_out.mip_dual_bound)))

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: tell(News(model.tours(event.data_out.mip_solution)))
    )
    highs.run()

    status, solution = highs.getModelStatus(), highs.getSolution()
    if status in INFEASIBLE:
        return News(infeasible=True)
    if status not in STOPPED:
        return News(fault=highs.modelStatusToString(status))
    tours = model.tours(solution.col_value) if solution.value_valid else None
    return News(tours, highs.getInfo().mip_dual_bound)
