"""File names for employees, which are safe and distinct on Linux, macOS and Windows."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_RESERVED = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)
_LONGEST = 50  # at four bytes a character, this stays under the usual limit of 255


def digest(*texts: str) -> str:
    """Return a name for some texts that is the same on every run."""
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:24]


def file_stems(ids: Sequence[str]) -> dict[str, str]:
    """Return each ID as it is if that is safe, and otherwise with a digest of it at the end.

    Unlike a running number, a digest never passes one employee's file on to another.
    """
    stems = {id: _safe(id) for id in ids}
    uses = Counter(id.upper().casefold() for id in ids if stems[id] == id)
    return {
        id: id
        if stem == id and uses[id.upper().casefold()] == 1 and not _RESERVED.fullmatch(id)
        else f"{stem}~{digest(id)[:8]}"
        for id, stem in stems.items()
    }


def _safe(id: str) -> str:
    plain = re.sub(r"[^\w '-]", "_", unicodedata.normalize("NFKC", id))
    return plain[:_LONGEST].strip(" -") or "_"
