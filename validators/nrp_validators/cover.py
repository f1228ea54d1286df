"""Score cover: the rules on one period (V)."""

from collections import defaultdict
from collections.abc import Iterator

from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Cover, Sense
from nrp_validators import words
from nrp_validators.breach import Breach, cost, deviation


def staff_by_cell(roster: Roster) -> defaultdict[tuple[int, str], set[str]]:
    """Return who works each (day, shift), and each (day, shift in a skill)."""
    assignments = roster.instance.assignments
    staff: defaultdict[tuple[int, str], set[str]] = defaultdict(set)
    for employee, line in roster.lines.items():
        for day, cell in enumerate(line):
            for id in cell:
                staff[day, id].add(employee)
                if (shift := assignments[id].shift) != id:
                    staff[day, shift].add(employee)
    return staff


def cover_breaches(instance: Instance, roster: Roster) -> Iterator[tuple[Cover, Breach]]:
    """Yield each cover rule that the roster misses."""
    staff = staff_by_cell(roster)
    for rule in instance.cover:
        supply = 0
        for cell in rule.cells:
            supply += len(staff[cell] if rule.employees is None else staff[cell] & rule.employees)
        if supply >= rule.waived_below and (amount := deviation(rule.limit, supply)):
            people = {0: "nobody", 1: "1 person"}.get(supply, f"{supply} people")
            side = "at least" if rule.limit.sense is Sense.MIN else "at most"
            verb = "is" if rule.limit.bound == 1 else "are"
            wanted = f"{side} {words.figure(rule.limit.bound)} {verb}"
            message = (
                f"On {words.date(instance.start, rule.day)}, {rule.subject or 'the ward'} has "
                f"{people}; {wanted if rule.limit.bound else 'nobody is'} wanted."
            )
            yield rule, Breach((rule.day,), amount, cost(rule.weight, rule.limit, amount), message)
