"""The clock and the history of one run."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from nrp_io.rules import Number
from nrp_toolkit.result import Progress
from nrp_toolkit.solving.interrupts import catching

logger = logging.getLogger("nrp_toolkit")


class Monitor:
    """Times a run. Make it before importing the solver's libraries, and `begin` it after."""

    def __init__(
        self,
        time_limit: float,
        target: Number | float | None,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.history: list[Progress] = []
        self.seconds_to_best = self.compile_seconds = 0.0
        self._time_limit, self._target, self._on_progress = time_limit, target, on_progress
        self._called = self._began = time.perf_counter()
        self.compiled = False
        self._overhead = 0.0
        self._best_cost: object = None

    def begin(self) -> None:
        """Start the clock that `seconds` reads."""
        self._began = time.perf_counter()

    def load(self, load: Callable[[Callable[[], None]], None]) -> None:
        """Compile or load a solver, with the clock stopped."""
        loading = time.perf_counter()
        announce = cache(lambda: logger.info("Compiling the solver; later runs will not need to."))
        with catching() as interrupts:

            def on_compile() -> None:
                interrupts.check()
                announce()

            # The compiler swallows or garbles an interrupt, so it is raised between two kernels.
            interrupts.hold()
            load(on_compile)
            interrupts.check()
        self.compile_seconds = time.perf_counter() - loading
        self._began += self.compile_seconds
        self.compiled = bool(announce.cache_info().misses)
        # Loading from the cache is paid for out of the limit, unless that would leave too little.
        if not self.compiled:
            self._overhead = min(self._began - self._called, self._time_limit / 2)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Stop the clock within the block."""
        began = time.perf_counter()
        yield
        self._began += time.perf_counter() - began

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self._overhead - self.seconds

    def record(self, cost: object, penalty: Number | float | None, bound: Number | None) -> bool:
        """Note the state of the search, and tell whether it has reached the target."""
        progress = Progress(self.seconds, penalty, bound)
        if cost != self._best_cost:
            self._best_cost, self.seconds_to_best = cost, progress.seconds
        if not self.history or self.history[-1][1:] != progress[1:]:
            self.history.append(progress)
            if self._on_progress is not None:
                self._on_progress(progress)
        return self._target is not None and penalty is not None and penalty <= self._target

    def steps(self, most: int | None) -> tuple[Progress, ...]:
        """Return the history, or about `most` evenly chosen steps of it and the last."""
        stride = math.ceil(len(self.history) / most) if most else 1
        return (*self.history[:-1:stride], self.history[-1])
