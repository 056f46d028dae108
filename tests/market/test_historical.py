from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import scenmat as sm
from scenmat.market import HistoricalMarket
from tests.support import SMITHS, WIDOW, study_of

RULE = {"kind": "constant_spending", "portfolio": {"stocks": 1}}
THIRTY_YEARS = WIDOW.replace(mortality=sm.Certain(years=30))
FIVE_YEARS = {
    "year": [2001, 2002, 2003, 2004, 2005],
    "stocks": [0.1, -0.2, 0.3, 0.0, 0.5],
    "inflation": [0.0, 0.25, 0.04, -0.2, 0.2],
}


def replay(*strategies, scenarios=69, client=THIRTY_YEARS, chunk_size=None, **fields):
    study = study_of(*strategies, client=client, scenarios=scenarios, market=HistoricalMarket(**fields))
    return study.run(chunk_size=chunk_size)


def failed_starts(result):
    return result.start_year.values[(result.unpaid > 0).any("year").values]


@pytest.mark.parametrize(("stocks", "sustained"), [(0.5, 0.0367), (0.75, 0.0380)])
def test_the_worst_start_is_1966(stocks, sustained):
    rule = RULE | {"fee": 0, "portfolio": {"stocks": stocks, "bonds": 1 - stocks}}
    below, above = (replay(rule | {"rate": sustained + step}).isel(plan=0) for step in (-5e-5, 5e-5))
    assert list(failed_starts(below)) == []
    assert list(failed_starts(above)) == [1966]


def test_the_example_case_fails_only_in_the_sixties():
    result = sm.Study.from_file(Path(__file__).parents[2] / "clients" / "history.toml").run()
    half, _, cautious = (set(failed_starts(result.sel(plan=plan))) for plan in result.plan)
    assert 1966 in half
    assert half <= set(range(1960, 1970))
    assert not cautious


def test_scenarios_take_the_starts_in_turn_and_wrap_round():
    client = WIDOW.replace(mortality=sm.Certain(years=6))
    result = replay(RULE, scenarios=4, client=client, history={"figures": FIVE_YEARS}, horizon_years=3)
    assert list(result.start_year.values) == [2001, 2002, 2003, 2001]
    third = result.isel(scenario=2)
    np.testing.assert_allclose(third.inflation, [0.04, -0.2, 0.2, 0, 0.25, 0.04, -0.2])
    np.testing.assert_allclose(third.returns.sel(asset="stocks"), [0.25, 0.25, 0.25, 0.1, -0.36, 0.25, 0.25])
    assert "run past 2005 and wrap round to 2001, after at least 3 years" in result.notes


def test_a_young_couple_keeps_every_start_whatever_the_chunks():
    result = replay(RULE, scenarios=2500, client=SMITHS).compute()
    assert set(result.start_year.values) == set(range(1928, 1997))
    assert result.sizes["year"] == 57
    assert "the starts 1971 to 1996 run past 2025" in result.notes
    assert "deflator" not in result
    first_inflation = result.inflation.isel(year=0)
    assert set(first_inflation.values[result.start_year == 1946]) == {0.1813}
    xr.testing.assert_identical(result, replay(RULE, scenarios=2500, client=SMITHS, chunk_size=700).compute())


def test_no_wrap_is_reported_where_none_reaches_a_payment():
    assert "wrap" not in replay(RULE).notes


@pytest.mark.parametrize(
    ("scenarios", "note"),
    [
        (30, "none runs from the starts 1958 to 1996"),
        (100, "2 to 1 in favour of the starts 1928 to 1958"),
        (None, "A multiple of 69 scenarios"),
    ],
)
def test_unequal_weights_are_reported(scenarios, note):
    assert note in HistoricalMarket().notes(31, scenarios)[-1]


@pytest.mark.parametrize("scenarios", [69, 138, 100_000])
def test_equal_weights_are_not(scenarios):
    assert len(HistoricalMarket().notes(31, scenarios)) == 1


def test_a_range_of_years_limits_the_starts_and_the_wrap():
    result = replay(RULE, scenarios=2, first_year=1946, last_year=1955, horizon_years=10)
    assert list(result.start_year.values) == [1946, 1946]
    assert list(result.inflation.values[0, [0, 10, 20]]) == [0.1813] * 3


def test_the_nominal_discount_is_the_mean_over_the_starts():
    result = replay(RULE, client=SMITHS, riskfree=0.02)
    mean = (1 / result.price_level).mean("scenario") * 1.02 ** -np.arange(57)
    np.testing.assert_allclose(result.nominal_discount, mean)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"first_year": 1900}, "first_year: the history covers 1928 to 2025, not 1900"),
        ({"last_year": 2030}, "last_year: the history covers"),
        ({"first_year": 1990, "last_year": 1980}, "last_year: must be first_year"),
        ({"first_year": 2000}, "horizon_years: no start has 30 years.*only 26"),
        ({"horizon_years": 0}, "at least 1"),
    ],
)
def test_years_that_the_history_lacks_are_refused(fields, message):
    with pytest.raises(sm.InputError, match=message):
        HistoricalMarket(**fields)
