"""How large an input may be. A reader refuses more before it builds anything of that size.

Each limit allows at least ten times the largest public instance, Instance24 of Curtois and Qu:
364 days, 150 employees and 32 shift types.
"""

from collections.abc import Callable

from nrp_io.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_NESTING = 32
MAX_ITEMS = 3_000_000
"""XML elements in a file. A text file may hold twice as many values."""
MAX_DAYS = 4_000
MAX_EMPLOYEES = 5_000
MAX_SHIFTS = 500
MAX_LINE_DAYS = 2_000_000
"""Employees times days: the cells of a roster."""
MAX_COVER_CELLS = 500_000
"""Days times shift types: the cells that cover is stated for."""
MAX_POSSIBLE_ASSIGNMENTS = 50_000_000
"""Employees times days times shift types."""
MAX_HINTS = 50
"""Unknown IDs for which a near match is sought, as each search reads all the known ones."""


def check_size(
    error: Callable[[str], InputError], *, days: int = 0, employees: int = 0, shifts: int = 0
) -> None:
    """Raise what `error` makes of the cause, if an instance is too large."""
    sizes = (
        (days, MAX_DAYS, "days"),
        (employees, MAX_EMPLOYEES, "employees"),
        (shifts, MAX_SHIFTS, "shift types"),
        (employees * days, MAX_LINE_DAYS, "employees x days"),
        (days * shifts, MAX_COVER_CELLS, "days x shift types"),
        (employees * days * shifts, MAX_POSSIBLE_ASSIGNMENTS, "employees x days x shift types"),
    )
    for size, limit, what in sizes:
        if size > limit:
            cause = f"the instance is too large: {size:,} {what}, and the limit is {limit:,}"
            raise error(cause)
