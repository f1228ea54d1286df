"""The path by which programs and pickles of version 0.1.0 find these classes."""

from nrp_toolkit.result import Condition, Mode, Progress, Status

__all__ = ["Condition", "Mode", "Progress", "Status"]
