"""Cover against demand: the instance's cover rules gathered into rows of the grid."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from nrp_io.formats.common.metadata import figure
from nrp_io.roster import Roster
from nrp_io.rules import Cover, Sense


class Demand(NamedTuple):
    """The people present in one row on one day, and the rules that limit their number."""

    supply: int
    rules: Sequence[Cover]

    @property
    def wanted(self) -> str:
        """The range that breaks none of the rules."""
        limits = [rule.limit for rule in self.rules]
        least = max([0, *(limit.bound for limit in limits if limit.sense is Sense.MIN)])
        most = min((limit.bound for limit in limits if limit.sense is Sense.MAX), default=None)
        if most is None:
            return f"≥{figure(least)}"
        if least == most:
            return figure(most)
        if least > most:
            return f"≥{figure(least)} ≤{figure(most)}"
        return f"{figure(least)}\N{EN DASH}{figure(most)}" if least else f"≤{figure(most)}"


def cover_rows(roster: Roster) -> list[tuple[str, dict[int, Demand]]]:
    """Return each row's label and its demand by day. Rules share a cell if they count alike."""
    assignments = roster.instance.assignments
    staff: defaultdict[tuple[int, str], set[str]] = defaultdict(set)
    for employee, line in roster.lines.items():
        for day, cell in enumerate(line):
            for id in cell:
                for spelling in {id, assignments[id].shift}:
                    staff[day, spelling].add(employee)
    alike: defaultdict[object, list[Cover]] = defaultdict(list)
    for rule in roster.instance.cover:
        if rule.hard or rule.weight:
            alike[rule.subject, rule.day, frozenset(rule.cells), rule.employees].append(rule)

    teams: dict[frozenset[str] | None, int] = {None: 0}
    places: dict[str, tuple[int, str]] = {}
    rows: defaultdict[str, list[dict[int, Demand]]] = defaultdict(list)
    for rules in alike.values():
        rule = rules[0]
        present = (employee for cell in rule.cells for employee in staff[cell])
        supply = sum(rule.employees is None or each in rule.employees for each in present)
        label = rule.subject or "the ward"
        # The rows of one skill stay together, with time periods in the order of the clock.
        team = teams.setdefault(rule.employees, len(teams))
        places.setdefault(label, (team, label if label[2:3] == ":" else ""))
        namesakes = rows[label]
        if all(rule.day in row for row in namesakes):
            namesakes.append({})
        next(row for row in namesakes if rule.day not in row)[rule.day] = Demand(supply, rules)
    return [(label, row) for label in sorted(rows, key=places.__getitem__) for row in rows[label]]
