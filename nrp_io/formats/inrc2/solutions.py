"""A roster as a folder of weekly solution files."""

import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.inrc2 import files
from nrp_io.formats.inrc2.instance import first_week
from nrp_io.formats.inrc2.kinds import by_kind
from nrp_io.formats.inrc2.model import (
    Assignment,
    Nurse,
    Scenario,
    ShiftType,
    Solution,
)
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.parsing.source import StrPath
from nrp_io.formats.spec import CERTAIN
from nrp_io.instance import Instance, assignment_id
from nrp_io.roster import Roster


def recognise(file: InputFile) -> int:
    """Be certain of a solution, and of a folder or joined path that holds one."""
    return CERTAIN if by_kind(file)["solution"] else 0


def read(file: InputFile, instance: Instance) -> Roster:
    """Read one solution for each week. Their headers give the order, whatever their names."""
    if instance.format != "inrc2":
        cause = f"this is an INRC-II solution, but {instance.name} is no INRC-II instance"
        raise InputError(cause, file.path)
    scenario, weeks = _names_of(instance), _weeks(instance)
    found: dict[int, tuple[Solution, str]] = {}
    others = []
    for part in by_kind(file)["solution"] if file.is_folder else file.parts:
        try:
            solution = files.read_solution(part, scenario)
        except InputError:
            if not (file.is_folder and (reason := _left_over(part, scenario))):
                raise
            others.append(f"{Path(part.path).name} ({reason})")
            continue
        if solution.week in found:
            cause = f"{found[solution.week][1]} is an INRC-II solution for week {solution.week}"
            raise InputError(f"{cause} too; keep one file for each week", part.path)
        # Weeks that the history has done may still lie in the folder.
        if solution.week in weeks:
            found[solution.week] = solution, Path(part.path).name
    ignored = f"solutions of another instance were ignored: {', '.join(others)}"
    if missing := [str(week) for week in weeks if week not in found]:
        raise InputError(
            f"the INRC-II solution is missing for week {', '.join(missing)}; give a folder with "
            f"a file for each of the weeks {weeks[0]} to {weeks[-1]}"
            + (f"; {ignored}" if others else ""),
            file.path,
        )
    if others:
        warnings.warn(f"{file.path}: {ignored}", NrpWarning, stacklevel=2)
    return to_roster(instance, [solution for solution, _ in found.values()])


def _left_over(file: InputFile, scenario: Scenario) -> str | None:
    """Return what shows that a run on another instance left a solution in the folder, if any."""
    try:
        solution = files.read_solution(file)
    except InputError:
        named = re.fullmatch(r"sol-week(\d{1,9})", Path(file.path).stem)
        week = int(named[1]) if named else 0
    else:
        if solution.scenario != scenario.id:
            return f"of the data set {solution.scenario}"
        week = solution.week
    return f"for week {week}" if week >= scenario.num_weeks else None


def read_in_order(paths: Sequence[StrPath], instance: Instance) -> Roster:
    """Read solution files that must stand in the order of their weeks."""
    scenario, weeks = _names_of(instance), _weeks(instance)
    if len(paths) != len(weeks):
        cause = f"INRC-II needs a solution file for each of {len(weeks)} weeks, not {len(paths)}"
        raise InputError(cause)
    solutions = (read_for_week(p, scenario, w) for p, w in zip(paths, weeks, strict=True))
    return to_roster(instance, solutions)


def read_for_week(path: StrPath, scenario: Scenario, week: int) -> Solution:
    """Read a solution that must be for this week."""
    solution = files.read_solution(path, scenario)
    if solution.week != week:
        cause = f"this INRC-II solution is for week {solution.week}, where week {week} is needed"
        raise InputError(cause, path)
    return solution


def to_roster(instance: Instance, solutions: Iterable[Solution]) -> Roster:
    """Return the roster in which each solution stands at its week."""
    assembler, first = Assembler(instance, None), first_week(instance)
    for solution in solutions:
        for row in solution.assignments:
            assembler.assign(
                assembler.employee(row.nurse, None),
                assembler.day(7 * (solution.week - first) + row.day, None),
                assembler.shift(assignment_id(row.shift, row.skill), None),
            )
    return assembler.roster()


def to_solutions(roster: Roster, scenario_id: str | None = None) -> list[Solution]:
    """Return a solution for each week of a roster for an INRC-II instance."""
    instance = roster.instance
    assignments, weeks = instance.assignments, _weeks(instance)
    rows: list[list[Assignment]] = [[] for _ in weeks]
    for employee in instance.employees:
        for day, cell in enumerate(roster.lines[employee.id]):
            for shift, skill in map(assignments.__getitem__, cell):
                rows[day // 7].append(Assignment(employee.id, day % 7, shift, skill or ""))
    id = scenario_id or instance.organisation
    return [Solution(week, id, tuple(own)) for week, own in zip(weeks, rows, strict=True)]


def file_name(week: int, edition: str) -> str:
    """Return the name that the official simulator gives a week's solution."""
    return f"sol-week{week}.{edition}"


def render_files(edition: str, roster: Roster, folder: StrPath) -> dict[str, bytes]:
    """Return the name and content of each week's file."""
    return {file_name(s.week, edition): files.render(s, edition) for s in to_solutions(roster)}


def check_folder(edition: str, instance: Instance, folder: StrPath) -> None:
    """Refuse a folder whose other solutions would mix with the new ones."""
    if not (file := InputFile(folder)).is_folder:
        return
    own = {file_name(week, edition) for week in range(_weeks(instance).stop)}
    for other in by_kind(file)["solution"]:
        if (name := Path(other.path).name) not in own:
            cause = f"cannot write: the folder holds another INRC-II solution, {name}"
            raise InputError(f"{cause}; choose another folder", folder)


def _weeks(instance: Instance) -> range:
    first = first_week(instance)
    if first < 0 or instance.start.weekday() or instance.num_days % 7:
        raise InputError(f"{instance.name} no longer has the weeks of its INRC-II scenario")
    return range(first, first + instance.num_days // 7)


def _names_of(instance: Instance) -> Scenario:
    """Return as much of the scenario as a solution is checked against."""
    return Scenario(
        instance.organisation,
        _weeks(instance).stop,
        instance.assignment_skills,
        tuple(ShiftType(shift.id, (0, 0)) for shift in instance.shifts),
        (),
        tuple(Nurse(employee.id, "", ()) for employee in instance.employees),
    )
