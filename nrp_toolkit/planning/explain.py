"""A minimal set of hard rules that clash, by QuickXplain (Junker 2004).

docs/methods/explain.md gives the method.
"""

import contextlib
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from os import PathLike

from nrp_io.errors import AbandonedError, UnsupportedError
from nrp_io.instance import Instance
from nrp_io.rules import Cover, Request, Rule, Sense, Workload
from nrp_toolkit.files import as_instance
from nrp_toolkit.planning import wording
from nrp_toolkit.planning.members import FixedCell, Member, members_of
from nrp_toolkit.solving import arguments
from nrp_toolkit.solving.interrupts import catching

MOST_SENTENCES = 20
_SIMPLE = FixedCell, Request, Cover, Workload
"""The kinds of rule that are quickest to test and to understand, which a conflict prefers."""


@dataclass(frozen=True, slots=True)
class ConflictMember:
    """One hard rule, pre-assignment or frozen day of a conflict.

    Attributes
    ----------
    rule
        The rule's name, or ``pre-assignment`` or ``frozen day``.
    employee
        The ID of the employee whom it binds, or None for cover.
    days
        The days on which it is needed, ascending and counted from 0.
    message
        A sentence that says what it asks.
    """

    rule: str
    employee: str | None
    days: tuple[int, ...]
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Explanation:
    """Whether a roster exists, and why not. Printing it groups like members.

    Attributes
    ----------
    feasible
        Whether some roster keeps every hard rule, or None if the search ended before it knew.
    conflict
        Hard rules that cannot hold together. It is empty unless `feasible` is False.
    minimal
        Whether dropping any one member was shown to let the others hold.
    assumptions
        What was held throughout, in words, such as that nobody works two shifts a day.
    """

    feasible: bool | None
    conflict: tuple[ConflictMember, ...] = ()
    minimal: bool = False
    assumptions: tuple[str, ...] = ()
    _sentences: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        if self.feasible:
            return "A roster exists that keeps every hard rule."
        if self.feasible is None:
            return "The search ended before it found a roster or a conflict. Allow it more time."
        given = f" with {' and '.join(self.assumptions)}" if self.assumptions else ""
        lines = [f"No roster{given} keeps all of these hard rules:"]
        lines += [f"- {sentence}" for sentence in self._sentences[:MOST_SENTENCES]]
        if more := len(self._sentences[MOST_SENTENCES:]):
            lines.append(f"- and {more} more, which the conflict's members list.")
        if self.minimal:
            lines.append("The conflict is minimal: drop any one part, and the rest can be kept.")
        else:
            lines.append("The search ended early, so some of them may play no part.")
        return "\n".join(lines)


def explain(instance: Instance | str | PathLike[str], *, time_limit: float = 60.0) -> Explanation:
    """Find out whether a roster exists, and if none does, name hard rules that clash.

    Out of time, or on Ctrl-C or SIGTERM, it returns the smallest conflict that it has proved.

    Parameters
    ----------
    instance
        A nurse instance, or a name or path as for `read_instance`.
    time_limit
        Seconds of wall time, including any compiling of kernels, which few explanations need.

    Raises
    ------
    InputError
        If the time limit is not positive, the instance is one of tour scheduling, or a hard rule
        cannot be translated (`UnsupportedError`).
    """
    # Imported here so that the other commands do not wait for HiGHS.
    from nrp_toolkit.planning.feasibility import Feasibility

    ward = as_instance(instance)
    if not isinstance(ward, Instance):
        raise UnsupportedError(
            f"only nurse instances can be explained, and {ward.name} is one of tour scheduling"
        )
    deadline = time.perf_counter() + arguments.seconds(time_limit)
    with catching() as interrupts:
        test = Feasibility(ward, lambda: interrupts.received or time.perf_counter() > deadline)
        members = [m for m in members_of(ward) if test.doubles or not _bars_only_doubles(m.rule)]
        search, minimal = _QuickXplain(test.admits_roster, ward.num_days), False
        was_held = interrupts.held
        interrupts.hold()
        try:
            with contextlib.suppress(AbandonedError):
                if not search.find(members):
                    return Explanation(feasible=True)
                minimal = True
        finally:
            interrupts.held = was_held
    if search.smallest is None:
        return Explanation(feasible=None)

    found = [part for member in search.smallest for part in member.by_day()]
    conflict = tuple(
        ConflictMember(m.rule.name, m.employee, m.days(ward.num_days), wording.message(ward, m))
        for m in found
    )
    assumptions = {
        "one shift a day": not test.doubles or test.misses_doubles,
        "only the doubles that the instance permits": test.bars_doubles and not test.misses_doubles,
        "staff in their own skills": bool(ward.assignment_skills),
        "reserved shifts only where pre-assigned": not all(s.auto_allocate for s in ward.shifts),
    }
    held = tuple(text for text, holds in assumptions.items() if holds)
    return Explanation(False, conflict, minimal, held, tuple(wording.grouped(ward, found)))


class _QuickXplain:
    """Narrows members down to a minimal conflict. `smallest` is the least proved so far."""

    def __init__(self, admits_roster: Callable[[Sequence[Member]], bool], num_days: int) -> None:
        self._admits_roster, self._num_days = admits_roster, num_days
        # Dropping one of these alone admitted a roster, as it will from any smaller set.
        self._essential: set[Member] = set()
        self.smallest: list[Member] | None = None

    def find(self, members: list[Member]) -> bool:
        """Tell whether the members clash, and if so leave a minimal conflict in `smallest`."""
        members = sorted(members, key=_difficulty)
        simple = [member for member in members if isinstance(member.rule, _SIMPLE)]
        if self._clash(simple):
            members = simple
        elif len(simple) == len(members) or not self._clash(members):
            return False
        members = self._narrow(members, Member.entry)
        members = [part for member in members for part in member.by_day()]
        for key in self._weeks, Member.entry_and_owner, id:
            members = self._narrow(members, key)
        self.smallest = members
        return True

    def _narrow(self, members: list[Member], key: Callable[[Member], Hashable]) -> list[Member]:
        kept = [member for member in members if member in self._essential]
        groups = defaultdict(list)
        for member in members:
            if member not in self._essential:
                groups[key(member)].append(member)
        needed = set(self._needed(kept, list(groups.values()), grown=bool(kept))) if groups else ()
        self._essential |= {g[0] for g in groups.values() if len(g) == 1 and g[0] in needed}
        return [member for member in members if member in needed or member in self._essential]

    def _weeks(self, member: Member) -> Hashable:
        days = member.days(self._num_days)
        return (days[0] // 7, days[-1] // 7) if days else None

    def _needed(self, kept: list[Member], groups: list[list[Member]], grown: bool) -> list[Member]:
        """Return a minimal choice of the groups that clashes with `kept`, as all of them do."""
        if grown and self._clash(kept):
            return []
        if len(groups) == 1:
            return groups[0]
        first, second = groups[: len(groups) // 2], groups[len(groups) // 2 :]
        late = self._needed([*kept, *(m for group in first for m in group)], second, grown=True)
        return [*self._needed([*kept, *late], first, grown=bool(late)), *late]

    def _clash(self, members: list[Member]) -> bool:
        if self._admits_roster(members):
            return False
        # Every later question is about a part of this set, so the latest is the smallest.
        self.smallest = members
        return True


def _difficulty(member: Member) -> int:
    kind = type(member.rule)
    return _SIMPLE.index(kind) if kind in _SIMPLE else len(_SIMPLE)


def _bars_only_doubles(rule: Rule) -> bool:
    """Tell whether a rule is a daily maximum that no single shift exceeds."""
    return (
        isinstance(rule, Workload)
        and rule.limit.sense is Sense.MAX
        and all(len(window) == 1 for window in rule.windows)
        and rule.offset + max(0, rule.credit, *(value for _, value in rule.values))
        <= rule.limit.bound
    )
