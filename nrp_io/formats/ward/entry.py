"""One table of a ward file, or one row of a staff sheet, and the values that it may hold."""

import datetime as dt
import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Real

from nrp_io.errors import InputError
from nrp_io.formats.parsing.cells import trim
from nrp_io.formats.parsing.findings import Finding, Severity
from nrp_io.formats.parsing.toml import Place
from nrp_io.formats.parsing.xml import exact
from nrp_io.rules import Number

_DECIMAL = re.compile(r"\+?([0-9]{1,9}([.,][0-9]{0,20})?|[.,][0-9]{1,20})([eE][+-]?0?[0-9])?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_DATE = re.compile(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})(?:[ Tt]00:00(?::00)?)?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))


def tidy(text: str) -> str:
    """Return a text with one kind of accent and of space."""
    return " ".join(unicodedata.normalize("NFC", trim(text)).split())


def keyword(text: str) -> str:
    """Return a keyword as it is compared: letter case, and space against dash, do not matter."""
    return re.sub("[ _]", "-", tidy(text).translate(DASHES).casefold())


def nearest(word: str, known: Collection[str], cutoff: float = 0.5) -> str | None:
    """Return the known word that is most like a misspelt one, if any is like it."""
    spellings = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(word[:80].casefold(), spellings, 1, cutoff)
    return spellings[close[0]] if close else None


def unknown(what: str, word: str, known: Collection[str]) -> str:
    """Return the cause of an error, with the nearest known word or else the known ones."""
    if close := nearest(word, known):
        return f"unknown {what} {word!r:.80}; did you mean {close!r}?"
    return f"unknown {what} {word!r:.80}; the known ones are {', '.join(known):.300}"


def date_in(text: str) -> dt.date | None:
    """Return the date that a text spells with the year first, if it exists."""
    found = _DATE.fullmatch(text.translate(DASHES).strip())
    try:
        return dt.date(*map(int, found.groups())) if found else None
    except ValueError:
        return None


@dataclass
class Source:
    """A file, with the lines of its values. A dict has neither."""

    file: str | None = None
    lines: Mapping[Place, int] = field(default_factory=dict)
    notes: list[Finding] = field(default_factory=list)

    def note(self, message: str, line: int | None, *, warns: bool = False) -> None:
        """Add a note for `nrp check`. Every command shows one that `warns`."""
        self.notes.append(Finding(line, message, Severity.NOTE, warns, self.file))


class Entry:
    """A table whose keys are keywords. Each accessor raises an InputError with the key's line."""

    def __init__(self, content: object, source: Source, place: Place = ()) -> None:
        self.source, self._place = source, place
        self._values: dict[str, object] = {}
        self._spelt: dict[str, str] = {}
        if not isinstance(content, Mapping):
            raise self.error(f"expected a table, as in {{ key = value }}, not {content!r:.60}")
        for spelt, value in content.items():
            key = keyword(str(spelt))
            repeated = key in self._spelt
            self._spelt[key] = spelt
            if repeated:
                raise self.error(f"{key} is given twice", key)
            if value is not None:
                self._values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def get(self, key: str) -> object:
        """Return a value as it was given."""
        if key not in self:
            raise self.error(f"{key} is missing")
        return self._values[key]

    def place(self, key: str = "") -> Place:
        """Return the way to a key, or to the table itself."""
        return (*self._place, self._spelt[key]) if key in self._spelt else self._place

    def line(self, key: str = "") -> int | None:
        """Return the line of a key, or of the table itself."""
        return self.source.lines.get(self.place(key)) or self.source.lines.get(self._place)

    def error(self, cause: str, key: str = "") -> InputError:
        """Return an error at a key. Where there is no file, it spells the way there."""
        if self.source.file is None and self.place(key):
            cause = f"in {''.join(f'[{step!r:.60}]' for step in self.place(key))}: {cause}"
        return InputError(cause, self.source.file, self.line(key))

    def allow(self, keys: str) -> None:
        """Refuse any key but these."""
        for key in self._values:
            if key not in keys.split():
                raise self.error(unknown("key", str(self._spelt[key]), keys.split()), key)

    def need_any(self, *keys: str) -> None:
        """Refuse an entry that has none of these keys, and so would ask for nothing."""
        if not any(key in self for key in keys):
            raise self.error(f"give {' or '.join(keys)}")

    def text(self, key: str, default: str | None = None) -> str:
        """Return a text, which must be there unless it has a default."""
        if key not in self and default is not None:
            return default
        return self.as_text(self.get(key), key) or default or ""

    def as_text(self, value: object, key: str) -> str:
        """Return one item of a key as text. IDs may be numbers, and days dates."""
        if isinstance(value, bool) or not isinstance(value, str | int | dt.date):
            raise self.error(f"{key} takes text in quotes, not {value!s:.60}", key)
        if _UNPRINTABLE.search(text := tidy(str(value))):
            raise self.error(f"{text!r:.60} holds a control character", key)
        return text

    def texts(self, key: str) -> list[str]:
        """Return a text, or a list of them, as a list."""
        value = self._values.get(key, ())
        if isinstance(value, set | frozenset):
            value = sorted(value, key=str)
        items = value if isinstance(value, list | tuple) else [value]
        return [self.as_text(item, key) for item in items]

    def choice(self, key: str, known: Collection[str], default: str | None = None) -> str:
        """Return the one of the known keywords that is given."""
        word = self.text(key, default)
        for option in known:
            if keyword(option) == keyword(word):
                return option
        raise self.error(unknown(key, word, known), key)

    def number(self, key: str) -> Number:
        """Return an exact number, which may be a text with a decimal comma."""
        value = self.get(key)
        if isinstance(value, Fraction) and value >= 0:
            return exact(value)
        text = trim(str(value)) if isinstance(value, str | Decimal | Real) else ""
        if _THOUSANDS.fullmatch(text):
            raise self.error(f"the comma in {text} may mark decimals or thousands; drop it", key)
        if not _DECIMAL.fullmatch(text):
            cause = f"{key} takes a number from 0 to 999999999, such as 7.5, not {str(value)!r:.60}"
            raise self.error(cause, key)
        return exact(Fraction(text.replace(",", ".")))

    def whole(self, key: str) -> int:
        """Return a whole number."""
        if not isinstance(value := self.number(key), int):
            raise self.error(f"{key} takes a whole number, not {self.get(key)}", key)
        return value

    def flag(self, key: str) -> bool:
        """Return whether a key is there and true."""
        word = keyword(str(self._values.get(key, False)))
        if word not in ("true", "false"):
            raise self.error(f"{key} takes true, not {word!r:.60}", key)
        return word == "true"

    def tables(self, key: str) -> dict[str, "Entry"]:
        """Return the tables of a section such as [shifts], by their IDs."""
        section, found = self.get(key), {}
        if not isinstance(section, Mapping) or not section:
            raise self.error(f"[{key}] needs one or more lines such as ID = {{ ... }}", key)
        for spelt, content in section.items():
            entry = Entry(content, self.source, (*self.place(key), spelt))
            if not (id := entry.as_text(spelt, "an ID")) or id in found:
                raise entry.error(f"the ID {id!r:.60} is blank, or is given twice")
            found[id] = entry
        return found

    def entries(self, key: str) -> list["Entry"]:
        """Return the entries of a section such as [[rules]], of which there may be none."""
        section = self._values.get(key, ())
        if not isinstance(section, list | tuple):
            raise self.error(f"{key} is a list; head each entry [[{key}]], in double brackets", key)
        return [Entry(each, self.source, (*self.place(key), n)) for n, each in enumerate(section)]
