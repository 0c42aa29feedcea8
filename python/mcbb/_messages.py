"""Warnings that point at the user's own line."""

import os
import sys
import warnings
from types import FrameType


def _is_ours(frame: FrameType) -> bool:
    return os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns, on behalf of the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and _is_ours(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
