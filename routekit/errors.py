"""The exceptions and the warning that routekit raises, and checks on plain settings."""

import difflib
import math
import numbers
import warnings
from collections.abc import Collection


class RoutekitError(Exception):
    """An expected failure. Its message gives the cause and the remedy."""


class InputError(RoutekitError, ValueError):
    """A file or value cannot be used as given."""


class CoverageError(InputError):
    """A forecast does not cover the voyage, in space or in time."""


class LimitError(InputError):
    """A mesh, order or file window is past a stated size limit."""


class NoRouteError(RoutekitError):
    """The input is sound, but no route exists."""


class RoutekitWarning(UserWarning):
    """A result was produced, with a reservation that its user should know."""


def warn(message: str) -> str:
    """Issue a `RoutekitWarning`, and return its text for the result's own record."""
    warnings.warn(message, RoutekitWarning, stacklevel=3)
    return message


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return a setting as a float, or refuse it by name."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    wanted = "zero or more" if or_zero else "above zero"
    shown = repr(value) if isinstance(value, str) else value
    raise InputError(f"{name} is {shown}; give a finite number, {wanted}.")


def suggestion(word: str, known: Collection[str]) -> str:
    """The remedy for a word that is not known."""
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.6)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(sorted(known))}."
