"""Ctrl-C, and SIGTERM, with which a cluster's scheduler ends a job. The two are treated alike."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = signal.SIGINT, signal.SIGTERM


class Interrupts:
    """A signal handler that raises KeyboardInterrupt, except between `hold` and `release`."""

    def __init__(self) -> None:
        self.received = self.held = False

    def __call__(self, *_: object) -> None:
        self.received = True
        if not self.held:
            raise KeyboardInterrupt

    def hold(self) -> None:
        """Only note signals, until `release` or the end of the outermost `catching` block."""
        self.held = True

    def release(self) -> None:
        """Let further signals raise."""
        self.held = False

    def check(self) -> None:
        """Raise KeyboardInterrupt if a signal has come."""
        if self.received:
            raise KeyboardInterrupt


@contextmanager
def catching() -> Iterator[Interrupts]:
    """Handle both signals within the block. Nested blocks share one handler.

    A signal that the program ignores or handles itself is left alone, as is any off the main
    thread, where Python takes no handlers.
    """
    on_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in _SIGNALS if on_main}
    shared = (handler for handler in before.values() if isinstance(handler, Interrupts))
    interrupts = next(shared, Interrupts())
    taken = [n for n in before if before[n] in (signal.SIG_DFL, signal.default_int_handler)]
    try:
        for number in taken:
            signal.signal(number, interrupts)
        yield interrupts
    except Exception as error:
        # An interrupted import, for one, can come out as an ImportError.
        if interrupts.received and not interrupts.held and _stems_from_interrupt(error):
            raise KeyboardInterrupt from error
        raise
    finally:
        for number in taken:
            signal.signal(number, before[number])


def _stems_from_interrupt(error: Exception) -> bool:
    # Extension modules drop the cause, and Python 3.11 wraps it while it makes a class.
    return isinstance(error, ImportError) or isinstance(error.__cause__, KeyboardInterrupt)
