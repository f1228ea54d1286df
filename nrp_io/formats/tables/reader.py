"""Tell the shape of a roster in plain text by its content, and read it."""

import re
from collections.abc import Sequence

from nrp_io.formats.common.assemble import Assembler
from nrp_io.formats.parsing import json_text
from nrp_io.formats.parsing.cells import Row
from nrp_io.formats.parsing.input_file import InputFile
from nrp_io.formats.tables import csv, grid, long
from nrp_io.formats.tables import text as printed
from nrp_io.formats.tables.cells import Vocabulary
from nrp_io.formats.tables.json_shapes import from_json
from nrp_io.formats.tables.shapes import (
    day_count,
    from_rows,
    from_sections,
    is_long_table,
    sections_of,
)
from nrp_io.instance import Instance
from nrp_io.roster import Roster

_FENCED = re.compile(r"^```\w*\n(.*?)^```", re.MULTILINE | re.DOTALL)
_COMMENT = re.compile(r"^[ \t]*+(?://|#).*", re.MULTILINE)


def read(file: InputFile, instance: Instance) -> Roster:
    """Read a roster from JSON, Markdown, delimited text or a program's output."""
    text, assembler = file.text, Assembler(instance, file.path)
    words = Vocabulary(assembler, enumerate(text.split("\n"), 1))
    if document := _json_in(text, words):
        return from_json(json_text.Document(document, assembler.file), words)
    rows = csv.read_rows(text, str(assembler.file), instance.num_days)
    if grid.fits(rows, instance):
        return grid.from_rows(rows, assembler)
    tables = printed.ruled_tables(text, words)
    if any(_may_be_roster(each, words) for each in tables):
        sections = [section for each in tables for section in sections_of(each, words)]
        return from_sections(sections, words) if sections else from_rows(tables[0], words)
    if others := {line for each in tables for line, _ in each}:
        text = "\n".join("" if n in others else each for n, each in enumerate(text.split("\n"), 1))
        rows = csv.read_rows(text, str(assembler.file), instance.num_days)
    if not _is_delimited(rows, words) and printed.has_pairs(text, words):
        pairs = list(printed.pairs(text, words))
        entries = long.unlabelled(pairs, words, employee_first=True)
        return long.from_entries(entries or [], words)
    if entries := long.unlabelled(printed.triples(text, words), words):
        return long.from_entries(entries, words)
    if not _is_delimited(rows, words):
        split = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
        if grid.fits(split, instance) or is_long_table(split, words):
            return from_rows(split, words)
        if spaced := printed.spaced(text, words):
            return _from_spaced(spaced, words)
    return from_rows(rows, words)


def _json_in(text: str, words: Vocabulary) -> str | None:
    """Return the text if it is JSON, or else its one fenced block that is, on the same lines."""
    instance = words.assembler.instance
    if any(shift.id.startswith(("[", "{")) for shift in instance.shifts):
        return None
    bare = _COMMENT.sub("", text)
    if json_text.OPENING.match(bare):
        return bare
    blocks = [block for block in _FENCED.finditer(text) if json_text.OPENING.match(block[1])]
    if len(blocks) != 1 or printed.ruled_tables(text, words):
        return None
    return "\n" * text.count("\n", 0, blocks[0].start(1)) + blocks[0][1]


def _may_be_roster(rows: Sequence[Row], words: Vocabulary) -> bool:
    return any(
        any(map(words.is_worked, c[1:])) or day_count(c) > 2 or long.is_header(c) for _, c in rows
    )


def _is_delimited(rows: Sequence[Row], words: Vocabulary) -> bool:
    """Tell whether some row has an ID and other cells, or is a row of a grid."""
    return any(long.is_header(c) or long.is_by_week(c, words) for _, c in rows) or any(
        len(cells) > min(2, words.num_days)
        and not any(" " in cell and all(map(words.is_cell, cell.split())) for cell in cells)
        and (any(map(words.is_employee, cells[:2])) or all(map(words.is_cell, cells)))
        for _, cells in rows
    )


def _from_spaced(rows: list[Row], words: Vocabulary) -> Roster:
    """Read lines in which a blank cannot be a cell, so that each must be whole."""
    if rows[0][1][0] != "employee":
        rows = [(rows[0][0], ["employee", *map(str, range(words.num_days))]), *rows]
    width = 0
    for line, cells in rows:
        if cells[0] == "employee":
            width = len(cells)
        elif len(cells) < width:
            words.assembler.fault(
                f"employee {cells[0]!r} has {len(cells) - 1} cells, not {width - 1}; "
                "mark each day off with '-'",
                line,
            )
    return from_rows(rows, words)
