"""A built-in solver at work on an Instance: into a Problem, and back to a Roster."""

from collections.abc import Callable
from fractions import Fraction

from nrp_io.instance import Instance
from nrp_io.problem import HARD
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_io.translate import roster_with_doubles, to_tours, tours_with_doubles, with_doubles
from nrp_io.translate.doubles import Doubles, doubles_in, preassigned_doubles
from nrp_solvers.search import Search
from nrp_toolkit.solving.adapter import Adapter, Claim, OnChange, Options, Translation
from nrp_toolkit.solving.nurse.conditions import conditions
from nrp_toolkit.solving.nurse.two_stage import Stage, TwoStages

RESCORING_SECONDS = 2e-5
"""What the validator takes for each employee-day. The search ends so much before the limit."""


class RosterAdapter(Adapter):
    """Turns rosters into a solver's arrays and back, and its integer costs into penalties."""

    translation: Translation

    def __init__(
        self, instance: Instance, start: Roster | None, solver: Callable[..., None]
    ) -> None:
        self._instance, self._solver, self._doubles = instance, solver, Doubles(instance)
        # The first Problem has only the doubles that are given: pre-assigned, or in the start.
        started = [] if start is None else doubles_in(start)
        given = list(dict.fromkeys([*preassigned_doubles(instance), *started]))
        self._problem = with_doubles(instance, given)
        self.translation = Translation(self._problem, given)
        self._warm_started = start is not None
        if start is None:
            self._start = self._problem.empty_tours()
        elif given:
            self._start = tours_with_doubles(instance, start, given)
        else:
            self._start = to_tours(instance, start, self._problem)

    def begin(self, options: Options, seconds_left: float, on_change: OnChange) -> None:
        def changed(search: Search) -> None:
            penalty = self._penalty(search.cost) if search.cost < HARD else None
            if on_change(search.cost, penalty, self._lower_bound(search)):
                self.stop()

        def new_search(seconds: float) -> Search:
            search = Search(seconds, options.seed, options.threads, options.max_iterations, changed)
            search.scale = self._problem.scale
            return search

        rescoring = min(RESCORING_SECONDS * self._start.size, seconds_left / 4)
        first = Stage(*self.translation, new_search(seconds_left - rescoring))
        self._stages = TwoStages(self._instance, self._doubles, first, new_search)
        first.search.warm_started = self._warm_started
        first.search.offer(self._start, self._problem.cost(self._start))

    def run(self) -> None:
        self._stages.run(self._solver)

    def stop(self) -> None:
        self._stages.stop()

    def needs_no_proof(self) -> bool:
        return self._stages.current.search.cost < HARD or self._stages.is_over()

    def claim(self) -> Claim:
        _, doubles, search, _ = self._stages.current
        assert search.tours is not None
        bound, one_shift = self._stages.bound()
        return Claim(
            roster_with_doubles(self._instance, search.tours, doubles),
            self._penalty(search.cost % HARD),
            feasible=search.cost < HARD,
            lower_bound=self._lower_bound(search),
            proved_infeasible=bound >= HARD,
            conditions=conditions(self._doubles, self._problem, bound, one_shift=one_shift),
        )

    def _lower_bound(self, search: Search) -> Number | None:
        bound, _ = self._stages.bound()
        return self._penalty(bound) if 0 < bound < HARD or search.cost == 0 else None

    def _penalty(self, cost: int) -> Number:
        fraction = Fraction(cost, self._problem.scale)
        return fraction.numerator if fraction.denominator == 1 else fraction
