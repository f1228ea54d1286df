"""The words of a submission: its covering note, and where to send it."""

import textwrap

from nrp_datasets import Record
from nrp_datasets.catalogue import edition_named
from nrp_datasets.catalogue.listings import Listing
from nrp_io import Provenance
from nrp_io.formats.common.metadata import figure
from nrp_io.rules import Number
from nrp_toolkit.version import __version__


def how_to_send(record: Record | None, listing: Listing | None, format: str) -> str:
    """Say how the instance's benchmark takes submissions, as far as that is known."""
    edition = edition_named(record.edition if record else format)
    if listing is not None:
        return f"If your file is the site's {listing.name}, unchanged: {edition.how_to_send}"
    if record is None and not edition.unlisted:
        return "No published instance has this content, so there is no benchmark to send it to."
    return edition.how_to_send


def covering_note(
    name: str,
    record: Record | None,
    penalty: Number,
    provenance: Provenance,
    solution: str,
    viewer_file: str | None,
    *,
    standing: str,
    reading: str = "",
    any_hard: bool = True,
) -> str:
    """Return a note that can serve as the body of an email. `standing` is the verdict."""
    keeps = "keeps every hard rule and " if any_hard else ""
    opening = (
        f"{solution} is a roster for {record.full_name if record else name} that {keeps}has a "
        f"penalty of {figure(penalty)}, as scored by nrp-toolkit {__version__}."
    )
    if not any_hard:
        opening += " The instance has no hard rules to keep."
    if reading:
        opening += f" Reading: {reading.rstrip('.')}."
    if record is not None and record.best_known is not None:
        standing += f" The value on record is {record.best_known} ({record.standing})."
        standing += f" Source: {record.source}." if record.age else ""
    origin = {
        "Found by": provenance.found_by,
        "Date": provenance.date,
        "Algorithm": provenance.algorithm,
        "System": provenance.system,
        "CPU": provenance.cpu,
        "Time": provenance.cpu_time,
    }
    closing = "report.html shows the roster and its violations; manifest.json has the checksums."
    if viewer_file is not None:
        closing += f" RosterViewer needs {viewer_file} (ASAP 3.0) in the same folder."
    paragraphs = [
        f"Subject: {name}, solution with penalty {figure(penalty)}",
        _wrap(opening),
        _wrap(standing),
        "\n".join(f"{label + ':':<11}{text or 'not stated'}" for label, text in origin.items()),
        _wrap(closing),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _wrap(text: str) -> str:
    return textwrap.fill(text, 78, break_long_words=False, break_on_hyphens=False)
