"""What the commands show of a nurse-rostering instance and its rosters."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rich.text import Text

from nrp_datasets import Record, Verdict, compare
from nrp_datasets.catalogue import edition_named, in_mode
from nrp_datasets.catalogue.listings import Listing, listing_of, why_unlisted
from nrp_io.instance import Instance
from nrp_io.mode import Mode
from nrp_io.roster import ChangedCell, Roster, changed_cells
from nrp_io.rules import Number, RuleClass
from nrp_toolkit.cli.output import facts, figure, print_block, print_section, stdout, table
from nrp_toolkit.cli.summary import CLASS_TITLES
from nrp_toolkit.cli.table import Table
from nrp_toolkit.cli.views.base import Facts, Totals, View
from nrp_toolkit.cli.views.roster_grid import roster_grid
from nrp_toolkit.comparison import record_fields
from nrp_validators import Report
from nrp_validators.validator import has_hard_rules

_MOST_CELLS_SHOWN = 3_000
_VERDICT_STYLES = {Verdict.MATCHES: "green", Verdict.BEATS: "green", Verdict.SUSPECT: "bold red"}


class NurseView(View[Instance, Roster, Report]):
    """Compares with the catalogue's best-known value."""

    @property
    def listing(self) -> Listing | None:
        return listing_of(self.instance)

    @property
    def has_hard_rules(self) -> bool:
        return has_hard_rules(self.instance)

    def print_info(self) -> None:
        instance = self.instance
        print_section("", facts([*_size(instance), *self._reading(), *self._literature()]))
        if self.has_hard_rules:
            print_section("Hard rules, which a feasible roster keeps", _rules(instance, hard=True))
            print_section("Soft rules, which make up the penalty", _rules(instance, hard=False))
        else:
            print_block(Text("There are no hard rules. These make up the penalty", "bold"))
            print_block(_rules(instance, hard=False))

    def info_fields(self) -> dict[str, object]:
        instance = self.instance
        return super().info_fields() | {
            "multi_stage": self._multi_stage_fields(),
            "format": instance.format,
            "reading": instance.reading or None,
            "start": instance.start.isoformat(),
            "num_employees": len(instance.employees),
            "num_shifts": len(instance.shifts),
            "employees": [employee.id for employee in instance.employees],
            "shifts": [shift.id for shift in instance.shifts],
            "assignment_skills": list(instance.assignment_skills),
            "rules": [group._asdict() for group in _groups(instance)],
        }

    def difference_fields(self, before: Roster, after: Roster) -> dict[str, object]:
        return {"cells": [cell._asdict() for cell in changed_cells(before, after)]}

    def print_difference(self, before: Roster, after: Roster) -> None:
        cells = changed_cells(before, after)
        if not cells:
            print_section("", Text("No cells differ."))
            return
        print_section(f"Cells that differ: {len(cells)}", cell_table(cells))

    def print_roster(
        self, roster: Roster, *, saved: bool, changed: Collection[tuple[str, int]] = ()
    ) -> None:
        if not saved or len(roster.lines) * self.instance.num_days <= _MOST_CELLS_SHOWN:
            print_section("", roster_grid(roster, stdout().width, changed))

    def roster_facts(self, roster: Roster) -> Facts:
        return self._reading()

    def score_fields(self, report: Report) -> dict[str, object]:
        return super().score_fields(report) | {"reading": self.instance.reading or None}

    def comparison_facts(self, report: Report) -> Facts:
        rows: Facts = [("Best known", self._best_known())]
        if self.record is not None:
            rows += _origin(self.record) if self.record.age else []
            comparison = compare(self.record, report.penalty, feasible=report.feasible)
            if comparison.verdict is not Verdict.UNKNOWN:
                style = _VERDICT_STYLES.get(comparison.verdict, "")
                rows.append(("Gap", Text(comparison.sentence, style)))
        if not self.has_hard_rules:
            rows.append(("Hard rules", "none to keep: the instance has only soft rules"))
        return rows

    def totals(self, report: Report) -> tuple[Totals, Totals]:
        instance, soft = self.instance, report.soft()
        # The sentences call people by name, and roster files by ID.
        labels: dict[str | None, str] = {None: "(cover)"}
        for e in instance.employees:
            labels[e.id] = e.id if e.name in ("", e.id) else f"{e.name} ({e.id})"
        spelling = "%a %d %b" if instance.num_days <= 365 else "%a %d %b %Y"
        return (
            [(labels[id], n) for id, n in soft.by_employee().items()],
            [(f"{instance.date(day):{spelling}}", n) for day, n in soft.by_day().items()],
        )

    def _reading(self) -> Facts:
        return [("Reading", self.instance.reading)] if self.instance.reading else []

    def _literature(self) -> Iterator[tuple[str, str | Text]]:
        yield "Best known", self._best_known()
        if (record := self.record) is None:
            return
        if record.lower_bound is not None and not record.proved:
            yield (
                "Lower bound",
                str(record.lower_bound) + (record.bound_source and f" ({record.bound_source})"),
            )
        yield from self.thesis_facts()
        yield from _origin(record)
        if record.note:
            yield "Note", record.note
        if record.mode:
            staged = in_mode(record, Mode.MULTI_STAGE)
            yield "Multi-stage", f"{staged.best_known} ({staged.standing})"
            yield from _origin(staged)
            if staged.note:
                yield "Note", staged.note

    def _multi_stage_fields(self) -> dict[str, object] | None:
        if self.record is None or self.record.mode is None:
            return None
        staged = in_mode(self.record, Mode.MULTI_STAGE)
        return {"best_known": staged.best_known} | record_fields(staged)

    def _best_known(self) -> str:
        """Return the best-known value with its standing, or the reason that there is none."""
        instance, record = self.instance, self.record
        if record is None:
            if listing := self.listing:
                return str(listing)
            return f"none: {why_unlisted(instance)}"
        if record.best_known is None:
            is_partly_listed = edition_named(record.edition).unlisted
            return f"none: {record.absence}" if is_partly_listed else "none published"
        alias = "" if record.name == instance.name else f", published as {record.full_name}"
        return f"{record.best_known} ({record.standing}){alias}"


def _origin(record: Record) -> Facts:
    rows: Facts = [("Source", record.source)] if record.source else []
    if record.finalists_median is not None:
        rows.append(("Median", f"{record.finalists_median:g} among the finalists"))
    return rows


def _size(instance: Instance) -> Iterator[tuple[str, str]]:
    last = instance.date(instance.num_days - 1)
    yield "Instance", f"{instance.name} ({instance.format})"
    yield "File", str(instance.path)
    yield "Days", f"{instance.num_days}, {instance.start:%a} {instance.start} to {last:%a} {last}"
    yield "Employees", str(len(instance.employees))
    yield "Shift types", f"{len(instance.shifts)}: {', '.join(s.id for s in instance.shifts)}"
    if skills := instance.assignment_skills:
        yield "Skills", f"{len(skills)}: {', '.join(skills)}; each assignment names one"


def cell_table(cells: Iterable[ChangedCell]) -> Table:
    """Lay out changed cells, each with what it held before and after."""
    layout = table("Employee", ">Day", "Date", "Before", "After")
    for id, day, date, old, new in cells:
        layout.add_row(id, str(day), date, "+".join(old) or "(off)", "+".join(new) or "(off)")
    return layout


class _Group(NamedTuple):
    """The rules of one name, class and hardness. The fields are JSON keys."""

    rule: str
    rule_class: RuleClass
    hard: bool
    num_rules: int
    num_employees: int
    min_weight: Number | None
    max_weight: Number | None


def _groups(instance: Instance) -> Iterator[_Group]:
    weights, bound = defaultdict(list), defaultdict(set)
    for rule in instance.rules():
        weights[rule.name, rule.rule_class, rule.hard].append(rule.weight)
    for employee in instance.employees:
        for own in employee.rules:
            bound[own.name, own.rule_class, own.hard].add(employee.id)
    for key, found in sorted(weights.items()):
        span = (None, None) if key[2] else (min(found), max(found))
        yield _Group(*key, len(found), len(bound[key]), *span)


def _rules(instance: Instance, *, hard: bool) -> Table:
    groups = [group for group in _groups(instance) if group.hard == hard]
    layout = table("Class and rule", ">Count", ">Employees", ">Weight")
    for rule_class in RuleClass:
        named = [group for group in groups if group.rule_class is rule_class]
        if hard and not named:
            continue
        count = sum(group.num_rules for group in named)
        layout.add_row(f"{rule_class:<3}{CLASS_TITLES[rule_class]}", str(count), style="bold")
        for group in named:
            span = sorted({w for w in (group.min_weight, group.max_weight) if w is not None})
            weight = "hard" if hard else " to ".join(map(figure, span))
            employees = str(group.num_employees or "")
            layout.add_row(f"     {group.rule}", str(group.num_rules), employees, weight)
    return layout
