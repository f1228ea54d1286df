"""``nrp validate``: what a roster costs, and why."""

import click
from rich.text import Text

import nrp_validators
from nrp_datasets import record_of
from nrp_datasets.catalogue import records_named
from nrp_io.formats.rosters import read_roster
from nrp_io.instance import Instance
from nrp_toolkit.cli import output, summary
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.files import read_instance
from nrp_validators import Report

_TOTALS_SHOWN = 62


@click.command()
@click.argument("name", metavar="INSTANCE")
@click.argument("roster_file", metavar="ROSTER")
@click.option(
    "--all",
    "show_all",
    is_flag=True,
    help=f"List every violation, not the worst {summary.VIOLATIONS_SHOWN}.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def validate(name: str, roster_file: str, show_all: bool, as_json: bool) -> None:
    """Score a roster and explain its penalty.

    The exit status is 1 if the roster breaks a hard rule, or its file claims another penalty.
    """
    instance = read_instance(name)
    roster = read_roster(roster_file, instance)
    report = nrp_validators.validate(instance, roster)
    record = record_of(instance)
    claimed = roster.claimed_penalty
    claim_correct = None if claimed is None else claimed == report.penalty

    if as_json:
        claim = {"claimed_penalty": claimed, "claim_correct": claim_correct}
        output.print_json(summary.score_fields(instance, record, report) | claim | _details(report))
    else:
        if report.violations:
            _print_details(instance, report, show_all)
        rows: list[tuple[str, str | Text]] = [("Instance", instance.name)]
        rows.append(summary.penalty_fact(report))
        if claimed is not None:
            verdict = ("correct", "green") if claim_correct else ("WRONG", "bold red")
            rows.append(("Claimed", Text.assemble(output.figure(claimed), ", which is ", verdict)))
        if claim_correct is False and record and len(records_named(record.name)) > 1:
            rows.append(("", f"The claim may be for another edition than {record.full_name}."))
        output.print_block(output.facts(rows + summary.comparison_facts(instance, record, report)))
    if not report.feasible or claim_correct is False:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def _print_details(instance: Instance, report: Report, show_all: bool) -> None:
    summary.print_hard_violations(report, show_all, "--all")
    summary.print_soft_violations(report, show_all)
    soft = Report(tuple(violation for violation in report.violations if not violation.hard))
    if soft.violations:
        _print_totals(instance, soft, show_all)
    output.print_section("", summary.penalty_table(report))


def _print_totals(instance: Instance, report: Report, show_all: bool) -> None:
    # The sentences call people by name, and roster files by ID.
    labels: dict[str | None, str] = {None: "(cover)"}
    for e in instance.employees:
        labels[e.id] = e.id if e.name in ("", e.id) else f"{e.name} ({e.id})"
    employees = [(labels[id], n) for id, n in report.by_employee().items()]
    spelling = "%a %d %b" if instance.num_days <= 365 else "%a %d %b %Y"
    days = [(f"{instance.date(day):{spelling}}", n) for day, n in report.by_day().items()]
    for title, totals in (
        ("By employee", employees),
        ("By the day on which a violation starts", days),
    ):
        if not show_all and len(totals) > _TOTALS_SHOWN:
            title += f" (the dearest {summary.VIOLATIONS_SHOWN} of {len(totals)})"
            totals = sorted(totals, key=lambda total: -total[1])[: summary.VIOLATIONS_SHOWN]
        output.print_section(title, output.totals(totals))


def _details(report: Report) -> dict[str, object]:
    keys = ("rule", "rule_class", "employee", "days", "amount", "penalty", "hard", "message")
    return {
        "by_employee": {id: n for id, n in report.by_employee().items() if id is not None},
        "by_day": report.by_day(),
        "violations": [{key: getattr(v, key) for key in keys} for v in report.violations],
    }
