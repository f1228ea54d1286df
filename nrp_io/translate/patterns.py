"""Automata for rules about patterns and successions (H2)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from math import floor

import numpy as np

from nrp_io.problem import Automaton, Match, Tally, dearest
from nrp_io.rules import Growth, Pattern, PatternChoice, PatternCount, Sense, Succession
from nrp_io.translate.encoding import Encoding, UntranslatableError
from nrp_io.translate.unroll import MAX_ARCS, unroll

Masks = tuple[int, tuple[int, ...]]
"""For one day: the patterns that may start, and for each value the tests that pass."""

# Patterns with wildcards can multiply each other's states; beyond this they are kept apart.
JOINT_STATES_PER_DAY = 200


class Matcher:
    """Follows many patterns at once, with a bit for each test that a partial match has passed."""

    def __init__(
        self, encoding: Encoding, patterns: Sequence[Pattern], worth: Sequence[int]
    ) -> None:
        starts = [0] * encoding.num_days
        always = [0] * encoding.num_days
        never = [0] * encoding.num_days
        passing = [0] * encoding.num_values
        self._worth: dict[int, int] = {}
        bit = 1
        for pattern, each in zip(patterns, worth, strict=True):
            for day in pattern.starts:
                starts[day] |= bit
            for test in pattern.tests:
                for value, passes in enumerate(encoding.passes(test)):
                    passing[value] |= bit * passes
                for masks, days in ((always, test.true_on), (never, test.false_on)):
                    for day in days:
                        if 0 <= day < encoding.num_days:
                            masks[day] |= bit
                bit <<= 1
            self._worth[bit >> 1] = each
        self._ends = sum(self._worth)
        self.days: list[Masks] = [
            (start, tuple(mask & ~no | yes for mask in passing))
            for start, yes, no in zip(starts, always, never, strict=True)
        ]

    def step(self, started: int, day: Masks) -> list[tuple[int, int]]:
        """Return for each value the new partial matches and the worth of those completed."""
        starts, passing = day
        alive = started << 1 | starts
        moves = []
        for mask in passing:
            matched = alive & mask
            complete, worth = matched & self._ends, 0
            while complete:
                bit = complete & -complete
                worth += self._worth[bit]
                complete ^= bit
            moves.append((matched & ~self._ends, worth))
        return moves

    def matches(self) -> list[Match]:
        """Return each pattern on each day where it may start and has room to end."""
        found, first = [], 0
        for end, worth in self._worth.items():
            bits = range(first, end.bit_length())
            for start in range(len(self.days) - len(bits) + 1):
                if self.days[start][0] >> first & 1:
                    tests = tuple(
                        (day, tuple(v for v, m in enumerate(self.days[day][1]) if m >> bit & 1))
                        for day, bit in enumerate(bits, start)
                    )
                    found.append(Match(tests, worth))
            first = bits.stop
        return found


def charges_each_match(rule: PatternCount) -> bool:
    """Tell whether every match has its own fixed cost, so that nothing needs counting."""
    limit = rule.limit
    linear = rule.hard or limit.growth is Growth.LINEAR
    return linear and limit.sense is Sense.MAX and limit.bound == rule.offset


def forbidden_patterns(encoding: Encoding, rules: Sequence[PatternCount]) -> list[Automaton]:
    """Return automata, as few as is cheap, for rules that charge each match."""
    charged = [(p, encoding.charge(rule, p.amount)) for rule in rules for p in rule.patterns]

    def build(part: list[tuple[Pattern, int]]) -> list[Automaton]:
        matcher = Matcher(encoding, [pattern for pattern, _ in part], [cost for _, cost in part])
        joint = JOINT_STATES_PER_DAY * encoding.num_days * encoding.num_values
        try:
            whole = unroll(0, matcher.days, matcher.step, max_arcs=joint if part[1:] else MAX_ARCS)
            return [replace(whole, matches=matcher.matches)]
        except UntranslatableError:
            if not part[1:]:
                raise
            return build(part[: len(part) // 2]) + build(part[len(part) // 2 :])

    return build(charged) if charged else []


def counted_patterns(encoding: Encoding, rule: PatternCount) -> Automaton:
    """Return an automaton that counts matches for as long as the count matters."""
    matcher = Matcher(encoding, rule.patterns, [pattern.amount for pattern in rule.patterns])
    limit = rule.limit
    charge = cache(lambda count: encoding.charge_limit(rule, limit, count))
    upper = limit.sense is Sense.MAX
    # Past the bound only a quadratic maximum depends on how far past.
    endless = upper and limit.growth is Growth.QUADRATIC and not rule.hard
    ceiling = floor(limit.bound) + 1

    def step(state: tuple[int, int], day: Masks) -> list[tuple[tuple[int, int], int]]:
        started, count = state
        moves = []
        for after, found in matcher.step(started, day):
            total = count + found
            cost = charge(total) - charge(count) if upper else 0
            moves.append(((after, total if endless else min(total, ceiling)), cost))
        return moves

    if upper:
        whole = unroll((0, rule.offset), matcher.days, step, entry_cost=charge(rule.offset))
    else:
        whole = unroll((0, rule.offset), matcher.days, step, lambda state: charge(state[1]))
    return replace(whole, tally=partial(_tally, encoding, rule, matcher))


def _tally(encoding: Encoding, rule: PatternCount, matcher: Matcher) -> Tally | None:
    try:
        automaton = unroll(0, matcher.days, matcher.step)
        counts = range(rule.offset, rule.offset + dearest(automaton) + 1)
        table = [encoding.charge_limit(rule, rule.limit, count) for count in counts]
    except UntranslatableError:
        return None
    return Tally(automaton, np.array(table, np.int64))


def pattern_choice(encoding: Encoding, rule: PatternChoice) -> Automaton:
    """Return an automaton whose state is the set of options that can still match."""
    everything = (1 << len(rule.options)) - 1
    survivors = [[everything] * encoding.num_values for _ in range(encoding.num_days)]
    for option, (pattern, _) in enumerate(rule.options):
        for day, test in enumerate(pattern.tests, pattern.starts[0] if pattern.tests else 0):
            for value, passes in enumerate(encoding.passes(test, day)):
                if not passes:
                    survivors[day][value] &= ~(1 << option)

    def finish(alive: int) -> int:
        if not alive:
            return encoding.charge(rule)
        penalty = rule.options[(alive & -alive).bit_length() - 1][1]
        return encoding.charge(rule, penalty > 0) if rule.hard else encoding.cost(penalty)

    days = [tuple(masks) for masks in survivors]
    return unroll(everything, days, lambda alive, day: [(alive & m, 0) for m in day], finish)


def succession(encoding: Encoding, rule: Succession) -> Automaton:
    """Return an automaton whose state is what each value would cost today."""

    def charge(amount: int) -> int:
        return encoding.charge(rule, min(amount, 1) if rule.hard else amount)

    after = {shift: [0] * encoding.num_values for shift in encoding.shifts}
    for first, second, amount in rule.next_day:
        cost = charge(amount)
        for value in encoding.values[second]:
            after[first][value] += cost
    within = [
        sum(charge(n) for a, b, n in rule.same_day if a != b and a in cell and b in cell)
        if cell[1:]
        else 0
        for cell in encoding.worked
    ]

    def state(yesterday: Iterable[str | None]) -> tuple[int, ...]:
        return tuple(map(sum, zip(within, *(after[shift] for shift in yesterday), strict=True)))

    states = [state(cell or [None]) for cell in encoding.worked]
    start = state(rule.previous)
    days = [None] * encoding.num_days
    return unroll(start, days, lambda costs, _: list(zip(states, costs, strict=True)))
