"""What the commands say about a score and the literature, as text and as JSON."""

from collections import Counter

from rich.table import Table
from rich.text import Text

from nrp_datasets import Record, Verdict, compare, record_named
from nrp_io.instance import Instance
from nrp_io.rules import RuleClass
from nrp_toolkit.cli.output import figure, table
from nrp_validators import Report

CLASS_TITLES = {
    RuleClass.V: "cover of one period",
    RuleClass.H1: "several employees' lines",
    RuleClass.H2: "several shifts of one line",
    RuleClass.H3: "single shifts",
}
_VERDICT_STYLES = {Verdict.MATCHES: "green", Verdict.BEATS: "green", Verdict.SUSPECT: "bold red"}


def penalty_table(report: Report) -> Table:
    """Lay out the penalty of each class, and under it that of each broken rule."""
    layout = table("Class and rule", ">Violations", ">Penalty")
    for rule_class, penalty in report.by_class().items():
        part = Report(tuple(v for v in report.violations if v.rule_class is rule_class))
        title = f"{rule_class:<3}{CLASS_TITLES[rule_class]}"
        layout.add_row(title, str(len(part.violations)), figure(penalty), style="bold")
        counts = Counter(violation.rule for violation in part.violations)
        hard = {violation.rule for violation in part.hard_violations}
        for rule, amount in part.by_rule().items():
            name = f"{rule} (hard)" if rule in hard else rule
            layout.add_row(f"     {name}", str(counts[rule]), figure(amount))
    return layout


def penalty_fact(report: Report) -> tuple[str, Text]:
    """Return the row that gives the total, which never hides a broken hard rule."""
    if report.feasible:
        return "Penalty", Text(figure(report.penalty), "bold")
    broken = len(report.hard_violations)
    return "Penalty", Text(
        f"INFEASIBLE (hard violations: {broken}), {figure(report.penalty)}", "red"
    )


def best_known_text(instance: Instance, record: Record | None) -> str:
    """Return the best-known value with its standing, or the reason that there is none."""
    if record is None:
        if namesake := record_named(instance.name):
            return f"none: the content differs from that of the published {namesake.name}"
        return "none: not a published instance in the catalogue"
    if record.best_known is None:
        return "none published"
    alias = "" if record.name == instance.name else f", published as {record.full_name}"
    return f"{record.best_known} ({record.standing}){alias}"


def comparison_facts(
    instance: Instance, record: Record | None, report: Report
) -> list[tuple[str, str | Text]]:
    """Return the rows that set a score beside the best-known value."""
    rows: list[tuple[str, str | Text]] = [("Best known", best_known_text(instance, record))]
    if record is not None:
        comparison = compare(record, report.penalty, feasible=report.feasible)
        if comparison.verdict is not Verdict.UNKNOWN:
            style = _VERDICT_STYLES.get(comparison.verdict, "")
            rows.append(("Gap", Text(comparison.sentence, style)))
    return rows


def score_fields(instance: Instance, record: Record | None, report: Report) -> dict[str, object]:
    """Return the JSON fields that ``solve`` and ``validate`` share."""
    comparison = compare(record, report.penalty, feasible=report.feasible)
    return {
        "instance": instance.name,
        "penalty": report.penalty,
        "feasible": report.feasible,
        "catalogue_name": record and record.full_name,
        "best_known": record and record.best_known,
        "best_known_proved": record and record.proved,
        "best_known_second_hand": record and record.second_hand,
        "gap": comparison.gap,
        "gap_percent": comparison.gap_percent,
        "verdict": comparison.verdict,
        "by_class": report.by_class(),
        "by_rule": report.by_rule(),
    }
