"""A random roster in each shape that other programs write."""

import json
import random

from tiny_roster import make_instance

from nrp_io.roster import Roster

WARD = make_instance(["ash", "box", "fir", "oak"], ["E", "L"], 14)
WARDS = {
    "words": WARD,
    "letters": make_instance(list("ABCDEFGH"), ["D", "E"], 14),
    "numbers": make_instance([str(n) for n in range(10)], ["E", "L", "DH"], 28),
    "numbered shifts": make_instance(["Ann Lee", "Bo", "Cy"], ["1", "2", "3"], 14),
}
SHAPES = {}
LONG = "nurse,day,shift\n"


class Sample:
    def __init__(self, instance, seed=0):
        draw = random.Random(seed)
        shifts = [shift.id for shift in instance.shifts] + [None]
        self.days = range(instance.num_days)
        self.date = instance.date
        self.lines = {e.id: [draw.choice(shifts) for _ in self.days] for e in instance.employees}
        self.roster = Roster(instance, self.lines)
        self.all = [(e, d, line[d]) for e, line in self.lines.items() for d in self.days]
        self.worked = [each for each in self.all if each[2]]

    def rows(self, label=str, off="-", corner="Nurse", days=None):
        days = days or self.days
        body = [[e, *(line[d] or off for d in days)] for e, line in self.lines.items()]
        return [[corner, *map(label, days)], *body]

    def dated(self, spelling):
        return lambda day: self.date(day).strftime(spelling)

    def of(self, id):
        return [(d, s) for e, d, s in self.worked if e == id]


def joined(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def markdown(rows, rule=":-:"):
    rows = [rows[0], [rule] * len(rows[0]), *rows[1:]]
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in rows)


def boxed(rows):
    rule = "├" + "───┼" * len(rows[0]) + "\n"
    return rule + rule.join("│ " + " │ ".join(row) + " │\n" for row in rows) + rule


def each(s, line):
    return "".join(line(id) + "\n" for id in s.lines)


for form in ("D{:02}", "d{}", "Day {}", "day_{}", "Day{}", "{}"):
    for first in (0, 1):
        SHAPES[f"header {form} from {first}"] = lambda s, f=form, n=first: joined(
            s.rows(lambda day: f.format(day + n))
        )
for form in ("%a", "%A", "%a %d %b", "%d/%m", "%b %d", "%Y-%m-%d (%a)", "%a %Y-%m-%d", "%a %d"):
    SHAPES[f"header {form}"] = lambda s, f=form: joined(s.rows(s.dated(f)), ";")
for mark in (".", "", "OFF", "_", "--", "None", "free", "nan", "\N{MIDDLE DOT}"):
    SHAPES[f"off {mark}"] = lambda s, m=mark: joined(s.rows(off=m))
SHAPES |= {
    "initials": lambda s: joined(s.rows(lambda d: "MTWTFSS"[d % 7])),
    "weeks": lambda s: joined(s.rows(lambda d: f"W{d // 7 + 1} {s.date(d):%a}")),
    "day and weekday": lambda s: joined(s.rows(lambda d: f"Day {d + 1} ({s.date(d):%a})")),
    "sorted as text": lambda s: joined(
        s.rows(lambda d: f"D{d + 1}", days=sorted(s.days, key=lambda d: str(d + 1)))
    ),
    "two headers": lambda s: joined([s.rows(s.dated("%a"), corner="")[0], *s.rows()]),
    "two headers, turned": lambda s: joined([s.rows()[0], *s.rows(s.dated("%a"), corner="")]),
    "totals": lambda s: joined(
        [
            *([*r, "Hours" if not n else 40] for n, r in enumerate(s.rows())),
            ["Total", *[2] * len(s.days)],
            ["Cost: 12"],
        ]
    ),
    "row numbers": lambda s: joined([n - 1 if n else "", *r] for n, r in enumerate(s.rows())),
    "second table": lambda s: joined(
        [*s.rows(), [], ["Nurse", "Hours"], *([e, 40] for e in s.lines)]
    ),
    "a row a day": lambda s: joined(zip(*s.rows(corner="Day"), strict=True)),
    "a row a date": lambda s: joined(zip(*s.rows(s.date, corner="date"), strict=True)),
    "markdown": lambda s: (
        "Hi, all | some\n\n"
        + markdown([["Nurse", "Hours"], *([e, 40] for e in s.lines)])
        + "\n"
        + markdown(s.rows(off=" "))
        + "\n"
        + markdown([["Shift", *s.days], ["need", *[2] * len(s.days)]])
        + "Bye, then."
    ),
    "markdown in bold": lambda s: markdown([[f"**{c}**" for c in row] for row in s.rows()]),
    "markdown, no edges": lambda s: markdown(s.rows(), "---").replace("|\n| ", "\n")[1:-2],
    "markdown by week": lambda s: "\nNext week\n\n".join(
        markdown(s.rows(s.dated("%a"), days=s.days[w : w + 7])) for w in s.days[::7]
    ),
    "markdown, long": lambda s: (
        "# Result\n" + markdown([("Day", "Shift", "Nurse"), *((d, x, e) for e, d, x in s.worked)])
    ),
    "fenced": lambda s: f"Here it is.\n```csv\n{joined(s.rows())}```\nThe cost is 4.\n",
    "boxed": lambda s: boxed(s.rows()),
    "spaced": lambda s: "Solved in 3 s\n" + joined(s.rows(off="."), "  ") + "Cost: 5\n",
    "spaced, no corner": lambda s: joined(s.rows("D{}".format, corner=""), " "),
    "spaced, day words": lambda s: joined(s.rows(lambda d: f"Day {d + 1}"), " "),
    "spaced, no header": lambda s: joined(s.rows()[1:], " "),
    "spaced grid": lambda s: joined((row[1:] for row in s.rows()[1:]), " "),
    "colon": lambda s: each(s, lambda e: f"Nurse {e}: " + " ".join(x or "-" for x in s.lines[e])),
    "colon, list": lambda s: each(s, lambda e: f"{e}: {s.lines[e]}"),
    "pairs": lambda s: (
        each(s, lambda e: f"{e}: " + " ".join(f"({d},{x})" for d, x in s.of(e)))
        + "Cost (total, soft): 7"
    ),
    "pairs, turned": lambda s: each(
        s, lambda e: f"{e} : " + ", ".join(f"({x}, {d})" for d, x in s.of(e))
    ),
    "pairs, printed": lambda s: each(s, lambda e: f"Employee {e}: {s.of(e)}"),
    "pairs, dates": lambda s: each(
        s, lambda e: f"{e}: " + "".join(f"({s.date(d)},{x})" for d, x in s.of(e))
    ),
    "triples": lambda s: joined([row] for row in s.worked),
    "long": lambda s: joined(
        [("shift_id", "Nurse ID", "day_index"), *((x, e, d) for e, d, x in s.worked)], ";"
    ),
    "long, more columns": lambda s: joined(
        [
            ("", "staff", "day", "date", "weekday", "ShiftType", "hours"),
            *(
                (n, e, d + 1, s.date(d), f"{s.date(d):%a}", x or "", 8)
                for n, (e, d, x) in enumerate(s.all)
            ),
        ]
    ),
    "long, local dates": lambda s: joined(
        [("Name", "Date", "Shift"), *((e, f"{s.date(d):%d/%m/%Y}", x) for e, d, x in s.worked)],
        "\t",
    ),
    "long, whole, from 1": lambda s: joined(
        [("nurse", "day", "shift"), *((e, d + 1, x or "OFF") for e, d, x in s.all)]
    ),
    "long, variables": lambda s: joined(
        [
            ("nurse", "day", "shift", "value"),
            *((e, d, y.id, int(x == y.id)) for e, d, x in s.all for y in s.roster.instance.shifts),
        ]
    ),
    "long, no header": lambda s: joined(s.worked),
    "long, in French": lambda s: joined([("infirmier", "jour", "poste"), *s.worked]),
    "json lists": lambda s: json.dumps(s.lines | {"cost": 4}, indent=1),
    "json cells": lambda s: json.dumps({"roster": s.roster.lines}),
    "json deep": lambda s: json.dumps(
        {
            "result": {
                "hours": dict.fromkeys(s.lines, 9),
                "requests": [{"nurse": e, "day": 0, "shift": x} for e, _, x in s.worked[:1]],
                "best": s.lines,
            }
        }
    ),
    "json by day key": lambda s: json.dumps({e: dict(s.of(e)) for e in s.lines}),
    "json by date key": lambda s: json.dumps(
        {e: {str(s.date(d)): x for d, x in s.of(e)} for e in s.lines}
    ),
    "json pairs": lambda s: json.dumps({e: s.of(e) for e in s.lines}),
    "json objects each": lambda s: json.dumps(
        {e: [{"day": d, "shift": x} for d, x in s.of(e)] for e in s.lines}
    ),
    "json objects": lambda s: json.dumps(
        [{"employeeId": e, "dayIndex": d, "shiftType": x, "cost": 0} for e, d, x in s.all]
    ),
    "json lines": lambda s: joined(
        [json.dumps({"nurse": e, "day": d, "shift": x})] for e, d, x in s.worked
    ),
    "json staff": lambda s: json.dumps(
        {"employees": [{"id": e, "skills": ["a"], "shifts": x} for e, x in s.lines.items()]}
    ),
    "json staff, objects": lambda s: json.dumps(
        [{"name": e, "assignments": [{"day": d, "shift": x} for d, x in s.of(e)]} for e in s.lines]
    ),
    "json triples": lambda s: json.dumps({"assignments": s.worked}),
    "json matrix": lambda s: json.dumps(list(s.lines.values())),
    "json matrix, named": lambda s: json.dumps(
        {"nurses": list(s.lines)[::-1], "schedule": list(s.lines.values())[::-1]}
    ),
    "json days": lambda s: json.dumps({d: {e: x[d] for e, x in s.lines.items()} for d in s.days}),
    "json days, shifts": lambda s: json.dumps(
        {
            str(s.date(d)): {
                y.id: [e for e, x in s.lines.items() if x[d] == y.id]
                for y in s.roster.instance.shifts
            }
            for d in s.days
        }
    ),
    "json days, list": lambda s: json.dumps(
        [
            {"day": d, "assignments": [{"nurse": e, "shift": x} for e, n, x in s.worked if n == d]}
            for d in s.days
        ]
    ),
    "json records": lambda s: json.dumps(
        [{"nurse": e, **{f"D{d}": x[d] for d in s.days}} for e, x in s.lines.items()]
    ),
    "json fenced": lambda s: f"Here:\n```json\n{json.dumps(s.lines)}\n```\n",
    "IDs last": lambda s: joined(row[::-1] for row in s.rows("Day {}".format)),
    "long, serial dates": lambda s: LONG + joined((e, 46447 + d, x) for e, d, x in s.worked),
    "json, commented": lambda s: (
        "// best\n" + json.dumps({"id": 1, "name": "x", "roster": s.lines})
    ),
    "json, numbered": lambda s: json.dumps(
        [{"id": n, "nurse": e, "day": d, "shift": x} for n, (e, d, x) in enumerate(s.worked)]
    ),
    "header 01.03.": lambda s: joined(s.rows(s.dated("%d.%m.")), ";"),
    "markdown, violations": lambda s: (
        markdown(s.rows())
        + "\n"
        + markdown([("Nurse", "Day", "Shift", "Penalty"), (*s.worked[0], 3)])
    ),
    "pairs, no colon": lambda s: each(
        s, lambda e: f"{e} " + " ".join(f"({d},{x})" for d, x in s.of(e))
    ),
    "pairs and totals": lambda s: (
        SHAPES["pairs"](s) + "\n" + each(s, lambda e: f"{e}: 7 shifts (56 h)")
    ),
    "long, total": lambda s: LONG + joined([*s.worked, ("Total cost", 5)]),
    "json runs": lambda s: json.dumps([{"seed": n, "roster": s.lines} for n in range(2)]),
    "json words": lambda s: json.dumps(
        {e: " ".join(x or "-" for x in s.lines[e]) for e in s.lines}
    ),
    "python": lambda s: repr(s.lines),
    "wrapped": lambda s: (
        "<Assignments>"
        + "".join(
            f"<Assignment><Shift>{x}</Shift><EmployeeID>{e}</EmployeeID><Date>{s.date(d)}</Date></Assignment>"
            for e, d, x in s.worked
        )
        + "</Assignments>"
    ),
    "fixed": lambda s: fixed((e, d, x or "-") for e, d, x in s.all),
}


def fixed(cells, end=""):
    blocks = "".join(
        f"<Employee><EmployeeID>{e}</EmployeeID><Assign><Shift>{x}</Shift><Day>{d}</Day></Assign>"
        "</Employee>"
        for e, d, x in cells
    )
    return (
        f"<SchedulingPeriod>{end}<FixedAssignments>{blocks}</FixedAssignments></SchedulingPeriod>"
    )


def weeks(s):
    return [range(start, min(start + 7, len(s.days))) for start in s.days[::7]]


def name(s, day):
    return f"{s.date(day):%a}"


def objects(s, days, day=lambda d: d % 7):
    return [{"nurse": e, "day": day(d), "shift": x} for e, d, x in s.worked if d in days]


def part(s, days):
    return {e: [line[d] for d in days] for e, line in s.lines.items()}


def table_by_week(s, first, day):
    rows = ((e, d // 7 + first, day(s, d), x) for e, d, x in s.worked)
    return [("Nurse", "Week", "Day", "Shift"), *rows]


DAYS_IN_WEEK = {
    "names": name,
    "0 to 6": lambda s, d: d % 7,
    "1 to 7": lambda s, d: d % 7 + 1,
    "through": lambda s, d: d,
    "dates": lambda s, d: str(s.date(d)),
}
WRITERS = {
    "csv": joined,
    "markdown": markdown,
    "spaced": lambda rows: joined(rows, "\t" if " " in joined(rows) else " "),
    "json": lambda rows: json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]),
    "json rows": json.dumps,
}
WEEKLY = {
    f"{writer}, weeks from {first}, days {days}": lambda s, w=write, n=first, d=day: w(
        table_by_week(s, n, d)
    )
    for writer, write in WRITERS.items()
    for first in (0, 1)
    for days, day in DAYS_IN_WEEK.items()
}
WEEKLY |= {
    "week labels": lambda s: joined(
        [
            ("week_no", "staff", "day_of_week", "shift"),
            *((f"Week {d // 7 + 1}", e, f"{s.date(d):%A}", x) for e, d, x in s.worked),
        ]
    ),
    "calendar weeks": lambda s: joined(table_by_week(s, 9, name)),
    "week starts": lambda s: joined(
        [
            ("week_start", "nurse", "weekday", "shift"),
            *((s.date(d - d % 7), e, d % 7, x) for e, d, x in s.worked),
        ]
    ),
    "week in the day": lambda s: (
        LONG + joined((e, f"W{d // 7 + 1} {name(s, d)}", x) for e, d, x in s.worked)
    ),
    "week and all days": lambda s: json.dumps(
        [
            {"weekIndex": d // 7, "weekday": d % 7, "day": d, "nurse": e, "shift": x}
            for e, d, x in s.worked
        ]
    ),
    "week, Sunday is 0": lambda s: json.dumps(
        [
            {"stage": d // 7, "day": name(s, d), "dow": (d + 1) % 7, "nurse": e, "shift": x}
            for e, d, x in s.worked
        ]
    ),
    "week inside": lambda s: json.dumps(
        [{"nurse": e, "day": d % 7, "shift": x, "at": {"week": d // 7}} for e, d, x in s.worked]
    ),
    "week headings": lambda s: "".join(
        f"\n## Week {w[0] // 7 + 1}\n\n"
        + markdown([("Nurse", "Day", "Shift"), *(o.values() for o in objects(s, w))])
        for w in weeks(s)[::-1]
    ),
    "week headings, csv": lambda s: "".join(
        f"Week {n}\n{LONG}" + joined(o.values() for o in objects(s, w))
        for n, w in enumerate(weeks(s))
    ),
    "week headings, triples": lambda s: "".join(
        f"Week {n}:\n" + joined([tuple(o.values())] for o in objects(s, w, lambda d: name(s, d)))
        for n, w in enumerate(weeks(s))
    ),
    "week headings, wide": lambda s: "".join(
        f"\n**Week {w[0] // 7 + 1}**\n\n" + markdown(s.rows(s.dated("%a"), days=w))
        for w in weeks(s)[::-1]
    ),
    "a row a week": lambda s: joined(
        [
            ("Week", "Nurse", *(name(s, d) for d in range(7))),
            *(
                (n, e, *(x or "" for x in line))
                for n, w in enumerate(weeks(s), 1)
                for e, line in part(s, w).items()
            ),
        ]
    ),
    "a row a day, with its week": lambda s: joined(
        [
            ("week", "day", *s.lines),
            *((d // 7, name(s, d), *(x[d] or "-" for x in s.lines.values())) for d in s.days),
        ]
    ),
    "json week objects": lambda s: json.dumps(
        {
            "scenario": "tiny",
            "weeks": [
                {"week": w[0] // 7 + 1, "cost": w[0], "assignments": objects(s, w)}
                for w in weeks(s)[::-1]
            ],
        }
    ),
    "json week solutions": lambda s: json.dumps(
        [
            {"scenario": "x", "week": n, "assignments": objects(s, w, lambda d: name(s, d))}
            for n, w in enumerate(weeks(s))
        ]
    ),
    "json week keys": lambda s: json.dumps(
        {f"week{n}": objects(s, w) for n, w in enumerate(weeks(s))}
    ),
    "json week keys, lines": lambda s: json.dumps(
        {"roster": {f"Week {n}": part(s, w) for n, w in enumerate(weeks(s), 1)}}
    ),
    "json week numbers": lambda s: json.dumps(
        {n: objects(s, w, lambda d: name(s, d)) for n, w in enumerate(weeks(s), 1)}
    ),
    "json weeks by number": lambda s: json.dumps(
        {"weeks": {n: part(s, w) for n, w in enumerate(weeks(s))}}
    ),
    "json week lists": lambda s: json.dumps([objects(s, w) for w in weeks(s)]),
    "json week parts": lambda s: json.dumps({"schedule": [part(s, w) for w in weeks(s)]}),
    "json week parts, wrapped": lambda s: json.dumps(
        [{"assignments": objects(s, w)} for w in weeks(s)]
    ),
    "json lists of weeks": lambda s: json.dumps(
        {e: [part(s, w)[e] for w in weeks(s)] for e in s.lines}
    ),
    "json lists of weekdays": lambda s: json.dumps(
        {e: [{name(s, d): x[d] for d in w} for w in weeks(s)] for e, x in s.lines.items()}
    ),
    "json staff, weeks": lambda s: json.dumps(
        [
            {"id": e, "weeks": [{"week": w[0] // 7, "shifts": part(s, w)[e]} for w in weeks(s)]}
            for e in s.lines
        ]
    ),
    "json staff, week keys": lambda s: json.dumps(
        {
            e: {f"W{n}": {name(s, d): x[d] for d in w} for n, w in enumerate(weeks(s), 1)}
            for e, x in s.lines.items()
        }
    ),
    "json staff, week objects": lambda s: json.dumps(
        {e: [{"week": d // 7, "day": d % 7, "shift": x} for d, x in s.of(e)] for e in s.lines}
    ),
    "json weekly records": lambda s: json.dumps(
        [
            {"nurse": e, "week": n, **{name(s, d): x[d] for d in w}}
            for n, w in enumerate(weeks(s))
            for e, x in s.lines.items()
        ]
    ),
    "json week days": lambda s: json.dumps(
        [
            {"week": d // 7, "day": name(s, d), "shifts": {e: x[d] for e, x in s.lines.items()}}
            for d in s.days
        ]
    ),
}
SHAPES |= WEEKLY


def matrices(s):
    """Return the roster as NSPLib's matrices. Its shifts must be called 1, 2 and 3."""

    def numbers(first, off):
        return [[int(x) - 1 + first if x else off for x in line] for line in s.lines.values()]

    def binary(shifts=("1", "2", "3", None)):
        return [[int(x == y) for x in line for y in shifts] for line in s.lines.values()]

    def labelled(header, rows, label="n{}", first=1):
        return [header, *([label.format(n), *row] for n, row in enumerate(rows, first))]

    marks = [f"S{n}" for _ in s.days for n in range(1, 5)]
    head, *body = labelled(["", *marks], binary())
    return {
        "by day": joined(zip(*numbers(0, -1), strict=True), " "),
        "by nurse": joined(numbers(0, -1), "\t"),
        "last is off": joined(numbers(1, 4)),
        "with its size and cost": f"{len(s.lines)} {len(s.days)} 4\n"
        + joined(numbers(1, 4), " ")
        + "\nTotal cost: 123\n",
        "labelled": joined(labelled(["nurse", *s.days], numbers(0, -1), "{}", 0), ";"),
        "nurse words": joined(labelled([], numbers(1, 4), "Nurse {}:"), " "),
        "pandas": joined(labelled(["", *s.days], numbers(0, -1), "{}", 0)),
        "numbered header": joined([s.days, *numbers(0, -1)]),
        "numpy": joined(([f"{x:.18e}" for x in row] for row in numbers(0, -1)), " "),
        "json": json.dumps(numbers(0, -1)).replace("],", "],\n"),
        "markdown": markdown(labelled(["Nurse", *(f"D{d + 1}" for d in s.days)], numbers(1, 4))),
        "binary": joined(binary(), " "),
        "binary, labelled": joined([head, *body], "\t"),
        "binary, any order": joined([head, *body[::-1]]),
        "binary, no day off": joined(binary("123"), " "),
        "binary, turned": joined(zip(*binary(), strict=True), " "),
    }
