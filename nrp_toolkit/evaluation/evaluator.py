"""The Evaluator: the solvers' compiled scoring, behind checked arguments."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nrp_io.errors import UnsupportedError
from nrp_io.instance import Employee, Instance, Shift
from nrp_io.problem import HARD, Costs, Flags, Tours
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_solvers.evaluation import moves
from nrp_solvers.kernels.cache_folder import warn_if_not_stored
from nrp_solvers.kernels.jit import watching_compiler
from nrp_solvers.kernels.lines import LineRules, new_walk, pack_lines, trace
from nrp_solvers.kernels.rows import Rows, pack_rows
from nrp_toolkit.evaluation import arguments
from nrp_toolkit.evaluation.arguments import index
from nrp_toolkit.evaluation.translation import nurse_instance, translate
from nrp_toolkit.files import as_roster

if TYPE_CHECKING:
    from nrp_solvers.evaluation.best_tours import Graphs, TourFinder

_ARRAYS = np.ndarray, list, tuple


class BestTour(tuple[Tours, Number | float]):
    """The pair ``(tour, cost)``. Its attribute `exact` is False if a cheaper tour may exist."""

    exact: bool


class Evaluator:
    """A roster that prices moves, in compiled code. Give each thread its own `copy`.

    A single cost is exact: an int, or a Fraction if it is not whole. Arrays of costs hold floats.
    A move returns its change in cost, and its ``delta_`` twin returns the same and moves nothing.

    Parameters
    ----------
    instance
        A nurse-rostering instance, or its name or path.
    roster
        A Roster or an array of values. By default, the allowed roster with the fewest shifts.
    hard_weight
        The cost of one unit of a broken hard rule.

    Raises
    ------
    InputError
        Here and in every method, for an index, value or shape that does not fit. Indices do not
        count from the end. A roster with two shifts on a day has no array, and is refused too.
    UnsupportedError
        If the instance cannot be translated.
    """

    def __init__(
        self,
        instance: Instance,
        roster: Roster | ArrayLike | None = None,
        hard_weight: Number | float = 1_000_000,
    ) -> None:
        self._hard_weight = _simplest(arguments.weight(hard_weight))
        self._instance = nurse_instance(instance)
        self._problem = problem = translate(self._instance)
        self._num_employees, self._num_days, self._num_values = problem.allowed.shape
        self._whole = problem.scale == 1 and isinstance(self._hard_weight, int)
        self._graphs: Graphs = {}
        tours = problem.empty_tours() if roster is None else self._tours(roster)
        self._start(pack_lines(problem), pack_rows(problem), tours)
        warn_if_not_stored()

    def _start(self, rules: LineRules, rows: Rows, tours: Tours) -> None:
        """Make the mutable state, which copies do not share."""
        weights = self._problem.scale, float(self._hard_weight)
        self._state = moves.new_state(rules, rows, *weights)
        self._spare = moves.new_state(rules, rows, *weights)
        self._finder: TourFinder | None = None
        _load(self._state, tours)

    @property
    def instance(self) -> Instance:
        """The instance."""
        return self._instance

    @property
    def hard_weight(self) -> Number:
        """The cost of one unit of a broken hard rule."""
        return self._hard_weight

    @property
    def state(self) -> moves.State:
        """The first argument of the functions in `nrp_toolkit.kernels`. Its fields are private."""
        return self._state

    @property
    def penalty(self) -> Number:
        """The validator's penalty."""
        return self._weigh(int(self._state.total[0]) % HARD, 0)

    @property
    def hard(self) -> int:
        """How far hard rules are broken, in shifts, days or occurrences: 0 if none is."""
        return int(self._state.total[0]) // HARD

    @property
    def cost(self) -> Number:
        """``penalty + hard_weight * hard``."""
        return self._weigh_total(int(self._state.total[0]))

    @property
    def array(self) -> Tours:
        """The values by employee and day, as a read-only view that follows every move."""
        return _read_only(self._state.tours)

    @property
    def allowed(self) -> Flags:
        """By employee, day and value: whether a solver may use it.

        Pre-assigned shifts, frozen days and shifts that are not for solvers are no part of the
        cost. A skill that the employee lacks is not allowed either. Moves do not look at these
        flags, so your search must.
        """
        return _read_only(self._problem.allowed)

    def roster(self) -> Roster:
        """Return the current roster, which later moves leave alone."""
        return Roster.from_array(self._instance, self._state.tours)

    def reset(self, x: Roster | ArrayLike) -> None:
        """Make a Roster or an array the current roster. `state` and `array` stay valid."""
        _load(self._state, self._tours(x))

    def copy(self) -> Evaluator:
        """Return an independent Evaluator of the same roster, without translating again."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._start(self._state.rules, self._state.rows, self._state.tours)
        return twin

    def score(self, x: Roster | ArrayLike) -> Any:
        """Return the cost of a roster, or the costs of an array (n, employees, days).

        The current roster stays as it is.
        """
        tours = self._tours(x, batch=True)
        totals = _load(self._spare, tours)
        if tours.ndim == 2:
            return self._weigh_total(int(totals[0]))
        return totals % HARD / self._state.scale + totals // HARD * self._state.hard_weight

    def delta_assign(self, e: int, day: int, value: int) -> Number:
        """Return the change in cost that `assign` would make."""
        return self._move_cell(e, day, value, False)

    def assign(self, e: int, day: int, value: int) -> Number:
        """Give employee `e` a value on a day."""
        return self._move_cell(e, day, value, True)

    def delta_swap(self, e1: int, e2: int, day: int, length: int = 1) -> Number:
        """Return the change in cost that `swap` would make."""
        return self._move_swap(e1, e2, day, length, False)

    def swap(self, e1: int, e2: int, day: int, length: int = 1) -> Number:
        """Exchange two employees' values on `length` days from `day` on."""
        return self._move_swap(e1, e2, day, length, True)

    def delta_tour(self, e: int, tour: ArrayLike) -> Number:
        """Return the change in cost that `set_tour` would make."""
        return self._move_tour(e, tour, False)

    def set_tour(self, e: int, tour: ArrayLike) -> Number:
        """Give employee `e` a value for each day."""
        return self._move_tour(e, tour, True)

    def delta_all(self) -> NDArray[np.float64]:
        """Return every `delta_assign`, allowed or not, by employee, day and value."""
        deltas = np.empty(self._problem.allowed.shape)
        moves.price_all_cells(self._state, deltas)
        return deltas

    def best_tour(
        self, e: int, prices: ArrayLike | None = None, *, heuristic: bool = False
    ) -> BestTour:
        """Return the allowed tour with the least cost in the employee's own rules plus prices.

        Cover and pair rules do not count, nor does the current roster. A broken hard rule costs
        `hard_weight` a unit, so prices of that size can make it worth breaking.

        Parameters
        ----------
        prices
            By day and value, in units of penalty. ``inf`` forbids a value.
        heuristic
            Where the minimum cannot be proved, return the best tour found rather than raise.

        Returns
        -------
        BestTour
            The pair ``(tour, cost)``, whose cost includes the prices and is a float if there are
            any. Its attribute ``exact`` tells whether the tour is proved to be the best.

        Raises
        ------
        UnsupportedError
            If the graph of the employee's rules would be too large for a proof.
        """
        e = index(e, self._num_employees, "the employee")
        checked = arguments.prices(prices, self._problem.allowed[e])
        if self._finder is None:
            from nrp_solvers.evaluation.best_tours import TourFinder

            self._finder = TourFinder(self._problem, Fraction(self._hard_weight), self._graphs)
        tour, exact = self._finder.find(e, checked)
        if not exact and not heuristic:
            raise UnsupportedError(
                f"the graph of the rules of employee {self._instance.employees[e].id!r} is too "
                "large, or its costs too high, to prove a best tour at these prices and this "
                "hard_weight; pass heuristic=True for the best tour found"
            )
        walk = new_walk(self._state.rules)
        walk.tour[:] = checked.argmin(axis=1) if tour is None else tour
        cost: Number | float = self._weigh_total(int(trace(self._state.rules, e, walk)))
        if prices is not None:
            cost += float(checked[np.arange(self._num_days), walk.tour].sum())
        found = BestTour((walk.tour, cost))
        found.exact = exact
        return found

    def __copy__(self) -> Evaluator:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Evaluator:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._instance, self._state.tours.copy(), self._hard_weight)

    def __repr__(self) -> str:
        return f"<Evaluator for {self._instance.name}: penalty {self.penalty}, hard {self.hard}>"

    def _move_cell(self, e: int, day: int, value: int, apply: bool) -> Number:
        # The commonest call of all, so plain ints in range skip the general check.
        if type(e) is not int or not 0 <= e < self._num_employees:
            e = index(e, self._num_employees, "the employee")
        if type(day) is not int or not 0 <= day < self._num_days:
            day = index(day, self._num_days, "the day")
        if type(value) is not int or not 0 <= value < self._num_values:
            value = index(value, self._num_values, "the value")
        soft, hard = moves.move_cell(self._state, e, day, value, apply)
        return self._weigh(soft, hard)

    def _move_swap(self, e1: int, e2: int, day: int, length: int, apply: bool) -> Number:
        e1 = index(e1, self._num_employees, "the first employee")
        e2 = index(e2, self._num_employees, "the second employee")
        day = index(day, self._num_days, "the day")
        length = index(length, self._num_days - day + 1, "the length from that day", 1)
        return self._weigh(*moves.move_swap(self._state, e1, e2, day, length, apply))

    def _move_tour(self, e: int, tour: ArrayLike, apply: bool) -> Number:
        e = index(e, self._num_employees, "the employee")
        checked = arguments.values(tour, (self._num_days,), self._num_values, "the tour")
        return self._weigh(*moves.move_tour(self._state, e, checked, apply))

    def _weigh(self, soft: int, hard: int) -> Number:
        soft, hard = int(soft), int(hard)  # they are numpy's integers if compiling is off
        if self._whole:
            return soft + hard * self._hard_weight
        return _simplest(Fraction(soft, self._problem.scale) + hard * self._hard_weight)

    def _weigh_total(self, total: int) -> Number:
        return self._weigh(total % HARD, total // HARD)

    def _tours(self, x: Any, *, batch: bool = False) -> Tours:
        roster = None if isinstance(x, _ARRAYS) else as_roster(x, self._instance)
        if isinstance(roster, Roster):
            x = Roster(self._instance, roster.lines).to_array()
        shape = self._num_employees, self._num_days
        return arguments.values(x, shape, self._num_values, "the roster", batch=batch)


def load_kernels(on_compile: Callable[[], None]) -> None:
    """Load or compile the kernels of every move. Those of `best_tour` wait for its first use."""
    instance = Instance(
        name="warm-up",
        start=dt.date(2024, 1, 1),
        num_days=1,
        shifts=(Shift("D"),),
        employees=(Employee("A"), Employee("B")),
        cover=(),
    )
    with watching_compiler(on_compile):
        evaluator = Evaluator(instance)
        evaluator.delta_all()
        evaluator.assign(0, 0, 1)
        evaluator.swap(0, 1, 0)
        evaluator.set_tour(0, [1])


def _load(state: moves.State, tours: Tours) -> Costs:
    rosters = tours[None] if tours.ndim == 2 else tours
    totals = np.empty(len(rosters), np.int64)
    moves.load(state, rosters, totals)
    return totals


def _simplest(number: Fraction) -> Number:
    return number.numerator if number.denominator == 1 else number


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    # Unlike a plain view, this cannot be made writeable again.
    return np.asarray(array.data.toreadonly())
