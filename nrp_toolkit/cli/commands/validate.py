"""``nrp validate``: what a roster costs, and why."""

import click
from rich.text import Text

from nrp_datasets import record_of
from nrp_datasets.catalogue import records_named
from nrp_io.hourly.instance import TourInstance
from nrp_io.hourly.schedule import Schedule
from nrp_io.instance import Instance
from nrp_io.rules import Number
from nrp_toolkit import files
from nrp_toolkit.cli import output, summary, tours
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.files import read_instance
from nrp_validators import Report
from nrp_validators.hourly import TourReport

_TOTALS_SHOWN = 62
_BY_DAY = "By the day on which a violation starts"
_Totals = dict[str, list[tuple[str, Number | float]]]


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
    roster = files.read_roster(roster_file, instance)
    report = files.validate(instance, roster)
    record = record_of(instance) if isinstance(instance, Instance) else None
    claimed = roster.claimed_penalty
    claim_correct = None if claimed is None else report.confirms(claimed)

    if as_json:
        claim = {"claimed_penalty": claimed, "claim_correct": claim_correct}
        output.print_json(summary.score_fields(instance, report) | claim | _details(report))
    else:
        if report.violations:
            _print_details(instance, report, show_all)
        rows: list[tuple[str, str | Text]] = [("Instance", instance.name)]
        if isinstance(roster, Schedule):
            rows.append(tours.tours_fact(roster))
        rows.append(summary.penalty_fact(report))
        if claimed is not None:
            verdict = ("correct", "green") if claim_correct else ("WRONG", "bold red")
            rows.append(("Claimed", Text.assemble(output.figure(claimed), ", which is ", verdict)))
        if claim_correct is False and record and len(records_named(record.name)) > 1:
            rows.append(("", f"The claim may be for another edition than {record.full_name}."))
        output.print_block(output.facts(rows + summary.comparison_facts(instance, report)))
    if not report.feasible or claim_correct is False:
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)


def _print_details(
    instance: Instance | TourInstance, report: Report | TourReport, show_all: bool
) -> None:
    summary.print_hard_violations(report, show_all, "--all")
    summary.print_soft_violations(report, show_all)
    if len(report.violations) > len(report.hard_violations):
        _print_totals(instance, report, show_all)
    output.print_section("", summary.penalty_table(report))


def _nurse_totals(instance: Instance, report: Report) -> _Totals:
    soft = Report(tuple(violation for violation in report.violations if not violation.hard))
    # The sentences call people by name, and roster files by ID.
    labels: dict[str | None, str] = {None: "(cover)"}
    for e in instance.employees:
        labels[e.id] = e.id if e.name in ("", e.id) else f"{e.name} ({e.id})"
    spelling = "%a %d %b" if instance.num_days <= 365 else "%a %d %b %Y"
    return {
        "By employee": [(labels[id], n) for id, n in soft.by_employee().items()],
        _BY_DAY: [(f"{instance.date(day):{spelling}}", n) for day, n in soft.by_day().items()],
    }


def _tour_totals(report: TourReport) -> _Totals:
    by_tour = report.by_tour().items()
    return {
        "By tour": [(f"Tour {tour}" if tour else "(V and H1)", n) for tour, n in by_tour if n],
        _BY_DAY: [(f"Day {day}", n) for day, n in report.by_day().items() if n],
    }


def _print_totals(
    instance: Instance | TourInstance, report: Report | TourReport, show_all: bool
) -> None:
    if isinstance(report, TourReport):
        sections = _tour_totals(report)
    else:
        assert isinstance(instance, Instance)
        sections = _nurse_totals(instance, report)
    for title, totals in sections.items():
        if not show_all and len(totals) > _TOTALS_SHOWN:
            title += f" (the dearest {summary.VIOLATIONS_SHOWN} of {len(totals)})"
            totals = sorted(totals, key=lambda total: -total[1])[: summary.VIOLATIONS_SHOWN]
        output.print_section(title, output.totals(totals))


def _details(report: Report | TourReport) -> dict[str, object]:
    owner = "employee" if isinstance(report, Report) else "tour"
    totals = report.by_employee() if isinstance(report, Report) else report.by_tour()
    keys = ("rule", "rule_class", owner, "days", "amount", "penalty", "hard", "message")
    return {
        f"by_{owner}": {id: n for id, n in totals.items() if id is not None},
        "by_day": report.by_day(),
        "violations": [{key: getattr(v, key) for key in keys} for v in report.violations],
    }
