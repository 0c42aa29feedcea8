"""The numbers of a row that holds float32 or float16 values, all read by one rule.

The float32 nearest to 0.1 may stand for a typed 0.1, or for its own value 0.10000000149…. A row
that mixes the two readings is wrong by the difference. So if all its numbers look typed, each is
that decimal and the row is exact. Otherwise each is its own value, whose digits show the solver
the precision that the row was computed in.
"""

import math
from collections.abc import Sequence
from typing import Any

from ._messages import warn

#: A decimal of this many digits survives the trip through each type.
_TYPED_DIGITS = {"float16": 3, "float32": 6}
#: A double with more digits than this was probably computed.
_TYPED_DIGITS_OF_DOUBLE = 12


def read_alike(coefficients: Sequence[Any], lower: Any, upper: Any) -> Sequence[Any]:
    """The coefficients, and then the two limits, as they are to be read."""
    row = [*coefficients, lower, upper]
    types = {it for it in set(map(type, row)) if it.__name__ in _TYPED_DIGITS}
    if not types:
        return row
    typed = []
    for number in row:
        is_float = isinstance(number, float) or type(number) in types
        if not is_float or not math.isfinite(number) or float(number).is_integer():
            typed.append(number)
        elif (decimal := _as_typed(number, types)) is not None:
            typed.append(decimal)
        else:
            widened = [float(it) if type(it) in types else it for it in coefficients]
            return [*widened, *_computed_limits(lower, upper, types)]
    return typed


def _digits(number: Any) -> int:
    """The significant digits of the shortest decimal that reads back as `number` in its type."""
    import numpy

    mantissa = numpy.format_float_scientific(abs(number), trim="-").partition("e")[0]
    return len(mantissa.replace(".", ""))


def _as_typed(number: Any, types: set[Any]) -> float | None:
    """The decimal that a person could have typed to get `number`, if there is one."""
    import numpy

    value = float(number)
    # A double may be a short float that was widened, as SciPy does to limits.
    for short in sorted(types, key=lambda it: it.__name__):
        is_in_range = abs(value) <= float(numpy.finfo(short).max)
        if not is_in_range or float(short(value)) != value:
            continue
        if _digits(short(value)) <= _TYPED_DIGITS[short.__name__]:
            return float(numpy.format_float_scientific(short(value)))
    if isinstance(number, float) and _digits(value) <= _TYPED_DIGITS_OF_DOUBLE:
        return value
    return None


def _computed_limits(lower: Any, upper: Any, types: set[Any]) -> list[Any]:
    """No digits show a float16's precision, so such a limit admits every sum that rounds to it."""
    import numpy

    limits, is_loosened = [], False
    for limit, outwards in ((lower, -math.inf), (upper, math.inf)):
        if type(limit) is numpy.float16 and abs(limit) < numpy.finfo(numpy.float16).max:
            neighbour = numpy.nextafter(limit, numpy.float16(outwards))
            limit, is_loosened = (float(limit) + float(neighbour)) / 2, True
        limits.append(float(limit) if type(limit) in types else limit)
    if is_loosened:
        warn("a constraint's limit is a float16, so every sum that rounds to it is allowed")
    return limits
