"""A roster as a grid that fits the terminal."""

import itertools
import re
import string
from collections.abc import Collection, Iterator, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from nrp_io.formats.common.symbols import skill_symbols
from nrp_io.instance import Instance, assignment_id
from nrp_io.roster import Roster
from nrp_toolkit.cli.table import wrap

_COLOURS = ("yellow", "green", "bright_blue", "magenta", "cyan", "red")
_WIDEST_SYMBOL = 3
_WIDEST_LABEL = 16


def roster_grid(roster: Roster, width: int, changed: Collection[tuple[str, int]] = ()) -> Text:
    """Return the grid, cut between weeks to fit `width`, with a star on each changed cell."""
    instance = roster.instance
    symbols = _shift_symbols(instance)
    colours = dict(zip(symbols, itertools.cycle(_COLOURS), strict=False))
    skills = skill_symbols(instance)
    texts = {
        id: Text(assignment_id(symbols[shift], skill and skills[skill]), colours[shift])
        for id, (shift, skill) in instance.assignments.items()
    }
    cells = {
        cell: Text("+").join(texts[id] for id in cell)
        for line in roster.lines.values()
        for cell in line
    }
    cells[()] = Text(".", "dim")
    cell_width = max(cell.cell_len for cell in cells.values()) + bool(changed)
    labels = _employee_labels(instance, max(6, min(_WIDEST_LABEL, width // 5)))
    label_width = max(map(cell_len, labels), default=0)

    def row(label: str, weeks: Sequence[Sequence[Text]]) -> Text:
        line = Text(set_cell_size(label, label_width))
        for week in weeks:
            line.append(" ")
            for cell in week:
                line.append(" ").append(cell).append(" " * (cell_width - cell.cell_len))
        return line

    lines = []
    for weeks in _blocks(instance, width - label_width, cell_width + 1):
        dates = "".join("  " + _week_title(instance, week, cell_width + 1) for week in weeks)
        lines.append(Text(" " * label_width + dates, "bold"))
        lines.append(row("", [[_weekday(instance, day) for day in week] for week in weeks]))
        for label, employee in zip(labels, instance.employees, strict=True):
            tour = [cells[cell] for cell in roster.lines[employee.id]]
            for day in (day for id, day in changed if id == employee.id):
                tour[day] = Text.assemble(tour[day], "*", style="reverse")
            lines.append(row(label, [[tour[day] for day in week] for week in weeks]))
        lines.append(Text())
    lines += _legend(instance, symbols, colours, width)
    return Text("\n").join(lines + [Text("* changed")] * bool(changed))


def _blocks(instance: Instance, room: int, day_width: int) -> Iterator[list[list[int]]]:
    most = max(1, (room - 1) // day_width)
    block: list[list[int]] = []
    used = 0
    offset = instance.start.weekday()
    for _, days in itertools.groupby(range(instance.num_days), lambda day: (day + offset) // 7):
        week = list(days)
        for start in range(0, len(week), most):
            part = week[start : start + most]
            needed = 1 + day_width * len(part)
            if block and used + needed > room:
                yield block
                block, used = [], 0
            block.append(part)
            used += needed
    yield block


def _week_title(instance: Instance, week: Sequence[int], day_width: int) -> str:
    date = instance.date(week[0])
    room = day_width * len(week) - 1
    titles = (f"{date.day} {date:%b}", str(date.day), "")
    return next(title for title in titles if len(title) <= room).ljust(room)


def _weekday(instance: Instance, day: int) -> Text:
    weekday = instance.date(day).weekday()
    return Text("MTWTFSS"[weekday], "bold" if weekday >= 5 else "dim")


def _shift_symbols(instance: Instance) -> dict[str, str]:
    """Keep short IDs, and give each long one a letter that no other shift uses."""
    symbols = {shift.id: shift.id for shift in instance.shifts}
    taken = set(symbols)
    for shift in instance.shifts:
        if cell_len(shift.id) > _WIDEST_SYMBOL:
            initials = filter(str.isalpha, (shift.name[:1].upper(), shift.id[:1].upper()))
            spare = itertools.chain(initials, string.ascii_letters, map(str, itertools.count()))
            symbols[shift.id] = next(symbol for symbol in spare if symbol not in taken)
            taken.add(symbols[shift.id])
    return symbols


def _employee_labels(instance: Instance, width: int) -> list[str]:
    """Shorten long IDs at whichever end keeps them apart, or else number them."""
    ids = [employee.id for employee in instance.employees]
    heads = [_head(id, width - 2) + ".." for id in ids]
    tails = [".." + _head(id[::-1], width - 2)[::-1] for id in ids]
    for shortened in (heads, tails):
        labels = [
            id if cell_len(id) <= width or id.isdigit() else s
            for id, s in zip(ids, shortened, strict=True)
        ]
        if len(set(labels)) == len(labels):
            return labels
    return [_head(f"#{number} {id}", width) for number, id in enumerate(ids, 1)]


def _head(text: str, width: int) -> str:
    """Return the start of a text, without any number that does not fit whole."""
    head = set_cell_size(text, width).rstrip()
    return re.sub(r"\d+$", "", head) if text[len(head) :][:1].isdigit() else head


def _legend(
    instance: Instance, symbols: dict[str, str], colours: dict[str, str], width: int
) -> list[Text]:
    entries = []
    for shift in instance.shifts:
        words = [shift.name] if shift.name not in ("", shift.id) else []
        if symbols[shift.id] != shift.id:
            words.append(f"({shift.id})")
        if shift.start is not None and shift.end is not None:
            words.append(f"{_clock(shift.start)}-{_clock(shift.end)}")
        entries.append(Text.assemble((symbols[shift.id], colours[shift.id]), " ", " ".join(words)))
    entries += [Text(f"/{symbol} as {skill}") for skill, symbol in skill_symbols(instance).items()]
    lines = [Text.assemble((".", "dim"), " off")]
    for entry in entries:
        if lines[-1].cell_len + 3 + entry.cell_len <= width:
            lines[-1].append("   ").append(entry)
        else:
            lines += wrap(entry, width)
    return lines


def _clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
