"""The one place where an input file is opened and its bytes become text."""

import codecs
import os
import re
import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from nrp_io.errors import InputError, NrpWarning
from nrp_io.formats.parsing.lfs import POINTER_CAUSE, is_pointer
from nrp_io.formats.parsing.limits import MAX_FILE_BYTES

StrPath = str | PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ZIP, GZIP, OLD_OFFICE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")


def join_paths(paths: Iterable[StrPath]) -> Path:
    """Return the one path that stands for several files, such as ``A.nsp:B.gen``."""
    return Path(":".join(os.fspath(path) for path in paths))


def split_paths(path: StrPath) -> tuple[Path, ...]:
    """Return the parts of a joined path. A colon in a drive or an existing name does not split."""
    pieces, parts = os.fspath(path).split(":"), []
    while pieces:
        ends = range(len(pieces), 0, -1)
        # Unlike pathlib's, this test does not raise on a name that is too long or out of reach.
        existing = (end for end in ends if os.path.exists(":".join(pieces[:end])))  # noqa: PTH110
        end = next(existing, 2 if Path(":".join(pieces[:2])).drive else 1)
        parts.append(Path(":".join(pieces[:end])))
        del pieces[:end]
    return tuple(parts)


def is_joined(path: StrPath) -> bool:
    """Tell whether a path stands for several files, of which at least the first exists."""
    parts = split_paths(path)
    return len(parts) > 1 and os.path.isfile(parts[0])  # noqa: PTH113


def files_in(folder: StrPath) -> list[Path]:
    """Return a folder's own files, less the hidden ones, by name."""
    try:
        return sorted(p for p in Path(folder).iterdir() if p.is_file() and p.name[0] != ".")
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}", folder) from None


def instance_files(path: StrPath | None) -> list[Path]:
    """Return the files that an instance's path stands for, and that still exist."""
    if path is None:
        return []
    if os.path.isdir(path):  # noqa: PTH112
        return files_in(path)
    parts = [*split_paths(path), *named_in(Path(path))]
    return [part for part in parts if os.path.isfile(part)]  # noqa: PTH113


def named_in(path: Path) -> list[Path]:
    """Return the files that a TOML instance draws on, so that no output overwrites them."""
    if path.suffix.lower() != ".toml":
        return []
    import tomllib

    try:
        top = tomllib.loads(read_text(path))
    except (InputError, ValueError, RecursionError):
        return []
    names = (value for key, value in top.items() if key.lower() in ("staff", "previous"))
    files = (path.parent / name for name in names if isinstance(name, str))
    return [file for file in files if os.path.isfile(file)]  # noqa: PTH113


def read_bytes(path: StrPath) -> bytes:
    """Return a file's content, or raise an InputError that says why it has none."""
    try:
        if Path(path).is_dir():
            raise InputError("this is a directory, not a file", path)
        data = _read_within_limit(path)
    except FileNotFoundError:
        raise InputError("no such file", path) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", path) from None
    if not data.strip():
        raise InputError("the file is empty", path)
    if is_pointer(data):
        raise InputError(f"{POINTER_CAUSE}; run `git lfs pull`, then `nrp datasets add`", path)
    return data


def _read_within_limit(path: StrPath) -> bytes:
    too_large = InputError(f"the file is too large: the limit is {MAX_FILE_BYTES >> 20} MiB", path)
    if Path(path).stat().st_size > MAX_FILE_BYTES:
        raise too_large
    # A pipe has no size to ask for, so the bytes are counted as well.
    chunks, size = [], 0
    with Path(path).open("rb") as file:
        while chunk := file.read(2**20):
            chunks.append(chunk)
            size += len(chunk)
            if size > MAX_FILE_BYTES:
                raise too_large
    return b"".join(chunks)


def read_text(path: StrPath) -> str:
    """Return a file's text, decoded by `decode`."""
    text = decode(read_bytes(path), path)
    if not text.strip():
        raise InputError("the file is empty", path)
    return text


def decode(data: bytes, path: StrPath) -> str:
    """Return the text of a file's bytes, with plain newlines and no byte-order mark.

    The bytes outrank an XML declaration, which editors leave unchanged when they save in another
    encoding. Text that is neither Unicode nor declared is read as Windows-1252, with a warning.
    """
    if data.startswith((ZIP, GZIP, OLD_OFFICE)):
        raise InputError("this is an archive or a workbook; unpack it or save it as text", path)
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_narrow(data, path)
    except UnicodeDecodeError as error:
        raise InputError(f"the text is not valid {encoding}: {error.reason}", path) from None
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(f"this is not a text file: line {line} holds a NUL character", path)
    # A final Ctrl-Z is the end-of-file mark of old Windows tools.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of the first two characters.
    zeros = tuple(byte == 0 for byte in data[:4])
    if zeros == (False, True, False, True):
        return "utf-16-le"
    return "utf-16-be" if zeros == (True, False, True, False) else None


def _decode_narrow(data: bytes, path: StrPath) -> str:
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if b"\0" in data:
        raise InputError("this is not a text file", path)
    declaration = _DECLARED.match(data)
    declared = declaration[1].decode() if declaration else ""
    encoding = declared if declared and not declared.lower().startswith("utf") else "windows-1252"
    # Some sound UTF-8 means a damaged file, whose every accent a code page would garble.
    if encoding != declared and not data.decode("utf-8", "ignore").isascii():
        cause = (
            "a byte here is not UTF-8, though other text is; retype it, or save the file as UTF-8"
        )
        raise InputError(cause, path, line)
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        cause = f"the text is neither UTF-8 nor {encoding}; save the file as UTF-8"
        raise InputError(cause, path, line) from None
    if encoding != declared:
        warnings.warn(
            f"{path}:{line}: the text is not UTF-8, so it was read as Windows-1252; "
            "if names look wrong, save the file as UTF-8",
            NrpWarning,
            stacklevel=2,
        )
    return text
