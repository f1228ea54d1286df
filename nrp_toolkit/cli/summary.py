"""What the commands say about a score, whatever the kind of problem."""

from collections import Counter
from collections.abc import Sequence

import click
from rich.text import Text

from nrp_io.mode import Mode
from nrp_io.rules import RuleClass
from nrp_toolkit.cli.output import figure, print_section, table
from nrp_toolkit.cli.table import Table
from nrp_validators.base import AnyReport, AnyViolation
from nrp_validators.words import counted

CLASS_TITLES = {
    RuleClass.V: "cover of one period",
    RuleClass.H1: "several employees' lines",
    RuleClass.H2: "several shifts of one line",
    RuleClass.H3: "single shifts",
}
VIOLATIONS_SHOWN = 20

mode_option = click.option(
    "--mode",
    type=click.Choice([mode.value for mode in Mode]),
    help="For INRC-II, the mode whose best-known value is shown.  [default: static]",
)


def print_hard_violations(
    report: AnyReport, show_all: bool = False, lister: str = "validate --all"
) -> None:
    """List the broken hard rules, if any. They have no penalty, and so stand apart."""
    # Each rule's first violation leads, so that a short list shows every kind.
    seen: Counter[str] = Counter()
    ranked: list[tuple[int, AnyViolation]] = []
    for violation in report.hard_violations:
        seen[violation.rule] += 1
        ranked.append((seen[violation.rule], violation))
    if not show_all and len(ranked) > VIOLATIONS_SHOWN:
        ranked.sort(key=lambda pair: pair[0])
    rows = [(violation.rule, violation) for _, violation in ranked]
    _print_listing("Broken hard rules", "Rule", rows, show_all, lister)


def print_soft_violations(report: AnyReport, show_all: bool) -> None:
    """List what makes up the penalty, dearest first."""
    soft = sorted(report.soft().violations, key=lambda v: -v.penalty)
    rows = [(figure(violation.penalty), violation) for violation in soft]
    _print_listing("Violations", ">Penalty", rows, show_all, "--all")


def _print_listing(
    title: str,
    header: str,
    rows: Sequence[tuple[str, AnyViolation]],
    show_all: bool,
    lister: str,
) -> None:
    shown = rows if show_all else rows[:VIOLATIONS_SHOWN]
    if shown:
        listing = table(header, "What is wrong")
        for label, violation in shown:
            listing.add_row(label, violation.message)
        if more := len(rows) - len(shown):
            listing.add_row("", f"and {more} more, which {lister} lists", style="dim")
        print_section(title, listing)


def penalty_table(report: AnyReport) -> Table:
    """Lay out the penalty of each class, and under it that of each broken rule."""
    layout = table("Class and rule", ">Violations", ">Penalty")
    for rule_class, penalty in report.by_class().items():
        part = [v for v in report.violations if v.rule_class is rule_class]
        title = f"{rule_class:<3}{CLASS_TITLES[rule_class]}"
        layout.add_row(title, str(len(part)), figure(penalty), style="bold")
        counts = Counter((violation.rule, violation.hard) for violation in part)
        for rule, hard in counts:
            if hard:
                layout.add_row(f"     {rule}", str(counts[rule, True]), "hard", style="red")
        amounts = {
            rule: sum(v.penalty for v in part if v.rule == rule)
            for rule, hard in counts
            if not hard
        }
        for rule, amount in sorted(amounts.items(), key=lambda item: -item[1]):
            layout.add_row(f"     {rule}", str(counts[rule, False]), figure(amount))
    return layout


def penalty_fact(report: AnyReport) -> tuple[str, Text]:
    """Return the row that gives the total, which never hides a broken hard rule."""
    if report.feasible:
        return "Penalty", Text(figure(report.penalty), "bold")
    broken = counted(len(report.hard_violations), "violations")
    return "Penalty", Text.assemble(
        (f"none: INFEASIBLE, with {broken} of hard rules", "red"),
        f" (the soft rules alone come to {figure(report.penalty)})",
    )
