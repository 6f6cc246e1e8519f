"""Tell floating-point noise that runs deeper than a double's last digits from meant digits.

A subtraction leaves the error of its larger operands (1000.3 - 1000.1 is 0.1999999999999318), and
single precision leaves one in the eighth digit (0.7 becomes 0.699999988079071). Both give a double
whose last bits are zeros, which a typed or an irrational number seldom is.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from tpa.model.exact import Number, decimal_places, exact, magnitude, terminates

# About how often a number that is not simple may pass for a simple one.
COINCIDENCE = Fraction(1, 10**4)
# Nobody types as many digits, or as many places.
_COMPUTED_DIGITS, _COMPUTED_PLACES = 15, 9
# The relative errors that pass for noise: with no sign of it in the bits, and with one.
_DRIFT, _CANCELLATION = Fraction(1, 10**11), Fraction(1, 10**8)
_LEAST_DRIFT = _LEAST_MARGIN = Fraction(1, 10**12)
_SINGLE_BITS, _SINGLE_DIGITS = 24, 7
SINGLE_ERROR = Fraction(1, 2**23)
# A single times a short whole number has no more bits than this.
_SCALED_SINGLE_BITS = 36
# Numbers that are all singles are known to be noisy, so less is asked of their short forms.
_SINGLE_COINCIDENCE = 0.05
_RESIDUE_BITS = 16
_LARGEST_RESIDUE = Fraction(5, 10**13)
_LARGEST_DENOMINATOR = 10**5


def digits_of(value: Number) -> int:
    """How many significant digits a number has whose decimals end."""
    return len(str(abs(value.numerator) * 10 ** decimal_places(value) // value.denominator))


def fraction_within(value: Number, error: Number) -> Number | None:
    """A fraction such as 50/7 that is too near the value for chance."""
    largest = min(math.isqrt(COINCIDENCE // error), _LARGEST_DENOMINATOR)
    fraction = Fraction(value).limit_denominator(max(largest, 1))
    return fraction if not terminates(fraction) and abs(fraction - value) <= error else None


def is_margin(difference: Number) -> bool:
    """Whether it is like 1e-9 or 5e-10, which people take off a limit to make it strict."""
    size = magnitude(difference)
    leading = str(size.denominator).rstrip("0")
    return size >= _LEAST_MARGIN and size.numerator == 1 and leading in ("1", "2")


def is_residue(value: Number, printing_error: Number, scale: Number) -> bool:
    """Whether it is what a sum that should be 0 leaves, beside numbers of this size."""
    small = magnitude(value) <= _LARGEST_RESIDUE * min(1, scale)
    return small and _has_bits(value, _RESIDUE_BITS, printing_error)


@lru_cache(maxsize=2**14)
def without_noise(value: Number, printing_error: Number, drift: Number = _DRIFT) -> Number | None:
    """The simple number that arithmetic has missed, if the value is a long one just beside it."""
    if decimal_places(value) < _COMPUTED_PLACES:
        return None
    size, digits = magnitude(value), digits_of(value)
    bits = _SCALED_SINGLE_BITS if digits >= _COMPUTED_DIGITS else _SINGLE_BITS
    if _has_bits(value, bits, printing_error):
        error = size * SINGLE_ERROR
        simple = _decimal_within(value, error, COINCIDENCE) or fraction_within(value, error)
        if simple not in (None, _binary(value, bits)):
            return simple
    # A computed number loses a digit or two where its last ones happen to be zeros.
    if digits >= _COMPUTED_DIGITS - 2:
        simple = _decimal_within(value, size * _LEAST_DRIFT, COINCIDENCE / 100)
        if simple and not is_margin(simple - value):
            return simple
    if digits < _COMPUTED_DIGITS:
        return None
    for share, chance in ((drift, COINCIDENCE / 100), (_CANCELLATION, COINCIDENCE)):
        simple = _decimal_within(value, size * share, chance)
        if simple and simple != value and not is_margin(simple - value):
            # The error of a difference is about one unit of its last bit.
            bits = int(size / magnitude(simple - value)).bit_length() + 2
            if share == drift or _has_bits(value, bits, printing_error):
                return simple
    return None


def as_singles(values: Sequence[Number], printing_errors: Sequence[Number]) -> list[Number] | None:
    """The short decimals that these were stored from, if all were stored in single precision."""
    shortened, chance = [], 0.0
    for value, error in zip(values, printing_errors, strict=True):
        if not 1e-30 < magnitude(value) < 1e30 or not _has_bits(value, _SINGLE_BITS, error):
            return None
        shortened.append(short := exact(np.float32(float(value))))
        single = _binary(value, _SINGLE_BITS)
        if short == single or digits_of(short) > _SINGLE_DIGITS:
            return None
        chance += decimal_places(short) - math.log10(single.denominator)
    return shortened if chance <= math.log10(_SINGLE_COINCIDENCE) else None


def _binary(value: Number, bits: int) -> Fraction:
    """The nearest number with no more significant bits."""
    unit = Fraction(2) ** (math.frexp(value)[1] - bits)
    return round(value / unit) * unit


def _has_bits(value: Number, bits: int, printing_error: Number) -> bool:
    return abs(_binary(value, bits) - value) <= printing_error


def _decimal_within(value: Number, error: Number, chance: Fraction) -> Number | None:
    """A decimal so short that any number is this near one only with about that chance."""
    decimal = round(Fraction(value), math.floor(math.log10(chance / error)))
    return exact(decimal) if abs(decimal - value) <= error else None
