"""Each rule of the ward file, counted straight from its description."""

from fractions import Fraction
from itertools import groupby
from math import ceil, floor

TIMES = {"D": (7, 15), "L": (Fraction(27, 2), Fraction(43, 2)), "N": (21, Fraction(63, 2))}
PAID = {"D": Fraction(15, 2), "L": 8, "N": 10, "": 0}


def outside(value, entry):
    return max(0, entry.get("min", 0) - value, value - entry.get("max", value))


def runs(flags, first):
    for flag, group in groupby(flags):
        length = len(list(group))
        if flag:
            yield first, first + length - 1
        first += length


def units(entry, case, id):
    """`case.lines[id]` maps each day, the previous roster's included, to a shift or to ""."""
    line, n, rule = case.lines[id], case.num_days, entry["rule"]
    first, ids = min(line), set(entry.get("shift", "DLN"))
    weekday = lambda day: (case.start.weekday() + day) % 7  # noqa: E731
    picked = [d for d in line if "days" not in entry or weekday(d) >= 5]
    saturdays = [d for d in range(n - 1) if weekday(d) == 5]
    if rule == "contract-hours":
        weekly = case.hours[id]
        total = sum(PAID[line[d]] for d in range(n))
        total += sum(weekly / 5 for d in case.leave[id] if weekday(d) < 5)
        gap = total - weekly * n / 7
        return max(0, gap - entry.get("over", gap), -gap - entry.get("under", -gap))
    if rule in ("hours", "shifts"):
        worth = PAID if rule == "hours" else {s: int(s in ids) for s in PAID}
        total = lambda a, b: sum(worth[line[d]] for d in picked if a <= d < b)  # noqa: E731
        if entry["per"] == "period":
            return outside(total(0, n), entry)
        if entry["per"] == "week":
            short = entry | {"min": 0}
            return sum(
                outside(total(a, a + 7), entry if a + 7 <= n else short) for a in range(0, n, 7)
            )
        found = 0
        for a in range(max(first, -6), n - 6):
            found += outside(total(a, a + 7), entry)
            if a < 0:
                best = total(a, 0) + max(worth.values()) * sum(0 <= d < a + 7 for d in picked)
                found -= max(0, total(a, 0) - entry["max"]) + max(0, entry["min"] - best)
        return found
    if rule in ("consecutive-days", "consecutive-days-off"):
        flags = [not s if rule.endswith("off") else s in ids for s in line.values()]
        return sum(
            outside(b - a + 1, entry | ({"min": 0} if b == n - 1 or a == first == 0 else {}))
            for a, b in runs(flags, first)
            if b >= 0
        )
    if rule == "rest":
        pairs = [(line.get(d - 1), line[d]) for d in range(n)]
        return sum(24 + TIMES[b][0] - TIMES[a][1] < entry["min"] for a, b in pairs if a and b)
    if rule == "days-off-after":
        ends = [b for _, b in runs([s in ids for s in line.values()], first)]
        back = [[d for d in range(b + 1, b + 1 + entry["min"]) if line.get(d)] for b in ends]
        return sum(days[0] >= 0 for days in back if days)
    if rule == "complete-weekends":
        return sum(bool(line[d]) != bool(line[d + 1]) for d in saturdays)
    if rule == "weekends":
        return outside(sum(bool(line[d] or line[d + 1]) for d in saturdays), entry)
    if rule == "consecutive-weekends":
        every = [d for d in range(first - bool(first), n - 1) if weekday(d) == 5]
        found = runs([bool(line.get(d) or line[d + 1]) for d in every], 0)
        new = lambda d: d >= 0 or (d == -1 and not line[-1])  # noqa: E731
        return sum(outside(b - a + 1, entry) for a, b in found if new(every[b]))
    if rule == "fair-share":
        days = [d for d in picked if d >= 0]
        demand = sum(2 if s == "D" and weekday(d) < 5 else 1 for d in days for s in ids)
        share = demand * case.hours[id] / sum(case.hours.values())
        count = sum(line[d] in ids for d in days)
        return outside(count, {"min": floor(share), "max": ceil(share)}) ** 2
    other = case.lines[entry["with"]]
    same = [line[d] == other[d] for d in range(n) if line[d] and id != entry["with"]]
    return same.count(rule == "apart")
