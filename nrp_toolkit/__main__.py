"""The start of the ``nrp`` command, which ``python -m nrp_toolkit`` is too."""

try:
    import gc
    import signal
    import sys
except KeyboardInterrupt:
    raise SystemExit(130) from None


def main() -> None:
    """Run the command, with no traceback for Ctrl-C from the first import to the last."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from nrp_toolkit.solving.interrupts import catching

    sys.unraisablehook = _interrupt_again
    try:
        with catching() as interrupts:
            interrupts.hold()  # the command's guard takes over from here
            from nrp_toolkit import cli

            cli.main()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # or Python would spend a fifth of a short run collecting numba as it exits


def _interrupt_again(unraisable: "sys.UnraisableHookArgs") -> None:
    """Repeat an interrupt that landed in a finaliser, where Python would print and drop it."""
    if unraisable.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(unraisable)
        return
    import threading

    threading.Timer(0.01, signal.raise_signal, [signal.SIGTERM]).start()


if __name__ == "__main__":
    main()
