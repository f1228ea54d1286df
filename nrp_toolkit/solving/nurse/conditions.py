"""What a proof about a Problem assumes of the instance's rosters."""

from nrp_io.problem import HARD, Problem
from nrp_io.translate.doubles import Doubles
from nrp_toolkit.result import Condition


def conditions(
    doubles: Doubles, problem: Problem, bound: int, *, one_shift: bool
) -> tuple[Condition, ...]:
    """Return the conditions under which a bound holds, leaving out those that cannot affect it.

    `one_shift` says that the bound was proved without considering doubles.
    """
    if not bound:
        return ()
    bound = min(bound, HARD)
    binding = {
        Condition.ONE_SHIFT_A_DAY: one_shift and doubles.least < bound,
        Condition.FIXED_CELLS: doubles.fixed_cells_bind(problem, bound),
    }
    return tuple(condition for condition, binds in binding.items() if binds)
