"""Find where each value of a JSON text stands, which the `json` module does not tell."""

import json
import re
from collections.abc import Iterator

Steps = tuple[str | int, ...]
"""The keys and indices that lead from the root of a document to a value."""

_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\[\],]|[^\s"{}\[\],:]+')


def locate(text: str) -> Iterator[tuple[Steps, int, int]]:
    """Yield each value of valid JSON in order: its steps, its key's offset and its own offset.

    A value that has no key gives its own offset twice.
    """
    steps: list[str | int] = []
    wants_key, key_offset = False, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token in "}]":
            steps.pop()
            wants_key = False
        elif token == ",":
            if isinstance(steps[-1], int):
                steps[-1] += 1
            else:
                wants_key = True
        elif wants_key:
            steps[-1] = json.loads(token) if "\\" in token else token[1:-1]
            wants_key, key_offset = False, match.start()
        else:
            offset = match.start()
            yield tuple(steps), key_offset or offset, offset
            key_offset = 0
            if token in "{[":
                wants_key = token == "{"
                steps.append("" if wants_key else 0)
