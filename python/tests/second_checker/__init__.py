"""A checker of version 3 certificates that rests on docs/certificate-format.md alone."""

from .checker import Finding, check
from .encoding import Rejected
from .problem import Constraint, Problem

__all__ = ["Constraint", "Finding", "Problem", "Rejected", "check"]
