"""``nrp diff``: how two rosters differ, and what that does to the penalty."""

from collections import Counter
from collections.abc import Mapping

import click
from rich.text import Text

from nrp_io.rules import Number
from nrp_toolkit import files
from nrp_toolkit.cli import output
from nrp_toolkit.cli.views import view_of
from nrp_validators.base import AnyReport

_SIDES = "before", "after"


@click.command()
@click.argument("name", metavar="INSTANCE")
@click.argument("first", metavar="BEFORE")
@click.argument("second", metavar="AFTER")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def diff(name: str, first: str, second: str, as_json: bool) -> None:
    """Show how two rosters differ, and the penalty's change by rule.

    The exit status is 0 whether or not they differ or are feasible.
    """
    instance = files.read_instance(name)
    rosters = [files.read_roster(path, instance) for path in (first, second)]
    before, after = (files.validate(instance, roster) for roster in rosters)
    view = view_of(instance)
    soft = _changes(before.soft().by_rule(), after.soft().by_rule())
    hard = _changes(_hard_counts(before), _hard_counts(after))
    if as_json:
        output.print_json(
            {"instance": instance.name}
            | {"before": _score(first, before), "after": _score(second, after)}
            | {"change": after.penalty - before.penalty, "by_rule": soft, "hard_by_rule": hard}
            | view.difference_fields(*rosters)
        )
        return
    view.print_difference(*rosters)
    for title, changes in (("Violations of hard rules", hard), ("Penalty by rule", soft)):
        if changes:
            layout = output.table("Rule", ">Before", ">After", ">Change")
            for rule, row in changes.items():
                sides = (output.figure(row[side]) for side in _SIDES)
                layout.add_row(rule, *sides, _signed(row["change"]))
            output.print_section(title, layout)
    rows = [("Before", _verdict(first, before)), ("After", _verdict(second, after))]
    output.print_block(
        output.facts([*rows, ("Change", Text(_signed(after.penalty - before.penalty), "bold"))])
    )


def _hard_counts(report: AnyReport) -> Counter[str]:
    return Counter(violation.rule for violation in report.hard_violations)


def _changes(
    before: Mapping[str, Number | float], after: Mapping[str, Number | float]
) -> dict[str, dict[str, Number | float]]:
    """Return the rules whose figure differs, the greatest change first."""
    pairs = {rule: (before.get(rule, 0), after.get(rule, 0)) for rule in (*before, *after)}
    rows = {r: {"before": a, "after": b, "change": b - a} for r, (a, b) in pairs.items() if a != b}
    return dict(sorted(rows.items(), key=lambda item: -abs(float(item[1]["change"]))))


def _score(file: str, report: AnyReport) -> dict[str, object]:
    return {
        "file": file,
        "penalty": report.penalty,
        "feasible": report.feasible,
        "hard_violations": len(report.hard_violations),
    }


def _verdict(file: str, report: AnyReport) -> str:
    penalty = output.figure(report.penalty)
    if report.feasible:
        return f"{penalty} ({file})"
    return f"infeasible; the soft rules alone come to {penalty} ({file})"


def _signed(change: Number | float) -> str:
    return ("+" if change > 0 else "") + output.figure(change)
