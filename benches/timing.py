"""What the benchmarks share for taking times and comparing them. Linux and macOS only."""

import math
import resource
import statistics


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def summary(logarithms: list[float]) -> str:
    """The geometric mean, with a range of two standard errors."""
    mean = statistics.mean(logarithms)
    if len(logarithms) < 2:
        return f"{math.exp(mean):.2f}"
    error = 2 * statistics.stdev(logarithms) / math.sqrt(len(logarithms))
    return f"{math.exp(mean):.2f} ({math.exp(mean - error):.2f} to {math.exp(mean + error):.2f})"
