"""The page of a roster, and its grid alone for a notebook."""

from collections import defaultdict
from typing import NamedTuple

from nrp_datasets.catalogue import edition_named, in_mode, record_of
from nrp_datasets.catalogue.listings import listing_of, why_unlisted
from nrp_io.atomic import write_bytes
from nrp_io.formats.parsing.source import StrPath
from nrp_io.mode import Mode
from nrp_io.roster import Roster
from nrp_io.rules import Number, RuleClass
from nrp_toolkit.report.chart import history_chart
from nrp_toolkit.report.grid import Grid
from nrp_toolkit.report.page import Fact, listing_fact, record_facts, render, run_facts, score_facts
from nrp_toolkit.run import BaseResult, Changes
from nrp_validators import Report, Violation, validate
from nrp_validators.validator import has_hard_rules
from nrp_validators.words import counted, date, figure

_MOST_ROWS_FIRST = 35
"""A taller grid fills the screen, so the breakdown of the penalty goes above it."""

_CLASS_TITLES = {
    RuleClass.V: "Cover",
    RuleClass.H1: "Between employees",
    RuleClass.H2: "Sequences and totals",
    RuleClass.H3: "Requests and single shifts",
}


class BrokenRule(NamedTuple):
    """The violations of one rule, dearest first, each with its place in the report's list."""

    number: int
    name: str
    rule_class: RuleClass | None  # None for a hard rule, which is in no class's penalty
    penalty: Number
    violations: list[tuple[int, Violation]]


def roster_page(
    roster: Roster, result: BaseResult[Roster, Report] | None = None, mode: Mode = Mode.STATIC
) -> str:
    """Return the page of a roster, with the history of the run that found it, if any."""
    instance = roster.instance
    report = validate(instance, roster)
    repair = result if isinstance(result, Changes) else None
    if record := record_of(instance):
        record = in_mode(record, result.mode if result else mode)
        # A repair's bound says nothing of the instance's other rosters.
        record = record.given_bound(result.lower_bound if result and not repair else None)
    facts = score_facts(report, roster.claimed_penalty, "roster", any_hard=has_hard_rules(instance))
    if listing := listing_of(instance):
        facts.append(listing_fact(listing))
    elif record is None and edition_named(instance.format).unlisted:
        facts.append(Fact("Best known", "None", why_unlisted(instance)))
    else:
        facts += record_facts(record, report.penalty, feasible=report.feasible)
    chart = None
    if repair is not None:
        before = f"the penalty was {figure(repair.penalty_before)} before the repair"
        facts.append(Fact("Changed cells", str(repair.changes), f"besides absences; {before}"))
    if result is not None:
        facts += run_facts(result)
    # A repair's history includes the cost of changes, which a chart of the penalty would misstate.
    if result is not None and repair is None:
        best_known = None if record is None else record.best_known
        # With no feasible roster there is no penalty for a bound to be set against.
        chart = history_chart(result.history if report.feasible else (), result.seconds, best_known)

    ends = (instance.start, instance.date(instance.num_days - 1))
    period = " to ".join(f"{date(end, 0)} {end.year}" for end in ends)
    size = f"{len(instance.employees)} staff, {counted(instance.num_days, 'days')}"
    names: dict[str | None, str] = {e.id: e.name or e.id for e in instance.employees}
    rows: dict[str | None, int] = {e.id: row for row, e in enumerate(instance.employees)}
    rules, grid = _broken_rules(report), Grid(roster, report, repair)
    return render(
        "roster.html",
        title=f"Roster for {instance.name}" if instance.name else "Roster",
        subtitle=" · ".join(filter(None, (instance.organisation, period, size, instance.reading))),
        facts=facts,
        chart=chart,
        report=report,
        grid=grid,
        large=len(grid.staff) + len(grid.cover) > _MOST_ROWS_FIRST or len(grid.blocks) > 1,
        hard_rules=[rule for rule in rules if rule.rule_class is None],
        soft_rules=[rule for rule in rules if rule.rule_class is not None],
        class_titles=_CLASS_TITLES,
        employees=[(rows.get(id), names.get(id), n) for id, n in report.by_employee().items() if n],
    )


def write_page(roster: Roster, path: StrPath, mode: Mode) -> None:
    """Write a roster's page, which shows the best-known value of the given mode."""
    write_bytes(path, roster_page(roster, mode=mode).encode(errors="replace"))


def notebook_grid(result: BaseResult[Roster, Report]) -> str:
    """Return a fragment with no script, whose styles reach nothing outside it."""
    grid = Grid(result.roster, result.report, result if isinstance(result, Changes) else None)
    return render("notebook.html", summary=str(result), grid=grid)


def _broken_rules(report: Report) -> list[BrokenRule]:
    groups = defaultdict(list)
    for number, found in sorted(enumerate(report.violations), key=lambda pair: -pair[1].penalty):
        rule_class = None if found.hard else found.rule_class
        groups[found.rule, rule_class].append((number, found))
    rules = [
        BrokenRule(number, *key, sum(found.penalty for _, found in group), group)
        for number, (key, group) in enumerate(groups.items())
    ]
    return sorted(rules, key=lambda rule: -rule.penalty)
