import pickle

import numpy as np
import pytest

import scenmat as sm
from scenmat.core.fields import OneOrMany, Whole


class Sample(sm.Description):
    rate: sm.Rate = 0.0
    amount: sm.Amount = 0.0
    count: Whole = 1
    shares: OneOrMany[sm.Fraction] = 1.0


@pytest.mark.parametrize(
    ("field", "written", "meant"),
    [
        ("rate", "4%", 0.04),
        ("rate", " 4.1 % ", 0.041),
        ("rate", "4,5%", 0.045),
        ("rate", "−1%", -0.01),
        ("amount", "1,000,000", 1e6),
        ("amount", "$1,250.50", 1250.5),
        ("amount", "1\u00a0000\u00a0000", 1e6),
        ("count", "100,000", 100_000),
        ("count", np.int64(3), 3),
        ("shares", np.array([0.5, 1]), (0.5, 1)),
        ("shares", ["50%", 1], (0.5, 1)),
    ],
)
def test_numbers_are_read_as_meant(field, written, meant):
    assert getattr(Sample(**{field: written}), field) == meant


@pytest.mark.parametrize(
    ("field", "written", "message"),
    [
        ("rate", 4, 'rate: must be below 1, not 4. Rates are fractions: for 4%, write 0.04 or "4%"'),
        ("rate", float("nan"), "not a finite number"),
        ("rate", "4", "write 0.04"),
        ("rate", True, "expected a number"),
        ("rate", "0,040", "not a number"),
        ("amount", float("inf"), "not a finite number"),
        ("amount", "250.000", "thousands or decimals"),
        ("amount", "1,5", "not a number"),
        ("amount", "4%", "is a percentage"),
        ("count", 1.5, "whole number"),
        ("shares", 50, "shares: must be at most 1"),
        ("shares", [0.5, 50], r"shares\[1\]: must be at most 1"),
        ("shares", [], "shares: is empty"),
        ("rat", 0.1, "rat: unknown field. Did you mean 'rate'"),
    ],
)
def test_bad_values_are_refused_with_their_place(field, written, message):
    with pytest.raises(sm.InputError, match=message):
        Sample(**{field: written})


def test_every_problem_is_listed_and_survives_pickling():
    with pytest.raises(sm.InputError, match="2 problems") as caught:
        Sample(rate=4, amount=-1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert str(copy) == str(caught.value)
    assert [problem.place for problem in copy.problems] == ["rate", "amount"]


def test_copies_are_checked():
    assert Sample(rate=0.1).replace(amount="1,000") == Sample(rate=0.1, amount=1000)
    with pytest.raises(sm.InputError, match="rate"):
        Sample().model_copy(update={"rate": 4})
