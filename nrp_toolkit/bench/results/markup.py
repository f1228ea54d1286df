"""The tables as CSV, Markdown and LaTeX, in all of which a name stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from nrp_io.atomic import write_bytes
from nrp_toolkit.bench.results.figures import MIXED_CODE, THESIS_NOTES, Results, RunFigures
from nrp_toolkit.bench.results.significance import Significance
from nrp_toolkit.bench.results.tables import TextTable, aligned, median_tables, printable, tables_of

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # which \\ would take as its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "`": r"\textasciigrave{}",
    "|": r"\textbar{}",
}
# What pdfLaTeX sets with no package: ASCII, a few more letters, and those with a common accent.
_PLAIN_LETTER = re.compile("[ -~ßæÆøØœŒłŁ]|[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")
_LINES_A_PAGE = 40
_CHARACTERS_ACROSS = 62
# A table that is still too wide is scaled if the document has graphicx, and is centred anyway.
_FIT = (
    r"\noindent\makebox[\linewidth]{\ifdim\wd0>\linewidth\ifdefined\resizebox"
    r"\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\else\usebox0\fi}"
)


def _marked(table: TextTable, escape: Callable[[str], str], bold: str) -> list[list[str]]:
    lines = [list(map(escape, line)) for line in table.lines]
    for line, column in table.bold:
        lines[line][column] = bold % lines[line][column]
    return aligned(table._replace(lines=lines))


def _notes(results: Results, columns: Collection[str]) -> list[str]:
    """Return the notes, without those on a column that is left out."""
    return [n for n in results.notes if "thesis" in columns or not n.startswith(THESIS_NOTES)]


def as_markdown(results: Results, columns: Collection[str] = ()) -> str:
    """Return the tables as GitHub-flavoured Markdown."""

    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", printable(text))

    blocks = []
    for table in tables_of(results, columns):
        header, *body = _marked(table, escape, "**%s**")
        rule = ["-" * (len(c) - 1) + "-:"[i >= table.num_names] for i, c in enumerate(header)]
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *body)))
    return "\n\n".join([*blocks, *map(escape, _notes(results, columns))]) + "\n"


def _latex_letter(letter: str) -> str:
    if _PLAIN_LETTER.fullmatch(unicodedata.normalize("NFD", letter)) and ord(letter) < 0x180:
        return _LATEX.get(letter, letter)
    # XeLaTeX and LuaLaTeX take any letter. pdfLaTeX would stop, and shows its number instead.
    return rf"\ifdefined\Umathchar {letter}\else(U+{ord(letter):04X})\fi{{}}"


def _latex(text: str) -> str:
    letters = unicodedata.normalize("NFC", printable(text))
    return re.sub("-(?=-)", "-{}", "".join(map(_latex_letter, letters)))


def _tabulars(table: TextTable) -> list[str]:
    """Return a table in pieces that fit a page, in smaller type if it is wide."""
    header, *body = (" & ".join(line) + r" \\" for line in _marked(table, _latex, r"\textbf{%s}"))
    columns = f"{'l' * table.num_names:r<{len(table.lines[0])}}"
    wide = len("  ".join(aligned(table)[0])) > _CHARACTERS_ACROSS
    size = r"\scriptsize\setlength{\tabcolsep}{2.5pt}" if wide else ""
    begin = rf"{{\sbox0{{{size}\begin{{tabular}}{{{columns}}}"
    opening = [begin, r"\toprule", header, r"\midrule"]
    closing = [r"\bottomrule", r"\end{tabular}}%", _FIT + r"\par\medskip}"]
    starts = range(0, len(body), _LINES_A_PAGE)
    return ["\n".join([*opening, *body[i : i + _LINES_A_PAGE], *closing]) for i in starts]


def _fragment(tables: Sequence[TextTable], notes: Sequence[str] = ()) -> str:
    blocks = [*(piece for table in tables for piece in _tabulars(table)), *map(_latex, notes)]
    return "% Needs \\usepackage{booktabs}.\n" + "\n\n".join(blocks) + "\n"


def as_latex(results: Results, columns: Collection[str] = ()) -> str:
    """Return the tables as a fragment to ``\\input``, which needs the package booktabs."""
    return _fragment(tables_of(results, columns), _notes(results, columns))


def as_csv(lines: Sequence[Any], kind: type | None = None) -> bytes:
    """Return every field unrounded. Names are never formulas, and figures stay numbers."""

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return str(value).lower() if isinstance(value, bool) else value
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text

    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(field.name for field in fields(kind or lines[0]))
    writer.writerows(map(cell, asdict(line).values()) for line in lines)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_tables(results: Results, folder: Path, columns: Collection[str] = ()) -> list[Path]:
    """Write the tables in every format, and return their files."""
    mixed = [note for note in results.notes if note.startswith(MIXED_CODE)]
    contents = {
        "results.csv": as_csv(results.rows),
        "summary.csv": as_csv(results.summary),
        "runs.csv": as_csv(results.runs, RunFigures),
        "tests.csv": as_csv(results.tests, Significance),
        "results.md": as_markdown(results, columns).encode(),
        "results.tex": as_latex(results, columns).encode(),
        "medians.tex": _fragment(median_tables(results), mixed).encode(),
    }
    if results.head_to_head:
        contents["head-to-head.csv"] = as_csv(results.head_to_head)
    for name, content in contents.items():
        write_bytes(folder / name, content)
    return [folder / name for name in contents]
