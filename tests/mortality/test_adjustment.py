import pytest

import scenmat as sm
from scenmat.mortality import age_adjustment_for_expectancy, age_adjustment_for_table, as_mortality

LAW = sm.Gompertz(modal_age=88, dispersion=9.5)


@pytest.mark.parametrize(("age", "expected"), [(67, 0), (62, 5), (70, -3)])
def test_an_expectancy_picks_the_age_that_has_it(age, expected):
    # A man of 67 has 19.99 years on this table.
    assert age_adjustment_for_expectancy("rp2014-mp2014", 20.1, age=age, sex="male", year=2015) == expected


@pytest.mark.parametrize(("modal_age", "expected"), [(88, 0), (85, 3), (92.2, -4)])
def test_an_earlier_modal_age_is_an_older_person(modal_age, expected):
    assert age_adjustment_for_table(LAW, LAW.replace(modal_age=modal_age)) == expected


def test_a_table_that_starts_at_50_can_be_read_as_younger():
    from_50 = sm.LifeTable(first_age=50, q=LAW.death_chances(50))
    assert age_adjustment_for_table(from_50, LAW.replace(modal_age=91)) == -3


def test_a_model_that_ignores_age_needs_no_adjustment():
    assert age_adjustment_for_expectancy({"kind": "certain", "years": 30}, 29.5, age=65) == 0


@pytest.mark.parametrize(
    ("years", "details", "message"),
    [
        (92, {"age": 67, "sex": "male", "year": 2026}, "not the age at death"),
        (float("nan"), {"age": 67}, "positive number"),
        (20, {"age": 67.5}, "whole number"),
        (20, {"age": 67, "year": 2026}, "differs by sex"),
        (60, {"age": 10, "sex": "male", "year": 2026}, "covers ages 18 to 120"),
    ],
)
def test_refusals(years, details, message):
    with pytest.raises(sm.InputError, match=message):
        age_adjustment_for_expectancy(as_mortality("pri2012-mp2020"), years, **details)
