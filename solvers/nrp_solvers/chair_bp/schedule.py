"""The one owner of chair-bp's time. Threads take turns of its methods, all by the same rule.

The next turn goes to the method that has had the least work for its weight. Work that was followed
by a gain is largely forgotten, so a method gets more turns for as long as it narrows the gap.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import exp

from nrp_io.problem import HARD
from nrp_solvers.chair_bp.shared import STEP_WORK, Steps
from nrp_solvers.pricing.graph_builder import OutOfTimeError
from nrp_solvers.search import Search, method_at_work

TURN_WORK = 3 * STEP_WORK
LEAST_STEP = 0.2
"""The share of an iteration that even the shortest step counts as."""
KEPT_WORK = 0.25
"""The share of a method's work that no gain makes it forget, so that no other starves."""


@dataclass
class Method:
    """A way to narrow the gap, and its account.

    Attributes
    ----------
    weight
        Its claim on time now, or 0 if it has to wait.
    new_worker
        Starts the method for one more thread, or returns None if it has no use for one.
    paused
        Its workers that no thread runs. The last is the next to go on.
    work, work_since_gain, seconds
        What it has had.
    """

    name: str
    weight: Callable[[], float]
    new_worker: Callable[[], Steps | None]
    paused: list[Steps] = field(default_factory=list)
    work: float = 0.0
    work_since_gain: float = 0.0
    seconds: float = 0.0


class Schedule:
    """Shares the threads among some methods, of which one must always be able to work.

    Closing a share s of the gap divides a method's work since a gain by ``exp(s * reward)``.
    """

    def __init__(self, search: Search, methods: Sequence[Method], reward: float) -> None:
        self._search, self._methods, self._reward = search, methods, reward
        self._lock = threading.Lock()

    def run(self) -> None:
        """Work on every thread until the search is finished, and log where the time went."""
        try:
            self._search.run_together([self._take_turns] * self._search.threads)
        finally:
            spent = (f"{method.name} {method.seconds:.2f} s" for method in self._methods)
            self._search.log(f"time: {', '.join(spent)}")

    def _take_turns(self) -> None:
        search, iterations = self._search, 0.0
        while not search.finished(int(iterations)):
            method, worker = self._next()
            method_at_work.set(method.name)
            began, cost, bound, work = time.perf_counter(), search.cost, search.bound, 0.0
            step: float | None = None
            with suppress(OutOfTimeError):  # the search is finished, so the loop ends
                while (step := next(worker, None)) is not None:
                    iterations += min(max(step / STEP_WORK, LEAST_STEP), 1)
                    work += step or TURN_WORK
                    if work >= TURN_WORK or search.finished(int(iterations)):
                        break
            gain = (cost - search.cost) * (search.finder == method.name)
            gain += (search.bound - bound) * (search.prover == method.name and cost < HARD)
            with self._lock:
                method.seconds += time.perf_counter() - began
                method.work += work
                method.work_since_gain += work
                method.work_since_gain *= exp(-self._reward * gain / max(cost - bound, 1))
                if step is not None:  # a worker that waits for another goes behind it
                    method.paused.insert(len(method.paused) if step else 0, worker)

    def _next(self) -> tuple[Method, Steps]:
        with self._lock:
            due = [
                ((KEPT_WORK * method.work + method.work_since_gain + TURN_WORK) / weight, index)
                for index, method in enumerate(self._methods)
                if (weight := method.weight())
            ]
            for _, index in sorted(due):
                method = self._methods[index]
                if worker := method.paused.pop() if method.paused else method.new_worker():
                    return method, worker
        raise AssertionError("no method can work")
