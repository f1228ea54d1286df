"""``nrp repair``: mend a roster after an absence or an edit, with few changes."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

import click
from rich.text import Text

from nrp_toolkit import files
from nrp_toolkit.cli import output, summary
from nrp_toolkit.cli.commands.solve import Search, run_facts, run_fields, search_options
from nrp_toolkit.cli.guard import Exit
from nrp_toolkit.cli.progress import live_progress
from nrp_toolkit.cli.views.nurse import NurseView, cell_table
from nrp_toolkit.planning.repair import RepairResult
from nrp_toolkit.planning.repair import repair as mend
from nrp_validators.words import counted


@click.command()
@click.argument("name", metavar="INSTANCE")
@click.argument("roster_file", metavar="ROSTER")
@click.option(
    "--absent",
    multiple=True,
    metavar="WHO:DAYS",
    help="WHO is off on DAYS: dates or day numbers from 0, alone or as A..B. May be repeated.",
)
@click.option(
    "--from",
    "from_day",
    metavar="DAY",
    help="No earlier day changes.  [default: the first absence, or else day 0]",
)
@click.option(
    "--change-weight",
    type=float,
    default=10,
    show_default=True,
    metavar="W",
    help="What each changed cell costs, beside the penalty.",
)
@search_options
def repair(
    name: str,
    roster_file: str,
    absent: tuple[str, ...],
    from_day: str | None,
    change_weight: float,
    **options: Any,
) -> None:
    """Mend a roster after an absence or an edit, with few changes.

    It minimises the penalty plus W for each changed cell, apart from the absences themselves.
    FILE may be ROSTER itself. If no repair is found, nothing is written and the exit status is 1.
    """
    search = Search(**options)
    away = defaultdict(list)
    for entry in absent:
        who, _, days = entry.rpartition(":")
        if not who or not days:
            cause = f"write WHO:DAYS, such as Ben:10..13, not {entry!r}"
            raise click.BadParameter(cause, param_hint="--absent")
        away[who].append(days)
    instance = files.read_instance(name)
    keywords = search.keywords(instance, roster_file)
    with live_progress(search.time_limit) as on_progress:
        result = mend(
            instance,  # type: ignore[arg-type]  # it refuses tour scheduling
            roster_file,
            absent=away,
            from_day=from_day,
            change_weight=change_weight,
            on_progress=on_progress,
            **keywords,
        )
    show = _print_json if search.as_json else _print_text
    if not result.feasible:
        show(result, None, None)
        raise click.exceptions.Exit(Exit.ROSTER_AT_FAULT)
    search.deliver(result, show, warm=True)


def _print_json(result: RepairResult, path: str | None, page: str | None) -> None:
    explanation = result.explanation
    fields = {
        "penalty_before": result.penalty_before,
        "feasible_before": result.report_before.feasible,
        "from_day": result.from_day,
        "change_weight": result.change_weight,
        "changes": result.changes,
        "changed_cells": [cell._asdict() for cell in result.changed_cells],
        "vacated_cells": [cell._asdict() for cell in result.vacated_cells],
        "conflict": [asdict(member) for member in explanation.conflict] if explanation else [],
    }
    score = NurseView(result.roster.instance).score_fields(result.report)
    output.print_json(score | run_fields(result, path, page) | fields)


def _print_text(result: RepairResult, path: str | None, page: str | None) -> None:
    if not result.feasible:
        _print_failure(result)
        return
    instance, before = result.roster.instance, result.report_before
    cells = (*result.vacated_cells, *result.changed_cells)
    marked = {(cell.employee, cell.day) for cell in cells}
    NurseView(instance).print_roster(result.roster, saved=path is not None, changed=marked)
    if result.vacated_cells:
        output.print_section("Shifts that the absent give up", cell_table(result.vacated_cells))
    if result.changed_cells:
        output.print_section("Changed cells", cell_table(result.changed_cells))
    output.print_section("", summary.penalty_table(result.report))
    broken = "" if before.feasible else f", with {_hard(len(before.hard_violations))}"
    price = f"at {output.figure(result.change_weight)} each"
    rows = [
        *run_facts(result),
        ("Changes", f"{result.changes} {price}, none before {instance.date(result.from_day)}"),
        ("Penalty before", output.figure(before.penalty) + broken),
        summary.penalty_fact(result.report),
        ("Written to", path or "no file; add -o FILE to keep the repair"),
        *([("Report", page)] if page else []),
    ]
    output.print_block(output.facts(rows))


def _print_failure(result: RepairResult) -> None:
    verdict = "No repair exists."
    if not result.proved_infeasible:
        verdict = "No repair was found, but a longer search may find one."
    output.print_section("", Text(f"{verdict} Nothing was written.", "bold"))
    if result.explanation is not None and result.explanation.conflict:
        output.print_section("", Text(str(result.explanation)))
    elif result.infeasibility_causes:
        output.print_section("", Text("\n".join(result.infeasibility_causes)))
    if result.from_day:
        first = result.roster.instance.date(result.from_day)
        advice = f"The days before {first} are fixed as the roster has them; --from moves that day."
        past = [
            violation.message
            for violation in result.report_before.hard_violations
            if max(violation.days, default=0) < result.from_day
        ]
        if past:
            advice += f" They hold {_hard(len(past))}, such as this: {past[0]}"
        output.print_block(Text(advice))


def _hard(count: int) -> str:
    return f"{counted(count, 'violations')} of hard rules"
