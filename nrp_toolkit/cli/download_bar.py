"""The progress bar of a download, which any command may need for its instance."""

import contextlib
from collections.abc import Iterator

from nrp_datasets.download import transfer
from nrp_toolkit.cli.output import stderr

_BAR_WIDTH = 24  # with less room, rich would crop the count of bytes


@contextlib.contextmanager
def download_bars() -> Iterator[None]:
    """Show a bar for each download that is made inside the block."""
    before, transfer.display = transfer.display, _bar
    try:
        yield
    finally:
        transfer.display = before


@contextlib.contextmanager
def _bar(file: str) -> Iterator[transfer.Advance]:
    if not stderr().is_terminal or stderr().width < len(file) + _BAR_WIDTH:
        yield lambda received, expected: None
        return
    from rich.errors import LiveError
    from rich.progress import BarColumn, DownloadColumn, Progress

    columns = "{task.description}", BarColumn(), DownloadColumn()
    bar = Progress(*columns, console=stderr(), transient=True, redirect_stdout=False)
    task = bar.add_task(file, total=None)

    def advance(received: int, expected: int) -> None:
        # A server that compresses announces fewer bytes than arrive.
        bar.update(task, completed=received, total=max(received, expected) if expected else None)

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(LiveError):  # another live display has the terminal
            stack.enter_context(bar)
        yield advance
