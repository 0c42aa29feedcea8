"""The library's warnings and errors, with keyword arguments in the place of the command's flags."""

import contextlib
import os
import re
import sys
import warnings
from collections.abc import Iterator
from types import FrameType

_SWITCHES = "minimize|maximize|bisection"
_SETTINGS = (
    "format|kind|header|decimal|missing-weight|columns|weight|index|encoding|bound|cardinality|"
    "certificate|checkpoint|row-tolerance"
)
#: What follows a flag that is the subject of a sentence, and so is no value.
_VERBS = "names|takes|writes|to"
_FLAG = re.compile(
    rf"(?<![^\s(])--(?:(?P<switch>{_SWITCHES})\b|(?P<setting>{_SETTINGS})\b"
    rf'(?: (?!(?:{_VERBS}) )(?P<value>"[^"]*"|\de-\d+|\w+(?:,\w+)*))?)'
)


def _keyword(flag: re.Match[str]) -> str:
    if flag["switch"]:
        return f"{flag['switch']}=True"
    name, value = flag["setting"].replace("-", "_"), flag["value"]
    if value is None:
        return f"{name}="
    if name == "header":
        return f"header={value == 'yes'}"
    argument = value if value[0].isdigit() and "," not in value else repr(value.strip('"'))
    return f"{name}={argument}"


def with_keywords(message: str) -> str:
    """`message`, with each flag as the keyword argument that does the same."""
    return _FLAG.sub(_keyword, message)


@contextlib.contextmanager
def keyword_errors() -> Iterator[None]:
    """Rewords the library's errors. It also decorates a function."""
    try:
        yield
    except (ValueError, MemoryError) as error:
        error.args = tuple(with_keywords(it) if isinstance(it, str) else it for it in error.args)
        raise


def _is_ours(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return os.path.dirname(file) == os.path.dirname(__file__) or file == contextlib.__file__


def warn(message: str) -> None:
    """Warns, on behalf of the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and _is_ours(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(with_keywords(message), stacklevel=level)
