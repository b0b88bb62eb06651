import math
from fractions import Fraction

import numpy as np
import pytest

from tavc.core import BadParameter
from tavc.verify.counting import Counted, cost


@pytest.mark.parametrize(
    ("expression", "flops"),
    [
        (lambda x, y: x + y, 1),
        (lambda x, y: (1 - x) / (2 / y), 3),
        (lambda x, y: 3 * x * y - Fraction(1, 2), 3),
        (lambda x, y: x**3 + y**1, 3),
        (lambda x, y: abs(-x) if x < y and y >= 2 and x != y else y, 0),
    ],
)
def test_each_operation_is_one_flop_and_gives_the_value_of_floats(expression, flops):
    measured = cost(lambda values: expression(*values), [3, 8])
    assert (measured.value, measured.flops) == (expression(3.0, 8.0), flops)


def test_storage_is_the_most_numbers_held_at_once():
    assert cost(lambda values: list(values)[-1], range(100)).stored == 100
    assert cost(max, range(100)).stored == 2


def test_counts_do_not_leak_into_one_another():
    def outer(values):
        assert cost(sum, range(50)).flops == 50
        return sum(values)

    assert Counted(1) + 1 == 2
    assert cost(outer, range(7)).flops == 7


def test_what_cannot_be_counted_is_refused():
    with pytest.raises(BadParameter, match="cannot be counted"):
        cost(math.fsum, range(5))
    with pytest.raises(BadParameter, match="whole powers"):
        cost(lambda values: next(values) ** 0.5, [4])


def test_numpy_can_compute_with_counting_numbers():
    counted = cost(lambda values: +np.var(np.array(list(values))), [1, 2, 6])
    assert counted.value == pytest.approx(14 / 3)
