"""A progress bar on standard error."""

import sys
import time

_WIDTH = 30
#: The least seconds between two drawings.
_INTERVAL = 0.1


class Bar:
    """With `is_shown` as `None`, it shows in a terminal and in a notebook."""

    def __init__(self, total: int, is_shown: bool | None) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_shown = is_watched if is_shown is None else is_shown
        self._total, self._done = total, 0
        self._started = self._drawn = time.monotonic()

    def __enter__(self) -> "Bar":
        self._draw()
        return self

    def __exit__(self, *_: object) -> None:
        self._draw(end="\n")

    def advance(self) -> None:
        self._done += 1
        if time.monotonic() - self._drawn >= _INTERVAL:
            self._draw()

    def _draw(self, end: str = "") -> None:
        self._drawn = time.monotonic()
        if self._is_shown:
            filled = "#" * (_WIDTH * self._done // max(self._total, 1))
            state = f"{self._done}/{self._total}, {self._drawn - self._started:.1f} s"
            print(f"\r[{filled:<{_WIDTH}}] {state}", end=end, file=sys.stderr, flush=True)
