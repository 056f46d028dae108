"""A table written in a random dialect reads back the same."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenmat.mortality import read_improvement_scale, read_life_table
from scenmat.readers import read_returns, read_yield_curve
from tests.readers.dialects import dialects

many = settings(max_examples=40)
generators = st.integers(0, 10**6).map(np.random.default_rng)
age_forms = st.sampled_from(["{0}", "{0} Jahre", "{0}-{1}", "{0} years"])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "table.dat"


def chances(random, ages):
    return np.round(0.6 * np.exp((ages - 110) / 11) * random.uniform(0.9, 1.1, len(ages)), 6)


@many
@given(dialects, generators, age_forms, st.integers(0, 95), st.booleans())
def test_chances_of_both_sexes(path, dialect, random, form, first_age, stacked):
    ages = np.arange(first_age, 106)
    q = {"male": chances(random, ages), "female": chances(random, ages)}
    labels = [form.format(age, age + 1) for age in ages]
    if stacked:
        rows = [[sex, label, dialect.rate(x)] for sex in q for label, x in zip(labels, q[sex], strict=True)]
        dialect.write(path, ["Sex", "Age", "qx"], rows)
    else:
        rows = [[label, *map(dialect.rate, pair)] for label, *pair in zip(labels, *q.values(), strict=True)]
        dialect.write(path, ["Age", "Men", "Women"], rows)
    for sex, expected in q.items():
        qx = read_life_table(path, sex=sex, close="extend").qx
        np.testing.assert_array_equal(qx.age, ages)
        np.testing.assert_allclose(qx, expected, rtol=1e-12)


@many
@given(dialects, generators, st.integers(60, 105))
def test_survivors_with_thousands(path, dialect, random, last_age):
    ages = np.arange(50, last_age)
    alive = np.round(100_000 * np.cumprod(np.append(1, 1 - chances(random, ages)))).astype(int)
    dialect.write(path, ["x", "lx"], [[50 + i, dialect.count(count)] for i, count in enumerate(alive)])
    np.testing.assert_allclose(read_life_table(path, close="extend").qx, 1 - alive[1:] / alive[:-1])


@many
@given(dialects, generators, st.integers(2, 8))
def test_scales(path, dialect, random, year_count):
    rates = np.round(random.normal(0.005, 0.01, (12, year_count)), 4)
    years = list(range(2020, 2020 + year_count))
    dialect.write(path, ["age", *years], [[60 + i, *map(dialect.rate, row)] for i, row in enumerate(rates)])
    read = read_improvement_scale(path).sel(age=range(60, 72), year=years)
    np.testing.assert_allclose(read, rates, atol=1e-15)


@many
@given(dialects, generators, st.sampled_from(["%Y", "%Y-12-31", "01/01/%Y", "31.12.%Y", "Dec-%y"]))
def test_yearly_returns(path, dialect, random, form):
    returns = np.round(random.uniform(-0.4, 0.5, (15, 2)), 4)
    dates = [datetime.date(1990 + i, 1, 1).strftime(form) for i in range(15)]
    rows = [[date, *map(dialect.rate, row)] for date, row in zip(dates, returns, strict=True)]
    read = read_returns(
        dialect.write(path, ["Year", "Aktien", "Bonds"], rows), columns={"a": "aktien", "b": "Bonds"}
    )
    np.testing.assert_array_equal(read.year, range(1990, 2005))
    np.testing.assert_allclose(read.to_dataarray().T, returns, atol=1e-15)


@many
@given(dialects, generators, st.sampled_from(["%Y%m", "%Y.%m", "%YM%m", "%m/%d/%Y", "%d/%m/%Y", "%b-%Y"]))
def test_monthly_returns(path, dialect, random, form):
    returns = np.round(random.normal(0, 0.04, 36), 4)
    dates = [datetime.date(2001 + i // 12, i % 12 + 1, 1).strftime(form) for i in range(36)]
    dialect.write(
        path, ["Date", "stocks"], [[d, dialect.rate(r)] for d, r in zip(dates, returns, strict=True)]
    )
    np.testing.assert_allclose(read_returns(path).stocks, (1 + returns).reshape(3, 12).prod(axis=1) - 1)


@many
@given(dialects, generators, st.sampled_from(["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%y", "%d.%m.%Y", "%d-%b-%Y"]))
def test_yields(path, dialect, random, form):
    yields = np.round(random.uniform(-0.01, 0.06, (6, 3)), 5)
    days = [datetime.date(2025, 5, 10 + i) for i in range(6)]
    rows = [[day.strftime(form), *map(dialect.rate, row)] for day, row in zip(days, yields, strict=True)]
    curve = read_yield_curve(dialect.write(path, ["Date", "3 Mo", "2Y", "10-year"], rows), date=days[1])
    np.testing.assert_array_equal(curve.maturity, [0.25, 2, 10])
    np.testing.assert_allclose(curve, yields[1], atol=1e-15)
