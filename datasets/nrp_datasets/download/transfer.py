"""Getting the bytes at an address, with retries, time limits and a limit on size."""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager
from urllib.parse import urlsplit

from nrp_io.errors import NrpError

MAX_BYTES = 64 << 20
SILENCE_SECONDS = 15.0
TOTAL_SECONDS = 600.0
RETRY_PAUSES = (0.5, 2.0)

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)

Advance = Callable[[int, int], None]
"""Takes the bytes received so far and those expected, or 0 if the server does not say."""

logger = logging.getLogger("nrp_toolkit.datasets")


def _no_display(file: str) -> AbstractContextManager[Advance]:
    return contextlib.nullcontext(lambda received, expected: None)


display: Callable[[str], AbstractContextManager[Advance]] = _no_display
"""Shows the progress of one download. The command line puts its bar here."""


class TransferError(NrpError):
    """An address did not yield the file. The message says why, in a few words."""


class Session:
    """A series of downloads. It gets each archive once, and never returns to a silent host."""

    def __init__(self) -> None:
        self._archives: dict[str, bytes] = {}
        self._silent: dict[str, str] = {}

    def get(self, url: str) -> bytes:
        """Return the bytes at an address, or at its place in ``$NRP_MIRROR``."""
        if url in self._archives:
            return self._archives[url]
        content = self._get_with_retries(mirrored(url))
        if url.endswith(".zip"):
            self._archives[url] = content
        return content

    def _get_with_retries(self, url: str) -> bytes:
        try:
            parts = urlsplit(url)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise TransferError("NRP_MIRROR is not an http or https address")
        if is_offline() and parts.hostname not in _LOOPBACK:
            raise TransferError("not tried, as NRP_OFFLINE is set")
        if parts.netloc in self._silent:
            raise TransferError(self._silent[parts.netloc])
        logger.info("Downloading %s", url)
        pauses = list(RETRY_PAUSES)
        deadline = time.monotonic() + TOTAL_SECONDS
        while True:
            try:
                return _get(url, deadline)
            except (OSError, ValueError) as error:
                status = getattr(getattr(error, "response", None), "status_code", None)
                cause = f"the server answered HTTP {status}" if status else _cause(error)
                if not pauses or (status and status not in _WORTH_RETRYING):
                    if not status and not _broke_off(error):
                        self._silent[parts.netloc] = cause
                    raise TransferError(cause) from error
            if time.monotonic() + pauses[0] >= deadline:
                raise _too_slow()
            logger.info("Trying again: %s", cause)
            time.sleep(pauses.pop(0))


def is_offline() -> bool:
    """Tell whether the user has forbidden any contact with another machine."""
    return os.environ.get("NRP_OFFLINE", "") not in ("", "0")


def mirrored(url: str) -> str:
    """Return the address that is really asked: ``$NRP_MIRROR/HOST/PATH`` if there is a mirror."""
    mirror = os.environ.get("NRP_MIRROR")
    return f"{mirror.rstrip('/')}/{url.partition('://')[2]}" if mirror else url


def _get(url: str, deadline: float) -> bytes:
    """Download in a thread, because a socket's own timeout starts again with every byte.

    A thread that misses the deadline ends at its next chunk, and never keeps Python from exiting.
    """
    outcome: Future[bytes] = Future()

    def run() -> None:
        try:
            outcome.set_result(_receive(url, deadline, advance))
        except Exception as error:
            outcome.set_exception(error)

    with display(url.rpartition("/")[2]) as advance:
        threading.Thread(target=run, name="nrp-download", daemon=True).start()
        if not wait([outcome], max(0, deadline - time.monotonic())).done:
            raise _too_slow()
    return outcome.result()


def _receive(url: str, deadline: float, advance: Advance) -> bytes:
    import requests

    # Offline, neither a redirect nor a proxy may lead away from this machine.
    proxies = {"no_proxy": urlsplit(url).hostname or ""} if is_offline() else None
    content = bytearray()
    with requests.get(
        url, stream=True, timeout=SILENCE_SECONDS, allow_redirects=not is_offline(), proxies=proxies
    ) as response:
        response.raise_for_status()
        expected = int(response.headers.get("Content-Length", 0))
        for chunk in response.iter_content(1 << 13):
            content += chunk
            if len(content) > MAX_BYTES:
                raise TransferError("the server sent far more than the file holds")
            if time.monotonic() > deadline:
                raise _too_slow()
            advance(len(content), expected)
    return bytes(content)


def _too_slow() -> TransferError:
    return TransferError(f"the download took over {TOTAL_SECONDS:g} s")


def _broke_off(error: Exception) -> bool:
    return type(error).__name__ in ("ChunkedEncodingError", "ContentDecodingError")


def _cause(error: Exception) -> str:
    if _broke_off(error):
        return "the download broke off"
    if "timed out" in str(error):
        return f"no answer within {SILENCE_SECONDS:g} s"
    if type(error).__name__ == "SSLError":
        return "no secure connection: the server's certificate or a proxy is at fault"
    return "no connection; is this machine offline?"
