"""All that a campaign knows of instances, solvers and rosters.

The rest of the package sees an instance as something to pickle, a roster as bytes and a penalty as
a real number. Another kind of instance needs changes here alone.
"""

import dataclasses
import importlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import nrp_solvers
from nrp_datasets import Record, record_of, records, suite_named
from nrp_io.errors import NrpError
from nrp_io.fingerprint import fingerprint
from nrp_io.formats import rosters
from nrp_io.formats.rosters.annex import Annex
from nrp_io.instance import Instance
from nrp_io.roster import Roster
from nrp_io.rules import Number
from nrp_toolkit import plugins, solving
from nrp_toolkit.bench.runs import Outcome, Settings
from nrp_toolkit.files import read_instance
from nrp_validators import validate

ROSTER_SUFFIX = ".csv"


@dataclass(frozen=True, eq=False)
class Subject:
    """An instance under test.

    Attributes
    ----------
    name, label
        What it is called, and the same made unique within the campaign.
    digest
        Tells its content from any other.
    """

    name: str
    label: str
    digest: str
    instance: Instance
    record: Record | None

    @property
    def best_known(self) -> float | None:
        return None if self.record is None else self.record.best_known

    @property
    def path(self) -> Path | None:
        """The instance's file, if it has one."""
        return self.instance.path and self.instance.path.resolve()


class Score(NamedTuple):
    """The validator's word on a roster file, with the penalty that the file claims."""

    penalty: float
    feasible: bool
    claimed: float | None
    roster: bytes


def load(names: Iterable[str]) -> list[Subject]:
    """Read each suite, catalogue name or file, and drop repeats."""
    found: dict[tuple[str, str], Subject] = {}
    for name in names:
        suite = None if Path(name).is_file() else suite_named(name)
        for member in [name] if suite is None else [record.full_name for record in suite]:
            subject = _load_one(member)
            found.setdefault((subject.name, subject.digest), subject)
    uses = Counter(name for name, _ in found)
    return [s if uses[s.name] > 1 else dataclasses.replace(s, label=s.name) for s in found.values()]


def _load_one(given: str) -> Subject:
    instance = read_instance(given)
    record = record_of(instance)
    name = instance.path.stem if instance.path else instance.name
    label = record.full_name if record and record.name == name else given
    return Subject(name, label, fingerprint(instance), instance, record)


def choose_solvers(names: Iterable[str]) -> list[str]:
    """Return the solvers asked for, or else the default one."""
    chosen = list(dict.fromkeys(name.lower() for name in names)) or [solving.DEFAULT_SOLVER]
    for name in chosen:
        solving.check_solver(name)
    return chosen


def prepare(solver: str, on_compile: Callable[[], None]) -> None:
    """Import and compile a solver, so that no run pays for it."""
    if solver in nrp_solvers.SOLVERS:
        importlib.import_module("nrp_io.translate")
        nrp_solvers.load(solver, on_compile)
    else:
        solving.check_solver(solver)
        plugins.load(solver)


def solve(instance: Instance, settings: Settings) -> tuple[Outcome, bytes]:
    """Make one run, and return its figures and the content of its roster file."""
    assert settings.time_limit is not None and settings.seed is not None
    result = solving.solve(
        instance,
        solver=settings.solver,
        time_limit=settings.time_limit,
        seed=settings.seed,
        threads=settings.threads,
        target=None if settings.target is None else Fraction(settings.target),
    )
    if result.interrupted:
        raise NrpError("the run was interrupted")
    outcome = Outcome(
        status=str(result.status),
        penalty=_real(result.penalty),
        lower_bound=_real(result.lower_bound),
        seconds=result.seconds,
        seconds_to_best=result.seconds_to_best,
        history=[(at, _real(penalty), _real(bound)) for at, penalty, bound in result.history],
    )
    return outcome, _render(result.roster)


def score(subject: Subject, path: Path) -> Score:
    """Validate a roster file of any format. Raise an NrpError if it cannot be read."""
    roster = rosters.read_roster(path, subject.instance)
    report = validate(subject.instance, roster)
    penalty = _real(report.penalty)
    assert penalty is not None
    return Score(penalty, report.feasible, _real(roster.claimed_penalty), _render(roster))


def named_in(path: Path) -> str:
    """Return what a roster file gives as its instance, without any folder."""
    return PureWindowsPath(rosters.instance_hint(path) or "").name


def published_names() -> set[str]:
    """Return the name of every instance that a roster file might be meant for."""
    return {record.name for record in records()}


def _render(roster: Roster) -> bytes:
    # CSV holds any roster exactly; some of the families' own formats add pre-assigned shifts.
    chosen = rosters.choose_format(f"roster{ROSTER_SUFFIX}")
    return chosen.render(roster, Annex(None, None, rosters.Provenance(), ""))


def _real(value: Number | None) -> float | None:
    return value if value is None or isinstance(value, int) else float(value)
