"""Strict JSON with a declared format and version, whose values know their line and key."""

import difflib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nrp_io.errors import InputError, UnsupportedError
from nrp_io.formats.parsing.json_locator import Steps, locate
from nrp_io.formats.parsing.limits import MAX_NESTING
from nrp_io.formats.parsing.source import StrPath

MAX_CHARACTERS = 16 * 2**20

_FORMAT = re.compile(r'"format"\s*:\s*"(nrp-[\w-]+)"')
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Value:
    """One value of a document, and the keys and indices that lead to it."""

    data: Any
    steps: Steps
    source: str
    path: StrPath

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error that names this value's file, line and key."""
        key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.steps)
        cause = f"{key.removeprefix('.')[:120]}: {cause}" if key else cause
        return kind(cause, self.path, _line(self.source, self.steps))

    def expected(self, what: str) -> InputError:
        """Return the error for a value that is not `what` it should be."""
        found = json.dumps(self.data)
        return self.error(
            f"expected {what}, not {found if len(found) < 40 else found[:37] + '...'}"
        )

    def members(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, "Value"]:
        """Return an object's members, refusing a key that is unknown or missing."""
        known = [*required, *optional]
        if not isinstance(self.data, dict):
            raise self.expected(f"an object with {', '.join(required or optional)}")
        for key in self.data:
            if key not in known:
                near = difflib.get_close_matches(key[:100], known, 1)
                hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(known)}"
                raise self.child(key).error(f"unknown key; {hint}")
        if missing := [key for key in required if key not in self.data]:
            raise self.error(f"missing key: {', '.join(missing)}")
        return {key: self.child(key) for key in self.data}

    def items(self, least: int, most: int) -> list["Value"]:
        """Return a list's items."""
        if not isinstance(self.data, list):
            raise self.expected("a list")
        if not least <= len(self.data) <= most:
            wanted = f"{least:,}" if least == most else f"{least:,} to {most:,}"
            raise self.error(f"expected {wanted} items, not {len(self.data):,}")
        return [self.child(index) for index in range(len(self.data))]

    def whole(self, least: int, most: int) -> int:
        """Return a whole number within bounds."""
        if type(self.data) not in (int, float) or not least <= self.data <= most or self.data % 1:
            raise self.expected(f"a whole number from {least:,} to {most:,}")
        return int(self.data)

    def real(self, least: float, most: float) -> float:
        """Return a number within bounds."""
        if type(self.data) not in (int, float) or not least <= self.data <= most:
            raise self.expected(f"a number from {least:,} to {most:,}")
        return float(self.data)

    def text(self, most: int) -> str:
        """Return one line of text, without the spaces around it."""
        text = self.data.strip() if isinstance(self.data, str) else ""
        if not 0 < len(text) <= most or _UNPRINTABLE.search(text):
            raise self.expected(f"one line of text, of 1 to {most:,} printable characters")
        return text

    def lines(self) -> list[int]:
        """Return the line on which each item of a list starts."""
        lines, line, counted = [], 1, 0
        for steps, offset, _ in locate(self.source):
            if steps and steps[:-1] == self.steps:
                line, counted = line + self.source.count("\n", counted, offset), offset
                lines.append(line)
        return lines

    def child(self, step: str | int) -> "Value":
        """Return a member or an item."""
        return Value(self.data[step], (*self.steps, step), self.source, self.path)


def parse_json(text: str, path: StrPath) -> Value:
    """Return the root of a document."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the file is too large: the limit is {MAX_CHARACTERS >> 20} MiB", path)
    try:
        root = Value(json.loads(text, parse_int=_integer), (), text, path)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at').lower()}"
        raise InputError(cause, path, error.lineno) from None
    except RecursionError:
        raise InputError(f"values are nested more than {MAX_NESTING} deep", path) from None
    _check_structure(text, path)
    return root


def parse(text: str, path: StrPath, format: str, version: int) -> Value:
    """Return the root of a document, which must declare this format and version."""
    root = parse_json(text, path)
    if not isinstance(root.data, dict) or "format" not in root.data:
        raise root.error(f'expected a JSON object with "format": "{format}"')
    if root.data["format"] != format:
        raise root.child("format").expected(f'"{format}"')
    if "version" not in root.data:
        raise root.error("missing key: version")
    if (found := root.child("version").whole(1, 1_000_000)) != version:
        cause = f"this release reads version {version}, not {found}; upgrade nrp-toolkit"
        raise root.child("version").error(cause, UnsupportedError)
    return root


def declared_format(text: str) -> str | None:
    """Return the value of "format". It is searched for, as a file can be large or cut short."""
    found = text.lstrip().startswith(("{", "[")) and _FORMAT.search(text)
    return found[1] if found else None


def top_keys(text: str) -> set[str] | None:
    """Return the keys of a JSON object, none for a list, and None for any other text."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(document, list):
        return set()
    return set(document) if isinstance(document, dict) else None


def _integer(digits: str) -> int | float:
    # Python refuses to convert thousands of digits; as a float they fail the bounds instead.
    return int(digits) if len(digits) < 20 else float(digits)


def _line(text: str, steps: Steps) -> int:
    offset = next(offset for found, offset, _ in locate(text) if found == steps)
    return text.count("\n", 0, offset) + 1


def _check_structure(text: str, path: StrPath) -> None:
    """Refuse a repeated key, of which the JSON parser would silently keep the last."""
    seen = set()
    for steps, offset, _ in locate(text):
        if len(steps) > MAX_NESTING:
            cause = f"values are nested more than {MAX_NESTING} deep"
        elif steps in seen:
            cause = f"the key {steps[-1]!r} appears twice"
        else:
            if steps and isinstance(steps[-1], str):
                seen.add(steps)
            continue
        raise InputError(cause, path, text.count("\n", 0, offset) + 1)
