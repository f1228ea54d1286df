"""The search for rosters with doubles, which are two shifts on one day.

The first stage gives one shift a day. If a double could undercut its result, the second stage goes
on from there in a Problem that has such doubles as further values. See docs/methods/doubles.md.
"""

import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from nrp_io.errors import AbandonedError, UnsupportedError
from nrp_io.instance import Instance
from nrp_io.problem import HARD, Problem
from nrp_io.translate import with_doubles
from nrp_io.translate.doubles import Doubles
from nrp_io.translate.encoding import Cell
from nrp_solvers.search import Search

MOST_DOUBLES = 32
"""With more values than this added, the second Problem is too slow to be of use."""
MOST_ARCS = 40_000_000
"""With more arcs than this in the automata of its contracts, it would take gigabytes."""
CHEAP = 100
"""A double is cheap if the incumbent costs this many times its same-day cost."""
FIRST_SHARE = 0.3
"""The share of the time after which cheap doubles no longer wait for the first stage's proof."""


class Stage(NamedTuple):
    """A search of a Problem with `doubles`. No roster with another costs less than `floor`."""

    problem: Problem
    doubles: Sequence[Cell]
    search: Search
    floor: int = 0


class TwoStages:
    """Runs a solver on one stage after the other, and joins their bounds.

    Attributes
    ----------
    current
        The stage that holds the best roster.
    """

    def __init__(
        self,
        instance: Instance,
        doubles: Doubles,
        first: Stage,
        new_search: Callable[[float], Search],
    ) -> None:
        self._instance, self._doubles, self._new_search = instance, doubles, new_search
        self._first = self.current = first
        self._stopped = False

    def run(self, solver: Callable[[Problem, Search], None]) -> None:
        """Search until a limit is reached or nothing can be better."""
        cut_short = self._run_first(solver)
        first = self._first.search
        if self.is_over() or not first.cost or not (first.proved or cut_short):
            return
        if second := self._second_stage():
            self.current = second
        elif not first.proved:  # there are no doubles to try after all, so the first stage resumes
            resumed = self._continued(self._first.problem, first.bound)
            self._first = self.current = self._first._replace(search=resumed)
        if not (self._stopped or self.current.search.finished()):
            solver(self.current.problem, self.current.search)

    def stop(self) -> None:
        """Ask `run` to return. Any thread may call this."""
        self._stopped = True
        self.current.search.stop()

    def is_over(self) -> bool:
        """Tell whether the run was stopped or its time is up."""
        return self._stopped or self._first.search.seconds_left <= 0

    def bound(self) -> tuple[int, bool]:
        """Return the lower bound, and whether it holds only for rosters with one shift a day."""
        current, first, given = self.current, self._first.search, self._first.doubles
        if current.search is first:
            return (min(first.bound, self._doubles.least), False) if given else (first.bound, True)
        general = min(current.search.bound, current.floor)
        uses_doubles = given or current.search.cost < min(first.cost, HARD)
        if uses_doubles or general >= min(first.bound, HARD):
            return general, False
        return first.bound, True

    def _run_first(self, solver: Callable[[Problem, Search], None]) -> bool:
        """Run the first stage, and tell whether it was cut short to leave time for doubles."""
        search, cut_short = self._first.search, threading.Event()

        def stop_if_doubles_are_cheap() -> None:
            least = HARD if self._instance.assignment_skills else self._doubles.least
            if least < HARD and CHEAP * least < search.cost:
                cut_short.set()
                search.stop()

        if search.finished():
            return False
        # One check is enough: the incumbent's cost only falls, so no double becomes cheap later.
        seconds = min(FIRST_SHARE * search.seconds_left, threading.TIMEOUT_MAX / 2)
        timer = threading.Timer(seconds, stop_if_doubles_are_cheap)
        timer.start()
        try:
            solver(self._first.problem, search)
        finally:
            timer.cancel()
            timer.join()
        return cut_short.is_set()

    def _second_stage(self) -> Stage | None:
        """Return the stage with the doubles that could undercut the first, if there are any."""
        first = self._first.search
        ceiling = min(first.cost, HARD)
        cells, floor = self._doubles.below(ceiling, MOST_DOUBLES)
        if floor < ceiling:  # too many for a proof, so only the cheap ones are worth the time
            cells, floor = self._doubles.below(min(-(-first.cost // CHEAP), HARD), MOST_DOUBLES)
        if not cells:
            return None
        # New doubles come last, so that the first Problem's values keep their numbers.
        doubles = list(dict.fromkeys([*self._first.doubles, *cells]))
        try:
            problem = with_doubles(self._instance, doubles, min(ceiling + 1, HARD), self.is_over)
        except (UnsupportedError, AbandonedError):  # the first result stands, with its condition
            return None
        if sum(each.cost.size for line in set(problem.automata) for each in line) > MOST_ARCS:
            return None
        search = self._continued(problem, min(first.bound, self._doubles.least))
        return Stage(problem, doubles, search, min(floor, ceiling))

    def _continued(self, problem: Problem, bound: int) -> Search:
        """Return a search that starts from the first stage's roster, in the time that is left."""
        first = self._first.search
        assert first.tours is not None
        search = self._new_search(first.seconds_left)
        search.warm_started = True
        search.tours, search.cost, search.bound = first.tours, problem.cost(first.tours), bound
        return search
