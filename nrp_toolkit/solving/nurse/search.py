"""A built-in solver at work on an Instance: into a Problem, and back to a Roster.

The solver first gives one shift a day. If a double could undercut the result, it goes on from
there in a second Problem, which has such doubles as further values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from nrp_io.errors import UnsupportedError
from nrp_io.instance import Instance
from nrp_io.problem import HARD
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_io.translate import roster_with_doubles, to_tours, tours_with_doubles, with_doubles
from nrp_io.translate.doubles import Doubles, doubles_in, preassigned_doubles
from nrp_io.translate.encoding import Cell
from nrp_io.translate.linear import AbandonedError
from nrp_solvers.search import Search
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options, Translation
from nrp_toolkit.solving.nurse.conditions import conditions

MOST_DOUBLES = 32
"""With more values than this added, the second Problem is too slow to be of use."""
CHEAP = 100
"""A double is cheap if the incumbent costs this many times its same-day cost."""
FIRST_SHARE = 0.3
"""The share of the time after which cheap doubles no longer wait for a proof."""


class _State(Search):
    """A search that also ends when `gives_way` says so."""

    gives_way: Callable[[], bool] | None = None
    gave_way = False

    def finished(self, iterations: int = 0) -> bool:
        # Kept once true, as a thread that has seen it does not come back.
        if self.gives_way is not None and self.gives_way():
            self.gave_way = True
        return self.gave_way or super().finished(iterations)


@dataclass
class _Stage:
    """A search with `doubles`. No roster with another double costs less than `floor`."""

    doubles: list[Cell]
    floor: int
    state: _State


class RosterAdapter(Adapter):
    """Turns a solver's integer costs into the instance's penalties."""

    def __init__(
        self, instance: Instance, start: Roster | None, solver: Callable[..., None]
    ) -> None:
        self._instance, self._solver = instance, solver
        self._doubles = Doubles(instance)
        # The first Problem has only the doubles that are given: pre-assigned, or in the start.
        started = [] if start is None else doubles_in(start)
        self._given = list(dict.fromkeys([*preassigned_doubles(instance), *started]))
        self._problem = with_doubles(instance, self._given)
        self.translation = Translation(self._problem, self._given)
        self._start = None
        if start is not None and self._given:
            self._start = tours_with_doubles(instance, start, self._given)
        elif start is not None:
            self._start = to_tours(instance, start, self._problem)
        self._second: _Stage | None = None
        self._stopped = False

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        self._options, self._on_change = options, on_change
        self._first = first = self._new_state(seconds_left)
        first.warm_started = self._start is not None
        self._second_seconds = (1 - FIRST_SHARE) * seconds_left
        first.gives_way = self._doubles_are_due
        tours = self._problem.empty_tours() if self._start is None else self._start
        first.offer(tours, self._problem.cost(tours))

    def run(self) -> None:
        first = self._first
        if not first.finished():
            self._solver(self._problem, first)
        if self._is_over() or not first.cost:
            return
        went_on = (first.proved or first.gave_way) and self._go_on_with_doubles()
        if first.gave_way and not (went_on or first.proved):
            first.gives_way, first.gave_way, first.warm_started = None, False, True
            self._solver(self._problem, first)

    def stop(self) -> None:
        self._stopped = True
        self._first.stop()
        if self._second is not None:
            self._second.state.stop()

    def needs_no_proof(self) -> bool:
        """Tell whether the search is over, or has a feasible roster. Any thread may ask."""
        state = self._first if self._second is None else self._second.state
        return state.cost < HARD or self._is_over()

    def claim(self) -> Claim:
        state, doubles = self._first, self._given
        if self._second is not None:
            state, doubles = self._second.state, self._second.doubles
        assert state.tours is not None
        bound, one_shift = self._bound()
        assumed = (
            conditions(self._doubles, self._problem, min(bound, HARD), one_shift=one_shift)
            if bound
            else ()
        )
        return Claim(
            roster_with_doubles(self._instance, state.tours, doubles),
            self._penalty(state.cost % HARD),
            feasible=state.cost < HARD,
            lower_bound=self._lower_bound(state),
            proved_infeasible=bound >= HARD,
            conditions=assumed,
        )

    def _new_state(self, seconds: float) -> _State:
        options = self._options
        return _State(seconds, options.seed, options.threads, options.max_iterations, self._changed)

    def _changed(self, state: Search) -> None:
        penalty = self._penalty(state.cost) if state.cost < HARD else None
        if self._on_change(state.cost, penalty, self._lower_bound(state)):
            self.stop()

    def _is_over(self) -> bool:
        return self._stopped or self._first.seconds_left <= 0

    def _doubles_are_due(self) -> bool:
        """Tell whether the first Problem has had its share of the time, and a double is cheap."""
        first = self._first
        if first.seconds_left >= self._second_seconds or self._instance.assignment_skills:
            return False
        return self._doubles.least < HARD and CHEAP * self._doubles.least < first.cost

    def _go_on_with_doubles(self) -> bool:
        """Solve the second Problem, and tell whether there was one."""
        first = self._first
        ceiling = min(first.cost, HARD)
        cells, floor = self._doubles.below(ceiling, MOST_DOUBLES)
        if floor < ceiling:  # no proof can come of it, so only likely gains are worth the time
            cells, floor = self._doubles.below(min(-(-first.cost // CHEAP), HARD), MOST_DOUBLES)
        if not cells:
            return False
        doubles = list(dict.fromkeys([*self._given, *cells]))
        try:
            problem = with_doubles(self._instance, doubles, min(ceiling + 1, HARD), self._is_over)
        except (UnsupportedError, AbandonedError):  # the first result stands, with its condition
            return False
        # The first Problem's values keep their numbers.
        assert first.tours is not None
        state = self._new_state(first.seconds_left)
        state.warm_started = True
        state.tours, state.cost = first.tours, problem.cost(first.tours)
        self._second = _Stage(doubles, min(floor, ceiling), state)
        # The solver starts from what is known already.
        state.bound = min(first.bound, self._doubles.least)
        if not (self._stopped or state.finished()):
            self._solver(problem, state)
        return True

    def _bound(self) -> tuple[int, bool]:
        """Return the bound to report, and whether it was proved with one shift a day."""
        first, second = self._first, self._second
        if second is None:
            if self._given:
                return min(first.bound, self._doubles.least), False
            return first.bound, True
        general = min(second.state.bound, second.floor)
        uses_doubles = self._given or second.state.cost < min(first.cost, HARD)
        if uses_doubles or general >= min(first.bound, HARD):
            return general, False
        return first.bound, True

    def _lower_bound(self, state: Search) -> Number | None:
        bound, _ = self._bound()
        return self._penalty(bound) if 0 < bound < HARD or state.cost == 0 else None

    def _penalty(self, cost: int) -> Number:
        fraction = Fraction(cost, self._problem.scale)
        return fraction.numerator if fraction.denominator == 1 else fraction
