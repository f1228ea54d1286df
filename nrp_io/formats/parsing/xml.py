"""Safe XML parsing, and typed access to elements with errors that name the file and line."""

import datetime as dt
import difflib
import re
import sys
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from lxml import etree

from nrp_io.errors import InputError
from nrp_io.formats.parsing.limits import MAX_ITEMS, MAX_NESTING
from nrp_io.formats.parsing.source import StrPath
from nrp_io.rules import Number

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_PROLOGUE = r"(?>\s+|<!--.*?-->|<\?.*?\?>)*+"
_DOCTYPE = re.compile(_PROLOGUE + "<!DOCTYPE", re.DOTALL)
_WEB_PAGE = re.compile(_PROLOGUE + r"<(!DOCTYPE\s+)?(html|head|body)\b", re.DOTALL | re.IGNORECASE)
_ROOT_TAG = re.compile(_PROLOGUE + r"<[\w:.-]+([^<>]*)>", re.DOTALL)
_LOST_COLON = re.compile(r"(?<=\s)(xmlns|xsi)_(?=\w+\s*=)")
_TOO_DEEP = f"elements are nested too deeply: the limit is {MAX_NESTING} levels"
_NUMBER = re.compile(r"[+-]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?", re.ASCII)
_ZONE = r"(?:Z|[+-]\d\d:\d\d)?"
_DATE = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)(?:[T ]00:00(?::00)?)?" + _ZONE, re.ASCII)
_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]?\d)(?::[0-5]?\d(?:\.\d+)?)?" + _ZONE, re.ASCII)
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_NO_ATTRIBUTES: Mapping[str, str] = {}  # shared, as most elements have none


@dataclass(slots=True, eq=False)
class Node:
    """An element, or an attribute seen as one, with its text trimmed.

    Methods that convert the text raise an InputError that names the file and line.
    """

    tag: str
    text: str
    attributes: Mapping[str, str]
    children: list["Node"]
    file: str
    line: int | None

    def error(self, cause: str) -> InputError:
        """Return an error located at this element, for the caller to raise."""
        return InputError(cause, self.file, self.line)

    def find(self, tag: str) -> "Node | None":
        """Return the first child with this tag, if there is one."""
        for child in self.children:
            if child.tag == tag:
                return child
        return None

    def child(self, tag: str) -> "Node":
        """Return a child that must be present."""
        child = self.find(tag)
        if child is None:
            raise self.error(f"<{self.tag}> needs a <{tag}>")
        return child

    def all(self, *tags: str) -> list["Node"]:
        """Return the descendants reached by a path of tags, in file order."""
        nodes = [self]
        for tag in tags:
            nodes = [child for node in nodes for child in node.children if child.tag == tag]
        return nodes

    def get(self, tag: str, default: str = "") -> "Node":
        """Return an optional child, or a childless stand-in whose text is `default`."""
        return self.find(tag) or Node(tag, default, {}, [], self.file, self.line)

    def attribute(self, name: str, default: str | None = None) -> "Node":
        """Return an attribute as a node. Without a default it must be present."""
        text = self.attributes.get(name, default)
        if text is None:
            raise self.error(f"<{self.tag}> needs the attribute {name}")
        return Node(f"{self.tag} {name}", text, {}, [], self.file, self.line)

    def allow(self, children: Collection[str] = (), attributes: Collection[str] = ()) -> None:
        """Refuse any child or attribute but these."""
        for name in self.attributes:
            if name not in attributes:
                raise self.unknown_attribute(name, attributes)
        for child in self.children:
            if child.tag not in children:
                raise self.unknown_child(child, children)

    def unknown_child(self, child: "Node", known: Collection[str]) -> InputError:
        """Return the error for a child that does not belong here."""
        return child.error(f"unknown element <{child.tag}> in <{self.tag}>{hint(child.tag, known)}")

    def unknown_attribute(self, name: str, known: Collection[str]) -> InputError:
        """Return the error for an attribute that does not belong here."""
        return self.error(f"unknown attribute {name} on <{self.tag}>{hint(name, known)}")

    def number(self, minimum: int | None = 0, kind: str = "a number such as 7 or 7.5") -> Number:
        """Return the text as an exact number: an int if it is whole. `kind` is for errors."""
        value: Number
        if len(self.text) < 10 and self.text.isascii() and self.text.isdigit():
            value = int(self.text)
        elif _NUMBER.fullmatch(self.text):
            value = exact(Fraction(self.text))
        else:
            raise self._expected(kind)
        if minimum is not None and value < minimum:
            raise self._expected(f"at least {minimum}")
        return value

    def integer(self, minimum: int | None = 0, maximum: int | None = None) -> int:
        """Return the text as a whole number within the bounds."""
        value = self.number(minimum, "a whole number")
        if not isinstance(value, int):
            raise self._expected("a whole number")
        if maximum is not None and value > maximum:
            raise self._expected(f"at most {maximum}")
        return value

    def boolean(self) -> bool:
        """Return the text as true or false."""
        value = _BOOLEANS.get(self.text.lower())
        if value is None:
            raise self._expected("true or false")
        return value

    def date(self) -> dt.date:
        """Return the text as a date. Only year-month-day is taken, as the rest is ambiguous."""
        match = _DATE.fullmatch(self.text)
        if match is None:
            raise self._expected("a date written as YYYY-MM-DD")
        try:
            return dt.date(int(match[1]), int(match[2]), int(match[3]))
        except ValueError:
            raise self._expected("a date that exists") from None

    def time(self) -> int:
        """Return the text as minutes after midnight, dropping seconds."""
        match = _TIME.fullmatch(self.text)
        if match is None:
            raise self._expected("a time from 00:00:00 to 23:59:59")
        return 60 * int(match[1]) + int(match[2])

    def choice(self, options: Collection[str]) -> str:
        """Return the option that the text names, in any letter case."""
        for option in options:
            if option.lower() == self.text.lower():
                return option
        raise self._expected("one of " + ", ".join(options))

    def weekday(self) -> int:
        """Return the weekday that the text names, Monday being 0."""
        return WEEKDAYS.index(self.choice(WEEKDAYS))

    def _expected(self, what: str) -> InputError:
        found = f"not {self.text[:60]!r}" if self.text else "but is empty"
        return self.error(f"<{self.tag}> must be {what}, {found}")


def exact(value: Number) -> Number:
    """Return a whole fraction as an int, and any other number as it is."""
    return value.numerator if value.denominator == 1 else value


def hint(word: str, known: Collection[str]) -> str:
    """Return a clause that suggests the known word nearest to a misspelt one, or nothing."""
    spellings = {option.lower(): option for option in sorted(known)}
    close = difflib.get_close_matches(word.lower(), spellings, n=1, cutoff=0.8)
    return f"; did you mean {spellings[close[0]]}?" if close else ""


def parse_xml(text: str, path: StrPath) -> Node:
    """Return the root of an XML text. `path` is only for errors."""
    return to_node(parse_tree(text, path), str(path))


def parse_tree(text: str, path: StrPath) -> etree._Element:
    """Parse a text with lxml, expanding no entity and loading nothing from elsewhere."""
    if not text.lstrip().startswith("<"):
        raise InputError("this is not an XML file", path)
    if _WEB_PAGE.match(text):
        cause = "this is a saved web page, not an instance or a roster; download the raw file"
        raise InputError(cause, path)
    if text.count("<") - text.count("</") > MAX_ITEMS:
        raise InputError(f"the file is too large: the limit is {MAX_ITEMS:,} elements", path)
    if _DOCTYPE.match(text) and "<!ENTITY" in text:
        line = text.count("\n", 0, text.index("<!ENTITY")) + 1
        raise InputError("entity declarations are refused; write the values out", path, line)
    # The text is already decoded, so the declaration goes; its newlines keep line numbers true.
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    data = _mend_root(text).encode(errors="replace")
    del text  # one copy fewer beside the tree, which is when memory peaks
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise InputError(_TOO_DEEP, path, error.lineno) from None
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
        raise InputError(f"malformed XML: {cause}", path, error.lineno) from None
    # Beside an external DTD, libxml2 only warns of an unknown entity and drops its text.
    for entry in parser.error_log:
        if entry.type_name.endswith("UNDECLARED_ENTITY"):
            raise InputError(f"malformed XML: {entry.message}", path, entry.line)
    for element in cast(list[etree._Element], root.xpath("/*" * (MAX_NESTING + 1))):
        raise InputError(_TOO_DEEP, path, line_of(element))
    return root


def _mend_root(text: str) -> str:
    """Repair the root's pointer to its schema: ``xmlns_xsi``, or ``xsi:`` left undeclared."""
    tag = _ROOT_TAG.match(text)
    if tag is None:
        return text
    attributes = _LOST_COLON.sub(r"\1:", tag[1])
    if "xsi:" in attributes and "xmlns:xsi" not in attributes:
        attributes = f' xmlns:xsi="{_XSI[1:-1]}"{attributes}'
    return text if attributes == tag[1] else text[: tag.start(1)] + attributes + text[tag.end(1) :]


def to_node(element: etree._Element, file: str) -> Node:
    """Copy an lxml element, leaving out the attributes that only point to a schema."""
    text = element.text or ""
    children = []
    if len(element):  # most are leaves, and an iterator is dear
        for child in element:
            children.append(to_node(child, file))
            if (tail := child.tail) and not tail.isspace():
                text += tail
    attributes = {}
    for name, value in element.items():
        if not str(name).startswith(_XSI):
            attributes[str(name)] = str(value).strip()
    tag = sys.intern(element.tag.rpartition("}")[2])
    return Node(tag, text.strip(), attributes or _NO_ATTRIBUTES, children, file, line_of(element))


def tag_of(element: etree._Element) -> str:
    """Return an element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def line_of(element: etree._Element) -> int | None:
    """Return the line of an lxml element."""
    return element.sourceline  # type: ignore[return-value]
