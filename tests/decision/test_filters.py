import random
from fractions import Fraction

import pytest

from tests.decision.cases import enumerated, projects
from tpa.decision.filters import Filter
from tpa.system.errors import InputError


@pytest.mark.parametrize("seed", range(5))
def test_a_filter_keeps_just_the_options_within_its_limits(seed):
    options, draw = enumerated(projects(seed)), random.Random(seed)
    values = [options.exact_values(row) for row in range(len(options))]

    def limit(i):
        on_a_point = draw.choice(values)[i]
        return draw.choice(
            [None, None, on_a_point, on_a_point + Fraction(draw.randint(-9, 9), 1000)]
        )

    for _ in range(100):
        lows, highs = (tuple(limit(i) for i in range(3)) for _ in range(2))
        limits = Filter(options.problem, lows, highs)
        expected = [
            row
            for row, point in enumerate(values)
            if all(low is None or x >= low for x, low in zip(point, lows, strict=True))
            and all(high is None or x <= high for x, high in zip(point, highs, strict=True))
        ]
        assert limits.remaining(options).tolist() == expected
        assert Filter.from_parameters(options.problem, limits.parameters()) == limits
        steered = Filter.from_region(options.problem, *limits.region())
        assert steered.remaining(options).tolist() == expected


def test_a_filter_reads_as_words():
    limits = Filter.from_parameters(projects(), {"min1": "1200.5", "min2": "3", "max2": "40"})
    assert str(limits) == "profit at least 1,200.5 k€ and risk from 3 to 40"
    assert limits and not Filter.from_parameters(projects(), {"run": "a", "min9": "1", "max1": ""})


def test_huge_limits_do_not_overflow():
    options = enumerated(projects())
    wide = Filter.from_parameters(options.problem, {"min1": "-1e200", "max2": "1e200"})
    assert len(wide.remaining(options)) == len(options)
    assert not len(Filter.from_parameters(options.problem, {"min1": "1e200"}).remaining(options))


@pytest.mark.parametrize("text", ["lots", "nan", "1e9999"])
def test_a_bad_limit_is_named(text):
    with pytest.raises(InputError, match="max2"):
        Filter.from_parameters(projects(), {"max2": text})
