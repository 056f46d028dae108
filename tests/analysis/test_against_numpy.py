"""Each analysis against a direct calculation, with one chunk and with many."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scenmat as sm

pytestmark = pytest.mark.filterwarnings("ignore:(Mean of empty|Degrees of freedom|All-NaN):RuntimeWarning")


def assert_estimates(found, name, samples, axis=1):
    """`samples` has NaN where a scenario does not count."""
    count = np.isfinite(samples).sum(axis)
    error = "standard_error" if name == "value" else f"{name}_standard_error"
    assert_allclose(found[name], np.nanmean(samples, axis), rtol=1e-10, atol=1e-9)
    assert_allclose(
        found[error], np.nanstd(samples, axis, ddof=1) / np.sqrt(count.clip(1)), rtol=1e-8, atol=1e-9
    )


def only(where, values):
    return np.where(where, values, np.nan)


def test_means(result, raw):
    assert_estimates(sm.means(result), "value", only(raw.alive, raw.income))
    found = sm.means(result, "wealth", money="nominal", states=[2, 4], conditional=False)
    assert_estimates(found, "value", raw.wealth * raw.price_level * np.isin(raw.state, [2, 4]))
    assert (
        found.value.attrs["long_name"]
        == "mean nominal wealth, counted as 0 unless the personal state is 2 or 4"
    )


def test_quantiles(result, raw):
    levels = [0, 0.05, 0.5, 0.95, 1]
    found = sm.quantiles(result, "wealth", levels=levels, money="nominal", states=3)
    expected = np.nanquantile(only(raw.state == 3, raw.wealth * raw.price_level), levels, axis=1)
    assert_allclose(found.transpose("quantile", ...), expected, rtol=1e-3)
    found = sm.quantiles(result, levels=levels, conditional=False, by_year=False)
    assert_allclose(found.T, np.quantile(raw.income * raw.alive, levels, axis=(1, 2)), rtol=1e-3)


@pytest.mark.parametrize("conditional", [True, False])
def test_exceedance(result, raw, conditional):
    amounts = [9000, 100_000, 119_000]
    reached = (raw.income[..., None] >= amounts) & raw.alive[..., None]
    found = sm.exceedance(result, amounts=amounts, conditional=conditional)
    assert_estimates(found, "value", only(raw.alive[..., None] | (not conditional), reached))


def test_yearly_changes(result, raw):
    income = only(raw.alive, raw.income)
    changes = income[..., 1:] / income[..., :-1] - 1
    found = sm.yearly_changes(result, levels=[0.1, 0.9])
    assert_estimates(found, "mean_change", changes)
    assert_estimates(found, "chance_of_fall", only(np.isfinite(changes), changes < 0))
    assert_allclose(
        found.quantiles.transpose("quantile", ...), np.nanquantile(changes, [0.1, 0.9], axis=1), 1e-3
    )


def test_ruin_and_depletion(result, raw):
    for analysis, happens in ((sm.ruin, raw.unpaid > 0), (sm.depletion, raw.spent)):
        found = analysis(result)
        assert 0.05 < found.chance[0] < 0.95
        assert_estimates(found, "chance", 1.0 * (happens & raw.alive).any(axis=2))
        assert_estimates(found, "years", (happens & raw.alive).sum(axis=2))
        assert_estimates(found, "chance_by_year", only(raw.alive, happens))


@pytest.mark.parametrize("form", ["number", "path", "labelled path", "plan"])
def test_shortfall(result, raw, form):
    path = np.where(raw.t == 0, 150_000, 90_000)
    target, wanted = {
        "number": (100_000, 100_000),
        "path": ([150_000, 90_000], path),
        "labelled path": (xr.DataArray(path, {"year": result.year})[::-1], path),
        "plan": ("mix", raw.income[1]),
    }[form]
    gap = np.maximum(wanted - raw.income, 0) * raw.alive
    found = sm.shortfall(result, target, discount=0.03)
    assert_estimates(found, "chance", only(raw.alive, gap > 0))
    assert_estimates(found, "mean_gap", only(gap > 0, gap))
    assert_estimates(found, "expected_gap", only(raw.alive, gap))
    assert_estimates(found, "discounted_shortfall", gap @ 1.03**-raw.t)
    assert_estimates(found, "discounted_benefits", (raw.income * raw.alive) @ 1.03**-raw.t)
    assert_estimates(found, "discounted_bequests", (raw.income * (raw.state == 4)) @ 1.03**-raw.t)


@pytest.mark.parametrize("risk_aversion", [0, 0.5, 1, 4])
def test_certainty_equivalent(result, raw, risk_aversion):
    weights, income, power = raw.alive * 1.02**-raw.t, np.where(raw.alive, raw.income, 1), 1 - risk_aversion
    utility, years = (weights * (income**power if power else np.log(income))).sum(axis=2), weights.sum(axis=1)

    def equivalent(utility, years):
        return (utility / years) ** (1 / power) if power else np.exp(utility / years)

    def jackknife_error(estimates):
        return np.sqrt(len(years) - 1) * estimates.std(axis=1)

    expected = equivalent(utility.sum(axis=1), years.sum())
    leaving_one_out = equivalent(utility.sum(axis=1, keepdims=True) - utility, years.sum() - years)
    found = sm.certainty_equivalent(result, risk_aversion=risk_aversion, discount_rate=0.02)
    assert_allclose(found.value, expected, rtol=1e-10)
    assert_allclose(found.standard_error, jackknife_error(leaving_one_out), rtol=0.01)
    paired = sm.certainty_equivalent(result, risk_aversion=risk_aversion, discount_rate=0.02, baseline="mix")
    assert_allclose(paired.value, expected - expected[1], rtol=1e-9)
    assert_allclose(paired.standard_error, jackknife_error(leaving_one_out - leaving_one_out[1]), 0.01, 1e-4)


def test_bequests(result, raw):
    found = sm.bequests(result, levels=[0.5, 0.9], amounts=[0, 300_000])
    assert_estimates(found, "mean_bequest", raw.bequest)
    assert_estimates(found, "chance_above", 1.0 * (raw.bequest[..., None] > [0, 300_000]))
    assert_estimates(found, "chance_below", 1.0 * (raw.bequest[..., None] < [0, 300_000]))
    assert_allclose(found.quantiles.T, np.quantile(raw.bequest, [0.5, 0.9], axis=1), rtol=1e-3)
    logs = np.log(only(raw.bequest > 0, raw.bequest))
    assert_allclose(found.log_mean, np.nanmean(logs, axis=1))
    assert_allclose(found.log_standard_deviation, np.nanstd(logs, axis=1, ddof=1))


def test_risk_and_reward(result, raw):
    nominal = (raw.income * raw.price_level * (raw.state == 4)).sum(axis=2)
    found = sm.risk_and_reward(result, money="nominal")
    assert_estimates(found, "reward", nominal)
    assert_allclose(found.risk, nominal.std(axis=1, ddof=1))


@pytest.mark.parametrize("prices", ["deflator", "rate", "curve"])
def test_present_values(result, raw, prices):
    curve = xr.DataArray([0.05, 0.01], {"maturity": [6, 2]})
    options, factors = {
        "deflator": ({}, raw.deflator),
        "rate": ({"discount": 0.02}, 1.02**-raw.t),
        "curve": (
            {"discount": curve, "money": "nominal"},
            raw.price_level * (1 + (0.01 * (raw.t - 1)).clip(0.01, 0.05)) ** -raw.t,
        ),
    }[prices]
    values = np.stack([raw.income * (raw.state == s) for s in (1, 2, 3, 4)] + [raw.fees], axis=1) * factors
    found = sm.present_values(result, **options)
    assert found.dims == ("plan", "recipient")
    assert list(found.recipient.values) == ["first", "second", "both", "estate", "fees"]
    assert_estimates(found.rename("value").reset_coords(), "value", values.sum(axis=3), axis=2)
    assert_estimates(
        sm.present_values(result, by_year=True, **options).rename("value").reset_coords(),
        "value",
        values,
        axis=2,
    )


def test_cost_efficiency(result, raw):
    least = np.array(
        [
            [
                np.sort(income[alive, t]) @ np.sort(raw.deflator[alive, t])[::-1]
                for t, alive in enumerate(raw.alive.T)
            ]
            for income in raw.income
        ]
    )
    actual = (raw.income * raw.deflator * raw.alive).sum(axis=1)
    found = sm.cost_efficiency(result)
    assert_allclose(found.least_cost, least / 3000)
    assert_allclose(found.efficiency_by_year[:, :-1], least[:, :-1] / actual[:, :-1])
    assert_allclose(found.efficiency, least.sum(axis=1) / actual.sum(axis=1))


def test_differences(result, raw):
    found = sm.differences(result, "mix")
    for name, outcome in {
        "ruin": 1.0 * (raw.unpaid > 0).any(axis=2),
        "depletion": 1.0 * (raw.spent & raw.alive).any(axis=2),
        "mean_bequest": raw.bequest,
        "lifetime_income": (raw.income * raw.alive).sum(axis=2),
        "income": only(raw.alive, raw.income),
    }.items():
        assert_estimates(found, name, outcome - outcome[1])


def test_summarize(result, raw):
    table = sm.summarize(result)
    assert list(table.index) == ["rule", "mix"]
    assert_allclose(table.first_year_income, raw.income[:, 0, 0], rtol=0)
    expected = np.quantile(raw.income[:, raw.alive], [0.05, 0.5, 0.95], axis=1)
    assert_allclose(table[["income_p5", "income_p50", "income_p95"]].T, expected, rtol=1e-3)
    assert_estimates(table, "ruin", 1.0 * (raw.unpaid > 0).any(axis=2))
    assert_estimates(table, "depletion", 1.0 * (raw.spent & raw.alive).any(axis=2))
    assert_estimates(table, "mean_bequest", raw.bequest)


def test_selections_of_a_result(result, raw):
    assert_allclose(sm.summarize(result.sel(plan="mix")), sm.summarize(result).loc[["mix"]])
    part = result.sel(plan="rule", scenario=slice(10, 999), year=slice(2020, None)).transpose("year", ...)
    expected = (raw.income + raw.fees)[0, 10:1000, 5:].mean(axis=0) @ 1.02 ** -raw.t[5:]
    assert sm.present_values(part, discount=0.02).sum() == pytest.approx(expected)
