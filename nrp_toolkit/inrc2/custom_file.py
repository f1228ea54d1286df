"""The simulator's custom file, in which one call leaves the demand seen so far for the next."""

import json
import warnings
from collections.abc import Mapping

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.inrc2.model import History, Requirement, Week
from nrp_io.formats.parsing import strict_json
from nrp_io.formats.parsing.source import read_text
from nrp_io.formats.parsing.strict_json import Value

FORMAT, VERSION = "nrp-inrc2-custom", 1
_MOST = 1_000_000


def render(scenario_id: str, weeks: Mapping[int, Week]) -> bytes:
    """Return the file for the requirements of some weeks, by their place in the horizon."""
    listed = [
        {"week": place, "requirements": [(r.shift, r.skill, r.days) for r in week.requirements]}
        for place, week in weeks.items()
    ]
    content = {"format": FORMAT, "version": VERSION, "scenario": scenario_id, "weeks": listed}
    return json.dumps(content).encode() + b"\n"


def read(path: str, history: History) -> dict[int, Week]:
    """Return the file's weeks before the history's. It is only a help, so a fault is a warning."""
    weeks = {}
    try:
        root = strict_json.parse(read_text(path), path, FORMAT, VERSION)
        members = root.members(["format", "version", "scenario", "weeks"])
        if members["scenario"].data != history.scenario:
            raise members["scenario"].expected(f'"{history.scenario}"')
        for item in members["weeks"].items(0, _MOST):
            week = item.members(["week", "requirements"])
            rows = tuple(map(_requirement, week["requirements"].items(0, _MOST)))
            weeks[week["week"].whole(0, _MOST)] = Week(history.scenario, rows, ())
    except InputError as error:
        warnings.warn(f"{error}; forecasting from this week alone", NrpWarning, stacklevel=2)
        return {}
    return {place: week for place, week in weeks.items() if place < history.week}


def _requirement(row: Value) -> Requirement:
    shift, skill, days = row.items(3, 3)
    pairs = (day.items(2, 2) for day in days.items(7, 7))
    demand = tuple((least.whole(0, _MOST), optimal.whole(0, _MOST)) for least, optimal in pairs)
    return Requirement(shift.text(_MOST), skill.text(_MOST), demand)
