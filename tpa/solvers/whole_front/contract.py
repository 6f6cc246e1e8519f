"""A whole-front method is a generator: it pauses often, and returns the front."""

from typing import NamedTuple

from tpa.geometry.orthants import Floats, Ints


class TooLargeError(Exception):
    """The method would not fit in its memory."""


class Pause(NamedTuple):
    """In seconds of counted work, so that a run repeats."""

    spent: float
    """Since the last pause."""
    forecast: float
    """It is not worth going on unless this much more is allowed."""


class Front(NamedTuple):
    """A row a point."""

    values: Ints
    solutions: Floats
