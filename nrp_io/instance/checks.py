"""Check the fields of a new Instance, and an edit against the instance that it was made from."""

import datetime as dt
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from nrp_io import rules
from nrp_io.errors import InputError, NrpWarning
from nrp_io.instance import shapes
from nrp_io.instance.checker import Checker, ShapeError, check_distinct, expected
from nrp_io.instance.shapes import Atom, Many, Record, Shape

Fields = dict[str, Any]
"""The values of an Instance, by the names of its fields."""

_SCORED = "num_days", "shifts", "employees", "cover", "assignment_skills"
# Rules may name any employee, so all IDs and skills are settled before the first rule.
_STAFF = Many(
    Record(shapes.EMPLOYEE.kind, {k: shapes.EMPLOYEE.fields[k] for k in ("id", "skills")})
)


def check(instance: Fields, origin: Fields | None) -> None:
    """Replace each value of `instance` with its stored form, or raise an InputError."""
    try:
        _check_header(instance)
        if origin is None or any(instance[field] is not origin[field] for field in _SCORED):
            _check_content(instance, origin)
    except ShapeError as error:
        name = f"instance {instance['name']!r:.60}" if instance["name"] else "the instance"
        raise InputError(f"in {name}, {error.place}: {error.cause}") from None


def _settle(instance: Fields, field: str, shape: Shape, checker: Checker) -> Any:
    try:
        value = checker.clean(shape, instance[field])
    except ShapeError as error:
        error.place = field + error.place
        raise
    instance[field] = value
    return value


def _check_header(instance: Fields) -> None:
    checker = Checker()
    for field in ("name", "organisation", "format", "reading"):
        _settle(instance, field, Atom.TEXT, checker)
    if _settle(instance, "num_days", Atom.INTEGER, checker) < 1:
        raise ShapeError(f"expected 1 or more, not {instance['num_days']}", "num_days")
    if not isinstance(instance["start"], dt.date):
        raise ShapeError(expected("a datetime.date", instance["start"]).cause, "start")
    if isinstance(instance["start"], dt.datetime):
        instance["start"] = instance["start"].date()
    if instance["num_days"] - 1 > (dt.date.max - instance["start"]).days:
        raise ShapeError("the horizon ends after the year 9999", "num_days")
    if instance["path"] is not None:
        if not isinstance(instance["path"], str | PathLike):
            raise ShapeError(expected("a path or None", instance["path"]).cause, "path")
        instance["path"] = Path(instance["path"])


def _check_content(instance: Fields, origin: Fields | None) -> None:
    shifts = [shift.id for shift in _settle(instance, "shifts", Many(shapes.SHIFT), Checker())]
    check_distinct(shifts, "shift", "shifts")
    skills = _settle(instance, "assignment_skills", shapes.ASSIGNMENT_SKILLS, Checker())
    try:
        checker = Checker(instance["num_days"], shifts, skills)
    except ShapeError as error:
        raise ShapeError(error.cause, "assignment_skills") from None
    staff = _settle(instance, "employees", _STAFF, checker)
    check_distinct((employee.id for employee in staff), "employee", "employees")
    checker.skills = {employee.id: employee.skills for employee in staff}
    # Employees who left are dropped from the cover rules, but only if nobody joined. Otherwise the
    # edit may be a renaming, and the renamed employee would silently stop counting towards cover.
    old = {employee.id for employee in origin["employees"]} if origin else set()
    if checker.skills.keys() <= old:
        checker.removed = old - checker.skills.keys()
    _settle(instance, "employees", Many(shapes.EMPLOYEE), checker)
    named = set(checker.named_shifts)
    _settle(instance, "cover", Many(shapes.COVER), checker)
    if origin is None:
        return
    if instance["num_days"] > origin["num_days"]:
        _check_extended(instance, origin["num_days"])
    unnamed = set(shifts) - named - {shift.id for shift in origin["shifts"]}
    if named and unnamed:
        warnings.warn(
            f"no employee's rule names the new shift {min(unnamed)!r}, so it counts towards no "
            "limit, and a day that holds it may pass for a day off; add it to those rules",
            NrpWarning,
            stacklevel=6,
        )


def _check_extended(instance: Fields, old_days: int) -> None:
    """Refuse added days that the cover or the contracts do not reach."""
    own = {id(rule): rule for e in instance["employees"] for rule in e.rules}.values()
    for what, group in (("cover rule", instance["cover"]), ("employee's rule", own)):
        if max((day for rule in group for day in _ends(rule)), default=old_days) < old_days:
            raise ShapeError(
                f"it grew from {old_days} to {instance['num_days']}, but no {what} reaches the "
                "new days. Rules list their days, so replace them too; if those days are meant to "
                "be free of rules, call Instance(...) in place of replace",
                "num_days",
            )


def _ends(rule: rules.Rule) -> Iterable[int]:
    """Return the last day of each stretch of the horizon that a rule watches."""
    match rule:
        case rules.Cover():
            return (rule.day,)
        case rules.Workload(windows=groups) | rules.Run(units=groups):
            return (days[-1] for days in groups if days)
        case rules.PatternCount():
            return (p.starts[-1] + len(p.tests) - 1 for p in rule.patterns if p.starts)
    return ()
