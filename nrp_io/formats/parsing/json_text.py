"""Lenient JSON, as other programs print it, with the line of each list and object."""

import ast
import json
import re
import warnings
from typing import Any

from nrp_io.errors import InputError
from nrp_io.formats.parsing.json_locator import locate
from nrp_io.formats.parsing.limits import MAX_ITEMS
from nrp_io.formats.parsing.source import StrPath

OPENING = re.compile(r"""\s*+(\{\s*+["'}\d]|\[\s*+[\]\[{("'])""")
_SPACE = re.compile(r"\s*")
_DEEPEST = 300


class Document:
    """A JSON text, JSON Lines or a printed Python value, with the line of each container."""

    def __init__(self, text: str, file: StrPath | None) -> None:
        self._file = file
        self._lines: dict[int, int] = {}
        if text.count(",") > 2 * MAX_ITEMS:
            raise InputError(
                f"the file is too large: the limit is {2 * MAX_ITEMS:,} values", self._file
            )
        try:
            self.root = self._load(text)
        except RecursionError:
            raise InputError("the JSON is nested too deeply", self._file) from None
        except ValueError as error:
            self.root = self._literal(text, error)

    def _load(self, text: str) -> Any:
        decoder = json.JSONDecoder(object_pairs_hook=self._object)
        values, end = [], 0
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            value, end = decoder.raw_decode(text, space.end())
            values.append(value)
        self._note_lines(text, values)
        return values[0] if len(values) == 1 else values

    def _literal(self, text: str, error: ValueError) -> Any:
        """Read the text as a printed Python value, or else report the JSON parser's `error`."""
        try:
            if len(text) < MAX_ITEMS:
                # Python warns of odd numbers and escapes, in words meant for programmers.
                with warnings.catch_warnings(action="ignore"):
                    tree = ast.parse(text.strip(), mode="eval")
                for node in ast.walk(tree):
                    if isinstance(node, ast.Dict):
                        self._object([(str(ast.literal_eval(k or node)), 0) for k in node.keys])
                return json.loads(json.dumps(ast.literal_eval(tree)))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            pass
        cause = f"malformed JSON: {getattr(error, 'msg', 'a number is too long')}"
        raise InputError(cause, self._file, getattr(error, "lineno", None)) from None

    def _note_lines(self, text: str, values: list[Any]) -> None:
        roots = (value for value in values if isinstance(value, dict | list))
        enclosing: list[Any] = []
        line, counted = 1, 0
        for steps, _, offset in locate(text):
            if text[offset] in "{[":
                if len(steps) > _DEEPEST:  # the same limit on every version of Python
                    raise RecursionError
                del enclosing[len(steps) :]
                enclosing.append(enclosing[-1][steps[-1]] if steps else next(roots))
                line, counted = line + text.count("\n", counted, offset), offset
                self._lines[id(enclosing[-1])] = line

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {key[:80]!r} is given twice in one object", self._file)
            found[key] = value
        return found

    def line(self, value: object) -> int:
        """Return the line on which a list or an object starts, or 0."""
        return self._lines.get(id(value), 0)
