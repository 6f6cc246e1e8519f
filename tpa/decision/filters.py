""" "At least" and "at most" for each objective, in its own units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from tpa.decision.options import Options, Rows
from tpa.decision.words import listed, number
from tpa.model.exact import Number, decimal_text, exact
from tpa.model.problem import Problem
from tpa.system.errors import InputError

Side = tuple[int | None, ...]
# Beyond every internal value, yet safe to add to in an int64.
_FARTHEST = 2**60


@dataclass(frozen=True)
class Filter:
    """Both ends are included; `None` leaves one open."""

    problem: Problem
    at_least: tuple[Number | None, ...]
    at_most: tuple[Number | None, ...]

    @classmethod
    def from_parameters(cls, problem: Problem, parameters: Mapping[str, str]) -> Self:
        """Read `min1`, `max1`, `min2`... as in a link; other names are ignored."""

        def read(name: str) -> Number | None:
            text = parameters.get(name, "")
            try:
                return exact(text) if text else None
            except InputError as error:
                raise InputError(f"the limit {name} in the link: {error}") from None

        numbers = range(1, len(problem.objectives) + 1)
        return cls(
            problem,
            tuple(read(f"min{i}") for i in numbers),
            tuple(read(f"max{i}") for i in numbers),
        )

    @classmethod
    def from_region(cls, problem: Problem, lowest: Side, highest: Side) -> Self:
        """The filter that keeps the internal values from `lowest` to `highest`."""
        ends = []
        for scale, *pair in zip(problem.scales, lowest, highest, strict=True):
            values = [None if z is None else exact(scale.offset + scale.step * z) for z in pair]
            ends.append(values if scale.step > 0 else values[::-1])
        return cls(problem, tuple(end[0] for end in ends), tuple(end[1] for end in ends))

    def __bool__(self) -> bool:
        return any(limit is not None for limit in self.at_least + self.at_most)

    def parameters(self) -> dict[str, str]:
        """The inverse of `from_parameters`."""
        return {
            f"{side}{i}": decimal_text(limit)
            for i, ends in enumerate(zip(self.at_least, self.at_most, strict=True), 1)
            for side, limit in zip(("min", "max"), ends, strict=True)
            if limit is not None
        }

    def region(self) -> tuple[Side, Side]:
        """The lowest and highest internal values that pass."""
        lowest: list[int | None] = []
        highest: list[int | None] = []
        for scale, *ends in zip(self.problem.scales, self.at_least, self.at_most, strict=True):
            low, high = (
                None if end is None else _clamp(Fraction(end - scale.offset) / scale.step)
                for end in (ends if scale.step > 0 else ends[::-1])
            )
            lowest.append(None if low is None else math.ceil(low))
            highest.append(None if high is None else math.floor(high))
        return tuple(lowest), tuple(highest)

    def remaining(self, options: Options) -> Rows:
        keep = np.arange(len(options)) < options.standing
        for values, low, high in zip(options.internal.T, *self.region(), strict=True):
            if low is not None:
                keep &= values >= low
            if high is not None:
                keep &= values <= high
        return np.flatnonzero(keep)

    def __str__(self) -> str:
        parts = []
        for o, low, high in zip(self.problem.objectives, self.at_least, self.at_most, strict=True):
            if low is not None and high is not None:
                parts.append(f"{o.name} from {number(low)} to {number(high, o.unit)}")
            elif low is not None:
                parts.append(f"{o.name} at least {number(low, o.unit)}")
            elif high is not None:
                parts.append(f"{o.name} at most {number(high, o.unit)}")
        return listed(parts)


def _clamp(value: Fraction) -> Number:
    return value if abs(value) < _FARTHEST else _FARTHEST if value > 0 else -_FARTHEST
