"""Cover rows (V) and conflicts (H1): the rules that tie employees together."""

from collections.abc import Iterator

import numpy as np

from nrp_io.instance import Instance
from nrp_io.problem import HARD, Conflict, Costs, CoverRow, Flags, most_of_one
from nrp_io.rules import Cover, Growth, Pairing, Sense
from nrp_io.translate.ceiling import Ceiling
from nrp_io.translate.encoding import Encoding, UntranslatableError, refusing


def cover_rows(encoding: Encoding, instance: Instance, ceiling: Ceiling) -> tuple[CoverRow, ...]:
    """Return one row for all the limits that count the same cells and employees."""
    groups: dict[tuple[tuple[tuple[int, int], ...], frozenset[str] | None], list[Cover]] = {}
    for rule in instance.cover:
        groups.setdefault((encoding.cells(rule), rule.employees), []).append(rule)

    staff: dict[frozenset[str] | None, Flags] = {}
    tables: dict[object, Costs] = {}
    rows = []
    for (cells, qualified), rules in groups.items():
        if qualified not in staff:
            flags = [qualified is None or each.id in qualified for each in instance.employees]
            staff[qualified] = np.array(flags, np.bool_)
        most = int(np.count_nonzero(staff[qualified])) * most_of_one(cells)
        key = most, *((rule.limit, rule.weight, rule.hard, rule.waived_below) for rule in rules)
        single = [cell for cell in cells if cell[1] < len(encoding.shifts)]
        for rule in rules:
            with refusing(rule, instance):
                if len(set(single)) < len(single):
                    raise UntranslatableError("its cells count one assignment twice")
                worst = 0 if rule.limit.sense is Sense.MIN else most
                ceiling.add(rule, encoding.charge_limit(rule, rule.limit, worst))
        if key not in tables:
            tables[key] = np.zeros(most + 1, np.int64)
            for rule in rules:
                with refusing(rule, instance):
                    if rule.limit.growth is Growth.CONSTANT and not rule.hard:
                        raise UntranslatableError("a constant penalty on cover is not convex")
                    tables[key] += [
                        encoding.charge_limit(rule, rule.limit, supply)
                        if supply >= rule.waived_below
                        else 0
                        for supply in range(most + 1)
                    ]
            for rule in rules:
                if rule.waived_below and not _convex(tables[key]):
                    with refusing(rule, instance):
                        raise UntranslatableError(
                            "cover that is waived below a number is not convex, unless a hard "
                            "minimum on the same cells forbids fewer"
                        )
        if tables[key].any():
            rows.append(CoverRow(cells, staff[qualified], tables[key]))
    return tuple(rows)


def _convex(table: Costs) -> bool:
    """Tell whether a table is convex, and its hard units are so on their own."""
    return all((np.diff(part, 2) >= 0).all() for part in (table, table // HARD))


def conflicts(
    encoding: Encoding, rule: Pairing, employee: int, partner: int | None
) -> Iterator[Conflict]:
    """Yield the disjoint combinations of cells that break a pair rule."""
    cost = encoding.charge(rule)
    for value, shift in [(v, shift) for v, cell in enumerate(encoding.worked) for shift in cell]:
        linked: dict[int, set[int]] = {}
        for own, offset, theirs in sorted(rule.links):
            if own == shift:
                linked.setdefault(offset, set()).update(encoding.values[theirs])
        for day in range(encoding.num_days):
            cells: list[tuple[int, int, tuple[int, ...]]] = [(employee, day, (value,))]
            for offset, values in linked.items():
                if partner is None or not 0 <= day + offset < encoding.num_days:
                    continue
                if not rule.together:
                    yield Conflict((*cells, (partner, day + offset, tuple(sorted(values)))), cost)
                others = tuple(v for v in range(encoding.num_values) if v not in values)
                cells.append((partner, day + offset, others))
            if rule.together:
                yield Conflict(tuple(cells), cost)
