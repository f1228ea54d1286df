"""TOML with exact decimals, and the line of each key, which `tomllib` does not keep."""

import re
import tomllib
from collections import Counter
from decimal import Decimal
from typing import Any

from nrp_io.errors import InputError
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.source import StrPath

Place = tuple[str | int, ...]
"""The keys and indexes that lead to a value."""

_TOKEN = re.compile(
    r'''"""(?:\\.|[^"\\]|"(?!""))*+"{3,5}|"(?:\\.|[^"\\])*+"'''
    r"""|'''.*?'{3,5}|'[^']*+'|#[^\n]*+|[\w-]++|[^ \t]""",
    re.DOTALL,
)
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")
_SLIPS = (
    (r"[\u2018\u2019\u201c\u201d]", 'write straight quotes, as in "Anna"'),
    (r"[\u00a0\u200b\ufeff]", "the line holds an invisible or non-breaking space; retype it"),
    (r"=\s*\d+,\d", "write decimals with a point, as in 7.5"),
    (r"=\s*(?!true|false)(?i:true|false)\b", "write true and false in lower case"),
    (r"=\s*(\d+:\d|[\d-]+\.\.|(?!true|false)[^\W\d])", "put text, times and ranges in quotes"),
    (r"=\s*\d+[/.-]\d+[/.-]\d", "write a date that exists, as YYYY-MM-DD"),
    (r";", "part the items with commas"),
    (r"^\s*[^\s=\[#][^=]*$", "start a title or a remark with #"),
    (r"^\s*\w*([^\x00-\x7f]| +\w)[^=\"]*=", "put a key that has spaces or accents in quotes"),
)


def parse(text: str, path: StrPath) -> tuple[dict[str, Any], dict[Place, int]]:
    """Return the content, and the line on which each key, table and item starts."""
    if sum(map(text.count, ",=[.")) > MAX_ITEMS:
        raise InputError(f"the file is too large: the limit is {MAX_ITEMS:,} values", path)
    try:
        return tomllib.loads(text, parse_float=Decimal), _Locator(text).lines
    except tomllib.TOMLDecodeError as error:
        found, rows = _POSITION.search(str(error)), text.rstrip().split("\n")
        line = min(int(found[1]), len(rows)) if found and found[1] else len(rows)
        cause, row = _POSITION.sub("", str(error)), rows[line - 1][:500]
        if cause.startswith(("Cannot", "Duplicate")):
            advice = "; a key or a section may be given only once"
        else:
            advice = next((f"; {fix}" for slip, fix in _SLIPS if re.search(slip, row)), "")
        cause = f"this is not valid TOML: {cause[:1].lower()}{cause[1:200]}{advice}"
        raise InputError(cause, path, line) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("a value is nested too deeply, or a number is too long", path) from None


class _Locator:
    """Walks a text that is known to be valid."""

    def __init__(self, text: str) -> None:
        self.lines: dict[Place, int] = {}
        self._tokens = (found[0] for found in _TOKEN.finditer(text) if found[0][0] != "#")
        self._token, self._line = "", 1
        self._advance()
        table: Place = ()
        counts: Counter[Place] = Counter()
        while self._skip("\n", "]"):
            if self._token != "[":
                self._value(self._key(table))
                continue
            self._advance()
            repeated = self._token == "["
            self._skip("[")
            table = self._key(())
            if repeated:
                counts[table] += 1
                table = (*table, counts[table] - 1)
            self.lines.setdefault(table, self._line)

    def _advance(self) -> None:
        self._line += self._token.count("\n")
        self._token = next(self._tokens, "")

    def _skip(self, *tokens: str) -> str:
        while self._token in tokens:
            self._advance()
        return self._token

    def _key(self, place: Place) -> Place:
        while (key := self._skip(".")) not in ("=", "]", ""):
            place = (*place, next(iter(tomllib.loads(f"{key}=0"))) if key[0] in "\"'" else key)
            self.lines.setdefault(place, self._line)
            self._advance()
        self._advance()
        return place

    def _value(self, place: Place) -> None:
        opening, index = self._token, 0
        if opening not in ("[", "{"):
            while self._token not in (",", "]", "}", "\n", ""):
                self._advance()
            return
        self._advance()
        while self._skip(",", "\n") not in ("]", "}", ""):
            item = self._key(place) if opening == "{" else (*place, index)
            self.lines.setdefault(item, self._line)
            self._value(item)
            index += 1
        self._advance()
