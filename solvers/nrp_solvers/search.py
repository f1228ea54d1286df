"""What the threads of one run share: limits, the incumbent and the bound."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Self

import numpy as np

from nrp_io.problem import HARD, Tours

NO_COST = (1 << 63) - 1

logger = logging.getLogger("nrp_toolkit.solver")
method_at_work = ContextVar("method_at_work", default="")
"""The name of the method that this thread runs."""


class BaseSearch:
    """The limits, seed and threads of one run of a solver, whatever it solves.

    Attributes
    ----------
    warm_started
        The first incumbent is the user's, and worth searching from.
    is_logged
        Whether `log` writes anything. A search of a part of the problem keeps quiet.
    """

    def __init__(
        self,
        time_limit: float,
        seed: int = 0,
        threads: int = 1,
        max_iterations: int | None = None,
        on_change: Callable[[Self], None] = lambda _: None,
    ) -> None:
        self.seed = seed
        self.threads = threads
        self.max_iterations = max_iterations
        self.warm_started = False
        self.is_logged = True
        self._began = time.perf_counter()
        self._deadline = self._began + time_limit
        self._on_change: Callable[..., None] = on_change
        self._stopped = False
        self._lock = threading.Lock()

    @property
    def proved(self) -> bool:
        """Whether nothing can be better than the incumbent."""
        return False

    def stop(self) -> None:
        """Ask all threads to finish."""
        self._stopped = True

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def finished(self, iterations: int = 0) -> bool:
        """Tell whether a thread that has done so many iterations should return."""
        spent = self.max_iterations is not None and iterations >= self.max_iterations
        return spent or self._stopped or self.proved or self.seconds_left <= 0

    def log(self, message: str) -> None:
        """Write a line of the solver's log, after the seconds since the search began."""
        if self.is_logged:
            logger.info("%7.3f s  %s", time.perf_counter() - self._began, message)

    def generator(self, stream: int) -> np.random.Generator:
        """Return one of the run's independent streams of random numbers."""
        return np.random.default_rng([stream, self.seed % (1 << 64)])

    def run_together(self, jobs: Sequence[Callable[[], None]]) -> None:
        """Run each job on a thread of its own. If one fails, stop the rest and raise."""
        with ThreadPoolExecutor(len(jobs)) as executor:
            futures = [executor.submit(job) for job in jobs]
            if wait(futures, return_when=FIRST_EXCEPTION).not_done:
                self.stop()
        for future in futures:
            future.result()


class Search(BaseSearch):
    """One run of a nurse-rostering solver.

    Attributes
    ----------
    tours, cost
        The best roster so far. Its cost is `HARD` or more if it is infeasible.
    bound
        No allowed roster costs less than this. It is `HARD` once none can be feasible.
    finder, prover
        The methods that gave the incumbent and the bound, if the solver has several.
    scale
        The Problem's cost of one unit of penalty, for the log.
    """

    tours: Tours | None = None
    cost: int = NO_COST
    bound: int = 0
    scale: int = 1
    finder = prover = ""

    @property
    def proved(self) -> bool:
        return min(self.cost, HARD) <= self.bound

    def offer(self, tours: Tours, cost: int) -> bool:
        """Make a roster the incumbent if it is better, and tell whether it was."""
        with self._lock:
            if cost >= self.cost:
                return False
            self.tours, self.cost = tours.copy(), int(cost)
            self.finder = method_at_work.get()
            self.log(f"roster {self.in_words(cost)}" + f" by {self.finder}" * bool(self.finder))
            self._on_change(self)
            return True

    def raise_bound(self, bound: int) -> None:
        """Record a lower bound that the caller has proved."""
        with self._lock:
            if bound > self.bound:
                self.bound = int(bound)
                self.prover = method_at_work.get()
                self.log(
                    "no roster is feasible" if bound >= HARD else f"bound {self.in_words(bound)}"
                )
                self._on_change(self)

    def in_words(self, cost: float) -> str:
        """Return a cost as a penalty, with the units of broken hard rules if there are any."""
        hard, soft = divmod(cost, HARD)
        return f"{soft / self.scale:.10g}" + f" with {hard:.0f} hard" * bool(hard)
