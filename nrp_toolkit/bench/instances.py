"""The instances of a campaign, and scoring roster files against them."""

import dataclasses
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, overload

from nrp_datasets import Record, suite_members
from nrp_io import read_roster
from nrp_io.errors import InputError
from nrp_io.formats.parsing.source import is_joined
from nrp_io.mode import Mode
from nrp_io.rules import Number
from nrp_toolkit.bench.names import unique_name
from nrp_toolkit.comparison import record_for
from nrp_toolkit.files import as_instance
from nrp_toolkit.kinds import AnyInstance, AnyKind, kind_of


class Score(NamedTuple):
    """A roster file's validated score, the penalty that it claims, and the roster as CSV."""

    penalty: float
    feasible: bool
    claimed: float | None
    roster: bytes


@dataclass(frozen=True, eq=False)
class BenchInstance:
    """An instance, with what the literature says of it.

    Attributes
    ----------
    name, label
        What it is called, and the same made unique within the campaign.
    digest
        A digest of its content.
    model
        The instance as it was read.
    thesis
        The thesis's penalty and seconds, where they compare with ours.
    framework_name
        The instance of the tour-scheduling framework that has this content.
    """

    name: str
    label: str
    digest: str
    model: AnyInstance
    record: Record | None
    thesis: tuple[float | None, float | None] = (None, None)
    framework_name: str | None = None

    @property
    def kind(self) -> AnyKind:
        return kind_of(self.model)

    @property
    def best_known(self) -> float | None:
        return None if self.record is None else self.record.best_known

    @property
    def path(self) -> Path | None:
        """The instance's file, if it has one."""
        return self.model.path and self.model.path.resolve()

    def given_bound(self, bound: float | None) -> "BenchInstance":
        """Return the instance without the heuristic results below a bound that a run proved."""
        return dataclasses.replace(self, record=self.record and self.record.given_bound(bound))

    def score(self, path: Path) -> Score:
        """Validate a roster file of any format. Raise an NrpError if it cannot be read."""
        roster = read_roster(path, self.model)
        report = self.kind.validate(self.model, roster)
        claimed = roster.claimed_penalty
        if claimed is not None and report.confirms(claimed):
            claimed = report.penalty
        content = self.kind.render_csv(roster)
        return Score(real(report.penalty), report.feasible, real(claimed), content)


def load_instances(names: Iterable[object], mode: Mode | None = None) -> list[BenchInstance]:
    """Read each suite, catalogue name or file and drop repeats. All must be of one kind."""
    found: dict[tuple[str, str], BenchInstance] = {}
    for name in names:
        suite = suite_members(name) if isinstance(name, str) and not Path(name).is_file() else None
        members: Iterable[object] = suite or (name,)
        for instance in (_load(member, mode) for member in members):
            found.setdefault((instance.name, instance.digest), instance)
    if len(kinds := sorted({instance.kind.name for instance in found.values()})) > 1:
        cause = f"{' and '.join(kinds)} instances have different solvers"
        raise InputError(f"{cause}; run a campaign for each kind")
    uses = Counter(name for name, _ in found)
    labelled: dict[str, BenchInstance] = {}
    for instance in found.values():
        label = unique_name(instance.label if uses[instance.name] > 1 else instance.name, labelled)
        labelled[label] = dataclasses.replace(instance, label=label)
    return list(labelled.values())


def _load(given: object, mode: Mode | None) -> BenchInstance:
    model = as_instance(given)
    kind = kind_of(model)
    several = model.path and (model.path.is_dir() or is_joined(model.path))
    name = model.path.stem if model.path and not several else model.name
    record = record_for(model, mode)
    if given is model:  # it may have been renamed since it was read
        name = given = record.name if record and record.name == name else model.name
    return BenchInstance(
        name=name,
        label=record.full_name if record and record.name == name else str(given),
        digest=kind.digest(model),
        model=model,
        record=record,
        thesis=kind.thesis(model),
        framework_name=kind.framework_name(model),
    )


@overload
def real(value: Number | float) -> float: ...
@overload
def real(value: None) -> None: ...
def real(value: Number | float | None) -> float | None:
    """Return a penalty as JSON can hold it. A whole one stays an int."""
    return value if value is None or isinstance(value, int) else float(value)
