"""Whether a row was computed in float32 or float16.

Such a number stands for its shortest decimal, whose digits do not show the solver its precision.
"""

import decimal
import math
from collections.abc import Sequence
from typing import Any

#: A number of this many digits is taken for typed. The coarser type comes first.
_TYPED_DIGITS = {"float16": 3, "float32": 5}


def origin(numbers: Sequence[Any], source: Any = None) -> str:
    """The type that a row with these coefficients and limits was computed in, or else "stated".

    `source` is an array or a DataFrame from which some of them have already been converted.
    """
    dtypes = source.dtypes if hasattr(source, "columns") else [getattr(source, "dtype", None)]
    types = {kind.__name__ for kind in set(map(type, numbers))} | set(map(str, dtypes))
    for name, typed_digits in _TYPED_DIGITS.items():
        if name in types and any(_rounded_digits(it) > typed_digits for it in numbers):
            return name
    return "stated"


def _rounded_digits(number: Any) -> int:
    """The digits of a float's shortest decimal; 0 if it is no float, or surely an exact integer."""
    is_float = isinstance(number, float) or type(number).__name__ in _TYPED_DIGITS
    if not is_float or not math.isfinite(number):
        return 0
    # Beyond some size a float skips whole numbers.
    size = abs(number)
    if float(size).is_integer() and int(size + type(size)(1)) == int(size) + 1:
        return 0
    return len(decimal.Decimal(str(number)).normalize().as_tuple().digits)
