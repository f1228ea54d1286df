"""Downloading a catalogued file, checking it and storing it."""

from pathlib import Path

from nrp_datasets.catalogue import Entry, Record
from nrp_datasets.catalogue.recognise import is_copy_of, is_published
from nrp_datasets.download.archives import members
from nrp_datasets.download.sources import RAR_ARCHIVES, Source, sources_of
from nrp_datasets.download.transfer import Session, TransferError, mirrored
from nrp_io.atomic import write_bytes
from nrp_io.errors import InputError
from nrp_io.formats.parsing.lfs import is_pointer


def download(entry: Entry, target: Path, session: Session | None = None) -> None:
    """Write the file to `target`, from the first of its addresses that has the right content.

    Two processes may do so at once: each renames a whole, checked file into place.

    Raises
    ------
    InputError
        If no address has. The message says what to get, from where, and where to put it.
    """
    session = session or Session()
    failures = []
    for source in sources_of(entry):
        try:
            content = _checked(session.get(source.url), source, entry)
        except TransferError as error:
            failures.append(f"  {mirrored(source.url)}: {error}")
        else:
            return store(content, target)
    lines = [f"could not download {entry.full_name}:", *failures, _by_hand(entry, target)]
    raise InputError("\n".join(lines))


def store(content: bytes, target: Path) -> None:
    """Write a file of the cache in one step."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot make this folder: {error.strerror}; set NRP_CACHE to another"
        raise InputError(cause, target.parent) from error
    write_bytes(target, content)


def _checked(content: bytes, source: Source, entry: Entry) -> bytes:
    if is_pointer(content):
        raise TransferError("the server sent a Git LFS pointer, not the file")
    start = content[:1024].lower()
    if b"<!doctype html" in start or b"<html" in start:
        raise TransferError("the server sent a web page, not the file")
    if source.is_archive:
        try:
            for _, member in members(content, source.url):
                if isinstance(member, bytes) and is_published(member, entry):
                    return member
        except InputError as error:
            raise TransferError(error.cause) from error
        raise TransferError(f"no file in the archive has the SHA-256 {entry.sha256}")
    if source.same_bytes and not is_published(content, entry):
        raise TransferError(f"the bytes have changed: their SHA-256 is not {entry.sha256}")
    if not is_copy_of(content, entry):
        raise TransferError("the content has changed: it is not the catalogued instance")
    return content


def _by_hand(entry: Entry, target: Path) -> str:
    source = sources_of(entry)[0]
    origin = f"the archive {source.url}" if source.is_archive else source.url
    if isinstance(entry, Record) and entry.edition in RAR_ARCHIVES:
        origin += f" (or unpack it from {RAR_ARCHIVES[entry.edition]})"
    return (
        f"Get {entry.file} from {origin} and put it at {target}, "
        "or run `nrp datasets add FILE`, which also checks it."
    )
