"""Turning errors, warnings and log records into plain lines on stderr and an exit status."""

import contextlib
import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from enum import IntEnum

import click

from nrp_io.errors import NrpError, NrpWarning, ScoringError
from nrp_toolkit.cli.output import note
from nrp_toolkit.solving.interrupts import catching
from nrp_toolkit.solving.plugins import PluginError

_SOLVER_LOG = logging.getLogger("nrp_toolkit.solver")


class Exit(IntEnum):
    """Exit statuses. The last two are a shell's for the signal; SIGTERM counts as Ctrl-C."""

    ROSTER_AT_FAULT = 1
    BAD_INPUT = 2
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class GuardedGroup(click.Group):
    """A group whose commands end without a traceback, whatever they are given."""

    def invoke(self, ctx: click.Context) -> None:
        # Spares the collector many passes over the imported modules, during the run and at exit.
        gc.freeze()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        try:
            with catching() as interrupts, _messages_on_stderr():
                interrupts.release()
                interrupts.check()
                # Imported here, so that `nrp --help` does not load the catalogue.
                from nrp_toolkit.cli.download_bar import download_bars

                with download_bars():
                    super().invoke(ctx)
        except NrpError as error:
            if isinstance(error, PluginError) and error.traceback:
                note(error.traceback.rstrip())
            note(str(error), "error")
            ctx.exit(Exit.ROSTER_AT_FAULT if isinstance(error, ScoringError) else Exit.BAD_INPUT)
        except KeyboardInterrupt:
            note("Interrupted.")
            ctx.exit(Exit.INTERRUPTED)
        except BrokenPipeError:
            _drop_stdout()
            ctx.exit(Exit.CLOSED_PIPE)
        except OSError as error:
            _drop_stdout()
            note(str(error), "error")
            ctx.exit(Exit.BAD_INPUT)


def show_solver_log() -> None:
    """Write the solver's log on stderr for the rest of the command."""
    _SOLVER_LOG.setLevel(logging.INFO)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage(), "warning" if record.levelno >= logging.WARNING else None)


@contextlib.contextmanager
def _messages_on_stderr() -> Iterator[None]:
    def show(message: Warning | str, *_: object, **__: object) -> None:
        note(" ".join(str(message).splitlines()), "warning")

    logger = logging.getLogger("nrp_toolkit")
    handler, level, solver_level = _NoteHandler(), logger.level, _SOLVER_LOG.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    _SOLVER_LOG.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", NrpWarning)
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        _SOLVER_LOG.setLevel(solver_level)


def _drop_stdout() -> None:
    # Python flushes stdout once more as it exits, and would complain a second time.
    with contextlib.suppress(OSError, ValueError):
        descriptor = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
